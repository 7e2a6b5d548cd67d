//! Saved trends, which all users share.

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use model::{TrendEdit, TrendError};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::Shared;
use crate::access::Operator;
use crate::app::App;
use crate::extract::{Body, Path, Query};
use crate::problem::Problem;
use crate::wire::{Name, Time};

pub fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new().routes(routes!(list_trends, add_trend)).routes(routes!(
        read_trend,
        change_trend,
        remove_trend
    ))
}

#[derive(Serialize, ToSchema)]
struct TrendEntry {
    id: i64,
    name: String,
    /// One more with each change.
    revision: i64,
    changed: Time,
    /// Who changed it last.
    user: Name,
}

impl From<model::TrendEntry> for TrendEntry {
    fn from(model::TrendEntry { id, name, revision, changed, user }: model::TrendEntry) -> Self {
        Self { id, name: name.as_str().into(), revision, changed: Time(changed), user: Name(user) }
    }
}

#[derive(Serialize, ToSchema)]
struct TrendList {
    trends: Vec<TrendEntry>,
}

#[derive(Serialize, ToSchema)]
struct SavedTrend {
    #[serde(flatten)]
    entry: TrendEntry,
    /// The query of the Trends page's address, such as `tag=tank/level&range=8h`.
    view: String,
}

impl From<model::SavedTrend> for SavedTrend {
    fn from(trend: model::SavedTrend) -> Self {
        Self { entry: trend.entry.into(), view: trend.view.as_str().into() }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewTrend {
    name: String,
    view: String,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct TrendChange {
    /// The one that was edited.
    revision: i64,
    name: Option<String>,
    view: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Seen {
    /// The one that is meant to go.
    revision: i64,
}

impl From<TrendError> for Problem {
    fn from(error: TrendError) -> Self {
        let status = match error {
            TrendError::Storage(error) => return error.into(),
            TrendError::Name | TrendError::View => StatusCode::BAD_REQUEST,
            TrendError::NoSuchTrend(_) => StatusCode::NOT_FOUND,
            TrendError::Taken(_) | TrendError::TooMany => StatusCode::CONFLICT,
            TrendError::Outdated(_) => StatusCode::PRECONDITION_FAILED,
        };
        Self::new(status, error.to_string())
    }
}

/// Every saved trend, by name.
#[utoipa::path(get, path = "/api/v1/trends", responses((status = OK, description = "The trends", body = TrendList)))]
async fn list_trends(State(app): Shared) -> Result<Json<TrendList>, Problem> {
    let trends = app.queued(&app.listing, |app| Ok(app.services.trends.list()?)).await?;
    Ok(Json(TrendList { trends: trends.into_iter().map(Into::into).collect() }))
}

/// One saved trend, with what it shows.
#[utoipa::path(
    get, path = "/api/v1/trends/{id}", params(("id" = i64, Path)),
    responses((status = OK, description = "The trend", body = SavedTrend))
)]
async fn read_trend(State(app): Shared, Path(id): Path<i64>) -> Result<Json<SavedTrend>, Problem> {
    app.queued(&app.listing, move |app| Ok(Json(app.services.trends.read(id)?.into()))).await
}

/// Saves a trend under a new name.
#[utoipa::path(
    post, path = "/api/v1/trends", request_body = NewTrend,
    responses((status = CREATED, description = "The trend", body = SavedTrend))
)]
async fn add_trend(
    State(app): Shared,
    Operator(user): Operator,
    Body(request): Body<NewTrend>,
) -> Result<(StatusCode, Json<SavedTrend>), Problem> {
    let (name, view) = (request.name.parse()?, request.view.parse()?);
    let added = app.blocking(move |app| Ok(app.services.trends.add(&name, &view, &user)?)).await?;
    Ok((StatusCode::CREATED, Json(added.into())))
}

/// Renames a trend, or changes what it shows. It answers 412 if `revision` is no longer the newest.
#[utoipa::path(
    patch, path = "/api/v1/trends/{id}", params(("id" = i64, Path)), request_body = TrendChange,
    responses((status = OK, description = "The trend", body = SavedTrend))
)]
async fn change_trend(
    State(app): Shared,
    Operator(user): Operator,
    Path(id): Path<i64>,
    Body(request): Body<TrendChange>,
) -> Result<Json<SavedTrend>, Problem> {
    let edit = TrendEdit {
        revision: request.revision,
        name: request.name.map(|name| name.parse()).transpose()?,
        view: request.view.map(|view| view.parse()).transpose()?,
    };
    app.blocking(move |app| Ok(Json(app.services.trends.change(id, &edit, &user)?.into()))).await
}

/// Removes a trend. It answers 412 if `revision` is no longer the newest.
#[utoipa::path(
    delete, path = "/api/v1/trends/{id}", params(("id" = i64, Path), Seen),
    responses((status = NO_CONTENT, description = "It is removed"))
)]
async fn remove_trend(
    State(app): Shared,
    Operator(user): Operator,
    Path(id): Path<i64>,
    Query(seen): Query<Seen>,
) -> Result<StatusCode, Problem> {
    app.blocking(move |app| Ok(app.services.trends.remove(id, seen.revision, &user)?)).await?;
    Ok(StatusCode::NO_CONTENT)
}
