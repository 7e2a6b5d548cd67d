//! What a data directory says of its host. It changes nothing, and works beside a running host.

use std::path::Path;
use std::sync::Arc;

use model::{AlarmStatus, Event, EventKind, JournalQuery, PublicKey, StorageError, SystemAlarm, Timestamp};

use crate::directory::{self, KEY_FILE, STATE_FILE};
use crate::space::Space;
use crate::{Keyring, lock, state};

const MAX_EVENTS: usize = 1_000;

#[derive(Default)]
pub struct Survey {
    /// The host's own alarms whose cause was present when it last stored them.
    pub alarms: Vec<AlarmStatus>,
    /// The newest first, and only of kinds that tell of hosts and devices, not of people.
    pub events: Vec<Event>,
    /// Of the journal's last record.
    pub last_time: Option<Timestamp>,
    /// One who needs no sign-on provider.
    pub has_admin: bool,
}

impl Survey {
    pub fn of(dir: &Path) -> Result<Self, StorageError> {
        if !directory::has_data(dir, STATE_FILE) {
            return Ok(Self::default());
        }
        state::database(Arc::new(Space::new(dir))).inspect(|connection| {
            use EventKind::{Device, History, Host, Link, Pair, Replica, SealBroken};
            let newest = |kinds, limit| {
                let query = JournalQuery { kinds, limit, newest_first: true, ..JournalQuery::default() };
                state::select_events(connection, &query)
                    .map(|found| found.into_iter().map(|(_, event)| event))
            };
            let mut alarms = state::read_kept(connection)?.alarms;
            alarms.retain(|alarm| alarm.active && alarm.path.as_str().starts_with(SystemAlarm::PREFIX));
            Ok(Self {
                alarms,
                events: newest(vec![Device, History, Host, Link, Pair, Replica, SealBroken], MAX_EVENTS)?
                    .collect(),
                last_time: newest(Vec::new(), 1)?.next().map(|event| event.time),
                has_admin: connection
                    .prepare("SELECT 1 FROM users WHERE role = 'admin' AND password_hash <> ''")?
                    .exists([])?,
            })
        })
    }

    /// Whether a host of any kind runs on `dir`.
    pub fn is_in_use(dir: &Path) -> bool {
        lock::is_taken(dir)
    }

    /// The key that the host would show, given those that are `listed` for it. `None` if it has none yet.
    pub fn key(dir: &Path, listed: &[PublicKey]) -> Result<Option<PublicKey>, StorageError> {
        directory::has_data(dir, KEY_FILE).then(|| Ok(Keyring::open(dir)?.identity(listed).0)).transpose()
    }
}
