//! When a host has the right to bid for a new epoch.

use std::time::Duration;

use model::{Monotonic, Side};

use super::{Bid, Deed, Elector, is_active};
use crate::pair::{Beat, Hold, Mark};

/// For a peer that has the better right, and may be about to show up.
const COURTESY: Duration = Duration::from_secs(2);

impl Elector {
    /// Ends each call that brings news.
    pub(super) fn reconsider(&mut self, now: Monotonic) {
        // This host stood still, so its peer's claims may be waiting to be read.
        if now > std::mem::replace(&mut self.ticked, now) + self.terms.lease / 2 {
            self.voter.prolong(now + self.terms.lease / 2);
        }
        let may_bid = self.is_fit && self.voter.is_free_for(now, self.terms.side);
        let wanted = self.ambition(now).filter(|_| may_bid).map(|(basis, deed)| {
            let mark = Mark { epoch: basis.epoch.saturating_add(1), serial: 0, holder: self.terms.side };
            Bid { mark, basis, since: now, deed }
        });
        self.bid = wanted.map(|new| self.bid.filter(|old| old.basis == new.basis).unwrap_or(new));
    }

    /// The basis of a bid that the host has the right to make.
    fn ambition(&self, now: Monotonic) -> Option<(Mark, Deed)> {
        let (record, peer) = (self.voter.record, self.peer_beat(now));
        if let Some(tenure) = &self.tenure {
            let rival = tenure.rivals.into_iter().flatten().max_by_key(|mark| mark.rank());
            return rival
                .filter(|mark| self.holds(now) || self.is_unused(*mark))
                .map(|mark| (mark, tenure.deed));
        }
        if record.epoch == 0 || (record.epoch == 1 && !record.is_won()) {
            return self.founds(now, peer).then_some((Mark::BLANK, Deed::Founded));
        }
        if self.was_last_holder() {
            let unused = self.arbiter.map(|(.., vote)| vote.record).filter(|mark| self.is_unused(*mark));
            let basis = unused.unwrap_or(Mark { serial: u32::MAX, ..record });
            return (self.offered.is_none() && !peer.is_some_and(is_active))
                .then_some((basis, Deed::Resumed));
        }
        // A beat that shows the peer's vote may come before the vote itself.
        let next = Mark { epoch: record.epoch.saturating_add(1), serial: 0, holder: self.terms.side };
        let is_granted = peer.is_some_and(|peer| peer.record == next);
        if !record.is_won() && (is_granted || peer.is_some_and(|peer| self.has_dropped_bid(peer))) {
            return Some((record, Deed::Resumed));
        }
        if is_granted || peer.is_some_and(|peer| peer.hold == Hold::Offered && peer.record == record) {
            return self.is_current.then_some((record, Deed::WasHanded));
        }
        // After an outage of all three, the last holder may be a moment from reaching the arbiter too.
        let heard = self.peer.map_or(self.started, |(heard, _)| heard);
        let is_its_turn = self.arbiter.is_some_and(|(since, ..)| since <= heard || now >= since + COURTESY);
        (self.is_current && is_its_turn).then_some((record, Deed::TookOver))
    }

    fn founds(&self, now: Monotonic, peer: Option<Beat>) -> bool {
        match peer {
            Some(peer) if peer.record.is_won() => false,
            Some(peer) if peer.has_heritage != self.has_heritage => self.has_heritage,
            Some(_) => self.terms.side == Side::Primary,
            None => self.terms.side == Side::Primary && now >= self.started + COURTESY,
        }
    }

    /// Whether a voter's record shows that nothing was confirmed since this host's epoch. A later bid of the
    /// peer's does not, since it may hide an epoch in between.
    fn is_unused(&self, mark: Mark) -> bool {
        let next = self.voter.record.epoch.saturating_add(1);
        !mark.is_won() && if mark.holder == self.terms.side { mark.epoch > next } else { mark.epoch == next }
    }

    /// This host gave its epoch up for a bid of the peer's, and the peer neither won it nor makes it any more.
    fn has_dropped_bid(&self, peer: Beat) -> bool {
        let (own, theirs) = (self.voter.record, peer.record);
        let was_holder = theirs.holder == self.terms.side && theirs.is_won();
        was_holder && own.epoch == theirs.epoch.saturating_add(1) && peer.claim.is_none()
    }
}
