//! What a host of a pair, or its witness, remembers of the lease. It is the host's own, and in no backup.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use model::StorageError;

use crate::directory;
use crate::lock::{DirectoryLock, LEASE_LOCK_FILE};

pub const LEASE_FILE: &str = "lease";
const FORMAT: &str = "plantward-lease-1";
const FILE_BYTES: usize = 256;

pub struct LeaseFile {
    dir: PathBuf,
    _lock: DirectoryLock,
}

impl LeaseFile {
    /// Keeps a second host out for as long as it lives, whatever else this one has open.
    pub fn open(dir: &Path) -> Result<Self, StorageError> {
        directory::create(dir)?;
        Ok(Self { dir: dir.into(), _lock: DirectoryLock::take_as(dir, LEASE_LOCK_FILE)? })
    }

    /// `parse` gets the words that were written.
    pub fn read<T>(&self, parse: impl FnOnce(&[&str]) -> Option<T>) -> Result<Option<T>, StorageError> {
        let path = self.dir.join(LEASE_FILE);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            read => read.map_err(|error| directory::unusable_file(&path, &error))?,
        };
        let text = String::from_utf8_lossy(&bytes);
        let words: Vec<_> = text.split_whitespace().collect();
        words.strip_prefix(&[FORMAT]).and_then(parse).map(Some).ok_or_else(|| {
            StorageError(format!(
                "{} is damaged, another node's, or from a newer Plantward. Without it the host starts as a blank one.",
                path.display()
            ))
        })
    }

    pub fn write(&self, words: &str) -> Result<(), StorageError> {
        let written = directory::overwrite(&self.dir, LEASE_FILE, &format!("{FORMAT} {words}"), FILE_BYTES);
        written.map_err(|error| directory::unusable(&self.dir, &error))
    }

    /// For a directory that a single host is about to change, after which the pair must not trust its record.
    pub fn forget(dir: &Path) -> Result<(), StorageError> {
        let removed = directory::or_missing(fs::remove_file(dir.join(LEASE_FILE)));
        removed.map_err(|error| directory::unusable(dir, &error))
    }
}
