//! The third vote: a witness or a device, and how a host asks it.

use cluster::pair::{BLOCK_BYTES, Mark, Third, Voter};

use super::network::Packet;
use super::world::{ARBITER, World};
use crate::Millis;

const ROUND_TIMEOUT: Millis = 400;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Witness,
    Registers,
    None,
}

impl Kind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Witness => "a witness",
            Self::Registers => "registers",
            Self::None => "no arbiter",
        }
    }
}

/// All that is at the arbiter's place.
pub struct Seat {
    pub kind: Kind,
    voter: Voter,
    blocks: [[u8; BLOCK_BYTES]; 2],
    /// Each host's newest round. The device drops what is left of older ones.
    rounds: [u64; 2],
}

impl Seat {
    pub fn new(kind: Kind) -> Self {
        let (now, lease, blocks, rounds) = Default::default();
        Self { kind, voter: Voter::new(now, Mark::BLANK, lease), blocks, rounds }
    }
}

/// A host's connection to the device.
#[derive(Default)]
pub struct Line {
    /// The device's start, while there is a connection.
    start: Option<u64>,
    /// Its number and beginning.
    round: Option<(u64, Millis)>,
    is_wanted: bool,
}

impl World {
    pub fn start_arbiter(&mut self) {
        self.seat.voter = Voter::new(self.clock(ARBITER), self.seat.voter.record, self.lease());
    }

    pub fn arbitrate(&mut self, from: usize, packet: Packet) {
        let (now, seat) = (self.clock(ARBITER), &mut self.seat);
        let answer = match packet {
            Packet::Ask(start, claim) => Packet::Vote(start, seat.voter.vote(now, claim.as_ref())),
            Packet::Write(round, bytes) if round >= seat.rounds[from] => {
                seat.rounds[from] = round;
                seat.blocks[from].copy_from_slice(&bytes);
                Packet::Written(round)
            }
            Packet::Read(round) if round >= seat.rounds[from] => {
                seat.rounds[from] = round;
                Packet::Blocks(round, seat.blocks.concat())
            }
            _ => return,
        };
        self.send(ARBITER, from, answer);
    }

    pub fn ask_arbiter(&mut self, place: usize) {
        let (now, start) = (self.clock(place), self.places[place].starts);
        match self.seat.kind {
            Kind::Witness => {
                let claim = self.host(place).elector.claim(now, Third::Arbiter);
                self.send(place, ARBITER, Packet::Ask(start, claim));
            }
            Kind::Registers => self.host(place).line.is_wanted = true,
            Kind::None => {}
        }
    }

    /// Gives a late round up, and begins one that is wanted.
    pub fn tend_line(&mut self, place: usize) {
        let (true_now, now, number) = (self.now, self.clock(place), self.next_number());
        let (device, host) = (self.places[ARBITER].starts, self.host(place));
        if host.line.round.take_if(|(_, since)| true_now > *since + ROUND_TIMEOUT).is_some() {
            host.registers.fail();
            host.line.start = None;
        }
        if host.line.round.is_none() && std::mem::take(&mut host.line.is_wanted) {
            host.line.round = Some((number, true_now));
            let bytes = host.registers.begin(now, host.elector.claim(now, Third::Arbiter));
            let packet = bytes.map_or(Packet::Read(number), |bytes| Packet::Write(number, bytes));
            let start = *host.line.start.get_or_insert(device);
            self.send_to_start(place, ARBITER, start, packet);
        }
    }

    pub fn hear_device(&mut self, place: usize, packet: Packet) {
        let (now, host) = (self.clock(place), self.host(place));
        let (Some((current, _)), Some(start)) = (host.line.round, host.line.start) else { return };
        match packet {
            Packet::Written(round) if round == current => {
                self.send_to_start(place, ARBITER, start, Packet::Read(round));
            }
            Packet::Blocks(round, bytes) if round == current => {
                host.line.round = None;
                host.elector.hear_vote(now, Third::Arbiter, host.registers.end(now, &bytes));
            }
            _ => {}
        }
    }
}
