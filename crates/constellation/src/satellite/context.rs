//! What an instrument can do besides being commanded.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::SystemTime;

use bytes::Bytes;
use parking_lot::Mutex;
use rmpv::Value;

use super::Outcome;
use super::sender::Sender;
use crate::publisher::Publisher;
use crate::wire::cmdp::{self, Content, Report};
use crate::wire::map;
use crate::{Level, Name, State};

/// Further topics are published, but not listed.
const MOST_LISTED: usize = 1000;

/// Publishes logs and metrics, from any thread. What nobody has subscribed to is not sent.
#[derive(Clone)]
pub struct Reporter {
    name: Name,
    pub(super) publisher: Publisher,
    /// Of metrics, and of logs.
    topics: Arc<Mutex<[BTreeSet<String>; 2]>>,
}

impl Reporter {
    pub(super) fn new(name: Name) -> Self {
        Self { name, publisher: Publisher::default(), topics: Arc::default() }
    }

    pub fn log(&self, level: Level, topic: &str, text: impl Into<String>) {
        self.list(true, topic);
        self.publish(Content::Log { level, topic: topic.into(), text: text.into() });
    }

    pub fn metric(&self, name: &str, value: impl Into<Value>, unit: &str) {
        self.list(false, name);
        self.publish(Content::Metric { name: name.into(), value: value.into(), unit: unit.into() });
    }

    fn encode(&self, content: Content) -> Bytes {
        Report { sender: self.name.clone(), time: SystemTime::now(), content }.encode()
    }

    fn publish(&self, content: Content) {
        self.publisher.publish(&content.topic(), || self.encode(content));
    }

    fn list(&self, of_logs: bool, topic: &str) {
        let mut topics = self.topics.lock();
        let known = &mut topics[usize::from(of_logs)];
        if !topic.is_empty() && known.len() < MOST_LISTED && known.insert(topic.to_uppercase()) {
            drop(topics);
            self.publish(self.listed(of_logs));
        }
    }

    fn listed(&self, of_logs: bool) -> Content {
        let topics =
            map(self.topics.lock()[usize::from(of_logs)].iter().map(|topic| (topic.as_str(), "".into())));
        Content::Topics { of_logs, topics }
    }

    /// The answer to a subscription that asks which topics there are.
    pub(super) fn welcome(&self, topic: &[u8]) -> Option<Bytes> {
        let of_logs = topic == cmdp::LOG_TOPICS.as_bytes();
        (of_logs || topic == cmdp::METRIC_TOPICS.as_bytes()).then(|| self.encode(self.listed(of_logs)))
    }
}

pub struct Context {
    pub(super) reporter: Reporter,
    pub(super) sender: Option<Sender>,
    pub(super) state: State,
}

impl Context {
    pub fn state(&self) -> State {
        self.state
    }

    /// Logs under the topic `INSTRUMENT`.
    pub fn log(&self, level: Level, text: impl Into<String>) {
        self.reporter.log(level, "INSTRUMENT", text);
    }

    pub fn metric(&self, name: &str, value: impl Into<Value>, unit: &str) {
        self.reporter.metric(name, value, unit);
    }

    pub fn reporter(&self) -> &Reporter {
        &self.reporter
    }

    /// Sends one record, from `run`, `stop` or `interrupt`. Waits while the receiver is behind.
    pub fn send(&mut self, blocks: &[&[u8]]) -> Outcome {
        self.send_tagged(&[], blocks)
    }

    pub fn send_tagged(&mut self, tags: &[(&str, Value)], blocks: &[&[u8]]) -> Outcome {
        self.sender
            .as_mut()
            .ok_or("it sends no data: set DATA to Data::Sends")?
            .send(&map(tags.to_vec()), blocks)
    }

    /// Marks this run's data as doubtful.
    pub fn taint(&mut self) {
        if let Some(sender) = &mut self.sender {
            sender.tainted = true;
        }
    }
}
