//! Accounts, tokens and logins. Nothing is cached, so a change by another process counts at once.

use std::sync::Arc;

use model::{
    AccountError, Accounts, Event, EventKind, Login, Name, Role, Secret, StorageError, Timestamp, Token,
    User, UserChange,
};
use parking_lot::Mutex;
use rusqlite::{Connection, OptionalExtension, Params, Row};

use super::{Need, StateFile, journal, secrets};
use crate::database::parsed;

const MAX_USERS: i64 = 10_000;
const MAX_TOKENS: i64 = 10_000;
/// Beyond this, a user's oldest login ends.
const MAX_LOGINS_PER_USER: i64 = 256;
/// Of passes, one for each open page, and as many of cookies. The oldest goes.
const MAX_SECRETS_PER_LOGIN: i64 = 64;

pub struct AccountBook {
    reader: Mutex<Connection>,
    state: Arc<StateFile>,
}

/// The inner error is a refusal, found before anything was changed.
type Checked<T> = rusqlite::Result<Result<T, AccountError>>;

impl AccountBook {
    pub fn new(state: Arc<StateFile>) -> Result<Self, StorageError> {
        Ok(Self { reader: Mutex::new(state.database.reader()?), state })
    }

    fn select<T>(
        &self,
        sql: &str,
        params: impl Params,
        read: fn(&Row<'_>) -> rusqlite::Result<T>,
    ) -> Result<Vec<T>, StorageError> {
        let reader = self.reader.lock();
        let rows =
            reader.prepare_cached(sql).and_then(|mut select| select.query_map(params, read)?.collect());
        rows.map_err(|error| self.state.database.explain(&error))
    }

    /// These may use the reserve: nobody can give a stop command who cannot log in.
    fn write<T>(&self, change: impl FnMut(&Connection) -> rusqlite::Result<T>) -> Result<T, StorageError> {
        Ok(self.state.write(Need::Essential, change)?)
    }
}

impl Accounts for AccountBook {
    fn users(&self) -> Result<Vec<User>, StorageError> {
        self.select("SELECT name, role, console, created FROM users ORDER BY name", [], read_user)
    }

    fn add_user(&self, user: &User, password: &Secret, by: Option<&Name>) -> Result<(), AccountError> {
        let hash = secrets::hash_password(password)?;
        self.write(|connection| {
            if let Some(taken) = find_user(connection, &user.name)? {
                return Ok(Err(AccountError::Taken(taken.name)));
            }
            if count(connection, "users")? >= MAX_USERS {
                return Ok(Err(AccountError::TooMany(format!("{MAX_USERS} accounts"))));
            }
            let row = (user.name.as_str(), user.role.word(), user.console, user.created.0, &hash);
            connection.execute("INSERT INTO users VALUES (?, ?, ?, ?, ?)", row)?;
            let text = format!("Added as {}{}.", user.role, if user.console { ", a console" } else { "" });
            note(connection, EventKind::Account, &user.name, &text, by).map(Ok)
        })?
    }

    fn change_user(&self, name: &Name, change: &UserChange, by: Option<&Name>) -> Result<User, AccountError> {
        let hash = change.password.as_ref().map(secrets::hash_password).transpose()?;
        self.write(|connection| {
            let old = match changeable(connection, name, change.role.is_some_and(|role| role != Role::Admin))? {
                Ok(old) => old,
                Err(refusal) => return Ok(Err(refusal)),
            };
            let (role, console) = (change.role.unwrap_or(old.role), change.console.unwrap_or(old.console));
            connection.execute(
                "UPDATE users SET role = ?, console = ?, password_hash = coalesce(?, password_hash) WHERE name = ?",
                (role.word(), console, &hash, name.as_str()),
            )?;
            let tell = |text: &str| note(connection, EventKind::Account, &old.name, text, by);
            if role != old.role {
                tell(&format!("The role was changed from {} to {role}.", old.role))?;
            }
            if console != old.console {
                tell(if console { "It is now a console." } else { "It is no longer a console." })?;
            }
            if hash.is_some() {
                connection.execute("DELETE FROM logins WHERE user = ?", [name.as_str()])?;
                tell("The password was changed.")?;
            }
            Ok(Ok(User { role, console, ..old }))
        })?
    }

    fn remove_user(&self, name: &Name, by: Option<&Name>) -> Result<(), AccountError> {
        self.write(|connection| match changeable(connection, name, true)? {
            Ok(user) => {
                connection.execute("DELETE FROM users WHERE name = ?", [name.as_str()])?;
                note(connection, EventKind::Account, &user.name, "Removed.", by).map(Ok)
            }
            Err(refusal) => Ok(Err(refusal)),
        })?
    }

