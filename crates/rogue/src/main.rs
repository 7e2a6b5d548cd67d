//! A replica with its real key that misbehaves in one way, for the tests. No part of it is in `plantward`.
//!
//! It is the ordinary replica, between a `Post` and a `Consensus` that tamper with what passes.

mod leading;
mod speaking;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result};
use bft::{Batch, Event, Happening, Key, Links, Message, Setup};
use clap::{Parser, ValueEnum};
use config::Document;
use model::{Name, PlantFiles, Replication};
use parking_lot::Mutex;
use tokio::sync::mpsc;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Deed {
    /// It keeps its connections, and says nothing.
    Silence,
    /// All that it says comes just in time for its blocks to count.
    Dawdle,
    /// It signs outputs with other values.
    Lie,
    /// It signs a write that nobody asked for, and proposes a command in a gateway's name.
    Forge,
    /// It runs twice, and each twin talks to other replicas.
    Equivocate,
    /// It never proposes the inputs of the first gateway.
    Censor,
    /// It proposes old commands again.
    Replay,
    /// Its blocks are by turns an hour early and an hour late.
    Skew,
    /// It serves altered checkpoints and plants, and vouches for a checkpoint that it made up.
    Counterfeit,
}

#[derive(Parser)]
struct Arguments {
    deed: Deed,
    file: PathBuf,
    #[arg(long)]
    host: Name,
    #[arg(long)]
    data: PathBuf,
}

struct Rogue {
    deed: Deed,
    name: Name,
    hosts: Arc<Replication>,
    key: Key,
    links: Links,
    /// The gateways' latest batch, and their first with a command.
    overheard: Mutex<(Option<Batch>, Option<Batch>)>,
}

fn main() -> Result<()> {
    let Arguments { deed, file, host: name, data } = Arguments::parse();
    let document = Document::open(&file)?;
    let (plant, files) =
        (document.plant(field::drivers())?, document.sources().contents().context("the file changed")?);
    let node =
        plant.nodes.iter().find(|node| node.replication().is_some()).context("no node has replicas")?;
    let hosts = node.replication().context("it has no replicas")?.clone();
    let own = hosts.replica(name.as_str()).context("no replica has that name")?;
    let private = store::Keyring::open(&data)?.identity(&own.keys).1;
    let key = || Key::new(private.clone()).context("the key cannot be used");

    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let _inside = runtime.enter();
    let (links, mut events) =
        Links::start(name.clone(), &key()?, hosts.clone(), Some(std::net::TcpListener::bind(own.link)?))?;
    let rogue =
        Arc::new(Rogue { deed, name, hosts: hosts.clone(), key: key()?, links, overheard: Mutex::default() });
    let mut twins = Vec::new();
    for twin in 0..if deed == Deed::Equivocate { 2 } else { 1 } {
        let dir = data.join(if twin == 0 { store::REPLICA_DIR } else { "twin" });
        twins.push(start(
            rogue.clone(),
            twin,
            node.name.clone(),
            &file,
            files.clone(),
            dir,
            [key()?, key()?],
        )?);
    }
    runtime.block_on(async {
        while let Some(event) = events.recv().await {
            rogue.pass_on(event, &twins);
        }
    });
    Ok(())
}

/// Gives the way to tell it of events.
fn start(
    rogue: Arc<Rogue>,
    twin: usize,
    node: Name,
    file: &Path,
    files: PlantFiles,
    dir: PathBuf,
    [key, voting_key]: [Key; 2],
) -> Result<mpsc::UnboundedSender<Event>> {
    let ((tell, events), (offer, plants), file) =
        (mpsc::unbounded_channel(), mpsc::channel(1), file.to_owned());
    std::fs::create_dir_all(&dir)?;
    offer.try_send(files)?;
    let read = Arc::new(move |files: &PlantFiles| {
        let plant =
            Document::of_files_alone(&file, files).and_then(|document| document.plant(field::drivers()));
        plant.map_err(|problems| problems.to_string())
    });
    let (votes, own_events) = (dir.join("votes"), tell.clone());
    let setup = Setup { node, name: rogue.name.clone(), key, dir, hosts: rogue.hosts.clone(), read, plants };
    std::thread::spawn(move || {
        let ended = bft::with_consensus(&votes, &voting_key, |honest| {
            let consensus = Box::new(leading::Leading { rogue: rogue.clone(), honest, events: own_events });
            Box::pin(bft::serve(setup, consensus, Arc::new(speaking::Speaking { rogue, twin }), events))
        });
        eprintln!("{ended:?}");
        drop(offer);
        std::process::exit(1);
    });
    Ok(tell)
}

impl Rogue {
    fn pass_on(&self, Event { from, happening, .. }: Event, twins: &[mpsc::UnboundedSender<Event>]) {
        if let Happening::Said(Message::Batch(batch)) = &happening
            && self.hosts.gateway(from.as_str()).is_some()
        {
            if self.deed == Deed::Censor && from == self.hosts.gateways[0].name {
                return;
            }
            let mut overheard = self.overheard.lock();
            overheard.0 = Some(batch.clone());
            if batch.inputs().any(|input| matches!(input, bft::Submitted::Command { .. })) {
                overheard.1.get_or_insert_with(|| batch.clone());
            }
        }
        for twin in twins {
            let _ = twin.send(Event { from: from.clone(), happening: happening.clone(), room: None });
        }
    }
}
