//! Run control: a run's data, and a large group.

use std::io::{Read, Write};
use std::net::{Ipv4Addr, TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result, ensure};
use constellation::wire::chirp::Service;
use constellation::wire::cscp::Verb;
use constellation::wire::map;
use constellation::{
    Context, Data, Delivery, Group, HostId, Instrument, Name, Outcome, Remote, Satellite, Settings, Value,
};
use serde_json::json;
use tokio::time::{sleep, timeout};

use super::{Extent, Scenario};
use crate::host::Site;
use crate::process::Running;
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "runs",
    about: "One satellite sends records to another over loopback, in a network namespace. The baselines are the \
            Python package's own pair, and a TCP stream of the same blocks. Then a host starts 200 satellites.",
    run,
};

const GROUP: &str = "bench";
const SATELLITES: usize = 200;
const PATIENCE: Duration = Duration::from_secs(60);

/// Discovery must reach nobody else. Gives false if the scenario has been run in a namespace of its own instead.
pub fn is_isolated(seconds: u32) -> Result<bool> {
    const MARK: &str = "PLANTWARD_BENCH_ISOLATED";
    if std::env::var_os(MARK).is_some() {
        return Ok(true);
    }
    let script = "PATH=$PATH:/usr/sbin; ip link set lo up multicast on && exec \"$@\"";
    let mut command = Command::new("unshare");
    command.args(["--map-root-user", "--net", "sh", "-c", script, "sh"]).arg(std::env::current_exe()?);
    ensure!(
        command.args([SCENARIO.name, "--seconds", &seconds.to_string()]).env(MARK, "1").status()?.success(),
        "it failed in its namespace"
    );
    Ok(false)
}

struct Source(Vec<u8>);

impl Instrument for Source {
    const DATA: Data = Data::Sends;

    fn initialize(&mut self, settings: &Settings, _: &mut Context) -> Outcome {
        self.0 = vec![7; settings.count("block_size", 0)? as usize];
        Ok(())
    }

    fn run(&mut self, context: &mut Context) -> Outcome<Duration> {
        context.send(&[&self.0]).map(|()| Duration::ZERO)
    }
}

struct Sink(Arc<AtomicU64>);

impl Instrument for Sink {
    const DATA: Data = Data::Receives;

    fn receive(&mut self, _: &Name, delivery: Delivery<'_>, _: &mut Context) -> Outcome {
        match delivery {
            Delivery::Record(record) => {
                _ = self.0.fetch_add(record.blocks[0].len() as u64, Ordering::Relaxed)
            }
            Delivery::End { condition, .. } if condition.0 != 0 => return Err(condition.name().into()),
            _ => {}
        }
        Ok(())
    }
}

struct Idle;

impl Instrument for Idle {}

async fn remote(group: &Group, name: &str) -> Result<Remote> {
    let found = async {
        loop {
            match group.address(HostId::of(name), Service::Control) {
                Some(address) => return Remote::new(address, "bench"),
                None => sleep(Duration::from_millis(10)).await,
            }
        }
    };
    timeout(PATIENCE, found).await.with_context(|| format!("{name} was not found"))
}

async fn steer(remotes: &mut [Remote], command: &str, payload: Value, target: &str) -> Result<()> {
    for remote in &mut *remotes {
        let reply = remote.ask(command, payload.clone(), PATIENCE).await?;
        ensure!(reply.verb == Verb::Success, "{command} got {reply:?}");
    }
    let began = Instant::now();
    for remote in remotes {
        while remote.ask("get_state", Value::Nil, PATIENCE).await?.text != target {
            ensure!(
                began.elapsed() < PATIENCE,
                "after {command}: {}",
                remote.ask("get_status", Value::Nil, PATIENCE).await?.text
            );
            sleep(Duration::from_millis(5)).await;
        }
    }
    Ok(())
}

/// Takes a sender and its receiver through one run. Gives the seconds from its start to its end.
async fn take_run(pair: &mut [Remote; 2], sender: &str, size: usize, duration: Duration) -> Result<f64> {
    let config = map([
        ("block_size", size.into()),
        ("_data", map([("receive_from", Value::Array(vec![sender.into()]))])),
    ]);
    steer(pair, "initialize", config, "INIT").await?;
    steer(pair, "launch", Value::Nil, "ORBIT").await?;
    let began = Instant::now();
    steer(pair, "start", "run".into(), "RUN").await?;
    sleep(duration).await;
    steer(pair, "stop", Value::Nil, "ORBIT").await?;
    let taken = began.elapsed().as_secs_f64();
    steer(pair, "land", Value::Nil, "INIT").await.map(|()| taken)
}

