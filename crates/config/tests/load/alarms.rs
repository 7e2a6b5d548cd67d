//! Alarms, in tables of their own and on a tag's line.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use model::{AlarmRule, Check, Condition, Direction, Limit, Priority, TagPath, Test, Value};

use crate::plants::*;

/// An alarm on `tag`. `keys` are separated by "; ", and start on line 2.
fn alarm(tag: &str, keys: &str) -> String {
    format!("[alarms.a]\n{}\ntag = '{tag}'{TAGS}", keys.replace("; ", "\n"))
}

/// A tag whose `alarms` are on line 2.
fn line(keys: &str) -> String {
    memory_tag(&format!("alarms = {{ {keys} }}; type = 'f32'")) + TAGS
}

#[track_caller]
fn rule(tag: &str, keys: &str) -> AlarmRule {
    AlarmRule::clone(&plant(&alarm(tag, keys)).alarms[0].rule)
}

fn path(text: &str) -> TagPath {
    text.parse().expect("a path")
}

#[test]
fn each_condition_is_read_with_values_of_its_tags_shown_type() {
    let (test, minute) = (Condition::Test, Duration::from_mins(1));
    let rate = |direction, by| Condition::Rate { direction, by, within: minute };
    for (tag, keys, condition) in [
        ("level", "above = -4.5", test(Test::Above(Limit::Fixed(-4.5)))),
        ("level", "below = 'limit'", test(Test::Below(Limit::Tag(path("limit"))))),
        ("level", "equals = 3", test(Test::Equals(Value::F64(3.0)))),
        ("limit", "equals = 0.1", test(Test::Equals(Value::F32(0.1)))),
        ("running", "equals = 'Stopped'", test(Test::Equals(Value::Bool(false)))),
        ("status", "not_equals = 'ready'", test(Test::Differs(Value::Int(1)))),
        ("note", "equals = 'help'", test(Test::Equals(Value::text("help")))),
        ("status", "bit = 15", test(Test::Bit(15))),
        (
            "level",
            "deviates_from = 'limit'; by = 0",
            Condition::Deviation { from: path("limit"), by: Limit::Fixed(0.0) },
        ),
        ("level", "rises_by = 2; within = '1m'", rate(Direction::Rises, Limit::Fixed(2.0))),
        ("level", "falls_by = 'limit'; within = '1m'", rate(Direction::Falls, Limit::Tag(path("limit")))),
        (
            "level",
            "changes_by = 2; within = '1m'; deadband = 1.9",
            rate(Direction::Changes, Limit::Fixed(2.0)),
        ),
        ("note", "unchanged_for = '1m'", Condition::Unchanged(minute)),
        ("level", "bad_quality = true", Condition::BadQuality),
        ("run", "feedback_missed = true", Condition::FeedbackMissed),
    ] {
        assert_eq!(rule(tag, keys).condition, condition, "{keys}");
    }
}

#[test]
fn other_keys_reach_the_rule_or_take_their_defaults() {
    let default = AlarmRule::new("main".parse().unwrap(), Condition::Test(Test::Above(Limit::Fixed(1.0))));
    assert_eq!(rule("level", "above = 1"), default);
    let keys = "above = 1; priority = 'Critical'; deadband = 0.5; on_delay = '1s'; off_delay = '2s'; \
        latch = true; cause = 'c'; consequence = 'q'; action = 'a'; longest_shelve = '0s'; \
        suppressed_by = 'system/main/device/plc'; suppressed_when = { tag = 'running', equals = false }";
    let full = AlarmRule {
        priority: Priority::Critical,
        deadband: 0.5,
        on_delay: Duration::from_secs(1),
        off_delay: Duration::from_secs(2),
        latch: true,
        cause: "c".into(),
        consequence: "q".into(),
        action: "a".into(),
        longest_shelve: Duration::ZERO,
        suppressed_by: vec![path("system/main/device/plc")],
        suppressed_when: vec![Check { tag: path("running"), test: Test::Equals(Value::Bool(false)) }],
        ..default
    };
    assert_eq!(rule("level", keys), full);
}

#[test]
fn a_line_makes_an_alarm_for_each_limit_and_the_outer_ones_are_more_urgent() {
    let made = |keys| -> Vec<_> {
        let alarms = plant(&line(keys)).alarms.into_iter();
        alarms
            .map(|alarm| (alarm.path.to_string(), alarm.rule.condition.clone(), alarm.rule.priority))
            .collect()
    };
    let expected = [
        ("x/high-high", Test::Above(Limit::Fixed(4.0)), Priority::High),
        ("x/high", Test::Above(Limit::Tag(path("limit"))), Priority::Medium),
        ("x/low", Test::Below(Limit::Fixed(2.0)), Priority::Medium),
        ("x/low-low", Test::Below(Limit::Fixed(1.0)), Priority::High),
    ];
    let expected = expected.map(|(path, test, priority)| (path.into(), Condition::Test(test), priority));
    assert_eq!(made("low_low = 1, low = 2, high = 'limit', high_high = 4"), expected);
    assert_eq!(made("low_low = 1, priority = 'low'")[0].2, Priority::Low);
}

