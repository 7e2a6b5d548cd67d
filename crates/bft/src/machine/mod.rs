//! The engine as a replica runs it: blocks go in, and facts come out. It has no socket, file, clock or random number.

mod conduct;
mod editions;
mod intake;
mod recent;
mod screening;
mod time;
mod turn;

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use engine::{Engine, Input, Outputs};
use model::{KeptState, Monotonic, Name, Plant, PublicKey, Replication, Ticket};
use serde::{Deserialize, Serialize};

use crate::batch::{Batch, BatchHead, Cursor, Fit, Submitted};
use crate::block::{Block, Epoch, Place};
use crate::facts::{Body, EVIDENCE, Fact, Head};
use crate::key::{Digest, digest, shortened};
use crate::wire::{decode, encode, take};
use conduct::Conduct;
use editions::Editions;
use intake::Standing;
use recent::Recent;
use time::StreamTime;
use turn::{Client, Turn};

const FORMAT: u32 = 1;
/// A checkpoint is due when any of these has gone by since the last.
const CHECKPOINT_BYTES: u64 = 8 << 20;
const CHECKPOINT_BLOCKS: u64 = 2_000;
const CHECKPOINT_TIME: Duration = Duration::from_secs(60);

pub struct Machine {
    node: Name,
    /// Until a plant is agreed, only its replicas count, which the first epoch fixes.
    hosts: Arc<Replication>,
    state: State,
    engine: Option<Engine>,
}

#[derive(Serialize, Deserialize)]
struct State {
    chain: u64,
    height: u64,
    place: Place,
    time: StreamTime,
    cursors: BTreeMap<Name, Cursor>,
    editions: Editions,
    gateways: BTreeMap<Name, Standing>,
    conduct: Conduct,
    last_ticket: Ticket,
    clients: BTreeMap<Ticket, Client>,
    /// The gateway that owes the result of each write.
    writes: BTreeMap<Ticket, Name>,
    recent: Recent,
    /// The height and time of the last checkpoint, and the weight of the blocks since.
    checkpointed: (u64, Monotonic, u64),
}

pub struct Executed {
    pub body: Body,
    pub checkpoint: Option<(Digest, Bytes)>,
}

/// Where a machine stands.
#[derive(Debug, Clone)]
pub struct Progress {
    pub chain: u64,
    pub height: u64,
    pub place: Place,
    pub hosts: Arc<Replication>,
    pub cursors: BTreeMap<Name, Cursor>,
    /// The plant in force, and the one that each replica has announced.
    pub hash: String,
    pub loaded: BTreeMap<Name, String>,
}

impl Machine {
    pub fn new(node: Name, hosts: Arc<Replication>) -> Self {
        let (time, cursors, editions, gateways, conduct, clients, writes, recent, checkpointed) =
            Default::default();
        let place = Place::start_of(Epoch::first(&node, &hosts));
        let state = State {
            chain: 0,
            height: 0,
            place,
            time,
            cursors,
            editions,
            gateways,
            conduct,
            last_ticket: Ticket(0),
            clients,
            writes,
            recent,
            checkpointed,
        };
        Self { node, hosts, state, engine: None }
    }

    /// The hash of the plant that `restore` needs for `checkpoint`; empty if it needs none. The error is a clause.
    pub fn plant_of(mut checkpoint: &[u8]) -> Result<String, String> {
        match take(&mut checkpoint) {
            Some(FORMAT) => take(&mut checkpoint).ok_or_else(|| "it is damaged".into()),
            _ => Err("it is from a newer Plantward".into()),
        }
    }

    /// The same node's machine at `checkpoint`.
    pub fn restore(&self, mut checkpoint: &[u8], plant: Option<Plant>) -> Option<Self> {
        let (_, _, state): (u32, String, State) = take(&mut checkpoint)?;
        let (mut hosts, mut engine) = (self.hosts.clone(), None);
        if let Some(plant) = plant {
            let revision = Arc::new(state.editions.rebuild(plant, &self.node)?);
            hosts = revision.node.replication()?.clone();
            engine = Some(Engine::restore(revision, decode::<Option<_>>(checkpoint)??)?);
        }
        Some(Self { node: self.node.clone(), hosts, state, engine })
    }

    pub fn has_plant(&self) -> bool {
        self.engine.is_some()
    }

    pub fn progress(&self) -> Progress {
        let State { chain, height, place, cursors, editions, .. } = &self.state;
        Progress {
            chain: *chain,
            height: *height,
            place: *place,
            hosts: self.hosts.clone(),
            cursors: cursors.clone(),
            hash: editions.current.hash.clone(),
            loaded: editions.loaded.clone(),
        }
    }

    /// Whether `block` is the next. Blocks that an epoch agrees on after its last never are.
    pub fn takes(&self, block: &Block) -> bool {
        (block.epoch, block.parent) == (self.state.place.epoch.number, self.state.place.digest)
    }

    /// The hash of the plant that must come with the next block.
    pub fn wanted_plant(&self) -> Option<&str> {
        self.state.editions.agreed(self.hosts.quorum())
    }

