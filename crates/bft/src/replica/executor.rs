//! The machine's own thread, so that a large block, plant or checkpoint makes no vote late.

use std::collections::VecDeque;
use std::path::Path;
use std::sync::{Arc, mpsc as blocking};

use bytes::Bytes;
use model::{Name, Plant, PlantFiles, PublicKey, Replication};
use tokio::sync::mpsc;

use super::PlantReader;
use super::disk::CheckpointFile;
use crate::block::Block;
use crate::facts::SignedOutputs;
use crate::key::{Digest, Key, digest};
use crate::links::Post;
use crate::machine::{Executed, Machine, Progress};
use crate::wire::{Message, Vouch};

pub enum Job {
    /// With each batch's signer, where that is known.
    Execute(Arc<Block>, Vec<Option<PublicKey>>),
    /// A checkpoint that f+1 replicas vouch for.
    Adopt(Bytes),
    /// From another replica, or its own.
    Plant(Option<Name>, PlantFiles),
    ServeCheckpoint(Name, u64),
    ServePlant(Name, String),
}

pub enum Done {
    Executed(Progress, SignedOutputs),
    Restored(Progress),
    /// For those that are kept, with the rank of the last block that none of them needs.
    Checkpointed(Vec<Vouch>, (u64, u64)),
    /// Its own plant is on disk, so it may announce it.
    Loaded(String, Arc<Replication>),
    /// Nothing goes on without the plant of this hash.
    Lacks(String),
    FalsePlant(Name),
    /// These blocks are on disk.
    Stored(Vec<Digest>),
    /// With a sentence.
    Failed(String),
}

/// `Blocks` bounds what waits for it.
pub struct Executor(blocking::Sender<Job>);

struct Worker {
    node: Name,
    machine: Machine,
    file: CheckpointFile,
    key: Arc<Key>,
    read: PlantReader,
    post: Arc<dyn Post>,
    done: mpsc::UnboundedSender<Done>,
    blocks: VecDeque<(Arc<Block>, Vec<Option<PublicKey>>)>,
    adopting: Option<Bytes>,
    lacks: Option<String>,
}

impl Executor {
    /// Gives where the last checkpoint stands, and the vouches for those that are kept.
    pub fn start(
        dir: &Path,
        node: Name,
        hosts: Arc<Replication>,
        key: Arc<Key>,
        read: PlantReader,
        post: Arc<dyn Post>,
        done: mpsc::UnboundedSender<Done>,
    ) -> Result<(Self, Progress, Vec<Vouch>), String> {
        let (machine, file) = (Machine::new(node.clone(), hosts), CheckpointFile::open(dir)?);
        let (blocks, adopting, lacks) = Default::default();
        let mut worker = Worker { node, machine, file, key, read, post, done, blocks, adopting, lacks };
        if let Some(checkpoint) = worker.file.latest()? {
            let unusable =
                |clause: String| worker.file.unusable(&format!("its checkpoint cannot be used: {clause}"));
            let hash = Machine::plant_of(&checkpoint).map_err(unusable)?;
            let restored = worker.machine.restore(&checkpoint, worker.stored_plant(&hash)?);
            let restored = restored.filter(|machine| machine.has_plant() != hash.is_empty());
            worker.machine = restored.ok_or_else(|| unusable("it does not fit its plant".into()))?;
        }
        let (progress, (vouches, _), (jobs, given)) =
            (worker.machine.progress(), worker.vouches()?, blocking::channel());
        let done = worker.done.clone();
        let work =
            std::panic::AssertUnwindSafe(move || given.into_iter().try_for_each(|job| worker.take(job)));
        let run = move || {
            let ended = std::panic::catch_unwind(work)
                .unwrap_or_else(|_| Err("The engine has failed. The log says why.".into()));
            ended.map_err(|cause| done.send(Done::Failed(cause)).is_ok())
        };
        std::thread::Builder::new().name("machine".into()).spawn(run).map_err(|error| error.to_string())?;
        Ok((Self(jobs), progress, vouches))
    }

    pub fn give(&self, job: Job) {
        let _ = self.0.send(job);
    }
}

