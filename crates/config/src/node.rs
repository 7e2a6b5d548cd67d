//! `[nodes.NAME]`

use std::net::{Ipv6Addr, SocketAddr};
use std::path::Path;

use model::{
    LoginLimits, Node, OpcUaServer, Pairing, Replication, Web, WebSecurity, show_duration, split_server,
};

use crate::entry::Written;
use crate::fields::{DriverKeys, Fields};
use crate::keys::{NODE, SERVING};
use crate::linking::LinkReader;
use crate::problems::{Findings, Mistake, quoted};
use crate::references::own_name;
use crate::syntax::Pair;
use crate::{pairing, places, replication, sign_on};

/// `directory` is that of the file in which the node is written.
pub fn read(
    entry: Written,
    directory: &Path,
    links: &mut LinkReader,
    findings: &mut Findings,
) -> Option<Node> {
    let name = own_name(&entry, "node's name", findings);
    let mut fields = Fields::read(entry.pairs.clone(), entry.place, &NODE, DriverKeys::None, findings);
    let (pairing, replication) = redundancy(&mut fields, &entry.pairs, directory);
    let is_single = !fields.has("redundancy");
    let web = is_single.then(|| web(&mut fields, directory)).flatten();
    let opcua = is_single.then(|| opcua(&mut fields)).flatten();
    let linking = links.read(name.as_ref(), &mut fields, pairing, replication).into();
    Some(Node { name: name?, web, opcua, linking })
}

fn redundancy(
    fields: &mut Fields,
    written: &[Pair],
    directory: &Path,
) -> (Option<Pairing>, Option<Replication>) {
    let kind = fields.text("redundancy").map(str::to_owned);
    if !fields.has("redundancy") {
        fields.forbid(
            &["hosts"],
            "is for a pair or a bft node",
            "add redundancy = \"pair\" to the node, or remove it",
        );
    }
    for (other, what, keys) in
        [("pair", "a pair", &["lease", "takeover", "beacons"][..]), ("bft", "a bft node", &["patience"])]
    {
        if kind.as_deref() != Some(other) && !fields.doubts("redundancy") {
            fields.forbid(
                keys,
                &format!("is for {what}"),
                &format!("add redundancy = \"{other}\" to the node, or remove it"),
            );
        }
    }
    match kind.as_deref() {
        Some("pair") => (pairing::read(fields, written, directory), None),
        Some(_) => (None, replication::read(fields, written, directory)),
        None => (None, None),
    }
}

/// Refuses the keys that are of no use without `key`.
fn require_for(fields: &mut Fields, key: &'static str, example: &str) {
    let is_of_it = |name: &&str| name.starts_with("opcua") == (key == "opcua");
    let needing = SERVING.iter().map(|rule| rule.name).filter(is_of_it).find(|name| fields.has(name));
    if let Some(needing) = needing.filter(|_| !fields.has(key)) {
        let cure = format!("add a line such as {key} = \"{example}\"");
        fields.refuse(key, Mistake::new(format!("{key} is missing, which {needing} is for"), cure));
    }
}

pub fn opcua(fields: &mut Fields) -> Option<OpcUaServer> {
    require_for(fields, "opcua", "127.0.0.1:4840");
    let address = address(fields, "opcua", [4840, 4840])?;
    let name = host_name(fields, "opcua_name");
    Some(OpcUaServer {
        address,
        anonymous: fields.text("opcua_anonymous").and_then(|role| role.parse().ok()),
        trusted_only: fields.bool("opcua_trusted_only").unwrap_or(false),
        name,
    })
}

/// Empty if it is not given.
pub fn host_name(fields: &mut Fields, key: &'static str) -> String {
    let name = fields.text(key).unwrap_or_default().trim().to_owned();
    if fields.has(key) && split_server(&name, 0).is_none_or(|(_, port)| port != 0) {
        let cure = "write it as \"scada.example.org\", without a port";
        fields.refuse(key, Mistake::new(format!("{key} is not a host's name or address"), cure));
    }
    name
}

