//! `plantward doctor`: what would keep a host from working, and a bundle for whoever helps.

mod bundle;
mod groups;
mod machine;
mod neighbours;
mod ports;
mod trust;

use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;
use model::{Device, PublicKey, Revision, counted};
use store::Survey;

use crate::cli::{Data, WhichHost};
use crate::host::{Loaded, Source};
use crate::print;

#[derive(Args)]
pub struct DoctorOptions {
    #[arg(default_value = "plant.toml")]
    file: PathBuf,
    #[command(flatten)]
    which: WhichHost,
    #[command(flatten)]
    data: Data,
    /// Also write a new zip file for support, without secrets, accounts or values
    #[arg(long, value_name = "FILE")]
    bundle: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Grade {
    Fine,
    Warning,
    Fault,
}

#[derive(Default)]
struct Report {
    /// Each with its subject and some sentences.
    findings: Vec<(Grade, &'static str, String)>,
}

/// The host that is examined.
struct Patient {
    revision: Revision,
    host: Option<String>,
    dir: PathBuf,
    is_running: bool,
}

pub fn examine(
    DoctorOptions { file, which: WhichHost { node, host }, data: Data { data }, bundle }: DoctorOptions,
) -> Result<()> {
    let (mut report, is_running) = (Report::default(), Survey::is_in_use(&data));
    let source = Source { file, node, host, simulates: false };
    let patient = source.load().map(|Loaded { plant, node, .. }| Patient {
        revision: Revision::unstored(plant, node),
        host: source.host.clone(),
        dir: data.clone(),
        is_running,
    });
    let survey = Survey::of(&data).unwrap_or_else(|error| {
        report.add(Grade::Fault, "data", error.0);
        Survey::default()
    });
    match &patient {
        Ok(patient) => {
            source.require_host(&patient.revision.node)?;
            patient.introduce(&survey, &mut report);
        }
        Err(error) => report.add(Grade::Fault, "plant", format!("{error:#}")),
    }
    machine::check_clock(&survey, &mut report);
    machine::check_disk(&data, &mut report);
    if let Ok(patient) = &patient {
        ports::check(patient, &mut report);
        trust::check(patient, &mut report);
        groups::check(patient, &mut report);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(neighbours::check(patient, &survey, &mut report));
        runtime.shutdown_background();
    }
    print(&report)?;
    if let Some(file) = bundle {
        bundle::write(
            &file,
            &report,
            patient.as_ref().ok().map(|patient| &patient.revision),
            &survey,
            &data,
        )?;
        print(format!("Wrote {}. It names this plant's hosts, devices and addresses.", file.display()))?;
    }
    match report.findings.iter().filter(|(grade, ..)| *grade == Grade::Fault).count() {
        0 => Ok(()),
        faults => bail!("{} found", counted(faults, "fault")),
    }
}

impl Patient {
    fn introduce(&self, survey: &Survey, report: &mut Report) {
        let Revision { hash, node, .. } = &self.revision;
        let (name, state) = (self.name(), if self.is_running { "is running" } else { "is not running" });
        let text = format!("Revision {hash:.12} is valid. {name} {state} on {}.", self.dir.display());
        report.add(Grade::Fine, "plant", text);
        if node.web.is_some() && !survey.has_admin {
            report.add(
                Grade::Warning,
                "accounts",
                "There is no admin with a password. Add one with plantward user add.",
            );
        }
    }

    fn name(&self) -> &str {
        self.host.as_deref().unwrap_or(self.revision.node.name.as_str())
    }

    /// The hosts of its node that others dial, itself included.
    fn hosts(&self) -> impl Iterator<Item = &model::Host> {
        let node = &self.revision.node;
        let paired = node.pairing().into_iter().flat_map(|pairing| pairing.all_hosts());
        paired.chain(node.replication().into_iter().flat_map(|hosts| &hosts.replicas))
    }

    fn own_entry(&self) -> Option<&model::Host> {
        self.hosts().find(|host| host.name.as_str() == self.name())
    }

    /// False for a witness and a replica.
    fn has_devices(&self) -> bool {
        let is_paired =
            self.revision.node.pairing().is_some_and(|pairing| pairing.side_of(self.name()).is_some());
        is_paired || self.own_entry().is_none()
    }

    /// Those that this host polls. A bft node shares its devices out among its gateways.
    fn devices(&self) -> impl Iterator<Item = &Device> {
        self.revision.devices().map(|setup| &setup.device).filter(|device| {
            self.revision.node.replication().is_none_or(|hosts| {
                hosts
                    .gateway_of(device.name.as_str())
                    .is_some_and(|gateway| gateway.name.as_str() == self.name())
            })
        })
    }

    fn listed_keys(&self) -> &[PublicKey] {
        match (self.own_entry(), self.revision.node.replication()) {
            (Some(host), _) => &host.keys,
            (None, Some(hosts)) => hosts.keys_of(self.name()),
            (None, None) => &self.revision.node.linking.keys,
        }
    }
}

impl Report {
    fn add(&mut self, grade: Grade, subject: &'static str, text: impl Into<String>) {
        self.findings.push((grade, subject, text.into()));
    }

    fn judge(&mut self, subject: &'static str, outcome: Result<String, String>) {
        match outcome {
            Ok(text) => self.add(Grade::Fine, subject, text),
            Err(text) => self.add(Grade::Fault, subject, text),
        }
    }
}

impl std::fmt::Display for Report {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let line = |(grade, subject, text): &(Grade, &str, String)| {
            let grade = ["ok", "warning", "FAULT"][*grade as usize];
            let lines: Vec<_> = text.lines().map(|line| line.replace(char::is_control, " ")).collect();
            format!("{grade:8}{subject:12}{}", lines.join(&format!("\n{:20}", "")))
        };
        f.write_str(&self.findings.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}

#[cfg(test)]
mod tests;
