//! The real binary between simulated devices, its history and a WebSocket client.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use model::Timestamp;

use super::{Extent, Scenario};
use crate::bare_loop;
use crate::devices::Devices;
use crate::host::{Host, Site};
use crate::live::Live;
use crate::signal::{self, COUNTER, DEVICES, REGISTERS};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "whole-path",
    about: "100 devices of 1,000 registers that all change at each one-second poll, with history on and a \
            WebSocket client on 1,000 tags. The baseline is a blocking loop that only polls.",
    run,
};

/// Leaves the start out of the steady figures.
const WARM_UP: Duration = Duration::from_secs(3);
const MAX_BARE_SECONDS: u32 = 60;
const QUERYING: Duration = Duration::from_secs(10);
const QUERYING_CLIENTS: usize = 4;
/// The registers of each device that the client watches and whose history is checked: the counter,
/// and at least one in each read.
pub const SAMPLED: [u16; 10] = [COUNTER, 111, 222, 333, 444, 555, 666, 777, 888, REGISTERS - 1];

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let devices = Devices::start()?;
    let bare_share = bare_loop::cpu_share(&devices.addresses, seconds.min(MAX_BARE_SECONDS))?;
    let site = Site::new(&devices.plant()?)?;

    let polls_before_start = devices.polls();
    let mut host = site.start()?;
    let first_start = start_rows(&mut host, "first start")?;
    let paths: Vec<_> =
        (0..DEVICES).flat_map(|device| SAMPLED.map(|register| signal::path(device, register))).collect();
    let mut live = Live::subscribe(&site, &paths)?;
    latencies(&mut live, &devices, WARM_UP)?;

    let (started, cpu_before, polls_before) = (Instant::now(), host.cpu()?, devices.polls());
    let latencies = latencies(&mut live, &devices, Duration::from_secs(seconds.into()))?;
    let (elapsed, cpu, polls) = (started.elapsed().as_secs_f64(), host.cpu()? - cpu_before, devices.polls());
    let polled: usize =
        polls.iter().zip(&polls_before).map(|(after, before)| usize::from(after - before)).sum();
    // The polls that were under way get their time to end.
    self::latencies(&mut live, &devices, Duration::from_secs(1))?;
    let peak_mib = host.peak_mib()?;
    let beside_queries = with_heavy_queries(&host, || self::latencies(&mut live, &devices, QUERYING))?;
    host.stop()?;

    // A new process can only answer from the disk.
    let mut host = site.start()?;
    let restart = start_rows(&mut host, "restart")?;
    let checked = check_history(&host, &polls_before_start, &polls)?;
    host.stop()?;

    let percentile = |latencies: &[Duration], share: f64| {
        latencies[((latencies.len() - 1) as f64 * share).ceil() as usize].as_secs_f64() * 1e3
    };
    let steady = [
        Row::new("changes polled", (polled * usize::from(REGISTERS)) as f64 / elapsed, "/s"),
        Row::new("CPU", cpu.as_secs_f64() / elapsed * 100.0, "% of a core")
            .baseline(bare_share * 100.0)
            .target(Target::RatioUnder(10.0)),
        Row::new("peak memory", peak_mib, "MiB").target(Target::Under(150.0)),
        Row::new("reply to WebSocket, p50", percentile(&latencies, 0.5), "ms"),
        Row::new("reply to WebSocket, p99", percentile(&latencies, 0.99), "ms").target(Target::Under(25.0)),
        Row::new("the same beside heavy queries", percentile(&beside_queries, 0.99), "ms")
            .target(Target::Under(25.0)),
        Row::new("history checked after a restart", checked as f64, "samples"),
    ];
    Ok(steady.into_iter().chain(first_start).chain(restart).collect())
}

/// Clients ask for 20,000 rows of aggregates without pause, which keeps every core busy.
fn with_heavy_queries<T>(host: &Host, measure: impl FnOnce() -> Result<T>) -> Result<T> {
    let (from, began) = (Timestamp(Timestamp::now().0 - 20_000), Instant::now());
    let query = format!(
        "/api/v1/history/aggregates?tag={}&from={from}&every=1ms&limit=20000",
        signal::path(0, COUNTER)
    );
    let ask = || {
        std::iter::repeat_with(|| host.text(&query).map(drop))
            .take_while(|_| began.elapsed() < QUERYING)
            .collect::<Result<()>>()
    };
    std::thread::scope(|scope| {
        let clients = [(); QUERYING_CLIENTS].map(|()| scope.spawn(ask));
        let measured = measure();
        clients
            .into_iter()
            .try_for_each(|client| client.join().map_err(|_| anyhow!("a client panicked"))?)
            .and(measured)
    })
}

fn start_rows(host: &mut Host, which: &str) -> Result<[Row; 3]> {
    let ready = host.until_ready()?;
    let first = host.until_good(&signal::path(0, COUNTER))?;
    let mut all = first;
    for device in 0..DEVICES {
        all = host.until_good(&signal::path(device, REGISTERS - 1))?;
    }
    let row = |what, time: Duration| Row::new(format!("{which} to {what}"), time.as_secs_f64() * 1e3, "ms");
    Ok([
        row("/healthz", ready).target(Target::Under(1000.0)),
        row("a good value", first).target(Target::Under(1000.0)),
        row("all devices good", all),
    ])
}

/// From the first reply of each poll to the arrival of its counter at the client, sorted. That reply
/// waits longest, as a poll's readings travel together.
pub fn latencies(live: &mut Live, devices: &Devices, duration: Duration) -> Result<Vec<Duration>> {
    let counters: HashMap<_, _> =
        (0..DEVICES).map(|device| (signal::path(device, COUNTER), device)).collect();
    let (started, mut latencies) = (Instant::now(), Vec::new());
    while started.elapsed() < duration {
        let (arrived, message) = live.receive()?;
        for value in message["values"].as_array().into_iter().flatten() {
            ensure!(value["quality"] == "good", "a tag was not good: {value}");
            if let Some(device) = value["path"].as_str().and_then(|path| counters.get(path)) {
                let poll = value["value"].as_u64().and_then(|poll| poll.try_into().ok());
                let replied = poll.and_then(|poll| devices.replied_at(*device, poll));
                latencies.push(arrived - replied.with_context(|| format!("no device sent {value}"))?);
            }
        }
    }
    ensure!(!latencies.is_empty(), "no change reached the WebSocket client");
    latencies.sort_unstable();
    Ok(latencies)
}

/// Checks that every poll after `before`, up to `last`, is stored with its exact value and in order.
/// Returns how many samples that was.
pub fn check_history(host: &Host, before: &[u16], last: &[u16]) -> Result<usize> {
    let mut checked = 0;
    for (device, register) in (0..last.len()).flat_map(|device| SAMPLED.map(|register| (device, register))) {
        let path = signal::path(device, register);
        let mut stored = host.good_values(&path)?.into_iter();
        for poll in before[device] + 1..=last[device] {
            let (sent, found) = (signal::value(device, register, poll), stored.next());
            ensure!(
                found == Some(sent.into()),
                "{path} was {sent} at poll {poll}, but history has {found:?}"
            );
            checked += 1;
        }
    }
    Ok(checked)
}
