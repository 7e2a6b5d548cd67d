//! When rules and schedules fire. Only a good value counts, so neither a dead sensor nor a force moves the plant.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use model::{
    Monotonic, Name, Now, Quality, Revision, Routine, RoutineKind, Sample, TagId, Timestamp, Trigger,
};
use serde::{Deserialize, Serialize};

use crate::tags::Tags;

pub struct Firing {
    pub routine: Routine,
    /// A schedule's is the same for the same time, so the store keeps it from running twice.
    pub id: String,
    /// A sentence for the journal.
    pub cause: String,
}

pub struct Triggers {
    watches: Vec<Watch>,
    /// The rules that read each tag.
    readers: BTreeMap<TagId, Vec<usize>>,
    due: BTreeSet<usize>,
    last_wall: Timestamp,
    firings: u64,
}

struct Watch {
    routine: Routine,
    /// A rule fires once for each time that its condition begins.
    is_armed: bool,
    holds_since: Option<Monotonic>,
    rests_until: Monotonic,
    /// A schedule's next time.
    next: Option<Timestamp>,
}

/// All of the triggers that the revision does not give.
#[derive(Serialize, Deserialize)]
pub struct SavedTriggers(Vec<SavedWatch>, BTreeSet<usize>, Timestamp, u64);

#[derive(Serialize, Deserialize)]
struct SavedWatch(bool, Option<Monotonic>, Monotonic, Option<Timestamp>);

impl Triggers {
    pub fn save(&self) -> SavedTriggers {
        let Self { watches, readers: _, due, last_wall, firings } = self;
        let save = |Watch { routine: _, is_armed, holds_since, rests_until, next }: &Watch| {
            SavedWatch(*is_armed, *holds_since, *rests_until, *next)
        };
        SavedTriggers(watches.iter().map(save).collect(), due.clone(), *last_wall, *firings)
    }

    /// `None` if they were saved under another revision.
    pub fn restore(self, SavedTriggers(saved, due, last_wall, firings): SavedTriggers) -> Option<Self> {
        let restore = |(fresh, SavedWatch(is_armed, holds_since, rests_until, next)): (Watch, _)| Watch {
            routine: fresh.routine,
            is_armed,
            holds_since,
            rests_until,
            next,
        };
        (saved.len() == self.watches.len()).then(|| {
            let watches = self.watches.into_iter().zip(saved).map(restore).collect();
            Self { watches, readers: self.readers, due, last_wall, firings }
        })
    }

    pub fn new(now: Now, revision: &Revision) -> Self {
        let (watches, readers, due) = Default::default();
        let mut triggers = Self { watches, readers, due, last_wall: now.wall, firings: 0 };
        triggers.switch_to(now, revision);
        // A time that fell into a short restart is made up.
        for watch in &mut triggers.watches {
            if let Trigger::Calendar { grace, .. } = watch.routine.trigger {
                watch.next = watch.routine.next_after(Timestamp(now.wall.0 - grace.as_millis() as i64));
            }
        }
        triggers
    }

    /// One whose trigger is unchanged goes on where it was.
    pub fn switch_to(&mut self, now: Now, revision: &Revision) {
        let mut before: BTreeMap<_, _> =
            self.watches.drain(..).map(|watch| (watch.routine.key(), watch)).collect();
        self.readers.clear();
        for routine in revision.routines.iter().filter(|routine| routine.trigger != Trigger::Command) {
            if let Trigger::Condition { when, .. } = &routine.trigger {
                for (id, _) in when.inputs().iter().filter_map(|path| revision.find(path.as_str())) {
                    self.readers.entry(id).or_default().push(self.watches.len());
                }
            }
            let routine = routine.clone();
            self.watches.push(match before.remove(&routine.key()) {
                Some(old) if old.routine.trigger == routine.trigger => Watch { routine, ..old },
                _ => Watch {
                    is_armed: matches!(routine.trigger, Trigger::Condition { at_start: true, .. }),
                    holds_since: None,
                    rests_until: now.monotonic,
                    next: routine.next_after(now.wall),
                    routine,
                },
            });
        }
        self.due = (0..self.watches.len()).collect();
    }

    pub fn tick(&mut self, now: Now) {
        let has_stepped_back =
            std::mem::replace(&mut self.last_wall, now.wall).since(now.wall) > Duration::from_secs(2);
        for (position, watch) in self.watches.iter_mut().enumerate() {
            if has_stepped_back {
                watch.next = watch.routine.next_after(now.wall);
            }
            if watch.holds_since.is_some() || watch.next.is_some_and(|next| next <= now.wall) {
                self.due.insert(position);
            }
        }
    }

    pub fn follow(
        &mut self,
        now: Now,
        changes: &[Sample],
        tags: &Tags,
        is_running: impl Fn(&(RoutineKind, Name)) -> bool,
        findings: &mut Vec<String>,
    ) -> Vec<Firing> {
        if !self.readers.is_empty() {
            self.due.extend(changes.iter().filter_map(|sample| self.readers.get(&sample.tag)).flatten());
        }
        let mut firings = Vec::new();
        while let Some(position) = self.due.pop_first() {
            let watch = &mut self.watches[position];
            let is_free = !is_running(&watch.routine.key());
            if let Some(cause) = watch.look_at_condition(now.monotonic, tags, is_free) {
                self.firings += 1;
                let id = format!("{}-{}", now.wall.0, self.firings);
                firings.push(Firing { routine: watch.routine.clone(), id, cause });
            }
            firings.extend(watch.look_at_calendar(now.wall, tags, is_free, findings));
        }
        firings
    }
}

impl Watch {
    fn look_at_condition(&mut self, now: Monotonic, tags: &Tags, is_free: bool) -> Option<String> {
        let Trigger::Condition { when, on_delay, rest, .. } = &self.routine.trigger else { return None };
        let holds = tags.evaluate(when).truth(Quality::Good);
        self.is_armed |= holds == Some(false);
        if holds != Some(true) || !self.is_armed {
            self.holds_since = None;
            return None;
        }
        if now < (*self.holds_since.get_or_insert(now) + *on_delay).max(self.rests_until) || !is_free {
            return None;
        }
        (self.is_armed, self.holds_since, self.rests_until) = (false, None, now + *rest);
        Some(format!("Because {when}."))
    }

    fn look_at_calendar(
        &mut self,
        now: Timestamp,
        tags: &Tags,
        is_free: bool,
        findings: &mut Vec<String>,
    ) -> Option<Firing> {
        let Trigger::Calendar { zone, when, grace, .. } = &self.routine.trigger else { return None };
        let due = self.next.filter(|next| *next <= now)?;
        let holds = when.as_ref().map_or(Some(true), |when| tags.evaluate(when).truth(Quality::Good));
        if now.since(due) > *grace {
            let cause = match (holds, is_free) {
                (None, _) => "its condition had no good value",
                (_, false) => "its last run had not ended",
                _ => "the clock stepped, or the host was suspended",
            };
            findings.push(format!("The schedule {} missed {}: {cause}.", self.routine.name, zone.show(due)));
            self.next = self.routine.next_after(due.max(Timestamp(now.0 - grace.as_millis() as i64)));
            return None;
        }
        let fires = holds.filter(|_| is_free)?;
        self.next = self.routine.next_after(now);
        let cause = format!("Due at {}.", zone.show(due));
        fires.then(|| Firing { routine: self.routine.clone(), id: due.to_string(), cause })
    }
}
