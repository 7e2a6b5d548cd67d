//! What the queue does next. It is decided from what is stored, so that a restart takes up where it was.

use constellation::{HostId, State};
use model::{Importance, Timestamp, counted};

use super::Step;
use crate::controller::Scene;
use crate::view::{QueueEntry, RunEnding};

/// In a row. A satellite that fails each time needs a person.
const MAX_RESTARTS: u32 = 3;

pub enum Work {
    Stop,
    Restart(String),
    Run(QueueEntry),
    /// Puts back what the last scan has changed.
    Restore,
}

impl Scene {
    /// Draws the consequences from a run that has ended. Gives what the journal should say.
    pub(super) fn deal_with_end(&mut self) -> Option<String> {
        let queue = &mut self.memory.queue;
        let run = &self.logbook.last.as_ref()?.summary;
        let step = queue.step.take_if(|step| step.run < run.number || run.ended.is_some());
        if step.is_none() && (run.ended.is_none() || queue.dealt_with == run.number) {
            return None;
        }
        queue.dealt_with = run.number;
        let is_failure = run.ending == Some(RunEnding::Aborted) && self.logbook.was_failure;
        let restarts =
            is_failure && self.roster.plan.restarts && !self.roster.plan.supervises && run.user.is_some();
        if restarts && queue.restarts < MAX_RESTARTS {
            (queue.restart, queue.restarts) = (Some(run.id.clone()), queue.restarts + 1);
            return Some(format!("The run {} is restarted once its satellites are back.", run.id));
        }
        queue.cancel_restart();
        let position = step
            .as_ref()
            .and_then(|step| queue.view.entries.iter().position(|entry| entry.number == step.entry));
        let Some((step, position)) = step.zip(position) else {
            return restarts.then(|| format!("After {MAX_RESTARTS} restarts in a row, there is no other."));
        };
        if !step.is_over || run.ending == Some(RunEnding::Aborted) {
            let reason = format!("The run {} ended early. It is repeated when the queue goes on.", run.id);
            queue.give_way(&reason);
            return Some(format!("The queue is paused. {reason}"));
        }
        let entry = &mut queue.view.entries[position];
        entry.done += 1;
        (entry.done >= entry.runs).then(|| {
            let entry = queue.view.entries.remove(position);
            self.memory.ended_scan = format!("{}: {} completed", entry.scan.name, counted(entry.runs, "run"));
            format!("The scan {}.", self.memory.ended_scan.replacen(':', " has ended:", 1))
        })
    }

    fn has_reached_goal(&self, step: &Step) -> bool {
        // An entry that was taken out ends its run at once.
        let Some(entry) = self.memory.queue.view.entries.iter().find(|entry| entry.number == step.entry)
        else {
            return true;
        };
        let Some(since) = step.since.map(Timestamp) else { return false };
        let counted = entry.scan.until.as_ref().is_some_and(|goal| {
            let metric = self
                .roster
                .metrics
                .get(&HostId::of(&goal.satellite))
                .and_then(|all| all.get(&goal.metric.to_lowercase()));
            metric.is_some_and(|metric| {
                metric.heard > since && metric.value.as_f64().is_some_and(|value| value >= goal.count)
            })
        });
        counted
            || entry
                .scan
                .duration()
                .ok()
                .flatten()
                .is_some_and(|duration| Timestamp::now().since(since) >= duration)
    }

    pub(super) fn next_work(&mut self) -> Option<Work> {
        let (queue, roster) = (&mut self.memory.queue, &self.roster);
        if self.logbook.open().is_some() {
            // Plantward may have stopped in the middle of the start.
            queue.step.as_mut()?.since.get_or_insert(Timestamp::now().0);
            let step = self.memory.queue.step.as_ref()?;
            let can_stop =
                !self.logbook.is_aborted() && roster.alive().any(|one| one.peer.state == State::Run);
            return (can_stop && self.memory.queue.may_stop(step) && self.has_reached_goal(step))
                .then_some(Work::Stop);
        }
        if let Some(id) = &queue.restart {
            let lost = self.logbook.last.iter().flat_map(|run| &run.members);
            let mut needed =
                lost.filter(|member| member.took_part && member.importance == Importance::Essential.word());
            let is_back = needed
                .all(|member| roster.find(&member.name).is_some_and(|one| one.peer.state != State::Dead));
            return (is_back && roster.alive().all(|one| one.peer.state.is_steady()))
                .then(|| Work::Restart(id.clone()));
        }
        let is_launched = roster.alive().any(|one| one.peer.state == State::Orbit);
        if !is_launched
            || !roster.alive().all(|one| one.peer.state.is_steady())
            || queue.view.paused.is_some()
        {
            return None;
        }
        queue
            .view
            .entries
            .first()
            .cloned()
            .map(Work::Run)
            .or((!queue.changed.is_empty()).then_some(Work::Restore))
    }
}

impl super::Queue {
    /// A stop that has failed is not sent again and again.
    fn may_stop(&self, step: &Step) -> bool {
        !step.is_over || self.view.paused.is_none()
    }
}