/// This and the next two give bytes a second.
async fn own(group: &Group, size: usize, duration: Duration) -> Result<f64> {
    let (bytes, names) = (Arc::new(AtomicU64::new(0)), [format!("Source.s{size}"), format!("Sink.s{size}")]);
    let source = Satellite::start(group, names[0].parse()?, Source(Vec::new())).await?;
    let sink = Satellite::start(group, names[1].parse()?, Sink(bytes.clone())).await?;
    let mut pair = [remote(group, &names[0]).await?, remote(group, &names[1]).await?];
    let seconds = take_run(&mut pair, &names[0], size, duration).await?;
    tokio::join!(source.leave(), sink.leave());
    Ok(bytes.load(Ordering::Relaxed) as f64 / seconds)
}

async fn python(group: &Group, size: usize, duration: Duration) -> Result<f64> {
    let kinds = ["PyRandomTransmitter", "PyDevNullReceiver"];
    let start = |kind| {
        let mut command =
            Command::new(format!("{}/../.venv/bin/Satellite{kind}", env!("CARGO_MANIFEST_DIR")));
        Running::spawn(
            command.args(["-g", GROUP, "-n", "one", "-i", "lo"]).stdout(Stdio::null()).stderr(Stdio::null()),
        )
    };
    let _running = (start(kinds[0])?, start(kinds[1])?);
    let names = kinds.map(|kind| format!("{kind}.one"));
    let mut pair = [remote(group, &names[0]).await?, remote(group, &names[1]).await?];
    take_run(&mut pair, &names[0], size, duration).await?;
    let gigabits = pair[1].ask("get_data_rate", Value::Nil, PATIENCE).await?.payload.as_f64();
    Ok(gigabits.context("the receiver gave no rate")? * 1e9 / 8.0)
}

fn plain_stream(write_size: usize, duration: Duration) -> Result<f64> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let (mut sending, began) = (TcpStream::connect(listener.local_addr()?)?, Instant::now());
    let block = vec![7; write_size];
    std::thread::spawn(move || while began.elapsed() < duration && sending.write_all(&block).is_ok() {});
    let (mut receiving, mut buffer, mut bytes) = (listener.accept()?.0, vec![0; 128 << 10], 0);
    while let length @ 1.. = receiving.read(&mut buffer)? {
        bytes += length;
    }
    Ok(bytes as f64 / began.elapsed().as_secs_f64())
}

/// The seconds from the start of the host's process until all are found, and until all run.
fn start_many() -> Result<(f64, f64)> {
    let site = Site::new("[groups.many]")?;
    let (began, mut host) = (Instant::now(), site.start()?);
    host.until_ready()?;
    let count = |host: &crate::host::Host| {
        Ok(host.get("/api/v1/groups/many")?["satellites"].as_array().map_or(0, Vec::len))
    };
    let found = host.until("all satellites", |host| count(host).map(|count| count == SATELLITES))?;
    for action in ["initialize", "launch", "start"] {
        let answer = host.post("commands", &json!({ "id": action, "action": action, "target": "many" }))?;
        ensure!(
            answer["outcome"] == "done" && answer.to_string().contains("200 satellites"),
            "{action} got {answer}"
        );
    }
    Ok((found.as_secs_f64(), began.elapsed().as_secs_f64()))
}

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let duration = Duration::from_secs(seconds.into());
    rustix::process::setrlimit(rustix::process::Resource::Nofile, {
        let limit = rustix::process::getrlimit(rustix::process::Resource::Nofile);
        rustix::process::Rlimit { current: limit.maximum, ..limit }
    })?;
    let runtime = tokio::runtime::Runtime::new()?;
    let (small, large, python, _satellites) = runtime.block_on(async {
        let group = Group::join(GROUP, Ipv4Addr::LOCALHOST).await?;
        group.seek(Service::Control);
        let (small, large) = (own(&group, 1 << 10, duration).await?, own(&group, 4 << 10, duration).await?);
        let python = python(&group, 1 << 10, duration).await?;
        let (many, mut satellites) = (Group::join("many", Ipv4Addr::LOCALHOST).await?, Vec::new());
        for number in 0..SATELLITES {
            satellites.push(Satellite::start(&many, format!("Idle.n{number}").parse()?, Idle).await?);
        }
        anyhow::Ok((small, large, python, satellites))
    })?;
    let (found, started) = start_many()?;
    let gigabits = |bytes: f64| bytes * 8.0 / 1e9;
    let stream = |figure, write_size| {
        plain_stream(write_size, duration)
            .map(|plain| Row::new(figure, gigabits(large), "Gbit/s").baseline(gigabits(plain)))
    };
    Ok(vec![
        Row::new("records of 1 KiB, against Python", small / 1024.0, "/s")
            .baseline(python / 1024.0)
            .target(Target::RatioOver(20.0)),
        stream("records of 4 KiB, against TCP written in 4 KiB", 4 << 10)?.target(Target::RatioOver(0.7)),
        stream("the same, against TCP written in 128 KiB", 128 << 10)?,
        Row::new("200 satellites are found", found, "s"),
        Row::new("and initialized, launched and started", started, "s").target(Target::Under(2.0)),
    ])
}
