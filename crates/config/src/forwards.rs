//! `[forwards.NAME]`. No message here repeats a secret, or a URL, which could hold one by mistake.

use std::path::Path;
use std::time::Duration;

use model::{
    Forward, ForwardKind, KeyKind, Publishing, is_loopback_host, is_topic_level, split_server, split_url,
};

use crate::entry::{Written, in_order_of};
use crate::fields::{DriverKeys, Fields};
use crate::files::Files;
use crate::keys::{BOOL, Kind, SECRET, TEXT, TEXTS, Table, duration, rule};
use crate::outline::Outline;
use crate::places::{file, secret};
use crate::problems::{Findings, Mistake};
use crate::references::{References, own_name};
use crate::values;

pub const MAX_FORWARDS: usize = 100;
const SECOND: Duration = Duration::from_secs(1);
/// PostgreSQL cuts a longer one short.
const MAX_IDENTIFIER_BYTES: usize = 63;

pub const FORWARD: Table = Table {
    noun: "a forward",
    rules: &[
        rule("kind", Kind::Plain(KeyKind::Choice(ForwardKind::WORDS)), "What it sends to."),
        rule("server", TEXT, "PostgreSQL's or the broker's host, or host:port."),
        rule("database", TEXT, "The PostgreSQL database."),
        rule("schema", TEXT, "Where in the database its tables are. Default \"plantward\"."),
        rule("url", TEXT, "Where remote writes go, such as \"https://vm.example.org/api/v1/write\"."),
        rule("query_url", TEXT, "Where VictoriaMetrics takes queries. Default: url without /api/v1/write."),
        rule("user", TEXT, "The login."),
        rule("password", SECRET, "The user's password."),
        rule("token", SECRET, "A bearer token for remote write."),
        rule("ca", TEXT, "A PEM file of trusted authorities, relative to this file. Default: the system's."),
        rule("plain_text", BOOL, "Whether it goes unencrypted to another machine. Default false."),
        rule("timeout", duration(SECOND, Duration::from_mins(10)), "For one exchange. Default \"30s\"."),
        rule(
            "repeat",
            duration(SECOND, Duration::from_mins(4)),
            "How often remote write repeats a steady value. Default \"1m\".",
        ),
        rule(
            "alarm_after",
            duration(SECOND, Duration::from_hours(7 * 24)),
            "How long it fails before the host raises an alarm. Default \"1m\".",
        ),
        rule("backlog", TEXT, "The most that is held back while the store is away. Default \"4GiB\"."),
        rule("read_back", BOOL, "Whether queries get from it what retention dropped here. Default false."),
        rule("paths", TEXTS, "The tags and folders that are published to a broker. Default: all."),
        rule("topic", TEXT, "What stands before each tag's path in its topic. Default \"plantward/NODE\"."),
        rule("group", TEXT, "The Sparkplug group."),
        rule("edge_node", TEXT, "The Sparkplug edge node. Default: the node's name."),
        rule("primary_host", TEXT, "The Sparkplug host application for which samples are held back."),
        rule("certificate", TEXT, "A PEM certificate to show to the broker, relative to this file."),
        rule("certificate_key", TEXT, "The PEM file with that certificate's key."),
        rule("nodes", TEXTS, "The nodes that use it. Default: all."),
    ],
    required: &["kind"],
};

const OF_EVERY_KIND: [&str; 9] =
    ["kind", "user", "password", "ca", "plain_text", "timeout", "alarm_after", "backlog", "nodes"];

pub fn read(
    outline: &Outline,
    files: &Files,
    nodes: &mut References,
    findings: &mut Findings,
) -> Vec<Forward> {
    let mut readers: Vec<Forward> = Vec::new();
    let forwards = outline.forwards.read(files, findings, |entry, findings| {
        let directory = files.file(entry.place).directory();
        let forward = forward(entry, directory, nodes, &readers, findings)?;
        readers.extend(forward.read_back.then(|| forward.clone()));
        Some(forward)
    });
    in_order_of(forwards, |forward| &forward.name)
}

