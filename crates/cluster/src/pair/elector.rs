//! One host's part in the lease: it votes for its peer, bids, renews, and gives up.

mod bids;

use std::time::Duration;

use model::{Monotonic, Side};

use super::{Beat, Claim, Hold, Mark, Vote, Voter};

/// If the standby has not taken an offered lease by then, its giver bids for it again.
const OFFER: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, Copy)]
pub struct Terms {
    pub side: Side,
    pub lease: Duration,
    pub has_arbiter: bool,
    /// Drawn at random by each start.
    pub run: u64,
}

impl Terms {
    /// How often to beat.
    pub fn interval(&self) -> Duration {
        self.lease / 6
    }

    /// The rest is for clocks that drift, and for a write on its way from the last check to the wire.
    fn usable(&self) -> Duration {
        self.lease * 17 / 20
    }
}

/// What a host keeps on disk.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Memory {
    pub record: Mark,
    pub has_heritage: bool,
}

/// The two others that vote.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Third {
    Peer,
    Arbiter,
}

/// How a host came by its lease.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Deed {
    Founded,
    Resumed,
    TookOver,
    WasHanded,
    WasPromoted,
}

/// It lasts from a win until the host is deposed or gives up, through any lapse of the lease.
#[derive(Debug, Clone)]
struct Tenure {
    deed: Deed,
    until: Monotonic,
    is_alone: bool,
    current_run: Option<u64>,
    /// Another voter has the present mark.
    is_noted: bool,
    /// The last mark of each of the others that is in the way of this epoch.
    rivals: [Option<Mark>; 2],
}

#[derive(Debug, Clone, Copy)]
struct Bid {
    mark: Mark,
    basis: Mark,
    since: Monotonic,
    deed: Deed,
}

/// After each call, `memory` must be on disk before anything is sent or written.
#[derive(Debug, Clone)]
pub struct Elector {
    terms: Terms,
    voter: Voter,
    has_heritage: bool,
    is_fit: bool,
    tenure: Option<Tenure>,
    bid: Option<Bid>,
    /// The holder of the record said so in this run.
    is_current: bool,
    offered: Option<Monotonic>,
    peer: Option<(Monotonic, Beat)>,
    /// Since when the arbiter has been answering, when it last did, and what.
    arbiter: Option<(Monotonic, Monotonic, Vote)>,
    started: Monotonic,
    ticked: Monotonic,
}

impl Elector {
    pub fn new(now: Monotonic, terms: Terms, Memory { mut record, has_heritage }: Memory) -> Self {
        // Its later serials were not stored, and it has all that they stand for.
        if record.holder == terms.side && record.is_won() {
            record.serial = u32::MAX;
        }
        let (tenure, bid, offered, peer, arbiter) = Default::default();
        let voter = Voter::new(now, record, terms.lease);
        let (is_fit, is_current, started, ticked) = (true, false, now, now);
        Self {
            terms,
            voter,
            has_heritage,
            is_fit,
            tenure,
            bid,
            is_current,
            offered,
            peer,
            arbiter,
            started,
            ticked,
        }
    }

    /// It changes only with the epoch.
    pub fn memory(&self) -> Memory {
        let record = Mark { serial: self.voter.record.serial.min(1), ..self.voter.record };
        Memory { record, has_heritage: self.has_heritage }
    }

    /// Call it at least each `Terms::interval`. An unfit host asks for no vote.
    pub fn tick(&mut self, now: Monotonic, is_fit: bool) {
        self.is_fit = is_fit;
        self.offered.take_if(|since| now >= *since + OFFER);
        self.reconsider(now);
    }

    pub fn is_bidding(&self) -> bool {
        self.bid.is_some()
    }

    pub fn beat(&self, now: Monotonic) -> Beat {
        let (claim, record) = (self.claim(now, Third::Peer), self.voter.record);
        Beat { claim, record, hold: self.hold(now), has_heritage: self.has_heritage }
    }

    pub fn claim(&self, now: Monotonic, voter: Third) -> Option<Claim> {
        let (made, lasts) = (now, self.terms.lease);
        let is_rival = |tenure: &Tenure| tenure.rivals[voter as usize].is_some();
        let claim = match (self.bid.filter(|_| self.tenure.as_ref().is_none_or(is_rival)), &self.tenure) {
            (Some(Bid { mark, basis, .. }), _) => {
                Claim { mark, basis, made, lasts, is_vouched: basis == Mark::BLANK, current_run: None }
            }
            (None, Some(Tenure { current_run, .. })) => {
                let (mark, current_run) = (self.voter.record, *current_run);
                Claim { mark, basis: mark, made, lasts, is_vouched: self.holds(now), current_run }
            }
            (None, None) => return None,
        };
        self.is_fit.then_some(claim)
    }

