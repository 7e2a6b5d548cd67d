//! Shows the running plant to OPC UA clients.
//!
//! No copy of the tag tree is built: each request is answered from the revision in force. The server has a
//! thread of its own, and only where the plant file asks for one.

mod access;
mod alarms;
mod commands;
mod events;
mod filters;
mod history;
mod manager;
mod nodes;
mod redundancy;
mod setup;
mod units;
mod values;
mod watching;

use std::net::TcpListener;
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use model::{History, OpcUaServer, Pair};
use tokio::sync::{mpsc, watch};
use transport::pki::Pki;
use web::{Gate, Live, Submission};

/// The rest of the host, as the server sees it.
#[derive(Clone)]
pub struct Services {
    pub live: Arc<Live>,
    pub commands: mpsc::Sender<Submission>,
    pub gate: Arc<Gate>,
    /// `None` on a standby.
    pub history: Option<Arc<dyn History>>,
    pub pair: Option<Arc<dyn Pair>>,
    pub pki: Arc<Pki>,
}

/// Serves until it is dropped.
pub struct Server {
    pub url: String,
    stop: watch::Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Server {
    /// May block, for a second if the host's key must be made.
    pub fn start(listener: TcpListener, settings: OpcUaServer, services: Services) -> Result<Self, String> {
        services.pki.own_certificate()?;
        let failed = |error| format!("The OPC UA server cannot start: {error}.");
        listener.set_nonblocking(true).map_err(failed)?;
        let url = setup::url(&settings, listener.local_addr().map_err(failed)?.port());
        let (stop, stopping) = watch::channel(());
        let serve = move || {
            while stopping.has_changed().is_ok_and(|has_changed| !has_changed) {
                if let Err(cause) = serve_once(&listener, &settings, &services, stopping.clone()) {
                    tracing::error!("The OPC UA server failed, and starts again: {cause}");
                    std::thread::sleep(Duration::from_secs(1));
                }
            }
        };
        let thread = std::thread::Builder::new().name("opcua".into()).spawn(serve).map_err(failed)?;
        Ok(Self { url, stop, thread: Some(thread) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.send_replace(());
        self.thread.take().into_iter().for_each(|thread| drop(thread.join()));
    }
}

/// Every connection ends with the runtime.
fn serve_once(
    listener: &TcpListener,
    settings: &OpcUaServer,
    services: &Services,
    mut stopping: watch::Receiver<()>,
) -> Result<(), String> {
    let mut runtime = tokio::runtime::Builder::new_current_thread();
    let runtime = runtime.max_blocking_threads(4).thread_name("opcua-disk").enable_all().build();
    let runtime = runtime.map_err(|error| error.to_string())?;
    let ended = runtime.block_on(async {
        let listener = listener.try_clone().and_then(tokio::net::TcpListener::from_std);
        let listener = listener.map_err(|error| error.to_string())?;
        let port = listener.local_addr().map_err(|error| error.to_string())?.port();
        let setup::Parts { server, manager, redundancy } = setup::build(settings, port, services)?;
        let follow_pair = async {
            match redundancy {
                Some(redundancy) => redundancy.follow().await,
                None => std::future::pending().await,
            }
        };
        tokio::select! {
            ended = server.run_with(listener) => ended,
            () = manager.pass_on_changes() => Ok(()),
            () = manager.access.follow_accounts() => Ok(()),
            status = follow_pair => Err(format!("The service level cannot be shown: {status}.")),
            _ = stopping.changed() => Ok(()),
        }
    });
    runtime.shutdown_background();
    ended
}