    fn verify(&self, name: &str, password: &Secret) -> Result<Option<User>, StorageError> {
        let sql = "SELECT name, role, console, created, password_hash FROM users WHERE name = ?";
        let found = self.select(sql, [name], |row| Ok((read_user(row)?, row.get::<_, String>(4)?)))?.pop();
        let is_right = secrets::verify_password(password, found.as_ref().map(|(_, hash)| hash.as_str()));
        Ok(found.filter(|_| is_right).map(|(user, _)| user))
    }

    fn tokens(&self) -> Result<Vec<Token>, StorageError> {
        self.select("SELECT id, name, role, created FROM tokens ORDER BY id", [], read_token)
    }

    fn create_token(
        &self,
        name: &Name,
        role: Role,
        by: Option<&Name>,
    ) -> Result<(Token, Secret), AccountError> {
        let (secret, created) = (secrets::generate("pwt_")?, Timestamp::now());
        self.write(|connection| {
            if count(connection, "tokens")? >= MAX_TOKENS {
                return Ok(Err(AccountError::TooMany(format!("{MAX_TOKENS} tokens"))));
            }
            let row = (name.as_str(), role.word(), created.0, secrets::digest(&secret));
            connection.execute("INSERT INTO tokens VALUES (NULL, ?, ?, ?, ?)", row)?;
            let id = connection.last_insert_rowid();
            note(connection, EventKind::Token, name, &format!("Token {id} was created as {role}."), by)?;
            Ok(Ok((Token { id, name: name.clone(), role, created }, secret.clone())))
        })?
    }

    fn remove_token(&self, id: i64, by: Option<&Name>) -> Result<(), AccountError> {
        self.write(|connection| {
            let removed =
                connection
                    .query_row("DELETE FROM tokens WHERE id = ? RETURNING name", [id], |row| parsed(row, 0));
            match removed.optional()? {
                Some(name) => {
                    note(connection, EventKind::Token, &name, &format!("Token {id} was removed."), by).map(Ok)
                }
                None => Ok(Err(AccountError::NoSuchToken(id))),
            }
        })?
    }

    fn find_token(&self, secret: &Secret) -> Result<Option<Token>, StorageError> {
        let sql = "SELECT id, name, role, created FROM tokens WHERE digest = ?";
        Ok(self.select(sql, [secrets::digest(secret)], read_token)?.pop())
    }

    fn open_login(&self, user: &Name, from: &str) -> Result<Secret, StorageError> {
        let secret = secrets::generate("")?;
        self.write(|connection| {
            // Selected from `users`, so that an account removed a moment ago gets no login.
            connection.execute(
                "INSERT INTO logins SELECT NULL, name, ?2, ?2, 0, ?3 FROM users WHERE name = ?1",
                (user.as_str(), Timestamp::now().0, secrets::digest(&secret)),
            )?;
            connection.execute(
                "DELETE FROM logins WHERE id IN
                 (SELECT id FROM logins WHERE user = ? ORDER BY last_active DESC, id DESC LIMIT -1 OFFSET ?)",
                (user.as_str(), MAX_LOGINS_PER_USER),
            )?;
            note(connection, EventKind::Login, user, &format!("Logged in from {from}."), Some(user))
        })?;
        Ok(secret)
    }

    fn find_login(&self, secret: &Secret) -> Result<Option<Login>, StorageError> {
        let digest = [secrets::digest(secret)];
        let further = "WHERE id = (SELECT login FROM login_secrets WHERE digest = ? AND NOT is_pass)";
        match self.select(&format!("{LOGINS} WHERE digest = ?"), digest, read_login)?.pop() {
            None => Ok(self.select(&format!("{LOGINS} {further}"), digest, read_login)?.pop()),
            found => Ok(found),
        }
    }

    fn issue_pass(&self, login: &Login) -> Result<Secret, StorageError> {
        let pass = secrets::generate("")?;
        self.write(|connection| add_secret(connection, login.id, &pass, true)).map(|()| pass)
    }

    fn redeem_pass(&self, pass: &Secret, from: &str) -> Result<Option<Secret>, StorageError> {
        let (cookie, digest) = (secrets::generate("")?, [secrets::digest(pass)]);
        let of_pass =
            format!("{LOGINS} WHERE id = (SELECT login FROM login_secrets WHERE digest = ? AND is_pass)");
        // Anyone may ask, and a wrong pass must not cost a write.
        let Some(Login { id, user, .. }) = self.select(&of_pass, digest, read_login)?.pop() else {
            return Ok(None);
        };
        self.write(|connection| {
            if connection.execute("DELETE FROM login_secrets WHERE digest = ?", digest)? == 0 {
                return Ok(None);
            }
            add_secret(connection, id, &cookie, false)?;
            let text = format!("The login from {from} moved to this host.");
            note(connection, EventKind::Login, &user.name, &text, Some(&user.name))
                .map(|()| Some(cookie.clone()))
        })
    }

