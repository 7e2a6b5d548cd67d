//! Whether a replica's memory and disk stay flat.

use std::path::Path;
use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use serde_json::json;

use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::memory_mib;
use crate::pair::NOTE;
use crate::replicas::Sites;
use crate::signal;
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "bft-flat",
    about: "Four replicas and a gateway on 10,000 tags that change each second, with five commands a second. Each \
            figure is the most in the last third of the run, and its baseline the most in the second third.",
    run,
};

const DEVICES: usize = 10;
const PAUSE: Duration = Duration::from_millis(200);

fn run(Extent { minutes: duration, .. }: Extent) -> Result<Vec<Row>> {
    let devices = Devices::with(DEVICES, signal::value)?;
    let sites = Sites::new(&(devices.plant()? + NOTE))?;
    let (node, began, mut most) = (sites.start()?, Instant::now(), [[0.0; 3]; 3]);
    for number in (0..).take_while(|_| began.elapsed() < duration) {
        node.gateway.write(&number.to_string(), "note", json!(number))?;
        let disk = bytes_below(&sites.replicas[0].path("data")) as f64 / f64::from(1 << 20);
        let figures =
            [memory_mib(node.replicas[0].id(), "VmRSS")?, disk, memory_mib(node.gateway.id(), "VmRSS")?];
        let third = &mut most[((began.elapsed().div_duration_f64(duration) * 3.0) as usize).min(2)];
        third.iter_mut().zip(figures).for_each(|(most, figure): (&mut f64, _)| *most = most.max(figure));
        sleep(PAUSE);
    }
    let journal = node.gateway.get("/api/v1/journal?kind=replica")?;
    ensure!(
        journal["events"].as_array().is_some_and(|events| events.len() == 1),
        "it was not calm: {journal}"
    );
    let figures = ["a replica's memory", "a replica's disk", "the gateway's memory"].into_iter().enumerate();
    let rows = figures.map(|(at, figure)| {
        Row::new(figure, most[2][at], "MiB").baseline(most[1][at]).target(Target::RatioUnder(1.1))
    });
    Ok([Row::new("run", began.elapsed().as_secs_f64() / 60.0, "min")].into_iter().chain(rows).collect())
}

/// Files come and go meanwhile.
fn bytes_below(dir: &Path) -> u64 {
    let size = |entry: std::fs::DirEntry| {
        entry
            .metadata()
            .map_or(0, |found| if found.is_dir() { bytes_below(&entry.path()) } else { found.len() })
    };
    dir.read_dir().into_iter().flatten().flatten().map(size).sum()
}
