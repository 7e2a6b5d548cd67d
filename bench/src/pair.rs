//! A pair and its witness with default settings, each a process of its own.

use std::fmt::Write as _;
use std::fs;

use anyhow::{Context, Result};

use crate::host::{Host, Site};
use crate::process::lasting_addresses;

pub const NODE: &str = "main";
/// A memory tag for commands, as part of a plant file.
pub const NOTE: &str = "[tags.note]\ntype = \"u32\"\nwritable = true\n";

/// The primary, the backup and the witness.
pub struct Sites([Site; 3]);

pub struct Pair<'a> {
    pub active: Host<'a>,
    pub standby: Host<'a>,
    pub witness: Host<'a>,
}

impl Sites {
    /// `tables` is a plant file without its node.
    pub fn new(tables: &str) -> Result<Self> {
        let (mut free, mut text) = (lasting_addresses(), format!("[nodes.{NODE}]\nredundancy = \"pair\"\n"));
        let mut site = |role| {
            let (web, link) = free.next().zip(free.next()).context("no port is free")?;
            let mut site = Site::of_node(NODE, web)?;
            site.host = Some(role);
            let key = site.ask(&["keygen"])?;
            writeln!(
                text,
                "[nodes.{NODE}.hosts.{role}]\nrole = \"{role}\"\nlink = \"{link}\"\nkey = \"{key}\""
            )?;
            if role != "witness" {
                writeln!(text, "web = \"{web}\"")?;
            }
            anyhow::Ok(site)
        };
        let mut sites = [site("primary")?, site("backup")?, site("witness")?];
        // The pair's accounts are those of its first active host.
        sites[1].token = sites[0].token.clone();
        sites.iter().try_for_each(|site| fs::write(site.path("plant.toml"), format!("{text}\n{tables}")))?;
        Ok(Self(sites))
    }

    pub fn start(&self) -> Result<Pair<'_>> {
        let [primary, backup, witness] = &self.0;
        let mut pair = Pair { witness: witness.start()?, active: primary.start()?, standby: backup.start()? };
        pair.settle()?;
        Ok(pair)
    }
}

impl Pair<'_> {
    /// Waits until each has the role that its field names.
    pub fn settle(&mut self) -> Result<()> {
        self.active.until("it to be active", |host| Ok(is_active(host)))?;
        self.standby.until("it to stand by", |host| Ok(stands_by(host))).map(drop)
    }

    /// Waits until the standby has taken over, and calls it the active one from then on.
    pub fn until_swapped(&mut self) -> Result<()> {
        std::mem::swap(&mut self.active, &mut self.standby);
        self.active.until("it to take over", |host| Ok(is_active(host))).map(drop)
    }

    /// It rises with each change of the active host.
    pub fn epoch(&self) -> Result<u64> {
        self.active.get("/api/v1/pair")?["epoch"].as_u64().context("the pair has no epoch")
    }
}

/// A standby answers this itself, and at once.
fn is_active(host: &Host) -> bool {
    host.text("/healthz/active").is_ok()
}

pub fn stands_by(host: &Host) -> bool {
    host.get("/api/v1/status").is_ok_and(|status| status["role"] == "standby")
}