    fn logins(&self) -> Result<Vec<Login>, StorageError> {
        self.select(&format!("{LOGINS} ORDER BY id"), [], read_login)
    }

    fn touch_login(&self, login: &Login) -> Result<(), StorageError> {
        let sql = "UPDATE logins SET last_active = ? WHERE id = ?";
        self.write(|connection| connection.execute(sql, [Timestamp::now().0, login.id]).map(drop))
    }

    fn lapse_login(&self, login: &Login) -> Result<(), StorageError> {
        let (sql, text) = match login.user.console {
            true => (
                "UPDATE logins SET lapsed = 1 WHERE id = ? AND NOT lapsed",
                "The login ran out, and is now view-only.",
            ),
            false => ("DELETE FROM logins WHERE id = ?", "The login ran out."),
        };
        self.write(|connection| end_login(connection, sql, login, text))
    }

    fn close_login(&self, login: &Login) -> Result<(), StorageError> {
        self.write(|connection| {
            end_login(connection, "DELETE FROM logins WHERE id = ?", login, "Logged out.")
        })
    }
}

const LOGINS: &str = "SELECT name, role, console, created, id, started, last_active, lapsed FROM logins JOIN users ON name = user";

fn read_login(row: &Row<'_>) -> rusqlite::Result<Login> {
    Ok(Login {
        user: read_user(row)?,
        id: row.get(4)?,
        started: Timestamp(row.get(5)?),
        last_active: Timestamp(row.get(6)?),
        lapsed: row.get(7)?,
    })
}

fn add_secret(connection: &Connection, login: i64, secret: &Secret, is_pass: bool) -> rusqlite::Result<()> {
    let add = "INSERT INTO login_secrets SELECT ?, id, ? FROM logins WHERE id = ?";
    connection.execute(add, (secrets::digest(secret), is_pass, login))?;
    let trim = "DELETE FROM login_secrets WHERE rowid IN
        (SELECT rowid FROM login_secrets WHERE login = ? AND is_pass = ? ORDER BY rowid DESC LIMIT -1 OFFSET ?)";
    connection.execute(trim, (login, is_pass, MAX_SECRETS_PER_LOGIN)).map(drop)
}

/// The number in what the journal says of a token.
pub fn token_in(text: &str) -> Option<i64> {
    text.strip_prefix("Token ")?.split(' ').next()?.parse().ok()
}

fn end_login(connection: &Connection, sql: &str, login: &Login, text: &str) -> rusqlite::Result<()> {
    let name = &login.user.name;
    match connection.execute(sql, [login.id])? {
        0 => Ok(()),
        _ => note(connection, EventKind::Logout, name, text, Some(name)),
    }
}

/// The account, unless it does not exist or the change would leave no admin.
fn changeable(connection: &Connection, name: &Name, ends_admin: bool) -> Checked<User> {
    Ok(match find_user(connection, name)? {
        None => Err(AccountError::NoSuchUser(name.clone())),
        Some(user)
            if ends_admin
                && user.role == Role::Admin
                && count(connection, "users WHERE role = 'admin'")? == 1 =>
        {
            Err(AccountError::LastAdmin(user.name))
        }
        Some(user) => Ok(user),
    })
}

fn find_user(connection: &Connection, name: &Name) -> rusqlite::Result<Option<User>> {
    let sql = "SELECT name, role, console, created FROM users WHERE name = ?";
    connection.query_row(sql, [name.as_str()], read_user).optional()
}

fn count(connection: &Connection, rows: &'static str) -> rusqlite::Result<i64> {
    connection.query_one(&format!("SELECT count(*) FROM {rows}"), [], |row| row.get(0))
}

fn note(
    connection: &Connection,
    kind: EventKind,
    target: &Name,
    text: &str,
    by: Option<&Name>,
) -> rusqlite::Result<()> {
    journal::insert(connection, &Event::new(Timestamp::now(), kind, target, text).by(by))
}

fn read_user(row: &Row<'_>) -> rusqlite::Result<User> {
    Ok(User {
        name: parsed(row, 0)?,
        role: parsed(row, 1)?,
        console: row.get(2)?,
        created: Timestamp(row.get(3)?),
    })
}

fn read_token(row: &Row<'_>) -> rusqlite::Result<Token> {
    Ok(Token {
        id: row.get(0)?,
        name: parsed(row, 1)?,
        role: parsed(row, 2)?,
        created: Timestamp(row.get(3)?),
    })
}
