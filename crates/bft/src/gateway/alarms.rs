//! A gateway's copy of the replicas' alarms. They are numbered anew with its own, so that one number says what a user
//! has seen.

use std::collections::BTreeMap;
use std::sync::Arc;

use model::{AlarmChange, AlarmEvent, AlarmState, AlarmStatus, Owner, Revision, TagPath, Timestamp};

/// Each with the replicas' number for its occurrence, once that is known.
pub struct Alarms(BTreeMap<TagPath, (Arc<AlarmStatus>, Option<u64>)>);

impl Alarms {
    /// As the gateway last stored them.
    pub fn new(kept: impl Iterator<Item = AlarmStatus>) -> Self {
        Self(kept.map(|status| (status.path.clone(), (Arc::new(status), None))).collect())
    }

    pub fn statuses(&self) -> impl Iterator<Item = &Arc<AlarmStatus>> {
        self.0.values().map(|(status, _)| status)
    }

    pub fn get(&self, path: &TagPath) -> Option<&AlarmStatus> {
        self.0.get(path).map(|(status, _)| &**status)
    }

    /// The replicas' number for the newest occurrence up to the gateway's number `seen`.
    pub fn agreed_occurrence(&self, seen: u64) -> u64 {
        self.0
            .values()
            .filter(|(status, _)| status.occurrence <= seen)
            .filter_map(|(_, agreed)| *agreed)
            .max()
            .unwrap_or(0)
    }

    pub fn take(&mut self, change: AlarmChange, numbers: &mut dyn Owner) -> AlarmChange {
        let (agreed, sequence) = (change.status.occurrence, numbers.take_alarm_sequence());
        let known =
            self.0.remove(&change.status.path).filter(|known| is_same_occurrence(known, &change.status));
        let occurrence =
            known.map_or(if agreed == 0 { 0 } else { sequence }, |(status, _)| status.occurrence);
        let status = Arc::new(AlarmStatus { sequence, occurrence, ..Arc::unwrap_or_clone(change.status) });
        if status.state != AlarmState::Normal {
            self.0.insert(status.path.clone(), (status.clone(), Some(agreed)));
        }
        AlarmChange { status, ..change }
    }

    /// Gives one change for each alarm that has moved while the gateway did not follow.
    pub fn take_picture(
        &mut self,
        now: Timestamp,
        mut standing: Vec<Arc<AlarmStatus>>,
        revision: &Revision,
        numbers: &mut dyn Owner,
    ) -> Vec<AlarmChange> {
        let is_gone = |path: &TagPath| standing.binary_search_by(|status| status.path.cmp(path)).is_err();
        let ended = |status: &Arc<AlarmStatus>| AlarmStatus {
            state: AlarmState::Normal,
            active: false,
            changed: now,
            ..AlarmStatus::clone(status)
        };
        let gone: Vec<_> =
            self.statuses().filter(|status| is_gone(&status.path)).map(ended).map(Arc::new).collect();
        standing.sort_by_key(|status| status.occurrence);
        let mut changes = Vec::new();
        for status in gone.into_iter().chain(standing) {
            let known = self.0.get_mut(&status.path);
            let old = known.as_ref().map_or(AlarmState::Normal, |(known, _)| known.state);
            let same = known.filter(|known| is_same_occurrence(known, &status));
            let (is_new, alarm) = (same.is_none(), revision.find_alarm(status.path.as_str()));
            if let Some((_, agreed)) =
                same.filter(|(known, _)| (known.state, known.changed) == (status.state, status.changed))
            {
                *agreed = Some(status.occurrence);
                continue;
            }
            let event = if alarm.is_some() { event_towards(&status, is_new) } else { AlarmEvent::Deleted };
            let title = alarm
                .map_or("it is no longer in the plant file".into(), |(_, alarm)| revision.title_of(alarm));
            let by = if status.state.is_set_aside() {
                status.set_aside.clone()
            } else {
                status.acknowledged.clone()
            };
            let by = by.filter(|_| !matches!(event, AlarmEvent::Raised | AlarmEvent::Cleared));
            changes.push(
                self.take(
                    AlarmChange { event, old, value: status.value.clone(), title, by, status },
                    numbers,
                ),
            );
        }
        changes
    }
}

fn is_same_occurrence((known, agreed): &(Arc<AlarmStatus>, Option<u64>), status: &AlarmStatus) -> bool {
    status.state == AlarmState::Normal && known.raised == status.raised
        || agreed.map_or(known.raised == status.raised, |agreed| agreed == status.occurrence)
}

/// The last event on the shortest way to `status`.
fn event_towards(status: &AlarmStatus, is_new: bool) -> AlarmEvent {
    match status.state {
        AlarmState::Unacknowledged if is_new => AlarmEvent::Raised,
        AlarmState::Unacknowledged => AlarmEvent::Edited,
        AlarmState::Acknowledged => AlarmEvent::Acknowledged,
        AlarmState::Normal | AlarmState::ReturnedUnacknowledged => AlarmEvent::Cleared,
        AlarmState::Shelved => AlarmEvent::Shelved,
        AlarmState::Suppressed => AlarmEvent::Suppressed,
        AlarmState::OutOfService => AlarmEvent::RemovedFromService,
    }
}
