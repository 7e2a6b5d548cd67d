//! How fast a standby takes over, and what it costs until then.

use std::hash::{BuildHasher, RandomState};
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use model::Timestamp;
use rustix::process::Signal;
use serde_json::json;

use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::{Host, Site};
use crate::pair::{NODE, NOTE, Pair, Sites, stands_by};
use crate::signal::{self, REGISTERS};
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "pair",
    about: "A pair with a witness and default settings, on devices of 1,000 registers that all change at each \
            one-second poll, with history on. A change of host lasts until every device's last tag is good and \
            newer than its cause. The baseline is a single host with the same plant, at the same time.",
    run,
};

const SIGNALS: [(&str, Signal); 2] = [("kill -9", Signal::KILL), ("SIGSTOP", Signal::STOP)];
/// A signal comes at a random moment within this, which spans several renewals of the lease.
const PHASE_MICROS: u64 = 500_000;
const MAX_SWITCHOVERS: u32 = 6;
const COMMANDS: usize = 200;
/// Leaves the start out of the steady figures.
const WARM_UP: Duration = Duration::from_secs(3);

fn run(Extent { seconds, trials, .. }: Extent) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for count in [1, 100] {
        let devices = Devices::with(count, signal::value)?;
        let sites = Sites::new(&devices.plant()?)?;
        let mut pair = sites.start()?;
        until_fresh(&mut pair.active, count, Timestamp::now())?;
        rows.extend(failovers(&mut pair, count, trials)?);
        rows.extend(switchovers(&mut pair, count, trials.min(MAX_SWITCHOVERS))?);
    }
    for count in [10, 100] {
        rows.extend(standing_by(count, Duration::from_secs(seconds.into()))?);
    }
    Ok(rows)
}

fn failovers(pair: &mut Pair, devices: usize, trials: u32) -> Result<Vec<Row>> {
    let (mut times, mut promotions, mut returns) = (SIGNALS.map(|_| Vec::new()), Vec::new(), Vec::new());
    for trial in 0..trials as usize {
        let (which, epoch) = (trial % SIGNALS.len(), pair.epoch()?);
        sleep(Duration::from_micros(RandomState::new().hash_one(trial) % PHASE_MICROS));
        ensure!(pair.epoch()? == epoch, "the hosts changed roles by themselves before trial {trial}");
        let began = Instant::now();
        pair.active.signal(SIGNALS[which].1)?;
        let signalled = Timestamp::now();
        // A request for a tag would go to the old host until then, and a frozen one would keep it.
        pair.until_swapped().with_context(|| format!("trial {trial}"))?;
        promotions.push(millis(began));
        until_fresh(&mut pair.active, devices, signalled)?;
        times[which].push(millis(began));
        let began = Instant::now();
        pair.standby.restart()?;
        pair.settle().with_context(|| format!("after trial {trial}"))?;
        returns.push(millis(began));
    }
    let mut rows = Vec::new();
    for ((name, _), times) in SIGNALS.iter().zip(&mut times) {
        // With at most 100 trials of a signal, p99 is the worst.
        for (what, share, most) in [("median", 0.5, 1000.0), ("p99", 0.99, 2000.0), ("worst", 1.0, 2000.0)] {
            if what != "p99" || times.len() > 100 {
                let figure = format!("{}: {name} to fresh values, {what} of {}", size(devices), times.len());
                rows.push(Row::new(figure, percentile(times, share), "ms").target(Target::Under(most)));
            }
        }
    }
    for (what, times) in [("signal to active", &mut promotions), ("restart to standby", &mut returns)] {
        rows.push(Row::new(format!("{}: {what}, median", size(devices)), percentile(times, 0.5), "ms"));
    }
    Ok(rows)
}

