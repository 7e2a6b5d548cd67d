//! The plant file: what it holds, editing it, loading it, and going back. All of it takes an engineer.

mod changing;
mod edits;
mod entries;
mod loading;
mod reach;
mod sign_on;
mod tag_lists;
mod versions;

use std::sync::Arc;

use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::app::App;
pub use edits::{EntryEdit, device_after};

pub fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new()
        .routes(routes!(loading::read_plant))
        .routes(routes!(loading::reload))
        .routes(routes!(entries::plant_schema))
        .routes(routes!(entries::list_entries))
        .routes(routes!(edits::edit_plant))
        .routes(routes!(edits::add_tags))
        .routes(routes!(tag_lists::import_tag_list))
        .routes(routes!(tag_lists::export_tag_list))
        .routes(routes!(versions::list_plant_revisions))
        .routes(routes!(versions::roll_back))
}
