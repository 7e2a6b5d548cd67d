//! The promises of a pair, checked against what truly happened.

use std::collections::{BTreeMap, BTreeSet};

use cluster::pair::{Deed, Third};
use model::{Action, AlarmStatus, Command, CommandId, Outcome, Settlement};

use super::arbiter::Kind;
use super::world::{ARBITER, World};
use crate::disk::Disk;
use crate::plant::{self, VALVE};
use crate::{Millis, TROUBLED, Tally};

/// What was delayed by a fault has arrived by then.
const AFTERMATH: Millis = 2_500;

struct Given {
    at: Millis,
    command: Command,
    is_for_device: bool,
    is_written: bool,
    is_done: bool,
}

#[derive(Default)]
pub struct Judge {
    pub violation: Option<String>,
    pub last_held: Millis,
    given: BTreeMap<u64, Given>,
    /// The occurrences that each command acknowledged, by their values.
    acknowledged: BTreeMap<CommandId, BTreeSet<i128>>,
    last_promoted: Option<usize>,
    /// Since its last promotion, the host has kept its disk and the other has let nothing go on.
    is_last_holder: [bool; 2],
    has_released: bool,
    faulty_until: Millis,
    /// This and the next five hold until the pair is healthy again.
    is_shaken: bool,
    may_fail_over: bool,
    may_lapse: bool,
    has_lost_data: bool,
    is_overruled: bool,
    is_split: bool,
    has_been_healthy: bool,
    /// When the holder failed, by when the standby must be active, and what to count that as.
    takeover: Option<(Millis, Millis, &'static str)>,
    has_served_in_calm: bool,
}

impl Judge {
    pub fn violate(&mut self, what: impl Into<String>) {
        self.violation.get_or_insert(what.into());
    }

    /// For a promise that an admin's promotion suspends.
    fn object(&mut self, what: impl Into<String>) {
        if !self.is_overruled {
            self.violate(what);
        }
    }

    pub fn see_command(&mut self, at: Millis, number: u64, command: Command) {
        let is_for_device = command.target == plant::path(0, VALVE).as_str();
        self.given.insert(number, Given { at, command, is_for_device, is_written: false, is_done: false });
    }

    pub fn recent_command(&self, back: usize) -> Option<(u64, Command)> {
        let recent =
            self.given.iter().nth_back(back).filter(|(_, given)| given.command.action != Action::Switchover);
        recent.map(|(number, given)| (*number, given.command.clone()))
    }

    pub fn see_write(&mut self, number: u64) {
        if self.given.get_mut(&number).is_some_and(|given| std::mem::replace(&mut given.is_written, true)) {
            self.object(format!("Command {number} reached the device twice."));
        }
    }

    pub fn see_settlement(&mut self, Settlement { id, alarms, .. }: &Settlement) {
        if !alarms.is_empty() {
            self.acknowledged
                .insert(id.clone(), alarms.iter().filter_map(|change| value(&change.status)).collect());
        }
    }

    pub fn see_answer(&mut self, number: u64, outcome: Outcome, tally: &mut Tally) {
        let Some(given) = self.given.get_mut(&number) else { return };
        tally.count(match outcome {
            Outcome::Done if given.command.action == Action::Acknowledge => "acknowledgements done",
            Outcome::Done => "commands done",
            Outcome::Refused => "commands refused",
            Outcome::Unknown => "commands unknown",
        });
        given.is_done |= outcome == Outcome::Done;
        if outcome == Outcome::Refused && (given.is_written || given.is_done) {
            return self.object(format!("Command {number} is called refused, and was carried out."));
        }
        if outcome == Outcome::Done && given.is_for_device {
            self.has_served_in_calm |= given.at > TROUBLED && !self.is_shaken;
            if !given.is_written {
                self.object(format!("Command {number} is called done, and never reached the device."));
            }
        }
    }

    pub fn see_release(&mut self, place: usize) {
        self.is_last_holder[1 - place] &= self.last_promoted != Some(place);
        self.has_released = true;
    }

    pub fn see_fault(&mut self, until: Millis, may_fail_over: bool, may_lapse: bool) {
        (self.faulty_until, self.is_shaken) = (self.faulty_until.max(until), true);
        self.may_fail_over |= may_fail_over;
        self.may_lapse |= may_lapse;
    }

    pub fn excuse_failover(&mut self, now: Millis) {
        self.see_fault(now, true, true);
    }

    pub fn see_admin(&mut self, now: Millis) {
        self.excuse_failover(now);
        self.is_overruled = true;
    }

    pub fn see_loss(&mut self, place: usize) {
        self.has_lost_data = true;
        self.is_last_holder.iter_mut().skip(place).take(1).for_each(|is_last| *is_last = false);
    }

    pub fn await_takeover(&mut self, now: Millis, lease: Millis, name: &'static str) {
        let due = now + lease * 3 / 2;
        self.takeover = (self.faulty_until > due).then_some((now, due, name));
    }

    pub fn is_calm(&self) -> bool {
        self.has_been_healthy && !self.is_shaken
    }

    /// One loss at a time, and a new pair has not yet made good its first.
    pub fn may_lose_data(&self) -> bool {
        self.has_been_healthy && !self.has_lost_data
    }

    pub fn may_need_admin(&self) -> bool {
        self.has_lost_data || self.is_overruled
    }

