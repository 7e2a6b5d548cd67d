//! An hour that a leaf has recorded alone.

use std::fmt::Write as _;
use std::fs;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use model::{Sample, Timestamp, Value};
use store::Store;

use super::{Extent, Scenario};
use crate::host::{Host, Site};
use crate::signal::{self, REGISTERS};
use crate::table::{Row, Target};
use crate::tree::{Tree, has_caught_up};

pub const SCENARIO: Scenario = Scenario {
    name: "backfill",
    about: "A root fetches an hour of 1,000 changes a second from a leaf, over loopback: once after an outage, and \
            once as a new root that has nothing yet.",
    run,
};

const POLLS: u16 = 3_600;

fn run(_: Extent) -> Result<Vec<Row>> {
    let mut tables = String::from("[tags]\n");
    for register in 0..REGISTERS {
        writeln!(tables, "\"{}\" = {{ node = \"n1\", type = \"u16\" }}", signal::path(0, register))?;
    }
    let tree = Tree::new(&[0], &tables, true)?;
    let [root, leaf] = &tree.sites[..] else { unreachable!("the tree has two nodes") };
    let mut hosts = tree.start()?;
    hosts[0].until("the leaf", has_caught_up)?;
    hosts.into_iter().try_for_each(Host::stop)?;
    record_an_hour(leaf)?;

    let (mut leaf, mut rows) = (leaf.start()?, Vec::new());
    leaf.until_ready()?;
    for case in ["after an outage", "to a new root"] {
        let (carried_before, mut host) = (tree.carried.load(Ordering::Relaxed), root.start()?);
        host.until_ready()?;
        let took = until_whole(&mut host)?;
        let bytes = (tree.carried.load(Ordering::Relaxed) - carried_before) as f64
            / f64::from(POLLS)
            / f64::from(REGISTERS);
        rows.extend([
            Row::new(format!("{case}: from the root's start"), took.as_secs_f64(), "s")
                .target(Target::Under(30.0)),
            Row::new(format!("{case}: bytes a sample"), bytes, "B").target(Target::Under(12.0)),
        ]);
        host.stop()?;
        fs::remove_dir_all(root.path("data/history"))?;
        fs::remove_file(root.path("data/history.db"))?;
    }
    Ok(rows)
}

/// Until the root says so and has the last tag's last sample. Every hundredth tag is then checked in full.
fn until_whole(root: &mut Host) -> Result<Duration> {
    let count = |root: &Host| root.good_values(&signal::path(0, REGISTERS - 1)).map(|values| values.len());
    let took = root.until("the backlog", |root| Ok(has_caught_up(root)? && count(root)? >= POLLS.into()))?;
    for register in (0..REGISTERS).step_by(100) {
        let sent = (1..=POLLS).map(|poll| u64::from(signal::value(0, register, poll)));
        ensure!(
            root.good_values(&signal::path(0, register))?.into_iter().eq(sent),
            "register {register} differs"
        );
    }
    Ok(took)
}

/// As its host would have, a batch each second.
fn record_an_hour(leaf: &Site) -> Result<()> {
    let plant = config::load(&leaf.path("plant.toml"), &[])?;
    let node = plant.nodes.iter().find(|node| node.name.as_str() == leaf.node).context("no leaf")?.clone();
    let store = Store::open_stepped(&leaf.path("data"), drop)?;
    let (revision, mut recorder) = (Arc::new(store.revise(plant, node)?), store.recorder());
    let start = Timestamp::now().0 - 1000 * i64::from(POLLS + 60);
    recorder.configure(Timestamp(start), &revision, std::iter::empty());
    for poll in 1..=POLLS {
        let time = Timestamp(start + 1000 * i64::from(poll));
        let sample = |(register, (id, _)): (u16, &(_, _))| {
            Sample::new(*id, Value::Int(signal::value(0, register, poll).into()), time)
        };
        recorder.record(time, (0..).zip(revision.tags()).map(sample));
        store.flush_history(time);
    }
    Ok(())
}
