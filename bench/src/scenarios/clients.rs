//! Many WebSocket clients at once, on the plant of the whole path.

use std::collections::HashMap;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::Value;

use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::{Host, Site};
use crate::live::Live;
use crate::signal::{self, COUNTER, DEVICES, REGISTERS};
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "clients",
    about: "500 WebSocket clients of 200 tags each, among 100,000 tags that all change each second. The baseline \
            is one such client alone.",
    run,
};

const CLIENTS: usize = 500;
const TAGS_EACH: usize = 200;
const WARM_UP: Duration = Duration::from_secs(2);
/// All messages are kept, about 11 MB a second, so that reading them delays no other client.
const MAX_SECONDS: u32 = 60;

/// A client's devices and registers. Each device's counter is among them.
type Choice = fn(usize) -> Vec<(usize, u16)>;

struct Load {
    /// In milliseconds, for each client and poll.
    latencies: Vec<f64>,
    values_a_second: f64,
    cpu_share: f64,
}

fn own_screen(client: usize) -> Vec<(usize, u16)> {
    const PER_DEVICE: usize = 10;
    let place = |tag: usize| {
        let register = 1 + (client * PER_DEVICE + tag) % usize::from(REGISTERS - 1);
        (
            (client + tag / PER_DEVICE * 3) % DEVICES,
            if tag.is_multiple_of(PER_DEVICE) { COUNTER } else { register as u16 },
        )
    };
    (0..TAGS_EACH).map(place).collect()
}

/// The worst case: one poll brings all that every client waits for.
fn same_screen(_client: usize) -> Vec<(usize, u16)> {
    (0..TAGS_EACH as u16).map(|register| (0, register)).collect()
}

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let (devices, seconds) = (Devices::start()?, seconds.min(MAX_SECONDS));
    let site = Site::new(&devices.plant()?)?;
    let mut host = site.start()?;
    host.until_ready()?;
    for device in 0..DEVICES {
        host.until_good(&signal::path(device, COUNTER))?;
    }
    let mut rows = Vec::new();
    for (name, choice) in
        [("own tags of 20 devices", own_screen as Choice), ("same tags of one device", same_screen)]
    {
        let mut alone = measure(&site, &host, &devices, 1, choice, seconds.div_ceil(3))?;
        let mut all = measure(&site, &host, &devices, CLIENTS, choice, seconds)?;
        let mut latency = |what, share| {
            Row::new(format!("{name}: reply to client, {what}"), percentile(&mut all.latencies, share), "ms")
                .baseline(percentile(&mut alone.latencies, share))
        };
        rows.extend([
            latency("p50", 0.5),
            latency("p99", 0.99).target(Target::Under(100.0)),
            latency("worst", 1.0),
        ]);
        rows.extend([
            Row::new(format!("{name}: values delivered"), all.values_a_second, "/s"),
            Row::new(format!("{name}: CPU"), all.cpu_share * 100.0, "% of a core")
                .baseline(alone.cpu_share * 100.0),
        ]);
    }
    rows.push(Row::new("peak memory", host.peak_mib()?, "MiB"));
    host.stop().map(|()| rows)
}

fn measure(
    site: &Site,
    host: &Host,
    devices: &Devices,
    count: usize,
    choice: Choice,
    seconds: u32,
) -> Result<Load> {
    let (period, duration) = (OnceLock::new(), Duration::from_secs(seconds.into()));
    let (received, cpu) = std::thread::scope(|scope| {
        let listen = |client| {
            let paths: Vec<_> =
                choice(client).into_iter().map(|(device, register)| signal::path(device, register)).collect();
            let (live, period) = (Live::subscribe(site, &paths)?, &period);
            Ok(scope.spawn(move || listen(live, period)))
        };
        let clients = (0..count).map(listen).collect::<Result<Vec<_>>>();
        // Set even after an error, or the clients so far would never end.
        let start = Instant::now() + WARM_UP;
        period.get_or_init(|| start..start + duration);
        std::thread::sleep(WARM_UP);
        let cpu_before = host.cpu()?;
        std::thread::sleep(duration);
        let cpu = host.cpu()? - cpu_before;
        let received =
            clients?.into_iter().map(|client| client.join().map_err(|_| anyhow!("a client panicked"))?);
        anyhow::Ok((received.collect::<Result<Vec<_>>>()?, cpu))
    })?;
    let (mut latencies, mut values) = (Vec::new(), 0);
    for (client, messages) in received.iter().enumerate() {
        values += check(&choice(client), messages, devices, &mut latencies)
            .with_context(|| format!("client {client}"))?;
    }
    let seconds = f64::from(seconds);
    Ok(Load { latencies, values_a_second: values as f64 / seconds, cpu_share: cpu.as_secs_f64() / seconds })
}

fn listen(mut live: Live, period: &OnceLock<std::ops::Range<Instant>>) -> Result<Vec<(Instant, String)>> {
    let mut messages = Vec::new();
    loop {
        let (arrived, text) = live.receive_text()?;
        match period.get() {
            Some(period) if arrived >= period.end => return Ok(messages),
            Some(period) if arrived >= period.start => messages.push((arrived, text)),
            _ => {}
        }
    }
}

/// Checks that each poll brought the client all its tags with their exact values, and that it missed no poll.
/// Returns how many values that was.
fn check(
    places: &[(usize, u16)],
    messages: &[(Instant, String)],
    devices: &Devices,
    latencies: &mut Vec<f64>,
) -> Result<usize> {
    let by_path: HashMap<_, _> =
        places.iter().map(|place| (signal::path(place.0, place.1), *place)).collect();
    let (mut last_polls, mut count) = (HashMap::new(), 0);
    for (arrived, text) in messages {
        let (message, mut got) = (serde_json::from_str::<Value>(text)?, HashMap::new());
        for value in message["values"].as_array().into_iter().flatten() {
            let place = value["path"].as_str().and_then(|path| by_path.get(path));
            let number = value["value"].as_u64().filter(|_| value["quality"] == "good");
            let (place, number) = place.zip(number).with_context(|| format!("it was sent {value}"))?;
            got.insert(*place, number as u16);
        }
        for (&(device, _), &poll) in got.iter().filter(|((_, register), _)| *register == COUNTER) {
            let last = last_polls.insert(device, poll);
            ensure!(
                last.is_none_or(|last| last + 1 == poll),
                "poll {poll} of device {device} came after {last:?}"
            );
            for place in places.iter().filter(|place| place.0 == device) {
                let (sent, found) = (signal::value(device, place.1, poll), got.get(place));
                ensure!(found == Some(&sent), "{place:?} was {sent} at poll {poll}, but it got {found:?}");
                count += 1;
            }
            let replied = devices.replied_at(device, poll).context("it got a poll that never was")?;
            latencies.push((*arrived - replied).as_secs_f64() * 1e3);
        }
    }
    ensure!(places.iter().all(|(device, _)| last_polls.contains_key(device)), "a device's values never came");
    Ok(count)
}
