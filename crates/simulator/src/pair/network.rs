//! Ordered connections that stall and break.

use cluster::pair::{Beat, Claim, Vote};

use super::mirror::Copying;
use super::world::{Due, Happening, World};
use crate::Millis;

/// The number in each question is its asker's start, so that no answer reaches a later process.
pub enum Packet {
    Beat(u64, Beat),
    Ask(u64, Option<Claim>),
    Vote(u64, Vote),
    /// With a round's number, like the next three.
    Write(u64, Vec<u8>),
    Written(u64),
    Read(u64),
    Blocks(u64, Vec<u8>),
    /// With the number of its connection.
    Mirror(u64, Copying),
}

/// One direction between two places.
#[derive(Default)]
pub struct Wire {
    /// All that is sent until then is lost with its connection.
    pub broken_until: Millis,
    pub stalled_until: Millis,
    /// Until when, and by how much at most.
    pub slow: (Millis, Millis),
    /// When the last packet arrives: of questions, of votes, and of the mirror.
    pub busy_until: [Millis; 3],
}

impl World {
    pub fn send(&mut self, from: usize, to: usize, packet: Packet) {
        self.send_to_start(from, to, self.places[to].starts, packet);
    }

    pub fn send_to_start(&mut self, from: usize, to: usize, start: u64, packet: Packet) {
        let wire = &mut self.wires[from][to];
        if self.now < wire.broken_until {
            return;
        }
        let lane = match packet {
            Packet::Vote(..) => 1,
            Packet::Mirror(..) => 2,
            _ => 0,
        };
        let delay = self.random.u64(1..=if self.now < wire.slow.0 { wire.slow.1 } else { 5 });
        wire.busy_until[lane] = wire.busy_until[lane].max(self.now.max(wire.stalled_until) + delay);
        let delay = wire.busy_until[lane] - self.now;
        self.plan(delay, Due::At { place: to, start, happening: Happening::Packet(from, packet).into() });
    }
}
