//! Tables of keys, and those of nodes, devices and tags. The reader and the schema both work from them.

use std::time::Duration;

use model::{Demand, Key, KeyKind, Pairing, Profile, Replication, Role, ValueType};

use crate::alarms::keys::{INTERLOCK, LIMITS, MAX_LISTED};
use crate::hosts::HOST;
use crate::kind::MAX_LIST_ITEMS;
use crate::linking::MAX_KEYS;
use crate::pairing::{LEASE, MAX_BEACONS};
use crate::sign_on::SIGN_ON;
use crate::values::MAX_MARKERS;

#[derive(Debug, Clone, Copy)]
pub struct Rule {
    pub name: &'static str,
    pub kind: Kind,
    pub help: &'static str,
}

#[derive(Debug, Clone, Copy)]
pub enum Kind {
    Plain(KeyKind),
    /// Finite.
    Number,
    /// Finite and not negative.
    Amount,
    /// A number, or the path of a tag.
    Limit,
    /// `true`; it is turned off by leaving it out.
    Flag,
    /// One text, or a list of at most so many.
    Texts(usize),
    /// One of these words, or a list of them.
    Choices(&'static [&'static str]),
    Range,
    /// A value of some tag's type.
    Value,
    /// One `Value` or a list of at most so many.
    Values(usize),
    States,
    /// A path, or a table of `FEEDBACK`.
    Feedback,
    /// Values or formulas, by the paths of tags.
    Assignments,
    /// A table whose keys its reader checks.
    Open,
    Table(&'static Table),
    /// Tables by their names.
    Named(&'static Table),
    /// One table, or a list of at most so many.
    Tables(&'static Table, usize),
}

impl From<&Key> for Rule {
    fn from(key: &Key) -> Self {
        rule(key.name, Kind::Plain(key.kind), key.help)
    }
}

/// The keys of one kind of table.
#[derive(Debug)]
pub struct Table {
    /// With its article, for messages.
    pub noun: &'static str,
    pub rules: &'static [Rule],
    /// For the schema. The readers refuse their absence in words of their own.
    pub required: &'static [&'static str],
}

pub const DEFAULT_POLL: Duration = Duration::from_secs(1);
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(1);
pub const DEFAULT_WITHIN: Duration = Duration::from_secs(5);

pub const fn rule(name: &'static str, kind: Kind, help: &'static str) -> Rule {
    Rule { name, kind, help }
}

pub const fn joined<const COUNT: usize>(first: &[Rule], second: &[Rule]) -> [Rule; COUNT] {
    let mut rules = [first[0]; COUNT];
    let (start, end) = rules.split_at_mut(first.len());
    start.copy_from_slice(first);
    end.copy_from_slice(second);
    rules
}

pub const fn duration(min: Duration, max: Duration) -> Kind {
    Kind::Plain(KeyKind::Duration { min, max })
}

pub const TEXT: Kind = Kind::Plain(KeyKind::Text);
pub const SECRET: Kind = Kind::Plain(KeyKind::Secret);
pub const TEXTS: Kind = Kind::Texts(MAX_LIST_ITEMS);
pub const BOOL: Kind = Kind::Plain(KeyKind::Bool);
const POLL: Kind = duration(Duration::from_millis(10), Duration::from_hours(24));
const LOGIN: Kind = duration(Duration::from_secs(1), Duration::from_hours(365 * 24));

/// Besides these, the top level holds the sections of the `Outline`.
pub const PLANT: Table = Table {
    noun: "the top level",
    rules: &[
        rule("name", TEXT, "The plant's name, shown in the page's header."),
        rule("include", TEXTS, "More files to read, relative to this one. * matches within a name."),
        rule("browser_edits", BOOL, "Whether engineers may change the plant from a browser. Default true."),
    ],
    required: &[],
};

/// Of a node, or of one of its hosts.
pub const SERVING: [Rule; 12] = [
    rule("web", TEXT, "Where the node serves browsers and the API, such as \"127.0.0.1:8080\"."),
    rule("https", BOOL, "Default: false on loopback without a certificate, and true otherwise."),
    rule("certificate", TEXT, "A PEM certificate chain, relative to this file. Default: a generated one."),
    rule("certificate_key", TEXT, "The PEM file with the certificate's key, relative to this file."),
    rule("origins", TEXTS, "A reverse proxy's origins, such as \"https://scada.example.org\"."),
    rule("login_idle", LOGIN, "How long a login lasts without use. Default \"30m\"."),
    rule("login_limit", LOGIN, "How long a login lasts at most. Default \"12h\"."),
    rule("sign_on", Kind::Table(&SIGN_ON), "Single sign-on through an OpenID Connect provider."),
    rule("opcua", TEXT, "Where the node serves OPC UA, such as \"0.0.0.0:4840\". Default: nowhere."),
    rule(
        "opcua_anonymous",
        Kind::Plain(KeyKind::Choice(Role::WORDS)),
        "Lets OPC UA clients in without a login or encryption, with this role.",
    ),
    rule("opcua_trusted_only", BOOL, "Whether a client's certificate must be trusted first. Default false."),
    rule("opcua_name", TEXT, "The host name by which OPC UA clients reach the node. Default: its own."),
];

const LINKING: [Rule; 13] = [
    rule("parent", TEXT, "The node above this one, which it dials."),
    rule("link", TEXT, "Where the node listens for its children, such as \"10.0.0.1:7400\"."),
    rule(
        "dial",
        Kind::Texts(2),
        "The host and port at which it reaches its parent, or both of a pair. Default: their link.",
    ),
    rule("key", Kind::Texts(MAX_KEYS), "What plantward keygen prints. A list while a key is being replaced."),
    rule(
        "grants",
        Kind::Open,
        "The most that other nodes' users may do here: a role or none. Default viewer.",
    ),
    rule("sees", TEXTS, "Other nodes than those below it: a name, NAME/* with its subtree, or * for all."),
    rule("bandwidth", TEXT, "The most that the link to its parent carries each way, such as \"64 kbit/s\"."),
    rule(
        "redundancy",
        Kind::Plain(KeyKind::Choice(&["pair", "bft"])),
        "With \"pair\", the node is an active host and a standby. With \"bft\", it is replicas and gateways.",
    ),
    rule(
        "hosts",
        Kind::Named(&HOST),
        "A pair's primary, backup and witness, or a bft node's replicas and gateways.",
    ),
    rule(
        "patience",
        duration(*Replication::PATIENCES.start(), *Replication::PATIENCES.end()),
        "How long a replica may take to have its block agreed. Default \"400ms\".",
    ),
    rule("lease", Kind::Table(&LEASE), "Registers in a device that take the place of a witness."),
    rule(
        "takeover",
        duration(*Pairing::TAKEOVERS.start(), *Pairing::TAKEOVERS.end()),
        "How long the active host may be silent. Default \"600ms\" with a witness, and otherwise \"1500ms\".",
    ),
    rule(
        "beacons",
        Kind::Texts(MAX_BEACONS),
        "Hosts and ports on the clients' network. An active host that reaches none hands over.",
    ),
];

pub const NODE: Table = Table {
    noun: "a node",
    rules: &joined::<{ SERVING.len() + LINKING.len() }>(&SERVING, &LINKING),
    required: &[],
};

pub const DEVICE: Table = Table {
    noun: "a device",
    rules: &[
        rule("node", TEXT, "The node that owns the device. May be left out when there is one node."),
        rule("driver", TEXT, "The protocol that the device speaks."),
        rule("address", TEXT, "Where the device is, such as 10.0.0.5:502 or /dev/ttyUSB0."),
        rule("poll", POLL, "How often its tags are read. Default \"1s\"."),
        rule(
            "timeout",
            duration(Duration::from_millis(10), Duration::from_mins(1)),
            "How long to wait for a reply. Default \"1s\".",
        ),
        rule("description", TEXT, "Shown beside the device's name."),
    ],
    required: &["driver", "address"],
};

pub const TAG: Table = Table {
    noun: "a tag",
    rules: &[
        rule("device", TEXT, "The device that holds the value. Without it this is a memory tag."),
        rule("node", TEXT, "The node that owns a memory tag. May be left out when there is one node."),
        rule("at", TEXT, "The value's address in the device, such as holding:0 or coil:3."),
        rule(
            "type",
            Kind::Plain(KeyKind::Choice(ValueType::WORDS)),
            "How the value is held, before scaling. Needed unless the address or a formula tells.",
        ),
        rule(
            "formula",
            TEXT,
            "Calculates the value, such as [a/flow] + [b/flow]. With a device, raw is its reading.",
        ),
        rule("scale", Kind::Number, "value = raw * scale + offset. Default 1."),
        rule("offset", Kind::Number, "value = raw * scale + offset. Default 0."),
        rule(
            "no_value",
            Kind::Values(MAX_MARKERS),
            "Raw values by which the device says that it has no value.",
        ),
        rule("deadband", Kind::Amount, "The least change that is passed on, after scaling. Default 0."),
        rule("unit", TEXT, "Shown after the value, such as \"m\"."),
        rule("decimals", Kind::Plain(KeyKind::Integer { min: 0, max: 15 }), "How many decimals are shown."),
        rule("description", TEXT, "Shown beside the tag's path."),
        rule("states", Kind::States, "Texts for whole values, such as { 0 = \"closed\", 1 = \"open\" }."),
        rule("writable", BOOL, "Whether operators may write the tag. Default false."),
        rule("range", Kind::Range, "The least and the most that may be written, after scaling."),
        rule("initial", Kind::Value, "A memory tag's value until it is written."),
        rule("history", BOOL, "Whether changes are recorded. Default true."),
        rule("poll", POLL, "How often the tag is read. Default: as often as its device says."),
        rule(
            "max_age",
            duration(*Profile::MAX_AGES.start(), *Profile::MAX_AGES.end()),
            "It turns stale when no value has come for this long. Repeated writes to a memory tag that has \
             it are not journalled.",
        ),
        rule("feedback", Kind::Feedback, "The tag that must show a write's effect before it counts as done."),
        rule("alarms", Kind::Table(&LIMITS), "Up to four alarms on limits, such as { high = 4.5, low = 1 }."),
        rule("interlock", Kind::Tables(&INTERLOCK, MAX_LISTED), "Checks that refuse writes while they hold."),
        rule("demands", Kind::Choices(Demand::WORDS), "What a command on a critical tag must bring."),
        rule("was", TEXT, "Its path before it was renamed, so that it keeps its history."),
    ],
    required: &[],
};

pub const FEEDBACK: Table = Table {
    noun: "a feedback",
    rules: &[
        rule("tag", TEXT, "The path of the tag to watch: a device's tag on the same node."),
        rule(
            "within",
            duration(Duration::from_millis(10), Duration::from_mins(10)),
            "How long to wait; longer than the watched tag's poll. Default \"5s\".",
        ),
        rule("tolerance", Kind::Amount, "How far the watched tag may be from the value. Default 0."),
        rule("equals", Kind::Value, "The value to wait for. Default: the value that was written."),
    ],
    required: &["tag"],
};
