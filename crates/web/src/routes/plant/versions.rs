//! The plant's files as they were at each load.

use axum::Json;
use axum::extract::State;
use axum::http::Uri;
use config::Rewrite;
use serde::Serialize;
use utoipa::ToSchema;

use super::changing::{self, PlantChange, Terms};
use crate::access::Engineer;
use crate::app::App;
use crate::extract::{MAX_BODY_BYTES, Path, Upload};
use crate::problem::Problem;
use crate::routes::Shared;
use crate::wire::Time;

#[derive(Serialize, ToSchema)]
pub struct PlantRevisions {
    revisions: Vec<PlantRevision>,
}

#[derive(Serialize, ToSchema)]
struct PlantRevision {
    number: i64,
    time: Time,
    /// Null for a start or a signal.
    #[schema(required)]
    user: Option<String>,
    comment: String,
    /// Of the plant's meaning.
    hash: String,
    /// Of its files' bytes.
    digest: String,
}

/// The revisions that are kept, newest first.
#[utoipa::path(get, path = "/api/v1/plant/revisions", responses((status = OK, description = "The revisions", body = PlantRevisions)))]
pub async fn list_plant_revisions(State(app): Shared, _: Engineer) -> Result<Json<PlantRevisions>, Problem> {
    let versions = app.blocking(|app| Ok(app.services.plant_versions.versions()?)).await?;
    let revisions =
        versions.into_iter().map(|model::PlantVersion { number, time, user, comment, hash, digest }| {
            PlantRevision {
                number,
                time: Time(time),
                user: user.map(|user| user.to_string()),
                comment,
                hash,
                digest,
            }
        });
    Ok(Json(PlantRevisions { revisions: revisions.collect() }))
}

/// Writes a revision's files over those on disk, and loads them as a new revision.
#[utoipa::path(
    post, path = "/api/v1/plant/revisions/{number}/rollback", params(("number" = i64, Path)), request_body = Terms,
    responses((status = OK, description = "What has changed, or would", body = PlantChange))
)]
pub async fn roll_back(
    State(app): Shared,
    Engineer(user): Engineer,
    Path(number): Path<i64>,
    uri: Uri,
    body: Upload<MAX_BODY_BYTES>,
) -> Result<Json<PlantChange>, Problem> {
    let terms: Terms = changing::read_request(&uri, &body, None)?;
    let change = move |app: &App| {
        let (document, files) = (
            changing::open_to_change(app, terms.base.as_deref())?,
            app.services.plant_versions.files(number)?,
        );
        if files.is_empty() {
            return Err(Problem::not_found(format!("Revision {number} is not kept.")));
        } else if terms.base.is_none() && !terms.dry_run {
            // Only one who has seen an edit on disk may overwrite it.
            changing::require_in_force(app, &document)?;
        }
        let rewrite = Rewrite::back_to(&document, files).map_err(Problem::conflict)?;
        let terms = Terms { is_rollback: true, ..terms };
        changing::carry_out(app, user, &document, &rewrite, terms, format!("Rolled back to {number}"))
    };
    app.queued(&app.configuring, change).await.map(Json)
}
