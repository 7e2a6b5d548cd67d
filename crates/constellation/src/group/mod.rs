//! A process's place in a group: what it offers, what others offer, and who is alive.

mod multicast;
mod pulse;

use std::collections::{BTreeMap, HashMap};
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::{Arc, Weak};

use parking_lot::{Mutex, RwLock};
use tokio::task::{AbortHandle, JoinSet};

use crate::wire::chirp::{Beacon, Kind, Service};
use crate::{HostId, Name, Role, State};
use multicast::Multicast;

/// The most hosts that are kept track of. Beyond that, newcomers take the places of the dead or are not heard.
pub const MOST_HOSTS: usize = 1000;

/// A satellite, as its heartbeats show it.
#[derive(Clone, Debug, PartialEq)]
pub struct Peer {
    pub name: Name,
    pub state: State,
    pub role: Role,
    pub status: String,
}

#[derive(Clone, Debug)]
pub enum Event {
    /// A service is new, or has moved because its host has started again.
    Offered { host: HostId, service: Service, address: SocketAddr },
    /// A host has withdrawn a service in good order. With its heartbeat, the peer that it was has left.
    Departed { host: HostId, service: Service, peer: Option<Peer> },
    /// A peer's state, role or status is new. Silence makes it `Dead`.
    Changed { peer: Peer, before: Option<Peer> },
}

#[derive(Default)]
struct Host {
    services: HashMap<Service, SocketAddr>,
    peer: Option<Peer>,
    pulse: Option<Task>,
}

/// Ends when it is dropped.
pub(crate) struct Task(AbortHandle);

impl Task {
    pub fn spawn(work: impl Future<Output = ()> + Send + 'static) -> Self {
        Self(tokio::spawn(work).abort_handle())
    }
}

impl Drop for Task {
    fn drop(&mut self) {
        self.0.abort();
    }
}

type Listener = dyn Fn(&Event) + Send + Sync;

/// Events are handed on for as long as this is kept.
pub struct Listening(#[expect(dead_code, reason = "the group holds it weakly")] Arc<Listener>);

struct Shared {
    id: HostId,
    /// The host that requests are sent as. No satellite has this name, so that none takes them for its own.
    asker: HostId,
    interface: Ipv4Addr,
    multicast: Multicast,
    offers: Mutex<HashMap<(HostId, Service), u16>>,
    hosts: Mutex<BTreeMap<HostId, Host>>,
    listeners: RwLock<Vec<Weak<Listener>>>,
}

/// The satellites and the controller in one process can share one.
#[derive(Clone)]
pub struct Group {
    shared: Arc<Shared>,
    _tasks: Arc<JoinSet<()>>,
}

impl Group {
    /// Joins on the network that has the address `interface`, and begins to follow everyone's heartbeat.
    pub async fn join(name: &str, interface: Ipv4Addr) -> io::Result<Self> {
        let multicast = Multicast::open(interface).map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("cannot join on {interface}: {error}. Is it this machine's address?"),
            )
        })?;
        let shared = Arc::new(Shared {
            id: HostId::of(name),
            asker: HostId::of("a member that asks"),
            interface,
            multicast,
            offers: Mutex::default(),
            hosts: Mutex::default(),
            listeners: RwLock::default(),
        });
        let mut tasks = JoinSet::new();
        tasks.spawn(multicast::receive(shared.clone()));
        tasks.spawn(multicast::answer(shared.clone()));
        let group = Self { shared, _tasks: Arc::new(tasks) };
        group.seek(Service::Heartbeat);
        Ok(group)
    }

    pub fn interface(&self) -> Ipv4Addr {
        self.shared.interface
    }

    /// Asks who offers a service: now, and from time to time.
    pub fn seek(&self, service: Service) {
        self.shared.multicast.seek(service);
    }

    /// `listener` is called on the network's tasks, and must not wait.
    pub fn listen(&self, listener: impl Fn(&Event) + Send + Sync + 'static) -> Listening {
        let listener: Arc<Listener> = Arc::new(listener);
        let mut listeners = self.shared.listeners.write();
        listeners.retain(|known| known.strong_count() > 0);
        listeners.push(Arc::downgrade(&listener));
        Listening(listener)
    }

    pub fn offering(&self, service: Service) -> Vec<(HostId, SocketAddr)> {
        let hosts = self.shared.hosts.lock();
        hosts.iter().filter_map(|(id, host)| Some((*id, *host.services.get(&service)?))).collect()
    }

    pub fn address(&self, host: HostId, service: Service) -> Option<SocketAddr> {
        self.shared.hosts.lock().get(&host)?.services.get(&service).copied()
    }

    /// Takes what a peer has answered to a controller, unless its heartbeat has told of more since it was `known`.
    pub fn correct(&self, known: Option<Peer>, peer: Peer) {
        self.shared.revise(peer.name.id(), |now| (now == known.as_ref()).then_some(peer));
    }

    pub fn peer(&self, host: HostId) -> Option<Peer> {
        self.shared.hosts.lock().get(&host)?.peer.clone()
    }

    pub(crate) fn offer(&self, host: HostId, service: Service, port: u16) -> Offer {
        self.shared.offers.lock().insert((host, service), port);
        self.shared.send(Kind::Offer, host, service, port);
        Offer { group: self.clone(), host, service, port }
    }
}