    /// The answer is for the peer.
    pub fn hear_beat(&mut self, now: Monotonic, beat: Beat) -> Vote {
        self.peer = Some((now, beat));
        let (side, record) = (self.terms.side, self.voter.record);
        let is_outranked = (beat.record.epoch, side == Side::Backup) > (record.epoch, side == Side::Primary);
        let outweighs = beat.hold == Hold::ByVotes || (beat.hold == Hold::Alone && is_outranked);
        if self.hold(now) == Hold::Alone && outweighs {
            self.depose(beat.record);
        }
        if beat.hold == Hold::Offered && beat.record == record {
            self.voter.absolve();
        }
        let claim = beat.claim.filter(|claim| claim.mark.holder != side && !self.holds(now));
        // The last holder has the better right, for as long as it can use it.
        let insists = self.is_fit && self.was_last_holder() && self.offered.is_none() && !is_active(beat);
        let claim = claim.filter(|claim| claim.mark.is_won() || !insists);
        let mut vote = self.voter.vote(now, claim.as_ref());
        if vote.granted.is_some() {
            (self.tenure, self.bid, self.offered) = (None, None, None);
            self.is_current = claim.and_then(|claim| claim.current_run) == Some(self.terms.run);
        }
        vote.bound_to = vote.bound_to.or(self.holds(now).then_some(side));
        self.reconsider(now);
        vote
    }

    pub fn hear_vote(&mut self, now: Monotonic, voter: Third, vote: Vote) {
        if voter == Third::Arbiter {
            let since =
                self.arbiter.filter(|_| self.arbiter_vote(now).is_some()).map_or(now, |(since, ..)| since);
            self.arbiter = Some((since, now, vote));
        }
        match vote.granted {
            Some((mark, made)) => self.count(now, voter, mark, made),
            None => self.take_refusal(now, voter, vote),
        }
        self.reconsider(now);
    }

    fn count(&mut self, now: Monotonic, voter: Third, mark: Mark, made: Monotonic) {
        let (until, is_alone) = (made + self.terms.usable(), !self.terms.has_arbiter);
        if let Some(bid) = self.bid.take_if(|bid| bid.mark == mark && made >= bid.since && now < until) {
            self.voter.record = Mark { serial: 1, ..mark };
            let current_run = self.tenure.as_ref().and_then(|tenure| tenure.current_run);
            let (deed, rivals) = (bid.deed, [None; 2]);
            self.tenure = Some(Tenure { deed, until, is_alone, current_run, is_noted: false, rivals });
            self.is_current = false;
        } else if let Some(tenure) = &mut self.tenure
            && mark.is_won()
            && (mark.epoch, mark.holder) == (self.voter.record.epoch, self.terms.side)
            && now < until
        {
            (tenure.until, tenure.is_alone) = (tenure.until.max(until), is_alone);
            tenure.is_noted |= mark == self.voter.record;
            tenure.rivals[voter as usize] = None;
        }
    }

    fn take_refusal(&mut self, now: Monotonic, voter: Third, Vote { record: theirs, bound_to, .. }: Vote) {
        let (own, other) = (self.voter.record, self.terms.side.other());
        let is_twin = theirs.epoch == own.epoch && theirs.holder != own.holder && theirs.is_won();
        // A blank host that an admin promotes may use an epoch again, so the serial counts too.
        let is_later = theirs.rank() > own.rank() || is_twin;
        let is_taken =
            voter == Third::Arbiter && bound_to == Some(other) && theirs.holder == other && theirs.is_won();
        let was_promoted = self.tenure.as_ref().is_some_and(|tenure| tenure.is_alone);
        let is_superseded = theirs.holder == other && theirs.is_won() && theirs.rank() > own.rank();
        // A blank host may itself have held a later lease, of which only the arbiter knows.
        let is_credible = own.epoch > 0 || voter == Third::Arbiter;
        if (was_promoted && is_taken) || (is_superseded && is_credible && !self.holds(now)) {
            self.depose(theirs);
        } else if let Some(tenure) = &mut self.tenure {
            tenure.rivals[voter as usize] = is_later.then_some(theirs);
        }
    }