/// `readers` are the forwards before it that have `read_back`.
fn forward(
    entry: Written,
    directory: &Path,
    nodes: &mut References,
    readers: &[Forward],
    findings: &mut Findings,
) -> Option<Forward> {
    let name = own_name(&entry, "forward's name", findings);
    let mut fields = Fields::read(entry.pairs, entry.place, &FORWARD, DriverKeys::None, findings);
    fields.require("kind", &format!("add kind = \"...\" with one of {}", ForwardKind::WORDS.join(", ")));
    let default = Forward::new(name?, fields.text("kind")?.parse().ok()?);
    check_keys_of(default.kind, &mut fields);

    let place = fields.place_of("nodes");
    let known = |node: &String| nodes.find(node, place).and(node.parse().ok());
    let own_nodes = fields.text_set("nodes").iter().filter_map(known).collect();
    if fields.has("nodes") && fields.texts("nodes").is_empty() {
        fields.refuse("nodes", Mistake::new("nodes is empty", "name some, or remove it to mean all"));
    }
    let [password, token] = ["password", "token"].map(|key| secret(&mut fields, key, directory));
    let ca = file(&mut fields, "ca", directory);
    let backlog = values::size(&mut fields, "backlog");
    let identity = ["certificate", "certificate_key"].map(|key| file(&mut fields, key, directory));
    let text = |key| fields.text(key).map(|text| text.trim().to_owned());
    let publishing = Publishing {
        paths: fields.texts("paths"),
        topic: text("topic").unwrap_or_default().trim_end_matches('/').into(),
        group: text("group").unwrap_or_default(),
        edge_node: text("edge_node").unwrap_or_default(),
        primary_host: text("primary_host").unwrap_or_default(),
        identity: if let [Some(chain), Some(key)] = identity { Some([chain, key]) } else { None },
    };
    let url = text("url").unwrap_or_default();
    let beside = url.strip_suffix("/api/v1/write").filter(|base| !base.contains("/insert/"));
    let beside = beside.filter(|_| default.kind == ForwardKind::VictoriaMetrics).unwrap_or_default();
    let forward = Forward {
        nodes: own_nodes,
        server: text("server").unwrap_or_default(),
        database: text("database").unwrap_or_default(),
        schema: text("schema").unwrap_or(default.schema),
        query_url: text("query_url").as_deref().unwrap_or(beside).trim_end_matches('/').into(),
        url,
        user: text("user").unwrap_or_default(),
        password,
        token,
        ca,
        plain_text: fields.bool("plain_text").unwrap_or(fields.doubts("plain_text")),
        timeout: fields.duration("timeout").unwrap_or(default.timeout),
        repeat: fields.duration("repeat").unwrap_or(default.repeat),
        alarm_after: fields.duration("alarm_after").unwrap_or(default.alarm_after),
        backlog: backlog.unwrap_or(default.backlog),
        read_back: fields.bool("read_back").unwrap_or(false),
        publishing,
        ..default
    };
    match forward.kind {
        ForwardKind::PostgreSql => check_database(&forward, &mut fields),
        ForwardKind::VictoriaMetrics | ForwardKind::RemoteWrite => check_remote_write(&forward, &mut fields),
        ForwardKind::Mqtt | ForwardKind::Sparkplug => check_broker(&forward, &mut fields),
    }
    if let Some(other) = readers.iter().find(|other| forward.read_back && share_a_node(&forward, other)) {
        let cause = format!("a node reads back from one store only, and {} has read_back too", other.name);
        fields.refuse("read_back", Mistake::new(cause, "remove one of them"));
    }
    Some(forward)
}

fn check_keys_of(kind: ForwardKind, fields: &mut Fields) {
    let (needed, optional): (&[_], &[_]) = match kind {
        ForwardKind::PostgreSql => (&["server", "database", "user"], &["schema", "read_back"]),
        ForwardKind::VictoriaMetrics => (&["url"], &["query_url", "token", "repeat", "read_back"]),
        ForwardKind::RemoteWrite => (&["url"], &["token", "repeat"]),
        ForwardKind::Mqtt => (&["server"], &["paths", "topic", "certificate", "certificate_key"]),
        ForwardKind::Sparkplug => {
            (&["server", "group"], &["paths", "edge_node", "primary_host", "certificate", "certificate_key"])
        }
    };
    let is_own = |key: &&str| [needed, optional, &OF_EVERY_KIND].iter().any(|keys| keys.contains(key));
    let strays = FORWARD.rules.iter().map(|rule| rule.name).filter(|key| !is_own(key));
    fields.forbid(&strays.collect::<Vec<_>>(), &format!("is not for a forward of kind {kind}"), "remove it");
    for key in needed {
        fields.require(key, &format!("add it; a forward of kind {kind} needs {}", needed.join(", ")));
    }
}

