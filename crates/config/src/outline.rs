//! The first reading of a file: its top-level keys, and where the entries of each section are.

use std::collections::BTreeMap;

use model::{Group, Notifications, RetentionGroup, Routine};

use crate::alarms::keys::MAX_ALARMS;
use crate::entry::{Form, Section, Stretch};
use crate::files::{File, Place};
use crate::forwards::MAX_FORWARDS;
use crate::keys::PLANT;
use crate::kind::{Checked, check};
use crate::problems::{Findings, Mistake, quoted};
use crate::reports::MAX_REPORTS;
use crate::spelling::{closest, did_you_mean};
use crate::syntax::{Data, Header, MadeBy, Pair, Statements};
use crate::templates::keys::{MAX_INSTANCES, MAX_TEMPLATES};

const MAX_NODES: usize = 10_000;

pub struct Outline {
    pub name: Option<(String, Place)>,
    pub browser_edits: Option<(bool, Place)>,
    pub nodes: Section,
    pub devices: Section,
    pub tags: Section,
    pub alarms: Section,
    pub channels: Section,
    pub routes: Section,
    pub still_alive: Section,
    pub retention: Section,
    pub reports: Section,
    pub forwards: Section,
    pub groups: Section,
    pub templates: Section,
    pub instances: Section,
    pub recipes: Section,
    pub rules: Section,
    pub schedules: Section,
}

/// A file's `include` key.
#[derive(Default)]
pub struct Includes {
    pub patterns: Vec<String>,
    pub place: Place,
}

impl Outline {
    pub fn new() -> Self {
        Self {
            name: None,
            browser_edits: None,
            nodes: Section::new("nodes", "node", MAX_NODES),
            devices: Section::new("devices", "device", 20_000),
            tags: Section::new("tags", "tag", 4_000_000),
            alarms: Section::new("alarms", "alarm", MAX_ALARMS),
            channels: Section::new("channels", "channel", Notifications::MAX_CHANNELS),
            routes: Section::new("routes", "route", Notifications::MAX_ROUTES),
            still_alive: Section::new("still_alive", "still-alive call", MAX_NODES),
            retention: Section::new("retention", "retention group", RetentionGroup::MAX_GROUPS),
            reports: Section::new("reports", "report", MAX_REPORTS),
            forwards: Section::new("forwards", "forward", MAX_FORWARDS),
            groups: Section::new("groups", "group", Group::MAX_COUNT),
            templates: Section::new("templates", "template", MAX_TEMPLATES),
            instances: Section::new("instances", "instance", MAX_INSTANCES),
            recipes: Section::new("recipes", "recipe", Routine::MAX_COUNT),
            rules: Section::new("rules", "rule", Routine::MAX_COUNT),
            schedules: Section::new("schedules", "schedule", Routine::MAX_COUNT),
        }
    }

    pub fn add(&mut self, file: &File, findings: &mut Findings) -> Includes {
        let (includes, seen) = Default::default();
        let mut reading = Reading { outline: self, findings, file_start: file.start, includes, seen };
        let mut statements = Statements::new(&file.text, file.start);
        let mut more = statements.advance();
        while more && !statements.is_header() {
            let pair = statements.pair(reading.findings);
            reading.top_level_pair(pair);
            more = statements.advance();
        }
        while more {
            more = reading.table(&mut statements);
        }
        reading.includes
    }

    /// Notes that an error may have hidden entries of any section.
    pub fn mark_incomplete(&mut self) {
        self.sections().into_iter().for_each(|section| section.incomplete = true);
    }

    fn sections(&mut self) -> [&mut Section; 16] {
        let Self {
            name: _,
            browser_edits: _,
            nodes,
            devices,
            tags,
            alarms,
            channels,
            routes,
            still_alive,
            retention,
            reports,
            forwards,
            groups,
            templates,
            instances,
            recipes,
            rules,
            schedules,
        } = self;
        [
            nodes,
            devices,
            tags,
            alarms,
            channels,
            routes,
            still_alive,
            retention,
            reports,
            forwards,
            groups,
            templates,
            instances,
            recipes,
            rules,
            schedules,
        ]
    }

    fn section(&mut self, key: &str) -> Option<&mut Section> {
        self.sections().into_iter().find(|section| section.key.eq_ignore_ascii_case(key))
    }
}

struct Reading<'r> {
    outline: &'r mut Outline,
    findings: &'r mut Findings,
    file_start: Place,
    includes: Includes,
    /// The top-level keys that this file has defined or misspelt, in lower case.
    seen: BTreeMap<String, Place>,
}

