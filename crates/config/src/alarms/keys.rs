//! The keys of alarms, checks and interlocks.

use std::time::Duration;

use model::{KeyKind, Priority};

use crate::keys::{BOOL, Kind, Rule, TEXT, Table, duration, rule};

pub const MAX_ALARMS: usize = 4_000_000;
/// Of parents, checks, interlocks and `only` values, in one list.
pub const MAX_LISTED: usize = 64;

const DAY: Duration = Duration::from_hours(24);
const YEAR: Duration = Duration::from_hours(365 * 24);
const SHORTEST_WINDOW: Duration = Duration::from_millis(100);

const CHECKED_TAG: Rule = rule("tag", TEXT, "The path of the tag to check, on the same node.");
const ABOVE: Rule = rule("above", Kind::Limit, "Holds above this number, or this tag's value.");
const BELOW: Rule = rule("below", Kind::Limit, "Holds below this number, or this tag's value.");
const EQUALS: Rule = rule("equals", Kind::Value, "Holds at this value or state text.");
const NOT_EQUALS: Rule = rule("not_equals", Kind::Value, "Holds at any other value or state text.");
const BIT: Rule = rule(
    "bit",
    Kind::Plain(KeyKind::Integer { min: 0, max: 63 }),
    "Holds while this bit of an unscaled integer is set; 0 is the least significant.",
);

const WHEN: Rule = rule("when", TEXT, "Holds while this formula is true, such as [a] > 3 and not [b].");
const PRIORITY: Rule = rule(
    "priority",
    Kind::Plain(KeyKind::Choice(Priority::WORDS)),
    "Default \"medium\", but \"high\" for high_high and low_low.",
);
const DEADBAND: Rule =
    rule("deadband", Kind::Amount, "How far back inside its limit the value must come. Default 0.");
const ON_DELAY: Rule =
    rule("on_delay", duration(Duration::ZERO, DAY), "How long the condition must be present.");
const OFF_DELAY: Rule =
    rule("off_delay", duration(Duration::ZERO, DAY), "How long the condition must be absent.");
const LATCH: Rule = rule("latch", BOOL, "Whether it stands until an operator resets it. Default false.");
const CAUSE: Rule = rule("cause", TEXT, "For the operator: what tends to bring it about.");
const CONSEQUENCE: Rule = rule("consequence", TEXT, "For the operator: what follows if nobody acts.");
const ACTION: Rule = rule("action", TEXT, "For the operator: what to do.");
const SUPPRESSED_BY: Rule =
    rule("suppressed_by", Kind::Texts(MAX_LISTED), "The paths of alarms that explain it while they stand.");
const SUPPRESSED_WHEN: Rule = rule(
    "suppressed_when",
    Kind::Tables(&CHECK, MAX_LISTED),
    "States of the plant in which it means nothing.",
);
const LONGEST_SHELVE: Rule = rule(
    "longest_shelve",
    duration(Duration::ZERO, YEAR),
    "How long it may be shelved; \"0s\" forbids shelving. Default \"24h\".",
);

pub const ALARM: Table = Table {
    noun: "an alarm",
    rules: &[
        rule("tag", TEXT, "The path of the tag that it watches. With when, the first one there by default."),
        ABOVE,
        BELOW,
        EQUALS,
        NOT_EQUALS,
        BIT,
        WHEN,
        rule("deviates_from", TEXT, "The path of a tag that it should stay close to. Needs by."),
        rule("by", Kind::Limit, "How far it may be from deviates_from: a number, or a tag's path."),
        rule("rises_by", Kind::Limit, "The most that it may rise: a number, or a tag's path. Needs within."),
        rule("falls_by", Kind::Limit, "The most that it may fall: a number, or a tag's path. Needs within."),
        rule("changes_by", Kind::Limit, "The most that it may rise or fall. Needs within."),
        rule("within", duration(SHORTEST_WINDOW, DAY), "The time over which a rate is measured."),
        rule("unchanged_for", duration(SHORTEST_WINDOW, YEAR), "Holds once it has stood still for so long."),
        rule("bad_quality", Kind::Flag, "Holds while the tag is not good although its device answers."),
        rule("feedback_missed", Kind::Flag, "Holds once a write to the tag got no feedback."),
        rule("description", TEXT, "One line for the list. Default: its condition in words."),
        PRIORITY,
        DEADBAND,
        ON_DELAY,
        OFF_DELAY,
        LATCH,
        CAUSE,
        CONSEQUENCE,
        ACTION,
        SUPPRESSED_BY,
        SUPPRESSED_WHEN,
        LONGEST_SHELVE,
        rule("was", TEXT, "Its path before it was renamed, so that it keeps its state."),
    ],
    required: &[],
};

pub const LIMITS: Table = Table {
    noun: "a tag's alarms line",
    rules: &[
        rule("high_high", Kind::Limit, "Makes PATH/high-high, above this number or this tag's value."),
        rule("high", Kind::Limit, "Makes PATH/high, above this number or this tag's value."),
        rule("low", Kind::Limit, "Makes PATH/low, below this number or this tag's value."),
        rule("low_low", Kind::Limit, "Makes PATH/low-low, below this number or this tag's value."),
        PRIORITY,
        DEADBAND,
        ON_DELAY,
        OFF_DELAY,
        LATCH,
        CAUSE,
        CONSEQUENCE,
        ACTION,
        SUPPRESSED_BY,
        SUPPRESSED_WHEN,
        LONGEST_SHELVE,
    ],
    required: &[],
};

pub const CHECK: Table = Table {
    noun: "a check",
    rules: &[CHECKED_TAG, ABOVE, BELOW, EQUALS, NOT_EQUALS, BIT, WHEN],
    required: &[],
};

pub const INTERLOCK: Table = Table {
    noun: "an interlock",
    rules: &[
        CHECKED_TAG,
        ABOVE,
        BELOW,
        EQUALS,
        NOT_EQUALS,
        BIT,
        WHEN,
        rule("only", Kind::Values(MAX_LISTED), "The written values that it refuses. Default: all."),
        rule("text", TEXT, "Why, for the operator."),
    ],
    required: &[],
};
