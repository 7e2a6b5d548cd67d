//! Between the engine and the node's member of the tree.

use std::time::Duration;

use cluster::Output as Said;
use engine::{Input, Output};
use model::{Command, Ticket};

use super::Switchboard;

/// For the figures of the page of nodes.
const NODES_INTERVAL: Duration = Duration::from_millis(500);

impl Switchboard {
    pub(super) fn submit(&mut self, ticket: Ticket, command: Command) {
        if !self.member.is_remote(&command, self.heart.owner()) {
            self.feed(Input::Command(ticket, command));
        } else if !self.member.renew(self.clock.now(), ticket, &command, self.heart.owner(), &mut self.said) {
            let old = self.member.value_of(&command.target);
            self.feed(Input::Relay(ticket, command, old));
        }
    }

    pub(super) fn tell_member(&mut self, input: cluster::Input) {
        self.member.step(self.clock.now(), input, self.heart.owner(), &mut self.said);
        self.show_copies();
    }

    /// Before the engine's outputs are used up.
    pub(super) fn notice_outputs(&mut self) {
        self.member.notice_tags(self.out.changes.iter().map(|sample| sample.tag));
        for output in &self.out.others {
            match output {
                Output::Show(model::Sample { tag, .. }) | Output::Force(tag, _) => {
                    self.member.notice_tags([*tag].into_iter())
                }
                Output::Locks(_) | Output::Control => self.member.notice_state(),
                _ => {
                    output.alarm_changes().iter().for_each(|change| self.member.notice_alarm(&change.status))
                }
            }
        }
    }

    /// At once, so that no alarm of the engine's with a later number shows before a copy's.
    pub(super) fn show_copies(&mut self) {
        let is_for_displays = |said: &mut Said| {
            matches!(said, Said::Show(_) | Said::Force(..) | Said::Alarm(_) | Said::Locks(..))
        };
        let mut publisher = None;
        for said in self.said.extract_if(.., is_for_displays) {
            let publisher = publisher.get_or_insert_with(|| self.live.publish());
            match said {
                Said::Show(samples) => publisher.show(&samples),
                Said::Force(tag, force) => publisher.force(tag, force),
                Said::Alarm(status) => publisher.alarms([&status]),
                Said::Locks(node, locks) => publisher.locks(node, locks),
                _ => {}
            }
        }
    }

    /// Ends each turn: the member sends, and what it has said is carried out.
    pub(super) fn relay(&mut self) {
        self.follow_replicas();
        let now = self.clock.now();
        let mut has_new_nodes = now.monotonic >= self.nodes_shown + NODES_INTERVAL;
        loop {
            self.member.flush(self.clock.now(), self.heart.owner(), &mut self.said);
            if self.said.is_empty() {
                break;
            }
            for said in std::mem::take(&mut self.said) {
                match self.federation.carry_out(said) {
                    Some(Said::Nodes) => has_new_nodes = true,
                    Some(Said::Journal(event)) => self.journal(event),
                    Some(Said::System(alarm, finding)) => self.feed(Input::System(alarm, finding)),
                    Some(Said::Obey(ticket, command)) => self.feed(Input::Command(ticket, *command)),
                    Some(Said::Concluded(ticket, verdict)) => self.feed(Input::Concluded(ticket, verdict)),
                    Some(Said::Answer(ticket, verdict)) => self.answer(ticket, Some(verdict)),
                    _ => {}
                }
            }
        }
        if has_new_nodes {
            self.show_nodes();
        }
    }

    pub(super) fn show_nodes(&mut self) {
        let now = self.clock.now();
        let nodes = self.member.nodes(now, self.heart.owner());
        self.live.publish().nodes(nodes);
        self.nodes_shown = now.monotonic;
    }
}
