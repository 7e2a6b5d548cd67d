//! One run of a gateway's numbered batches. That its latest come back ordered is the proof that the outputs are fresh.

use std::collections::VecDeque;
use std::time::Duration;

use model::{Deadline, Monotonic, Name};

use crate::batch::{Batch, BatchHead, Cursor, Submitted};
use crate::key::Key;
use crate::wire::encode;

/// Between two batches, so that many commands share a signature.
const LEAST_PAUSE: Duration = Duration::from_millis(4);
const HEARTBEAT: Duration = Duration::from_millis(500);
const FULL_BYTES: usize = 256 << 10;
/// While this much is not ordered, the drivers wait.
const WINDOW_BYTES: usize = 8 << 20;
const MAX_INPUT_BYTES: usize = Batch::MAX_BYTES - FULL_BYTES - 1_024;

/// How soon an input should be ordered.
#[derive(Clone, Copy, PartialEq)]
pub enum Haste {
    AtOnce,
    /// Readings are gathered for a moment, since a block costs far more than a reading.
    Soon,
    /// It changes nothing, and can go with the next idle block.
    Idle,
}

/// A moment on the gateway's clock, and one in the stream's time that is no later.
#[derive(Clone, Copy)]
pub struct Sighting {
    pub own: Monotonic,
    pub stream: Monotonic,
}

pub struct Stream {
    /// Of the next batch.
    pub head: BatchHead,
    inputs: Vec<u8>,
    /// When the next batch is signed at the latest.
    pub due: Monotonic,
    signed_at: Monotonic,
    /// Signed and not yet ordered, each with the moment of signing.
    pub unordered: VecDeque<(Monotonic, Batch)>,
    unordered_bytes: usize,
    pub began: Monotonic,
    /// When its latest ordered batch was signed, and the time of that one's block.
    pub anchor: Option<Sighting>,
    /// When the latest urgent one was signed. Others wait for an idle block, and say nothing of the speed.
    pub timed: Option<Monotonic>,
}

impl Stream {
    /// `last` is the gateway's cursor at the replicas.
    pub fn new(now: Monotonic, from: Name, chain: u64, last: Cursor, run: u64) -> Self {
        let (basis, sent, inputs, unordered) = Default::default();
        let head = BatchHead {
            chain,
            from,
            stream: last.stream + 1,
            run,
            number: 0,
            basis,
            sent,
            edition: 0,
            is_urgent: true,
        };
        Self {
            head,
            inputs,
            due: now,
            signed_at: now,
            unordered,
            unordered_bytes: 0,
            began: now,
            anchor: None,
            timed: None,
        }
    }

    /// False if it is too large for a batch.
    pub fn add(&mut self, now: Monotonic, input: &Submitted, haste: Haste) -> bool {
        let bytes = encode(input);
        if bytes.len() > MAX_INPUT_BYTES {
            return false;
        }
        self.inputs.extend(bytes);
        self.head.is_urgent |= haste != Haste::Idle;
        self.due = self.due.min(match haste {
            Haste::AtOnce => self.signed_at + LEAST_PAUSE,
            Haste::Soon => now + Duration::from_millis(40),
            Haste::Idle => now + Duration::from_millis(200),
        });
        true
    }

    pub fn is_full(&self) -> bool {
        self.inputs.len() >= FULL_BYTES
    }

    pub fn has_room(&self) -> bool {
        self.unordered_bytes < WINDOW_BYTES
    }

    /// `latest` is the last block that the gateway has seen, when it saw it.
    pub fn sign(&mut self, now: Monotonic, key: &Key, latest: Sighting) -> Batch {
        (self.head.basis, self.head.sent) =
            (latest.stream, Monotonic(latest.stream.0 + (now.0 - latest.own.0)));
        let batch = Batch::sign_encoded(key, &self.head, &std::mem::take(&mut self.inputs));
        (self.head.number, self.head.is_urgent, self.signed_at, self.due) =
            (self.head.number + 1, false, now, now + HEARTBEAT);
        self.unordered_bytes += batch.0.len();
        self.unordered.push_back((now, batch.clone()));
        batch
    }

    /// False if the replicas have closed it, or opened another in its place. `time` is the block's.
    pub fn follow(&mut self, cursor: Cursor, time: Monotonic) -> bool {
        if cursor.stream < self.head.stream {
            return true;
        }
        let is_open = (cursor.stream, cursor.run, cursor.is_open) == (self.head.stream, self.head.run, true);
        while is_open
            && self.ordered() < cursor.next
            && let Some((own, batch)) = self.unordered.pop_front()
        {
            self.unordered_bytes -= batch.0.len();
            self.anchor = Some(Sighting { own, stream: time });
            self.timed = batch.head().is_some_and(|head| head.is_urgent).then_some(own).or(self.timed);
        }
        is_open
    }

    /// How many of its batches are known to be ordered.
    pub fn ordered(&self) -> u64 {
        self.head.number - self.unordered.len() as u64
    }

    /// On the gateway's own clock. A block comes after its batches, so this errs on the early side.
    pub fn own_deadline(&self, Deadline(deadline): Deadline) -> Deadline {
        Deadline(self.anchor.map_or(Monotonic(0), |anchor| {
            Monotonic((anchor.own.0 + deadline.0).saturating_sub(anchor.stream.0))
        }))
    }

    /// All that is not known to be ordered.
    pub fn into_inputs(self) -> Vec<Submitted> {
        let mut unsigned = &self.inputs[..];
        let signed = self.unordered.iter().flat_map(|(_, batch)| batch.inputs());
        signed.chain(std::iter::from_fn(|| crate::wire::take(&mut unsigned))).collect()
    }
}
