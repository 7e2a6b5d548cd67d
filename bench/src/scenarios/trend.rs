//! A long trend, through the API of a host that has just started.

use anyhow::{Result, ensure};
use model::{Sample, Timestamp, Value};

use super::{Extent, Scenario};
use crate::signal::analogue;
use crate::stores::own::{Own, path};
use crate::stores::{PEERS, latencies};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "trend",
    about: "1,000 points over a year of one tag at a sample a second, with 1,023 busy neighbours in the last two \
            days. The baselines have that tag alone.",
    run,
};

const DAY: i64 = 86_400;
const YEAR: i64 = 365 * DAY;
const NEIGHBOURS: u32 = 1023;
const POINTS: i64 = 1000;
const PEAK: f64 = 9999.9;

fn run(_: Extent) -> Result<Vec<Row>> {
    let last = Timestamp::now().0 / 1000;
    let (first, recent) = (last - YEAR, last - 2 * DAY);
    let sample = |tag, second| match analogue(tag, second) {
        plain if tag == 0 && second == first + YEAR / 3 => Sample { value: Value::F64(PEAK), ..plain },
        plain => plain,
    };
    let day = |start: i64| (start..start + DAY).map(|second| sample(0, second)).collect::<Vec<_>>();
    let mut own = Own::new(NEIGHBOURS + 1, "")?;
    (first..recent).step_by(DAY as usize).for_each(|start| own.load(&day(start), (start + DAY) * 1000));
    // The last hour comes poll by poll, as in a running plant.
    for (from, to, step) in [(recent, last - 3600, 300), (last - 3600, last, 1)] {
        for start in (from..to).step_by(step as usize) {
            let polls =
                (start..start + step).flat_map(|second| (0..=NEIGHBOURS).map(move |tag| sample(tag, second)));
            own.load(&polls.collect::<Vec<_>>(), (start + step) * 1000);
        }
    }
    let site = own.close()?;
    let mut host = site.start()?;
    host.until_ready()?;
    let ask = |days: i64| {
        let from = Timestamp((last - days * DAY) * 1000);
        let page = host.get(&format!("/api/v1/history?tag={}&from={from}&points={POINTS}", path(0)))?;
        let values: Vec<_> = page["samples"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(|sample| sample[1].as_f64())
            .collect();
        ensure!((700..=POINTS as usize).contains(&values.len()), "{days} days gave {} points", values.len());
        ensure!(days < 365 || values.contains(&PEAK), "the peak is lost");
        Ok(())
    };
    let (at_first, median) = latencies(21, || ask(365))?;
    let mut rows = vec![
        Row::new("a year, the first time", at_first, "ms").target(Target::Under(50.0)),
        Row::new("a year, median", median, "ms").target(Target::Under(50.0)),
    ];
    for days in [30, 13, 1] {
        rows.push(Row::new(format!("{days} d, median"), latencies(11, || ask(days))?.1, "ms"));
    }
    let by_day = format!(
        "/api/v1/history/aggregates?tag={}&from={}&every=day&time_zone=Europe/Berlin",
        path(0),
        Timestamp(first * 1000)
    );
    rows.push(Row::new(
        "a year's aggregates by day, median",
        latencies(11, || host.get(&by_day).map(drop))?.1,
        "ms",
    ));
    let usage = &host.get("/api/v1/history/usage")?["groups"][0];
    let bytes = usage["bytes"].as_f64().unwrap_or(f64::NAN) / usage["samples"].as_f64().unwrap_or(f64::NAN);
    host.stop()?;

    for start in PEERS {
        let mut peer = start()?;
        (first..last).step_by(DAY as usize).try_for_each(|start| peer.load(&day(start)).map(drop))?;
        let (name, stored) = (peer.name(), peer.settle()?.1);
        ensure!(stored == YEAR as u64, "{name} has {stored} samples");
        rows.push(
            Row::new(format!("a sample on disk, beside {name}"), bytes, "bytes")
                .baseline(peer.bytes()? as f64 / YEAR as f64),
        );
        let (_, baseline) = latencies(3, || {
            let greatest = peer.trend(first * 1000, last * 1000, YEAR * 1000 / (POINTS / 2))?;
            (greatest == PEAK)
                .then_some(())
                .ok_or_else(|| anyhow::anyhow!("{name} gave the peak as {greatest}"))
        })?;
        rows.push(Row::new(format!("a year, beside {name}"), median, "ms").baseline(baseline));
    }
    Ok(rows)
}
