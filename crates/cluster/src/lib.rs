//! The protocols between nodes and within a pair, as state machines: inputs and their time go in, outputs come out.
//!
//! It has no socket, file, clock, thread or random number. The host moves the bytes of each link, and has
//! already had the other end prove its key. `docs/protocol.md` describes what is sent.

mod catalogue;
mod commands;
mod copies;
mod links;
mod member;
pub mod pair;
mod post;
mod publishing;
mod rejections;
mod serving;
mod standing;
mod timing;
mod wire;

use std::sync::Arc;

use model::{
    AlarmStatus, Command, Deadline, Event, Force, Lock, Name, Parcel, Presence, PublicKey, Record, Revision,
    Sample, SystemAlarm, TagId, Ticket, Verdict,
};

pub use member::Member;
use wire::Serial;

/// The host's number for one connection. It is never used again.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LinkId(pub u64);

#[derive(Debug)]
pub enum Input {
    /// The other end, at `address`, holds `key`. `is_dialled` if this host called it.
    Opened {
        link: LinkId,
        key: PublicKey,
        address: String,
        is_dialled: bool,
    },
    Received(LinkId, Vec<u8>),
    /// The last `Output::Send` has left, so there is room for the next.
    Drained(LinkId),
    /// With the cause, as a sentence, like the next.
    Closed(LinkId, String),
    DialFailed(String),
    /// At least five times a second.
    Tick,
    Revision(Arc<Revision>),
    Logins(Vec<Presence>),
    /// A text that changes whenever the published screens do.
    Screens(String),
    /// A command for which `Member::is_remote` held, now on disk. Leads to exactly one `Output::Concluded`.
    Order(Ticket, Box<Command>, Deadline),
    /// The engine's answer to `Output::Obey`; `None` if it was too busy to look.
    Obeyed(Ticket, Option<Verdict>),
    Fetched(Request, Result<Box<Parcel>, String>),
    /// The answer to `Output::Recall` and `Output::Keep`: the cursor that is on disk.
    Kept(Name, Record, Result<String, String>),
}

#[derive(Debug)]
pub enum Output {
    Send(LinkId, Vec<u8>),
    /// After what was sent before.
    Close(LinkId),
    /// These four are copies, for displays.
    Show(Vec<Sample>),
    Force(TagId, Option<Force>),
    Alarm(Arc<AlarmStatus>),
    Locks(Name, Vec<Lock>),
    /// What `Member::nodes` gives has changed in more than its figures.
    Nodes,
    Journal(Event),
    System(SystemAlarm, Option<String>),
    /// For the engine. Its ticket is clear of the host's and the engine's own.
    Obey(Ticket, Box<Command>),
    Concluded(Ticket, Verdict),
    /// To `Member::renew`.
    Answer(Ticket, Verdict),
    /// Read from the store for another node.
    Fetch(Request),
    /// Look up how far the copy of that node's record has come.
    Recall(Name, Record),
    /// Commit the parcel with its cursor.
    Keep(Name, Box<Parcel>),
}

/// Another node's wish for what comes after its cursor.
#[derive(Debug)]
pub struct Request {
    pub watcher: Name,
    pub record: Record,
    pub cursor: String,
    /// About how many samples, events, or KiB of files.
    pub most: usize,
    /// Tags that it lacks are strangers.
    pub revision: Arc<Revision>,
    serial: Serial,
}
