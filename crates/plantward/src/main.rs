//! The binary: the command line, and the wiring between the crates.

mod accounts;
mod backup;
mod cli;
mod demo;
mod devices;
mod diff;
mod doctor;
mod export;
mod host;
mod init;
mod journal;
mod logging;
mod remote;
mod screen_files;
mod tag_lists;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::{CommandFactory, Parser};
use model::{Accounts, counted};

use cli::{Cli, Schema, WhichHost};

fn main() -> ExitCode {
    let cli = Cli::parse();
    let (logging, ended) = match cli.log_options().map(logging::start).transpose() {
        Ok(logging) => (logging, carry_out(cli)),
        Err(error) => (None, Err(error)),
    };
    let Err(error) = ended else { return ExitCode::SUCCESS };
    let label = if error.is::<config::Problems>() { "" } else { "error: " };
    let text = format!("{label}{error:#}");
    match logging {
        Some(logging) => logging.end_with(text),
        None => drop(writeln!(io::stderr(), "{}", text.trim_end())),
    }
    ExitCode::FAILURE
}

fn carry_out(cli: Cli) -> Result<()> {
    match cli {
        Cli::Demo { data, listen, .. } => demo::run(&data, listen),
        Cli::Init { dir } => init::init(&dir),
        Cli::Check { file } => {
            let plant = config::load(&file, field::drivers())?;
            let (devices, tags) = (counted(plant.devices.len(), "device"), counted(plant.tags.len(), "tag"));
            let alarms = counted(plant.alarms.len(), "alarm");
            print(format!(
                "{} is valid: {devices}, {tags}, {alarms}, revision {:.12}.",
                file.display(),
                plant.hash
            ))
        }
        Cli::Run { file, which: WhichHost { node, host }, data, read_only, simulate, on_role, .. } => {
            let source = host::Source { file, node, host, simulates: simulate };
            run(source, &data.data, read_only, on_role)
        }
        Cli::Record { group, name, interface, to } => {
            let name = format!("Recorder.{name}");
            let _ = writeln!(io::stderr(), "{name} records the runs of {group} in {}.", to.display());
            constellation::serve(&group, interface, name.parse()?, runs::Recorder::new(to))
                .map_err(anyhow::Error::from_boxed)
        }
        Cli::Diff(options) => diff::diff(options),
        Cli::Doctor(options) => doctor::examine(options),
        Cli::Import(options) => tag_lists::import(options),
        Cli::TagList { file, device, output } => {
            tag_lists::export(&file, device.as_deref(), output.as_deref())
        }
        Cli::Device(command) => devices::carry_out(command),
        Cli::User(command) => accounts::user(command),
        Cli::Token(command) => accounts::token(command),
        Cli::Keygen { new: false, data } => print(store::public_key(&data.data)?),
        Cli::Keygen { new: true, data } => print(store::Keyring::add_key(&data.data)?),
        Cli::Screens(command) => screen_files::carry_out(command),
        Cli::Export(options) => export::export(options),
        Cli::Backup { to, data, base } => backup::back_up(&data.data, &to, base.as_deref()),
        Cli::Restore { backup, data } => backup::restore(&backup, &data.data),
        Cli::Verify(data) => backup::verify(&data.data),
        Cli::Journal(command) => journal::carry_out(command),
        Cli::Schema { of: Schema::Plant } => print(config::schema(field::drivers()).trim_end()),
        Cli::Schema { of: Schema::Openapi } => print(web::openapi_json().trim_end()),
        Cli::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "plantward", &mut script);
            print(String::from_utf8(script)?.trim_end())
        }
        Cli::Man { dir } => std::fs::create_dir_all(&dir)
            .and_then(|()| clap_mangen::generate_to(Cli::command(), &dir))
            .with_context(|| format!("cannot write to {}", dir.display())),
    }
}

fn run(source: host::Source, data: &Path, read_only: bool, on_role: Option<PathBuf>) -> Result<()> {
    let loaded = source.load()?;
    let has_logins = loaded.node.web.is_some() || loaded.node.opcua.is_some();
    let greet = move |accounts: &dyn Accounts, _: &str| match has_logins {
        true => accounts::hint_at_first(accounts, data),
        false => Ok(()),
    };
    let node = &loaded.node;
    source.require_host(node)?;
    let name = source.host.clone().unwrap_or_default();
    if let Some(pairing) = node.pairing() {
        return match pairing.side_of(&name) {
            Some(side) => host::run_in_pair(source, loaded, side, data, read_only, on_role, greet),
            None => host::run_witness(source, loaded, data),
        };
    }
    let form = if node.replication().is_none() { "runs as a single one" } else { "has replicas" };
    ensure!(on_role.is_none(), "--on-role is for a host of a pair, and {} {form}.", node.name);
    if node.replication().is_some_and(|hosts| hosts.replica(&name).is_some()) {
        ensure!(!read_only, "--read-only is for a gateway, since a replica reaches no device.");
        return host::run_replica(source, loaded, data);
    }
    let open = if source.simulates { host::Storage::for_simulation } else { host::Storage::open };
    host::run(source, loaded, open(data)?, read_only, greet)
}

/// Unlike `println!`, it does not panic on a closed pipe.
fn print(result: impl std::fmt::Display) -> Result<()> {
    writeln!(io::stdout(), "{result}").context("cannot write to stdout")
}
