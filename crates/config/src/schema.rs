//! A JSON Schema of the plant file, made from the reader's own tables of keys.

use model::{KeyKind, show_duration};
use serde_json::{Map, Value as Json, json};

use crate::Drivers;
use crate::alarms::keys::ALARM;
use crate::fields::KeysOf;
use crate::forwards::FORWARD;
use crate::keys::{DEVICE, FEEDBACK, Kind, NODE, PLANT, Rule, TAG, Table};
use crate::notifications::keys::{CHANNEL, ROUTE, STILL_ALIVE};
use crate::reports::REPORT;
use crate::retention::RETENTION;
use crate::routines::keys::{RECIPE, RULE, SCHEDULE};
use crate::templates::keys::{INSTANCE, TEMPLATE};
use crate::values::MAX_STATES;

/// Draft 7, for editors. It checks each key by itself; what depends on other keys is left to `load`.
pub fn schema(drivers: Drivers) -> String {
    let mut plant = table(PLANT.rules.iter().copied());
    plant["$schema"] = json!("http://json-schema.org/draft-07/schema#");
    plant["title"] = json!("Plantward plant file");
    for (section, entry, help) in [
        ("nodes", table(NODE.rules.iter().copied()), "The owners of devices and tags, by name."),
        ("devices", device(drivers), "PLCs, meters and the like, by name."),
        ("tags", tag(drivers), "Values, by path, such as \"tank1/level\"."),
        ("alarms", general(&ALARM), "Alarms, by path, such as \"tank1/level-high\"."),
        ("channels", general(&CHANNEL), "Ways out for notifications, by name."),
        ("routes", general(&ROUTE), "Who is told of which alarms, by name."),
        ("still_alive", general(&STILL_ALIVE), "Calls to an outside monitor, by node."),
        ("retention", general(&RETENTION), "How long groups of tags are kept in history, by name."),
        ("reports", general(&REPORT), "Scheduled reports, by name."),
        ("forwards", general(&FORWARD), "External stores for history and the journal, by name."),
        ("groups", general(&crate::groups::GROUP), "Constellation groups, for run control, by name."),
        ("templates", general(&TEMPLATE), "Kinds of equipment with their tags and alarms, by name."),
        ("instances", instance(), "Equipment that is made from a template, by the path of its folder."),
        ("recipes", general(&RECIPE), "Sets of values that are written together, by name."),
        ("rules", general(&RULE), "Writes that follow a condition, by name."),
        ("schedules", general(&SCHEDULE), "Writes at times of the calendar, by name."),
    ] {
        plant["properties"][section] =
            json!({ "description": help, "type": "object", "additionalProperties": entry });
    }
    format!("{plant:#}\n")
}

fn device(drivers: Drivers) -> Json {
    let mut device = with_driver_keys(DEVICE.rules, drivers, |driver| driver.device_keys());
    device["required"] = json!(DEVICE.required);
    device["properties"]["driver"]["enum"] = drivers.iter().map(|driver| driver.name()).collect();
    let own_keys_only = drivers.iter().map(|driver| {
        let own = driver.device_keys().iter().map(|key| key.name);
        let keys: Vec<_> = DEVICE.rules.iter().map(|rule| rule.name).chain(own).collect();
        json!({
            "if": { "required": ["driver"], "properties": { "driver": { "const": driver.name() } } },
            "then": { "propertyNames": { "enum": keys } },
        })
    });
    if !drivers.is_empty() {
        device["allOf"] = own_keys_only.collect();
    }
    device
}

fn instance() -> Json {
    let mut instance = general(&INSTANCE);
    instance["additionalProperties"] = json!(true);
    instance["properties"]["device"]["type"] = json!(["string", "object"]);
    instance
}

fn tag(drivers: Drivers) -> Json {
    let mut tag = with_driver_keys(TAG.rules, drivers, |driver| driver.tag_keys());
    tag["dependencies"] = json!({ "device": ["at"], "at": ["device"] });
    tag["if"] = json!({ "anyOf": [{ "required": ["device"] }, { "required": ["formula"] }] });
    tag["else"] = json!({ "required": ["type"] });
    tag
}

