//! History: each tag's changes.
//!
//! They are appended to `history.db` in batches, and later regrouped by tag into segments, which are files in
//! `history/`. `history.db` lists those.

mod answers;
mod catalogue;
mod check;
mod copies;
mod damage;
mod feed;
mod format;
mod read;
mod threads;
mod upkeep;
mod write;

use std::io;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use model::{Archive, Revision, StorageError, Timestamp};
use parking_lot::{Mutex, MutexGuard};
use rusqlite::{Connection, Transaction};

use crate::database::{Database, Format, OpenError};
use crate::directory::{self, HISTORY_FILE, SEGMENTS_DIR};
use crate::space::Space;
pub use catalogue::used_bytes;
pub use check::{Hold, check_batches, check_segment, segments};
pub use damage::Damage;
use damage::DamageLog;
pub use feed::{HistoryFeed, node_reader};
use format::BLOCK_TAGS;
pub use format::segment::name as segment_name;
pub use threads::HistoryThreads;
use upkeep::{Rules, Upkeep};
pub use write::Recorder;
use write::{Appender, Buffer};

const FORMAT: Format = Format {
    file: HISTORY_FILE,
    application_id: i32::from_be_bytes(*b"PWhi"),
    migrations: &[include_str!("schema-1.sql"), include_str!("schema-2.sql"), include_str!("schema-3.sql")],
    checked: &["spans", "unsealed", "about"],
    shrinks: true,
    cure: "Nothing has been removed. Stop the host, and restore a backup, or move the file and the folder history away.",
};

pub fn database(space: Arc<Space>) -> Database {
    Database::new(&FORMAT, space)
}

/// Merges are rare, so a read is seldom outdated even once.
const MAX_ATTEMPTS: usize = 50;

#[derive(Debug)]
enum Failure {
    /// A segment was merged or dropped meanwhile, so reading has to start again.
    Outdated,
    Database(rusqlite::Error),
    Segments(io::Error),
    Told(StorageError),
}

type Result<T, E = Failure> = std::result::Result<T, E>;

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Segments(error)
    }
}

impl From<StorageError> for Failure {
    fn from(error: StorageError) -> Self {
        Self::Told(error)
    }
}

pub struct Historian {
    database: Database,
    /// Why the file cannot be read.
    unusable: Option<StorageError>,
    /// Before the appender, since only a connection that writes clears the log away when it is the last to close.
    upkeep: Mutex<Upkeep>,
    appender: Result<Mutex<Appender>, StorageError>,
    pub buffer: Arc<Buffer>,
    /// An id above all that history held at the start.
    pub unused_id: u32,
    /// Nothing is sealed or dropped before there are some.
    rules: Mutex<Option<Arc<Rules>>>,
    /// Turned into rules off the engine's thread.
    revision: Mutex<Option<Arc<Revision>>>,
    upkeep_trouble: Mutex<Option<String>>,
    backfilling: Mutex<()>,
    pub archive: Mutex<Option<Arc<dyn Archive>>>,
    pub damage: DamageLog,
    is_closing: AtomicBool,
}

/// Where the file ended when it was opened.
#[derive(Default)]
struct Ends {
    span: i64,
    batch: i64,
    blocks: u32,
    clock: Option<i64>,
}

impl Historian {
    /// A damaged file is no error here: the plant is steered without history, under a warning.
    /// With `goes_on`, recording counts as unbroken since the last run.
    pub fn open(space: Arc<Space>, goes_on: bool) -> Result<Self, StorageError> {
        let database = database(space);
        let opened = match prepare(&database) {
            Err(OpenError::Newer(error)) => return Err(error),
            opened => opened.map_err(StorageError::from),
        };
        let stream = getrandom::u64()
            .map_err(|error| StorageError(format!("The system gave no random number: {error}.")))?;
        let (appender, ends) = match opened {
            Ok((connection, ends)) => (
                Ok(Mutex::new(Appender::new(connection, stream.cast_signed(), database.commits.clone()))),
                ends,
            ),
            Err(error) => (Err(error), Ends::default()),
        };
        let ends = Ends { span: (ends.span - i64::from(goes_on)).max(0), ..ends };
        let unusable = appender.as_ref().err().cloned();
        database.set_trouble(unusable.as_ref().map(|error| format!("History is not recorded. {error}")));
        Ok(Self { unusable, ..Self::new(database, appender, ends) })
    }

    /// For reading alone, whether or not a host runs.
    pub fn visit(space: Arc<Space>) -> Result<Self, StorageError> {
        let database = database(space);
        database.require_current()?;
        Ok(Self::new(
            database,
            Err(StorageError("History is open for reading only.".into())),
            Ends::default(),
        ))
    }

    /// How far the newest recording has reached the disk.
    pub fn recorded_until(&self) -> Result<Option<Timestamp>, StorageError> {
        let sql = "SELECT (SELECT until FROM spans ORDER BY id DESC LIMIT 1)";
        let until = self.database.inspect(|connection| connection.query_one(sql, [], |row| row.get(0)));
        until.map(|until: Option<i64>| until.map(Timestamp))
    }

