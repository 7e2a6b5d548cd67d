//! From a token or a cookie to a name and a role.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use model::{Accounts, Login, LoginLimits, Name, Role, Secret, Timestamp};

use crate::app::App;
use crate::problem::Problem;

#[derive(Debug, Clone)]
pub enum Credential {
    Token(Secret),
    Cookie(Secret),
}

#[derive(Debug, Clone)]
pub struct Caller {
    pub name: Name,
    /// What the caller may do now, which for a view-only console is less than its account's role.
    pub role: Role,
    pub credential: Credential,
    pub login: Option<Login>,
}

impl Caller {
    /// May block.
    pub fn identify(app: &App, credential: Credential) -> Result<Self, Problem> {
        Self::identify_by(&*app.services.accounts, app.settings().logins, credential)
    }

    /// May block.
    pub fn identify_by(
        accounts: &dyn Accounts,
        limits: LoginLimits,
        credential: Credential,
    ) -> Result<Self, Problem> {
        match &credential {
            Credential::Token(secret) => {
                let token = accounts.find_token(secret)?;
                let token =
                    token.ok_or_else(|| Problem::unauthorized("The token is wrong, or has been removed."))?;
                Ok(Self { name: token.name, role: token.role, credential, login: None })
            }
            Credential::Cookie(secret) => {
                let ended = || Problem::unauthorized("The login has ended. Log in again.");
                let mut login = accounts.find_login(secret)?.ok_or_else(ended)?;
                if !login.lapsed && Timestamp::now() >= login.end(limits) {
                    login.lapsed = true;
                    // It has run out whether or not that can be stored.
                    let _ = accounts.lapse_login(&login);
                }
                let role = match (login.lapsed, login.user.console) {
                    (false, _) => login.user.role,
                    (true, true) => Role::Viewer,
                    (true, false) => return Err(ended()),
                };
                Ok(Self { name: login.user.name.clone(), role, credential, login: Some(login) })
            }
        }
    }

    /// When the login runs out; `None` for a token and for a view-only console.
    pub fn ends(&self, limits: LoginLimits) -> Option<Timestamp> {
        self.login.as_ref().filter(|login| !login.lapsed).map(|login| login.end(limits))
    }

    pub fn is_view_only(&self) -> bool {
        self.login.as_ref().is_some_and(|login| login.lapsed)
    }

    pub fn require(&self, least: Role) -> Result<(), Problem> {
        match self.role >= least {
            true => Ok(()),
            false if self.is_view_only() => {
                Err(Problem::forbidden("This console is view-only. Log in again to do more."))
            }
            false => Err(Problem::forbidden(format!(
                "This takes the role {least}, and {} is {}.",
                self.name, self.role
            ))),
        }
    }
}

impl<S: Sync> FromRequestParts<S> for Caller {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        parts.extensions.remove().ok_or_else(|| Problem::unauthorized("Log in first."))
    }
}

/// Declares the name of a caller who has at least the role of that name.
macro_rules! at_least {
    ($role:ident) => {
        pub struct $role(pub Name);

        impl<S: Sync> FromRequestParts<S> for $role {
            type Rejection = Problem;

            async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
                let caller = Caller::from_request_parts(parts, state).await?;
                caller.require(Role::$role).map(|()| Self(caller.name))
            }
        }
    };
}

at_least!(Admin);
at_least!(Engineer);