#[test]
fn a_line_means_the_same_as_tables_however_it_is_spelt() {
    let tag = "[tags.x]\ntype = 'f32'\n";
    let tables = "[alarms.'x/low']\ntag = 'x'\nbelow = 1\nlatch = true\n\
        [alarms.'x/high']\ntag = 'x'\nabove = 2\nlatch = true";
    let hashes = [
        tables,
        "alarms = { low = 1, high = 2, latch = true }",
        "alarms.high = 2\nalarms.low = 1\nALARMS.Latch = true",
        "[tags.x.alarms]\nlow = 1\nhigh = 2\nlatch = true",
    ]
    .map(|alarms| plant(&format!("{tag}{alarms}")).hash);
    assert_eq!(BTreeSet::from(hashes).len(), 1);
}

#[test]
fn a_list_of_checks_may_be_written_in_double_brackets() {
    let (own, check) = ("[tags.x.alarms]\nhigh = 1\n", "[[tags.x.alarms.suppressed_when]]\ntag = 'x'\n");
    let checks = format!("{check}above = 5\n{check}below = 0\n");
    let inline = "suppressed_when = [{ tag = 'x', above = 5 }, { tag = 'x', below = 0 }]\n";
    let text = |alarms: String| format!("[tags.x]\ntype = 'f32'\n{alarms}");
    let expected = plant(&text(format!("{own}{inline}"))).alarms;
    assert_eq!(plant(&text(format!("{own}{checks}"))).alarms, expected);
    assert_eq!(plant(&text(format!("{checks}{own}"))).alarms, expected);
    assert_each_refused(&[
        (text(format!("{own}{inline}{check}above = 1")), 6, "given twice"),
        (text(format!("{own}{checks}{own}")), 11, "given twice"),
        (text(own.to_owned() + &checks.repeat(40)), 197, "more than 64"),
        (text("[[tags.x.alarms]]\nhigh = 1".into()), 3, "takes a table, not a list"),
    ]);
}

#[test]
fn like_alarms_share_one_rule_and_unlike_alarms_do_not() {
    let plant = plant(
        "[tags]
        x = { type = 'u16', alarms = { high = 5 } }
        y = { type = 'f32', alarms = { high = 6 } }
        [alarms]
        a = { tag = 'y', above = 5, description = 'another' }",
    );
    assert!(Arc::ptr_eq(&plant.alarms[0].rule, &plant.alarms[2].rule));
    assert_ne!(plant.alarms[0].rule, plant.alarms[1].rule);
}

#[test]
fn every_change_to_an_alarm_changes_the_hash() {
    let conditions = "above = 1|above = 2|above = 'limit'|below = 1|equals = 1|not_equals = 1|bit = 1|\
        deviates_from = 'limit'; by = 1|deviates_from = 'level'; by = 1|deviates_from = 'level'; by = 2|\
        rises_by = 1; within = '1s'|falls_by = 1; within = '1s'|falls_by = 1; within = '2s'|\
        unchanged_for = '1s'|unchanged_for = '2s'|bad_quality = true";
    let others = "priority = 'low'|deadband = 1|on_delay = '1s'|off_delay = '1s'|latch = true|\
        description = 'a'|cause = 'a'|consequence = 'a'|action = 'a'|longest_shelve = '1s'|\
        suppressed_by = 'system/main/disk'|suppressed_when = { tag = 'level', above = 1 }|\
        suppressed_when = { tag = 'limit', above = 1 }";
    let texts: Vec<_> = (conditions.split('|').map(|keys| alarm("status", keys)))
        .chain(others.split('|').map(|keys| alarm("status", &format!("above = 1; {keys}"))))
        .chain([
            TAGS.into(),
            alarm("level", "above = 1"),
            alarm("level", "above = 1").replace("s.a]", "s.b]"),
        ])
        .collect();
    assert_eq!(texts.iter().map(|text| plant(text).hash).collect::<BTreeSet<_>>().len(), texts.len());
}

