//! The third vote, worked out from life signs in a device's registers.
//!
//! Each host writes only its own block. It claims by writing, and has the vote if the other's block, read after
//! that, claims nothing or has stood still for a whole lease.

use std::time::Duration;

use model::{Monotonic, Pairing, Side};

use super::voter::may_follow;
use super::{Claim, Mark, Vote};

/// Each host has half of the registers, which hold two bytes each.
pub const BLOCK_BYTES: usize = Pairing::REGISTERS as usize;
/// A block's first byte, which is also its version. Anything else there reads as a block that was never written.
const SIGN: u32 = 0xB1;
const CLAIMING: u32 = 1 << 23;
const COUNT: u32 = CLAIMING - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
struct Block {
    is_claiming: bool,
    count: u32,
    /// Of the last epoch that its host has won.
    epoch: u32,
    serial: u32,
    /// The epoch that it has bid for since, or 0. It may have won that, so the bid stays when the claim ends.
    bid: u32,
}

impl Block {
    fn read(bytes: &[u8]) -> Self {
        let (&[head, epoch, serial, bid], []) = bytes.as_chunks() else { return Self::default() };
        let [head, epoch, serial, bid] = [head, epoch, serial, bid].map(u32::from_be_bytes);
        let block = Self { is_claiming: head & CLAIMING != 0, count: head & COUNT, epoch, serial, bid };
        if head >> 24 == SIGN { block } else { Self::default() }
    }

    fn bytes(self) -> Vec<u8> {
        let head = SIGN << 24 | if self.is_claiming { CLAIMING } else { 0 } | self.count;
        [head, self.epoch, self.serial, self.bid].map(u32::to_be_bytes).concat()
    }
}

#[derive(Debug, Clone, Copy)]
struct Sighting {
    block: Block,
    since: Monotonic,
    last: Monotonic,
    /// It changed between two reads in quick succession, so its host was alive at `since`.
    has_stirred: bool,
}

/// A round is `begin`, the write that it gives, a read of both blocks, and then `end` or `fail`.
#[derive(Debug, Clone)]
pub struct Registers {
    side: Side,
    lease: Duration,
    /// As last read. `None` after a failure, since the device may have lost them meanwhile.
    blocks: Option<[Block; 2]>,
    other: Option<Sighting>,
    /// It goes on through a wipe, so that a living block never looks as it did before.
    count: Option<u32>,
    /// Until when this host may still count on a vote.
    voted_until: Monotonic,
    round: (Monotonic, Option<(Claim, Block)>),
}

impl Registers {
    pub fn new(side: Side, lease: Duration) -> Self {
        let (blocks, other, count, voted_until, round) = Default::default();
        Self { side, lease, blocks, other, count, voted_until, round }
    }

    /// What to write to this host's block, if anything.
    pub fn begin(&mut self, now: Monotonic, claim: Option<Claim>) -> Option<Vec<u8>> {
        self.round = (now, None);
        let own = self.blocks?[self.side as usize];
        // A claim that is bound to fail would only get in the holder's way.
        let claim = claim.filter(|claim| self.allows(claim));
        let block = match claim.map(|claim| claim.mark) {
            Some(mark) if mark.is_won() => Block { epoch: mark.epoch, serial: mark.serial, bid: 0, ..own },
            Some(mark) => Block { bid: mark.epoch, ..own },
            None if own.is_claiming && now >= self.voted_until => own,
            None => return None,
        };
        let count = *self.count.insert((self.count.unwrap_or(own.count) + 1) & COUNT);
        let block = Block { is_claiming: claim.is_some(), count, ..block };
        self.round.1 = claim.map(|claim| (claim, block));
        Some(block.bytes())
    }

    /// `read` is both blocks, the primary's first.
    pub fn end(&mut self, now: Monotonic, read: &[u8]) -> Vote {
        let (primary, backup) = read.split_at(BLOCK_BYTES.min(read.len()));
        let blocks = *self.blocks.insert([primary, backup].map(Block::read));
        let (block, last) = (blocks[self.side.other() as usize], self.round.0);
        let other = *self.other.insert(match self.other {
            Some(known) if known.block == block => Sighting { last, ..known },
            known => {
                let has_stirred = known.is_some_and(|known| now < known.last + self.lease);
                Sighting { block, since: now, last, has_stirred }
            }
        });
        let written = self.round.1.take().filter(|(_, block)| *block == blocks[self.side as usize]);
        let claim = written.map(|(claim, _)| claim).filter(|claim| self.allows(claim));
        if claim.is_some() {
            self.voted_until = now + self.lease;
        }
        let rival = (other.has_stirred && !self.is_other_quiet()).then_some(self.side.other());
        Vote {
            granted: claim.map(|claim| (claim.mark, claim.made)),
            record: self.record(),
            bound_to: claim.map(|_| self.side).or(rival),
        }
    }

    /// Also whenever the connection to the device is a new one.
    pub fn fail(&mut self) {
        self.blocks = None;
    }

    fn allows(&self, claim: &Claim) -> bool {
        self.is_other_quiet() && may_follow(self.record(), claim)
    }

    /// As of the round's beginning, which was before its read.
    fn is_other_quiet(&self) -> bool {
        self.other.is_some_and(|other| !other.block.is_claiming || self.round.0 >= other.since + self.lease)
    }

    /// This host's own bid is written before it is granted, so it counts only where nothing else is written.
    fn record(&self) -> Mark {
        let Some(blocks) = self.blocks else { return Mark::BLANK };
        let won = |holder: Side| {
            let Block { epoch, serial, .. } = blocks[holder as usize];
            Mark { epoch, serial, holder }
        };
        let bid = |holder: Side| Mark { epoch: blocks[holder as usize].bid, serial: 0, holder };
        let other = self.side.other();
        let marks = [won(self.side), won(other), bid(other)].into_iter().filter(|mark| mark.epoch > 0);
        let own_bid = Some(bid(self.side)).filter(|mark| mark.epoch > 0);
        marks.max_by_key(|mark| mark.rank()).or(own_bid).unwrap_or(Mark::BLANK)
    }
}
