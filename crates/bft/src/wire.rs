//! What the hosts of a bft node say to each other.

use bytes::Bytes;
use model::{PlantFiles, PublicKey, Timestamp};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::batch::Batch;
use crate::block::Block;
use crate::facts::SignedOutputs;
use crate::key::{Digest, Key, Purpose, Signature};

pub const PROTOCOL: u32 = 1;

pub fn encode(value: &impl Serialize) -> Vec<u8> {
    postcard::to_allocvec(value).expect("all that is encoded has a known length")
}

pub fn decode<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    postcard::from_bytes(bytes).ok()
}

/// The value at the start of `bytes`, which then begin after it.
pub fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Option<T> {
    let (value, rest) = postcard::take_from_bytes(bytes).ok()?;
    *bytes = rest;
    Some(value)
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub enum Message {
    /// From its signer to each replica.
    Batch(Batch),
    /// A gateway asks for all outputs from now on, and for those kept after this chain and height.
    Follow(Option<(u64, u64)>),
    Outputs(SignedOutputs),
    Pulse(Pulse),
    /// The consensus engine's own, with the tag of its epoch.
    Consensus(u64, Bytes),
    /// A leader's proposal, or an answer. Each is followed by its parent.
    Blocks(Vec<Block>),
    /// With its ancestors that are after this view.
    WantBlock(Digest, u64),
    WantCheckpoint(u64),
    Checkpoint(Bytes),
    /// By the hash of its meaning.
    WantPlant(String),
    Plant(PlantFiles),
}

/// What a replica says of itself, once a second.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Pulse {
    pub version: String,
    pub clock: Timestamp,
    /// The tag of its epoch.
    pub epoch: u64,
    /// The hash of its own plant file.
    pub loaded: String,
    /// For the checkpoints that it keeps, the oldest first.
    pub vouches: Vec<Vouch>,
    pub trouble: Option<String>,
}

/// A replica's word that this is the state after a block.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Vouch {
    pub height: u64,
    pub digest: Digest,
    signature: Signature,
}

impl Vouch {
    pub fn sign(key: &Key, height: u64, digest: Digest) -> Self {
        Self { height, digest, signature: key.sign(Purpose::Checkpoint, &encode(&(height, digest))) }
    }

    pub fn is_by(&self, key: &PublicKey) -> bool {
        self.signature.is_by(key, Purpose::Checkpoint, &encode(&(self.height, self.digest)))
    }
}
