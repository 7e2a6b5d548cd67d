//! What a standby's journal has that the active host's lacks. The active host records it before it is overwritten.
//!
//! Changes of accounts take effect too, which is how the command line works beside a standby.

use model::{Event, EventKind, Timestamp};
use rusqlite::{Connection, OptionalExtension, params_from_iter};
use serde::{Deserialize, Serialize};

use super::talk::{Cell, Line, Result, Row, hear, say};
use crate::state::{Head, StateFile, append_event, head_at, holds_head, token_in};

/// The newest so many. The rest is in the data that was set aside.
const MAX_LEFTOVERS: usize = 10_000;
const ADOPTED: &str = "Recorded by the host ";

#[derive(Serialize, Deserialize)]
enum Question {
    Holds(i64, [u8; 32]),
    /// The last. The standby keeps its journal up to `kept`.
    Adopt {
        host: String,
        shared: i64,
        kept: i64,
        leftovers: Vec<Leftover>,
    },
}

#[derive(Serialize, Deserialize)]
struct Leftover {
    time: i64,
    kind: String,
    target: String,
    user: Option<String>,
    text: String,
    /// The account or the token that it is about, if that is there.
    row: Option<Row>,
}

/// Gives the number of the last record that both have. `note` is one more leftover.
pub fn hand_over(
    connection: &Connection,
    host: &str,
    note: Option<String>,
    keeps_journal: bool,
    line: &mut dyn Line,
) -> Result<i64> {
    let (mut shared, mut unshared) = (0, head_at(connection, None)?.number + 1);
    while shared + 1 < unshared {
        let middle = shared.midpoint(unshared);
        say(line, &Question::Holds(middle, head_at(connection, Some(middle))?.hash))?;
        *if hear(line)? { &mut shared } else { &mut unshared } = middle;
    }
    // Copies are fetched again, and the active host has journalled the revisions itself.
    let sql = format!(
        "SELECT time, kind, target, user, text FROM journal WHERE number > ? AND origin IS NULL
         AND kind NOT IN ('revision', 'configuration') ORDER BY number DESC LIMIT {MAX_LEFTOVERS}"
    );
    let read = |row: &rusqlite::Row<'_>| {
        let (time, kind, target, user, text) = row.try_into()?;
        let leftover = Leftover { time, kind, target, user, text, row: None };
        Ok(Leftover { row: leftover.subject(connection)?, ..leftover })
    };
    let mut leftovers =
        connection.prepare(&sql)?.query_map([shared], read)?.collect::<rusqlite::Result<Vec<_>>>()?;
    leftovers.reverse();
    leftovers.extend(note.map(|text| {
        let (time, kind) = (Timestamp::now().0, EventKind::Pair.word().into());
        Leftover { time, kind, target: host.into(), user: None, text, row: None }
    }));
    let kept = if keeps_journal { shared } else { 0 };
    say(line, &Question::Adopt { host: host.into(), shared, kept, leftovers }).map(|()| shared)
}

/// Gives the number up to which the standby keeps its journal.
pub fn adopt(state: &StateFile, reader: &Connection, line: &mut dyn Line) -> Result<i64> {
    loop {
        match hear(line)? {
            Question::Holds(number, hash) => say(line, &holds_head(reader, Head { number, hash })?)?,
            Question::Adopt { kept, leftovers, .. } if leftovers.is_empty() => return Ok(kept),
            Question::Adopt { host, shared, kept, leftovers } => {
                let known = adopted_after(reader, shared)?;
                let new: Vec<_> =
                    leftovers.iter().filter(|leftover| !known.contains(&leftover.mark())).collect();
                state.write_ordinary(|connection| {
                    new.iter().try_for_each(|leftover| leftover.adopt(connection, &host, &leftovers))
                })?;
                return Ok(kept);
            }
        }
    }
}

/// A standby that failed before its first round brings the same again.
fn adopted_after(
    reader: &Connection,
    shared: i64,
) -> rusqlite::Result<std::collections::HashSet<(i64, String)>> {
    let mut select =
        reader.prepare("SELECT time, target FROM journal WHERE number > ? AND instr(text, ?) = 1")?;
    select.query_map((shared, ADOPTED), |row| row.try_into())?.collect()
}

pub fn ends_with_own_change(connection: &Connection) -> rusqlite::Result<bool> {
    let sql = "SELECT kind IN ('account', 'token') AND instr(text, ?) <> 1 FROM journal ORDER BY number DESC LIMIT 1";
    Ok(connection.query_one(sql, [ADOPTED], |row| row.get(0)).optional()?.unwrap_or(false))
}

impl Leftover {
    fn mark(&self) -> (i64, String) {
        (self.time, self.target.clone())
    }

