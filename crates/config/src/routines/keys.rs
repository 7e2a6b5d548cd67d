//! The keys of recipes, rules and schedules.

use std::time::Duration;

use crate::keys::{BOOL, Kind, Rule, TEXT, Table, duration, rule};

const HOUR: Duration = Duration::from_hours(1);
const DAY: Duration = Duration::from_hours(24);

const DESCRIPTION: Rule = rule("description", TEXT, "Shown beside its name.");
const SET: Rule = rule("set", Kind::Assignments, "The values to write, by the tags' paths, in this order.");
const INSTEAD_OF_SET: Rule = rule("recipe", TEXT, "The recipe to apply, in place of set.");
const KEEP_GOING: Rule = rule(
    "keep_going",
    BOOL,
    "Whether the rest is still written after a write that is not done. Default false.",
);

pub const RECIPE: Table =
    Table { noun: "a recipe", rules: &[DESCRIPTION, SET, KEEP_GOING], required: &["set"] };

pub const RULE: Table = Table {
    noun: "a rule",
    rules: &[
        DESCRIPTION,
        rule("when", TEXT, "It fires each time that this formula turns true, such as [tank1/level] < 1."),
        SET,
        INSTEAD_OF_SET,
        KEEP_GOING,
        rule("on_delay", duration(Duration::ZERO, DAY), "How long the condition must hold first."),
        rule(
            "rest",
            duration(Duration::from_millis(100), DAY),
            "The least time between firings. Default \"1s\".",
        ),
        rule(
            "at_start",
            BOOL,
            "Whether it fires for a condition that already holds at a start. Default false.",
        ),
    ],
    required: &["when"],
};

pub const SCHEDULE: Table = Table {
    noun: "a schedule",
    rules: &[
        DESCRIPTION,
        rule(
            "at",
            Kind::Texts(64),
            "Times such as \"06:00\", \"mon-fri 22:30\", \"day 1 00:00\" or \"*:15\".",
        ),
        rule("time_zone", TEXT, "An IANA name, such as \"Europe/Berlin\"."),
        rule("when", TEXT, "A formula that must be true at that time. Default: always."),
        SET,
        INSTEAD_OF_SET,
        KEEP_GOING,
        rule("grace", duration(Duration::from_secs(1), HOUR), "How late it may still begin. Default \"1m\"."),
    ],
    required: &["at", "time_zone"],
};
