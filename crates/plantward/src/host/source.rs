//! Which plant file a host runs, and which node of it.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};
use config::{Document, Sources};
use model::{Node, Pairing, Plant};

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
                    let mut hosts = node.pairing().into_iter().flat_map(|pairing| pairing.all_hosts());
                    hosts.any(|host| Some(host.name.as_str()) == self.host.as_deref())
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
        if self.simulates {
            plant.isolate();
            (node.opcua, node.linking) = Default::default();
        }
        Ok(Loaded { node, plant, sources: document.sources().clone() })
    }

    /// Without a host, a pair's node has no ports.
    fn on_host(&self, node: &Node) -> Result<Node> {
        let Some(name) = &self.host else { return Ok(node.clone()) };
        let Some(pairing) = node.pairing() else {
            let single = format!(
                "The node {} has no host \"{name}\". It is a single node, so leave --host out.",
                node.name
            );
            return (name == node.name.as_str()).then(|| node.clone()).context(single);
        };
        let host = pairing.all_hosts().find(|host| host.name.as_str() == name);
        let unknown =
            || format!("The node {} has no host \"{name}\". It has: {}.", node.name, host_names(pairing));
        host.map(|host| node.on_host(host)).with_context(unknown)
    }
}

pub fn host_names(pairing: &Pairing) -> String {
    pairing.all_hosts().map(|host| host.name.as_str()).collect::<Vec<_>>().join(", ")
}
