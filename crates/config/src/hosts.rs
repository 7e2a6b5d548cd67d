//! `[nodes.NAME.hosts.NAME]`

use std::path::Path;

use model::{Host, KeyKind, Name, Role};

use crate::fields::{DriverKeys, Fields};
use crate::keys::{Kind, Rule, SERVING, TEXT, TEXTS, Table, joined, rule};
use crate::linking::{self, MAX_KEYS};
use crate::node;
use crate::problems::{Findings, Mistake, quoted};
use crate::syntax::{Data, Pair};

const OWN: [Rule; 7] = [
    rule(
        "role",
        Kind::Plain(KeyKind::Choice(&["primary", "backup", "witness", "replica", "gateway"])),
        "In a pair: primary, backup or witness. Under bft: replica or gateway.",
    ),
    rule(
        "link",
        TEXT,
        "Where it listens for the node's other hosts and its children, such as \"10.0.0.1:7400\".",
    ),
    rule("key", Kind::Texts(MAX_KEYS), "What plantward keygen prints. A list while a key is being replaced."),
    rule("address", TEXT, "The name or IP address by which others reach it. Default: that of link."),
    rule("url", TEXT, "Where browsers reach it, such as \"https://a.example.org\". Default: made from web."),
    rule("devices", TEXTS, "The devices that a gateway polls and writes; \"*\" for all that no other names."),
    rule(
        "grant",
        Kind::Plain(KeyKind::Choice(Role::WORDS)),
        "The most that a gateway's users may do. Default: admin if it has web or opcua, and otherwise viewer.",
    ),
];

pub const HOST: Table = Table {
    noun: "a host",
    rules: &joined::<{ OWN.len() + SERVING.len() }>(&OWN, &SERVING),
    required: &["role", "key"],
};

/// `written` is all that the node gives, from which its hosts inherit the keys for browsers and OPC UA.
/// `read_one` is given each host's name, unless that is wrong, and its role, which is then empty.
pub fn read<T>(
    fields: &mut Fields,
    written: &[Pair],
    read_one: impl Fn(Option<Name>, &str, &mut Fields) -> Option<T>,
) -> Option<Vec<T>> {
    fields.forbid(
        &["web", "opcua", "link", "key"],
        "is for each host of the node",
        "move it to the hosts' tables",
    );
    let is_shared = |pair: &&Pair| {
        let is_it = |rule: &&Rule| rule.name.eq_ignore_ascii_case(&pair.key);
        SERVING.iter().find(is_it).is_some_and(|rule| !fields.doubts(rule.name))
    };
    let shared: Vec<_> = written.iter().filter(is_shared).cloned().collect();
    let mut hosts = Vec::new();
    for table in tables(fields)? {
        hosts.push(host(table, &shared, fields.findings, &read_one));
    }
    hosts.into_iter().collect()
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

fn host<T>(
    table: Pair,
    shared: &[Pair],
    findings: &mut Findings,
    read_one: impl Fn(Option<Name>, &str, &mut Fields) -> Option<T>,
) -> Option<T> {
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
    fields
        .require("role", "add a line such as role = \"primary\" in a pair, or role = \"replica\" under bft");
    fields.require("key", "add key = \"...\" with what `plantward keygen` prints on that host");
    let role = fields.text("role").unwrap_or_default().to_owned();
    read_one(name.ok(), &role, &mut fields).filter(|_| !role.is_empty())
}

/// A host that others dial.
pub fn dialled(name: Option<Name>, fields: &mut Fields, directory: &Path) -> Option<Host> {
    fields.require("link", "add a line such as link = \"10.0.0.1:7400\"");
    let (web, opcua) = (node::web(fields, directory), node::opcua(fields));
    let (link, address) = (node::address(fields, "link", [7400, 7400]), node::host_name(fields, "address"));
    if link.is_some_and(|link| link.port() == 0 || (link.ip().is_unspecified() && !fields.has("address"))) {
        let cure = "give its own IP address and a port, or add address = \"a.example.org\"";
        fields.refuse("link", Mistake::new("the other hosts cannot dial this link", cure));
    }
    let url = fields.text("url").map(|text| node::origin("url", text)).transpose();
    let (url, keys) = (fields.accept("url", url).flatten().unwrap_or_default(), linking::keys(fields));
    Some(Host { name: name?, web, opcua, link: link?, address, url, keys })
}
