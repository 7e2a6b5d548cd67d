//! The connections among a bft node's hosts. Gateways dial every replica, and a replica those with later names.

mod connection;

use std::collections::{BTreeMap, BTreeSet};
use std::io;
use std::sync::Arc;
use std::time::Duration;

use model::{Name, Replication, split_server};
use parking_lot::Mutex;
use tokio::net::TcpListener;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, watch};
use tokio::task::{AbortHandle, JoinSet};
use tokio::time::{sleep, timeout};
use transport::link::{Identity, LinkStream};

use crate::batch::Batch;
use crate::key::Key;
use crate::wire::{Message, encode};
use connection::Writer;

/// Of a checkpoint, a plant's files, and the outputs of one block.
pub const MAX_MESSAGE_BYTES: usize = 128 << 20;
/// Connections whose other end has not shown a key of the node.
const MAX_STRANGERS: usize = 64;
const HANDSHAKE_PATIENCE: Duration = Duration::from_secs(3);
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_PAUSE: Duration = Duration::from_millis(400);

/// The seam through which a host speaks. No call blocks, and what is sent without a connection is lost.
pub trait Post: Send + Sync {
    fn send(&self, to: &Name, message: &Message);
    /// Whether so much waits for `to` that it should be given no more than it needs.
    fn is_congested(&self, to: &Name) -> bool;
    fn configure(&self, hosts: Arc<Replication>);
}

pub struct Event {
    pub from: Name,
    pub happening: Happening,
    /// A connection is not read while too many of its events wait, which bounds the queue.
    pub room: Option<OwnedSemaphorePermit>,
}

#[derive(Clone)]
pub enum Happening {
    Up,
    /// With a sentence. It is also told when dialling fails.
    Down(String),
    Said(Message),
}

pub type Events = mpsc::UnboundedReceiver<Event>;

/// Dropping it ends all connections.
pub struct Links {
    shared: Arc<Shared>,
    tasks: AbortHandle,
}

struct Shared {
    name: Name,
    identity: Mutex<Identity>,
    hosts: watch::Sender<Arc<Replication>>,
    writers: Mutex<BTreeMap<Name, Writer>>,
    events: mpsc::UnboundedSender<Event>,
}

impl Links {
    /// It runs on the runtime that it is called in. Only a replica listens.
    pub fn start(
        name: Name,
        key: &Key,
        hosts: Arc<Replication>,
        listener: Option<std::net::TcpListener>,
    ) -> io::Result<(Self, Events)> {
        let listener = listener
            .map(|listener| listener.set_nonblocking(true).and_then(|()| TcpListener::from_std(listener)));
        let ((events, received), identity) =
            (mpsc::unbounded_channel(), Mutex::new(Identity::new(key.pkcs8.clone())?));
        let shared = Arc::new(Shared {
            name,
            identity,
            hosts: watch::Sender::new(hosts),
            writers: Mutex::default(),
            events,
        });
        let tasks = tokio::spawn(shared.clone().keep_up(listener.transpose()?)).abort_handle();
        Ok((Self { shared, tasks }, received))
    }

    /// For the connections to come.
    pub fn use_key(&self, key: &Key) -> io::Result<()> {
        *self.shared.identity.lock() = Identity::new(key.pkcs8.clone())?;
        Ok(())
    }
}

impl Drop for Links {
    fn drop(&mut self) {
        self.tasks.abort();
    }
}

impl Post for Links {
    fn send(&self, to: &Name, message: &Message) {
        if !self.shared.writers.lock().contains_key(to) {
            return;
        }
        let bytes = encode(message);
        if bytes.len() > MAX_MESSAGE_BYTES {
            return tracing::error!(
                "A message for {to} is over {} MiB, and was not sent.",
                MAX_MESSAGE_BYTES >> 20
            );
        }
        let mut writers = self.shared.writers.lock();
        if writers.get(to).is_some_and(|writer| !writer.queue(bytes)) {
            writers.remove(to);
        }
    }

    fn is_congested(&self, to: &Name) -> bool {
        self.shared.writers.lock().get(to).is_none_or(Writer::is_congested)
    }

    fn configure(&self, hosts: Arc<Replication>) {
        self.shared.hosts.send_replace(hosts);
    }
}

impl Shared {
    async fn keep_up(self: Arc<Self>, listener: Option<TcpListener>) {
        let (mut tasks, mut dialled, mut hosts) = (JoinSet::new(), BTreeSet::new(), self.hosts.subscribe());
        let is_replica = listener.is_some();
        tasks.extend(listener.map(|listener| self.clone().listen(listener)));
        loop {
            for replica in &hosts.borrow_and_update().replicas {
                if (!is_replica || replica.name > self.name) && dialled.insert(replica.name.clone()) {
                    tasks.spawn(self.clone().dial(replica.name.clone()));
                }
            }
            let _ = hosts.changed().await;
        }
    }

