//! Plantward, FUXA and collectd in turn, on the same devices.

use std::time::Duration;

use anyhow::Result;

use super::{Extent, Scenario};
use crate::bare_loop;
use crate::devices::Devices;
use crate::rivals::{Showing, collectd, fuxa, own};
use crate::signal;
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "peers",
    about: "Devices of 1,000 registers that all change at each one-second poll, with history on and a live client \
            on 100 tags. Plantward's CPU includes the later compaction of what it stored.",
    run,
};

const CORE: &str = "% of a core";
const MAX_BARE_SECONDS: u32 = 10;

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let (length, compaction) = (Duration::from_secs(seconds.into()), own::compaction_per_million()?);
    let (mut rows, mut verdicts, mut smaller) = (Vec::new(), Vec::new(), None::<Showing>);
    rows.push(Row::new("Plantward: compacting a million changes", compaction, "s"));
    for (count, size) in [(1, "1,000"), (10, "10,000"), (100, "100,000")] {
        eprintln!("  {size} tags");
        let floor = bare_loop::cpu_share(
            &Devices::with(count, signal::value)?.addresses,
            seconds.min(MAX_BARE_SECONDS),
        )?;
        let mut ours = own::measure(count, length)?.showing;
        ours.cpu += compaction * ours.changes_stored / 1e6;
        let (fuxa, collectd) = (fuxa::measure(count, length, true)?, collectd::measure(count, length)?);
        rows.push(Row::new(format!("{size}, the floor: CPU"), floor * 100.0, CORE));
        for (name, showing) in [("Plantward", &ours), ("FUXA", &fuxa), ("collectd", &collectd)] {
            rows.extend(describe(&format!("{size}, {name}"), showing));
        }
        let beside = |figure: &str, theirs: f64, ours: f64, unit, times| {
            Row::new(format!("{size}, {figure}, over ours"), theirs, unit)
                .baseline(ours)
                .target(Target::RatioOver(times))
        };
        if count == 1 {
            verdicts.push(beside(
                "FUXA's CPU a million",
                fuxa.cpu_per_million(),
                ours.cpu_per_million(),
                "s",
                100.0,
            ));
        } else if count == 10 {
            let bare = fuxa::measure(count, length, false)?;
            rows.extend(describe(&format!("{size}, FUXA without history"), &bare));
            verdicts.extend([
                beside(
                    "collectd's CPU a million",
                    collectd.cpu_per_million(),
                    ours.cpu_per_million(),
                    "s",
                    30.0,
                ),
                beside("FUXA's CPU without history", bare.cpu * 100.0, ours.cpu * 100.0, CORE, 3.0),
                beside("FUXA's memory", fuxa.memory_mib, ours.memory_mib, "MiB", 5.0),
            ]);
        }
        verdicts.extend(smaller.iter().flat_map(|smaller| growth(size, &ours, smaller)));
        smaller = Some(ours);
    }
    let idle = own::measure_idle(length)?;
    verdicts.push(Row::new("1,000 idle: CPU", idle.cpu * 100.0, CORE).target(Target::Under(1.0)));
    verdicts.push(Row::new("1,000 idle: peak memory", idle.peak_mib, "MiB").target(Target::Under(30.0)));
    Ok(rows.into_iter().chain(verdicts).collect())
}

pub fn growth(size: &str, large: &Showing, small: &Showing) -> [Row; 2] {
    [
        ("CPU", large.cpu * 100.0, small.cpu * 100.0, CORE),
        ("peak memory", large.peak_mib, small.peak_mib, "MiB"),
    ]
    .map(|(figure, large, small, unit)| {
        let row = Row::new(format!("{size} over a tenth: {figure}"), large, unit);
        row.baseline(small).target(Target::RatioUnder(11.0))
    })
}

pub fn describe(who: &str, showing: &Showing) -> Vec<Row> {
    let row = |figure, measured, unit| Row::new(format!("{who}: {figure}"), measured, unit);
    let mut rows =
        vec![row("CPU", showing.cpu * 100.0, CORE), row("changes stored", showing.changes_stored, "/s")];
    rows.extend((showing.changes_stored > 0.0).then(|| row("CPU a million", showing.cpu_per_million(), "s")));
    rows.extend([row("memory", showing.memory_mib, "MiB"), row("peak memory", showing.peak_mib, "MiB")]);
    let mut latencies = showing.latencies.clone();
    for (figure, share) in [("reply to client, median", 0.5), ("the same, worst", 1.0)] {
        rows.extend((!latencies.is_empty()).then(|| row(figure, percentile(&mut latencies, share), "ms")));
    }
    rows
}
