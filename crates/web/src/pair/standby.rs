//! The few routes that a standby answers itself.

use std::sync::Arc;
use std::time::{Duration, Instant};

use axum::extract::State;
use axum::http::HeaderMap;
use axum::routing::{get, post};
use axum::{Json, Router};
use model::{Accounts, Pair, Role, Timestamp, Web};
use tokio::sync::watch;

use crate::access::{Caller, cookie_name, credential};
use crate::problem::Problem;
use crate::routes::{PairView, Status};

/// For a token that was made at the active host this very moment.
const COPY_PATIENCE: Duration = Duration::from_secs(1);
const RETRY: Duration = Duration::from_millis(100);

pub struct Standby {
    pub pair: Arc<dyn Pair>,
    pub accounts: Arc<dyn Accounts>,
    /// The plant that it would take over with.
    pub plant: watch::Receiver<Summary>,
    pub read_only: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Summary {
    pub name: String,
    pub hash: String,
    pub tags: usize,
    pub devices: usize,
}

struct Desk {
    standby: Standby,
    settings: Arc<Web>,
    cookie_port: u16,
    started: Timestamp,
}

type Shared = State<Arc<Desk>>;

impl Standby {
    pub(crate) fn router(self, settings: Arc<Web>, cookie_port: u16) -> Router {
        Router::new()
            .route("/api/v1/status", get(status))
            .route("/api/v1/pair", get(pair))
            .route("/api/v1/pair/promote", post(promote))
            .with_state(Arc::new(Desk { standby: self, settings, cookie_port, started: Timestamp::now() }))
    }
}

async fn identify(desk: &Arc<Desk>, headers: &HeaderMap) -> Result<Caller, Problem> {
    let credential = credential(&cookie_name(&desk.settings, desk.cookie_port), headers)?;
    let once = async || {
        let (desk, credential) = (desk.clone(), credential.clone());
        let look = move || Caller::identify_by(&*desk.standby.accounts, desk.settings.logins, credential);
        tokio::task::spawn_blocking(look)
            .await
            .unwrap_or_else(|_| Err(Problem::busy("The host is stopping.")))
    };
    let began = Instant::now();
    loop {
        match once().await {
            Err(_) if began.elapsed() < COPY_PATIENCE => tokio::time::sleep(RETRY).await,
            known => return known,
        }
    }
}

async fn status(State(desk): Shared, headers: HeaderMap) -> Result<Json<Status>, Problem> {
    identify(&desk, &headers).await?;
    let Standby { pair, plant, read_only, .. } = &desk.standby;
    Ok(Json(Status::of_standby(&pair.status(), plant.borrow().clone(), desk.started, *read_only)))
}

async fn pair(State(desk): Shared, headers: HeaderMap) -> Result<Json<PairView>, Problem> {
    identify(&desk, &headers).await.map(|_| Json(desk.standby.pair.status().into()))
}

async fn promote(State(desk): Shared, headers: HeaderMap) -> Problem {
    let refusal = identify(&desk, &headers).await.and_then(|caller| caller.require(Role::Admin)).err();
    refusal.unwrap_or_else(|| {
        Problem::conflict("Only a host that waits, with no active one in sight, can be promoted.")
    })
}
