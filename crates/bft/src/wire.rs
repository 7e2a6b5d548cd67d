//! What the hosts of a bft node say to each other.

use std::marker::PhantomData;

use bytes::Bytes;
use model::{PlantFiles, PublicKey, Timestamp};
use serde::de::{DeserializeOwned, Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use crate::batch::Batch;
use crate::block::Block;
use crate::facts::SignedOutputs;
use crate::key::{Digest, Key, Purpose, Signature};

pub const PROTOCOL: u32 = 1;
/// Of one message.
pub const MAX_BLOCKS: usize = 512;
const MAX_FILES: usize = 20_000;
const MAX_VOUCHES: usize = 4;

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

/// For a list whose items take far more memory than bytes on the wire.
pub fn at_most<'de, const MOST: usize, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    struct Items<T>(usize, PhantomData<T>);

    impl<'de, T: Deserialize<'de>> Visitor<'de> for Items<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            write!(f, "at most {} items", self.0)
        }

        fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Vec<T>, A::Error> {
            let items = std::iter::from_fn(|| list.next_element().transpose()).take(self.0 + 1);
            let items = items.collect::<Result<Vec<_>, _>>()?;
            if items.len() <= self.0 { Ok(items) } else { Err(A::Error::invalid_length(items.len(), &self)) }
        }
    }

    deserializer.deserialize_seq(Items(MOST, PhantomData))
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
    Blocks(#[serde(deserialize_with = "at_most::<MAX_BLOCKS, _, _>")] Vec<Block>),
    /// With its ancestors that are after this view.
    WantBlock(Digest, u64),
    WantCheckpoint(u64),
    Checkpoint(u64, Bytes),
    /// By the hash of its meaning.
    WantPlant(String),
    Plant(String, #[serde(deserialize_with = "at_most::<MAX_FILES, _, _>")] PlantFiles),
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
    #[serde(deserialize_with = "at_most::<MAX_VOUCHES, _, _>")]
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
