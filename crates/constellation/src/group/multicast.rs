//! The sockets that discovery runs on.

use std::collections::HashSet;
use std::io;
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use socket2::{Domain, Socket, Type};
use tokio::net::UdpSocket;
use tokio::sync::Notify;
use tokio::time::{Instant, sleep, timeout_at};

use super::Shared;
use crate::wire::chirp::{ADDRESS, Beacon, Kind, Service};

/// As the Python package has it.
const HOPS: u32 = 8;
/// Datagrams get lost, so requests are repeated after each of these waits, and after the last one for ever.
const REPEATS: [Duration; 3] = [Duration::from_millis(300), Duration::from_secs(1), Duration::from_secs(30)];
/// So many offers are sent in a row. More would overflow a listener's buffer.
const BURST: usize = 25;
/// However many ask, offers are not repeated sooner.
const REST: Duration = Duration::from_millis(20);

#[derive(Default)]
struct Owed {
    /// What others have asked for.
    offers: HashSet<Service>,
    /// What is sought from others.
    sought: HashSet<Service>,
    sought_anew: bool,
}

pub struct Multicast {
    incoming: UdpSocket,
    outgoing: Socket,
    owed: Mutex<Owed>,
    wake: Notify,
}

impl Multicast {
    pub fn open(interface: Ipv4Addr) -> io::Result<Self> {
        let outgoing = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
        outgoing.bind(&SocketAddr::from((interface, 0)).into())?;
        outgoing.set_multicast_if_v4(&interface)?;
        outgoing.set_multicast_ttl_v4(HOPS)?;
        outgoing.set_nonblocking(true)?;

        let incoming = Socket::new(Domain::IPV4, Type::DGRAM, None)?;
        incoming.set_reuse_address(true)?;
        incoming.set_recv_buffer_size(4 << 20)?;
        // Otherwise Linux hands over what any other program has joined for, on any network.
        #[cfg(target_os = "linux")]
        incoming.set_multicast_all_v4(false)?;
        incoming.bind(&ADDRESS.into())?;
        incoming.join_multicast_v4(ADDRESS.ip(), &interface)?;
        if !interface.is_loopback() {
            // Python satellites on this machine are heard only there.
            incoming.join_multicast_v4(ADDRESS.ip(), &Ipv4Addr::LOCALHOST)?;
        }
        incoming.set_nonblocking(true)?;
        let incoming = UdpSocket::from_std(incoming.into())?;
        Ok(Self { incoming, outgoing, owed: Mutex::default(), wake: Notify::new() })
    }

    pub fn send(&self, beacon: &Beacon) {
        // It is asked for again if it is lost.
        let _ = self.outgoing.send_to(&beacon.encode(), &ADDRESS.into());
    }

    pub fn seek(&self, service: Service) {
        let mut owed = self.owed.lock();
        owed.sought.insert(service);
        owed.sought_anew = true;
        self.wake.notify_one();
    }
}

pub async fn receive(shared: Arc<Shared>) {
    let mut datagram = [0; 64];
    loop {
        let Ok((length, from)) = shared.multicast.incoming.recv_from(&mut datagram).await else {
            sleep(REST).await;
            continue;
        };
        let Some(beacon) =
            Beacon::decode(&datagram[..length]).ok().filter(|beacon| beacon.group == shared.id)
        else {
            continue;
        };
        match beacon.kind {
            Kind::Offer => {
                shared.offered(beacon.host, beacon.service, SocketAddr::new(from.ip(), beacon.port))
            }
            Kind::Depart => shared.departed(beacon.host, beacon.service, beacon.port),
            Kind::Request => {
                shared.multicast.owed.lock().offers.insert(beacon.service);
                shared.multicast.wake.notify_one();
            }
        }
    }
}

/// Sends the requests and offers that are due.
pub async fn answer(shared: Arc<Shared>) {
    let multicast = &shared.multicast;
    let (mut next_request, mut repeat) = (Instant::now(), 0);
    loop {
        let _ = timeout_at(next_request, multicast.wake.notified()).await;
        let asked_for = {
            let mut owed = multicast.owed.lock();
            if std::mem::take(&mut owed.sought_anew) {
                (next_request, repeat) = (Instant::now(), 0);
            }
            if next_request <= Instant::now() {
                owed.sought.iter().for_each(|service| shared.send(Kind::Request, shared.asker, *service, 0));
                next_request = Instant::now() + REPEATS[repeat];
                repeat = (repeat + 1).min(REPEATS.len() - 1);
            }
            std::mem::take(&mut owed.offers)
        };
        let offers: Vec<_> =
            shared.offers.lock().keys().filter(|(_, service)| asked_for.contains(service)).copied().collect();
        for burst in offers.chunks(BURST) {
            for offer @ (host, service) in burst {
                // Under the lock, so that no offer follows its own withdrawal.
                if let Some(port) = shared.offers.lock().get(offer) {
                    shared.send(Kind::Offer, *host, *service, *port);
                }
            }
            sleep(Duration::from_millis(1)).await;
        }
        sleep(REST).await;
    }
}
