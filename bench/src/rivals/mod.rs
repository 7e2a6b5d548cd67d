//! Plantward and other programs that poll Modbus devices and record them, each measured in the same way.

pub mod collectd;
pub mod fuxa;
pub mod own;

use std::collections::HashMap;
use std::fs;
use std::time::{Duration, Instant};

use anyhow::Result;
use model::Timestamp;

use crate::host::{cpu_of, memory_mib};
use crate::signal;

const WARM_UP: Duration = Duration::from_secs(5);
const WATCHED: usize = 100;

/// One program's figures over one window.
pub struct Showing {
    /// Of one core.
    pub cpu: f64,
    pub changes_stored: f64,
    pub memory_mib: f64,
    pub peak_mib: f64,
    /// From a poll's first reply to the live client, in milliseconds.
    pub latencies: Vec<f64>,
}

impl Showing {
    /// Seconds of CPU. It is infinite if nothing was stored.
    pub fn cpu_per_million(&self) -> f64 {
        self.cpu / self.changes_stored * 1e6
    }
}

/// What the live client shows: the first registers of up to ten devices, with their counters.
fn watched(devices: usize) -> Vec<String> {
    let devices = devices.min(10);
    let each = (WATCHED / devices) as u16;
    (0..devices).flat_map(|device| (0..each).map(move |register| signal::path(device, register))).collect()
}

/// A stretch of a process's life.
pub struct Window {
    process: u32,
    began: (Instant, Timestamp),
    ticks: Duration,
    threads: HashMap<String, u64>,
}

impl Window {
    pub fn open(process: u32) -> Result<Self> {
        let began = (Instant::now(), Timestamp::now());
        Ok(Self { process, began, ticks: cpu_of(process, false)?, threads: thread_nanos(process)? })
    }

    /// Nothing is stored yet, by the figures. With them comes the window's span.
    pub fn close(self, latencies: Vec<f64>) -> Result<(Showing, model::Span)> {
        // Threads' own times are exact, but leave out those that have ended. The process's has a grain of 10 ms.
        let spent =
            |(thread, nanos): (String, u64)| nanos.saturating_sub(*self.threads.get(&thread).unwrap_or(&0));
        let exact = Duration::from_nanos(thread_nanos(self.process)?.into_iter().map(spent).sum());
        let coarse = (cpu_of(self.process, false)? - self.ticks).saturating_sub(Duration::from_millis(20));
        let showing = Showing {
            cpu: exact.max(coarse).as_secs_f64() / self.began.0.elapsed().as_secs_f64(),
            changes_stored: 0.0,
            memory_mib: memory_mib(self.process, "VmRSS")?,
            peak_mib: memory_mib(self.process, "VmHWM")?,
            latencies,
        };
        Ok((showing, (self.began.1, Timestamp::now())))
    }
}

fn per_second(count: u64, (from, to): model::Span) -> f64 {
    count as f64 / to.since(from).as_secs_f64()
}

fn thread_nanos(process: u32) -> Result<HashMap<String, u64>> {
    let nanos = |thread: fs::DirEntry| {
        let text = fs::read_to_string(thread.path().join("schedstat")).ok()?;
        Some((thread.file_name().into_string().ok()?, text.split(' ').next()?.parse().ok()?))
    };
    Ok(fs::read_dir(format!("/proc/{process}/task"))?.flatten().filter_map(nanos).collect())
}
