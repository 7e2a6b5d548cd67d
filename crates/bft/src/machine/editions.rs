//! Which plant is in force, with which data tags, and the ids by which the replicas know its tags.

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use model::{Monotonic, Name, Plant, Revision, Tag, TagId, TagPath};
use serde::{Deserialize, Serialize};

use crate::facts::Edition;

/// For this long, a leader may not know of a switch yet.
const SETTLING: Duration = Duration::from_secs(30);
/// Beyond this many paths, past and present, no data tag gets a new one.
const MAX_PATHS: usize = 1 << 21;

#[derive(Default, Serialize, Deserialize)]
pub struct Editions {
    pub current: Edition,
    /// The plant that each replica has announced.
    pub loaded: BTreeMap<Name, String>,
    /// When one plant last replaced another.
    switched: Option<Monotonic>,
    ids: BTreeMap<TagPath, TagId>,
    next_id: u32,
    /// By gateway.
    declared: BTreeMap<Name, Vec<Tag>>,
    /// The edition since which each device is read as it is now, and by the same gateway.
    devices: BTreeMap<Name, u64>,
}

impl Editions {
    /// The plant that a quorum has loaded, unless it is in force.
    pub fn agreed(&self, quorum: usize) -> Option<&str> {
        let is_agreed = |hash: &&String| self.loaded.values().filter(|other| other == hash).count() >= quorum;
        self.loaded.values().filter(|hash| **hash != self.current.hash).find(is_agreed).map(String::as_str)
    }

    pub fn has_lately_switched(&self, now: Monotonic) -> bool {
        self.switched.is_some_and(|time| now < time + SETTLING)
    }

    /// Whether what a gateway read under `edition` may mean something else by now.
    pub fn is_outdated(&self, device: &Name, edition: u64) -> bool {
        edition < self.devices.get(device).copied().unwrap_or(self.current.number)
    }

    pub fn switch_to(
        &mut self,
        plant: Plant,
        node: &Name,
        before: Option<&Revision>,
        now: Monotonic,
    ) -> Option<Revision> {
        self.assign_ids(plant.tags.iter().filter(|tag| tag.profile.node == *node).collect());
        let revision = self.bare(plant, node)?;
        let hosts = revision.node.replication()?;
        self.declared.retain(|gateway, _| hosts.gateway(gateway.as_str()).is_some());
        let source = |revision: &Revision, device: &str| {
            let gateway = revision.node.replication()?.gateway_of(device)?;
            Some((revision.device(device)?.fingerprint, gateway.name.clone()))
        };
        let since = revision.devices().map(|setup| {
            let name = &setup.device.name;
            let is_same = before
                .is_some_and(|before| source(before, name.as_str()) == source(&revision, name.as_str()));
            let kept = self.devices.get(name).copied().filter(|_| is_same);
            (name.clone(), kept.unwrap_or(self.current.number + 1))
        });
        (self.devices, self.switched) = (since.collect(), before.map(|_| now));
        let data_tags = self.data_tags(&revision);
        Some(self.issue(&revision, data_tags))
    }

    /// Gives a new revision if that changes the data tags.
    pub fn declare(&mut self, gateway: &Name, tags: Vec<Tag>, revision: &Revision) -> Option<Revision> {
        self.declared.insert(gateway.clone(), tags);
        let data_tags = self.data_tags(revision);
        (data_tags != self.current.data_tags).then(|| self.issue(revision, data_tags))
    }

    /// The revision in force, after this was read from a checkpoint.
    pub fn rebuild(&self, plant: Plant, node: &Name) -> Option<Revision> {
        self.bare(plant, node).map(|revision| self.with_data_tags(&revision))
    }

    fn bare(&self, plant: Plant, node: &Name) -> Option<Revision> {
        let node = plant.nodes.iter().find(|other| other.name == *node)?.clone();
        let mut own = plant.tags.iter().filter(|tag| tag.profile.node == node.name);
        own.all(|tag| self.ids.contains_key(&tag.path)).then_some(())?;
        Some(Revision::new(plant, node, |tag| self.ids[&tag.path]).for_replicas())
    }

    fn with_data_tags(&self, revision: &Revision) -> Revision {
        revision.with_data_tags(self.current.data_tags.iter().map(|tag| (self.ids[&tag.path], tag.clone())))
    }

    /// The plant file goes before the gateways, and these by their names.
    fn data_tags(&self, revision: &Revision) -> Vec<Tag> {
        let has_room = |tag: &&Tag| self.ids.len() < MAX_PATHS || self.ids.contains_key(&tag.path);
        let free = self.declared.values().flatten().filter(|tag| !revision.has_plant_tag(tag.path.as_str()));
        let by_path: BTreeMap<_, _> = free.filter(has_room).rev().map(|tag| (&tag.path, tag)).collect();
        by_path.into_values().cloned().collect()
    }

    fn issue(&mut self, revision: &Revision, data_tags: Vec<Tag>) -> Revision {
        let mut taken = revision.plant_tags().map(|(id, _)| *id).collect();
        data_tags
            .iter()
            .for_each(|tag| self.assign_id(&tag.path, self.ids.get(&tag.path).copied(), &mut taken));
        self.current.data_tags = data_tags;
        let revision = self.with_data_tags(revision);
        self.current.number += 1;
        self.current.hash.clone_from(&revision.hash);
        self.current.ids = revision.tags().iter().map(|(id, _)| *id).collect();
        revision
    }

    /// By path, since the order in the files is no part of a plant's meaning. A renamed tag keeps its id.
    fn assign_ids(&mut self, mut tags: Vec<&Tag>) {
        tags.sort_unstable_by_key(|tag| &tag.path);
        let mut taken = BTreeSet::new();
        for tag in &tags {
            let was = tag
                .profile
                .was
                .as_ref()
                .filter(|was| tags.binary_search_by_key(was, |tag| &tag.path).is_err());
            let known = was.and_then(|was| self.ids.get(was)).or(self.ids.get(&tag.path));
            self.assign_id(&tag.path, known.copied(), &mut taken);
        }
    }

    fn assign_id(&mut self, path: &TagPath, known: Option<TagId>, taken: &mut BTreeSet<TagId>) {
        let id = known.filter(|id| !taken.contains(id)).unwrap_or_else(|| {
            self.next_id += 1;
            TagId(self.next_id - 1)
        });
        taken.insert(id);
        self.ids.insert(path.clone(), id);
    }
}
