//! The active host's side: it sends the rows that were touched, as one snapshot has them.

use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use model::StorageError;
use parking_lot::Mutex;
use rusqlite::{Connection, OptionalExtension, params_from_iter};

use super::tables::{JOURNAL, SEQUENCES, Schema, Table};
use super::talk::{CHUNK_BYTES, Cell, Change, Line, Prospect, Result, Step, hear, say};
use super::touches::{Touched, Touches};
use super::{Part, files, leftovers, segments};
use crate::commits::Commits;
use crate::database::Database;
use crate::history::{Historian, Hold};
use crate::state::StateFile;

/// Without a change, an empty round shows that both ends are there, and finds what the command line wrote.
const IDLE_ROUND: Duration = Duration::from_millis(500);
const IDLE_HISTORY_ROUND: Duration = Duration::from_secs(2);
/// All that the command line writes, besides the journal.
const ACCOUNTS: [&str; 4] = ["users", "tokens", "logins", "login_secrets"];

/// It goes on working after its store is closed, so that the last of that reaches the standby.
pub struct Original {
    state: Arc<StateFile>,
    history: Arc<Historian>,
    file_rounds: Commits,
    /// A part has one standby at a time.
    turns: [Mutex<()>; 3],
}

impl Original {
    pub(crate) fn new(state: Arc<StateFile>, history: Arc<Historian>) -> Self {
        Self { state, history, file_rounds: Commits::default(), turns: Default::default() }
    }

    /// Of all that is written so far. Never blocks.
    pub fn position(&self, part: Part) -> u64 {
        match part {
            Part::Files => self.file_rounds.position(),
            _ => self.database(part).commits.position(),
        }
    }

    /// False if the file is damaged, so that there is nothing to copy.
    pub fn has_history(&self) -> bool {
        self.history.is_recorded()
    }

    /// Has the files looked at now, and moves their position on.
    pub fn hurry_files(&self) {
        self.file_rounds.note();
    }

    /// Feeds the copy at the other end of `line` until that fails. `confirm` gets each position that it has synced.
    pub fn feed(&self, part: Part, line: &mut dyn Line, confirm: &dyn Fn(u64)) -> StorageError {
        let _turn = self.turns[part as usize].lock();
        let Err(failure) = match part {
            Part::Files => files::feed(self.state.database().space.dir(), &self.file_rounds, line, confirm),
            _ => {
                let ended = self.feed_rows(part, line, confirm);
                let _ = self.with_writer(part, |writer| Ok(Touches::forget(writer)?));
                ended
            }
        };
        failure.explain(self.database(part))
    }

    fn database(&self, part: Part) -> &Database {
        if part == Part::History { self.history.database() } else { self.state.database() }
    }

    fn with_writer<T>(&self, part: Part, work: impl FnOnce(&Connection) -> Result<T>) -> Result<T> {
        if part == Part::History { self.history.with_writer(work)? } else { self.state.with_writer(work) }
    }

    fn feed_rows(&self, part: Part, line: &mut dyn Line, confirm: &dyn Fn(u64)) -> Result<Infallible> {
        let database = self.database(part);
        let (reader, dir) = (database.reader()?, database.space.dir());
        let (tables, bytes) = (Table::all(&reader)?, crate::history::used_bytes(&reader)?);
        say(line, &Prospect { schema: Schema::of(&reader)?, bytes })?;
        let mut journal_end =
            if part == Part::State { leftovers::adopt(&self.state, &reader, line)? } else { 0 };
        let touches = self.with_writer(part, |writer| Ok(Touches::watch(writer, &tables)?))?;
        let mut outside_version = None;
        loop {
            let hold = (part == Part::History).then(|| Hold::take(dir)).transpose()?;
            // No transaction of the host's comes between what was touched and the snapshot.
            let (position, mut touched, version) = self.with_writer(part, |writer| {
                let version: i64 = writer.pragma_query_value(None, "data_version", |row| row.get(0))?;
                reader.execute_batch("BEGIN")?;
                // The first read fixes the snapshot.
                reader.pragma_query_value(None, "schema_version", |_| Ok(()))?;
                Ok((database.commits.position(), touches.take(), version))
            })?;
            let has_outside_changes = outside_version.replace(version) != Some(version);
            for (table, touched) in tables.iter().zip(&mut touched) {
                touched.take_if(|_| has_outside_changes && ACCOUNTS.contains(&&*table.name));
                if part == Part::History && table.name == segments::TABLE {
                    segments::offer(dir, &reader, touched, line)?;
                }
            }
            drop(hold);
            Round { reader: &reader, line, changes: Vec::new(), bytes: 0, is_empty: true }.send(
                &tables,
                touched,
                &mut journal_end,
            )?;
            reader.execute_batch("COMMIT")?;
            say(line, &Step::End(position))?;
            confirm(hear::<u64>(line)?.min(position));
            database
                .commits
                .await_beyond(position, if part == Part::State { IDLE_ROUND } else { IDLE_HISTORY_ROUND });
        }
    }
}

struct Round<'r> {
    reader: &'r Connection,
    line: &'r mut dyn Line,
    changes: Vec<Change>,
    bytes: usize,
    is_empty: bool,
}

impl Round<'_> {
    fn send(mut self, tables: &[Table], touched: Vec<Touched>, journal_end: &mut i64) -> Result<()> {
        for (table, touched) in tables.iter().zip(touched) {
            match touched {
                _ if table.name == JOURNAL => {
                    let mut select =
                        self.reader.prepare_cached("SELECT coalesce(max(rowid), 0) FROM journal")?;
                    let sent = std::mem::replace(journal_end, select.query_row([], |row| row.get(0))?);
                    if touched.is_none() || sent != *journal_end {
                        self.put_all(table, Some(sent))?;
                    }
                }
                _ if table.name == SEQUENCES && !self.is_empty => self.put_all(table, None)?,
                None => self.put_all(table, None)?,
                Some(keys) if keys.is_empty() => {}
                Some(keys) => {
                    self.push(Change::Table(table.name.clone()))?;
                    let mut select = self.reader.prepare_cached(&table.select(&table.by_key()))?;
                    for key in keys {
                        let row = select.query_row(params_from_iter(&key), Cell::row).optional()?;
                        self.push(row.map_or(Change::Remove(key), Change::Put))?;
                    }
                }
            }
        }
        self.flush()
    }

    fn put_all(&mut self, table: &Table, above: Option<i64>) -> Result<()> {
        self.push(Change::Table(table.name.clone()))?;
        self.push(Change::Clear(above))?;
        let mut select =
            self.reader.prepare_cached(&table.select(above.map_or("", |_| "WHERE rowid > ?")))?;
        select.query_map(params_from_iter(above), Cell::row)?.try_for_each(|row| self.push(Change::Put(row?)))
    }

    fn push(&mut self, change: Change) -> Result<()> {
        if let Change::Put(row) | Change::Remove(row) = &change {
            self.bytes += row.iter().map(Cell::size).sum::<usize>();
        }
        self.changes.push(change);
        self.is_empty = false;
        if self.bytes >= CHUNK_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        self.bytes = 0;
        let changes = std::mem::take(&mut self.changes);
        if changes.is_empty() { Ok(()) } else { say(self.line, &Step::Changes(changes)) }
    }
}
