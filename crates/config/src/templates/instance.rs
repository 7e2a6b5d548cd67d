//! `[instances."PATH"]`, written out as the tables that it stands for.

use std::collections::BTreeSet;

use model::{Instance, TagPath};

use super::keys::INSTANCE;
use super::placeholders::Arguments;
use super::template::{self, Line, Part, Template};
use crate::entry::Written;
use crate::fields::{DriverKeys, Fields};
use crate::files::{Files, Made, Maker, Place};
use crate::item::{Item, Keys, joined, write_table};
use crate::problems::{Findings, Mistake, quoted};
use crate::references::{References, own_name};
use crate::spelling::choose_from;
use crate::syntax::{Data, Pair};

/// Of all that instances make together.
const MAX_BYTES: usize = 256 << 20;

pub struct Writer<'w> {
    pub files: &'w Files,
    /// By position; `None` after an error.
    pub templates: &'w [Option<Template>],
    pub template_names: References<'w>,
    pub text: String,
    pub made: Made,
    /// The lines whose placeholders have failed. Each is told for one instance.
    pub told: BTreeSet<Place>,
    pub tables_left: usize,
    pub is_full: bool,
}

impl Writer<'_> {
    pub fn write(&mut self, entry: Written, findings: &mut Findings) -> Option<Instance> {
        let path: Option<TagPath> = own_name(&entry, "instance's path", findings);
        let is_own = |pair: &Pair| {
            matches!(pair.data, Data::Broken)
                || INSTANCE.rules.iter().any(|rule| rule.name.eq_ignore_ascii_case(&pair.key))
        };
        let (own, given) = entry.pairs.into_iter().partition(is_own);
        let errors = findings.count();
        let mut fields = Fields::read(own, entry.place, &INSTANCE, DriverKeys::None, findings);
        fields.require("template", "add template = \"...\" with the name of a template");
        let position =
            self.template_names.find(fields.text("template")?.trim(), fields.place_of("template"))?;
        let (template, path) = (self.templates[position].as_ref()?, path?);
        let maker = Maker {
            first_line: self.made.lines.len(),
            instance: (path.clone(), entry.place),
            template: Some((template.name.clone(), template.place)),
        };
        let whose = self.files.describe(&maker);
        let device = device_name(&mut fields, template, &path, &whose);
        let mut values = values(template, given, &mut fields, &whose);
        let name = path.as_str().rsplit('/').next().unwrap_or_default();
        let built_in = [("path", path.as_str()), ("name", name), ("device", &device)];
        values.extend(built_in.map(|(key, text)| (key.into(), text.into())));
        let arguments = Arguments { path: path.as_str(), values };
        let tables = tables(template, &mut fields, &path, &device, &whose);
        let described = arguments
            .fill("description", &fields.text("description").unwrap_or(&template.description).into());
        let description = fields.accept("description", described)?.text()?.into();
        if findings.count() > errors || self.is_full {
            return None;
        }
        self.made.makers.push(maker);
        for (section, part) in tables {
            self.write_part(section, &part, &arguments, &whose, findings);
            if self.text.len() > MAX_BYTES || self.tables_left == 0 {
                let cause =
                    format!("the instances make more than {} MiB of tables, or too many", MAX_BYTES >> 20);
                findings.add(entry.place, Mistake::new(cause, "split the plant into several"));
                self.is_full = true;
                return None;
            }
        }
        Some(Instance {
            path,
            template: template.name.clone(),
            description,
            faceplate: template.faceplate.clone(),
        })
    }

    fn write_part(
        &mut self,
        section: &str,
        part: &Part,
        arguments: &Arguments,
        whose: &str,
        findings: &mut Findings,
    ) {
        let mut keys = Vec::with_capacity(part.lines.len());
        for Line { key, item, place } in &part.lines {
            match arguments.fill(key, item) {
                Ok(item) => keys.push((key.as_str(), item)),
                Err(Mistake { cause, cure }) => {
                    if self.told.insert(*place) {
                        findings.add(*place, Mistake::new(format!("{cause} ({whose})"), cure));
                    }
                    return;
                }
            }
        }
        self.tables_left = self.tables_left.saturating_sub(1);
        self.made.lines.extend([part.place].into_iter().chain(part.lines.iter().map(|line| line.place)));
        write_table(&mut self.text, section, &part.name, keys.iter().map(|(key, item)| (*key, item)));
    }
}

