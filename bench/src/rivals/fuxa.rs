//! FUXA from npm, with its Modbus client and its default SQLite history. `bench/run` installs it.

use std::fs::{self, File};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use rusqlite::Connection;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Map, Value, json};
use tungstenite::{Message, WebSocket};

use super::{Showing, WARM_UP, Window, per_second, watched};
use crate::devices::Devices;
use crate::host::scratch;
use crate::process::{Running, free_address};
use crate::signal::{self, COUNTER, REGISTERS};

const PATIENCE: Duration = Duration::from_secs(90);

pub fn measure(count: usize, length: Duration, has_history: bool) -> Result<Showing> {
    let package = std::env::current_exe()?.with_file_name("fuxa/node_modules/@frangoteam/fuxa");
    ensure!(package.exists(), "there is no {}; start the benchmark with bench/run peers", package.display());
    let (devices, directory, address) = (Devices::with(count, signal::value)?, scratch()?, free_address()?);
    let (home, data) = (directory.path(), directory.path().join("_db"));
    let changed = json!({"uiHost": "127.0.0.1", "uiPort": address.port(), "daqEnabled": has_history});
    let defaults = json!(package.join("settings.default.js"));
    fs::create_dir(home.join("_appdata"))?;
    fs::write(
        home.join("_appdata/settings.js"),
        format!("module.exports = {{...require({defaults}), ...{changed}}}"),
    )?;
    let start = || {
        let (mut command, log) = (Command::new("node"), File::create(home.join("log"))?);
        command.arg(package.join("main.js")).arg("--userDir").arg(home).current_dir(home);
        let fuxa = Running::spawn(command.stdout(log.try_clone()?).stderr(log))?;
        let is_up = patiently(|| TcpStream::connect(address).is_ok());
        ensure!(is_up, "FUXA did not start:\n{}", fs::read_to_string(home.join("log"))?);
        Ok(fuxa)
    };
    let loading = start()?;
    let agent: ureq::Agent =
        ureq::Agent::config_builder().proxy(None).timeout_global(Some(PATIENCE)).build().into();
    let post = agent.post(format!("http://{address}/api/project")).header("content-type", "application/json");
    post.send(project(&devices, has_history).to_string()).context("FUXA did not take the project")?;
    // So that the upload counts for nothing.
    drop(loading);
    let fuxa = start()?;

    // It first enters each tag in a table. If that takes longer, it is measured as it is.
    let is_recording = || rows(&fuxa, &data).is_ok_and(|rows| rows > 0);
    patiently(|| devices.polls().iter().all(|polls| *polls > 1) && (!has_history || is_recording()));
    let mut client = subscribe(address, &watched(count)).ok();
    listen(&mut client, &devices, WARM_UP);
    let before = rows(&fuxa, &data)?;
    let window = Window::open(fuxa.id()).context("FUXA has ended")?;
    let latencies = listen(&mut client, &devices, length);
    let (showing, span) = window.close(latencies).context("FUXA has ended")?;
    Ok(Showing { changes_stored: per_second(rows(&fuxa, &data)? - before, span), ..showing })
}

/// Counted in copies that are taken while it is stopped, since a reader's lock would make its writes fail.
fn rows(fuxa: &Running, data: &Path) -> Result<u64> {
    let (copies, mut databases) = (scratch()?, Vec::new());
    kill_process(Pid::from_child(fuxa), Signal::STOP)?;
    let copied = fs::read_dir(data)?.flatten().try_for_each(|file| {
        let (name, copy) =
            (file.file_name().to_string_lossy().into_owned(), copies.path().join(file.file_name()));
        if name.starts_with("daq-data_") && name.ends_with(".db") {
            databases.push(copy.clone());
        }
        match name.starts_with("daq-data_").then(|| fs::copy(file.path(), copy)) {
            Some(Err(error)) if error.kind() != std::io::ErrorKind::NotFound => Err(error),
            _ => Ok(()),
        }
    });
    kill_process(Pid::from_child(fuxa), Signal::CONT)?;
    copied?;
    let count = |file| {
        let database = Connection::open(file)?;
        Ok(match database.table_exists(None, "data")? {
            true => database.query_one("SELECT count(*) FROM data", [], |row| row.get::<_, i64>(0))? as u64,
            false => 0,
        })
    };
    databases.into_iter().map(count).sum()
}

