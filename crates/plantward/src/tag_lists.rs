//! `plantward import` and `plantward tag-list`.

use std::fs::File;
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::Args;
use config::tag_list::{
    self, Answers, Column, FactorUse, Fate, MAX_FILE_BYTES, MergeError, Notation, SheetFormat, Table, TagList,
};
use config::{Document, EditableSection, Item};
use model::{ValueType, counted};

use crate::cli::word;

#[derive(Args)]
pub struct ImportOptions {
    /// A CSV, TSV or xlsx file
    file: PathBuf,
    /// The device that holds the tags; a sheet from `plantward tag-list` needs none
    #[arg(long, value_name = "D", value_parser = crate::cli::name)]
    device: Option<model::Name>,
    /// How the list counts: wire from 0, modicon with 40001 as holding:0, or from-one
    #[arg(long, value_parser = word::<Notation>(Notation::WORDS), ignore_case = true)]
    addresses: Option<Notation>,
    /// The table, for a list that names none
    #[arg(long, value_parser = word::<Table>(Table::WORDS), ignore_case = true)]
    table: Option<Table>,
    /// Print a JSON array in place of TOML
    #[arg(long, conflicts_with = "into")]
    json: bool,
    /// Merge the list into this plant file, and print what is new, changed and skipped
    #[arg(long, value_name = "PLANT")]
    into: Option<PathBuf>,
    /// With --into, write nothing
    #[arg(long, requires = "into")]
    dry_run: bool,
    /// The folder for its tags; the device's name by default, and / for none
    #[arg(long)]
    folder: Option<String>,
    /// What the list's factor does to the raw value
    #[arg(long, value_parser = word::<FactorUse>(FactorUse::WORDS), ignore_case = true)]
    factor: Option<FactorUse>,
    /// The order of values of several registers whose row names none, such as CDAB
    #[arg(long)]
    order: Option<String>,
    /// The type of rows that name none
    #[arg(long = "type", value_name = "TYPE", value_parser = word::<ValueType>(ValueType::WORDS), ignore_case = true)]
    value_type: Option<ValueType>,
    /// Whose rows to take from a list of several units; the first by default
    #[arg(long, value_name = "ID")]
    unit: Option<String>,
    /// The workbook's sheet; by default the first that looks like a tag list
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The row with the titles, or 0 if there is none
    #[arg(long, value_name = "N")]
    header_row: Option<usize>,
    /// What a column means, by its letter or title, such as C=address or Gain=divisor; may be repeated
    #[arg(long = "column", value_name = "COLUMN=MEANING", value_parser = tag_list::column_answer)]
    columns: Vec<(String, Column)>,
}

pub fn import(options: ImportOptions) -> Result<()> {
    let ImportOptions { file, json, into, dry_run, .. } = options;
    let answers = Answers {
        device: options.device.map(|name| name.to_string()).unwrap_or_default(),
        folder: options.folder,
        addresses: options.addresses,
        table: options.table,
        factor: options.factor,
        order: options.order,
        value_type: options.value_type,
        unit: options.unit,
        sheet: options.sheet,
        header_row: options.header_row,
        columns: options.columns,
    };
    let mut bytes = Vec::new();
    let read =
        File::open(&file).and_then(|opened| opened.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.with_context(|| format!("cannot read {}", file.display()))?;
    let list = TagList::read(bytes, &answers, field::drivers())
        .map_err(|cause| anyhow!("{}: {cause}", file.display()))?;
    let mut remarks = BufWriter::new(io::stderr().lock());
    tell_layout(&list, &mut remarks)?;
    if !list.questions.is_empty() {
        remarks.flush()?;
        bail!(
            "{}",
            list.questions
                .iter()
                .map(|one| format!("{}\n    {}", one.text, how_to_answer(one.about)))
                .collect::<Vec<_>>()
                .join("\n")
        );
    }
    let mut out = BufWriter::new(io::stdout().lock());
    if let Some(plant) = into {
        remarks.flush()?;
        merge(&list, &plant, dry_run, &mut out)?;
    } else {
        for row in &list.rows {
            match &row.keys {
                Err(reason) => {
                    writeln!(remarks, "row {}: skipped {:?}: {}", row.number, row.path, printable(reason))?
                }
                Ok(_) if !row.note.is_empty() => {
                    writeln!(remarks, "row {}: {}: {}", row.number, row.path, printable(&row.note))?
                }
                Ok(_) => {}
            }
        }
        let count = list.entries().count();
        writeln!(remarks, "Read {}, and skipped {}.", counted(count, "row"), list.rows.len() - count)?;
        remarks.flush()?;
        ensure!(count > 0, "No row of {} gives a tag.", file.display());
        if json { write_json(&list, &mut out)? } else { out.write_all(list.to_toml().as_bytes())? }
    }
    Ok(out.flush()?)
}

/// A list's own text must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn tell_layout(list: &TagList, out: &mut impl Write) -> io::Result<()> {
    let sheet = if list.sheet.is_empty() { String::new() } else { format!(", sheet {:?}", list.sheet) };
    writeln!(out, "Reading {}{sheet}, with the header in row {}.", list.format, list.header_row)?;
    for column in list.columns.iter().filter(|column| !column.title.is_empty() || !column.example.is_empty())
    {
        writeln!(out, "  {:>2} {:<30} {}", column.letter, format!("{:?}", column.title), column.meaning)?;
    }
    list.notes.iter().try_for_each(|note| writeln!(out, "note: {note}"))
}

