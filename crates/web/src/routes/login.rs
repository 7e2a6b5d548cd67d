use std::net::IpAddr;

use axum::extract::State;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use model::{AccountError, Secret, User, UserChange};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Shared;
use super::accounts::folder_texts;
use super::codes::WRONG_CODE;
use crate::access::{Caller, Credential, Origin, Peer, csrf_token, set_cookie};
use crate::app::App;
use crate::extract::Body;
use crate::problem::Problem;
use crate::wire::{LoginMethod, Role, Time};

#[derive(Deserialize, ToSchema)]
pub struct LoginRequest {
    name: String,
    password: String,
    /// From an authenticator. An account that lacks it gets a 401 of the type `urn:plantward:code-needed`.
    code: Option<String>,
}

#[derive(Deserialize, ToSchema)]
pub struct PasswordChange {
    current: String,
    new: String,
}

#[derive(Serialize, Deserialize, ToSchema)]
pub struct LoginPass {
    pass: String,
}

#[derive(Serialize, ToSchema)]
pub struct Login {
    user: String,
    /// What the login may do now. With a limit to folders it is at most `operator`.
    role: Role,
    /// What it may do in the folders `within`, or everywhere if there are none.
    role_within: Role,
    within: Vec<String>,
    /// Null for a token.
    #[schema(required)]
    method: Option<LoginMethod>,
    console: bool,
    view_only: bool,
    /// For the `X-CSRF-Token` header. Empty for a token, which needs none.
    csrf: String,
    /// When it runs out if nothing more is done.
    #[schema(required)]
    ends: Option<Time>,
}

impl Login {
    fn of(app: &App, caller: &Caller) -> Json<Self> {
        Json(Self {
            user: caller.name.to_string(),
            role: Role(caller.role()),
            role_within: Role(caller.role_within),
            within: folder_texts(&caller.within),
            method: caller.login.as_ref().map(|login| LoginMethod(login.user.method)),
            console: caller.login.as_ref().is_some_and(|login| login.user.console),
            view_only: caller.is_view_only(),
            csrf: if let Credential::Cookie(cookie) = &caller.credential {
                csrf_token(cookie)
            } else {
                String::new()
            },
            ends: caller.ends(app.settings().logins).map(Time),
        })
    }
}

/// Logs a browser in, and sets its cookie.
#[utoipa::path(
    post, path = "/api/v1/login", security(()), request_body = LoginRequest,
    responses((status = OK, description = "The login", body = Login))
)]
pub async fn log_in(
    State(app): Shared,
    Extension(Peer(peer)): Extension<Peer>,
    headers: HeaderMap,
    Body(request): Body<LoginRequest>,
) -> Result<Response, Problem> {
    let name = request.name.trim().to_owned();
    app.services.gate.check_throttle(Origin::Address(peer), &name)?;
    let attempt = move |app: &App| match verify(app, peer, &name, Secret(request.password))? {
        Some(user) => {
            if user.method == model::LoginMethod::Code {
                let code = request.code.filter(|code| !code.trim().is_empty());
                let code =
                    code.ok_or_else(|| Problem::code_needed("Give the code from your authenticator."))?;
                if !app.services.gate.verify_code(Origin::Address(peer), &user.name, &code)? {
                    return Err(Problem::unauthorized(WRONG_CODE));
                }
            }
            open(app, &user, peer, &headers)
        }
        None if app.services.accounts.users()?.is_empty() => Err(Problem::unauthorized(
            "There is no account yet. Make one on the host with: plantward user add NAME --role admin --password-stdin",
        )),
        None => Err(Problem::unauthorized("The name or the password is wrong.")),
    };
    app.queued(&app.hashing, attempt).await
}

/// The caller's own login or token.
#[utoipa::path(get, path = "/api/v1/login", responses((status = OK, description = "The login", body = Login)))]
pub async fn current_login(State(app): Shared, caller: Caller) -> Json<Login> {
    Login::of(&app, &caller)
}

/// Starts the idle time again, as every request that changes something does.
#[utoipa::path(post, path = "/api/v1/login/activity", responses((status = OK, description = "The login", body = Login)))]
pub async fn note_activity(State(app): Shared, caller: Caller) -> Json<Login> {
    Login::of(&app, &caller)
}

