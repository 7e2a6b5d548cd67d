//! collectd with its `modbus` and `csv` plugins. It has nothing that pushes to a live client, and so gets none.

use std::fmt::Write;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use model::Span;

use super::{Showing, WARM_UP, Window, per_second};
use crate::devices::Devices;
use crate::host::scratch;
use crate::process::Running;
use crate::signal::{REGISTERS, device_name};

pub fn measure(count: usize, length: Duration) -> Result<Showing> {
    let (devices, directory) = (Devices::for_single_reads(count)?, scratch()?);
    let (file, data) = (directory.path().join("collectd.conf"), directory.path().join("csv"));
    fs::write(&file, configuration(&devices, directory.path())?)?;
    let mut command = Command::new("/usr/sbin/collectd");
    command.args(["-f", "-C"]).arg(&file).stdout(Stdio::null()).stderr(Stdio::null());
    let mut collectd = Running::spawn(&mut command).context("install collectd-core and libmodbus5")?;
    // It makes a file for each tag first.
    std::thread::sleep(WARM_UP * (1 + count as u32 / 25));
    ensure!(collectd.try_wait()?.is_none(), "collectd has ended; try it with -T -C");
    let window = Window::open(collectd.id())?;
    std::thread::sleep(length);
    let (showing, span) = window.close(Vec::new())?;
    // For what it has read and not yet written.
    std::thread::sleep(Duration::from_secs(2));
    drop(collectd);
    Ok(Showing { changes_stored: per_second(changes_in(&data, span)?, span), ..showing })
}

/// It makes no directory on a path with a dot in front, so that of its data is relative.
fn configuration(devices: &Devices, base: &Path) -> Result<String> {
    let mut text = format!(
        "Hostname \"bench\"\nFQDNLookup false\nBaseDir {base:?}\nInterval 1\nWriteQueueLimitHigh 1000000\n\
         LoadPlugin modbus\nLoadPlugin csv\n<Plugin csv>\nDataDir \"csv\"\n</Plugin>\n<Plugin modbus>\n"
    );
    for register in 0..REGISTERS {
        let keys =
            format!("RegisterBase {register}\nRegisterType Uint16\nType gauge\nInstance \"r{register}\"");
        writeln!(text, "<Data \"r{register}\">\n{keys}\n</Data>")?;
    }
    for (device, address) in devices.addresses.iter().enumerate() {
        let (name, ip, port) = (device_name(device), address.ip(), address.port());
        writeln!(text, "<Host \"{name}\">\nAddress \"{ip}\"\nPort \"{port}\"\nInterval 1\n<Slave 1>")?;
        (0..REGISTERS).try_for_each(|register| writeln!(text, "Collect \"r{register}\""))?;
        writeln!(text, "</Slave>\n</Host>")?;
    }
    Ok(text + "</Plugin>\n")
}

/// The rows from within `span` whose value differs from the row before.
fn changes_in(place: &Path, span: Span) -> Result<u64> {
    if place.is_dir() {
        return fs::read_dir(place)?.map(|entry| changes_in(&entry?.path(), span)).sum();
    }
    let text = fs::read_to_string(place)?;
    let rows: Vec<_> = text.lines().filter_map(|line| line.split_once(',')).collect();
    let is_within = |time: &str| {
        time.parse().is_ok_and(|time: f64| (span.0.0..span.1.0).contains(&((time * 1e3) as i64)))
    };
    Ok(rows.windows(2).filter(|pair| pair[0].1 != pair[1].1 && is_within(pair[1].0)).count() as u64)
}
