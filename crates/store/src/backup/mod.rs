//! Backing a data directory up while its host runs, restoring it, and checking either.
//!
//! A backup is a directory like the host's own, with a manifest. No host runs on one that has a manifest.

mod manifest;
mod restore;
mod take;
mod verify;

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use model::{StorageError, Timestamp};

use crate::directory::{self, SEGMENTS_DIR};
use manifest::{Content, Manifest};
pub use restore::restore;
pub use take::back_up;
pub use verify::{Soundness, verify};

/// Is told how many bytes are done, of how many.
pub type Progress<'p> = &'p mut dyn FnMut(u64, u64);

#[derive(Debug)]
pub struct Copied {
    /// When the backup was made.
    pub time: Timestamp,
    pub files: usize,
    pub bytes: u64,
    /// A sentence for each segment that is damaged or missing.
    pub warnings: Vec<String>,
}

/// A directory that is being filled. Unless it is finished, it is emptied again.
struct Target {
    dir: PathBuf,
    is_finished: bool,
}

impl Target {
    fn begin(dir: &Path, cure: &str) -> Result<Self, StorageError> {
        // The root of a disk of its own is as good as empty.
        let is_used = dir.read_dir().is_ok_and(|mut entries| {
            entries.any(|entry| !entry.is_ok_and(|entry| entry.file_name() == LOST_AND_FOUND))
        });
        if is_used || dir.is_file() {
            return Err(StorageError(format!(
                "{} is not an empty directory, and nothing is overwritten. {cure}",
                dir.display()
            )));
        }
        directory::make(dir).map_err(|error| failed(dir, &error))?;
        let target = Self { dir: dir.into(), is_finished: false };
        Manifest::unfinished().write(dir)?;
        directory::make(&dir.join(SEGMENTS_DIR)).map_err(|error| failed(dir, &error))?;
        Ok(target)
    }

    fn create(&self, name: &str) -> io::Result<File> {
        let path = self.dir.join(name);
        path.parent().map_or(Ok(()), directory::make)?;
        File::options().write(true).create_new(true).mode(0o600).open(path)
    }

    /// `None` if `from` has no such file.
    fn copy(&self, from: &Path, name: &str) -> Result<Option<Content>, StorageError> {
        let source = match File::open(from.join(name)) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            opened => opened.map_err(|error| failed(&from.join(name), &error))?,
        };
        let copied = self.create(name).and_then(|file| {
            Content::pass(source, &file).and_then(|content| file.sync_all().map(|()| content))
        });
        let told = |error| {
            StorageError(format!(
                "{} could not be copied to {}: {error}.",
                from.join(name).display(),
                self.dir.display()
            ))
        };
        copied.map(Some).map_err(told)
    }

    fn sync_folders<'n>(&self, names: impl Iterator<Item = &'n String>) -> Result<(), StorageError> {
        let folders: std::collections::BTreeSet<_> =
            names.flat_map(|name| Path::new(name).ancestors().skip(1)).collect();
        let synced = folders.into_iter().try_for_each(|folder| File::open(self.dir.join(folder))?.sync_all());
        synced.map_err(|error| failed(&self.dir, &error))
    }
}

impl Drop for Target {
    fn drop(&mut self) {
        let entries =
            (!self.is_finished).then(|| self.dir.read_dir().ok()).flatten().into_iter().flatten().flatten();
        for path in entries.filter(|entry| entry.file_name() != LOST_AND_FOUND).map(|entry| entry.path()) {
            let _ = fs::remove_file(&path).or_else(|_| fs::remove_dir_all(&path));
        }
    }
}

const LOST_AND_FOUND: &str = "lost+found";

fn failed(path: &Path, error: &io::Error) -> StorageError {
    if directory::is_full(error) {
        StorageError(directory::full(path))
    } else {
        directory::unusable_file(path, error)
    }
}

fn is_segment(name: &str) -> bool {
    Path::new(name).starts_with(SEGMENTS_DIR)
}
