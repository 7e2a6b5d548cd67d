//! One group's controller: what it knows, and the loop that stores and shows it.

mod finding;
mod joining;
mod orders;
mod showing;
mod steering;
mod turn;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

use constellation::{Satellite, State};
use model::{Event, EventKind, Group, Report, Revision, RunRow, RunStore, StorageError, Timestamp};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};
use tokio::sync::{oneshot, watch};
use tokio::time::{Instant, sleep, timeout};

use crate::Surroundings;
use crate::logbook::Logbook;
use crate::logs::Logs;
use crate::own;
use crate::queue::Queue;
use crate::roster::Roster;
use crate::tags::{self, Discovered, Shown};
use crate::view::Run;
pub(crate) use turn::{Overrides, Turn};

const MEMORY: &str = "memory";
/// Changes are shown no more often than the first, and the plant's alarms are looked at no less than the second.
const REVIEWS: (Duration, Duration) = (Duration::from_millis(20), Duration::from_millis(100));
/// The engine is told this often that unchanged values still hold.
const VOUCH_EVERY: Duration = Duration::from_secs(1);
const DISCOVER_EVERY: Duration = Duration::from_secs(1);

/// What outlives a restart, beside the run log.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Memory {
    pub queue: Queue,
    /// How the last scan ended, until the next run starts.
    pub ended_scan: String,
    /// Nobody is in trouble any more since the last run was aborted.
    pub has_recovered: bool,
    /// The state and the run of Plantward's own satellite.
    own: Option<(String, String)>,
}

pub(crate) struct Scene {
    pub roster: Roster,
    pub logbook: Logbook,
    pub memory: Memory,
    pub logs: Logs,
    pub revision: Arc<Revision>,
    /// The command under way.
    pub busy: Option<String>,
    /// Since that command began, which must then power up nothing more.
    is_interrupted: bool,
    trouble: Option<(Timestamp, String)>,
    own: Weak<Satellite>,
}

/// What only one review at a time may touch.
#[derive(Default)]
struct Reviewed {
    stored_memory: String,
    shown: Option<Shown>,
    vouched: Option<Instant>,
}

pub struct Controller {
    pub(crate) around: Arc<Surroundings>,
    pub(crate) scene: Mutex<Scene>,
    /// Set once it has joined.
    group: OnceLock<constellation::Group>,
    pub(crate) changed: watch::Sender<()>,
    topics: watch::Sender<BTreeSet<String>>,
    reviewed: tokio::sync::Mutex<Reviewed>,
    /// Gone once it has stopped, and must send nothing more.
    serving: Mutex<Weak<()>>,
    began: Timestamp,
}

impl Controller {
    pub(crate) fn new(around: Arc<Surroundings>, plan: &Group, revision: &Arc<Revision>) -> Arc<Self> {
        let mut logs = Logs::default();
        let topics = watch::Sender::new(logs.topics());
        let scene = Scene {
            roster: Roster {
                plan: Arc::new(plan.clone()),
                satellites: BTreeMap::new(),
                metrics: BTreeMap::new(),
            },
            logbook: Logbook::default(),
            memory: Memory::default(),
            logs,
            revision: revision.clone(),
            busy: None,
            is_interrupted: false,
            trouble: None,
            own: Weak::new(),
        };
        let (group, changed, reviewed, serving) = Default::default();
        Arc::new(Self {
            around,
            scene: scene.into(),
            group,
            changed,
            topics,
            reviewed,
            serving,
            began: Timestamp::now(),
        })
    }

    /// False if the revision needs another controller.
    pub(crate) fn follow(&self, revision: &Arc<Revision>) -> bool {
        let mut scene = self.scene.lock();
        let old = &scene.roster.plan;
        let is_same = |new: &&Group| {
            (&new.name, new.interface, own::name(new)) == (&old.name, old.interface, own::name(old))
        };
        let Some(plan) = revision.groups.iter().find(is_same) else { return false };
        (scene.roster.plan, scene.revision) = (Arc::new(plan.clone()), revision.clone());
        self.changed.send_replace(());
        true
    }

    pub(crate) fn plan(&self) -> Arc<Group> {
        self.scene.lock().roster.plan.clone()
    }

    /// A sentence while one of the alarms that interrupt the group is active.
    pub(crate) fn alarm(&self) -> Option<String> {
        let plan = self.plan();
        let alarm = plan.interrupt_on.iter().find(|alarm| self.around.plant.is_alarmed(alarm.as_str()))?;
        Some(format!("The alarm {alarm} is active."))
    }

    pub(crate) fn note(&self, text: String) {
        let name = self.plan().name.clone();
        tracing::info!("{name}: {text}");
        self.around.journal.append(Event::new(Timestamp::now(), EventKind::Run, &name, text));
    }

