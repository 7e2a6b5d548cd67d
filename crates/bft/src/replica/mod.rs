//! One replica: it takes part in ordering, runs the machine, and signs what comes out.

mod blocks;
mod disk;
mod executor;
mod ordering;
mod pool;
mod transfer;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use bytes::Bytes;
use model::{Name, Plant, PlantFiles, Replication, Timestamp};
use tokio::sync::mpsc;

use crate::batch::{Batch, BatchHead, Deed, Submitted};
use crate::block::{Epoch, Place};
use crate::consensus::{Consensus, Request, with_consensus};
use crate::facts::SignedOutputs;
use crate::key::{Digest, Key};
use crate::links::{Event, Events, Happening, Links, Post};
use crate::machine::Progress;
use crate::wire::{Message, Pulse, Vouch};
use blocks::Blocks;
use executor::{Done, Executor, Job};
use ordering::Open;
use pool::Pool;
use transfer::Transfer;

const PULSE: Duration = Duration::from_secs(1);
/// Outputs are kept for a gateway that comes back, up to either of these.
const KEPT_OUTPUTS: usize = 1_024;
const KEPT_OUTPUT_BYTES: usize = 8 << 20;

/// Reads a plant from these files and no other. The error is a sentence.
pub type PlantReader = Arc<dyn Fn(&PlantFiles) -> Result<Plant, String> + Send + Sync>;

pub struct Setup {
    pub node: Name,
    pub name: Name,
    pub key: Key,
    /// All that it stores is below this, and can be had from the others again.
    pub dir: PathBuf,
    /// By its own plant file. They count until it has the plant in force.
    pub hosts: Arc<Replication>,
    pub read: PlantReader,
    /// Its own plant's files, at the start and at each reload. It stops when this ends.
    pub plants: mpsc::Receiver<PlantFiles>,
}

/// Blocks until the replica stops. The error is a sentence.
pub fn run_replica(setup: Setup, listener: std::net::TcpListener) -> Result<(), String> {
    let _lock = disk::lock(&setup.dir)?;
    let key = Key::new(setup.key.pkcs8.clone()).ok_or("The host's key cannot be read.")?;
    with_consensus(&setup.dir.join("votes"), &key, |consensus| {
        Box::pin(async {
            let started = Links::start(setup.name.clone(), &setup.key, setup.hosts.clone(), Some(listener));
            let (links, events) = started.map_err(|error| format!("The replica cannot listen: {error}."))?;
            serve(setup, consensus, Arc::new(links), events).await
        })
    })
}

struct Replica {
    name: Name,
    key: Arc<Key>,
    post: Arc<dyn Post>,
    consensus: Box<dyn Consensus>,
    requests: mpsc::UnboundedReceiver<Request>,
    executor: Executor,
    executed: Progress,
    executed_at: Instant,
    /// The last block that the executor was given.
    delivered: Place,
    /// The latest that is final, and the engine's proof of that.
    decided: Option<(u64, Digest, Bytes)>,
    /// The same for the last epoch, by its tag. A replica that missed it would wait there for ever.
    farewell: Option<(u64, Bytes)>,
    open: Vec<Open>,
    blocks: Blocks,
    /// Until when the blocks that each replica was sent count against it.
    serving_until: BTreeMap<Name, Instant>,
    pool: Pool,
    transfer: Transfer,
    vouches: Vec<Vouch>,
    /// The hash and the hosts of its own plant file.
    loaded: Option<(String, Arc<Replication>)>,
    accusations: BTreeMap<Name, Deed>,
    accused_at: BTreeMap<Name, Instant>,
    outputs: VecDeque<SignedOutputs>,
    output_bytes: usize,
    followers: BTreeSet<Name>,
    pulse_due: Instant,
}

/// The same as `run_replica`, with any engine and any links.
pub async fn serve(
    setup: Setup,
    consensus: Box<dyn Consensus>,
    post: Arc<dyn Post>,
    mut events: Events,
) -> Result<(), String> {
    let Setup { node, name, key, dir, hosts, read, mut plants } = setup;
    let (key, (done, mut results)) = (Arc::new(key), mpsc::unbounded_channel());
    let (executor, executed, vouches) =
        Executor::start(&dir, node, hosts, key.clone(), read, post.clone(), done.clone())?;
    let now = Instant::now();
    let mut replica = Replica {
        blocks: Blocks::open(&dir, executed.place, done)?,
        name,
        key,
        post,
        consensus,
        requests: mpsc::unbounded_channel().1,
        executor,
        delivered: executed.place,
        executed,
        executed_at: now,
        decided: None,
        farewell: None,
        open: Vec::new(),
        serving_until: BTreeMap::new(),
        pool: Pool::default(),
        transfer: Transfer::default(),
        vouches,
        loaded: None,
        accusations: BTreeMap::new(),
        accused_at: BTreeMap::new(),
        outputs: VecDeque::new(),
        output_bytes: 0,
        followers: BTreeSet::new(),
        pulse_due: now,
    };
    replica.post.configure(replica.executed.hosts.clone());
    replica.begin_epoch();
    let mut timer = std::pin::pin!(tokio::time::sleep(Duration::ZERO));
    loop {
        tokio::select! {
            Some(event) = events.recv() => replica.hear(event),
            Some(request) = replica.requests.recv() => replica.take_request(request)?,
            Some(done) = results.recv() => replica.take_result(done)?,
            files = plants.recv() => match files {
                Some(files) => replica.executor.give(Job::Plant(None, files)),
                None => return Ok(()),
            },
            () = &mut timer => {}
        }
        let due = replica.advance(Instant::now()).into();
        if timer.deadline() != due || timer.is_elapsed() {
            timer.as_mut().reset(due);
        }
    }
}

