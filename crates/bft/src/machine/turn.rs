//! Turns the engine's outputs into facts, and answers it in the place of a store.

use std::collections::VecDeque;

use engine::{Engine, Input, Output, Outputs};
use model::{
    Admission, CommandId, Intent, Name, Owner, Replication, Report, Settlement, Ticket, Verdict, Write,
    WriteResult,
};
use serde::{Deserialize, Serialize};

use super::State;
use crate::facts::{Begun, Fact, WriteOrder};

/// The work on one block, once a plant is in force.
pub struct Turn<'a> {
    pub(super) state: &'a mut State,
    pub hosts: &'a Replication,
    pub engine: &'a mut Engine,
    pub facts: &'a mut Vec<Fact>,
    pub out: Outputs,
}

/// Who waits for a command's outcome.
#[derive(Serialize, Deserialize)]
pub struct Client {
    pub gateway: Name,
    pub request: u64,
    pub press: Option<(Name, CommandId)>,
}

impl Turn<'_> {
    /// A block is on the disks of a quorum before it gets here, so the engine's requests to store are granted at once.
    pub fn feed(&mut self, input: Input) {
        let mut inputs = VecDeque::from([input]);
        while let Some(input) = inputs.pop_front() {
            let is_timed = matches!(input, Input::Report(Report::Observed { .. }));
            self.engine.step(self.state.time.now, input, &mut self.out);
            let Outputs { changes, others } = std::mem::take(&mut self.out);
            let past = others
                .iter()
                .filter_map(|output| if let Output::Record(sample) = output { Some(sample) } else { None });
            let past: Vec<_> = past.cloned().collect();
            match self.facts.last_mut() {
                Some(Fact::Samples { changes: earlier, is_timed: false, .. }) if !is_timed => {
                    earlier.extend(changes)
                }
                _ if changes.is_empty() && past.is_empty() => {}
                _ => self.facts.push(Fact::Samples { changes, past, is_timed }),
            }
            inputs.extend(others.into_iter().filter_map(|output| self.carry_out(output)));
        }
    }

    fn carry_out(&mut self, output: Output) -> Option<Input> {
        let fact = match output {
            Output::Intend(intent) => return Some(self.admit(*intent)),
            Output::Settle(Settlement { ticket, user, id, verdict, alarms }) => {
                self.state.recent.settle(user, id, &verdict);
                self.state.writes.remove(&ticket);
                self.facts.extend(alarms.into_iter().map(Fact::Alarm).chain([Fact::Ended(ticket, verdict)]));
                return Some(Input::Settled(ticket));
            }
            Output::Write(write) => return self.order(write),
            Output::Answer(ticket, verdict) => self.answer(ticket, Some(verdict))?,
            Output::Busy(ticket) => self.answer(ticket, None)?,
            Output::Journal(event) => Fact::Journal(event),
            Output::Show(sample) => Fact::Show(sample),
            Output::Force(tag, force) => Fact::Force(tag, force),
            Output::Locks(locks) => Fact::Locks(locks),
            Output::Control => Fact::Control(self.engine.control().cloned()),
            Output::Alarm(change) => Fact::Alarm(change),
            Output::Run(run) => Fact::Run(run),
            // A checkpoint has what these would store, and no command here is for another node or a standby.
            Output::Record(_)
            | Output::Forget(_)
            | Output::Tallies(_)
            | Output::Relay(..)
            | Output::Switchover(_)
            | Output::Group(..) => return None,
        };
        self.facts.push(fact);
        None
    }

    fn admit(&mut self, intent: Intent) -> Input {
        let admission = self.state.recent.admit(self.state.time.now.monotonic, &intent);
        let Intent { ticket, time, command, old, verdict, .. } = intent;
        if admission == Admission::Fresh {
            let origin =
                self.state.clients.get(&ticket).map(|client| (client.gateway.clone(), client.request));
            self.facts.push(Fact::Begun(Box::new(Begun { ticket, origin, time, command, old, verdict })));
        }
        Input::Admitted(ticket, admission)
    }

    fn order(&mut self, Write { ticket, device, tag, value, deadline, .. }: Write) -> Option<Input> {
        let gateway = self.hosts.gateway_of(device.as_str()).map(|gateway| gateway.name.clone());
        let cursor =
            gateway.as_ref().and_then(|name| self.state.cursors.get(name)).filter(|cursor| cursor.is_open);
        let Some((gateway, run)) = gateway.zip(cursor.map(|cursor| cursor.run)) else {
            let result =
                WriteResult::Refused(format!("The gateway of {device} is silent, so nothing was sent."));
            return Some(Input::Report(Report::Written { ticket, result }));
        };
        self.state.writes.insert(ticket, gateway.clone());
        self.facts.push(Fact::Write(WriteOrder { gateway, run, ticket, device, tag, value, deadline }));
        None
    }

    fn answer(&mut self, ticket: Ticket, verdict: Option<Verdict>) -> Option<Fact> {
        let Client { gateway, request, press } = self.state.clients.remove(&ticket)?;
        let is_held = press.is_some_and(|(user, id)| self.engine.is_holding(&user, &id));
        Some(Fact::Answer { gateway, request, verdict, is_held })
    }
}
