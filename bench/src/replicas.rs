//! Four replicas and a gateway with default settings, each a process of its own.

use std::fmt::Write as _;
use std::fs;

use anyhow::{Context, Result};

use crate::host::{Host, Site};
use crate::process::lasting_addresses;

const NODE: &str = "main";
const REPLICAS: [&str; 4] = ["r1", "r2", "r3", "r4"];

pub struct Sites {
    pub replicas: Vec<Site>,
    pub gateway: Site,
}

pub struct Replicated<'a> {
    pub replicas: Vec<Host<'a>>,
    pub gateway: Host<'a>,
}

impl Sites {
    /// `tables` is a plant file without its node.
    pub fn new(tables: &str) -> Result<Self> {
        let (mut free, mut text) = (lasting_addresses(), format!("[nodes.{NODE}]\nredundancy = \"bft\"\n"));
        let mut site = |name, role, port| {
            let address = free.next().context("no port is free")?;
            let mut site = Site::of_node(NODE, address)?;
            site.host = Some(name);
            let key = site.ask(&["keygen"])?;
            writeln!(
                text,
                "[nodes.{NODE}.hosts.{name}]\nrole = \"{role}\"\n{port} = \"{address}\"\nkey = \"{key}\""
            )?;
            anyhow::Ok(site)
        };
        let replicas =
            REPLICAS.into_iter().map(|name| site(name, "replica", "link")).collect::<Result<Vec<_>>>()?;
        let gateway = site("g", "gateway", "web")?;
        let write = |site: &Site| fs::write(site.path("plant.toml"), format!("{text}\n{tables}"));
        replicas.iter().chain([&gateway]).try_for_each(write)?;
        Ok(Self { replicas, gateway })
    }

    pub fn start(&self) -> Result<Replicated<'_>> {
        let replicas = self.replicas.iter().map(Site::start).collect::<Result<_>>()?;
        let mut node = Replicated { replicas, gateway: self.gateway.start()? };
        node.settle()?;
        Ok(node)
    }
}

impl Replicated<'_> {
    /// Waits until every replica is within a few blocks of the agreed height.
    pub fn settle(&mut self) -> Result<()> {
        let is_sound = |gateway: &Host| {
            let Ok(status) = gateway.get("/api/v1/replicas") else { return Ok(false) };
            let height = |of: &serde_json::Value| of["height"].as_u64().unwrap_or(0);
            let mut replicas = status["replicas"].as_array().into_iter().flatten();
            let is_in_step =
                |replica| height(replica) + 2 >= height(&status) && replica["agreement"] == "agrees";
            Ok(status["has_quorum"] == true && replicas.all(is_in_step))
        };
        self.gateway.until("every replica to agree", is_sound).map(drop)
    }
}
