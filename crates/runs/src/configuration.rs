//! Satellites' configurations: Constellation's own files, and the plant file's keys on top.

use std::io::Read;
use std::path::Path;

use constellation::{Name, Role};
use model::{Group, Importance};
use serde_json::{Map, Value as Json, json};

const MAX_BYTES: u64 = 1 << 20;
const DEFAULT: &str = "_default";

/// Sections by type and name, with every key in lower case.
#[derive(Debug, Default, PartialEq)]
pub struct Configuration(Map<String, Json>);

impl Configuration {
    /// The group's file as it is now. It blocks.
    pub fn of(plan: &Group) -> Result<Self, String> {
        let Some(path) = &plan.configuration else { return Ok(Self::default()) };
        let variable =
            |name: &str| plan.variables.iter().any(|listed| listed == name).then(|| std::env::var(name).ok());
        let is_yaml = path
            .extension()
            .is_some_and(|end| ["yaml", "yml"].iter().any(|yaml| end.eq_ignore_ascii_case(yaml)));
        (read(path).and_then(|bytes| Self::parse(&bytes, is_yaml, &variable))).map_err(|cause| {
            format!("{} cannot be used: {}.", path.display(), cause.trim_end_matches(['.', '\n']))
        })
    }

    fn parse(bytes: &[u8], is_yaml: bool, variable: Variables) -> Result<Self, String> {
        let text = config::decode_text(bytes.into())?;
        let tree = if is_yaml { from_yaml(&text) } else { from_toml(&text) }?;
        let Json::Object(types) = tidy(tree, Some(variable))? else { return Err("it is not a table".into()) };
        for (kind, section) in &types {
            let names = section
                .as_object()
                .ok_or_else(|| format!("{kind} must be a section, such as [{kind}.one]"))?;
            if let Some((name, _)) = names.iter().find(|(_, own)| kind != DEFAULT && !own.is_object()) {
                return Err(format!("{name} stands directly under {kind}: put it under [{kind}.{DEFAULT}]"));
            }
        }
        Ok(Self(types))
    }

    /// All that a satellite is initialized with.
    pub fn for_satellite(&self, plan: &Group, name: &Name) -> Result<Json, String> {
        let (kind, own) = name.parts();
        let section = |key: &str| self.0.get(&kind.to_lowercase())?.get(key);
        let mut config = json!({});
        for layer in
            [self.0.get(DEFAULT), section(DEFAULT), section(&own.to_lowercase())].into_iter().flatten()
        {
            merge(&mut config, layer);
        }
        if let Some(member) = plan.member(name.as_str()) {
            let written = from_toml(&format!("config = {}", member.config)).and_then(|tree| tidy(tree, None));
            merge(
                &mut config,
                &written.map_err(|cause| format!("The config of {name} cannot be used: {cause}."))?["config"],
            );
            let role = match member.importance {
                Importance::Essential => Role::Essential,
                Importance::Desired | Importance::Regular => Role::Transient,
                Importance::Optional => Role::None,
            };
            merge(&mut config, &json!({ "_autonomy": { "role": role.name() } }));
        }
        Ok(config)
    }
}

pub fn merge(base: &mut Json, changes: &Json) {
    match (base, changes) {
        (Json::Object(base), Json::Object(changes)) => {
            changes.iter().for_each(|(key, value)| merge(base.entry(key).or_insert(Json::Null), value));
        }
        (base, other) => base.clone_from(other),
    }
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    // Before opening, because opening a pipe waits for a writer.
    if !path.metadata().map_err(|error| error.to_string())?.is_file() {
        return Err("it is not a file".into());
    }
    let mut bytes = Vec::new();
    let length = std::fs::File::open(path).and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes));
    match length.map_err(|error| error.to_string())? as u64 {
        0..=MAX_BYTES => Ok(bytes),
        _ => Err("it is larger than 1 MiB".into()),
    }
}

