//! Turning an account's second factor on and off.

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use axum::{Extension, Json};
use model::{LoginMethod, Secret, UserChange};
use serde::{Deserialize, Serialize};
use url::form_urlencoded::byte_serialize;
use utoipa::ToSchema;

use super::Shared;
use super::login::{Login, local_user, open, verify};
use crate::access::{Caller, Origin, Peer};
use crate::app::App;
use crate::extract::Body;
use crate::problem::Problem;

#[derive(Serialize, ToSchema)]
pub struct CodeKey {
    /// In base 32.
    key: String,
    /// The same for a QR code.
    uri: String,
}

#[derive(Deserialize, ToSchema)]
pub struct CodeChange {
    /// With a new key, codes are turned on. Without, they are turned off.
    key: Option<String>,
    /// The present code for that key, or for the one in use.
    code: String,
    password: String,
}

/// Makes a key for an authenticator. It changes nothing.
#[utoipa::path(post, path = "/api/v1/login/code", responses((status = OK, description = "The key", body = CodeKey)))]
pub async fn new_code_key(State(app): Shared, caller: Caller) -> Result<Json<CodeKey>, Problem> {
    let (user, key) = (local_user(caller)?.name, app.services.accounts.new_code_key()?.0);
    // Authenticators take a plus as it stands, and a colon for the end of the issuer.
    let encoded = |text: &str| {
        byte_serialize(text.replace(':', " ").as_bytes()).collect::<String>().replace('+', "%20")
    };
    let issuer = encoded(&format!("Plantward {}", app.revision().node.name));
    let uri = format!("otpauth://totp/{issuer}:{}?secret={key}&issuer={issuer}", encoded(user.as_str()));
    Ok(Json(CodeKey { key, uri }))
}

/// Turns the caller's codes on, which ends its other logins, or off.
#[utoipa::path(
    put, path = "/api/v1/login/code", request_body = CodeChange,
    responses((status = OK, description = "The new login", body = Login))
)]
pub async fn change_code(
    State(app): Shared,
    Extension(Peer(peer)): Extension<Peer>,
    caller: Caller,
    headers: HeaderMap,
    Body(CodeChange { key, code, password }): Body<CodeChange>,
) -> Result<Response, Problem> {
    let name = local_user(caller)?.name;
    let change = move |app: &App| {
        let user = verify(app, peer, name.as_str(), Secret(password))?;
        let (user, accounts) =
            (user.ok_or_else(|| Problem::forbidden("The password is wrong."))?, &app.services.accounts);
        let is_right = match (key, user.method == LoginMethod::Code) {
            (Some(key), false) => accounts.demand_codes(&name, &Secret(key), &code)?,
            (None, true) => app.services.gate.verify_code(Origin::Address(peer), &name, &code)?,
            (Some(_), true) => return Err(Problem::conflict("Codes are on already. Turn them off first.")),
            (None, false) => return Err(Problem::conflict("Codes are off already.")),
        };
        if !is_right {
            return Err(Problem::forbidden(WRONG_CODE));
        }
        if user.method == LoginMethod::Code {
            accounts.change_user(
                &name,
                &UserChange { drops_code: true, ..UserChange::default() },
                Some(&name),
            )?;
        }
        app.access_changed.send_replace(());
        open(app, &user, peer, &headers)
    };
    app.queued(&app.hashing, change).await
}

pub const WRONG_CODE: &str =
    "The code is wrong or used. Try the next one, and check that both clocks are right.";
