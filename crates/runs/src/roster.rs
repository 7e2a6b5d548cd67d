//! The satellites that have been found, and what they mean to the group.

use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::Arc;

use constellation::{HostId, Peer, Remote, Role, State, Value};
use model::{Group, Importance, Timestamp};
use serde_json::Value as Json;

use crate::own;

pub struct Metric {
    pub value: Value,
    pub unit: String,
    pub heard: Timestamp,
}

pub struct Satellite {
    pub peer: Peer,
    pub address: SocketAddr,
    pub remote: Arc<tokio::sync::Mutex<Remote>>,
    pub commands: BTreeMap<String, String>,
    pub config: Json,
    /// The run that it says it is in. None until it has been asked since it last started.
    pub run: Option<String>,
}

impl Satellite {
    pub fn is_running(&self) -> bool {
        matches!(self.peer.state, State::Starting | State::Run | State::Stopping | State::Interrupting)
    }
}

pub struct Roster {
    pub plan: Arc<Group>,
    pub satellites: BTreeMap<HostId, Satellite>,
    /// By their names in lower case.
    pub metrics: BTreeMap<HostId, BTreeMap<String, Metric>>,
}

impl Roster {
    pub fn find(&self, name: &str) -> Option<&Satellite> {
        self.satellites.get(&HostId::of(name))
    }

    pub fn alive(&self) -> impl Iterator<Item = &Satellite> {
        self.satellites.values().filter(|satellite| satellite.peer.state != State::Dead)
    }

    /// Those that the plant file counts on, with Plantward's own.
    pub fn planned(&self) -> impl Iterator<Item = (String, Importance)> {
        let listed = self.plan.satellites.iter().map(|member| (member.name.clone(), member.importance));
        listed.chain(own::name(&self.plan).map(|own| (own.to_string(), Importance::Essential)))
    }

    /// One that the plant file does not list keeps the role that its own configuration gives it.
    pub fn importance(&self, peer: &Peer) -> Importance {
        match (self.plan.member(peer.name.as_str()), peer.role) {
            (Some(member), _) => member.importance,
            _ if own::name(&self.plan).is_some_and(|own| own == peer.name) => Importance::Essential,
            (None, Role::None) => Importance::Optional,
            (None, Role::Transient) => Importance::Regular,
            (None, Role::Dynamic | Role::Essential) => Importance::Essential,
        }
    }

    /// A sentence for each satellite of this importance that is absent, or whose state is not `ready`.
    pub fn lacking(&self, importance: Importance, ready: impl Fn(State) -> bool) -> Vec<String> {
        let lack = |(name, _): (String, _)| match self.find(&name).map(|satellite| satellite.peer.state) {
            None | Some(State::Dead) => Some(format!("{name} is {importance}, and absent.")),
            Some(state) => (!ready(state)).then(|| format!("{name} is {importance}, and in {state}.")),
        };
        self.planned().filter(|(_, own)| *own == importance).filter_map(lack).collect()
    }

    /// The state that stands for all: of a run, else trouble, else a transition, else the least advanced.
    pub fn state(&self) -> Option<State> {
        let rank = |satellite: &&Satellite| {
            let (state, is_optional) =
                (satellite.peer.state, self.importance(&satellite.peer) == Importance::Optional);
            let urgency = match state {
                State::Interrupting | State::Starting | State::Stopping => 0,
                State::Run => 1,
                State::Error => 2,
                State::Safe => 3,
                _ if !state.is_steady() => 4,
                _ => 5,
            };
            (is_optional && !satellite.is_running(), urgency, state)
        };
        self.alive().min_by_key(rank).map(|satellite| satellite.peer.state)
    }

    pub fn state_name(&self) -> &'static str {
        self.state().map_or("EMPTY", State::name)
    }
}
