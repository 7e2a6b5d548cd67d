//! A revision as sorted lines, which can be compared as they stream by.
//!
//! A line is a subject, a name and its `key=value` pairs, with tabs between. None of these can hold a tab or
//! a line break. The stored form is the format's number, as one byte, and the lines under gzip.

use std::fmt::Debug;
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::sync::Arc;

use flate2::Compression;
use flate2::bufread::GzDecoder;
use flate2::write::GzEncoder;
use model::{Revision, Subject};
use sha2::{Digest, Sha256};

use super::keys::{self, Keys};

const FORMAT: u8 = 1;

/// They come in the order of subject and name.
pub struct Entry {
    pub subject: Subject,
    pub name: String,
    pub keys: Keys,
}

pub fn entries(revision: &Revision) -> impl Iterator<Item = Entry> {
    let entry = |subject, name: &str, keys| Entry { subject, name: name.into(), keys };
    let node = revision.node.name.as_str();
    let devices = revision
        .devices()
        .map(move |setup| entry(Subject::Device, setup.device.name.as_str(), keys::device(&setup.device)));
    let mut profile_keys = remembering(keys::profile);
    let tags = revision.plant_tags().map(move |(_, tag)| {
        entry(Subject::Tag, tag.path.as_str(), keys::tag(tag).and(&profile_keys(&tag.profile)))
    });
    let mut rule_keys = remembering(keys::rule);
    let alarms = revision.alarms().iter().filter(|(_, alarm)| alarm.tag.is_some()).map(move |(_, alarm)| {
        entry(Subject::Alarm, alarm.path.as_str(), keys::alarm(alarm).and(&rule_keys(&alarm.rule)))
    });
    // Only a digest, since these settings say where people and secrets are found.
    let digest = |settings: &dyn Debug| {
        Keys(format!("\tdigest={}", hex::encode(Sha256::digest(format!("{settings:?}")))))
    };
    let retention = revision
        .retention
        .iter()
        .map(move |group| entry(Subject::Retention, group.name.as_str(), keys::retention(group)));
    let reports = revision
        .reports
        .iter()
        .map(move |report| entry(Subject::Report, report.name.as_str(), digest(report)));
    let forwards = revision
        .forwards
        .iter()
        .map(move |forward| entry(Subject::Forward, forward.name.as_str(), digest(forward)));
    let groups =
        revision.groups.iter().map(move |group| entry(Subject::Group, group.name.as_str(), digest(group)));
    let routines = revision.routines.iter().map(move |routine| {
        let subject = [Subject::Recipe, Subject::Rule, Subject::Schedule][routine.kind() as usize];
        entry(subject, routine.name.as_str(), keys::routine(routine))
    });
    let instances = revision.instances.iter();
    let instances =
        instances.map(move |one| entry(Subject::Instance, one.path.as_str(), keys::instance(one)));
    // Of the others, only their keys and their places in the tree bear on this node.
    let nodes = revision.tree.nodes().filter_map(move |(name, linking)| {
        let keys = if name.as_str() == node { keys::node(&revision.node) } else { keys::linking(linking) };
        (name.as_str() == node || !keys.0.is_empty()).then(|| entry(Subject::Node, name.as_str(), keys))
    });
    [entry(Subject::Plant, "plant", keys::plant(revision))]
        .into_iter()
        .chain(nodes)
        .chain(devices)
        .chain(tags)
        .chain(alarms)
        .chain([entry(Subject::Notifications, "notifications", digest(&revision.notifications))])
        .chain(retention)
        .chain(reports)
        .chain(forwards)
        .chain(routines)
        .chain(instances)
        .chain(groups)
}

/// Neighbours tend to share their profile or rule, which is then put into words once.
fn remembering<T>(describe: fn(&T) -> Keys) -> impl FnMut(&Arc<T>) -> Keys {
    let mut last: Option<(Arc<T>, Keys)> = None;
    move |shared| {
        last.take_if(|(known, _)| !Arc::ptr_eq(known, shared));
        last.get_or_insert_with(|| (shared.clone(), describe(shared))).1.clone()
    }
}

pub fn pack(revision: &Revision) -> io::Result<Vec<u8>> {
    let mut lines = BufWriter::new(GzEncoder::new(vec![FORMAT], Compression::new(2)));
    for Entry { subject, name, keys } in entries(revision) {
        writeln!(lines, "{subject}\t{name}{}", keys.0)?;
    }
    lines.into_inner()?.finish()
}

pub fn unpack(packed: &[u8]) -> io::Result<impl Iterator<Item = io::Result<Entry>>> {
    let [FORMAT, lines @ ..] = packed else { return Err(io::ErrorKind::InvalidData.into()) };
    let parse = |line: String| {
        let (subject, rest) = line.split_once('\t')?;
        let (name, keys) = rest.split_at(rest.find('\t').unwrap_or(rest.len()));
        Some(Entry { subject: subject.parse().ok()?, name: name.into(), keys: Keys(keys.into()) })
    };
    let lines = BufReader::new(GzDecoder::new(lines)).lines();
    Ok(lines.map(move |line| parse(line?).ok_or(io::ErrorKind::InvalidData.into())))
}