impl Reading<'_> {
    /// Reads from a header to the next one, and says whether there is one.
    fn table(&mut self, statements: &mut Statements) -> bool {
        let Header { keys, broken, .. } = statements.header(self.findings);
        let (header_start, body_start) = (statements.start(), statements.end());
        let section_key = keys.first().and_then(|(key, _)| Some(self.outline.section(key)?.key));
        if let Some(key) = section_key.filter(|_| keys.len() == 1 && !broken) {
            self.is_first(key, header_start);
            return self.listed_entries(key, statements);
        }
        let more = statements.skip_to_header();
        let end = statements.start();
        let body = Stretch { form: Form::Table, start: body_start, end };
        match (section_key.and_then(|key| self.outline.section(key)), &keys[..]) {
            (Some(section), [_, _]) if broken => section.add_nameless(header_start, body, self.findings),
            (Some(section), _) if broken => section.incomplete = true,
            (Some(section), [_, (name, place), inner @ ..]) => {
                let whole = Stretch { form: Form::InnerTable, start: header_start, end };
                let stretch = if inner.is_empty() { body } else { whole };
                section.add(name, *place, stretch, self.file_start, self.findings);
            }
            (Some(_), _) => {}
            (None, [(key, place), ..]) if !broken => self.unknown_key(key, *place, true),
            (None, _) => self.outline.mark_incomplete(),
        }
        more
    }

    /// Reads the lines under a header such as `[tags]`, and says whether another header follows.
    fn listed_entries(&mut self, section_key: &str, statements: &mut Statements) -> bool {
        while statements.advance() {
            if statements.is_header() {
                return true;
            }
            match statements.key_of_inline_table().zip(self.outline.section(section_key)) {
                Some((name, section)) => {
                    let stretch =
                        Stretch { form: Form::Inline, start: statements.start(), end: statements.end() };
                    section.add(&name, stretch.start, stretch, self.file_start, self.findings);
                }
                None => {
                    let pair = statements.pair(self.findings);
                    self.entry_pair(section_key, pair);
                }
            }
        }
        false
    }

    fn top_level_pair(&mut self, Pair { key, place, data, .. }: Pair) {
        let section_key = self.outline.section(&key).map(|section| section.key);
        let rule = PLANT.rules.iter().find(|rule| rule.name.eq_ignore_ascii_case(&key));
        match (section_key, rule, data) {
            (_, Some(rule), Data::Broken) if rule.name != "include" => {}
            (_, _, Data::Broken) => self.outline.mark_incomplete(),
            (Some(key), _, Data::Table { pairs, made }) => {
                if made == MadeBy::DottedKey || self.is_first(key, place) {
                    pairs.into_iter().for_each(|pair| self.entry_pair(key, pair));
                }
            }
            (Some(key), _, data) => {
                let cause = format!("{key} takes tables, not {}", data.noun());
                self.findings.add(place, Mistake::new(cause, format!("write each as [{key}.\"name\"]")));
                self.outline.mark_incomplete();
            }
            (None, Some(rule), data) => match check(rule, data) {
                Ok(Checked::Text(name)) => match self.outline.name {
                    Some((_, first)) => self.findings.add_repeat(place, first, "the plant's name"),
                    None => self.outline.name = Some((name.into(), place)),
                },
                Ok(Checked::Bool(on)) => match self.outline.browser_edits {
                    Some((_, first)) => self.findings.add_repeat(place, first, rule.name),
                    None => self.outline.browser_edits = Some((on, place)),
                },
                Ok(Checked::Texts(patterns)) if self.is_first(rule.name, place) => {
                    self.includes =
                        Includes { patterns: patterns.into_iter().map(Into::into).collect(), place };
                }
                refused => {
                    refused.err().into_iter().for_each(|mistake| self.findings.add(place, mistake));
                    if rule.name == "include" {
                        self.outline.mark_incomplete();
                    }
                }
            },
            (None, None, data) => self.unknown_key(&key, place, matches!(data, Data::Table { .. })),
        }
    }

    /// A pair whose key is the name of an entry.
    fn entry_pair(&mut self, section_key: &str, pair: Pair) {
        let Some(section) = self.outline.section(section_key) else { return };
        match pair.data {
            Data::Table { made, .. } => {
                let form = if made == MadeBy::DottedKey { Form::Dotted } else { Form::Inline };
                let stretch = Stretch { form, start: pair.place, end: pair.end };
                section.add(&pair.key, pair.place, stretch, self.file_start, self.findings);
            }
            Data::Broken => section.incomplete = true,
            // A header without a name makes every line under it such a pair, so only the first is told.
            _ if section.incomplete && self.seen.contains_key(section.noun) => {}
            _ => {
                let (key, noun) = (section.key, section.noun);
                let cause = format!("{} stands where the {noun}'s name belongs", quoted(&pair.key));
                let cure = format!("put the {noun}'s keys under a header with its name: [{key}.\"name\"]");
                self.findings.add(pair.place, Mistake::new(cause, cure));
                section.incomplete = true;
                self.seen.insert(noun.into(), pair.place);
            }
        }
    }

    fn is_first(&mut self, key: &str, place: Place) -> bool {
        let first = *self.seen.entry(key.into()).or_insert(place);
        if first != place {
            self.findings.add_repeat(place, first, key);
        }
        first == place
    }

    fn unknown_key(&mut self, key: &str, place: Place, is_table: bool) {
        let sections = self.outline.sections().map(|section| section.key);
        let known = sections.into_iter().chain(PLANT.rules.iter().map(|rule| rule.name));
        let cause = format!("{} has no key {}", PLANT.noun, quoted(key));
        let mistake = {
            let meant = closest(key, known);
            if let Some(section) = meant.and_then(|meant| self.outline.section(meant)) {
                section.incomplete = true;
            } else if is_table || meant != Some("name") {
                self.outline.mark_incomplete();
            }
            match meant {
                Some(meant) if meant.eq_ignore_ascii_case(key) => {
                    Mistake::new(format!("{meant} is not a table"), format!("write {meant} = ... at the top"))
                }
                Some(meant) => Mistake::new(cause, did_you_mean(meant)),
                None if is_table => {
                    Mistake::new(cause, format!("use a table under one of {}", sections.join(", ")))
                }
                None => Mistake::new(
                    cause,
                    "put it under its table's header; the top takes name, include and browser_edits",
                ),
            }
        };
        if self.findings.is_full() || self.seen.insert(key.to_lowercase(), place).is_none() {
            self.findings.add(place, mistake);
        }
    }
}
