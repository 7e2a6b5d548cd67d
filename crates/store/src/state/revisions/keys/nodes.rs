//! The keys of nodes and their hosts.

use model::{
    Arbiter, Gateway, GroupRole, Host, Linking, LoginLimits, Name, Node, OpcUaServer, Pairing, Replication,
    Role, Setting, SignOn, Web, WebSecurity,
};

use super::{Keys, duration, quoted};

pub fn linking(
    Linking { parent, link, dial, keys, grants, sees, bandwidth, pairing, replication }: &Linking,
) -> Keys {
    let grant = |(node, role): (&String, &Option<Role>)| {
        format!("{} = {}", quoted(node), quoted(role.map_or("none", Role::word)))
    };
    let grants: Vec<_> = grants.iter().map(grant).collect();
    let place = match replication {
        Some(hosts) => self::replication(hosts),
        None => (pairing.as_deref().map_or_else(Keys::default, self::pairing))
            .maybe("parent", parent.as_ref().map(quoted))
            .maybe("link", link.map(quoted))
            .text("dial", &dial.join(", "))
            .list("key", if pairing.is_some() { &[] } else { &keys[..] }, |key| quoted(key)),
    };
    place
        .maybe("grants", (!grants.is_empty()).then(|| format!("{{ {} }}", grants.join(", "))))
        .list("sees", sees, |entry| quoted(entry))
        .maybe("bandwidth", bandwidth.map(|bits| quoted(format!("{bits} bit/s"))))
}

fn with_host(keys: Keys, name: &Name, own: &Keys) -> Keys {
    own.pairs().fold(keys, |keys, (key, value)| keys.with(format!("hosts.{name}.{key}"), value))
}

fn pairing(pairing: &Pairing) -> Keys {
    let Pairing { hosts: _, arbiter, takeover, beacons } = pairing;
    let mut keys = Keys::default().text("redundancy", "pair").with("takeover", duration(*takeover));
    for (host, role) in pairing.all_hosts().zip(["primary", "backup", "witness"]) {
        let Host { name, web, opcua, link, address, url, keys: listed } = host;
        let own = Keys::default().text("role", role).with("link", quoted(link)).text("address", address);
        let own = serving(own.text("url", url).list("key", listed, |key| quoted(key)), web, opcua);
        keys = with_host(keys, name, &own);
    }
    if let Arbiter::Registers { device, first } = arbiter {
        keys = keys.with("lease.device", quoted(device)).text("lease.at", &format!("holding:{first}"));
    }
    keys.list("beacons", beacons, |beacon| quoted(beacon))
}

fn replication(Replication { replicas, gateways, patience }: &Replication) -> Keys {
    let replicas = replicas.iter().map(|Host { name, link, address, keys, .. }| {
        let own = Keys::default().text("role", "replica").with("link", quoted(link)).text("address", address);
        (name, own.list("key", keys, |key| quoted(key)))
    });
    let gateways = gateways.iter().map(|Gateway { name, web, opcua, link, keys, devices, grant }| {
        let own = Keys::default()
            .text("role", "gateway")
            .maybe("link", link.map(quoted))
            .text("grant", grant.word());
        (
            name,
            serving(
                own.list("key", keys, |key| quoted(key)).list("devices", devices, |device| quoted(device)),
                web,
                opcua,
            ),
        )
    });
    let keys = Keys::default().text("redundancy", "bft").with("patience", duration(*patience));
    replicas.chain(gateways).fold(keys, |keys, (name, own)| with_host(keys, name, &own))
}

/// The same on all hosts of a node.
pub fn node(Node { name: _, web, opcua, linking: place }: &Node) -> Keys {
    if place.pairing.is_some() || place.replication.is_some() {
        linking(place)
    } else {
        serving(linking(place), web, opcua)
    }
}

fn serving(keys: Keys, web: &Option<Web>, opcua: &Option<OpcUaServer>) -> Keys {
    let keys = opcua.iter().fold(keys, |keys, OpcUaServer { address, anonymous, trusted_only, name }| {
        keys.with("opcua", quoted(address))
            .maybe("opcua_anonymous", anonymous.map(quoted))
            .with("opcua_trusted_only", trusted_only)
            .text("opcua_name", name)
    });
    let Some(Web { address, security, origins, logins: LoginLimits { idle, absolute }, sign_on }) = web
    else {
        return keys;
    };
    let keys = keys.with("web", quoted(address)).with("https", *security != WebSecurity::Plain);
    let keys = match security {
        WebSecurity::Certificate { chain, key } => {
            keys.with("certificate", quoted(chain.display())).with("certificate_key", quoted(key.display()))
        }
        WebSecurity::Plain | WebSecurity::GeneratedCertificate => keys,
    };
    let keys = sign_on.iter().fold(keys, |keys, sign_on| self::sign_on(keys, sign_on));
    keys.list("origins", origins, |origin| quoted(origin))
        .with("login_idle", duration(*idle))
        .with("login_limit", duration(*absolute))
}

fn sign_on(keys: Keys, sign_on: &SignOn) -> Keys {
    let SignOn { issuer, client, secret, ca, label, scopes, name_claim, groups_claim, roles } = sign_on;
    let places = [
        ("sign_on.secret", secret.clone().map(Setting::Secret)),
        ("sign_on.ca", ca.clone().map(Setting::File)),
    ];
    let role = |GroupRole { group, role, within }: &GroupRole| {
        let keys = Keys::default().text("group", group).text("role", role.word());
        keys.list("within", within.paths(), |folder| quoted(folder)).table()
    };
    keys.text("sign_on.issuer", issuer)
        .text("sign_on.client", client)
        .settings(&places.into_iter().filter_map(|(key, place)| Some((key, place?))).collect())
        .text("sign_on.label", label)
        .list("sign_on.scopes", scopes, |scope| quoted(scope))
        .text("sign_on.name_claim", name_claim)
        .text("sign_on.groups_claim", groups_claim)
        .list("sign_on.roles", roles, role)
}
