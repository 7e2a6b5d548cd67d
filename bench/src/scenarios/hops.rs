//! What a link adds when little else happens.

use std::time::{Duration, Instant};

use anyhow::Result;
use serde_json::json;

use super::whole_path::latencies;
use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::live::Live;
use crate::signal::{self, COUNTER};
use crate::table::{Row, Target, percentile};
use crate::tree::{Tree, has_caught_up};

pub const SCENARIO: Scenario = Scenario {
    name: "hops",
    about: "A chain of four nodes. At its end one counter among 1,000 tags changes ten times a second. The baseline \
            is the same at the owner itself.",
    run,
};

const HOPS: usize = 3;
const COMMANDS: usize = 200;

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let devices = Devices::with(1, |_, register, poll| if register == COUNTER { poll } else { 0 })?;
    let note = format!("[tags.note]\nnode = \"n{HOPS}\"\ntype = \"u32\"\nwritable = true\n");
    let tables = devices.plant_with(|_| format!("node = \"n{HOPS}\"\npoll = \"100ms\""))? + &note;
    let tree = Tree::new(&[0, 1, 2], &tables, false)?;
    let mut hosts = tree.start()?;
    hosts[0].until("the chain", has_caught_up)?;

    let duration = Duration::from_secs(seconds.div_ceil(2).into());
    let measure = |node: usize| {
        let mut live = Live::subscribe(&tree.sites[node], &[signal::path(0, COUNTER)])?;
        let values: Vec<_> =
            latencies(&mut live, &devices, duration)?.iter().map(|time| time.as_secs_f64() * 1e3).collect();
        let command = |number: usize| {
            let began = Instant::now();
            hosts[node]
                .write(&number.to_string(), "note", json!(number))
                .map(|()| began.elapsed().as_secs_f64() * 1e3)
        };
        anyhow::Ok((values, (0..COMMANDS).map(command).collect::<Result<Vec<_>>>()?))
    };
    let ((mut far, mut far_commands), (mut near, mut near_commands)) = (measure(0)?, measure(HOPS)?);
    let mut rows = Vec::new();
    for (what, share) in [("p50", 0.5), ("p99", 0.99)] {
        let (far, near) = (percentile(&mut far, share), percentile(&mut near, share));
        // The difference of two tails would be mostly noise.
        let (each, hop) =
            if share == 0.5 { ("added by each hop", far - near) } else { ("all of it, for each hop", far) };
        rows.extend([
            Row::new(format!("device's reply to a client {HOPS} hops away, {what}"), far, "ms")
                .baseline(near),
            Row::new(format!("{each}, {what}"), hop / HOPS as f64, "ms").target(Target::Under(5.0)),
            Row::new(format!("a write over {HOPS} hops, {what}"), percentile(&mut far_commands, share), "ms")
                .baseline(percentile(&mut near_commands, share)),
        ]);
    }
    Ok(rows)
}
