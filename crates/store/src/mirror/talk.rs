//! What the original and its copy say to each other, in postcard's format. No field may be reordered.

use std::io;

use model::StorageError;
use rusqlite::ToSql;
use rusqlite::types::{Assign, ValueRef};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::tables::Schema;
use crate::database::Database;

/// Above the largest row, which is a plant file.
pub const MAX_MESSAGE_BYTES: usize = 512 << 20;
/// A message is sent once it has this much.
pub const CHUNK_BYTES: usize = 1 << 20;

/// Whole messages, in order. Both calls block, and fail once the other end has been silent for too long.
pub trait Line {
    fn send(&mut self, message: Vec<u8>) -> io::Result<()>;
    fn receive(&mut self) -> io::Result<Vec<u8>>;
}

pub enum Failure {
    Database(rusqlite::Error),
    Told(String),
}

pub type Result<T, E = Failure> = std::result::Result<T, E>;

impl Failure {
    pub fn out_of_turn() -> Self {
        Self::Told("The other host said something that this version does not understand.".into())
    }

    pub fn explain(self, database: &Database) -> StorageError {
        match self {
            Self::Database(error) => database.explain(&error),
            Self::Told(text) => StorageError(text),
        }
    }
}

impl From<rusqlite::Error> for Failure {
    fn from(error: rusqlite::Error) -> Self {
        Self::Database(error)
    }
}

impl From<StorageError> for Failure {
    fn from(error: StorageError) -> Self {
        Self::Told(error.0)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Told(format!("Copying failed: {error}."))
    }
}

pub fn say(line: &mut dyn Line, message: &impl Serialize) -> Result<()> {
    Ok(line.send(postcard::to_allocvec(message).map_err(io::Error::other)?)?)
}

pub fn hear<T: DeserializeOwned>(line: &mut dyn Line) -> Result<T> {
    postcard::from_bytes(&line.receive()?).map_err(|_| Failure::out_of_turn())
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Cell {
    Null,
    Integer(i64),
    /// Its bits.
    Real(u64),
    Text(ByteBuf),
    Blob(ByteBuf),
}

pub type Row = Vec<Cell>;

impl Cell {
    pub fn of(value: ValueRef<'_>) -> Self {
        match value {
            ValueRef::Null => Self::Null,
            ValueRef::Integer(whole) => Self::Integer(whole),
            ValueRef::Real(number) => Self::Real(number.to_bits()),
            ValueRef::Text(bytes) => Self::Text(ByteBuf::from(bytes)),
            ValueRef::Blob(bytes) => Self::Blob(ByteBuf::from(bytes)),
        }
    }

    pub fn row(row: &rusqlite::Row<'_>) -> rusqlite::Result<Row> {
        (0..row.as_ref().column_count()).map(|column| row.get_ref(column).map(Self::of)).collect()
    }

    pub fn size(&self) -> usize {
        if let Self::Text(bytes) | Self::Blob(bytes) = self { bytes.len() + 2 } else { 4 }
    }
}

impl ToSql for Cell {
    fn to_sql(&self, place: Assign) -> rusqlite::Result<()> {
        let value = match self {
            Self::Null => ValueRef::Null,
            Self::Integer(whole) => ValueRef::Integer(*whole),
            Self::Real(bits) => ValueRef::Real(f64::from_bits(*bits)),
            Self::Text(bytes) => ValueRef::Text(bytes),
            Self::Blob(bytes) => ValueRef::Blob(bytes),
        };
        value.to_sql(place)
    }
}

/// The original's first message.
#[derive(Serialize, Deserialize)]
pub struct Prospect {
    pub schema: Schema,
    /// About how much the database holds.
    pub bytes: u64,
}

/// A round is any number of changes, and then its end. The copy answers that with the position once it is synced.
#[derive(Serialize, Deserialize)]
pub enum Step {
    /// These files of history must be there first. `segments` has the exchange that follows.
    Segments(Vec<Row>),
    Changes(Vec<Change>),
    End(u64),
}

#[derive(Serialize, Deserialize)]
pub enum Change {
    /// Rows from here on are of this table.
    Table(String),
    /// Removes the rows with a higher rowid, or all.
    Clear(Option<i64>),
    Put(Row),
    /// By its key.
    Remove(Row),
}
