//! `redundancy = "pair"`

use std::path::Path;
use std::time::Duration;

use model::{Arbiter, Device, Host, Node, Pairing, Tag, WebSecurity};

use crate::fields::Fields;
use crate::files::Place;
use crate::keys::{TEXT, Table, rule};
use crate::problems::{Findings, Mistake, quoted};
use crate::syntax::Pair;
use crate::{hosts, linking};

pub const MAX_BEACONS: usize = 8;
const WITH_A_WITNESS: Duration = Duration::from_millis(600);
/// A PLC answers between its other work.
const WITH_REGISTERS: Duration = Duration::from_millis(1_500);
const LEASE_DRIVERS: [&str; 2] = ["modbus-tcp", "modbus-rtu-tcp"];

pub const LEASE: Table = Table {
    noun: "a lease",
    rules: &[
        rule("device", TEXT, "A Modbus device of the node's that both hosts reach over the network."),
        rule(
            "at",
            TEXT,
            "The first of 16 holding registers that nothing else uses, such as \"holding:900\".",
        ),
    ],
    required: &["device", "at"],
};

/// `written` is all that the node gives.
pub fn read(fields: &mut Fields, written: &[Pair], directory: &Path) -> Option<Pairing> {
    fields.require("hosts", "add a table [nodes.NAME.hosts.NAME] for the primary, and one for the backup");
    let mut hosts = hosts::read(fields, written, |name, role, fields| {
        if role == "witness" {
            fields.forbid(&["web", "opcua", "url"], "is not for a witness, which only votes", "remove it");
        }
        fields.forbid(&["devices", "grant"], "is for a gateway of a bft node", "remove it");
        Some((role.to_owned(), hosts::dialled(name, fields, directory)?))
    })?;
    let mut take = |role| hosts.iter().position(|(own, _)| own == role).map(|at| hosts.remove(at).1);
    let (primary, backup, witness) = (take("primary"), take("backup"), take("witness"));
    let both = primary.zip(backup).filter(|_| hosts.is_empty()).ok_or_else(|| {
        Mistake::new(
            "a pair has one primary, one backup and at most one witness",
            "give the hosts these roles",
        )
    });
    let hosts: [Host; 2] = fields.accept("redundancy", both)?.into();
    let arbiter = match witness {
        Some(witness) => {
            fields.forbid(&["lease"], "is a second arbiter, beside the witness", "keep one of them");
            Arbiter::Witness(witness.into())
        }
        None => fields.tables("lease", &LEASE, registers).pop().unwrap_or(Arbiter::None),
    };
    let usual = if let Arbiter::Witness(_) = arbiter { WITH_A_WITNESS } else { WITH_REGISTERS };
    let beacons = fields.texts("beacons").into_iter().map(|text| linking::server("beacons", text)).collect();
    let pairing = Pairing {
        hosts,
        arbiter,
        takeover: fields.duration("takeover").unwrap_or(usual),
        beacons: fields.accept("beacons", beacons).unwrap_or_default(),
    };
    fields.accept("redundancy", clash(&pairing).map_or(Ok(pairing), Err))
}

fn registers(fields: &mut Fields) -> Option<Arbiter> {
    fields.require("device", "add device = \"NAME\"");
    fields.require("at", "add at = \"holding:900\"");
    let first = fields.text("at").map(|text| {
        let first =
            holding_register(text).filter(|first| first.checked_add(Pairing::REGISTERS - 1).is_some());
        let cure = "write it as \"holding:900\", by its address on the wire, with room for 16 registers";
        first.ok_or_else(|| Mistake::new(format!("the lease cannot be at {}", quoted(text)), cure))
    });
    let device = fields.text("device").map(|name| {
        name.trim().parse().map_err(|error| Mistake::new(format!("the device's name {error}"), "correct it"))
    });
    Some(Arbiter::Registers {
        first: fields.accept("at", first?)?,
        device: fields.accept("device", device?)?,
    })
}

fn holding_register(text: &str) -> Option<u16> {
    text.trim().to_ascii_lowercase().strip_prefix("holding:")?.trim().parse().ok()
}

fn clash(pairing: &Pairing) -> Option<Mistake> {
    let hosts: Vec<_> = pairing.all_hosts().collect();
    let mut couples = hosts.iter().enumerate().flat_map(|(at, a)| hosts[..at].iter().map(move |b| (*b, *a)));
    let is_plain = |host: &Host| host.web.as_ref().map(|web| web.security == WebSecurity::Plain);
    if is_plain(&pairing.hosts[0]) != is_plain(&pairing.hosts[1]) {
        let cure = "give both `web`, and both the same `https`";
        return Some(Mistake::new("the primary and the backup do not serve browsers alike", cure));
    }
    couples.find_map(|(a, b)| {
        let (what, cure) = if a.keys.iter().any(|key| b.keys.contains(key)) {
            ("key", "run `plantward keygen` in each host's own data directory")
        } else if a.dial_address() == b.dial_address() {
            ("link", "give each its own")
        } else {
            return None;
        };
        Some(Mistake::new(format!("the hosts {} and {} have the same {what}", a.name, b.name), cure))
    })
}

/// Checks the registers of `node`'s lease against the plant. `wire_address` is a tag's, as its driver gives it.
pub fn check_lease<'t>(
    (node, place): (&Node, Place),
    devices: &[Device],
    tags: impl Iterator<Item = &'t Tag>,
    wire_address: impl Fn(&Device, &Tag) -> String,
    findings: &mut Findings,
) {
    let Some(Arbiter::Registers { device, first }) = node.pairing().map(|pairing| &pairing.arbiter) else {
        return;
    };
    let fits = |found: &&Device| {
        found.name == *device && found.node == node.name && LEASE_DRIVERS.contains(&found.driver)
    };
    let Some(device) = devices.iter().find(fits) else {
        let cause = format!("{} has no Modbus device {} on a network", node.name, quoted(device.as_str()));
        let cure = format!("name one of its devices whose driver is {}", LEASE_DRIVERS.join(" or "));
        return findings.add(place, Mistake::new(cause, cure));
    };
    let last = first + (Pairing::REGISTERS - 1);
    let is_within = |tag: &&Tag| {
        let address = wire_address(device, tag);
        let (start, end) = address.split_once(" to ").unwrap_or((&address, ""));
        let start = holding_register(start.split('.').next().unwrap_or_default());
        start.is_some_and(|start| start <= last && end.parse().unwrap_or(start) >= *first)
    };
    let mut written =
        tags.filter(|tag| tag.profile.writable && tag.profile.device.as_ref() == Some(&device.name));
    if let Some(tag) = written.find(is_within) {
        let cause = format!(
            "the writable tag {} lies in the lease's registers, {first} to {last}",
            quoted(tag.path.as_str())
        );
        findings.add(place, Mistake::new(cause, "move one of them"));
    }
}
