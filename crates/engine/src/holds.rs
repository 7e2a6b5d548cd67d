//! Tags that are kept pressed, and letting go of them.
//!
//! A hold is on disk before its press is sent. So letting go waits for no disk, and no guard stands in its way.

use std::collections::BTreeMap;

use model::{Command, CommandId, Hold, Monotonic, Name, Now, Outcome, TagId, Ticket, Verdict, WriteResult};
use serde::{Deserialize, Serialize};

use crate::devices::Devices;
use crate::letting_go::{Cause, LettingGo, Progress, is_in_place};
use crate::tags::Tags;
use crate::{Output, Outputs};

#[derive(Serialize, Deserialize)]
pub struct Holds {
    held: BTreeMap<TagId, Held>,
    /// Counts down, to keep clear of the host's tickets.
    next_ticket: Ticket,
    is_stopping: bool,
    /// For the alarm: what could not be let go.
    pub findings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Held {
    hold: Hold,
    /// The press's `Command::content`; `None` if it came in an earlier run.
    content: Option<String>,
    /// The press's; `None` while it is on its way to the device.
    verdict: Option<Verdict>,
    state: State,
}

#[derive(Serialize, Deserialize)]
enum State {
    Holding { lease: Monotonic, limit: Monotonic },
    Ending(LettingGo),
}

impl Holds {
    /// `left` are those that the last run did not let go of.
    pub fn new(left: Vec<Hold>) -> Self {
        let resume = |hold: Hold| {
            let state = State::Ending(LettingGo::new(Cause::Restart));
            (hold.rest.tag, Held { hold, content: None, verdict: Some(Verdict::unknown("")), state })
        };
        Self {
            held: left.into_iter().map(resume).collect(),
            next_ticket: Ticket(u64::MAX),
            is_stopping: false,
            findings: Vec::new(),
        }
    }

    pub fn count(&self) -> usize {
        self.held.len()
    }

    /// Why nothing else may be written to the tag, if so.
    pub fn obstacle(&self, tag: TagId) -> Option<String> {
        self.held.get(&tag).map(|Held { hold, state, .. }| match state {
            State::Holding { .. } => held_by(hold),
            State::Ending(_) => format!("{} pressed the tag, and it has yet to be let go.", hold.rest.user),
        })
    }

    pub fn is_holding(&self, user: &Name, id: &CommandId) -> bool {
        self.held.values().any(|held| held.is_of(user, id) && matches!(held.state, State::Holding { .. }))
    }

    /// Whether a device's answer is still to come, to a press or to letting go.
    pub fn awaits_device(&self) -> bool {
        self.held.values().any(|held| match &held.state {
            State::Holding { .. } => held.verdict.is_none(),
            State::Ending(ending) => !ending.has_failed(),
        })
    }

    pub fn begin(&mut self, now: Now, hold: Hold, content: String) {
        let state =
            State::Holding { lease: now.monotonic + Hold::LEASE, limit: now.monotonic + Hold::LONGEST };
        self.held.insert(hold.rest.tag, Held { hold, content: Some(content), verdict: None, state });
    }

    pub fn pressed(&mut self, tag: TagId, verdict: &Verdict) {
        if let Some(held) = self.held.get_mut(&tag) {
            held.verdict = Some(verdict.clone());
        }
    }

    /// Renews the lease if `command` repeats a press that still holds. Gives that press's outcome, once it has one.
    pub fn renew(&mut self, now: Now, command: &Command, content: &str) -> Option<Verdict> {
        let repeats = |held: &&mut Held| {
            held.is_of(&command.user, &command.id) && held.content.as_deref() == Some(content)
        };
        let held = self.held.values_mut().find(repeats)?;
        if let State::Holding { lease, .. } = &mut held.state
            && now.monotonic < *lease
        {
            *lease = now.monotonic + Hold::LEASE;
        }
        held.verdict.clone()
    }

    /// False if nobody holds the tag. Otherwise `advance` will give a verdict for it.
    pub fn let_go(&mut self, tag: TagId) -> bool {
        let Some(held) = self.held.get_mut(&tag) else { return false };
        match &mut held.state {
            State::Holding { .. } => held.state = State::Ending(LettingGo::new(Cause::Command)),
            State::Ending(ending) => ending.try_now(),
        }
        true
    }

    pub fn stop(&mut self) {
        self.is_stopping = true;
    }

    pub fn written(&mut self, ticket: Ticket, result: &WriteResult) {
        for held in self.held.values_mut() {
            if let State::Ending(ending) = &mut held.state {
                ending.written(ticket, result);
            }
        }
    }

    /// Ends the holds that are over, and moves their letting go on. `tell` is given each try's verdict, and
    /// says whether a command took it, which then journals it.
    pub fn advance(
        &mut self,
        now: Now,
        tags: &mut Tags,
        devices: &Devices,
        out: &mut Outputs,
        mut tell: impl FnMut(TagId, &Verdict, &mut Outputs) -> bool,
    ) {
        self.held.retain(|tag, held| {
            held.end_if_over(now, tags, self.is_stopping);
            let Held { hold, verdict: Some(pressed), state, .. } = held else { return true };
            if pressed.outcome == Outcome::Refused {
                out.others.push(Output::Forget(hold.clone()));
                tell(*tag, &Verdict::refused("The press was refused, so there was nothing to let go."), out);
                return false;
            }
            let State::Ending(ending) = state else { return true };
            // It stays on disk, and the next start tries again.
            if self.is_stopping && ending.has_failed() {
                return true;
            }
            let Some(Progress { verdict, is_over, finding }) =
                ending.advance(now, hold, &mut self.next_ticket, tags, devices, out)
            else {
                return true;
            };
            out.others.extend(is_over.then(|| Output::Forget(hold.clone())));
            if !tell(*tag, &verdict, out) {
                out.others.push(Output::Journal(ending.event(now, hold, verdict)));
            }
            self.findings.extend(finding);
            !is_over
        });
    }
}

impl Held {
    fn is_of(&self, user: &Name, id: &CommandId) -> bool {
        self.hold.id == *id && self.hold.rest.user == *user
    }

    fn end_if_over(&mut self, now: Now, tags: &Tags, is_stopping: bool) {
        let State::Holding { lease, limit } = self.state else { return };
        let causes = [
            (!is_in_place(&self.hold, tags.revision()), Cause::Reload),
            (is_stopping, Cause::Stop),
            (now.monotonic >= lease, Cause::Lease),
            (now.monotonic >= limit, Cause::Limit),
        ];
        if let Some((_, cause)) = causes.into_iter().find(|(applies, _)| *applies) {
            self.state = State::Ending(LettingGo::new(cause));
        }
    }
}

pub fn held_by(hold: &Hold) -> String {
    format!("{} holds the tag pressed. It must be let go first.", hold.rest.user)
}
