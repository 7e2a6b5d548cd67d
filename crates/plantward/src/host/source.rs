//! Which plant file a host runs, and which node of it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use config::{Document, Sources};
use model::{Name, Node, Plant};

#[derive(Clone)]
pub struct Source {
    pub file: PathBuf,
    pub node: Option<String>,
    pub host: Option<String>,
    pub simulates: bool,
}

#[derive(Clone)]
pub struct Loaded {
    pub plant: Plant,
    /// With the ports of this host.
    pub node: Node,
    pub sources: Sources,
}

impl Source {
    pub fn of(file: &Path) -> Self {
        Self { file: file.into(), node: None, host: None, simulates: false }
    }

    pub fn load(&self) -> Result<Loaded> {
        self.read(&Document::open(&self.file)?)
    }

    pub fn read(&self, document: &Document) -> Result<Loaded> {
        let mut plant = document.plant(field::drivers())?;
        let file = self.file.display();
        let names = || plant.nodes.iter().map(|node| node.name.as_str()).collect::<Vec<_>>().join(", ");
        let node = match (&self.node, &plant.nodes[..]) {
            (None, [only]) => Ok(only),
            (None, nodes) => {
                let has_host = |node: &&Node| {
                    host_names(node).into_iter().any(|host| Some(host) == self.host.as_deref())
                };
                match nodes.iter().filter(has_host).collect::<Vec<_>>()[..] {
                    [only] => Ok(only),
                    _ => Err(anyhow!("{file} has several nodes. Choose one with --node: {}.", names())),
                }
            }
            (Some(name), nodes) => nodes
                .iter()
                .find(|node| node.name.as_str() == name)
                .ok_or_else(|| anyhow!("{file} has no node \"{name}\". It has: {}.", names())),
        }?;
        let mut node = self.on_host(node)?;
        if let Some(gateway) = self.gateway(&node) {
            plant.narrow_to_gateway(&node, &gateway);
        }
        if self.simulates {
            plant.isolate();
            (node.opcua, node.linking) = Default::default();
        }
        Ok(Loaded { node, plant, sources: document.sources().clone() })
    }

    /// A node of several hosts is run, or examined, as one of them.
    pub fn require_host(&self, node: &Node) -> Result<()> {
        let names = host_names(node).join(", ");
        let kind = if node.pairing().is_some() { "is a pair" } else { "has several hosts" };
        ensure!(
            names.is_empty() || self.host.is_some(),
            "{} {kind}. Choose a host with --host: {names}.",
            node.name
        );
        Ok(())
    }

    /// The host's name, if it is a gateway of `node`.
    pub fn gateway(&self, node: &Node) -> Option<Name> {
        node.replication()?.gateway(self.host.as_deref()?).map(|gateway| gateway.name.clone())
    }

    /// Without a host, a node of several has no ports.
    fn on_host(&self, node: &Node) -> Result<Node> {
        let (Some(name), names) = (self.host.as_deref(), host_names(node)) else { return Ok(node.clone()) };
        if names.is_empty() {
            let single = format!(
                "The node {} has no host \"{name}\". It is a single node, so leave --host out.",
                node.name
            );
            return (name == node.name.as_str()).then(|| node.clone()).context(single);
        }
        ensure!(
            names.contains(&name),
            "The node {} has no host \"{name}\". It has: {}.",
            node.name,
            names.join(", ")
        );
        let of_a_pair =
            node.pairing().and_then(|pairing| pairing.all_hosts().find(|host| host.name.as_str() == name));
        let gateway = node.replication().and_then(|hosts| hosts.gateway(name));
        let own =
            of_a_pair.map(|host| node.on_host(host)).or(gateway.map(|gateway| node.on_gateway(gateway)));
        Ok(own.unwrap_or_else(|| node.clone()))
    }
}

/// Empty for a single node.
fn host_names(node: &Node) -> Vec<&str> {
    let of_a_pair = node.pairing().into_iter().flat_map(|pairing| pairing.all_hosts()).map(|host| &host.name);
    of_a_pair
        .chain(node.replication().into_iter().flat_map(|hosts| hosts.host_names()))
        .map(Name::as_str)
        .collect()
}
