//! The real binary, in a directory of its own.

use std::fs::{self, File};
use std::io::Write as _;
use std::net::SocketAddr;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use crate::process::{Running, free_address};

const PATIENCE: Duration = Duration::from_secs(120);
const MAX_CLIENTS: usize = 256;

/// A plant file, a data directory and a token.
pub struct Site {
    pub node: String,
    /// Which of the node's hosts it is.
    pub host: Option<&'static str>,
    pub address: SocketAddr,
    pub token: String,
    directory: TempDir,
}

/// Killed when dropped.
pub struct Host<'a> {
    site: &'a Site,
    child: Running,
    started: Instant,
    agent: ureq::Agent,
}

fn binary() -> Result<PathBuf> {
    let path = std::env::current_exe()?.with_file_name("plantward");
    ensure!(path.exists(), "there is no {}; start the benchmark with bench/run", path.display());
    Ok(path)
}

/// Beside the binary, since the system's temporary directory may be in memory.
pub fn scratch() -> Result<TempDir> {
    Ok(tempfile::tempdir_in(binary()?.with_file_name(""))?)
}

/// User and system time so far: of all of a process's threads, or of its children that have ended.
pub fn cpu_of(process: u32, of_children: bool) -> Result<Duration> {
    let stat = fs::read_to_string(format!("/proc/{process}/stat"))?;
    let (_, after_name) = stat.rsplit_once(')').context("/proc gave no stat")?;
    let fields = after_name.split_whitespace().skip(if of_children { 13 } else { 11 });
    let ticks = fields.take(2).map(str::parse::<u64>).sum::<Result<u64, _>>()?;
    Ok(Duration::from_secs_f64(ticks as f64 / rustix::param::clock_ticks_per_second() as f64))
}

/// A size in a process's status, such as `VmRSS`.
pub fn memory_mib(process: u32, field: &str) -> Result<f64> {
    let status = fs::read_to_string(format!("/proc/{process}/status"))?;
    let line = status.lines().find_map(|line| line.strip_prefix(field)?.strip_prefix(':'));
    let line = line.with_context(|| format!("/proc gave no {field}"))?;
    Ok(line.trim_end_matches("kB").trim().parse::<f64>()? / 1024.0)
}

impl Site {
    /// `plant` is a plant file without its node. Keys before its first table are the node's.
    pub fn new(plant: &str) -> Result<Self> {
        let site = Self::of_node("main", free_address()?)?;
        // A browser only watches, for longer than a login usually lasts without use.
        let text = format!("[nodes.main]\nweb = \"{}\"\nlogin_idle = \"2h\"\n\n{plant}", site.address);
        fs::write(site.path("plant.toml"), text)?;
        Ok(site)
    }

    /// Its plant file is yet to be written.
    pub fn of_node(node: &str, address: SocketAddr) -> Result<Self> {
        let site =
            Self { node: node.into(), host: None, address, token: String::new(), directory: scratch()? };
        Ok(Self { token: site.ask(&["token", "create", "bench", "--role", "engineer"])?, ..site })
    }

    /// Runs a command on the data directory, and gives what it printed.
    pub fn ask(&self, arguments: &[&str]) -> Result<String> {
        let output = self.command(arguments)?.output()?;
        ensure!(output.status.success(), "{arguments:?} failed: {}", String::from_utf8_lossy(&output.stderr));
        Ok(String::from_utf8(output.stdout)?.trim().into())
    }

    pub fn add_engineer(&self, name: &str, password: &str) -> Result<()> {
        let mut command = self.command(&["user", "add", name, "--role", "engineer", "--password-stdin"])?;
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped()).spawn()?;
        writeln!(child.stdin.take().context("there is no stdin")?, "{password}")?;
        let output = child.wait_with_output()?;
        ensure!(output.status.success(), "no user: {}", String::from_utf8_lossy(&output.stderr));
        Ok(())
    }

    /// Runs a command that needs no data directory. Gives how long it took, and what it printed.
    pub fn timed(&self, arguments: &[&str]) -> Result<(Duration, String)> {
        let started = Instant::now();
        let output = Command::new(binary()?).current_dir(&self.directory).args(arguments).output()?;
        let took = started.elapsed();
        ensure!(output.status.success(), "{arguments:?} failed: {}", String::from_utf8_lossy(&output.stderr));
        Ok((took, String::from_utf8(output.stdout)?))
    }

    fn command(&self, arguments: &[&str]) -> Result<Command> {
        let mut command = Command::new(binary()?);
        command.current_dir(&self.directory).args(arguments).args(["--data", "data"]);
        Ok(command)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.directory.path().join(name)
    }

    fn log(&self) -> PathBuf {
        self.path("log")
    }

    pub fn start(&self) -> Result<Host<'_>> {
        let agent = ureq::Agent::config_builder().proxy(None).timeout_global(Some(PATIENCE));
        let agent =
            agent.max_idle_connections(MAX_CLIENTS).max_idle_connections_per_host(MAX_CLIENTS).build().into();
        let mut command = self.command(&["run", "plant.toml", "--node", &self.node])?;
        command.args(self.host.iter().flat_map(|host| ["--host", host]));
        command.stdout(Stdio::null()).stderr(File::create(self.log())?);
        Ok(Host { site: self, started: Instant::now(), child: Running::spawn(&mut command)?, agent })
    }
}

