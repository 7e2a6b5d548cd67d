//! Whether a browser that stays on a large screen grows.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::json;

use super::{Extent, Scenario};
use crate::screen::{Desk, ELEMENTS, FEW_ELEMENTS, LARGE, OVERVIEW, at_desk, number};
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "screen-memory",
    about: "Chromium stays on the screen of 1,000 live elements, with 1,000 changes a second; the target is for \
            --seconds 1800. The last sixth of the time is measured, and the baseline is the second sixth.",
    run,
};

const POLL: Duration = Duration::from_millis(750);
const SAMPLES: u32 = 30;
const SIXTH: usize = SAMPLES as usize / 6;
const ROUND_TRIPS: usize = 10;
const FLAT: Target = Target::RatioUnder(1.1);
const FIGURES: [(&str, &str); 3] = [("JS heap", "MiB"), ("DOM nodes", "nodes"), ("renderer's RSS", "MiB")];

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    at_desk(POLL, |desk| {
        desk.load(&format!("/screens/{LARGE}"), ELEMENTS)?;
        let (started, changes_before, mut samples) = (Instant::now(), desk.check_live()?, Vec::new());
        for count in 1..=SAMPLES {
            let due = Duration::from_secs(seconds.into()) * count / SAMPLES;
            std::thread::sleep(due.saturating_sub(started.elapsed()));
            desk.check_live()?;
            let sample @ [heap, nodes, resident] = sample(desk)?;
            eprintln!("{due:.0?}: heap {heap:.2} MiB, {nodes} nodes, RSS {resident:.0} MiB");
            samples.push(sample);
        }
        let rate = (desk.check_live()? - changes_before) / started.elapsed().as_secs_f64();
        let median = |sixth: usize, figure: usize| {
            let part = &samples[sixth * SIXTH..][..SIXTH];
            percentile(&mut part.iter().map(|sample| sample[figure]).collect::<Vec<_>>(), 0.5)
        };
        let mut rows = vec![Row::new("changes received", rate, "/s")];
        rows.extend(FIGURES.iter().enumerate().map(|(figure, (name, unit))| {
            Row::new(*name, median(5, figure), unit).baseline(median(1, figure)).target(FLAT)
        }));

        // The first round warms up the code that opens a screen.
        let (before, after) = (come_and_go(desk)?, come_and_go(desk)?);
        rows.extend(FIGURES.iter().enumerate().map(|(figure, (name, unit))| {
            let name = format!("{name} after {} visits, against {ROUND_TRIPS}", 2 * ROUND_TRIPS);
            Row::new(name, after[figure], unit).baseline(before[figure])
        }));
        Ok(rows)
    })
}

fn come_and_go(desk: &mut Desk) -> Result<[f64; 3]> {
    for _ in 0..ROUND_TRIPS {
        desk.open(OVERVIEW, FEW_ELEMENTS)?;
        desk.open(LARGE, ELEMENTS)?;
    }
    sample(desk)
}

/// The `FIGURES` after a garbage collection.
fn sample(desk: &mut Desk) -> Result<[f64; 3]> {
    let browser = &mut desk.browser;
    browser.call("HeapProfiler.collectGarbage", json!({}))?;
    let heap = number(&browser.call("Runtime.getHeapUsage", json!({}))?["usedSize"])?;
    let nodes = number(&browser.call("Memory.getDOMCounters", json!({}))?["nodes"])?;
    Ok([heap / f64::from(1 << 20), nodes, browser.renderer_mib()?])
}
