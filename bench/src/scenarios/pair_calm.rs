//! Whether a busy machine makes a healthy pair change its roles.

use std::process::Command;
use std::thread::{available_parallelism, sleep};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use model::Timestamp;
use serde_json::json;

use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::cpu_of;
use crate::pair::{NOTE, Sites};
use crate::process::Running;
use crate::signal;
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "pair-calm",
    about: "A pair with a witness and default settings, on 10,000 tags that change each second, with a command \
            each second and a spinning process for every core.",
    run,
};

const DEVICES: usize = 10;
const PAUSE: Duration = Duration::from_secs(1);
/// It ends by itself if the benchmark is killed.
const SPIN: &str = "while kill -0 $PPID; do :; done";

fn run(Extent { minutes: duration, .. }: Extent) -> Result<Vec<Row>> {
    let devices = Devices::with(DEVICES, signal::value)?;
    let sites = Sites::new(&(devices.plant()? + NOTE))?;
    let pair = sites.start()?;
    let (epoch, from, began) = (pair.epoch()?, Timestamp::now(), Instant::now());
    let spin = |_| Running::spawn(Command::new("sh").args(["-c", SPIN]));
    let spinners = (0..available_parallelism()?.get()).map(spin).collect::<Result<Vec<_>, _>>()?;

    let (mut times, mut failures) = (Vec::new(), 0);
    while times.is_empty() || began.elapsed() < duration {
        sleep(PAUSE);
        let (number, sent) = (times.len(), Instant::now());
        // After a failover this host passes it on.
        if let Err(error) = pair.active.write(&number.to_string(), "note", json!(number)) {
            eprintln!("{error:#}");
            failures += 1;
        }
        times.push(sent.elapsed().as_secs_f64() * 1e3);
    }
    let spun = spinners.iter().map(|spinner| cpu_of(spinner.id(), false)).sum::<Result<Duration>>()?;
    let elapsed = began.elapsed().as_secs_f64();
    drop(spinners);

    let journal = pair.active.get(&format!("/api/v1/journal?kind=pair&from={from}&limit=10000"))?;
    let events = journal["events"].as_array().context("the journal has no events")?;
    events.iter().for_each(|event| eprintln!("{} {}", event["time"], event["text"]));
    let count = |words: &str| {
        events.iter().filter(|event| event["text"].as_str().is_some_and(|text| text.contains(words))).count()
    };
    let never = |figure, count: f64| Row::new(figure, count, "times").target(Target::Under(1.0));
    Ok(vec![
        Row::new("run", elapsed / 60.0, "min"),
        Row::new("CPU of the spinning processes", spun.as_secs_f64() / elapsed * 100.0, "% of a core"),
        never("failovers", (pair.epoch()? - epoch) as f64),
        never("lapses of the lease", count("has lost the lease") as f64),
        never("standby left behind", count("is behind") as f64),
        never("commands not done", f64::from(failures)),
        Row::new("a write, p50", percentile(&mut times, 0.5), "ms"),
        Row::new("a write, worst", percentile(&mut times, 1.0), "ms"),
    ])
}
