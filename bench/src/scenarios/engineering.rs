//! Importing, checking and reloading, at two sizes.

use std::fmt::Write as _;
use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use serde_json::json;

use super::{Extent, Scenario};
use crate::devices::Devices;
use crate::host::{Host, Site};
use crate::signal::{self, DEVICES, REGISTERS};
use crate::table::{Row, Target, percentile};

pub const SCENARIO: Scenario = Scenario {
    name: "engineering",
    about: "A list and a running plant of 100,000 tags. The baseline has 10,000.",
    run,
};

const ROUNDS: usize = 7;
const WATCHED: &str = "/api/v1/tags/fast/counter";
const FIGURES: [(&str, Option<f64>); 9] = [
    ("import of a CSV file", Some(2_000.0)),
    ("the same, merged into a plant file", Some(2_000.0)),
    ("the plant's own sheet, merged from xlsx", Some(2_000.0)),
    ("check", Some(1_000.0)),
    ("check of as many tags from templates, a tenth calculated", Some(1_000.0)),
    ("a reload, from the request to the answer", None),
    ("the engine's longest pause in it, by its own clock", Some(100.0)),
    ("longest standstill of a counter polled each 10 ms, in reloads", Some(100.0)),
    ("the same without reloads", None),
];

fn run(_: Extent) -> Result<Vec<Row>> {
    let measure = |devices| anyhow::Ok([&files(devices)?[..], &reloads(devices)?].concat());
    let (small, large) = (measure(DEVICES / 10)?, measure(DEVICES)?);
    let rows = FIGURES.iter().zip(large.iter().zip(&small)).map(|((figure, most), (large, small))| {
        let row = Row::new(*figure, *large, "ms").baseline(*small);
        most.iter().fold(row, |row, most| row.target(Target::Under(*most)))
    });
    let steepest = large.iter().zip(&small).take(6).map(|(large, small)| large / small).fold(0.0, f64::max);
    let growth =
        Row::new("the steepest of the first six ratios", steepest, "times").target(Target::Under(12.0));
    Ok(rows.chain([growth]).collect())
}

fn millis(duration: Duration) -> f64 {
    duration.as_secs_f64() * 1e3
}

fn median(mut round: impl FnMut(usize) -> Result<Duration>) -> Result<f64> {
    let mut times = (0..ROUNDS).map(|turn| round(turn).map(millis)).collect::<Result<Vec<_>>>()?;
    Ok(percentile(&mut times, 0.5))
}

fn files(devices: usize) -> Result<[f64; 5]> {
    let count = devices * usize::from(REGISTERS);
    let site = Site::new("[devices.plc]\ndriver = \"modbus-tcp\"\naddress = \"127.0.0.1:1\"\n")?;
    let (plant, mut list) =
        (site.path("plant.toml"), "Name;Address;Type;Factor;Unit;Description\n".to_owned());
    for row in 0..count {
        let (table, number) = (3 + row % 2, row / 2 + 1);
        writeln!(list, "Point {row};{table}{number:05};INT16;0,1;°C;Temperature of cell {row}")?;
    }
    fs::write(site.path("list.csv"), list)?;
    let empty = fs::read_to_string(&plant)?;
    let timed = |arguments: &[&str], expected: &str| {
        let (took, printed) = site.timed(arguments)?;
        ensure!(printed.contains(expected), "{arguments:?} did not print {expected}");
        Ok(took)
    };
    let merged = |arguments: &[&str]| {
        fs::write(&plant, &empty)?;
        timed(&[arguments, &["--into=plant.toml"]].concat(), &format!("{count} new, 0 changed"))
    };
    let import = ["import", "list.csv", "--device=plc", "--addresses=modicon"];
    let read = median(|_| timed(&import, &format!("cell {}", count - 1)))?;
    let from_csv = median(|_| merged(&import))?;
    site.timed(&["tag-list", "plant.toml", "-o", "tags.xlsx"])?;
    let from_workbook = median(|_| merged(&["import", "tags.xlsx"]))?;
    let check = || median(|_| timed(&["check", "plant.toml"], &format!("{count} tags")));
    let plain = check()?;
    fs::write(&plant, empty + &instances(count / 10)?)?;
    Ok([read, from_csv, from_workbook, plain, check()?])
}

/// Of ten tags each.
fn instances(count: usize) -> Result<String> {
    let mut text = "[templates.cell]\nparameters = [\"base\"]\n[templates.cell.tags]\n".to_owned();
    text += "sum = { formula = \"[./t0] + [./t1]\" }\n";
    for tag in 0..9 {
        writeln!(text, "t{tag} = {{ at = \"holding:{{base + {tag}}}\", type = \"i16\", scale = 0.1 }}")?;
    }
    for cell in 0..count {
        writeln!(text, "[instances.cell{cell}]\ntemplate = \"cell\"\ndevice = \"plc\"\nbase = {}", cell * 6)?;
    }
    Ok(text)
}

fn reloads(count: usize) -> Result<[f64; 4]> {
    let (devices, fast) = (Devices::with(count, signal::value)?, Devices::with(1, signal::value)?);
    let mut plant = devices.plant()?;
    writeln!(
        plant,
        "[devices.fast]\ndriver = \"modbus-tcp\"\naddress = \"{}\"\npoll = \"10ms\"",
        fast.addresses[0]
    )?;
    for (register, name) in ["counter", "other"].iter().enumerate() {
        writeln!(
            plant,
            "[tags.\"fast/{name}\"]\ndevice = \"fast\"\nat = \"holding:{register}\"\ntype = \"u16\""
        )?;
    }
    let site = Site::new(&plant)?;
    let (plant, mut host) = (fs::read_to_string(site.path("plant.toml"))?, site.start()?);
    host.until_ready()?;
    host.until_good(&signal::path(count - 1, 0))?;
    std::thread::sleep(Duration::from_secs(2));

    let (mut pause, started) = (0.0, Instant::now());
    let reload = |turn| {
        let device = signal::device_name(0);
        let added = format!("[tags.new{turn}]\ndevice = \"{device}\"\nat = \"holding:1\"\ntype = \"i16\"\n");
        fs::write(site.path("plant.toml"), format!("{plant}{added}"))?;
        let asked = Instant::now();
        let answer = host.post("reload", &json!({}))?;
        let took = asked.elapsed();
        let told = answer["text"].as_str().and_then(|text| text.rsplit(' ').nth(1));
        pause = told.context("the answer names no pause")?.parse::<f64>()?.max(pause);
        host.get(&format!("/api/v1/tags/new{turn}")).map(|_| took)
    };
    let (reload, standstill) = watching(&host, || median(reload))?;
    let ((), idle) = watching(&host, || {
        std::thread::sleep(started.elapsed());
        Ok(())
    })?;
    host.stop()?;
    Ok([reload, pause, standstill, idle])
}

/// Also gives the longest time for which a client saw the counter stand still meanwhile.
fn watching<T>(host: &Host, work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let is_done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let watcher = scope.spawn(|| {
            let (mut last, mut since, mut longest) = (json!(null), Instant::now(), Duration::ZERO);
            while !is_done.load(Ordering::Relaxed) {
                let value = host.get(WATCHED)?["value"].take();
                longest = longest.max(since.elapsed());
                if value != last {
                    (last, since) = (value, Instant::now());
                }
                std::thread::sleep(Duration::from_millis(2));
            }
            anyhow::Ok(millis(longest))
        });
        let result = work();
        is_done.store(true, Ordering::Relaxed);
        Ok((result?, watcher.join().map_err(|_| anyhow!("the watcher panicked"))??))
    })
}
