//! One other node's alarms. They are numbered anew here, since users see one list and say how far they have read it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use model::{AlarmState, AlarmStatus, Name, TagPath};

use crate::Output;
use crate::post::Context;

/// Of alarms that the plant file here lacks.
const MAX_UNKNOWN: usize = 10_000;

#[derive(Default)]
pub struct CopiedAlarms {
    /// Those that are not normal, as the owner has them and as they show here.
    standing: BTreeMap<TagPath, (Arc<AlarmStatus>, Arc<AlarmStatus>)>,
    unknown: BTreeMap<TagPath, Arc<AlarmStatus>>,
    /// Since the last reload, `unknown` has had no room for one.
    has_dropped: bool,
    /// During a snapshot, those that it has not named yet.
    unconfirmed: BTreeSet<TagPath>,
}

impl CopiedAlarms {
    pub fn take(&mut self, cx: &mut Context, node: &Name, status: Arc<AlarmStatus>) {
        self.unconfirmed.remove(&status.path);
        self.unknown.remove(&status.path);
        match cx.post.revision.find_alarm(status.path.as_str()).map(|(_, alarm)| &alarm.rule.node) {
            Some(owner) if owner == node => self.show(cx, status),
            Some(owner) => {
                let text =
                    format!("{node} claims the alarm {}, which is {owner}'s. It is dropped.", status.path);
                cx.reject(node, "alarm", text);
            }
            None if status.state == AlarmState::Normal => {}
            None if self.unknown.len() >= MAX_UNKNOWN => self.has_dropped = true,
            None => drop(self.unknown.insert(status.path.clone(), status)),
        }
    }

    fn show(&mut self, cx: &mut Context, status: Arc<AlarmStatus>) {
        let held = self.standing.get(&status.path);
        if held.map_or(status.state == AlarmState::Normal, |(held, _)| *held == status) {
            return;
        }
        let sequence = cx.owner.take_alarm_sequence();
        // An owner that was restored may have forgotten an acknowledgement, and then calls anew.
        let calls_anew =
            |held: &AlarmStatus| status.state.wants_acknowledging() && !held.state.wants_acknowledging();
        let occurrence = match held {
            Some((held, shown)) if held.occurrence == status.occurrence && !calls_anew(held) => {
                shown.occurrence
            }
            _ if status.occurrence == 0 => 0,
            _ => sequence,
        };
        let shown = Arc::new(AlarmStatus { sequence, occurrence, ..AlarmStatus::clone(&status) });
        cx.out.push(Output::Alarm(shown.clone()));
        match status.state {
            AlarmState::Normal => self.standing.remove(&shown.path),
            _ => self.standing.insert(shown.path.clone(), (status, shown)),
        };
    }

    fn end(&mut self, cx: &mut Context, path: &TagPath) {
        self.unknown.remove(path);
        if let Some((held, _)) = self.standing.get(path) {
            let (state, changed) = (AlarmState::Normal, cx.now.wall);
            let ended =
                AlarmStatus { state, active: false, latched: false, changed, ..AlarmStatus::clone(held) };
            self.show(cx, ended.into());
        }
    }

    pub fn begin_snapshot(&mut self) {
        self.unconfirmed = self.standing.keys().chain(self.unknown.keys()).cloned().collect();
    }

    pub fn end_snapshot(&mut self, cx: &mut Context) {
        std::mem::take(&mut self.unconfirmed).iter().for_each(|path| self.end(cx, path));
    }

    /// After a reload here. True if it takes a snapshot, since the plant file may now have one that was dropped.
    pub fn sort_anew(&mut self, cx: &mut Context, node: &Name) -> bool {
        let revision = cx.post.revision.clone();
        let is_its = |path: &TagPath| {
            revision.find_alarm(path.as_str()).is_some_and(|(_, alarm)| alarm.rule.node == *node)
        };
        let gone: Vec<_> =
            self.standing.values().map(|(held, _)| held.clone()).filter(|held| !is_its(&held.path)).collect();
        let mut found: Vec<_> =
            self.unknown.extract_if(.., |path, _| is_its(path)).map(|(_, held)| held).collect();
        for held in gone {
            self.end(cx, &held.path);
            self.unknown
                .extend(revision.find_alarm(held.path.as_str()).is_none().then(|| (held.path.clone(), held)));
        }
        found.sort_by_key(|held| held.occurrence);
        found.into_iter().for_each(|held| self.show(cx, held));
        std::mem::take(&mut self.has_dropped)
    }

