//! A million tags on one host.

use std::time::Duration;

use anyhow::Result;

use super::peers::{describe, growth};
use super::{Extent, Scenario};
use crate::bare_loop;
use crate::devices::Devices;
use crate::rivals::own;
use crate::signal;
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "million",
    about: "1,000 devices of 1,000 registers that all change at each one-second poll, with history on and a live \
            client. The baseline is a blocking loop that only polls. Sealing comes every ten minutes, and merging \
            every hour.",
    run,
};

const DEVICES: usize = 1000;
const MAX_SHORT_SECONDS: u32 = 30;

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let short = seconds.min(MAX_SHORT_SECONDS);
    let floor = bare_loop::cpu_share(&Devices::with(DEVICES, signal::value)?.addresses, short)? * 100.0;
    let length = Duration::from_secs(seconds.into());
    let own::Run { showing, missed_polls, start } = own::measure(DEVICES, length)?;
    let cpu = |figure, share: f64| {
        Row::new(figure, share * 100.0, "% of a core").baseline(floor).target(Target::RatioUnder(4.0))
    };
    let mut rows = describe("1,000,000", &showing);
    rows.extend([
        Row::new("from the start to good values", start.as_secs_f64(), "s"),
        Row::new("missed polls", missed_polls as f64, "").target(Target::Under(1.0)),
        Row::new("peak memory", showing.peak_mib, "MiB").target(Target::Under(1024.0)),
        cpu("CPU in this window", showing.cpu),
    ]);
    // A long window has had some compaction of its own.
    if seconds == short {
        let compaction = own::compaction_per_million()? * showing.changes_stored / 1e6;
        rows.push(cpu("with the later compaction", showing.cpu + compaction));
        rows.extend(growth("1,000,000", &showing, &own::measure(DEVICES / 10, length)?.showing));
    }
    Ok(rows)
}
