//! The support bundle. It is written from what is known to be harmless, and copies no file of the plant or the host.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::Path;

use anyhow::{Context, Result};
use model::{Revision, counted};
use store::Survey;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::Report;

pub fn write(
    to: &Path,
    report: &Report,
    revision: Option<&Revision>,
    survey: &Survey,
    dir: &Path,
) -> Result<()> {
    let mut report = Report { findings: report.findings.clone() };
    // A mistake's message may quote the file, in which somebody may have pasted a password.
    for (_, _, text) in
        report.findings.iter_mut().filter(|(_, subject, _)| *subject == "plant" && revision.is_none())
    {
        *text = "The plant file cannot be loaded. plantward check says why.".into();
    }
    let events = survey.events.iter().rev();
    let events =
        events.map(|event| format!("{} {} {}: {}", event.time, event.kind, event.target, event.text));
    let parts = [
        ("report.txt", vec![report.to_string()]),
        ("machine.txt", machine()),
        ("plant.txt", revision.map(plant).unwrap_or_default()),
        ("data.txt", listing(dir)),
        ("journal.txt", events.collect()),
    ];
    let pack = || -> Result<()> {
        let mut zip = ZipWriter::new(File::options().write(true).create_new(true).mode(0o600).open(to)?);
        for (name, lines) in parts {
            zip.start_file(name, SimpleFileOptions::default())?;
            lines.iter().try_for_each(|line| writeln!(zip, "{line}"))?;
        }
        Ok(zip.finish()?.sync_all()?)
    };
    pack().with_context(|| format!("cannot write {}", to.display()))
}

fn machine() -> Vec<String> {
    let system = rustix::system::uname();
    let kernel = [system.sysname(), system.release(), system.machine()].map(|word| word.to_string_lossy());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let line = |(file, start): (&str, &str)| {
        fs::read_to_string(file).ok()?.lines().find(|line| line.starts_with(start)).map(str::to_owned)
    };
    let read = [
        ("/etc/os-release", "PRETTY_NAME"),
        ("/proc/cpuinfo", "model name"),
        ("/proc/meminfo", "MemTotal"),
        ("/proc/meminfo", "MemAvailable"),
        ("/proc/loadavg", ""),
    ];
    let told = [format!("Plantward {}", env!("CARGO_PKG_VERSION")), kernel.join(" "), counted(cores, "core")];
    told.into_iter().chain(read.into_iter().filter_map(line)).collect()
}

fn plant(revision: &Revision) -> Vec<String> {
    let counts =
        format!("{}, {}", counted(revision.tags().len(), "tag"), counted(revision.alarms().len(), "alarm"));
    [counts].into_iter().chain(store::outline(revision)).collect()
}

fn listing(dir: &Path) -> Vec<String> {
    let line = |entry: fs::DirEntry| {
        let (file, inner) = (entry.metadata().ok()?, entry.path().read_dir());
        let size = inner
            .map_or_else(|_| counted(file.len() as usize, "byte"), |inner| counted(inner.count(), "file"));
        Some(format!(
            "{} mode {:o} owner {} {size}",
            entry.file_name().display(),
            file.mode() & 0o777,
            file.uid()
        ))
    };
    let mut lines: Vec<_> = dir.read_dir().into_iter().flatten().flatten().filter_map(line).collect();
    lines.sort();
    lines
}
