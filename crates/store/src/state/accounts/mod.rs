//! Accounts, tokens and logins. Nothing is cached, so a change by another process counts at once.

mod users;

use std::sync::Arc;

use model::{
    AccountError, Accounts, Event, EventKind, Folders, Login, Name, Role, Secret, StorageError, TagPath,
    Timestamp, Token, User, UserChange, Visitor,
};
use parking_lot::Mutex;
use rusqlite::{Connection, OptionalExtension, Params, Row};

use super::{Need, StateFile, journal, secrets};
use crate::database::{parsed, unreadable};
use users::{Entry, USER, read_user};

const MAX_TOKENS: i64 = 10_000;
/// Beyond this, a user's oldest login ends.
const MAX_LOGINS_PER_USER: i64 = 256;
/// Of passes, one for each open page, and as many of cookies. The oldest goes.
const MAX_SECRETS_PER_LOGIN: i64 = 64;

pub struct AccountBook {
    reader: Mutex<Connection>,
    state: Arc<StateFile>,
}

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
        self.select(&format!("SELECT {USER} FROM users ORDER BY name"), [], read_user)
    }

    fn add_user(&self, user: &User, password: &Secret, by: Option<&Name>) -> Result<(), AccountError> {
        let hash = secrets::hash_password(password)?;
        self.write(|connection| users::add(connection, user, Entry::Password(&hash), by))?
    }

    fn change_user(&self, name: &Name, change: &UserChange, by: Option<&Name>) -> Result<User, AccountError> {
        let hash = change.password.as_ref().map(secrets::hash_password).transpose()?;
        self.write(|connection| users::change(connection, name, change, hash.as_deref(), by))?
    }

    fn remove_user(&self, name: &Name, by: Option<&Name>) -> Result<(), AccountError> {
        self.write(|connection| users::remove(connection, name, by))?
    }

    fn verify(&self, name: &str, password: &Secret) -> Result<Option<User>, StorageError> {
        let sql = &format!("SELECT {USER}, password_hash FROM users WHERE name = ? AND subject IS NULL");
        let found = self
            .select(sql, [name], |row| Ok((read_user(row)?, row.get::<_, String>("password_hash")?)))?
            .pop();
        let is_right = secrets::verify_password(password, found.as_ref().map(|(_, hash)| hash.as_str()));
        Ok(found.filter(|_| is_right).map(|(user, _)| user))
    }

    fn admit(&self, visitor: &Visitor) -> Result<Option<User>, AccountError> {
        self.write(|connection| users::admit(connection, visitor))?
    }

    fn new_code_key(&self) -> Result<Secret, StorageError> {
        secrets::generate_code_key()
    }

    fn demand_codes(&self, user: &Name, key: &Secret, code: &str) -> Result<bool, StorageError> {
        let Some(step) = secrets::step_of_code(&key.0, code, Timestamp::now()) else { return Ok(false) };
        self.write(|connection| users::demand_codes(connection, user, key, step))
    }

    fn spend_code(&self, user: &Name, code: &str) -> Result<bool, StorageError> {
        let sql = "SELECT code_key FROM users WHERE name = ? AND code_key IS NOT NULL";
        let key: Option<String> = self.select(sql, [user.as_str()], |row| row.get(0))?.pop();
        let Some(step) = key.and_then(|key| secrets::step_of_code(&key, code, Timestamp::now())) else {
            return Ok(false);
        };
        // A step far ahead was spent while the clock was wrong, and must not lock the user out.
        let sql = "UPDATE users SET code_step = ?2 WHERE name = ?1 AND code_step NOT BETWEEN ?2 AND ?2 + 2";
        self.write(|connection| Ok(connection.execute(sql, (user.as_str(), step))? > 0))
    }

    fn tokens(&self) -> Result<Vec<Token>, StorageError> {
        self.select("SELECT id, name, role, created, within FROM tokens ORDER BY id", [], read_token)
    }

    fn create_token(
        &self,
        name: &Name,
        role: Role,
        within: &Folders,
        by: Option<&Name>,
    ) -> Result<(Token, Secret), AccountError> {
        users::check_rights(role, within)?;
        let (secret, created) = (secrets::generate("pwt_")?, Timestamp::now());
        self.write(|connection| {
            if count(connection, "tokens")? >= MAX_TOKENS {
                return Ok(Err(AccountError::TooMany(format!("{MAX_TOKENS} tokens"))));
            }
            let row = (name.as_str(), role.word(), created.0, secrets::digest(&secret), lines(within));
            connection.execute("INSERT INTO tokens VALUES (NULL, ?, ?, ?, ?, ?)", row)?;
            let id = connection.last_insert_rowid();
            let text = format!("Token {id} was created as {}.", rights(role, within));
            note(connection, EventKind::Token, name, &text, by)?;
            Ok(Ok((Token { id, name: name.clone(), role, within: within.clone(), created }, secret.clone())))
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
        let sql = "SELECT id, name, role, created, within FROM tokens WHERE digest = ?";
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
        match self.select(&format!("SELECT {USER}, {LOGINS} WHERE digest = ?"), digest, read_login)?.pop() {
            None => Ok(self.select(&format!("SELECT {USER}, {LOGINS} {further}"), digest, read_login)?.pop()),
            found => Ok(found),
        }
    }

    fn issue_pass(&self, login: &Login) -> Result<Secret, StorageError> {
        let pass = secrets::generate("")?;
        self.write(|connection| add_secret(connection, login.id, &pass, true)).map(|()| pass)
    }

    fn redeem_pass(&self, pass: &Secret, from: &str) -> Result<Option<Secret>, StorageError> {
        let (cookie, digest) = (secrets::generate("")?, [secrets::digest(pass)]);
        let of_pass = format!(
            "SELECT {USER}, {LOGINS} WHERE id = (SELECT login FROM login_secrets WHERE digest = ? AND is_pass)"
        );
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
        self.select(&format!("SELECT {USER}, {LOGINS} ORDER BY id"), [], read_login)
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

const LOGINS: &str = "id, started, last_active, lapsed FROM logins JOIN users ON name = user";

fn read_login(row: &Row<'_>) -> rusqlite::Result<Login> {
    Ok(Login {
        user: read_user(row)?,
        id: row.get("id")?,
        started: Timestamp(row.get("started")?),
        last_active: Timestamp(row.get("last_active")?),
        lapsed: row.get("lapsed")?,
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

fn lines(folders: &Folders) -> String {
    folders.paths().iter().map(TagPath::as_str).collect::<Vec<_>>().join("\n")
}

fn read_folders(row: &Row<'_>, column: usize) -> rusqlite::Result<Folders> {
    let paths: Result<Vec<_>, _> = row.get::<_, String>(column)?.lines().map(str::parse).collect();
    paths.map(Folders::of).map_err(|error| unreadable(column, error))
}

/// As the journal says it.
fn rights(role: Role, within: &Folders) -> String {
    if within.is_limit() { format!("{role} within {within}") } else { role.to_string() }
}

fn read_token(row: &Row<'_>) -> rusqlite::Result<Token> {
    Ok(Token {
        id: row.get(0)?,
        name: parsed(row, 1)?,
        role: parsed(row, 2)?,
        created: Timestamp(row.get(3)?),
        within: read_folders(row, 4)?,
    })
}