fn finite(number: f64) -> Result<Json, String> {
    number.is_finite().then(|| number.into()).ok_or_else(|| format!("{number} is not a finite number"))
}

fn from_toml(text: &str) -> Result<Json, String> {
    fn convert(value: toml::Value) -> Result<Json, String> {
        Ok(match value {
            toml::Value::String(text) => text.into(),
            toml::Value::Integer(whole) => whole.into(),
            toml::Value::Float(number) => finite(number)?,
            toml::Value::Boolean(on) => on.into(),
            toml::Value::Datetime(time) => time.to_string().into(),
            toml::Value::Array(items) => items.into_iter().map(convert).collect::<Result<_, _>>()?,
            toml::Value::Table(keys) => keys
                .into_iter()
                .map(|(key, value)| Ok((key, convert(value)?)))
                .collect::<Result<_, String>>()?,
        })
    }
    let table = text.parse::<toml::Table>().map_err(|error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        format!("line {}: {}", before.matches('\n').count() + 1, error.message())
    })?;
    convert(table.into())
}

fn from_yaml(text: &str) -> Result<Json, String> {
    use serde_norway::Value as Yaml;
    fn convert(value: Yaml) -> Result<Json, String> {
        Ok(match value {
            // A satellite without keys is written as its bare name.
            Yaml::Null => json!({}),
            Yaml::Bool(on) => on.into(),
            Yaml::Number(number) => match (number.as_i64(), number.as_u64()) {
                (Some(whole), _) => whole.into(),
                (_, Some(whole)) => whole.into(),
                _ => finite(number.as_f64().unwrap_or(f64::NAN))?,
            },
            Yaml::String(text) => text.into(),
            Yaml::Sequence(items) => items.into_iter().map(convert).collect::<Result<_, _>>()?,
            Yaml::Mapping(keys) => {
                let key =
                    |key| convert(key).map(|key| key.as_str().map_or_else(|| key.to_string(), Into::into));
                keys.into_iter()
                    .map(|(name, value)| Ok((key(name)?, convert(value)?)))
                    .collect::<Result<_, String>>()?
            }
            Yaml::Tagged(tagged) => convert(tagged.value)?,
        })
    }
    let mut tree: Yaml = serde_norway::from_str(text).map_err(|error| error.to_string())?;
    tree.apply_merge().map_err(|error| error.to_string())?;
    convert(tree)
}

/// `None` for a variable that may not be read, and `Some(None)` for one that is not set.
type Variables<'a> = &'a dyn Fn(&str) -> Option<Option<String>>;

/// Puts keys into lower case, and fills in variables.
fn tidy(tree: Json, variables: Option<Variables>) -> Result<Json, String> {
    Ok(match (tree, variables) {
        (Json::String(text), Some(variables)) => fill_in(&text, variables)?.into(),
        (Json::Array(items), _) => {
            items.into_iter().map(|item| tidy(item, variables)).collect::<Result<_, _>>()?
        }
        (Json::Object(keys), _) => {
            let mut tidied = Map::new();
            for (key, value) in keys {
                add(&mut tidied, key.to_lowercase(), tidy(value, variables)?)?;
            }
            tidied.into()
        }
        (other, _) => other,
    })
}

/// Sections whose names differ only in letter case are one.
fn add(section: &mut Map<String, Json>, key: String, value: Json) -> Result<(), String> {
    match (section.get_mut(&key), value) {
        (Some(Json::Object(inner)), Json::Object(more)) => {
            more.into_iter().try_for_each(|(key, value)| add(inner, key, value))
        }
        (Some(_), _) => Err(format!("{key} is given twice, in different letter case")),
        (None, value) => {
            section.insert(key, value);
            Ok(())
        }
    }
}

