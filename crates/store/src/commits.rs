//! How far a database has been written, so that a standby's round can wait for more.

use std::time::Duration;

use parking_lot::{Condvar, Mutex};

/// Counts a database's transactions.
#[derive(Default)]
pub struct Commits {
    position: Mutex<u64>,
    moved: Condvar,
}

impl Commits {
    /// Call it while the writer is still held.
    pub fn note(&self) {
        *self.position.lock() += 1;
        self.moved.notify_all();
    }

    pub fn position(&self) -> u64 {
        *self.position.lock()
    }

    pub fn await_beyond(&self, position: u64, patience: Duration) {
        self.moved.wait_while_for(&mut self.position.lock(), |reached| *reached <= position, patience);
    }
}
