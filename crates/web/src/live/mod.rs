//! A copy of what every tag shows, which the engine's thread keeps current and the routes read.

mod alarms;
mod socket;
mod tag_alarms;
mod tap;
mod watchers;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::{Duration, Instant};

use model::{
    AlarmStatus, DeviceHealth, Force, Lock, Name, NodeStatus, Quality, ReplicationStatus, Revision,
    RoutineKind, RoutineRun, Sample, StoreHealth, TagId,
};
use parking_lot::{Mutex, MutexGuard};

use alarms::Board;
pub use alarms::{Ranked, Ranking, Tally};
pub use socket::{ClientMessage, HostMessage, converse};
pub use tap::{News, Tap};
pub use watchers::Watch;
use watchers::Watchers;

/// If the engine's thread gives no sign for this long, the copy counts as stale.
const STALL: Duration = Duration::from_secs(3);

/// What the host says of itself, a few times a second.
#[derive(Debug, Default)]
pub struct Vitals {
    pub devices: Vec<DeviceHealth>,
    pub store: StoreHealth,
    pub warnings: Vec<String>,
    /// Only on a gateway.
    pub replication: Option<ReplicationStatus>,
}

pub struct Live(Mutex<Table>);

/// The engine waits while this is held, so readers only copy from it.
pub struct Table {
    pub revision: Arc<Revision>,
    pub vitals: Arc<Vitals>,
    pub forces: HashMap<TagId, Force>,
    /// By the node whose tags they lock.
    pub locks: Arc<BTreeMap<Name, Vec<Lock>>>,
    pub nodes: Arc<Vec<NodeStatus>>,
    pub alarms: Board,
    pub changes: u64,
    /// The last of each recipe, rule and schedule since the start.
    pub runs: HashMap<(RoutineKind, Name), Arc<RoutineRun>>,
    samples: Vec<Option<Sample>>,
    beat: Instant,
    watchers: Watchers,
    tap: Option<tap::Queue>,
}

impl Live {
    pub fn new(revision: Arc<Revision>) -> Self {
        Self(Mutex::new(Table {
            samples: vec![None; revision.id_limit()],
            revision,
            vitals: Arc::default(),
            forces: HashMap::new(),
            locks: Arc::default(),
            nodes: Arc::default(),
            alarms: Board::default(),
            changes: 0,
            runs: HashMap::new(),
            beat: Instant::now(),
            watchers: Watchers::default(),
            tap: None,
        }))
    }

    /// Readers see all that is done through it as one step.
    pub fn publish(&self) -> Publisher<'_> {
        Publisher(self.0.lock())
    }

    pub fn revision(&self) -> Arc<Revision> {
        self.table().revision.clone()
    }

    pub fn samples(&self, tags: &[TagId]) -> Vec<Sample> {
        self.table().samples(tags.iter().copied()).collect()
    }

    /// Of every tag, by id.
    pub fn all_samples(&self) -> Vec<Option<Sample>> {
        self.table().samples.clone()
    }

    /// Those that are not normal, in no order.
    pub fn alarms(&self) -> Vec<Arc<AlarmStatus>> {
        self.table().alarms.all()
    }

    /// `None` while it is normal.
    pub fn alarm(&self, path: &str) -> Option<Arc<AlarmStatus>> {
        self.table().alarms.get(path)
    }

    pub fn nodes(&self) -> Arc<Vec<NodeStatus>> {
        self.table().nodes.clone()
    }

    /// Whether the engine has given no sign for too long.
    pub fn is_stalled(&self) -> bool {
        self.table().is_stalled()
    }

    pub(crate) fn table(&self) -> MutexGuard<'_, Table> {
        self.0.lock()
    }
}

pub struct Publisher<'a>(MutexGuard<'a, Table>);

impl Publisher<'_> {
    pub fn switch_to(&mut self, revision: Arc<Revision>) {
        let table = &mut *self.0;
        table.samples.resize(revision.id_limit(), None);
        table.runs.retain(|(kind, name), _| revision.routine(*kind, name.as_str()).is_some());
        table.revision = revision;
        table.wake_all();
    }

    pub fn show(&mut self, samples: &[Sample]) {
        let table = &mut *self.0;
        table.changes += samples.len() as u64;
        if let Some(tap) = &mut table.tap {
            tap.show(samples);
        }
        for sample in samples {
            if let Some(slot) = table.samples.get_mut(sample.tag.index()) {
                *slot = Some(sample.clone());
                table.watchers.mark(sample.tag);
            }
        }
    }

    pub fn force(&mut self, tag: TagId, force: Option<Force>) {
        match force {
            Some(force) => self.0.forces.insert(tag, force),
            None => self.0.forces.remove(&tag),
        };
    }

    pub fn run(&mut self, run: Arc<RoutineRun>) {
        self.0.runs.insert(run.routine.clone(), run);
    }

    pub fn own_locks(&mut self, locks: Vec<Lock>) {
        self.locks(self.0.revision.node.name.clone(), locks);
    }

    pub fn locks(&mut self, node: Name, locks: Vec<Lock>) {
        Arc::make_mut(&mut self.0.locks).insert(node, locks);
    }

    pub fn nodes(&mut self, nodes: Vec<NodeStatus>) {
        self.0.nodes = Arc::new(nodes);
    }

    pub fn alarms<'a>(&mut self, statuses: impl IntoIterator<Item = &'a Arc<AlarmStatus>>) {
        let before = self.0.alarms.tally.sequence;
        for status in statuses {
            self.0.alarms.put(status);
            self.0.tap.iter_mut().for_each(|tap| tap.alarm(status));
        }
        if self.0.alarms.tally.sequence != before {
            self.0.wake_all();
        }
    }

    pub fn beat(&mut self, vitals: Vitals) {
        (self.0.vitals, self.0.beat) = (Arc::new(vitals), Instant::now());
    }
}

impl Table {
    fn wake_all(&self) {
        self.watchers.wake_all();
        self.tap.iter().for_each(|tap| tap.bell.notify_one());
    }

    pub fn is_stalled(&self) -> bool {
        self.beat.elapsed() > STALL
    }

    pub fn samples<I: IntoIterator<Item = TagId>>(
        &self,
        ids: I,
    ) -> impl Iterator<Item = Sample> + use<'_, I> {
        let is_stalled = self.is_stalled();
        ids.into_iter()
            .filter_map(|id| self.samples.get(id.index())?.clone())
            .map(move |sample| if is_stalled { sample.outdated() } else { sample })
    }

    /// Each tag's quality and whether it is forced, by id. It is quick to copy, and is searched afterwards.
    pub fn conditions(&self) -> Vec<(Quality, bool)> {
        let is_stalled = self.is_stalled();
        let condition = |sample: &Option<Sample>| match sample {
            Some(sample) if is_stalled && sample.is_live() => (Quality::Stale, sample.forced),
            Some(sample) => (sample.quality, sample.forced),
            None => (Quality::Bad, false),
        };
        self.samples.iter().map(condition).collect()
    }

    pub fn client_count(&self) -> usize {
        self.watchers.count()
    }
}

#[cfg(test)]
mod tests;
