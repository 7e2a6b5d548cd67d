//! The users, who turn to either host, and the admin.

use std::time::Duration;

use engine::Input;
use model::{Action, Argument, Command, Proof, Role, Scope, Ticket};

use super::arbiter::Kind;
use super::world::{Due, World};
use crate::plant::{self, NOTE, VALVE};
use crate::{Millis, TROUBLED};

/// How long the admin watches a pair without faults and without an active host.
const ADMINS_PATIENCE: Millis = 10_000;

impl World {
    pub fn give_command(&mut self) {
        let pause = self.random.u64(..400);
        self.plan(pause, Due::User);
        let first = self.random.usize(..2);
        let Some(place) = [first, 1 - first].into_iter().find(|place| self.takes_commands(*place)) else {
            return;
        };
        if self.random.usize(..4) == 0
            && let Some((number, command)) = self.judge.recent_command(self.random.usize(..20))
        {
            self.tally.count("commands repeated");
            return self.submit(place, number, command);
        }
        let action = [Action::Write, Action::Write, Action::Force, Action::Release, Action::Acknowledge];
        let action = action[self.random.usize(..action.len())];
        self.give(place, action);
    }

    pub fn takes_commands(&self, place: usize) -> bool {
        let has_engine = self.hosts[place].as_ref().is_some_and(|host| host.service.is_some());
        has_engine && self.is_awake(place) && self.now >= self.places[place].hung_until
    }

    pub fn give(&mut self, place: usize, action: Action) {
        let number = self.next_number();
        let (of, whole) = (|tag| plant::path(0, tag).to_string(), Argument::Whole(number.into()));
        let (target, value) = match action {
            Action::Write if self.random.usize(..4) > 0 => (of(VALVE), whole),
            Action::Write | Action::Force => (of(NOTE), whole),
            Action::Release => (of(NOTE), Argument::None),
            Action::Acknowledge => ("/".into(), Argument::None),
            _ => (plant::name(0).to_string(), Argument::None),
        };
        let seen = self.service(place).engine.alarms().map(|status| status.sequence).max();
        let command = Command {
            id: number.to_string().parse().expect("an id"),
            user: "ann".parse().expect("a name"),
            role: Role::Engineer,
            action,
            target,
            value,
            comment: String::new(),
            lifetime: Duration::from_millis([500, 2_000, 5_000][self.random.usize(..3)]),
            scope: Scope { occurrence: seen.filter(|_| action == Action::Acknowledge), ..Scope::default() },
            proof: Proof::default(),
        };
        self.judge.see_command(self.now, number, command.clone());
        self.submit(place, number, command);
    }

    fn submit(&mut self, place: usize, number: u64, command: Command) {
        let ticket = Ticket(self.next_number());
        self.service(place).clients.insert(ticket, number);
        self.feed(place, Input::Command(ticket, command));
    }

    /// Promotes the host that lacks least, if the pair does not find an active host by itself. A rash admin
    /// also promotes any host that lets them.
    pub fn call_admin(&mut self) {
        let place = self.random.usize(..20);
        if self.has_rash_admin
            && self.is_troubled()
            && place < 2
            && self.is_awake(place)
            && self.promote(place)
        {
            self.tally.count("rash promotions");
        }
        if self.now < self.judge.last_held.max(TROUBLED) + ADMINS_PATIENCE {
            return;
        }
        if !self.judge.may_need_admin() {
            self.judge.violate("No host is active, though all are back with their data.");
        }
        let place =
            usize::from(self.judge.lacks(&self.disks[1]).count() < self.judge.lacks(&self.disks[0]).count());
        if self.promote(place) {
            self.tally.count(match self.seat.kind {
                Kind::Witness => "admins needed with a witness",
                Kind::Registers => "admins needed with registers",
                Kind::None => "admins needed with no arbiter",
            });
        }
    }

    fn promote(&mut self, place: usize) -> bool {
        let now = self.clock(place);
        let is_promoted = self.host(place).elector.promote(now);
        if is_promoted {
            self.judge.see_admin(self.now);
            self.follow_up(place);
        }
        is_promoted
    }
}
