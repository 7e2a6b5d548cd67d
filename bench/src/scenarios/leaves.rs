//! The plant of the whole path, with a node for each device.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use model::Timestamp;

use super::whole_path::latencies;
use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::Host;
use crate::live::Live;
use crate::signal::{self, COUNTER, DEVICES, REGISTERS};
use crate::table::{Row, Target, percentile};
use crate::tree::{Tree, has_caught_up, other_nodes};

pub const SCENARIO: Scenario = Scenario {
    name: "leaves",
    about: "100 leaf processes of 1,000 tags each, all changing every second, under one root with a WebSocket client. \
            The baseline is a client at one of the leaves.",
    run,
};

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let (devices, duration) = (Devices::start()?, Duration::from_secs(seconds.into()));
    let tree =
        Tree::new(&[0; DEVICES], &devices.plant_with(|device| format!("node = \"n{}\"", device + 1))?, true)?;
    let mut hosts = tree.start()?;
    hosts[0].until("all leaves", has_caught_up)?;
    let counters: Vec<_> = (0..DEVICES).map(|device| signal::path(device, COUNTER)).collect();
    let (mut at_root, mut at_leaf) =
        (Live::subscribe(&tree.sites[0], &counters)?, Live::subscribe(&tree.sites[1], &counters[..1])?);

    let leaves_cpu = |hosts: &[Host]| hosts[1..].iter().map(Host::cpu).sum::<Result<Duration>>();
    let (began, polls_before, carried_before) =
        (Instant::now(), devices.polls(), tree.carried.load(Ordering::Relaxed));
    let cpu_before = (hosts[0].cpu()?, leaves_cpu(&hosts)?);
    let (root, leaf) = std::thread::scope(|scope| {
        let leaf = scope.spawn(|| latencies(&mut at_leaf, &devices, duration));
        (latencies(&mut at_root, &devices, duration), leaf.join().expect("the client does not panic"))
    });
    let share = |cpu: Duration| cpu.as_secs_f64() / began.elapsed().as_secs_f64() * 100.0;
    let (root_cpu, leaf_cpu) =
        (share(hosts[0].cpu()? - cpu_before.0), share(leaves_cpu(&hosts)? - cpu_before.1));
    let (polls, carried, ended) =
        (devices.polls(), tree.carried.load(Ordering::Relaxed) - carried_before, Timestamp::now());
    let changes = f64::from(polls[DEVICES - 1] - polls_before[DEVICES - 1]) * f64::from(REGISTERS);

    let is_past = |node: &serde_json::Value| {
        node["history_until"].as_str().and_then(|time| time.parse().ok()) > Some(ended)
    };
    hosts[0].until("history", |root| Ok(other_nodes(root)?.iter().all(is_past)))?;
    let history_lag = Timestamp::now().since(ended);
    check_history(&hosts[0], &polls)?;

    let millis = |times: Vec<Duration>| times.iter().map(|time| time.as_secs_f64() * 1e3).collect::<Vec<_>>();
    let (mut root, mut leaf) = (millis(root?), millis(leaf?));
    let mut latency = |what, share| {
        Row::new(format!("device's reply to the root's client, {what}"), percentile(&mut root, share), "ms")
            .baseline(percentile(&mut leaf, share))
    };
    Ok(vec![
        latency("p50", 0.5),
        latency("p99", 0.99).target(Target::Under(250.0)),
        latency("worst", 1.0),
        Row::new("bytes a change: live, history and all else", carried as f64 / changes, "B")
            .target(Target::Under(12.0)),
        Row::new("until the root has all history", history_lag.as_secs_f64(), "s")
            .target(Target::Under(30.0)),
        Row::new("the root's CPU", root_cpu, "% of a core"),
        Row::new("a leaf's CPU", leaf_cpu / DEVICES as f64, "% of a core"),
        Row::new("the root's peak memory", hosts[0].peak_mib()?, "MiB"),
    ])
}

/// The root has every poll of each leaf's last tag, from the first, once and with its exact value.
fn check_history(root: &Host, polls: &[u16]) -> Result<()> {
    for (device, last) in polls.iter().enumerate() {
        let path = signal::path(device, REGISTERS - 1);
        let sent: Vec<_> =
            (1..=*last).map(|poll| u64::from(signal::value(device, REGISTERS - 1, poll))).collect();
        let stored = root.good_values(&path)?;
        // The last poll may have been under way.
        ensure!(
            stored.starts_with(&sent[..sent.len() - 1]),
            "{path} was {sent:?}, but the root has {stored:?}"
        );
    }
    Ok(())
}
