//! The checks that stand before every route.

use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::{HeaderMap, HeaderValue, header};
use axum::middleware::Next;
use axum::response::Response;
use model::{Secret, Timestamp, WebSecurity};
use subtle::ConstantTimeEq;

use super::cookie::{csrf_token, read_cookie};
use super::{Caller, Credential};
use crate::app::App;
use crate::problem::Problem;

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; \
    connect-src 'self'; manifest-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'";

pub async fn add_security_headers(mut response: Response) -> Response {
    for (name, value) in [
        ("content-security-policy", POLICY),
        ("x-content-type-options", "nosniff"),
        ("x-frame-options", "DENY"),
        ("referrer-policy", "same-origin"),
        ("cross-origin-resource-policy", "same-origin"),
        ("cache-control", "no-store"),
    ] {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}

/// Refuses changes and WebSockets that another site's page asks for. Programs send no `Origin`.
pub async fn check_origin(
    State(app): State<Arc<App>>,
    request: Request,
    next: Next,
) -> Result<Response, Problem> {
    let headers = request.headers();
    let is_guarded = !request.method().is_safe() || headers.contains_key(header::UPGRADE);
    if let Some(origin) = text(headers, header::ORIGIN.as_str()).filter(|_| is_guarded) {
        let settings = app.settings();
        let scheme = if settings.security == WebSecurity::Plain { "http" } else { "https" };
        let own = format!("{scheme}://{}", text(headers, header::HOST.as_str()).unwrap_or_default());
        if !settings.origins.iter().chain([&own]).any(|allowed| allowed.eq_ignore_ascii_case(origin)) {
            return Err(Problem::forbidden(format!(
                "Pages from {origin:.200} may not use this host. If that is its proxy, add it to the node's origins."
            )));
        }
    }
    Ok(next.run(request).await)
}

/// Closed unless named here, so that a new route cannot be left open by mistake.
fn needs_caller(app: &App, request: &Request) -> bool {
    match request.uri().path() {
        "/api/v1/login" => request.method() != "POST",
        "/api/v1/login/pass" => request.method() != "PUT",
        "/api/v1/login/sign-on" => app.settings().sign_on.is_none(),
        path => path == "/metrics" || path == "/api/v1" || path.starts_with("/api/v1/"),
    }
}

pub async fn require_caller(
    State(app): State<Arc<App>>,
    mut request: Request,
    next: Next,
) -> Result<Response, Problem> {
    if !needs_caller(&app, &request) {
        return Ok(next.run(request).await);
    }
    let credential = credential(&app.cookie_name(), request.headers())?;
    let csrf = (!request.method().is_safe())
        .then(|| text(request.headers(), "x-csrf-token").unwrap_or_default().to_owned());
    // A page fetches its pass by itself.
    let is_activity = request.uri().path() != "/api/v1/login/pass";
    let caller = app.blocking(move |app| {
        let mut caller = Caller::identify(app, credential)?;
        if let (Credential::Cookie(cookie), Some(login), Some(csrf)) =
            (&caller.credential, &mut caller.login, csrf)
        {
            if !bool::from(csrf.as_bytes().ct_eq(csrf_token(cookie).as_bytes())) {
                return Err(Problem::forbidden(
                    "The X-CSRF-Token header is missing, or is not this login's. Reload the page.",
                ));
            }
            // A change is activity. Failing to note that must not stop a command.
            let now = Timestamp::now();
            let is_due = now.since(login.last_active) >= app.settings().logins.idle / 100;
            if !login.lapsed && is_due && is_activity && app.services.accounts.touch_login(login).is_ok() {
                login.last_active = now;
            }
        }
        Ok(caller)
    });
    request.extensions_mut().insert(caller.await?);
    Ok(next.run(request).await)
}

pub fn credential(cookie: &str, headers: &HeaderMap) -> Result<Credential, Problem> {
    // Any other scheme is a proxy's business.
    match text(headers, header::AUTHORIZATION.as_str()).and_then(|value| value.split_once(' ')) {
        Some((scheme, token)) if scheme.eq_ignore_ascii_case("bearer") => {
            Ok(Credential::Token(Secret(token.trim().into())))
        }
        _ => read_cookie(cookie, headers).map(Credential::Cookie).ok_or_else(|| {
            Problem::unauthorized("Log in, or send a token as \"Authorization: Bearer TOKEN\".")
        }),
    }
}

/// A header that is not text reads as a text that matches nothing.
fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or("?"))
}
