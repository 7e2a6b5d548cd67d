//! One node's share of a plant, with ids: what the engine switches to in one step.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use crate::{
    Alarm, Calculations, Copies, Device, Fingerprint, Forward, Group, Instance, Name, Node, Notifications,
    Plant, Profile, RetentionGroup, Routine, RoutineKind, ScheduledReport, SystemAlarm, Tag, TagId, TagPath,
    Tree,
};

pub struct Revision {
    pub plant_name: String,
    pub hash: String,
    pub node: Node,
    pub tree: Arc<Tree>,
    /// The whole plant's.
    pub notifications: Notifications,
    pub retention: Vec<RetentionGroup>,
    /// The whole plant's.
    pub reports: Vec<ScheduledReport>,
    pub forwards: Vec<Forward>,
    pub groups: Vec<Group>,
    pub routines: Vec<Routine>,
    pub calculations: Calculations,
    pub forbids_browser_edits: bool,
    /// The whole plant's.
    pub instances: Vec<Instance>,
    pub renamed_alarms: Vec<(TagPath, TagPath)>,
    devices: BTreeMap<Name, DeviceSetup>,
    tags: Vec<(TagId, Tag)>,
    /// Positions in `tags`, by id. An id that is not in use has a position past the end.
    positions: Vec<u32>,
    alarms: Vec<(Option<TagId>, Alarm)>,
    /// Positions in `alarms`, in the order of their tags' ids.
    alarms_by_tag: OnceLock<Vec<u32>>,
    /// The same without the copies of other nodes' tags and alarms, if it has any.
    own: Option<Arc<Self>>,
}

/// A device with the tags that it serves.
#[derive(Debug, Clone)]
pub struct DeviceSetup {
    pub device: Device,
    pub fingerprint: Fingerprint,
    /// In the order of their paths.
    pub tags: Vec<TagId>,
    /// The longest poll interval of any of its tags.
    pub slowest_poll: Duration,
}

impl Revision {
    /// Keeps what `node` owns of `plant`. `id_of` is called for each such tag, in the plant's order.
    pub fn new(plant: Plant, node: Node, mut id_of: impl FnMut(&Tag) -> TagId) -> Self {
        let owned = plant.tags.into_iter().filter(|tag| tag.profile.node == node.name);
        let (tags, positions) = arrange(owned.map(|tag| (id_of(&tag), tag)).collect());
        let mut served = BTreeMap::<&Name, Vec<_>>::new();
        for (id, tag) in &tags {
            if let Some(device) = &tag.profile.device {
                served.entry(device).or_default().push((*id, tag));
            }
        }
        let devices: BTreeMap<_, _> = (plant.devices.into_iter().filter(|device| device.node == node.name))
            .map(|device| {
                let tags = served.get(&device.name).map_or(&[][..], Vec::as_slice);
                (device.name.clone(), DeviceSetup::new(device, tags))
            })
            .collect();
        let tree = Arc::new(Tree::of(&plant.nodes));
        let system =
            devices.keys().cloned().map(SystemAlarm::Device).chain(SystemAlarm::of_node(&node.name, &tree));
        let owned = plant.alarms.into_iter().filter(|alarm| alarm.rule.node == node.name);
        let alarms =
            owned.chain(system.map(|own| own.alarm(&node.name))).map(|alarm| (None, alarm)).collect();

        let is_own = |forward: &Forward| forward.nodes.is_empty() || forward.nodes.contains(&node.name);
        let forwards = plant.forwards.into_iter().filter(is_own);
        let mut revision = Self {
            plant_name: plant.name,
            hash: plant.hash,
            notifications: plant.notifications,
            retention: plant.retention,
            reports: plant.reports,
            forwards: forwards.collect(),
            groups: plant.groups.into_iter().filter(|group| group.node == node.name).collect(),
            routines: plant.routines.into_iter().filter(|routine| routine.node == node.name).collect(),
            calculations: Calculations::default(),
            forbids_browser_edits: plant.forbids_browser_edits,
            instances: plant.instances,
            renamed_alarms: plant.renamed_alarms,
            node,
            tree,
            devices,
            tags,
            positions,
            alarms: Vec::new(),
            alarms_by_tag: OnceLock::new(),
            own: None,
        };
        revision.take_alarms(alarms);
        revision.calculations = Calculations::link(&revision);
        revision
    }

    fn take_alarms(&mut self, mut alarms: Vec<(Option<TagId>, Alarm)>) {
        alarms.sort_unstable_by(|(_, a), (_, b)| a.path.cmp(&b.path));
        alarms.shrink_to_fit();
        for (id, alarm) in &mut alarms {
            *id = alarm.tag.as_ref().and_then(|path| self.find(path.as_str())).map(|(id, _)| id);
        }
        (self.alarms, self.alarms_by_tag) = (alarms, OnceLock::new());
    }

