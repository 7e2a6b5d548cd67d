//! Runs the user's program at each change of role, for instance to move a virtual IP address.

use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use model::show_duration;

use super::seat::Seat;

const PATIENCE: Duration = Duration::from_secs(10);
const INTERVAL: Duration = Duration::from_millis(20);
const RETRY: Duration = Duration::from_secs(5);
const STOPPED: &str = "stopped";

pub struct Hook(JoinHandle<()>);

impl Hook {
    /// One run at a time. A role that has passed meanwhile is left out.
    pub fn start(program: PathBuf, seat: Arc<Seat>) -> Result<Self> {
        let program = std::path::absolute(program)?;
        let is_program =
            program.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0);
        ensure!(is_program, "--on-role names {}, which is not a program that can be run.", program.display());
        let work = move || {
            let (mut told, mut retry) = ("", None::<Instant>);
            while told != STOPPED {
                let role = if seat.core().leaving.is_some() { STOPPED } else { seat.state().word() };
                if std::mem::replace(&mut told, role) != role
                    || retry.is_some_and(|due| Instant::now() >= due)
                {
                    let trouble = run(&program, role, &seat)
                        .err()
                        .map(|cause| format!("{} {role} failed: {cause}.", program.display()));
                    trouble.iter().for_each(|trouble| tracing::error!("{trouble}"));
                    retry = trouble.is_some().then(|| Instant::now() + RETRY);
                    seat.core().troubles.hook = trouble;
                }
                std::thread::sleep(INTERVAL);
            }
        };
        Ok(Self(std::thread::Builder::new().name("on-role".into()).spawn(work)?))
    }

    /// After the host has left its seat.
    pub fn finish(self) {
        drop(self.0.join());
    }
}

/// The error is a clause.
fn run(program: &Path, role: &str, seat: &Seat) -> Result<(), String> {
    let host = seat.pairing().host(seat.terms.side).name.clone();
    let mut command = Command::new(program);
    command.arg(role).env("PLANTWARD_NODE", seat.node.as_str()).env("PLANTWARD_HOST", host.as_str());
    let (mut child, began) =
        (command.stdin(Stdio::null()).spawn().map_err(|error| error.to_string())?, Instant::now());
    while began.elapsed() < PATIENCE {
        match child.try_wait().map_err(|error| error.to_string())? {
            Some(status) => {
                return status.success().then_some(()).ok_or_else(|| format!("it ended with {status}"));
            }
            None => std::thread::sleep(INTERVAL),
        }
    }
    drop(child.kill().and_then(|()| child.wait()));
    Err(format!("it took over {}", show_duration(PATIENCE)))
}
