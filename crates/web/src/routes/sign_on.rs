//! Logging in through the plant's OpenID Connect provider.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::Response;
use axum::{Extension, Json};
use model::{AccountError, Secret, SignOn};
use serde::{Deserialize, Serialize};
use transport::{Failure, one_line, within};
use utoipa::ToSchema;

use super::Shared;
use super::login::{Login, open};
use crate::access::{Attempt, Peer, Provider};
use crate::app::App;
use crate::extract::Body;
use crate::problem::Problem;

const PATIENCE: Duration = Duration::from_secs(10);

#[derive(Serialize, ToSchema)]
pub struct SignOnOffer {
    /// The provider's name, or null if there is none.
    #[schema(required)]
    label: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct SignOnStart {
    /// Where the browser goes. It comes back to `/sign-on` with a code and a state.
    url: String,
    /// The page keeps this secret until then.
    ticket: String,
}

#[derive(Deserialize, ToSchema)]
pub struct SignOnReturn {
    ticket: String,
    code: String,
    state: String,
}

/// What the login page offers besides passwords. It needs no login.
#[utoipa::path(get, path = "/sign-on/offer", security(()), responses((status = OK, description = "The provider", body = SignOnOffer)))]
pub async fn offer_sign_on(State(app): Shared) -> Json<SignOnOffer> {
    Json(SignOnOffer { label: app.settings().sign_on.as_ref().map(|settings| settings.label.clone()) })
}

/// Begins a login at the provider. Where there is one, this and its end need no login.
#[utoipa::path(post, path = "/api/v1/login/sign-on", responses((status = OK, description = "Where to go", body = SignOnStart)))]
pub async fn begin_sign_on(State(app): Shared, headers: HeaderMap) -> Result<Json<SignOnStart>, Problem> {
    let (settings, mut random) = (settings(&app)?, [0; 32]);
    getrandom::fill(&mut random).map_err(|_| Problem::busy("The system gave no random bytes."))?;
    let attempt = attempt(hex::encode(random), &headers)?;
    let entrance = async {
        let found = async { Provider::discover(&settings).await?.entrance(&attempt) };
        found.await.map_err(|failure| Failure::passing(failure.cause))
    };
    let url = ask(&app, &settings, entrance).await?;
    Ok(Json(SignOnStart { url, ticket: attempt.ticket.0 }))
}

/// Ends it with what the provider has sent back, and sets the cookie.
#[utoipa::path(
    put, path = "/api/v1/login/sign-on", request_body = SignOnReturn,
    responses((status = OK, description = "The login", body = Login))
)]
pub async fn end_sign_on(
    State(app): Shared,
    Extension(Peer(peer)): Extension<Peer>,
    headers: HeaderMap,
    Body(SignOnReturn { ticket, code, state }): Body<SignOnReturn>,
) -> Result<Response, Problem> {
    let (settings, attempt) = (settings(&app)?, attempt(ticket, &headers)?);
    if state != attempt.state() {
        return Err(Problem::unauthorized("This sign-on was not begun in this window. Begin it again."));
    }
    let identified = async { Provider::discover(&settings).await?.identify(&attempt, &code).await };
    let (visitor, groups) = ask(&app, &settings, identified).await?;
    let admit = move |app: &App| {
        let (name, admitted) = (&visitor.name, app.services.accounts.admit(&visitor));
        app.access_changed.send_replace(());
        let refusal = match admitted {
            Ok(Some(user)) => return open(app, &user, peer, &headers),
            Ok(None) if groups.is_empty() => {
                format!(
                    "{} gave no groups for {name} in the claim \"{}\".",
                    settings.label, settings.groups_claim
                )
            }
            Ok(None) => format!("No group of {name} has a role here: {}.", one_line(&groups.join(", "), 300)),
            Err(AccountError::Taken(_)) => {
                format!("The name {name} belongs to another account or a token here.")
            }
            Err(error) => return Err(error.into()),
        };
        app.services
            .gate
            .note_failure(name.to_string(), format!("A sign-on from {peer} was refused. {refusal}"));
        Err(Problem::forbidden(refusal))
    };
    app.queued(&app.listing, admit).await
}

fn settings(app: &App) -> Result<Arc<SignOn>, Problem> {
    app.settings().sign_on.clone().ok_or_else(|| Problem::not_found("This host has no single sign-on."))
}

/// The origin has passed `check_origin`, and the provider takes only those that are registered with it.
fn attempt(ticket: String, headers: &HeaderMap) -> Result<Attempt, Problem> {
    let origin = headers.get(header::ORIGIN).and_then(|origin| origin.to_str().ok());
    let origin =
        origin.ok_or_else(|| Problem::bad_request("This is for a browser, which sends its Origin."))?;
    Ok(Attempt { ticket: Secret(ticket), redirect: format!("{origin}/sign-on") })
}

async fn ask<T>(
    app: &App,
    settings: &SignOn,
    talk: impl Future<Output = Result<T, Failure>>,
) -> Result<T, Problem> {
    let _place =
        app.signing_on.try_acquire().map_err(|_| Problem::busy("Too many sign-ons are under way."))?;
    within(PATIENCE, talk).await.map_err(|failure| {
        let (label, cause) = (&settings.label, one_line(&failure.cause, 300));
        match failure.is_permanent {
            true => Problem::unauthorized(format!("{label} did not confirm the login. {cause}")),
            false => {
                let detail = format!("{label} cannot be used now. {cause} Local accounts still work.");
                Problem::new(StatusCode::BAD_GATEWAY, detail)
            }
        }
    })
}