impl Worker {
    fn take(&mut self, job: Job) -> Result<(), String> {
        match job {
            Job::Execute(block, signers) => self.blocks.push_back((block, signers)),
            Job::Adopt(checkpoint) => {
                (self.adopting, self.lacks, self.blocks) = (Some(checkpoint), None, VecDeque::new())
            }
            Job::Plant(from, files) => self.take_plant(from, &files)?,
            Job::ServeCheckpoint(to, height) => {
                self.file
                    .checkpoint(height)?
                    .into_iter()
                    .for_each(|bytes| self.post.send(&to, &Message::Checkpoint(height, bytes)));
            }
            Job::ServePlant(to, hash) => {
                self.file
                    .plant(&hash)?
                    .into_iter()
                    .for_each(|files| self.post.send(&to, &Message::Plant(hash.clone(), files)));
            }
        }
        while self.lacks.is_none() && self.go_on()? {}
        Ok(())
    }

    fn take_plant(&mut self, from: Option<Name>, files: &PlantFiles) -> Result<(), String> {
        let hosts_in =
            |plant: &Plant| plant.nodes.iter().find(|node| node.name == self.node)?.replication().cloned();
        let read = (self.read)(files)
            .and_then(|plant| Ok((hosts_in(&plant).ok_or("It lacks this node.")?, plant.hash)));
        match (read, from) {
            (Ok((hosts, hash)), from) if from.is_none() || self.lacks.as_ref() == Some(&hash) => {
                self.file.keep_plant(&hash, files)?;
                self.lacks.take_if(|lacked| *lacked == hash);
                if from.is_none() {
                    self.tell(Done::Loaded(hash, hosts));
                }
            }
            (Err(cause), None) => tracing::error!("The plant file cannot be put forward. {cause}"),
            (_, Some(from)) if self.lacks.is_some() => self.tell(Done::FalsePlant(from)),
            _ => {}
        }
        Ok(())
    }

    /// False if there is nothing more to do.
    fn go_on(&mut self) -> Result<bool, String> {
        let hash = match (&self.adopting, self.blocks.front()) {
            (Some(checkpoint), _) => Machine::plant_of(checkpoint)
                .map_err(|clause| format!("The others' checkpoint cannot be used: {clause}."))?,
            (None, Some((block, _))) if !self.machine.takes(block) => {
                return Ok(self.blocks.pop_front().is_some());
            }
            (None, Some(_)) => self.machine.wanted_plant().unwrap_or_default().to_owned(),
            (None, None) => return Ok(false),
        };
        let plant = self.stored_plant(&hash)?;
        if plant.is_none() && !hash.is_empty() {
            self.tell(Done::Lacks(hash.clone()));
            self.lacks = Some(hash);
        } else if let Some(checkpoint) = self.adopting.take() {
            let restored = self.machine.restore(&checkpoint, plant);
            self.machine =
                restored.ok_or("The others' checkpoint cannot be used. They may run another version.")?;
            self.file.forget_checkpoints()?;
            self.tell(Done::Restored(self.machine.progress()));
            self.keep(digest(&checkpoint), &checkpoint)?;
        } else if let Some((block, signers)) = self.blocks.pop_front() {
            let Executed { body, checkpoint } = self.machine.execute(&block, &signers, plant);
            let progress = self.machine.progress();
            let outputs = SignedOutputs::sign(&self.key, progress.chain, progress.height, body.encode());
            self.tell(Done::Executed(progress, outputs));
            checkpoint.into_iter().try_for_each(|(digest, bytes)| self.keep(digest, &bytes))?;
        }
        Ok(true)
    }

    fn stored_plant(&self, hash: &str) -> Result<Option<Plant>, String> {
        let files = if hash.is_empty() { None } else { self.file.plant(hash)? };
        Ok(files.and_then(|files| (self.read)(&files).ok()).filter(|plant| plant.hash == hash))
    }

    fn keep(&mut self, digest: Digest, checkpoint: &[u8]) -> Result<(), String> {
        self.file.keep_checkpoint(&self.machine.progress(), digest, checkpoint)?;
        let (vouches, oldest) = self.vouches()?;
        self.tell(Done::Checkpointed(vouches, oldest));
        Ok(())
    }

    fn vouches(&self) -> Result<(Vec<Vouch>, (u64, u64)), String> {
        let kept = self.file.checkpoints()?;
        // With only one, another replica may still need the blocks before it.
        let oldest = if let [(.., rank), _, ..] = kept[..] { rank } else { (0, 0) };
        Ok((
            kept.into_iter().map(|(height, digest, _)| Vouch::sign(&self.key, height, digest)).collect(),
            oldest,
        ))
    }

    fn tell(&self, done: Done) {
        let _ = self.done.send(done);
    }
}