#[test]
fn an_alarm_has_one_tag_and_one_condition_with_the_keys_that_it_needs() {
    assert_each_refused(&[
        ("[alarms.a]\nabove = 1".into(), 1, "tag is missing"),
        (alarm("level", "priority = 'low'"), 1, "the condition is missing"),
        (alarm("level", "above = 2; below = 1"), 3, "below is a second condition"),
        (alarm("level", "deviates_from = 'limit'"), 1, "by is missing"),
        (alarm("level", "rises_by = 1"), 1, "within is missing"),
        (alarm("level", "by = 1; above = 1"), 2, "only for deviates_from"),
        (alarm("level", "within = '1s'; above = 1"), 2, "only for rises_by"),
        (alarm("level", "bad_quality = false"), 2, "has no meaning"),
        (alarm("run", "feedback_missed = 'yes'"), 2, "takes true"),
        (alarm("level", "feedback_missed = true"), 2, "has no feedback"),
        (alarm("run", "latch = true; feedback_missed = true"), 2, "not for feedback_missed"),
        (alarm("run", "on_delay = '1s'; feedback_missed = true"), 2, "not for feedback_missed"),
        (alarm("run", "off_delay = '1s'; feedback_missed = true"), 2, "not for feedback_missed"),
    ]);
}

#[test]
fn a_condition_must_fit_the_types_of_its_tags() {
    assert_each_refused(&[
        (alarm("running", "above = 0"), 2, "only for numbers"),
        (alarm("note", "rises_by = 1; within = '1s'"), 2, "only for numbers"),
        (alarm("note", "deviates_from = 'level'; by = 1"), 2, "only for numbers"),
        (alarm("level", "deviates_from = 'note'; by = 1"), 2, "only for numbers"),
        (alarm("level", "below = 'running'"), 2, "only for numbers"),
        (alarm("level", "below = 'level'"), 2, "with itself"),
        (alarm("level", "above = '4,5 m'"), 2, "without quotes or a unit"),
        (alarm("level", "above = nan"), 2, "NaN"),
        (alarm("level", "bit = 0"), 2, "is scaled"),
        (alarm("running", "bit = 0"), 2, "unscaled integers"),
        (alarm("status", "bit = 16"), 2, "to 15"),
        (alarm("status", "equals = 40000"), 2, "cannot hold"),
        (alarm("running", "not_equals = 'runing'"), 2, "did you mean \"running\""),
        (memory_tag("alarms = { high = 1, low = 0 }; type = 'bool'"), 2, "only for numbers"),
    ]);
}

#[test]
fn limits_and_deadbands_that_could_not_work_are_refused() {
    assert_each_refused(&[
        (alarm("level", "by = -1; deviates_from = 'limit'"), 2, "negative"),
        (alarm("level", "falls_by = -1; within = '1s'"), 2, "negative"),
        (alarm("level", "deadband = 1; deviates_from = 'limit'; by = 1"), 2, "not smaller than by"),
        (alarm("level", "deadband = 2; rises_by = 1; within = '1s'"), 2, "not smaller than rises_by"),
        (alarm("level", "deadband = 1; equals = 1"), 2, "only for a condition with a limit"),
        (alarm("note", "deadband = 1; unchanged_for = '1s'"), 2, "only for numbers"),
        (alarm("level", "on_delay = '25h'; above = 1"), 2, "to \"1d\""),
        (line("high = 1, low = 1"), 2, "not below high"),
        (line("high_high = 1, high = 'limit', low = 2, low_low = 3"), 2, "not below high_high"),
        (line("high = 3, low = 1, deadband = 2"), 2, "ending one raises the other"),
        (line("latch = true"), 2, "no limit"),
        (memory_tag("alarms = 5; type = 'f32'"), 2, "takes a table"),
    ]);
}

#[test]
fn an_alarms_path_is_sound_unique_and_not_the_hosts() {
    let on_tag = |path: &str| format!("[tags.'{path}']\ntype = 'u16'\nalarms = {{ high = 2, low = 1 }}\n");
    let named = |header: &str| format!("[alarms.{header}]\ntag = 'note'\nbad_quality = true\n");
    assert_each_refused(&[
        (named("'system/mine'"), 1, "the host's"),
        (on_tag("system"), 3, "the host's"),
        (named("'a//b'"), 1, "two in a row"),
        (named("tank.high"), 1, "[alarms.\"tank/high\"]"),
        (named("a") + &named("a"), 4, "the first is at plant.toml:1"),
        (on_tag("x") + &named("'x/low'"), 4, "the first is at plant.toml:3"),
        (named("'x/low'") + &on_tag("x"), 6, "the first is at plant.toml:1"),
        (on_tag(&"x".repeat(510)), 3, "longer than 512 bytes"),
        (on_tag(&["x"; 32].join("/")), 3, "more than 32 parts"),
    ]);
}

