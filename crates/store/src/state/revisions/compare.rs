//! The records that lead from one outline to the next.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::io;

use model::{ChangeDetail, Difference, Event, EventKind, Revision, Subject, Timestamp};

use super::effects::Effects;
use super::keys::Keys;
use super::outline::{self, Entry};

/// For each of changed keys, additions and removals, so that a large import hides no changed limit.
const MAX_LISTED: usize = 1_000;
const MAX_VALUE_BYTES: usize = 8_192;
/// Each as the journal has it, and as a preview does.
const ACTIONS: [(&str, &str); 4] =
    [("added", "adds"), ("removed", "removes"), ("renamed", "renames"), ("changed", "changes")];

pub fn first(time: Timestamp, revision: &Revision) -> Event {
    let alarms = revision.alarms().iter().filter(|(_, alarm)| alarm.tag.is_some()).count();
    let text = format!(
        "Revision {:.12} is the first here, with {}, {} and {}.",
        revision.hash,
        counted(revision.devices().len(), Subject::Device),
        counted(revision.plant_tags().count(), Subject::Tag),
        counted(alarms, Subject::Alarm),
    );
    Event::new(time, EventKind::Configuration, &revision.node.name, text)
}

/// The last one is a summary.
pub fn events(time: Timestamp, (old_hash, old): (&str, &[u8]), revision: &Revision) -> Vec<Event> {
    let mut edit = Edit::default();
    let (summary, changes) = match outline::unpack(old).and_then(|old| edit.compare(old, revision)) {
        Ok(()) => (edit.summary(), edit.changes),
        Err(_) => {
            ("What changed is not known, because the outline of that one is damaged.".into(), Vec::new())
        }
    };
    let text = format!("Revision {:.12} follows {old_hash:.12}. {summary}", revision.hash);
    let last = Event::new(time, EventKind::Configuration, &revision.node.name, text);
    changes.into_iter().map(|(name, change)| change.into_event(time, &name)).chain([last]).collect()
}

pub fn between(old: impl Iterator<Item = io::Result<Entry>>, revision: &Revision) -> io::Result<Difference> {
    let mut edit = Edit::default();
    edit.compare(old, revision)?;
    Ok(Difference { summary: edit.preview(), effects: edit.effects.sentences(), changes: edit.changes })
}

#[derive(Default)]
struct Edit {
    changes: Vec<(String, ChangeDetail)>,
    /// Counts by action, listed or not.
    things: BTreeMap<(&'static str, Subject), usize>,
    records: BTreeMap<&'static str, usize>,
    effects: Effects,
}

impl Edit {
    fn compare(
        &mut self,
        old: impl Iterator<Item = io::Result<Entry>>,
        revision: &Revision,
    ) -> io::Result<()> {
        let tags = revision
            .tags()
            .iter()
            .filter_map(|(_, tag)| Some((Subject::Tag, tag.profile.was.as_ref()?, &tag.path)));
        let alarms = revision.renamed_alarms.iter().map(|(was, path)| (Subject::Alarm, was, path));
        // Both halves of a rename wait here, under the new path, until all is read.
        let (mut new_paths, mut renames) = (BTreeMap::new(), BTreeMap::new());
        for (subject, was, path) in tags.chain(alarms) {
            new_paths.extend([was, path].map(|either| ((subject, either.to_string()), path)));
        }
        let mut alone = |edit: &mut Self, is_new: bool, entry: Entry| match new_paths
            .get(&(entry.subject, entry.name.clone()))
        {
            Some(path) => {
                let halves = renames.entry((entry.subject, *path)).or_insert([None, None]);
                halves[usize::from(is_new)] = Some(entry);
            }
            None => edit.whole(if is_new { "added" } else { "removed" }, &entry),
        };
        let mut new = outline::entries(revision).peekable();
        for old in old {
            let old = old?;
            let order = |new: &Entry| (new.subject, &new.name).cmp(&(old.subject, &old.name));
            while let Some(added) = new.next_if(|new| order(new) == Ordering::Less) {
                alone(self, true, added);
            }
            match new.next_if(|new| order(new) == Ordering::Equal) {
                Some(new) if new.keys != old.keys => self.differing("changed", &old.keys, &new),
                Some(_) => {}
                None => alone(self, false, old),
            }
        }
        new.for_each(|added| alone(self, true, added));
        for halves in renames.into_values() {
            match halves {
                [Some(old), Some(new)] => self.renamed(old, new),
                [old, new] => [("removed", old), ("added", new)]
                    .iter()
                    .for_each(|(action, half)| half.iter().for_each(|half| self.whole(action, half))),
            }
        }
        Ok(())
    }

