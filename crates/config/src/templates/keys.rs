//! The keys of templates and instances.

use crate::keys::{Kind, TEXT, TEXTS, Table, rule};

pub const MAX_TEMPLATES: usize = 10_000;
pub const MAX_INSTANCES: usize = 200_000;

pub const TEMPLATE: Table = Table {
    noun: "a template",
    rules: &[
        rule("description", TEXT, "The description of its instances, unless they give one."),
        rule("parameters", Kind::Texts(64), "The names of the values that each instance must give."),
        rule("defaults", Kind::Open, "Further parameters, with the values that they have unless given."),
        rule("faceplate", TEXT, "The element type that shows an instance."),
        rule("device", Kind::Open, "A device's keys, if each instance is a device of its own."),
        rule("tags", Kind::Open, "Tags, by their paths within an instance."),
        rule("alarms", Kind::Open, "Alarms, by their paths within an instance."),
    ],
    required: &["tags"],
};

/// Every other key gives a parameter.
pub const INSTANCE: Table = Table {
    noun: "an instance",
    rules: &[
        rule("template", TEXT, "The name of its template."),
        rule(
            "device",
            Kind::Value,
            "The device of its tags; or keys that override those of a template's own.",
        ),
        rule("description", TEXT, "Shown with its faceplate."),
        rule("without", TEXTS, "The template's tags and alarms that it lacks."),
        rule("tags", Kind::Open, "Keys that override those of the template's tags."),
        rule("alarms", Kind::Open, "Keys that override those of the template's alarms."),
        rule("node", TEXT, "The node of its own device and of its tags without one."),
        rule("was", TEXT, "Its path before it was renamed, so that its tags keep their history."),
    ],
    required: &["template"],
};
