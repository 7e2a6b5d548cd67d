//! The commands of a gateway's own users. Each is on its disk before the replicas hear of it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use engine::{Input, MAX_WAITING_COMMANDS, Output, Outputs};
use model::{
    Action, Command, CommandId, Deadline, Hold, Monotonic, Name, Now, Outcome, Revision, Ticket, Verdict,
};

use super::Gateway;
use super::stream::Haste;
use crate::batch::Submitted;

/// The tickets of the parts for its own alarms have these bits, and their request's number.
const OWN_PART: u64 = 3 << 59;
const NO_QUORUM: &str = "The replicas gave no outcome in time. The command may have been carried out.";

pub struct Requests {
    /// The commands that wait for the disk.
    storing: BTreeSet<Ticket>,
    open: BTreeMap<u64, Request>,
    last: u64,
    /// The presses that hold, each with its content and when it was last renewed.
    presses: BTreeMap<(Name, CommandId), (String, Monotonic)>,
}

struct Request {
    ticket: Ticket,
    command: Command,
    deadline: Deadline,
    is_renewal: bool,
    /// The run of the stream that took it.
    run: Option<u64>,
    /// The verdict of its part for the gateway's own alarms, and whether one is to come.
    own_part: Option<Verdict>,
    awaits_own_part: bool,
    agreed: Option<Verdict>,
}

impl Requests {
    /// `first` must be drawn at random, so that no answer to an earlier life fits.
    pub fn new(first: u64) -> Self {
        let (storing, open, presses) = Default::default();
        Self { storing, open, last: first >> 6, presses }
    }

    pub fn is_holding(&self, user: &Name, id: &CommandId) -> bool {
        self.presses.contains_key(&(user.clone(), id.clone()))
    }

    pub fn has_presses(&self) -> bool {
        !self.presses.is_empty()
    }

    /// On the gateway's clock, unless its client has been answered.
    pub fn deadline(&self, request: u64) -> Option<Deadline> {
        self.open.get(&request).map(|request| request.deadline)
    }
}

impl Gateway {
    pub(super) fn take_command(&mut self, now: Now, ticket: Ticket, command: Command, out: &mut Outputs) {
        let press = self.requests.presses.get(&(command.user.clone(), command.id.clone()));
        if press.is_some_and(|(content, _)| *content == command.content()) {
            let deadline = Deadline(now.monotonic + Hold::LEASE);
            match self.requests.open.len() < 2 * MAX_WAITING_COMMANDS {
                true => self.open_request(now, ticket, command, deadline, true, out),
                false => out.others.push(Output::Busy(ticket)),
            }
        } else if self.parts(&command).1.is_empty() {
            self.own.step(now, Input::Command(ticket, command), out);
        } else {
            self.store_request(now, ticket, command, out);
        }
    }

    fn store_request(&mut self, now: Now, ticket: Ticket, command: Command, out: &mut Outputs) {
        let shown = self.revision.find(&command.target).and_then(|(id, _)| self.mirror.sample(id));
        self.requests.storing.insert(ticket);
        self.own.step(now, Input::Relay(ticket, command, shown.map(|sample| sample.value)), out);
    }

    /// The targets among the gateway's own alarms, and those for the replicas. A folder may be both.
    fn parts(&self, command: &Command) -> (Vec<String>, Vec<String>) {
        let (mut own, mut agreed) = (Vec::new(), Vec::new());
        for target in [&command.target].into_iter().chain(&command.scope.more_targets) {
            let prefix = if target == "/" { "" } else { target };
            let is_below = |path: &model::TagPath| path.as_str().starts_with(prefix);
            let defines = |revision: &Revision, is_replicated| {
                revision
                    .alarms()
                    .iter()
                    .any(|(_, alarm)| is_below(&alarm.path) && alarm.is_replicated() == is_replicated)
            };
            let (is_own, is_agreed) = match command.action {
                action if !action.is_for_alarms() => (false, true),
                _ if !target.ends_with('/') => (self.own.revision().find_alarm(target).is_some(), false),
                Action::Shelve | Action::RemoveFromService => {
                    (defines(self.own.revision(), false), defines(&self.revision, true))
                }
                _ => (
                    self.own.alarms().any(|status| is_below(&status.path)),
                    self.alarms.statuses().any(|status| is_below(&status.path)),
                ),
            };
            own.extend(is_own.then(|| target.clone()));
            agreed.extend((is_agreed || !is_own).then(|| target.clone()));
        }
        (own, agreed)
    }

    /// Takes what is for the gateway itself from among its own engine's outputs.
    pub(super) fn intercept(&mut self, now: Now, out: &mut Outputs) {
        let mut position = 0;
        while let Some(output) = out.others.get(position) {
            let is_meant = match output {
                Output::Relay(ticket, ..) => self.requests.storing.remove(ticket),
                Output::Answer(ticket, _) | Output::Busy(ticket) => {
                    self.requests.storing.remove(ticket);
                    ticket.0 >> 59 == OWN_PART >> 59
                }
                _ => false,
            };
            match is_meant.then(|| out.others.remove(position)) {
                Some(Output::Relay(ticket, command, deadline)) => {
                    self.open_request(now, ticket, *command, deadline, false, out)
                }
                Some(Output::Answer(ticket, verdict)) => self.end_own_part(now, ticket, verdict, out),
                Some(Output::Busy(ticket)) => {
                    self.end_own_part(now, ticket, Verdict::refused("Too many commands were waiting."), out)
                }
                _ => position += 1,
            }
        }
    }