impl Replica {
    /// Does all that has become possible or due. Gives the moment at which more may be.
    fn advance(&mut self, now: Instant) -> Instant {
        if now >= self.pulse_due {
            self.pulse_due = now + PULSE;
            let pulse = self.pulse();
            self.executed.hosts.host_names().for_each(|host| self.post.send(host, &pulse));
            self.look_for_state(now);
        }
        self.answer_open(now).map_or(self.pulse_due, |due| due.min(self.pulse_due))
    }

    fn hear(&mut self, Event { from, happening, room: _room }: Event) {
        let position = self.executed.hosts.replicas.iter().position(|replica| replica.name == from);
        match (happening, position) {
            (Happening::Up, _) => {
                self.followers.remove(&from);
                self.post.send(&from, &self.pulse());
                let own = self.pool.of(&self.name).filter(|_| position.is_some());
                own.for_each(|batch| self.post.send(&from, &Message::Batch(batch.clone())));
            }
            (Happening::Down(_), _) => drop(self.followers.remove(&from)),
            (Happening::Said(Message::Batch(batch)), _) => self.pool.add(&from, batch, &self.executed.hosts),
            (Happening::Said(Message::WantPlant(hash)), _) => {
                self.hand_out(from, |to| Job::ServePlant(to, hash))
            }
            (Happening::Said(Message::Follow(after)), None) => self.take_follower(from, after),
            (Happening::Said(message), Some(position)) => self.hear_replica(from, position, message),
            (Happening::Said(_), None) => {}
        }
    }

    fn hear_replica(&mut self, from: Name, position: usize, message: Message) {
        match message {
            Message::Consensus(tag, bytes) if tag == self.delivered.epoch.tag() => {
                self.consensus.hear(position, bytes)
            }
            Message::Blocks(blocks) => self.take_blocks(&from, blocks),
            Message::WantBlock(digest, after) => self.serve_blocks(from, digest, after),
            Message::Pulse(pulse) => {
                if let Some((tag, proof)) = self.farewell.as_ref().filter(|(tag, _)| *tag == pulse.epoch) {
                    self.post.send(&from, &Message::Consensus(*tag, proof.clone()));
                }
                self.transfer.vouches.insert(from, pulse.vouches);
            }
            Message::WantCheckpoint(height) => self.hand_out(from, |to| Job::ServeCheckpoint(to, height)),
            Message::Checkpoint(height, bytes) => self.take_checkpoint(&from, height, bytes),
            Message::Plant(hash, files) => self.take_plant(from, &hash, files),
            _ => {}
        }
    }

    fn take_follower(&mut self, gateway: Name, after: Option<(u64, u64)>) {
        if self.followers.insert(gateway.clone()) {
            let is_missed = |kept: &&SignedOutputs| {
                after.is_some_and(|(chain, height)| kept.chain == chain && kept.height > height)
            };
            self.outputs
                .iter()
                .filter(is_missed)
                .for_each(|kept| self.post.send(&gateway, &Message::Outputs(kept.clone())));
        }
    }

    fn take_result(&mut self, done: Done) -> Result<(), String> {
        match done {
            Done::Executed(progress, outputs) => {
                let message = Message::Outputs(outputs.clone());
                self.followers.iter().for_each(|gateway| self.post.send(gateway, &message));
                self.output_bytes += outputs.body.len();
                self.outputs.push_back(outputs);
                while self.outputs.len() > KEPT_OUTPUTS || self.output_bytes > KEPT_OUTPUT_BYTES {
                    self.output_bytes -= self.outputs.pop_front().map_or(0, |oldest| oldest.body.len());
                }
                self.move_to(progress);
            }
            Done::Restored(progress) => {
                tracing::info!("Took the checkpoint of height {} from the other replicas.", progress.height);
                (self.outputs, self.output_bytes) = Default::default();
                let place = progress.place;
                self.move_to(progress);
                self.delivered = place;
                self.blocks.prune(place.rank());
                self.deliver();
            }
            Done::Checkpointed(vouches, oldest) => {
                self.vouches = vouches;
                self.blocks.prune(oldest);
            }
            Done::Loaded(hash, hosts) => self.loaded = Some((hash, hosts)),
            Done::Lacks(hash) => self.ask_for_plant(hash),
            Done::FalsePlant(from) => self.accuse(&from, Deed::FalsePlant),
            Done::Stored(digests) => self.blocks.mark_stored(&digests),
            Done::Failed(cause) => return Err(cause),
        }
        self.submit();
        Ok(())
    }

