//! A replica's two SQLite files. They are apart so that no block's sync waits behind a checkpoint.

use std::fs::{DirBuilder, File};
use std::os::unix::fs::DirBuilderExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc as blocking};

use bytes::Bytes;
use model::PlantFiles;
use rusqlite::{Connection, OptionalExtension};
use tokio::sync::mpsc;

use super::executor::Done;
use crate::block::Block;
use crate::key::{Digest, digest};
use crate::machine::Progress;
use crate::wire::{decode, encode};

const FORMAT: u32 = 1;
const BLOCKS: &str = "
    CREATE TABLE blocks (epoch INTEGER NOT NULL, view INTEGER NOT NULL, digest BLOB NOT NULL, block BLOB NOT NULL) STRICT;";
const CHECKPOINTS: &str = "
    CREATE TABLE checkpoints (height INTEGER PRIMARY KEY, epoch INTEGER NOT NULL, view INTEGER NOT NULL,
        plant TEXT NOT NULL, digest BLOB NOT NULL, state BLOB NOT NULL) STRICT;
    CREATE TABLE plants (hash TEXT NOT NULL UNIQUE, files BLOB NOT NULL) STRICT;";

/// Keeps other processes out for as long as it lives.
pub fn lock(dir: &Path) -> Result<File, String> {
    let make = || {
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(dir)
            .and_then(|()| File::create(dir.join("lock")))
    };
    let file = make().map_err(|error| format!("{} cannot be used: {error}.", dir.display()))?;
    file.try_lock().map_err(|_| format!("Another replica is using {}.", dir.display()))?;
    Ok(file)
}

fn unusable(path: &Path, clause: &str) -> String {
    let dir = path.parent().unwrap_or(path).display();
    format!(
        "{}: {clause}. Check the disk. If the other replicas are sound, remove {dir}, and this one fills itself anew.",
        path.display()
    )
}

fn open(path: &Path, schema: &str) -> Result<Connection, String> {
    let connect = || {
        let connection = Connection::open(path)?;
        let version = connection.query_one("PRAGMA user_version", [], |row| row.get::<_, u32>(0))?;
        if version <= FORMAT {
            connection.execute_batch(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 8388608;",
            )?;
        }
        if version == 0 {
            connection.execute_batch(&format!("BEGIN; {schema} PRAGMA user_version = {FORMAT}; COMMIT;"))?;
        }
        Ok((version <= FORMAT).then_some(connection))
    };
    let connection = connect().map_err(|error: rusqlite::Error| unusable(path, &error.to_string()))?;
    connection.ok_or_else(|| format!("{} is from a newer Plantward. It is left as it is.", path.display()))
}

pub enum Change {
    Add(Digest, Arc<Block>),
    Remove(Digest),
    /// All up to this epoch and view.
    Prune((u64, u64)),
}

/// It has a thread, and all changes that wait share one sync.
pub struct BlockFile(blocking::Sender<Change>);

impl BlockFile {
    /// Gives the blocks that it has. One that is damaged is fetched again when it is needed.
    pub fn open(dir: &Path, done: mpsc::UnboundedSender<Done>) -> Result<(Self, Vec<Block>), String> {
        let path = dir.join("blocks.db");
        let mut connection = open(&path, BLOCKS)?;
        let read = || -> rusqlite::Result<Vec<Option<Block>>> {
            let mut select = connection.prepare("SELECT block FROM blocks")?;
            select.query_map([], |row| Ok(decode(row.get_ref(0)?.as_blob()?)))?.collect()
        };
        let blocks = read().map_err(|error| unusable(&path, &error.to_string()))?;
        let (sender, changes) = blocking::channel();
        let work = move || {
            while let Ok(first) = changes.recv() {
                let stored = Self::apply(&mut connection, [first].into_iter().chain(changes.try_iter()));
                let _ = done.send(
                    stored
                        .map_or_else(|error| Done::Failed(unusable(&path, &error.to_string())), Done::Stored),
                );
            }
        };
        std::thread::Builder::new().name("blocks".into()).spawn(work).map_err(|error| error.to_string())?;
        Ok((Self(sender), blocks.into_iter().flatten().collect()))
    }

    pub fn change(&self, change: Change) {
        let _ = self.0.send(change);
    }

