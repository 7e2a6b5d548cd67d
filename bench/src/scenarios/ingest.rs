//! History's way in, from a sample to a compacted segment.

use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use model::{Detail, HistoryQuery, Sample, TagId, Timestamp};

use super::{Extent, Scenario};
use crate::signal::{DEVICES, TAGS, analogue, device_name};
use crate::stores::own::Own;
use crate::stores::{PEERS, Start, victoria, with_cpu};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "ingest",
    about: "An hour of 100,000 series at a sample a second, compaction included, by CPU time. The baselines \
            get the same samples for as many seconds as are asked for.",
    run,
};

const SECONDS: i64 = 3600;
const RATE: &str = "million/s";

fn poll(second: i64) -> Vec<Sample> {
    (0..TAGS as u32).map(|tag| analogue(tag, second)).collect()
}

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let first = (Timestamp::now().0 / 1000 / SECONDS - 2) * SECONDS;
    let scaled: Vec<_> = (0..DEVICES).step_by(2).map(|device| device_name(device) + "/").collect();
    let mut own = Own::new(TAGS as u32, &format!("[retention.scaled]\npaths = {scaled:?}"))?;
    let (mut cpu, mut elapsed) = (Duration::ZERO, Duration::ZERO);
    for second in first..first + SECONDS + 20 {
        let samples = if second < first + SECONDS { poll(second) } else { Vec::new() };
        let began = Instant::now();
        cpu += with_cpu(|| own.load(&samples, second * 1000 + 999)).1;
        elapsed += began.elapsed();
    }
    for tag in (0..TAGS as u32).step_by(997) {
        let detail = Detail::Raw { limit: usize::MAX, after: None };
        let page = own.store.history().query(&HistoryQuery {
            tag: TagId(tag),
            from: Timestamp(0),
            to: Timestamp::now(),
            detail,
        })?;
        ensure!(
            page.samples.into_iter().eq((first..first + SECONDS).map(|second| analogue(tag, second))),
            "tag {tag} came back changed"
        );
    }
    let (usage, count) = (own.store.history().usage()?, TAGS as u64 * SECONDS as u64);
    ensure!(
        usage.groups.iter().map(|group| group.samples).sum::<u64>() == count,
        "samples are missing from segments"
    );
    own.close()?;

    let mut rows = vec![
        Row::new("samples", rate(count, cpu), RATE).target(Target::AtLeast(3.0)),
        Row::new("the same by the clock, syncs included", rate(count, elapsed), RATE)
            .target(Target::AtLeast(3.0)),
    ];
    let polls = || (1..=seconds.into()).map(|second: i64| poll(first + second));
    for (start, least) in PEERS.into_iter().zip([Some(10.0), None, Some(1.0)]) {
        let (name, baseline) = peer_rate(start, first, polls())?;
        let row = Row::new(format!("beside {name}"), rate(count, cpu), RATE).baseline(baseline);
        rows.push(least.into_iter().fold(row, |row, least| row.target(Target::RatioOver(least))));
    }
    // Its best case: it looks each series up only once, and the samples have to wait for that.
    let mut by_series: Vec<_> = polls().flatten().collect();
    by_series.sort_by_key(|sample| sample.tag);
    let (name, baseline) = peer_rate(victoria::start, first, [by_series].into_iter())?;
    let figure = format!("beside {name}, given {seconds} s of a series at once");
    rows.push(Row::new(figure, rate(count, cpu), RATE).baseline(baseline));
    for (group, figure) in usage.groups.iter().zip(["a sample on disk, unscaled", "a sample on disk, scaled"])
    {
        let bytes = (group.bytes + usage.recent_bytes / 2) as f64 / group.samples as f64;
        rows.push(Row::new(figure, bytes, "bytes").target(Target::Under(1.5)));
    }
    Ok(rows)
}

fn rate(samples: u64, time: Duration) -> f64 {
    samples as f64 / time.as_secs_f64() / 1e6
}

/// With the peer's name.
fn peer_rate(
    start: Start,
    first: i64,
    loads: impl Iterator<Item = Vec<Sample>>,
) -> Result<(&'static str, f64)> {
    let mut peer = start()?;
    // The first poll makes the series, which is not what is compared.
    peer.load(&poll(first)).and_then(|_| peer.settle())?;
    let (mut given, mut loading) = (0, Duration::ZERO);
    for samples in loads {
        (given, loading) = (given + samples.len() as u64, loading + peer.load(&samples)?);
    }
    let (settling, stored) = peer.settle()?;
    ensure!(stored == given + TAGS as u64, "{} has {stored} samples", peer.name());
    Ok((peer.name(), rate(given, loading + settling)))
}
