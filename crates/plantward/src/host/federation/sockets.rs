//! The connections to the parent and the children. They only move bytes, off the engine's thread.

use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use cluster::{Input, LinkId};
use model::{Fence, PublicKey, Revision, show_duration, split_server};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, mpsc, oneshot, watch};
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use transport::link::{Identity, LinkStream};

use super::News;

/// Connections whose other end has not shown a key of the plant.
const MAX_STRANGERS: usize = 256;
const DIAL_PATIENCE: Duration = Duration::from_secs(3);
const HANDSHAKE_PATIENCE: Duration = Duration::from_secs(5);
const FIRST_PAUSE: Duration = Duration::from_millis(100);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
/// After a link that stood this long, the pause before dialling is the shortest again.
const STEADY: Duration = Duration::from_secs(5);
/// For a farewell to reach the other end.
const LINGER: Duration = Duration::from_secs(1);
const READ_BYTES: usize = 16 << 10;

/// What a revision means for the sockets.
#[derive(Clone)]
pub struct Terms {
    pub identity: Identity,
    pub revision: Arc<Revision>,
    /// False while a host of a pair has no lease, and so may not speak for its node.
    pub is_linked: bool,
}

/// The way to one connection. Dropping it closes that.
pub struct Writer {
    /// The member hands over one write at a time, which bounds this.
    pub writes: mpsc::UnboundedSender<Vec<u8>>,
    _alive: oneshot::Sender<()>,
}

#[derive(Clone)]
pub struct Sockets {
    pub terms: watch::Receiver<Terms>,
    pub news: mpsc::Sender<News>,
}

impl Terms {
    fn dial_addresses(&self) -> Vec<String> {
        if self.is_linked { self.revision.tree.dial_addresses(&self.revision.node.name) } else { Vec::new() }
    }
}

impl Sockets {
    /// When it is aborted, its connections end too.
    pub async fn listen(self, listener: TcpListener) {
        let (strangers, mut connections) = (Arc::new(Semaphore::new(MAX_STRANGERS)), JoinSet::new());
        loop {
            let Ok((socket, from)) = listener.accept().await else {
                // Such as for want of file handles, which would make this loop spin.
                sleep(FIRST_PAUSE).await;
                continue;
            };
            while connections.try_join_next().is_some() {}
            let Ok(place) = strangers.clone().try_acquire_owned() else { continue };
            let this = self.clone();
            connections.spawn(async move {
                match this.shake_hands(socket, false).await {
                    Ok((stream, key)) => {
                        let _place = (!this.knows(&key)).then_some(place);
                        this.converse(stream, key, from, false, std::future::pending()).await;
                    }
                    Err(cause) => tracing::debug!("No link with {from}. {cause}"),
                }
            });
        }
    }

    /// Whether it is the key of a node of the plant, and so no stranger's.
    pub fn knows(&self, key: &PublicKey) -> bool {
        self.terms.borrow().revision.tree.nodes().any(|(_, node)| node.keys.contains(key))
    }

    /// For a connection that a pair's own port has taken.
    pub async fn welcome(&self, stream: LinkStream, key: PublicKey, from: SocketAddr) {
        let mut terms = self.terms.clone();
        if terms.borrow().is_linked {
            let unlinked = async move { drop(terms.wait_for(|terms| !terms.is_linked).await) };
            self.converse(stream, key, from, false, unlinked).await;
        }
    }

    /// A pair's hosts are tried in turn.
    pub async fn dial(mut self) {
        let (mut pause, mut turn) = (FIRST_PAUSE, 0_usize);
        while let Ok(addresses) = self
            .terms
            .wait_for(|terms| !terms.dial_addresses().is_empty())
            .await
            .map(|terms| terms.dial_addresses())
        {
            let address = addresses[turn % addresses.len()].clone();
            turn = turn.wrapping_add(1);
            let began = Instant::now();
            match self.connect(&address).await {
                Ok((stream, key, to)) => {
                    let mut terms = self.terms.clone();
                    let moved = async move {
                        drop(terms.wait_for(|terms| !terms.dial_addresses().contains(&address)).await)
                    };
                    self.converse(stream, key, to, true, moved).await;
                }
                Err(cause) => self.tell(Input::DialFailed(cause)).await,
            }
            pause = if began.elapsed() > STEADY { FIRST_PAUSE } else { LONGEST_PAUSE.min(pause * 2) };
            sleep(pause / addresses.len() as u32).await;
        }
    }

    async fn connect(&self, address: &str) -> Result<(LinkStream, PublicKey, SocketAddr), String> {
        let (host, port) = split_server(address, 0).ok_or_else(|| format!("{address} cannot be dialled."))?;
        let late = |_| format!("{address} did not answer within {}.", show_duration(DIAL_PATIENCE));
        let dialled = timeout(DIAL_PATIENCE, transport::dial(host, port)).await.map_err(late)?;
        let (to, socket) = dialled
            .and_then(|socket| Ok((socket.peer_addr()?, socket)))
            .map_err(|error| format!("{address} cannot be reached: {error}."))?;
        self.shake_hands(socket, true).await.map(|(stream, key)| (stream, key, to))
    }

    async fn shake_hands(
        &self,
        socket: TcpStream,
        is_dialled: bool,
    ) -> Result<(LinkStream, PublicKey), String> {
        let identity = self.terms.borrow().identity.clone();
        match timeout(HANDSHAKE_PATIENCE, identity.shake_hands(socket, is_dialled)).await {
            Ok(shaken) => shaken.map_err(|error| format!("The TLS handshake failed: {error}.")),
            Err(_) => Err(format!("The TLS handshake took over {}.", show_duration(HANDSHAKE_PATIENCE))),
        }
    }

    async fn converse(
        &self,
        stream: LinkStream,
        key: PublicKey,
        address: SocketAddr,
        is_dialled: bool,
        moved: impl Future<Output = ()>,
    ) {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let link = LinkId(COUNT.fetch_add(1, Ordering::Relaxed));
        let ((writes, mut waiting), (alive, closed)) =
            (mpsc::unbounded_channel::<Vec<u8>>(), oneshot::channel());
        let _ = self.news.send(News::Writer(link, Writer { writes, _alive: alive })).await;
        self.tell(Input::Opened { link, key, address: address.to_string(), is_dialled }).await;
        let (mut reader, mut writer) = tokio::io::split(stream);
        let reading = async {
            let mut buffer = vec![0; READ_BYTES];
            while let count @ 1.. = reader.read(&mut buffer).await? {
                self.tell(Input::Received(link, buffer[..count].to_vec())).await;
            }
            Ok(())
        };
        let writing = async {
            while let Some(write) = waiting.recv().await {
                writer.write_all(&write).await?;
                writer.flush().await?;
                self.tell(Input::Drained(link)).await;
            }
            writer.shutdown().await?;
            std::future::pending::<std::io::Result<()>>().await
        };
        let ended = async {
            tokio::select! { ended = reading => ended, ended = writing => ended }
        };
        let cause = tokio::select! {
            ended = ended => match ended {
                Err(error) if error.kind() != std::io::ErrorKind::UnexpectedEof => format!("The connection failed: {error}."),
                _ => "The other end closed the connection.".into(),
            },
            () = moved => match self.terms.borrow().is_linked {
                true => "The plant file now gives another address to dial.".into(),
                false => Fence::CLOSED.into(),
            },
            () = async { drop(closed.await); sleep(LINGER).await } => return,
        };
        self.tell(Input::Closed(link, cause)).await;
    }

    async fn tell(&self, input: Input) {
        // It fails only while the host stops.
        let _ = self.news.send(News::Input(input)).await;
    }
}
