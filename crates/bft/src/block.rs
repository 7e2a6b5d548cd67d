//! What the consensus engine orders, and who takes part.

use model::{Name, Replication, Timestamp};
use serde::{Deserialize, Serialize};

use crate::batch::Batch;
use crate::key::{Digest, digest, shortened};
use crate::wire::{at_most, encode};

const MAX_BATCHES: usize = 4_096;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Block {
    pub epoch: u64,
    pub view: u64,
    pub parent: Digest,
    pub leader: Name,
    /// By the leader's clock.
    pub time: Timestamp,
    #[serde(deserialize_with = "at_most::<MAX_BATCHES, _, _>")]
    pub batches: Vec<Batch>,
}

impl Block {
    pub const MAX_BYTES: usize = 4 << 20;

    pub fn digest(&self) -> Digest {
        digest(&encode(self))
    }

    /// No less than it takes in memory, and an empty batch counts as much as checking it costs.
    pub(crate) fn weight(&self) -> usize {
        256 + self.batches.iter().map(Self::weight_of).sum::<usize>()
    }

    pub(crate) fn weight_of(batch: &Batch) -> usize {
        batch.0.len().max(Self::MAX_BYTES / MAX_BATCHES)
    }
}

/// The time for which the replicas, their keys and their patience stay the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Epoch {
    pub number: u64,
    /// The parent of its first block.
    pub genesis: Digest,
}

impl Epoch {
    pub fn first(node: &Name, hosts: &Replication) -> Self {
        Self { number: 0, genesis: digest(&encode(&("plantward bft genesis 1", node, Self::seats(hosts)))) }
    }

    /// All of `hosts` that only a new epoch can change.
    pub(crate) fn seats(hosts: &Replication) -> Vec<u8> {
        let seats: Vec<_> = hosts.replicas.iter().map(|replica| (&replica.name, replica.keys[0].0)).collect();
        encode(&(seats, hosts.patience))
    }

    pub fn tag(&self) -> u64 {
        shortened(&self.genesis)
    }
}

/// The last block of a chain, or its epoch's genesis in view 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    pub epoch: Epoch,
    pub view: u64,
    pub digest: Digest,
}

impl Place {
    pub fn start_of(epoch: Epoch) -> Self {
        Self { epoch, view: 0, digest: epoch.genesis }
    }

    /// Blocks are in this order.
    pub fn rank(&self) -> (u64, u64) {
        (self.epoch.number, self.view)
    }
}
