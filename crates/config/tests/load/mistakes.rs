//! One mistake gives one problem, on its line, and hides no other.

use plantward_config::Problems;

use crate::plants::*;

#[test]
fn a_slip_in_the_syntax_is_named() {
    let in_tag = |keys: &str, says| (device_tag(&format!("{keys}; type = 'u16'")), 2, says);
    assert_each_refused(&[
        in_tag("unit = “m”", "curly quotes"),
        in_tag("unit = \"m”", "curly quotes"),
        in_tag("scale = 0,1", "decimal point"),
        in_tag("scale = .5", "both sides"),
        in_tag("offset = −5", "minus sign"),
        in_tag("scale\u{a0}= 2", "no-break space"),
        in_tag("poll = 500ms", "in quotes"),
        in_tag("unit = m", "in quotes"),
        in_tag("unit = \"m", "not closed"),
        in_tag("unit = \"3\" pipe\"", "quote"),
        in_tag("unit = \"C:\\plant\"", "backslash"),
        in_tag("unit: \"m\"", "no ="),
        in_tag("unit =", "missing"),
        in_tag("unit = \"m\",", "ends with a comma"),
        in_tag("decimals = 02", "starts with a zero"),
        in_tag("writable = True", "lower case"),
        in_tag("```toml", "code fence"),
        in_tag("// a comment", "start a comment with #"),
        in_tag("range = [0, 100", "[ is not closed"),
        in_tag("range = [0,", "[ is not closed"),
        in_tag("states = { 0 = 'a'", "{ is not closed"),
        in_tag("states = {\n0 = 'a'\n1 = 'b',\n}", "{ is not closed"),
        in_tag("feedback = { tag = 'x', tolerance = 0,5 }", "decimal point"),
        in_tag("no_value = 1000000000000000000000000000000000000000000", "neither a plain number"),
    ]);
}

#[test]
fn a_slip_in_a_header_is_named() {
    assert_each_refused(&[
        ("[tags.tank1/level]\ntype = 'u16'", 1, "needs quotes"),
        ("[tags.Tank 1]\ntype = 'u16'", 1, "needs quotes"),
        ("[tags.“a/b”]\ntype = 'u16'", 1, "curly quotes"),
        ("[tags.'a/b'\ntype = 'u16'", 1, "not closed"),
        ("[tags.area.tank1.level]\ntype = 'u16'", 1, "[tags.\"area/tank1/level\"]"),
        ("[[tags]]\npath = 'a'\ntype = 'u16'", 1, "double brackets"),
        ("[tags]\nunit = { type = u16 }", 2, "in quotes"),
        ("[tags]\na/b = { type = 'u16' }", 2, "needs quotes"),
        ("[devices]\ndriver = 'wired'\naddress = 'a'", 2, "[devices.\"name\"]"),
        ("[tags.'a//b']\ntype = 'u16'", 1, "two in a row"),
        ("[tag.a]\ntype = 'u16'\n[tag.b]\ntype = 'u16'", 1, "did you mean \"tags\""),
        ("[tags.x]\ntype = 'u16'\ninclude = ['a']", 3, "above the file's first table"),
    ]);
}

#[test]
fn a_misspelt_word_gets_a_suggestion_and_is_not_also_missing() {
    assert_each_refused(&[
        (device_tag("tpye = 'u16'"), 2, "did you mean \"type\""),
        (device_tag("type = 'f23'"), 2, "did you mean \"f32\""),
        (device_tag("type = 'REAL'"), 2, "did you mean \"f32\""),
        (device_tag("order = 'CDBA'; type = 'f32'"), 2, "did you mean \"CDAB\""),
        (memory_tag("devcie = 'plc'; at = 'word:1'; type = 'u16'; order = 'CDAB'"), 2, "\"device\""),
        (memory_tag("device = 'PLC'; at = 'bit:1'; order = 'CDAB'"), 2, "did you mean \"plc\""),
        (memory_tag("node = 'mian'; type = 'u16'"), 2, "did you mean \"main\""),
        (memory_tag("device = 'plc'; address = 'word:1'; type = 'u16'"), 3, "no key \"address\""),
        (device_tag("feedback = 'runing'; type = 'bool'; writable = true"), 2, "did you mean \"running\""),
        ("[devices.d]\ndriver = 'wierd'\naddress = 'a'\ncounts_from = 1".into(), 2, "did you mean \"wired\""),
        ("[devices.d]\ndriver = 'wired'\naddress = 'a'\nbaud = 300".into(), 4, "it is for serial"),
    ]);
}

