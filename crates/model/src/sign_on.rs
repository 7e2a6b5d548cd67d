//! Single sign-on through an OpenID Connect provider.

use std::path::PathBuf;

use crate::{Folders, Role, SecretSource};

#[derive(Debug, Clone, PartialEq)]
pub struct SignOn {
    /// As the provider spells it in its tokens.
    pub issuer: String,
    pub client: String,
    pub secret: Option<SecretSource>,
    pub ca: Option<PathBuf>,
    /// What the login page calls the provider.
    pub label: String,
    /// Besides `openid`.
    pub scopes: Vec<String>,
    pub name_claim: String,
    pub groups_claim: String,
    pub roles: Vec<GroupRole>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct GroupRole {
    pub group: String,
    pub role: Role,
    pub within: Folders,
}

impl SignOn {
    /// The highest role that one of `groups` has, wherever any of them has it.
    pub fn rights_of(&self, groups: &[String]) -> Option<(Role, Folders)> {
        let held = || self.roles.iter().filter(|given| groups.contains(&given.group));
        let role = held().map(|given| given.role).max()?;
        let places = || held().filter(|given| given.role == role).map(|given| &given.within);
        Some(match places().all(Folders::is_limit) {
            true => (role, Folders::of(places().flat_map(Folders::paths).cloned())),
            false => (role, Folders::default()),
        })
    }
}
