//! A request to change something, and how it ended.

use std::fmt;
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{
    AlarmChange, AlarmStatus, Hold, Lock, Name, Remark, Role, Sample, TagId, TagPath, Tally, Timestamp, Value,
};

/// The host's number for one request, which ties the engine's answer to whoever waits for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Ticket(pub u64);

/// The client's name for a command. With the user, it makes a repeat harmless.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct CommandId(String);

#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("a command's id is 1 to {} bytes of text on one line", CommandId::MAX_BYTES)]
pub struct CommandIdError;

impl CommandId {
    pub const MAX_BYTES: usize = 128;

    /// For a client whose protocol brings no id.
    pub fn fresh(protocol: &str) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let count = COUNT.fetch_add(1, Ordering::Relaxed);
        Self(format!("{protocol}-{}-{}-{count}", Timestamp::now().0, std::process::id()))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

crate::name::serialized_as_text!(CommandId);

impl FromStr for CommandId {
    type Err = CommandIdError;

    fn from_str(text: &str) -> Result<Self, CommandIdError> {
        let fits = (1..=Self::MAX_BYTES).contains(&text.len()) && !text.contains(char::is_control);
        fits.then(|| Self(text.to_owned())).ok_or(CommandIdError)
    }
}

words! {
    Action {
        Write = "write",
        /// Writes, and holds the value for as long as the command is repeated.
        Press = "press",
        /// Ends a hold by writing false or 0.
        LetGo = "let-go",
        /// Shows a value in place of the tag's own, without touching the device.
        Force = "force",
        Release = "release",
        /// Gives a parameter its `initial` value back.
        Restore = "restore",
        /// Hangs a "do not operate" lock, named by the value, on a tag or a folder.
        Lock = "lock",
        Unlock = "unlock",
        Acknowledge = "acknowledge",
        /// Ends a latched alarm whose condition is over.
        Reset = "reset",
        /// The value is a duration.
        Shelve = "shelve",
        Unshelve = "unshelve",
        RemoveFromService = "remove-from-service",
        ReturnToService = "return-to-service",
        /// Writes the settings of the recipe that the target names.
        Apply = "apply",
        /// Makes the node that the target names refuse the commands of other nodes.
        TakeControl = "take-control",
        ReturnControl = "return-control",
        /// Hands the lease of the pair that the target names to its standby.
        Switchover = "switchover",
        /// This and all that follow are for a group, or for one of its satellites.
        Initialize = "initialize",
        Launch = "launch",
        /// The value is the run's id.
        Start = "start",
        Stop = "stop",
        Land = "land",
        Interrupt = "interrupt",
        /// One of a satellite's own commands.
        Call = "call",
        /// The value is a scan.
        Enqueue = "enqueue",
        Dequeue = "dequeue",
        Pause = "pause",
        Resume = "resume",
        /// Adds the comment to the run that the value names.
        Annotate = "annotate",
    }
}

impl Action {
    pub fn is_for_alarms(self) -> bool {
        use Action::{Acknowledge, RemoveFromService, Reset, ReturnToService, Shelve, Unshelve};
        matches!(self, Acknowledge | Reset | Shelve | Unshelve | RemoveFromService | ReturnToService)
    }

    pub fn is_for_groups(self) -> bool {
        self as usize >= Self::Initialize as usize
    }

    pub fn least_role(self) -> Role {
        match self {
            Self::Write | Self::Press | Self::LetGo | Self::Restore | Self::Lock | Self::Unlock => {
                Role::Operator
            }
            Self::Acknowledge | Self::Reset | Self::Shelve | Self::Unshelve | Self::Apply => Role::Operator,
            Self::TakeControl | Self::ReturnControl => Role::Operator,
            Self::Initialize | Self::Launch | Self::Start | Self::Stop | Self::Land | Self::Interrupt => {
                Role::Operator
            }
            Self::Enqueue | Self::Dequeue | Self::Pause | Self::Resume | Self::Annotate => Role::Operator,
            Self::Switchover | Self::Call => Role::Engineer,
            Self::Force | Self::Release | Self::RemoveFromService | Self::ReturnToService => Role::Engineer,
        }
    }
}

/// A command's value as the client gave it, before the target's type is known.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Argument {
    None,
    Bool(bool),
    Whole(i128),
    Number(f64),
    Text(String),
}

impl From<&Value> for Argument {
    fn from(value: &Value) -> Self {
        crate::Operand::from(value).into()
    }
}

impl From<crate::Operand> for Argument {
    fn from(operand: crate::Operand) -> Self {
        match operand {
            crate::Operand::Missing(_) => Self::None,
            crate::Operand::Bool(on) => Self::Bool(on),
            crate::Operand::Whole(whole) => Self::Whole(whole),
            crate::Operand::Number(number) => Self::Number(number),
            crate::Operand::Text(text) => Self::Text(text.to_string()),
        }
    }
}

