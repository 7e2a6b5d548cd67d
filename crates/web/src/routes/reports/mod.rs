//! Exports of history, and scheduled reports.

mod download;
mod editions;
mod exports;
mod lane;
mod wanted;

use std::sync::Arc;

use axum::Extension;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::app::App;

pub fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new()
        .routes(routes!(exports::export_history))
        .routes(routes!(exports::order_export))
        .routes(routes!(exports::follow_export, exports::cancel_export))
        .routes(routes!(exports::fetch_export))
        .routes(routes!(editions::list_reports))
        .routes(routes!(editions::list_editions, editions::make_edition))
        .routes(routes!(editions::read_edition))
        .routes(routes!(editions::mail_edition_again))
        .layer(Extension(Arc::new(lane::ExportLane::default())))
}
