//! From a token or a cookie to a name and a role.

use axum::extract::FromRequestParts;
use axum::http::request::Parts;
use model::{Accounts, Command, Folders, Login, LoginLimits, Name, Revision, Role, Secret, Timestamp};

use super::rights::{check_rights, outside, too_low};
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
    /// What it may now do `within` its folders. For a view-only console that is less than the account's role.
    pub role_within: Role,
    pub within: Folders,
    pub credential: Credential,
    pub login: Option<Login>,
}

impl Caller {
    pub fn new(name: Name, role_within: Role, within: Folders, credential: Credential) -> Self {
        Self { name, role_within, within, credential, login: None }
    }

    /// What it may do to things that lie in no folder, such as the plant file.
    pub fn role(&self) -> Role {
        if self.within.is_limit() { self.role_within.min(Role::Operator) } else { self.role_within }
    }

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
                Ok(Self::new(token.name, token.role, token.within, credential))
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
                let caller = Self::new(login.user.name.clone(), role, login.user.within.clone(), credential);
                Ok(Self { login: Some(login), ..caller })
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
        self.require_somewhere(least)?;
        if self.role() >= least { Ok(()) } else { Err(self.outside(None)) }
    }

    pub fn require_at(&self, least: Role, path: &str) -> Result<(), Problem> {
        self.require_somewhere(least)?;
        if self.within.cover(path) { Ok(()) } else { Err(self.outside(Some(path))) }
    }

    pub fn require_somewhere(&self, least: Role) -> Result<(), Problem> {
        match self.role_within >= least {
            true => Ok(()),
            false => Err(self.refusal(too_low(&self.name, self.role_within, least))),
        }
    }

    /// `command` is this caller's own.
    pub fn permit(&self, command: &Command, revision: &Revision) -> Result<(), Problem> {
        check_rights(command, &self.within, revision).map_err(|reason| self.refusal(reason))
    }

    fn outside(&self, path: Option<&str>) -> Problem {
        self.refusal(outside(&self.name, self.role_within, &self.within, path))
    }

    fn refusal(&self, reason: String) -> Problem {
        match self.is_view_only() {
            true => Problem::forbidden("This console is view-only. Log in again to do more."),
            false => Problem::forbidden(reason),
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
at_least!(Operator);