/// Withdrawn when it is dropped.
pub(crate) struct Offer {
    group: Group,
    host: HostId,
    service: Service,
    port: u16,
}

impl Offer {
    /// Stops offering without a word, so that the others find it dead unless it comes back.
    pub fn abandon(&self) {
        self.group.shared.offers.lock().remove(&(self.host, self.service));
    }
}

impl Drop for Offer {
    fn drop(&mut self) {
        if self.group.shared.offers.lock().remove(&(self.host, self.service)).is_some() {
            self.group.shared.send(Kind::Depart, self.host, self.service, self.port);
        }
    }
}

impl Shared {
    fn send(&self, kind: Kind, host: HostId, service: Service, port: u16) {
        self.multicast.send(&Beacon { kind, group: self.id, host, service, port });
    }

    fn tell(&self, event: &Event) {
        let listeners: Vec<_> = self.listeners.read().iter().filter_map(Weak::upgrade).collect();
        listeners.iter().for_each(|listener| listener(event));
    }

    fn offered(self: &Arc<Self>, id: HostId, service: Service, address: SocketAddr) {
        let mut hosts = self.hosts.lock();
        let is_dead = |host: &Host| host.peer.as_ref().is_some_and(|peer| peer.state == State::Dead);
        if hosts.len() >= MOST_HOSTS && !hosts.contains_key(&id) {
            hosts.retain(|_, host| host.peer.is_some() && !is_dead(host));
            if hosts.len() >= MOST_HOSTS {
                return;
            }
        }
        let host = hosts.entry(id).or_default();
        // A host on several networks makes each offer on all of them.
        let known = host.services.get(&service);
        if known.is_some_and(|known| *known == address || known.port() == address.port() && !is_dead(host)) {
            return;
        }
        host.services.insert(service, address);
        if service == Service::Heartbeat {
            host.pulse = Some(Task::spawn(pulse::follow(Arc::downgrade(self), id, address)));
        }
        drop(hosts);
        self.tell(&Event::Offered { host: id, service, address });
    }

    fn departed(&self, id: HostId, service: Service, port: u16) {
        let mut hosts = self.hosts.lock();
        let Some(host) = hosts.get_mut(&id) else { return };
        if host.services.get(&service).is_none_or(|known| known.port() != port) {
            return;
        }
        host.services.remove(&service);
        let peer = host.pulse.take_if(|_| service == Service::Heartbeat).and_then(|_| host.peer.take());
        if host.services.is_empty() {
            hosts.remove(&id);
        }
        drop(hosts);
        self.tell(&Event::Departed { host: id, service, peer });
    }

    /// Changes what is known of a peer, and tells of it if that is news.
    fn revise(&self, id: HostId, change: impl FnOnce(Option<&Peer>) -> Option<Peer>) {
        let mut hosts = self.hosts.lock();
        let Some(host) = hosts.get_mut(&id).filter(|host| host.pulse.is_some()) else { return };
        let Some(peer) = change(host.peer.as_ref()).filter(|peer| Some(peer) != host.peer.as_ref()) else {
            return;
        };
        let before = host.peer.replace(peer.clone());
        drop(hosts);
        self.tell(&Event::Changed { peer, before });
    }
}
