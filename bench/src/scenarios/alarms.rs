//! What alarms cost while nothing is wrong, and how the host fares when half of them come at once.

use std::fmt::Write as _;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::json;

use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::{Host, Site};
use crate::signal::{self, DEVICES, REGISTERS, TAGS};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "alarms",
    about: "The whole path's 100,000 tags with an alarm each, beside a host without alarms. Then one \
            parameter, the limit of half of them, is lowered.",
    run,
};

const WARM_UP: Duration = Duration::from_secs(5);
const BURST: u64 = TAGS as u64 / 2;
const PATIENCE: Duration = Duration::from_secs(60);
const MEMORY_TAGS: &str = "[tags.limit]\ntype = \"f64\"\nwritable = true\ninitial = 70000\n\n\
                           [tags.note]\ntype = \"u32\"\nwritable = true\n\n";

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let (devices, plain_devices) = (Devices::start()?, Devices::start()?);
    let plain_site = Site::new(&(plain_devices.plant()? + MEMORY_TAGS))?;
    let site = Site::new(&(devices.plant()? + MEMORY_TAGS + &alarms()?))?;
    let mut host = site.start()?;
    let ready = host.until_ready()?;
    let mut plain = plain_site.start()?;
    plain.until_ready()?;

    // Side by side, so that both meet the same noise from the rest of the machine.
    sleep(WARM_UP);
    let (started, before) = (Instant::now(), [host.cpu()?, plain.cpu()?]);
    sleep(Duration::from_secs(seconds.into()));
    let share =
        |host: &Host, before| anyhow::Ok((host.cpu()? - before).div_duration_f64(started.elapsed()) * 100.0);
    let (with, without) = (share(&host, before[0])?, share(&plain, before[1])?);
    let quiet_mib = host.peak_mib()?;
    plain.stop()?;
    ensure!(host.get("/api/v1/alarms")?["total"] == 0, "an alarm was raised before the burst");

    let (journalled, commands, lists) = burst(&host)?;
    let peak_mib = host.peak_mib()?;
    drop(host);
    let mut host = site.start()?;
    host.until_ready()?;
    check_kept(&host)?;
    host.stop()?;

    let millis = |time: Duration| time.as_secs_f64() * 1e3;
    let slowest = |times: &[Duration]| times.iter().copied().max().map(millis).context("none was timed");
    Ok(vec![
        Row::new("CPU with alarms", with, "% of a core").baseline(without).target(Target::RatioUnder(1.25)),
        Row::new("start to /healthz", millis(ready), "ms"),
        Row::new("peak memory before the burst", quiet_mib, "MiB"),
        Row::new("50,000 alarms journalled", millis(journalled), "ms").target(Target::Under(2000.0)),
        Row::new("commands meanwhile", commands.len() as f64, "commands"),
        Row::new("the slowest of them", slowest(&commands)?, "ms").target(Target::Under(100.0)),
        Row::new("the slowest list of 100 meanwhile", slowest(&lists)?, "ms"),
        Row::new("peak memory after the burst", peak_mib, "MiB"),
    ])
}

fn alarms() -> Result<String> {
    let mut text = String::new();
    for (device, register) in
        (0..DEVICES).flat_map(|device| (0..REGISTERS).map(move |register| (device, register)))
    {
        let (path, limit) =
            (signal::path(device, register), if register % 2 == 0 { "\"limit\"" } else { "70000" });
        writeln!(text, "[alarms.\"{path}/high\"]\ntag = \"{path}\"\nabove = {limit}\ndeadband = 10\n")?;
    }
    Ok(text)
}

/// The time until the journal holds the burst, and those of the commands and lists that overlapped it.
fn burst(host: &Host) -> Result<(Duration, Vec<Duration>, Vec<Duration>)> {
    let is_over = AtomicBool::new(false);
    let repeat = |pause: Duration, request: &dyn Fn(usize) -> Result<()>| {
        let mut times = Vec::new();
        while !is_over.load(Ordering::Relaxed) {
            let asked = Instant::now();
            request(times.len())?;
            times.push(asked.elapsed());
            sleep(pause);
        }
        anyhow::Ok(times)
    };
    scope(|scope| {
        let commands = scope.spawn(|| {
            repeat(Duration::from_millis(10), &|number| {
                host.write(&number.to_string(), "note", json!(number))
            })
        });
        let lists = scope.spawn(|| {
            repeat(Duration::from_millis(200), &|_| host.get("/api/v1/alarms?limit=100").map(drop))
        });
        let journalled = journal_burst(host);
        is_over.store(true, Ordering::Relaxed);
        let [commands, lists] =
            [commands, lists].map(|thread| thread.join().ok().context("a client panicked"));
        Ok((journalled?, commands??, lists??))
    })
}

/// The journal keeps the burst's order, so it is whole once it holds the newest occurrence.
fn journal_burst(host: &Host) -> Result<Duration> {
    let started = Instant::now();
    host.write("burst", "limit", json!(-1))?;
    let summary = loop {
        match host.get("/api/v1/alarms?limit=1")? {
            whole if whole["total"] == BURST => break whole,
            part => ensure!(started.elapsed() < PATIENCE, "the burst raised {} alarms", part["total"]),
        }
        sleep(Duration::from_millis(50));
    };
    let last = summary["alarms"][0]["path"].as_str().context("the list is empty")?;
    while host.get(&format!("/api/v1/journal?kind=alarm&target={last}"))?["events"] == json!([]) {
        ensure!(started.elapsed() < PATIENCE, "the burst was never journalled");
        sleep(Duration::from_millis(10));
    }
    Ok(started.elapsed())
}

/// After `kill -9`: every alarm of the burst stands, and is in the journal once.
fn check_kept(host: &Host) -> Result<()> {
    let (standing, journalled) = (host.get("/api/v1/alarms?limit=1")?, host.get("/api/v1/alarm-analysis")?);
    ensure!(standing["total"] == BURST, "{} alarms stand after the kill", standing["total"]);
    ensure!(journalled["total"] == BURST, "the journal holds {} occurrences", journalled["total"]);
    ensure!(journalled["frequent"][0]["count"] == 1, "an alarm was journalled twice");
    Ok(())
}
