//! Runs the real `engine` and `cluster` of a whole plant in one thread, on a virtual clock.
//!
//! Disks, devices, links and users are made up here. A seed picks the tree and all that goes wrong, so a
//! failure comes again with its seed.

mod agenda;
mod disk;
mod faults;
mod host;
mod judge;
mod network;
mod pair;
mod plant;
mod users;
mod world;

pub use judge::Tally;
use plant::Layout;
use world::World;

/// Milliseconds since the run began.
type Millis = u64;

/// The wall clock at a run's beginning.
const BEGINNING: i64 = 1_900_000_000_000;
/// How far a wall clock may be off.
const HOUR: i64 = 3_600_000;
const TROUBLED: Millis = 30_000;
/// How long the plant may take to agree once the faults have stopped.
const SETTLING: Millis = 60_000;

/// A few nodes under every kind of fault. The error says which promise was broken.
pub fn run(seed: u64) -> Result<Tally, String> {
    let mut random = fastrand::Rng::with_seed(seed);
    let layout = Layout::small(&mut random);
    World::new(random, layout)
        .run(TROUBLED, SETTLING)
        .map_err(|violation| format!("Seed {seed}: {violation}"))
}

/// One node that is a pair, with a witness, a device's registers or neither.
pub fn run_pair(seed: u64) -> Result<Tally, String> {
    pair::World::new(seed).run().map_err(|violation| format!("Seed {seed} of pairs: {violation}"))
}

/// So many nodes in three levels, under the same faults for a shorter time.
pub fn run_large(seed: u64, nodes: usize) -> Result<Tally, String> {
    let world = World::new(fastrand::Rng::with_seed(seed), Layout::large(nodes));
    world
        .run(TROUBLED / 5, SETTLING)
        .map_err(|violation| format!("Seed {seed} of {nodes} nodes: {violation}"))
}
