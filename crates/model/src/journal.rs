//! The append-only record of what people and the host did.

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{
    Action, AlarmEvent, AlarmState, Argument, Name, Priority, StorageError, Timestamp, Value, Verdict,
};

words! {
    EventKind {
        Command = "command",
        Alarm = "alarm",
        /// A command from a user whose role is too low.
        Denied = "denied",
        Login = "login",
        LoginFailed = "login-failed",
        Logout = "logout",
        Account = "account",
        Token = "token",
        Device = "device",
        /// A link to another node came or went, or something that came by one was turned away.
        Link = "link",
        /// A pair's lease, or its standby.
        Pair = "pair",
        Revision = "revision",
        Host = "host",
        Notification = "notification",
        Configuration = "configuration",
        /// Samples were added late, dropped, lost on their way or found damaged.
        History = "history",
        Report = "report",
        /// The host found that the journal no longer matched its last seal.
        SealBroken = "seal-broken",
        /// The quorum of a bft node, or what one of its replicas did.
        Replica = "replica",
        /// A group's runs and its queue.
        Run = "run",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Event {
    pub time: Timestamp,
    pub kind: EventKind,
    pub target: String,
    /// `None` for the host itself and the command line.
    pub user: Option<Name>,
    /// What happened, as a sentence. For a command, its reason.
    pub text: String,
    pub command: Option<Box<CommandDetail>>,
    pub alarm: Option<Box<AlarmDetail>>,
    pub change: Option<Box<ChangeDetail>>,
    /// The other node from whose journal it was copied.
    pub origin: Option<Name>,
}

impl Event {
    pub fn new(time: Timestamp, kind: EventKind, target: impl ToString, text: impl Into<String>) -> Self {
        Self {
            time,
            kind,
            target: target.to_string(),
            user: None,
            text: text.into(),
            command: None,
            alarm: None,
            change: None,
            origin: None,
        }
    }

    pub fn by(self, user: Option<&Name>) -> Self {
        Self { user: user.cloned(), ..self }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CommandDetail {
    pub id: String,
    pub action: Action,
    pub value: Argument,
    pub old: Option<Value>,
    pub comment: String,
    pub verdict: Verdict,
    pub approver: Option<Name>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AlarmDetail {
    pub event: AlarmEvent,
    pub old: AlarmState,
    pub state: AlarmState,
    pub priority: Priority,
    pub occurrence: u64,
    /// What its tag showed.
    pub value: Option<Value>,
    /// The alarm's description, or else its condition in words.
    pub title: String,
    pub comment: String,
}

words! {
    /// What a change of configuration is about.
    Subject {
        Plant = "plant",
        Node = "node",
        Device = "device",
        Tag = "tag",
        Alarm = "alarm",
        Notifications = "notifications",
        Log = "log",
        Retention = "retention",
        Report = "report",
        Forward = "forward",
        Recipe = "recipe",
        Rule = "rule",
        Schedule = "schedule",
        Instance = "instance",
        Group = "group",
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ChangeDetail {
    pub subject: Subject,
    /// `None` when it is about the whole thing.
    pub key: Option<String>,
    /// As TOML.
    pub old: Option<String>,
    pub new: Option<String>,
}

impl ChangeDetail {
    pub fn action(&self) -> &'static str {
        match (&self.key, &self.old, &self.new) {
            (None, None, Some(_)) => "added",
            (None, Some(_), None) => "removed",
            _ => "changed",
        }
    }

    pub fn into_event(self, time: Timestamp, target: &str) -> Event {
        let subject = self.subject;
        let text = match (&self.key, &self.old, &self.new) {
            (Some(key), Some(old), Some(new)) => format!("The {subject}'s {key} went from {old} to {new}."),
            (Some(key), None, Some(new)) => format!("The {subject}'s {key} was set to {new}."),
            (Some(key), Some(old), None) => format!("The {subject}'s {key} is no longer set. It was {old}."),
            (_, None, None) => format!("The settings of the {subject} were changed."),
            (None, ..) => format!("The {subject} was {}.", self.action()),
        };
        Event { change: Some(Box::new(self)), ..Event::new(time, EventKind::Configuration, target, text) }
    }
}

#[derive(Debug, Clone, Default)]
pub struct JournalQuery {
    pub from: Option<Timestamp>,
    pub to: Option<Timestamp>,
    pub target: Option<String>,
    /// A target, and all below it. It does not end in a slash.
    pub path: Option<String>,
    /// In either letter case, as accounts are.
    pub user: Option<String>,
    /// Empty for all.
    pub kinds: Vec<EventKind>,
    pub newest_first: bool,
    /// The number of the last event already seen.
    pub after: Option<i64>,
    pub limit: usize,
}

/// The seam through which the web server reaches the journal.
pub trait Journal: Send + Sync {
    /// Never blocks. When the queue is full, the event goes to the log instead.
    fn append(&self, event: Event);
    /// Waits a moment for what has been appended so far, so that a search finds what its user has just seen.
    fn catch_up(&self) {}
    /// Events with their numbers, in the order in which they were stored. May block.
    fn events(&self, query: &JournalQuery) -> Result<Vec<(i64, Event)>, StorageError>;
}