fn check_database(forward: &Forward, fields: &mut Fields) {
    if forward.database_server().is_none() {
        let cure = "write it as \"db.example.org\" or \"db.example.org:5432\"";
        fields.refuse("server", Mistake::new("this is not a host and a port", cure));
    }
    for (key, name) in [("database", &forward.database), ("schema", &forward.schema), ("user", &forward.user)]
    {
        if !(1..=MAX_IDENTIFIER_BYTES).contains(&name.len()) || name.contains(char::is_control) {
            let cure = format!("give one line of 1 to {MAX_IDENTIFIER_BYTES} bytes");
            fields.refuse(key, Mistake::new(format!("{key} is not a name that PostgreSQL takes"), cure));
        }
    }
    check_plain_text(fields);
}

fn check_plain_text(fields: &mut Fields) {
    if fields.bool("plain_text") == Some(true) {
        fields.forbid(&["ca", "certificate"], "is for TLS, which plain_text turns off", "remove one of them");
    }
}

fn check_broker(forward: &Forward, fields: &mut Fields) {
    if split_server(&forward.server, 1).is_none() {
        let cure = "write it as \"broker.example.org\" or \"broker.example.org:8883\"";
        fields.refuse("server", Mistake::new("this is not a host and a port", cure));
    }
    let Publishing { topic, group, edge_node, primary_host, .. } = &forward.publishing;
    for (key, id) in [("group", group), ("edge_node", edge_node), ("primary_host", primary_host)] {
        if fields.has(key) && !is_topic_level(id) {
            fields.refuse(key, Mistake::new(format!("{key} is not a Sparkplug id"), "leave out /, + and #"));
        }
    }
    if fields.has("topic") && (topic.starts_with('$') || !topic.split('/').all(is_topic_level)) {
        let cure = "write it as \"site/plant\", without +, # or a leading $";
        fields.refuse("topic", Mistake::new("nothing can be published below this topic", cure));
    }
    if fields.has("certificate") != fields.has("certificate_key") {
        ["certificate", "certificate_key"]
            .iter()
            .for_each(|key| fields.require(key, "give both, or neither"));
    }
    if fields.has("password") {
        fields.require("user", "add it; MQTT takes a password only with a user");
    }
    check_plain_text(fields);
}

fn check_remote_write(forward: &Forward, fields: &mut Fields) {
    let is_usable = fields.accept("url", check_url(&forward.url, forward.plain_text)).is_some();
    if fields.has("query_url") {
        fields.accept("query_url", check_url(&forward.query_url, forward.plain_text));
    } else if is_usable && forward.kind == ForwardKind::VictoriaMetrics && forward.query_url.is_empty() {
        let cure = "end url in /api/v1/write, or for a cluster add \
                    query_url = \"https://HOST/select/0/prometheus\"";
        fields.refuse("query_url", Mistake::new("url does not tell where queries go", cure));
    }
    if fields.has("user") != fields.has("password") {
        ["user", "password"].iter().for_each(|key| fields.require(key, "give both user and password"));
    } else if fields.has("user") {
        fields.forbid(&["token"], "is a second way to log in, beside user", "remove one of them");
    }
}

fn check_url(url: &str, plain_text: bool) -> Result<(), Mistake> {
    if url.contains(['@', '?', '#']) {
        let cause = "the URL holds a login, a query or a fragment";
        return Err(Mistake::new(cause, "remove that; use user and password, or token"));
    }
    match split_url(url) {
        Some(("https", _)) => Ok(()),
        Some(("http", host)) if plain_text || is_loopback_host(host) => Ok(()),
        Some(("http", _)) => Err(Mistake::new(
            "history would cross the network unencrypted",
            "use https, or add `plain_text = true`",
        )),
        _ => Err(Mistake::new("this is not a URL", "begin it with https:// and a host")),
    }
}

fn share_a_node(a: &Forward, b: &Forward) -> bool {
    a.nodes.is_empty() || b.nodes.is_empty() || a.nodes.iter().any(|node| b.nodes.contains(node))
}