#[test]
fn a_misspelt_name_gets_a_suggestion_and_nothing_follows_from_it() {
    assert_each_refused(&[
        (alarm("levl", "bit = 3"), 3, "did you mean \"level\""),
        (alarm("level", "abvoe = 3; deadband = 1"), 2, "did you mean \"above\""),
        (alarm("level", "rise_by = 3; within = '1s'"), 2, "did you mean \"rises_by\""),
        (alarm("level", "above = 'limt'"), 2, "did you mean \"limit\""),
        (alarm("level", "priority = 'hihg'; above = 1"), 2, "did you mean \"high\""),
        (alarm("level", "suppressed_when = { tag = 'runing', bit = 0 }; above = 1"), 2, "\"running\""),
        (line("high-high = 3"), 2, "did you mean \"high_high\""),
        (line("high = 3, low = 1, suppressed_by = 'system/main/disc'"), 2, "\"system/main/disk\""),
        ("[alarm.a]\ntag = 'x'".into(), 1, "did you mean \"alarms\""),
    ]);
}

#[test]
fn a_fault_in_a_tag_or_a_parent_is_not_told_again_for_what_names_it() {
    let child = "\n[alarms.child]\ntag = 'x'\nabove = 1\nsuppressed_by = 'x/high'";
    let missed = "\n[alarms.a]\ntag = 'x'\nfeedback_missed = true";
    assert_each_refused(&[
        (memory_tag("type = 'f23'; alarms = { high = 1 }") + child, 2, "unknown type"),
        (memory_tag("alarm = { high = 1 }; type = 'f32'") + child, 2, "did you mean"),
        (memory_tag("alarms = { high = 1,5 }; type = 'f32'") + child, 2, "comma"),
        (memory_tag("alarms = { high = 'y' }; type = 'f32'") + child, 2, "unknown tag"),
        (memory_tag("alarms = { high = 'y' }; type = 'f32'; [tags.y]") + child, 4, "type is missing"),
        (memory_tag("alarms = { hihg = 1 }; type = 'f32'") + child, 2, "did you mean"),
        (memory_tag("type = 'f32'; [alarms.'x/high']; tag = 'y'; above = 1") + child, 4, "unknown tag"),
        (device_tag("feedback = 'nothing'; type = 'bool'; writable = true") + missed, 2, "unknown tag"),
    ]);
}

#[test]
fn all_that_an_alarm_names_is_on_its_node() {
    let rest = "tag = 'a'\n[nodes.a]\n[nodes.b]\n[tags]\na = { node = 'a', type = 'f32' }\n\
        b = { node = 'b', type = 'f32', alarms = { high = 1 } }";
    for keys in [
        "above = 'b'",
        "deviates_from = 'b'\nby = 1",
        "suppressed_by = 'b/high'\nabove = 1",
        "suppressed_by = 'system/b/disk'\nabove = 1",
        "suppressed_when = { tag = 'b', above = 1 }\nabove = 1",
        "suppressed_when = { tag = 'a', above = 'b' }\nabove = 1",
    ] {
        assert_sole_problem(load(format!("[alarms.x]\n{keys}\n{rest}")), "plant.toml:2", "another node");
    }
}

/// Alarm N is on line N + 2, and is suppressed by those that `parents` gives.
fn family(count: usize, parents: impl Fn(usize) -> Vec<usize>) -> String {
    let alarms = (0..count).map(|number| {
        let parents: Vec<_> = parents(number).iter().map(usize::to_string).collect();
        format!("\n{number} = {{ tag = 'note', bad_quality = true, suppressed_by = {parents:?} }}")
    });
    format!("[alarms]{}", alarms.collect::<String>())
}

#[test]
fn suppression_may_not_go_in_a_circle() {
    assert_each_refused(&[
        (family(1, |_| vec![0]), 2, "by itself"),
        (family(4, |number| vec![number % 3 + 1]), 5, "\"3\" names \"1\""),
        (line("high = 2, low = 1, suppressed_by = ['x/high', 'x/low']"), 2, "by itself"),
    ]);
}

#[test]
fn a_long_chain_of_shared_parents_is_no_circle() {
    let count = 20_000;
    assert_eq!(plant(&family(count, |number| (number + 1..count).take(2).collect())).alarms.len(), count);
}

#[test]
fn lists_of_parents_and_checks_have_a_limit() {
    let checks = "{ tag = 'level', above = 1 },".repeat(65);
    assert_each_refused(&[
        (family(66, |number| (number + 1..66).collect()), 2, "more than 64"),
        (alarm("level", &format!("suppressed_when = [{checks}]; above = 1")), 2, "more than 64"),
    ]);
}

#[test]
fn a_limit_goes_by_what_the_formula_of_a_reading_gives() {
    let tag = |keys: &str| device_tag(&format!("alarms = {{ high = 3 }}; {keys}"));
    assert_eq!(plant(&tag("type = 'bool'; formula = 'if(raw, 5, 0)'")).alarms.len(), 1);
    let of_text = tag(r#"type = 'u16'; formula = 'if(raw > 1, "up", "down")'"#);
    assert_each_refused(&[(of_text, 2, "is only for numbers")]);
}