    fn token(&self) -> Option<i64> {
        token_in(&self.text).filter(|_| self.kind == EventKind::Token.word())
    }

    fn subject(&self, connection: &Connection) -> rusqlite::Result<Option<Row>> {
        let user = "SELECT * FROM users WHERE name = ?";
        match (self.kind.parse(), self.token()) {
            (Ok(EventKind::Account), _) => connection.query_one(user, [&self.target], Cell::row).optional(),
            (_, Some(id)) => {
                let token = "SELECT name, role, created, digest, within FROM tokens WHERE id = ?";
                connection.query_one(token, [id], Cell::row).optional()
            }
            _ => Ok(None),
        }
    }

    fn adopt(&self, connection: &Connection, host: &str, all: &[Self]) -> rusqlite::Result<()> {
        let (kind, text) = match self.kind.parse() {
            Ok(kind @ (EventKind::Account | EventKind::Token)) => {
                let sequel = self.change_accounts(connection, all)?;
                (kind, format!("{ADOPTED}{host}: {}{sequel}", self.text))
            }
            Ok(EventKind::Pair | EventKind::Host) => {
                (EventKind::Pair, format!("{ADOPTED}{host}: {}", self.text))
            }
            _ => (
                EventKind::Pair,
                format!("{ADOPTED}{host}, with no effect here ({}): {}", self.kind, self.text),
            ),
        };
        let user = self.user.as_ref().and_then(|user| user.parse().ok());
        append_event(
            connection,
            &Event::new(Timestamp(self.time), kind, &self.target, text).by(user.as_ref()),
        )
    }

    /// Gives what more there is to say of it.
    fn change_accounts(&self, connection: &Connection, all: &[Self]) -> rusqlite::Result<String> {
        // What was made there and removed again is not the one of that name or number here.
        let was_made_there = all.iter().any(|other| {
            let is_same =
                (&other.kind, &other.target, other.token()) == (&self.kind, &self.target, self.token());
            is_same && (other.text.starts_with("Added") || other.text.contains("was created"))
        });
        match (&self.row, self.token()) {
            (Some(row), Some(_)) => {
                let added = connection.execute(
                    "INSERT OR IGNORE INTO tokens VALUES (NULL, ?, ?, ?, ?, ?)",
                    params_from_iter(row),
                )?;
                Ok(if added == 0 {
                    String::new()
                } else {
                    format!(" Here it is token {}.", connection.last_insert_rowid())
                })
            }
            (Some(row), None) => {
                let sql = "DELETE FROM logins WHERE user IN (SELECT name FROM users WHERE name = ?1 AND created = ?4 AND password_hash <> ?5)";
                connection.execute(sql, params_from_iter(row.iter().take(5)))?;
                let sql = "INSERT INTO users VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8, ?9) ON CONFLICT DO UPDATE
                           SET role = ?2, console = ?3, password_hash = ?5, within = ?6, code_key = ?7 WHERE created = ?4";
                let is_taken = connection.execute(sql, params_from_iter(row))? == 0;
                Ok(if is_taken {
                    " The active host has another account of that name, which stays."
                } else {
                    ""
                }
                .into())
            }
            (None, _) if was_made_there => Ok(String::new()),
            (None, Some(id)) => connection
                .execute("DELETE FROM tokens WHERE id = ? AND name = ?", (id, &self.target))
                .map(|_| String::new()),
            // A token's record that was adopted once before no longer begins with its number.
            (None, None) if self.kind != EventKind::Account.word() => Ok(String::new()),
            (None, None) => {
                connection.execute("DELETE FROM users WHERE name = ?", [&self.target]).map(|_| String::new())
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::space::Space;

    #[test]
    fn a_tokens_removal_never_takes_the_account_of_that_name() {
        let dir = tempfile::tempdir().unwrap();
        let state = StateFile::open(Arc::new(Space::new(dir.path()))).unwrap();
        let add = "INSERT INTO users (name, role, console, created, password_hash) VALUES ('shift', 'viewer', 0, 0, '')";
        state.write_ordinary(|connection| connection.execute(add, [])).unwrap();
        let has_account_after = |kind: EventKind, text: &str| {
            let (kind, target) = (kind.word().into(), "shift".into());
            let leftover = Leftover { time: 1, kind, target, user: None, text: text.into(), row: None };
            state.write_ordinary(|connection| leftover.adopt(connection, "a", &[])).unwrap();
            state.read(|connection| connection.prepare("SELECT 1 FROM users")?.exists([])).unwrap()
        };
        assert!(has_account_after(EventKind::Token, "Token 3 was removed."));
        assert!(has_account_after(EventKind::Token, &format!("{ADOPTED}b: Token 3 was removed.")));
        assert!(!has_account_after(EventKind::Account, "Removed."));
    }
}
