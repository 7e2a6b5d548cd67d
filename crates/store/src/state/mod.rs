//! `state.db`: all that is small and must never be lost. Every transaction is synced.

mod accounts;
mod alarms;
mod commands;
mod copies;
mod drawings;
mod encoding;
mod journal;
mod kept;
mod outbox;
mod plant_versions;
mod revisions;
mod runs;
mod seal;
mod secrets;
mod tag_ids;
mod trends;
mod writer;

use std::sync::Arc;

use model::StorageError;
use parking_lot::Mutex;
use rusqlite::{Connection, TransactionBehavior};

use crate::database::{Database, Format, is_busy};
use crate::directory::{self, HISTORY_FILE, STATE_FILE};
use crate::space::Space;
pub use accounts::{AccountBook, token_in};
pub use alarms::start_sweeper;
pub use drawings::DrawingTables;
pub use journal::chain::{Head, head_at, holds as holds_head};
pub use journal::{insert as append_event, select as select_events};
pub use kept::read_kept;
pub use outbox::OutboxTables;
pub use plant_versions::VersionTables;
pub use revisions::{RevisionWriter, difference, difference_from_stored, outline};
pub use runs::RunTables;
pub use seal::{Expected, Sealer, SignedHead, Verification, reseal, verify_journal};
pub use tag_ids::{
    ID_LIMIT, add_copies, add_data_tags, all_paths, ids_of_strangers, newest_ids, path_of, revise,
};
pub use trends::TrendTable;
pub use writer::{Ledger, Receipt, StateWriter};

// An upgraded standby checks logins against its copy in the active host's older format. So the accounts must stay
// readable without any migration that is added here.
const FORMAT: Format = Format {
    file: STATE_FILE,
    application_id: i32::from_be_bytes(*b"PWst"),
    migrations: &[
        concat!(include_str!("schema-1.sql"), include_str!("outbox-1.sql")),
        include_str!("trends-2.sql"),
        include_str!("holds-3.sql"),
        include_str!("drawings-4.sql"),
        include_str!("engineering-5.sql"),
        include_str!("federation-6.sql"),
        include_str!("passes-7.sql"),
        include_str!("rights-8.sql"),
        include_str!("runs-9.sql"),
    ],
    checked: &["tags", "memory", "forces", "locks", "alarms", "users", "tokens", "logins", "unsettled"],
    shrinks: false,
    cure: "Nothing has been removed. Restore the data directory from a backup, or move it away to start afresh.",
};

pub fn database(space: Arc<Space>) -> Database {
    Database::new(&FORMAT, space)
}

pub struct StateFile {
    database: Database,
    writer: Mutex<Connection>,
    /// Held from finding the next tag id until it is stored.
    giving_ids: Mutex<()>,
}

/// Whether a write may use the reserve when the disk is full.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Essential,
    Ordinary,
}

struct WriteError {
    cause: StorageError,
    /// False if the transaction may have reached the disk all the same.
    rolled_back: bool,
}

impl From<WriteError> for StorageError {
    fn from(error: WriteError) -> Self {
        error.cause
    }
}

impl StateFile {
    pub fn open(space: Arc<Space>) -> Result<Self, StorageError> {
        let has_data = |file| directory::has_data(space.dir(), file);
        // Starting afresh would forget forces and command ids without a word.
        if has_data(HISTORY_FILE) && !has_data(STATE_FILE) {
            return Err(StorageError(format!(
                "The data directory is damaged: {} is missing or empty, although there is history beside it. {}",
                space.dir().join(STATE_FILE).display(),
                FORMAT.cure,
            )));
        }
        let database = database(space);
        Ok(Self { writer: Mutex::new(database.open()?), giving_ids: Mutex::default(), database })
    }

    /// Of a standby's copy, which nothing may write through this.
    pub fn visit(space: Arc<Space>) -> Result<Self, StorageError> {
        let database = database(space);
        let connection = database.connect_as_it_is()?;
        connection.pragma_update(None, "query_only", true).map_err(|error| database.explain(&error))?;
        Ok(Self { writer: Mutex::new(connection), giving_ids: Mutex::default(), database })
    }

    pub fn database(&self) -> &Database {
        &self.database
    }

    /// Between two transactions.
    pub fn with_writer<T>(&self, work: impl FnOnce(&Connection) -> T) -> T {
        work(&self.writer.lock())
    }

    pub fn write_ordinary<T>(
        &self,
        change: impl FnMut(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T, StorageError> {
        Ok(self.write(Need::Ordinary, change)?)
    }

    pub fn trouble(&self) -> Option<String> {
        self.database.trouble()
    }

    /// Reads on a connection of its own, so that a long read holds nobody up.
    pub fn read<T>(&self, read: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T, StorageError> {
        read(&self.database.reader()?).map_err(|error| self.database.explain(&error))
    }

    /// Runs `change` as one transaction, and again each time that room was made for it.
    fn write<T>(
        &self,
        need: Need,
        mut change: impl FnMut(&Connection) -> rusqlite::Result<T>,
    ) -> Result<T, WriteError> {
        let mut connection = self.writer.lock();
        let mut retries = 0;
        loop {
            let mut is_committing = false;
            let begun = connection.transaction_with_behavior(TransactionBehavior::Immediate);
            let error = match begun.and_then(|transaction| {
                let result = change(&transaction)?;
                is_committing = true;
                transaction.commit().map(|()| result)
            }) {
                Ok(result) => {
                    self.database.commits.note();
                    return Ok(result);
                }
                Err(error) => error,
            };
            let is_full = self.database.is_full(&error);
            let has_made_room = is_full
                && (retries == 0
                    || (need == Need::Essential && self.database.space.release_slice(retries - 1)));
            if !has_made_room {
                let rolled_back = !is_committing || is_full || is_busy(&error);
                return Err(WriteError { cause: self.database.explain(&error), rolled_back });
            }
            retries += 1;
            // After this the log is written from its start again, in space that it already holds.
            let _ = connection.execute_batch("PRAGMA wal_checkpoint(PASSIVE)");
        }
    }
}
