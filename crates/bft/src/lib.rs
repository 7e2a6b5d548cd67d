//! A node whose engine runs on replicas, of which a few may do anything at all.
//!
//! Gateways sign *batches* of inputs. A consensus engine orders them in *blocks*, each replica's *machine* turns a
//! block into *facts*, and a gateway acts on the facts that f+1 replicas have signed. `machine` and `gateway` are as
//! pure as the engine. Only `consensus` knows which consensus engine it is.

mod batch;
mod block;
mod consensus;
mod facts;
mod gateway;
mod key;
mod links;
mod machine;
mod replica;
mod wire;

pub use batch::{Batch, BatchHead, Cursor, Deed, Submitted};
pub use block::{Block, Epoch};
pub use consensus::{Consensus, Request, with_consensus};
pub use facts::{Body, Fact, Head, SignedOutputs, WriteOrder};
pub use gateway::{Gateway, Step, Wanted};
pub use key::{Digest, Key, digest};
pub use links::{Event, Events, Happening, Links, Post};
pub use machine::{Executed, Machine};
pub use replica::{PlantReader, Setup, run_replica, serve};
pub use wire::{Message, Pulse, Vouch};
