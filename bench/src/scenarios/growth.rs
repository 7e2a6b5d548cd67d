//! Whether a host grows with what it has stored.

use std::time::Duration;

use anyhow::{Result, ensure};
use model::Timestamp;

use super::{Extent, Scenario};
use crate::signal::analogue;
use crate::stores::own::{Own, path};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "growth",
    about: "A host with 10,000 tags and 800 days of their hourly samples. The baseline has 80 days.",
    run,
};

const TAGS: u32 = 10_000;
const STARTS: usize = 7;
/// Long enough for compaction to have looked through all segments.
const RUNNING: Duration = Duration::from_millis(2500);

fn run(_: Extent) -> Result<Vec<Row>> {
    let (small, large) = (measure(80)?, measure(800)?);
    let row = |figure, at: usize, unit| Row::new(figure, large[at], unit).baseline(small[at]);
    Ok(vec![
        row("stored", 0, "million samples"),
        row("from the start to /healthz", 1, "ms").target(Target::RatioUnder(1.2)),
        row("peak memory, with a trend over all of it", 2, "MiB").target(Target::RatioUnder(1.2)),
    ])
}

fn measure(days: i64) -> Result<[f64; 3]> {
    let (mut own, today) = (Own::new(TAGS, "")?, Timestamp::now().0 / 86_400_000);
    for day in (today - days..today).step_by(2) {
        let hours =
            (day * 24..(day + 2) * 24).flat_map(|hour| (0..TAGS).map(move |tag| analogue(tag, hour * 3600)));
        own.load(&hours.collect::<Vec<_>>(), (day + 2) * 86_400_000);
    }
    own.load(&[], Timestamp::now().0);
    let (stored, site) = (own.store.history().usage()?.groups[0].samples, own.close()?);
    let (mut starts, mut peaks) = (Vec::new(), Vec::new());
    for _ in 0..STARTS {
        let mut host = site.start()?;
        starts.push(host.until_ready()?.as_secs_f64() * 1e3);
        let page = host.get(&format!("/api/v1/history?tag={}&points=1000", path(0)))?;
        ensure!(
            page["samples"].as_array().is_some_and(|samples| samples.len() > 500),
            "the trend is too short"
        );
        std::thread::sleep(RUNNING);
        peaks.push(host.peak_mib()?);
        host.stop()?;
    }
    let [start, peak] =
        [starts, peaks].map(|mut figures| *figures.select_nth_unstable_by(STARTS / 2, f64::total_cmp).1);
    Ok([stored as f64 / 1e6, start, peak])
}