fn how_to_answer(flag: &str) -> String {
    let choices = |words: &[&str]| format!("Say so with --{flag} {}", words.join("|"));
    match flag {
        "addresses" => choices(Notation::WORDS),
        "table" => choices(Table::WORDS),
        "factor" => choices(FactorUse::WORDS),
        "type" => choices(ValueType::WORDS) + ", or name the column with --column D=type",
        "column" => "Say so with such as --column A=name --column B=address --column C=type".into(),
        _ => choices(&["NAME"]),
    }
}

fn write_json(list: &TagList, out: &mut impl Write) -> Result<()> {
    write!(out, "[")?;
    for (position, (row, keys)) in list.entries().enumerate() {
        write!(out, "{}\n  ", if position == 0 { "" } else { "," })?;
        let alarm = (row.section == EditableSection::Alarms).then(|| ("entry".into(), "alarm".into()));
        let named =
            [("path".into(), row.path.as_str().into())].into_iter().chain(alarm).chain(keys.iter().cloned());
        serde_json::to_writer(&mut *out, &Item::Table(named.collect()))?;
    }
    Ok(writeln!(out, "\n]")?)
}

fn merge(list: &TagList, plant: &Path, dry_run: bool, out: &mut impl Write) -> Result<()> {
    let document = Document::open(plant)?;
    let merge = document.merge(&document.plant(field::drivers())?, list, field::drivers());
    let merge = merge.map_err(|error| match error {
        MergeError::Refused(sentence) => anyhow!(sentence),
        MergeError::Invalid(problems) => problems.into(),
    })?;
    if !dry_run {
        merge.rewrite.write().map_err(|cause| anyhow!(cause))?;
    }
    for (row, fate) in list.rows.iter().zip(&merge.fates).filter(|(_, fate)| **fate != Fate::Unchanged) {
        let remarks: String = [&fate.detail(), &row.note]
            .iter()
            .filter(|text| !text.is_empty())
            .map(|text| format!(": {text}"))
            .collect();
        writeln!(out, "row {}: {} {:?}{}", row.number, fate.word(), row.path, printable(&remarks))?;
    }
    let counts = ["new", "changed", "unchanged", "skipped"]
        .map(|word| format!("{} {word}", merge.fates.iter().filter(|fate| fate.word() == word).count()));
    let sequel = if dry_run || merge.rewrite.is_empty() {
        "Nothing was written."
    } else {
        "Reload a running host to put it into force."
    };
    Ok(writeln!(out, "{}. {sequel}", counts.join(", "))?)
}

pub fn export(plant: &Path, device: Option<&str>, output: Option<&Path>) -> Result<()> {
    let document = Document::open(plant)?;
    let devices = document.plant(field::drivers())?.devices;
    if let Some(name) = device.filter(|name| devices.iter().all(|device| device.name.as_str() != *name)) {
        bail!("{} has no device \"{name}\".", plant.display());
    }
    let is_workbook =
        output.and_then(Path::extension).is_some_and(|ending| ending.eq_ignore_ascii_case("xlsx"));
    let format = if is_workbook { SheetFormat::Xlsx } else { SheetFormat::Csv };
    let bytes = document.sheet(device, format, field::drivers()).map_err(|cause| anyhow!(cause))?;
    match output {
        Some(path) => std::fs::write(path, bytes).with_context(|| format!("cannot write {}", path.display())),
        None => io::stdout().write_all(&bytes).context("cannot write to stdout"),
    }
}
