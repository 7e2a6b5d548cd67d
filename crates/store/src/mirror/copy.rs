//! The standby's side: it applies each round in one transaction.

use std::convert::Infallible;
use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};

use rusqlite::{Connection, params_from_iter};

use super::segments::{self, Shelving};
use super::tables::{JOURNAL, Schema, Table};
use super::talk::{Cell, Change, Failure, Line, Prospect, Result, Step, hear, say};
use super::{FOLLOWING_FILE, Progress, apart, leftovers};
use crate::database::Database;
use crate::directory::{self, HISTORY_FILE, SEGMENTS_DIR};
use crate::state::{head_at, reseal};

const SEAL_INTERVAL: Duration = Duration::from_secs(1);
const PLANT_VERSIONS: &str = "plant_versions";

pub fn follow_state(
    dir: &Path,
    database: &Database,
    host: &str,
    line: &mut dyn Line,
    tell: &dyn Fn(Progress),
) -> Result<Infallible> {
    let following = File::create(dir.join(FOLLOWING_FILE))?;
    following.lock()?;
    let mut copy = Copy::begin(database, line)?;
    let note = apart::set_aside(dir)?;
    let keeps_journal = Schema::of(&copy.connection)?.agrees_on(&copy.prospect.schema, JOURNAL);
    let shared = leftovers::hand_over(&copy.connection, host, note, keeps_journal, line)?;
    // It holds before the first round and after it, so a crash between them looks like no tampering.
    let mut sealed = (head_at(&copy.connection, Some(shared))?, Instant::now());
    reseal(dir, sealed.0)?;
    loop {
        let changed = copy.round(line, None, tell)?;
        if sealed.1.elapsed() > SEAL_INTERVAL {
            let head = head_at(&copy.connection, None)?;
            if std::mem::replace(&mut sealed, (head, Instant::now())).0 != head {
                reseal(dir, head)?;
            }
        }
        tell(Progress::Synced(changed.iter().any(|table| table == PLANT_VERSIONS)));
    }
}

/// Call it once the state has had its first round, since that sets aside what would be overwritten.
pub fn follow_history(
    dir: &Path,
    database: &Database,
    line: &mut dyn Line,
    tell: &dyn Fn(Progress),
) -> Result<Infallible> {
    if !directory::has_data(dir, HISTORY_FILE) {
        database.open().map_err(model::StorageError::from)?;
    }
    directory::make(&dir.join(SEGMENTS_DIR))?;
    let (mut copy, mut shelving) = (Copy::begin(database, line)?, Shelving::new(dir));
    loop {
        let changed = copy.round(line, Some(&mut shelving), tell)?;
        shelving.tidy(&copy.connection, changed.iter().any(|table| table == segments::TABLE))?;
        tell(Progress::Synced(false));
    }
}

struct Copy {
    connection: Connection,
    prospect: Prospect,
    /// Empty until the first round.
    tables: Vec<Table>,
    /// It changes when another process writes.
    data_version: i64,
}

impl Copy {
    fn begin(database: &Database, line: &mut dyn Line) -> Result<Self> {
        let (prospect, connection) = (hear(line)?, database.connect_as_it_is()?);
        connection.set_prepared_statement_cache_capacity(128);
        Ok(Self { data_version: data_version(&connection)?, connection, prospect, tables: Vec::new() })
    }

    /// Gives the tables that it changed. After a failure, dropping the connection takes the round back.
    fn round(
        &mut self,
        line: &mut dyn Line,
        mut shelving: Option<&mut Shelving>,
        tell: &dyn Fn(Progress),
    ) -> Result<Vec<String>> {
        let (is_first, mut changed) = (self.tables.is_empty(), Vec::new());
        let (mut done, mut total) = (0, self.prospect.bytes);
        loop {
            match (hear(line)?, &mut shelving) {
                (Step::Segments(listed), Some(shelving)) => {
                    let rows = self.prospect.bytes;
                    done = shelving.fetch(&self.connection, &listed, line, &|done, of| {
                        is_first.then(|| tell(Progress::Filling(done, of + rows)));
                    })?;
                    total += done;
                }
                (Step::Segments(_), None) => return Err(Failure::out_of_turn()),
                (Step::Changes(changes), _) => {
                    self.open_transaction()?;
                    done += self.apply(changes, &mut changed)?;
                    is_first.then(|| tell(Progress::Filling(done.min(total), total)));
                }
                (Step::End(position), _) => {
                    if self.connection.is_autocommit() {
                        self.refuse_own_changes()?;
                    } else {
                        self.connection.execute_batch("COMMIT")?;
                    }
                    return say(line, &position).map(|()| changed);
                }
            }
        }
    }

    fn open_transaction(&mut self) -> Result<()> {
        if self.connection.is_autocommit() {
            self.connection.execute_batch("BEGIN IMMEDIATE")?;
            self.refuse_own_changes()?;
        }
        if self.tables.is_empty() {
            self.prospect.schema.impose(&self.connection)?;
            self.tables = Table::all(&self.connection)?;
        }
        Ok(())
    }

    /// The next connection hands them to the active host.
    fn refuse_own_changes(&self) -> Result<()> {
        let is_same = data_version(&self.connection)? == self.data_version;
        is_same.then_some(()).ok_or_else(|| Failure::Told("The copy was changed on this host.".into()))
    }

    /// Gives about how many bytes it wrote.
    fn apply(&self, changes: Vec<Change>, changed: &mut Vec<String>) -> Result<u64> {
        let (mut bytes, mut changes) = (0, changes.into_iter().peekable());
        while changes.peek().is_some() {
            if let Some(Change::Table(name)) = changes.next_if(|change| matches!(change, Change::Table(_))) {
                changed.push(name);
            }
            let table = self.tables.iter().find(|table| Some(&table.name) == changed.last());
            let table = table.ok_or_else(Failure::out_of_turn)?;
            let mut put = self.connection.prepare_cached(&table.replace())?;
            let mut remove = self.connection.prepare_cached(&table.delete(&table.by_key()))?;
            while let Some(change) = changes.next_if(|change| !matches!(change, Change::Table(_))) {
                match change {
                    Change::Put(row) => {
                        bytes += row.iter().map(Cell::size).sum::<usize>() as u64;
                        put.execute(params_from_iter(row))?
                    }
                    Change::Remove(key) => remove.execute(params_from_iter(key))?,
                    Change::Clear(above) => {
                        let sql = table.delete(above.map_or("", |_| "WHERE rowid > ?"));
                        self.connection.prepare_cached(&sql)?.execute(params_from_iter(above))?
                    }
                    Change::Table(_) => 0,
                };
            }
        }
        Ok(bytes)
    }
}

fn data_version(connection: &Connection) -> rusqlite::Result<i64> {
    connection.pragma_query_value(None, "data_version", |row| row.get(0))
}
