//! The active host's side of the mirror: it feeds the standby, and holds receipts back until that has them.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use cluster::pair::{Elector, Escort};
use model::{Admission, Monotonic};
use parking_lot::Mutex;
use store::{Line, Original, Part, Receipt};
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot, watch};
use transport::link::LinkStream;
use web::Live;

use super::super::federation::Sockets;
use super::channel::BlockingLine;
use super::memory::now;
use super::seat::Seat;

/// A standby that has ended no round for this long is left behind, even if no command waits for it.
const SILENCE: Duration = Duration::from_secs(2);
/// A feed that has been at the store for this long is held up by the disk here, and not by the standby.
const OWN_STALL: Duration = Duration::from_millis(700);
pub enum Held {
    Receipt(Receipt),
    Request(oneshot::Sender<()>),
    /// Only there to be waited for, so that a standby that is stuck is found out.
    Probe,
}

#[derive(Default)]
struct Feed {
    /// Dropping it ends the feed's thread.
    cut: Option<watch::Sender<()>>,
    /// Since when its thread has been at the store. `None` while it waits for the standby, and once it has ended.
    at_store: Arc<Mutex<Option<Monotonic>>>,
    /// The standby's run, the position that it has, and when it said so.
    confirmed: Option<(u64, u64, Monotonic)>,
    /// The position that was the newest then, while the standby lacks it.
    awaited: Option<(u64, Monotonic)>,
}

pub struct Feeding {
    /// Whether this store is the node's. Once it is not, it never is again, and what is held stays so.
    pub is_master: bool,
    pub original: Arc<Original>,
    receipts: mpsc::UnboundedSender<Receipt>,
    escort: Escort<Held>,
    feeds: [Feed; 3],
    /// These two are there while the engine runs.
    pub sockets: Option<Sockets>,
    pub live: Option<Arc<Live>>,
    /// True once the engine has stopped, and again false when the standby has its last values.
    pub owes_last_values: watch::Sender<bool>,
}

impl Feeding {
    pub fn new(is_master: bool, original: Original, receipts: mpsc::UnboundedSender<Receipt>) -> Self {
        let (escort, feeds, sockets, live, owes_last_values) = Default::default();
        Self {
            is_master,
            original: original.into(),
            receipts,
            escort,
            feeds,
            sockets,
            live,
            owes_last_values,
        }
    }

    pub fn is_serving(&self) -> bool {
        self.is_master && self.sockets.is_some()
    }

    pub fn hold(&mut self, now: Monotonic, held: Held) {
        match held {
            Held::Receipt(Receipt::Admitted(_, Admission::Failed { .. })) => self.pass(held),
            _ => self.escort.hold(now, self.original.position(Part::State), held),
        }
    }

    pub fn release(&mut self, now: Monotonic, elector: &mut Elector) {
        if elector.deed().is_none() {
            (self.is_master, self.feeds) = Default::default();
        } else if self.is_master && !self.is_stalled(now) {
            self.escort.release(now, elector).into_iter().for_each(|held| self.pass(held));
        }
    }

    /// The standby must then stay electable. It has all that was confirmed, and this host is about to lose the lease.
    fn is_stalled(&self, now: Monotonic) -> bool {
        let state = &self.feeds[Part::State as usize];
        state.confirmed.is_some() && state.at_store.lock().is_some_and(|since| now >= since + OWN_STALL)
    }

    fn pass(&self, held: Held) {
        match held {
            Held::Receipt(receipt) => drop(self.receipts.send(receipt)),
            Held::Request(waiting) => drop(waiting.send(())),
            Held::Probe => {}
        }
    }

