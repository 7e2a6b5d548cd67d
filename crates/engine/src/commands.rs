//! Commands on their way: to the disk, to the device, to its feedback, and back to the disk.
//!
//! The store remembers ids, and says whether one is new. Only commands under way are held here.

use std::collections::BTreeMap;

use model::{
    Action, Admission, Command, Effect, Fence, Hold, Intent, Name, Now, Reading, Tag, TagId, Ticket, Value,
    Verdict, WriteResult,
};
use serde::{Deserialize, Serialize};

use crate::ages::{Streaks, fed_by};
use crate::alarms::Alarms;
use crate::devices::Devices;
use crate::feedback::Awaited;
use crate::flight::{Flight, STORE_GRACE, STORED_TOO_LATE, Stage, driver_silence};
use crate::holds::{Holds, held_by};
use crate::plan::{Plan, plan};
use crate::tags::Tags;
use crate::{Output, Outputs};

pub const MAX_WAITING_COMMANDS: usize = 1024;

const ID_IN_USE: &str = "This id was already used for another command. Give each command its own.";

#[derive(Serialize, Deserialize)]
pub struct Commands {
    read_only: bool,
    flights: BTreeMap<Ticket, Flight>,
    streaks: Streaks,
    pub holds: Holds,
    /// For the alarms: written tags, and whether their feedback was missed.
    pub feedbacks: Vec<(TagId, bool)>,
    /// For automation: stored commands to apply a recipe, which it must `conclude`.
    pub recipes: Vec<(Ticket, Command)>,
}

impl Commands {
    pub fn new(read_only: bool, holds: Holds) -> Self {
        let (flights, streaks, feedbacks, recipes) = Default::default();
        Self { read_only, flights, streaks, holds, feedbacks, recipes }
    }

    pub fn arrive(&mut self, now: Now, ticket: Ticket, command: Command, tags: &Tags, out: &mut Outputs) {
        let content = command.content();
        // A renewal needs no disk, and no room among the commands that wait.
        if let Some(verdict) = self.holds.renew(now, &command, &content)
            && !self.flights.values().any(|flight| flight.id == command.id && flight.user == command.user)
        {
            return out.others.push(Output::Answer(ticket, verdict));
        }
        if !self.needs_flight(ticket, &command, &content, out) {
            return;
        }
        let target = tags
            .revision()
            .find(&command.target)
            .filter(|_| command.action != Action::Apply)
            .map(|(id, _)| id);
        let obstacle = target.and_then(|tag| self.obstacle(tag, command.action));
        let (plan, hold) = plan(now.wall, &command, tags, self.read_only, obstacle);
        let flight =
            Flight { hold, fed: fed_by(&command, tags), ..Flight::new(now, ticket, &command, content, plan) };
        let old = target.and_then(|id| tags.shown(id)).map(|shown| shown.value);
        self.intend(now, ticket, flight, command, old, out);
    }

    /// Its id is stored here too, so that a repeat gets the first outcome even if that was a dead link.
    pub fn relay(
        &mut self,
        now: Now,
        ticket: Ticket,
        command: Command,
        old: Option<Value>,
        out: &mut Outputs,
    ) {
        let content = command.content();
        if self.needs_flight(ticket, &command, &content, out) {
            let flight = Flight::new(now, ticket, &command, content, Plan::Relay(command.clone().into()));
            self.intend(now, ticket, flight, command, old, out);
        }
    }

    /// False if there is no room for it, or if a command with its id is under way.
    fn needs_flight(&mut self, ticket: Ticket, command: &Command, content: &str, out: &mut Outputs) -> bool {
        let load: usize = self.flights.values().map(|flight| flight.waiting.len().max(1)).sum();
        match self.flights.values_mut().find(|flight| flight.id == command.id && flight.user == command.user)
        {
            _ if load >= MAX_WAITING_COMMANDS => out.others.push(Output::Busy(ticket)),
            Some(first) if first.content == content => first.waiting.push(ticket),
            Some(_) => out.others.push(Output::Answer(ticket, Verdict::refused(ID_IN_USE))),
            None => return true,
        }
        false
    }