/// A table with `general` and the keys of all drivers. Where those differ in one key, any of them will do.
fn with_driver_keys(general: &[Rule], drivers: Drivers, keys_of: KeysOf) -> Json {
    let mut table = table(general.iter().copied());
    let keys = drivers.iter().flat_map(|driver| keys_of(*driver));
    let mut by_driver = Map::new();
    for driver in drivers {
        let own = keys_of(*driver).iter().map(|key| json!([key.name, described(key.into())]));
        by_driver.insert(driver.name().into(), own.collect());
    }
    // Forms show a driver's keys in its own order and words.
    table["x-drivers"] = by_driver.into();
    for key in keys.clone() {
        let mut forms = Vec::new();
        for form in keys.clone().filter(|other| other.name == key.name).map(|other| described(other.into())) {
            if !forms.contains(&form) {
                forms.push(form);
            }
        }
        table["properties"][key.name] = match &forms[..] {
            [only] => only.clone(),
            _ => json!({ "description": forms[0]["description"], "anyOf": forms }),
        };
    }
    table
}

/// A table without a driver's keys.
fn general(keys: &Table) -> Json {
    let mut table = table(keys.rules.iter().copied());
    if !keys.required.is_empty() {
        table["required"] = json!(keys.required);
    }
    if ["tag", "when"].iter().all(|name| keys.rules.iter().any(|rule| rule.name == *name)) {
        (table["if"], table["else"]) = (json!({ "required": ["when"] }), json!({ "required": ["tag"] }));
    }
    table
}

fn table(rules: impl Iterator<Item = Rule> + Clone) -> Json {
    // Forms show the keys in this order.
    let order: Vec<_> = rules.clone().map(|rule| rule.name).collect();
    let properties: Map<_, _> = rules.map(|rule| (rule.name.into(), described(rule))).collect();
    json!({ "type": "object", "properties": properties, "additionalProperties": false, "x-order": order })
}

fn described(rule: Rule) -> Json {
    let mut form = form(rule.kind);
    form["description"] = match rule.kind {
        Kind::Plain(KeyKind::Duration { min, max }) => {
            json!(format!("{} From \"{}\" to \"{}\".", rule.help, show_duration(min), show_duration(max)))
        }
        Kind::Plain(KeyKind::Secret) => {
            json!(format!("{} A secret, so write \"env:NAME\" or \"file:PATH\".", rule.help))
        }
        _ => json!(rule.help),
    };
    form
}

fn form(kind: Kind) -> Json {
    let one_or_list =
        |item: Json, most| json!({ "anyOf": [{ "type": "array", "items": item, "maxItems": most }, item] });
    match kind {
        Kind::Plain(KeyKind::Bool) => json!({ "type": "boolean" }),
        Kind::Plain(KeyKind::Integer { min, max }) => {
            json!({ "type": "integer", "minimum": min, "maximum": max })
        }
        Kind::Plain(KeyKind::Duration { .. }) => {
            json!({ "type": "string", "pattern": "^\\s*[0-9].*[A-Za-z]\\s*$" })
        }
        Kind::Plain(KeyKind::Text | KeyKind::File) => json!({ "type": "string" }),
        Kind::Plain(KeyKind::Choice(words)) => json!({ "type": "string", "enum": words }),
        Kind::Number => json!({ "type": "number" }),
        Kind::Amount => json!({ "type": "number", "minimum": 0 }),
        Kind::Limit => json!({ "type": ["number", "string"] }),
        Kind::Plain(KeyKind::Secret) => {
            json!({ "type": "string", "pattern": "^(env:[A-Za-z0-9_]+|file:.+)$" })
        }
        Kind::Flag => json!({ "type": "boolean", "const": true }),
        Kind::Texts(most) => one_or_list(json!({ "type": "string" }), most),
        Kind::Choices(words) => one_or_list(json!({ "type": "string", "enum": words }), words.len()),
        Kind::Table(keys) => general(keys),
        Kind::Tables(keys, most) => one_or_list(general(keys), most),
        Kind::Range => {
            json!({ "type": "array", "items": { "type": "number" }, "minItems": 2, "maxItems": 2 })
        }
        Kind::Value => json!({ "type": ["boolean", "number", "string"] }),
        Kind::Values(most) => one_or_list(form(Kind::Value), most),
        Kind::States => json!({
            "type": "object",
            "propertyNames": { "pattern": "^(-?[0-9]+|0x[0-9A-Fa-f]+|false|true)$" },
            "additionalProperties": { "type": "string", "minLength": 1 },
            "maxProperties": MAX_STATES,
        }),
        Kind::Named(keys) => json!({ "type": "object", "additionalProperties": general(keys) }),
        Kind::Open => json!({ "type": "object" }),
        Kind::Assignments => {
            let formula = json!({ "type": "object", "properties": { "formula": { "type": "string" } }, "required": ["formula"] });
            json!({ "type": "object", "additionalProperties": { "anyOf": [form(Kind::Value), formula] } })
        }
        Kind::Feedback => json!({ "anyOf": [{ "type": "string" }, general(&FEEDBACK)] }),
    }
}
