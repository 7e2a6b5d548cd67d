//! Checking the whole journal against its chain, its seal, and heads that were kept elsewhere.

use std::path::Path;
use std::sync::Arc;

use model::{EventKind, PublicKey, StorageError, Timestamp};
use rusqlite::types::ValueRef;
use rusqlite::{Connection, Row};

use super::{Found, Seal, SignedHead, has_host_run, mismatch, records_are};
use crate::key::HostKey;
use crate::space::Space;
use crate::state::database;
use crate::state::journal::chain::{self, Head};

const MAX_FINDINGS: usize = 50;
/// Between reads, a running host can shorten its write-ahead log.
const RECORDS_PER_READ: usize = 10_000;

#[derive(Default)]
pub struct Expected {
    pub key: Option<PublicKey>,
    pub heads: Vec<SignedHead>,
    /// Findings about earlier records are left out.
    pub from: Option<i64>,
}

#[derive(Debug, Default)]
pub struct Verification {
    pub records: u64,
    /// The key of the seal; `None` where no host has run.
    pub key: Option<PublicKey>,
    /// How many records came after the seal.
    pub unsealed: u64,
    /// A sentence for each thing that is wrong.
    pub findings: Vec<String>,
    pub findings_not_listed: u64,
}

/// Changes nothing, and works beside a running host.
pub fn verify_journal(dir: &Path, expected: &Expected) -> Result<Verification, StorageError> {
    database(Arc::new(Space::new(dir))).inspect(|connection| {
        // The seal comes first: what it covers is in the database by then.
        let is_due = has_host_run(dir, connection)?;
        match Seal::read(dir, is_due).and_then(|seal| Ok((seal, HostKey::read(dir)?))) {
            Ok((seal, own)) => check(connection, expected, seal, own.map(|key| key.public)).map(Ok),
            Err(error) => Ok(Err(error)),
        }
    })?
}

fn check(
    connection: &Connection,
    expected: &Expected,
    seal: Found,
    own_key: Option<PublicKey>,
) -> rusqlite::Result<Verification> {
    let mut walk = Walk::new(expected.from.unwrap_or(i64::MIN));
    let seal = seal.unwrap_or_else(|finding| {
        walk.note(i64::MAX, finding);
        None
    });
    walk.found.key = seal.map(|seal| seal.key);
    walk.sealed = seal.map_or(0, |seal| seal.signed.head.number);
    let wanted_key = expected.key.or(own_key);
    match (seal, wanted_key) {
        (Some(Seal { key, .. }), Some(wanted)) if key != wanted => {
            walk.note(i64::MAX, format!("The seal is by the key {key}, and not by {wanted}."));
        }
        (None, _) if expected.key.is_some() => walk.note(i64::MAX, "No seal is by the expected key.".into()),
        _ => {}
    }

    walk.through(connection)?;

    if let Some(key) = wanted_key.or(walk.found.key) {
        for SignedHead { head, .. } in expected.heads.iter().filter(|signed| !signed.is_by(key)) {
            walk.note(
                i64::MAX,
                format!("The given head for record {} is not signed by the key {key}.", head.number),
            );
        }
    }
    let logged = expected.heads.iter().map(|signed| (*signed, "the given head"));
    let mut heads: Vec<_> = logged.chain(seal.map(|seal| (seal.signed, "the seal"))).collect();
    heads.sort_by_key(|(signed, _)| signed.head.number);
    let mut holds_up_to = None;
    for (SignedHead { head, .. }, source) in heads {
        if chain::holds(connection, head)? {
            holds_up_to = Some(head.number).filter(|number| *number > 0);
        } else {
            let earlier =
                holds_up_to.take().map(|number| format!(" The head for record {number} still holds."));
            walk.note(head.number, mismatch(head, walk.before.number, source) + &earlier.unwrap_or_default());
        }
    }

    // A record that is missing from an index is hidden from searches.
    let soundness: String = connection.query_row("PRAGMA integrity_check(journal)", [], |row| row.get(0))?;
    if soundness != "ok" {
        walk.note(i64::MAX, format!("The journal's table is damaged: {:?}.", format!("{soundness:.200}")));
    }
    Ok(walk.found)
}

struct Walk {
    from: i64,
    sealed: i64,
    before: Head,
    /// The first and the last of neighbours that do not match their hashes.
    changed: Option<(i64, i64)>,
    found: Verification,
}

impl Walk {
    fn new(from: i64) -> Self {
        Self { from, sealed: 0, before: Head::EMPTY, changed: None, found: Verification::default() }
    }

    fn through(&mut self, connection: &Connection) -> rusqlite::Result<()> {
        let sql = format!("SELECT * FROM journal WHERE number >= ? ORDER BY number LIMIT {RECORDS_PER_READ}");
        let (mut select, mut next) = (connection.prepare(&sql)?, Some(i64::MIN));
        while let Some(first) = next.take() {
            let mut rows = select.query([first])?;
            while let Some(row) = rows.next()? {
                next = self.step(row)?.checked_add(1);
            }
        }
        self.end_changed();
        Ok(())
    }

    /// Returns the record's number.
    fn step(&mut self, row: &Row<'_>) -> rusqlite::Result<i64> {
        let head = Head { number: row.get(0)?, hash: chain::stored_hash(row.get_ref(8)?) };
        let mut columns = [ValueRef::Null; 8];
        for (position, column) in columns.iter_mut().enumerate() {
            *column = row.get_ref(position)?;
        }
        // A file from before format 6 lacks this column.
        let origin = row.get_ref(9).unwrap_or(ValueRef::Null);
        let (number, due) = (head.number, self.before.number + 1);
        if number > due {
            // The hash before this record went with them, so it cannot be checked.
            self.end_changed();
            self.note(number - 1, format!("{} missing.", records_are(due, number - 1)));
        } else if number < due || chain::link(&self.before.hash, columns, origin) != head.hash {
            self.changed = Some((self.changed.map_or(number, |(first, _)| first), number));
        } else {
            self.end_changed();
        }
        if columns[2] == EventKind::SealBroken.word().into() {
            let time = Timestamp(columns[1].as_i64().unwrap_or_default());
            let text: String =
                columns[5].as_str().unwrap_or_default().chars().filter(|c| !c.is_control()).collect();
            self.note(
                number,
                format!("Record {number} says that the host found its seal broken at {time}. {text:.1000}"),
            );
        }
        self.found.records += 1;
        self.found.unsealed += u64::from(number > self.sealed);
        if number >= due {
            self.before = head;
        }
        Ok(number)
    }

    fn end_changed(&mut self) {
        if let Some((first, last)) = self.changed.take() {
            let text = format!(
                "{} edited, moved or put in, or the hash before was changed.",
                records_are(first, last)
            );
            self.note(last, text);
        }
    }

    /// `last` is the newest record that it is about.
    fn note(&mut self, last: i64, finding: String) {
        if last >= self.from && self.found.findings.len() < MAX_FINDINGS {
            self.found.findings.push(finding);
        } else if last >= self.from {
            self.found.findings_not_listed += 1;
        }
    }
}