#[test]
fn a_value_of_the_wrong_kind_is_refused() {
    let in_tag = |keys: &str, says| (device_tag(&format!("{keys}; type = 'u16'")), 2, says);
    assert_each_refused(&[
        in_tag("poll = 500", "\"500ms\" or \"500s\""),
        in_tag("poll = '500'", "no unit"),
        in_tag("poll = '1,000 ms'", "decimals or thousands"),
        in_tag("poll = '0s'", "from \"10ms\""),
        in_tag("scale = '0,1'", "decimal point"),
        in_tag("scale = 0", "scale is 0"),
        in_tag("scale = nan", "NaN"),
        in_tag("offset = 1e999", "infinite"),
        in_tag("deadband = -1", "negative"),
        in_tag("range = [10, 0]", "range = [0, 10]"),
        in_tag("range = [0,5, 9,5]", "decimal points"),
        in_tag("decimals = 16", "0 to 15"),
        in_tag("writable = 'yes'", "true or false"),
        in_tag("no_value = -1", "cannot hold"),
        in_tag("states = { 70000 = 'a' }", "cannot hold"),
        in_tag("states = { closed = 0 }", "value first"),
        in_tag("states = { 0 = 'Open', 1 = 'open' }", "two states"),
        in_tag("states = { 1 = 'a', 01 = 'b' }", "twice"),
    ]);
}

#[test]
fn keys_that_make_no_sense_together_are_refused() {
    assert_each_refused(&[
        (device_tag("scale = 2; type = 'bool'"), 2, "only for numbers"),
        (device_tag("range = [0, 1]; type = 'string'"), 2, "only for numbers"),
        (device_tag("no_value = 0; type = 'bool'"), 2, "only one value"),
        (device_tag("no_value = 0xFFFFFFFF; type = 'f32'"), 2, "given as bits"),
        (device_tag("states = { 0 = 'a' }; type = 'u16'; scale = 0.1"), 2, "whole values"),
        (device_tag("initial = 1; type = 'u16'"), 2, "only for a memory tag"),
        (device_tag("unit = 'm'"), 1, "type is missing"),
        (memory_tag("at = 'word:1'; type = 'u16'; scale = 2; order = 'CDAB'"), 1, "no device"),
        (memory_tag("device = 'plc'"), 1, "at is missing"),
        (memory_tag("poll = '1s'; type = 'u16'"), 2, "not for a memory tag"),
        (memory_tag("order = 'CDAB'; type = 'f32'"), 2, "a memory tag has no key"),
        (memory_tag("initial = 11; type = 'u16'; range = [0, 10]"), 2, "outside the range"),
        (memory_tag("initial = 1.5; type = 'u16'"), 2, "whole number"),
        (memory_tag("initial = 1e39; type = 'f32'"), 2, "too large"),
        (memory_tag("initial = 'opne'; type = 'u16'; states = { 1 = 'open' }"), 2, "did you mean \"open\""),
    ]);
    assert_sole_problem(load("[tags.x]\ntype = 'u16'\n[nodes.a]\n[nodes.b]"), "plant.toml:1", "several");
}

#[test]
fn a_feedback_that_could_never_come_is_refused() {
    let with = |feedback: &str, says| {
        (device_tag(&format!("feedback = {feedback}; type = 'f32'; writable = true")), 2, says)
    };
    assert_each_refused(&[
        with("'note'", "memory tag"),
        with("'running'", "cannot show"),
        with("{ tag = 'x', within = '1s' }", "read every 1s"),
        with("{ tag = 'x', within = '11m' }", "to \"10m\""),
        with("{ tag = 'running', equals = true, tolerance = 1 }", "only for numbers"),
        with("{ tag = 'running', equals = 2 }", "true or false"),
        with("{ within = '3s' }", "names no tag"),
        (device_tag("feedback = 'running'; type = 'bool'"), 2, "add writable = true"),
        (device_tag("feedback = 'running'; type = 'bool'; writable = false"), 2, "add writable = true"),
    ]);
    let across = "[tags]
        a = { device = 'a', at = 'bit:0', writable = true, feedback = 'b' }
        b = { device = 'b', at = 'bit:0' }
        [devices]
        a = { node = 'a', driver = 'wired', address = 'a' }
        b = { node = 'b', driver = 'wired', address = 'b' }
        [nodes.a]
        [nodes.b]";
    assert_sole_problem(load(across), "plant.toml:2", "another node");
}

#[test]
fn web_keys_that_make_no_sense_are_refused() {
    for (keys, line, says) in [
        ("web = '8080'", 2, "IP address and a port"),
        ("https = true; login_idle = '1m'", 1, "web is missing"),
        ("web = '0.0.0.0:1'; certificate = 'a'", 1, "certificate_key is missing"),
        ("web = '0.0.0.0:1'; https = false; certificate = 'a'; certificate_key = 'b'", 3, "https is off"),
        ("web = '0.0.0.0:1'; origins = ['https://a.example/ui']", 3, "not an origin"),
        ("web = '0.0.0.0:1'; origins = ['*']", 3, "not an origin"),
        ("opcua = '0.0.0.0:1'; opcua_name = 'a.example:1'", 3, "without a port"),
        ("web = '0.0.0.0:1'; login_idle = '13h'", 3, "longer than login_limit"),
    ] {
        let text = format!("[nodes.a]\n{}", keys.replace("; ", "\n"));
        assert_sole_problem(load(text), &format!("plant.toml:{line}"), says);
    }
    assert_sole_problem(load(""), "plant.toml:1", "no node");
}

