//! Several nodes of one plant, each a process of its own.

use std::fmt::Write as _;
use std::fs;
use std::io::{Read, Write as _};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Context, Result};
use serde_json::Value;

use crate::host::{Host, Site};
use crate::process::lasting_addresses;

pub struct Tree {
    /// The root is the first, and each is called `n` and its position.
    pub sites: Vec<Site>,
    /// Bytes both ways between the last node and its parent, with TLS and without TCP's and IP's heads.
    pub carried: Arc<AtomicU64>,
}

impl Tree {
    /// `parents` has that of each node after the root. With `counts`, the last node's link runs through a counter.
    pub fn new(parents: &[usize], tables: &str, counts: bool) -> Result<Self> {
        let mut free = lasting_addresses();
        let mut address = || free.next().context("no port is free");
        let (mut sites, mut links, mut text, carried) =
            (Vec::new(), Vec::new(), String::new(), Arc::default());
        for node in 0..=parents.len() {
            let (site, link) = (Site::of_node(&format!("n{node}"), address()?)?, address()?);
            writeln!(
                text,
                "[nodes.n{node}]\nweb = \"{}\"\nkey = \"{}\"",
                site.address,
                site.ask(&["keygen"])?
            )?;
            if parents.contains(&node) {
                writeln!(text, "link = \"{link}\"")?;
            }
            if let Some(parent) = node.checked_sub(1).map(|child| parents[child]) {
                writeln!(text, "parent = \"n{parent}\"\ngrants = {{ n0 = \"operator\" }}")?;
                if counts && node == parents.len() {
                    writeln!(text, "dial = \"{}\"", count_bytes_to(links[parent], &carried)?)?;
                }
            }
            sites.push(site);
            links.push(link);
        }
        sites.iter().try_for_each(|site| fs::write(site.path("plant.toml"), format!("{text}\n{tables}")))?;
        Ok(Self { sites, carried })
    }

    /// One after the other, since reading a large plant takes a while.
    pub fn start(&self) -> Result<Vec<Host<'_>>> {
        let start = |site| Site::start(site).and_then(|mut host| host.until_ready().map(|_| host));
        self.sites.iter().map(start).collect()
    }
}

/// The others, as `host` knows them.
pub fn other_nodes(host: &Host) -> Result<Vec<Value>> {
    let mut nodes = host.get("/api/v1/nodes")?["nodes"].as_array().cloned().context("there are no nodes")?;
    nodes.retain(|node| node["state"] != "here");
    Ok(nodes)
}

/// Whether all others are online, and their history has been copied up to now at least once.
pub fn has_caught_up(host: &Host) -> Result<bool> {
    Ok(other_nodes(host)?.iter().all(|node| node["state"] == "online" && !node["history_until"].is_null()))
}

fn count_bytes_to(target: SocketAddr, carried: &Arc<AtomicU64>) -> Result<SocketAddr> {
    let (listener, carried) = (TcpListener::bind("127.0.0.1:0")?, carried.clone());
    let address = listener.local_addr()?;
    let pass_on = move |mut from: TcpStream, mut to: TcpStream, carried: Arc<AtomicU64>| {
        let mut buffer = [0; 1 << 14];
        to.set_nodelay(true)?;
        while let count @ 1.. = from.read(&mut buffer)? {
            carried.fetch_add(count as u64, Ordering::Relaxed);
            to.write_all(&buffer[..count])?;
        }
        to.shutdown(std::net::Shutdown::Both)
    };
    std::thread::spawn(move || {
        for near in listener.incoming() {
            let Ok((near, far)) = near.and_then(|near| Ok((near, TcpStream::connect(target)?))) else {
                continue;
            };
            for (from, to) in [(near.try_clone()?, far.try_clone()?), (far, near)] {
                let carried = carried.clone();
                std::thread::spawn(move || pass_on(from, to, carried));
            }
        }
        std::io::Result::Ok(())
    });
    Ok(address)
}
