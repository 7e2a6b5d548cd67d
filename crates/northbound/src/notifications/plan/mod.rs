//! Who is told what, and when. It has no socket, file, clock or thread.

mod digest;
mod escalation;
mod lane;
mod mailbox;
mod pace;
mod post;
mod records;
mod status;
#[cfg(test)]
pub mod tests;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use model::{Channel, Event, MessageStatus, Name, Notifications, Route, SystemAlarm, Timestamp, Zone};

use super::EngineView;
pub use digest::{Digest, Notice};
use escalation::Escalation;
use lane::Lane;
pub use lane::no_channel;
use mailbox::Mailbox;
use records::Key;
pub use status::channel_state;
pub use transport::Failure;

#[derive(Debug, Clone, Copy)]
pub struct Moment {
    /// For duty hours and labels.
    pub wall: Timestamp,
    /// For timers: the wall time at the host's start, plus the milliseconds since. It never steps, and is
    /// near enough to the next start's for a timer to be stored.
    pub steady: i64,
}

pub fn millis(duration: Duration) -> i64 {
    duration.as_millis() as i64
}

#[derive(Clone)]
pub enum News {
    Began(Notice),
    /// Acknowledged, set aside or deleted.
    SeenTo {
        path: String,
        occurrence: u64,
    },
}

/// A channel's name, and one of its recipients or else nothing.
type Address = (String, String);

pub struct Attempt {
    pub id: u64,
    pub channel: Channel,
    pub to: String,
    pub digest: Digest,
    pub zone: Zone,
}

pub enum Report {
    Journal(Event),
    Tested(MessageStatus),
}

#[derive(Default)]
pub struct Planner {
    /// The path of the alarm that says that a notification was not delivered.
    own_alarm: String,
    routes: Vec<Route>,
    /// For each of `routes`.
    on_duty: Vec<bool>,
    lanes: BTreeMap<Name, Lane>,
    mailboxes: BTreeMap<Address, Mailbox>,
    /// By their alarms' paths, so there are never more than the plant has alarms.
    escalations: BTreeMap<String, Escalation>,
    agenda: BTreeSet<(i64, String)>,
    /// The number of the last event that was read, and of the last that was stored as such.
    cursor: Option<i64>,
    stored_cursor: Option<i64>,
    last_id: u64,
    /// What the host's alarm says, and since when.
    trouble: Option<(String, i64)>,
    unstored: BTreeSet<Key>,
    reports: Vec<Report>,
}

impl Planner {
    /// Reading on from an older cursor finds no alarm again, so it need not be stored each time.
    const MAX_UNSTORED_EVENTS: i64 = 10_000;

    fn new(node: &Name) -> Self {
        Self { own_alarm: SystemAlarm::Notification.path(node).to_string(), ..Self::default() }
    }

    /// `settings` are this node's.
    pub fn configure(&mut self, now: Moment, settings: Notifications) {
        self.open_lanes(now, &settings);
        self.routes = settings.routes;
        self.on_duty = self.routes.iter().map(|route| route.is_on_duty(now.wall)).collect();
        if !self.has_channels() {
            // With nothing kept, channels that come back later do not send what happened meanwhile.
            self.unstored.extend(self.cursor.take().map(|_| Key::Cursor));
            self.unstored.extend(std::mem::take(&mut self.escalations).into_keys().map(Key::Escalation));
            self.trouble = None;
        }
        self.review_all(now);
    }

    pub fn has_channels(&self) -> bool {
        !self.lanes.is_empty()
    }

    pub fn cursor(&self) -> Option<i64> {
        self.cursor
    }

    /// Takes in what the journal holds up to the event with the number `cursor`.
    pub fn follow(&mut self, now: Moment, cursor: i64, news: Vec<News>, engine: &dyn EngineView) {
        self.watch_duty(now);
        let is_far_ahead =
            self.stored_cursor.is_none_or(|stored| cursor - stored >= Self::MAX_UNSTORED_EVENTS);
        if is_far_ahead || !news.is_empty() {
            self.unstored.insert(Key::Cursor);
        }
        self.cursor = Some(cursor);
        for news in news {
            match news {
                News::Began(notice) => self.begin(now, notice, engine),
                News::SeenTo { path, occurrence } => self.end(&path, occurrence),
            }
        }
    }

    pub fn take_reports(&mut self) -> Vec<Report> {
        std::mem::take(&mut self.reports)
    }
}
