//! The keys of channels, routes and still-alive calls.

use std::time::Duration;

use model::{ChannelKind, KeyKind, MailSecurity, Priority, Route, RouteStep};

use crate::keys::{BOOL, Kind, Rule, SECRET, TEXT, TEXTS, Table, duration, rule};

const SECOND: Duration = Duration::from_secs(1);
const MAX_SHIFTS: usize = 64;

const CA: Rule = rule(
    "ca",
    TEXT,
    "A PEM file with the authorities to trust, relative to this file. Default: the system's.",
);
const PLAIN_TEXT: Rule =
    rule("plain_text", BOOL, "Whether it may go unencrypted to another machine. Default false.");

/// Those that only some kinds of channel have.
pub const OF_SOME_KINDS: &[&str] =
    &["server", "security", "from", "user", "password", "url", "account", "token"];

pub const CHANNEL: Table = Table {
    noun: "a channel",
    rules: &[
        rule("kind", Kind::Plain(KeyKind::Choice(ChannelKind::WORDS)), "How its messages travel."),
        rule("description", TEXT, "Shown beside the channel's name."),
        rule(
            "server",
            TEXT,
            "For mail, host:port. For sms and voice, the base URL of a Twilio-compatible API.",
        ),
        rule(
            "security",
            Kind::Plain(KeyKind::Choice(MailSecurity::WORDS)),
            "For mail. Default \"starttls\".",
        ),
        rule("from", TEXT, "The sender's mail address or phone number."),
        rule("user", TEXT, "The login at the mail server."),
        rule("password", SECRET, "The mail server's password."),
        rule("url", SECRET, "The webhook's or the topic's URL."),
        rule("account", TEXT, "For sms and voice: the account's id."),
        rule("token", SECRET, "The token for webhook, ntfy, sms or voice."),
        CA,
        PLAIN_TEXT,
        rule("timeout", duration(SECOND, Duration::from_mins(1)), "For one attempt. Default \"15s\"."),
        rule(
            "digest_every",
            duration(SECOND, Duration::from_hours(1)),
            "The time between messages to a recipient while alarms keep coming. Default \"1m\".",
        ),
    ],
    required: &["kind"],
};

pub const ROUTE: Table = Table {
    noun: "a route",
    rules: &[
        rule(
            "steps",
            Kind::Tables(&STEP, Route::MAX_STEPS),
            "Who is told, in turn, while nobody acknowledges.",
        ),
        rule(
            "priority",
            Kind::Plain(KeyKind::Choice(Priority::WORDS)),
            "The least priority. Default \"low\".",
        ),
        rule("paths", TEXTS, "Alarms' paths, and folders, which end in a slash. Default: all."),
        rule("except", TEXTS, "Alarms' paths, and folders, to leave out."),
        rule(
            "hours",
            Kind::Texts(MAX_SHIFTS),
            "When it is used, such as \"mon-fri 17:00-07:00\". Default: always.",
        ),
        rule("time_zone", TEXT, "An IANA name, such as \"Europe/Berlin\". Needed for hours."),
        rule(
            "repeat",
            duration(Route::MIN_REPEAT, Route::MAX_WAIT),
            "How long after the last step the first comes again. Default: never.",
        ),
        rule("nodes", TEXTS, "The nodes that use it. Default: all."),
        rule(
            "copies",
            BOOL,
            "Whether a node also tells of the alarms of the nodes that it sees. Default false.",
        ),
    ],
    required: &["steps"],
};

pub const STEP: Table = Table {
    noun: "a step",
    rules: &[
        rule("channel", TEXT, "The name of the channel."),
        rule("to", Kind::Texts(RouteStep::MAX_RECIPIENTS), "Mail addresses or phone numbers."),
        rule(
            "after",
            duration(Duration::ZERO, Route::MAX_WAIT),
            "The wait since the step before. Default: none.",
        ),
    ],
    required: &["channel"],
};

pub const STILL_ALIVE: Table = Table {
    noun: "a still-alive call",
    rules: &[
        rule("url", SECRET, "The monitor's URL."),
        rule("every", duration(SECOND, Duration::from_hours(24)), "How often it is called. Default \"1m\"."),
        CA,
        PLAIN_TEXT,
    ],
    required: &["url"],
};
