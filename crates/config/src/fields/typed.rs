//! A key's value, if it is given, sound and of the kind that is asked for.

use std::path::Path;
use std::time::Duration;

use model::{Key, KeyKind, Setting, Settings};

use super::Fields;
use crate::kind::Checked;
use crate::places;
use crate::syntax::Data;

impl<'a> Fields<'a, '_> {
    pub fn bool(&self, key: &str) -> Option<bool> {
        if let Checked::Bool(on) = self.value(key)? { Some(*on) } else { None }
    }

    pub fn integer(&self, key: &str) -> Option<i64> {
        if let Checked::Integer(whole) = self.value(key)? { Some(*whole) } else { None }
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        if let Checked::Number(number) = self.value(key)? { Some(*number) } else { None }
    }

    pub fn duration(&self, key: &str) -> Option<Duration> {
        if let Checked::Duration(duration) = self.value(key)? { Some(*duration) } else { None }
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        if let Checked::Text(text) = self.value(key)? { Some(text) } else { None }
    }

    pub fn texts(&self, key: &str) -> Vec<String> {
        let Some(Checked::Texts(texts)) = self.value(key) else { return Vec::new() };
        texts.iter().map(|text| text.trim().into()).collect()
    }

    /// Sorted, and each once.
    pub fn text_set(&self, key: &str) -> Vec<String> {
        let mut texts = self.texts(key);
        texts.sort();
        texts.dedup();
        texts
    }

    pub fn range(&self, key: &str) -> Option<(f64, f64)> {
        if let Checked::Range(least, most) = self.value(key)? { Some((*least, *most)) } else { None }
    }

    pub fn data(&self, key: &str) -> Option<&Data<'a>> {
        if let Checked::Data(data) = self.value(key)? { Some(data) } else { None }
    }

    /// With the secrets and files that a device's keys name, relative to `directory`.
    pub fn settings_with_places(&mut self, directory: &Path) -> Vec<(&'static str, Setting)> {
        let (plain, keys) = (self.settings(), self.driver_keys);
        let mut setting = |key: &Key| match key.kind {
            KeyKind::Secret => places::secret(self, key.name, directory).map(Setting::Secret),
            KeyKind::File => places::file(self, key.name, directory).map(Setting::File),
            _ => plain.get(key.name).cloned(),
        };
        keys.iter().filter_map(|key| Some((key.name, setting(key)?))).collect()
    }

    pub fn settings(&self) -> Settings {
        let setting = |key: &Key| match self.value(key.name)? {
            Checked::Bool(on) => Some(Setting::Bool(*on)),
            Checked::Integer(whole) => Some(Setting::Integer(*whole)),
            Checked::Duration(duration) => Some(Setting::Duration(*duration)),
            Checked::Text(text) => Some(Setting::Text(text.to_string())),
            Checked::Number(_) | Checked::Texts(_) | Checked::Range(..) | Checked::Data(_) => None,
        };
        self.driver_keys.iter().filter_map(|key| Some((key.name, setting(key)?))).collect()
    }
}
