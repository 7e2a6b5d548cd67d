//! The keys of a report and of its columns.

use std::time::Duration;

use model::{Figure, KeyKind, RouteStep, ScheduledReport};

use crate::keys::{Kind, TEXT, Table, duration, rule};

const fn integer(min: i64, max: i64) -> Kind {
    Kind::Plain(KeyKind::Integer { min, max })
}

pub const REPORT: Table = Table {
    noun: "a report",
    rules: &[
        rule("node", TEXT, "The node that makes it, from all tags that it sees. Default: its tags' owner."),
        rule("title", TEXT, "The sheet's heading. Default: the report's name."),
        rule(
            "every",
            Kind::Plain(KeyKind::Choice(&["shift", "day", "week", "month", "year"])),
            "Its period.",
        ),
        rule("time_zone", TEXT, "An IANA name, such as \"Europe/Berlin\"."),
        rule("starts", Kind::Texts(24), "When shifts begin. The first is when days do. Default \"00:00\"."),
        rule("rows", TEXT, "What a row covers: a duration such as \"1h\", or shift, day, week or month."),
        rule("columns", Kind::Tables(&COLUMN, ScheduledReport::MAX_COLUMNS), "Tags, with a figure each."),
        rule(
            "delay",
            duration(Duration::from_secs(1), Duration::from_hours(7 * 24)),
            "How long after its period it is made, so that late samples count. Default \"1m\".",
        ),
        rule("catch_up", integer(1, 400), "How many missed periods are made up. Default 31."),
        rule("keep", integer(1, 5_000), "How many scheduled editions stay saved. Default 1200."),
        rule("channel", TEXT, "The mail channel that sends it."),
        rule("to", Kind::Texts(RouteStep::MAX_RECIPIENTS), "Mail addresses."),
    ],
    required: &["every", "time_zone", "columns"],
};

pub const COLUMN: Table = Table {
    noun: "a column",
    rules: &[
        rule("tag", TEXT, "The tag's path."),
        rule("figure", Kind::Plain(KeyKind::Choice(Figure::WORDS)), "What is shown of it."),
        rule("title", TEXT, "The column's heading. Default: the tag's path."),
        rule("decimals", integer(0, 15), "Default: the tag's."),
        rule("wrap", Kind::Amount, "For total: how far the counter counts. Default: as far as its type."),
    ],
    required: &["tag", "figure"],
};
