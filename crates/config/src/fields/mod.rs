//! The keys that one table gives, each checked against its rule.
//!
//! A key gets at most one error. After that it counts as given but has no value, so the checks that
//! depend on it are passed over and one mistake makes one message.

mod typed;

use model::{DriverRules, Key, Objection};

use crate::Drivers;
use crate::files::Place;
use crate::keys::{PLANT, Rule, Table};
use crate::kind::{Checked, check};
use crate::problems::{Findings, Mistake, quoted};
use crate::spelling::{choose_from, closest, did_you_mean};
use crate::syntax::{Data, Pair};

/// Whose keys a table may give besides the general ones.
#[derive(Clone, Copy)]
pub enum DriverKeys<'d> {
    None,
    /// The driver is not known, because of an error told elsewhere. Any driver's keys pass unchecked.
    Unknown(Drivers<'d>, KeysOf),
    /// The driver's own, or none for a memory tag. Another driver's key gets a message that says so.
    Of(Option<&'static dyn DriverRules>, Drivers<'d>, KeysOf),
}

pub type KeysOf = fn(&dyn DriverRules) -> &'static [Key];

impl DriverKeys<'_> {
    fn own(self) -> &'static [Key] {
        if let Self::Of(Some(driver), _, keys_of) = self { keys_of(driver) } else { &[] }
    }

    fn drivers_with(self, key: &str) -> Vec<&'static str> {
        let (Self::Unknown(all, keys_of) | Self::Of(_, all, keys_of)) = self else { return Vec::new() };
        let has_key = |driver| keys_of(driver).iter().any(|known| known.name.eq_ignore_ascii_case(key));
        all.iter().filter(|driver| has_key(**driver)).map(|driver| driver.name()).collect()
    }
}

struct Field<'a> {
    key: &'static str,
    place: Place,
    /// `None` after an error.
    value: Option<Checked<'a>>,
}

pub struct Fields<'a, 'f> {
    pub findings: &'f mut Findings,
    /// Of the table's name.
    place: Place,
    given: Vec<Field<'a>>,
    driver_keys: &'static [Key],
    /// A line was not understood, so a key that seems to be missing may not be.
    damaged: bool,
}

impl<'a, 'f> Fields<'a, 'f> {
    pub fn read(
        pairs: Vec<Pair<'a>>,
        place: Place,
        table: &Table,
        driver_keys: DriverKeys,
        findings: &'f mut Findings,
    ) -> Self {
        let given = Vec::with_capacity(pairs.len().min(table.rules.len()));
        let mut fields = Self { findings, place, given, driver_keys: driver_keys.own(), damaged: false };
        let rules = table.rules.iter().copied().chain(driver_keys.own().iter().map(Rule::from));
        let mut unknown = Vec::new();
        for pair in pairs {
            match rules.clone().find(|rule| rule.name.eq_ignore_ascii_case(&pair.key)) {
                Some(rule) => fields.add(&rule, pair),
                None if matches!(pair.data, Data::Broken) => fields.damaged = true,
                None => unknown.push(pair),
            }
        }
        // Dotted keys and tables under one unknown key are one mistake.
        unknown.dedup_by(|a, b| a.key == b.key);
        for pair in unknown {
            fields.add_unknown(&pair, table, driver_keys, rules.clone().map(|rule| rule.name));
        }
        fields
    }