impl Host<'_> {
    pub fn text(&self, path: &str) -> Result<String> {
        let request = self.agent.get(format!("http://{}{path}", self.site.address));
        let mut response = request.header("Authorization", format!("Bearer {}", self.site.token)).call()?;
        Ok(response.body_mut().read_to_string()?)
    }

    pub fn get(&self, path: &str) -> Result<serde_json::Value> {
        Ok(serde_json::from_str(&self.text(path).with_context(|| format!("GET {path}"))?)?)
    }

    /// The first 10,000 samples of a tag of whole numbers.
    pub fn good_values(&self, path: &str) -> Result<Vec<u64>> {
        let history = self.get(&format!("/api/v1/history?tag={path}"))?;
        let good = history["samples"].as_array().into_iter().flatten().filter(|sample| sample[2] == "good");
        good.map(|sample| sample[1].as_u64().context("a sample is no whole number")).collect()
    }

    /// `path` is under `/api/v1`.
    pub fn post(&self, path: &str, body: &serde_json::Value) -> Result<serde_json::Value> {
        let request = self.agent.post(format!("http://{}/api/v1/{path}", self.site.address));
        let request = request.config().http_status_as_error(false).build();
        let mut response =
            request.header("Authorization", format!("Bearer {}", self.site.token)).send(body.to_string())?;
        let answer = response.body_mut().read_to_string()?;
        ensure!(response.status().is_success(), "POST {path} got {answer}");
        Ok(serde_json::from_str(&answer)?)
    }

    pub fn write(&self, id: &str, target: &str, value: serde_json::Value) -> Result<()> {
        let command = serde_json::json!({"id": id, "action": "write", "target": target, "value": value});
        let answer = self.post("commands", &command)?;
        ensure!(answer["outcome"] == "done", "a write to {target} got {answer}");
        Ok(())
    }

    /// The time from the start of the process until it serves.
    pub fn until_ready(&mut self) -> Result<Duration> {
        self.until("/healthz to answer", |host| Ok(host.text("/healthz").is_ok()))
    }

    /// The time from the start of the process until the tag is good.
    pub fn until_good(&mut self, path: &str) -> Result<Duration> {
        self.until(path, |host| Ok(host.get(&format!("/api/v1/tags/{path}"))?["quality"] == "good"))
    }

    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> Result<bool>) -> Result<Duration> {
        let asked = Instant::now();
        while !holds(self)? {
            if self.child.try_wait()?.is_some() || asked.elapsed() > PATIENCE {
                bail!("waited in vain for {what}; the host said:\n{}", fs::read_to_string(self.site.log())?);
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        Ok(self.started.elapsed())
    }

    /// User and system time of all its threads so far.
    pub fn cpu(&self) -> Result<Duration> {
        cpu_of(self.child.id(), false)
    }

    /// The most that it has had resident since its start.
    pub fn peak_mib(&self) -> Result<f64> {
        memory_mib(self.child.id(), "VmHWM")
    }

    /// What it has had written to the disk so far, in whole pages.
    pub fn written_bytes(&self) -> Result<u64> {
        let io = fs::read_to_string(format!("/proc/{}/io", self.child.id()))?;
        Ok(io
            .lines()
            .find_map(|line| line.strip_prefix("write_bytes: "))
            .context("/proc gave no io")?
            .parse()?)
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn signal(&self, signal: Signal) -> Result<()> {
        Ok(kill_process(Pid::from_child(&self.child), signal)?)
    }

    /// Kills it, and starts it again on the same data.
    pub fn restart(&mut self) -> Result<()> {
        self.child.kill()?;
        self.child.wait()?;
        *self = self.site.start()?;
        Ok(())
    }

    pub fn stop(mut self) -> Result<()> {
        self.signal(Signal::TERM)?;
        let status = self.child.wait()?;
        ensure!(status.success(), "the host ended with {status}:\n{}", fs::read_to_string(self.site.log())?);
        Ok(())
    }
}