    fn renamed(&mut self, old: Entry, new: Entry) {
        let [before, after] = [&old, &new].map(|entry| entry.keys.without("was").text("path", &entry.name));
        self.differing("renamed", &before, &Entry { keys: after, ..new });
    }

    fn whole(&mut self, action: &'static str, entry: &Entry) {
        *self.things.entry((action, entry.subject)).or_default() += 1;
        if action == "removed" {
            self.effects.of_removal(entry);
        }
        if self.has_room(action) {
            let table = entry.keys.table();
            let (old, new) = if action == "added" { (None, Some(&*table)) } else { (Some(&*table), None) };
            self.list(entry, None, old, new);
        }
    }

    fn differing(&mut self, action: &'static str, old: &Keys, new: &Entry) {
        *self.things.entry((action, new.subject)).or_default() += 1;
        if new.subject == Subject::Notifications {
            return self.list(new, None, None, None);
        }
        let mut values = BTreeMap::<_, (_, _)>::new();
        old.pairs().for_each(|(key, value)| values.entry(key).or_default().0 = Some(value));
        new.keys.pairs().for_each(|(key, value)| values.entry(key).or_default().1 = Some(value));
        values.retain(|_, (before, after)| before != after);
        self.effects.of_change(new, values.keys().copied());
        for (key, (before, after)) in values {
            if self.has_room("changed") {
                self.list(new, Some(key), before, after);
            }
        }
    }

    fn has_room(&mut self, action: &'static str) -> bool {
        let records = self.records.entry(action).or_default();
        *records += 1;
        *records <= MAX_LISTED
    }

    fn list(&mut self, entry: &Entry, key: Option<&str>, old: Option<&str>, new: Option<&str>) {
        let (key, old, new) = (key.map(Into::into), old.map(shortened), new.map(shortened));
        self.changes.push((entry.name.clone(), ChangeDetail { subject: entry.subject, key, old, new }));
    }

    fn sentence(&self, action: &str, verb: &str) -> Option<String> {
        let things = self.things.iter().filter(|((of, _), _)| *of == action);
        let things: Vec<_> = things.map(|((_, subject), count)| counted(*count, *subject)).collect();
        (!things.is_empty()).then(|| format!("It {verb} {}.", things.join(", ")))
    }

    fn preview(&self) -> String {
        let sentences: Vec<_> =
            ACTIONS.iter().filter_map(|(action, verb)| self.sentence(action, verb)).collect();
        if sentences.is_empty() { "Nothing changes on this node.".into() } else { sentences.join(" ") }
    }

    fn summary(&self) -> String {
        let mut sentences: Vec<_> =
            ACTIONS.iter().filter_map(|(action, _)| self.sentence(action, action)).collect();
        match self.records.values().map(|records| records.saturating_sub(MAX_LISTED)).sum() {
            0usize if sentences.is_empty() => return "Nothing changed on this node.".into(),
            0 => {}
            more => sentences.push(format!("{more} of these edits have no record of their own.")),
        }
        sentences.join(" ")
    }
}

fn counted(count: usize, subject: Subject) -> String {
    match subject {
        Subject::Plant | Subject::Notifications => format!("the {subject}"),
        _ => model::counted(count, subject),
    }
}

fn shortened(value: &str) -> String {
    let kept = &value[..value.floor_char_boundary(MAX_VALUE_BYTES)];
    format!("{kept}{}", if kept.len() < value.len() { "…" } else { "" })
}