    /// Those that call for an operator and cannot be shown here.
    pub fn unknown(&self) -> impl Iterator<Item = &TagPath> {
        self.unknown.values().filter(|status| !status.state.is_set_aside()).map(|status| &status.path)
    }

    pub fn has_standing_below(&self, prefix: &str) -> bool {
        let from = (std::ops::Bound::Included(prefix), std::ops::Bound::Unbounded);
        self.standing.range::<str, _>(from).next().is_some_and(|(path, _)| path.as_str().starts_with(prefix))
    }

    /// The owner's newest occurrence among those that were here when a user saw `occurrence`.
    pub fn in_owners_numbers(&self, occurrence: u64) -> u64 {
        let seen = self.standing.values().filter(|(_, shown)| shown.occurrence <= occurrence);
        // An owner that was restored may have brought an older occurrence back since.
        let unseen = self
            .standing
            .values()
            .filter(|(_, shown)| shown.occurrence > occurrence && shown.state.wants_acknowledging());
        let newest = seen.map(|(held, _)| held.occurrence).max().unwrap_or(0);
        unseen.map(|(held, _)| held.occurrence.saturating_sub(1)).fold(newest, u64::min)
    }
}

#[cfg(test)]
mod tests {
    use model::*;

    use super::{Arc, CopiedAlarms, MAX_UNKNOWN};
    use crate::post::{Context, Post};

    /// A node that has nothing, and no key.
    struct Bare;

    impl Notary for Bare {
        fn sign(&self, _: &[PublicKey], _: &[u8]) -> Signature {
            [0; 64]
        }

        fn verify(&self, _: &PublicKey, _: &[u8], _: &Signature) -> bool {
            false
        }
    }

    impl Owner for Bare {
        fn sample(&self, _: TagId) -> Option<Sample> {
            None
        }

        fn force(&self, _: TagId) -> Option<Force> {
            None
        }

        fn standing_alarms(&self) -> Vec<Arc<AlarmStatus>> {
            Vec::new()
        }

        fn locks(&self) -> &[Lock] {
            &[]
        }

        fn control(&self) -> Option<&Remark> {
            None
        }

        fn is_holding(&self, _: &Name, _: &CommandId) -> bool {
            false
        }

        fn take_alarm_sequence(&mut self) -> u64 {
            1
        }
    }

    fn raised(number: usize) -> Arc<AlarmStatus> {
        Arc::new(AlarmStatus {
            path: format!("far/a{number}").parse().unwrap(),
            priority: Priority::Critical,
            state: AlarmState::Unacknowledged,
            active: true,
            latched: false,
            sequence: 1,
            occurrence: 1,
            raised: None,
            value: None,
            detail: String::new(),
            changed: Timestamp(0),
            acknowledged: None,
            set_aside: None,
            shelved_until: None,
        })
    }

    #[test]
    fn unknown_alarms_beyond_the_limit_are_dropped_and_asked_for_again_at_the_next_reload() {
        let (now, here, far) = (Now::default(), Node::new("here".parse().unwrap()), "far".parse().unwrap());
        let plant = Plant { nodes: vec![here.clone()], ..Plant::default() };
        let mut post = Post::new(now, Revision::new(plant, here, |_| TagId(0)).into(), 0, Arc::new(Bare));
        let cx = &mut Context { now, post: &mut post, owner: &mut Bare, out: &mut Vec::new() };
        let mut alarms = CopiedAlarms::default();
        (0..MAX_UNKNOWN).for_each(|number| alarms.take(cx, &far, raised(number)));
        assert!(!alarms.sort_anew(cx, &far));

        // A reload that takes a standing alarm out of the plant file goes beyond the limit.
        let gone = raised(MAX_UNKNOWN);
        alarms.standing.insert(gone.path.clone(), (gone.clone(), gone));
        assert!(!alarms.sort_anew(cx, &far));
        alarms.take(cx, &far, raised(MAX_UNKNOWN + 1));
        assert_eq!(alarms.unknown().count(), MAX_UNKNOWN + 1);
        assert_eq!([alarms.sort_anew(cx, &far), alarms.sort_anew(cx, &far)], [true, false]);
    }
}