    fn intend(
        &mut self,
        now: Now,
        ticket: Ticket,
        flight: Flight,
        command: Command,
        old: Option<Value>,
        out: &mut Outputs,
    ) {
        let (verdict, effect) = match &flight.stage {
            Stage::Storing(Plan::Local { verdict, effect }) => (Some(verdict.clone()), effect.clone()),
            _ => (None, None),
        };
        let effect = flight.hold.clone().map(Effect::Hold).or(effect);
        self.flights.insert(ticket, flight);
        out.others.push(Output::Intend(Box::new(Intent {
            ticket,
            time: now.wall,
            command,
            old,
            verdict,
            effect,
        })));
    }

    /// Carries out a write that only goes on feeding a tag, without the disk and the journal.
    pub fn prolong_streak(
        &mut self,
        now: Now,
        command: &Command,
        tags: &mut Tags,
        out: &mut Outputs,
    ) -> Option<Verdict> {
        // An earlier write that waits for the disk must not be overtaken.
        let tag = fed_by(command, tags)
            .filter(|tag| self.flights.values().all(|flight| flight.fed != Some(*tag)))?;
        let (plan, _) = plan(now.wall, command, tags, self.read_only, self.obstacle(tag, command.action));
        let Plan::Local { verdict, effect } = plan else { return None };
        self.streaks.is_on(now, tag, &command.user, verdict.outcome).then(|| {
            self.streaks.prolong(now, tag, &command.user, verdict.outcome, tags);
            effect.into_iter().for_each(|effect| tags.apply(now.wall, effect, out));
            verdict
        })
    }

    /// How holds stand in the way of a write, if they do. A press counts from its arrival.
    fn obstacle(&self, tag: TagId, action: Action) -> Option<String> {
        let presses = || self.flights.values().filter_map(|flight| flight.hold.as_ref());
        let is_crowded =
            || action == Action::Press && self.holds.count() + presses().count() >= Hold::MAX_COUNT;
        (self.holds.obstacle(tag))
            .or_else(|| presses().find(|hold| hold.rest.tag == tag).map(held_by))
            .or_else(|| is_crowded().then(|| format!("{} tags are held already.", Hold::MAX_COUNT)))
    }

    pub fn awaits_holds(&self) -> bool {
        self.holds.awaits_device() || self.flights.values().any(|flight| flight.hold.is_some())
    }

    /// Tells the holds how presses ended, and the commands how letting go did.
    pub fn follow_holds(&mut self, now: Now, tags: &mut Tags, devices: &Devices, out: &mut Outputs) {
        if self.holds.count() == 0 {
            return;
        }
        for flight in self.flights.values_mut() {
            if let Stage::Settling { verdict, .. } = &flight.stage
                && let Some(hold) = flight.hold.take()
            {
                self.holds.pressed(hold.rest.tag, verdict);
            }
        }
        self.holds.advance(now, tags, devices, out, |tag, verdict, out| {
            let mut is_taken = false;
            for (ticket, flight) in &mut self.flights {
                if matches!(flight.stage, Stage::LettingGo(awaited) if awaited == tag) {
                    flight.settle(now, *ticket, verdict.clone(), out);
                    is_taken = true;
                }
            }
            is_taken
        });
    }

    pub fn is_for_alarms(&self, ticket: Ticket) -> bool {
        self.flights
            .get(&ticket)
            .is_some_and(|flight| matches!(flight.stage, Stage::Storing(Plan::Alarms(_))))
    }