    /// The commands that were carried out or confirmed, and of which `disk` does not know enough.
    pub fn lacks(&self, disk: &Disk) -> impl Iterator<Item = u64> {
        let is_lacking = |Given { command, is_for_device, is_written, is_done, .. }: &Given| {
            if *is_for_device {
                return *is_written && disk.outcome(command).is_none();
            }
            let mut open = disk.kept.alarms.iter().filter(|status| status.state.wants_acknowledging());
            let is_undone =
                |values: &BTreeSet<_>| open.any(|status| value(status).is_some_and(|v| values.contains(&v)));
            *is_done
                && (disk.outcome(command) != Some(Some(Outcome::Done))
                    || self.acknowledged.get(&command.id).is_some_and(is_undone))
        };
        self.given.iter().filter(move |(_, given)| is_lacking(given)).map(|(number, _)| *number)
    }
}

fn value(status: &AlarmStatus) -> Option<i128> {
    status.value.as_ref()?.whole()
}

impl World {
    pub fn see_promotion(&mut self, place: usize, deed: Deed) {
        let (has_mirrored, judge) = (self.host(place).has_mirrored, &mut self.judge);
        let lost = judge.lacks(&self.disks[place]).next();
        if let Some(number) = lost {
            judge.object(format!("Host {place} is promoted ({deed:?}) without command {number}."));
        }
        if judge.has_released && !has_mirrored && !judge.is_last_holder[place] {
            judge.object(format!(
                "Host {place} started cold, was not the last holder, and is promoted ({deed:?})."
            ));
        }
        if judge.last_promoted.replace(place) == Some(1 - place) {
            if judge.has_been_healthy && !judge.may_fail_over {
                judge.object(format!("Host {place} takes over ({deed:?}) from a host without a fault."));
            }
            // So the old host does not get the lease back when it returns.
            judge.may_fail_over &= !self.is_orderly;
        }
        judge.is_last_holder[place] = true;
        if let Some((since, _, name)) = judge.takeover.take() {
            self.tally.time(name, self.now - since);
        }
        self.tally.count(match deed {
            Deed::Founded => "leases founded",
            Deed::Resumed => "leases resumed",
            Deed::TookOver => "leases taken over",
            Deed::WasHanded => "leases handed over",
            Deed::WasPromoted => "leases by an admin's leave",
        });
    }

    fn holds(&self, place: usize) -> bool {
        self.hosts[place].as_ref().is_some_and(|host| host.elector.holds(self.clock(place)))
    }

    /// The only active host, if its standby is current and its arbiter agrees.
    pub fn healthy_holder(&self) -> Option<usize> {
        let place = (0..2).find(|place| self.holds(*place) && !self.holds(1 - place))?;
        let (holder, standby) =
            (&self.hosts[place].as_ref()?.elector, &self.hosts[1 - place].as_ref()?.elector);
        let has_record = |place, host: &cluster::pair::Elector| {
            host.arbiter_vote(self.clock(place)).is_some_and(|vote| vote.record == holder.record())
        };
        let is_backed =
            self.seat.kind == Kind::None || (has_record(place, holder) && has_record(1 - place, standby));
        let is_followed = standby.record() == holder.record() && standby.is_standby_current();
        let is_fit = holder.claim(self.clock(place), Third::Peer).is_some() && self.places[ARBITER].is_up;
        (is_backed && is_followed && is_fit && holder.is_standby_current()).then_some(place)
    }

    /// After each happening. A right to write begins only at one, so no overlap slips by.
    pub fn watch(&mut self) {
        let (now, writers) = (self.now, (0..2).filter(|place| self.holds(*place)).count());
        match writers {
            0 if self.judge.has_been_healthy && !self.judge.may_lapse => {
                self.judge.object("The lease lapses, though its holder has no fault.");
            }
            0 => {}
            1 => self.judge.last_held = now,
            _ if self.judge.is_overruled => self.see_two_alone(),
            _ => self.judge.violate("Both hosts may write."),
        }
        if self.judge.takeover.is_some_and(|(_, due, _)| now > due) {
            self.judge.violate("A current standby does not take over.");
        }
        if !self.judge.is_calm()
            && now > self.judge.faulty_until + AFTERMATH
            && let Some(holder) = self.healthy_holder()
        {
            self.see_health(holder);
        }
    }

    fn see_two_alone(&mut self) {
        if !std::mem::replace(&mut self.judge.is_split, true) {
            self.tally.count("two writers after a rash promotion");
        }
    }

    fn see_health(&mut self, holder: usize) {
        let judge = &mut self.judge;
        for number in judge.lacks(&self.disks[holder]).collect::<Vec<_>>() {
            judge.object(format!("The pair has lost command {number}."));
            judge.given.remove(&number);
            self.tally.count("commands lost after an admin's promotion");
        }
        (judge.is_shaken, judge.may_fail_over, judge.may_lapse) = Default::default();
        (judge.has_lost_data, judge.is_overruled, judge.is_split) = Default::default();
        (judge.has_been_healthy, judge.last_promoted) = (true, Some(holder));
        judge.is_last_holder = [holder == 0, holder == 1];
    }

    pub fn has_settled(&self) -> bool {
        self.judge.has_served_in_calm && self.judge.is_calm() && self.healthy_holder().is_some()
    }
}