/// Replaces `$_{NAME}` and `$_{NAME:-DEFAULT}`. `\$_` stands for `$_`.
fn fill_in(text: &str, variables: Variables) -> Result<String, String> {
    let (mut filled, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once("$_") {
        let inner = after.strip_prefix('{').and_then(|inner| inner.split_once('}'));
        let Some((inner, tail)) = inner.filter(|_| !before.ends_with('\\')) else {
            filled += before.strip_suffix('\\').unwrap_or(before);
            (filled, rest) = (filled + "$_", after);
            continue;
        };
        let (name, default) =
            inner.split_once(":-").map_or((inner, None), |(name, default)| (name, Some(default)));
        let value =
            variables(name).ok_or_else(|| format!("it uses {name}: add that to the group's variables"))?;
        filled += before;
        filled += value.as_deref().or(default).ok_or_else(|| format!("the variable {name} is not set"))?;
        rest = tail;
    }
    Ok(filled + rest)
}

#[cfg(test)]
mod tests {
    use super::*;

    const TOML: &str = "[_default]\nrate = 1\n[Mariner._default]\nVoltage = 5.0\nlimits = { a = 1, b = 2 }\n\
                        [mariner.One]\nlimits.B = 3\n";

    fn parse(text: &str, is_yaml: bool) -> Result<Configuration, String> {
        let variables = |name: &str| (name != "SECRET").then(|| (name == "HALL").then(|| "north".into()));
        Configuration::parse(text.as_bytes(), is_yaml, &variables)
    }

    #[test]
    fn defaults_lie_under_a_satellites_own_keys_and_the_plant_file_on_top() {
        let mut plan = Group::new("lab".parse().unwrap(), "main".parse().unwrap());
        let (file, name) = (parse(TOML, false).unwrap(), "MARINER.one".parse().unwrap());
        let expected = json!({ "rate": 1, "voltage": 5.0, "limits": { "a": 1, "b": 3 } });
        assert_eq!(file.for_satellite(&plan, &name).unwrap(), expected);
        let (importance, config) = (Importance::Optional, "{ VOLTAGE = 7.5 }".into());
        plan.satellites.push(model::Member { name: "Mariner.one".into(), importance, after: vec![], config });
        let config = file.for_satellite(&plan, &name).unwrap();
        assert_eq!((&config["voltage"], &config["_autonomy"]["role"]), (&json!(7.5), &json!("NONE")));
    }

    #[test]
    fn yaml_and_files_from_windows_read_like_clean_toml() {
        let yaml = "_default: {rate: 1}\nMariner:\n  _default: {voltage: 5.0, limits: {a: 1, b: 2}}\n  one:\n    limits: {b: 3}";
        assert_eq!(parse(yaml, true), parse(TOML, false));
        assert_eq!(parse(&format!("\u{feff}{}", TOML.replace('\n', "\r\n")), false), parse(TOML, false));
        assert_eq!(parse("Mariner:\n  one:\n", true), parse("[Mariner.one]", false));
    }

    #[test]
    fn only_variables_that_the_plant_file_lists_are_filled_in() {
        let filled = parse(r"_default.a = '$_{HALL}/$_{OTHER:-x}/\$_{HALL}/${HALL}'", false).unwrap();
        assert_eq!(filled.0["_default"]["a"], "north/x/$_{HALL}/${HALL}");
        assert!(parse("_default.a = '$_{SECRET}'", false).unwrap_err().contains("the group's variables"));
        assert!(parse("_default.a = '$_{OTHER}'", false).unwrap_err().contains("OTHER is not set"));
    }

    #[test]
    fn a_mistake_is_named() {
        for (text, cause) in [
            ("[Mariner.one]\nvoltage = 5,0", "line 2"),
            ("[Mariner]\nvoltage = 5", "put it under [mariner._default]"),
            ("[Mariner.one]\na = 1\nA = 2", "given twice"),
            ("[Mariner.one]\na = nan", "not a finite number"),
        ] {
            assert!(parse(text, false).unwrap_err().contains(cause), "{text}");
        }
        assert!(parse(&"[".repeat(100_000), true).is_err());
    }
}
