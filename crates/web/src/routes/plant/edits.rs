//! Adding, changing and removing entries.

use axum::Json;
use axum::extract::State;
use axum::http::Uri;
use config::{Change, Document, Edit, Item, Rewrite};
use model::{Device, counted};
use serde::Deserialize;
use utoipa::ToSchema;

use super::changing::{self, PlantChange, Terms};
use crate::access::Engineer;
use crate::app::App;
use crate::extract::Upload;
use crate::problem::Problem;
use crate::routes::Shared;
use crate::wire::EditableSection;

const MAX_NEW_TAGS: usize = 10_000;

#[derive(Clone, Copy, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum EntryAction {
    Add,
    Change,
    Remove,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EntryEdit {
    section: EditableSection,
    name: String,
    action: EntryAction,
    /// The keys to set. Those that are not named stay.
    #[schema(value_type = Option<HashMap<String, serde_json::Value>>)]
    keys: Option<Item>,
    /// The keys to remove.
    #[serde(default)]
    unset: Vec<String>,
    /// Its new name. Other entries follow, and a tag keeps its history.
    rename: Option<String>,
    /// Whether a device takes its tags along, and a tag its alarms.
    #[serde(default)]
    cascade: bool,
}

#[derive(Deserialize, ToSchema)]
pub struct EditRequest {
    edit: EntryEdit,
    #[serde(flatten)]
    terms: Terms,
}

fn table(keys: Option<Item>) -> Result<Vec<(String, Item)>, Problem> {
    match keys {
        None => Ok(Vec::new()),
        Some(Item::Table(keys)) => Ok(keys),
        Some(_) => Err(Problem::bad_request("`keys` is an object.")),
    }
}

impl EntryEdit {
    fn rewrite(self, document: &Document) -> Result<Rewrite, Problem> {
        let keys = table(self.keys)?;
        let change = match self.action {
            EntryAction::Add => Change::Add(keys),
            EntryAction::Remove => Change::Remove,
            EntryAction::Change => {
                let (set, unset) = (
                    keys.into_iter().map(|(key, item)| (key, Some(item))),
                    self.unset.into_iter().map(|key| (key, None)),
                );
                Change::Set { keys: set.chain(unset).collect(), rename: self.rename }
            }
        };
        let edit = Edit { section: self.section.0, name: self.name, change };
        document.edit(&document.with_consequences(edit, self.cascade)).map_err(Problem::conflict)
    }
}

/// Changes one entry in the plant file, and loads that. A plant with errors is not written, and is a 422.
#[utoipa::path(
    post, path = "/api/v1/plant/edits", request_body = EditRequest,
    responses((status = OK, description = "What has changed, or would", body = PlantChange))
)]
pub async fn edit_plant(
    State(app): Shared,
    Engineer(user): Engineer,
    uri: Uri,
    body: Upload<{ 1 << 20 }>,
) -> Result<Json<PlantChange>, Problem> {
    let EditRequest { edit, terms } = changing::read_request(&uri, &body, Some("edit"))?;
    let change = move |app: &App| {
        let document = changing::open_to_change(app, terms.base.as_deref())?;
        changing::require_in_force(app, &document)?;
        let verb = ["Added", "Changed", "Removed"][edit.action as usize];
        let what = format!("{verb} {}.{:?}", edit.section.0, edit.name);
        changing::carry_out(app, user, &document, &edit.rewrite(&document)?, terms, what)
    };
    app.queued(&app.configuring, change).await.map(Json)
}

#[derive(Deserialize, ToSchema)]
pub struct NewTags {
    /// At most 10,000.
    tags: Vec<NewTag>,
    #[serde(flatten)]
    terms: Terms,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NewTag {
    path: String,
    #[schema(value_type = HashMap<String, serde_json::Value>)]
    keys: Item,
}

/// Adds several tags in one change, or none of them.
#[utoipa::path(
    post, path = "/api/v1/plant/edits/new-tags", request_body = NewTags,
    responses((status = OK, description = "What has changed, or would", body = PlantChange))
)]
pub async fn add_tags(
    State(app): Shared,
    Engineer(user): Engineer,
    uri: Uri,
    body: Upload<{ 16 << 20 }>,
) -> Result<Json<PlantChange>, Problem> {
    let NewTags { tags, terms } = changing::read_request(&uri, &body, Some("tags"))?;
    if tags.len() > MAX_NEW_TAGS {
        return Err(Problem::bad_request(format!("At most {MAX_NEW_TAGS} tags are added at once.")));
    }
    let add = |NewTag { path, keys }| {
        Ok(Edit {
            section: config::EditableSection::Tags,
            name: path,
            change: Change::Add(table(Some(keys))?),
        })
    };
    let edits = tags.into_iter().map(add).collect::<Result<Vec<_>, Problem>>()?;
    let change = move |app: &App| {
        let document = changing::open_to_change(app, terms.base.as_deref())?;
        changing::require_in_force(app, &document)?;
        let (rewrite, what) =
            (document.edit(&edits).map_err(Problem::conflict)?, counted(edits.len(), "tag"));
        changing::carry_out(app, user, &document, &rewrite, terms, format!("Added {what}"))
    };
    app.queued(&app.configuring, change).await.map(Json)
}

/// The device `name` as `edit` would leave it. May block.
pub fn device_after(app: &App, edit: EntryEdit, name: &str) -> Result<Device, Problem> {
    let document = changing::open_to_change(app, None)?;
    let plant = edit.rewrite(&document)?.document()?.plant(app.services.drivers)?;
    super::reach::check(app, &document, &plant.devices)?;
    let device = plant.devices.into_iter().find(|device| device.name.as_str() == name);
    device.ok_or_else(|| Problem::not_found(format!("There would be no device \"{name}\".")))
}
