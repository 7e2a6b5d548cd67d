//! What a gateway believes, and what the replicas take from one.

use engine::Input;
use model::*;
use plantward_bft::{Body, Fact, SignedOutputs, Submitted};

use crate::rig::*;

fn good(value: i64) -> (Value, Quality) {
    (Value::Int(value), Quality::Good)
}

/// The replicas' outputs for a reading of 3, of which r1 has altered its own, the first.
fn outputs_with_a_lie(rig: &mut Rig, alter: impl FnOnce(&mut Sample)) -> Vec<(&'static str, SignedOutputs)> {
    rig.read(3);
    rig.wait(100);
    let mut outputs = rig.order();
    let mut body = Body::decode(&outputs[0].1.body).unwrap();
    let Fact::Samples { changes, .. } = &mut body.facts[0] else { panic!() };
    alter(&mut changes[0]);
    outputs[0].1 = SignedOutputs::sign(&key("r1"), outputs[0].1.chain, outputs[0].1.height, body.encode());
    outputs
}

#[test]
fn a_value_shows_only_once_two_replicas_have_signed_it() {
    let mut rig = Rig::new();
    rig.read(3);
    rig.wait(100);
    let outputs = rig.order();
    let under_a_false_name = ("r2", outputs[0].1.clone());
    rig.deliver(DESK, &[outputs[0].clone(), outputs[0].clone(), under_a_false_name]);
    assert_eq!(rig.shown(DESK, "level").1, Quality::Bad);
    assert!(
        rig.hosts[DESK].journal.iter().any(|text| text.starts_with("r2: ") && text.contains("signature"))
    );
    rig.deliver(DESK, &outputs[2..3]);
    assert_eq!(rig.shown(DESK, "level"), good(3));
}

#[test]
fn a_lie_that_comes_first_is_not_shown_and_is_journalled_with_its_signature() {
    let mut rig = Rig::new();
    let outputs = outputs_with_a_lie(&mut rig, |sample| sample.value = Value::Int(4));
    rig.deliver(DESK, &outputs[..2]);
    assert_eq!(rig.shown(DESK, "level").1, Quality::Bad);
    rig.deliver(DESK, &outputs[2..]);
    assert_eq!(rig.shown(DESK, "level"), good(3));
    assert!(
        rig.hosts[DESK].journal.last().unwrap().contains("it would show level as 4. Evidence: it signed")
    );
}

#[test]
fn a_lie_about_a_tag_that_the_gateway_does_not_know_is_described_by_its_number() {
    let mut rig = Rig::new();
    let outputs = outputs_with_a_lie(&mut rig, |sample| sample.tag = TagId(999));
    rig.deliver(DESK, &outputs);
    assert!(rig.hosts[DESK].journal.last().unwrap().contains("it would show tag number 999 as 3."));
}

#[test]
fn outputs_that_flow_without_the_gateways_own_inputs_do_not_keep_its_values_good() {
    let mut rig = Rig::new();
    for _ in 0..16 {
        rig.pool.retain(|batch| batch.head().unwrap().from != name("desk"));
        let outputs = rig.order();
        rig.deliver(DESK, &outputs);
        rig.wait(250);
    }
    assert_eq!(rig.shown(DESK, "note").1, Quality::Stale);
    assert!(
        rig.alarm(DESK, "system/main/quorum").unwrap().detail.contains("do not order this gateway's inputs")
    );
}

#[test]
fn a_write_whose_outputs_are_held_back_past_its_deadline_is_not_sent() {
    for (held_for, sent) in [(200, 1), (1_200, 0)] {
        let mut rig = Rig::new();
        rig.submit(Command {
            lifetime: std::time::Duration::from_secs(1),
            ..command("a", Action::Write, "jog", 1)
        });
        rig.wait(10);
        let outputs = rig.order();
        rig.wait(held_for);
        rig.deliver(FIELD, &outputs);
        assert_eq!(rig.hosts[FIELD].sent.len(), sent);
    }
}

#[test]
fn a_command_that_is_ordered_after_its_deadline_does_nothing() {
    let mut rig = Rig::new();
    rig.submit(Command {
        lifetime: std::time::Duration::from_secs(1),
        ..command("a", Action::Write, "note", 1)
    });
    rig.wait(10);
    rig.wait(1_200);
    rig.run(2);
    assert_eq!(rig.shown(DESK, "note"), good(0));
    assert_eq!(rig.hosts[DESK].answers[0].outcome, Outcome::Refused);
}

