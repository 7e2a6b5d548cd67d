//! A group is also a device. That and its own tags and alarms are written out like what instances make.

use model::{Device, DriverRules, Group, Key, Objection, Tag, TagPath, ValueType};

use super::{GROUP, is_satellite, members};
use crate::fields::{DriverKeys, Fields};
use crate::files::{Files, Made, Maker};
use crate::item::{Item, write_table};
use crate::outline::Outline;
use crate::problems::Findings;

/// Each with its description. All but `degraded` hold text.
const OWN_TAGS: [(&str, &str); 6] = [
    ("state", "The group's state"),
    ("run", "The open run"),
    ("degraded", "The open run is degraded"),
    ("aborted", "Why the last run was aborted"),
    ("run-ended", "How the last run ended"),
    ("scan-ended", "How the last scan ended"),
];

pub struct GroupRules;

impl DriverRules for GroupRules {
    fn name(&self) -> &'static str {
        Group::DRIVER
    }

    fn device_keys(&self) -> &'static [Key] {
        &[]
    }

    fn tag_keys(&self) -> &'static [Key] {
        &[]
    }

    fn implied_type(&self, at: &str) -> Option<ValueType> {
        Some(match at.to_lowercase().split_once('/') {
            Some((_, "state")) => ValueType::String,
            Some(_) => ValueType::F64,
            None if at.eq_ignore_ascii_case("degraded") => ValueType::Bool,
            None => ValueType::String,
        })
    }

    fn check_device(&self, _: &Device, _: &[Device]) -> Vec<Objection> {
        Vec::new()
    }

    fn check_tag(&self, _: &Device, tag: &Tag) -> Vec<Objection> {
        let is_known = match tag.at.split_once('/') {
            Some((name, metric)) => is_satellite(name) && !metric.is_empty(),
            None => OWN_TAGS.iter().any(|(own, _)| tag.at.eq_ignore_ascii_case(own)),
        };
        let cure = "give a satellite and its metric, as in \"Mariner.one/brightness\"";
        let unknown = (!is_known).then(|| Objection::new("at", format!("a group has no {:?}", tag.at), cure));
        let writable = (tag.profile.writable)
            .then(|| Objection::new("writable", "a group's tags cannot be written", "use the action call"));
        unknown.into_iter().chain(writable).collect()
    }

    fn tells_of_changes(&self) -> bool {
        true
    }
}

/// A tag or an alarm that the plant file has itself takes the place of the group's.
pub fn write_out(outline: &Outline, files: &Files, text: &mut String, made: &mut Made) {
    // Mistakes are told when the group is read.
    outline.groups.read(files, &mut Findings::default(), |entry, findings| {
        let (name, place) = (entry.name?.parse::<model::Name>().ok()?, entry.place);
        let mut fields = Fields::read(entry.pairs, place, &GROUP, DriverKeys::None, findings);
        let instance = (name.as_str().parse::<TagPath>().ok()?, place);
        made.makers.push(Maker { first_line: made.lines.len(), instance, template: None });
        let mut write = |section: &str, path: &str, keys: &[(&str, Item)]| {
            made.lines.extend(std::iter::repeat_n(place, keys.len() + 1));
            write_table(text, section, path, keys.iter().map(|(key, item)| (*key, item)));
        };
        let address =
            fields.text("interface").filter(|address| !address.trim().is_empty()).unwrap_or("127.0.0.1");
        let mut device = vec![("driver", Group::DRIVER.into()), ("address", address.into())];
        device.extend(fields.text("node").map(|node| ("node", node.into())));
        write("devices", name.as_str(), &device);

        let announced = fields.texts("announce");
        let states = members(&mut fields)
            .into_iter()
            .map(|(member, _)| (format!("{}/state", member.name), "Its state"));
        for (at, description) in OWN_TAGS.map(|(at, what)| (at.to_owned(), what)).into_iter().chain(states) {
            let path = format!("{name}/{at}");
            let keys = [
                ("device", name.as_str().into()),
                ("at", at.as_str().into()),
                ("description", description.into()),
            ];
            if outline.tags.position(&path).is_none() {
                write("tags", &path, &keys);
            }
        }
        let alarms = [
            ("aborted", "A run was aborted", "high", true),
            ("degraded", "The run is degraded", "low", true),
            ("run-ended", "A run has ended", "low", announced.iter().any(|what| what == "run")),
            ("scan-ended", "A scan has ended", "low", announced.iter().any(|what| what == "scan")),
        ];
        for (at, description, priority, _) in alarms.into_iter().filter(|(.., is_wanted)| *is_wanted) {
            let path = format!("{name}/{at}");
            let test =
                if at == "degraded" { ("equals", Item::Bool(true)) } else { ("not_equals", "".into()) };
            let keys = [
                ("tag", path.as_str().into()),
                test,
                ("priority", priority.into()),
                ("description", description.into()),
            ];
            if outline.alarms.position(&path).is_none() {
                write("alarms", &path, &keys);
            }
        }
        Some(())
    });
}
