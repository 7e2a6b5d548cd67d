//! `[groups.NAME]`

mod device;
mod keys;

use std::net::Ipv4Addr;

use model::{Group, Importance, Member, Name, Plant, RoutineKind, SystemAlarm, TagPath};

pub use self::device::{GroupRules, write_out};
pub use self::keys::GROUP;
use self::keys::SATELLITE;
use crate::entry::{Written, in_order_of};
use crate::fields::{DriverKeys, Fields};
use crate::files::{Files, Place};
use crate::item::{Item, joined};
use crate::outline::Outline;
use crate::problems::{Findings, Mistake, quoted};
use crate::references::own_name;
use crate::spelling::choose_from;
use crate::syntax::{Data, Pair};

/// `plant` is whole but for its groups. What they name in it is checked only if nothing else is wrong.
pub fn read(outline: &Outline, files: &Files, plant: &Plant, findings: &mut Findings) -> Vec<Group> {
    let plant_if_whole = findings.is_empty().then_some(plant);
    let groups =
        outline.groups.read(files, findings, |entry, findings| group(entry, files, plant_if_whole, findings));
    in_order_of(groups, |group| &group.name)
}

fn group(entry: Written, files: &Files, plant: Option<&Plant>, findings: &mut Findings) -> Option<Group> {
    let name: Option<Name> = own_name(&entry, "group's name", findings);
    let mut fields = Fields::read(entry.pairs, entry.place, &GROUP, DriverKeys::None, findings);
    let interface =
        fields.text("interface").map(interface).and_then(|parsed| fields.accept("interface", parsed));
    let satellites = members(&mut fields);
    let (name, plant) = (name?, plant?);
    let node = &plant.devices.iter().find(|device| device.name == name)?.node;
    if plant.nodes.iter().any(|one| one.name == *node && one.replication().is_some()) {
        let cause = format!("{node} is a bft node, whose replicas cannot vote on what satellites do");
        fields.refuse("node", Mistake::new(cause, "give the group a node of its own below it"));
    }
    let defaults = Group::new(name, node.clone());
    let group = Group {
        interface: interface.unwrap_or(defaults.interface),
        supervises: fields.text("mode") == Some("supervise"),
        configuration: fields
            .text("configuration")
            .map(|path| files.file(entry.place).directory().join(path.trim())),
        variables: fields.texts("variables"),
        timeout: fields.duration("timeout").unwrap_or(defaults.timeout),
        restarts: fields.bool("restart").unwrap_or_default(),
        satellites: satellites.iter().map(|(member, _)| member.clone()).collect(),
        on_launch: recipe(&mut fields, "on_launch", plant, node),
        on_safe: recipe(&mut fields, "on_safe", plant, node),
        interrupt_on: alarms(&mut fields, plant, node),
        ..defaults
    };
    if group.on_launch.is_some() {
        fields.require("on_safe", "add on_safe = \"...\" with a recipe that undoes what on_launch does");
    }
    check_order(&group, &satellites, fields.findings);
    Some(group)
}

fn interface(text: &str) -> Result<Ipv4Addr, Mistake> {
    let address = text.trim().parse::<Ipv4Addr>().ok();
    address.filter(|address| !address.is_unspecified() && !address.is_multicast()).ok_or_else(|| {
        let cause = format!("interface is {}, which is not the IPv4 address of one interface", quoted(text));
        Mistake::new(cause, "give this machine's address on the group's network, as `ip address` shows it")
    })
}

fn is_satellite(name: &str) -> bool {
    let is_word = |part: &str| !part.is_empty() && part.chars().all(|c| c.is_alphanumeric() || c == '_');
    name.len() <= 128 && name.split_once('.').is_some_and(|(kind, own)| is_word(kind) && is_word(own))
}

