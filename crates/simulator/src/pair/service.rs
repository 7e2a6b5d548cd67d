//! A host's engine, with its store, its escort and its device.

use std::collections::BTreeMap;
use std::rc::Rc;

use cluster::pair::Escort;
use engine::{Engine, Input, Output, Outputs};
use model::{Admission, Fence, Now, Reading, Report, Ticket, Timestamp, Value, Verdict, WriteResult};

use super::world::{Happening, World};
use crate::plant::{ALARMED, HIGH};
use crate::{BEGINNING, Millis};

const TICK: Millis = 200;

pub struct Service {
    number: u64,
    pub engine: Engine,
    /// The engine is stopped, for a switchover.
    pub is_handing_over: bool,
    /// `None` only finds out whether the standby is stuck.
    pub escort: Escort<Option<Input>>,
    pub position: u64,
    /// The users' commands that wait for an answer.
    pub clients: BTreeMap<Ticket, u64>,
    store_busy_until: Millis,
    next_tick: Millis,
}

impl World {
    fn now_at(&self, place: usize) -> Now {
        let wall = Timestamp(BEGINNING + self.now as i64 + self.places[place].clock_offset);
        Now { wall, monotonic: self.clock(place) }
    }

    pub fn service(&mut self, place: usize) -> &mut Service {
        self.host(place).service.as_mut().expect("only a running engine has work")
    }

    pub fn runs_engine(&self, place: usize, number: u64) -> bool {
        let service = self.hosts[place].as_ref().and_then(|host| host.service.as_ref());
        service.is_some_and(|service| service.number == number && !service.is_handing_over)
    }

    pub fn start_service(&mut self, place: usize) {
        let (mut out, kept) = (Outputs::default(), self.disks[place].kept.clone());
        let engine = Engine::new(self.now_at(place), self.revision.own().clone(), kept, false, &mut out);
        let (escort, position, clients, store_busy_until, next_tick) = Default::default();
        let (number, is_handing_over) = (self.next_number(), false);
        self.host(place).service = Some(Service {
            number,
            engine,
            is_handing_over,
            escort,
            position,
            clients,
            store_busy_until,
            next_tick,
        });
        out.others.into_iter().for_each(|output| self.carry_out(place, output));
    }

    pub fn tick_service(&mut self, place: usize) {
        let (true_now, now, host) = (self.now, self.now_at(place), self.host(place));
        let Some(service) = host.service.as_mut().filter(|service| true_now >= service.next_tick) else {
            return;
        };
        service.next_tick = true_now + TICK;
        service.escort.hold(now.monotonic, service.position, None);
        let polls = host.has_deed;
        self.feed(place, Input::Tick);
        if polls && self.random.usize(..3) == 0 {
            // Every value is one that no tag has had before.
            let readings = ALARMED.map(|tag| {
                let level = if self.random.bool() { HIGH } else { 0 };
                Reading { tag, value: Value::Int(level + self.next_number().cast_signed()) }
            });
            let setup = self.revision.devices().next().expect("the node has a device");
            let (device, fingerprint) = (setup.device.name.clone(), setup.fingerprint);
            let report = Report::Read { device, fingerprint, time: now.wall, readings: readings.into() };
            self.feed(place, Input::Report(report));
        }
    }

    pub fn feed(&mut self, place: usize, input: Input) {
        let (now, service, mut out) = (self.now_at(place), self.service(place), Outputs::default());
        if !service.is_handing_over {
            service.engine.step(now, input, &mut out);
            out.others.into_iter().for_each(|output| self.carry_out(place, output));
        }
    }

    fn carry_out(&mut self, place: usize, output: Output) {
        let (now, number) = (self.clock(place), self.service(place).number);
        match output {
            Output::Intend(_) | Output::Settle(_) | Output::Alarm(_) => {
                let (true_now, done) =
                    (self.now, self.now.max(self.places[place].hung_until) + self.random.u64(..15));
                let service = self.service(place);
                service.store_busy_until = service.store_busy_until.max(done);
                let delay = service.store_busy_until - true_now;
                self.soon(place, delay, Happening::Store(number, output));
            }
            Output::Write(write) => {
                let mut result = WriteResult::Refused(Fence::CLOSED.into());
                if self.host(place).elector.holds(now) {
                    self.judge.see_write(write.value.whole().expect("valves take numbers") as u64);
                    result = WriteResult::Confirmed;
                }
                let (delay, written) =
                    (self.random.u64(..200), Report::Written { ticket: write.ticket, result });
                self.soon(place, delay, Happening::Engine(number, Input::Report(written)));
            }
            Output::Switchover(_) if self.host(place).elector.is_standby_current() => {
                self.service(place).is_handing_over = true;
                self.judge.excuse_failover(self.now);
            }
            Output::Switchover(ticket) => {
                self.feed(place, Input::Concluded(ticket, Verdict::refused("The standby is not current.")));
            }
            Output::Answer(ticket, verdict) => {
                if let Some(command) = self.service(place).clients.remove(&ticket) {
                    self.judge.see_answer(command, verdict.outcome, &mut self.tally);
                }
            }
            _ => {}
        }
    }

    /// One transaction.
    pub fn store(&mut self, place: usize, engine: u64, output: Output) {
        if !self.runs_engine(place, engine) {
            return;
        }
        let now = self.clock(place);
        let (holds, disk) = (self.host(place).elector.holds(now), Rc::make_mut(&mut self.disks[place]));
        output.alarm_changes().iter().for_each(|change| disk.record(change));
        let receipt = match output {
            Output::Intend(intent) if !holds => {
                self.tally.count("commands fenced");
                return self.feed(place, Input::Admitted(intent.ticket, Admission::Fenced));
            }
            Output::Intend(intent) => Some(Input::Admitted(intent.ticket, disk.admit(&intent))),
            Output::Settle(settlement) => {
                disk.settle(&settlement);
                self.judge.see_settlement(&settlement);
                Some(Input::Settled(settlement.ticket))
            }
            _ => None,
        };
        let service = self.service(place);
        service.position += 1;
        if receipt.is_some() {
            service.escort.hold(now, service.position, receipt);
        }
    }

    pub fn release(&mut self, place: usize) {
        let (now, host) = (self.clock(place), self.host(place));
        let Some(service) = &mut host.service else { return };
        for receipt in service.escort.release(now, &mut host.elector).into_iter().flatten() {
            self.judge.see_release(place);
            self.feed(place, receipt);
        }
    }
}
