//! A SOAP 1.1 service for older supervisory systems: logins, and faults. `operations` is what it does.

mod operations;

use std::sync::Arc;

use axum::body::Bytes;
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use axum::routing::get;
use axum::{Extension, Router};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use codecs::soap::{Call, decode, envelope, escape};
use model::{LoginMethod, Secret, WebSecurity};

use super::Shared;
use super::login::verify;
use crate::access::{Caller, Credential, Peer};
use crate::app::App;
use crate::problem::Problem;

const XML: [(header::HeaderName, &str); 1] = [(header::CONTENT_TYPE, "text/xml; charset=utf-8")];

pub fn routes() -> Router<Arc<App>> {
    Router::new().route("/soap", get(wsdl).post(call))
}

/// It tells nothing of the plant, and tools fetch it before they know a login.
async fn wsdl(State(app): Shared, headers: HeaderMap) -> Response {
    let (settings, host) = (app.settings(), text(&headers, header::HOST));
    let scheme = if settings.security == WebSecurity::Plain { "http" } else { "https" };
    let proxied = settings.origins.iter().find(|origin| origin.ends_with(&format!("://{host}")));
    let origin = proxied.cloned().unwrap_or_else(|| format!("{scheme}://{host}"));
    (XML, include_str!("plantward.wsdl").replace("{origin}", &escape(&origin))).into_response()
}

async fn call(
    State(app): Shared,
    Extension(Peer(peer)): Extension<Peer>,
    Extension(body): Extension<Bytes>,
    headers: HeaderMap,
) -> Response {
    let answer = async {
        let call = decode(&body).and_then(|xml| Call::read(&xml)).map_err(Problem::bad_request)?;
        let caller = identify(&app, peer, &headers, &call).await?;
        operations::answer(&app, &caller, &call).await
    };
    match answer.await {
        Ok(body) => (XML, envelope(&body)).into_response(),
        Err(problem) => fault(&problem),
    }
}

fn text(headers: &HeaderMap, name: header::HeaderName) -> &str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

/// A browser's cookie does not count, so no page can call this in its user's name.
async fn identify(
    app: &Arc<App>,
    peer: std::net::IpAddr,
    headers: &HeaderMap,
    call: &Call,
) -> Result<Caller, Problem> {
    let basic = |encoded: &str| {
        let pair = String::from_utf8(STANDARD.decode(encoded.trim()).ok()?).ok()?;
        pair.split_once(':').map(|(name, password)| (name.to_owned(), password.to_owned()))
    };
    let login = call.user.clone().zip(call.password.clone()).or_else(|| {
        match text(headers, header::AUTHORIZATION).split_once(' ')? {
            (scheme, token) if scheme.eq_ignore_ascii_case("bearer") => {
                Some((String::new(), token.trim().into()))
            }
            (scheme, pair) if scheme.eq_ignore_ascii_case("basic") => basic(pair),
            _ => None,
        }
    });
    let (name, password) = login.ok_or_else(|| {
        Problem::unauthorized(
            "Log in with HTTP Basic, a bearer token, or a UsernameToken with a password as text.",
        )
    })?;
    let (password, is_named) = (Secret(password), !name.is_empty());
    let credential = Credential::Token(password.clone());
    let as_token = credential.clone();
    match app.blocking(move |app| Caller::identify(app, as_token)).await {
        Err(problem) if problem.is_unauthorized() && is_named => {
            let user = app.queued(&app.hashing, move |app| verify(app, peer, name.trim(), password)).await?;
            let user = user.ok_or_else(|| Problem::unauthorized("The name or the password is wrong."))?;
            if user.method == LoginMethod::Code {
                return Err(Problem::unauthorized(
                    "This account needs a code, which SOAP cannot give. Use a token.",
                ));
            }
            Ok(Caller::new(user.name, user.role, user.within, credential))
        }
        found => found,
    }
}

/// SOAP wants status 500 for every fault, but many clients send their login only after a 401.
fn fault(problem: &Problem) -> Response {
    let side = if problem.is_the_hosts() { "Server" } else { "Client" };
    let detail = escape(problem.detail());
    let body = envelope(&format!(
        "<soap:Fault><faultcode>soap:{side}</faultcode><faultstring>{detail}</faultstring></soap:Fault>"
    ));
    let mut response = (StatusCode::INTERNAL_SERVER_ERROR, XML, body).into_response();
    if problem.is_unauthorized() {
        *response.status_mut() = StatusCode::UNAUTHORIZED;
        let challenge = HeaderValue::from_static("Basic realm=\"Plantward\", charset=\"UTF-8\"");
        response.headers_mut().insert(header::WWW_AUTHENTICATE, challenge);
    }
    response
}
