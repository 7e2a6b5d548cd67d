//! Sends history and the journal to external stores, and reads history back from one.
//!
//! Each forward has a thread that pulls from the store by cursor, so a slow or absent peer holds up nothing
//! and fills no memory. `worker` is that thread's loop; `postgres`, `remote` and `broker` are the protocols.

mod board;
mod broker;
mod link;
mod outside;
mod postgres;
mod read_back;
mod remote;
mod worker;

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use model::{Archive, Feed, ForwardStatus, Forwarder, History, Journal, Revision, Sample, TagId};
use parking_lot::Mutex;
use tokio::runtime::Handle;

use board::Board;
use link::Link;
use read_back::ReadBack;

const STOP_PATIENCE: Duration = Duration::from_secs(2);

/// What the host has stored.
#[derive(Clone)]
pub struct Records {
    pub feed: Arc<dyn Feed>,
    pub history: Arc<dyn History>,
    pub journal: Arc<dyn Journal>,
    pub present: Arc<Present>,
}

/// What these tags show now.
type Present = dyn Fn(&[TagId]) -> Vec<Sample> + Send + Sync;

/// A node's forwards. No call blocks.
pub struct Forwards {
    runtime: Handle,
    records: Records,
    running: Mutex<Vec<Running>>,
}

struct Running {
    link: Arc<Link>,
    board: Arc<Board>,
    /// `None` if it could not be started.
    thread: Option<JoinHandle<()>>,
}

impl Forwards {
    /// `runtime` drives the sockets.
    pub fn new(runtime: Handle, records: Records) -> Self {
        Self { runtime, records, running: Mutex::default() }
    }

    /// A forward whose settings are as before goes on undisturbed.
    pub fn configure(&self, revision: &Arc<Revision>) {
        let mut running = self.running.lock();
        let mut former = std::mem::take(&mut *running);
        for forward in &revision.forwards {
            let position = former.iter().position(|old| old.link.forward.name == forward.name);
            running.push(match position.map(|position| former.swap_remove(position)) {
                Some(same) if same.link.forward == *forward && same.is_alive() => {
                    same.link.switch_to(revision.clone());
                    same
                }
                changed => {
                    self.start(Link::new(forward.clone(), revision.clone(), self.runtime.clone()), changed)
                }
            });
        }
        former.iter().for_each(|removed| removed.link.stop());
    }

    fn start(&self, link: Link, former: Option<Running>) -> Running {
        let (link, records) = (Arc::new(link), self.records.clone());
        let board = Arc::new(Board::new(link.forward.clone(), records.journal.clone()));
        let former = former.inspect(|former| former.link.stop()).and_then(|former| former.thread);
        let (own_link, own_board) = (link.clone(), board.clone());
        let thread = std::thread::Builder::new().name("forward".into()).spawn(move || {
            // The two share one cursor.
            drop(former.map(JoinHandle::join));
            worker::run(&own_link, &records, &own_board);
        });
        let thread = thread.inspect_err(|error| tracing::error!("Forwarding did not start: {error}.")).ok();
        Running { link, board, thread }
    }

    /// The store that has `read_back`.
    pub fn archive(&self) -> Option<Arc<dyn Archive>> {
        let link = self.running.lock().iter().find(|running| running.link.forward.read_back)?.link.clone();
        Some(Arc::new(ReadBack::new(link)))
    }

    /// Sentences while a forward has failed for too long, or has lately lost samples.
    pub fn trouble(&self) -> Option<String> {
        let troubles: Vec<_> = self.running.lock().iter().filter_map(Running::trouble).collect();
        (!troubles.is_empty()).then(|| troubles.join(" "))
    }

    /// Until the next `configure`.
    pub fn suspend(&self) {
        self.running.lock().drain(..).for_each(|running| running.link.stop());
    }

    /// What is under way is cut short, and taken up again at the next start.
    pub async fn stop(&self) {
        let running = std::mem::take(&mut *self.running.lock());
        running.iter().for_each(|running| running.link.stop());
        let threads = running.into_iter().filter_map(|running| running.thread);
        let ended = self.runtime.spawn_blocking(|| threads.for_each(|thread| drop(thread.join())));
        let _ = tokio::time::timeout(STOP_PATIENCE, ended).await;
    }
}

impl Running {
    fn is_alive(&self) -> bool {
        self.thread.as_ref().is_some_and(|thread| !thread.is_finished())
    }

    fn trouble(&self) -> Option<String> {
        if self.is_alive() {
            return self.board.trouble();
        }
        let name = &self.link.forward.name;
        Some(format!("Forwarding to {name} has ended. The log says why. Reload the plant file."))
    }
}

impl Forwarder for Forwards {
    fn status(&self) -> Vec<ForwardStatus> {
        self.running.lock().iter().map(|running| running.board.status()).collect()
    }
}
