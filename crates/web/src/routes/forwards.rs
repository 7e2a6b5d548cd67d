use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use model::{ForwardKind, ForwardState, ForwardStatus};
use serde::Serialize;
use utoipa::ToSchema;
use utoipa::openapi::Object;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::Shared;
use crate::app::App;
use crate::wire::{Time, one_of};

pub fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new().routes(routes!(forwards))
}

#[derive(Serialize, ToSchema)]
struct ForwardList {
    forwards: Vec<Forward>,
}

/// Counts start with the host, and again when the forward's settings change.
#[derive(Serialize, ToSchema)]
struct Forward {
    name: String,
    #[schema(schema_with = kinds)]
    kind: &'static str,
    /// The host and port that it sends to.
    destination: String,
    read_back: bool,
    #[schema(schema_with = states)]
    state: &'static str,
    /// Rows of samples, or the points of remote write.
    samples_sent: u64,
    /// Null for a store that cannot take the journal.
    #[schema(required)]
    events_sent: Option<u64>,
    /// Points that the store refused for good.
    samples_refused: u64,
    /// All that was recorded up to this time has arrived, but for what is being caught up.
    #[schema(required)]
    until: Option<Time>,
    backlog_bytes: u64,
    backlog_limit_bytes: u64,
    /// Whether history from before its first start is still being sent.
    catching_up: bool,
    #[schema(required)]
    failing_since: Option<Time>,
    #[schema(required)]
    last_error: Option<ForwardError>,
}

#[derive(Serialize, ToSchema)]
struct ForwardError {
    time: Time,
    text: String,
}

fn kinds() -> Object {
    one_of(ForwardKind::WORDS)
}

fn states() -> Object {
    one_of(ForwardState::WORDS)
}

/// How far each external store has come.
#[utoipa::path(get, path = "/api/v1/forwards", responses((status = OK, description = "The node's forwards", body = ForwardList)))]
async fn forwards(State(app): Shared) -> Json<ForwardList> {
    Json(ForwardList { forwards: app.services.forwarder.status().into_iter().map(describe).collect() })
}

fn describe(status: ForwardStatus) -> Forward {
    let settings = &status.forward;
    Forward {
        name: settings.name.to_string(),
        kind: settings.kind.word(),
        destination: settings.destination().into(),
        read_back: settings.read_back,
        state: status.state.word(),
        samples_sent: status.samples_sent,
        events_sent: (settings.kind == ForwardKind::PostgreSql).then_some(status.events_sent),
        samples_refused: status.samples_refused,
        until: status.until.map(Time),
        backlog_bytes: status.backlog,
        backlog_limit_bytes: settings.backlog,
        catching_up: status.is_catching_up,
        failing_since: status.failing_since.map(Time),
        last_error: status.last_error.map(|(time, text)| ForwardError { time: Time(time), text }),
    }
}
