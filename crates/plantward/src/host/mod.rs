//! One running host: what it keeps from its start to its end. `term` runs the engine, once or in a pair by turns.
//!
//! The drivers and the engine share the main thread, so a reading crosses no thread on its way in. The web
//! server and the store have threads of their own.

mod checkup;
mod federation;
mod forwarding;
mod notifying;
mod opcua;
mod outlets;
mod pair;
mod reloading;
mod replica;
mod reporting;
mod revising;
mod run_control;
mod service;
mod source;
mod storage;
mod switchboard;
mod term;
mod trial;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, bail};
use model::{Accounts, Node, WebSecurity};
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};
use tokio::runtime::{Builder, Handle};
use tokio::signal::unix::{Signal, SignalKind, signal};
use transport::pki::Pki;
use web::{PairAccess, Server};

pub use checkup::CERTIFICATE_NOTICE;
use opcua::OpcUa;
pub use pair::{run_in_pair, run_witness};
pub use replica::run_replica;
pub use source::{Loaded, Source};
pub use storage::Storage;
use term::Term;

const MAX_WEB_THREADS: usize = 4;
const MAX_BLOCKING_THREADS: usize = 64;
const MAX_OPEN_FILES: u64 = 65_536;

/// Runs until SIGTERM or SIGINT. `on_ready` is given the URL, which is empty for a node without `web`.
pub fn run(
    source: Source,
    loaded: Loaded,
    storage: Storage,
    read_only: bool,
    on_ready: impl FnOnce(&dyn Accounts, &str) -> Result<()>,
) -> Result<()> {
    // Held to the last, so that the store writes out its queues after everything else has stopped.
    let store = storage.store.clone();
    let ended = with_runtimes(async |web_runtime| {
        let mut premises = Premises::take(source, &loaded.node, &storage.dir, read_only, web_runtime, None)?;
        let accounts = storage.accounts.clone();
        let term = Term::begin(&mut premises, loaded, storage, None)?;
        on_ready(&*accounts, &premises.announce())?;
        term.run(&mut premises).await;
        premises.leave().await;
        Ok(())
    });
    store.close();
    ended
}

/// `work` runs on the main thread, and gets the web server's runtime.
fn with_runtimes(work: impl AsyncFnOnce(Handle) -> Result<()>) -> Result<()> {
    allow_many_sockets();
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let web_runtime = Builder::new_multi_thread()
        .worker_threads(cores.min(MAX_WEB_THREADS))
        .max_blocking_threads(MAX_BLOCKING_THREADS)
        .thread_name("web")
        .enable_all()
        .build()?;
    let main_runtime = Builder::new_current_thread().enable_all().build()?;
    let ended = main_runtime.block_on(work(web_runtime.handle().clone()));
    // A query or a name lookup that is still at work is not waited for.
    web_runtime.shutdown_timeout(Duration::from_millis(500));
    main_runtime.shutdown_timeout(Duration::from_millis(500));
    ended
}

struct Signals {
    hangup: Signal,
    terminate: Signal,
    interrupt: Signal,
}

#[derive(PartialEq)]
enum Signalled {
    Reload,
    Stop,
}

impl Signals {
    fn take() -> Result<Self> {
        let (hangup, terminate) = (signal(SignalKind::hangup())?, signal(SignalKind::terminate())?);
        Ok(Self { hangup, terminate, interrupt: signal(SignalKind::interrupt())? })
    }

    /// A SIGHUP waits until it `takes_reload`. Nothing is lost if this is cancelled.
    async fn next(&mut self, takes_reload: bool) -> Signalled {
        tokio::select! {
            _ = self.terminate.recv() => {}
            _ = self.interrupt.recv() => {}
            _ = self.hangup.recv(), if takes_reload => return Signalled::Reload,
        }
        service::report_stopping();
        Signalled::Stop
    }
}

/// The ports, signals and settings that outlast a term.
struct Premises {
    source: Source,
    dir: PathBuf,
    read_only: bool,
    web_runtime: Handle,
    signals: Signals,
    server: Option<Arc<Server>>,
    opcua: OpcUa,
    pki: Arc<Pki>,
}

impl Premises {
    /// It comes before all else, so that a host whose port is taken touches no device.
    fn take(
        mut source: Source,
        node: &Node,
        dir: &Path,
        read_only: bool,
        web_runtime: Handle,
        pair: Option<Arc<dyn PairAccess>>,
    ) -> Result<Self> {
        let signals = Signals::take()?;
        let listener = node.web.as_ref().map(|web| Server::bind(web.address)).transpose()?;
        let opcua = OpcUa::bind(node)?;
        let server = listener.zip(node.web.clone()).map(|(listener, settings)| {
            if settings.security == WebSecurity::Plain && !settings.address.ip().is_loopback() {
                tracing::warn!("As the plant file asks, {} is served without encryption.", settings.address);
            }
            let _inside = web_runtime.enter();
            Server::start(listener, settings, dir, pair)
        });
        source.node = Some(node.name.to_string());
        let (server, pki) = (server.transpose()?, Arc::new(Pki::of(dir, node)));
        Ok(Self { source, dir: dir.into(), read_only, web_runtime, signals, server, opcua, pki })
    }

    /// Says that the host is up, and gives its URL.
    fn announce(&self) -> String {
        service::report_ready();
        let url = self.server.as_ref().map(|server| server.url());
        match &url {
            Some(url) => tracing::info!("Serving {url}"),
            None => tracing::info!("This host has no `web` in the plant file, so it serves no pages."),
        }
        url.unwrap_or_default()
    }

    /// It can fail, so it comes before a switch.
    fn reconfigure_web(&self, node: &Node) -> Result<()> {
        match (&self.server, &node.web) {
            (Some(server), Some(settings)) => Ok(server.reconfigure(settings.clone())?),
            (None, None) => Ok(()),
            _ => bail!("Adding or removing `web` takes a restart."),
        }
    }

    async fn leave(self) {
        if let Some(server) = self.server {
            server.stop().await;
        }
    }
}

/// The usual soft limit of 1,024 would let browsers use up the sockets that devices need.
fn allow_many_sockets() {
    let limit = getrlimit(Resource::Nofile);
    let wanted = limit.maximum.map_or(MAX_OPEN_FILES, |maximum| maximum.min(MAX_OPEN_FILES));
    if limit.current.is_some_and(|current| current < wanted)
        && let Err(error) = setrlimit(Resource::Nofile, Rlimit { current: Some(wanted), ..limit })
    {
        tracing::warn!("The limit of open files could not be raised: {error}.");
    }
}
