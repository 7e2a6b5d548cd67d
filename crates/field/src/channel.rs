//! The devices that share one connection, and the writes that wait for it.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use model::{DeviceState, Fence, Revision};
use parking_lot::Mutex;
use tokio::sync::{Notify, RwLock};
use tokio::time::Instant;
use transport::pki::Pki;

use crate::pending::Pending;
use crate::simulation::Written;
use crate::slot::Slot;
use crate::tap::Tap;
use crate::workbench::Peek;

/// Writes beyond this many are refused as busy.
pub(crate) const MAX_WAITING_WRITES: usize = 1024;
const MAX_WAITING_PEEKS: usize = 8;

/// What a channel is to serve. A device whose fingerprint is unchanged keeps its slot.
pub(crate) struct Assignment {
    pub revision: Arc<Revision>,
    /// Never empty.
    pub slots: Vec<Arc<Slot>>,
}

pub(crate) struct Channel {
    pub read_only: bool,
    pub fence: Fence,
    /// Set where the device is only simulated.
    pub simulation: Option<Written>,
    pub pki: Option<Arc<Pki>>,
    pub tap: Arc<Tap>,
    /// Wakes the driver for a new write or a new assignment.
    pub work: Notify,
    /// Wakes the supervisor for a new deadline.
    pub deadlines: Notify,
    /// Shared by writes on the wire; the supervisor takes it whole before it ends the task.
    pub wire: Arc<RwLock<()>>,
    assignment: Mutex<Arc<Assignment>>,
    generation: AtomicU64,
    writes: Mutex<VecDeque<Pending>>,
    peeks: Mutex<VecDeque<Peek>>,
}

impl Channel {
    pub fn new(
        assignment: Assignment,
        read_only: bool,
        fence: Fence,
        simulation: Option<Written>,
        pki: Option<Arc<Pki>>,
    ) -> Self {
        Self {
            read_only,
            fence,
            simulation,
            pki,
            tap: Arc::default(),
            peeks: Mutex::default(),
            work: Notify::new(),
            deadlines: Notify::new(),
            wire: Arc::default(),
            assignment: Mutex::new(Arc::new(assignment)),
            generation: AtomicU64::new(0),
            writes: Mutex::default(),
        }
    }

    pub fn assignment(&self) -> Arc<Assignment> {
        Arc::clone(&self.assignment.lock())
    }

    /// Changes with each assignment. A driver keeps this, so as not to keep an old revision alive.
    pub fn generation(&self) -> u64 {
        self.generation.load(Ordering::SeqCst)
    }

    pub fn assign(&self, assignment: Assignment) {
        *self.assignment.lock() = Arc::new(assignment);
        self.generation.fetch_add(1, Ordering::SeqCst);
        self.refuse_hopeless_writes();
        self.work.notify_one();
    }

    pub fn enqueue(&self, write: Pending) {
        let mut writes = self.writes.lock();
        if let Some(reason) = refusal(&write) {
            write.refuse(reason);
        } else if writes.len() >= MAX_WAITING_WRITES {
            let name = &write.slot.device.name;
            let reason = format!(
                "{name} is busy: {MAX_WAITING_WRITES} writes wait for its connection. Try again later."
            );
            write.refuse(reason);
        } else {
            writes.push_back(write);
            self.work.notify_one();
            self.deadlines.notify_one();
        }
    }

    /// One too many is dropped, which tells its sender.
    pub fn enqueue_peek(&self, peek: Peek) {
        let mut peeks = self.peeks.lock();
        peeks.retain(|waiting| !waiting.answer.is_closed());
        if peeks.len() < MAX_WAITING_PEEKS {
            peeks.push_back(peek);
            self.work.notify_one();
        }
    }

    pub fn oldest_peek<T>(&self, look: impl FnOnce(&Peek) -> T) -> Option<T> {
        self.peeks.lock().front().map(look)
    }

    pub fn take_peek(&self) -> Option<Peek> {
        self.peeks.lock().pop_front()
    }

    pub fn has_write(&self, slot: &Arc<Slot>) -> bool {
        self.writes.lock().iter().any(|write| Arc::ptr_eq(&write.slot, slot))
    }

    /// The oldest write for whose device `taker` finds something.
    pub fn take_write<T>(&self, taker: impl Fn(&Arc<Slot>) -> Option<T>) -> Option<(T, Pending)> {
        let mut writes = self.writes.lock();
        let (position, found) =
            writes.iter().enumerate().find_map(|(position, write)| Some((position, taker(&write.slot)?)))?;
        Some((found, writes.remove(position)?))
    }

    pub fn next_deadline(&self) -> Option<Instant> {
        self.writes.lock().iter().map(|write| write.deadline).min()
    }

    /// Reports the loss, and refuses the writes that waited for the device.
    pub async fn lose(&self, slot: &Slot, cause: String) {
        slot.report_lost(cause).await;
        self.refuse_hopeless_writes();
    }

    pub fn refuse_hopeless_writes(&self) {
        let mut writes = self.writes.lock();
        for write in std::mem::take(&mut *writes) {
            match refusal(&write) {
                Some(reason) => write.refuse(reason),
                None => writes.push_back(write),
            }
        }
    }
}

fn refusal(write: &Pending) -> Option<String> {
    write.hindrance().or_else(|| {
        let health = write.slot.health();
        let cause = health.last_error.as_ref().map_or("", |(_, cause)| cause);
        (health.state == DeviceState::Lost)
            .then(|| format!("{} is lost, so the write was not sent. {cause}", health.device))
    })
}
