//! `redundancy = "bft"`

use std::collections::BTreeSet;
use std::path::Path;

use model::{Device, Gateway, Host, Name, Node, Replication, Role, counted};

use crate::fields::Fields;
use crate::files::Place;
use crate::problems::{Findings, Mistake, quoted};
use crate::spelling::choose_from;
use crate::syntax::Pair;
use crate::{hosts, linking, node};

enum Member {
    Replica(Host),
    Gateway(Gateway),
}

/// `written` is all that the node gives.
pub fn read(fields: &mut Fields, written: &[Pair], directory: &Path) -> Option<Replication> {
    fields
        .require("hosts", "add a table [nodes.NAME.hosts.NAME] for each of four replicas, and for a gateway");
    fields.forbid(&["parent"], "is not for a bft node, which can only be a root", "remove it");
    let members = hosts::read(fields, written, |name, role, fields| match role {
        "replica" => replica(name, fields, directory).map(Member::Replica),
        "gateway" => gateway(name, fields, directory).map(Member::Gateway),
        "" => None,
        _ => {
            let cause = format!("a bft node has no {role}");
            fields.refuse("role", Mistake::new(cause, "write \"replica\" or \"gateway\""));
            None
        }
    })?;
    let (mut replicas, mut gateways) = (Vec::new(), Vec::new());
    for member in members {
        match member {
            Member::Replica(replica) => replicas.push(replica),
            Member::Gateway(gateway) => gateways.push(gateway),
        }
    }
    replicas.sort_by(|a, b| a.name.cmp(&b.name));
    gateways.sort_by(|a, b| a.name.cmp(&b.name));
    let patience = fields.duration("patience").unwrap_or(Replication::DEFAULT_PATIENCE);
    let hosts = Replication { replicas, gateways, patience };
    fields.accept("redundancy", miscount(&hosts).or_else(|| clash(&hosts)).map_or(Ok(hosts), Err))
}

fn replica(name: Option<Name>, fields: &mut Fields, directory: &Path) -> Option<Host> {
    let keys = ["web", "opcua", "url", "devices", "grant"];
    fields.forbid(
        &keys,
        "is not for a replica, which only talks to the node's other hosts",
        "move it to a gateway",
    );
    if fields.texts("key").len() > 1 {
        fields.refuse("key", Mistake::new("a replica has one key", "to replace it, give only the new one"));
    }
    hosts::dialled(name, fields, directory).filter(|host| host.keys.len() == 1)
}

fn gateway(name: Option<Name>, fields: &mut Fields, directory: &Path) -> Option<Gateway> {
    fields.forbid(&["address", "url"], "is not for a gateway", "remove it; a child gives its name as dial");
    let (web, opcua) = (node::web(fields, directory), node::opcua(fields));
    let usual = if web.is_some() || opcua.is_some() { Role::Admin } else { Role::Viewer };
    Some(Gateway {
        link: node::address(fields, "link", [7400, 7400]),
        keys: linking::keys(fields),
        devices: fields.text_set("devices"),
        grant: fields.text("grant").and_then(|role| role.parse().ok()).unwrap_or(usual),
        name: name?,
        web,
        opcua,
    })
}

fn miscount(Replication { replicas, gateways, .. }: &Replication) -> Option<Mistake> {
    let counts = [
        ("replica", replicas.len(), Replication::REPLICAS),
        ("gateway", gateways.len(), Replication::GATEWAYS),
    ];
    let (role, count, range) = counts.into_iter().find(|(_, count, range)| !range.contains(count))?;
    let cure = format!("give it {} to {} hosts with role = \"{role}\"", range.start(), range.end());
    Some(Mistake::new(format!("the bft node has {}", counted(count, role)), cure))
}

fn clash(hosts: &Replication) -> Option<Mistake> {
    let names: Vec<_> = hosts.host_names().map(Name::as_str).collect();
    let mut couples = names.iter().enumerate().flat_map(|(at, b)| names[..at].iter().map(move |a| (*a, *b)));
    couples.find_map(|(a, b)| {
        let [link, other_link] = [a, b].map(|name| hosts.replica(name).map(Host::dial_address));
        let [devices, other_devices] =
            [a, b].map(|name| hosts.gateway(name).map_or(&[][..], |one| &one.devices));
        let (what, cure) = if hosts.keys_of(a).iter().any(|key| hosts.keys_of(b).contains(key)) {
            ("key".into(), "run `plantward keygen` in each host's own data directory")
        } else if link.is_some() && link == other_link {
            ("link".into(), "give each its own")
        } else {
            let shared = devices.iter().find(|device| other_devices.binary_search(device).is_ok())?;
            (format!("device {}", quoted(shared)), "leave it to one of them")
        };
        Some(Mistake::new(format!("the hosts {a} and {b} have the same {what}"), cure))
    })
}

/// Each of the node's devices must have a gateway, and a gateway must name no other.
pub fn check_devices((node, place): (&Node, Place), devices: &[Device], findings: &mut Findings) {
    let Some(hosts) = node.replication() else { return };
    let own: BTreeSet<_> =
        devices.iter().filter(|device| device.node == node.name).map(|device| device.name.as_str()).collect();
    for gateway in &hosts.gateways {
        let is_unknown = |name: &&String| *name != Gateway::THE_REST && !own.contains(name.as_str());
        if let Some(name) = gateway.devices.iter().find(is_unknown) {
            let cause = format!(
                "the gateway {} names {}, which is no device of {}",
                gateway.name,
                quoted(name),
                node.name
            );
            return findings.add(place, Mistake::new(cause, choose_from(name, own.iter().copied())));
        }
    }
    if let Some(device) = own.iter().find(|device| hosts.gateway_of(device).is_none()) {
        let cure = "add it to the devices of one, or give one devices = [\"*\"]";
        findings.add(place, Mistake::new(format!("the device {} has no gateway", quoted(device)), cure));
    }
}