fn members(fields: &mut Fields) -> Vec<(Member, Place)> {
    let Some(Data::Table { pairs, .. }) = fields.data("satellites").cloned() else { return Vec::new() };
    let mut members = Vec::<(Member, Place)>::new();
    for Pair { key, place, data, .. } in joined(pairs) {
        let mut refuse = |cause: String, cure: &str| fields.findings.add(place, Mistake::new(cause, cure));
        match data {
            Data::Broken => {}
            _ if !is_satellite(&key) => refuse(
                format!("{} is not a satellite's type and name", quoted(&key)),
                "put both in one pair of quotes, as in [groups.lab.satellites.\"Mariner.one\"]",
            ),
            _ if members.iter().any(|(member, _)| member.name.eq_ignore_ascii_case(&key)) => {
                refuse(format!("{key} is listed twice"), "remove one; letter case makes no difference");
            }
            _ if members.len() == Group::MAX_MEMBERS => {
                refuse(format!("the group has more than {} satellites", Group::MAX_MEMBERS), "split it");
                break;
            }
            Data::Table { pairs, .. } => {
                let mut own = Fields::read(pairs, place, &SATELLITE, DriverKeys::None, fields.findings);
                let config = own.data("config").cloned().map_or(Some(Item::Table(Vec::new())), Item::of);
                let config =
                    config.ok_or_else(|| Mistake::new("config holds a date or a time", "put it in quotes"));
                let member = Member {
                    name: key.into(),
                    importance: own
                        .text("importance")
                        .and_then(|word| word.parse().ok())
                        .unwrap_or(Importance::Regular),
                    after: own.texts("after"),
                    config: own.accept("config", config).map(|config| config.to_string()).unwrap_or_default(),
                };
                members.push((member, place));
            }
            other => {
                refuse(format!("{key} is {}", other.noun()), "write it as { importance = \"essential\" }")
            }
        }
    }
    members.sort_by(|(a, _), (b, _)| a.name.cmp(&b.name));
    members
}

fn check_order(group: &Group, members: &[(Member, Place)], findings: &mut Findings) {
    for (member, place) in members {
        for unknown in member.after.iter().filter(|before| group.member(before).is_none()) {
            let cure = choose_from(unknown, members.iter().map(|(member, _)| member.name.as_str()));
            findings.add(
                *place,
                Mistake::new(format!("after names {}, which is not listed", quoted(unknown)), cure),
            );
        }
    }
    let ordered = group.waves().concat();
    if let Some((member, place)) =
        members.iter().find(|(member, _)| ordered.iter().all(|one| one.name != member.name))
    {
        let cause = format!("{} would wait for ever, since the after keys make a circle", member.name);
        findings.add(*place, Mistake::new(cause, "remove one of them"));
    }
}

fn recipe(fields: &mut Fields, key: &'static str, plant: &Plant, node: &Name) -> Option<Name> {
    let name = fields.text(key)?.trim();
    let recipes = plant.routines.iter().filter(|one| one.kind() == RoutineKind::Recipe && one.node == *node);
    let found = recipes.clone().find(|recipe| recipe.name.as_str() == name).map(|recipe| recipe.name.clone());
    let found = found.ok_or_else(|| {
        let cure = crate::spelling::closest(name, recipes.map(|recipe| recipe.name.as_str()))
            .map_or_else(|| format!("add [recipes.{}]", quoted(name)), crate::spelling::did_you_mean);
        Mistake::new(format!("{node} has no recipe {}", quoted(name)), cure)
    });
    fields.accept(key, found)
}

fn alarms(fields: &mut Fields, plant: &Plant, node: &Name) -> Vec<TagPath> {
    let listed = plant.alarms.iter().filter(|alarm| alarm.rule.node == *node).map(|alarm| alarm.path.clone());
    let devices = plant.devices.iter().filter(|device| device.node == *node);
    let known = listed.chain(devices.map(|device| SystemAlarm::Device(device.name.clone()).path(node)));
    let find = |path: &String| {
        known.clone().find(|known| known.as_str() == path).ok_or_else(|| {
            Mistake::new(
                format!("{node} has no alarm {}", quoted(path)),
                "give the path of an alarm on a tag or a device",
            )
        })
    };
    let found = fields.texts("interrupt_on").iter().map(find).collect();
    fields.accept("interrupt_on", found).unwrap_or_default()
}