#[test]
fn a_gateway_that_restarts_does_not_send_a_write_of_its_earlier_life() {
    let mut rig = Rig::new();
    rig.submit(command("a", Action::Write, "jog", 1));
    rig.wait(10);
    let outputs = rig.order();
    rig.deliver(DESK, &outputs);
    rig.wait(1);
    rig.restart(FIELD);
    rig.deliver(FIELD, &outputs);
    rig.run(4);
    assert_eq!(rig.hosts[FIELD].sent, []);
    assert_eq!(rig.hosts[DESK].answers[0].outcome, Outcome::Unknown);
}

#[test]
fn readings_from_before_an_outage_set_off_no_rule_and_events_still_reach_history() {
    let mut rig = Rig::new();
    let (tag, fingerprint) =
        (rig.revision.find("level").unwrap().0, rig.revision.device("plc").unwrap().fingerprint);
    let event = Observation {
        tag,
        value: Value::Int(9),
        quality: Quality::Good,
        time: rig.now.wall,
        occasion: Occasion::Event,
    };
    rig.step(
        FIELD,
        Input::Report(Report::Observed {
            device: name("plc"),
            fingerprint,
            heard: rig.now.wall,
            observations: vec![event],
        }),
    );
    rig.wait(100);
    rig.wait(10_000);
    rig.run(8);
    assert_eq!((rig.shown(DESK, "level").1, rig.shown(DESK, "note")), (Quality::Bad, good(0)));
    let recorded = |fact: &Fact| matches!(fact, Fact::Samples { past, .. } if past.iter().any(|sample| sample.value == Value::Int(9)));
    assert_eq!(rig.bodies.iter().flat_map(|body| &body.facts).filter(|fact| recorded(fact)).count(), 1);
}

#[test]
fn a_gateway_may_submit_only_its_own_kind_of_input() {
    let rig = Rig::new();
    let read = |path| Submitted::Read {
        device: name("plc"),
        time: rig.now.wall,
        readings: vec![Reading { tag: rig.agreed_id(path), value: Value::Int(9) }],
    };
    let data_tag = Tag { path: "extra".parse().unwrap(), ..rig.revision.find("note").unwrap().1.clone() };
    for (host, input, words) in [
        ("desk", read("level"), "desk spoke for plc, which is not its device"),
        ("field", read("note"), "field spoke for a tag that plc does not have"),
        ("desk", Submitted::Loaded("0".repeat(64)), "desk submitted an input that is a replica's"),
        ("desk", Submitted::DataTags(vec![data_tag]), "which its grant does not allow"),
        ("r4", read("level"), "r4 submitted an input that is not a replica's"),
    ] {
        let mut rig = Rig::new();
        let outputs = rig.order_as("r1", rig.now.wall, vec![rig.sign_as(host, host, &[input])]);
        rig.deliver(FIELD, &outputs);
        assert!(rig.alarm(FIELD, "system/main/dispute").unwrap().detail.contains(words), "{words}");
        assert_eq!((rig.shown(FIELD, "level").1, rig.shown(FIELD, "note")), (Quality::Bad, good(0)));
    }
}

#[test]
fn the_replicas_cap_the_role_that_a_gateway_claims() {
    for (host, action, is_done) in
        [("field", Action::Write, false), ("desk", Action::Force, false), ("desk", Action::Write, true)]
    {
        let mut rig = Rig::new();
        let input = Submitted::Command {
            request: 0,
            command: command("a", action, "note", 5).into(),
            is_renewal: false,
        };
        let outputs = rig.order_as("r1", rig.now.wall, vec![rig.sign_as(host, host, &[input])]);
        let other = if host == "desk" { FIELD } else { DESK };
        rig.deliver(other, &outputs);
        assert_eq!(rig.shown(other, "note"), good(if is_done { 5 } else { 0 }));
    }
}

#[test]
fn a_press_holds_while_it_is_renewed_and_is_then_let_go() {
    let mut rig = Rig::new();
    rig.read(0);
    for _ in 0..8 {
        rig.submit(command("a", Action::Press, "jog", 1));
        rig.run(2);
    }
    let values =
        |rig: &Rig| rig.hosts[FIELD].sent.iter().map(|write| write.value.clone()).collect::<Vec<_>>();
    assert_eq!(values(&rig), [Value::Int(1)]);
    rig.run(10);
    rig.submit(command("a", Action::Press, "jog", 1));
    rig.run(2);
    assert_eq!(values(&rig), [Value::Int(1), Value::Int(0)]);
    assert_eq!(rig.hosts[DESK].answers.iter().filter(|verdict| verdict.outcome == Outcome::Done).count(), 9);
}
