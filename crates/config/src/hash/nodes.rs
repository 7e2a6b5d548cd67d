//! The meaning of nodes, with their hosts and links.

use std::path::Path;

use model::{
    Arbiter, Gateway, GroupRole, Host, Linking, LoginLimits, Name, Node, OpcUaServer, Pairing, Replication,
    SignOn, Web, WebSecurity,
};

use super::{Meaning, relative};

impl Meaning {
    pub(super) fn node(&mut self, Node { name, web, opcua, linking }: &Node, directory: &Path) -> &mut Self {
        if **linking != Linking::default() {
            self.put(b"\xfd").linking(linking);
        }
        if let Some(pairing) = &linking.pairing {
            self.put(b"\xfc").pairing(pairing, directory);
        }
        if let Some(replication) = &linking.replication {
            self.put(b"\xfa").replication(replication, directory);
        }
        self.serving(name, web, opcua, directory)
    }

    fn replication(
        &mut self,
        Replication { replicas, gateways, patience }: &Replication,
        directory: &Path,
    ) -> &mut Self {
        self.each(replicas, |this, replica| this.host(replica, directory)).duration(*patience);
        self.each(gateways, |this, Gateway { name, web, opcua, link, keys, devices, grant }| {
            this.each(link, |this, link| this.text(&link.to_string()))
                .each(keys, |this, key| this.put(&key.0));
            this.each(devices, |this, device| this.text(device)).text(grant.word());
            this.serving(name, web, opcua, directory)
        })
    }

    fn host(
        &mut self,
        Host { name, web, opcua, link, address, url, keys }: &Host,
        directory: &Path,
    ) -> &mut Self {
        self.text(&link.to_string()).text(address).text(url).each(keys, |this, key| this.put(&key.0));
        self.serving(name, web, opcua, directory)
    }

    fn pairing(&mut self, pairing: &Pairing, directory: &Path) -> &mut Self {
        let Pairing { hosts: _, arbiter, takeover, beacons } = pairing;
        let hosts: Vec<_> = pairing.all_hosts().collect();
        self.each(hosts, |this, host| this.host(host, directory));
        if let Arbiter::Registers { device, first } = arbiter {
            self.put(b"\xfb").text(device.as_str()).put(&first.to_le_bytes());
        }
        self.duration(*takeover).each(beacons, |this, beacon| this.text(beacon))
    }

    fn serving(
        &mut self,
        name: &Name,
        web: &Option<Web>,
        opcua: &Option<OpcUaServer>,
        directory: &Path,
    ) -> &mut Self {
        if let Some(OpcUaServer { address, anonymous, trusted_only, name }) = opcua {
            self.put(b"\xfe").text(&address.to_string()).text(name).put(&[(*trusted_only).into()]);
            self.each(anonymous, |this, role| this.text(role.word()));
        }
        self.text(name.as_str()).each(web, |this, Web { address, security, origins, logins, sign_on }| {
            if let Some(sign_on) = sign_on {
                this.put(b"\xf9").sign_on(sign_on, directory);
            }
            let LoginLimits { idle, absolute } = *logins;
            this.text(&address.to_string()).duration(idle).duration(absolute);
            this.each(origins, |this, origin| this.text(origin));
            match security {
                WebSecurity::Plain => this.put(b"p"),
                WebSecurity::GeneratedCertificate => this.put(b"g"),
                WebSecurity::Certificate { chain, key } => {
                    this.put(b"c").each([chain, key], |this, path| this.text(&relative(path, directory)))
                }
            }
        })
    }

    fn sign_on(&mut self, sign_on: &SignOn, directory: &Path) -> &mut Self {
        let SignOn { issuer, client, secret, ca, label, scopes, name_claim, groups_claim, roles } = sign_on;
        self.each([issuer, client, label, name_claim, groups_claim], |this, text| this.text(text));
        self.each(secret, |this, secret| this.secret(secret, directory));
        self.each(ca, |this, ca| this.text(&relative(ca, directory)))
            .each(scopes, |this, scope| this.text(scope));
        self.each(roles, |this, GroupRole { group, role, within }| {
            this.text(group).text(role.word()).each(within.paths(), |this, folder| this.text(folder.as_str()))
        })
    }

    fn linking(
        &mut self,
        Linking { parent, link, dial, keys, grants, sees, bandwidth, pairing: _, replication: _ }: &Linking,
    ) -> &mut Self {
        self.each(parent, |this, parent| this.text(parent.as_str())).text(&dial.join(" "));
        self.each(link, |this, link| this.text(&link.to_string())).each(keys, |this, key| this.put(&key.0));
        self.each(grants, |this, (node, role)| {
            this.text(node).each(role, |this, role| this.text(role.word()))
        });
        self.each(sees, |this, entry| this.text(entry))
            .each(bandwidth, |this, bits| this.put(&bits.to_le_bytes()))
    }
}
