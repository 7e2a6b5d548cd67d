//! Changes of accounts, each within its caller's transaction and with its record in the journal.

use model::{
    AccountError, EventKind, Folders, LoginMethod, Name, Role, Secret, Timestamp, User, UserChange, Visitor,
};
use rusqlite::{Connection, OptionalExtension, Row};

use super::{count, lines, note, read_folders, rights};
use crate::database::parsed;

const MAX_USERS: i64 = 10_000;
/// The columns that `read_user` takes.
pub const USER: &str = "name, role, console, created, within, subject IS NOT NULL, code_key IS NOT NULL";

/// The inner error is a refusal, found before anything was changed.
type Checked<T> = rusqlite::Result<Result<T, AccountError>>;

pub enum Entry<'a> {
    /// Its hash.
    Password(&'a str),
    Subject(&'a str),
}

pub fn check_rights(role: Role, within: &Folders) -> Result<(), AccountError> {
    if role == Role::Admin && within.is_limit() { Err(AccountError::LimitedAdmin) } else { Ok(()) }
}

pub fn add(connection: &Connection, user: &User, entry: Entry, by: Option<&Name>) -> Checked<()> {
    if let Some(taken) = find(connection, "name", user.name.as_str())? {
        return Ok(Err(AccountError::Taken(taken.name)));
    }
    if count(connection, "users")? >= MAX_USERS {
        return Ok(Err(AccountError::TooMany(format!("{MAX_USERS} accounts"))));
    }
    if let Err(refusal) = check_rights(user.role, &user.within) {
        return Ok(Err(refusal));
    }
    let (hash, subject, origin) = match entry {
        Entry::Password(hash) => (hash, None, ""),
        Entry::Subject(subject) => ("", Some(subject), ", by single sign-on"),
    };
    let User { name, role, within, console, created, method: _ } = user;
    let row = (name.as_str(), role.word(), console, created.0, hash, lines(within), subject);
    connection.execute("INSERT INTO users VALUES (?, ?, ?, ?, ?, ?, NULL, 0, ?)", row)?;
    let text =
        format!("Added as {}{}{origin}.", rights(*role, within), if *console { ", a console" } else { "" });
    note(connection, EventKind::Account, name, &text, by).map(Ok)
}

/// `hash` is that of the new password.
pub fn change(
    connection: &Connection,
    name: &Name,
    change: &UserChange,
    hash: Option<&str>,
    by: Option<&Name>,
) -> Checked<User> {
    let old = match changeable(connection, name, change.role.is_some_and(|role| role != Role::Admin))? {
        Ok(old) => old,
        Err(refusal) => return Ok(Err(refusal)),
    };
    let new = User {
        role: change.role.unwrap_or(old.role),
        within: change.within.clone().unwrap_or_else(|| old.within.clone()),
        console: change.console.unwrap_or(old.console),
        method: if change.drops_code && old.method == LoginMethod::Code {
            LoginMethod::Password
        } else {
            old.method
        },
        ..old.clone()
    };
    if old.method == LoginMethod::SignOn
        && (hash.is_some() || new.role != old.role || new.within != old.within)
    {
        return Ok(Err(AccountError::OfProvider(old.name)));
    }
    if let Err(refusal) = check_rights(new.role, &new.within) {
        return Ok(Err(refusal));
    }
    update(connection, &old, &new, by)?;
    if let Some(hash) = hash {
        connection.execute("UPDATE users SET password_hash = ? WHERE name = ?", (hash, name.as_str()))?;
        connection.execute("DELETE FROM logins WHERE user = ?", [name.as_str()])?;
        note(connection, EventKind::Account, &old.name, "The password was changed.", by)?;
    }
    Ok(Ok(new))
}

fn update(connection: &Connection, old: &User, new: &User, by: Option<&Name>) -> rusqlite::Result<()> {
    connection.execute(
        "UPDATE users SET role = ?, within = ?, console = ?, code_key = iif(?, code_key, NULL) WHERE name = ?",
        (new.role.word(), lines(&new.within), new.console, new.method == LoginMethod::Code, old.name.as_str()),
    )?;
    let tell = |text: &str| note(connection, EventKind::Account, &old.name, text, by);
    let (before, after) = (rights(old.role, &old.within), rights(new.role, &new.within));
    if (old.role, &old.within) != (new.role, &new.within) {
        tell(&format!("The role was changed from {before} to {after}."))?;
    }
    if new.console != old.console {
        tell(if new.console { "It is now a console." } else { "It is no longer a console." })?;
    }
    if new.method != old.method {
        tell("It no longer needs a code.")?;
    }
    Ok(())
}

pub fn remove(connection: &Connection, name: &Name, by: Option<&Name>) -> Checked<()> {
    match changeable(connection, name, true)? {
        Ok(user) => delete(connection, &user.name, "Removed.", by).map(Ok),
        Err(refusal) => Ok(Err(refusal)),
    }
}

fn delete(connection: &Connection, name: &Name, text: &str, by: Option<&Name>) -> rusqlite::Result<()> {
    connection.execute("DELETE FROM users WHERE name = ?", [name.as_str()])?;
    note(connection, EventKind::Account, name, text, by)
}

/// An account is found by its subject alone, so that a name at the provider never opens a local account.
pub fn admit(connection: &Connection, Visitor { subject, name, rights }: &Visitor) -> Checked<Option<User>> {
    match (find(connection, "subject", subject)?, rights.clone()) {
        (None, None) => Ok(Ok(None)),
        (Some(old), None) => {
            delete(connection, &old.name, "Removed, since none of its groups has a role.", None)
                .map(|()| Ok(None))
        }
        (Some(old), Some((role, within))) => {
            let new = User { role, within, ..old.clone() };
            update(connection, &old, &new, None).map(|()| Ok(Some(new)))
        }
        (None, Some((role, within))) => {
            // A token's name owns command ids and locks, as an account's does.
            if connection
                .prepare("SELECT 1 FROM tokens WHERE name = ? COLLATE NOCASE")?
                .exists([name.as_str()])?
            {
                return Ok(Err(AccountError::Taken(name.clone())));
            }
            let user = User { within, method: LoginMethod::SignOn, ..User::new(name.clone(), role) };
            Ok(add(connection, &user, Entry::Subject(subject), None)?.map(|()| Some(user)))
        }
    }
}

pub fn demand_codes(connection: &Connection, name: &Name, key: &Secret, step: i64) -> rusqlite::Result<bool> {
    let sql = "UPDATE users SET code_key = ?, code_step = ? WHERE name = ? AND code_key IS NULL AND subject IS NULL";
    if connection.execute(sql, (&key.0, step, name.as_str()))? == 0 {
        return Ok(false);
    }
    connection.execute("DELETE FROM logins WHERE user = ?", [name.as_str()])?;
    note(connection, EventKind::Account, name, "It now needs a code to log in.", Some(name)).map(|()| true)
}

/// The account, unless it does not exist or the change would leave no admin who can do without the provider.
fn changeable(connection: &Connection, name: &Name, ends_admin: bool) -> Checked<User> {
    let Some(user) = find(connection, "name", name.as_str())? else {
        return Ok(Err(AccountError::NoSuchUser(name.clone())));
    };
    let is_last = user.role == Role::Admin
        && user.method != LoginMethod::SignOn
        && count(connection, "users WHERE role = 'admin' AND subject IS NULL")? == 1;
    Ok(if ends_admin && is_last { Err(AccountError::LastAdmin(user.name)) } else { Ok(user) })
}

fn find(connection: &Connection, column: &'static str, value: &str) -> rusqlite::Result<Option<User>> {
    connection
        .query_row(&format!("SELECT {USER} FROM users WHERE {column} = ?"), [value], read_user)
        .optional()
}

pub fn read_user(row: &Row<'_>) -> rusqlite::Result<User> {
    Ok(User {
        name: parsed(row, 0)?,
        role: parsed(row, 1)?,
        console: row.get(2)?,
        created: Timestamp(row.get(3)?),
        within: read_folders(row, 4)?,
        method: match (row.get(5)?, row.get(6)?) {
            (true, _) => LoginMethod::SignOn,
            (false, true) => LoginMethod::Code,
            (false, false) => LoginMethod::Password,
        },
    })
}
