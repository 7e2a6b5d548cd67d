//! The data directory itself, and the lock that keeps a second host out of it.

use std::fs::{self, DirBuilder, File, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::{DirBuilderExt, OpenOptionsExt};
use std::path::Path;

use model::StorageError;

pub const STATE_FILE: &str = "state.db";
pub const HISTORY_FILE: &str = "history.db";
/// All that a replica of a bft node stores, apart from its key.
pub const REPLICA_DIR: &str = "replica";
pub const SEGMENTS_DIR: &str = "history";
pub const MANIFEST_FILE: &str = "backup.json";
pub const KEY_FILE: &str = "host.key";
pub const PULSE_FILE: &str = "pulse";
pub const SEAL_FILE: &str = "journal.seal";

/// For a directory that is to be changed, which a backup is not.
pub fn create(dir: &Path) -> Result<(), StorageError> {
    if dir.join(MANIFEST_FILE).exists() {
        return Err(StorageError(format!(
            "{} is a backup, or a copy that was never finished. Make a data directory from a backup with plantward restore.",
            dir.display()
        )));
    }
    make(dir).map_err(|error| unusable(dir, &error))
}

pub fn make(dir: &Path) -> io::Result<()> {
    DirBuilder::new().recursive(true).mode(0o700).create(dir)
}

pub fn has_data(dir: &Path, file: &str) -> bool {
    dir.join(file).metadata().is_ok_and(|file| file.len() > 0)
}

/// Makes or replaces a private file in one step, so that a crash leaves none half written.
pub fn put(dir: &Path, name: &str, text: &str) -> io::Result<()> {
    let draft = dir.join(format!("{name}.new"));
    let _ = fs::remove_file(&draft);
    let mut file = File::options().write(true).create_new(true).mode(0o600).open(&draft)?;
    file.write_all(text.as_bytes())?;
    file.sync_all()?;
    fs::rename(draft, dir.join(name))?;
    File::open(dir)?.sync_all()
}

/// A full disk still answers.
pub fn take_pulse(dir: &Path) -> Result<(), StorageError> {
    let file =
        File::options().write(true).create(true).truncate(false).mode(0o600).open(dir.join(PULSE_FILE));
    match file.and_then(|mut file| file.write_all(b"\n").and_then(|()| file.sync_data())) {
        Err(error) if ![io::ErrorKind::StorageFull, io::ErrorKind::QuotaExceeded].contains(&error.kind()) => {
            Err(unusable(dir, &error))
        }
        _ => Ok(()),
    }
}

pub fn unusable_file(path: &Path, error: &io::Error) -> StorageError {
    StorageError(format!(
        "{} cannot be used: {error}. Check the disk, and the file's owner and permissions.",
        path.display()
    ))
}

pub fn unusable(dir: &Path, error: &io::Error) -> StorageError {
    StorageError(match error.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => full(dir),
        io::ErrorKind::AlreadyExists => {
            format!("{} is not a directory. Name a data directory with --data.", dir.display())
        }
        _ => {
            format!("The data directory {} cannot be used: {error}. Name another with --data.", dir.display())
        }
    })
}

pub fn full(dir: &Path) -> String {
    format!("The disk that holds {} is full. Free some space on it.", dir.display())
}

/// The system lets go of it when the process ends, however that happens.
pub struct DirectoryLock {
    file: File,
}

impl DirectoryLock {
    pub fn take(dir: &Path) -> Result<Self, StorageError> {
        Self::take_as(dir, "lock")
    }

    pub fn release(&self) {
        let _ = self.file.unlock();
    }

    pub fn take_as(dir: &Path, file: &str) -> Result<Self, StorageError> {
        let mut options = File::options();
        let opened = options.read(true).append(true).create(true).mode(0o600).open(dir.join(file));
        let mut file = opened.map_err(|error| unusable(dir, &error))?;
        match file.try_lock() {
            Ok(()) => {
                // Only a hint for the message below, so a full disk may leave it out.
                let _ = file.set_len(0).and_then(|()| write!(file, "{}", std::process::id()));
                Ok(Self { file })
            }
            Err(TryLockError::WouldBlock) => {
                let holder = io::read_to_string(file.take(10)).ok().and_then(|text| text.parse::<u32>().ok());
                Err(StorageError(format!(
                    "The data directory {} is in use by a host that is already running{}. \
                     Stop that one, or name another directory with --data.",
                    dir.display(),
                    holder.map(|process| format!(" (process {process})")).unwrap_or_default(),
                )))
            }
            Err(TryLockError::Error(error)) => Err(unusable(dir, &error)),
        }
    }
}
