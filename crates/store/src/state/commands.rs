//! The remembered command ids, which make a command happen at most once.

use model::{Action, Admission, CommandDetail, Event, EventKind, Intent, Name, Timestamp, Verdict};
use rusqlite::{Connection, OptionalExtension, Result};
use sha2::{Digest, Sha256};

use super::{encoding, journal, kept};
use crate::database::parsed;

const INTERRUPTED: &str = "The host stopped before it stored the outcome. The write may have been sent.";

/// The admission of an id that is already known.
pub fn recall(connection: &Connection, intent: &Intent) -> Result<Option<Admission>> {
    let command = &intent.command;
    let sql = "SELECT content_digest = ?3, outcome, reason FROM commands WHERE user = ?1 AND id = ?2";
    let key = (command.user.as_str(), command.id.as_str(), digest(intent));
    let known = connection.prepare_cached(sql)?.query_row(key, |row| {
        Ok(match (row.get(0)?, row.get(2)?) {
            (false, _) => Admission::Conflict,
            (true, Some(reason)) => Admission::Repeat(Verdict { outcome: parsed(row, 1)?, reason }),
            (true, None) => Admission::Repeat(Verdict::unknown(
                "The command came before, and its outcome was not stored.",
            )),
        })
    });
    known.optional()
}

pub fn admit(connection: &Connection, intent: &Intent) -> Result<Admission> {
    if let Some(admission) = recall(connection, intent)? {
        return Ok(admission);
    }
    let Intent { time, command, verdict, .. } = intent;
    let (user, id) = (command.user.as_str(), command.id.as_str());
    connection.prepare_cached("INSERT INTO commands VALUES (?, ?, ?, ?, ?, ?)")?.execute((
        user,
        id,
        time.0,
        digest(intent),
        verdict.as_ref().map(|verdict| verdict.outcome.word()),
        verdict.as_ref().map(|verdict| &verdict.reason),
    ))?;
    let detail = CommandDetail {
        id: id.into(),
        action: command.action,
        value: command.value.clone(),
        old: intent.old.clone(),
        comment: command.comment.clone(),
        approver: command.proof.approver.clone(),
        verdict: verdict.clone().unwrap_or_else(|| Verdict::unknown(INTERRUPTED)),
    };
    if verdict.is_some() {
        record(connection, *time, &command.user, command.target.clone(), detail)?;
    } else {
        let row = (user, id, time.0, &command.target, encoding::detail_text(&detail)?);
        connection.prepare_cached("REPLACE INTO unsettled VALUES (?, ?, ?, ?, ?)")?.execute(row)?;
    }
    if let Some(effect) = &intent.effect {
        kept::apply(connection, effect)?;
    }
    Ok(Admission::Fresh)
}

pub fn settle(connection: &Connection, user: &Name, id: &str, verdict: &Verdict) -> Result<()> {
    let update =
        "UPDATE commands SET outcome = ?3, reason = ?4 WHERE user = ?1 AND id = ?2 AND outcome IS NULL";
    connection.prepare_cached(update)?.execute((
        user.as_str(),
        id,
        verdict.outcome.word(),
        &verdict.reason,
    ))?;
    let take = "DELETE FROM unsettled WHERE user = ? AND id = ? RETURNING time, target, detail";
    let unsettled = connection.prepare_cached(take)?.query_row((user.as_str(), id), |row| {
        Ok((Timestamp(row.get(0)?), row.get(1)?, encoding::read_detail(row, 2, verdict.clone())?))
    });
    unsettled
        .optional()?
        .map_or(Ok(()), |(time, target, detail)| record(connection, time, user, target, detail))
}

/// Gives the outcome `unknown` to the commands that the last run left open, or `switched_over` to a switchover.
pub fn settle_interrupted(connection: &Connection, switched_over: Option<&Verdict>) -> Result<()> {
    let mut select = connection.prepare("SELECT user, id, detail FROM unsettled ORDER BY time")?;
    let read = |row: &rusqlite::Row<'_>| {
        let unknown = Verdict::unknown(INTERRUPTED);
        let is_switchover = encoding::read_detail(row, 2, unknown.clone())?.action == Action::Switchover;
        Ok((
            parsed(row, 0)?,
            row.get(1)?,
            switched_over.filter(|_| is_switchover).cloned().unwrap_or(unknown),
        ))
    };
    let open: Vec<(Name, String, Verdict)> = select.query_map([], read)?.collect::<Result<_>>()?;
    open.iter().try_for_each(|(user, id, verdict)| settle(connection, user, id, verdict))
}

/// Takes a few at a time, so that a new command never waits long.
pub fn forget_before(connection: &Connection, time: Timestamp) -> Result<usize> {
    let sql = "DELETE FROM commands WHERE rowid IN (SELECT rowid FROM commands WHERE time < ? LIMIT 10000)";
    connection.execute(sql, [time.0])
}

fn record(
    connection: &Connection,
    time: Timestamp,
    user: &Name,
    target: String,
    detail: CommandDetail,
) -> Result<()> {
    let event = Event::new(time, EventKind::Command, target, &detail.verdict.reason).by(Some(user));
    journal::insert(connection, &Event { command: Some(Box::new(detail)), ..event })
}

fn digest(intent: &Intent) -> [u8; 32] {
    Sha256::digest(intent.command.content()).into()
}