    fn move_to(&mut self, progress: Progress) {
        let before = std::mem::replace(&mut self.executed, progress);
        self.executed_at = Instant::now();
        self.transfer.lacks = None;
        self.pool.drop_used(&self.executed.cursors);
        if before.hash != self.executed.hash {
            tracing::info!(
                "Revision {:.12} is in force from height {}.",
                self.executed.hash,
                self.executed.height
            );
            self.post.configure(self.executed.hosts.clone());
            self.pool.drop_unlisted(&self.executed.hosts);
        }
        if before.place.epoch != self.executed.place.epoch {
            self.farewell = self.decided.take().map(|(.., proof)| (before.place.epoch.tag(), proof));
            self.delivered = self.executed.place;
            self.begin_epoch();
        }
    }

    fn begin_epoch(&mut self) {
        let (sender, requests) = mpsc::unbounded_channel();
        (self.requests, self.open) = (requests, Vec::new());
        self.consensus.begin(self.delivered.epoch, &self.executed.hosts, sender);
    }

    fn accuse(&mut self, replica: &Name, deed: Deed) {
        if self.accused_at.get(replica).is_none_or(|at| at.elapsed() > PULSE * 10) {
            tracing::warn!("{replica} {deed}.");
            self.accused_at.insert(replica.clone(), Instant::now());
            self.accusations.insert(replica.clone(), deed);
        }
    }

    /// Why its own plant file must not come into force, if so.
    fn obstacle(&self) -> Option<String> {
        let ((_, own), in_force) = (self.loaded.as_ref()?, &self.executed.hosts);
        let stays = |replica: &&model::Host| own.keys_of(replica.name.as_str()) == replica.keys;
        let has_effect = Epoch::seats(own) != Epoch::seats(in_force);
        (has_effect && in_force.replicas.iter().filter(stays).count() < in_force.quorum()).then(|| {
            format!("Its plant file replaces or removes more than {} of the replicas at once, so it is not put forward.", in_force.tolerated())
        })
    }

    /// Each of its batches is a stream of its own, and the next waits until that has counted.
    fn submit(&mut self) {
        let Progress { chain, height, cursors, loaded, hosts, .. } = &self.executed;
        let is_news = |hash: &&String| loaded.get(&self.name) != Some(hash) && self.obstacle().is_none();
        let announcement =
            self.loaded.as_ref().map(|(hash, _)| hash).filter(is_news).cloned().map(Submitted::Loaded);
        if *height == 0
            || self.pool.has_any(&self.name, *chain)
            || (announcement.is_none() && self.accusations.is_empty())
        {
            return;
        }
        let accusations = std::mem::take(&mut self.accusations).into_iter();
        let inputs: Vec<_> = accusations
            .map(|(replica, deed)| Submitted::Accusation(replica, deed))
            .chain(announcement)
            .collect();
        let (basis, sent) = Default::default();
        let head = BatchHead {
            chain: *chain,
            from: self.name.clone(),
            stream: cursors.get(&self.name).map_or(0, |cursor| cursor.stream) + 1,
            run: getrandom::u64().unwrap_or(*height),
            number: 0,
            basis,
            sent,
            edition: 0,
            is_urgent: true,
        };
        let batch = Batch::sign(&self.key, &head, &inputs);
        self.tell_replicas(&Message::Batch(batch.clone()));
        self.pool.add(&self.name, batch, hosts);
    }

    fn tell_replicas(&self, message: &Message) {
        self.executed.hosts.replicas.iter().for_each(|replica| self.post.send(&replica.name, message));
    }

    fn pulse(&self) -> Message {
        Message::Pulse(Pulse {
            version: env!("CARGO_PKG_VERSION").into(),
            clock: Timestamp::now(),
            epoch: self.delivered.epoch.tag(),
            loaded: self.loaded.as_ref().map(|(hash, _)| hash.clone()).unwrap_or_default(),
            vouches: self.vouches.clone(),
            trouble: self.transfer.trouble().or_else(|| self.obstacle()),
        })
    }
}
