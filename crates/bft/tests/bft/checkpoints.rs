//! A machine that comes from a checkpoint is the same machine.

use std::collections::BTreeSet;

use model::*;
use plantward_bft::{Batch, Body, Fact, Machine, Submitted};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::rig::*;

#[derive(Debug, Clone)]
enum Move {
    Read(i64),
    Command(u8, Action, &'static str),
    Blocks(usize),
    Outage(u64),
    /// A block that only one gateway hears of.
    Missed(usize),
    Restart(usize),
}

fn moves() -> impl Strategy<Value = Vec<Move>> {
    let commands = vec![
        (Action::Write, "setpoint"),
        (Action::Write, "note"),
        (Action::Press, "jog"),
        (Action::Force, "level"),
        (Action::Apply, "night"),
        (Action::Acknowledge, "/"),
    ];
    let one = prop_oneof![
        8 => (0i64..10).prop_map(Move::Read),
        6 => (0u8..40, select(commands)).prop_map(|(id, (action, target))| Move::Command(id, action, target)),
        10 => (1usize..4).prop_map(Move::Blocks),
        1 => (0u64..6_000).prop_map(Move::Outage),
        1 => (0usize..2).prop_map(Move::Missed),
        1 => Just(Move::Restart(FIELD)),
    ];
    prop::collection::vec(one, 0..60)
}

fn play(moves: &[Move], is_restored_often: bool) -> Rig {
    let (mut rig, mut sent) = (Rig { is_restored_often, ..Rig::new() }, Vec::new());
    for next in moves {
        match *next {
            Move::Read(level) => rig.read(level),
            // Its value tells its writes from all others.
            Move::Command(id, action, target) => {
                rig.submit(command(&id.to_string(), action, target, i128::from(id) + 10))
            }
            Move::Blocks(count) => rig.run(count),
            Move::Outage(millis) => rig.wait(millis),
            Move::Missed(host) => {
                let outputs = rig.order();
                rig.deliver(host, &outputs);
            }
            Move::Restart(host) => {
                sent.append(&mut rig.hosts[host].sent);
                rig.wait(1);
                rig.restart(host);
            }
        }
    }
    rig.run(32);
    let of_users: Vec<_> = sent
        .iter()
        .chain(&rig.hosts[FIELD].sent)
        .filter_map(|write| write.value.whole())
        .filter(|value| *value >= 10)
        .collect();
    assert_eq!(of_users.len(), of_users.iter().collect::<BTreeSet<_>>().len(), "a command was sent twice");
    let given = moves.iter().filter(|next| matches!(next, Move::Command(..))).count();
    assert_eq!(rig.hosts[DESK].answers.len(), given, "a command was left unanswered");
    for path in ["level", "note", "sum"] {
        assert_eq!(rig.shown(DESK, path), rig.shown(FIELD, path));
    }
    let states = [DESK, FIELD]
        .map(|host| ["high", "fast"].map(|path| rig.alarm(host, path).map(|status| status.state)));
    assert_eq!(states[DESK], states[FIELD]);
    assert_eq!(rig.misdeeds(), []);
    rig
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn a_machine_that_is_restored_before_each_block_puts_out_the_same_bytes(moves in moves()) {
        let [mut plain, mut restored] = [false, true].map(|is_restored_often| play(&moves, is_restored_often));
        prop_assert!(plain.bodies.iter().map(Body::encode).eq(restored.bodies.iter().map(Body::encode)));
        prop_assert_eq!(plain.machine.checkpoint(), restored.machine.checkpoint());
    }

    #[test]
    fn nothing_that_a_gateway_signs_makes_a_machine_panic(damages in prop::collection::vec((any::<Index>(), any::<u8>()), 100)) {
        let mut rig = Rig::new();
        let (tag, device, time) = (rig.agreed_id("level"), name("plc"), Timestamp(i64::MAX));
        let observation = Observation { tag, value: Value::F64(f64::NAN), quality: Quality::Bad, time: Timestamp(i64::MIN), occasion: Occasion::Event };
        let inputs = [
            Submitted::Read { device: device.clone(), time, readings: vec![Reading { tag, value: Value::U64(u64::MAX) }] },
            Submitted::Observed { device, heard: time, observations: vec![observation] },
            Submitted::Command { request: 0, command: command("a", Action::Write, "setpoint", i128::MIN).into(), is_renewal: false },
        ];
        for (host, (at, byte)) in ["desk", "field"].into_iter().cycle().zip(damages) {
            let mut bytes = rig.sign_as(host, host, &inputs).0.to_vec();
            let position = at.index(bytes.len());
            bytes[position] = byte;
            let damaged: Vec<_> = Batch(bytes.into()).inputs().collect();
            rig.order_as("r1", rig.now.wall, vec![rig.sign_as(host, host, &damaged)]);
        }
        let samples = rig.bodies.iter().flat_map(|body| &body.facts).filter_map(|fact| if let Fact::Samples { changes, .. } = fact { Some(changes) } else { None });
        prop_assert!(samples.flatten().all(|sample| (sample.quality == Quality::Bad) == sample.fault().is_some() && sample.time.0 >= 0));
    }
}

fn busy_rig() -> Rig {
    let mut rig = Rig::new();
    rig.read(9);
    rig.submit(command("a", Action::Press, "jog", 1));
    rig.submit(command("b", Action::Write, "note", 7));
    rig.run(5);
    rig.submit(command("c", Action::Acknowledge, "high", 0));
    rig.submit(command("d", Action::Apply, "night", 0));
    rig.run(1);
    rig
}

/// The file is what `busy_rig` gave in format 1, and never changes. If this fails, replicas need a migration.
#[test]
fn a_checkpoint_of_format_1_opens_whole() {
    let (stored, mut rig) =
        (hex::decode(include_str!("checkpoint-1.hex").replace('\n', "")).unwrap(), busy_rig());
    assert_eq!(Machine::plant_of(&stored), Ok(rig.plant.hash.clone()));
    rig.machine = rig.machine.restore(&stored, Some(rig.plant.clone())).unwrap();
    assert_eq!(rig.machine.checkpoint(), stored);
    rig.restart(DESK);
    rig.run(3);
    assert_eq!(rig.shown(DESK, "level").0, Value::Int(9));
    assert_eq!(rig.alarm(DESK, "high").unwrap().acknowledged.as_ref().unwrap().user, name("ada"));
}

#[test]
fn a_newer_checkpoint_is_refused() {
    assert!(Machine::plant_of(&[2, 0]).unwrap_err().contains("newer"));
}
