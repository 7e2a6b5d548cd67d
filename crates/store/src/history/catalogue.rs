//! What `history.db` lists: segments, batches that are in none yet, and what retention dropped.

use model::{Sample, Span, TagId, Timestamp};
use rusqlite::{Connection, ErrorCode, OptionalExtension, Params, Result};

use super::format::batch::{self, Place};
use super::format::{TagSet, blank, rollup};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum State {
    Hasty = 0,
    Packed = 1,
    Damaged = 2,
}

#[derive(Debug, Clone)]
pub struct Segment {
    pub id: i64,
    pub block: u32,
    pub tags: TagSet,
    /// The times of its first and its last sample.
    pub span: Span,
    pub arrival: i64,
    pub owner: String,
    pub bytes: u64,
    pub samples: u64,
    pub state: State,
}

impl Segment {
    /// `rest` is the query from `WHERE` on.
    pub fn list(connection: &Connection, rest: &str, values: impl Params) -> Result<Vec<Self>> {
        let mut select = connection.prepare_cached(&format!("SELECT * FROM segments {rest}"))?;
        let rows = select.query_map(values, |row| {
            let (id, block, tags, first, last, arrival, owner, bytes, samples, state): (
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                i64,
                i64,
                u8,
            ) = row.try_into()?;
            let state = *[State::Hasty, State::Packed].get(usize::from(state)).unwrap_or(&State::Damaged);
            let (tags, span) = (TagSet(tags), (Timestamp(first), Timestamp(last)));
            Ok(Self {
                id,
                block,
                tags,
                span,
                arrival,
                owner,
                bytes: bytes as u64,
                samples: samples as u64,
                state,
            })
        })?;
        rows.collect()
    }

    pub fn insert(&self, connection: &Connection) -> Result<()> {
        let Self { id, block, tags, span: (first, last), arrival, owner, bytes, samples, state } = self;
        let row = (
            id,
            block,
            tags.0,
            first.0,
            last.0,
            arrival,
            owner,
            *bytes as i64,
            *samples as i64,
            *state as u8,
        );
        connection
            .prepare_cached("INSERT INTO segments VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?
            .execute(row)
            .map(drop)
    }

    /// Takes it off the list. Its file is removed later.
    pub fn doom(&self, connection: &Connection) -> Result<()> {
        connection.prepare_cached("DELETE FROM segments WHERE id = ?")?.execute([self.id])?;
        connection.prepare_cached("REPLACE INTO doomed VALUES (?)")?.execute([self.id]).map(drop)
    }
}

/// The highest key that the table has ever had.
pub fn last_key(connection: &Connection, table: &str) -> Result<i64> {
    let mut select = connection.prepare_cached("SELECT seq FROM sqlite_sequence WHERE name = ?")?;
    Ok(select.query_row([table], |row| row.get(0)).optional()?.unwrap_or(0))
}

/// The bytes of `history.db` that are in use.
pub fn used_bytes(connection: &Connection) -> Result<u64> {
    let sql = "SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size";
    connection.query_one(sql, [], |row| row.get(0)).map(i64::cast_unsigned)
}

#[derive(Debug, Clone, Copy)]
pub struct StoredBatch {
    pub number: i64,
    pub block: u32,
    pub span: Span,
    pub samples: usize,
}

impl StoredBatch {
    /// The block's batches up to `last` that are in no segment, in the order of their arrival. Beyond `most`,
    /// some may be left out.
    pub fn unsealed(connection: &Connection, block: u32, last: i64, most: usize) -> Result<Vec<Self>> {
        let mut select = connection.prepare_cached("SELECT first_batch FROM unsealed WHERE block = ?")?;
        match select.query_row([block], |row| row.get(0)).optional()? {
            Some(first) => Self::between(connection, block, first, last, most),
            None => Ok(Vec::new()),
        }
    }

    pub fn between(
        connection: &Connection,
        block: u32,
        first: i64,
        last: i64,
        most: usize,
    ) -> Result<Vec<Self>> {
        let sql = "SELECT number, first_time, last_time, samples FROM batches INDEXED BY batches_by_block
                   WHERE number >> 12 = ? AND block = ?";
        let (mut select, mut batches) = (connection.prepare_cached(sql)?, Vec::new());
        for slab in first >> 12..=last >> 12 {
            let mut rows = select.query((slab, block))?;
            while let Some(row) = rows.next()? {
                let (number, first_time, last_time, samples): (_, _, _, u32) = row.try_into()?;
                if (first..=last).contains(&number) {
                    let span = (Timestamp(first_time), Timestamp(last_time));
                    batches.push(Self { number, block, span, samples: samples as usize });
                }
            }
            if batches.len() >= most {
                break;
            }
        }
        batches.sort_unstable_by_key(|batch| batch.number);
        Ok(batches)
    }

    /// `None` if it is damaged.
    pub fn read(&self, connection: &Connection, only: Option<TagId>) -> Result<Option<Vec<Sample>>> {
        Ok(self.unpack(connection, only)?.map(|batch| batch.samples(only)))
    }

    pub fn unpack(&self, connection: &Connection, only: Option<TagId>) -> Result<Option<batch::Unpacked>> {
        let read = connection.prepare_cached("SELECT data FROM batches WHERE number = ?")?.query_row(
            [self.number],
            |row| {
                let stored = row.get_ref(0)?.as_blob().ok();
                Ok(stored.and_then(|stored| batch::unpack(Place::of(self.block, self.span.0), stored, only)))
            },
        );
        read.or_else(|error| {
            if error.sqlite_error_code() == Some(ErrorCode::DatabaseCorrupt) { Ok(None) } else { Err(error) }
        })
    }
}

/// A stretch of one tag that retention took.
pub struct Dropped {
    pub from: Timestamp,
    pub last: Sample,
}

impl Dropped {
    pub fn list(connection: &Connection, tag: TagId) -> Result<Vec<Self>> {
        let mut select =
            connection.prepare_cached("SELECT first_time, last_time, last FROM dropped WHERE tag = ?")?;
        let rows = select.query_map([tag.0], |row| {
            let (from, to, stored): (_, _, Vec<u8>) = row.try_into()?;
            let last = rollup::decode_one(tag, &stored).unwrap_or(blank(tag, Timestamp(to)));
            Ok(Self { from: Timestamp(from), last })
        })?;
        rows.collect()
    }

    pub fn note(&self, connection: &Connection, owner: &str) -> Result<()> {
        let sql = "INSERT INTO dropped VALUES (?1, ?2, ?3, ?4, ?5) ON CONFLICT DO UPDATE SET
            first_time = min(first_time, ?3), last = iif(?4 >= last_time, ?5, last), last_time = max(last_time, ?4)";
        let row = (self.last.tag.0, owner, self.from.0, self.last.time.0, rollup::encode_one(&self.last));
        connection.prepare_cached(sql)?.execute(row).map(drop)
    }
}