    /// What users see: the same with `copies`, whose tags have `ids` and paths of their own.
    pub fn with_copies(self, copies: Copies, ids: Vec<TagId>) -> Self {
        if copies.alarms.is_empty() {
            return self;
        }
        let mut whole =
            self.with_tags(self.tags.iter().cloned().chain(ids.into_iter().zip(copies.tags)).collect());
        let copied = copies.alarms.into_iter().map(|alarm| (None, alarm));
        whole.take_alarms(self.alarms.iter().cloned().chain(copied).collect());
        Self { own: Some(Arc::new(self)), ..whole }
    }

    /// What a bft node's replicas run: the same without the alarms that each gateway keeps for itself.
    pub fn for_replicas(mut self) -> Self {
        self.alarms.retain(|(_, alarm)| alarm.is_replicated());
        Self { alarms_by_tag: OnceLock::new(), ..self }
    }

    /// Those alarms, and nothing else.
    pub fn for_gateway(&self) -> Self {
        let mut bare = Self::new(Plant::default(), self.node.clone(), |_| TagId(0));
        bare.take_alarms(self.alarms.iter().filter(|(_, alarm)| !alarm.is_replicated()).cloned().collect());
        bare
    }

    /// Only what the node owns, which is all that its engine and its drivers know of.
    pub fn own(self: &Arc<Self>) -> &Arc<Self> {
        self.own.as_ref().unwrap_or(self)
    }

    /// Without the data tags of the other nodes' screens.
    pub fn copies(&self) -> Copies {
        let tags = self.plant_tags().map(|(_, tag)| tag).filter(|tag| !self.owns(tag));
        let alarms =
            self.alarms.iter().map(|(_, alarm)| alarm).filter(|alarm| alarm.rule.node != self.node.name);
        Copies { tags: tags.cloned().collect(), alarms: alarms.cloned().collect() }
    }

    pub fn owns(&self, tag: &Tag) -> bool {
        tag.profile.node == self.node.name
    }

    /// With made-up ids, for a revision that is only looked at.
    pub fn unstored(plant: Plant, node: Node) -> Self {
        let mut count = 0;
        Self::new(plant, node, |_| {
            count += 1;
            TagId(count - 1)
        })
    }

    /// The same, with `data_tags` in place of those that it has. None has the path of a tag of the plant file.
    pub fn with_data_tags(&self, data_tags: impl Iterator<Item = (TagId, Tag)>) -> Self {
        self.with_tags(self.plant_tags().cloned().chain(data_tags).collect())
    }

    fn with_tags(&self, tags: Vec<(TagId, Tag)>) -> Self {
        let (tags, positions) = arrange(tags);
        Self {
            plant_name: self.plant_name.clone(),
            hash: self.hash.clone(),
            node: self.node.clone(),
            tree: self.tree.clone(),
            notifications: self.notifications.clone(),
            retention: self.retention.clone(),
            reports: self.reports.clone(),
            forwards: self.forwards.clone(),
            groups: self.groups.clone(),
            routines: self.routines.clone(),
            calculations: self.calculations.clone(),
            forbids_browser_edits: self.forbids_browser_edits,
            instances: self.instances.clone(),
            renamed_alarms: self.renamed_alarms.clone(),
            devices: self.devices.clone(),
            tags,
            positions,
            alarms: self.alarms.clone(),
            alarms_by_tag: self.alarms_by_tag.clone(),
            own: None,
        }
    }

    /// The tags without those that screens declare and groups discover.
    pub fn plant_tags(&self) -> impl Iterator<Item = &(TagId, Tag)> {
        self.tags.iter().filter(|(_, tag)| !tag.profile.is_data_tag)
    }

    pub fn has_plant_tag(&self, path: &str) -> bool {
        self.find(path).is_some_and(|(_, tag)| !tag.profile.is_data_tag)
    }

    pub fn has_plant_tags_below(&self, folder: &str) -> bool {
        let prefix = format!("{folder}/");
        let from_first = &self.tags[self.tags.partition_point(|(_, tag)| tag.path.as_str() < &*prefix)..];
        let mut below = from_first.iter().take_while(|(_, tag)| tag.path.as_str().starts_with(&prefix));
        below.any(|(_, tag)| !tag.profile.is_data_tag)
    }

