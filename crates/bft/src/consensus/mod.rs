//! The seam to the Byzantine consensus engine. It agrees on digests; the blocks behind them are the replica's business.

mod channels;
mod simplex;
mod steady;

use bytes::Bytes;
use model::Replication;
use tokio::sync::{mpsc, oneshot};

use crate::block::Epoch;
use crate::key::Digest;
pub use simplex::with_consensus;

/// Replicas go by their positions in `Replication::replicas`.
pub trait Consensus: Send {
    /// Ends the epoch before. The engine keeps its own votes on disk, and resumes an epoch that it has seen.
    fn begin(&mut self, epoch: Epoch, hosts: &Replication, requests: mpsc::UnboundedSender<Request>);
    /// What another replica's engine has sent in this epoch. It is dropped if too much waits.
    fn hear(&mut self, from: usize, message: Bytes);
}

/// A reply may take as long as it needs. The engine drops its end when it no longer cares.
pub enum Request {
    Send(Vec<usize>, Bytes),
    /// This replica leads.
    Propose {
        view: u64,
        parent: Digest,
        reply: oneshot::Sender<Digest>,
    },
    Verify {
        view: u64,
        leader: usize,
        parent: Digest,
        digest: Digest,
        reply: oneshot::Sender<bool>,
    },
    /// To be answered once the block is on this replica's disk.
    Keep {
        digest: Digest,
        reply: oneshot::Sender<bool>,
    },
    /// The block and all its ancestors are final. `proof` is a message that shows it to another replica's engine.
    Final {
        view: u64,
        digest: Digest,
        proof: Bytes,
    },
    /// The replica has broken the protocol.
    Fault(usize),
    /// With a sentence.
    Failed(String),
}
