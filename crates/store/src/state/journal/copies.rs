//! Handing the node's own records to other nodes, and taking in theirs.
//!
//! A record is known by its number and its hash, since a restored journal gives numbers out again.

use hex::FromHex;
use model::{Event, EventKind, JournalParcel, Mark, Name, Timestamp};
use rusqlite::{Connection, OptionalExtension, Result};

use super::{COLUMNS, chain, insert, insert_with, read};

/// Of records that are mostly copies, one parcel passes over this many.
const MAX_SCANNED: i64 = 20_000;
const MAX_TEXT_BYTES: usize = 1 << 20;

fn mark_of(number: i64, hash: chain::Hash) -> Mark {
    Mark { number, hash: std::array::from_fn(|position| hash[position]) }
}

fn show(mark: Mark) -> String {
    format!("{}:{}", mark.number, hex::encode(mark.hash))
}

fn parse(cursor: &str) -> Option<Mark> {
    let (number, hash) = cursor.split_once(':')?;
    Some(Mark { number: number.parse().ok()?, hash: FromHex::from_hex(hash).ok()? })
}

pub fn after(connection: &Connection, cursor: &str, most: usize) -> Result<JournalParcel> {
    let _snapshot = connection.unchecked_transaction()?;
    let holds = |mark: &Mark| {
        let sql = "SELECT 1 FROM journal WHERE number = ? AND substr(hash, 1, 16) = ?";
        Ok::<_, rusqlite::Error>(
            mark.number == 0 || connection.prepare(sql)?.exists((mark.number, mark.hash))?,
        )
    };
    let mut end = match parse(cursor) {
        Some(mark) if holds(&mark)? => mark,
        _ => return Ok(JournalParcel::default()),
    };
    let sql =
        format!("SELECT {COLUMNS}, hash FROM journal WHERE number > ? ORDER BY number LIMIT {MAX_SCANNED}");
    let (mut select, mut events, mut bytes) = (connection.prepare(&sql)?, Vec::new(), 0);
    let mut rows = select.query([end.number])?;
    while events.len() < most
        && bytes < MAX_TEXT_BYTES
        && let Some(row) = rows.next()?
    {
        end = mark_of(row.get(0)?, chain::stored_hash(row.get_ref(9)?));
        if row.get::<_, Option<String>>(8)?.is_none() {
            let (_, event) = read(row)?;
            bytes += event.text.len() + row.get_ref(7)?.as_bytes().map_or(0, <[u8]>::len);
            events.push((end, event));
        }
    }
    let backlog = (chain::head(connection)?.number - end.number).max(0).cast_unsigned();
    Ok(JournalParcel { events, end: Some(end), backlog })
}

/// With how many records it went back last, in search of one that the origin still has.
fn place(connection: &Connection, origin: &Name) -> Result<(Mark, i64)> {
    let sql = "SELECT number, hash, step_back FROM journal_cursors WHERE origin = ?";
    let found = connection.query_one(sql, [origin.as_str()], |row| row.try_into()).optional()?;
    Ok(found.map_or_else(Default::default, |(number, hash, step)| (Mark { number, hash }, step)))
}

pub fn cursor(connection: &Connection, origin: &Name) -> Result<String> {
    place(connection, origin).map(|(mark, _)| show(mark))
}

/// Gives the next cursor.
pub fn keep(connection: &Connection, origin: &Name, parcel: &JournalParcel) -> Result<String> {
    let sql = "SELECT 1 FROM journal WHERE origin = ? AND source_number = ? AND source_hash = ?";
    for (mark, event) in &parcel.events {
        if !connection.prepare_cached(sql)?.exists((origin.as_str(), mark.number, mark.hash))? {
            insert_with(connection, &Event { origin: Some(origin.clone()), ..event.clone() }, Some(mark))?;
        }
    }
    let (mark, step) = parcel.end.map_or_else(|| step_back(connection, origin), |end| Ok((end, 0)))?;
    let row = (origin.as_str(), mark.number, mark.hash, step);
    connection.prepare_cached("REPLACE INTO journal_cursors VALUES (?, ?, ?, ?)")?.execute(row)?;
    Ok(show(mark))
}

/// Twice as far each time. What then comes again is known by its mark.
fn step_back(connection: &Connection, origin: &Name) -> Result<(Mark, i64)> {
    let (from, last_step) = place(connection, origin)?;
    if last_step == 0 {
        let text = format!(
            "Its journal no longer has record {}, so it was restored or began anew. The copies here stay, \
             and records that it had not handed over before are lost.",
            from.number
        );
        insert(connection, &Event::new(Timestamp::now(), EventKind::Link, origin, text))?;
    }
    let step = last_step.saturating_mul(2).max(1);
    let sql = "SELECT source_number, source_hash FROM journal WHERE origin = ? AND source_number <= ?
               ORDER BY source_number DESC LIMIT 1";
    let earlier = connection.query_one(sql, (origin.as_str(), from.number.saturating_sub(step)), |row| {
        Ok(Mark { number: row.get(0)?, hash: row.get(1)? })
    });
    Ok((earlier.optional()?.unwrap_or_default(), step))
}
