//! A node that is two hosts, of which only the holder of the lease writes.

use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use crate::words::words;
use crate::{Name, Node, OpcUaServer, PublicKey, Web, WebSecurity};

words! {
    Side {
        Primary = "primary",
        Backup = "backup",
    }
}

impl Side {
    pub fn other(self) -> Self {
        if self == Self::Primary { Self::Backup } else { Self::Primary }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Pairing {
    /// The primary, then the backup.
    pub hosts: [Host; 2],
    pub arbiter: Arbiter,
    /// How long a vote binds its voter.
    pub takeover: Duration,
    /// Hosts and ports on the clients' network.
    pub beacons: Vec<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Host {
    pub name: Name,
    pub web: Option<Web>,
    pub opcua: Option<OpcUaServer>,
    pub link: SocketAddr,
    /// The name or address by which others reach it; empty for that of `link`.
    pub address: String,
    /// The origin by which browsers reach it; empty for one made from `web`.
    pub url: String,
    pub keys: Vec<PublicKey>,
}

/// Who has the third vote.
#[derive(Debug, Clone, PartialEq)]
pub enum Arbiter {
    None,
    Witness(Box<Host>),
    /// `Pairing::REGISTERS` holding registers from `first` on.
    Registers {
        device: Name,
        first: u16,
    },
}

impl Pairing {
    pub const REGISTERS: u16 = 16;
    pub const TAKEOVERS: RangeInclusive<Duration> = Duration::from_millis(300)..=Duration::from_secs(60);

    pub fn host(&self, side: Side) -> &Host {
        &self.hosts[side as usize]
    }

    pub fn side_of(&self, host: &str) -> Option<Side> {
        Side::ALL.iter().copied().find(|side| self.host(*side).name.as_str() == host)
    }

    pub fn witness(&self) -> Option<&Host> {
        if let Arbiter::Witness(host) = &self.arbiter { Some(host) } else { None }
    }

    /// With the witness.
    pub fn all_hosts(&self) -> impl Iterator<Item = &Host> {
        self.hosts.iter().chain(self.witness())
    }
}

impl Host {
    pub fn dial_address(&self) -> String {
        format!("{}:{}", self.reached_at(self.link), self.link.port())
    }

    /// Empty without `web`.
    pub fn origin(&self) -> String {
        let Some(web) = self.web.as_ref().filter(|_| self.url.is_empty()) else { return self.url.clone() };
        let (scheme, usual) = if web.security == WebSecurity::Plain { ("http", 80) } else { ("https", 443) };
        let port = Some(web.address.port()).filter(|port| *port != usual).map(|port| format!(":{port}"));
        format!("{scheme}://{}{}", self.reached_at(web.address), port.unwrap_or_default())
    }

    /// The host's part of a URL for what listens on `socket`.
    pub fn reached_at(&self, socket: SocketAddr) -> String {
        match if socket.ip().is_unspecified() { self.link.ip() } else { socket.ip() } {
            _ if !self.address.is_empty() => self.address.clone(),
            ip if ip.is_ipv6() => format!("[{ip}]"),
            ip => ip.to_string(),
        }
    }
}

impl Node {
    pub fn pairing(&self) -> Option<&Arc<Pairing>> {
        self.linking.pairing.as_ref()
    }

    /// The node with the ports of one of its hosts.
    pub fn on_host(&self, host: &Host) -> Self {
        Self { web: host.web.clone(), opcua: host.opcua.clone(), ..self.clone() }
    }
}

/// Says whether the host may change the plant at this very moment. A single host always may.
#[derive(Clone, Default)]
pub struct Fence(Option<Arc<dyn Fn() -> bool + Send + Sync>>);

impl Fence {
    pub const CLOSED: &str = "This host does not hold the pair's lease.";

    pub fn new(is_open: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(is_open)))
    }

    pub fn is_open(&self) -> bool {
        self.0.as_ref().is_none_or(|is_open| is_open())
    }
}

words! {
    HostState {
        Active = "active",
        Standby = "standby",
        /// It has no lease, and no active host to follow.
        Waiting = "waiting",
        Unreachable = "unreachable",
    }
}

words! {
    LeaseState {
        Held = "held",
        /// By an admin's leave, or for want of a third vote.
        Alone = "alone",
        None = "none",
    }
}

words! {
    CopyState {
        /// The standby has every command, and would take over.
        Current = "current",
        Behind = "behind",
        Filling = "filling",
        None = "none",
    }
}

/// A pair as one of its hosts sees it.
#[derive(Debug, Clone, PartialEq)]
pub struct PairStatus {
    pub node: Name,
    pub pairing: Arc<Pairing>,
    pub here: Side,
    /// The primary, then the backup.
    pub hosts: [HostStatus; 2],
    pub epoch: u32,
    pub lease: LeaseState,
    pub arbiter_trouble: Option<String>,
    pub copy: CopyStatus,
    pub switchover_obstacle: Option<String>,
    /// What an admin would risk, if this host may be promoted.
    pub promotion_warning: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct HostStatus {
    pub state: HostState,
    /// Empty if it is not known, like the next.
    pub version: String,
    pub opcua_uri: String,
    pub trouble: Option<String>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct CopyStatus {
    pub state: CopyState,
    pub lag: Option<Duration>,
    pub done_bytes: u64,
    pub total_bytes: u64,
}

impl PairStatus {
    pub fn state(&self) -> HostState {
        self.hosts[self.here as usize].state
    }

    pub fn host(&self) -> &Host {
        self.pairing.host(self.here)
    }

    pub fn peer(&self) -> &Host {
        self.pairing.host(self.here.other())
    }
}

/// The seam through which the servers reach the pair. No call waits for the other host.
pub trait Pair: Send + Sync {
    fn status(&self) -> PairStatus;
    /// Lets this host act alone. May block. The error is a sentence.
    fn promote(&self, user: &Name, comment: &str) -> Result<(), String>;
}