fn patiently(holds: impl Fn() -> bool) -> bool {
    let began = Instant::now();
    while !holds() && began.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(500));
    }
    holds()
}

fn project(devices: &Devices, has_history: bool) -> Value {
    let device = |(device, address): (usize, &SocketAddr)| {
        let tag = |register: u16| {
            let (id, daq) = (
                signal::path(device, register),
                json!({"enabled": has_history, "changed": true, "interval": 0}),
            );
            let place = (register + 1).to_string();
            (
                id.clone(),
                json!({"id": id, "name": id, "type": "UInt16", "memaddress": "400000", "address": place, "daq": daq}),
            )
        };
        let (name, tags) = (signal::device_name(device), (0..REGISTERS).map(tag).collect::<Map<_, _>>());
        // The shortest pause between two reads that it takes.
        let property = json!({"address": address.to_string(), "slaveid": "1", "delay": 1});
        let keys = json!({"id": name, "name": name, "type": "ModbusTCP", "enabled": true, "polling": 1000, "property": property, "tags": tags});
        (name, keys)
    };
    let devices: Map<_, _> = devices.addresses.iter().enumerate().map(device).collect();
    let server = json!({"id": "0", "name": "FUXA Server", "type": "FuxaServer", "property": {}});
    json!({"version": "1.00", "devices": devices, "hmi": {"views": []}, "server": server})
}

/// As its own page does, by Socket.IO.
fn subscribe(address: SocketAddr, tags: &[String]) -> Result<WebSocket<TcpStream>> {
    let socket = TcpStream::connect(address)?;
    socket.set_read_timeout(Some(PATIENCE))?;
    let url = format!("ws://{address}/socket.io/?EIO=4&transport=websocket");
    let (mut client, _) =
        tungstenite::client(url, socket).map_err(|error| anyhow!("no WebSocket: {error}"))?;
    client.send(Message::text("40"))?;
    while !client.read()?.to_text()?.starts_with("40") {}
    client.send(Message::text(format!("42{}", json!(["device-tags-subscribe", {"tagsId": tags}]))))?;
    client.get_ref().set_read_timeout(Some(Duration::from_millis(200)))?;
    Ok(client)
}

/// A client that is thrown out hears no more.
fn listen(client: &mut Option<WebSocket<TcpStream>>, devices: &Devices, length: Duration) -> Vec<f64> {
    let (began, mut latencies) = (Instant::now(), Vec::new());
    while let (Some(socket), true) = (&mut *client, began.elapsed() < length) {
        let (text, arrived) = match socket.read() {
            Ok(message) => (message.into_text().unwrap_or_default(), Instant::now()),
            Err(tungstenite::Error::Io(error)) if error.kind() == std::io::ErrorKind::WouldBlock => continue,
            Err(_) => break,
        };
        if text == "2" && socket.send(Message::text("3")).is_err() {
            break;
        }
        let event: Value =
            serde_json::from_str(text.strip_prefix("42").unwrap_or_default()).unwrap_or_default();
        for value in event[1]["values"].as_array().into_iter().flatten() {
            let device =
                (0..devices.addresses.len()).find(|device| value["id"] == signal::path(*device, COUNTER));
            let replied = device
                .zip(value["value"].as_u64())
                .and_then(|(device, poll)| devices.replied_at(device, poll as u16));
            latencies.extend(replied.map(|replied| (arrived - replied).as_secs_f64() * 1e3));
        }
    }
    std::thread::sleep(length.saturating_sub(began.elapsed()));
    latencies
}
