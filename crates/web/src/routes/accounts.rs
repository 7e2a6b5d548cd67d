use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use model::{Folders, Secret};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Shared;
use crate::access::Admin;
use crate::app::App;
use crate::extract::{Body, Path};
use crate::problem::Problem;
use crate::wire::{LoginMethod, Name, Role, Time};

#[derive(Serialize, ToSchema)]
pub struct User {
    name: Name,
    role: Role,
    /// The folders to which the role is limited. Empty for the whole plant.
    within: Vec<String>,
    method: LoginMethod,
    /// A console's login drops to view-only when it runs out.
    console: bool,
    created: Time,
}

impl From<model::User> for User {
    fn from(user: model::User) -> Self {
        Self {
            name: Name(user.name),
            role: Role(user.role),
            within: folder_texts(&user.within),
            method: LoginMethod(user.method),
            console: user.console,
            created: Time(user.created),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct UserList {
    users: Vec<User>,
}

#[derive(Deserialize, ToSchema)]
pub struct UserRequest {
    name: Name,
    role: Role,
    within: Option<Vec<String>>,
    password: String,
    console: Option<bool>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct UserChange {
    role: Option<Role>,
    within: Option<Vec<String>>,
    /// For a user who has lost the authenticator.
    drop_code: Option<bool>,
    /// Ends the user's logins.
    password: Option<String>,
    console: Option<bool>,
}

#[derive(Serialize, ToSchema)]
pub struct Token {
    id: i64,
    name: Name,
    role: Role,
    /// The folders to which the role is limited. Empty for the whole plant.
    within: Vec<String>,
    created: Time,
}

impl From<model::Token> for Token {
    fn from(token: model::Token) -> Self {
        Self {
            id: token.id,
            name: Name(token.name),
            role: Role(token.role),
            within: folder_texts(&token.within),
            created: Time(token.created),
        }
    }
}

#[derive(Serialize, ToSchema)]
pub struct TokenList {
    tokens: Vec<Token>,
}

#[derive(Deserialize, ToSchema)]
pub struct TokenRequest {
    name: Name,
    role: Role,
    within: Option<Vec<String>>,
}

#[derive(Serialize, ToSchema)]
pub struct NewToken {
    #[serde(flatten)]
    token: Token,
    /// Never shown again.
    secret: String,
}

/// Every account.
#[utoipa::path(get, path = "/api/v1/users", responses((status = OK, description = "The accounts", body = UserList)))]
pub async fn list_users(State(app): Shared, _: Admin) -> Result<Json<UserList>, Problem> {
    let users = app.blocking(|app| Ok(app.services.accounts.users()?)).await?;
    Ok(Json(UserList { users: users.into_iter().map(User::from).collect() }))
}

/// Adds an account.
#[utoipa::path(post, path = "/api/v1/users", request_body = UserRequest, responses((status = CREATED, description = "The account", body = User)))]
pub async fn add_user(
    State(app): Shared,
    Admin(by): Admin,
    Body(request): Body<UserRequest>,
) -> Result<(StatusCode, Json<User>), Problem> {
    let add = move |app: &App| {
        let (console, within) =
            (request.console.unwrap_or(false), folders(request.within.unwrap_or_default())?);
        let user = model::User { console, within, ..model::User::new(request.name.0, request.role.0) };
        app.services.accounts.add_user(&user, &Secret(request.password), Some(&by))?;
        Ok((StatusCode::CREATED, Json(user.into())))
    };
    app.queued(&app.hashing, add).await
}

/// Changes an account. It counts at once, also for logins that are open.
#[utoipa::path(
    patch, path = "/api/v1/users/{name}", params(("name" = String, Path)), request_body = UserChange,
    responses((status = OK, description = "The account", body = User))
)]
pub async fn change_user(
    State(app): Shared,
    Admin(by): Admin,
    Path(Name(name)): Path<Name>,
    Body(request): Body<UserChange>,
) -> Result<Json<User>, Problem> {
    let (role, password) = (request.role.map(|role| role.0), request.password.map(Secret));
    let (within, drops_code) = (request.within.map(folders).transpose()?, request.drop_code.unwrap_or(false));
    let change = model::UserChange { role, within, drops_code, password, console: request.console };
    let user = app
        .queued(&app.hashing, move |app| Ok(app.services.accounts.change_user(&name, &change, Some(&by))?))
        .await?;
    app.access_changed.send_replace(());
    Ok(Json(user.into()))
}

/// Removes an account, and ends its logins and live connections.
#[utoipa::path(delete, path = "/api/v1/users/{name}", params(("name" = String, Path)), responses((status = NO_CONTENT, description = "It is removed")))]
pub async fn remove_user(
    State(app): Shared,
    Admin(by): Admin,
    Path(Name(name)): Path<Name>,
) -> Result<StatusCode, Problem> {
    app.blocking(move |app| Ok(app.services.accounts.remove_user(&name, Some(&by))?)).await?;
    app.access_changed.send_replace(());
    Ok(StatusCode::NO_CONTENT)
}

/// Every token, without its secret.
#[utoipa::path(get, path = "/api/v1/tokens", responses((status = OK, description = "The tokens", body = TokenList)))]
pub async fn list_tokens(State(app): Shared, _: Admin) -> Result<Json<TokenList>, Problem> {
    let tokens = app.blocking(|app| Ok(app.services.accounts.tokens()?)).await?;
    Ok(Json(TokenList { tokens: tokens.into_iter().map(Token::from).collect() }))
}

/// Creates a token.
#[utoipa::path(post, path = "/api/v1/tokens", request_body = TokenRequest, responses((status = CREATED, description = "The token", body = NewToken)))]
pub async fn create_token(
    State(app): Shared,
    Admin(by): Admin,
    Body(request): Body<TokenRequest>,
) -> Result<(StatusCode, Json<NewToken>), Problem> {
    let create = move |app: &App| {
        let within = folders(request.within.unwrap_or_default())?;
        Ok(app.services.accounts.create_token(&request.name.0, request.role.0, &within, Some(&by))?)
    };
    let (token, secret) = app.blocking(create).await?;
    Ok((StatusCode::CREATED, Json(NewToken { token: token.into(), secret: secret.0 })))
}

/// Removes a token, and ends its live connections.
#[utoipa::path(delete, path = "/api/v1/tokens/{id}", params(("id" = i64, Path)), responses((status = NO_CONTENT, description = "It is removed")))]
pub async fn remove_token(
    State(app): Shared,
    Admin(by): Admin,
    Path(id): Path<i64>,
) -> Result<StatusCode, Problem> {
    app.blocking(move |app| Ok(app.services.accounts.remove_token(id, Some(&by))?)).await?;
    app.access_changed.send_replace(());
    Ok(StatusCode::NO_CONTENT)
}

fn folders(texts: Vec<String>) -> Result<Folders, Problem> {
    Folders::read(texts).map_err(|cause| Problem::bad_request(format!("`within` does not fit: {cause}.")))
}

pub fn folder_texts(folders: &Folders) -> Vec<String> {
    folders.paths().iter().map(ToString::to_string).collect()
}
