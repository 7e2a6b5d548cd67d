//! Making a backup.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::sync::Arc;

use model::{StorageError, Timestamp};

use super::{Content, Copied, LOST_AND_FOUND, Manifest, Progress, Target, failed};
use crate::database::Database;
use crate::directory::{HISTORY_FILE, MANIFEST_FILE, PULSE_FILE, SEGMENTS_DIR, STATE_FILE};
use crate::history::{self, Hold};
use crate::lease_file::LEASE_FILE;
use crate::lock::{LEASE_LOCK_FILE, LOCK_FILE};
use crate::mirror::{APART_DIR, FOLLOWING_FILE, UNSHARED_FILE};
use crate::space::{RESERVE_FILE, Space};
use crate::{Records, state};

const MAX_DEPTH: usize = 16;
/// Segments are copied by their catalogue, and the rest has no place in a restored directory.
const LEFT_OUT: &[&str] = &[
    APART_DIR,
    FOLLOWING_FILE,
    LEASE_FILE,
    LEASE_LOCK_FILE,
    LOCK_FILE,
    LOST_AND_FOUND,
    MANIFEST_FILE,
    PULSE_FILE,
    RESERVE_FILE,
    SEGMENTS_DIR,
    UNSHARED_FILE,
];

/// Segments that the backup `base` has too are linked to its files, and take no more room.
pub fn back_up(
    dir: &Path,
    to: &Path,
    base: Option<&Path>,
    progress: Progress,
) -> Result<Copied, StorageError> {
    Records::open(dir)?;
    let earlier = base.map(Manifest::read).transpose()?.map(|(_, files)| files).unwrap_or_default();
    if lies_within(to, dir) {
        return Err(StorageError(format!(
            "{} is inside the data directory. Name a place on another disk.",
            to.display()
        )));
    }
    let (mut target, _hold) = (Target::begin(to, "Name a new one.")?, Hold::take(dir)?);
    let (mut manifest, mut files) = (Manifest::unfinished(), BTreeMap::new());
    // In this order: the journal has all that its seal covers, and the state every id that history uses.
    // The second look finds what a file of the first has come to name meanwhile, such as a new report.
    for _ in 0..2 {
        for name in loose_files(dir, "", 0).map_err(|error| failed(dir, &error))? {
            if !files.contains_key(&name) {
                files.extend(target.copy(dir, &name)?.map(|content| (name, content)));
            }
        }
    }
    let space = Arc::new(Space::new(dir));
    for (name, database) in
        [(HISTORY_FILE, history::database(space.clone())), (STATE_FILE, state::database(space))]
    {
        files.insert(name.into(), snapshot(&database, &target, name)?);
    }

    let segments = history::database(Arc::new(Space::new(to))).inspect(history::segments)?;
    let (total, mut done, mut warnings) = (segments.iter().map(|segment| segment.bytes).sum(), 0, Vec::new());
    for segment in segments {
        let name = history::segment_name(segment.id);
        let linked = base.zip(earlier.get(&name)).filter(|(base, content)| {
            let is_same = |dir: &Path| Content::of(&dir.join(&name)).is_ok_and(|found| found == **content);
            is_same(dir) && is_same(base) && fs::hard_link(base.join(&name), to.join(&name)).is_ok()
        });
        match linked.map_or_else(|| target.copy(dir, &name), |(_, content)| Ok(Some(content.clone())))? {
            Some(content) => drop(files.insert(name, content)),
            None => warnings.push(format!("{name} is missing from the data directory.")),
        }
        done += segment.bytes;
        progress(done, total);
    }
    target.sync_folders(files.keys())?;
    let bytes = files.values().map(|content| content.bytes).sum();
    let copied = Copied { time: Timestamp(manifest.time), files: files.len(), bytes, warnings };
    manifest.files = Some(files);
    manifest.write(to)?;
    target.is_finished = true;
    Ok(copied)
}

/// `path` need not be there yet.
fn lies_within(path: &Path, dir: &Path) -> bool {
    let path = std::path::absolute(path).unwrap_or_default();
    let existing = path.ancestors().find_map(|ancestor| ancestor.canonicalize().ok());
    existing.zip(dir.canonicalize().ok()).is_some_and(|(path, dir)| path.starts_with(dir))
}

/// All that is neither a database nor of use only to the running host.
fn loose_files(dir: &Path, folder: &str, depth: usize) -> io::Result<Vec<String>> {
    let mut names = Vec::new();
    for entry in dir.join(folder).read_dir()? {
        let own = entry?
            .file_name()
            .into_string()
            .map_err(|name| io::Error::other(format!("the name {name:?} is not UTF-8")))?;
        let name = format!("{folder}{own}");
        let is_database = [STATE_FILE, HISTORY_FILE]
            .iter()
            .any(|file| ["", "-wal", "-shm", "-journal"].iter().any(|end| name == format!("{file}{end}")));
        if is_database || LEFT_OUT.contains(&&*name) || name.ends_with(".new") {
            continue;
        }
        match dir.join(&name).metadata() {
            Ok(found) if found.is_dir() && depth == MAX_DEPTH => {
                return Err(io::Error::other(format!("{name} is over {MAX_DEPTH} folders deep")));
            }
            Ok(found) if found.is_dir() => names.extend(loose_files(dir, &format!("{name}/"), depth + 1)?),
            Ok(found) if found.is_file() => names.push(name),
            _ => {}
        }
    }
    Ok(names)
}

/// The database as it is at one moment.
fn snapshot(database: &Database, target: &Target, name: &str) -> Result<Content, StorageError> {
    let path = std::path::absolute(target.dir.join(name)).map_err(|error| failed(&target.dir, &error))?;
    let file = target.create(name).map_err(|error| failed(&path, &error))?;
    let uri = crate::database::immutable_uri(&path, false);
    let written = database.inspect(|connection| {
        let _ = file.set_len(0);
        match connection.execute("VACUUM INTO ?", [&uri]) {
            Err(error) if error.sqlite_error_code() == Some(rusqlite::ErrorCode::DiskFull) => {
                Ok(Err(io::ErrorKind::StorageFull.into()))
            }
            done => done.map(|_| Ok(())),
        }
    })?;
    written
        .and_then(|()| File::sync_all(&file))
        .and_then(|()| Content::of(&path))
        .map_err(|error| failed(&path, &error))
}
