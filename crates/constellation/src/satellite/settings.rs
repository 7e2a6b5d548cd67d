//! A satellite's configuration.

use std::time::Duration;

use rmpv::Value;

use super::Outcome;
use crate::Name;
use crate::wire::entry;

/// Keys are found in any letter case, and a dot leads into a section, as in `_data.eor_timeout`.
#[derive(Clone, Debug, PartialEq)]
pub struct Settings(pub Value);

impl Default for Settings {
    fn default() -> Self {
        Self(Value::Map(Vec::new()))
    }
}

impl Settings {
    pub fn get(&self, key: &str) -> Option<&Value> {
        key.split('.').try_fold(&self.0, entry)
    }

    fn read<'a, T>(
        &'a self,
        key: &str,
        default: T,
        what: &str,
        read: impl Fn(&'a Value) -> Option<T>,
    ) -> Outcome<T> {
        let Some(value) = self.get(key) else { return Ok(default) };
        read(value).ok_or_else(|| format!("the setting {key} is {value}, and must be {what}").into())
    }

    pub fn number(&self, key: &str, default: f64) -> Outcome<f64> {
        self.read(key, default, "a number", |value| value.as_f64().filter(|number| number.is_finite()))
    }

    pub fn count(&self, key: &str, default: u64) -> Outcome<u64> {
        self.read(key, default, "a whole number from 0 up", Value::as_u64)
    }

    pub fn flag(&self, key: &str, default: bool) -> Outcome<bool> {
        self.read(key, default, "true or false", Value::as_bool)
    }

    pub fn text<'a>(&'a self, key: &str, default: &'a str) -> Outcome<&'a str> {
        self.read(key, default, "text", Value::as_str)
    }

    pub fn seconds(&self, key: &str, default: u64) -> Outcome<Duration> {
        self.read(key, Duration::from_secs(default), "a number of seconds from 0 to 86400", |value| {
            value.as_f64().filter(|seconds| (0.0..=86_400.0).contains(seconds)).map(Duration::from_secs_f64)
        })
    }

    /// One satellite's name, or a list of them.
    pub fn names(&self, key: &str) -> Outcome<Option<Vec<Name>>> {
        self.read(key, None, "a list of satellites, such as [\"Mariner.one\"]", |value| {
            let list = value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice);
            list.iter().map(|name| name.as_str()?.parse().ok()).collect::<Option<_>>().map(Some)
        })
    }

    /// Takes over the keys of `changes`, section by section.
    pub fn merge(&mut self, changes: &Value) {
        merge(&mut self.0, changes);
    }
}

fn merge(base: &mut Value, changes: &Value) {
    let (Value::Map(entries), Value::Map(changes)) = (&mut *base, changes) else {
        return base.clone_from(changes);
    };
    for (key, value) in changes {
        let is_it =
            |known: &Value| known.as_str().zip(key.as_str()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b));
        match entries.iter_mut().find(|(known, _)| is_it(known)) {
            Some((_, known)) => merge(known, value),
            None => entries.push((key.clone(), value.clone())),
        }
    }
}
