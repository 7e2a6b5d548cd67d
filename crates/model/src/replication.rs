//! A node that is several replicas of one engine, with gateways that believe only what enough of them sign.

use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use crate::words::words;
use crate::{Host, Linking, Name, Node, OpcUaServer, Plant, PublicKey, Role, Timestamp, Web};

#[derive(Debug, Clone, PartialEq)]
pub struct Replication {
    /// Both are in the order of their names. A replica has exactly one key.
    pub replicas: Vec<Host>,
    pub gateways: Vec<Gateway>,
    /// How long a replica may take to have its block agreed.
    pub patience: Duration,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Gateway {
    pub name: Name,
    pub web: Option<Web>,
    pub opcua: Option<OpcUaServer>,
    /// Where it would listen for the node's children.
    pub link: Option<SocketAddr>,
    pub keys: Vec<PublicKey>,
    /// Sorted. `Gateway::THE_REST` stands for those that no other names.
    pub devices: Vec<String>,
    /// The most that its users may do.
    pub grant: Role,
}

impl Gateway {
    pub const THE_REST: &str = "*";

    pub fn has_users(&self) -> bool {
        self.web.is_some() || self.opcua.is_some()
    }

    fn names(&self, device: &str) -> bool {
        self.devices.binary_search_by(|named| named.as_str().cmp(device)).is_ok()
    }
}

impl Replication {
    pub const REPLICAS: RangeInclusive<usize> = 4..=16;
    pub const GATEWAYS: RangeInclusive<usize> = 1..=32;
    pub const PATIENCES: RangeInclusive<Duration> = Duration::from_millis(200)..=Duration::from_secs(5);
    pub const DEFAULT_PATIENCE: Duration = Duration::from_millis(400);

    /// f: how many replicas may do anything at all.
    pub fn tolerated(&self) -> usize {
        (self.replicas.len() - 1) / 3
    }

    /// So many include an honest one.
    pub fn vouching(&self) -> usize {
        self.tolerated() + 1
    }

    pub fn quorum(&self) -> usize {
        self.replicas.len() - self.tolerated()
    }

    /// How far a block's time may be from a replica's clock.
    pub fn tolerance(&self) -> Duration {
        self.patience + Duration::from_millis(100)
    }

    /// After this, a gateway, a replica or the quorum counts as lost.
    pub fn silence(&self) -> Duration {
        Duration::from_secs(1) + self.patience * 5
    }

    pub fn replica(&self, name: &str) -> Option<&Host> {
        self.replicas.iter().find(|replica| replica.name.as_str() == name)
    }

    pub fn gateway(&self, name: &str) -> Option<&Gateway> {
        self.gateways.iter().find(|gateway| gateway.name.as_str() == name)
    }

    /// Of a replica or a gateway.
    pub fn keys_of(&self, host: &str) -> &[PublicKey] {
        let of_gateway = || self.gateway(host).map(|gateway| &gateway.keys[..]);
        self.replica(host).map(|replica| &replica.keys[..]).or_else(of_gateway).unwrap_or_default()
    }

    pub fn host_names(&self) -> impl Iterator<Item = &Name> {
        let gateways = self.gateways.iter().map(|gateway| &gateway.name);
        self.replicas.iter().map(|replica| &replica.name).chain(gateways)
    }

    /// Where no gateway names any device, the first without users has all, or else the first.
    pub fn gateway_of(&self, device: &str) -> Option<&Gateway> {
        let find = |name| self.gateways.iter().find(|gateway| gateway.names(name));
        if self.gateways.iter().all(|gateway| gateway.devices.is_empty()) {
            return self.gateways.iter().min_by_key(|gateway| gateway.has_users());
        }
        find(device).or_else(|| find(Gateway::THE_REST))
    }

    /// The gateway that the node's children dial: the first with a `link`, and with users if any such has them.
    pub fn head(&self) -> Option<&Gateway> {
        let linked = self.gateways.iter().filter(|gateway| gateway.link.is_some());
        linked.min_by_key(|gateway| !gateway.has_users())
    }
}

impl Plant {
    /// Leaves out what is another gateway's work, so that nothing is sent or stored twice.
    pub fn narrow_to_gateway(&mut self, node: &Node, name: &Name) {
        let Some(hosts) = node.replication() else { return };
        let first = hosts.gateways.iter().min_by_key(|gateway| !gateway.has_users());
        if first.is_some_and(|first| first.name != *name) {
            (self.reports, self.forwards) = Default::default();
            // Each gateway with users notifies, since a message too many is better than none.
            if !hosts.gateway(name.as_str()).is_some_and(Gateway::has_users) {
                self.notifications = Default::default();
            }
        }
        if hosts.head().is_some_and(|head| head.name != *name) {
            self.nodes.retain(|other| other.name == node.name);
        }
        self.forbids_browser_edits = true;
    }
}

impl Node {
    pub fn replication(&self) -> Option<&Arc<Replication>> {
        self.linking.replication.as_ref()
    }

    /// The node with the ports and keys of one of its gateways.
    pub fn on_gateway(&self, gateway: &Gateway) -> Self {
        let is_head = self.replication().and_then(|hosts| hosts.head()) == Some(gateway);
        let (link, keys) = (self.linking.link.filter(|_| is_head), gateway.keys.clone());
        let linking = Arc::new(Linking { link, keys, ..Linking::clone(&self.linking) });
        Self { name: self.name.clone(), web: gateway.web.clone(), opcua: gateway.opcua.clone(), linking }
    }
}

words! {
    Agreement {
        /// Its outputs come in time, and match the others'.
        Agrees = "agrees",
        /// It is heard, but its outputs are late, or it does not take its turn to lead.
        Behind = "behind",
        Silent = "silent",
        /// It has lately signed other outputs, or broken a rule.
        Disagrees = "disagrees",
    }
}

/// A bft node as one of its gateways sees it.
#[derive(Debug, Clone, PartialEq)]
pub struct ReplicationStatus {
    pub hosts: Arc<Replication>,
    pub has_quorum: bool,
    /// Of the last block whose outputs enough replicas have signed.
    pub height: u64,
    /// From an input to its signed outputs, smoothed.
    pub round_trip: Option<Duration>,
    pub replicas: Vec<ReplicaStatus>,
    /// Whether each gateway's inputs are being ordered.
    pub gateways: Vec<bool>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct ReplicaStatus {
    pub agreement: Agreement,
    /// A sentence while something is wrong.
    pub trouble: Option<String>,
    pub heard: Option<Timestamp>,
    /// Of its last outputs.
    pub height: u64,
    /// How long after the agreed outputs its own come.
    pub lag: Option<Duration>,
    /// The rest is what it says of itself.
    pub checkpoint: Option<u64>,
    /// The hash of its own plant file.
    pub loaded: String,
    pub version: String,
    /// How many milliseconds its clock is ahead of the replicas' median.
    pub clock_offset: Option<i64>,
}
