//! What it costs to order every input and vote on every output.

use std::fmt::Write as _;
use std::thread::{scope, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use rustix::process::Signal;
use serde_json::json;

use super::whole_path::{SAMPLED, check_history, latencies};
use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::{Host, Site};
use crate::live::Live;
use crate::replicas::{Replicated, Sites};
use crate::signal::{self, COUNTER, REGISTERS};
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "bft",
    about: "Four replicas and a gateway with default settings, on Modbus devices of 1,000 registers that are \
            polled each second, with history on. The baseline is a single node with the same plant, just before.",
    run,
};

const WARM_UP: Duration = Duration::from_secs(3);
const WRITTEN_DEVICES: usize = 8;
const CLIENTS: usize = 128;
const DEATHS: usize = 12;

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let duration = Duration::from_secs(seconds.into());
    [updates, alarms, writes, idle]
        .into_iter()
        .map(|part| part(duration))
        .collect::<Result<Vec<_>>>()
        .map(|rows| rows.into_iter().flatten().collect())
}

/// Each host's share of a core while `work` runs, in percent.
fn with_cpu<T>(hosts: &[&Host], work: impl FnOnce() -> Result<T>) -> Result<(T, Vec<f64>)> {
    let cpu = || hosts.iter().map(|host| host.cpu()).collect::<Result<Vec<_>>>();
    let (before, began) = (cpu()?, Instant::now());
    let done = work()?;
    let share = |(after, before): (Duration, Duration)| {
        (after - before).as_secs_f64() / began.elapsed().as_secs_f64() * 100.0
    };
    Ok((done, cpu()?.into_iter().zip(before).map(share).collect()))
}

fn all<'a>(node: &'a Replicated) -> Vec<&'a Host<'a>> {
    [&node.gateway].into_iter().chain(&node.replicas).collect()
}

fn cpu_rows(what: &str, shares: &[f64], single: &[f64]) -> [Row; 2] {
    let most = shares[1..].iter().copied().fold(0.0, f64::max);
    [
        Row::new(format!("{what}: CPU of the gateway"), shares[0], "% of a core").baseline(single[0]),
        Row::new(format!("{what}: CPU of the busiest replica"), most, "% of a core"),
    ]
}

struct Flow {
    /// A second.
    updates: f64,
    p99_millis: f64,
    cpu: Vec<f64>,
    /// Each device's, at the end.
    polls: Vec<u16>,
}

/// `hosts` begins with the one that serves.
fn flow(devices: &Devices, site: &Site, hosts: &[&Host], duration: Duration) -> Result<Flow> {
    sleep(WARM_UP);
    let counters: Vec<_> = (0..devices.addresses.len()).map(|device| signal::path(device, COUNTER)).collect();
    let (mut live, before, began) = (Live::subscribe(site, &counters)?, devices.polls(), Instant::now());
    let (times, cpu) = with_cpu(hosts, || latencies(&mut live, devices, duration))?;
    let (after, elapsed) = (devices.polls(), began.elapsed().as_secs_f64());
    let polled: usize = after.iter().zip(&before).map(|(after, before)| usize::from(after - before)).sum();
    let p99_millis =
        percentile(&mut times.iter().map(|time| time.as_secs_f64() * 1e3).collect::<Vec<_>>(), 0.99);
    sleep(WARM_UP);
    Ok(Flow { updates: (polled * usize::from(REGISTERS)) as f64 / elapsed, p99_millis, cpu, polls: after })
}