fn switchovers(pair: &mut Pair, devices: usize, count: u32) -> Result<[Row; 2]> {
    let mut times = Vec::new();
    for number in 0..count {
        let may_switch = |host: &Host| Ok(host.get("/api/v1/pair")?["switchover_obstacle"].is_null());
        pair.active.until("a switchover to be allowed", may_switch)?;
        let command = json!({"id": format!("switchover-{number}"), "action": "switchover", "target": NODE});
        let (began, asked) = (Instant::now(), Timestamp::now());
        let answer = pair.active.post("commands", &command)?;
        ensure!(answer["outcome"] == "done", "a switchover got {answer}");
        pair.until_swapped()?;
        until_fresh(&mut pair.active, devices, asked)?;
        times.push(millis(began));
        pair.settle()?;
    }
    Ok([("median", 0.5), ("worst", 1.0)].map(|(what, share)| {
        let figure = format!("{}: switchover to fresh values, {what} of {count}", size(devices));
        Row::new(figure, percentile(&mut times, share), "ms")
    }))
}

fn standing_by(count: usize, duration: Duration) -> Result<Vec<Row>> {
    // Each has devices of its own, since a register changes with every poll that it gets.
    let devices = [Devices::with(count, signal::value)?, Devices::with(count, signal::value)?];
    let (site, sites) =
        (Site::new(&(devices[0].plant()? + NOTE))?, Sites::new(&(devices[1].plant()? + NOTE))?);
    let mut single = site.start()?;
    single.until_ready()?;
    let mut pair = sites.start()?;
    until_fresh(&mut single, count, Timestamp::now())?;
    until_fresh(&mut pair.active, count, Timestamp::now())?;
    sleep(WARM_UP);

    let (hosts, epoch) = ([&single, &pair.active, &pair.standby, &pair.witness], pair.epoch()?);
    let cpu = || hosts.iter().map(|host| host.cpu()).collect::<Result<Vec<_>>>();
    let polls = || devices.each_ref().map(|devices| devices.polls().into_iter().map(f64::from).sum::<f64>());
    let (began, cpu_before, polls_before) = (Instant::now(), cpu()?, polls());
    sleep(duration);
    let (elapsed, cpu, polls) = (began.elapsed().as_secs_f64(), cpu()?, polls());
    ensure!(pair.epoch()? == epoch && stands_by(&pair.standby), "the standby did not stay one");
    let share = |host: usize| (cpu[host] - cpu_before[host]).as_secs_f64() / elapsed * 100.0;
    let changes = |plant: usize| (polls[plant] - polls_before[plant]) * f64::from(REGISTERS) / elapsed;
    let row = |what: &str, measured, unit| Row::new(format!("{}: {what}", size(count)), measured, unit);
    let mut rows = vec![
        row("changes polled", changes(1), "/s").baseline(changes(0)),
        row("active host's CPU", share(1), "% of a core").baseline(share(0)).target(Target::RatioUnder(1.2)),
        row("standby's CPU", share(2), "% of a core"),
        row("witness's CPU", share(3), "% of a core"),
        row("active host's peak memory", pair.active.peak_mib()?, "MiB").baseline(single.peak_mib()?),
        row("standby's peak memory", pair.standby.peak_mib()?, "MiB"),
        row("witness's peak memory", pair.witness.peak_mib()?, "MiB"),
    ];

    let (mut alone, mut paired) = (Vec::new(), Vec::new());
    for number in 0..COMMANDS {
        for (host, times) in [(&single, &mut alone), (&pair.active, &mut paired)] {
            let began = Instant::now();
            host.write(&number.to_string(), "note", json!(number))?;
            times.push(millis(began));
        }
    }
    rows.extend([("a write, p50", 0.5), ("a write, p99", 0.99)].map(|(what, share)| {
        row(what, percentile(&mut paired, share), "ms").baseline(percentile(&mut alone, share))
    }));
    Ok(rows)
}

/// Waits until the last tag of every device is good, and was read after `since`.
fn until_fresh(host: &mut Host, devices: usize, since: Timestamp) -> Result<()> {
    (0..devices).map(|device| signal::path(device, REGISTERS - 1)).try_for_each(|path| {
        let is_fresh = |host: &Host| {
            let tag = host.get(&format!("/api/v1/tags/{path}"))?;
            let time = tag["time"].as_str().and_then(|time| time.parse::<Timestamp>().ok());
            Ok(tag["quality"] == "good" && time.is_some_and(|time| time > since))
        };
        host.until(&path, is_fresh).map(drop)
    })
}

fn size(devices: usize) -> String {
    format!("{devices},000 tags")
}

fn millis(since: Instant) -> f64 {
    since.elapsed().as_secs_f64() * 1e3
}