/// Ends the login.
#[utoipa::path(delete, path = "/api/v1/login", responses((status = NO_CONTENT, description = "It has ended")))]
pub async fn log_out(State(app): Shared, caller: Caller, headers: HeaderMap) -> Result<Response, Problem> {
    let login = caller.login.ok_or_else(not_for_tokens)?;
    app.blocking(move |app| Ok(app.services.accounts.close_login(&login)?)).await?;
    app.access_changed.send_replace(());
    Ok((StatusCode::NO_CONTENT, set_cookie(&app, &headers, None, false)).into_response())
}

/// Changes the caller's own password. All its logins end, and this browser gets a new one.
#[utoipa::path(
    put, path = "/api/v1/login/password", request_body = PasswordChange,
    responses((status = OK, description = "The new login", body = Login))
)]
pub async fn change_password(
    State(app): Shared,
    Extension(Peer(peer)): Extension<Peer>,
    caller: Caller,
    headers: HeaderMap,
    Body(request): Body<PasswordChange>,
) -> Result<Response, Problem> {
    let name = local_user(caller)?.name;
    let change = move |app: &App| {
        verify(app, peer, name.as_str(), Secret(request.current))?
            .ok_or_else(|| Problem::forbidden("The current password is wrong."))?;
        let change = UserChange { password: Some(Secret(request.new)), ..UserChange::default() };
        open(app, &app.services.accounts.change_user(&name, &change, Some(&name))?, peer, &headers)
    };
    app.queued(&app.hashing, change).await
}

/// Gives a secret by which a page takes its login to the other host of a pair, once.
#[utoipa::path(post, path = "/api/v1/login/pass", responses((status = OK, description = "The pass", body = LoginPass)))]
pub async fn issue_pass(State(app): Shared, caller: Caller) -> Result<Json<LoginPass>, Problem> {
    let login = caller.login.ok_or_else(not_for_tokens)?;
    app.services.pair.as_ref().ok_or_else(|| Problem::not_found("A single host has no passes."))?;
    app.blocking(move |app| Ok(Json(LoginPass { pass: app.services.accounts.issue_pass(&login)?.0 }))).await
}

/// Uses a pass up, and sets this host's cookie for its login.
#[utoipa::path(
    put, path = "/api/v1/login/pass", security(()), request_body = LoginPass,
    responses((status = OK, description = "The login", body = Login))
)]
pub async fn redeem_pass(
    State(app): Shared,
    Extension(Peer(peer)): Extension<Peer>,
    headers: HeaderMap,
    Body(LoginPass { pass }): Body<LoginPass>,
) -> Result<Response, Problem> {
    let redeem = move |app: &App| {
        let secret = app.services.accounts.redeem_pass(&Secret(pass), &peer.to_string())?;
        let secret =
            secret.ok_or_else(|| Problem::unauthorized("The pass is used up, or its login has ended."))?;
        let caller = Caller::identify(app, Credential::Cookie(secret.clone()))?;
        let is_console = caller.login.as_ref().is_some_and(|login| login.user.console);
        Ok((set_cookie(app, &headers, Some(&secret), is_console), Login::of(app, &caller)).into_response())
    };
    app.queued(&app.listing, redeem).await
}

/// The caller's account, if it has a password here.
pub fn local_user(caller: Caller) -> Result<User, Problem> {
    let login = caller.login.ok_or_else(not_for_tokens)?;
    match login.user.method {
        model::LoginMethod::SignOn => Err(AccountError::OfProvider(login.user.name).into()),
        // Or its password alone would bring a full login back, without a code.
        model::LoginMethod::Code if login.lapsed => Err(Problem::forbidden("Log in again first.")),
        _ => Ok(login.user),
    }
}

fn not_for_tokens() -> Problem {
    Problem::bad_request("This is for a browser's login, not for a token.")
}

pub fn verify(app: &App, peer: IpAddr, name: &str, password: Secret) -> Result<Option<User>, Problem> {
    app.services.gate.verify(Origin::Address(peer), name, &password)
}

pub fn open(app: &App, user: &User, peer: IpAddr, headers: &HeaderMap) -> Result<Response, Problem> {
    let secret = app.services.accounts.open_login(&user.name, &peer.to_string())?;
    let cookie = set_cookie(app, headers, Some(&secret), user.console);
    Ok((cookie, Login::of(app, &Caller::identify(app, Credential::Cookie(secret))?)).into_response())
}
