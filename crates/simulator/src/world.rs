//! The virtual clock, and what happens when.

use cluster::Request;
use engine::Input;
use fastrand::Rng;
use model::{Intent, Parcel, Plant, Record, Settlement};

use crate::Millis;
use crate::agenda::Agenda;
use crate::disk::Disk;
use crate::host::Site;
use crate::judge::{Judge, Tally};
use crate::network::{Connections, Wire};
use crate::plant::{self, Layout, POLL};

const TICK: Millis = 200;
const DIAL_PAUSE: Millis = 1_000;
const LOOK: Millis = 1_000;

/// At one host. It is dropped if that has crashed meanwhile.
pub enum Happening {
    Tick,
    Poll,
    Dial,
    Engine(Input),
    Member(cluster::Input),
    Intend(Box<Intent>),
    Settle(Settlement),
    Fetch(Request),
    Recall(usize, Record),
    Keep(usize, Box<Parcel>),
}

pub enum Due {
    AtHost { node: usize, start: u64, happening: Box<Happening> },
    Start(usize),
    Fault,
    User,
    Look,
}

pub struct World {
    pub now: Millis,
    pub random: Rng,
    pub layout: Layout,
    pub plants: [Plant; 2],
    pub sites: Vec<Site>,
    pub wires: Vec<Wire>,
    pub connections: Connections,
    pub judge: Judge,
    pub tally: Tally,
    pub has_meddled: bool,
    /// Then faults, users and changes of values end.
    pub calm_from: Millis,
    agenda: Agenda<Due>,
}

impl World {
    pub fn new(mut random: Rng, layout: Layout) -> Self {
        let (plants, count) = ([false, true].map(|is_second| layout.plant(is_second)), layout.nodes.len());
        let site = |node| Site {
            host: None,
            starts: 0,
            disk: Disk::default(),
            backup: Disk::default(),
            restores: 0,
            clock_offset: 0,
            frozen_until: 0,
            revision: plant::revision(&plants[0], node),
            registers: [0; 5],
        };
        let wires = (0..count).map(|_| Wire::with_delay(random.u64(1..40))).collect();
        let (sites, judge) = ((0..count).map(site).collect(), Judge::new(count));
        let (connections, tally, agenda) = Default::default();
        Self {
            now: 0,
            random,
            layout,
            plants,
            sites,
            wires,
            connections,
            judge,
            tally,
            has_meddled: false,
            calm_from: 0,
            agenda,
        }
    }

    pub fn run(mut self, troubled: Millis, settling: Millis) -> Result<Tally, String> {
        self.calm_from = troubled;
        (0..self.sites.len()).for_each(|node| self.plan(0, Due::Start(node)));
        [(1_500, Due::Fault), (500, Due::User), (troubled, Due::Look)]
            .into_iter()
            .for_each(|(at, due)| self.plan(at, due));
        while let Some((now, due)) = self.agenda.pop() {
            self.now = now;
            match due {
                Due::AtHost { node, start, happening } => self.happen(node, start, *happening),
                Due::Start(node) => self.start(node),
                Due::Fault | Due::User if !self.is_troubled() => {}
                Due::Fault => self.break_something(),
                Due::User => self.give_command(),
                Due::Look => match self.disagreement() {
                    None => break,
                    Some(what) if now > troubled + settling => {
                        self.judge.violate(format!("The plant does not settle: {what}"))
                    }
                    Some(_) => self.plan(LOOK, Due::Look),
                },
            }
            self.judge.verdict().map_err(|violation| format!("at {now} ms: {violation}"))?;
        }
        self.tally.note_settling(self.now - troubled);
        Ok(self.tally)
    }

    pub fn is_troubled(&self) -> bool {
        self.now < self.calm_from
    }

    pub fn next_number(&mut self) -> i64 {
        self.agenda.next_number()
    }

    pub fn plan(&mut self, delay: Millis, due: Due) {
        self.agenda.plan(self.now + delay, due);
    }

    pub fn soon(&mut self, node: usize, delay: Millis, happening: Happening) {
        self.plan(delay, Due::AtHost { node, start: self.sites[node].starts, happening: happening.into() });
    }

    pub fn at_disk(&mut self, node: usize, happening: Happening) {
        let is_slow = self.is_troubled() && self.random.usize(..40) == 0;
        let delay = self.random.u64(..if is_slow { 3_000 } else { 20 });
        self.soon(node, delay, happening);
    }

    fn happen(&mut self, node: usize, start: u64, happening: Happening) {
        let site = &self.sites[node];
        if site.host.is_none() || site.starts != start {
            return;
        }
        if self.now < site.frozen_until {
            let due = Due::AtHost { node, start, happening: happening.into() };
            return self.agenda.postpone(site.frozen_until, due);
        }
        match happening {
            Happening::Tick => {
                self.soon(node, TICK, Happening::Tick);
                self.feed(node, Input::Tick);
                self.tell_member(node, cluster::Input::Tick);
                self.relay(node);
                return self.check_values(node);
            }
            Happening::Poll => {
                self.soon(node, POLL.as_millis() as Millis, Happening::Poll);
                self.poll(node);
            }
            Happening::Dial => {
                self.soon(node, DIAL_PAUSE, Happening::Dial);
                self.dial(node);
            }
            Happening::Engine(input) => self.feed(node, input),
            Happening::Member(input) => self.tell_member(node, input),
            at_disk => self.use_disk(node, at_disk),
        }
        self.relay(node);
    }

    /// The answer takes its time too, so a crash can come between the two.
    fn use_disk(&mut self, node: usize, happening: Happening) {
        let fails = self.is_troubled() && self.random.usize(..30) == 0;
        let most = if self.is_troubled() { self.random.usize(1..60) } else { 200 };
        let (wall, failure) = (self.now_at(node).wall, || "The disk failed.".to_owned());
        let disk = &mut self.sites[node].disk;
        let kept = |origin, record, cursor| {
            Happening::Member(cluster::Input::Kept(plant::name(origin), record, cursor))
        };
        let answer = match happening {
            Happening::Intend(intent) => {
                Happening::Engine(Input::Admitted(intent.ticket, disk.admit(&intent)))
            }
            Happening::Settle(settlement) => {
                disk.settle(&settlement);
                Happening::Engine(Input::Settled(settlement.ticket))
            }
            Happening::Fetch(request) => {
                let parcel = if fails { Err(failure()) } else { Ok(disk.fetch(wall, &request, most).into()) };
                Happening::Member(cluster::Input::Fetched(request, parcel))
            }
            Happening::Recall(origin, record) => kept(origin, record, Ok(disk.cursor(origin, record))),
            // A commit can be reported as failed and be on disk all the same.
            Happening::Keep(origin, parcel) => {
                let record = disk.keep(origin, *parcel);
                kept(origin, record, if fails { Err(failure()) } else { Ok(disk.cursor(origin, record)) })
            }
            _ => return,
        };
        self.at_disk(node, answer);
    }
}
