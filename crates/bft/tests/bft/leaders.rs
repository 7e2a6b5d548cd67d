//! What a leader can put into a block, and what replicas say of each other.

use std::time::Duration;

use model::*;
use plantward_bft::{Batch, Deed, Submitted};

use crate::rig::*;

fn write_note() -> Submitted {
    Submitted::Command {
        request: 0,
        command: command("a", Action::Write, "note", 5).into(),
        is_renewal: false,
    }
}

#[test]
fn a_batch_with_another_hosts_signature_counts_for_nothing_and_convicts_the_leader() {
    for batch in [Rig::new().sign_as("desk", "r2", &[write_note()]), Batch(vec![1, 2, 3].into())] {
        let mut rig = Rig::new();
        let outputs = rig.order_as("r2", rig.now.wall, vec![batch]);
        rig.deliver(DESK, &outputs);
        assert_eq!(rig.shown(DESK, "note").0, Value::Int(0));
        assert!(matches!(rig.misdeeds()[..], [("r2", text)] if text.contains("no host has signed")));
    }
}

#[test]
fn a_replayed_reading_does_not_bring_an_old_value_back() {
    let mut rig = Rig::new();
    rig.read(3);
    rig.wait(100);
    let old = rig.pool.clone();
    rig.run(1);
    rig.read(4);
    rig.run(1);
    let outputs = rig.order_as("r3", rig.now.wall, old);
    rig.deliver(DESK, &outputs);
    assert_eq!(rig.shown(DESK, "level").0, Value::Int(4));
    assert!(matches!(rig.misdeeds()[..], [("r3", text)] if text.contains("replays")));
}

#[test]
fn a_leader_that_swaps_batches_cannot_change_their_order() {
    let mut rig = Rig::new();
    for level in [3, 4] {
        rig.read(level);
        rig.wait(100);
    }
    let swapped = rig.pool.iter().rev().cloned().collect();
    let outputs = rig.order_as("r3", rig.now.wall, swapped);
    rig.deliver(DESK, &outputs);
    assert_ne!(rig.shown(DESK, "level").0, Value::Int(4));
    rig.run(1);
    assert_eq!(rig.shown(DESK, "level").0, Value::Int(4));
}

#[test]
fn swinging_within_the_tolerance_gains_a_leader_the_tolerance_once() {
    let mut rig = Rig::new();
    let start = rig.bodies.last().unwrap().head.now.monotonic;
    for offset in [500, -500].repeat(100) {
        rig.order_as("r2", Timestamp(rig.now.wall.0 + offset), Vec::new());
    }
    assert_eq!(rig.bodies.last().unwrap().head.now.monotonic, start + Duration::from_millis(500));
}

#[test]
fn one_accuser_makes_a_dispute_and_it_takes_two_to_convict() {
    let mut rig = Rig::new();
    for (accuser, convicted) in [("r1", 0), ("r1", 0), ("r4", 0), ("r2", 1)] {
        rig.pool.push(rig.sign_as(accuser, accuser, &[Submitted::Accusation(name("r4"), Deed::BadVotes)]));
        rig.run(1);
        assert_eq!(rig.misdeeds().len(), convicted, "after {accuser}");
    }
    assert!(rig.alarm(DESK, "system/main/dispute").unwrap().detail.starts_with("r1 says that r4"));
}

#[test]
fn two_replicas_cannot_put_a_plant_in_force() {
    let mut rig = Rig::new();
    for (replica, is_agreed) in [("r1", false), ("r1", false), ("r4", false), ("r2", true)] {
        assert_eq!(rig.machine.wanted_plant(), None);
        rig.pool.push(rig.sign_as(replica, replica, &[Submitted::Loaded("a".repeat(64))]));
        rig.order();
        assert_eq!(rig.machine.wanted_plant().is_some(), is_agreed);
    }
}