    fn depose(&mut self, record: Mark) {
        (self.voter.record, self.tenure, self.bid, self.is_current) = (record, None, None, false);
    }

    fn was_last_holder(&self) -> bool {
        self.voter.record.holder == self.terms.side && self.voter.record.is_won()
    }

    /// Gives the lease up, for a standby that has everything. Nothing may be written after this.
    pub fn offer(&mut self, now: Monotonic) {
        if self.tenure.take().is_some() {
            (self.bid, self.offered) = (None, Some(now));
        }
    }

    /// Whether the peer holds the lease, by its own word or the arbiter's.
    pub fn is_peer_active(&self, now: Monotonic) -> bool {
        let other = self.terms.side.other();
        self.peer_beat(now).is_some_and(is_active)
            || self.arbiter_vote(now).is_some_and(|vote| vote.bound_to == Some(other))
    }

    /// An admin's leave to act alone, until another voter is back. False if someone is active.
    pub fn promote(&mut self, now: Monotonic) -> bool {
        if self.holds(now) || self.is_peer_active(now) {
            return false;
        }
        let known = [self.peer.map(|(_, beat)| beat.record), self.arbiter.map(|(.., vote)| vote.record)];
        let epoch = known.iter().flatten().fold(self.voter.record.epoch, |most, mark| most.max(mark.epoch));
        self.voter.record = Mark { epoch: epoch.saturating_add(1), serial: 1, holder: self.terms.side };
        let (until, current_run, is_noted, rivals) = Default::default();
        self.tenure =
            Some(Tenure { deed: Deed::WasPromoted, until, is_alone: true, current_run, is_noted, rivals });
        (self.bid, self.offered, self.is_current) = (None, None, false);
        true
    }

    /// `run` is that of the standby that now has everything; `None` if there is none any more.
    pub(super) fn mark_standby(&mut self, run: Option<u64>) {
        if let Some(tenure) = self.tenure.as_mut().filter(|tenure| tenure.current_run != run) {
            (tenure.current_run, tenure.is_noted) = (run, false);
            self.voter.record.serial = self.voter.record.serial.saturating_add(1);
        }
    }

    /// Whether a command may go on although the standby lacks it, since that can no longer be elected.
    pub(super) fn may_go_alone(&self, now: Monotonic) -> bool {
        let is_barred =
            |tenure: &Tenure| tenure.current_run.is_none() && (tenure.is_noted || tenure.is_alone);
        self.holds(now) && self.tenure.as_ref().is_some_and(is_barred)
    }

    /// Until when the host may write. It is in the past while the lease has lapsed.
    pub fn until(&self) -> Monotonic {
        self.tenure
            .as_ref()
            .map_or(Monotonic(0), |held| if held.is_alone { Monotonic(u64::MAX) } else { held.until })
    }

    pub fn holds(&self, now: Monotonic) -> bool {
        now < self.until()
    }

    pub fn hold(&self, now: Monotonic) -> Hold {
        match &self.tenure {
            Some(tenure) if tenure.is_alone => Hold::Alone,
            Some(tenure) if now < tenure.until => Hold::ByVotes,
            None if self.offered.is_some() => Hold::Offered,
            _ => Hold::None,
        }
    }

    /// `None` unless its data is the node's.
    pub fn deed(&self) -> Option<Deed> {
        self.tenure.as_ref().map(|tenure| tenure.deed)
    }

    /// Whether the peer's data may replace this host's. The peer's deed is not enough, since it may be outdated.
    pub fn may_mirror(&self) -> bool {
        self.voter.record.holder != self.terms.side && self.voter.record.is_won()
    }

    /// Of the holder: whether it has a standby that is current. Of the other: whether it was told that it is.
    pub fn is_standby_current(&self) -> bool {
        self.tenure.as_ref().map_or(self.is_current, |tenure| tenure.current_run.is_some())
    }

    pub fn record(&self) -> Mark {
        self.voter.record
    }

    /// The last, unless that is older than a lease.
    pub fn peer_beat(&self, now: Monotonic) -> Option<Beat> {
        self.peer.filter(|(heard, _)| now < *heard + self.terms.lease).map(|(_, beat)| beat)
    }

    pub fn arbiter_vote(&self, now: Monotonic) -> Option<Vote> {
        self.arbiter.filter(|(_, heard, _)| now < *heard + self.terms.lease).map(|(.., vote)| vote)
    }
}

fn is_active(beat: Beat) -> bool {
    matches!(beat.hold, Hold::ByVotes | Hold::Alone)
}