#[test]
fn nothing_given_twice_is_silently_replaced() {
    assert_each_refused(&[
        (memory_tag("type = 'u16'; TYPE = 'i16'"), 3, "the first is at plant.toml:2"),
        (memory_tag("type = 'u16'; [tags.x]; type = 'u16'"), 3, "the first is at plant.toml:1"),
        ("[tags]\nx = { type = 'u16' }\nx.unit = 'm'".into(), 3, "twice"),
        (memory_tag("type = 'u16'; states = { 0 = 'a' }; [tags.x.states]; 1 = 'b'"), 4, "twice"),
        ("name = 'a'\nname = 'b'".into(), 2, "twice"),
    ]);
}

#[test]
fn a_drivers_objection_stands_on_its_keys_line() {
    assert_each_refused(&[
        ("[tags.x]\ndevice = 'plc'\nat = 'bit:x'", 3, "no such address"),
        ("[devices.d]\ndriver = 'wired'\naddress = 'here'", 7, "d has this address"),
    ]);
}

#[test]
fn a_fault_in_a_device_is_not_told_again_for_its_tags() {
    let tags = "\n[tags]\na = { device = 'd', at = 'bit:0' }\nb = { device = 'd', at = 'bit:1' }";
    let with_tags = |device: &str, line, says| (format!("{device}{tags}"), line, says);
    assert_each_refused(&[
        with_tags("", 3, "unknown device \"d\", here and in 1 more"),
        with_tags("[devices.d\ndriver = 'wired'\naddress = 'a'", 1, "not closed"),
        with_tags("[device.d]\ndriver = 'wired'\naddress = 'a'", 1, "did you mean"),
        with_tags("[devices.d]\ndriver = wired\naddress = 'a'", 2, "in quotes"),
        with_tags("[devices.d]\ndriver = 'wired'\naddress = 'a'\ncounts_from = 2", 4, "0 to 1"),
        with_tags("include = ['absent.toml']", 1, "does not exist"),
    ]);
}

#[test]
fn all_problems_are_told_at_once_in_the_order_of_their_lines() {
    let text = "[tags.a]
        device = 'plc'
        at = 'word:x'
        type = 'u16'
        range = [0, 1
        unti = 'm'
        [tags.b/c]
        type = 'u17'
        [tags.d]
        device = 'plx'
        at = 'bit:0'
        [devices.e]
        driver = 'wired'";
    let problems = load(format!("{text}{REST}")).unwrap_err();
    let lines: Vec<_> = problems.listed.iter().filter_map(|problem| problem.line).collect();
    assert_eq!(lines, [3, 5, 6, 7, 8, 10, 12], "{problems}");
}

#[test]
fn a_repeated_mistake_is_told_on_each_of_its_lines() {
    let problems = load(format!("[tags.a]\ntype = 'x'\n[tags.b]\n\n  type = 'x'{REST}")).unwrap_err();
    assert_eq!(problems.listed.iter().map(|problem| problem.line).collect::<Vec<_>>(), [Some(2), Some(5)]);
}

#[test]
fn problems_beyond_the_cap_are_counted() {
    let tags: String = (0..250).map(|number| format!("[tags.t{number}]\n")).collect();
    let problems = load(tags + REST).unwrap_err();
    assert_eq!(problems.listed.last().unwrap().line, Some(Problems::MAX_LISTED));
    assert!(problems.to_string().ends_with("\nand 150 more"));
}

#[test]
fn an_unknown_keys_value_is_never_repeated() {
    for line in
        ["password = 'hunter2'", "password = hunter2", "password = 'hunter2", "password: hunter2", "hunter2"]
    {
        for table in ["", "[tags]\n", "[nodes.a]\n", "[devices.d]\n", "[tags.x]\n", "[secrets]\n"] {
            let told = load(format!("{table}{line}{REST}")).unwrap_err().to_string();
            assert!(!told.contains("hunter2"), "{told}");
        }
    }
}

#[test]
fn what_is_too_deep_or_too_long_is_refused() {
    assert_each_refused(&[
        (format!("name = {}", "[".repeat(100_000)), 1, "nested more than 16"),
        (format!("name = {}", "[}".repeat(100_000)), 1, ""),
        (format!("{}a = 1", "a.".repeat(100_000)), 1, "nested more than 16"),
        (format!("name = '{}'", "a".repeat(5_000)), 1, "longer than 4096 bytes"),
        (format!("name = [{}]", "1,".repeat(600_000)), 1, "longer than 1 MiB"),
        (memory_tag(&"unit = 'm'\n".repeat(110_000)), 1, "longer than 1 MiB"),
        (
            (0..3_000).map(|state| format!("tags.x.states.{state} = 's{state}'\n")).collect::<String>()
                + "tags.x.type = 'u16'",
            1,
            "2000 dotted keys",
        ),
    ]);
}
