//! The commands that the replicas carry out. A gateway records each, and sends a write only once its id is on disk.

use std::collections::BTreeMap;

use engine::{Output, Outputs};
use model::{
    Admission, CommandDetail, Event, EventKind, Intent, Now, Outcome, Settlement, Ticket, Verdict, Write,
    WriteResult,
};

use super::Gateway;
use super::stream::Haste;
use crate::batch::Submitted;
use crate::facts::{Begun, WriteOrder};

/// The tickets for the store have these bits.
const RECORDING: u64 = 2 << 59;
/// Of the records that wait for a disk that does not answer.
const MAX_RECORDING: usize = 65_536;

#[derive(Default)]
pub struct Orders {
    /// By the replicas' tickets.
    under_way: BTreeMap<Ticket, Order>,
    /// The replicas' ticket for each of the store's.
    recording: BTreeMap<Ticket, Ticket>,
    count: u64,
}

struct Order {
    begun: Box<Begun>,
    /// `None` while the store is asked.
    admission: Option<Admission>,
    write: Option<WriteOrder>,
}

impl Orders {
    pub fn is_recording(ticket: Ticket) -> bool {
        ticket.0 >> 59 == RECORDING >> 59
    }

    fn next_ticket(&mut self) -> Ticket {
        self.count += 1;
        Ticket(RECORDING | self.count)
    }
}

impl Gateway {
    /// Its number, if a user of this gateway gave it. The store has such a one already.
    fn own_request(&self, begun: &Begun) -> Option<u64> {
        begun.origin.as_ref().filter(|(gateway, _)| *gateway == self.name).map(|(_, request)| *request)
    }

    pub(super) fn begin_order(&mut self, begun: Box<Begun>, out: &mut Outputs) {
        let Begun { ticket: agreed, time, command, old, verdict, .. } = Begun::clone(&begun);
        let admission = if self.own_request(&begun).is_some() {
            verdict.iter().for_each(|verdict| self.note_late_outcome(&begun, verdict, out));
            Some(Admission::Fresh)
        } else if self.orders.recording.len() >= MAX_RECORDING {
            Some(Admission::Failed { cause: "The disk does not answer.".into(), rolled_back: true })
        } else {
            let ticket = self.orders.next_ticket();
            self.orders.recording.insert(ticket, agreed);
            out.others.push(Output::Intend(Box::new(Intent {
                ticket,
                time,
                command,
                old,
                verdict,
                effect: None,
            })));
            None
        };
        if begun.verdict.is_none() {
            self.orders.under_way.insert(agreed, Order { begun, admission, write: None });
        }
    }

    pub(super) fn take_admission(
        &mut self,
        now: Now,
        ticket: Ticket,
        admission: Admission,
        out: &mut Outputs,
    ) {
        let agreed = self.orders.recording.remove(&ticket);
        if let Some(order) = agreed.and_then(|agreed| self.orders.under_way.get_mut(&agreed)) {
            order.admission = Some(admission);
            order.write.take().into_iter().for_each(|write| self.take_write(now, write, out));
        }
    }

    pub(super) fn take_write(&mut self, now: Now, write: WriteOrder, out: &mut Outputs) {
        let Some(stream) =
            self.stream.as_ref().filter(|_| write.gateway == self.name && self.run() == Some(write.run))
        else {
            return;
        };
        let mut deadline = stream.own_deadline(write.deadline);
        let request =
            self.orders.under_way.get(&write.ticket).and_then(|order| self.own_request(&order.begun));
        if let Some(request) = request {
            deadline = self
                .requests
                .deadline(request)
                .map_or(model::Deadline(now.monotonic), |own| own.min(deadline));
        }
        // Letting go has no id of its own, and is the one write that may be repeated.
        let refusal = match self.orders.under_way.get_mut(&write.ticket) {
            Some(order @ Order { admission: None, .. }) => return order.write = Some(write),
            Some(Order { admission: Some(admission), .. }) => refusal(admission),
            None => None,
        };
        let WriteOrder { ticket, device, tag, value, .. } = write;
        let place =
            self.mirror.own_id(tag).zip(self.revision.device(device.as_str()).map(|setup| setup.fingerprint));
        let result = match (refusal, place) {
            (Some(refusal), _) => refusal,
            (None, Some((tag, fingerprint))) => {
                return out.others.push(Output::Write(Write {
                    ticket,
                    device,
                    fingerprint,
                    tag,
                    value,
                    deadline,
                }));
            }
            (None, None) => {
                WriteResult::Refused("A reload changed the tag before the write was sent.".into())
            }
        };
        self.submit(now.monotonic, &Submitted::Written(ticket, result), Haste::AtOnce);
    }

    pub(super) fn end_order(&mut self, ticket: Ticket, verdict: Verdict, out: &mut Outputs) {
        let Some(Order { begun, .. }) = self.orders.under_way.remove(&ticket) else { return };
        if self.own_request(&begun).is_some() {
            return self.note_late_outcome(&begun, &verdict, out);
        }
        let (ticket, user, id) = (self.orders.next_ticket(), begun.command.user, begun.command.id);
        out.others.push(Output::Settle(Settlement { ticket, user, id, verdict, alarms: Vec::new() }));
    }

    /// After outputs were missed, among which their ends may be.
    pub(super) fn give_up_orders(&mut self, out: &mut Outputs) {
        self.orders.recording.clear();
        self.orders
            .under_way
            .retain(|_, order| order.begun.origin.as_ref().is_none_or(|(gateway, _)| *gateway != self.name));
        for ticket in self.orders.under_way.keys().copied().collect::<Vec<_>>() {
            self.end_order(
                ticket,
                Verdict::unknown("This gateway missed the outcome. Another's journal may have it."),
                out,
            );
        }
    }

    /// The journal already says `unknown` of a command whose client could not wait.
    fn note_late_outcome(&self, begun: &Begun, verdict: &Verdict, out: &mut Outputs) {
        if self.own_request(begun).and_then(|request| self.requests.deadline(request)).is_some() {
            return;
        }
        let command = &begun.command;
        let verdict = Verdict { reason: format!("The outcome came late. {}", verdict.reason), ..*verdict };
        let event = Event::new(begun.time, EventKind::Command, &command.target, &verdict.reason)
            .by(Some(&command.user));
        let detail = CommandDetail {
            id: command.id.as_str().into(),
            action: command.action,
            value: command.value.clone(),
            old: begun.old.clone(),
            comment: command.comment.clone(),
            approver: command.proof.approver.clone(),
            verdict,
        };
        out.others.push(Output::Journal(Event { command: Some(Box::new(detail)), ..event }));
    }
}

/// What stands for the device's answer if the write must not be sent.
fn refusal(admission: &Admission) -> Option<WriteResult> {
    Some(match admission {
        Admission::Fresh => return None,
        Admission::Repeat(first) if first.outcome == Outcome::Done => WriteResult::Confirmed,
        Admission::Repeat(first) if first.outcome == Outcome::Refused => {
            WriteResult::Refused(first.reason.clone())
        }
        Admission::Repeat(first) => WriteResult::Unknown(first.reason.clone()),
        Admission::Conflict => {
            WriteResult::Refused("The device's gateway has had this id for another command.".into())
        }
        Admission::Failed { cause, .. } => WriteResult::Refused(format!(
            "The device's gateway could not store the command, so nothing was sent. {cause}"
        )),
        Admission::Fenced => WriteResult::Refused("The device's gateway may not write.".into()),
    })
}
