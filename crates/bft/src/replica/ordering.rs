//! Answers the consensus engine, and hands the blocks that it has made final to the machine.

use std::sync::Arc;
use std::time::{Duration, Instant};

use model::{Name, Timestamp};
use tokio::sync::oneshot;

use super::Replica;
use super::executor::Job;
use crate::batch::{Batch, Deed};
use crate::block::{Block, Place};
use crate::consensus::Request;
use crate::key::Digest;
use crate::wire::Message;

/// A block that was sent with its leader's vote is here by then.
const FIRST_ASKING: Duration = Duration::from_millis(20);
const SERVED_BYTES_A_SECOND: f64 = 32e6;
const SERVING_BURST: Duration = Duration::from_millis(200);

/// What cannot be answered or delivered yet.
pub struct Open {
    task: Task,
    /// When to ask another replica for the missing block, or to propose although nothing is urgent.
    due: Instant,
    askings: usize,
}

enum Task {
    Propose {
        view: u64,
        parent: Digest,
        reply: oneshot::Sender<Digest>,
    },
    Verify {
        view: u64,
        leader: Name,
        parent: Digest,
        digest: Digest,
        reply: oneshot::Sender<bool>,
    },
    Keep {
        digest: Digest,
        reply: oneshot::Sender<bool>,
    },
    /// An ancestor of the latest final block is missing.
    Deliver(Digest),
}

impl Task {
    fn digest(&self) -> Option<Digest> {
        match self {
            Self::Propose { .. } => None,
            Self::Verify { digest, .. } | Self::Keep { digest, .. } | Self::Deliver(digest) => Some(*digest),
        }
    }

    fn is_given_up(&self) -> bool {
        match self {
            Self::Propose { reply, .. } => reply.is_closed(),
            Self::Verify { reply, .. } | Self::Keep { reply, .. } => reply.is_closed(),
            Self::Deliver(_) => false,
        }
    }
}

impl Replica {
    pub(super) fn take_request(&mut self, request: Request) -> Result<(), String> {
        let hosts = self.executed.hosts.clone();
        let name = |position: usize| &hosts.replicas[position].name;
        match request {
            Request::Send(positions, bytes) => {
                let message = Message::Consensus(self.delivered.epoch.tag(), bytes);
                positions.into_iter().for_each(|position| self.post.send(name(position), &message));
            }
            Request::Propose { view, parent, reply } => {
                // A block that too few have voted final becomes so only with a child, which must then not be late.
                let is_urgent = |batch: &Batch| batch.head().is_some_and(|head| head.is_urgent);
                let is_awaited = parent != self.delivered.digest
                    && self.blocks.get(&parent).is_some_and(|block| block.batches.iter().any(is_urgent));
                self.begin(
                    Task::Propose { view, parent, reply },
                    hosts.patience * if is_awaited { 1 } else { 5 } / 8,
                )
            }
            Request::Verify { view, leader, parent, digest, reply } => {
                self.begin(
                    Task::Verify { view, leader: name(leader).clone(), parent, digest, reply },
                    FIRST_ASKING,
                );
            }
            Request::Keep { digest, reply } => self.begin(Task::Keep { digest, reply }, FIRST_ASKING),
            Request::Final { view, digest, proof } => {
                if self.decided.as_ref().is_none_or(|(known, ..)| view > *known) {
                    self.decided = Some((view, digest, proof));
                    self.deliver();
                }
            }
            Request::Fault(position) => self.accuse(name(position), Deed::BadVotes),
            Request::Failed(cause) => return Err(cause),
        }
        Ok(())
    }

    fn begin(&mut self, task: Task, wait: Duration) {
        self.open.push(Open { task, due: Instant::now() + wait, askings: 0 });
    }

