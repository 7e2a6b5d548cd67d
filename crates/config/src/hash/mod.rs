//! The hash of a plant's meaning, the same on every host and for every way of writing it down.
//!
//! Structs are taken apart without `..`, so that a new field cannot be forgotten here.

mod alarms;
mod forwards;
mod groups;
mod nodes;
mod notifications;
mod reports;
mod routines;
mod tags;

use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use model::{Alarm, Plant, RetentionGroup, Tag, Value};
use sha2::{Digest, Sha256};

/// `directory` is the plant file's. Paths count relative to it, so that a plant can be moved.
pub fn hash(plant: &Plant, directory: &Path) -> String {
    let Plant {
        name,
        hash: _,
        nodes,
        devices,
        tags,
        alarms,
        notifications,
        retention,
        reports,
        forwards,
        groups,
        routines,
        instances,
        renamed_alarms,
        forbids_browser_edits,
    } = plant;
    let mut digest = Sha256::new_with_prefix("plantward plant 1");
    let mut meaning = Meaning::default();
    meaning.text(name).count(nodes.len()).count(devices.len()).count(tags.len());
    for node in sorted(nodes, |node| node.name.as_str()) {
        meaning.node(node, directory);
    }
    for device in sorted(devices, |device| device.name.as_str()) {
        meaning.device(device, directory);
    }
    for Tag { path, at, description, profile } in sorted(tags, |tag| tag.path.as_str()) {
        digest.update(meaning.bytes());
        meaning.clear();
        meaning.text(path.as_str()).text(at).text(description).profile(profile);
    }
    meaning.count(alarms.len());
    for Alarm { path, tag, description, rule } in sorted(alarms, |alarm| alarm.path.as_str()) {
        digest.update(meaning.bytes());
        meaning.clear();
        meaning.text(path.as_str()).each(tag, |this, tag| this.text(tag.as_str()));
        meaning.text(description).alarm_rule(rule);
    }
    meaning.notifications(notifications, directory);
    meaning.each(retention, |this, RetentionGroup { name, paths, keep, size }| {
        this.text(name.as_str()).each(paths, |this, path| this.text(path));
        this.each(keep, |this, keep| this.duration(*keep))
            .each(size, |this, size| this.put(&size.to_le_bytes()))
    });
    meaning.each(reports, Meaning::report);
    meaning.each(forwards, |this, forward| this.forward(forward, directory));
    // Only where they are used, so that a plant without them keeps the hash that its journal has.
    if !routines.is_empty() || !instances.is_empty() || !renamed_alarms.is_empty() || *forbids_browser_edits {
        meaning.each(routines, Meaning::routine).each(instances, Meaning::instance);
        meaning.each(renamed_alarms, |this, (old, new)| this.text(old.as_str()).text(new.as_str()));
        meaning.put(&[(*forbids_browser_edits).into()]);
    }
    if !groups.is_empty() {
        meaning.text("groups").each(groups, |this, group| this.group(group, directory));
    }
    hex::encode(digest.chain_update(meaning.bytes()).finalize())
}

fn sorted<T>(items: &[T], name: impl Fn(&T) -> &str) -> Vec<&T> {
    let mut sorted: Vec<_> = items.iter().collect();
    sorted.sort_by(|a, b| name(a).cmp(name(b)));
    sorted
}

/// Bytes that differ whenever what was put in differs: texts and lists carry their lengths.
#[derive(Default)]
pub struct Meaning(Vec<u8>);

impl Meaning {
    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    fn put(&mut self, bytes: &[u8]) -> &mut Self {
        self.0.extend_from_slice(bytes);
        self
    }

    fn count(&mut self, count: usize) -> &mut Self {
        match u8::try_from(count) {
            Ok(short) if short < u8::MAX => self.put(&[short]),
            _ => self.put(&[u8::MAX]).put(&(count as u64).to_le_bytes()),
        }
    }

    fn text(&mut self, text: &str) -> &mut Self {
        self.count(text.len()).put(text.as_bytes())
    }

    fn number(&mut self, number: f64) -> &mut Self {
        self.put(&number.to_le_bytes())
    }

    fn duration(&mut self, duration: Duration) -> &mut Self {
        self.put(&duration.as_nanos().to_le_bytes())
    }

    /// A list, or an option as a list of at most one.
    fn each<I>(&mut self, items: I, put: impl Fn(&mut Self, I::Item) -> &mut Self) -> &mut Self
    where
        I: IntoIterator<IntoIter: ExactSizeIterator>,
    {
        let items = items.into_iter();
        self.count(items.len());
        items.fold(self, put)
    }

    fn value(&mut self, value: &Value) -> &mut Self {
        match value {
            Value::Missing(fault) => self.put(b"m").text(fault.word()),
            Value::Bool(on) => self.put(&[b'b', (*on).into()]),
            Value::Int(whole) | Value::I64(whole) => self.put(b"i").put(&whole.to_le_bytes()),
            Value::U64(whole) => self.put(b"u").put(&whole.to_le_bytes()),
            Value::F32(number) => self.put(b"f").number((*number).into()),
            Value::F64(number) => self.put(b"f").number(*number),
            Value::Text(text) => self.put(b"t").text(text),
        }
    }
}

/// `path` as the plant file itself would give it, whichever included file did.
fn relative(path: &Path, directory: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in path.strip_prefix(directory).unwrap_or(path).components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if plain.file_name().is_some() => drop(plain.pop()),
            _ => plain.push(part),
        }
    }
    plain.to_string_lossy().into()
}
