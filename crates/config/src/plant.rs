//! The second reading: from the outline of all files to a plant.

use std::sync::Arc;

use model::{Device, Name, Node, Plant, Profile, SystemAlarm, Tag, TagPath, Tree};

use crate::alarms::AlarmReader;
use crate::check::KnownTags;
use crate::device::Served;
use crate::fields::{DriverKeys, Fields};
use crate::files::Files;
use crate::groups::{self, GroupRules};
use crate::hash::Meaning;
use crate::keys::TAG;
use crate::linking::LinkReader;
use crate::outline::Outline;
use crate::problems::Findings;
use crate::references::References;
use crate::renames::Renames;
use crate::shared::Shared;
use crate::syntax::Repeats;
use crate::tag::{Positions, TagReader};
use crate::{
    Drivers, device, formula, forwards, interlock, node, notifications, pairing, replication, reports,
    retention, routines,
};

/// The result is only whole if nothing was added to `findings`.
pub fn build(outline: &Outline, files: &Files, drivers: Drivers, findings: &mut Findings) -> Plant {
    let mut node_names = References::new(&outline.nodes);
    let mut links = LinkReader::new(&mut node_names);
    let nodes = outline.nodes.read(files, findings, |entry, findings| {
        let directory = files.file(entry.place).directory();
        node::read(entry, directory, &mut links, findings)
    });

    let tree = Tree::of(nodes.iter().flatten());
    let places_of_redundancy = links.finish(&tree, findings);
    let mut devices = Vec::new();
    let served = outline.devices.read(files, findings, |entry, findings| {
        let directory = files.file(entry.place).directory();
        let is_group = entry.name.is_some_and(|name| outline.groups.position(name).is_some());
        let drivers =
            if is_group && files.origin(entry.place).is_some() { &[&GroupRules as _] } else { drivers };
        device::read(entry, directory, drivers, &mut node_names, &mut devices, findings)
    });

    let mut device_names = References::new(&outline.devices);
    let mut reader = TagReader {
        section: &outline.tags,
        drivers,
        nodes: &mut node_names,
        devices: &mut device_names,
        served: &served,
        profiles: Shared::new(Meaning::profile),
        feedbacks: Vec::new(),
        positions: Positions::default(),
        renames: Renames::default(),
    };
    let mut tags = outline.tags.read(files, findings, |entry, findings| reader.read(entry, findings));
    let mut paths = References::new(&outline.tags);
    settle_feedbacks(&mut reader, &mut paths, &mut tags, findings);
    let TagReader { mut profiles, positions: Positions { to_revisit, with_feedback, doubted }, .. } = reader;

    let mut known = KnownTags { tags: &tags, paths };
    let mut alarms = AlarmReader::new(&outline.alarms, with_feedback, doubted);
    let guarded = revisit(&to_revisit, files, &mut known, &mut alarms, &mut profiles, findings);
    outline.alarms.read(files, findings, |entry, findings| alarms.read(entry, &mut known, findings));
    let mut renamed_alarms = std::mem::take(&mut alarms.renamed);
    renamed_alarms.sort();
    let routines = routines::read(outline, files, &mut known, findings);
    let are_all_known = !alarms.may_lack_some(&known);
    let alarms = alarms.finish(&known, || alarms_of_the_hosts(outline, &nodes, &tree, &served), findings);
    let routed = are_all_known.then_some(&alarms[..]);
    let notifications = notifications::read(outline, files, routed, &mut node_names, findings);
    let reports =
        reports::read(outline, files, &mut known, &notifications, (&mut node_names, &tree), findings);
    let forwards = forwards::read(outline, files, &mut node_names, findings);
    for references in [node_names, device_names, known.paths] {
        references.report(findings);
    }
    for (position, profile) in guarded {
        if let Some(tag) = &mut tags[position] {
            tag.profile = profile;
        }
    }

    let wire_address = |device: &Device, tag: &Tag| {
        let driver = drivers.iter().find(|driver| driver.name() == device.driver);
        driver.map(|driver| driver.wire_address(device, tag)).unwrap_or_default()
    };
    // A device with a mistake of its own would seem to be missing.
    let is_whole = findings.is_empty();
    for node in nodes.iter().flatten().filter(|_| is_whole) {
        let placed = (node, places_of_redundancy[&node.name]);
        pairing::check_lease(placed, &devices, tags.iter().flatten(), wire_address, findings);
        replication::check_devices(placed, &devices, findings);
    }

    let plant = Plant {
        name: outline.name.as_ref().map(|(name, _)| name.clone()).unwrap_or_default(),
        hash: String::new(),
        nodes: without_gaps(nodes),
        devices,
        tags: without_gaps(tags),
        alarms,
        notifications,
        retention: retention::read(outline, files, findings),
        reports,
        forwards,
        groups: Vec::new(),
        routines,
        instances: Vec::new(),
        renamed_alarms,
        forbids_browser_edits: false,
    };
    Plant { groups: groups::read(outline, files, &plant, findings), ..plant }
}

