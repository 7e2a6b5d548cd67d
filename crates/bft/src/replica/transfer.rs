//! Getting a checkpoint or a plant from the other replicas, and giving them out.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use bytes::Bytes;
use model::{Name, PlantFiles};

use super::Replica;
use super::executor::Job;
use crate::batch::Deed;
use crate::key::{Digest, digest};
use crate::wire::{Message, Vouch};

/// A replica that has executed nothing for this long takes a later checkpoint, and so does one this far behind.
const STUCK: Duration = Duration::from_secs(1);
const FAR_BEHIND: u64 = 2_000;
/// For the first replica that is asked. Each further one gets as much more, since the link may be slow.
const PATIENCE: Duration = Duration::from_secs(2);
/// One host is served no oftener.
const SERVING_PAUSE: Duration = Duration::from_millis(200);

#[derive(Default)]
pub struct Transfer {
    /// What each other replica has last vouched for.
    pub vouches: BTreeMap<Name, Vec<Vouch>>,
    /// The checkpoint that is wanted, and the last that was taken.
    wanted: Option<(u64, Digest)>,
    taken: Option<(u64, Digest)>,
    /// The hash of the plant that the machine waits for.
    pub lacks: Option<String>,
    /// Who may answer, and until when nobody else is asked.
    asked: Option<(Name, Instant)>,
    askings: usize,
    served: BTreeMap<Name, Instant>,
}

impl Transfer {
    pub fn trouble(&self) -> Option<String> {
        let fetching =
            self.wanted.map(|(height, _)| format!("It is fetching the checkpoint of height {height}."));
        self.lacks.as_ref().map(|hash| format!("It is fetching revision {hash:.12}.")).or(fetching)
    }
}

impl Replica {
    /// Those who have signed for this checkpoint.
    fn vouchers(&self, (height, digest): (u64, Digest)) -> Vec<Name> {
        let has_vouched = |replica: &&model::Host| {
            let mut vouches = self.transfer.vouches.get(&replica.name).into_iter().flatten();
            vouches.any(|vouch| {
                (vouch.height, vouch.digest) == (height, digest) && vouch.is_by(&replica.keys[0])
            })
        };
        self.executed.hosts.replicas.iter().filter(has_vouched).map(|replica| replica.name.clone()).collect()
    }

    pub(super) fn look_for_state(&mut self, now: Instant) {
        if self.transfer.asked.as_ref().is_some_and(|(_, until)| now < *until) {
            return;
        }
        let is_stuck = now > self.executed_at + STUCK;
        let is_needed = |(height, digest): &(u64, Digest)| {
            let has_strayed = self.vouches.iter().any(|own| own.height == *height && own.digest != *digest);
            has_strayed || *height > self.executed.height + if is_stuck { 0 } else { FAR_BEHIND }
        };
        let offered = self
            .transfer
            .vouches
            .values()
            .flatten()
            .map(|vouch| (vouch.height, vouch.digest))
            .filter(is_needed);
        let is_vouched =
            |checkpoint: &(u64, Digest)| self.vouchers(*checkpoint).len() >= self.executed.hosts.vouching();
        self.transfer.wanted =
            offered.filter(is_vouched).max().filter(|best| Some(*best) != self.transfer.taken);
        let (sources, message) = match (self.transfer.wanted, &self.transfer.lacks) {
            (Some(wanted), _) => (self.vouchers(wanted), Message::WantCheckpoint(wanted.0)),
            (None, Some(hash)) => {
                let others = self.executed.hosts.replicas.iter().map(|other| other.name.clone());
                (others.filter(|other| *other != self.name).collect(), Message::WantPlant(hash.clone()))
            }
            (None, None) => return (self.transfer.asked, self.transfer.askings) = (None, 0),
        };
        let connected: Vec<_> =
            sources.into_iter().filter(|source| !self.post.is_congested(source)).collect();
        let Some(source) = connected.iter().cycle().nth(self.transfer.askings) else { return };
        self.post.send(source, &message);
        self.transfer.askings += 1;
        self.transfer.asked = Some((source.clone(), now + PATIENCE * self.transfer.askings.min(30) as u32));
    }

    fn takes_answer(&mut self, from: &Name) -> bool {
        self.transfer.asked.take_if(|(asked, _)| asked == from).is_some()
    }

    pub(super) fn take_checkpoint(&mut self, from: &Name, height: u64, bytes: Bytes) {
        let wanted = self.transfer.wanted.filter(|(wanted, _)| *wanted == height && self.takes_answer(from));
        let Some((served, vouched)) = wanted.map(|(_, vouched)| (digest(&bytes), vouched)) else { return };
        if served == vouched {
            self.transfer.taken = self.transfer.wanted.take();
            self.executor.give(Job::Adopt(bytes));
        } else {
            self.accuse(from, Deed::FalseCheckpoint { height, digests: [served, vouched] });
        }
    }

    pub(super) fn ask_for_plant(&mut self, hash: String) {
        self.transfer.lacks = Some(hash);
        self.look_for_state(Instant::now());
    }

    pub(super) fn take_plant(&mut self, from: Name, hash: &str, files: PlantFiles) {
        if self.transfer.lacks.as_deref() == Some(hash) && self.takes_answer(&from) {
            self.executor.give(Job::Plant(Some(from), files));
        }
    }

    pub(super) fn hand_out(&mut self, to: Name, job: impl FnOnce(Name) -> Job) {
        let has_waited = self.transfer.served.get(&to).is_none_or(|at| at.elapsed() > SERVING_PAUSE);
        if has_waited && !self.post.is_congested(&to) {
            self.transfer.served.insert(to.clone(), Instant::now());
            self.executor.give(job(to));
        }
    }
}
