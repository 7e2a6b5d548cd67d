//! The thread that stores commands, alarms and events. All that waits in a lane shares one sync.
//!
//! Commands have a lane of their own, so that a flood of alarms holds them up for one short transaction.

use std::collections::{BTreeMap, VecDeque};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use model::{
    Admission, AlarmChange, Command, Event, Hold, Intent, Journal, JournalQuery, Settlement, StorageError,
    TagId, Tally, Ticket, Timestamp, Verdict,
};
use parking_lot::{Condvar, Mutex};
use rusqlite::Connection;

use super::{Need, StateFile, WriteError, alarms, commands, journal, kept};
use crate::background::spawn;

const MAX_BULK: usize = 250_000;
const BULK_PER_TRANSACTION: usize = 512;
const BULK_RETRY: Duration = Duration::from_secs(1);
const CATCH_UP_PATIENCE: Duration = Duration::from_secs(2);
const UPKEEP_INTERVAL: Duration = Duration::from_secs(10);

#[derive(Debug, Clone, PartialEq)]
pub enum Receipt {
    Admitted(Ticket, Admission),
    Settled(Ticket),
}

enum Job {
    Intend(Box<Intent>),
    Settle(Settlement),
    Forget(Hold),
    Alarm(AlarmChange),
    Note(Event),
    Tallies(TagId, Vec<Tally>),
}

#[derive(Default)]
struct Queue {
    /// The engine bounds these: one for each command under way, and for each hold.
    urgent: Vec<Job>,
    /// These wait in memory while the disk refuses them.
    bulk: VecDeque<Job>,
    /// The newest of each tag. They fill up the room that `bulk` leaves in a transaction.
    tallies: BTreeMap<TagId, Vec<Tally>>,
    /// How many jobs of `bulk` are stored, and how many the writer has in hand.
    stored: usize,
    in_hand: usize,
    is_refused: bool,
    stopping: bool,
}

/// The way in to the writer. No call waits for the disk, but for reading the journal.
pub struct Ledger {
    state: Arc<StateFile>,
    queue: Mutex<Queue>,
    has_work: Condvar,
    has_stored: Condvar,
}

impl Ledger {
    pub fn intend(&self, intent: Box<Intent>) {
        self.change(|queue| queue.urgent.push(Job::Intend(intent)));
    }

    pub fn settle(&self, mut settlement: Settlement) {
        if settlement.alarms.len() <= BULK_PER_TRANSACTION {
            return self.change(|queue| queue.urgent.push(Job::Settle(settlement)));
        }
        self.record(std::mem::take(&mut settlement.alarms));
        self.change(|queue| queue.bulk.push_back(Job::Settle(settlement)));
    }

    /// In the commands' lane, so that no later write to the tag is on disk while its hold still is.
    pub fn forget(&self, hold: Hold) {
        self.change(|queue| queue.urgent.push(Job::Forget(hold)));
    }

    pub fn keep_tallies(&self, tallies: Vec<(TagId, Vec<Tally>)>) {
        self.change(|queue| queue.tallies.extend(tallies));
    }

    pub fn record(&self, changes: impl IntoIterator<Item = AlarmChange>) {
        self.enqueue(changes.into_iter().map(Job::Alarm));
    }

    fn enqueue(&self, mut jobs: impl Iterator<Item = Job>) {
        self.change(|queue| queue.bulk.extend(jobs.by_ref().take(MAX_BULK.saturating_sub(queue.bulk.len()))));
        jobs.for_each(|job| log_unstored(&job));
    }

    fn change(&self, change: impl FnOnce(&mut Queue)) {
        change(&mut self.queue.lock());
        self.has_work.notify_one();
    }
}

impl Journal for Ledger {
    fn append(&self, event: Event) {
        self.enqueue([Job::Note(event)].into_iter());
    }

    fn catch_up(&self) {
        let mut queue = self.queue.lock();
        let goal = queue.stored + queue.in_hand + queue.bulk.len();
        let is_behind = |queue: &mut Queue| queue.stored < goal && !queue.is_refused && !queue.stopping;
        self.has_stored.wait_while_for(&mut queue, is_behind, CATCH_UP_PATIENCE);
    }

