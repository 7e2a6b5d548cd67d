use model::Importance;

use crate::plants::*;

const LISTED: &str = "[groups.lab]\n[groups.lab.satellites]\n";

#[test]
fn a_group_is_a_device_with_tags_and_alarms_that_the_plant_file_can_replace() {
    let plant = plant(&format!(
        "{LISTED}'A.b' = {{ importance = 'Essential', config = {{ v = 5.0 }} }}\n\
         [alarms.'lab/degraded']\ntag = 'lab/degraded'\nequals = true\npriority = 'critical'\n\
         [tags.light]\ndevice = 'lab'\nat = 'A.b/brightness'\n"
    ));
    let member = &plant.groups[0].satellites[0];
    assert_eq!((member.importance, member.config.as_str()), (Importance::Essential, "{ v = 5.0 }"));
    let type_of =
        |path| plant.tags.iter().find(|tag| tag.path.as_str() == path).unwrap().profile.value_type.word();
    assert_eq!(["lab/A.b/state", "lab/degraded", "light"].map(type_of), ["string", "bool", "f64"]);
    let alarms: Vec<_> =
        plant.alarms.iter().map(|alarm| (alarm.path.as_str(), alarm.rule.priority.word())).collect();
    assert!(alarms.contains(&("lab/degraded", "critical")) && alarms.contains(&("lab/aborted", "high")));
}

#[test]
fn a_mistake_in_a_group_is_named_on_its_line() {
    assert_each_refused(&[
        ("[groups.lab]\ninterface = 'eth0'".into(), 2, "not the IPv4 address"),
        ("[groups.lab]\non_safe = 'off'".into(), 2, "has no recipe"),
        ("[groups.lab]\ninterrupt_on = 'hot'".into(), 2, "has no alarm"),
        ("[groups.lab]\n[groups.lab.satellites.Mariner.one]".into(), 2, "one pair of quotes"),
        (format!("{LISTED}'A.a' = {{}}\n'a.A' = {{}}"), 4, "listed twice"),
        (format!("{LISTED}'A.a'.after = 'A.b'"), 3, "not listed"),
        (format!("{LISTED}'A.a'.after = 'A.b'\n'A.b'.after = 'A.a'"), 3, "circle"),
        (format!("{LISTED}[tags.x]\ndevice = 'lab'\nat = 'brightness'"), 5, "a satellite and its metric"),
    ]);
}

#[test]
fn a_satellites_configuration_counts_in_the_hash() {
    let hash = |voltage| plant(&format!("{LISTED}'A.a'.config.voltage = {voltage}\n")).hash;
    assert_ne!(hash(1), hash(2));
}
