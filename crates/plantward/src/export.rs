//! `plantward export`

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use model::{
    Every, Export, ExportFormat, ExportLayout, ExportProgress, ExportRequest, ExportedTag, Figure, History,
    LocalTime, Starts, TagId, Timestamp, Zone, counted, parse_duration, select_tags,
};
use store::Records;

use crate::cli::Data;

const PROGRESS_ON_A_TERMINAL: Duration = Duration::from_millis(200);
const PROGRESS_IN_A_LOG: Duration = Duration::from_secs(2);

#[derive(Args)]
pub struct ExportOptions {
    /// Paths of tags or folders; / is all
    #[arg(required = true, value_name = "PATH")]
    tags: Vec<String>,
    /// Such as 2030-01-31, "2030-01-31 06:00", 2030-01-31T05:00:00Z, or 24h for that long ago
    #[arg(long, value_name = "TIME", value_parser = time)]
    from: LocalTime,
    /// Not included [default: now]
    #[arg(long, value_name = "TIME", value_parser = time)]
    to: Option<LocalTime>,
    /// The file to write [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// csv, csv-semicolon (with decimal commas), xlsx or parquet [default: by the file's name, or csv]
    #[arg(long)]
    format: Option<ExportFormat>,
    /// For the times given, the times written, and the calendar
    #[arg(long, value_name = "ZONE", default_value = "UTC")]
    time_zone: Zone,
    /// Write aggregates: shift, day, week, month, year, or a duration such as 15m
    #[arg(long, value_name = "PERIOD")]
    every: Option<Every>,
    /// When shifts begin, such as 06:00,14:00,22:00; the first is when days do
    #[arg(long, value_name = "TIMES", requires = "every")]
    starts: Option<Starts>,
    /// Of mean, min, max, first, last, count and total [default: all but total]
    #[arg(long, value_name = "LIST", value_delimiter = ',', requires = "every")]
    figures: Vec<Figure>,
    /// long, or wide for tags side by side [default: long]
    #[arg(long, requires = "every")]
    layout: Option<ExportLayout>,
    /// How far counters count, if not as far as their type does
    #[arg(long, value_name = "NUMBER", requires = "every")]
    wrap: Option<f64>,
    /// The plant file, which knows the tags' units and types
    #[arg(long, value_name = "FILE")]
    plant: Option<PathBuf>,
    #[command(flatten)]
    data: Data,
}

fn time(text: &str) -> Result<LocalTime, String> {
    let ago = |length: Duration| {
        LocalTime::Exact(Timestamp(Timestamp::now().0 - length.as_millis().try_into().unwrap_or(i64::MAX)))
    };
    // A time of day would read as that many hours.
    let length = || parse_duration(text).ok().filter(|_| !text.contains(':'));
    text.parse().or_else(|error| length().map(ago).ok_or(error))
}

pub fn export(options: ExportOptions) -> Result<()> {
    let ExportOptions {
        tags,
        from,
        to,
        output,
        format,
        time_zone,
        every,
        starts,
        figures,
        layout,
        wrap,
        plant,
        data,
    } = options;
    let records = Records::open(&data.data)?;
    let tags = select(&records, &tags, plant.as_deref())?;
    if let Some(tag) = tags.iter().find(|tag| tag.profile.is_none()) {
        ensure!(
            !figures.contains(&Figure::Total) || wrap.is_some(),
            "A total needs to know where {:?} wraps. Give --wrap, or --plant with a file that has the tag.",
            tag.path
        );
    }
    let format = format.map_or_else(|| format_by_name(output.as_deref()), Ok)?;
    let present = to.is_none().then(|| records.present()).transpose()?;
    let request = ExportRequest { from, to, format, zone: time_zone, every, starts, figures, layout, wrap };
    let mut export = request.check(tags, Timestamp::now()).map_err(|refusal| anyhow!(refusal))?;
    export.span.1 = present.filter(|present| *present > export.span.0).unwrap_or(export.span.1);
    let history = records.history();
    let rows = match output.filter(|file| file.as_os_str() != "-") {
        Some(file) => write_file(&*history, &export, &file),
        None => {
            let is_text = format.extension() == ExportFormat::Csv.extension();
            ensure!(
                is_text || !io::stdout().is_terminal(),
                "{format} is not text. Name a file with --output."
            );
            write(&*history, &export, io::stdout())
        }
    }?;
    let _ =
        writeln!(io::stderr(), "Exported {} of {}.", counted(rows, "row"), counted(export.tags.len(), "tag"));
    Ok(())
}

fn format_by_name(file: Option<&Path>) -> Result<ExportFormat> {
    let ending = file.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase();
    ensure!(
        !["xls", "ods", "json", "pdf"].contains(&&*ending),
        "There is no export as .{ending}. Name a .csv, .xlsx or .parquet file, or give --format."
    );
    Ok(ending.parse().unwrap_or(ExportFormat::Csv))
}

fn select(records: &Records, entries: &[String], plant: Option<&Path>) -> Result<Vec<ExportedTag>> {
    let plant = plant.map(|file| config::load(file, field::drivers())).transpose()?.unwrap_or_default();
    let profiles: HashMap<_, _> = plant.tags.iter().map(|tag| (tag.path.as_str(), &tag.profile)).collect();
    let mut known = records.tags()?;
    known.sort_unstable_by(|(_, a), (_, b)| a.cmp(b));
    let describe = |(id, path): &(TagId, String)| ExportedTag {
        id: *id,
        path: path.clone(),
        profile: profiles.get(path.as_str()).copied().cloned(),
    };
    select_tags(entries, &known, |(_, path)| path, describe).map_err(|refusal| anyhow!(refusal))
}

/// The file gets its name only once it is whole.
fn write_file(history: &dyn History, export: &Export, file: &Path) -> Result<usize> {
    let cannot_write = || format!("cannot write {}", file.display());
    if fs::metadata(file).is_ok_and(|found| !found.is_file()) {
        // A pipe or a device must not be replaced.
        return write(history, export, File::create(file).with_context(cannot_write)?);
    }
    let file = fs::canonicalize(file).unwrap_or_else(|_| file.into());
    let draft = file.with_added_extension("partial");
    let out = File::create(&draft).with_context(cannot_write)?;
    let written = write(history, export, &out).and_then(|rows| {
        out.sync_all().and_then(|()| fs::rename(&draft, &file)).map(|()| rows).with_context(cannot_write)
    });
    written.inspect_err(|_| drop(fs::remove_file(&draft)))
}

fn write(history: &dyn History, export: &Export, out: impl Write + Send) -> Result<usize> {
    let (progress, mut out) = (&ExportProgress::default(), BufWriter::new(out));
    std::thread::scope(|scope| {
        let (_running, ended) = mpsc::channel();
        scope.spawn(move || show(progress, &ended));
        reports::write_export(history, export, &mut out, progress)
    })?;
    out.flush().context("the export could not be written")?;
    Ok(progress.rows() as usize)
}

fn show(progress: &ExportProgress, ended: &mpsc::Receiver<()>) {
    const REWRITE: &str = "\r\x1b[K";
    let (pace, start, end) = match io::stderr().is_terminal() {
        true => (PROGRESS_ON_A_TERMINAL, REWRITE, ""),
        false => (PROGRESS_IN_A_LOG, "", "\n"),
    };
    while ended.recv_timeout(pace) == Err(RecvTimeoutError::Timeout) {
        let (percent, rows) = ((progress.share() * 100.0) as u8, counted(progress.rows() as usize, "row"));
        let _ = write!(io::stderr(), "{start}{percent}%, {rows}{end}");
    }
    let _ = write!(io::stderr(), "{start}");
}
