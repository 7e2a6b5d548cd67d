//! What people, parents and the plant's state do to an alarm.

use model::AlarmState::*;
use model::*;

use crate::alarm_rig::*;
use crate::rig::*;

fn raised() -> Rig {
    let mut rig = one(above(1.0), |_| {});
    rig.trace(&[2.0]);
    rig
}

fn acknowledge(rig: &mut Rig, target: &str, scope: Scope) -> Verdict {
    let out = rig.submit(Command { scope, ..command("ack", Action::Acknowledge, target, Argument::None) });
    rig.follow(out).unwrap()
}

#[test]
fn an_acknowledgement_never_covers_a_newer_occurrence() {
    let mut rig = raised();
    let seen =
        |rig: &Rig| Scope { occurrence: Some(rig.status("x").unwrap().occurrence), ..Scope::default() };
    let first = seen(&rig);
    rig.trace(&[0.0, 2.0]);
    assert_eq!(
        acknowledge(&mut rig, "x", first),
        Verdict::refused("x has been raised anew since you saw it.")
    );
    let second = seen(&rig);
    assert_eq!(acknowledge(&mut rig, "x", second).outcome, Outcome::Done);
    assert_eq!(rig.state("x"), Acknowledged);
}

#[test]
fn an_acknowledgement_that_the_disk_is_slow_to_take_says_so() {
    let mut rig = raised();
    rig.submit(command("ack", Action::Acknowledge, "x", Argument::None));
    rig.step(engine::Input::Admitted(rig.ticket, Admission::Fresh));
    let told = rig.wait(2_100).others.into_iter().find_map(|output| match output {
        engine::Output::Answer(_, verdict) => Some(verdict),
        _ => None,
    });
    assert!(told.is_some_and(|told| told.outcome == Outcome::Done && told.reason.contains("not on disk")));
    assert_eq!(rig.state("x"), Acknowledged);
}

#[test]
fn many_are_acknowledged_by_list_or_folder_and_a_wrong_name_stops_all() {
    let mut rig = with_alarms(
        [("f/1", "a"), ("f/2", "a"), ("f/3", "b"), ("ff", "a")]
            .map(|(own, tag)| alarm(own, tag, above(1.0), |_| {}))
            .into(),
    );
    rig.poll(&[("a", 2.0)]);
    let seen = rig.changes.last().map(|change| change.status.sequence);
    rig.poll(&[("b", 2.0)]);
    assert_eq!(
        acknowledge(&mut rig, "ff", Scope { more_targets: vec!["nothing".into()], ..Scope::default() })
            .outcome,
        Outcome::Refused
    );
    assert_eq!(
        acknowledge(&mut rig, "f/", Scope { occurrence: seen, ..Scope::default() }),
        Verdict::done("2 alarms were acknowledged. 1 was not: f/3 has been raised anew since you saw it.")
    );
    assert_eq!(acknowledge(&mut rig, "/", Scope::default()), Verdict::done("2 alarms were acknowledged."));
}

#[test]
fn a_latched_alarm_stands_until_it_is_reset_after_its_condition() {
    let mut rig = one(above(1.0), |rule| rule.latch = true);
    rig.trace(&[2.0]);
    rig.on_alarm(Action::Acknowledge, "x");
    assert_eq!(rig.on_alarm(Action::Reset, "x"), Outcome::Refused);
    rig.trace(&[0.0]);
    rig.restart(seconds(1));
    rig.on_alarm(Action::Shelve, "x");
    rig.on_alarm(Action::Unshelve, "x");
    assert_eq!(rig.state("x"), Unacknowledged);
    assert_eq!(rig.on_alarm(Action::Reset, "x"), Outcome::Done);
    assert_eq!(rig.state("x"), ReturnedUnacknowledged);
}

#[test]
fn a_shelve_ends_on_time_across_a_restart_and_whatever_the_wall_clock_does() {
    let mut rig = raised();
    rig.on_alarm(Action::Shelve, "x");
    rig.trace(&[0.0, 2.0]);
    rig.restart(seconds(1798));
    rig.now.wall.0 += 86_400_000;
    rig.poll(&[("a", 2.0)]);
    rig.wait(1_799_900);
    assert_eq!(rig.state("x"), Shelved);
    rig.wait(100);
    assert_eq!(rig.state("x"), Unacknowledged);
}

#[test]
fn a_shelve_needs_a_duration_that_the_alarm_allows() {
    let mut rig = one(above(1.0), |rule| rule.longest_shelve = seconds(600));
    for (value, cause) in [("11m", "at most 10m"), ("0s", "longer than 0"), ("soon", "not a duration")] {
        assert!(rig.begin(Action::Shelve, "x", Argument::Text(value.into())).unwrap().reason.contains(cause));
    }
    assert_eq!(rig.act(Action::Shelve, "x", Argument::Whole(600)), Outcome::Refused);
    assert_eq!(rig.state("x"), Normal);
}

