//! Makes each report when its period has ended, saves it and mails it.
//!
//! `calendar` is pure. `shelf` owns the files, and `worker` and `post` run on the scheduler's one thread.

mod calendar;
mod index;
mod office;
mod post;
mod requests;
mod shelf;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use model::{Reporter, Revision, Timestamp};

use office::Office;
pub use office::Surroundings;
use worker::Worker;

/// It also paces the mail, and the making up of missed periods.
const ROUND: Duration = Duration::from_secs(1);

pub struct Scheduler {
    office: Arc<Office>,
    /// Dropping it ends the thread after its round.
    alive: mpsc::Sender<()>,
    thread: JoinHandle<()>,
}

impl Scheduler {
    pub fn start(surroundings: Surroundings, revision: Arc<Revision>) -> std::io::Result<Self> {
        let fence = surroundings.fence.clone();
        let office = Arc::new(Office::new(surroundings, revision));
        let (mut worker, (alive, ended)) = (Worker::new(office.clone()), mpsc::channel());
        let thread = std::thread::Builder::new().name("reports".into()).spawn(move || {
            loop {
                if fence.is_open() {
                    worker.round(Timestamp::now(), Instant::now());
                }
                if ended.recv_timeout(ROUND) != Err(RecvTimeoutError::Timeout) {
                    return;
                }
            }
        })?;
        Ok(Self { office, alive, thread })
    }

    pub fn configure(&self, revision: Arc<Revision>) {
        *self.office.revision.lock() = revision;
    }

    pub fn reporter(&self) -> Arc<dyn Reporter> {
        self.office.clone()
    }

    /// A sentence while a report is not made or not delivered. Never blocks.
    pub fn trouble(&self) -> Option<String> {
        if self.thread.is_finished() {
            return Some("Reports have failed. The log says why. Restart the host.".into());
        }
        let troubles = self.office.troubles.lock();
        let (report, trouble) = troubles.first_key_value()?;
        let more = if troubles.len() > 1 { " Other reports have trouble too." } else { "" };
        Some(format!("Report {report}: {trouble}{more}"))
    }

    /// The thread ends with the round that it is in.
    pub fn stop(self) -> JoinHandle<()> {
        drop(self.alive);
        self.thread
    }
}
