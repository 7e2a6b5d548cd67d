//! What goes wrong. Each fault ends by itself, no later than the troubled time does.

use std::rc::Rc;

use model::Action;

use super::arbiter::{Kind, Seat};
use super::world::{ARBITER, BLANK, Due, World};
use crate::{HOUR, Millis, TROUBLED};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fault {
    Crash,
    BlankDisk,
    Freeze,
    Hang,
    Isolation,
    Cut,
    OneWayCut,
    Delay,
    Reset,
    ClockStep,
    FreezeAll,
    PowerLoss,
    Switchover,
}

use Fault::*;

/// Of these the judge knows what must follow.
const ORDERLY: [Fault; 9] =
    [Crash, BlankDisk, Freeze, Hang, Isolation, Cut, ClockStep, FreezeAll, Switchover];
const OTHERS: [Fault; 9] = [Crash, Freeze, Cut, OneWayCut, OneWayCut, Delay, Reset, PowerLoss, Switchover];

impl World {
    pub fn break_something(&mut self) {
        let longest = [100, 1_000, 5_000][self.random.usize(..3)];
        let pause = self.random.u64(..longest);
        self.plan(pause, Due::Fault);
        if !self.is_orderly {
            return self.strike_anywhere();
        }
        let Some(holder) = self.healthy_holder().filter(|_| self.judge.is_calm()) else { return };
        let (fault, place) = (ORDERLY[self.random.usize(..ORDERLY.len())], self.random.usize(..3));
        let length = self.random.u64(1..5_000);
        if self.now + length > TROUBLED || !self.strike(fault, place, length) {
            return;
        }
        let hits_holder = place == holder && matches!(fault, Crash | BlankDisk | Freeze | Hang | Isolation);
        self.judge.see_fault(self.now + length, hits_holder, hits_holder || fault == FreezeAll);
        match self.seat.kind {
            Kind::Witness if hits_holder => {
                self.judge.await_takeover(self.now, self.lease, "takeovers with a witness")
            }
            Kind::Registers if hits_holder => {
                self.judge.await_takeover(self.now, self.lease, "takeovers with registers")
            }
            _ => {}
        }
    }

    pub fn lay_ambush(&mut self) {
        while !self.is_orderly && self.random.usize(..5) < 2 {
            let delay = self.random.u64(..20);
            self.plan(delay, Due::Ambush);
        }
    }

    pub fn strike_anywhere(&mut self) {
        let fault = if self.random.bool() { ORDERLY } else { OTHERS }[self.random.usize(..9)];
        let (place, longest) = (self.random.usize(..3), [300, 2_000, 8_000][self.random.usize(..3)]);
        let length = self.random.u64(1..longest).min(TROUBLED - self.now);
        if self.strike(fault, place, length) {
            self.judge.see_fault(self.now + length, true, true);
        }
    }

    /// False if it cannot happen there just now.
    fn strike(&mut self, fault: Fault, place: usize, length: Millis) -> bool {
        let (until, other) = (self.now + length, (place + self.random.usize(1..3)) % 3);
        let (is_up, is_host) = (self.places[place].is_up, place != ARBITER);
        let name = match fault {
            Crash if is_up => {
                self.crash(place, length);
                "crashes"
            }
            BlankDisk if is_up && self.judge.may_lose_data() => {
                self.crash(place, length);
                self.wipe(place)
            }
            Freeze if self.is_awake(place) => {
                self.places[place].frozen_until = until;
                "freezes"
            }
            Hang if is_up && is_host => {
                self.places[place].hung_until = until.max(self.places[place].hung_until);
                "hung engines and disks"
            }
            Isolation => {
                self.cut((0..3).flat_map(|other| [(place, other), (other, place)]), until);
                "isolations"
            }
            Cut => {
                self.cut([(place, other), (other, place)], until);
                "cuts"
            }
            OneWayCut => {
                self.cut([(place, other)], until);
                "one-way cuts"
            }
            Delay => {
                self.wires[place][other].slow = (until, self.random.u64(1..2_000));
                "long delays"
            }
            Reset => {
                // What is still on the old connection may come after what is sent on the new one.
                let wire = &mut self.wires[place][other];
                (wire.busy_until, wire.stalled_until, wire.slow) = Default::default();
                if is_host && self.is_awake(place) {
                    self.close_mirror(place);
                }
                "resets"
            }
            ClockStep => {
                self.places[place].clock_offset = self.random.i64(-HOUR..HOUR);
                "clock steps"
            }
            FreezeAll if (0..3).all(|place| self.is_awake(place)) => {
                self.places.iter_mut().for_each(|place| place.frozen_until = until);
                "freezes of all"
            }
            PowerLoss => {
                for place in (0..3).filter(|place| self.places[*place].is_up).collect::<Vec<_>>() {
                    let length = self.random.u64(..=length);
                    self.crash(place, length);
                }
                "power losses"
            }
            Switchover if is_host && self.takes_commands(place) => {
                self.give(place, Action::Switchover);
                "switchovers asked for"
            }
            _ => return false,
        };
        self.tally.count(name);
        true
    }

    fn cut(&mut self, directions: impl IntoIterator<Item = (usize, usize)>, until: Millis) {
        let breaks = self.random.bool();
        for (from, to) in directions {
            let wire = &mut self.wires[from][to];
            let end = if breaks { &mut wire.broken_until } else { &mut wire.stalled_until };
            *end = until.max(*end);
        }
    }

    fn crash(&mut self, place: usize, length: Millis) {
        if place != ARBITER {
            if self.random.bool() {
                self.close_mirror(place);
            }
            self.hosts[place] = None;
        }
        let own = &mut self.places[place];
        (own.is_up, own.frozen_until, own.hung_until) = (false, 0, 0);
        self.plan(length, Due::Start(place));
    }

    fn wipe(&mut self, place: usize) -> &'static str {
        self.judge.see_loss(place);
        if place == ARBITER {
            self.seat = Seat::new(self.seat.kind);
            return "blank arbiters";
        }
        (self.disks[place], self.memories[place]) = (Rc::default(), BLANK);
        "blank hosts"
    }
}