/// `check` fails if anything of the flow is missing.
fn compare(
    what: &str,
    (count, signal): (usize, fn(usize, u16, u16) -> u16),
    more: &str,
    duration: Duration,
    check: impl Fn(&Host, &Flow) -> Result<()>,
) -> Result<Vec<Row>> {
    let devices = Devices::with(count, signal)?;
    let site = Site::new(&(devices.plant()? + more))?;
    let mut host = site.start()?;
    host.until_ready()?;
    let single = flow(&devices, &site, &[&host], duration)?;
    check(&host, &single)?;
    drop(host);

    let devices = Devices::with(count, signal)?;
    let sites = Sites::new(&(devices.plant()? + more))?;
    let node = sites.start()?;
    let voted = flow(&devices, &sites.gateway, &all(&node), duration)?;
    check(&node.gateway, &voted)?;
    let rows = [
        Row::new(format!("{what}, none lost"), voted.updates, "/s").baseline(single.updates),
        Row::new(format!("{what}: reply to WebSocket, p99"), voted.p99_millis, "ms")
            .baseline(single.p99_millis),
        Row::new(format!("{what}: peak memory of a replica"), node.replicas[0].peak_mib()?, "MiB"),
    ];
    Ok(rows.into_iter().chain(cpu_rows(what, &voted.cpu, &single.cpu)).collect())
}

fn updates(duration: Duration) -> Result<Vec<Row>> {
    let mut rows = Vec::new();
    for count in [50, 100] {
        rows.extend(compare(
            &format!("{count},000 updates"),
            (count, signal::value),
            "",
            duration,
            |host, flow| check_history(host, &vec![0; count], &flow.polls).map(drop),
        )?);
    }
    Ok(rows)
}

/// Each register counts the polls, so its lowest bit raises or clears its alarm at each.
fn alarms(duration: Duration) -> Result<Vec<Row>> {
    const COUNT: usize = 10;
    let mut tables = String::new();
    for path in
        (0..COUNT).flat_map(|device| (0..REGISTERS).map(move |register| signal::path(device, register)))
    {
        writeln!(tables, "[alarms.\"{path}/odd\"]\ntag = \"{path}\"\nbit = 0")?;
    }
    compare("10,000 updates, each an alarm", (COUNT, |_, _, poll| poll), &tables, duration, |host, flow| {
        for (device, register) in (0..COUNT).flat_map(|device| SAMPLED.map(|register| (device, register))) {
            let path = signal::path(device, register);
            let journal = host.get(&format!("/api/v1/journal?target={path}/odd&limit=10000"))?;
            let (events, polls) = (journal["events"].as_array().map_or(0, Vec::len), flow.polls[device]);
            ensure!(
                events >= polls.into(),
                "{path} changed {polls} times, but its alarm has {events} events"
            );
        }
        Ok(())
    })
}

/// Devices that are hardly polled, with a tag for each client.
fn written_plant(devices: &Devices) -> Result<String> {
    let mut text = String::new();
    for (device, address) in devices.addresses.iter().enumerate() {
        writeln!(
            text,
            "[devices.d{device}]\ndriver = \"modbus-tcp\"\naddress = \"{address}\"\npoll = \"1s\""
        )?;
    }
    for client in 0..CLIENTS {
        let (device, register) = (client % WRITTEN_DEVICES, 1 + client / WRITTEN_DEVICES);
        writeln!(
            text,
            "[tags.t{client}]\ndevice = \"d{device}\"\nat = \"holding:{register}\"\ntype = \"u16\"\nwritable = true"
        )?;
    }
    Ok(text)
}

/// The time of each write in milliseconds. Each must be done, and reach its device once.
fn write_for(host: &Host, devices: &Devices, clients: usize, duration: Duration) -> Result<Vec<f64>> {
    let (began, before, run) = (Instant::now(), devices.writes(), model::Timestamp::now().0);
    let client = |client: usize| {
        let write = |number: u32| {
            let sent = Instant::now();
            host.write(&format!("{run}-{client}-{number}"), &format!("t{client}"), json!(number % 60_000))?;
            Ok(sent.elapsed().as_secs_f64() * 1e3)
        };
        (0..).take_while(|_| began.elapsed() < duration).map(write).collect::<Result<Vec<_>>>()
    };
    let times = scope(|scope| {
        let threads: Vec<_> = (0..clients).map(|number| scope.spawn(move || client(number))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().map_err(|_| anyhow!("a client panicked"))?)
            .collect::<Result<Vec<_>>>()
    })?
    .concat();
    let arrived = devices.writes() - before;
    ensure!(arrived == times.len(), "{} writes were done, and the devices got {arrived}", times.len());
    Ok(times)
}

