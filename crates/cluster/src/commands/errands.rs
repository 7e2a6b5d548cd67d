//! Other nodes' commands at their owner.

use std::collections::BTreeMap;
use std::time::Duration;

use model::{
    Action, Argument, Command, CommandId, Deadline, Event, EventKind, Monotonic, Name, TagPath, Ticket,
    Verdict,
};

use crate::Output;
use crate::post::Context;
use crate::wire::{Ended, Message, Order, Serial};

pub const WORKING_INTERVAL: Duration = Duration::from_secs(1);
/// The host's tickets count up from 0, and the engine's own from 2^62.
const FIRST_TICKET: u64 = 1 << 61;
/// Of each node. An order of an older stream is past its deadline, and its id is on disk besides.
const STREAMS_REMEMBERED: usize = 8;

#[derive(Default)]
pub struct Errands {
    open: BTreeMap<Ticket, Errand>,
    count: u64,
    /// The last order of each node's newest streams. They come in order, so any other is a replay.
    last: BTreeMap<Name, Vec<Serial>>,
}

struct Errand {
    from: Name,
    order: Serial,
    press: Option<(Name, CommandId)>,
    told_at: Monotonic,
}

impl Errands {
    pub fn take(
        &mut self,
        cx: &mut Context,
        from: Name,
        Order { serial, deadline, is_renewal, command }: Order,
    ) {
        let Command { action, target, user, .. } = &command;
        let what = format!("command of {user} at {from} to {action} {target:.200}");
        if !self.is_new(&from, serial) {
            // No answer: the first may have been carried out, and its outcome kept from the sender.
            return cx.reject(&from, "replay", format!("A {what} came again, and was dropped."));
        }
        let verdict = if deadline.0 != cx.post.stream() {
            Verdict::unknown(format!(
                "{} has restarted since the command was made, and has not carried it out since.",
                cx.post.here()
            ))
        } else {
            match self.run_foreign(cx, &from, serial, command.clone(), Deadline(deadline.1), is_renewal) {
                Ok(()) => return,
                Err(reason) => Verdict::refused(reason),
            }
        };
        if !is_renewal {
            let text = format!("A {what} was dropped. {}", verdict.reason);
            let event = Event::new(cx.now.wall, EventKind::Denied, format!("{target:.512}"), text);
            cx.out.push(Output::Journal(event.by(at_node(user, &from).ok().as_ref())));
        }
        cx.post.send(&from, &Message::Ended(Ended { order: serial, verdict, is_holding: false }));
    }

    fn is_new(&mut self, from: &Name, serial: Serial) -> bool {
        let streams = self.last.entry(from.clone()).or_default();
        match streams.iter_mut().find(|last| last.stream == serial.stream) {
            Some(last) if last.number >= serial.number => return false,
            Some(last) => *last = serial,
            None => streams.push(serial),
        }
        streams.drain(..streams.len().saturating_sub(STREAMS_REMEMBERED));
        true
    }

    /// The error is the reason of a refusal.
    fn run_foreign(
        &mut self,
        cx: &mut Context,
        from: &Name,
        order: Serial,
        mut command: Command,
        deadline: Deadline,
        is_renewal: bool,
    ) -> Result<(), String> {
        let here = cx.post.here();
        let grant = cx
            .post
            .revision
            .tree
            .grant(here, from)
            .ok_or_else(|| format!("{here} grants {from} nothing."))?;
        let is_too_long =
            command.target.len() > TagPath::MAX_BYTES || command.comment.len() > Command::MAX_COMMENT_BYTES;
        if is_too_long || matches!(command.value, Argument::Number(number) if !number.is_finite()) {
            return Err("The command is malformed.".into());
        }
        let may_renew = || {
            command.action == Action::Press
                && grant >= Action::Press.least_role()
                && cx.owner.control().is_none()
        };
        if is_renewal && !(may_renew() && cx.owner.is_holding(&at_node(&command.user, from)?, &command.id)) {
            return Err("The press is over.".into());
        }
        (command.role, command.proof.node) = (command.role.min(grant), Some(from.clone()));
        self.run(cx, from.clone(), order, command, deadline)
    }

    /// This node's part of a command that has others. The error is the reason of a refusal.
    pub fn run_own(
        &mut self,
        cx: &mut Context,
        order: Serial,
        command: Command,
        deadline: Deadline,
    ) -> Result<(), String> {
        self.run(cx, cx.post.here().clone(), order, command, deadline)
    }

    fn run(
        &mut self,
        cx: &mut Context,
        from: Name,
        order: Serial,
        mut command: Command,
        deadline: Deadline,
    ) -> Result<(), String> {
        let now = cx.now.monotonic;
        if deadline.has_passed(now) {
            return Err(format!(
                "The deadline passed on the way to {}, so nothing was done.",
                cx.post.here()
            ));
        }
        command.lifetime = Duration::from_millis(deadline.0.0 - now.0).min(Command::MAX_LIFETIME);
        command.user = at_node(&command.user, &from)?;
        command.proof.approver =
            command.proof.approver.map(|approver| at_node(&approver, &from)).transpose()?;
        let press = (command.action == Action::Press).then(|| (command.user.clone(), command.id.clone()));
        let ticket = Ticket(FIRST_TICKET + self.count);
        self.count += 1;
        self.open.insert(ticket, Errand { from, order, press, told_at: now });
        cx.out.push(Output::Obey(ticket, command.into()));
        Ok(())
    }

    /// Gives the outcome of a part of this node's own, which goes over no link.
    pub fn end(&mut self, cx: &mut Context, ticket: Ticket, verdict: Option<Verdict>) -> Option<Ended> {
        let Errand { from, order, press, .. } = self.open.remove(&ticket)?;
        let busy = || {
            Verdict::refused(format!(
                "{} has too many commands waiting, and did not look at this one.",
                cx.post.here()
            ))
        };
        let is_holding = press.is_some_and(|(user, id)| cx.owner.is_holding(&user, &id));
        let ended = Ended { order, verdict: verdict.unwrap_or_else(busy), is_holding };
        if from == *cx.post.here() {
            return Some(ended);
        }
        cx.post.send(&from, &Message::Ended(ended));
        None
    }

    pub fn tick(&mut self, cx: &mut Context) {
        for errand in
            self.open.values_mut().filter(|errand| cx.now.monotonic >= errand.told_at + WORKING_INTERVAL)
        {
            errand.told_at = cx.now.monotonic;
            cx.post.send(&errand.from, &Message::Working(errand.order));
        }
    }

    pub fn is_idle(&self) -> bool {
        self.open.is_empty()
    }
}

/// Accounts are each node's own, so a name means something only with its node.
fn at_node(user: &Name, node: &Name) -> Result<Name, String> {
    format!("{user}@{node}")
        .parse()
        .map_err(|error| format!("The name {user}@{node} {error}. Use a shorter account name."))
}
