//! The files of history. Each reaches the standby's disk before the row that lists it.

use std::collections::HashSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension, params_from_iter};

use super::files::{digest, receive_file, send_file};
use super::talk::{Cell, Failure, Line, Result, Row, Step, hear, say};
use super::touches::Touched;
use crate::directory::SEGMENTS_DIR;
use crate::history::segment_name;

pub const TABLE: &str = "segments";
/// What stays the same for as long as its file does. Two hosts that were apart may have given out the same id.
const IDENTITY: &str = "SELECT id, bytes, block, tags, first_time, last_time, samples FROM segments";

pub fn offer(dir: &Path, reader: &Connection, touched: &Touched, line: &mut dyn Line) -> Result<()> {
    let listed: rusqlite::Result<Vec<Row>> = match touched {
        None => reader.prepare(IDENTITY)?.query_map([], Cell::row)?.collect(),
        Some(keys) => keys.iter().filter_map(|key| identity(reader, key).transpose()).collect(),
    };
    let listed = listed?;
    if listed.is_empty() {
        return Ok(());
    }
    say(line, &Step::Segments(listed))?;
    // One at a time, each with the digest of a file that the standby has under that name.
    while let Some((id, had)) = hear::<Option<(i64, Option<[u8; 32]>)>>(line)? {
        let path = dir.join(segment_name(id));
        let file = File::open(&path).ok().filter(|_| had.is_none_or(|had| digest(&path).ok() != Some(had)));
        say(line, &file.is_some())?;
        file.map_or(Ok(()), |file| send_file(file, line))?;
    }
    Ok(())
}

fn identity(connection: &Connection, key: &[Cell]) -> rusqlite::Result<Option<Row>> {
    let mut select = connection.prepare_cached(&format!("{IDENTITY} WHERE id = ?"))?;
    select.query_row(params_from_iter(key), Cell::row).optional()
}

pub struct Shelving {
    dir: PathBuf,
    may_have_strays: bool,
}

impl Shelving {
    pub fn new(dir: &Path) -> Self {
        Self { dir: dir.into(), may_have_strays: true }
    }

    /// Gives the bytes of those that it lacked.
    pub fn fetch(
        &self,
        connection: &Connection,
        listed: &[Row],
        line: &mut dyn Line,
        tell: &dyn Fn(u64, u64),
    ) -> Result<u64> {
        let mut lacked = Vec::new();
        for row in listed {
            let &[Cell::Integer(id), Cell::Integer(bytes), ..] = &row[..] else {
                return Err(Failure::out_of_turn());
            };
            let has_file =
                self.dir.join(segment_name(id)).metadata().is_ok_and(|file| file.len() == bytes as u64);
            if !has_file || identity(connection, &row[..1]).ok().flatten().as_ref() != Some(row) {
                lacked.push((id, bytes as u64, has_file));
            }
        }
        let (mut done, total) = (0, lacked.iter().map(|(_, bytes, _)| bytes).sum());
        for (id, bytes, has_file) in lacked {
            let name = segment_name(id);
            say(line, &Some((id, has_file.then(|| digest(&self.dir.join(&name))).transpose()?)))?;
            if hear(line)? {
                receive_file(&self.dir, &name, line, &|came| tell(done + came, total))?;
            }
            done += bytes;
        }
        say(line, &None::<i64>)?;
        Ok(total)
    }

    /// Removes the files that are not listed, unless a backup is reading them.
    pub fn tidy(&mut self, connection: &Connection, has_changed: bool) -> Result<()> {
        self.may_have_strays |= has_changed;
        let folder = self.dir.join(SEGMENTS_DIR);
        let handle = if self.may_have_strays { File::open(&folder)? } else { return Ok(()) };
        if handle.try_lock().is_err() {
            return Ok(());
        }
        let mut select = connection.prepare_cached("SELECT id FROM segments")?;
        let listed: HashSet<i64> =
            select.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?;
        for entry in folder.read_dir()? {
            let entry = entry?;
            let id = entry.file_name().to_str().and_then(|name| name.strip_suffix(".db")?.parse().ok());
            if id.is_some_and(|id| !listed.contains(&id)) {
                fs::remove_file(entry.path())?;
            }
        }
        self.may_have_strays = false;
        Ok(())
    }
}
