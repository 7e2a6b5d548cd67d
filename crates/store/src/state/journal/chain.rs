//! The hash that ties each record to the one before. `docs/journal.md` fixes the encoding.

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OptionalExtension, Result};
use sha2::{Digest, Sha256};

pub type Hash = [u8; 32];

/// A record's number and hash, which stand for the journal up to it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Head {
    pub number: i64,
    pub hash: Hash,
}

impl Head {
    pub const EMPTY: Self = Self { number: 0, hash: [0; 32] };
}

pub fn link(before: &Hash, columns: [ValueRef<'_>; 8], origin: ValueRef<'_>) -> Hash {
    let mut hasher = Sha256::new_with_prefix(before);
    for column in columns.into_iter().chain(Some(origin).filter(|origin| *origin != ValueRef::Null)) {
        match column {
            ValueRef::Null => hasher.update([0]),
            ValueRef::Integer(whole) => {
                hasher.update([1]);
                hasher.update(whole.to_be_bytes());
            }
            ValueRef::Text(text) => {
                hasher.update([2]);
                hasher.update((text.len() as u64).to_be_bytes());
                hasher.update(text);
            }
            // No record is written with these, so none that has one matches its hash.
            ValueRef::Real(_) | ValueRef::Blob(_) => hasher.update([3]),
        }
    }
    hasher.finalize().into()
}

/// A column that holds no hash must not stop commands. It reads as one that nothing matches.
pub fn stored_hash(column: ValueRef<'_>) -> Hash {
    column.as_blob().ok().and_then(|bytes| bytes.try_into().ok()).unwrap_or([0xff; 32])
}

pub fn head(connection: &Connection) -> Result<Head> {
    let mut select =
        connection.prepare_cached("SELECT number, hash FROM journal ORDER BY number DESC LIMIT 1")?;
    let last =
        select.query_row([], |row| Ok(Head { number: row.get(0)?, hash: stored_hash(row.get_ref(1)?) }));
    Ok(last.optional()?.unwrap_or(Head::EMPTY))
}

/// The head as it was with the record `number`, or as it is.
pub fn head_at(connection: &Connection, number: Option<i64>) -> Result<Head> {
    let Some(number) = number else { return head(connection) };
    let mut select = connection.prepare_cached("SELECT hash FROM journal WHERE number = ?")?;
    let found = select.query_row([number], |row| Ok(Head { number, hash: stored_hash(row.get_ref(0)?) }));
    Ok(found.optional()?.unwrap_or(Head::EMPTY))
}

/// Whether the journal has that record, with that hash.
pub fn holds(connection: &Connection, head: Head) -> Result<bool> {
    let mut select = connection.prepare_cached("SELECT 1 FROM journal WHERE number = ? AND hash = ?")?;
    Ok(head == Head::EMPTY || select.exists((head.number, head.hash))?)
}
