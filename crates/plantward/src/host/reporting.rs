//! Connects reporting to the rest of the host. Once it has started, no call here blocks.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result};
use model::{Fence, Reporter, Revision};
use northbound::Dispatcher;
use reports::{Scheduler, Surroundings};
use store::Store;
use tokio::runtime::Handle;

const DIRECTORY: &str = "reports";
const STOP_PATIENCE: Duration = Duration::from_secs(2);

pub struct Reporting(Scheduler);

impl Reporting {
    /// `runtime` is the web server's, not the engine's.
    pub fn start(
        runtime: &Handle,
        store: &Arc<Store>,
        dir: &Path,
        revision: &Arc<Revision>,
        fence: Fence,
    ) -> Result<Self> {
        let surroundings = Surroundings {
            dir: dir.join(DIRECTORY),
            history: store.history(),
            journal: store.journal(),
            fence,
            mailer: Dispatcher::mailer(runtime.clone()),
        };
        Scheduler::start(surroundings, revision.clone())
            .map(Self)
            .context("cannot start the thread for reports")
    }

    pub fn configure(&self, revision: &Arc<Revision>) {
        self.0.configure(revision.clone());
    }

    pub fn reporter(&self) -> Arc<dyn Reporter> {
        self.0.reporter()
    }

    /// A sentence while something is wrong, for the host's alarm.
    pub fn trouble(&self) -> Option<String> {
        self.0.trouble()
    }

    /// Gives a mail that is under way a moment to end, so that its fate is known.
    pub async fn stop(self) {
        let thread = self.0.stop();
        let _ = tokio::time::timeout(STOP_PATIENCE, tokio::task::spawn_blocking(|| thread.join())).await;
    }
}