pub fn web(fields: &mut Fields, directory: &Path) -> Option<Web> {
    require_for(fields, "web", "127.0.0.1:8080");
    if !fields.has("web") {
        return None;
    }
    let address = address(fields, "web", [8080, 8443]);
    let security =
        security(fields, directory, address.is_some_and(|at| at.ip().to_canonical().is_loopback()));
    let origins = fields.texts("origins").iter().map(|text| origin("origins", text)).collect();
    let mut origins: Vec<_> = fields.accept("origins", origins).unwrap_or_default();
    origins.sort();
    origins.dedup();
    let logins = logins(fields);
    let sign_on = sign_on::read(fields, directory).map(Into::into);
    Some(Web { address: address?, security: security?, origins, logins, sign_on })
}

/// The ports are examples for the cure.
pub fn address(fields: &mut Fields, key: &'static str, [local, open]: [u16; 2]) -> Option<SocketAddr> {
    let text = fields.text(key)?;
    let address = text.trim().to_ascii_lowercase().replace("localhost:", "127.0.0.1:").parse().map_err(|_| {
        Mistake::new(
            format!("{key} is {}, which is not an IP address and a port", quoted(text)),
            format!("write \"127.0.0.1:{local}\" for this computer alone, or \"0.0.0.0:{open}\" for all its networks"),
        )
    });
    fields.accept(key, address)
}

fn security(fields: &mut Fields, directory: &Path, on_loopback: bool) -> Option<WebSecurity> {
    let given = ["certificate", "certificate_key"].map(|key| fields.has(key));
    match (fields.bool("https"), given) {
        (Some(true), [false, false]) => return Some(WebSecurity::GeneratedCertificate),
        (None, [false, false]) if !on_loopback => return Some(WebSecurity::GeneratedCertificate),
        (_, [false, false]) => return Some(WebSecurity::Plain),
        (Some(false), _) => {
            let cure = "remove https = false, or the certificate and its key";
            fields.refuse("https", Mistake::new("https is off, but a certificate is given", cure));
            return None;
        }
        _ => {}
    }
    let [chain, key] = ["certificate", "certificate_key"].map(|key| {
        let cure = "give the paths of both certificate and certificate_key, or neither for a generated one";
        fields.require(key, cure);
        places::file(fields, key, directory)
    });
    Some(WebSecurity::Certificate { chain: chain?, key: key? })
}

/// The origin as a browser sends it: in lower case, and without its scheme's usual port.
pub fn origin(key: &str, text: &str) -> Result<String, Mistake> {
    let lower = text.to_ascii_lowercase();
    let read = || {
        let (scheme, rest) = lower.strip_suffix('/').unwrap_or(&lower).split_once("://")?;
        let usual_port = [("http", 80), ("https", 443)].into_iter().find(|(name, _)| *name == scheme)?.1;
        let (host, port) = split_server(rest, usual_port)?;
        let host =
            host.parse::<Ipv6Addr>().map_or_else(|_| host.to_owned(), |address| format!("[{address}]"));
        Some(if port == usual_port {
            format!("{scheme}://{host}")
        } else {
            format!("{scheme}://{host}:{port}")
        })
    };
    // Not repeated, as a URL may hold a password.
    read().ok_or_else(|| {
        let cure = "write each as \"https://scada.example.org\", with an optional port and no path or *";
        Mistake::new(format!("{key} holds something that is not an origin"), cure)
    })
}

fn logins(fields: &mut Fields) -> LoginLimits {
    let default = LoginLimits::default();
    let absolute = fields.duration("login_limit").unwrap_or(default.absolute);
    let idle = fields.duration("login_idle");
    if idle.is_some_and(|idle| idle > absolute) && !fields.doubts("login_limit") {
        let cause = format!("login_idle is longer than login_limit, which is {}", show_duration(absolute));
        fields.refuse("login_idle", Mistake::new(cause, "shorten login_idle, or give a longer login_limit"));
    }
    LoginLimits { idle: idle.unwrap_or(default.idle), absolute }
}
