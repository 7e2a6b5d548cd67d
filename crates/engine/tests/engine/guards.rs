use model::*;

use crate::alarm_rig::path;
use crate::rig::*;

/// The pump `a` may not be started while the level `b` is under 1.
fn interlocked() -> Rig {
    let check = Check { tag: path("b"), test: Test::Below(Limit::Fixed(1.0)) };
    let interlock = Interlock { check, only: vec![Value::Bool(true)], text: "It would run dry.".into() };
    Rig::new(vec![
        tag("a", ValueType::Bool, |profile| profile.interlocks = vec![interlock]),
        tag("b", ValueType::U16, |_| {}),
    ])
}

fn start(rig: &mut Rig) -> String {
    rig.begin(Action::Write, "a", Argument::Bool(true)).unwrap().reason
}

#[test]
fn an_interlock_refuses_while_it_holds_or_is_in_doubt_and_lets_a_stop_through() {
    let mut rig = interlocked();
    assert!(start(&mut rig).contains("b is bad"));
    rig.read("b", Value::Int(0));
    assert_eq!(start(&mut rig), "Interlock: b is below 1. It would run dry.");
    rig.act(Action::Force, "b", Argument::Whole(5));
    assert!(start(&mut rig).contains("b is forced"));
    rig.act(Action::Release, "b", Argument::None);
    rig.read("b", Value::Int(5));
    rig.lose();
    assert!(start(&mut rig).contains("b is stale"));
    rig.act(Action::Write, "a", Argument::Bool(false));
    rig.read("b", Value::Int(5));
    start(&mut rig);
    assert_eq!(rig.sent, [Value::Bool(false), Value::Bool(true)]);
}

#[test]
fn an_interlock_that_trips_while_the_command_is_stored_still_stops_it() {
    let mut rig = interlocked();
    rig.read("b", Value::Int(5));
    let intent = rig.submit(command("x", Action::Write, "a", Argument::Bool(true)));
    rig.read("b", Value::Int(0));
    assert_eq!(rig.follow(intent).unwrap().outcome, Outcome::Refused);
    assert_eq!(rig.sent, []);
}

fn by(rig: &mut Rig, user: &str, role: Role, action: Action, target: &str, value: Argument) -> Outcome {
    let out = rig.submit(Command { user: name(user), role, ..command("x", action, target, value) });
    rig.follow(out).unwrap().outcome
}

#[test]
fn every_lock_on_a_folder_must_come_off_and_only_its_owner_or_an_engineer_takes_it() {
    use Outcome::*;
    let mut rig = Rig::new(vec![tag("a/run", ValueType::Bool, |_| {}), tag("b", ValueType::Bool, |_| {})]);
    let lock = |text: &str| Argument::Text(text.into());
    assert_eq!(by(&mut rig, "fitter", Role::Operator, Action::Lock, "a/r", lock("one")), Refused);
    assert_eq!(by(&mut rig, "fitter", Role::Operator, Action::Lock, "a/", lock("one")), Done);
    assert_eq!(by(&mut rig, "electrician", Role::Operator, Action::Lock, "a", lock("one")), Refused);
    assert_eq!(by(&mut rig, "electrician", Role::Operator, Action::Lock, "a", lock("two")), Done);
    assert_eq!(by(&mut rig, "fitter", Role::Operator, Action::Unlock, "a", lock("two")), Refused);
    assert_eq!(by(&mut rig, "fitter", Role::Operator, Action::Unlock, "a", lock("one")), Done);

    let refusal = rig.begin(Action::Write, "a/run", Argument::Bool(true)).unwrap();
    assert_eq!(refusal, Verdict::refused("Do not operate: electrician has hung the lock \"two\" on a."));
    assert_eq!(
        [
            rig.act(Action::Force, "a/run", Argument::Bool(true)),
            rig.act(Action::Write, "b", Argument::Bool(true))
        ],
        [Refused, Done]
    );
    assert_eq!(rig.act(Action::Unlock, "a", lock("two")), Done);
    assert_eq!(rig.act(Action::Write, "a/run", Argument::Bool(true)), Done);
}

#[test]
fn a_critical_tag_takes_no_command_without_all_that_it_demands() {
    let mut rig = Rig::new(vec![tag("a", ValueType::Bool, |profile| profile.demands = Demand::ALL.into())]);
    let mut outcome = |action, comment: &str, password, approver: Option<&str>| {
        let proof = Proof { password, approver: approver.map(name), node: None };
        let out = rig.submit(Command {
            comment: comment.into(),
            proof,
            ..command("x", action, "a", Argument::Bool(true))
        });
        rig.follow(out).unwrap().outcome
    };
    for action in [Action::Write, Action::Force, Action::Release] {
        for (comment, password, approver) in [
            (" ", true, Some("other")),
            ("why", false, Some("other")),
            ("why", true, None),
            ("why", true, Some("engineer")),
        ] {
            assert_eq!(outcome(action, comment, password, approver), Outcome::Refused);
        }
        assert_eq!(outcome(action, "why", true, Some("other")), Outcome::Done);
    }
}

#[test]
fn only_a_command_on_alarms_takes_several_targets() {
    let mut rig = interlocked();
    let scope = Scope { more_targets: vec!["b".into()], ..Scope::default() };
    let out =
        rig.submit(Command { scope, ..command("x", Action::Unlock, "a", Argument::Text("one".into())) });
    assert_eq!(rig.follow(out), Some(Verdict::refused("To unlock takes one target.")));
}
