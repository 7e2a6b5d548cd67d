//! The API's routes, from which its OpenAPI description is generated.

mod accounts;
mod alarms;
mod analysis;
mod certificates;
mod codes;
mod commands;
mod commissioning;
mod devices;
mod forwards;
mod groups;
mod history;
mod journal;
mod live;
mod locks;
mod login;
mod logs;
mod metrics;
mod nodes;
mod notifications;
mod pair;
mod plant;
mod replicas;
mod reports;
mod routines;
mod screens;
mod sign_on;
mod soap;
mod status;
mod tags;
mod tree;
mod trends;
mod trial;

use std::sync::{Arc, LazyLock};

use axum::Router;
use axum::http::{StatusCode, header};
use axum::middleware::{from_fn, from_fn_with_state, map_response};
use axum::response::IntoResponse;
use utoipa::OpenApi;
use utoipa::openapi::security::{HttpAuthScheme, HttpBuilder, SecurityScheme};
use utoipa::openapi::{Content, Ref, ResponseBuilder};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use crate::app::App;
use crate::live::{ClientMessage, HostMessage};
use crate::problem::Problem;
use crate::{access, assets, extract, wire};
pub use alarms::AlarmSummary;
pub use commands::unknown_outcome;
pub use commissioning::{Frames, RawAnswer};
pub use pair::{PairView, activity};
pub use screens::{TagAlarm, WorstAlarms};
pub use status::{Status, health};
pub use tags::LiveValue;
pub use tree::TreeOrder;

type Shared = axum::extract::State<Arc<App>>;

#[derive(OpenApi)]
#[openapi(
    info(title = "Plantward", description = "Watches and steers one node of a plant.", version = "1"),
    components(schemas(ClientMessage, HostMessage, Problem, tree::Only, wire::FactorUse, wire::Notation, wire::SheetFormat, wire::Table)),
    security(("token" = []))
)]
struct Description;

fn described_routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::with_openapi(Description::openapi())
        .routes(routes!(status::health))
        .routes(routes!(pair::is_active))
        .routes(routes!(status::status))
        .routes(routes!(pair::read_pair))
        .routes(routes!(pair::promote))
        .routes(routes!(replicas::read_replicas))
        .routes(routes!(metrics::metrics))
        .routes(routes!(description))
        .routes(routes!(tags::list_tags))
        .routes(routes!(tags::read_tag))
        .routes(routes!(tree::browse))
        .routes(routes!(commands::command))
        .routes(routes!(alarms::list_alarms))
        .routes(routes!(alarms::read_alarm))
        .routes(routes!(locks::list_locks))
        .routes(routes!(nodes::list_nodes))
        .merge(history::routes())
        .routes(routes!(analysis::analyse))
        .routes(routes!(trial::try_on_history))
        .merge(journal::routes())
        .merge(trends::routes())
        .merge(screens::routes())
        .merge(reports::routes())
        .merge(forwards::routes())
        .merge(groups::routes())
        .merge(certificates::routes())
        .merge(logs::routes())
        .merge(notifications::routes())
        .routes(routes!(devices::list_devices))
        .routes(routes!(commissioning::read_raw))
        .routes(routes!(commissioning::list_frames))
        .routes(routes!(routines::list_routines))
        .merge(plant::routes())
        .routes(routes!(live::live))
        .routes(routes!(login::log_in, login::current_login, login::log_out))
        .routes(routes!(login::note_activity))
        .routes(routes!(login::issue_pass, login::redeem_pass))
        .routes(routes!(login::change_password))
        .routes(routes!(codes::new_code_key, codes::change_code))
        .routes(routes!(sign_on::offer_sign_on))
        .routes(routes!(sign_on::begin_sign_on, sign_on::end_sign_on))
        .routes(routes!(accounts::list_users, accounts::add_user))
        .routes(routes!(accounts::change_user, accounts::remove_user))
        .routes(routes!(accounts::list_tokens, accounts::create_token))
        .routes(routes!(accounts::remove_token))
}

pub fn router(app: Arc<App>) -> Router {
    let wrong_method =
        async || Problem::new(StatusCode::METHOD_NOT_ALLOWED, "This path does not take that method.");
    Router::from(described_routes())
        .merge(soap::routes())
        .fallback(assets::serve)
        .method_not_allowed_fallback(wrong_method)
        .layer(from_fn_with_state(app.clone(), access::require_caller))
        .layer(from_fn_with_state(app.clone(), access::check_origin))
        .layer(from_fn(extract::take_in_body))
        .layer(map_response(access::add_security_headers))
        .with_state(app)
}

pub fn openapi_json() -> String {
    let mut api = described_routes().into_openapi();
    let bearer = SecurityScheme::Http(HttpBuilder::new().scheme(HttpAuthScheme::Bearer).build());
    api.components.get_or_insert_default().add_security_scheme("token", bearer);
    // The router marks a parameter that spans slashes with a star, which OpenAPI does not know.
    api.paths.paths =
        api.paths.paths.into_iter().map(|(path, item)| (path.replace("{*", "{"), item)).collect();
    let problem = Content::new(Some(Ref::from_schema_name("Problem")));
    let refusal = ResponseBuilder::new()
        .description("A refusal or a failure")
        .content("application/problem+json", problem)
        .build();
    for item in api.paths.paths.values_mut() {
        for operation in [&mut item.get, &mut item.post, &mut item.put, &mut item.patch, &mut item.delete]
            .into_iter()
            .flatten()
        {
            operation.tags = None;
            operation.responses.responses.insert("default".into(), refusal.clone().into());
        }
    }
    api.to_pretty_json().expect("the description has string keys and no fallible field") + "\n"
}

/// This description.
#[utoipa::path(get, path = "/api/v1/openapi.json", responses((status = OK, description = "OpenAPI 3.1", body = Object)))]
async fn description() -> impl IntoResponse {
    static JSON: LazyLock<String> = LazyLock::new(openapi_json);
    ([(header::CONTENT_TYPE, "application/json")], JSON.as_str())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_description_in_the_docs_is_current() {
        let kept =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/openapi.json")).unwrap();
        assert!(kept == super::openapi_json(), "run: cargo run -- schema openapi > docs/openapi.json");
    }
}
