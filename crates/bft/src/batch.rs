//! Inputs as a host signs them, and the numbering that keeps each from counting twice.

use bytes::Bytes;
use model::{
    Command, Monotonic, Name, Observation, PublicKey, Reading, Tag, TagId, Ticket, Timestamp, WriteResult,
};
use serde::{Deserialize, Serialize};

use crate::key::{Digest, Key, Purpose, Signature, digest};
use crate::wire::{decode, encode, take};

const SIGNATURE_BYTES: usize = 64;

/// Tags go by the replicas' ids.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Submitted {
    Read {
        device: Name,
        time: Timestamp,
        readings: Vec<Reading>,
    },
    Observed {
        device: Name,
        heard: Timestamp,
        observations: Vec<Observation>,
    },
    Lost {
        device: Name,
        cause: String,
    },
    Unread {
        device: Name,
        tags: Vec<TagId>,
    },
    Restarted(String),
    Written(Ticket, WriteResult),
    /// A renewal only keeps a press going, and never begins one.
    Command {
        request: u64,
        command: Box<Command>,
        is_renewal: bool,
    },
    /// All that the gateway's screens declare.
    DataTags(Vec<Tag>),
    /// Of a gateway whose own alarms nobody sees.
    Trouble(Option<String>),
    /// Only a replica submits this and the next. It is the hash of its plant file.
    Loaded(String),
    Accusation(Name, Deed),
}

/// What one replica has seen another do. It has no free text, since the accuser may be the liar.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Deed {
    TwoBlocks { view: u64, digests: [Digest; 2] },
    BadBlock { view: u64, digest: Digest },
    BadVotes,
    FalseCheckpoint { height: u64, digests: [Digest; 2] },
    FalsePlant,
}

impl std::fmt::Display for Deed {
    /// It reads on from the replica's name.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TwoBlocks { view, digests } => {
                let [first, second] = digests.map(hex::encode);
                write!(f, "proposed two blocks in view {view}, {first} and {second}")
            }
            Self::BadBlock { view, digest } => {
                write!(f, "proposed a block that does not fit view {view}, {}", hex::encode(digest))
            }
            Self::BadVotes => f.write_str("sent votes that are not valid, or contradict each other"),
            Self::FalseCheckpoint { height, digests } => {
                let [served, vouched] = digests.map(hex::encode);
                write!(f, "served a false checkpoint of height {height}, {served} for {vouched}")
            }
            Self::FalsePlant => f.write_str("served false plant files"),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BatchHead {
    pub chain: u64,
    pub from: Name,
    /// One more than the sender's last, when it begins anew.
    pub stream: u64,
    /// Drawn at random for each try to open a stream.
    pub run: u64,
    pub number: u64,
    /// In the stream's time: the last block that the sender knew of, and the moment of signing, at the earliest.
    pub basis: Monotonic,
    pub sent: Monotonic,
    /// The edition under which its devices were read.
    pub edition: u64,
    /// Without it, a leader waits for its next idle block.
    pub is_urgent: bool,
}

/// A head, the inputs, and a signature.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Batch(pub Bytes);

impl Batch {
    pub const MAX_BYTES: usize = 2 << 20;

    pub fn sign(key: &Key, head: &BatchHead, inputs: &[Submitted]) -> Self {
        Self::sign_encoded(key, head, &inputs.iter().flat_map(encode).collect::<Vec<_>>())
    }

    pub(crate) fn sign_encoded(key: &Key, head: &BatchHead, inputs: &[u8]) -> Self {
        let mut bytes = [&encode(head), inputs].concat();
        bytes.extend(encode(&key.sign(Purpose::Batch, &digest(&bytes))));
        Self(bytes.into())
    }

    fn parts(&self) -> Option<(&[u8], &[u8])> {
        self.0
            .split_at_checked(self.0.len().checked_sub(SIGNATURE_BYTES)?)
            .filter(|_| self.0.len() <= Self::MAX_BYTES)
    }

    pub fn head(&self) -> Option<BatchHead> {
        take(&mut self.parts()?.0)
    }

    /// It ends at the first that cannot be read.
    pub fn inputs(&self) -> impl Iterator<Item = Submitted> {
        let mut rest = self.parts().unwrap_or_default().0;
        let has_head = take::<BatchHead>(&mut rest).is_some();
        std::iter::from_fn(move || take(&mut rest).filter(|_| has_head))
    }

    /// The one of `keys` that has signed it.
    pub fn signer(&self, keys: &[PublicKey]) -> Option<PublicKey> {
        let (content, signature) = self.parts()?;
        let (signed, signature) = (digest(content), decode::<Signature>(signature)?);
        keys.iter().copied().find(|key| signature.is_by(key, Purpose::Batch, &signed))
    }
}

/// Which batch of a host counts next.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Cursor {
    pub stream: u64,
    pub run: u64,
    pub next: u64,
    pub is_open: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    Opens,
    Continues,
    /// It has counted already.
    Replay,
    /// It is out of turn, or of a stream that has ended.
    Astray,
}

impl Cursor {
    /// Moves on if the batch counts.
    pub(crate) fn admit(&mut self, head: &BatchHead) -> Fit {
        let is_same = (head.stream, head.run) == (self.stream, self.run);
        if head.stream == self.stream + 1 && head.number == 0 {
            *self = Self { stream: head.stream, run: head.run, next: 1, is_open: true };
            Fit::Opens
        } else if is_same && head.number < self.next {
            Fit::Replay
        } else if is_same && head.number == self.next && self.is_open {
            self.next += 1;
            Fit::Continues
        } else {
            Fit::Astray
        }
    }
}
