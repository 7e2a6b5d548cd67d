//! The folders of the data directory that are the node's and not the host's: reports, and the trust lists.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::time::{Duration, SystemTime};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::Progress;
use super::talk::{CHUNK_BYTES, Failure, Line, Result, hear, say};
use crate::commits::Commits;
use crate::directory;

const FOLDERS: [&str; 3] = ["reports", "opcua/clients/trusted", "opcua/servers/trusted"];
const ROUND: Duration = Duration::from_secs(1);
const DRAFT: &str = "copy.new";

/// Each file's length and time. The copy is given the original's time.
type Listing = BTreeMap<String, (u64, SystemTime)>;

#[derive(Serialize, Deserialize)]
enum Step {
    /// Its bytes follow.
    Put(String, SystemTime),
    Remove(String),
    End(u64),
}

pub fn feed(dir: &Path, rounds: &Commits, line: &mut dyn Line, confirm: &dyn Fn(u64)) -> Result<Infallible> {
    let mut theirs: Listing = hear(line)?;
    loop {
        let (position, ours) = (rounds.position(), list(dir));
        let mut changed: Vec<_> =
            ours.iter().filter(|(name, about)| theirs.get(*name) != Some(about)).collect();
        // An index names files, and so comes after them.
        changed.sort_by_key(|(name, _)| name.ends_with(".json"));
        for (name, (_, time)) in changed {
            if let Ok(file) = File::open(dir.join(name)) {
                say(line, &Step::Put(name.clone(), *time))?;
                send_file(file, line)?;
            }
        }
        for name in theirs.into_keys().filter(|name| !ours.contains_key(name)) {
            say(line, &Step::Remove(name))?;
        }
        say(line, &Step::End(position))?;
        confirm(hear::<u64>(line)?.min(position));
        theirs = ours;
        rounds.await_beyond(position, ROUND);
    }
}

pub fn follow(dir: &Path, line: &mut dyn Line, tell: &dyn Fn(Progress)) -> Result<Infallible> {
    say(line, &list(dir))?;
    loop {
        match hear(line)? {
            Step::Put(name, time) if is_shared(&name) => {
                receive_file(dir, &name, line, &drop)?.set_modified(time)?
            }
            Step::Remove(name) if is_shared(&name) => drop(fs::remove_file(dir.join(name))),
            Step::End(position) => say(line, &position).map(|()| tell(Progress::Synced(false)))?,
            _ => return Err(Failure::out_of_turn()),
        }
    }
}

fn is_shared(name: &str) -> bool {
    directory::stays_inside(name) && FOLDERS.iter().any(|folder| Path::new(name).starts_with(folder))
}

/// Two levels deep. What cannot be read is left out.
fn list(dir: &Path) -> Listing {
    let entries = |folder: &str| {
        let named = |entry: fs::DirEntry| {
            Some((format!("{folder}/{}", entry.file_name().to_str()?), entry.metadata().ok()?))
        };
        dir.join(folder).read_dir().into_iter().flatten().flatten().filter_map(named).collect::<Vec<_>>()
    };
    let top = FOLDERS.into_iter().flat_map(entries);
    let all = top.flat_map(|(name, about)| if about.is_dir() { entries(&name) } else { vec![(name, about)] });
    all.filter(|(_, about)| about.is_file())
        .filter_map(|(name, about)| Some((name, (about.len(), about.modified().ok()?))))
        .collect()
}

/// In pieces, of which the last is empty.
pub fn send_file(file: File, line: &mut dyn Line) -> Result<()> {
    loop {
        let mut piece = Vec::new();
        let length = (&file).take(CHUNK_BYTES as u64).read_to_end(&mut piece)?;
        line.send(piece)?;
        if length == 0 {
            return Ok(());
        }
    }
}

/// It gets its name once it is whole and synced.
pub fn receive_file(dir: &Path, name: &str, line: &mut dyn Line, tell: &dyn Fn(u64)) -> Result<File> {
    let path = dir.join(name);
    let (folder, mut came) = (path.parent().unwrap_or(dir), 0);
    directory::make(folder)?;
    let mut file =
        File::options().write(true).create(true).truncate(true).mode(0o600).open(folder.join(DRAFT))?;
    while let Some(piece) = Some(line.receive()?).filter(|piece| !piece.is_empty()) {
        file.write_all(&piece)?;
        came += piece.len() as u64;
        tell(came);
    }
    file.sync_all()?;
    fs::rename(folder.join(DRAFT), &path)?;
    File::open(folder)?.sync_all()?;
    Ok(file)
}

pub fn digest(path: &Path) -> io::Result<[u8; 32]> {
    let (mut file, mut hasher, mut piece) = (File::open(path)?, Sha256::new(), vec![0; 64 << 10]);
    while let length @ 1.. = file.read(&mut piece)? {
        hasher.update(&piece[..length]);
    }
    Ok(hasher.finalize().into())
}
