//! What every route shares.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use axum::http::StatusCode;
use model::{
    Accounts, Alarm, Argument, Command, Commissioning, DriverRules, Forwarder, History, Journal, Logs, Name,
    Notifier, Outcome, Pair, PlantVersions, Profile, Reporter, Revision, SavedTrends, Span, StorageError,
    Timestamp, Trial, TrustList, Value, Verdict, Web,
};
use parking_lot::RwLock;
use screens::Library;
use tokio::sync::{Semaphore, mpsc, oneshot, watch};

use crate::access::{Gate, cookie_name};
use crate::live::{Live, Ranking};
use crate::problem::Problem;
use crate::routes::{TreeOrder, WorstAlarms};

/// Replays an alarm as it is and as edited. That takes the engine, which this crate does not know.
type TryOnHistory = fn(&Revision, [Alarm; 2], &dyn History, Span) -> Result<[Trial; 2], StorageError>;

/// The rest of the host, as the web server sees it.
pub struct Services {
    pub host: Name,
    pub pair: Option<Arc<dyn Pair>>,
    pub read_only: bool,
    pub simulated: bool,
    pub plant_file: PathBuf,
    pub plant_versions: Arc<dyn PlantVersions>,
    pub reloads: mpsc::Sender<Reload>,
    pub commissioning: Arc<dyn Commissioning>,
    pub live: Arc<Live>,
    pub commands: mpsc::Sender<Submission>,
    pub accounts: Arc<dyn Accounts>,
    pub gate: Arc<Gate>,
    pub certificates: Arc<dyn TrustList>,
    pub journal: Arc<dyn Journal>,
    pub history: Arc<dyn History>,
    pub trends: Arc<dyn SavedTrends>,
    pub screens: Arc<Library>,
    /// Rises with each change of screens, types or images, and from one start to the next.
    pub screens_changed: watch::Sender<i64>,
    /// Asks for a revision with the screens' present data tags, and is answered once it is in force.
    pub renew_data_tags: mpsc::Sender<oneshot::Sender<()>>,
    pub reporter: Arc<dyn Reporter>,
    pub forwarder: Arc<dyn Forwarder>,
    pub notifier: Arc<dyn Notifier>,
    pub groups: Arc<runs::RunControl>,
    pub logs: Arc<dyn Logs>,
    pub try_on_history: TryOnHistory,
    /// A value that a user gives, in its tag's type. That too takes the engine.
    pub read_value: fn(&Profile, &Argument) -> Result<Value, String>,
    pub drivers: &'static [&'static dyn DriverRules],
}

/// Blocks until a revision with the screens' present data tags is in force.
pub fn await_data_tags(renew: &mpsc::Sender<oneshot::Sender<()>>) {
    let (done, ended) = oneshot::channel();
    // A host that is stopping makes them at its next start.
    if renew.blocking_send(done).is_ok() {
        let _ = ended.blocking_recv();
    }
}

/// Asks the host to load its plant file.
pub struct Reload {
    pub user: Name,
    pub comment: String,
    /// The files must still have this digest.
    pub digest: Option<String>,
    /// What the journal says of it, either way.
    pub answer: oneshot::Sender<Result<String, String>>,
}

pub struct Submission {
    pub command: Command,
    /// `None` if the host was too busy to look at the command.
    pub answer: oneshot::Sender<Option<Answer>>,
}

pub struct Answer {
    pub verdict: Verdict,
    /// Of a press: whether it still holds its tag.
    pub held: Option<bool>,
}

pub struct App {
    pub services: Services,
    pub settings: RwLock<Arc<Web>>,
    /// It tells this node's cookie from another's on the same machine.
    cookie_port: u16,
    pub started: Timestamp,
    /// Rung when an account, token or login changes, so that live connections look again.
    pub access_changed: watch::Sender<()>,
    pub stopping: watch::Sender<bool>,
    pub worst_alarms: WorstAlarms,
    pub tree_order: TreeOrder,
    pub ranking: Ranking,
    /// How many commands have had each outcome.
    pub outcomes: [AtomicU64; Outcome::ALL.len()],
    /// One password at a time: each takes 19 MiB, and the throttle must see each result before the next.
    pub hashing: Lane,
    pub listing: Lane,
    pub digging: Lane,
    /// With room for every browser, since all ask at once after a publish.
    pub showing: Lane,
    pub drawing: Lane,
    /// One at a time, so that no two changes of the plant file cross.
    pub configuring: Lane,
    pub uploads: Arc<Semaphore>,
    pub signing_on: Semaphore,
}

impl App {
    pub fn new(services: Services, settings: Web, cookie_port: u16) -> Self {
        Self {
            services,
            settings: RwLock::new(Arc::new(settings)),
            cookie_port,
            started: Timestamp::now(),
            access_changed: watch::Sender::new(()),
            stopping: watch::Sender::new(false),
            worst_alarms: WorstAlarms::default(),
            tree_order: TreeOrder::default(),
            ranking: Ranking::default(),
            outcomes: Default::default(),
            hashing: Lane::new("logins", 1, 64),
            listing: Lane::new("lists", 2, 256),
            digging: Lane::new("history and journal queries", 2, 256),
            showing: Lane::new("requests for screens", 2, 4_096),
            drawing: Lane::new("changes of screens", 1, 64),
            configuring: Lane::new("requests for the plant file", 1, 64),
            uploads: Arc::new(Semaphore::new(4)),
            signing_on: Semaphore::new(32),
        }
    }

    pub fn settings(&self) -> Arc<Web> {
        self.settings.read().clone()
    }

    pub fn cookie_name(&self) -> String {
        cookie_name(&self.settings(), self.cookie_port)
    }

    pub fn revision(&self) -> Arc<Revision> {
        self.services.live.revision()
    }

    /// Runs work that may block, off the threads that serve.
    pub async fn blocking<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&Self) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let app = self.clone();
        tokio::task::spawn_blocking(move || work(&app)).await.unwrap_or_else(|_| {
            Err(Problem::new(
                StatusCode::INTERNAL_SERVER_ERROR,
                "The request failed inside the host. Its log says why.",
            ))
        })
    }

    /// The same for heavy work, which takes its turn in `lane`.
    pub async fn queued<T: Send + 'static>(
        self: &Arc<Self>,
        lane: &Lane,
        work: impl FnOnce(&Self) -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let busy = || Problem::busy(format!("Too many {} are waiting.", lane.what));
        let _place = lane.places.try_acquire().map_err(|_| busy())?;
        let turn = tokio::time::timeout(Lane::PATIENCE, lane.turns.clone().acquire_owned()).await;
        let turn = turn.ok().and_then(Result::ok).ok_or_else(busy)?;
        // The turn goes with the work, which runs on when its client hangs up.
        self.blocking(move |app| (work(app), turn).0).await
    }
}

/// Bounds how much of one kind of work runs, and how much waits.
pub struct Lane {
    what: &'static str,
    turns: Arc<Semaphore>,
    places: Semaphore,
}

impl Lane {
    const PATIENCE: Duration = Duration::from_secs(20);

    fn new(what: &'static str, turns: usize, places: usize) -> Self {
        Self { what, turns: Arc::new(Semaphore::new(turns)), places: Semaphore::new(places) }
    }
}
