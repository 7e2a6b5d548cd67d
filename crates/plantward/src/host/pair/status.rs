//! The pair in words, as this host sees it.

use std::time::Duration;

use cluster::pair::{Hold, Tidings, Vote};
use model::{
    Arbiter, CopyState, CopyStatus, HostState, HostStatus, LeaseState, Monotonic, Name, PairStatus, Side,
};

use super::memory::now;
use super::seat::{Core, Seat};

/// Tidings come twice a second.
const TIDINGS_LIFE: Duration = Duration::from_secs(2);

impl Core {
    fn state(&self, now: Monotonic) -> HostState {
        if self.elector.holds(now) && self.feeding.as_ref().is_some_and(|feeding| feeding.is_serving()) {
            HostState::Active
        } else if self.own.is_following && self.elector.is_standby_current() && self.has_leader(now) {
            HostState::Standby
        } else {
            HostState::Waiting
        }
    }

    /// While the peer is heard.
    pub fn peer_tidings(&self, now: Monotonic) -> Option<&Tidings> {
        let theirs =
            self.theirs.as_ref().filter(|(heard, _)| now < *heard + TIDINGS_LIFE && self.causes[0].is_none());
        theirs.filter(|_| self.elector.peer_beat(now).is_some()).map(|(_, tidings)| tidings)
    }

    /// What needs attention at this host, although it could take over.
    pub fn remark(&self) -> Option<String> {
        let troubles = &self.troubles;
        let restart = self
            .needs_restart
            .then(|| "Its link, takeover or arbiter has changed in the plant file. Restart it.".to_owned());
        let all =
            [&troubles.disk, &troubles.plant, &troubles.hook, &restart].into_iter().chain(&troubles.copy);
        Some(all.flatten().chain(self.reason_to_hold_off()).cloned().collect::<Vec<_>>().join(" "))
            .filter(|text| !text.is_empty())
    }

    pub fn reason_to_hold_off(&self) -> Option<&String> {
        self.hold_off.as_ref().filter(|(until, ..)| now() < *until).map(|(.., why)| why)
    }

    pub fn peer_loss(&self, side: Side) -> String {
        self.causes[0]
            .clone()
            .unwrap_or_else(|| format!("{} is not heard.", self.pairing.host(side.other()).name))
    }

    pub fn arbiter_trouble(&self, now: Monotonic) -> Option<String> {
        let name = match &self.pairing.arbiter {
            Arbiter::Witness(host) => &host.name,
            Arbiter::Registers { device, .. } => device,
            Arbiter::None => return None,
        };
        let is_refused = |vote: Vote| match self.elector.holds(now) {
            true => vote.granted.is_none(),
            false => self.has_leader(now) && vote.bound_to != Some(self.elector.record().holder),
        };
        match (&self.causes[1], self.elector.arbiter_vote(now)) {
            (Some(cause), _) => Some(cause.clone()),
            (None, None) => Some(format!("{name} does not answer.")),
            (None, Some(vote)) => {
                is_refused(vote).then(|| format!("{name} does not vote for the active host yet."))
            }
        }
    }

    pub fn switchover_obstacle(&self, now: Monotonic, side: Side) -> Option<String> {
        let (peer, theirs) = (&self.pairing.host(side.other()).name, self.peer_tidings(now));
        let hindered = |name: &Name, tidings: &Tidings| {
            tidings.hindrance.as_ref().map(|cause| format!("{name} cannot take over. {cause}"))
        };
        match (self.state(now), theirs) {
            (_, None) => Some(self.peer_loss(side)),
            (HostState::Standby, _) => hindered(&self.pairing.host(side).name, &self.own),
            (HostState::Active, Some(theirs)) if self.elector.is_standby_current() => hindered(peer, theirs),
            (HostState::Active, _) => Some(format!("{peer} has not caught up yet.")),
            _ if self.has_leader(now) => Some("This host has not caught up yet.".into()),
            _ => Some("This host is not active.".into()),
        }
    }

