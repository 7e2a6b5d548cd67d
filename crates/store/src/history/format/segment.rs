//! A segment: the chunks and roll-ups of some of one block's tags, in a SQLite file that is written once.
//!
//! Its one table is keyed by the tag's id times 2^32, plus the chunk's position, or plus 2^32 - 1 for the
//! tag's roll-ups.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};

use model::{Sample, TagId};
use rusqlite::{Connection, OpenFlags};

use super::rollup::{self, Rollup};
use super::{blank, chunk};
use crate::database::immutable_uri;
use crate::directory::SEGMENTS_DIR;

const ROLLUPS: u32 = u32::MAX;

/// Small pages, since SQLite leaves about half of one unused for each chunk. Until the catalogue lists the
/// file, a crash may leave anything in it, so it needs no journal.
const SCHEMA: &str = "PRAGMA page_size = 1024; PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF;
    PRAGMA locking_mode = EXCLUSIVE; PRAGMA cache_size = 256; BEGIN;
    PRAGMA application_id = 0x50577367; PRAGMA user_version = 1;
    CREATE TABLE parts (key INTEGER PRIMARY KEY, data BLOB NOT NULL);";

/// Within the data directory.
pub fn name(id: i64) -> String {
    format!("{SEGMENTS_DIR}/{id:08}.db")
}

pub fn path(dir: &Path, id: i64) -> PathBuf {
    dir.join(name(id))
}

fn key(tag: TagId, position: u32) -> i64 {
    i64::from(tag.0) << 32 | i64::from(position)
}

pub struct Writer {
    id: i64,
    file: File,
    connection: Connection,
}

impl Writer {
    /// Replaces what a crash may have left under this id.
    pub fn create(dir: &Path, id: i64) -> io::Result<Self> {
        let path = path(dir, id);
        let _ = fs::remove_file(&path);
        let file = File::options().write(true).create_new(true).mode(0o600).open(&path)?;
        let connection = Connection::open(path).map_err(io::Error::other)?;
        connection.execute_batch(SCHEMA).map_err(io::Error::other)?;
        Ok(Self { id, file, connection })
    }

    pub fn put_chunk(&self, tag: TagId, position: u32, stored: &[u8]) -> io::Result<()> {
        let insert = self.connection.prepare_cached("INSERT INTO parts VALUES (?, ?)");
        insert
            .and_then(|mut insert| insert.execute((key(tag, position), stored)))
            .map(drop)
            .map_err(io::Error::other)
    }

    pub fn put_rollups(&self, tag: TagId, rollups: &[Rollup]) -> io::Result<()> {
        self.put_chunk(tag, ROLLUPS, &rollup::encode(self.id, tag, rollups))
    }

    /// Syncs the file, and gives its size.
    pub fn finish(self) -> io::Result<u64> {
        self.connection.execute_batch("COMMIT").map_err(io::Error::other)?;
        self.file.sync_all()?;
        Ok(self.file.metadata()?.len())
    }
}

pub struct Reader {
    id: i64,
    connection: Connection,
}

impl Reader {
    /// An error says nothing about the file's contents.
    pub fn open(dir: &Path, id: i64) -> io::Result<Self> {
        let (path, flags) = (path(dir, id), OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI);
        match Connection::open_with_flags(immutable_uri(&path, true), flags | OpenFlags::SQLITE_OPEN_NO_MUTEX)
        {
            Ok(connection) => {
                // Lets the rest of a file be read whose end is cut off.
                let _ = connection.execute_batch("PRAGMA writable_schema = ON");
                Ok(Self { id, connection })
            }
            // The system's own error says more.
            Err(error) => Err(File::open(path).err().unwrap_or_else(|| io::Error::other(error))),
        }
    }

    pub fn id(&self) -> i64 {
        self.id
    }

    pub fn part<T>(&self, tag: TagId, position: u32, read: impl FnOnce(&[u8]) -> Option<T>) -> Option<T> {
        let mut select = self.connection.prepare_cached("SELECT data FROM parts WHERE key = ?").ok()?;
        select.query_row([key(tag, position)], |row| Ok(read(row.get_ref(0)?.as_blob()?))).ok()?
    }

    /// Oldest first. Here and below, `None` stands for damage.
    pub fn rollups(&self, tag: TagId) -> Option<Vec<Rollup>> {
        self.part(tag, ROLLUPS, |stored| rollup::decode(self.id, tag, stored))
    }

    pub fn stored_chunk(&self, tag: TagId, position: u32) -> Option<Vec<u8>> {
        self.part(tag, position, |stored| chunk::is_intact(tag, stored).then(|| stored.into()))
    }

    pub fn samples(&self, tag: TagId, position: u32, rollup: &Rollup) -> Option<Vec<Sample>> {
        if rollup.is_whole() {
            return Some(rollup.outline.clone());
        }
        let samples = self.part(tag, position, |stored| chunk::decode(tag, stored))?;
        (samples.len() == rollup.samples && samples[0].time == rollup.first_time()).then_some(samples)
    }

    /// Works lost roll-ups out again from the chunks. Nothing tells what came between two chunks that are not
    /// neighbours, or after the last, so a blank stands there.
    pub fn salvage(&self, tag: TagId) -> Vec<(u32, Rollup)> {
        let sql = "SELECT key, data FROM parts WHERE key >= ? AND key < ?";
        let read = |row: &rusqlite::Row<'_>| {
            let position = row.get::<_, i64>(0)? as u32;
            Ok(chunk::decode(tag, row.get_ref(1)?.as_blob()?).map(|samples| (position, Rollup::of(&samples))))
        };
        let found: rusqlite::Result<Vec<_>> = self.connection.prepare(sql).and_then(|mut select| {
            Ok(select
                .query_map([key(tag, 0), key(tag, ROLLUPS)], read)?
                .map_while(Result::ok)
                .flatten()
                .collect())
        });
        let mut found = found.unwrap_or_default();
        let ends = found.chunk_by(|a, b| a.0 + 1 == b.0).map(|neighbours| &neighbours[neighbours.len() - 1]);
        let blanks: Vec<_> =
            ends.map(|(at, last)| (at + 1, Rollup::of(&[blank(tag, last.last().time)]))).collect();
        found.extend(blanks);
        found
    }
}