    fn apply(
        connection: &mut Connection,
        changes: impl Iterator<Item = Change>,
    ) -> rusqlite::Result<Vec<Digest>> {
        let (transaction, mut added) = (connection.transaction()?, Vec::new());
        for change in changes {
            match change {
                Change::Add(digest, block) => {
                    added.push(digest);
                    let row = (block.epoch.cast_signed(), block.view.cast_signed(), digest, encode(&block));
                    transaction.prepare_cached("INSERT INTO blocks VALUES (?, ?, ?, ?)")?.execute(row)
                }
                // It has no index, which would cost a page for each block. One that has lost is among the last.
                Change::Remove(digest) => transaction.execute(
                    "DELETE FROM blocks WHERE digest = ? AND rowid > (SELECT max(rowid) - 64 FROM blocks)",
                    [digest],
                ),
                Change::Prune((epoch, view)) => transaction.execute(
                    "DELETE FROM blocks WHERE (epoch, view) <= (?, ?)",
                    [epoch, view].map(u64::cast_signed),
                ),
            }?;
        }
        transaction.commit().map(|()| added)
    }
}

/// The last two checkpoints with their plants, and the last few plants besides.
pub struct CheckpointFile {
    path: PathBuf,
    connection: Connection,
}

/// Its height and digest, and the epoch and view of its block.
type Listed = (u64, Digest, (u64, u64));

impl CheckpointFile {
    pub fn open(dir: &Path) -> Result<Self, String> {
        let path = dir.join("checkpoints.db");
        Ok(Self { connection: open(&path, CHECKPOINTS)?, path })
    }

    pub fn unusable(&self, clause: &str) -> String {
        unusable(&self.path, clause)
    }

    fn with<T>(&self, work: impl FnOnce(&Connection) -> rusqlite::Result<T>) -> Result<T, String> {
        work(&self.connection).map_err(|error| self.unusable(&error.to_string()))
    }

    /// The oldest first.
    pub fn checkpoints(&self) -> Result<Vec<Listed>, String> {
        self.with(|connection| {
            let mut select =
                connection.prepare("SELECT height, digest, epoch, view FROM checkpoints ORDER BY height")?;
            let read = |row: &rusqlite::Row| {
                let number = |column| row.get(column).map(i64::cast_unsigned);
                Ok((number(0)?, row.get(1)?, (number(2)?, number(3)?)))
            };
            select.query_map([], read)?.collect()
        })
    }

    pub fn latest(&self) -> Result<Option<Bytes>, String> {
        let Some((height, ..)) = self.checkpoints()?.pop() else { return Ok(None) };
        self.checkpoint(height)
    }

    pub fn checkpoint(&self, height: u64) -> Result<Option<Bytes>, String> {
        let sql = "SELECT digest, state FROM checkpoints WHERE height = ?";
        let found: Option<(Digest, Vec<u8>)> = self.with(|connection| {
            connection.query_one(sql, [height.cast_signed()], |row| row.try_into()).optional()
        })?;
        let check = |(stored, state): (Digest, Vec<u8>)| (digest(&state) == stored).then(|| state.into());
        found.map(|found| check(found).ok_or_else(|| self.unusable("a checkpoint is damaged"))).transpose()
    }

    pub fn keep_checkpoint(&self, at: &Progress, digest: Digest, state: &[u8]) -> Result<(), String> {
        let [height, epoch, view] = [at.height, at.place.epoch.number, at.place.view].map(u64::cast_signed);
        self.with(|connection| {
            let transaction = connection.unchecked_transaction()?;
            transaction.execute(
                "DELETE FROM checkpoints WHERE height < (SELECT max(height) FROM checkpoints)",
                [],
            )?;
            transaction.execute(
                "REPLACE INTO checkpoints VALUES (?, ?, ?, ?, ?, ?)",
                (height, epoch, view, &at.hash, digest, state),
            )?;
            transaction.commit()
        })
    }

    pub fn forget_checkpoints(&self) -> Result<(), String> {
        self.with(|connection| connection.execute_batch("DELETE FROM checkpoints"))
    }

    pub fn plant(&self, hash: &str) -> Result<Option<PlantFiles>, String> {
        let read = |row: &rusqlite::Row| Ok(decode(row.get_ref(0)?.as_blob()?));
        self.with(|connection| {
            connection.query_one("SELECT files FROM plants WHERE hash = ?", [hash], read).optional()
        })
        .map(Option::flatten)
    }

    pub fn keep_plant(&self, hash: &str, files: &PlantFiles) -> Result<(), String> {
        self.with(|connection| {
            connection.execute("REPLACE INTO plants VALUES (?, ?)", (hash, encode(files)))?;
            connection.execute_batch(
                "DELETE FROM plants WHERE hash NOT IN (SELECT plant FROM checkpoints)
                    AND rowid NOT IN (SELECT rowid FROM plants ORDER BY rowid DESC LIMIT 8)",
            )
        })
    }
}
