//! Who may do what, and the seam through which the web server reaches the accounts.

use crate::words::words;
use crate::{Folders, LoginLimits, Name, Timestamp};

words! {
    /// Each includes the ones before it.
    Role {
        Viewer = "viewer",
        Operator = "operator",
        Engineer = "engineer",
        Admin = "admin",
    }
}

words! {
    /// How an account's user logs in.
    LoginMethod {
        Password = "password",
        /// The password, and a code from an authenticator.
        Code = "code",
        SignOn = "sign-on",
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct User {
    pub name: Name,
    pub role: Role,
    pub within: Folders,
    pub method: LoginMethod,
    /// A console's login drops to view-only when it runs out, so that its display never goes blank.
    pub console: bool,
    pub created: Timestamp,
}

impl User {
    pub fn new(name: Name, role: Role) -> Self {
        let (within, method) = (Folders::default(), LoginMethod::Password);
        Self { name, role, within, method, console: false, created: Timestamp::now() }
    }
}

/// Somebody for whom the sign-on provider has vouched.
#[derive(Debug, Clone)]
pub struct Visitor {
    /// The issuer, and its lasting id for the person.
    pub subject: String,
    /// For a new account.
    pub name: Name,
    /// `None` if none of their groups has a role.
    pub rights: Option<(Role, Folders)>,
}

#[derive(Debug, Clone, Default)]
pub struct UserChange {
    pub role: Option<Role>,
    pub within: Option<Folders>,
    pub drops_code: bool,
    pub console: Option<bool>,
    /// Ends all of the user's logins.
    pub password: Option<Secret>,
}

/// Several tokens may share a name, so that one can be replaced without a pause.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Token {
    pub id: i64,
    pub name: Name,
    pub role: Role,
    pub within: Folders,
    pub created: Timestamp,
}

/// A browser's login.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Login {
    pub id: i64,
    pub user: User,
    pub started: Timestamp,
    pub last_active: Timestamp,
    /// It has run out, and no step of the clock brings it back.
    pub lapsed: bool,
}

impl Login {
    pub fn end(&self, limits: LoginLimits) -> Timestamp {
        (self.last_active + limits.idle).min(self.started + limits.absolute)
    }
}

/// A password, token or cookie. It does not print.
#[derive(Clone)]
pub struct Secret(pub String);

impl std::fmt::Debug for Secret {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Secret")
    }
}

/// The store could not do as asked. The text is a full sentence with the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct StorageError(pub String);

pub const MIN_PASSWORD_CHARS: usize = 8;
pub const MAX_PASSWORD_BYTES: usize = 1024;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum AccountError {
    #[error("There is already an account named \"{0}\".")]
    Taken(Name),
    #[error("There is no account named \"{0}\".")]
    NoSuchUser(Name),
    #[error("There is no token with the id {0}.")]
    NoSuchToken(i64),
    #[error("\"{0}\" is the only admin with a password. Make another admin first.")]
    LastAdmin(Name),
    #[error("An admin cannot be limited to folders, since an admin can lift any limit.")]
    LimitedAdmin,
    #[error("\"{0}\" comes from the sign-on provider, which decides its rights and checks its password.")]
    OfProvider(Name),
    #[error(
        "A password needs at least {MIN_PASSWORD_CHARS} characters, and at most {MAX_PASSWORD_BYTES} bytes."
    )]
    PasswordLength,
    #[error("The limit of {0} is reached. Remove some first.")]
    TooMany(String),
    #[error(transparent)]
    Storage(#[from] StorageError),
}

/// Accounts, tokens and logins. Every call may block, and sees other processes' changes at once.
/// Hashes stay behind this trait. Changes are journalled under `by`, which is `None` on the command line.
pub trait Accounts: Send + Sync {
    fn users(&self) -> Result<Vec<User>, StorageError>;
    fn add_user(&self, user: &User, password: &Secret, by: Option<&Name>) -> Result<(), AccountError>;
    fn change_user(&self, name: &Name, change: &UserChange, by: Option<&Name>) -> Result<User, AccountError>;
    fn remove_user(&self, name: &Name, by: Option<&Name>) -> Result<(), AccountError>;
    /// Takes as long for a name that does not exist as for a wrong password.
    fn verify(&self, name: &str, password: &Secret) -> Result<Option<User>, StorageError>;
    /// Makes or updates the visitor's account. Without rights, it removes that and gives `None`.
    fn admit(&self, visitor: &Visitor) -> Result<Option<User>, AccountError>;

    /// A key for an authenticator, in base 32.
    fn new_code_key(&self) -> Result<Secret, StorageError>;
    /// If `code` is right for `key`, the account needs such codes from now on, and its logins end.
    fn demand_codes(&self, user: &Name, key: &Secret, code: &str) -> Result<bool, StorageError>;
    /// A code is right only once.
    fn spend_code(&self, user: &Name, code: &str) -> Result<bool, StorageError>;

    fn tokens(&self) -> Result<Vec<Token>, StorageError>;
    fn create_token(
        &self,
        name: &Name,
        role: Role,
        within: &Folders,
        by: Option<&Name>,
    ) -> Result<(Token, Secret), AccountError>;
    fn remove_token(&self, id: i64, by: Option<&Name>) -> Result<(), AccountError>;
    fn find_token(&self, secret: &Secret) -> Result<Option<Token>, StorageError>;

    /// `from` is the client's address, for the journal.
    fn open_login(&self, user: &Name, from: &str) -> Result<Secret, StorageError>;
    fn find_login(&self, secret: &Secret) -> Result<Option<Login>, StorageError>;
    /// A secret by which a page takes its login to the other host of a pair, once.
    fn issue_pass(&self, login: &Login) -> Result<Secret, StorageError>;
    /// Gives another cookie for the pass's login.
    fn redeem_pass(&self, pass: &Secret, from: &str) -> Result<Option<Secret>, StorageError>;
    /// With those that have run out unnoticed.
    fn logins(&self) -> Result<Vec<Login>, StorageError>;
    fn touch_login(&self, login: &Login) -> Result<(), StorageError>;
    fn lapse_login(&self, login: &Login) -> Result<(), StorageError>;
    fn close_login(&self, login: &Login) -> Result<(), StorageError>;
}