#[test]
fn out_of_service_has_no_end_of_its_own_and_returns_to_what_is_so() {
    let mut rig = raised();
    rig.on_alarm(Action::Shelve, "x");
    rig.on_alarm(Action::RemoveFromService, "x");
    assert_eq!(rig.on_alarm(Action::Shelve, "x"), Outcome::Refused);
    rig.wait(100_000_000);
    rig.trace(&[0.0]);
    assert_eq!(rig.state("x"), OutOfService);
    rig.on_alarm(Action::ReturnToService, "x");
    assert_eq!(rig.state("x"), Normal);
}

fn family() -> Rig {
    let child_of = |parent: &str| {
        let parent = path(parent);
        move |rule: &mut AlarmRule| rule.suppressed_by = vec![parent]
    };
    with_alarms(vec![
        alarm("1-grandchild", "a", above(1.0), child_of("2-child")),
        alarm("2-child", "b", above(1.0), child_of("3-parent")),
        alarm("3-parent", "c", above(1.0), |_| {}),
    ])
}

#[test]
fn causes_and_effects_in_one_poll_give_one_alarm_and_end_without_another() {
    let mut rig = family();
    rig.poll(&[("a", 2.0), ("b", 2.0), ("c", 2.0)]);
    assert_eq!([rig.state("1-grandchild"), rig.state("2-child")], [Suppressed; 2]);
    rig.poll(&[("c", 0.0), ("b", 0.0), ("a", 0.0)]);
    assert_eq!([rig.state("1-grandchild"), rig.state("2-child")], [Normal; 2]);
    assert_eq!(rig.occurrences(), ["3-parent"]);
}

#[test]
fn a_parent_that_is_shelved_or_gone_hides_nothing() {
    let mut rig = family();
    rig.poll(&[("b", 2.0), ("c", 2.0)]);
    rig.on_alarm(Action::Shelve, "3-parent");
    assert_eq!(rig.state("2-child"), Unacknowledged);
    rig.on_alarm(Action::Unshelve, "3-parent");
    assert_eq!(rig.state("2-child"), Suppressed);
    rig.edit(standard_tags(), vec![alarm("2-child", "b", above(1.0), |_| {})]);
    assert_eq!([rig.state("2-child"), rig.state("3-parent")], [Unacknowledged, Normal]);
}

/// No flow in `a`, which means nothing while the pump `b` is off.
fn no_flow() -> Rig {
    let mut rig = one(Condition::Test(Test::Below(Limit::Fixed(1.0))), |rule| {
        rule.on_delay = seconds(3);
        rule.suppressed_when = vec![Check { tag: path("b"), test: Test::Equals(Value::F64(0.0)) }];
    });
    rig.poll(&[("a", 0.0), ("b", 0.0)]);
    rig.wait(10_000);
    assert_eq!(rig.state("x"), Suppressed);
    rig
}

#[test]
fn a_pump_that_starts_gets_the_whole_delay() {
    let mut rig = no_flow();
    rig.poll(&[("b", 1.0)]);
    rig.wait(2900);
    assert_eq!(rig.state("x"), Normal);
    rig.wait(100);
    assert_eq!(rig.state("x"), Unacknowledged);
}

#[test]
fn a_suppression_outlasts_an_outage_but_not_a_broken_input() {
    let mut rig = no_flow();
    rig.lose();
    rig.wait(60_000);
    rig.restart(seconds(5));
    rig.poll(&[("a", 0.0)]);
    rig.wait(1000);
    rig.poll(&[("b", 0.0)]);
    assert!(!rig.occurrences().contains(&"x"));

    rig.poll(&[("b", f64::NAN)]);
    rig.wait(10_000);
    rig.wait(3000);
    assert_eq!(rig.state("x"), Unacknowledged);
}

#[test]
fn an_acknowledged_alarm_stays_so_through_a_restart_and_an_edit() {
    let mut rig = raised();
    rig.on_alarm(Action::Acknowledge, "x");
    let before = rig.status("x").cloned();
    rig.restart(seconds(10));
    rig.trace(&[3.0]);
    assert_eq!(rig.status("x").cloned(), before);
    rig.edit(standard_tags(), vec![alarm("x", "a", above(2.0), |rule| rule.priority = Priority::Critical)]);
    assert_eq!((rig.state("x"), rig.status("x").unwrap().priority), (Acknowledged, Priority::Critical));
    rig.edit(standard_tags(), vec![alarm("x", "a", above(9.0), |_| {})]);
    assert_eq!((rig.state("x"), rig.occurrences()), (Normal, vec!["x"]));
}