    pub fn reporting_to<'g>(self, findings: &'g mut Findings) -> Fields<'a, 'g> {
        let Self { place, given, driver_keys, damaged, findings: _ } = self;
        Fields { findings, place, given, driver_keys, damaged }
    }

    fn add(&mut self, rule: &Rule, Pair { place, data, .. }: Pair<'a>) {
        let Some(earlier) = self.given.iter_mut().find(|field| field.key == rule.name) else {
            let value = match data {
                Data::Broken => None,
                data => check(rule, data).map_err(|mistake| self.findings.add(place, mistake)).ok(),
            };
            return self.given.push(Field { key: rule.name, place, value });
        };
        let joined = match (earlier.value.take(), data) {
            (None, _) | (_, Data::Broken) => return,
            (Some(Checked::Data(first)), later) => first.joined(later),
            (first, _) => {
                earlier.value = first;
                None
            }
        };
        match joined.map(|data| check(rule, data)) {
            Some(Ok(value)) => earlier.value = Some(value),
            Some(Err(mistake)) => self.findings.add(place, mistake),
            None => self.findings.add_repeat(place, earlier.place, rule.name),
        }
    }

    fn add_unknown(
        &mut self,
        pair: &Pair,
        table: &Table,
        driver_keys: DriverKeys,
        known: impl Iterator<Item = &'static str> + Clone,
    ) {
        let cause = format!("{} has no key {}", table.noun, quoted(&pair.key));
        let drivers = driver_keys.drivers_with(&pair.key);
        let mistake = if !drivers.is_empty() {
            let cause = match driver_keys {
                DriverKeys::Of(Some(own), ..) => format!("{} has no key {}", own.name(), quoted(&pair.key)),
                DriverKeys::Of(None, ..) => format!("a memory tag has no key {}", quoted(&pair.key)),
                DriverKeys::None | DriverKeys::Unknown(..) => return,
            };
            Mistake::new(cause, format!("remove it; it is for {}", drivers.join(" and ")))
        } else if let Some(meant) = closest(&pair.key, known.clone()) {
            if !self.has(meant) {
                self.given.push(Field { key: meant, place: pair.place, value: None });
            }
            Mistake::new(cause, did_you_mean(meant))
        } else if PLANT.rules.iter().any(|rule| rule.name == pair.key) {
            Mistake::new(cause, "remove it, or if it is the plant's, move it above the file's first table")
        } else {
            // It may be another system's word for a key that now seems to be missing.
            self.damaged = true;
            Mistake::new(cause, choose_from(&pair.key, known))
        };
        self.findings.add(pair.place, mistake);
    }

    fn field(&self, key: &str) -> Option<&Field<'a>> {
        self.given.iter().find(|field| field.key == key)
    }

    fn value(&self, key: &str) -> Option<&Checked<'a>> {
        self.field(key)?.value.as_ref()
    }

    pub fn has(&self, key: &str) -> bool {
        self.field(key).is_some()
    }

    /// Whether an error leaves the value of `key`, or its absence, in doubt.
    pub fn doubts(&self, key: &str) -> bool {
        self.field(key).map_or(self.damaged, |field| field.value.is_none())
    }

    pub fn doubts_settings(&self) -> bool {
        self.driver_keys.iter().any(|key| self.doubts(key.name))
    }

    pub fn place_of(&self, key: &str) -> Place {
        self.field(key).map_or(self.place, |field| field.place)
    }

    /// Reports a mistake in `key`, or in its absence.
    pub fn refuse(&mut self, key: &'static str, mistake: Mistake) {
        if !self.doubts(key) {
            self.findings.add(self.place_of(key), mistake);
        }
        let place = self.place_of(key);
        self.given.retain(|field| field.key != key);
        self.given.push(Field { key, place, value: None });
    }

    /// Refuses those of `keys` that are given. `reason` reads on from the key.
    pub fn forbid(&mut self, keys: &[&'static str], reason: &str, cure: &str) {
        for key in keys {
            if self.has(key) {
                self.refuse(key, Mistake::new(format!("{key} {reason}"), cure));
            }
        }
    }

    pub fn require(&mut self, key: &'static str, cure: &str) {
        if !self.has(key) {
            self.refuse(key, Mistake::new(format!("{key} is missing"), cure));
        }
    }

    /// The one of `keys` that is given. Each is a `noun`.
    pub fn one_of(&mut self, keys: &[&'static str], noun: &str) -> Option<&'static str> {
        let mut given = self.given.iter().map(|field| field.key).filter(|key| keys.contains(key));
        match (given.next(), given.next()) {
            (Some(only), None) => return Some(only),
            (Some(first), Some(second)) => {
                let cause = format!("{second} is a second {noun}, beside {first}");
                self.refuse(
                    second,
                    Mistake::new(cause, "keep one here, and give the other a table of its own"),
                );
            }
            (None, _) => {
                let cure = format!("add one of {}", keys.join(", "));
                self.refuse(keys[0], Mistake::new(format!("the {noun} is missing"), cure));
            }
        }
        None
    }

    /// Takes the table or tables that `key` holds, and gives what `build` makes of them.
    pub fn tables<T>(
        &mut self,
        key: &str,
        table: &Table,
        mut build: impl FnMut(&mut Fields<'a, '_>) -> Option<T>,
    ) -> Vec<T> {
        let Some(field) = self.given.iter_mut().find(|field| field.key == key) else { return Vec::new() };
        let (items, is_list) = match field.value.take() {
            Some(Checked::Data(Data::List(items))) => (items, true),
            Some(Checked::Data(data)) => (vec![data], false),
            _ => return Vec::new(),
        };
        let mut built = Vec::with_capacity(items.len());
        for item in items {
            let Data::Table { pairs, .. } = item else { continue };
            let place = pairs.first().filter(|_| is_list).map_or(field.place, |pair| pair.place);
            built.extend(build(&mut Fields::read(pairs, place, table, DriverKeys::None, self.findings)));
        }
        built
    }

    pub fn accept<T>(&mut self, key: &'static str, result: Result<T, Mistake>) -> Option<T> {
        result.map_err(|mistake| self.refuse(key, mistake)).ok()
    }

    /// Reports what a driver objects to, unless it may only follow from an error in the driver's keys.
    pub fn pass_on(&mut self, objections: Vec<Objection>, address_key: &str) {
        let in_doubt = !objections.is_empty() && self.doubts_settings();
        for Objection { key, cause, cure } in objections {
            if !in_doubt || (key == address_key && !self.damaged) {
                self.refuse(key, Mistake { cause, cure });
            }
        }
    }
}

/// The text that `pairs` give for `key`, for the key that decides which others are allowed.
pub fn peek<'p>(pairs: &'p [Pair], key: &str) -> Option<&'p str> {
    let pair = pairs.iter().find(|pair| pair.key.eq_ignore_ascii_case(key))?;
    if let Data::Text(text) = &pair.data { Some(text.trim()) } else { None }
}