    fn events(&self, query: &JournalQuery) -> Result<Vec<(i64, Event)>, StorageError> {
        self.state.read(|connection| journal::select(connection, query))
    }
}

pub struct StateWriter {
    ledger: Arc<Ledger>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl StateWriter {
    pub fn start(
        state: Arc<StateFile>,
        deliver: impl Fn(Receipt) + Send + 'static,
        switched_over: Option<&Verdict>,
    ) -> Result<Self, StorageError> {
        state.write(Need::Essential, |connection| commands::settle_interrupted(connection, switched_over))?;
        let (queue, has_work, has_stored) = Default::default();
        let ledger = Arc::new(Ledger { state, queue, has_work, has_stored });
        let shared = ledger.clone();
        let thread = spawn("state", move || work(&shared, &deliver))?;
        Ok(Self { ledger, thread: Mutex::new(Some(thread)) })
    }

    pub fn ledger(&self) -> Arc<Ledger> {
        self.ledger.clone()
    }

    pub fn has_failed(&self) -> bool {
        self.thread.lock().as_ref().is_some_and(JoinHandle::is_finished)
    }

    pub fn close(&self) {
        self.ledger.change(|queue| queue.stopping = true);
        self.thread.lock().take().map(JoinHandle::join);
    }
}

impl Drop for StateWriter {
    fn drop(&mut self) {
        self.close();
    }
}

fn work(ledger: &Ledger, deliver: &dyn Fn(Receipt)) {
    let (state, started, started_at) = (&*ledger.state, Instant::now(), Timestamp::now());
    let mut next_upkeep = started + UPKEEP_INTERVAL;
    let mut bulk_retry = None::<Instant>;
    loop {
        let mut queue = ledger.queue.lock();
        let is_idle = |queue: &mut Queue| {
            !queue.stopping
                && queue.urgent.is_empty()
                && ((queue.bulk.is_empty() && queue.tallies.is_empty()) || bulk_retry.is_some())
        };
        ledger.has_work.wait_while_until(&mut queue, is_idle, bulk_retry.unwrap_or(next_upkeep));
        let (urgent, stopping) = (std::mem::take(&mut queue.urgent), queue.stopping);
        bulk_retry.take_if(|retry| stopping || *retry <= Instant::now());
        let count = if bulk_retry.is_some() { 0 } else { queue.bulk.len().min(BULK_PER_TRANSACTION) };
        let mut bulk: Vec<_> = queue.bulk.drain(..count).collect();
        let tallies =
            std::iter::from_fn(|| queue.tallies.pop_first()).map(|(tag, sums)| Job::Tallies(tag, sums));
        bulk.extend(tallies.take(if bulk_retry.is_some() { 0 } else { BULK_PER_TRANSACTION - count }));
        queue.in_hand = count;
        drop(queue);
        if stopping && urgent.is_empty() && bulk.is_empty() {
            return;
        }

        // Bulk goes first, so that the journal keeps the order of events unless there is a flood.
        match store(state, if stopping { Need::Essential } else { Need::Ordinary }, &bulk) {
            Ok(receipts) => receipts.into_iter().for_each(deliver),
            Err(_) if stopping => bulk.iter().for_each(log_unstored),
            Err(_) => {
                ledger.change(|queue| bulk.into_iter().rev().for_each(|job| queue.bulk.push_front(job)));
                bulk_retry = Some(Instant::now() + BULK_RETRY);
            }
        }
        let mut queue = ledger.queue.lock();
        (queue.in_hand, queue.is_refused) = (0, bulk_retry.is_some());
        queue.stored += if queue.is_refused { 0 } else { count };
        drop(queue);
        ledger.has_stored.notify_all();
        let receipts = store(state, Need::Essential, &urgent);
        receipts
            .unwrap_or_else(|error| {
                urgent.into_iter().filter_map(|job| give_up(ledger, job, &error)).collect()
            })
            .into_iter()
            .for_each(deliver);

        if Instant::now() >= next_upkeep {
            // A clock that steps forward must not make ids look a day old.
            let now = Timestamp::now().min(started_at + started.elapsed());
            let horizon = Timestamp(now.0 - Command::MEMORY.as_millis() as i64);
            // A failure here costs only space, and shows at the next write.
            let _ = state.write(Need::Ordinary, |connection| commands::forget_before(connection, horizon));
            state.database.space.refill_reserve();
            next_upkeep = Instant::now() + UPKEEP_INTERVAL;
        }
    }
}

fn store(state: &StateFile, need: Need, jobs: &[Job]) -> Result<Vec<Receipt>, WriteError> {
    if jobs.is_empty() {
        return Ok(Vec::new());
    }
    let started = Instant::now();
    let written = state.write(need, |connection| {
        jobs.iter().filter_map(|job| carry_out(connection, job).transpose()).collect()
    });
    if written.is_ok() {
        tracing::debug!("A transaction of {} took {:.1?}.", jobs.len(), started.elapsed());
    }
    // A command that got through on the reserve says nothing of the rest.
    if written.is_err() || need == Need::Ordinary {
        state.database.set_trouble(
            written.as_ref().err().map(|error| format!("The journal cannot be written. {}", error.cause)),
        );
    }
    written
}

fn carry_out(connection: &Connection, job: &Job) -> rusqlite::Result<Option<Receipt>> {
    match job {
        Job::Intend(intent) => {
            Ok(Some(Receipt::Admitted(intent.ticket, commands::admit(connection, intent)?)))
        }
        Job::Settle(Settlement { ticket, user, id, verdict, alarms }) => {
            commands::settle(connection, user, id.as_str(), verdict)?;
            alarms.iter().try_for_each(|change| alarms::record(connection, change))?;
            Ok(Some(Receipt::Settled(*ticket)))
        }
        Job::Forget(hold) => kept::forget(connection, hold).map(|()| None),
        Job::Alarm(change) => alarms::record(connection, change).map(|()| None),
        Job::Tallies(tag, tallies) => kept::keep_tallies(connection, *tag, tallies).map(|()| None),
        Job::Note(event) => journal::insert(connection, event).map(|()| None),
    }
}

fn give_up(ledger: &Ledger, job: Job, error: &WriteError) -> Option<Receipt> {
    let Job::Intend(intent) = &job else {
        // Its client is told after a grace, and the outcome is stored when the disk takes it.
        ledger.change(|queue| queue.bulk.push_back(job));
        return None;
    };
    // A repeat needs no write, and must not be called refused when the first was done.
    let recalled = commands::recall(&ledger.state.writer.lock(), intent);
    let failed = Admission::Failed {
        cause: error.cause.0.clone(),
        rolled_back: error.rolled_back && recalled.is_ok(),
    };
    let admission = recalled.ok().flatten().unwrap_or(failed);
    if let Admission::Failed { .. } = admission {
        let Command { action, target, value, user, .. } = &intent.command;
        let text = format!(
            "A command to {action} {:.100} could not be stored, and was not carried out.",
            value.to_string()
        );
        ledger.append(Event::new(intent.time, model::EventKind::Denied, target, text).by(Some(user)));
    }
    Some(Receipt::Admitted(intent.ticket, admission))
}

fn log_unstored(job: &Job) {
    let event = match job {
        Job::Note(event) => event,
        Job::Alarm(change) => &change.to_event(),
        Job::Settle(Settlement { user, id, verdict, .. }) => {
            return tracing::warn!(
                "Not in the journal: command {:?} of {user} is {}: {:?}",
                id.as_str(),
                verdict.outcome,
                verdict.reason
            );
        }
        Job::Intend(_) | Job::Forget(_) | Job::Tallies(..) => return,
    };
    let user = event.user.as_ref().map_or("the host", |user| user.as_str());
    tracing::warn!(
        "Not in the journal: {} {} {:?} by {user}: {:?}",
        event.time,
        event.kind,
        event.target,
        event.text
    );
}
