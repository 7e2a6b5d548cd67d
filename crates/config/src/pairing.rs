//! `redundancy = "pair"`, and `[nodes.NAME.hosts.NAME]`.

use std::path::Path;
use std::time::Duration;

use model::{Arbiter, Device, Host, KeyKind, Name, Node, Pairing, Tag, WebSecurity};

use crate::fields::{DriverKeys, Fields};
use crate::files::Place;
use crate::keys::{Kind, Rule, SERVING, TEXT, Table, joined, rule};
use crate::linking::{self, MAX_KEYS};
use crate::node;
use crate::problems::{Findings, Mistake, quoted};
use crate::syntax::{Data, Pair};

pub const MAX_BEACONS: usize = 8;
const WITH_A_WITNESS: Duration = Duration::from_millis(600);
/// A PLC answers between its other work.
const WITH_REGISTERS: Duration = Duration::from_millis(1_500);
const LEASE_DRIVERS: [&str; 2] = ["modbus-tcp", "modbus-rtu-tcp"];

const OWN: [Rule; 5] = [
    rule(
        "role",
        Kind::Plain(KeyKind::Choice(&["primary", "backup", "witness"])),
        "The primary is active when both start for the first time. A witness only votes.",
    ),
    rule(
        "link",
        TEXT,
        "Where it listens for the node's other hosts and its children, such as \"10.0.0.1:7400\".",
    ),
    rule("key", Kind::Texts(MAX_KEYS), "What plantward keygen prints. A list while a key is being replaced."),
    rule("address", TEXT, "The name or IP address by which others reach it. Default: that of link."),
    rule("url", TEXT, "Where browsers reach it, such as \"https://a.example.org\". Default: made from web."),
];

pub const HOST: Table = Table {
    noun: "a host",
    rules: &joined::<{ OWN.len() + SERVING.len() }>(&OWN, &SERVING),
    required: &["role", "link", "key"],
    reserved: &[],
};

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
    reserved: &[],
};

/// `written` is all that the node gives. Its hosts inherit the keys for browsers and OPC UA from it.
pub fn read(fields: &mut Fields, written: &[Pair], directory: &Path) -> Option<Pairing> {
    if !fields.has("redundancy") {
        let keys = ["hosts", "lease", "takeover", "beacons"];
        fields.forbid(&keys, "is for a pair", "add redundancy = \"pair\" to the node, or remove it");
        return None;
    }
    if fields.text("redundancy") == Some("bft") {
        let mistake =
            Mistake::new("this version of Plantward does not have bft", "write \"pair\", or remove it");
        fields.refuse("redundancy", mistake);
    }
    fields.text("redundancy")?;
    fields.forbid(
        &["web", "opcua", "link", "key"],
        "is for each host of a pair",
        "move it to the hosts' tables",
    );
    fields.require("hosts", "add a table [nodes.NAME.hosts.NAME] for the primary, and one for the backup");
    let is_shared = |pair: &&Pair| {
        let is_it = |rule: &&Rule| rule.name.eq_ignore_ascii_case(&pair.key);
        SERVING.iter().find(is_it).is_some_and(|rule| !fields.doubts(rule.name))
    };
    let shared: Vec<_> = written.iter().filter(is_shared).cloned().collect();
    let mut hosts = Vec::new();
    for table in tables(fields)? {
        hosts.push(host(table, &shared, directory, fields.findings));
    }
    let mut hosts: Vec<_> = hosts.into_iter().collect::<Option<_>>()?;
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

/// One for each host, however many headers and dotted keys it is written with.
fn tables<'a>(fields: &mut Fields<'a, '_>) -> Option<Vec<Pair<'a>>> {
    let Data::Table { pairs, .. } = fields.data("hosts")?.clone() else { return None };
    let mut tables = Vec::<Pair>::new();
    for pair in pairs {
        let Some(first) = tables.iter_mut().find(|table| table.key == pair.key) else {
            tables.push(pair);
            continue;
        };
        match first.data.clone().joined(pair.data) {
            Some(data) => first.data = data,
            None => fields.findings.add_repeat(pair.place, first.place, "the host"),
        }
    }
    Some(tables)
}

/// With its role.
fn host(table: Pair, shared: &[Pair], directory: &Path, findings: &mut Findings) -> Option<(String, Host)> {
    let name = table.key.parse::<Name>().map_err(|error| {
        let cause = format!("the host's name {} {error}", quoted(&table.key));
        findings.add(table.place, Mistake::new(cause, "rename it"));
    });
    let Data::Table { mut pairs, .. } = table.data else {
        let cause = format!("the host {} is not a table", quoted(&table.key));
        findings.add(table.place, Mistake::new(cause, "write it as [nodes.NAME.hosts.NAME]"));
        return None;
    };
    let gives = |pairs: &[Pair], key: &str| pairs.iter().any(|pair| pair.key.eq_ignore_ascii_case(key));
    for pair in shared {
        let port = if pair.key.to_ascii_lowercase().starts_with("opcua") { "opcua" } else { "web" };
        if gives(&pairs, port) && !gives(&pairs, &pair.key) {
            pairs.push(pair.clone());
        }
    }
    let mut fields = Fields::read(pairs, table.place, &HOST, DriverKeys::None, findings);
    fields.require("role", "add role = \"primary\", \"backup\" or \"witness\"");
    fields.require("link", "add a line such as link = \"10.0.0.1:7400\"");
    fields.require("key", "add key = \"...\" with what `plantward keygen` prints on that host");
    let role = fields.text("role").map(str::to_owned);
    if role.as_deref() == Some("witness") {
        fields.forbid(&["web", "opcua", "url"], "is not for a witness, which only votes", "remove it");
    }
    let (web, opcua) = (node::web(&mut fields, directory), node::opcua(&mut fields));
    let (link, address) =
        (node::address(&mut fields, "link", [7400, 7400]), node::host_name(&mut fields, "address"));
    if link.is_some_and(|link| link.port() == 0 || (link.ip().is_unspecified() && !fields.has("address"))) {
        let cure = "give its own IP address and a port, or add address = \"a.example.org\"";
        fields.refuse("link", Mistake::new("the other hosts cannot dial this link", cure));
    }
    let url = fields.text("url").map(|text| node::origin("url", text)).transpose();
    let (url, keys) = (fields.accept("url", url).flatten().unwrap_or_default(), linking::keys(&mut fields));
    Some((role?, Host { name: name.ok()?, web, opcua, link: link?, address, url, keys }))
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
