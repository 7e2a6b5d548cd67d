//! The locks that keep a second host out of a data directory.

use std::fs::{File, TryLockError};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

use model::StorageError;

use crate::directory::{REPLICA_DIR, unusable};

pub const LOCK_FILE: &str = "lock";
/// A host of a pair holds this one throughout, and the other only while it has a store or a mirror open.
pub const LEASE_LOCK_FILE: &str = "lease.lock";

/// The system lets go of it when the process ends, however that happens.
pub struct DirectoryLock {
    file: File,
}

impl DirectoryLock {
    pub fn take(dir: &Path) -> Result<Self, StorageError> {
        Self::take_as(dir, LOCK_FILE)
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

/// By a host of any kind. A replica takes its lock itself, in its own folder.
pub fn is_taken(dir: &Path) -> bool {
    let locks = [dir.join(LOCK_FILE), dir.join(LEASE_LOCK_FILE), dir.join(REPLICA_DIR).join(LOCK_FILE)];
    locks.iter().any(|lock| is_held(lock))
}

pub fn is_held(lock: &Path) -> bool {
    File::open(lock).is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
}
