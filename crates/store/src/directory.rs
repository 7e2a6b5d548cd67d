//! The data directory's files: their names, how they are written safely, and words for what goes wrong.

use std::fmt::Display;
use std::fs::{self, DirBuilder, File};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{DirBuilderExt, FileExt, OpenOptionsExt};
use std::path::{Component, Path};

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

/// Writes `line` over the file's last, padded to `bytes`. Within one sector, that needs no free space, and a crash
/// cannot tear it.
pub fn overwrite(dir: &Path, name: &str, line: &str, bytes: usize) -> io::Result<()> {
    let text = format!("{line:0$}\n", bytes - 1);
    match File::options().write(true).open(dir.join(name)) {
        Ok(file) if file.metadata()?.len() == text.len() as u64 => {
            file.write_all_at(text.as_bytes(), 0)?;
            file.sync_data()
        }
        _ => put(dir, name, &text),
    }
}

/// For what needs no doing if its file is not there.
pub fn or_missing(done: io::Result<()>) -> io::Result<()> {
    done.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// Whether a path that came from elsewhere leads only downward.
pub fn stays_inside(name: &str) -> bool {
    Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}

/// A full disk still answers.
pub fn take_pulse(dir: &Path) -> Result<(), StorageError> {
    let file =
        File::options().write(true).create(true).truncate(false).mode(0o600).open(dir.join(PULSE_FILE));
    match file.and_then(|mut file| file.write_all(b"\n").and_then(|()| file.sync_data())) {
        Err(error) if !is_full(&error) => Err(unusable(dir, &error)),
        _ => Ok(()),
    }
}

pub fn is_full(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::StorageFull | ErrorKind::QuotaExceeded)
}

pub fn unusable_file(path: &Path, error: &impl Display) -> StorageError {
    StorageError(format!(
        "{} cannot be used: {error}. Check the disk, and the file's owner and permissions.",
        path.display()
    ))
}

pub fn unusable(dir: &Path, error: &io::Error) -> StorageError {
    StorageError(match error.kind() {
        _ if is_full(error) => full(dir),
        ErrorKind::AlreadyExists => {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nothing_of_a_longer_file_is_left_after_an_overwrite() {
        let dir = tempfile::tempdir().unwrap();
        put(dir.path(), "file", "longer than eight bytes").unwrap();
        for (line, stored) in [("first", "first  \n"), ("next", "next   \n")] {
            overwrite(dir.path(), "file", line, 8).unwrap();
            assert_eq!(fs::read_to_string(dir.path().join("file")).unwrap(), stored);
        }
    }
}
