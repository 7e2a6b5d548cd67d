//! Passwords and denials, for every way into the host.

use std::net::{IpAddr, Ipv4Addr};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use model::{Accounts, Command, Event, EventKind, Journal, Name, Secret, Timestamp, User};
use parking_lot::Mutex;

use super::throttle::Throttle;
use crate::problem::Problem;

/// Denials are journalled no faster than this, so that a viewer cannot fill the disk.
const DENIAL_INTERVAL_MILLIS: u64 = 1_000;

/// Where a password came from.
#[derive(Debug, Clone, Copy)]
pub enum Origin {
    Address(IpAddr),
    /// The library does not tell a client's address, so all count as one.
    OpcUa,
}

impl Origin {
    fn address(self) -> IpAddr {
        if let Self::Address(address) = self { address } else { Ipv4Addr::UNSPECIFIED.into() }
    }
}

impl std::fmt::Display for Origin {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Address(address) => address.fmt(f),
            Self::OpcUa => f.write_str("an OPC UA client"),
        }
    }
}

pub struct Gate {
    pub accounts: Arc<dyn Accounts>,
    journal: Arc<dyn Journal>,
    throttle: Mutex<Throttle>,
    pub(crate) failed_logins: AtomicU64,
    /// The time up to which the allowance for journalling denials is used.
    denials_spent: AtomicU64,
}

impl Gate {
    pub fn new(accounts: Arc<dyn Accounts>, journal: Arc<dyn Journal>) -> Self {
        let (throttle, failed_logins, denials_spent) = Default::default();
        Self { accounts, journal, throttle, failed_logins, denials_spent }
    }

    pub(crate) fn check_throttle(&self, origin: Origin, name: &str) -> Result<(), Problem> {
        let wait = self.throttle.lock().wait(Instant::now(), origin.address(), name);
        wait.map_or(Ok(()), |wait| Err(Problem::throttled(wait)))
    }

    /// Blocks. Call it for one password at a time.
    pub fn verify(&self, origin: Origin, name: &str, password: &Secret) -> Result<Option<User>, Problem> {
        self.check_throttle(origin, name)?;
        if let Some(user) = self.accounts.verify(name, password)? {
            self.throttle.lock().succeed(origin.address(), name);
            return Ok(Some(user));
        }
        self.throttle.lock().fail(Instant::now(), origin.address(), name);
        // An unknown name is left out: it is often a password typed into the wrong field.
        let (target, text) =
            match self.accounts.users()?.iter().find(|user| user.name.as_str().eq_ignore_ascii_case(name)) {
                Some(user) => (user.name.to_string(), format!("A wrong password came from {origin}.")),
                None => (String::new(), format!("An unknown name was tried from {origin}.")),
            };
        self.note_failure(target, text);
        Ok(None)
    }

    /// Blocks, like `verify`. Codes have a count of their own, which a right password does not end.
    pub(crate) fn verify_code(&self, origin: Origin, user: &Name, code: &str) -> Result<bool, Problem> {
        let counted = format!("/{user}");
        self.check_throttle(origin, &counted)?;
        if self.accounts.spend_code(user, code)? {
            self.throttle.lock().succeed(origin.address(), &counted);
            return Ok(true);
        }
        self.throttle.lock().fail(Instant::now(), origin.address(), &counted);
        self.note_failure(
            user.to_string(),
            format!("The right password and a wrong code came from {origin}."),
        );
        Ok(false)
    }

    pub(crate) fn note_failure(&self, target: String, text: String) {
        self.failed_logins.fetch_add(1, Ordering::Relaxed);
        self.journal.append(Event::new(Timestamp::now(), EventKind::LoginFailed, target, text));
    }

    /// `reason` is a sentence.
    pub fn note_denial(&self, command: &Command, reason: &str) {
        let now = Timestamp::now();
        // A minute's worth may come at once.
        let allowance = |spent: u64| {
            let (now, burst) = (now.0 as u64, 60 * DENIAL_INTERVAL_MILLIS);
            Some(spent.min(now).max(now.saturating_sub(burst)) + DENIAL_INTERVAL_MILLIS)
                .filter(|spent| *spent <= now)
        };
        if self.denials_spent.fetch_update(Ordering::Relaxed, Ordering::Relaxed, allowance).is_ok() {
            let text = format!("The {} was denied. {reason}", command.action);
            self.journal
                .append(Event::new(now, EventKind::Denied, &command.target, text).by(Some(&command.user)));
        }
    }
}