    pub fn admit(
        &mut self,
        now: Now,
        ticket: Ticket,
        admission: Admission,
        tags: &mut Tags,
        alarms: &mut Alarms,
        out: &mut Outputs,
    ) {
        let Some(flight) = self.flights.get_mut(&ticket) else { return };
        let Stage::Storing(plan) = &flight.stage else { return };
        match (&admission, &flight.hold) {
            (Admission::Fresh, Some(hold)) => self.holds.begin(now, hold.clone(), flight.content.clone()),
            (Admission::Failed { rolled_back: false, .. }, Some(hold)) => {
                out.others.push(Output::Forget(hold.clone()));
            }
            _ => {}
        }
        let verdict = match (admission, plan) {
            (Admission::Fresh, Plan::LetGo(tag)) if self.holds.let_go(*tag) => {
                return flight.stage = Stage::LettingGo(*tag);
            }
            (Admission::Fresh, Plan::LetGo(_)) => {
                let verdict = Verdict::refused("Nobody holds the tag, so nothing was written.");
                return flight.settle(now, ticket, verdict, out);
            }
            (Admission::Fresh, Plan::Recipe(_) | Plan::Relay(_) | Plan::Switchover | Plan::Group(_))
                if flight.deadline.has_passed(now.monotonic) =>
            {
                return flight.settle(now, ticket, Verdict::refused(STORED_TOO_LATE), out);
            }
            (Admission::Fresh, Plan::Recipe(command)) => {
                self.recipes.push((ticket, Command::clone(command)));
                return flight.stage = Stage::Delegated;
            }
            (Admission::Fresh, Plan::Relay(command)) => {
                out.others.push(Output::Relay(ticket, command.clone(), flight.deadline));
                return flight.stage = Stage::Delegated;
            }
            (Admission::Fresh, Plan::Switchover) => {
                out.others.push(Output::Switchover(ticket));
                return flight.stage = Stage::Delegated;
            }
            (Admission::Fresh, Plan::Group(command)) => {
                out.others.push(Output::Group(ticket, command.clone()));
                return flight.stage = Stage::Delegated;
            }
            (Admission::Fresh, Plan::Device(order)) => {
                let order = order.clone();
                return flight.send(now, ticket, order, tags, out);
            }
            (Admission::Fresh, Plan::Alarms(order)) => {
                let (verdict, changes) = alarms.obey(now, order, tags);
                flight.is_on_alarms = true;
                return flight.settle_with(now, ticket, verdict, changes, out);
            }
            (Admission::Fresh, Plan::Local { verdict, effect }) => {
                if let Some(effect) = effect {
                    tags.apply(now.wall, effect.clone(), out);
                }
                if let Some(hold) = &flight.hold {
                    self.holds.pressed(hold.rest.tag, verdict);
                }
                if let Some(tag) = flight.fed {
                    self.streaks.prolong(now, tag, &flight.user, verdict.outcome, tags);
                }
                verdict.clone()
            }
            (Admission::Repeat(first), _) => first,
            (Admission::Fenced, _) => Verdict::unknown(format!(
                "{} It did nothing, but cannot know whether the other host has had this id.",
                Fence::CLOSED
            )),
            (Admission::Conflict, _) => Verdict::refused(ID_IN_USE),
            (Admission::Failed { cause, rolled_back: true }, _) => {
                Verdict::refused(format!("The command could not be stored, so nothing was done. {cause}"))
            }
            (Admission::Failed { cause, rolled_back: false }, _) => Verdict::unknown(format!(
                "Nothing was sent just now, but what is stored under this id is not known. {cause}"
            )),
        };
        flight.answer(&verdict, out);
        self.flights.remove(&ticket);
    }

    pub fn written(
        &mut self,
        now: Now,
        ticket: Ticket,
        result: WriteResult,
        tags: &mut Tags,
        out: &mut Outputs,
    ) {
        let Some(flight) = self.flights.get_mut(&ticket) else { return self.holds.written(ticket, &result) };
        let Stage::Sending { order, .. } = &flight.stage else { return };
        tags.pass_next_reading(order.id);
        let awaited = match result {
            // Its renewals would wait for the feedback too, and a short press would miss it.
            WriteResult::Confirmed if flight.hold.is_some() => Err(order.confirmed()),
            WriteResult::Confirmed => Awaited::after(now.monotonic, order, tags.revision()),
            WriteResult::Refused(reason) => Err(Verdict::refused(reason)),
            WriteResult::Unknown(reason) => Err(Verdict::unknown(reason)),
        };
        match awaited {
            // A device that tells of changes says nothing of a value that is already there.
            Ok(mut awaited) => match tags.standing(awaited.id).and_then(|value| awaited.judge(value)) {
                Some(verdict) => {
                    self.feedbacks.push((awaited.written, false));
                    flight.settle(now, ticket, verdict, out);
                }
                None => flight.stage = Stage::Awaiting(awaited),
            },
            Err(verdict) => flight.settle(now, ticket, verdict, out),
        }
    }