    /// The paths of what lies directly in `folder`, which is empty for the top. A folder comes without a tag.
    pub fn entries(&self, folder: &str) -> impl Iterator<Item = (&str, Option<&(TagId, Tag)>)> + use<'_> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let mut rest = &self.tags[self.tags.partition_point(|(_, tag)| tag.path.as_str() < &*prefix)..];
        std::iter::from_fn(move || {
            let first = rest.first()?;
            let path = first.1.path.as_str();
            let Some(slash) = path.strip_prefix(&prefix)?.find('/') else {
                rest = &rest[1..];
                return Some((path, Some(first)));
            };
            let inner = &path[..=prefix.len() + slash];
            rest = &rest[rest.partition_point(|(_, tag)| tag.path.as_str().starts_with(inner))..];
            Some((&inner[..inner.len() - 1], None))
        })
    }

    pub fn alarms_of(&self, tag: TagId) -> impl Iterator<Item = &Alarm> {
        let at = |position: &u32| &self.alarms[*position as usize];
        let order = self.alarms_by_tag.get_or_init(|| {
            let mut order: Vec<u32> = (0..).take(self.alarms.len()).collect();
            order.sort_by_key(|position| at(position).0);
            order
        });
        let from_first = order[order.partition_point(|position| at(position).0 < Some(tag))..].iter().map(at);
        from_first.take_while(move |(id, _)| *id == Some(tag)).map(|(_, alarm)| alarm)
    }

    /// With the host's own, in the order of their paths, each with the id of its tag.
    pub fn alarms(&self) -> &[(Option<TagId>, Alarm)] {
        &self.alarms
    }

    /// The alarm, and its position in `alarms`.
    pub fn find_alarm(&self, path: &str) -> Option<(usize, &Alarm)> {
        let position = self.alarms.binary_search_by(|(_, alarm)| alarm.path.as_str().cmp(path)).ok()?;
        Some((position, &self.alarms[position].1))
    }

    /// The present path of an alarm that was renamed.
    pub fn renamed_alarm(&self, was: &TagPath) -> Option<&TagPath> {
        let position = self.renamed_alarms.binary_search_by(|(old, _)| old.cmp(was)).ok()?;
        Some(&self.renamed_alarms[position].1)
    }

    pub fn routine(&self, kind: RoutineKind, name: &str) -> Option<&Routine> {
        let order = |routine: &Routine| (routine.kind(), routine.name.as_str()).cmp(&(kind, name));
        self.routines.binary_search_by(order).ok().map(|position| &self.routines[position])
    }

    pub fn instance(&self, path: &str) -> Option<&Instance> {
        let position = self.instances.binary_search_by(|instance| instance.path.as_str().cmp(path)).ok()?;
        Some(&self.instances[position])
    }

    /// The nearest that `path` lies within.
    pub fn instance_around(&self, path: &str) -> Option<&Instance> {
        path.rmatch_indices('/').find_map(|(slash, _)| self.instance(&path[..slash]))
    }

    /// In the order of their paths.
    pub fn tags(&self) -> &[(TagId, Tag)] {
        &self.tags
    }

    pub fn tag(&self, id: TagId) -> Option<&Tag> {
        let position = *self.positions.get(id.index())?;
        self.tags.get(position as usize).map(|(_, tag)| tag)
    }

    pub fn find(&self, path: &str) -> Option<(TagId, &Tag)> {
        let position = self.tags.binary_search_by(|(_, tag)| tag.path.as_str().cmp(path)).ok()?;
        let (id, tag) = &self.tags[position];
        Some((*id, tag))
    }

    /// One more than the highest id: the length of a table indexed by id.
    pub fn id_limit(&self) -> usize {
        self.positions.len()
    }

    /// In the order of their names.
    pub fn devices(&self) -> impl ExactSizeIterator<Item = &DeviceSetup> {
        self.devices.values()
    }

    pub fn device(&self, name: &str) -> Option<&DeviceSetup> {
        self.devices.get(name)
    }
}

/// Sorts `tags` by path, and gives their positions by id.
fn arrange(mut tags: Vec<(TagId, Tag)>) -> (Vec<(TagId, Tag)>, Vec<u32>) {
    tags.sort_unstable_by(|(_, a), (_, b)| a.path.cmp(&b.path));
    tags.shrink_to_fit();
    let mut positions = vec![u32::MAX; tags.iter().map(|(id, _)| id.index() + 1).max().unwrap_or(0)];
    (0..).zip(&tags).for_each(|(position, (id, _))| positions[id.index()] = position);
    (tags, positions)
}

impl std::fmt::Debug for Revision {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Revision({})", self.hash)
    }
}

impl DeviceSetup {
    fn new(device: Device, tags: &[(TagId, &Tag)]) -> Self {
        let mut hasher = DefaultHasher::new();
        (&device.name, device.driver, &device.address, device.poll, device.timeout, &device.settings)
            .hash(&mut hasher);
        for (id, tag) in tags {
            let Profile { value_type, poll, settings, .. } = &*tag.profile;
            (id, &tag.at, value_type, poll, settings).hash(&mut hasher);
            // A tag that starts afresh needs its value again, which such a device would not send by itself.
            let Profile { scaling, no_value, formula, max_age, .. } = &*tag.profile;
            if device.tells_of_changes {
                format!(
                    "{scaling:?}{no_value:?}{max_age:?}{:?}",
                    formula.as_ref().map(|formula| formula.text())
                )
                .hash(&mut hasher);
            }
        }
        let polls = tags.iter().map(|(_, tag)| tag.profile.poll.unwrap_or(device.poll));
        Self {
            fingerprint: Fingerprint(hasher.finish()),
            tags: tags.iter().map(|(id, _)| *id).collect(),
            slowest_poll: polls.max().unwrap_or(device.poll),
            device,
        }
    }
}
