//! A Sparkplug edge node as its host application knows it: its session, and the metrics of its devices.

use std::collections::HashMap;
use std::time::Duration;

use codecs::sparkplug::{BIRTH_NUMBER, Metric, Payload, REBIRTH, Topic};
use model::{Device, Fault, Occasion, Quality, TagId, Timestamp, Value, ValueType};
use tokio::time::Instant;
use transport::mqtt::{Publish, QoS};

use super::writes::Writes;
use crate::session::{Served, keys};

/// How long a birth may take, and how often one is asked for while none comes.
pub const BIRTH_PATIENCE: Duration = Duration::from_secs(5);
/// Between requests, so that an edge node whose numbers are always wrong causes no storm.
const REST: Duration = Duration::from_secs(1);

pub fn topic<'d>(device: &'d Device, kind: &'d str) -> Topic<'d> {
    let [group, edge_node, device] = ["group", "edge_node", "edge_device"].map(|key| keys::text(device, key));
    Topic { group, kind, edge_node, device }
}

/// All that an edge node and its devices publish.
pub fn filter(device: &Device) -> String {
    Topic { device: "#", ..topic(device, "+") }.to_string()
}

pub fn rebirth_request(device: &Device) -> Publish {
    let now = Timestamp::now();
    let payload =
        Payload::bytes(now, None, vec![Metric::named(REBIRTH, ValueType::Bool, &Value::Bool(true), now)]);
    Publish::new(Topic { device: "", ..topic(device, "NCMD") }.to_string(), QoS::AtMostOnce, payload)
}

#[derive(Default)]
pub struct Edge {
    /// The positions of its devices in the job.
    pub devices: Vec<usize>,
    birth_number: Option<Value>,
    /// `None` while a birth is awaited.
    next: Option<u8>,
    asked: Option<Instant>,
    /// A birth came since it was asked.
    has_answered: bool,
}

pub enum Turn {
    InOrder,
    /// The first message after some were lost.
    Gap,
    BeforeBirth,
}

impl Edge {
    pub fn is_born(&self) -> bool {
        self.next.is_some()
    }

    pub fn await_birth(&mut self) {
        self.next = None;
    }

    pub fn wants_to_ask(&mut self) -> bool {
        let rest = if self.has_answered { REST } else { BIRTH_PATIENCE };
        let is_due = !self.is_born() && self.asked.is_none_or(|asked| asked.elapsed() >= rest);
        if is_due {
            (self.asked, self.has_answered) = (Some(Instant::now()), false);
        }
        is_due
    }

    pub fn take_birth(&mut self, payload: &Payload) {
        self.birth_number = birth_number(payload);
        (self.next, self.has_answered) = (Some((payload.seq.unwrap_or(0) as u8).wrapping_add(1)), true);
    }

    /// A broker may publish an old connection's will after the next one's birth.
    pub fn is_ended_by(&self, death: &Payload) -> bool {
        self.birth_number.as_ref().zip(birth_number(death)).is_none_or(|(born, dead)| *born == dead)
    }

    /// Whether the death is of the connection after the one that was born. Some edge nodes count on before they die.
    pub fn is_passed_by(&self, death: &Payload) -> bool {
        let numbers = self.birth_number.as_ref().and_then(Value::number).zip(birth_number(death));
        numbers.is_some_and(|(born, dead)| dead.number() == Some((born + 1.0) % 256.0))
    }

    pub fn take_turn(&mut self, payload: &Payload) -> Turn {
        match self.next.take() {
            Some(next) if payload.seq == Some(next.into()) => {
                self.next = Some(next.wrapping_add(1));
                Turn::InOrder
            }
            Some(_) => Turn::Gap,
            None => Turn::BeforeBirth,
        }
    }
}

fn birth_number(payload: &Payload) -> Option<Value> {
    payload.find(BIRTH_NUMBER).map(|number| ValueType::U64.fit(number))
}