    async fn listen(self: Arc<Self>, listener: TcpListener) {
        let (strangers, mut connections) = (Arc::new(Semaphore::new(MAX_STRANGERS)), JoinSet::new());
        loop {
            let Ok((socket, from)) = listener.accept().await else {
                // Such as for want of file handles, which would make this loop spin.
                sleep(LONGEST_PAUSE).await;
                continue;
            };
            while connections.try_join_next().is_some() {}
            let Ok(place) = strangers.clone().try_acquire_owned() else { continue };
            let (this, identity) = (self.clone(), self.identity.lock().clone());
            connections.spawn(async move {
                let Ok(Ok((stream, key))) =
                    timeout(HANDSHAKE_PATIENCE, identity.shake_hands(socket, false)).await
                else {
                    return;
                };
                drop(place);
                let hosts = this.hosts.borrow().clone();
                match hosts.host_names().find(|name| hosts.keys_of(name.as_str()).contains(&key)) {
                    Some(name) if *name != this.name => this.converse(name, key, stream).await,
                    _ => tracing::debug!("{from} has the key {key}, which is no other host's of this node."),
                }
            });
        }
    }

    async fn dial(self: Arc<Self>, name: Name) {
        let mut pause = FIRST_PAUSE;
        loop {
            let replica = self.hosts.borrow().replica(name.as_str()).cloned();
            if let Some(replica) = replica {
                let (address, identity) = (replica.dial_address(), self.identity.lock().clone());
                let open = async {
                    let (host, port) = split_server(&address, 0).ok_or(io::ErrorKind::InvalidInput)?;
                    match identity.shake_hands(transport::dial(host, port).await?, true).await? {
                        (stream, key) if replica.keys.contains(&key) => Ok((stream, key)),
                        (_, key) => {
                            Err(io::Error::other(format!("the plant does not give it the key {key}")))
                        }
                    }
                };
                match timeout(HANDSHAKE_PATIENCE, open)
                    .await
                    .unwrap_or(Err(io::Error::other("it does not answer")))
                {
                    Ok((stream, key)) => {
                        let began = std::time::Instant::now();
                        self.converse(&name, key, stream).await;
                        pause = if began.elapsed() > HANDSHAKE_PATIENCE { FIRST_PAUSE } else { pause };
                    }
                    Err(error) => {
                        let cause =
                            format!("It cannot be reached at {address}: {}.", connection::cause(&error));
                        self.tell(&name, Happening::Down(cause), None);
                    }
                }
            }
            sleep(pause).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    /// A later connection of the same host ends this one.
    async fn converse(&self, name: &Name, key: model::PublicKey, mut stream: LinkStream) {
        if let Err(error) =
            timeout(HANDSHAKE_PATIENCE, connection::greet(&mut stream)).await.map_err(Into::into).flatten()
        {
            let cause = format!(
                "It does not take this host: {}. Compare keys and versions.",
                connection::cause(&error)
            );
            return self.tell(name, Happening::Down(cause), None);
        }
        let ((writer, outgoing), mut hosts) = (Writer::new(), self.hosts.subscribe());
        let (is_replica, silence) =
            (hosts.borrow().replica(name.as_str()).is_some(), hosts.borrow().silence());
        let most = if is_replica { MAX_MESSAGE_BYTES } else { Batch::MAX_BYTES + 16 };
        let id = writer.id();
        self.writers.lock().insert(name.clone(), writer);
        self.tell(name, Happening::Up, None);
        let heard = |message, room| self.tell(name, Happening::Said(message), Some(room));
        let error = tokio::select! {
            error = connection::carry(stream, outgoing, most, silence * 2, heard) => error,
            _ = hosts.wait_for(|hosts| !hosts.keys_of(name.as_str()).contains(&key)) => io::Error::other("its key was replaced"),
        };
        let mut writers = self.writers.lock();
        if writers.get(name).is_none_or(|writer| writer.id() == id) {
            writers.remove(name);
            self.tell(
                name,
                Happening::Down(format!("The connection ended: {}.", connection::cause(&error))),
                None,
            );
        }
    }

    fn tell(&self, from: &Name, happening: Happening, room: Option<OwnedSemaphorePermit>) {
        let _ = self.events.send(Event { from: from.clone(), happening, room });
    }
}
