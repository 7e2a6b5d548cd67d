//! Satellites' logs, which are subscribed to only while somebody keeps asking for them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::time::{Duration, Instant};

use constellation::wire::cmdp::METRICS;
use constellation::{Level, Name};
use model::Timestamp;

use crate::view::SatelliteLogLine;

/// A subscription ends so long after it was last asked for.
const LEASE: Duration = Duration::from_secs(10);
const MAX_FILTERS: usize = 32;
const MAX_LINES: usize = 2000;
const MAX_LINE_CHARS: usize = 2000;
const MAX_TOPIC_BYTES: usize = 64;

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct LogFilter {
    least: Level,
    /// In upper case; empty for all.
    topic: String,
}

impl LogFilter {
    pub fn new(level: &str, topic: &str) -> Result<Self, String> {
        let least = Level::from_name(level)
            .ok_or_else(|| format!("The level must be one of {}.", Level::ALL.map(Level::name).join(", ")))?;
        if topic.len() > MAX_TOPIC_BYTES {
            return Err(format!("The topic is longer than {MAX_TOPIC_BYTES} bytes."));
        }
        Ok(Self { least, topic: topic.trim().to_uppercase() })
    }
}

#[derive(Default)]
pub struct Logs {
    leases: BTreeMap<LogFilter, Instant>,
    lines: VecDeque<(Level, SatelliteLogLine)>,
    count: u64,
}

impl Logs {
    /// All that is to be subscribed to now. Metrics always are.
    pub fn topics(&mut self) -> BTreeSet<String> {
        self.leases.retain(|_, asked| asked.elapsed() < LEASE);
        let of = |filter: &LogFilter| -> Vec<String> {
            Level::ALL
                .iter()
                .filter(|level| **level >= filter.least)
                .map(|level| level.topic(&filter.topic))
                .collect()
        };
        self.leases.keys().flat_map(of).chain([METRICS.into()]).collect()
    }

    pub fn take(&mut self, sender: &Name, time: Timestamp, level: Level, topic: &str, text: &str) {
        self.count += 1;
        if self.lines.len() == MAX_LINES {
            self.lines.pop_front();
        }
        let line = SatelliteLogLine {
            number: self.count,
            time: time.to_string(),
            satellite: sender.to_string(),
            level: level.name(),
            topic: topic.chars().take(MAX_TOPIC_BYTES).collect(),
            text: text.chars().take(MAX_LINE_CHARS).collect(),
        };
        self.lines.push_back((level, line));
    }

    pub fn read(&mut self, filter: &LogFilter, after: u64) -> Result<Vec<SatelliteLogLine>, String> {
        if self.leases.len() >= MAX_FILTERS && !self.leases.contains_key(filter) {
            return Err(format!("{MAX_FILTERS} levels and topics are being watched already."));
        }
        self.leases.insert(filter.clone(), Instant::now());
        // A number from before a restart.
        let after = if after > self.count { 0 } else { after };
        let is_wanted = |(level, line): &&(Level, SatelliteLogLine)| {
            line.number > after && *level >= filter.least && line.topic.starts_with(&filter.topic)
        };
        Ok(self.lines.iter().filter(is_wanted).map(|(_, line)| line.clone()).collect())
    }
}
