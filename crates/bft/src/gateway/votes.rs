//! Counts the replicas' outputs. Only those that f+1 have signed alike come out.

use std::collections::BTreeMap;
use std::time::Duration;

use bytes::Bytes;
use model::{Monotonic, Name, Replication};

use crate::facts::SignedOutputs;
use crate::key::digest;

/// Of one replica's outputs that no other has matched, and of agreed ones that wait for the gateway.
const MAX_WAITING: usize = 8_192;
const MAX_WAITING_BYTES: usize = 160 << 20;
/// Agreed outputs are kept after their use, to judge a late replica by.
const KEPT: usize = 1_024;
const KEPT_BYTES: usize = 8 << 20;
/// How long later outputs wait for missing earlier ones.
const GAP_PATIENCE: Duration = Duration::from_millis(500);

/// A chain and a height.
pub type Position = (u64, u64);

#[derive(Default)]
pub struct Votes {
    unmatched: BTreeMap<Name, Pile<SignedOutputs>>,
    agreed: Pile<Monotonic>,
    /// Of the last that came out.
    pub position: Option<Position>,
}

/// Bodies, and their bytes together.
struct Pile<T>(BTreeMap<Position, (Bytes, T)>, usize);

impl<T> Default for Pile<T> {
    fn default() -> Self {
        Self(BTreeMap::new(), 0)
    }
}

impl<T> Pile<T> {
    fn insert(&mut self, position: Position, body: Bytes, item: T) {
        self.remove(&position);
        self.1 += body.len();
        self.0.insert(position, (body, item));
        self.trim(MAX_WAITING, MAX_WAITING_BYTES, |_| true);
    }

    fn remove(&mut self, position: &Position) -> Option<T> {
        let (body, item) = self.0.remove(position)?;
        self.1 -= body.len();
        Some(item)
    }

    fn trim(&mut self, count: usize, bytes: usize, may_go: impl Fn(&Position) -> bool) {
        while (self.0.len() > count || self.1 > bytes)
            && let Some(first) = self.0.keys().next().copied().filter(&may_go)
        {
            self.remove(&first);
        }
    }

    fn keep_chain(&mut self, chain: u64) {
        self.0.retain(|(own, _), _| *own == chain);
        self.1 = self.0.values().map(|(body, _)| body.len()).sum();
    }
}

pub enum Judgement {
    /// So long after f+1 had.
    Agrees(Duration),
    /// With the agreed body.
    Differs(SignedOutputs, Bytes),
    Unsigned(u64),
}

impl Votes {
    pub fn take(
        &mut self,
        now: Monotonic,
        hosts: &Replication,
        from: &Name,
        vote: SignedOutputs,
    ) -> Vec<(Name, Judgement)> {
        let (position, body) = ((vote.chain, vote.height), vote.body.clone());
        if let Some((agreed, at)) = self.agreed.0.get(&position) {
            return vec![(
                from.clone(),
                judge(hosts, from, vote, agreed, Duration::from_millis(now.0 - at.0)),
            )];
        } else if self.position.is_some_and(|(chain, height)| chain == vote.chain && vote.height <= height) {
            return Vec::new();
        }
        self.unmatched.retain(|name, _| hosts.replica(name.as_str()).is_some());
        self.unmatched.entry(from.clone()).or_default().insert(position, body.clone(), vote);
        let cast = self.unmatched.iter().filter_map(|(name, pile)| Some((name, &pile.0.get(&position)?.1)));
        let alike: Vec<_> = cast.filter(|(_, vote)| vote.body == body).collect();
        if alike.len() < hosts.vouching() {
            return Vec::new();
        }
        let signed = digest(&body);
        let is_signed = |(name, vote): &(&Name, &SignedOutputs)| {
            hosts.keys_of(name.as_str()).iter().any(|key| vote.is_by(key, &signed))
        };
        let unsigned: Vec<_> =
            alike.iter().filter(|vote| !is_signed(vote)).map(|(name, _)| (*name).clone()).collect();
        let is_agreed = alike.len() - unsigned.len() >= hosts.vouching();
        let mut judgements = Vec::new();
        for (name, pile) in self.unmatched.iter_mut().filter(|(name, _)| is_agreed || unsigned.contains(name))
        {
            judgements.extend(pile.remove(&position).map(|vote| match unsigned.contains(name) {
                true => (name.clone(), Judgement::Unsigned(vote.height)),
                false => (name.clone(), judge(hosts, name, vote, &body, Duration::ZERO)),
            }));
        }
        if is_agreed {
            self.agreed.insert(position, body, now);
        }
        judgements
    }

    /// The next agreed body, and whether any before it were missed.
    pub fn next(&mut self, now: Monotonic) -> Option<(Bytes, bool)> {
        let following = self
            .position
            .map(|(chain, height)| (chain, height + 1))
            .filter(|next| self.agreed.0.contains_key(next));
        let after_a_gap = || {
            let (start, end) =
                self.position.map_or(((0, 0), (0, 0)), |(chain, height)| ((chain, 0), (chain, height + 1)));
            let (first, (_, at)) = self.agreed.0.range(end..).chain(self.agreed.0.range(..start)).next()?;
            (self.position.is_none() || now >= *at + GAP_PATIENCE).then_some(*first)
        };
        let next = following.or_else(after_a_gap)?;
        if self.position.replace(next).is_some_and(|(chain, _)| chain != next.0) {
            self.agreed.keep_chain(next.0);
        }
        let body = self.agreed.0.get(&next)?.0.clone();
        self.agreed.trim(KEPT, KEPT_BYTES, |position| *position < next);
        self.unmatched
            .values_mut()
            .for_each(|pile| pile.trim(0, 0, |(chain, height)| *chain == next.0 && *height <= next.1));
        Some((body, following.is_none()))
    }
}

fn judge(hosts: &Replication, from: &Name, vote: SignedOutputs, agreed: &Bytes, lag: Duration) -> Judgement {
    if vote.body == agreed {
        return Judgement::Agrees(lag);
    }
    match hosts.keys_of(from.as_str()).iter().any(|key| vote.is_by(key, &digest(&vote.body))) {
        true => Judgement::Differs(vote, agreed.clone()),
        false => Judgement::Unsigned(vote.height),
    }
}