    /// Takes a leader's own block, or one that was asked for with its ancestors.
    pub(super) fn take_blocks(&mut self, from: &Name, blocks: Vec<Block>) {
        let mut child_says = None;
        for block in blocks.into_iter().take_while(|block| block.weight() <= Block::MAX_BYTES) {
            let (digest, parent) = (block.digest(), block.parent);
            let wanting: Vec<_> =
                self.open.iter().filter(|open| open.task.digest() == Some(digest)).collect();
            let is_final = child_says == Some(digest)
                || wanting.iter().any(|open| matches!(open.task, Task::Deliver(_)));
            if is_final || !wanting.is_empty() || block.leader == *from {
                self.blocks.offer(from, digest, block);
            }
            if !is_final {
                break;
            }
            self.blocks.store(&digest);
            child_says = Some(parent);
        }
    }

    /// One replica is served at a limited rate, so that its questions cannot make this one's votes late.
    pub(super) fn serve_blocks(&mut self, to: Name, digest: Digest, after: u64) {
        let now = Instant::now();
        if self.post.is_congested(&to)
            || self.serving_until.get(&to).is_some_and(|until| *until > now + SERVING_BURST)
        {
            return;
        }
        let blocks = self.blocks.lineage(digest, after);
        let cost = Duration::from_secs_f64(
            blocks.iter().map(Block::weight).sum::<usize>() as f64 / SERVED_BYTES_A_SECOND,
        );
        if !blocks.is_empty() {
            self.post.send(&to, &Message::Blocks(blocks));
        }
        let until = self.serving_until.entry(to).or_insert(now);
        *until = now.max(*until) + cost;
    }

    /// Gives the moment at which something is next due.
    pub(super) fn answer_open(&mut self, now: Instant) -> Option<Instant> {
        for mut open in std::mem::take(&mut self.open).into_iter().filter(|open| !open.task.is_given_up()) {
            let Some(task) = self.try_task(open.task, now >= open.due) else { continue };
            open.task = task;
            if now >= open.due {
                if let Some(digest) = open.task.digest().filter(|digest| self.blocks.get(digest).is_none()) {
                    self.ask_for_block(digest, &open);
                    open.askings += 1;
                }
                open.due = now + self.executed.hosts.patience / 4 * open.askings.clamp(1, 8) as u32;
            }
            self.open.push(open);
        }
        self.open.iter().map(|open| open.due).min()
    }

    fn ask_for_block(&self, digest: Digest, open: &Open) {
        let others: Vec<_> =
            self.executed.hosts.replicas.iter().filter(|other| other.name != self.name).collect();
        let after = if let Task::Deliver(_) = open.task { self.delivered.view } else { u64::MAX };
        // f+1 of them include an honest one, though not always one that has the block.
        let count = if after == u64::MAX { self.executed.hosts.vouching() } else { 1 };
        for other in others.iter().cycle().skip(usize::from(digest[0]) + open.askings * count).take(count) {
            self.post.send(&other.name, &Message::WantBlock(digest, after));
        }
    }

    /// Gives the task back if it must wait.
    fn try_task(&mut self, task: Task, is_due: bool) -> Option<Task> {
        match task {
            Task::Propose { view, parent, reply } => {
                let Some(batches) = self.to_propose(parent, is_due) else {
                    return Some(Task::Propose { view, parent, reply });
                };
                let (epoch, leader) = (self.delivered.epoch.number, self.name.clone());
                let block = Block { epoch, view, parent, leader, time: Timestamp::now(), batches };
                let digest = block.digest();
                self.tell_replicas(&Message::Blocks(vec![block.clone()]));
                self.blocks.offer(&self.name, digest, block);
                self.blocks.store(&digest);
                let _ = reply.send(digest);
            }
            task if task.digest().is_some_and(|digest| self.blocks.get(&digest).is_none()) => {
                return Some(task);
            }
            Task::Verify { view, leader, parent, digest, reply } => {
                let (block, now) = (self.blocks.get(&digest)?, Timestamp::now());
                let is_timely =
                    block.time.since(now).max(now.since(block.time)) <= self.executed.hosts.tolerance();
                let fits = (block.epoch, block.view, block.parent, &block.leader)
                    == (self.delivered.epoch.number, view, parent, &leader);
                if !fits {
                    self.accuse(&leader, Deed::BadBlock { view, digest });
                } else if is_timely {
                    self.blocks.store(&digest);
                }
                let _ = reply.send(fits && is_timely);
            }
            Task::Keep { digest, reply } if self.blocks.is_stored(&digest) => drop(reply.send(true)),
            Task::Keep { digest, .. } => {
                self.blocks.store(&digest);
                return Some(task);
            }
            Task::Deliver(_) => self.deliver(),
        }
        None
    }