    /// `signers` has, for each batch, a key that is known to have signed it.
    pub fn execute(
        &mut self,
        block: &Block,
        signers: &[Option<PublicKey>],
        plant: Option<Plant>,
    ) -> Executed {
        let (state, mut facts, block_digest) = (&mut self.state, Vec::new(), block.digest());
        state.time.advance(block.time, self.hosts.tolerance());
        (state.height, state.place.view, state.place.digest) = (state.height + 1, block.view, block_digest);
        if state.height == 1 {
            state.chain = shortened(&block_digest);
        }
        state.conduct.note_leader(&block.leader, state.height, state.time.now.monotonic);
        let has_switched = plant.and_then(|plant| self.switch_to(plant, &mut facts)).is_some();
        for (position, batch) in block.batches.iter().enumerate() {
            self.take_batch(&block.leader, batch, signers.get(position).copied().flatten(), &mut facts);
        }
        self.in_turn(&mut facts, |turn| turn.end_block());

        let State { height, time, checkpointed, .. } = &mut self.state;
        checkpointed.2 += block.weight() as u64;
        let is_due = has_switched
            || *height >= checkpointed.0 + CHECKPOINT_BLOCKS
            || time.now.monotonic >= checkpointed.1 + CHECKPOINT_TIME
            || checkpointed.2 >= CHECKPOINT_BYTES;
        if is_due {
            *checkpointed = (*height, time.now.monotonic, 0);
        }
        let idle = self.state.conduct.idle(&self.hosts, self.state.height, self.state.time.now.monotonic);
        let checkpoint = is_due.then(|| self.checkpoint()).map(|bytes| (digest(&bytes), bytes));
        let head = Head {
            block: block_digest,
            now: self.state.time.now,
            edition: self.state.editions.current.number,
            cursors: self.state.cursors.clone(),
            idle,
            awaits_holds: self.engine.as_ref().is_some_and(Engine::awaits_holds),
            checkpoint: checkpoint.as_ref().map(|(digest, _)| *digest),
        };
        Executed { body: Body { head, facts }, checkpoint }
    }

    pub fn checkpoint(&mut self) -> Bytes {
        let saved = self.engine.as_mut().map(Engine::save);
        encode(&(FORMAT, &self.state.editions.current.hash, &self.state, saved)).into()
    }

    fn in_turn(&mut self, facts: &mut Vec<Fact>, work: impl FnOnce(&mut Turn)) {
        if let Some(engine) = &mut self.engine {
            work(&mut Turn {
                state: &mut self.state,
                hosts: &self.hosts,
                engine,
                facts,
                out: Outputs::default(),
            });
        }
    }

    fn switch_to(&mut self, plant: Plant, facts: &mut Vec<Fact>) -> Option<()> {
        let (state, before) = (&mut self.state, self.engine.as_ref().map(|engine| engine.revision().clone()));
        let now = state.time.now;
        let revision =
            Arc::new(state.editions.switch_to(plant, &self.node, before.as_deref(), now.monotonic)?);
        let hosts = revision.node.replication()?.clone();
        if Epoch::seats(&hosts) != Epoch::seats(&self.hosts) {
            state.place =
                Place::start_of(Epoch { number: state.place.epoch.number + 1, genesis: state.place.digest });
        }
        state.editions.loaded.retain(|name, _| hosts.replica(name.as_str()).is_some());
        self.hosts = hosts;
        facts.push(Fact::Edition(state.editions.current.clone()));
        if self.engine.is_some() {
            self.in_turn(facts, |turn| turn.feed(Input::Revision(revision)));
        } else {
            // No gateway has a stream yet, and each gets a picture.
            self.engine =
                Some(Engine::new(now, revision, KeptState::default(), false, &mut Outputs::default()));
        }
        self.in_turn(facts, |turn| turn.follow_hosts());
        Some(())
    }

    fn take_batch(&mut self, leader: &Name, batch: &Batch, signer: Option<PublicKey>, facts: &mut Vec<Fact>) {
        let (head, hosts, state) = (batch.head(), self.hosts.clone(), &mut self.state);
        let is_replica = head.as_ref().is_some_and(|head| hosts.replica(head.from.as_str()).is_some());
        if !is_replica && self.engine.is_none() {
            return;
        }
        let (height, now) = (state.height, state.time.now.monotonic);
        let is_genuine = |head: &BatchHead| {
            let keys = hosts.keys_of(head.from.as_str());
            signer.is_some_and(|key| keys.contains(&key)) || batch.signer(keys).is_some()
        };
        let evidence = || format!("{EVIDENCE}the batch's digest is {}.", hex::encode(digest(&batch.0)));
        let Some(head) = head.filter(is_genuine) else {
            // An honest leader may have gone by the keys of the plant before.
            if !state.editions.has_lately_switched(now) {
                let text = format!("Its block {height} has inputs that no host has signed.{}", evidence());
                facts.extend(state.conduct.convict(leader, text, now));
            }
            return;
        };
        if head.chain != state.chain {
            return;
        }
        match state.cursors.entry(head.from.clone()).or_default().admit(&head) {
            Fit::Astray => {}
            Fit::Replay => {
                let text = format!(
                    "Its block {height} replays batch {} of {}.{}",
                    head.number,
                    head.from,
                    evidence()
                );
                facts.extend(state.conduct.convict(leader, text, now));
            }
            _ if is_replica => {
                batch.inputs().for_each(|input| self.take_from_replica(&head.from, input, facts))
            }
            fit => self.in_turn(facts, |turn| turn.take_from_gateway(&head, fit == Fit::Opens, batch)),
        }
    }

    fn take_from_replica(&mut self, from: &Name, input: Submitted, facts: &mut Vec<Fact>) {
        match input {
            Submitted::Loaded(hash) if hash.len() == 64 => {
                drop(self.state.editions.loaded.insert(from.clone(), hash))
            }
            Submitted::Accusation(accused, deed) => {
                self.in_turn(facts, |turn| turn.accuse(from, &accused, deed))
            }
            _ => self.in_turn(facts, |turn| turn.reprove(from, "submitted an input that is not a replica's")),
        }
    }
}
