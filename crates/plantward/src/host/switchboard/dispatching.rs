//! Hands the engine's outputs to those whom they are for.

use std::sync::Arc;

use engine::{Input, Output};
use model::{Action, Admission, Event, Journal, Now, Report, Revision, Ticket, Verdict, WriteResult};
use web::Answer;

use super::{Client, Switchboard};

impl Switchboard {
    /// Values are shown before commands are answered, so that a client that is told "done" reads the result.
    pub(super) fn dispatch(&mut self, now: Now, revision: Option<Arc<Revision>>, has_source_times: bool) {
        self.notice_outputs();
        let mut publisher = self.live.publish();
        if let Some(revision) = revision {
            publisher.switch_to(revision);
        }
        publisher.show(&self.out.changes);
        for output in &self.out.others {
            match output {
                Output::Show(sample) => publisher.show(std::slice::from_ref(sample)),
                Output::Force(tag, force) => publisher.force(*tag, force.clone()),
                Output::Run(run) => publisher.run(run.clone()),
                Output::Locks(locks) => publisher.own_locks(locks.clone()),
                _ => {}
            }
        }
        publisher.alarms(self.out.others.iter().flat_map(Output::alarm_changes).map(|change| &change.status));
        drop(publisher);
        if self.out.others.contains(&Output::Control) {
            self.show_nodes();
        }
        if has_source_times {
            let past = self.out.others.iter().filter_map(|output| {
                if let Output::Record(sample) = output { Some(sample.clone()) } else { None }
            });
            self.recorder.record_as_timed(now.wall, past.chain(self.out.changes.drain(..)));
        } else {
            self.recorder.record(now.wall, self.out.changes.drain(..));
        }

        let mut alarm_changes = Vec::new();
        for output in std::mem::take(&mut self.out.others) {
            match output {
                Output::Intend(intent) if self.fence.is_open() => self.ledger.intend(intent),
                Output::Intend(intent) => self.feed(Input::Admitted(intent.ticket, Admission::Fenced)),
                Output::Switchover(ticket) => self.switchovers.push(ticket),
                Output::Group(ticket, command) => {
                    let obeyed = self.groups.obey(*command);
                    self.with_groups.spawn(async move { (ticket, obeyed.await) });
                }
                Output::Settle(settlement) => self.ledger.settle(settlement),
                Output::Forget(hold) => self.ledger.forget(hold),
                Output::Write(write) => match &self.field {
                    Some(field) => field.write(write),
                    None => {
                        let cause =
                            if self.is_stopping { "The host is stopping" } else { "The host has no lease" };
                        let result = WriteResult::Refused(format!("{cause}, so nothing was sent."));
                        self.feed(Input::Report(Report::Written { ticket: write.ticket, result }));
                    }
                },
                Output::Answer(ticket, verdict) => self.answer(ticket, Some(verdict)),
                Output::Busy(ticket) => self.answer(ticket, None),
                Output::Relay(ticket, command, deadline) => {
                    self.tell_member(cluster::Input::Order(ticket, command, deadline))
                }
                Output::Journal(event) => self.journal(event),
                Output::Alarm(change) => alarm_changes.push(change),
                Output::Tallies(tallies) => self.ledger.keep_tallies(tallies),
                Output::Show(_)
                | Output::Record(_)
                | Output::Force(..)
                | Output::Locks(_)
                | Output::Control
                | Output::Run(_) => {}
            }
        }
        if !alarm_changes.is_empty() {
            self.ledger.record(alarm_changes);
        }
    }

    pub(super) fn journal(&self, event: Event) {
        tracing::info!("{}: {}", event.target, event.text);
        self.ledger.append(event);
    }

    pub(super) fn answer(&mut self, ticket: Ticket, verdict: Option<Verdict>) {
        let Some(Client { answer, action, user, id }) = self.clients.remove(&ticket) else {
            return self.tell_member(cluster::Input::Obeyed(ticket, verdict));
        };
        let held = (action == Action::Press)
            .then(|| self.heart.owner().is_holding(&user, &id) || self.member.is_holding(&user, &id));
        // A client that has hung up can ask again with the same id.
        let _ = answer.send(verdict.map(|verdict| Answer { verdict, held }));
    }
}
