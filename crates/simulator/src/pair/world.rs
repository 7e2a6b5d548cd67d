//! The three places of a pair, their clocks, and what happens when.

use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use cluster::pair::{Mark, Memory};
use engine::{Input, Output};
use fastrand::Rng;
use model::{Arbiter, Linking, Monotonic, Node, Pairing, Revision};

use super::arbiter::{Kind, Seat};
use super::host::Host;
use super::judge::Judge;
use super::network::{Packet, Wire};
use crate::agenda::Agenda;
use crate::disk::Disk;
use crate::plant::{self, Layout};
use crate::{Millis, SETTLING, TROUBLED, Tally};

/// The places 0 and 1 are the primary and the backup.
pub const ARBITER: usize = 2;
pub const BLANK: Memory = Memory { record: Mark::BLANK, has_heritage: false };
const LOOK: Millis = 250;

/// At one place. It is dropped if that has crashed meanwhile.
pub enum Happening {
    Tick,
    Packet(usize, Packet),
    /// For the store, from the engine with that number.
    Store(u64, Output),
    Engine(u64, Input),
}

pub enum Due {
    At {
        place: usize,
        start: u64,
        happening: Box<Happening>,
    },
    Start(usize),
    Fault,
    /// A fault that is aimed at an election, which few would meet by chance.
    Ambush,
    User,
    Look,
}

#[derive(Default)]
pub struct Place {
    pub is_up: bool,
    /// Rises with each start, so that nothing meant for one process reaches the next.
    pub starts: u64,
    pub started: Millis,
    /// How many milliseconds its clock counts in 10 s.
    pub rate: u64,
    pub clock_offset: i64,
    pub frozen_until: Millis,
    pub hung_until: Millis,
}

pub struct World {
    pub now: Millis,
    pub random: Rng,
    pub lease: Millis,
    /// One fault at a time, and only on a healthy pair, so that the judge knows what must follow.
    pub is_orderly: bool,
    pub has_rash_admin: bool,
    pub revision: Arc<Revision>,
    pub places: [Place; 3],
    pub hosts: [Option<Host>; 2],
    pub memories: [Memory; 2],
    pub disks: [Rc<Disk>; 2],
    pub seat: Seat,
    /// By sender, then receiver.
    pub wires: [[Wire; 3]; 3],
    pub judge: Judge,
    pub tally: Tally,
    agenda: Agenda<Due>,
}

impl World {
    pub fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let kind =
            [Kind::Witness, Kind::Witness, Kind::Registers, Kind::Registers, Kind::None][random.usize(..5)];
        let is_orderly = random.usize(..4) == 0;
        let usual = if kind == Kind::Registers { 1_500 } else { 600 };
        let lease = if is_orderly { usual } else { [300, 600, 600, 1_500][random.usize(..4)] };
        let heir = random.usize(..6);
        let (hosts, disks, wires, judge, tally, agenda) = Default::default();
        Self {
            now: 0,
            lease,
            is_orderly,
            has_rash_admin: !is_orderly && random.usize(..6) == 0,
            revision: revision(),
            places: [(); 3].map(|()| Place { rate: random.u64(9_900..=10_100), ..Place::default() }),
            hosts,
            memories: [0, 1].map(|host| Memory { has_heritage: host == heir, ..BLANK }),
            disks,
            seat: Seat::new(kind),
            wires,
            judge,
            tally,
            agenda,
            random,
        }
    }

    pub fn run(mut self) -> Result<Tally, String> {
        for place in 0..3 {
            let delay = self.random.u64(..if self.is_orderly { 100 } else { 3_000 });
            self.plan(delay, Due::Start(place));
        }
        [Due::Fault, Due::User, Due::Look].into_iter().for_each(|due| self.plan(LOOK, due));
        while let Some((now, due)) = self.agenda.pop() {
            self.now = now;
            match due {
                Due::At { place, start, happening } => self.happen(place, start, happening),
                Due::Start(place) => self.start(place),
                Due::Fault if self.is_troubled() => self.break_something(),
                Due::Ambush if self.is_troubled() => self.strike_anywhere(),
                Due::Fault | Due::Ambush => {}
                Due::User => self.give_command(),
                Due::Look if self.has_settled() => break,
                Due::Look if now > TROUBLED + SETTLING => self.judge.violate("The pair does not settle."),
                Due::Look => {
                    self.plan(LOOK, Due::Look);
                    self.call_admin();
                }
            }
            self.watch();
            if let Some(violation) = &self.judge.violation {
                return Err(format!("at {now} ms, with {}: {violation}", self.seat.kind.name()));
            }
        }
        self.tally.count(self.seat.kind.name());
        self.tally.note_settling(self.now - TROUBLED);
        Ok(self.tally)
    }

    pub fn is_troubled(&self) -> bool {
        self.now < TROUBLED
    }

    pub fn is_awake(&self, place: usize) -> bool {
        self.places[place].is_up && self.places[place].frozen_until < self.now
    }

    /// It runs on while its process is frozen.
    pub fn clock(&self, place: usize) -> Monotonic {
        let Place { started, rate, .. } = self.places[place];
        Monotonic((self.now - started) * rate / 10_000)
    }

    pub fn lease(&self) -> Duration {
        Duration::from_millis(self.lease)
    }

    pub fn next_number(&mut self) -> u64 {
        self.agenda.next_number().cast_unsigned()
    }

    pub fn plan(&mut self, delay: Millis, due: Due) {
        self.agenda.plan(self.now + delay, due);
    }

    pub fn soon(&mut self, place: usize, delay: Millis, happening: Happening) {
        self.plan(delay, Due::At { place, start: self.places[place].starts, happening: happening.into() });
    }

    fn start(&mut self, place: usize) {
        let own = &mut self.places[place];
        (own.is_up, own.starts, own.started) = (true, own.starts + 1, self.now);
        if place == ARBITER { self.start_arbiter() } else { self.start_host(place) }
    }

    fn happen(&mut self, place: usize, start: u64, happening: Box<Happening>) {
        let Place { is_up, starts, frozen_until, .. } = self.places[place];
        if !is_up || starts != start {
            return;
        }
        if self.now < frozen_until {
            return self.agenda.postpone(frozen_until, Due::At { place, start, happening });
        }
        match *happening {
            Happening::Packet(from, packet) if place == ARBITER => return self.arbitrate(from, packet),
            Happening::Packet(from, packet) => self.receive(place, from, packet),
            Happening::Tick => self.tick(place),
            Happening::Store(engine, output) => self.store(place, engine, output),
            Happening::Engine(engine, input) if self.runs_engine(place, engine) => self.feed(place, input),
            Happening::Engine(..) => {}
        }
        self.follow_up(place);
    }
}

/// The engine only asks whether its node is a pair.
fn revision() -> Arc<Revision> {
    let host = |number| {
        let (web, opcua, address, url, keys) = Default::default();
        model::Host { name: plant::name(number), web, opcua, link: ([0; 4], 0).into(), address, url, keys }
    };
    let pairing = Pairing {
        hosts: [1, 2].map(host),
        arbiter: Arbiter::None,
        takeover: Duration::ZERO,
        beacons: Vec::new(),
    };
    let linking = Linking { pairing: Some(pairing.into()), ..Linking::default() };
    let node = Node { linking: linking.into(), ..Node::new(plant::name(0)) };
    plant::revision(&Layout { nodes: vec![node], parents: vec![None] }.plant(false), 0)
}
