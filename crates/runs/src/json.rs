//! Between the wire's MessagePack and the JSON of the API and the files.

use std::time::UNIX_EPOCH;

use constellation::Value;
use constellation::wire::{map, time_of};
use model::Timestamp;
use serde_json::Value as Json;

/// Times become RFC 3339 text, bytes become hexadecimal, and a number that is not finite becomes null.
pub fn to_json(value: &Value) -> Json {
    match value {
        Value::Nil => Json::Null,
        Value::Boolean(on) => (*on).into(),
        Value::Integer(whole) => whole.as_i64().map_or_else(|| whole.as_u64().into(), Into::into),
        Value::F32(number) => (*number).into(),
        Value::F64(number) => (*number).into(),
        Value::String(text) => String::from_utf8_lossy(text.as_bytes()).into(),
        Value::Array(items) => items.iter().map(to_json).collect(),
        Value::Map(entries) => {
            let key = |key: &Value| key.as_str().map_or_else(|| key.to_string(), Into::into);
            entries.iter().map(|(name, value)| (key(name), to_json(value))).collect()
        }
        Value::Binary(bytes) | Value::Ext(_, bytes) => {
            match time_of(value).map(|time| time.duration_since(UNIX_EPOCH)) {
                Some(Ok(since)) => (Timestamp(0) + since).to_string().into(),
                _ => hex::encode(bytes).into(),
            }
        }
    }
}

pub fn from_json(json: &Json) -> Value {
    match json {
        Json::Null => Value::Nil,
        Json::Bool(on) => (*on).into(),
        Json::Number(number) => (number.as_i64().map(Value::from))
            .or(number.as_u64().map(Value::from))
            .or(number.as_f64().map(Value::from))
            .unwrap_or(Value::Nil),
        Json::String(text) => text.as_str().into(),
        Json::Array(items) => Value::Array(items.iter().map(from_json).collect()),
        Json::Object(entries) => map(entries.iter().map(|(key, value)| (key.as_str(), from_json(value)))),
    }
}