fn writes(duration: Duration) -> Result<Vec<Row>> {
    let devices = Devices::with(WRITTEN_DEVICES, |_, _, _| 0)?;
    let measure = |host: &mut Host| {
        host.until_ready()?;
        (0..WRITTEN_DEVICES).try_for_each(|client| host.until_good(&format!("t{client}")).map(drop))?;
        let (one, began) = (write_for(host, &devices, 1, duration)?, Instant::now());
        let many = write_for(host, &devices, CLIENTS, duration)?;
        anyhow::Ok((one, many.len() as f64 / began.elapsed().as_secs_f64(), many))
    };
    let (mut single, single_rate, mut single_many) =
        measure(&mut Site::new(&written_plant(&devices)?)?.start()?)?;
    let sites = Sites::new(&written_plant(&devices)?)?;
    let mut node = sites.start()?;
    let (mut one, rate, mut many) = measure(&mut node.gateway)?;

    let mut pauses = Vec::new();
    for victim in (0..node.replicas.len()).cycle().take(DEATHS) {
        let mut times = scope(|scope| {
            let writing = scope.spawn(|| write_for(&node.gateway, &devices, 1, Duration::from_secs(2)));
            sleep(Duration::from_millis(500));
            node.replicas[victim].signal(Signal::KILL)?;
            writing.join().map_err(|_| anyhow!("the client panicked"))?
        })?;
        pauses.push(percentile(&mut times, 1.0));
        node.replicas[victim].restart()?;
        node.settle()?;
    }
    node.replicas.pop().context("there is no replica")?.signal(Signal::KILL)?;
    sleep(WARM_UP);
    let mut without = write_for(&node.gateway, &devices, 1, duration)?;

    let mut row = |figure: &str, times: &mut [f64], share| {
        Row::new(figure, percentile(times, share), "ms").baseline(percentile(&mut single, share))
    };
    Ok(vec![
        Row::new(format!("writes from {CLIENTS} clients"), rate, "/s")
            .baseline(single_rate)
            .target(Target::AtLeast(1_000.0)),
        Row::new("each of those, p99", percentile(&mut many, 0.99), "ms")
            .baseline(percentile(&mut single_many, 0.99)),
        row("a write, p50", &mut one, 0.5),
        row("a write, p99", &mut one, 0.99).target(Target::Under(100.0)),
        row("with a replica dead, p50", &mut without, 0.5),
        row("with a replica dead, p99", &mut without, 0.99).target(Target::Under(100.0)),
        Row::new("the slowest write as one dies, median", percentile(&mut pauses, 0.5), "ms"),
        Row::new(format!("the same, worst of {DEATHS}"), percentile(&mut pauses, 1.0), "ms")
            .target(Target::Under(500.0)),
    ])
}

/// 1,000 tags that are polled each second, and do not change.
fn idle(duration: Duration) -> Result<Vec<Row>> {
    let devices = Devices::with(1, |_, _, _| 0)?;
    let rest = |hosts: &[&Host]| {
        with_cpu(hosts, || {
            sleep(duration);
            Ok(())
        })
        .map(|(_, shares)| shares)
    };
    let site = Site::new(&devices.plant()?)?;
    let host = site.start()?;
    sleep(WARM_UP);
    let single = rest(&[&host])?;
    drop(host);

    let sites = Sites::new(&devices.plant()?)?;
    let node = sites.start()?;
    sleep(WARM_UP);
    let before = node.replicas[0].written_bytes()?;
    let [gateway, replica] = cpu_rows("idle", &rest(&all(&node))?, &single);
    let daily = (node.replicas[0].written_bytes()? - before) as f64 / duration.as_secs_f64() * 86_400.0;
    Ok(vec![
        gateway,
        replica.target(Target::Under(3.0)),
        Row::new("idle: a replica's disk writes", daily / 1e9, "GB a day"),
        Row::new("idle: peak memory of a replica", node.replicas[0].peak_mib()?, "MiB"),
    ])
}
