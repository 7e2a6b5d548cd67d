//! How the files on disk stand to the plant that runs, and loading them.

use axum::Json;
use axum::extract::State;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::changing::{self, PlantDifference};
use crate::access::Engineer;
use crate::app::App;
use crate::extract::Query;
use crate::problem::Problem;
use crate::routes::Shared;

#[derive(Serialize, ToSchema)]
pub struct PlantFile {
    file: String,
    /// Changes with any byte of any of its files.
    digest: String,
    browser_edits: bool,
    /// Why the files on disk cannot be loaded.
    #[schema(required)]
    errors: Option<String>,
    /// What a reload would change, if the files on disk mean something else than what runs.
    #[schema(required)]
    pending: Option<PlantDifference>,
    channels: Vec<String>,
    templates: Vec<Template>,
}

#[derive(Serialize, ToSchema)]
#[schema(as = PlantTemplate)]
struct Template {
    name: String,
    parameters: Vec<TemplateParameter>,
}

#[derive(Serialize, ToSchema)]
struct TemplateParameter {
    name: String,
    /// As TOML; null if each instance must give it.
    #[schema(required)]
    default: Option<String>,
}

/// The plant file on disk, and what a reload would change.
#[utoipa::path(get, path = "/api/v1/plant", responses((status = OK, description = "How it stands", body = PlantFile)))]
pub async fn read_plant(State(app): Shared, _: Engineer) -> Result<Json<PlantFile>, Problem> {
    let read = |app: &App| {
        let (document, running) = (changing::open(app)?, app.revision());
        let pending = match document.plant(app.services.drivers) {
            Ok(plant) if plant.hash == running.hash => Ok(None),
            Ok(plant) => changing::difference(app, plant).map(Some),
            Err(problems) => Err(problems.into()),
        };
        let templates = document.templates().into_iter().map(|(name, parameters)| {
            let parameters = parameters.into_iter().map(|(name, default)| TemplateParameter {
                name,
                default: default.map(|item| item.to_string()),
            });
            Template { name, parameters: parameters.collect() }
        });
        Ok(Json(PlantFile {
            file: app.services.plant_file.display().to_string(),
            digest: document.sources().digest(),
            browser_edits: !running.forbids_browser_edits && !document.forbids_browser_edits(),
            errors: pending.as_ref().err().map(|problem: &Problem| problem.detail().into()),
            pending: pending.ok().flatten(),
            channels: document.channel_names().map(Into::into).collect(),
            templates: templates.collect(),
        }))
    };
    app.queued(&app.configuring, read).await
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
#[serde(deny_unknown_fields)]
pub struct ReloadQuery {
    /// The `digest` of the files that were looked at. Other files on disk make it a 412.
    base: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Reloaded {
    /// The hash of the plant's meaning.
    revision: String,
    text: String,
}

/// Loads the plant file, as SIGHUP does. A file with errors changes nothing, and is a 422 that lists them.
#[utoipa::path(post, path = "/api/v1/reload", params(ReloadQuery), responses((status = OK, description = "It is in force", body = Reloaded)))]
pub async fn reload(
    State(app): Shared,
    Engineer(user): Engineer,
    Query(ReloadQuery { base }): Query<ReloadQuery>,
) -> Result<Json<Reloaded>, Problem> {
    let load = move |app: &App| {
        if base.is_some() {
            changing::check_base(&changing::open(app)?, base.as_deref())?;
        }
        let text = changing::load(app, user, "Reloaded".into(), base)?;
        Ok(Json(Reloaded { revision: app.revision().hash.clone(), text }))
    };
    app.queued(&app.configuring, load).await
}
