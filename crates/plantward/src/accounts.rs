//! `plantward user` and `plantward token`.

use std::io::{self, BufRead, IsTerminal, Read, Write};
use std::path::Path;

use anyhow::{Context, Result};
use model::{Accounts, Folders, LoginMethod, MAX_PASSWORD_BYTES, Secret, User, UserChange};
use rustix::termios::{LocalModes, OptionalActions, tcgetattr, tcsetattr};
use store::open_accounts;

use crate::cli::{Data, Limit, TokenCommand, UserCommand};
use crate::print;

pub fn user(command: UserCommand) -> Result<()> {
    match command {
        UserCommand::Add { name, role, limit, console, data, .. } => {
            let (user, password) =
                (User { console, within: folders(limit)?, ..User::new(name, role) }, read_password()?);
            open_accounts(&data.data)?.add_user(&user, &password, None)?;
            pass_on(&data);
            print(format!("Added {} as {role} in {}.", user.name, data.data.display()))
        }
        UserCommand::List(data) => open_existing(&data)?.users()?.iter().try_for_each(|user| {
            let console = if user.console { "\tconsole" } else { "" };
            let method = if user.method == LoginMethod::Password {
                String::new()
            } else {
                format!("\t{}", user.method)
            };
            print(format!("{}\t{}{console}{method}{}", user.name, user.role, limit_column(&user.within)))
        }),
        UserCommand::Password { name, data, .. } => {
            let accounts = open_existing(&data)?;
            accounts.change_user(
                &name,
                &UserChange { password: Some(read_password()?), ..UserChange::default() },
                None,
            )?;
            pass_on(&data);
            print(format!("Changed the password of {name}."))
        }
        UserCommand::DropCode { name, data } => {
            open_existing(&data)?.change_user(
                &name,
                &UserChange { drops_code: true, ..UserChange::default() },
                None,
            )?;
            pass_on(&data);
            print(format!("{name} needs no code now."))
        }
        UserCommand::Remove { name, data } => {
            open_existing(&data)?.remove_user(&name, None)?;
            pass_on(&data);
            print(format!("Removed {name}."))
        }
    }
}

pub fn token(command: TokenCommand) -> Result<()> {
    match command {
        TokenCommand::Create { name, role, limit, data } => {
            let (_, secret) = open_accounts(&data.data)?.create_token(&name, role, &folders(limit)?, None)?;
            pass_on(&data);
            print(secret.0)
        }
        TokenCommand::List(data) => open_existing(&data)?.tokens()?.iter().try_for_each(|token| {
            let limit = limit_column(&token.within);
            print(format!("{}\t{}\t{}\t{}{limit}", token.id, token.name, token.role, token.created))
        }),
        TokenCommand::Remove { id, data } => {
            open_existing(&data)?.remove_token(id, None)?;
            pass_on(&data);
            print(format!("Removed token {id}."))
        }
    }
}

fn folders(Limit { within }: Limit) -> Result<Folders> {
    Folders::read(within).map_err(anyhow::Error::msg)
}

fn limit_column(within: &Folders) -> String {
    if within.is_limit() { format!("\twithin {within}") } else { String::new() }
}

pub fn hint_at_first(accounts: &dyn Accounts, data: &Path) -> Result<()> {
    if accounts.users()?.is_empty() {
        let data = std::path::absolute(data)?.display().to_string();
        let is_plain =
            data.chars().all(|character| character.is_alphanumeric() || "/._-".contains(character));
        let data = if is_plain { data } else { format!("'{}'", data.replace('\'', r"'\''")) };
        tracing::warn!(
            "There is no account yet, so nobody can log in. Make the first one in another terminal with: \
             plantward user add NAME --role admin --password-stdin --data {data}"
        );
    }
    Ok(())
}

/// Beside a standby, a change counts once the active host has it.
fn pass_on(Data { data }: &Data) {
    if !store::await_active_host(data) {
        let _ = writeln!(
            io::stderr(),
            "The active host does not have this yet. It gets it when the standby next reaches it."
        );
    }
}

fn open_existing(data: &Data) -> Result<impl Accounts + use<>> {
    Ok(open_accounts(data.existing()?)?)
}

fn read_password() -> Result<Secret> {
    let stdin = io::stdin();
    let terminal = stdin.is_terminal().then(|| tcgetattr(&stdin)).transpose()?;
    if let Some(mut hidden) = terminal.clone() {
        hidden.local_modes = (hidden.local_modes - LocalModes::ECHO) | LocalModes::ECHONL;
        tcsetattr(&stdin, OptionalActions::Now, &hidden)?;
        write!(io::stderr(), "Password: ")?;
    }
    let mut line = String::new();
    let read = stdin.lock().take(2 * MAX_PASSWORD_BYTES as u64).read_line(&mut line);
    if let Some(terminal) = terminal {
        tcsetattr(&stdin, OptionalActions::Now, &terminal)?;
    }
    read.context("cannot read a password as UTF-8 text from standard input")?;
    Ok(Secret(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned()))
}
