//! An export in one request, or in steps for a client that shows progress and leaves the download to a browser.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use axum::{Extension, Json};
use serde::Serialize;
use utoipa::ToSchema;

use super::download::download;
use super::lane::{ExportLane, ExportState, Ticket};
use super::wanted::ExportOrder;
use crate::access::Caller;
use crate::app::App;
use crate::extract::{Body, Path, Query};
use crate::problem::Problem;
use crate::routes::Shared;

pub type Lane = Extension<Arc<ExportLane>>;

#[derive(Serialize, ToSchema)]
pub struct ExportStatus {
    id: String,
    state: ExportState,
    /// How much of the history has been read, from 0 to 1.
    share: f64,
    rows: u64,
    /// Sent so far.
    bytes: u64,
    #[schema(required)]
    error: Option<String>,
}

fn status(ticket: &Ticket) -> Json<ExportStatus> {
    let ((state, error), bytes) = (ticket.state(), ticket.bytes.load(Ordering::Relaxed));
    let (share, rows) = (ticket.progress.share(), ticket.progress.rows());
    Json(ExportStatus { id: ticket.id.clone(), state, share, rows, bytes, error })
}

async fn admit(
    app: &Arc<App>,
    lane: &ExportLane,
    caller: Caller,
    order: ExportOrder,
) -> Result<Arc<Ticket>, Problem> {
    let export = app.queued(&app.listing, |app| order.check(app)).await?;
    lane.admit(export, caller.name).await
}

/// History as a file, which is streamed. A failure on the way breaks the download off.
#[utoipa::path(get, path = "/api/v1/history/export", params(ExportOrder), responses((
    status = OK, description = "A file to download", content(
        (String = "text/csv"), (String = "application/vnd.apache.parquet"),
        (String = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
    )
)))]
pub async fn export_history(
    State(app): Shared,
    lane: Lane,
    caller: Caller,
    Query(pairs): Query<Vec<(String, String)>>,
) -> Result<Response, Problem> {
    let ticket = admit(&app, &lane, caller, ExportOrder::from_query(pairs)?).await?;
    download(app, ticket).await
}

/// Checks an export and holds a turn for it. It runs once its file is fetched, which must be within 20 s.
#[utoipa::path(post, path = "/api/v1/exports", request_body = ExportOrder, responses((
    status = CREATED, description = "The export, waiting", body = ExportStatus
)))]
pub async fn order_export(
    State(app): Shared,
    lane: Lane,
    caller: Caller,
    Body(order): Body<ExportOrder>,
) -> Result<(StatusCode, Json<ExportStatus>), Problem> {
    let ticket = admit(&app, &lane, caller, order).await?;
    lane.follow(ticket.clone());
    Ok((StatusCode::CREATED, status(&ticket)))
}

/// The file of an export that the caller has ordered. It can be fetched once.
#[utoipa::path(get, path = "/api/v1/exports/{id}/file", params(("id" = String, Path)), responses((
    status = OK, description = "A file to download", content(
        (String = "text/csv"), (String = "application/vnd.apache.parquet"),
        (String = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet")
    )
)))]
pub async fn fetch_export(
    State(app): Shared,
    lane: Lane,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Response, Problem> {
    download(app, lane.find(&id, &caller.name)?).await
}

/// How far an export has come.
#[utoipa::path(get, path = "/api/v1/exports/{id}", params(("id" = String, Path)), responses((
    status = OK, description = "The export", body = ExportStatus
)))]
pub async fn follow_export(
    lane: Lane,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<ExportStatus>, Problem> {
    lane.find(&id, &caller.name).map(|ticket| status(&ticket))
}

/// Cancels an export, and breaks its download off. One that has ended stays as it is.
#[utoipa::path(delete, path = "/api/v1/exports/{id}", params(("id" = String, Path)), responses((
    status = OK, description = "The export", body = ExportStatus
)))]
pub async fn cancel_export(
    lane: Lane,
    caller: Caller,
    Path(id): Path<String>,
) -> Result<Json<ExportStatus>, Problem> {
    let ticket = lane.find(&id, &caller.name)?;
    ticket.cancel();
    Ok(status(&ticket))
}