    pub fn tick(&mut self, now: Monotonic, is_peer_lost: bool) {
        for (feed, part) in self.feeds.iter_mut().zip(Part::ALL) {
            let position = self.original.position(part);
            if feed.confirmed.is_some_and(|(_, has, _)| has < position) {
                feed.awaited.get_or_insert((position, now));
            }
        }
        let (is_stalled, state) = (self.is_stalled(now), &mut self.feeds[Part::State as usize]);
        state.confirmed.iter_mut().filter(|_| is_stalled).for_each(|(.., heard)| *heard = now);
        // A standby that only connects anew, as after a change of accounts beside it, stays current.
        let is_gone = is_peer_lost && state.cut.as_ref().is_none_or(watch::Sender::is_closed);
        if state.confirmed.take_if(|(.., heard)| is_gone || now >= *heard + SILENCE).is_some() {
            state.awaited = None;
            self.escort.lose_standby();
        } else if state.awaited.is_some() && self.escort.count() == 0 {
            self.hold(now, Held::Probe);
        }
    }

    fn confirm(&mut self, now: Monotonic, part: Part, run: u64, position: u64) {
        let feed = &mut self.feeds[part as usize];
        feed.confirmed = Some((run, position, now));
        feed.awaited.take_if(|(awaited, _)| *awaited <= position);
        // Until it has had all history once, taking over would lose the record.
        if part == Part::State
            && self.parts().all(|part| self.feeds[part as usize].confirmed.is_some_and(|(of, ..)| of == run))
        {
            self.escort.confirm(run, position);
        }
    }

    fn parts(&self) -> impl Iterator<Item = Part> {
        Part::ALL.into_iter().filter(|part| *part != Part::History || self.original.has_history())
    }

    /// How long the standby has lacked what it lacks. `None` while it does not follow.
    pub fn lag(&self, now: Monotonic) -> Option<Duration> {
        self.feeds[Part::State as usize].confirmed?;
        let oldest = self.feeds.iter().filter_map(|feed| feed.awaited).map(|(_, since)| since.0).min();
        Some(Duration::from_millis(now.0.saturating_sub(oldest.unwrap_or(now.0))))
    }

    pub fn has_given_all(&self) -> bool {
        let has_all = |part| {
            self.feeds[part as usize].confirmed.is_some_and(|(_, has, _)| has >= self.original.position(part))
        };
        self.parts().all(has_all)
    }
}

/// Notes when the feed is not waiting for the standby.
struct TimedLine {
    line: BlockingLine,
    at_store: Arc<Mutex<Option<Monotonic>>>,
}

impl TimedLine {
    fn wait<T>(&mut self, work: impl FnOnce(&mut BlockingLine) -> io::Result<T>) -> io::Result<T> {
        *self.at_store.lock() = None;
        work(&mut self.line).inspect(|_| *self.at_store.lock() = Some(now()))
    }
}

impl Line for TimedLine {
    fn send(&mut self, message: Vec<u8>) -> io::Result<()> {
        self.wait(|line| line.send(message))
    }

    fn receive(&mut self) -> io::Result<Vec<u8>> {
        self.wait(Line::receive)
    }
}

/// Takes the place of an earlier feed of that part.
pub fn feed(seat: Arc<Seat>, part: Part, run: u64, stream: LinkStream) {
    let ((cutter, cut), at_store) = (watch::channel(()), Arc::<Mutex<_>>::default());
    let original = seat.core().feeding.as_mut().map(|feeding| {
        let feed = &mut feeding.feeds[part as usize];
        (feed.cut, feed.at_store) = (Some(cutter), at_store.clone());
        feeding.original.clone()
    });
    let Some(original) = original else { return };
    let mut line = TimedLine { line: BlockingLine { stream, runtime: Handle::current(), cut }, at_store };
    let work = move || {
        let confirm = |position| {
            seat.act(|core, now| {
                let feeding =
                    core.feeding.as_mut().filter(|feeding| Arc::ptr_eq(&feeding.original, &original));
                feeding.into_iter().for_each(|feeding| feeding.confirm(now, part, run, position));
            });
        };
        let ended = original.feed(part, &mut line, &confirm);
        *line.at_store.lock() = None;
        tracing::debug!("The standby's feed of {part:?} has ended. {ended}");
    };
    if let Err(error) = std::thread::Builder::new().name("feed".into()).spawn(work) {
        tracing::error!("The standby cannot be fed: {error}.");
    }
}
