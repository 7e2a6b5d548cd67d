//! One running host's part in the lease, driven as the binary drives it.

use cluster::pair::{Elector, Hold, Mark, Registers, Terms, Third};
use model::{Monotonic, Side};

use super::arbiter::{Kind, Line};
use super::mirror::Mirror;
use super::network::Packet;
use super::service::Service;
use super::world::{ARBITER, Happening, World};
use crate::Millis;

const TICK: Millis = 20;
/// A host with neither lease nor active peer then starts an engine all the same.
const WAITING: Millis = 3_000;

pub struct Host {
    pub terms: Terms,
    pub elector: Elector,
    pub registers: Registers,
    pub line: Line,
    pub service: Option<Service>,
    pub mirror: Option<Mirror>,
    pub has_mirrored: bool,
    pub has_deed: bool,
    next_beat: Monotonic,
    told: Option<(Mark, Hold, bool)>,
    waits_since: Millis,
}

impl World {
    pub fn host(&mut self, place: usize) -> &mut Host {
        self.hosts[place].as_mut().expect("only a running host has work")
    }

    pub fn start_host(&mut self, place: usize) {
        let (now, side, lease) = (self.clock(place), Side::ALL[place], self.lease());
        let terms =
            Terms { side, lease, has_arbiter: self.seat.kind != Kind::None, run: self.random.u64(..) };
        self.hosts[place] = Some(Host {
            terms,
            elector: Elector::new(now, terms, self.memories[place]),
            registers: Registers::new(side, lease),
            line: Line::default(),
            service: None,
            mirror: None,
            has_mirrored: false,
            has_deed: false,
            next_beat: now,
            told: None,
            waits_since: self.now,
        });
        self.soon(place, 0, Happening::Tick);
    }

    pub fn tick(&mut self, place: usize) {
        let pause = TICK + self.random.u64(..4);
        self.soon(place, pause, Happening::Tick);
        let (now, is_fit) = (self.clock(place), self.now >= self.places[place].hung_until);
        self.host(place).elector.tick(now, is_fit);
        if is_fit {
            self.tick_service(place);
        }
    }

    pub fn receive(&mut self, place: usize, from: usize, packet: Packet) {
        let (now, own_start) = (self.clock(place), self.places[place].starts);
        match packet {
            Packet::Beat(start, beat) => {
                let vote = self.host(place).elector.hear_beat(now, beat);
                self.send(place, from, Packet::Vote(start, vote));
            }
            Packet::Vote(start, vote) if start == own_start => {
                let voter = if from == ARBITER { Third::Arbiter } else { Third::Peer };
                self.host(place).elector.hear_vote(now, voter, vote);
            }
            Packet::Mirror(connection, word) => self.hear_mirror(place, connection, word),
            packet => self.hear_device(place, packet),
        }
    }

    /// Ends each happening at a host.
    pub fn follow_up(&mut self, place: usize) {
        self.memories[place] = self.host(place).elector.memory();
        self.take_role(place);
        if self.now >= self.places[place].hung_until {
            self.release(place);
            self.tend_mirror(place);
        }
        let (now, start, host) = (self.clock(place), self.places[place].starts, self.host(place));
        let state = (host.elector.record(), host.elector.hold(now), host.elector.is_bidding());
        let begins_bid = state.2 && host.told.is_some_and(|(.., was_bidding)| !was_bidding);
        if host.told.replace(state) != Some(state) || now >= host.next_beat {
            host.next_beat = now + host.terms.interval();
            let beat = host.elector.beat(now);
            self.send(place, 1 - place, Packet::Beat(start, beat));
            self.ask_arbiter(place);
        }
        if begins_bid {
            self.lay_ambush();
        }
        self.tend_line(place);
    }

    fn take_role(&mut self, place: usize) {
        let (true_now, now, host) = (self.now, self.clock(place), self.host(place));
        let deed = host.elector.deed();
        if std::mem::replace(&mut host.has_deed, deed.is_some()) != deed.is_some() {
            (host.service, host.waits_since) = (None, true_now);
            self.close_mirror(place);
            if let Some(deed) = deed {
                self.see_promotion(place, deed);
                self.start_service(place);
            }
        } else if deed.is_none() && host.elector.is_peer_active(now) {
            (host.service, host.waits_since) = (None, true_now);
        } else if deed.is_none() && host.service.is_none() && true_now > host.waits_since + WAITING {
            self.close_mirror(place);
            self.start_service(place);
        }
    }
}
