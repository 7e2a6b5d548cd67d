//! Commonware's network, on the replica's own links. A message's first byte is its channel.

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::time::SystemTime;

use bytes::Bytes;
use commonware_actor::{Feedback, Unreliable};
use commonware_cryptography::ed25519::PublicKey;
use commonware_p2p::{BlockedSubscription, Blocker, CheckedSender, LimitedSender, Receiver, Recipients};
use commonware_runtime::{IoBuf, IoBufs};
use commonware_utils::channel::ring;
use commonware_utils::ordered::Set;
use parking_lot::Mutex;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};

use super::Request;

pub const CERTIFICATES: u8 = 1;
/// Of one replica's messages. Each has its own room, so a flood from one crowds out no other.
const MAX_WAITING: NonZeroUsize = NonZeroUsize::new(512).expect("it is not 0");
const MAX_BYTES: usize = 16 << 10;

type Heard = (PublicKey, Bytes, OwnedSemaphorePermit);

/// The replicas of one epoch, and the way to the one that this is.
#[derive(Clone)]
pub struct Seats {
    keys: Arc<[PublicKey]>,
    own: PublicKey,
    requests: mpsc::UnboundedSender<Request>,
    /// Nobody is ever shut out, but the engine minds if these end.
    watchers: Arc<Mutex<Vec<ring::Sender<Set<PublicKey>>>>>,
}

pub struct Inlets {
    rooms: Vec<(PublicKey, Arc<Semaphore>)>,
    channels: Vec<mpsc::UnboundedSender<Heard>>,
}

#[derive(Clone)]
pub struct Outlet(Seats, u8);

pub struct Addressed<'a>(&'a Outlet, Vec<usize>);

#[derive(Debug)]
pub struct Inlet(mpsc::UnboundedReceiver<Heard>);

impl Seats {
    pub fn new(keys: Vec<PublicKey>, own: PublicKey, requests: mpsc::UnboundedSender<Request>) -> Self {
        Self { keys: keys.into(), own, requests, watchers: Arc::default() }
    }

    pub fn ask(&self, request: Request) {
        let _ = self.requests.send(request);
    }

    pub fn position(&self, key: &PublicKey) -> Option<usize> {
        self.keys.iter().position(|other| other == key)
    }

    /// For votes, certificates, and fetching certificates.
    pub fn channels(&self) -> (Inlets, [(Outlet, Inlet); 3]) {
        let rooms = self.keys.iter().map(|key| (key.clone(), Arc::new(Semaphore::new(MAX_WAITING.get()))));
        let mut inlets = Inlets { rooms: rooms.collect(), channels: Vec::new() };
        let channels = [0, CERTIFICATES, 2].map(|channel| {
            let (sender, receiver) = mpsc::unbounded_channel();
            inlets.channels.push(sender);
            (Outlet(self.clone(), channel), Inlet(receiver))
        });
        (inlets, channels)
    }
}

impl Inlets {
    pub fn pass_on(&self, from: usize, message: Bytes) {
        let channel = message.first().and_then(|channel| self.channels.get(usize::from(*channel)));
        if let Some((channel, (key, room))) =
            channel.zip(self.rooms.get(from)).filter(|_| message.len() <= MAX_BYTES)
            && let Ok(taken) = room.clone().try_acquire_owned()
        {
            let _ = channel.send((key.clone(), message.slice(1..), taken));
        }
    }
}

impl LimitedSender for Outlet {
    type PublicKey = PublicKey;
    type Checked<'a> = Addressed<'a>;

    fn check(&mut self, recipients: Recipients<PublicKey>) -> Result<Addressed<'_>, SystemTime> {
        let is_meant = |key: &PublicKey| match &recipients {
            Recipients::All => true,
            Recipients::Some(keys) => keys.contains(key),
            Recipients::One(one) => one == key,
        };
        let Seats { keys, own, .. } = &self.0;
        let positions = (0..keys.len()).filter(|at| keys[*at] != *own && is_meant(&keys[*at])).collect();
        Ok(Addressed(self, positions))
    }
}

impl CheckedSender for Addressed<'_> {
    type PublicKey = PublicKey;

    fn recipients(&self) -> Vec<PublicKey> {
        self.1.iter().map(|at| self.0.0.keys[*at].clone()).collect()
    }

    fn send(self, message: impl Into<IoBufs> + Send, _: bool) -> Unreliable<Feedback> {
        let Self(Outlet(seats, channel), positions) = self;
        let mut bytes = vec![*channel];
        message.into().for_each_chunk(|chunk| bytes.extend_from_slice(chunk));
        seats.ask(Request::Send(positions, bytes.into()));
        Unreliable::new(Feedback::Ok)
    }
}

impl Receiver for Inlet {
    type Error = std::io::Error;
    type PublicKey = PublicKey;

    async fn recv(&mut self) -> Result<(PublicKey, IoBuf), Self::Error> {
        let (key, message, _room) = self.0.recv().await.ok_or(std::io::ErrorKind::BrokenPipe)?;
        Ok((key, message.into()))
    }

    fn capacity(&self) -> NonZeroUsize {
        MAX_WAITING
    }
}

impl Blocker for Seats {
    type PublicKey = PublicKey;

    fn block(&mut self, key: PublicKey) -> Feedback {
        self.position(&key).into_iter().for_each(|position| self.ask(Request::Fault(position)));
        Feedback::Ok
    }

    fn blocked(&mut self) -> BlockedSubscription<PublicKey> {
        let (sender, receiver) = ring::channel(NonZeroUsize::MIN);
        sender.send_lossy(Set::default());
        self.watchers.lock().push(sender);
        receiver
    }
}
