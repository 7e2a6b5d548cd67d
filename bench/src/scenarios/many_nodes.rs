//! A large plant in the simulator.

use std::time::Instant;

use anyhow::{Error, Result};

use super::{Extent, Scenario};
use crate::table::Row;

pub const SCENARIO: Scenario = Scenario {
    name: "many-nodes",
    about: "1,000 nodes in three levels go through six seconds of faults in the simulator, and must then agree.",
    run,
};

fn run(_: Extent) -> Result<Vec<Row>> {
    let began = Instant::now();
    let tally = simulator::run_large(1, 1_000).map_err(Error::msg)?;
    Ok(vec![
        Row::new(
            "from the last fault until all agree, by the virtual clock",
            tally.longest_settling().as_secs_f64(),
            "s",
        ),
        Row::new("the whole run, by the real one", began.elapsed().as_secs_f64(), "s"),
    ])
}
