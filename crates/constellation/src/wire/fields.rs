//! MessagePack values, one after another.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rmpv::Value;

use super::Malformed;
use crate::Name;

/// Bounds the memory that a value takes once it is read: some forty times its bytes at worst.
const LARGEST_VALUE: usize = 1 << 20;
/// The decoder counts two for each level of nesting.
const DEEPEST: usize = 2 * 32;
const TIMESTAMP: i8 = -1;

pub(super) struct Fields<'a>(pub &'a [u8]);

impl<'a> Fields<'a> {
    /// The fields after a protocol's name, and the sender that they begin with.
    pub fn open(frame: &'a [u8], protocol: &str) -> Result<(Self, Name), Malformed> {
        let mut fields = Self(frame);
        if fields.text()? != protocol {
            return Err(Malformed("it is of another protocol or version"));
        }
        let sender = fields.text()?.parse().map_err(|_| Malformed("the sender is not a satellite's name"))?;
        Ok((fields, sender))
    }

    fn take(&mut self, length: u32) -> Result<&'a [u8], Malformed> {
        self.0.split_off(..length as usize).ok_or(Malformed("it ends early"))
    }

    pub fn text(&mut self) -> Result<&'a str, Malformed> {
        let length = rmp::decode::read_str_len(&mut self.0).map_err(|_| Malformed("text is missing"))?;
        str::from_utf8(self.take(length)?).map_err(|_| Malformed("text is not UTF-8"))
    }

    pub fn bytes(&mut self) -> Result<&'a [u8], Malformed> {
        let length = rmp::decode::read_bin_len(&mut self.0).map_err(|_| Malformed("a block is missing"))?;
        self.take(length)
    }

    pub fn number(&mut self) -> Result<u64, Malformed> {
        rmp::decode::read_int(&mut self.0).map_err(|_| Malformed("a number is missing"))
    }

    pub fn list(&mut self) -> Result<u32, Malformed> {
        rmp::decode::read_array_len(&mut self.0).map_err(|_| Malformed("a list is missing"))
    }

    pub fn value(&mut self) -> Result<Value, Malformed> {
        let offered = self.0.len().min(LARGEST_VALUE);
        let mut rest = &self.0[..offered];
        let value = rmpv::decode::read_value_with_max_depth(&mut rest, DEEPEST)
            .map_err(|_| Malformed("a value is cut short, over 1 MiB, or nested too deeply"))?;
        self.0 = &self.0[offered - rest.len()..];
        Ok(value)
    }

    pub fn map(&mut self) -> Result<Value, Malformed> {
        Some(self.value()?).filter(Value::is_map).ok_or(Malformed("a map is missing"))
    }

    pub fn time(&mut self) -> Result<SystemTime, Malformed> {
        time_of(&self.value()?).ok_or(Malformed("the time is missing"))
    }
}

pub(super) fn put(frame: &mut Vec<u8>, value: &Value) {
    // Writing to memory does not fail.
    let _ = rmpv::encode::write_value(frame, value);
}

pub(super) fn pack<const N: usize>(values: [Value; N]) -> Vec<u8> {
    let mut frame = Vec::new();
    values.iter().for_each(|value| put(&mut frame, value));
    frame
}

pub fn map<K: Into<Value>>(entries: impl IntoIterator<Item = (K, Value)>) -> Value {
    Value::Map(entries.into_iter().map(|(key, value)| (key.into(), value)).collect())
}

/// A map's value for a key in any letter case.
pub fn entry<'a>(map: &'a Value, key: &str) -> Option<&'a Value> {
    let is_it = |known: &Value| known.as_str().is_some_and(|known| known.eq_ignore_ascii_case(key));
    map.as_map()?.iter().find(|(known, _)| is_it(known)).map(|(_, value)| value)
}

pub fn timestamp(time: SystemTime) -> Value {
    let since = time.duration_since(UNIX_EPOCH).unwrap_or_default();
    Value::Ext(TIMESTAMP, [&since.subsec_nanos().to_be_bytes()[..], &since.as_secs().to_be_bytes()].concat())
}

/// Reads a timestamp in any of its three forms. Times before 1970 are not taken.
pub fn time_of(value: &Value) -> Option<SystemTime> {
    let Value::Ext(TIMESTAMP, bytes) = value else { return None };
    let number = |bytes: &[u8]| bytes.iter().fold(0, |number, byte| number << 8 | u64::from(*byte));
    let (seconds, nanoseconds) = match bytes.len() {
        4 => (number(bytes), 0),
        8 => (number(bytes) & ((1 << 34) - 1), number(bytes) >> 34),
        12 => (number(&bytes[4..]), number(&bytes[..4])),
        _ => return None,
    };
    (nanoseconds < 1_000_000_000 && seconds < 1 << 34)
        .then(|| UNIX_EPOCH + Duration::from_secs(seconds) + Duration::from_nanos(nanoseconds))
}
