//! `plantward-simulator FIRST COUNT [NODES]` runs so many seeds, and stops at the first violation.
//! `plantward-simulator pairs FIRST COUNT` does the same for pairs.

use std::process::ExitCode;

use plantward_simulator::{Tally, run, run_large, run_pair};

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1).peekable();
    let is_pair = arguments.next_if_eq("pairs").is_some();
    let run = if is_pair { run_pair } else { run };
    let numbers: Result<Vec<u64>, _> = arguments.map(|argument| argument.parse()).collect();
    let (first, count, nodes) = match numbers.as_deref() {
        Ok(&[first, count]) => (first, count, None),
        Ok(&[first, count, nodes @ 2..=10_000]) if !is_pair => (first, count, Some(nodes as usize)),
        _ => {
            eprintln!("Give the first seed, how many seeds, and for a large plant from 2 to 10,000 nodes.");
            eprintln!("For pairs, give `pairs`, the first seed, and how many seeds.");
            return ExitCode::from(2);
        }
    };
    let runs = (first..first.saturating_add(count))
        .map(|seed| nodes.map_or_else(|| run(seed), |nodes| run_large(seed, nodes)));
    match runs.sum::<Result<Tally, _>>() {
        Ok(tally) => {
            println!("No violation in {count} seeds.\n{tally}");
            ExitCode::SUCCESS
        }
        Err(violation) => {
            eprintln!("{violation}");
            ExitCode::FAILURE
        }
    }
}