impl fmt::Display for Argument {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::None => f.write_str("null"),
            Self::Bool(on) => on.fmt(f),
            Self::Whole(whole) => whole.fmt(f),
            Self::Number(number) if number.abs() >= 1e21 => write!(f, "{number:e}"),
            Self::Number(number) => number.fmt(f),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Command {
    pub id: CommandId,
    pub user: Name,
    pub role: Role,
    pub action: Action,
    pub target: String,
    pub value: Argument,
    pub comment: String,
    /// How long after its arrival it may still be sent.
    pub lifetime: Duration,
    pub scope: Scope,
    pub proof: Proof,
}

/// What a command is for, beyond its target.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scope {
    /// Its id alone makes it a repeat, since a schedule's formula may give another value after a restart.
    pub is_scheduled: bool,
    pub more_targets: Vec<String>,
    /// The newest occurrence that the user has seen. An acknowledgement covers no newer one.
    pub occurrence: Option<u64>,
}

/// What the node where the user logged in has verified for this one command.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Proof {
    /// The user gave the password again.
    pub password: bool,
    /// Another user, whose role allows the action, gave theirs.
    pub approver: Option<Name>,
    /// That node, if it is another. The command's role is then no more than its grant.
    pub node: Option<Name>,
}

impl Command {
    pub const DEFAULT_LIFETIME: Duration = Duration::from_secs(5);
    pub const MAX_LIFETIME: Duration = Duration::from_secs(60);
    pub const MAX_COMMENT_BYTES: usize = 1024;
    /// How long an id is remembered.
    pub const MEMORY: Duration = Duration::from_hours(24);

    /// What must be equal for a command with a known id to count as a repeat. It is stored, so its
    /// form is fixed. 5 and 5.0 are the same.
    pub fn content(&self) -> String {
        if self.scope.is_scheduled {
            return "scheduled".into();
        }
        let mut content = format!("{}\n{}\n{}", self.action, self.target, self.value);
        content.extend(self.scope.occurrence.map(|occurrence| format!("\n{occurrence}")));
        content.extend(self.scope.more_targets.iter().map(|target| format!("\n+{target}")));
        content
    }
}

words! {
    Outcome {
        /// The target confirmed it.
        Done = "done",
        /// It certainly did not happen.
        Refused = "refused",
        Unknown = "unknown",
    }
}

/// An outcome with its reason, a full sentence.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Verdict {
    pub outcome: Outcome,
    pub reason: String,
}

impl Verdict {
    pub fn done(reason: impl Into<String>) -> Self {
        Self { outcome: Outcome::Done, reason: reason.into() }
    }

    pub fn refused(reason: impl Into<String>) -> Self {
        Self { outcome: Outcome::Refused, reason: reason.into() }
    }

    pub fn unknown(reason: impl Into<String>) -> Self {
        Self { outcome: Outcome::Unknown, reason: reason.into() }
    }
}

/// A value that outlives restarts: a memory tag's, or a force.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Kept {
    pub tag: TagId,
    pub value: Value,
    pub time: Timestamp,
    pub user: Name,
}

/// A command's change to kept state, stored in the same transaction as its id.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Effect {
    Set(Kept),
    Restore(TagId),
    Force(Kept),
    Release(TagId),
    Lock(Lock),
    Unlock(TagPath, Name),
    /// Local control is taken, or returned.
    Control(Option<Remark>),
    /// Of a memory tag it also stores the value at rest, so that the pressed one never outlives the host.
    Hold(Hold),
}

/// What the store keeps for the engine between runs.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct KeptState {
    pub memory: Vec<Kept>,
    pub forces: Vec<Kept>,
    pub locks: Vec<Lock>,
    pub control: Option<Remark>,
    pub holds: Vec<Hold>,
    pub tallies: Vec<(TagId, Vec<Tally>)>,
    /// Those that are not normal.
    pub alarms: Vec<AlarmStatus>,
    /// The highest `AlarmStatus::sequence` that was stored.
    pub alarm_sequence: u64,
    /// What the other host of a pair last showed, in the quality that it has by now.
    pub inherited: Vec<Sample>,
}

/// The engine's request to put a command on disk before anything is done about it.
#[derive(Debug, Clone, PartialEq)]
pub struct Intent {
    pub ticket: Ticket,
    pub time: Timestamp,
    pub command: Command,
    /// What the target showed when the command arrived.
    pub old: Option<Value>,
    /// `None` if a `Settlement` will bring it.
    pub verdict: Option<Verdict>,
    pub effect: Option<Effect>,
}

/// The store's answer to an `Intent`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Admission {
    /// It is on disk, and its id is new.
    Fresh,
    /// The same command came before; nothing was stored.
    Repeat(Verdict),
    /// Its id was used for another command; nothing was stored.
    Conflict,
    /// The host has no lease, so its store was not asked.
    Fenced,
    /// It could not be stored. Unless `rolled_back`, it may be on disk all the same.
    Failed { cause: String, rolled_back: bool },
}

/// The engine's request to store how a device's write or a command on alarms ended.
#[derive(Debug, Clone, PartialEq)]
pub struct Settlement {
    pub ticket: Ticket,
    pub user: Name,
    pub id: CommandId,
    pub verdict: Verdict,
    /// What the command did, which must be on disk no later than its outcome.
    pub alarms: Vec<AlarmChange>,
}
