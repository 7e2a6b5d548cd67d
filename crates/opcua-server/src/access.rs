//! Who a client is, and what it may do now.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use async_trait::async_trait;
use model::{
    Accounts, Command, Folders, LoginMethod, Name, OpcUaServer, Revision, Role, Secret, StorageError,
};
use opcua::ServerEndpoint;
use opcua::authenticator::{AuthManager, Password, UserToken, user_pass_security_policy_id};
use opcua_types::{Error, MessageSecurityMode, StatusCode, UserTokenPolicy, UserTokenType};
use parking_lot::Mutex;
use tokio::sync::Semaphore;
use tokio::task::spawn_blocking;
use transport::pki::Pki;
use web::{Gate, Origin, check_rights};

use crate::Services;

/// The user whom the journal names for a client without a login.
const ANONYMOUS: &str = "opcua-anonymous";
const FOLLOW_INTERVAL: Duration = Duration::from_secs(1);
/// A PLC that may not write goes on trying in every cycle.
const DENIAL_INTERVAL: Duration = Duration::from_mins(1);
/// Of different users and targets that are journalled within that time.
const MAX_DENIALS: usize = 100;

#[derive(Debug, Clone, PartialEq)]
pub struct Caller {
    pub name: Name,
    pub role: Role,
    pub within: Folders,
}

type Callers = HashMap<String, Caller>;

pub struct Access {
    gate: Arc<Gate>,
    pki: Arc<Pki>,
    anonymous: Option<Caller>,
    trusted_only: bool,
    /// By `UserToken`. Empty until somebody logs in.
    callers: Mutex<Callers>,
    /// One reading of the accounts at a time, so that an older one never replaces a newer one.
    turn: Semaphore,
    /// Set when an account or a token has gone.
    pub has_shrunk: AtomicBool,
    denials: Mutex<HashMap<(Name, String), Instant>>,
}

impl Access {
    pub fn new(settings: &OpcUaServer, services: &Services) -> Self {
        Self {
            gate: services.gate.clone(),
            pki: services.pki.clone(),
            anonymous: ANONYMOUS.parse().ok().zip(settings.anonymous).map(|(name, role)| Caller {
                name,
                role,
                within: Folders::default(),
            }),
            trusted_only: settings.trusted_only,
            callers: Mutex::default(),
            turn: Semaphore::new(1),
            has_shrunk: AtomicBool::new(false),
            denials: Mutex::default(),
        }
    }

    /// An error once the account or the token has been removed.
    pub fn caller(&self, token: &UserToken) -> Result<Caller, StatusCode> {
        let caller = if token.is_anonymous() {
            self.anonymous.clone()
        } else {
            self.callers.lock().get(&token.0).cloned()
        };
        caller.ok_or(StatusCode::BadUserAccessDenied)
    }

    fn know(&self, callers: Callers) {
        let mut known = self.callers.lock();
        self.has_shrunk.fetch_or(known.keys().any(|key| !callers.contains_key(key)), Ordering::Relaxed);
        *known = callers;
    }

    pub fn permit(&self, caller: &Caller, command: &Command, revision: &Revision) -> Result<(), StatusCode> {
        let Err(reason) = check_rights(command, &caller.within, revision) else { return Ok(()) };
        let mut denials = self.denials.lock();
        denials.retain(|_, noted| noted.elapsed() < DENIAL_INTERVAL);
        if denials.len() < MAX_DENIALS {
            denials.entry((command.user.clone(), command.target.clone())).or_insert_with(|| {
                self.gate.note_denial(command, &reason);
                Instant::now()
            });
        }
        Err(StatusCode::BadUserAccessDenied)
    }

    /// Ends when a client's certificate has lost its trust, since the library cannot end one session alone.
    pub async fn follow_accounts(&self) {
        let revocations = self.pki.revoked_clients();
        while !self.trusted_only || self.pki.revoked_clients() == revocations {
            let (turn, gate, pki) = (self.turn.acquire().await, self.gate.clone(), self.pki.clone());
            let is_in_use = !self.callers.lock().is_empty();
            let look = move || {
                pki.tidy();
                is_in_use.then(|| callers(&*gate.accounts))
            };
            if let Ok(Some(Ok(callers))) = spawn_blocking(look).await {
                self.know(callers);
            }
            drop(turn);
            tokio::time::sleep(FOLLOW_INTERVAL).await;
        }
        tracing::info!("An OPC UA client is no longer trusted, so all clients must connect again.");
    }
}

fn callers(accounts: &dyn Accounts) -> Result<Callers, StorageError> {
    // No client can give a code.
    let users = accounts.users()?.into_iter().filter(|user| user.method == LoginMethod::Password);
    let users = users.map(|user| (user_key(&user), user.name, user.role, user.within));
    let tokens =
        accounts.tokens()?.into_iter().map(|token| (token_key(&token), token.name, token.role, token.within));
    Ok(users.chain(tokens).map(|(key, name, role, within)| (key, Caller { name, role, within })).collect())
}

/// With its time, so that a new one never passes for a removed one.
fn user_key(user: &model::User) -> String {
    format!("user {} {}", user.name, user.created.0)
}

fn token_key(token: &model::Token) -> String {
    format!("token {} {}", token.id, token.created.0)
}

/// The password is an account's, or an API token.
fn identify(gate: &Gate, name: &str, password: &Secret) -> Option<(String, Callers)> {
    let key = match gate.accounts.find_token(password).ok()? {
        Some(token) => token_key(&token),
        None => user_key(&gate.verify(Origin::OpcUa, name, password).ok()??),
    };
    Some((key, callers(&*gate.accounts).ok()?)).filter(|(key, callers)| callers.contains_key(key))
}

#[async_trait]
impl AuthManager for Access {
    async fn authenticate_anonymous_token(&self, _: &ServerEndpoint) -> Result<(), Error> {
        let refusal =
            || Error::new(StatusCode::BadIdentityTokenRejected, "Log in with a name and a password.");
        self.anonymous.as_ref().map(drop).ok_or_else(refusal)
    }

    async fn authenticate_username_identity_token(
        &self,
        _: &ServerEndpoint,
        name: &str,
        password: &Password,
    ) -> Result<UserToken, Error> {
        let _turn = self.turn.acquire().await;
        let (gate, name, password) =
            (self.gate.clone(), name.trim().to_owned(), Secret(password.get().into()));
        let found = spawn_blocking(move || identify(&gate, &name, &password)).await.ok().flatten();
        let (key, callers) = found.ok_or_else(|| {
            Error::new(StatusCode::BadUserAccessDenied, "The name or the password is wrong.")
        })?;
        self.know(callers);
        Ok(UserToken(key))
    }

    /// No password is taken without encryption.
    fn user_token_policies(&self, endpoint: &ServerEndpoint) -> Vec<UserTokenPolicy> {
        let policy =
            |policy_id, token_type| UserTokenPolicy { policy_id, token_type, ..UserTokenPolicy::default() };
        let is_encrypted = endpoint.message_security_mode() == MessageSecurityMode::SignAndEncrypt;
        let named =
            is_encrypted.then(|| policy(user_pass_security_policy_id(endpoint), UserTokenType::UserName));
        let anonymous = self.anonymous.as_ref().map(|_| policy("anonymous".into(), UserTokenType::Anonymous));
        named.into_iter().chain(anonymous).collect()
    }
}
