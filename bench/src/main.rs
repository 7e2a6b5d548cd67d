//! Measures Plantward against its speed targets. `bench/run` builds and starts it.
//!
//! A missed target is shown in the table. A wrong or lost value is an error.

mod bare_loop;
mod browser;
mod devices;
mod host;
mod live;
mod pair;
mod process;
mod replicas;
mod rivals;
mod scenarios;
mod screen;
mod signal;
mod stores;
mod table;
mod tree;

use anyhow::{Context, Result};
use clap::Parser;
use clap::builder::PossibleValuesParser;
use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use scenarios::{Extent, ON_REQUEST, SCENARIOS, runs};

#[derive(Parser)]
#[command(about)]
struct Arguments {
    /// The scenarios to run; all but pair-calm and bft-flat by default.
    #[arg(value_parser = PossibleValuesParser::new(SCENARIOS.iter().map(|scenario| scenario.name)))]
    scenarios: Vec<String>,
    #[command(flatten)]
    extent: Extent,
}

fn main() -> Result<()> {
    let Arguments { scenarios: chosen, extent } = Arguments::parse();
    // A thousand devices take three sockets each.
    let limit = getrlimit(Resource::Nofile);
    setrlimit(Resource::Nofile, Rlimit { current: limit.maximum.or(limit.current), ..limit })?;
    for scenario in SCENARIOS {
        let is_usual = chosen.is_empty() && !ON_REQUEST.contains(&scenario.name);
        if is_usual || chosen.iter().any(|name| name == scenario.name) {
            if scenario.name == runs::SCENARIO.name && !runs::is_isolated(extent.seconds)? {
                continue;
            }
            eprintln!("Running {} ...", scenario.name);
            let rows = (scenario.run)(extent).with_context(|| format!("{} failed", scenario.name))?;
            println!("\n{}: {}\n\n{}", scenario.name, scenario.about, table::render(&rows));
        }
    }
    Ok(())
}
