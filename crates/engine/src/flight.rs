//! One command under way.

use std::time::Duration;

use model::{
    AlarmChange, Command, CommandId, Deadline, Device, Hold, Monotonic, Name, Now, Settlement, TagId, Ticket,
    Verdict, Write,
};
use serde::{Deserialize, Serialize};

use crate::feedback::Awaited;
use crate::plan::{Order, Plan};
use crate::tags::Tags;
use crate::{Output, Outputs, guards};

/// How long a client waits for a store that does not answer, beyond its command's deadline.
pub const STORE_GRACE: Duration = Duration::from_secs(2);
/// How long a driver may take beyond the deadline and its timeouts before it counts as hung.
const DRIVER_GRACE: Duration = Duration::from_secs(10);
pub const STORED_TOO_LATE: &str = "The deadline passed while the command was stored, so nothing was sent.";

#[derive(Serialize, Deserialize)]
pub struct Flight {
    pub user: Name,
    pub id: CommandId,
    pub content: String,
    pub deadline: Deadline,
    /// The requests that wait for the outcome: the first, and its repeats.
    pub waiting: Vec<Ticket>,
    pub stage: Stage,
    /// Of a press, until the holds know its outcome.
    pub hold: Option<Hold>,
    /// The fed tag that it writes.
    pub fed: Option<TagId>,
    /// All that it did lies in its settlement, which a failover could undo.
    pub is_on_alarms: bool,
}

#[derive(Serialize, Deserialize)]
pub enum Stage {
    Storing(Plan),
    Sending {
        order: Order,
        until: Monotonic,
    },
    Awaiting(Awaited),
    LettingGo(TagId),
    /// Others carry it out: a recipe's writes, as commands of their own, or the nodes that own its targets.
    Delegated,
    Settling {
        verdict: Verdict,
        until: Monotonic,
    },
}

impl Flight {
    pub fn new(now: Now, ticket: Ticket, command: &Command, content: String, plan: Plan) -> Self {
        Self {
            user: command.user.clone(),
            id: command.id.clone(),
            content,
            deadline: Deadline(now.monotonic + command.lifetime),
            waiting: vec![ticket],
            stage: Stage::Storing(plan),
            hold: None,
            fed: None,
            is_on_alarms: false,
        }
    }

    pub fn send(&mut self, now: Now, ticket: Ticket, order: Order, tags: &Tags, out: &mut Outputs) {
        let revision = tags.revision();
        let unchanged = revision.tag(order.id) == Some(&order.tag) && tags.force(order.id).is_none();
        let Some(setup) = revision.device(order.device.as_str()).filter(|_| unchanged) else {
            let reason = "The tag was edited or forced while the command was stored, so nothing was sent.";
            return self.settle(now, ticket, Verdict::refused(reason), out);
        };
        // The plant may have moved while the command was stored.
        if let Err(reason) = guards::check_write(&order.tag, &order.setpoint.shown, tags) {
            return self.settle(now, ticket, Verdict::refused(reason), out);
        }
        if self.deadline.has_passed(now.monotonic) {
            return self.settle(now, ticket, Verdict::refused(STORED_TOO_LATE), out);
        }
        out.others.push(Output::Write(Write {
            ticket,
            device: order.device.clone(),
            fingerprint: setup.fingerprint,
            tag: order.id,
            value: order.setpoint.raw.clone(),
            deadline: self.deadline,
        }));
        self.stage = Stage::Sending { order, until: driver_limit(self.deadline, &setup.device) };
    }

    pub fn settle(&mut self, now: Now, ticket: Ticket, verdict: Verdict, out: &mut Outputs) {
        self.settle_with(now, ticket, verdict, Vec::new(), out);
    }

    /// The outcome is stored before it is told, so that a repeat after a crash tells the same.
    pub fn settle_with(
        &mut self,
        now: Now,
        ticket: Ticket,
        verdict: Verdict,
        alarms: Vec<AlarmChange>,
        out: &mut Outputs,
    ) {
        let (user, id) = (self.user.clone(), self.id.clone());
        out.others.push(Output::Settle(Settlement { ticket, user, id, verdict: verdict.clone(), alarms }));
        self.stage = Stage::Settling { verdict, until: now.monotonic + STORE_GRACE };
    }

    pub fn answer(&mut self, verdict: &Verdict, out: &mut Outputs) {
        out.others.extend(self.waiting.drain(..).map(|ticket| Output::Answer(ticket, verdict.clone())));
    }
}

/// Until when a driver's word on a write is waited for.
pub fn driver_limit(deadline: Deadline, device: &Device) -> Monotonic {
    deadline.0 + device.timeout * 4 + DRIVER_GRACE
}

pub fn driver_silence(device: &Name) -> Verdict {
    Verdict::unknown(format!("The driver of {device} did not say how the write went."))
}
