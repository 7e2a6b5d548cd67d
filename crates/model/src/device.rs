//! A device, and what passes between its driver and the engine.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{Deadline, Name, Quality, Settings, TagId, Ticket, Timestamp, Value};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Device {
    pub name: Name,
    pub node: Name,
    pub driver: &'static str,
    /// Its driver reports `Observation`s, and may say nothing of a value that stays.
    pub tells_of_changes: bool,
    pub address: String,
    pub poll: Duration,
    pub timeout: Duration,
    pub description: String,
    pub settings: Settings,
}

/// Stands for all that a driver needs to know of a device and its tags. Messages carry it, so that one
/// made before a reload is never read with the settings from after it. Valid within one process.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Fingerprint(pub u64);

/// A raw value, in the variant of its tag's type, or `Value::Missing`. NaN is passed on as it is.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub tag: TagId,
    pub value: Value,
}

/// A raw value with the quality and the time that its source gave it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Observation {
    pub tag: TagId,
    pub value: Value,
    /// Not looked at if the value is missing.
    pub quality: Quality,
    pub time: Timestamp,
    pub occasion: Occasion,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Occasion {
    /// How things stand. It is recorded only if that is news.
    State,
    /// Something that happened at its time. Each is recorded.
    Event,
    /// For history alone.
    Past,
}

/// What a driver tells the engine.
#[derive(Debug, Clone, PartialEq)]
pub enum Report {
    /// The device answered. Every tag that was read is listed, changed or not.
    Read { device: Name, fingerprint: Fingerprint, time: Timestamp, readings: Vec<Reading> },
    /// From a device that tells of changes, in their order. Its other values still held when it was `heard`.
    Observed { device: Name, fingerprint: Fingerprint, heard: Timestamp, observations: Vec<Observation> },
    /// The device is lost, so all its values are stale. Sent once for each loss.
    Lost { device: Name, fingerprint: Fingerprint, cause: String },
    /// Some tags could not be read although the device answers, so their values are stale.
    Unread { device: Name, fingerprint: Fingerprint, tags: Vec<TagId> },
    /// A driver failed and is being restarted. The text is a full sentence.
    Restarted(String),
    /// Sent exactly once for each `Write`.
    Written { ticket: Ticket, result: WriteResult },
}

/// The engine's order to a driver.
#[derive(Debug, Clone, PartialEq)]
pub struct Write {
    pub ticket: Ticket,
    pub device: Name,
    pub fingerprint: Fingerprint,
    pub tag: TagId,
    /// Raw, in the variant of the tag's type and within that type's range.
    pub value: Value,
    /// Checked just before sending.
    pub deadline: Deadline,
}

/// Each text is a full sentence for the operator.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub enum WriteResult {
    Confirmed,
    /// It certainly did not happen: nothing was sent, or the device said no.
    Refused(String),
    /// It was sent, and no clear answer came.
    Unknown(String),
}

words! {
    DeviceState {
        /// The first attempt is still under way.
        Connecting = "connecting",
        Online = "online",
        Lost = "lost",
    }
}

/// A driver's account of one device, for people. Counts start with the driver.
#[derive(Debug, Clone, PartialEq)]
pub struct DeviceHealth {
    pub device: Name,
    pub state: DeviceState,
    pub since: Timestamp,
    /// The address in use, which may be the second one.
    pub address: String,
    /// From request to reply, smoothed.
    pub latency: Option<Duration>,
    pub last_reply: Option<Timestamp>,
    /// A full sentence, with a cure where one is known.
    pub last_error: Option<(Timestamp, String)>,
    pub requests: u64,
    pub failed_requests: u64,
    /// Polls left out because the one before had not ended.
    pub missed_polls: u64,
    /// How many requests it takes to read every tag once.
    pub reads_per_poll: usize,
}
