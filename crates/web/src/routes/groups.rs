use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use runs::view::{GroupView, Run, RunSummary, SatelliteDetail, SatelliteLogLine};
use runs::{Controller, LogFilter};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::Shared;
use crate::app::App;
use crate::extract::{Path, Query, page_size};
use crate::problem::Problem;

pub fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new()
        .routes(routes!(read_group))
        .routes(routes!(read_satellite))
        .routes(routes!(list_runs))
        .routes(routes!(read_run))
        .routes(routes!(read_satellite_logs))
}

fn group(app: &App, name: &str) -> Result<Arc<Controller>, Problem> {
    app.services
        .groups
        .group(name)
        .ok_or_else(|| Problem::not_found(format!("This host has joined no group \"{name:.64}\".")))
}

/// A Constellation group: its satellites, its open run and its queue.
#[utoipa::path(
    get, path = "/api/v1/groups/{name}", params(("name" = String, Path)),
    responses((status = OK, description = "How it stands", body = GroupView))
)]
async fn read_group(State(app): Shared, Path(name): Path<String>) -> Result<Json<GroupView>, Problem> {
    Ok(Json(group(&app, &name)?.view()))
}

/// A satellite's configuration and commands.
#[utoipa::path(
    get, path = "/api/v1/groups/{name}/satellites/{satellite}", params(("name" = String, Path), ("satellite" = String, Path)),
    responses((status = OK, description = "The satellite", body = SatelliteDetail))
)]
async fn read_satellite(
    State(app): Shared,
    Path((name, satellite)): Path<(String, String)>,
) -> Result<Json<SatelliteDetail>, Problem> {
    let detail = group(&app, &name)?.satellite(&satellite).await;
    detail
        .map(Json)
        .ok_or_else(|| Problem::not_found(format!("No satellite \"{satellite:.128}\" has been found.")))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct RunPaging {
    /// The `next` of the page before.
    after: Option<i64>,
    /// 50 by default, and at most 500.
    limit: Option<usize>,
}

#[derive(Serialize, ToSchema)]
struct RunPage {
    runs: Vec<RunSummary>,
    #[schema(required)]
    next: Option<String>,
}

/// The run log, the newest first.
#[utoipa::path(
    get, path = "/api/v1/groups/{name}/runs", params(("name" = String, Path), RunPaging),
    responses((status = OK, description = "A page of runs", body = RunPage))
)]
async fn list_runs(
    State(app): Shared,
    Path(name): Path<String>,
    Query(paging): Query<RunPaging>,
) -> Result<Json<RunPage>, Problem> {
    let runs = group(&app, &name)?
        .runs(paging.after, page_size(paging.limit, 50, 500))
        .await
        .map_err(model::StorageError)?;
    let next = runs.last().filter(|run| run.number > 1).map(|run| run.number.to_string());
    Ok(Json(RunPage { runs, next }))
}

/// The newest run with this id, with its members and their configurations.
#[utoipa::path(
    get, path = "/api/v1/groups/{name}/runs/{id}", params(("name" = String, Path), ("id" = String, Path)),
    responses((status = OK, description = "The run", body = Run))
)]
async fn read_run(
    State(app): Shared,
    Path((name, id)): Path<(String, String)>,
) -> Result<Json<Run>, Problem> {
    let missing = Problem::not_found(format!("There is no run \"{id:.128}\"."));
    group(&app, &name)?.run(id).await.map_err(model::StorageError)?.map(Json).ok_or(missing)
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct LogsWanted {
    /// The least: TRACE, DEBUG, INFO, WARNING, STATUS or CRITICAL. INFO by default.
    level: Option<String>,
    /// Only this topic, such as FSM.
    topic: Option<String>,
    /// The number of the last line that the client has.
    after: Option<u64>,
}

#[derive(Serialize, ToSchema)]
struct SatelliteLogs {
    lines: Vec<SatelliteLogLine>,
}

/// The satellites' log lines. Asking subscribes to them for the next 10 seconds, so a first answer may be empty.
#[utoipa::path(
    get, path = "/api/v1/groups/{name}/logs", params(("name" = String, Path), LogsWanted),
    responses((status = OK, description = "The lines, the oldest first", body = SatelliteLogs))
)]
async fn read_satellite_logs(
    State(app): Shared,
    Path(name): Path<String>,
    Query(wanted): Query<LogsWanted>,
) -> Result<Json<SatelliteLogs>, Problem> {
    let filter = LogFilter::new(wanted.level.as_deref().unwrap_or("INFO"), &wanted.topic.unwrap_or_default());
    let lines = group(&app, &name)?.logs(&filter.map_err(Problem::bad_request)?, wanted.after.unwrap_or(0));
    Ok(Json(SatelliteLogs { lines: lines.map_err(Problem::busy)? }))
}