/// Empty if none of its tags has a device.
fn device_name(fields: &mut Fields, template: &Template, path: &TagPath, whose: &str) -> String {
    let cure = match fields.data("device") {
        Some(Data::Text(name)) => return name.trim().into(),
        Some(Data::Table { .. }) | None if template.device.is_some() => {
            return path.as_str().replace('/', "-");
        }
        None if template.tags.iter().all(|tag| !tag.has("at") || tag.has("device")) => return String::new(),
        _ => "add device = \"...\" with the name of the device that holds its tags",
    };
    fields.refuse("device", Mistake::new(format!("the device's name is missing ({whose})"), cure));
    String::new()
}

fn values(template: &Template, given: Vec<Pair>, fields: &mut Fields, whose: &str) -> Keys {
    let names =
        template.required.iter().chain(template.defaults.iter().map(|(name, _)| name)).map(String::as_str);
    let (mut values, mut has_unknown) = (Keys::new(), false);
    for Line { key, item, place } in
        joined(given).into_iter().filter_map(|pair| template::line(pair, fields.findings)).collect::<Vec<_>>()
    {
        match names.clone().find(|name| name.eq_ignore_ascii_case(&key)) {
            Some(name) if values.iter().all(|(other, _)| other != name) => values.push((name.into(), item)),
            Some(name) => {
                fields.findings.add(place, Mistake::new(format!("{name} is given twice"), "remove one"))
            }
            None => {
                let cure =
                    choose_from(&key, names.clone().chain(INSTANCE.rules.iter().map(|rule| rule.name)));
                fields.findings.add(
                    place,
                    Mistake::new(format!("there is no parameter {} ({whose})", quoted(&key)), cure),
                );
                has_unknown = true;
            }
        }
    }
    let missing = template.required.iter().find(|name| values.iter().all(|(other, _)| other != *name));
    if let Some(name) = missing.filter(|_| !has_unknown) {
        let mistake =
            Mistake::new(format!("the parameter {name} is missing ({whose})"), format!("add {name} = ..."));
        fields.refuse("parameter", mistake);
    }
    values.extend(template.defaults.iter().cloned());
    values
}

/// Each with its section, its whole name and the instance's overrides.
fn tables(
    template: &Template,
    fields: &mut Fields,
    path: &TagPath,
    device: &str,
    whose: &str,
) -> Vec<(&'static str, Part)> {
    // The instance's own texts hold no placeholders.
    let line = |key: &str, text: &str, place| Line {
        key: key.into(),
        item: Item::Text(text.replace('{', "{{").replace('}', "}}")),
        place,
    };
    let unknown = |name: &str, known: &mut dyn Iterator<Item = &Part>| {
        let known: Vec<_> = known.map(|part| part.name.as_str()).collect();
        Mistake::new(
            format!("the template has no {} ({whose})", quoted(name)),
            choose_from(name, known.into_iter()),
        )
    };
    let (without, mut tables) = (fields.texts("without"), Vec::new());
    let all = || template.tags.iter().chain(&template.alarms);
    if let Some(name) = without.iter().find(|name| all().all(|part| part.name != **name)) {
        fields.refuse("without", unknown(name, &mut all()));
    }
    let node = fields.text("node").map(|node| line("node", node, fields.place_of("node")));
    if let Some(mut own) = template.device.clone() {
        if let Some(Data::Table { .. }) = fields.data("device") {
            template::own_part(fields, "device").iter().for_each(|other| own.override_with(other));
        }
        own.lines.extend(node.clone());
        tables.push(("devices", Part { name: device.into(), ..own }));
    }
    for (section, parts) in [("tags", &template.tags), ("alarms", &template.alarms)] {
        let overrides = template::parts(fields, section);
        for stray in overrides.iter().filter(|other| parts.iter().all(|part| part.name != other.name)) {
            fields.findings.add(stray.place, unknown(&stray.name, &mut parts.iter()));
        }
        for mut part in parts.iter().filter(|part| !without.contains(&part.name)).cloned() {
            overrides
                .iter()
                .filter(|other| other.name == part.name)
                .collect::<Vec<_>>()
                .into_iter()
                .for_each(|other| part.override_with(other));
            if let Some(was) = fields.text("was").filter(|_| !part.has("was")) {
                part.lines.push(line(
                    "was",
                    &format!("{}/{}", was.trim(), part.name),
                    fields.place_of("was"),
                ));
            }
            if section == "tags" && !part.has("device") {
                let source = part.has("at").then(|| line("device", device, fields.place_of("device")));
                part.lines.splice(..0, source.or(node.clone()));
            }
            tables.push((section, Part { name: format!("{path}/{}", part.name), ..part }));
        }
    }
    tables
}
