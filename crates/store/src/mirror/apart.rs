//! Keeps what a host recorded by itself, before the active host's data takes its place.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use model::{StorageError, Timestamp};

use super::talk::Result;
use crate::database::immutable_uri;
use crate::directory::{self, HISTORY_FILE, KEY_FILE, SEAL_FILE, SEGMENTS_DIR, STATE_FILE, or_missing};
use crate::space::Space;
use crate::{history, state};

pub const APART_DIR: &str = "apart";
/// It is there while the directory has more than a moment of data that no standby has.
pub const UNSHARED_FILE: &str = "unshared";
const KEPT: usize = 3;

pub fn note_unshared(dir: &Path, is_unshared: bool) -> Result<(), StorageError> {
    let noted = match (is_unshared, dir.join(UNSHARED_FILE).exists()) {
        (true, false) => directory::put(dir, UNSHARED_FILE, ""),
        (false, true) => fs::remove_file(dir.join(UNSHARED_FILE)),
        _ => Ok(()),
    };
    noted.map_err(|error| directory::unusable(dir, &error))
}

/// Makes a data directory of its own from it. Gives a sentence for the journal.
pub fn set_aside(dir: &Path) -> Result<Option<String>> {
    if !dir.join(UNSHARED_FILE).exists() || !directory::has_data(dir, HISTORY_FILE) {
        return Ok(note_unshared(dir, false).map(|()| None)?);
    }
    let (folder, space) = (std::path::absolute(dir.join(APART_DIR))?, Arc::new(Space::new(dir)));
    let (draft, to) =
        (folder.join("unfinished"), folder.join(Timestamp::now().to_string().replace(':', "-")));
    or_missing(fs::remove_dir_all(&draft))?;
    directory::make(&draft.join(SEGMENTS_DIR))?;
    for (name, database) in
        [(STATE_FILE, state::database(space.clone())), (HISTORY_FILE, history::database(space))]
    {
        let path = draft.join(name);
        database.connect_as_it_is()?.execute("VACUUM INTO ?", [immutable_uri(&path, false)])?;
        File::open(path)?.sync_all()?;
    }
    // A segment never changes, so a second name for it takes no room.
    for entry in dir.join(SEGMENTS_DIR).read_dir()? {
        let (from, to) =
            entry.map(|entry| (entry.path(), draft.join(SEGMENTS_DIR).join(entry.file_name())))?;
        fs::hard_link(&from, &to).or_else(|_| fs::copy(&from, &to).map(drop))?;
    }
    for name in [SEAL_FILE, KEY_FILE] {
        or_missing(fs::copy(dir.join(name), draft.join(name)).map(drop))?;
    }
    File::open(draft.join(SEGMENTS_DIR))?.sync_all()?;
    fs::rename(draft, &to)?;
    File::open(&folder)?.sync_all()?;
    note_unshared(dir, false)?;

    let mut all: Vec<_> =
        folder.read_dir()?.flatten().map(|entry| entry.path()).filter(|path| *path != to).collect();
    all.sort();
    all.iter().rev().skip(KEPT - 1).try_for_each(fs::remove_dir_all)?;
    let text = format!("It had data that the active host may lack. That is kept in {}.", to.display());
    tracing::warn!("{text}");
    Ok(Some(text))
}
