//! How the nodes of a plant are joined, and what each may see of the others and do there.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::net::SocketAddr;
use std::str::FromStr;
use std::sync::Arc;

use hex::FromHex;

use crate::{Host, Name, Node, Pairing, Replication, Role};

/// An Ed25519 key, shown and read as hex.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct PublicKey(pub [u8; 32]);

impl fmt::Display for PublicKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&hex::encode(self.0))
    }
}

impl FromStr for PublicKey {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        FromHex::from_hex(text.trim())
            .map(Self)
            .map_err(|_| "a key is the 64 hex digits that `plantward keygen` prints")
    }
}

/// A node's place in the tree.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Linking {
    pub parent: Option<Name>,
    /// Where it listens for its children.
    pub link: Option<SocketAddr>,
    /// Where it reaches its parent's hosts; empty for their `link`.
    pub dial: Vec<String>,
    /// More than one in a pair, and while a key is being replaced.
    pub keys: Vec<PublicKey>,
    /// By a node's name, or `*` for the others. `None` keeps that node from seeing this one.
    pub grants: BTreeMap<String, Option<Role>>,
    /// Beyond its subtree: `NAME`, `NAME/*` for that node and all below it, or `*`. Sorted.
    pub sees: Vec<String>,
    /// Bits a second, in each direction of the link to its parent.
    pub bandwidth: Option<u64>,
    pub pairing: Option<Arc<Pairing>>,
    /// With it, `link` and `keys` are those of the gateway that children dial.
    pub replication: Option<Arc<Replication>>,
}

/// One tree, or several that know nothing of each other.
#[derive(Debug, Default, PartialEq)]
pub struct Tree(BTreeMap<Name, Arc<Linking>>);

impl Tree {
    pub const MAX_DEPTH: usize = 32;

    pub fn of<'n>(nodes: impl IntoIterator<Item = &'n Node>) -> Self {
        Self(nodes.into_iter().map(|node| (node.name.clone(), node.linking.clone())).collect())
    }

    pub fn get(&self, node: &str) -> Option<&Linking> {
        self.0.get(node).map(|linking| &**linking)
    }

    /// In the order of their names.
    pub fn nodes(&self) -> impl Iterator<Item = (&Name, &Linking)> {
        self.0.iter().map(|(name, linking)| (name, &**linking))
    }

    pub fn parent(&self, node: &Name) -> Option<&Name> {
        self.0.get(node)?.parent.as_ref()
    }

    /// The node, and then those above it. In a circle it ends after one more than `MAX_DEPTH`.
    pub fn lineage<'t>(&'t self, node: &'t Name) -> impl Iterator<Item = &'t Name> {
        std::iter::successors(Some(node), |node| self.parent(node)).take(Self::MAX_DEPTH + 1)
    }

    /// Its parent, and then its children.
    pub fn neighbours<'t>(&'t self, node: &'t Name) -> impl Iterator<Item = &'t Name> {
        let children = self.nodes().filter(move |(_, linking)| linking.parent.as_ref() == Some(node));
        self.parent(node).into_iter().chain(children.map(|(name, _)| name))
    }

    pub fn are_joined(&self, a: &Name, b: &Name) -> bool {
        self.lineage(a).last() == self.lineage(b).last()
    }

    /// The neighbour of `from` on the way to `to`.
    pub fn next_hop<'t>(&'t self, from: &Name, to: &'t Name) -> Option<&'t Name> {
        let child = self.lineage(to).find(|node| self.parent(node) == Some(from));
        child.or_else(|| self.parent(from).filter(|_| from != to && self.are_joined(from, to)))
    }

    /// The most that the users of `other` may do at `owner`; `None` if `other` may not even see it.
    pub fn grant(&self, owner: &Name, other: &Name) -> Option<Role> {
        let grants = &self.0.get(owner)?.grants;
        grants.get(other.as_str()).or(grants.get("*")).copied().unwrap_or(Some(Role::Viewer))
    }

    /// Whether `watcher` keeps a copy of what `owner` owns.
    pub fn sees(&self, watcher: &Name, owner: &Name) -> bool {
        let is_below = |top: &str| self.lineage(owner).any(|node| node.as_str() == top);
        let names_it = |entry: &String| match entry.strip_suffix("/*") {
            Some(top) => is_below(top),
            None => entry == "*" || entry == owner.as_str(),
        };
        let asks = || self.0.get(watcher).is_some_and(|linking| linking.sees.iter().any(names_it));
        watcher != owner
            && (is_below(watcher.as_str()) || (asks() && self.are_joined(watcher, owner)))
            && self.grant(owner, watcher).is_some()
    }

    pub fn seen_by(&self, watcher: &Name) -> BTreeSet<&Name> {
        self.0.keys().filter(|owner| self.sees(watcher, owner)).collect()
    }

    /// Where `node` dials its parent: one address for each host that may be active.
    pub fn dial_addresses(&self, node: &Name) -> Vec<String> {
        let parent = self.parent(node).and_then(|parent| self.0.get(parent));
        match (self.0.get(node), parent) {
            (Some(own), Some(_)) if !own.dial.is_empty() => own.dial.clone(),
            (_, Some(parent)) => {
                let hosts = parent.pairing.iter().flat_map(|pairing| &pairing.hosts).map(Host::dial_address);
                parent.link.iter().map(SocketAddr::to_string).chain(hosts).collect()
            }
            _ => Vec::new(),
        }
    }
}
