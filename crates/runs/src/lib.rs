//! Run control: a controller for each Constellation group of the node, and the recorder.
//!
//! It reaches the rest of the host only through `Surroundings`. Users' commands come to it from the engine, once
//! their ids are on disk, and states and metrics go back as a device's reports.

mod configuration;
mod controller;
mod json;
mod logbook;
mod logs;
mod own;
mod queue;
mod recorder;
mod roster;
mod tags;
pub mod view;

use std::collections::BTreeMap;
use std::pin::Pin;
use std::sync::Arc;

use model::{Command, DeviceHealth, Fence, Journal, Name, Report, Revision, RunStore, Verdict};
use parking_lot::Mutex;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

pub use controller::Controller;
pub use logs::LogFilter;
pub use recorder::Recorder;
pub use tags::discovered_tags;

/// The running plant, as run control looks at it and acts on it.
pub trait PlantSide: Send + Sync {
    /// Whether the alarm's condition is present, and nobody has set it aside.
    fn is_alarmed(&self, path: &str) -> bool;
    fn submit(&self, command: Command) -> Pin<Box<dyn Future<Output = Verdict> + Send>>;
}

pub struct Surroundings {
    pub runtime: Handle,
    pub store: Arc<dyn RunStore>,
    pub journal: Arc<dyn Journal>,
    pub plant: Arc<dyn PlantSide>,
    pub reports: mpsc::Sender<Report>,
    /// Asks for a revision with the tags that have been discovered.
    pub renew_tags: mpsc::Sender<oneshot::Sender<()>>,
    pub fence: Fence,
    pub read_only: bool,
}

/// With its task, which ends when it is dropped.
type Served = (Arc<Controller>, JoinSet<()>);

pub struct RunControl {
    around: Arc<Surroundings>,
    groups: Mutex<BTreeMap<Name, Served>>,
}

impl RunControl {
    pub fn new(around: Surroundings) -> Self {
        Self { around: Arc::new(around), groups: Mutex::default() }
    }

    /// A group that stays on its network keeps its satellites and its run.
    pub fn configure(&self, revision: &Arc<Revision>) {
        let mut groups = self.groups.lock();
        groups.retain(|_, (controller, _)| controller.follow(revision));
        for plan in &revision.groups {
            groups.entry(plan.name.clone()).or_insert_with(|| {
                let (controller, mut tasks) =
                    (Controller::new(self.around.clone(), plan, revision), JoinSet::new());
                tasks.spawn_on(controller.clone().serve(), &self.around.runtime);
                (controller, tasks)
            });
        }
    }

    /// Leaves every satellite as it is.
    pub fn stop(&self) {
        self.groups.lock().clear();
    }

    pub fn group(&self, name: &str) -> Option<Arc<Controller>> {
        self.groups.lock().get(name).map(|(controller, _)| controller.clone())
    }

    pub fn groups(&self) -> Vec<Arc<Controller>> {
        self.groups.lock().values().map(|(controller, _)| controller.clone()).collect()
    }

    pub fn health(&self) -> Vec<DeviceHealth> {
        self.groups().iter().map(|controller| controller.health()).collect()
    }

    /// Carries out a command whose target is a group or `GROUP/SATELLITE`. It goes on if the future is dropped.
    pub fn obey(&self, command: Command) -> impl Future<Output = Verdict> + use<> {
        let controller = self.group(command.target.split('/').next().unwrap_or_default());
        let obeying = self.around.runtime.spawn(async move {
            match controller {
                Some(controller) => controller.obey(command).await,
                None => Verdict::refused("This host has not joined the group."),
            }
        });
        async {
            obeying
                .await
                .unwrap_or_else(|_| Verdict::unknown("The host stopped before the outcome was known."))
        }
    }
}
