//! The host that only votes. It has no engine, no store and no web server.

use std::convert::Infallible;
use std::io;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result};
use cluster::pair::{Mark, Memory, Purpose, Voter, Word};
use model::{Host, Pairing, Side};
use parking_lot::Mutex;
use store::Keyring;
use tokio::net::TcpListener;
use tokio::runtime::{Builder, Handle};
use transport::link::{Identity, LinkStream};

use super::super::{Loaded, Signalled, Signals, Source};
use super::channel::{self, admit, hear, refuse, send};
use super::door::{self, Caller};
use super::memory::{MemoryFile, now};

struct Witness {
    voter: Voter,
    memory: MemoryFile,
    pairing: Arc<Pairing>,
    identity: Identity,
}

/// Runs until SIGTERM or SIGINT.
pub fn run_witness(source: Source, loaded: Loaded, dir: &Path) -> Result<()> {
    let (memory, (pairing, host, identity)) =
        (MemoryFile::open(dir, &loaded.node.name)?, settings(&source, &loaded, dir)?);
    drop(loaded);
    let voter =
        Voter::new(now(), memory.stored.map_or(Mark::BLANK, |stored| stored.record), pairing.takeover);
    let witness = Arc::new(Mutex::new(Witness { voter, memory, pairing, identity }));
    Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (mut signals, listener) = (Signals::take()?, web::Server::bind(host.link)?);
        listener.set_nonblocking(true)?;
        let (own, shared) = (witness.clone(), witness.clone());
        let (identity, greet) =
            (move || own.lock().identity.clone(), move |caller| greet(shared.clone(), caller));
        tokio::spawn(door::listen(TcpListener::from_std(listener)?, Handle::current(), identity, greet));
        tracing::info!(
            "Plantward {} is the witness {}, at {}.",
            env!("CARGO_PKG_VERSION"),
            host.name,
            host.link
        );
        crate::host::service::report_ready();
        while signals.next(true).await == Signalled::Reload {
            let (source, dir) = (source.clone(), dir.to_owned());
            match tokio::task::spawn_blocking(move || settings(&source, &source.load()?, &dir)).await? {
                Ok((pairing, _, identity)) => {
                    let mut witness = witness.lock();
                    (witness.pairing, witness.identity) = (pairing, identity);
                    tracing::info!("Reloaded the keys.");
                }
                Err(error) => tracing::error!("The plant file was not reloaded:\n{error:#}"),
            }
        }
        Ok(())
    })
}

fn settings(source: &Source, loaded: &Loaded, dir: &Path) -> Result<(Arc<Pairing>, Host, Identity)> {
    let pairing = loaded.node.pairing().context("The node is no longer a pair.")?;
    let host = pairing.witness().filter(|host| Some(host.name.as_str()) == source.host.as_deref());
    let host = host.context("This host is no longer the witness.")?;
    let (key, private) = Keyring::open(dir)?.identity(&host.keys);
    if !host.keys.contains(&key) {
        tracing::warn!(
            "The plant file does not give {} this host's key, {key}, so no vote will count.",
            host.name
        );
    }
    Ok((
        pairing.clone(),
        host.clone(),
        Identity::new(private).context("the host's key cannot be used for TLS")?,
    ))
}

async fn greet(witness: Arc<Mutex<Witness>>, Caller { mut stream, key, place, .. }: Caller) {
    let side = witness
        .lock()
        .pairing
        .hosts
        .iter()
        .zip(Side::ALL)
        .find(|(host, _)| host.keys.contains(&key))
        .map(|(_, side)| *side);
    let Some(side) = side else {
        return refuse(&mut stream, &format!("its plant file does not have this host's key, {key}")).await;
    };
    drop(place);
    if channel::opening(&mut stream).await.is_some_and(|opening| opening.purpose == Purpose::Votes) {
        let Err(error) = vote(&witness, side, stream).await;
        tracing::info!("{} is lost: {}.", witness.lock().pairing.host(side).name, channel::cause(&error));
    }
}

async fn vote(witness: &Mutex<Witness>, side: Side, mut stream: LinkStream) -> io::Result<Infallible> {
    admit(&mut stream).await?;
    loop {
        let Word::Ask(claim) = hear(&mut stream, *Pairing::TAKEOVERS.end()).await? else { continue };
        let vote = {
            let Witness { voter, memory, pairing, .. } = &mut *witness.lock();
            let mut next = voter.clone();
            let vote = next.vote(now(), claim.as_ref().filter(|claim| claim.mark.holder == side));
            memory
                .keep(Memory { record: next.record, has_heritage: false })
                .map_err(|error| io::Error::other(format!("{error:#}")))?;
            if next.record.is_won() && !(voter.record.is_won() && voter.record.epoch == next.record.epoch) {
                tracing::info!(
                    "{} holds the lease, in epoch {}.",
                    pairing.host(side).name,
                    next.record.epoch
                );
            }
            *voter = next;
            vote
        };
        send(&mut stream, &Word::Vote(vote).encode()).await?;
    }
}
