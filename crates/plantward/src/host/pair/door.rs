//! A host's `link` port, which both its peer and the node's children dial.

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use cluster::pair::{Opening, Purpose};
use model::PublicKey;
use store::Part;
use tokio::net::TcpListener;
use tokio::runtime::Handle;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::{sleep, timeout};
use transport::link::{Identity, LinkStream};
use web::Server;

use super::super::Premises;
use super::channel::{self, HANDSHAKE_PATIENCE, admit, refuse};
use super::seat::Seat;
use super::{ballots, feeding, values};

/// Connections whose other end has not shown a key of the plant.
const MAX_STRANGERS: usize = 256;

pub struct Caller {
    pub stream: LinkStream,
    pub key: PublicKey,
    pub from: SocketAddr,
    /// Dropped once the key is known.
    pub place: OwnedSemaphorePermit,
}

/// Shakes hands on `runtime`, so that strangers cannot keep the current one busy.
pub async fn listen<F: Future<Output = ()> + Send + 'static>(
    listener: TcpListener,
    runtime: Handle,
    identity: impl Fn() -> Identity,
    greet: impl Fn(Caller) -> F + Clone + Send + 'static,
) {
    let strangers = Arc::new(Semaphore::new(MAX_STRANGERS));
    loop {
        let Ok((socket, from)) = listener.accept().await else {
            // Such as for want of file handles, which would make this loop spin.
            sleep(Duration::from_millis(100)).await;
            continue;
        };
        let Ok(place) = strangers.clone().try_acquire_owned() else { continue };
        let (identity, greet) = (identity(), greet.clone());
        runtime.spawn(async move {
            if let Ok(Ok((stream, key))) =
                timeout(HANDSHAKE_PATIENCE * 2, identity.shake_hands(socket, false)).await
            {
                greet(Caller { stream, key, from, place }).await;
            }
        });
    }
}

/// On the current runtime, which is the lease's.
pub fn open(listener: std::net::TcpListener, seat: Arc<Seat>, premises: &Premises) -> io::Result<()> {
    listener.set_nonblocking(true)?;
    let (server, lease_runtime, own) = (premises.server.clone(), Handle::current(), seat.clone());
    let greet = move |caller| greet(caller, seat.clone(), server.clone(), lease_runtime.clone());
    let identity = move || own.identity();
    tokio::spawn(listen(TcpListener::from_std(listener)?, premises.web_runtime.clone(), identity, greet));
    Ok(())
}

async fn greet(
    Caller { mut stream, key, from, place }: Caller,
    seat: Arc<Seat>,
    server: Option<Arc<Server>>,
    lease_runtime: Handle,
) {
    if !seat.pairing().host(seat.terms.side.other()).keys.contains(&key) {
        let sockets = seat.core().feeding.as_ref().and_then(|feeding| feeding.sockets.clone());
        let Some(sockets) = sockets else { return };
        let _place = (!sockets.knows(&key)).then_some(place);
        return sockets.welcome(stream, key, from).await;
    }
    drop(place);
    let Some(Opening { purpose, run, .. }) = channel::opening(&mut stream).await else { return };
    let is_master = seat.core().feeding.as_ref().is_some_and(|feeding| feeding.is_master);
    if purpose != Purpose::Votes && !is_master {
        return refuse(&mut stream, "it is not the active host").await;
    }
    if admit(&mut stream).await.is_err() {
        return;
    }
    match purpose {
        Purpose::Votes => drop(lease_runtime.spawn(ballots::answer_peer(seat, stream))),
        Purpose::State => feeding::feed(seat, Part::State, run, stream),
        Purpose::History => feeding::feed(seat, Part::History, run, stream),
        Purpose::Files => feeding::feed(seat, Part::Files, run, stream),
        Purpose::Values => drop(values::feed_values(&seat, stream).await),
        Purpose::Web(client) => {
            if let Some((server, client)) = server.zip(client.parse().ok()) {
                server.answer_standby(stream, client).await;
            }
        }
    }
}