    fn open_request(
        &mut self,
        now: Now,
        ticket: Ticket,
        mut command: Command,
        deadline: Deadline,
        is_renewal: bool,
        out: &mut Outputs,
    ) {
        self.requests.last += 1;
        let (number, (mut own, mut agreed)) = (self.requests.last, self.parts(&command));
        let awaits_own_part = !own.is_empty();
        if awaits_own_part {
            let id = format!("{number}-at-the-gateway").parse().unwrap_or_else(|_| command.id.clone());
            let mut part = Command { id, target: own.remove(0), ..command.clone() };
            part.scope.more_targets = own;
            self.own.step(now, Input::Command(Ticket(OWN_PART | number), part), out);
        }
        if !agreed.is_empty() {
            (command.target, command.scope.more_targets) = (agreed.remove(0), agreed);
        }
        command.scope.occurrence = command.scope.occurrence.map(|seen| self.alarms.agreed_occurrence(seen));
        let request = Request {
            ticket,
            command,
            deadline,
            is_renewal,
            run: None,
            own_part: None,
            awaits_own_part,
            agreed: None,
        };
        self.requests.open.insert(number, request);
        self.send_request(now, number, out);
    }

    /// Those that came while there was no stream.
    pub(super) fn send_waiting_requests(&mut self, now: Now, out: &mut Outputs) {
        let unsent = self.requests.open.iter().filter(|(_, request)| request.run.is_none());
        for number in unsent.map(|(number, _)| *number).collect::<Vec<_>>() {
            self.send_request(now, number, out);
        }
    }

    fn send_request(&mut self, now: Now, number: u64, out: &mut Outputs) {
        let run = self.run();
        let Some(request) = self.requests.open.get_mut(&number).filter(|_| run.is_some()) else { return };
        request.run = run;
        let lifetime = Duration::from_millis(request.deadline.0.0.saturating_sub(now.monotonic.0));
        let command = Box::new(Command { lifetime, ..request.command.clone() });
        let input = Submitted::Command { request: number, command, is_renewal: request.is_renewal };
        if !self.submit(now.monotonic, &input, Haste::AtOnce) {
            self.take_answer(
                now,
                number,
                Some(Verdict::refused("The command is too large for the replicas.")),
                false,
                out,
            );
        }
    }

    pub(super) fn take_answer(
        &mut self,
        now: Now,
        number: u64,
        verdict: Option<Verdict>,
        is_held: bool,
        out: &mut Outputs,
    ) {
        let Some(mut request) = self.requests.open.remove(&number) else { return };
        let Request { ticket, command, .. } = &request;
        let key = (command.user.clone(), command.id.clone());
        match is_held {
            true => self.requests.presses.insert(key, (command.content(), now.monotonic)),
            false => self.requests.presses.remove(&key),
        };
        match verdict {
            // The store knows how the press itself ended.
            None if request.is_renewal => self.store_request(now, *ticket, request.command, out),
            Some(verdict) if request.is_renewal => out.others.push(Output::Answer(*ticket, verdict)),
            verdict => {
                request.agreed =
                    Some(verdict.unwrap_or_else(|| {
                        Verdict::refused("Too many commands were waiting at the replicas.")
                    }));
                self.conclude(now, number, request, out);
            }
        }
    }

    fn end_own_part(&mut self, now: Now, ticket: Ticket, verdict: Verdict, out: &mut Outputs) {
        let number = ticket.0 & !OWN_PART;
        if let Some(request) = self.requests.open.remove(&number) {
            self.conclude(
                now,
                number,
                Request { own_part: Some(verdict), awaits_own_part: false, ..request },
                out,
            );
        }
    }

    /// As on one host, a command on alarms is done if it changed any.
    fn conclude(&mut self, now: Now, number: u64, request: Request, out: &mut Outputs) {
        let Some(agreed) = request.agreed.clone().filter(|_| !request.awaits_own_part) else {
            return drop(self.requests.open.insert(number, request));
        };
        let verdict = request.own_part.into_iter().fold(agreed, |agreed, own| {
            let outcomes = [agreed.outcome, own.outcome];
            let outcome =
                [Outcome::Unknown, Outcome::Done].into_iter().find(|outcome| outcomes.contains(outcome));
            Verdict {
                outcome: outcome.unwrap_or(Outcome::Refused),
                reason: format!("{} At the gateway: {}", agreed.reason, own.reason),
            }
        });
        self.own.step(now, Input::Concluded(request.ticket, verdict), out);
    }

    /// The replicas end every command of a stream that stands, so only those of another are given up.
    pub(super) fn expire_requests(&mut self, now: Now, out: &mut Outputs) {
        self.requests.presses.retain(|_, (_, renewed)| now.monotonic < *renewed + Hold::LEASE);
        let run = self.run();
        let is_lost = |(_, request): &(&u64, &Request)| {
            request.agreed.is_none()
                && request.deadline.has_passed(now.monotonic)
                && (run.is_none() || request.run != run)
        };
        for number in self.requests.open.iter().filter(is_lost).map(|(number, _)| *number).collect::<Vec<_>>()
        {
            self.take_answer(now, number, Some(Verdict::unknown(NO_QUORUM)), false, out);
        }
    }
}
