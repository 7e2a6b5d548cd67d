//! Opening a versioned SQLite file, and putting its errors into words.

use std::fs::File;
use std::io::ErrorKind;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use model::StorageError;
use parking_lot::Mutex;
use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

use crate::commits::Commits;
use crate::directory;
use crate::space::Space;

const LOCK_PATIENCE: Duration = Duration::from_secs(3);

pub struct Format {
    pub file: &'static str,
    pub application_id: i32,
    /// Each takes the file from the version of its position to the next. A released one never changes.
    pub migrations: &'static [&'static str],
    /// Tables that are checked at each start: those that do not grow with time.
    pub checked: &'static [&'static str],
    /// Whether a new file can give free pages back to the disk.
    pub shrinks: bool,
    /// What to do about a damaged file.
    pub cure: &'static str,
}

pub enum OpenError {
    Newer(StorageError),
    Unusable(StorageError),
}

impl From<OpenError> for StorageError {
    fn from(error: OpenError) -> Self {
        let (OpenError::Newer(error) | OpenError::Unusable(error)) = error;
        error
    }
}

pub struct Database {
    format: &'static Format,
    pub space: Arc<Space>,
    pub commits: Arc<Commits>,
    trouble: Mutex<Option<String>>,
}

impl Database {
    pub fn new(format: &'static Format, space: Arc<Space>) -> Self {
        Self { format, space, commits: Arc::default(), trouble: Mutex::new(None) }
    }

    /// Creates, checks and migrates the file. A newer or foreign one is left as it is.
    pub fn open(&self) -> Result<Connection, OpenError> {
        // Made here so that it is private; SQLite gives its side files the same mode.
        if let Err(error) = File::options().write(true).create_new(true).mode(0o600).open(self.path())
            && error.kind() != ErrorKind::AlreadyExists
        {
            return Err(OpenError::Unusable(directory::unusable(self.space.dir(), &error)));
        }
        // Of two processes that switch a new file to WAL at once, one is told "busy" without a wait.
        let (mut busy_tries, mut slices) = (0..3, 0);
        loop {
            match self.try_open() {
                Ok(opened) => return opened,
                Err(error) if self.is_full(&error) && self.space.release_slice(slices) => slices += 1,
                Err(error) if is_busy(&error) && busy_tries.next().is_some() => {
                    std::thread::sleep(Duration::from_millis(50));
                }
                Err(error) => return Err(OpenError::Unusable(self.explain(&error))),
            }
        }
    }

