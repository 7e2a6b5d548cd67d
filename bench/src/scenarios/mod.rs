//! One module a scenario, and a line for it in `SCENARIOS`.

mod alarms;
mod backfill;
mod bft;
mod bft_flat;
mod clients;
mod engine_alone;
mod engineering;
mod first_page;
mod growth;
mod hops;
mod idle_drivers;
mod iec104;
mod ingest;
mod leaves;
mod many_nodes;
mod million;
mod opcua_server;
mod pair;
mod pair_calm;
mod peers;
pub mod runs;
mod screen_memory;
mod screen_speed;
mod trend;
pub mod whole_path;

use std::time::Duration;

use crate::table::Row;

pub struct Scenario {
    pub name: &'static str,
    /// What is run, and what the baseline is.
    pub about: &'static str,
    pub run: fn(Extent) -> anyhow::Result<Vec<Row>>,
}

#[derive(Clone, Copy, clap::Args)]
pub struct Extent {
    /// How long a running host, and its baseline, are each measured.
    #[arg(long, default_value_t = 30, value_parser = clap::value_parser!(u32).range(2..=3600))]
    pub seconds: u32,
    /// How many failovers `pair` makes at each size.
    #[arg(long, default_value_t = 100, value_parser = clap::value_parser!(u32).range(2..=1000))]
    pub trials: u32,
    /// How long `pair-calm` and `bft-flat` run; it may have a fraction.
    #[arg(long, default_value = "30", value_parser = minutes)]
    pub minutes: Duration,
}

fn minutes(text: &str) -> anyhow::Result<Duration> {
    Ok(Duration::try_from_secs_f64(text.parse::<f64>()? * 60.0)?)
}

/// These take so long that they run only when named.
pub const ON_REQUEST: &[&str] = &[pair_calm::SCENARIO.name, bft_flat::SCENARIO.name];

pub const SCENARIOS: &[Scenario] = &[
    engine_alone::SCENARIO,
    whole_path::SCENARIO,
    peers::SCENARIO,
    million::SCENARIO,
    alarms::SCENARIO,
    ingest::SCENARIO,
    trend::SCENARIO,
    growth::SCENARIO,
    clients::SCENARIO,
    screen_speed::SCENARIO,
    screen_memory::SCENARIO,
    first_page::SCENARIO,
    engineering::SCENARIO,
    opcua_server::SCENARIO,
    iec104::SCENARIO,
    idle_drivers::SCENARIO,
    leaves::SCENARIO,
    hops::SCENARIO,
    backfill::SCENARIO,
    many_nodes::SCENARIO,
    pair::SCENARIO,
    pair_calm::SCENARIO,
    bft::SCENARIO,
    bft_flat::SCENARIO,
    runs::SCENARIO,
];
