//! What turns inputs into outputs: the host's own engine, or on a gateway the replicas' vote.

use engine::{Engine, Input, Outputs};
use model::{Now, Owner, Sample};

use super::voting::Voting;

pub enum Heart {
    Own(Box<Engine>),
    Voted(Box<Voting>),
}

impl Heart {
    pub fn step(&mut self, now: Now, input: Input, out: &mut Outputs) {
        match self {
            Self::Own(engine) => engine.step(now, input, out),
            Self::Voted(voting) => voting.gateway.step(now, input, out),
        }
    }

    pub fn owner(&mut self) -> &mut dyn Owner {
        match self {
            Self::Own(engine) => &mut **engine,
            Self::Voted(voting) => &mut voting.gateway,
        }
    }

    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        let own = if let Self::Own(engine) = self { Some(engine.samples()) } else { None };
        own.into_iter().flatten().chain(self.voting().into_iter().flat_map(|voting| voting.gateway.samples()))
    }

    pub fn has_backlog(&self) -> bool {
        match self {
            Self::Own(engine) => engine.has_backlog(),
            Self::Voted(voting) => voting.has_backlog(),
        }
    }

    pub fn awaits_holds(&self) -> bool {
        match self {
            Self::Own(engine) => engine.awaits_holds(),
            Self::Voted(voting) => voting.gateway.awaits_holds(),
        }
    }

    /// The replicas' runs go on without a gateway.
    pub fn has_runs(&self) -> bool {
        matches!(self, Self::Own(engine) if engine.has_runs())
    }

    pub fn voting(&self) -> Option<&Voting> {
        if let Self::Voted(voting) = self { Some(voting) } else { None }
    }

    pub fn voting_mut(&mut self) -> Option<&mut Voting> {
        if let Self::Voted(voting) = self { Some(voting) } else { None }
    }
}
