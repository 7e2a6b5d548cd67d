//! Raw reads: what a broker has on some topics, and what an edge node announces.

use std::collections::BTreeMap;
use std::time::Duration;

use codecs::json_path::{JsonPath, value_of};
use codecs::sparkplug::{self, Metric, Payload};
use model::{RawRow, Value, ValueType};
use serde_json::Value as Json;
use tokio::time::{Instant, timeout_at};
use transport::mqtt::{Arrival, Broker, Publish};

use super::edge::{self, BIRTH_PATIENCE};
use crate::session::{Job, MAX_ROWS, TOP, described};

const LISTENING: Duration = Duration::from_millis(1_500);

async fn next_message(broker: &mut Broker, until: Instant) -> Result<Option<Publish>, String> {
    while let Ok(arrival) = timeout_at(until, broker.next()).await {
        match arrival? {
            Arrival::Message(message) => return Ok(Some(message).filter(|_| Instant::now() < until)),
            Arrival::Trouble(sentence) => return Err(sentence),
            _ => {}
        }
    }
    Ok(None)
}

/// Lists what is retained, and what is published while it listens.
pub async fn topics(broker: &mut Broker, job: &Job) -> Result<(), String> {
    let (began, mut rows) = (Instant::now(), BTreeMap::new());
    let filter = job
        .channel
        .oldest_peek(|peek| if peek.at == TOP { "#".into() } else { peek.at.clone() })
        .unwrap_or_default();
    if filter.is_empty() {
        let ping = broker.ping();
        while !matches!(broker.next().await?, Arrival::Pong(pong) if pong >= ping) {}
    } else {
        broker.subscribe(&filter)?;
        while let Some(message) =
            next_message(broker, began + LISTENING).await?.filter(|_| rows.len() < MAX_ROWS)
        {
            let found = of_message(&message, MAX_ROWS - rows.len()).into_iter();
            rows.extend(found.map(|row| ((row.at.clone(), row.name.clone()), row)));
        }
    }
    reply(job, began, Ok(rows.into_values().collect())).await
}

/// A trial's connection is dropped as soon as its read is answered.
async fn reply(job: &Job, began: Instant, rows: Result<Vec<RawRow>, String>) -> Result<(), String> {
    if let Some(peek) = job.channel.take_peek() {
        peek.reply(began, rows);
    }
    std::future::pending().await
}

fn of_message(message: &Publish, most: usize) -> Vec<RawRow> {
    let Ok(text) = str::from_utf8(&message.payload) else { return Vec::new() };
    let row = |name: &str, value_type, value| described(message.topic.clone(), name, value_type, value);
    let type_of = |json: &Json| match json {
        Json::Bool(_) => ValueType::Bool,
        // A level that happens to be 3 may be 3.5 next.
        Json::Number(number) if number.as_f64().is_some_and(|number| number.abs() < 9e15) => ValueType::F64,
        Json::Number(number) if number.is_i64() => ValueType::I64,
        Json::Number(number) if number.is_u64() => ValueType::U64,
        Json::Number(_) | Json::Null => ValueType::F64,
        _ => ValueType::String,
    };
    match serde_json::from_str::<Json>(text.trim_start_matches('\u{feff}')) {
        Ok(json) if json.is_object() || json.is_array() => {
            let of_leaf = |(path, leaf): (JsonPath, &Json)| {
                let row =
                    row(&format!("{}/{path}", message.topic), type_of(leaf), value_of(leaf, type_of(leaf)));
                RawRow { keys: vec![("json", Value::text(path.to_string()))], ..row }
            };
            JsonPath::leaves(&json, most).into_iter().map(of_leaf).collect()
        }
        json => {
            let value_type = json.map_or(ValueType::String, |json| type_of(&json));
            vec![row(&message.topic, value_type, value_type.read(text))]
        }
    }
}

/// Asks for a birth, and lists the metrics whose names begin as the address does.
pub async fn metrics(broker: &mut Broker, job: &Job) -> Result<(), String> {
    let (device, began) = (job.device(), Instant::now());
    let birth =
        edge::topic(device, if device.settings.get("edge_device").is_some() { "DBIRTH" } else { "NBIRTH" })
            .to_string();
    broker.subscribe(&birth)?;
    broker.publish(edge::rebirth_request(device))?;
    let Some(message) = next_message(broker, began + BIRTH_PATIENCE).await? else {
        return Err(format!(
            "The broker answers, but nothing came on {birth}. Check that the device runs, and its group, edge_node and edge_device."
        ));
    };
    let at = job.channel.oldest_peek(|peek| peek.at.clone()).unwrap_or_default();
    let is_wanted = |row: &RawRow| !at.is_empty() && (at == TOP || row.at.starts_with(&at));
    let rows = Payload::read(&message.payload).map(|payload| {
        payload.metrics.iter().filter_map(of_metric).filter(is_wanted).take(MAX_ROWS).collect()
    });
    reply(job, began, rows.map_err(|clause| format!("Its birth is not Sparkplug B: {clause}."))).await
}

fn of_metric(metric: &Metric) -> Option<RawRow> {
    let (name, datatype) =
        (metric.name.as_ref().filter(|name| *name != sparkplug::BIRTH_NUMBER)?, metric.datatype?);
    let value_type = sparkplug::tag_type(datatype)?;
    let keys = [("unit", sparkplug::UNIT), ("description", sparkplug::DESCRIPTION)].into_iter();
    let keys = keys.filter_map(|(key, property)| {
        Some((key, Value::text(transport::one_line(metric.text(property)?, 200))))
    });
    Some(RawRow {
        keys: keys.collect(),
        ..described(name.clone(), name, value_type, value_type.fit(metric.value(datatype)))
    })
}
