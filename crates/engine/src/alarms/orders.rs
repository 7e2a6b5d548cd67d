//! Commands on alarms.

use std::collections::BTreeSet;
use std::time::Duration;

use model::{
    AlarmChange, AlarmEvent, Argument, Command, Now, Remark, Verdict, parse_duration, show_duration,
};
use serde::{Deserialize, Serialize};

use super::{Alarms, Index};
use crate::tags::Tags;

#[derive(Serialize, Deserialize)]
pub struct AlarmOrder {
    event: AlarmEvent,
    /// Alarms' paths, and folders, which end in a slash. A lone slash is all.
    targets: Vec<String>,
    occurrence: Option<u64>,
    /// Of a shelve.
    duration: Duration,
    by: Remark,
}

impl AlarmOrder {
    /// The error is the reason of a refusal.
    pub fn new(event: AlarmEvent, command: &Command, by: Remark) -> Result<Self, String> {
        let duration = match (event, &command.value) {
            (AlarmEvent::Shelved, Argument::Text(text)) => match parse_duration(text) {
                Ok(duration) if duration.as_millis() == 0 => Err("A shelve must last longer than 0.".into()),
                parsed => parsed.map_err(|error| format!("{error}.")),
            },
            (AlarmEvent::Shelved, _) => Err("The value must say for how long, such as \"2h\".".into()),
            _ => Ok(Duration::ZERO),
        }?;
        let targets = [&command.target].into_iter().chain(&command.scope.more_targets).cloned().collect();
        Ok(Self { event, targets, occurrence: command.scope.occurrence, duration, by })
    }
}

impl Alarms {
    /// It is done if it changed at least one alarm, and the reason counts any that it left.
    pub fn obey(&mut self, now: Now, order: &AlarmOrder, tags: &Tags) -> (Verdict, Vec<AlarmChange>) {
        let (named, in_folders) = match self.choose(&order.targets) {
            Ok(chosen) => chosen,
            Err(reason) => return (Verdict::refused(reason), Vec::new()),
        };
        let earlier_changes = self.changes.len();
        let (mut done, mut left, mut first_reason) = (0, 0, None);
        for &index in named.union(&in_folders) {
            match self.try_order(now, index, order, tags) {
                Ok(()) => done += 1,
                // Most of a folder is beside the point, and not worth a word.
                Err(Obstacle::State) if !named.contains(&index) => {}
                Err(obstacle) => {
                    left += 1;
                    first_reason.get_or_insert_with(|| self.explain(index, order.event, obstacle));
                }
            }
        }
        let event = order.event.word().replace('-', " ");
        let did = format!("{done} {} {event}.", if done == 1 { "alarm was" } else { "alarms were" });
        let verdict = match (done, first_reason) {
            (0, reason) => {
                Verdict::refused(reason.unwrap_or_else(|| format!("No alarm there can be {event}.")))
            }
            (_, None) => Verdict::done(did),
            (_, Some(reason)) => Verdict::done(format!(
                "{did} {left} {} not: {reason}",
                if left == 1 { "was" } else { "were" }
            )),
        };
        (verdict, self.changes.split_off(earlier_changes))
    }

    fn choose(&self, targets: &[String]) -> Result<(BTreeSet<Index>, BTreeSet<Index>), String> {
        let (alarms, mut named, mut stretches) = (self.revision.alarms(), BTreeSet::new(), BTreeSet::new());
        for target in targets {
            if target.ends_with('/') {
                let prefix = if target == "/" { "" } else { target };
                let start = alarms.partition_point(|(_, alarm)| alarm.path.as_str() < prefix);
                stretches.insert((
                    start,
                    alarms[start..].partition_point(|(_, alarm)| alarm.path.as_str().starts_with(prefix)),
                ));
            } else {
                let (index, _) = self
                    .revision
                    .find_alarm(target)
                    .ok_or_else(|| format!("There is no alarm \"{target}\"."))?;
                named.insert(index as Index);
            }
        }
        Ok((
            named,
            stretches
                .into_iter()
                .flat_map(|(start, count)| start as Index..(start + count) as Index)
                .collect(),
        ))
    }

    fn try_order(&mut self, now: Now, index: Index, order: &AlarmOrder, tags: &Tags) -> Result<(), Obstacle> {
        let slot = &mut self.slots[index as usize];
        let is_unseen =
            slot.status.as_ref().zip(order.occurrence).is_some_and(|(status, seen)| status.occurrence > seen);
        match order.event {
            AlarmEvent::Acknowledged if is_unseen && slot.state().wants_acknowledging() => {
                return Err(Obstacle::Newer);
            }
            AlarmEvent::Shelved if order.duration > slot.watch.rule.longest_shelve => {
                return Err(Obstacle::TooLong);
            }
            AlarmEvent::Shelved if slot.state() != model::AlarmState::OutOfService => {
                slot.shelved_until = Some(now.monotonic + order.duration);
            }
            _ => {}
        }
        if !self.happen(now, index, order.event, Some(&order.by), tags) {
            return Err(Obstacle::State);
        }
        let slot = &mut self.slots[index as usize];
        if order.event == AlarmEvent::Acknowledged && slot.active && slot.watch.rule.condition.is_momentary()
        {
            slot.active = false;
            slot.watch.signal(None);
            self.happen(now, index, AlarmEvent::Cleared, None, tags);
        }
        self.mark(index);
        Ok(())
    }

    fn explain(&self, index: Index, event: AlarmEvent, obstacle: Obstacle) -> String {
        let (slot, path) = (&self.slots[index as usize], &self.revision.alarms()[index as usize].1.path);
        match (obstacle, slot.watch.rule.longest_shelve) {
            (Obstacle::Newer, _) => format!("{path} has been raised anew since you saw it."),
            (Obstacle::TooLong, Duration::ZERO) => format!("{path} may not be shelved."),
            (Obstacle::TooLong, longest) => {
                format!("{path} may be shelved for at most {}.", show_duration(longest))
            }
            (Obstacle::State, _) if event != AlarmEvent::Reset => format!("{path} is {}.", slot.state()),
            (Obstacle::State, _) if slot.is_latched() => format!("The condition of {path} is still present."),
            (Obstacle::State, _) => format!("{path} is not latched."),
        }
    }
}

#[derive(Clone, Copy)]
enum Obstacle {
    State,
    Newer,
    TooLong,
}
