//! A replica of a bft node. It serves nobody but the node's other hosts.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, anyhow, ensure};
use bft::{Key, PlantReader, Setup};
use config::Document;
use model::PlantFiles;
use store::Keyring;
use tokio::runtime::Builder;
use tokio::sync::mpsc;
use tokio::task::spawn_blocking;

use super::{Loaded, Signalled, Signals, Source};

/// Runs until SIGTERM or SIGINT.
pub fn run_replica(mut source: Source, loaded: Loaded, dir: &Path) -> Result<()> {
    let (node, hosts) =
        (loaded.node.name.clone(), loaded.node.replication().context("the node has no replicas")?.clone());
    let own = source
        .host
        .as_deref()
        .and_then(|name| hosts.replica(name))
        .context("the host is no replica")?
        .clone();
    let (public, private) = Keyring::open(dir)?.identity(&own.keys);
    ensure!(
        own.keys.contains(&public),
        "The plant file gives {} the key {}, but {} has {public}. Check --data, or put this key into the file.",
        own.name,
        own.keys[0],
        dir.display()
    );
    let listener = web::Server::bind(own.link)?;
    let (file, (offer, plants)) = (source.file.clone(), mpsc::channel(1));
    let read: PlantReader = Arc::new(move |files| {
        let plant =
            Document::of_files_alone(&file, files).and_then(|document| document.plant(field::drivers()));
        plant.map_err(|problems| problems.to_string())
    });
    offer.try_send(files_of(&loaded)?)?;
    tracing::info!(
        "Plantward {} started on {}, a replica of {node}, with revision {:.12}. It listens on {}.",
        env!("CARGO_PKG_VERSION"),
        own.name,
        loaded.plant.hash,
        own.link
    );
    drop(loaded);
    source.node = Some(node.to_string());
    let key = Key::new(private).context("the host's key cannot be used")?;
    let setup = Setup { node, name: own.name, key, dir: dir.join(store::REPLICA_DIR), hosts, read, plants };

    Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (mut signals, mut running) =
            (Signals::take()?, spawn_blocking(move || bft::run_replica(setup, listener)));
        super::service::report_ready();
        loop {
            tokio::select! {
                ended = &mut running => return ended?.map_err(|cause| anyhow!(cause)),
                signalled = signals.next(true) => match signalled {
                    Signalled::Stop => break,
                    Signalled::Reload => match reload(&source) {
                        Ok(files) => drop(offer.send(files).await),
                        Err(error) => tracing::warn!("The plant file was not reloaded:\n{error:#}"),
                    },
                },
            }
        }
        drop(offer);
        running.await?.map_err(|cause| anyhow!(cause)).inspect(|()| tracing::info!("Stopped."))
    })
}

fn reload(source: &Source) -> Result<PlantFiles> {
    let loaded = source.load()?;
    let hosts = loaded.node.replication().context("Adding or removing `redundancy` takes a restart.")?;
    tracing::info!(
        "Loaded revision {:.12}. It is in force once {} replicas have.",
        loaded.plant.hash,
        hosts.quorum()
    );
    files_of(&loaded)
}

fn files_of(loaded: &Loaded) -> Result<PlantFiles> {
    loaded.sources.contents().context("The plant file was changed while it was read. Try again.")
}