    pub(crate) async fn stored<T: Send + 'static>(
        &self,
        work: impl FnOnce(&dyn RunStore, &model::Name) -> Result<T, StorageError> + Send + 'static,
    ) -> Result<T, String> {
        let (store, plan) = (self.around.store.clone(), self.plan());
        let done = tokio::task::spawn_blocking(move || work(&*store, &plan.name)).await;
        done.map_err(|error| error.to_string())?.map_err(|error| error.0)
    }

    async fn watch(self: &Arc<Self>) {
        let mut changed = self.changed.subscribe();
        loop {
            self.heed_alarms();
            if std::mem::take(&mut self.scene.lock().logbook.wants_interrupt) {
                let controller = self.clone();
                tokio::spawn(async move { controller.interrupt_all().await });
            }
            // The disk must not hold up the next interruption.
            let controller = self.clone();
            if self.reviewed.try_lock().is_ok() {
                tokio::spawn(async move { controller.review().await });
            }
            sleep(REVIEWS.0).await;
            let _ = timeout(REVIEWS.1, changed.changed()).await;
        }
    }

    fn heed_alarms(&self) {
        let own = self.scene.lock().own.upgrade();
        let Some((own, alarm)) = own.filter(|own| own.place().state.is_aloft()).zip(self.alarm()) else {
            return;
        };
        let mut scene = self.scene.lock();
        if !scene.logbook.is_aborted() {
            scene.logbook.abort(alarm.clone(), false);
        }
        own.abort(&alarm);
    }

    /// Brings the run log up to date, stores what has changed, and shows it.
    pub(crate) async fn review(&self) -> Result<(), String> {
        let mut reviewed = self.reviewed.lock().await;
        if self.serving.lock().strong_count() == 0 {
            return Err("The host has left the group.".into());
        }
        let (memory, runs, news, reports) = {
            let scene = &mut *self.scene.lock();
            scene.logbook.follow(&scene.roster);
            let is_sound =
                scene.roster.state().is_some_and(|state| matches!(state, State::Init | State::Orbit));
            scene.memory.has_recovered =
                scene.logbook.open().is_none() && (is_sound || scene.memory.has_recovered);
            if let Some(place) = scene.own.upgrade().map(|own| own.place()) {
                scene.memory.own = Some((place.state.name().into(), place.run));
            }
            let topics = scene.logs.topics();
            self.topics.send_if_modified(|old| std::mem::replace(old, topics.clone()) != topics);
            let shown = reviewed.shown.take().filter(|shown| shown.is_of(&scene.revision));
            let shown = shown.unwrap_or_else(|| Shown::new(&scene.roster.plan, scene.revision.clone()));
            let reports = reviewed.shown.insert(shown).reports(scene);
            let (runs, news) =
                (std::mem::take(&mut scene.logbook.unstored), std::mem::take(&mut scene.logbook.news));
            (text(&scene.memory), runs, news, reports)
        };
        news.into_iter().for_each(|text| self.note(text));
        let is_quiet =
            matches!(&reports[..], [Report::Observed { observations, .. }] if observations.is_empty());
        if !is_quiet || reviewed.vouched.is_none_or(|at| at.elapsed() > VOUCH_EVERY) {
            reviewed.vouched = Some(Instant::now());
            for report in reports {
                let _ = self.around.reports.send(report).await;
            }
        }
        if runs.is_empty() && memory == reviewed.stored_memory {
            return Ok(());
        }
        let (rows, kept): (Vec<_>, _) = (runs.values().map(row).collect(), memory.clone());
        let stored = self.stored(move |store, name| store.keep(name, Some((MEMORY, &kept)), &rows)).await;
        let mut scene = self.scene.lock();
        scene.trouble = stored
            .clone()
            .err()
            .map(|cause| (Timestamp::now(), format!("The run log is not stored. {cause}")));
        match stored {
            Ok(()) => reviewed.stored_memory = memory,
            Err(_) => runs
                .into_iter()
                .for_each(|(number, run)| _ = scene.logbook.unstored.entry(number).or_insert(run)),
        }
        stored
    }

    async fn keep_discovering(&self, mut discovered: Discovered) {
        let mut is_unstored = false;
        loop {
            sleep(DISCOVER_EVERY).await;
            is_unstored |= tags::discover(&self.scene.lock(), &mut discovered);
            if is_unstored {
                let listed = text(&discovered);
                is_unstored = self
                    .stored(move |store, name| store.keep(name, Some((tags::PART, &listed)), &[]))
                    .await
                    .is_err();
                let (done, renewed) = oneshot::channel();
                if !is_unstored && self.around.renew_tags.send(done).await.is_ok() {
                    let _ = renewed.await;
                }
            }
        }
    }
}

fn text(value: &impl Serialize) -> String {
    serde_json::to_string(value).unwrap_or_default()
}

fn row(run: &Run) -> RunRow {
    RunRow { number: run.summary.number, id: run.summary.id.clone(), record: text(run) }
}

fn parse<T: for<'a> Deserialize<'a>>(text: Option<String>) -> Result<Option<T>, String> {
    let parsed = text.map(|text| serde_json::from_str(&text)).transpose();
    parsed.map_err(|error| format!("What is stored of the group cannot be read: {error}."))
}
