use std::collections::BTreeMap;

use axum::Json;
use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use model::DrawingKind;
use screens::{Drawing, View};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::facts::TagFacts;
use crate::access::{Caller, Engineer};
use crate::app::App;
use crate::compression::compressed_json;
use crate::extract::{Path, Query};
use crate::problem::Problem;
use crate::routes::Shared;
use crate::wire::Time;

#[derive(Serialize, ToSchema)]
pub struct ScreenList {
    screens: Vec<ScreenEntry>,
}

#[derive(Serialize, ToSchema)]
struct ScreenEntry {
    path: String,
    title: String,
    order: i32,
    /// The node whose screen it is, if that is another.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    node: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct ScreenView<'a> {
    path: &'a str,
    /// Like `revision`, it is 0 for another node's screen.
    id: i64,
    /// The node whose screen it is, if that is another.
    #[schema(required)]
    node: Option<&'a str>,
    revision: i64,
    /// Changes whenever the drawing or one of its types does.
    drawn: String,
    drawing: &'a Drawing,
    types: BTreeMap<&'a str, &'a Drawing>,
    /// Those that it uses and that exist.
    tags: Vec<TagFacts<'a>>,
    /// Digests by name.
    images: &'a BTreeMap<String, String>,
}

#[derive(Serialize, ToSchema)]
struct ElementTypes<'a> {
    types: BTreeMap<&'a str, &'a Drawing>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct AsAt {
    /// Gives what was published then, or else what first was.
    at: Option<Time>,
}

/// The published screens that the caller may see, by path.
#[utoipa::path(get, path = "/api/v1/screens", responses((status = OK, description = "The screens", body = ScreenList)))]
pub async fn list_screens(State(app): Shared, caller: Caller) -> Json<ScreenList> {
    let gallery = app.services.screens.gallery();
    let screens = gallery.screens().filter(|(path, ..)| gallery.shows(path, caller.role())).map(
        |(path, published, node)| ScreenEntry {
            path: path.into(),
            title: published.drawing.title_at(path).into(),
            order: published.drawing.order,
            node: node.map(ToString::to_string),
        },
    );
    Json(ScreenList { screens: screens.collect() })
}

/// One screen, with all that it takes to draw it.
#[utoipa::path(
    get, path = "/api/v1/screens/{*path}", params(("path" = String, Path), AsAt),
    responses((status = OK, description = "The screen", body = ScreenView))
)]
pub async fn read_screen(
    State(app): Shared,
    caller: Caller,
    headers: HeaderMap,
    Path(path): Path<String>,
    Query(AsAt { at }): Query<AsAt>,
) -> Result<Response, Problem> {
    let read = move |app: &App| {
        Ok(answer(app, &headers, &path, &app.services.screens.view(&path, caller.role(), at.map(|at| at.0))?))
    };
    app.queued(&app.showing, read).await
}

/// The faceplate of an instance of a template, as a screen that stands in the instance's parent folder.
#[utoipa::path(
    get, path = "/api/v1/faceplates/{*path}", params(("path" = String, Path)),
    responses((status = OK, description = "The faceplate", body = ScreenView))
)]
pub async fn read_faceplate(
    State(app): Shared,
    headers: HeaderMap,
    Path(path): Path<String>,
) -> Result<Response, Problem> {
    let read = move |app: &App| {
        let revision = app.revision();
        let instance = revision.instance(&path).filter(|instance| !instance.faceplate.is_empty());
        let instance =
            instance.ok_or_else(|| Problem::not_found(format!("No instance \"{path}\" has a faceplate.")))?;
        let owner = revision.entries(&path).find_map(|(_, tag)| tag).map(|(_, tag)| &tag.profile.node);
        Ok(answer(app, &headers, &path, &app.services.screens.faceplate(&instance.faceplate, &path, owner)?))
    };
    app.queued(&app.showing, read).await
}

fn answer(app: &App, headers: &HeaderMap, path: &str, view: &View) -> Response {
    let revision = app.revision();
    let view = ScreenView {
        path,
        id: view.id,
        node: view.node.as_ref().map(|node| node.as_str()),
        revision: view.revision(),
        drawn: view.drawn(),
        drawing: view.drawing(),
        types: view.types(),
        tags: TagFacts::of(&revision, view.tags()),
        images: &view.images,
    };
    compressed_json(headers, &view)
}

/// The published element types, by name.
#[utoipa::path(get, path = "/api/v1/element-types", responses((status = OK, description = "The types", body = ElementTypes)))]
pub async fn list_types(State(app): Shared, _: Engineer, headers: HeaderMap) -> Result<Response, Problem> {
    let list = move |app: &App| {
        let shelf = app.services.screens.shelf();
        let types = shelf.all_published().filter(|(entry, _)| entry.kind == DrawingKind::Type);
        let types = types.map(|(entry, published)| (entry.path(), &published.drawing)).collect();
        Ok(compressed_json(&headers, &ElementTypes { types }))
    };
    app.queued(&app.listing, list).await
}
