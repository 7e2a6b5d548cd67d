//! Plantward, with its defaults.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use model::Timestamp;

use super::{Showing, WARM_UP, Window, per_second, watched};
use crate::devices::Devices;
use crate::host::{Host, Site};
use crate::live::Live;
use crate::scenarios::whole_path::{check_history, latencies};
use crate::signal::{self, REGISTERS};
use crate::stores::own::Own;
use crate::stores::with_cpu;

/// Of so many devices, sampled tags are read back after a restart.
const CHECKED: usize = 20;

pub struct Run {
    pub showing: Showing,
    pub missed_polls: u64,
    pub start: Duration,
}

pub fn measure(count: usize, length: Duration) -> Result<Run> {
    let devices = Devices::with(count, signal::value)?;
    let site = Site::new(&devices.plant()?)?;
    let mut host = site.start()?;
    host.until_ready()?;
    let start = host.until_good(&signal::path(count - 1, REGISTERS - 1))?;
    let mut live = Live::subscribe(&site, &watched(count))?;
    latencies(&mut live, &devices, WARM_UP * (1 + count as u32 / 250))?;

    let (missed, stored, window) =
        (missed_polls(&host)?, metric(&host, "samples")?, Window::open(host.id())?);
    let waits = latencies(&mut live, &devices, length)?;
    let (showing, span) = window.close(waits.iter().map(|wait| wait.as_secs_f64() * 1e3).collect())?;
    let changes_stored = per_second(metric(&host, "samples")? - stored, span);
    let (missed_polls, polls) = (missed_polls(&host)? - missed, devices.polls());
    ensure!(metric(&host, "lost_samples")? == 0, "history has lost samples");
    latencies(&mut live, &devices, Duration::from_secs(1))?;
    host.stop()?;

    let (mut host, checked) = (site.start()?, count.min(CHECKED));
    host.until_ready()?;
    check_history(&host, &vec![0; checked], &polls[..checked])?;
    Ok(Run { showing: Showing { changes_stored, ..showing }, missed_polls, start })
}

/// 1,000 tags that are polled each second and never change, with no client.
pub fn measure_idle(length: Duration) -> Result<Showing> {
    let devices = Devices::with(1, |_, register, _| register)?;
    let site = Site::new(&devices.plant()?)?;
    let mut host = site.start()?;
    host.until_ready()?;
    host.until_good(&signal::path(0, REGISTERS - 1))?;
    std::thread::sleep(WARM_UP);
    let window = Window::open(host.id())?;
    std::thread::sleep(length);
    Ok(window.close(Vec::new())?.0)
}

/// Seconds of CPU that a million changes cost later, when history seals and merges an hour of them.
pub fn compaction_per_million() -> Result<f64> {
    const TAGS: u32 = 4096;
    let (mut own, first) = (Own::new(TAGS, "")?, (Timestamp::now().0 / 3_600_000 - 2) * 3600);
    let mut cpu = Duration::ZERO;
    for second in 0..3620u16 {
        let now = (first + i64::from(second)) * 1000;
        let sample = |tag: u32| {
            let (device, register) = (tag / u32::from(REGISTERS), tag % u32::from(REGISTERS));
            let value = model::Value::Int(signal::value(device as usize, register as u16, second).into());
            model::Sample::new(
                model::TagId(tag),
                value,
                Timestamp(now + i64::from(device + u32::from(second) % 3)),
            )
        };
        own.append(&(0..TAGS).filter(|_| second < 3600).map(sample).collect::<Vec<_>>(), now + 999);
        cpu += with_cpu(|| own.tidy(now + 999)).1;
    }
    let compacted: u64 = own.store.history().usage()?.groups.iter().map(|group| group.samples).sum();
    ensure!(compacted == u64::from(TAGS) * 3600, "only {compacted} samples were compacted");
    Ok(cpu.as_secs_f64() / compacted as f64 * 1e6)
}

fn metric(host: &Host, name: &str) -> Result<u64> {
    let (text, name) = (host.text("/metrics")?, format!("plantward_history_{name}_total "));
    Ok(text
        .lines()
        .find_map(|line| line.strip_prefix(&name))
        .with_context(|| format!("there is no {name}"))?
        .parse()?)
}

fn missed_polls(host: &Host) -> Result<u64> {
    let page = host.get("/api/v1/devices?limit=1000")?;
    let devices =
        page["devices"].as_array().filter(|_| page["next"].is_null()).context("devices are left out")?;
    devices.iter().map(|device| device["missed_polls"].as_u64().context("a device has no count")).sum()
}