/// The metrics of one device that are tags.
pub struct Metrics {
    by_name: HashMap<String, Known>,
    /// Those of the birth. One that is no tag has no name here.
    aliases: HashMap<u64, Option<String>>,
    /// Since when a birth is awaited. `None` also for a device that is known to be lost.
    pub awaited: Option<Instant>,
    pub is_born: bool,
}

#[derive(Default)]
struct Known {
    tags: Vec<(TagId, ValueType)>,
    /// From the birth, if it had the metric.
    datatype: Option<u32>,
    alias: Option<u64>,
}

impl Metrics {
    pub fn new(served: &Served) -> Self {
        let mut by_name = HashMap::<_, Known>::new();
        for (id, tag) in &served.tags {
            by_name.entry(tag.at.to_string()).or_default().tags.push((*id, tag.profile.value_type));
        }
        Self { by_name, aliases: HashMap::new(), awaited: Some(Instant::now()), is_born: false }
    }

    pub fn take_birth(&mut self, payload: &Payload, served: &mut Served, writes: &mut Writes) {
        (self.aliases, self.awaited, self.is_born) = (HashMap::new(), None, true);
        self.by_name.values_mut().for_each(|known| (known.datatype, known.alias) = (None, None));
        for metric in &payload.metrics {
            let name = metric.name.as_ref().filter(|name| self.by_name.contains_key(*name));
            self.aliases.extend(metric.alias.map(|alias| (alias, name.cloned())));
            if let Some(known) = name.and_then(|name| self.by_name.get_mut(name)) {
                (known.datatype, known.alias) = (Some(metric.datatype.unwrap_or(0)), metric.alias);
            }
        }
        self.take_data(payload, served, writes, Occasion::State);
        for (name, known) in self.by_name.iter().filter(|(_, known)| known.datatype.is_none()) {
            served
                .slot
                .note_error(format!("The birth of {} has no metric {name:?}.", served.slot.device.name));
            known
                .tags
                .iter()
                .for_each(|(tag, _)| served.observe_state(*tag, Value::Missing(Fault::IllegalAddress)));
        }
    }

    /// Whether it all fitted the birth.
    pub fn take_data(
        &self,
        payload: &Payload,
        served: &mut Served,
        writes: &mut Writes,
        occasion: Occasion,
    ) -> bool {
        served.hear();
        served.slot.health().requests += 1;
        for metric in &payload.metrics {
            let name = match (&metric.name, metric.alias.and_then(|alias| self.aliases.get(&alias))) {
                (Some(name), _) if !name.is_empty() => Some(name),
                (_, Some(name)) => name.as_ref(),
                (_, None) => return false,
            };
            let Some(known) = name.and_then(|name| self.by_name.get(name)) else { continue };
            let Some(datatype) = known.datatype else { return false };
            let time = metric
                .timestamp
                .or(payload.timestamp)
                .filter(|time| (1..1 << 50).contains(time))
                .map(|time| Timestamp(time as i64));
            let occasion = if metric.is_historical == Some(true) { Occasion::Past } else { occasion };
            for (tag, value_type) in &known.tags {
                let value = value_type.fit(metric.value(datatype));
                if occasion != Occasion::Past && metric.quality() == Quality::Good {
                    writes.take_value(*tag, &value);
                }
                served.observe(*tag, value, metric.quality(), time, occasion);
            }
        }
        true
    }

    /// In the type of the metric's birth.
    pub fn command(&self, name: &str, value: &Value) -> Result<Vec<u8>, String> {
        let known = self.by_name.get(name).filter(|_| self.is_born);
        let (datatype, alias) =
            known.and_then(|known| Some((known.datatype?, known.alias))).ok_or_else(|| {
                format!("The device has not announced the metric {name:?}, so nothing was sent.")
            })?;
        let mut metric = Metric::new(datatype, value).ok_or_else(|| {
            format!("{value} does not fit the type of the metric {name:?}, so nothing was sent.")
        })?;
        let now = Timestamp::now();
        // Once a metric has an alias, the standard allows only that.
        (metric.name, metric.alias, metric.timestamp) =
            (alias.is_none().then(|| name.into()), alias, Some(now.0 as u64));
        Ok(Payload::bytes(now, None, vec![metric]))
    }
}
