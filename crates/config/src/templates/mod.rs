//! Templates and their instances.
//!
//! Instances are written out as the text of one more file, which is then read like the others. Each of its
//! lines knows where it came from, so that an error names the template's line and the instance.

mod instance;
pub mod keys;
mod placeholders;
mod template;

use std::collections::BTreeSet;

use model::Instance;

use crate::entry::in_order_of;
use crate::files::{Files, Made};
use crate::groups;
use crate::item::Item;
use crate::outline::Outline;
use crate::problems::Findings;
use crate::references::References;

/// Adds what instances and groups make to `files` and `outline`.
pub fn expand(outline: &mut Outline, files: &mut Files, findings: &mut Findings) -> Vec<Instance> {
    let errors = findings.count();
    let templates = outline.templates.read(files, findings, template::read);
    let mut writer = instance::Writer {
        files,
        templates: &templates,
        template_names: References::new(&outline.templates),
        text: String::new(),
        made: Made::default(),
        told: BTreeSet::new(),
        tables_left: outline.tags.room() + outline.alarms.room(),
        is_full: false,
    };
    let instances = outline.instances.read(files, findings, |entry, findings| writer.write(entry, findings));
    let instance::Writer { mut text, mut made, template_names, .. } = writer;
    groups::write_out(outline, files, &mut text, &mut made);
    template_names.report(findings);
    if findings.count() > errors || outline.instances.incomplete || instances.iter().any(Option::is_none) {
        for section in [&mut outline.devices, &mut outline.tags, &mut outline.alarms] {
            section.incomplete = true;
        }
    }
    if !text.is_empty() {
        outline.add(files.add_made(text, made), findings);
    }
    in_order_of(instances, |instance| &instance.path)
}

/// Each sound template's name and parameters, with their defaults.
pub fn parameters(outline: &Outline, files: &Files) -> Vec<(String, Parameters)> {
    let templates = outline.templates.read(files, &mut Findings::default(), template::read);
    let described = templates.into_iter().flatten().map(|template| {
        let required = template.required.into_iter().map(|name| (name, None));
        let defaults = template.defaults.into_iter().map(|(name, item)| (name, Some(item)));
        (template.name.to_string(), required.chain(defaults).collect())
    });
    described.collect()
}

/// Each with its default, if it has one.
pub type Parameters = Vec<(String, Option<Item>)>;
