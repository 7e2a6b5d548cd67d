use super::*;

fn patient(text: &str, node: &str, host: Option<&str>) -> Patient {
    let dir = tempfile::tempdir().unwrap();
    let (file, host) = (dir.path().join("plant.toml"), host.map(str::to_owned));
    std::fs::write(&file, text).unwrap();
    let source = Source { file, node: Some(node.into()), host: host.clone(), simulates: false };
    let Loaded { plant, node, .. } = source.load().unwrap();
    Patient { revision: Revision::unstored(plant, node), host, dir: dir.path().into(), is_running: false }
}

#[test]
fn a_gateway_answers_only_for_its_own_devices() {
    let mut text = "[nodes.main]\nredundancy = 'bft'\n".to_owned();
    let key = |number: usize| number.to_string().repeat(64);
    for number in 1..=4 {
        text += &format!("[nodes.main.hosts.r{number}]\nrole = 'replica'\nlink = '127.0.0.1:740{number}'\n");
        text += &format!("key = '{}'\n", key(number));
    }
    for (number, side) in [(5, "north"), (6, "south")] {
        text += &format!("[nodes.main.hosts.{side}]\nrole = 'gateway'\ndevices = ['{side}-plc']\n");
        text += &format!("key = '{}'\n", key(number));
        text += &format!("[devices.{side}-plc]\ndriver = 'modbus-tcp'\naddress = '127.0.0.1:50{number}'\n");
    }
    let south = patient(&text, "main", Some("south"));
    assert_eq!(south.devices().map(|device| device.name.as_str()).collect::<Vec<_>>(), ["south-plc"]);
}

#[test]
fn a_node_needs_only_its_own_secrets_and_a_missing_variable_is_no_fault() {
    let text = r#"
        [nodes.north]
        [nodes.south]
        [still_alive.north]
        url = "env:PLANTWARD_TEST_NEVER_SET"
        [channels.chat]
        kind = "slack"
        url = "file:gone"
        [routes.south]
        nodes = ["south"]
        steps = [{ channel = "chat" }]
    "#;
    let findings = |node| {
        let mut report = Report::default();
        trust::check_secrets(&patient(text, node, None), &mut report);
        report.findings
    };
    assert!(matches!(&findings("north")[..], [(Grade::Warning, _, text)] if text.starts_with("still_alive")));
    assert!(matches!(&findings("south")[..], [(Grade::Fault, _, text)] if text.starts_with("chat")));
}
