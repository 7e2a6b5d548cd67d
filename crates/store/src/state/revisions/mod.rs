//! The thread that journals how each revision differs from the one before.
//!
//! The one before is kept as an outline, in the same transaction as the records. So after a crash or a
//! full disk an edit is journalled at the next start, and never twice.

mod compare;
mod effects;
mod keys;
mod outline;

use std::collections::VecDeque;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use model::{Difference, Name, Revision, StorageError, Timestamp};
use parking_lot::{Condvar, Mutex};
use rusqlite::{Connection, OptionalExtension};

use super::{Need, StateFile, journal};
use crate::background::spawn;

const MAX_WAITING: usize = 8;
const RETRY: Duration = Duration::from_secs(10);

#[derive(Default)]
struct Waiting {
    /// Each with the time at which it came into force, and who loaded it.
    revisions: VecDeque<(Timestamp, Arc<Revision>, Option<Name>)>,
    stopping: bool,
}

pub struct RevisionWriter {
    shared: Arc<(Mutex<Waiting>, Condvar)>,
    thread: Mutex<Option<JoinHandle<()>>>,
}

impl RevisionWriter {
    pub fn start(state: Arc<StateFile>) -> Result<Self, StorageError> {
        let shared = Arc::<(Mutex<Waiting>, Condvar)>::default();
        let for_thread = shared.clone();
        let thread = spawn("revisions", move || work(&state, &for_thread.0, &for_thread.1))?;
        Ok(Self { shared, thread: Mutex::new(Some(thread)) })
    }

    pub fn note(&self, revision: Arc<Revision>, user: Option<Name>) {
        let revisions = &mut self.shared.0.lock().revisions;
        // The newest takes in the edits of the one that it replaces.
        revisions.truncate(MAX_WAITING - 1);
        revisions.push_back((Timestamp::now(), revision, user));
        self.shared.1.notify_one();
    }

    pub fn has_failed(&self) -> bool {
        self.thread.lock().as_ref().is_some_and(JoinHandle::is_finished)
    }

    pub fn close(&self) {
        self.shared.0.lock().stopping = true;
        self.shared.1.notify_one();
        self.thread.lock().take().map(JoinHandle::join);
    }
}

impl Drop for RevisionWriter {
    fn drop(&mut self) {
        self.close();
    }
}

fn work(state: &StateFile, waiting: &Mutex<Waiting>, changed: &Condvar) {
    let mut has_warned = false;
    loop {
        let mut guard = waiting.lock();
        changed.wait_while(&mut guard, |waiting| waiting.revisions.is_empty() && !waiting.stopping);
        let (Some((time, revision, user)), stopping) = (guard.revisions.front().cloned(), guard.stopping)
        else {
            return;
        };
        drop(guard);
        let recorded = record(state, time, &revision, user.as_ref());
        if let Err(error) = &recorded
            && !has_warned
        {
            tracing::warn!("The edits in revision {:.12} are not in the journal yet. {error}", revision.hash);
        }
        has_warned = recorded.is_err();
        match recorded {
            Ok(()) => drop(waiting.lock().revisions.pop_front()),
            Err(_) if stopping => return,
            Err(_) => drop(changed.wait_while_for(&mut waiting.lock(), |waiting| !waiting.stopping, RETRY)),
        }
    }
}

fn record(
    state: &StateFile,
    time: Timestamp,
    revision: &Revision,
    user: Option<&Name>,
) -> Result<(), StorageError> {
    let identity = (&revision.hash, revision.node.name.as_str());
    let before: Option<(String, Option<Vec<u8>>)> = state.read(|connection| {
        let sql = "SELECT hash, iif(hash = ? AND node = ?, NULL, outline) FROM revision";
        connection.query_row(sql, identity, |row| row.try_into()).optional()
    })?;
    let events = match before {
        Some((_, None)) => return Ok(()),
        Some((hash, Some(old))) => compare::events(time, (&hash, &old), revision),
        None => vec![compare::first(time, revision)],
    };
    let events: Vec<_> = events.into_iter().map(|event| event.by(user)).collect();
    let outline =
        outline::pack(revision).map_err(|error| StorageError(format!("Its outline failed: {error}.")))?;
    Ok(state.write(Need::Ordinary, |connection| {
        connection
            .execute("REPLACE INTO revision VALUES (1, ?, ?, ?)", (identity.0, identity.1, &outline))?;
        events.iter().try_for_each(|event| journal::insert(connection, event))
    })?)
}

pub fn difference(old: &Revision, new: &Revision) -> Difference {
    compare::between(outline::entries(old).map(Ok), new).unwrap_or_default()
}

/// A line for each node, device and other part of the plant, but not for its tags and what is made of them.
pub fn outline(revision: &Revision) -> impl Iterator<Item = String> {
    let parts = outline::entries(revision).filter(|entry| {
        use model::Subject::{Alarm, Instance, Recipe, Rule, Schedule, Tag};
        !matches!(entry.subject, Tag | Alarm | Instance | Recipe | Rule | Schedule)
    });
    parts.map(|entry| format!("{} {} {}", entry.subject, entry.name, entry.keys.table()))
}

/// From the revision that a host last loaded, if there is one and it can be read.
pub fn difference_from_stored(
    connection: &Connection,
    new: &Revision,
) -> rusqlite::Result<Option<Difference>> {
    let old: Option<Vec<u8>> =
        connection.query_row("SELECT outline FROM revision", [], |row| row.get(0)).optional()?;
    Ok(old.and_then(|old| outline::unpack(&old).and_then(|old| compare::between(old, new)).ok()))
}