    pub fn promotion_warning(&self, now: Monotonic, side: Side) -> Option<String> {
        if self.elector.holds(now) || self.elector.is_peer_active(now) || self.own.hindrance.is_some() {
            return None;
        }
        let (record, peer) = (self.elector.record(), &self.pairing.host(side.other()).name);
        let data = match (record.is_won(), record.holder == side) {
            (false, _) => {
                format!("This host has never had the pair's data. Whatever {peer} has will be set aside.")
            }
            (true, true) => {
                format!("If {peer} took over meanwhile, what it recorded and did is missing here.")
            }
            (true, false) => format!(
                "{peer} was the last one active, so this host may lack commands, acknowledgements and history."
            ),
        };
        Some(format!(
            "Make sure that {peer} is off. If it is only cut off from here, both will write to the plant. {data}"
        ))
    }

    fn copy(&self, now: Monotonic) -> CopyStatus {
        let theirs = self.peer_tidings(now);
        let (standby, lag) = match &self.feeding {
            Some(feeding) if feeding.is_master => (theirs, feeding.lag(now)),
            _ => (self.has_leader(now).then_some(&self.own), theirs.and_then(|theirs| theirs.lag)),
        };
        let (state, (done_bytes, total_bytes)) = match standby.filter(|standby| standby.is_following) {
            None => (CopyState::None, (0, 0)),
            Some(_) if self.elector.is_standby_current() => (CopyState::Current, (0, 0)),
            Some(Tidings { filling: Some(bytes), .. }) => (CopyState::Filling, *bytes),
            Some(_) => (CopyState::Behind, (0, 0)),
        };
        CopyStatus { state, lag: lag.filter(|_| state != CopyState::None), done_bytes, total_bytes }
    }
}

impl Seat {
    pub fn state(&self) -> HostState {
        self.core().state(now())
    }

    pub fn tidings(&self) -> Tidings {
        let core = self.core();
        let lag = core.feeding.as_ref().and_then(|feeding| feeding.lag(now()));
        Tidings {
            remark: core.remark(),
            has_yielded: core.reason_to_hold_off().is_some(),
            lag,
            ..core.own.clone()
        }
    }

    pub fn status(&self) -> PairStatus {
        let (core, now, side) = (self.core(), now(), self.terms.side);
        let (state, beat, theirs) = (core.state(now), core.elector.peer_beat(now), core.peer_tidings(now));
        let (own_hold, their_hold) = (core.elector.hold(now), beat.map_or(Hold::None, |beat| beat.hold));
        let peer_state = match (beat.filter(|_| core.causes[0].is_none()), their_hold) {
            (None, _) => HostState::Unreachable,
            (_, Hold::ByVotes | Hold::Alone) => HostState::Active,
            _ if core.elector.holds(now) && core.elector.is_standby_current() => HostState::Standby,
            _ => HostState::Waiting,
        };
        let host = |state, tidings: Option<&Tidings>, trouble| HostStatus {
            state,
            version: tidings.map(|tidings| tidings.version.clone()).unwrap_or_default(),
            opcua_uri: tidings.map(|tidings| tidings.opcua_uri.clone()).unwrap_or_default(),
            trouble,
        };
        let their_trouble = match theirs {
            Some(theirs) => theirs.hindrance.clone().or(theirs.remark.clone()),
            None => Some(core.peer_loss(side)),
        };
        let mut hosts = [
            host(state, Some(&core.own), core.own.hindrance.clone().or(core.remark())),
            host(peer_state, core.theirs.as_ref().map(|(_, tidings)| tidings), their_trouble),
        ];
        hosts.rotate_left(side as usize);
        let lease = match (own_hold, their_hold) {
            (Hold::Alone, _) | (_, Hold::Alone) => LeaseState::Alone,
            _ if own_hold == Hold::ByVotes || core.elector.is_peer_active(now) => LeaseState::Held,
            _ => LeaseState::None,
        };
        PairStatus {
            node: self.node.clone(),
            pairing: core.pairing.clone(),
            here: side,
            hosts,
            epoch: core.elector.record().epoch,
            lease,
            arbiter_trouble: core.arbiter_trouble(now),
            copy: core.copy(now),
            switchover_obstacle: core.switchover_obstacle(now, side),
            promotion_warning: core.promotion_warning(now, side),
        }
    }
}
