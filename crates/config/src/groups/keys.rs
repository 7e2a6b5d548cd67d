//! The keys of a group and of its satellites.

use std::time::Duration;

use model::{Importance, KeyKind};

use crate::keys::{BOOL, Kind, TEXT, TEXTS, Table, duration, rule};

pub const GROUP: Table = Table {
    noun: "a group",
    rules: &[
        rule("node", TEXT, "The node that joins it."),
        rule("interface", TEXT, "This machine's IPv4 address on the group's network. Default \"127.0.0.1\"."),
        rule(
            "mode",
            Kind::Plain(KeyKind::Choice(&["control", "supervise"])),
            "With supervise, no command is sent to any satellite. Default control.",
        ),
        rule("configuration", TEXT, "A Constellation configuration file, in TOML or YAML."),
        rule("variables", TEXTS, "The environment variables that this file may use."),
        rule(
            "timeout",
            duration(Duration::from_secs(1), Duration::from_hours(1)),
            "How long a satellite may take over a transition. Default \"30s\".",
        ),
        rule(
            "restart",
            BOOL,
            "Whether a run that a failure aborted starts again once its satellites are back.",
        ),
        rule(
            "announce",
            Kind::Choices(&["run", "scan"]),
            "Whose end raises a low alarm, which routes can send.",
        ),
        rule("on_launch", TEXT, "A recipe that is applied when the group is launched."),
        rule("on_safe", TEXT, "A recipe that is applied when it lands, is interrupted or fails."),
        rule("interrupt_on", TEXTS, "Alarms that interrupt the group, and keep it from being launched."),
        rule("satellites", Kind::Named(&SATELLITE), "Those that are counted on, by type and name."),
    ],
    required: &[],
};

pub const SATELLITE: Table = Table {
    noun: "a satellite",
    rules: &[
        rule(
            "importance",
            Kind::Plain(KeyKind::Choice(Importance::WORDS)),
            "What its absence or loss means to a run. Default regular.",
        ),
        rule("after", TEXTS, "The satellites that go up before it, and down after it."),
        rule("config", Kind::Open, "Its configuration, over what the configuration file gives it."),
    ],
    required: &[],
};
