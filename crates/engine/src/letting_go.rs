//! Bringing a tag to rest after its hold has ended. This is the one write that is ever tried again.

use std::time::Duration;

use model::{
    Action, Argument, Command, CommandDetail, Deadline, Effect, Event, EventKind, Hold, Kept, Monotonic, Now,
    Revision, Tag, Ticket, Value, Verdict, Write, WriteResult, show_duration,
};
use serde::{Deserialize, Serialize};

use crate::devices::Devices;
use crate::flight::{driver_limit, driver_silence};
use crate::tags::Tags;
use crate::{Output, Outputs, signal};

/// After the first try.
const RETRIES: u8 = 2;
const RETRY_PAUSE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Serialize, Deserialize)]
pub enum Cause {
    Command,
    Lease,
    Limit,
    Reload,
    Stop,
    Restart,
}

#[derive(Serialize, Deserialize)]
pub struct LettingGo {
    cause: Cause,
    stage: Stage,
    retries_left: u8,
    has_raised_alarm: bool,
    /// What the tag showed before the last try.
    old: Option<Value>,
}

#[derive(Serialize, Deserialize)]
enum Stage {
    Due,
    Sending {
        ticket: Ticket,
        until: Monotonic,
    },
    Answered(WriteResult),
    /// The next try waits for a later reading, so that none is spent on a device that is away.
    Failed {
        at: Monotonic,
    },
}

/// How one try went.
pub struct Progress {
    pub verdict: Verdict,
    pub is_over: bool,
    pub finding: Option<String>,
}

/// Where a write to the tag goes.
pub fn place(tag: &Tag) -> Option<String> {
    tag.profile.device.as_ref().map(|device| format!("{} of {device} as {}", tag.at, tag.profile.value_type))
}

pub fn is_in_place(hold: &Hold, revision: &Revision) -> bool {
    revision.tag(hold.rest.tag).is_some_and(|tag| place(tag) == hold.place)
}

impl LettingGo {
    pub fn new(cause: Cause) -> Self {
        Self { cause, stage: Stage::Due, retries_left: RETRIES, has_raised_alarm: false, old: None }
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.stage, Stage::Failed { .. })
    }

    /// A try that a user asks for does not count against the host's own.
    pub fn try_now(&mut self) {
        if self.has_failed() {
            self.stage = Stage::Due;
        }
    }

    pub fn written(&mut self, ticket: Ticket, result: &WriteResult) {
        if matches!(self.stage, Stage::Sending { ticket: own, .. } if own == ticket) {
            self.stage = Stage::Answered(result.clone());
        }
    }

    pub fn advance(
        &mut self,
        now: Now,
        hold: &Hold,
        next_ticket: &mut Ticket,
        tags: &mut Tags,
        devices: &Devices,
        out: &mut Outputs,
    ) -> Option<Progress> {
        let (id, revision) = (hold.rest.tag, tags.revision().clone());
        let tag = revision.tag(id).filter(|_| is_in_place(hold, &revision));
        let Some(place) = &hold.place else {
            self.old = tags.shown(id).map(|shown| shown.value);
            tags.apply(now.wall, Effect::Set(Kept { time: now.wall, ..hold.rest.clone() }), out);
            let rest = tag.map_or(hold.rest.value.to_string(), |tag| tag.profile.describe(&hold.rest.value));
            return Some(done(format!("Set to {rest}.")));
        };
        let setup = tag.and_then(|tag| revision.device(tag.profile.device.as_ref()?.as_str()));
        let Some((tag, setup)) = tag.zip(setup) else {
            self.retries_left = 0;
            let reason = format!("The tag is no longer {place}, so that could not be brought to rest.");
            return Some(self.fail(now, hold, Verdict::unknown(reason)));
        };
        let device = &setup.device.name;
        match &self.stage {
            Stage::Due => {}
            Stage::Failed { at }
                if self.retries_left > 0 && devices.has_read_since(device, *at + RETRY_PAUSE) =>
            {
                self.retries_left -= 1;
            }
            Stage::Sending { until, .. } if now.monotonic > *until => {
                return Some(self.fail(now, hold, driver_silence(device)));
            }
            Stage::Failed { .. } | Stage::Sending { .. } => return None,
            Stage::Answered(result) => {
                tags.pass_next_reading(id);
                let rest = tag.profile.describe(&signal::scale(&tag.profile, hold.rest.value.clone()));
                return Some(match result.clone() {
                    WriteResult::Confirmed => done(format!("{device} confirmed {rest}.")),
                    WriteResult::Refused(reason) => self.fail(now, hold, Verdict::refused(reason)),
                    WriteResult::Unknown(reason) => self.fail(now, hold, Verdict::unknown(reason)),
                });
            }
        }
        let ticket = std::mem::replace(next_ticket, Ticket(next_ticket.0 - 1));
        let deadline = Deadline(now.monotonic + Command::DEFAULT_LIFETIME);
        out.others.push(Output::Write(Write {
            ticket,
            device: device.clone(),
            fingerprint: setup.fingerprint,
            tag: id,
            value: hold.rest.value.clone(),
            deadline,
        }));
        self.old = tags.shown(id).map(|shown| shown.value);
        self.stage = Stage::Sending { ticket, until: driver_limit(deadline, &setup.device) };
        None
    }

    fn fail(&mut self, now: Now, hold: &Hold, Verdict { outcome, reason }: Verdict) -> Progress {
        self.stage = Stage::Failed { at: now.monotonic };
        let is_over = self.retries_left == 0;
        let sequel = if is_over {
            "The host has given up letting go."
        } else {
            "The host lets go again when the device answers."
        };
        let reason = format!("{reason} {sequel}");
        let is_news = !std::mem::replace(&mut self.has_raised_alarm, true) || is_over;
        let finding = is_news.then(|| format!("{} may still be pressed. {reason}", hold.path));
        Progress { verdict: Verdict { outcome, reason }, is_over, finding }
    }

    /// The journal's record of a try that the host made by itself.
    pub fn event(&self, now: Now, hold: &Hold, verdict: Verdict) -> Event {
        let press = format!("The press of {}", hold.rest.user);
        let cause = match self.cause {
            Cause::Command => format!("{press} had yet to be let go."),
            Cause::Lease => format!("{press} was not renewed for {}.", show_duration(Hold::LEASE)),
            Cause::Limit => format!("{press} reached the limit of {}.", show_duration(Hold::LONGEST)),
            Cause::Reload => format!("{press} ended with a change of the tag."),
            Cause::Stop => format!("{press} ended as the host stopped."),
            Cause::Restart => format!("{press} was left from before the host started."),
        };
        let verdict = Verdict { reason: format!("{cause} {}", verdict.reason), ..verdict };
        let event = Event::new(now.wall, EventKind::Command, &hold.path, &verdict.reason);
        let detail = CommandDetail {
            id: hold.id.as_str().into(),
            action: Action::LetGo,
            value: Argument::None,
            old: self.old.clone(),
            comment: String::new(),
            approver: None,
            verdict,
        };
        Event { command: Some(Box::new(detail)), ..event }
    }
}

fn done(reason: String) -> Progress {
    Progress { verdict: Verdict::done(reason), is_over: true, finding: None }
}