    fn try_open(&self) -> rusqlite::Result<Result<Connection, OpenError>> {
        let mut connection = connect(self.path(), OpenFlags::SQLITE_OPEN_READ_WRITE)?;
        let (version, known) = match self.version(&connection)? {
            Ok(version) => (version, self.format.migrations.len() as u32),
            Err(refusal) => return Ok(Err(refusal)),
        };
        if version == 0 && self.format.shrinks {
            connection.execute_batch("PRAGMA auto_vacuum = INCREMENTAL")?;
        }
        connection.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
             PRAGMA journal_size_limit = 16777216;",
        )?;
        if version < known {
            self.migrate(&mut connection)?;
        }
        for table in self.format.checked {
            let finding: String =
                connection.query_row(&format!("PRAGMA quick_check({table})"), [], |row| row.get(0))?;
            if finding != "ok" {
                return Ok(Err(OpenError::Unusable(self.damaged(&format!("its table {table} is broken")))));
            }
        }
        Ok(Ok(connection))
    }

    /// The inner error refuses a newer or foreign file.
    fn version(&self, connection: &Connection) -> rusqlite::Result<Result<u32, OpenError>> {
        let (owner, version, is_blank): (i32, u32, bool) = connection.query_one(
            "SELECT application_id, user_version, NOT EXISTS (SELECT 1 FROM sqlite_schema)
             FROM pragma_application_id, pragma_user_version",
            [],
            |row| row.try_into(),
        )?;
        let known = self.format.migrations.len() as u32;
        if owner != self.format.application_id && !is_blank {
            return Ok(Err(OpenError::Unusable(self.damaged("it is another program's database"))));
        }
        if version > known {
            return Ok(Err(OpenError::Newer(StorageError(format!(
                "{} was written by a newer Plantward (format {version}; this one reads up to {known}). \
                 It is left as it is. Run the newer version.",
                self.path().display()
            )))));
        }
        Ok(Ok(version))
    }

    fn migrate(&self, connection: &mut Connection) -> rusqlite::Result<()> {
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        // Read again under the lock: another process may have got here first.
        let version: u32 = transaction.pragma_query_value(None, "user_version", |row| row.get(0))?;
        for (reached, migration) in (1u32..).zip(self.format.migrations).skip(version as usize) {
            transaction.execute_batch(migration)?;
            transaction.pragma_update(None, "user_version", reached)?;
        }
        transaction.pragma_update(None, "application_id", self.format.application_id)?;
        transaction.commit()
    }

    /// For a standby's copy, which is neither checked nor migrated, and whose rows come in any order.
    pub fn connect_as_it_is(&self) -> Result<Connection, StorageError> {
        let settings =
            "PRAGMA synchronous = FULL; PRAGMA foreign_keys = OFF; PRAGMA journal_size_limit = 16777216";
        let opened = connect(self.path(), OpenFlags::SQLITE_OPEN_READ_WRITE | OpenFlags::SQLITE_OPEN_URI)
            .and_then(|connection| {
                connection.pragma_update(None, "journal_mode", "WAL")?;
                connection.execute_batch(settings).map(|()| connection)
            });
        opened.map_err(|error| self.explain(&error))
    }

    pub fn is_newer(&self) -> bool {
        self.reader().is_ok_and(|reader| matches!(self.version(&reader), Ok(Err(OpenError::Newer(_)))))
    }

    pub fn reader(&self) -> Result<Connection, StorageError> {
        connect(self.path(), OpenFlags::SQLITE_OPEN_READ_ONLY).map_err(|error| self.explain(&error))
    }

    /// Reads without making or changing a file, whether or not a host runs. `read` may be run again.
    pub fn inspect<T>(&self, read: impl Fn(&Connection) -> rusqlite::Result<T>) -> Result<T, StorageError> {
        let path = self.path();
        let at_rest = || {
            let changed = path.metadata().and_then(|file| file.modified());
            let has_log = self.space.dir().join(format!("{}-wal", self.format.file)).exists();
            changed
                .map(|time| (!has_log).then_some(time))
                .map_err(|error| directory::unusable_file(&path, &error))
        };
        loop {
            // Even a reader makes the side files, unless it is told that nobody writes. That is checked after.
            let before = at_rest()?;
            let result = connect(
                immutable_uri(&path, before.is_some()),
                OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI,
            )
            .and_then(|connection| match self.version(&connection)? {
                Ok(_) => read(&connection).map(Ok),
                Err(refusal) => Ok(Err(refusal.into())),
            });
            if before.is_none() || at_rest()? == before {
                return result.map_err(|error| self.explain(&error))?;
            }
        }
    }

    /// Refuses a file that only a host could bring up to date.
    pub fn require_current(&self) -> Result<(), StorageError> {
        let version: usize = self.inspect(|connection| {
            connection.pragma_query_value(None, "user_version", |row| row.get::<_, u32>(0))
        })? as usize;
        (version == self.format.migrations.len()).then_some(()).ok_or_else(|| {
            StorageError(format!(
                "{} is from an older Plantward. Run this one on it once, which brings it up to date.",
                self.path().display()
            ))
        })
    }

    pub fn is_full(&self, error: &rusqlite::Error) -> bool {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => true,
            Some(ErrorCode::SystemIoFailure | ErrorCode::CannotOpen) => self.space.is_exhausted(),
            _ => false,
        }
    }

    pub fn explain(&self, error: &rusqlite::Error) -> StorageError {
        let path = self.path();
        match error.sqlite_error_code() {
            _ if self.is_full(error) => StorageError(directory::full(self.space.dir())),
            _ if is_busy(error) => StorageError(format!("Another program keeps {} locked.", path.display())),
            // Without a code, a stored value did not have the form in which it was written.
            Some(ErrorCode::DatabaseCorrupt | ErrorCode::NotADatabase | ErrorCode::Unknown) | None => {
                self.damaged(&error.to_string())
            }
            Some(_) => directory::unusable_file(&path, error),
        }
    }

    pub fn damaged(&self, finding: &str) -> StorageError {
        StorageError(format!("{} is damaged: {finding}. {}", self.path().display(), self.format.cure))
    }

    pub fn trouble(&self) -> Option<String> {
        self.trouble.lock().clone()
    }

    /// Logs each change once.
    pub fn set_trouble(&self, trouble: Option<String>) {
        if std::mem::replace(&mut *self.trouble.lock(), trouble.clone()) != trouble {
            match trouble {
                Some(text) => tracing::error!("{text}"),
                None => tracing::info!("{} is written as usual again.", self.path().display()),
            }
        }
    }

    fn path(&self) -> PathBuf {
        self.space.dir().join(self.format.file)
    }
}

fn connect(path: impl AsRef<Path>, mode: OpenFlags) -> rusqlite::Result<Connection> {
    let connection = Connection::open_with_flags(path, mode | OpenFlags::SQLITE_OPEN_NO_MUTEX)?;
    connection.busy_timeout(LOCK_PATIENCE)?;
    connection.pragma_update(None, "temp_store", "MEMORY")?;
    Ok(connection)
}

/// SQLite takes no lock on an immutable file, and makes no side files for it.
pub fn immutable_uri(path: &Path, is_immutable: bool) -> String {
    let escaped = hex::encode(path.as_os_str().as_encoded_bytes()).into_bytes();
    let escaped: String = escaped.chunks(2).flat_map(|pair| ['%', pair[0].into(), pair[1].into()]).collect();
    format!("file:{escaped}?immutable={is_immutable}")
}

pub fn is_busy(error: &rusqlite::Error) -> bool {
    error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy)
}

/// Reads a text column as a checked type.
pub fn parsed<T>(row: &rusqlite::Row<'_>, column: usize) -> rusqlite::Result<T>
where
    T: std::str::FromStr<Err: std::error::Error + Send + Sync + 'static>,
{
    row.get::<_, String>(column)?.parse().map_err(|error| unreadable(column, error))
}

pub fn unreadable(column: usize, error: impl std::error::Error + Send + Sync + 'static) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(column, rusqlite::types::Type::Text, Box::new(error))
}