    fn new(database: Database, appender: Result<Mutex<Appender>, StorageError>, ends: Ends) -> Self {
        Self {
            database,
            unusable: None,
            buffer: Arc::new(Buffer::new(ends.span + 1, ends.batch, appender.is_ok())),
            appender,
            unused_id: ends.blocks.saturating_mul(BLOCK_TAGS),
            rules: Mutex::default(),
            revision: Mutex::default(),
            upkeep: Mutex::new(Upkeep::new(ends.clock.map(Timestamp))),
            upkeep_trouble: Mutex::default(),
            backfilling: Mutex::default(),
            archive: Mutex::default(),
            damage: DamageLog::default(),
            is_closing: AtomicBool::new(false),
        }
    }

    /// Never blocks.
    pub fn configure(&self, revision: Arc<Revision>) {
        *self.revision.lock() = Some(revision);
    }

    pub fn is_recorded(&self) -> bool {
        self.appender.is_ok()
    }

    pub fn database(&self) -> &Database {
        &self.database
    }

    /// Between two transactions.
    pub fn with_writer<T>(&self, work: impl FnOnce(&Connection) -> T) -> Result<T, StorageError> {
        Ok(work(self.appender()?.connection()))
    }

    pub fn troubles(&self) -> [Option<String>; 2] {
        [self.database.trouble(), self.upkeep_trouble.lock().clone()]
    }

    fn rules(&self) -> Option<Arc<Rules>> {
        let mut rules = self.rules.lock();
        let revision = self.revision.lock().take();
        if let Some(revision) = revision {
            *rules = Some(Arc::new(Rules::of(&revision)));
        }
        rules.clone()
    }

    fn dir(&self) -> &Path {
        self.database.space.dir()
    }

    fn is_closing(&self) -> bool {
        self.is_closing.load(Ordering::Relaxed)
    }

    /// `read` sees the file at one moment, and may be run again.
    fn snapshot<T>(&self, read: impl Fn(&Connection) -> Result<T>) -> Result<T, StorageError> {
        self.unusable.clone().map_or(Ok(()), Err)?;
        let mut connection = self.database.reader()?;
        let attempts = std::iter::repeat_with(|| read(&*connection.transaction()?));
        let outcome = attempts.take(MAX_ATTEMPTS).find(|outcome| !matches!(outcome, Err(Failure::Outdated)));
        outcome.unwrap_or(Err(Failure::Outdated)).map_err(|error| self.explain(error))
    }

    /// Now, and not in a reader's snapshot.
    fn is_listed(&self, segment: i64) -> Result<bool> {
        Ok(self.database.reader()?.prepare("SELECT 1 FROM segments WHERE id = ?")?.exists([segment])?)
    }

    fn appender(&self) -> Result<MutexGuard<'_, Appender>, StorageError> {
        self.appender.as_ref().map(Mutex::lock).map_err(Clone::clone)
    }

    fn write<T>(&self, change: impl FnOnce(&Transaction) -> rusqlite::Result<T>) -> Result<T> {
        let mut appender = self.appender()?;
        let written = appender.transaction(change);
        // So that a flush that waits goes before the next job's transaction.
        MutexGuard::unlock_fair(appender);
        Ok(written?)
    }

    /// For small changes that make room, which a full disk must not stop.
    fn write_with_reserve<T>(&self, change: impl Fn(&Transaction) -> rusqlite::Result<T>) -> Result<T> {
        let mut retries = 0;
        loop {
            match self.write(&change) {
                Err(Failure::Database(error))
                    if self.database.is_full(&error)
                        && (retries == 0 || self.database.space.release_slice(retries - 1)) => {}
                written => return written,
            }
            retries += 1;
            // After this the log is written from its start again, in space that it already holds.
            let _ = self.appender()?.connection().execute_batch("PRAGMA wal_checkpoint(PASSIVE)");
        }
    }

    fn require_room(&self, bytes: u64) -> Result<(), StorageError> {
        let space = &self.database.space;
        space.has_room_for_history(bytes).then_some(()).ok_or_else(|| {
            let dir = space.dir().display();
            StorageError(format!("The disk that holds {dir} is full, or nearly. Free some space on it."))
        })
    }

    fn explain(&self, failure: Failure) -> StorageError {
        match failure {
            Failure::Outdated => StorageError("History kept changing while it was read. Try again.".into()),
            Failure::Database(error) => self.database.explain(&error),
            Failure::Segments(error) => directory::unusable_file(&self.dir().join(SEGMENTS_DIR), &error),
            Failure::Told(error) => error,
        }
    }
}

fn prepare(database: &Database) -> Result<(Connection, Ends), OpenError> {
    let (dir, folder) = (database.space.dir(), database.space.dir().join(SEGMENTS_DIR));
    // A new catalogue would give out the ids of the files that are there.
    if !directory::has_data(dir, HISTORY_FILE)
        && folder.read_dir().is_ok_and(|mut files| files.next().is_some())
    {
        return Err(OpenError::Unusable(
            database.damaged("it is missing or empty, although the folder history is not"),
        ));
    }
    let connection = database.open()?;
    directory::create(&folder).map_err(OpenError::Unusable)?;
    let sql = "SELECT coalesce((SELECT max(id) FROM spans), 0), blocks, clock FROM about";
    let ends = connection.query_one(sql, [], |row| row.try_into()).and_then(|(span, blocks, clock)| {
        Ok(Ends { span, batch: catalogue::last_key(&connection, "batches")?, blocks, clock })
    });
    Ok((connection, ends.map_err(|error| OpenError::Unusable(database.explain(&error)))?))
}
