//! The thread that signs, keeps and logs the journal's head. No command waits for it.

use std::sync::Arc;
use std::time::{Duration, Instant};

use model::{Event, EventKind, HEAD_LOG_TARGET, StorageError, Timestamp};
use parking_lot::Mutex;
use rusqlite::Connection;

use super::{Seal, SignedHead, has_host_run, mismatch};
use crate::background::{Background, Stop};
use crate::key::HostKey;
use crate::state::journal::{self, chain};
use crate::state::{Need, StateFile};

/// It looks rather than being told, since other processes append too.
const INTERVAL: Duration = Duration::from_millis(500);
const LOG_INTERVAL: Duration = Duration::from_secs(10);
const WARNING: &str = "The journal did not match its seal. `plantward journal verify` says where.";

type Warning = Arc<Mutex<Option<String>>>;

pub struct Sealer {
    warning: Warning,
    thread: Background,
}

impl Sealer {
    /// Call it before this host writes to the journal, or makes its history file.
    pub fn start(state: Arc<StateFile>) -> Result<Self, StorageError> {
        let (dir, warning) = (state.database.space.dir(), Warning::default());
        let found = Seal::read(dir, state.read(|connection| has_host_run(dir, connection))?)?;
        let (key, is_first) = (HostKey::read_or_make(dir)?, matches!(found, Ok(None)));
        let (last, finding) = match found {
            Ok(Some(Seal { key: other, signed })) if other != key.public => {
                (None, Some(format!("The seal {signed} is by the key {other}, which is not the host's.")))
            }
            Ok(seal) => (seal.map(|seal| seal.signed), None),
            Err(finding) => (None, Some(finding)),
        };
        let mut work = Work {
            reader: state.database.reader()?,
            is_kept: last.is_some(),
            warning: warning.clone(),
            failure: None,
            state,
            key,
            last,
            finding,
        };
        match work.renew() {
            // Running on without any seal would look like its removal.
            Err(error) if is_first => return Err(error),
            renewed => work.tell(renewed),
        }
        work.log_head();
        Ok(Self { warning, thread: Background::start("seal", |stop| work.run(stop))? })
    }

    pub fn warning(&self) -> Option<String> {
        self.warning.lock().clone()
    }

    pub fn has_failed(&self) -> bool {
        self.thread.has_failed()
    }

    /// Seals and logs the head once more.
    pub fn close(&self) {
        self.thread.close();
    }
}

struct Work {
    state: Arc<StateFile>,
    reader: Connection,
    key: HostKey,
    last: Option<SignedHead>,
    /// Whether the file holds `last`.
    is_kept: bool,
    /// What is wrong with the old seal, which stays until the journal has this.
    finding: Option<String>,
    warning: Warning,
    failure: Option<StorageError>,
}

impl Work {
    fn run(mut self, stop: &Stop) {
        let (mut logged, mut next_log) = (self.last, Instant::now());
        loop {
            let is_stopping = stop.comes_within(INTERVAL);
            let renewed = self.renew();
            self.tell(renewed);
            if is_stopping {
                return self.log_head();
            }
            if self.last != logged && Instant::now() >= next_log {
                self.log_head();
                (logged, next_log) = (self.last, Instant::now() + LOG_INTERVAL);
            }
        }
    }

    fn renew(&mut self) -> Result<(), StorageError> {
        let (mut head, holds_last) = self.look().map_err(|error| self.state.database.explain(&error))?;
        if let Some(last) = self.last.filter(|_| !holds_last && self.finding.is_none()) {
            self.finding =
                Some(format!("{} The seal was {last}.", mismatch(last.head, head.number, "the seal")));
        }
        if let Some(finding) = &self.finding {
            if self.warning.lock().replace(WARNING.into()).is_none() || self.failure.is_none() {
                tracing::error!("The journal's seal is broken. {finding}");
            }
            let event = Event::new(Timestamp::now(), EventKind::SealBroken, "journal", finding);
            head = self.state.write(Need::Essential, |connection| {
                journal::insert(connection, &event)?;
                chain::head(connection)
            })?;
            self.finding = None;
        }
        let signed = match self.last {
            Some(last) if last.head == head && self.is_kept => return Ok(()),
            _ => SignedHead::new(head, &self.key),
        };
        let dir = self.state.database.space.dir();
        let written = Seal { key: self.key.public, signed }.write(dir);
        (self.last, self.is_kept) = (Some(signed), written.is_ok());
        written
    }

    /// The head, and whether the journal that leads to it still holds the one before.
    fn look(&self) -> rusqlite::Result<(chain::Head, bool)> {
        let snapshot = self.reader.unchecked_transaction()?;
        let last = self.last.map_or(chain::Head::EMPTY, |last| last.head);
        Ok((chain::head(&snapshot)?, chain::holds(&snapshot, last)?))
    }

    /// Logs each failure once.
    fn tell(&mut self, renewed: Result<(), StorageError>) {
        let failure = renewed.err();
        if let Some(error) = failure.as_ref().filter(|_| failure != self.failure) {
            tracing::warn!("The journal's seal cannot be renewed. {error}");
        }
        self.failure = failure;
    }

    fn log_head(&self) {
        if let Some(last) = self.last {
            tracing::info!(target: HEAD_LOG_TARGET, "The journal's head is {last}, signed by the key {}.", self.key.public);
        }
    }
}
