//! Logs and metrics.

use std::time::SystemTime;

use bytes::Bytes;
use rmpv::Value;

use super::fields::{Fields, pack};
use super::{Malformed, timestamp, zmtp};
use crate::Name;

const PROTOCOL: &str = "CMDP\x01";
/// The start of every metric's topic.
pub const METRICS: &str = "STAT/";
/// Subscribing to one of these asks which topics there are.
pub const METRIC_TOPICS: &str = "STAT?";
pub const LOG_TOPICS: &str = "LOG?";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Level {
    Trace,
    Debug,
    Info,
    Warning,
    Status,
    Critical,
}

impl Level {
    pub const ALL: [Self; 6] =
        [Self::Trace, Self::Debug, Self::Info, Self::Warning, Self::Status, Self::Critical];

    pub fn name(self) -> &'static str {
        ["TRACE", "DEBUG", "INFO", "WARNING", "STATUS", "CRITICAL"][self as usize]
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|level| level.name().eq_ignore_ascii_case(name))
    }

    /// The topic on the wire for this level alone. An empty topic stands for all.
    pub fn topic(self, topic: &str) -> String {
        let separator = if topic.is_empty() { "" } else { "/" };
        format!("LOG/{}{separator}{}", self.name(), topic.to_uppercase())
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Content {
    Log {
        level: Level,
        topic: String,
        text: String,
    },
    Metric {
        name: String,
        value: Value,
        unit: String,
    },
    /// The topics that there are, each with its description.
    Topics {
        of_logs: bool,
        topics: Value,
    },
}

impl Content {
    pub fn topic(&self) -> String {
        match self {
            Self::Log { level, topic, .. } => level.topic(topic),
            Self::Metric { name, .. } => format!("{METRICS}{}", name.to_uppercase()),
            Self::Topics { of_logs: true, .. } => LOG_TOPICS.into(),
            Self::Topics { of_logs: false, .. } => METRIC_TOPICS.into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub sender: Name,
    pub time: SystemTime,
    pub content: Content,
}

impl Report {
    pub fn encode(self) -> Bytes {
        let topic = self.content.topic();
        let header = pack([
            PROTOCOL.into(),
            self.sender.as_str().into(),
            timestamp(self.time),
            Value::Map(Vec::new()),
        ]);
        let payload = match self.content {
            Content::Log { text, .. } => text.into_bytes(),
            Content::Metric { value, unit, .. } => pack([value, 0.into(), unit.into()]),
            Content::Topics { topics, .. } => pack([topics]),
        };
        zmtp::encode(&[topic.as_bytes(), &header, &payload])
    }

    pub fn decode(frames: &[Bytes]) -> Result<Self, Malformed> {
        let [topic, header, payload] = frames else { return Err(Malformed("it has not three frames")) };
        let topic = str::from_utf8(topic).map_err(|_| Malformed("its topic is not UTF-8"))?;
        let (mut header, sender) = Fields::open(header, PROTOCOL)?;
        let mut fields = Fields(payload);
        let content = if let Some(rest) = topic.strip_prefix("LOG/") {
            let (level, topic) = rest.split_once('/').unwrap_or((rest, ""));
            Content::Log {
                level: Level::from_name(level).ok_or(Malformed("its level is unknown"))?,
                topic: topic.into(),
                text: String::from_utf8_lossy(payload).into(),
            }
        } else if let Some(name) = topic.strip_prefix(METRICS) {
            let value = fields.value()?;
            fields.value()?;
            Content::Metric { name: name.into(), value, unit: fields.text()?.into() }
        } else if topic == LOG_TOPICS || topic == METRIC_TOPICS {
            Content::Topics { of_logs: topic == LOG_TOPICS, topics: fields.map()? }
        } else {
            return Err(Malformed("its topic is unknown"));
        };
        Ok(Self { sender, time: header.time()?, content })
    }
}