    /// The tags as the commands under way have noted them, to be compared with the revision's later.
    pub fn noted_tags(&mut self) -> impl Iterator<Item = (TagId, &mut Tag)> {
        self.flights.values_mut().filter_map(|flight| match &mut flight.stage {
            Stage::Storing(Plan::Device(order)) => Some((order.id, &mut order.tag)),
            Stage::Awaiting(awaited) => Some((awaited.id, &mut awaited.tag)),
            _ => None,
        })
    }

    pub fn awaits_feedback(&self) -> bool {
        self.flights.values().any(|flight| matches!(flight.stage, Stage::Awaiting(_)))
    }

    pub fn look_for_feedback(
        &mut self,
        now: Now,
        device: &Name,
        readings: &[Reading],
        tags: &mut Tags,
        out: &mut Outputs,
    ) {
        for (ticket, flight) in &mut self.flights {
            if let Stage::Awaiting(awaited) = &mut flight.stage
                && now.monotonic <= awaited.until
                && let Some(verdict) = awaited.look(device, readings, tags.revision())
            {
                tags.pass_next_reading(awaited.id);
                self.feedbacks.push((awaited.written, false));
                flight.settle(now, *ticket, verdict, out);
            }
        }
    }

    pub fn conclude(&mut self, now: Now, ticket: Ticket, verdict: Verdict, out: &mut Outputs) {
        if let Some(flight) = self.flights.get_mut(&ticket) {
            flight.settle(now, ticket, verdict, out);
        }
    }

    pub fn settled(&mut self, ticket: Ticket, out: &mut Outputs) {
        if let Some(flight) = self.flights.get_mut(&ticket)
            && let Stage::Settling { verdict, .. } = &flight.stage
        {
            flight.answer(&verdict.clone(), out);
            self.flights.remove(&ticket);
        }
    }

    /// A flight outlives its clients' patience with the store, since the store may yet record it.
    pub fn expire(&mut self, now: Now, is_pair: bool, out: &mut Outputs) {
        self.streaks.expire(now);
        for (ticket, flight) in &mut self.flights {
            match &flight.stage {
                Stage::Storing(_) if now.monotonic > flight.deadline.0 + STORE_GRACE => {
                    let silent = if is_pair { "The disk or the standby" } else { "The disk" };
                    let reason = format!("{silent} has not answered. Ask again with the same id.");
                    flight.answer(&Verdict::unknown(reason), out);
                }
                Stage::Sending { order, until } if now.monotonic > *until => {
                    flight.settle(now, *ticket, driver_silence(&order.device), out);
                }
                Stage::Awaiting(awaited) if now.monotonic > awaited.until => {
                    self.feedbacks.push((awaited.written, true));
                    flight.settle(now, *ticket, awaited.missed(), out);
                }
                Stage::Settling { until, .. } if now.monotonic > *until && is_pair && flight.is_on_alarms => {
                    let reason = "The standby does not have the outcome yet. Ask again with the same id.";
                    flight.answer(&Verdict::unknown(reason), out);
                }
                Stage::Settling { verdict, until } if now.monotonic > *until => {
                    let mut verdict = verdict.clone();
                    // Only such a change goes to the disk with its outcome, and not before.
                    if flight.is_on_alarms && verdict.outcome == model::Outcome::Done {
                        verdict.reason += " That is not on disk yet, so a crash would undo it.";
                    }
                    flight.answer(&verdict, out);
                }
                _ => {}
            }
        }
    }
}
