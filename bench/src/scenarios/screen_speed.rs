//! How fast a large screen opens, and how smoothly it runs.

use std::time::Duration;

use anyhow::{Result, ensure};

use super::{Extent, Scenario};
use crate::screen::{Desk, ELEMENTS, FEW_ELEMENTS, LARGE, OVERVIEW, at_desk, number};
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "screen",
    about: "Chromium on a screen of 1,000 live elements, with 5,000 changes a second. The baseline is a page that \
            shows the same tags as plain text.",
    run,
};

const POLL: Duration = Duration::from_millis(150);
const OPENINGS: usize = 5;
const WARM_UP: Duration = Duration::from_secs(2);
const MAX_SECONDS: u32 = 60;

struct Motion {
    changes_a_second: f64,
    frames_a_second: f64,
    /// In the worst whole second.
    fewest_frames: f64,
    slow_frame: f64,
    values_drawn_a_second: f64,
    cpu_share: f64,
}

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let seconds = seconds.min(MAX_SECONDS);
    at_desk(POLL, |desk| {
        let (overview, large) = (format!("/screens/{OVERVIEW}"), format!("/screens/{LARGE}"));
        let plain_opening = median(|| desk.open_baseline())?;
        let plain = watch(desk, seconds.div_ceil(3))?;
        let by_click =
            median(|| desk.load(&overview, FEW_ELEMENTS).and_then(|_| desk.open(LARGE, ELEMENTS)))?;
        let by_address = median(|| desk.load(&large, ELEMENTS))?;
        let uncached = median(|| desk.empty_cache().and_then(|()| desk.load(&large, ELEMENTS)))?;
        let motion = watch(desk, seconds)?;
        desk.visit("/healthz")?;
        let replay =
            median(|| number(&desk.browser.evaluate(&format!("probe.replay('{LARGE}', {ELEMENTS})"))?))?;
        let compared =
            |figure, of: fn(&Motion) -> f64, unit| Row::new(figure, of(&motion), unit).baseline(of(&plain));
        Ok(vec![
            Row::new("opens from another screen", by_click, "ms")
                .baseline(plain_opening)
                .target(Target::Under(500.0)),
            Row::new("opens with the whole page", by_address, "ms"),
            Row::new("the same with an empty cache", uncached, "ms"),
            compared("changes received", |motion| motion.changes_a_second, "/s")
                .target(Target::AtLeast(5000.0)),
            compared("frames", |motion| motion.frames_a_second, "/s").target(Target::AtLeast(30.0)),
            compared("frames in the worst second", |motion| motion.fewest_frames, "/s"),
            compared("time between frames, p99", |motion| motion.slow_frame, "ms"),
            compared("values of one label drawn", |motion| motion.values_drawn_a_second, "/s"),
            compared("Chromium's CPU", |motion| motion.cpu_share * 100.0, "% of a core"),
            Row::new("one moment of its replay", replay, "ms"),
        ])
    })
}

fn median(measure: impl FnMut() -> Result<f64>) -> Result<f64> {
    Ok(percentile(&mut std::iter::repeat_with(measure).take(OPENINGS).collect::<Result<Vec<_>>>()?, 0.5))
}

fn watch(desk: &mut Desk, seconds: u32) -> Result<Motion> {
    std::thread::sleep(WARM_UP);
    let cpu_before = desk.browser.cpu()?;
    let seen = desk.browser.evaluate(&format!("probe.watch({})", seconds * 1000))?;
    let (cpu, elapsed) = (desk.browser.cpu()?.saturating_sub(cpu_before), number(&seen["millis"])? / 1e3);
    desk.check_live()?;
    let mut gaps = seen["gaps"].as_array().into_iter().flatten().map(number).collect::<Result<Vec<_>>>()?;
    ensure!(!gaps.is_empty(), "the page drew no frame");
    let (mut frames, mut time) = (vec![0.0; seconds as usize], 0.0);
    for gap in &gaps {
        time += gap / 1e3;
        frames.get_mut(time as usize).into_iter().for_each(|count| *count += 1.0);
    }
    Ok(Motion {
        changes_a_second: number(&seen["changes"])? / elapsed,
        frames_a_second: gaps.len() as f64 / elapsed,
        fewest_frames: percentile(&mut frames, 0.0),
        slow_frame: percentile(&mut gaps, 0.99),
        values_drawn_a_second: number(&seen["shown"])? / elapsed,
        cpu_share: cpu.as_secs_f64() / elapsed,
    })
}
