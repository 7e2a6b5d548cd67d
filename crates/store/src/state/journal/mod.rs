//! The journal's table.

pub mod chain;
pub mod copies;
mod search;

use model::{Event, EventKind, Mark, Timestamp, Verdict};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Result, Row};

use super::encoding;
use crate::database::parsed;
pub use search::select;

const COLUMNS: &str = "number, time, kind, target, user, text, outcome, detail, origin";

/// Call it in a transaction that writes. Its lock keeps the chain whole, whichever process appends.
pub fn insert(connection: &Connection, event: &Event) -> Result<()> {
    insert_with(connection, event, None)
}

/// `mark` is that of a copy in its origin's journal.
fn insert_with(connection: &Connection, event: &Event, mark: Option<&Mark>) -> Result<()> {
    let detail = (event.command.as_deref().map(encoding::detail_text))
        .or_else(|| event.alarm.as_deref().map(encoding::alarm_text))
        .or_else(|| event.change.as_deref().map(encoding::change_text))
        .transpose()?;
    let head = chain::head(connection)?;
    let columns = [
        ValueRef::Integer(head.number.saturating_add(1)),
        ValueRef::Integer(event.time.0),
        event.kind.word().into(),
        event.target.as_str().into(),
        event.user.as_ref().map(|user| user.as_str()).into(),
        event.text.as_str().into(),
        event.command.as_ref().map(|command| command.verdict.outcome.word()).into(),
        detail.as_deref().into(),
    ];
    let origin = event.origin.as_ref().map(|origin| origin.as_str()).into();
    let hash = chain::link(&head.hash, columns, origin);
    let source =
        mark.map_or([ValueRef::Null; 2], |mark| [ValueRef::Integer(mark.number), ValueRef::Blob(&mark.hash)]);
    let row = columns.into_iter().chain([ValueRef::Blob(&hash), origin]).chain(source);
    let mut insert =
        connection.prepare_cached("INSERT INTO journal VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
    insert.execute(rusqlite::params_from_iter(row)).map(drop)
}

/// From a row of `COLUMNS`. One damaged record must not hide the others, or hold up those that follow.
fn read(row: &Row<'_>) -> Result<(i64, Event)> {
    let number = row.get(0)?;
    let event = decode(row).unwrap_or_else(|_| {
        let time = Timestamp(row.get(1).unwrap_or(0));
        Event::new(time, EventKind::Host, "journal", format!("Record {number} is damaged."))
    });
    Ok((number, event))
}

fn decode(row: &Row<'_>) -> Result<Event> {
    let is_given = |column| row.get_ref(column).map(|value| value != ValueRef::Null);
    let mut event = Event {
        time: Timestamp(row.get(1)?),
        kind: parsed(row, 2)?,
        target: row.get(3)?,
        user: is_given(4)?.then(|| parsed(row, 4)).transpose()?,
        text: row.get(5)?,
        command: None,
        alarm: None,
        change: None,
        origin: is_given(8)?.then(|| parsed(row, 8)).transpose()?,
    };
    if is_given(6)? {
        let verdict = Verdict { outcome: parsed(row, 6)?, reason: event.text.clone() };
        event.command = Some(Box::new(encoding::read_detail(row, 7, verdict)?));
    } else if is_given(7)? && event.kind == EventKind::Configuration {
        event.change = Some(Box::new(encoding::read_change(row, 7)?));
    } else if is_given(7)? {
        event.alarm = Some(Box::new(encoding::read_alarm(row, 7)?));
    }
    Ok(event)
}
