//! Compresses samples into batches, and appends them to the file.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use model::{Sample, StorageError, Timestamp};
use rusqlite::{Connection, Transaction, TransactionBehavior};

use super::Buffer;
use crate::commits::Commits;
use crate::history::Historian;
use crate::history::catalogue::last_key;
use crate::history::format::batch::{Batch, Place};
use crate::history::format::block_of;

/// Under a second, with time to spare for the sync.
pub const FLUSH_INTERVAL: Duration = Duration::from_millis(500);
/// How often a plant in which nothing changes notes that it is still being watched.
const IDLE_INTERVAL: Duration = Duration::from_secs(3);

/// The one connection that writes.
pub struct Appender {
    connection: Connection,
    commits: Arc<Commits>,
    stream: i64,
    sequence: i64,
    /// Up to when the span is known to be on disk.
    written_until: Option<Timestamp>,
}

impl Appender {
    pub fn new(connection: Connection, stream: i64, commits: Arc<Commits>) -> Self {
        Self { connection, commits, stream, sequence: 0, written_until: None }
    }

    pub fn connection(&self) -> &Connection {
        &self.connection
    }

    pub fn transaction<T>(
        &mut self,
        change: impl FnOnce(&Transaction) -> rusqlite::Result<T>,
    ) -> rusqlite::Result<T> {
        let transaction = self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = change(&transaction)?;
        transaction.commit()?;
        self.commits.note();
        Ok(result)
    }

    /// The number of the last batch.
    fn append(&mut self, batches: &[Encoded], source: Source) -> rusqlite::Result<i64> {
        let is_copy = matches!(source, Source::Copy(_));
        let (stream, first_sequence) = (self.stream, self.sequence);
        let last = self.transaction(|connection| {
            let mut last = last_key(connection, "batches")?;
            connection
                .prepare_cached("INSERT OR IGNORE INTO streams VALUES (NULL, ?, ?)")?
                .execute((stream, last))?;
            let mut insert =
                connection.prepare_cached("INSERT INTO batches VALUES (NULL, ?, ?, ?, ?, ?, ?, ?, ?)")?;
            let mut note = connection.prepare_cached(
                "INSERT INTO unsealed VALUES (?1, ?2, ?3, ?4)
                 ON CONFLICT DO UPDATE SET first_time = min(first_time, ?3), samples = samples + ?4",
            )?;
            for (sequence, Encoded { block, times, samples, data }) in (first_sequence..).zip(batches) {
                last = insert.insert((stream, sequence, block, times.0, times.1, data, samples, is_copy))?;
                // By its times, a copy from a node whose clock is off would always be due for sealing.
                let first_time = if is_copy { Timestamp::now().0 } else { times.0 };
                note.execute((block, last, first_time, samples))?;
            }
            let blocks = batches.iter().map(|batch| batch.block + 1).max().unwrap_or(0);
            connection.prepare_cached("UPDATE about SET blocks = ?1 WHERE blocks < ?1")?.execute([blocks])?;
            if let Source::Copy(note_cursor) = source {
                note_cursor(connection)?;
            } else if let Source::Span(span, until) = source {
                // A sample after its span's end would seem to hold through the next outage.
                let until = batches.iter().map(|batch| batch.times.1).fold(until.0, i64::max);
                let sql =
                    "INSERT INTO spans VALUES (?1, ?2, ?3) ON CONFLICT DO UPDATE SET until = max(until, ?3)";
                connection.prepare_cached(sql)?.execute((span, stream, until))?;
            }
            Ok(last)
        })?;
        self.sequence += batches.len() as i64;
        Ok(last)
    }
}

/// Where samples are from, with what is written in the same transaction.
#[derive(Clone, Copy)]
enum Source<'s> {
    /// This span, which is lengthened to this time.
    Span(i64, Timestamp),
    Late,
    Copy(&'s dyn Fn(&Connection) -> rusqlite::Result<()>),
}

struct Encoded {
    block: u32,
    times: (i64, i64),
    samples: i64,
    data: Vec<u8>,
}

fn encode<'s>(slabs: impl IntoIterator<Item = &'s [Sample]>) -> Vec<Encoded> {
    let mut batches = BTreeMap::new();
    for slab in slabs {
        for stretch in slab.chunk_by(|a, b| a.time == b.time && block_of(a.tag) == block_of(b.tag)) {
            let place = Place::of(block_of(stretch[0].tag), stretch[0].time);
            let batch = batches.entry(place).or_insert_with(|| Batch::new(place));
            stretch.iter().for_each(|sample| batch.push(sample));
        }
    }
    let encoded = |batch: Batch| Encoded {
        block: batch.place.block,
        times: batch.times(),
        samples: batch.samples(),
        data: batch.encode(),
    };
    batches.into_values().map(encoded).collect()
}

impl Historian {
    /// Writes what waits in the buffer. Unless it `is_last`, it does not always write that nothing happened.
    pub fn flush(&self, now: Timestamp, is_last: bool) {
        let (Ok(appender), Some(load)) = (&self.appender, self.buffer.load(now)) else { return };
        let is_idle = load.slabs.is_empty() && !self.buffer.is_losing() && !is_last;
        let is_recent = |until: Timestamp| until <= now && now.since(until) < IDLE_INTERVAL;
        if is_idle && appender.lock().written_until.is_some_and(is_recent) {
            return self.buffer.finish(None);
        }
        let slabs = load.slabs.iter().map(|slab| &slab[..]);
        let written =
            self.store(slabs, Source::Span(load.span, load.until), |buffer, last| buffer.finish(Some(last)));
        appender.lock().written_until = written.is_ok().then_some(load.until);
        let fate = if self.buffer.is_losing() { "is being lost" } else { "waits in memory" };
        self.database.set_trouble(written.err().map(|cause| format!("History {fate}. {cause}")));
    }

    /// For samples that take no part in the present span.
    pub fn store_late(&self, samples: &[Sample]) -> Result<(), StorageError> {
        self.store([samples], Source::Late, Buffer::note_batch)
    }

    pub fn store_copies(
        &self,
        samples: &[Sample],
        note_cursor: impl Fn(&Connection) -> rusqlite::Result<()>,
    ) -> Result<(), StorageError> {
        self.store([samples], Source::Copy(&note_cursor), Buffer::note_batch)
    }

    fn store<'s>(
        &self,
        slabs: impl IntoIterator<Item = &'s [Sample]>,
        source: Source,
        tell: impl FnOnce(&Buffer, i64),
    ) -> Result<(), StorageError> {
        self.require_room(0)?;
        let batches = encode(slabs);
        // Told under the lock, so that the buffer learns of batches in their order.
        let mut appender = self.appender()?;
        let last = appender.append(&batches, source).map_err(|error| self.database.explain(&error))?;
        tell(&self.buffer, last);
        Ok(())
    }
}
