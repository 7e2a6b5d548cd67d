//! What follows from a block. Every honest replica puts out the same bytes.

use std::collections::BTreeMap;
use std::sync::Arc;

use bytes::Bytes;
use model::{
    AlarmChange, AlarmStatus, Command, Deadline, Event, Force, Lock, Name, Now, PublicKey, Remark,
    RoutineRun, Sample, Tag, TagId, Ticket, Timestamp, Value, Verdict,
};
use serde::{Deserialize, Serialize};

use crate::batch::Cursor;
use crate::key::{Digest, Key, Purpose, Signature, digest};
use crate::wire::{decode, encode};

/// In the text on a misdeed, what follows this is for the journal alone.
pub const EVIDENCE: &str = " Evidence: ";

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Body {
    pub head: Head,
    pub facts: Vec<Fact>,
}

impl Body {
    pub fn encode(&self) -> Bytes {
        encode(self).into()
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        decode(bytes)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Head {
    pub block: Digest,
    pub now: Now,
    /// 0 until the replicas have agreed on a plant.
    pub edition: u64,
    pub cursors: BTreeMap<Name, Cursor>,
    /// The replicas of which no block has been agreed for too long.
    pub idle: Vec<Name>,
    /// Whether a press or its letting go waits for a device.
    pub awaits_holds: bool,
    pub checkpoint: Option<Digest>,
}

/// Tags go by the replicas' ids, and times of deadlines by the stream's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Fact {
    /// With `is_timed`, their times are their sources' own. `past` is for history alone.
    Samples {
        changes: Vec<Sample>,
        past: Vec<Sample>,
        is_timed: bool,
    },
    Show(Sample),
    Force(TagId, Option<Force>),
    Locks(Vec<Lock>),
    Control(Option<Remark>),
    Alarm(AlarmChange),
    Journal(Event),
    Run(Arc<RoutineRun>),
    Begun(Box<Begun>),
    Write(WriteOrder),
    /// Of a command that began without a verdict.
    Ended(Ticket, Verdict),
    /// There is no verdict if too many commands waited, or if a renewal found no press.
    Answer {
        gateway: Name,
        request: u64,
        verdict: Option<Verdict>,
        is_held: bool,
    },
    Edition(Edition),
    Picture(Box<Picture>),
    /// A sentence on what the replica has surely done.
    Misdeed(Name, String),
}

/// A command whose id is new to the replicas.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Begun {
    pub ticket: Ticket,
    /// The gateway and its request; `None` for a write of a recipe, rule or schedule.
    pub origin: Option<(Name, u64)>,
    pub time: Timestamp,
    pub command: Command,
    pub old: Option<Value>,
    pub verdict: Option<Verdict>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct WriteOrder {
    pub gateway: Name,
    /// Only the run that the gateway has now may send it, so a restart cannot send it again.
    pub run: u64,
    pub ticket: Ticket,
    pub device: Name,
    pub tag: TagId,
    pub value: Value,
    pub deadline: Deadline,
}

/// A plant with the screens' data tags.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Edition {
    pub number: u64,
    pub hash: String,
    /// In the order of their paths.
    pub data_tags: Vec<Tag>,
    /// Of all its tags, in the order of their paths.
    pub ids: Vec<TagId>,
}

/// All that a gateway shows, at the point where its stream opens.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    pub gateway: Name,
    pub run: u64,
    pub edition: Edition,
    pub samples: Vec<Sample>,
    pub forces: Vec<(TagId, Force)>,
    pub locks: Vec<Lock>,
    pub control: Option<Remark>,
    pub alarms: Vec<Arc<AlarmStatus>>,
}

/// One replica's encoded `Body`.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct SignedOutputs {
    /// From the digest of the first block, which tells one life of the node from another.
    pub chain: u64,
    pub height: u64,
    pub body: Bytes,
    pub(crate) signature: Signature,
}

impl SignedOutputs {
    pub fn sign(key: &Key, chain: u64, height: u64, body: Bytes) -> Self {
        Self {
            chain,
            height,
            signature: key.sign(Purpose::Outputs, &encode(&(chain, height, digest(&body)))),
            body,
        }
    }

    /// `body` is the digest of its body.
    pub(crate) fn is_by(&self, key: &PublicKey, body: &Digest) -> bool {
        self.signature.is_by(key, Purpose::Outputs, &encode(&(self.chain, self.height, body)))
    }
}
