//! A satellite as a program of its own.

use std::net::Ipv4Addr;
use std::process::ExitCode;

use tokio::signal::unix::{SignalKind, signal};

use super::{Instrument, Outcome, Satellite};
use crate::{Group, Name};

const USAGE: &str = "Arguments: --group GROUP --name NAME [--interface ADDRESS], or -g, -n and -i. \
                     The address is this machine's on the group's network, and 127.0.0.1 by default.";

/// Reads the command line, and runs the instrument as a satellite of the type `kind` until it is told to end.
pub fn main(kind: &str, instrument: impl Instrument) -> ExitCode {
    let served =
        arguments(kind).and_then(|(group, interface, name)| serve(&group, interface, name, instrument));
    served
        .inspect_err(|failure| eprintln!("{kind}: {failure}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

fn arguments(kind: &str) -> Outcome<(String, Ipv4Addr, Name)> {
    let (mut group, mut name, mut interface) = (None, None, Ipv4Addr::LOCALHOST);
    let mut words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    while let Some(flag) = words.next() {
        match (flag.as_str(), words.next()) {
            ("-g" | "--group", value @ Some(_)) => group = value,
            ("-n" | "--name", value @ Some(_)) => name = value,
            ("-i" | "--interface", Some(value)) if value == "lo" => interface = Ipv4Addr::LOCALHOST,
            ("-i" | "--interface", Some(value)) => {
                interface = value.parse().map_err(|_| format!("{value} is not an IPv4 address. {USAGE}"))?;
            }
            _ => return Err(USAGE.into()),
        }
    }
    let (group, name) = group.zip(name).ok_or(USAGE)?;
    Ok((group, interface, format!("{kind}.{name}").parse()?))
}

/// Runs a satellite until a controller shuts it down, or until SIGINT or SIGTERM, on which it goes safe first.
pub fn serve(group: &str, interface: Ipv4Addr, name: Name, instrument: impl Instrument) -> Outcome {
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let (mut interrupted, mut terminated) =
            (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
        let satellite = Satellite::start(&Group::join(group, interface).await?, name, instrument).await?;
        tokio::select! {
            () = satellite.shut_down() => {}
            _ = interrupted.recv() => {}
            _ = terminated.recv() => {}
        }
        satellite.leave().await;
        Ok(())
    })
}