fn settle_feedbacks(
    reader: &mut TagReader,
    paths: &mut References,
    tags: &mut [Option<Tag>],
    findings: &mut Findings,
) {
    for wanted in std::mem::take(&mut reader.feedbacks) {
        let watched = paths.find(&wanted.watched, wanted.place).and_then(|position| tags[position].clone());
        let (Some(written), Some(watched)) = (&mut tags[wanted.position], watched) else { continue };
        match wanted.settle(&written.profile, &watched, reader.poll_of(&watched.profile)) {
            Ok(feedback) => {
                let profile = Profile { feedback: Some(feedback), ..Profile::clone(&written.profile) };
                written.profile = reader.profiles.share(profile);
            }
            Err(mistake) => findings.add(wanted.place, mistake),
        }
    }
}

/// Reads the `alarms`, `interlock` and `formula` of the tags at `positions`. Gives the profiles that this changes.
fn revisit(
    positions: &[usize],
    files: &Files,
    known: &mut KnownTags,
    alarms: &mut AlarmReader,
    profiles: &mut Shared<Profile>,
    findings: &mut Findings,
) -> Vec<(usize, Arc<Profile>)> {
    let (mut guarded, mut calculated, mut repeats) = (Vec::new(), Vec::new(), Repeats::default());
    // Mistakes in the tags' own lines have been told.
    let mut told = Findings::default();
    for &position in positions {
        let Some(mut entry) = known.paths.section.parse(position, files, &mut repeats, &mut told) else {
            continue;
        };
        entry.pairs.retain(|pair| {
            ["alarms", "interlock", "formula"].iter().any(|key| key.eq_ignore_ascii_case(&pair.key))
        });
        let fields = Fields::read(entry.pairs, entry.place, &TAG, DriverKeys::None, &mut told);
        let mut fields = fields.reporting_to(findings);
        alarms.read_line(&mut fields, position, known);
        let tag = known.tags[position].as_ref();
        let interlocks = interlock::read(&mut fields, tag, known);
        calculated.extend(fields.has("formula").then(|| (position, fields.place_of("formula"))));
        let formula = tag.and_then(|tag| known.calculation(&mut fields, tag));
        if let Some(tag) = tag.filter(|tag| !interlocks.is_empty() || formula != tag.profile.formula) {
            guarded.push((
                position,
                profiles.share(Profile { interlocks, formula, ..Profile::clone(&tag.profile) }),
            ));
        }
    }
    formula::refuse_circles(&calculated, known.tags, findings);
    guarded
}

/// Their paths and nodes, unless errors leave those in doubt.
fn alarms_of_the_hosts(
    outline: &Outline,
    nodes: &[Option<Node>],
    tree: &Tree,
    served: &[Option<Served>],
) -> Option<Vec<(TagPath, Name)>> {
    let mut alarms = Vec::new();
    for node in nodes {
        let node = &node.as_ref()?.name;
        alarms.extend(SystemAlarm::of_node(node, tree).iter().map(|alarm| (alarm.path(node), node.clone())));
    }
    for device in served {
        let Served { name, node, .. } = device.as_ref()?;
        alarms.push((SystemAlarm::Device(name.clone()).path(node.as_ref()?), node.clone()?));
    }
    (!outline.nodes.incomplete && !outline.devices.incomplete).then_some(alarms)
}

#[expect(clippy::filter_map_identity, reason = "unlike `flatten`, this reuses the allocation")]
fn without_gaps<T>(items: Vec<Option<T>>) -> Vec<T> {
    items.into_iter().filter_map(|item| item).collect()
}
