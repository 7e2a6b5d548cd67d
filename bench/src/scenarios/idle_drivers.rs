//! What a host holds when no driver and no server is configured, and when all are.

use std::net::TcpListener;
use std::time::Duration;

use anyhow::Result;

use super::{Extent, Scenario};
use crate::host::{Site, memory_mib};
use crate::process::free_address;
use crate::table::Row;

pub const SCENARIO: Scenario = Scenario {
    name: "idle-drivers",
    about: "a plant of one memory tag; the baseline adds a silent device of each driver, and the OPC UA server",
    run,
};

/// Threads, and the memory that is not the program's own file.
fn holdings(plant: &str) -> Result<(f64, f64)> {
    let site = Site::new(&format!("{plant}\n[tags.note]\ntype = \"string\"\n"))?;
    let mut host = site.start()?;
    host.until_ready()?;
    // Threads that only helped with the start end after ten seconds.
    std::thread::sleep(Duration::from_secs(12));
    let threads = std::fs::read_dir(format!("/proc/{}/task", host.id()))?.count();
    Ok((threads as f64, memory_mib(host.id(), "RssAnon")?))
}

fn run(_: Extent) -> Result<Vec<Row>> {
    let silent = TcpListener::bind("127.0.0.1:0")?;
    let (address, mut plant) = (silent.local_addr()?, format!("opcua = \"{}\"\n", free_address()?));
    for (driver, address, at, more) in [
        ("opcua", format!("opc.tcp://{address}"), "i=1", ""),
        ("iec104", address.to_string(), "ioa:1", ""),
        ("s7", address.to_string(), "MW0", ""),
        ("mqtt", address.to_string(), "a", ""),
        ("sparkplug", address.to_string(), "a", "group = \"a\"\nedge_node = \"a\""),
        ("sql", format!("postgresql://{address}/a"), "SELECT 1", "user = \"a\""),
    ] {
        plant += &format!("[devices.{driver}]\ndriver = \"{driver}\"\naddress = \"{address}\"\n{more}\n");
        plant += &format!("[tags.{driver}]\ndevice = \"{driver}\"\nat = \"{at}\"\ntype = \"i16\"\n");
    }
    let (none, all) = (holdings("")?, holdings(&plant)?);
    Ok(vec![
        Row::new("threads", none.0, "").baseline(all.0),
        Row::new("heap and stacks", none.1, "MiB").baseline(all.1),
    ])
}
