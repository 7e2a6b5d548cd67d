//! One vote of the three. A witness is no more than this.

use std::time::Duration;

use model::{Monotonic, Side};

use super::{Claim, Mark, Vote};

#[derive(Debug, Clone)]
pub struct Voter {
    /// It must be on disk before a vote that changes it is sent.
    pub record: Mark,
    /// `None` after a start, since a promise from before it may have gone to either.
    promised_to: Option<Side>,
    promised_until: Monotonic,
}

impl Voter {
    pub fn new(now: Monotonic, record: Mark, lease: Duration) -> Self {
        Self { record, promised_to: None, promised_until: now + lease }
    }

    pub fn vote(&mut self, now: Monotonic, claim: Option<&Claim>) -> Vote {
        let claim =
            claim.filter(|claim| self.is_free_for(now, claim.mark.holder) && may_follow(self.record, claim));
        if let Some(claim) = claim {
            (self.record, self.promised_to) = (claim.mark, Some(claim.mark.holder));
            self.promised_until = self.promised_until.max(now + claim.lasts);
        }
        Vote {
            granted: claim.map(|claim| (claim.mark, claim.made)),
            record: self.record,
            bound_to: self.promised_to.filter(|_| now < self.promised_until),
        }
    }

    pub fn is_free_for(&self, now: Monotonic, side: Side) -> bool {
        now >= self.promised_until || self.promised_to == Some(side)
    }

    /// Gives the host that it last voted for more time to ask again.
    pub(super) fn prolong(&mut self, until: Monotonic) {
        if self.promised_to.is_some() {
            self.promised_until = self.promised_until.max(until);
        }
    }

    /// The host that has the promise has given its lease up.
    pub(super) fn absolve(&mut self) {
        if self.promised_to.is_some() {
            self.promised_until = Monotonic(0);
        }
    }
}

/// Whether the claimant has all that was confirmed, as far as a voter with `record` can tell.
pub(super) fn may_follow(record: Mark, Claim { mark, basis, is_vouched, .. }: &Claim) -> bool {
    if record.epoch == 0 {
        *is_vouched
    } else if (mark.epoch, mark.holder) == (record.epoch, record.holder) {
        mark.serial >= record.serial
    } else if mark.is_won() {
        mark.epoch > record.epoch || (mark.epoch == record.epoch && !record.is_won())
    } else {
        mark.epoch > record.epoch && basis.rank() >= record.rank()
    }
}
