//! Where an alarm stands, and how it got there.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{AlarmDetail, Event, EventKind, Name, Priority, TagPath, Timestamp, Value, show_duration};

words! {
    /// The states of ISA-18.2.
    AlarmState {
        Normal = "normal",
        Unacknowledged = "unacknowledged",
        Acknowledged = "acknowledged",
        ReturnedUnacknowledged = "returned-unacknowledged",
        Shelved = "shelved",
        Suppressed = "suppressed",
        OutOfService = "out-of-service",
    }
}

impl AlarmState {
    /// Whether operators are kept from seeing it among the others.
    pub fn is_set_aside(self) -> bool {
        matches!(self, Self::Shelved | Self::Suppressed | Self::OutOfService)
    }

    pub fn wants_acknowledging(self) -> bool {
        matches!(self, Self::Unacknowledged | Self::ReturnedUnacknowledged)
    }
}

words! {
    AlarmEvent {
        /// The condition began. An alarm that is set aside stays so.
        Raised = "raised",
        /// The condition ended. A latched alarm stands on.
        Cleared = "cleared",
        Acknowledged = "acknowledged",
        Reset = "reset",
        Shelved = "shelved",
        Unshelved = "unshelved",
        Suppressed = "suppressed",
        Unsuppressed = "unsuppressed",
        RemovedFromService = "removed-from-service",
        ReturnedToService = "returned-to-service",
        /// A reload changed its priority.
        Edited = "edited",
        /// A reload took it out of the plant.
        Deleted = "deleted",
    }
}

impl AlarmEvent {
    /// Whether this event, having led to `state`, calls for an operator anew.
    pub fn begins_occurrence(self, state: AlarmState) -> bool {
        state == AlarmState::Unacknowledged && !matches!(self, Self::Cleared | Self::Edited)
    }
}

/// Who did something, when and why.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Remark {
    pub user: Name,
    pub time: Timestamp,
    pub comment: String,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AlarmStatus {
    pub path: TagPath,
    pub priority: Priority,
    pub state: AlarmState,
    /// Whether its condition is present, after delays.
    pub active: bool,
    pub latched: bool,
    /// Rises with every change of any of the node's alarms, across restarts too. Under 2^53.
    pub sequence: u64,
    /// The `sequence` of the change that last made it unacknowledged; 0 if none has.
    pub occurrence: u64,
    /// When that was, what its tag showed then, and what the host had to add.
    pub raised: Option<Timestamp>,
    pub value: Option<Value>,
    pub detail: String,
    pub changed: Timestamp,
    pub acknowledged: Option<Remark>,
    /// By whom it is shelved or out of service.
    pub set_aside: Option<Remark>,
    pub shelved_until: Option<Timestamp>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct AlarmChange {
    pub event: AlarmEvent,
    pub old: AlarmState,
    pub status: Arc<AlarmStatus>,
    /// What the tag shows now.
    pub value: Option<Value>,
    /// The alarm's description, or else its condition in words.
    pub title: String,
    pub by: Option<Remark>,
}

impl AlarmChange {
    pub fn to_event(&self) -> Event {
        let Self { event, old, status, value, title, by } = self;
        let detail = if *event == AlarmEvent::Raised { &status.detail } else { "" };
        let mut text = event.word().replace('-', " ");
        text[..1].make_ascii_uppercase();
        text.extend(
            status
                .shelved_until
                .filter(|_| *event == AlarmEvent::Shelved)
                .map(|until| format!(" for {}", show_duration(until.since(status.changed)))),
        );
        let alarm = AlarmDetail {
            event: *event,
            old: *old,
            state: status.state,
            priority: status.priority,
            occurrence: status.occurrence,
            value: value.clone(),
            title: title.clone(),
            comment: by.as_ref().map(|by| by.comment.clone()).unwrap_or_default(),
        };
        let text = format!("{text}: {}. {detail}", title.trim_end_matches('.'));
        let event = Event::new(status.changed, EventKind::Alarm, &status.path, text.trim_end());
        Event { alarm: Some(Box::new(alarm)), ..event.by(by.as_ref().map(|by| &by.user)) }
    }
}

/// What an alarm would have done over a stretch of history.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Trial {
    /// How many times it would have called for an operator.
    pub raised: u64,
    pub active_millis: u64,
    /// From each of the first `MAX_LISTED` occurrences to its end.
    pub occurrences: Vec<crate::Span>,
    pub samples: u64,
}

impl Trial {
    pub const MAX_LISTED: usize = 1_000;
}