    /// `None` while it is better to wait. An honest leader never repeats a batch, since that would convict it.
    fn to_propose(&self, parent: Digest, is_due: bool) -> Option<Vec<Batch>> {
        if !is_due && !self.pool.has_urgent() {
            return None;
        }
        // One that is catching up cannot tell what is new, and only keeps the time going.
        let Ok(ancestors) = self.blocks_between(self.executed.place, parent) else { return Some(Vec::new()) };
        let (hosts, mut cursors) = (&self.executed.hosts, self.executed.cursors.clone());
        for batch in ancestors.iter().flat_map(|(_, block)| &block.batches) {
            let Some(head) = batch.head().filter(|head| head.chain == self.executed.chain) else { continue };
            if self
                .pool
                .known_signer(batch)
                .or_else(|| batch.signer(hosts.keys_of(head.from.as_str())))
                .is_some()
            {
                cursors.entry(head.from.clone()).or_default().admit(&head);
            }
        }
        let (batches, is_urgent) = self.pool.gather(self.executed.chain, cursors);
        (is_due || is_urgent).then_some(batches)
    }

    /// After `start` and up to `end`, the oldest first. The error is a block that is missing, if that is the cause.
    fn blocks_between(
        &self,
        start: Place,
        mut end: Digest,
    ) -> Result<Vec<(Digest, Arc<Block>)>, Option<Digest>> {
        let mut blocks = Vec::new();
        while end != start.digest {
            let block = self.blocks.get(&end).ok_or(Some(end))?;
            if (block.epoch, block.view) <= start.rank() {
                return Err(None);
            }
            blocks.push((std::mem::replace(&mut end, block.parent), block.clone()));
        }
        blocks.reverse();
        Ok(blocks)
    }

    pub(super) fn deliver(&mut self) {
        let target = self.decided.as_ref().filter(|(view, ..)| *view > self.delivered.view);
        let chain = target.map_or(Err(None), |(_, digest, _)| self.blocks_between(self.delivered, *digest));
        let missing = chain.as_ref().err().copied().flatten();
        self.open.retain(|open| !matches!(open.task, Task::Deliver(digest) if Some(digest) != missing));
        if let Some(missing) =
            missing.filter(|_| !self.open.iter().any(|open| matches!(open.task, Task::Deliver(_))))
        {
            self.begin(Task::Deliver(missing), Duration::ZERO);
        }
        let Ok(chain) = chain else { return };
        for (digest, block) in &chain {
            self.blocks.store(digest);
            let signers = block.batches.iter().map(|batch| self.pool.known_signer(batch)).collect();
            self.executor.give(Job::Execute(block.clone(), signers));
            (self.delivered.view, self.delivered.digest) = (block.view, *digest);
        }
        let digests: Vec<_> = chain.iter().map(|(digest, _)| *digest).collect();
        for (lost, block) in self.blocks.decide(&digests, self.delivered) {
            // This replica stored it because its leader had voted for it.
            if let Some((won, _)) =
                chain.iter().find(|(_, other)| (other.epoch, other.view) == (block.epoch, block.view))
            {
                self.accuse(&block.leader, Deed::TwoBlocks { view: block.view, digests: [lost, *won] });
            }
        }
    }
}
