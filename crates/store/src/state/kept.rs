//! Memory tags' values, forces, locks, holds and the sums of calculated tags.

use model::{Effect, Hold, Kept, KeptState, Lock, TagId, Tally, Timestamp};
use rusqlite::{Connection, OptionalExtension, Result, Row};

use super::alarms;
use super::encoding::{self, StoredRemark};
use crate::database::parsed;

pub fn read_kept(connection: &Connection) -> Result<KeptState> {
    let read = |table: &str| -> Result<Vec<Kept>> {
        let mut select = connection.prepare(&format!("SELECT tag, value, time, user FROM {table}"))?;
        select.query_map([], read_row)?.collect()
    };
    let mut select = connection.prepare("SELECT target, name, remark FROM locks ORDER BY rowid")?;
    let locks = select.query_map([], |row| {
        Ok(Lock {
            target: parsed(row, 0)?,
            name: parsed(row, 1)?,
            by: encoding::from_json::<StoredRemark>(row, 2)?.restore()?,
        })
    })?;
    let mut select = connection.prepare("SELECT tag, value, time, user, id, path, place FROM holds")?;
    let holds = select.query_map([], |row| {
        Ok(Hold { rest: read_row(row)?, id: parsed(row, 4)?, path: parsed(row, 5)?, place: row.get(6)? })
    })?;
    let mut select = connection.prepare("SELECT tag, sums FROM tallies")?;
    let tallies = select.query_map([], |row| {
        let sums: Vec<(String, f64)> = encoding::from_json(row, 1)?;
        Ok((TagId(row.get(0)?), sums.into_iter().map(|(function, sum)| Tally { function, sum }).collect()))
    })?;
    let (alarms, alarm_sequence) = alarms::read(connection)?;
    let control = connection.query_one("SELECT remark FROM control", [], |row| {
        encoding::from_json::<StoredRemark>(row, 0)?.restore()
    });
    Ok(KeptState {
        control: control.optional()?,
        memory: read("memory")?,
        forces: read("forces")?,
        locks: locks.collect::<Result<_>>()?,
        holds: holds.collect::<Result<_>>()?,
        tallies: tallies.collect::<Result<_>>()?,
        alarms,
        alarm_sequence,
        inherited: Vec::new(),
    })
}

fn read_row(row: &Row<'_>) -> Result<Kept> {
    Ok(Kept {
        tag: TagId(row.get(0)?),
        value: encoding::read_value(row, 1)?,
        time: Timestamp(row.get(2)?),
        user: parsed(row, 3)?,
    })
}

pub fn keep_tallies(connection: &Connection, tag: TagId, tallies: &[Tally]) -> Result<()> {
    let sums: Vec<_> = tallies.iter().map(|Tally { function, sum }| (function, sum)).collect();
    connection
        .prepare_cached("REPLACE INTO tallies VALUES (?, ?)")?
        .execute((tag.0, encoding::to_json(&sums)?))
        .map(drop)
}

pub fn forget(connection: &Connection, Hold { rest, id, .. }: &Hold) -> Result<()> {
    let key = (rest.tag.0, rest.user.as_str(), id.as_str());
    connection
        .prepare_cached("DELETE FROM holds WHERE tag = ? AND user = ? AND id = ?")?
        .execute(key)
        .map(drop)
}

pub fn apply(connection: &Connection, effect: &Effect) -> Result<()> {
    let keep = |sql, kept: &Kept| {
        let row = (kept.tag.0, encoding::value_text(&kept.value)?, kept.time.0, kept.user.as_str());
        connection.prepare_cached(sql)?.execute(row)
    };
    match effect {
        Effect::Set(kept) => keep("REPLACE INTO memory VALUES (?, ?, ?, ?)", kept),
        Effect::Force(kept) => keep("REPLACE INTO forces VALUES (?, ?, ?, ?)", kept),
        Effect::Restore(tag) => connection.execute("DELETE FROM memory WHERE tag = ?", [tag.0]),
        Effect::Release(tag) => connection.execute("DELETE FROM forces WHERE tag = ?", [tag.0]),
        Effect::Lock(Lock { target, name, by }) => {
            let row = (target.as_str(), name.as_str(), encoding::to_json(&StoredRemark::from(by))?);
            connection.execute("REPLACE INTO locks VALUES (?, ?, ?)", row)
        }
        Effect::Unlock(target, name) => connection
            .execute("DELETE FROM locks WHERE target = ? AND name = ?", [target.as_str(), name.as_str()]),
        Effect::Control(Some(by)) => connection
            .execute("REPLACE INTO control VALUES (1, ?)", [encoding::to_json(&StoredRemark::from(by))?]),
        Effect::Control(None) => connection.execute("DELETE FROM control", []),
        Effect::Hold(Hold { rest, id, path, place }) => {
            if place.is_none() {
                apply(connection, &Effect::Set(rest.clone()))?;
            }
            let value = encoding::value_text(&rest.value)?;
            let row = (rest.tag.0, value, rest.time.0, rest.user.as_str(), id.as_str(), path.as_str(), place);
            connection.prepare_cached("REPLACE INTO holds VALUES (?, ?, ?, ?, ?, ?, ?)")?.execute(row)
        }
    }?;
    Ok(())
}
