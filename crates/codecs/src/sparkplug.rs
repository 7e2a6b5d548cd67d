//! Sparkplug B: its topics, and the part of its payload that holds single values.

use model::{Fault, Quality, Timestamp, Value, ValueType};
use prost::Message;

const NAMESPACE: &str = "spBv1.0";
pub const BIRTH_NUMBER: &str = "bdSeq";
pub const REBIRTH: &str = "Node Control/Rebirth";
const QUALITY: &str = "Quality";
pub const UNIT: &str = "engUnit";
pub const DESCRIPTION: &str = "Documentation";
/// The codes of the `Quality` property. The standard has none for an uncertain value, so that is OPC's.
const QUALITIES: [(Quality, i128); 4] =
    [(Quality::Good, 192), (Quality::Stale, 500), (Quality::Uncertain, 64), (Quality::Bad, 0)];
const DATE_TIME: u32 = 13;

/// The type of tag for each `datatype` from 1, and how many bits it has if it is signed.
const TYPES: [(ValueType, u32); 15] = {
    use ValueType::*;
    [
        (I16, 8),
        (I16, 16),
        (I32, 32),
        (I64, 64),
        (U16, 0),
        (U16, 0),
        (U32, 0),
        (U64, 0),
        (F32, 0),
        (F64, 0),
        (Bool, 0),
        (String, 0),
        (U64, 0),
        (String, 0),
        (String, 0),
    ]
};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Topic<'a> {
    pub group: &'a str,
    /// Such as `NBIRTH` or `DDATA`.
    pub kind: &'a str,
    pub edge_node: &'a str,
    /// Empty for the edge node itself.
    pub device: &'a str,
}

impl<'a> Topic<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let mut levels = text.strip_prefix(NAMESPACE)?.strip_prefix('/')?.splitn(4, '/');
        Some(Self {
            group: levels.next()?,
            kind: levels.next()?,
            edge_node: levels.next()?,
            device: levels.next().unwrap_or_default(),
        })
    }

    pub fn of_host(id: &str) -> String {
        format!("{NAMESPACE}/STATE/{id}")
    }
}

impl std::fmt::Display for Topic<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { group, kind, edge_node, device } = self;
        write!(
            f,
            "{NAMESPACE}/{group}/{kind}/{edge_node}{}{device}",
            if device.is_empty() { "" } else { "/" }
        )
    }
}

/// Whether a host application says that it is online, and since which of its connections.
pub fn read_state(payload: &[u8]) -> Option<(bool, u64)> {
    let state: serde_json::Value = serde_json::from_slice(payload).ok()?;
    Some((state["online"].as_bool()?, state["timestamp"].as_u64()?))
}

pub fn state(is_online: bool, since: Timestamp) -> Vec<u8> {
    serde_json::json!({ "online": is_online, "timestamp": since.0 }).to_string().into()
}

#[derive(Clone, PartialEq, Message)]
pub struct Payload {
    #[prost(uint64, optional, tag = "1")]
    pub timestamp: Option<u64>,
    #[prost(message, repeated, tag = "2")]
    pub metrics: Vec<Metric>,
    #[prost(uint64, optional, tag = "3")]
    pub seq: Option<u64>,
}

#[derive(Clone, PartialEq, Message)]
pub struct Metric {
    #[prost(string, optional, tag = "1")]
    pub name: Option<String>,
    #[prost(uint64, optional, tag = "2")]
    pub alias: Option<u64>,
    #[prost(uint64, optional, tag = "3")]
    pub timestamp: Option<u64>,
    #[prost(uint32, optional, tag = "4")]
    pub datatype: Option<u32>,
    #[prost(bool, optional, tag = "5")]
    pub is_historical: Option<bool>,
    #[prost(bool, optional, tag = "7")]
    is_null: Option<bool>,
    #[prost(message, optional, tag = "9")]
    properties: Option<Properties>,
    #[prost(oneof = "Field", tags = "10, 11, 12, 13, 14, 15")]
    field: Option<Field>,
}

#[derive(Clone, PartialEq, prost::Oneof)]
enum Field {
    #[prost(uint32, tag = "10")]
    Int(u32),
    #[prost(uint64, tag = "11")]
    Long(u64),
    #[prost(float, tag = "12")]
    Float(f32),
    #[prost(double, tag = "13")]
    Double(f64),
    #[prost(bool, tag = "14")]
    Boolean(bool),
    #[prost(string, tag = "15")]
    Text(String),
}

#[derive(Clone, PartialEq, Message)]
struct Properties {
    #[prost(string, repeated, tag = "1")]
    keys: Vec<String>,
    #[prost(message, repeated, tag = "2")]
    values: Vec<Property>,
}

#[derive(Clone, PartialEq, Message)]
struct Property {
    #[prost(uint32, optional, tag = "1")]
    datatype: Option<u32>,
    #[prost(uint32, optional, tag = "3")]
    int: Option<u32>,
    #[prost(string, optional, tag = "8")]
    text: Option<String>,
}

/// Only counts, since a metric of two bytes on the wire takes a hundred times that in memory.
#[derive(Clone, PartialEq, Message)]
struct Outline {
    #[prost(message, repeated, tag = "2")]
    metrics: Vec<()>,
}

impl Payload {
    pub const MAX_METRICS: usize = 200_000;

    /// The error is a clause.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        match Outline::decode(bytes).map_err(|error| error.to_string())?.metrics.len() {
            ..=Self::MAX_METRICS => Self::decode(bytes).map_err(|error| error.to_string()),
            count => Err(format!("it has {count} metrics, and the limit is {}", Self::MAX_METRICS)),
        }
    }

    pub fn bytes(time: Timestamp, seq: Option<u8>, metrics: Vec<Metric>) -> Vec<u8> {
        Self { timestamp: Some(time.0 as u64), metrics, seq: seq.map(Into::into) }.encode_to_vec()
    }

    /// The value of the metric `name`, by the datatype that comes with it.
    pub fn find(&self, name: &str) -> Option<Value> {
        let metric = self.metrics.iter().find(|metric| metric.name.as_deref() == Some(name))?;
        Some(metric.value(metric.datatype.unwrap_or(0)))
    }
}

/// `None` for data sets, templates, bytes and arrays.
pub fn tag_type(datatype: u32) -> Option<ValueType> {
    TYPES.get(datatype.checked_sub(1)? as usize).map(|(value_type, _)| *value_type)
}

pub fn datatype(value_type: ValueType) -> u32 {
    (1..DATE_TIME).rfind(|datatype| tag_type(*datatype) == Some(value_type)).unwrap_or(0)
}

impl Metric {
    /// `None` if `datatype` cannot hold `value`.
    pub fn new(datatype: u32, value: &Value) -> Option<Self> {
        let field = match (value, tag_type(datatype)?.fit(value.clone())) {
            (Value::Missing(_), _) => None,
            (_, Value::Missing(_)) => return None,
            // Without the upper bits, which some decoders refuse and none needs.
            (_, Value::Int(whole)) if datatype == 1 => {
                Some(Field::Int(i8::try_from(whole).ok()?.cast_unsigned().into()))
            }
            (_, Value::Int(whole)) if datatype == 2 => Some(Field::Int((whole as u16).into())),
            (_, Value::Int(whole)) if datatype == 5 => Some(Field::Int(u8::try_from(whole).ok()?.into())),
            (_, Value::Int(whole)) => Some(Field::Int(whole as u32)),
            (_, Value::I64(whole)) => Some(Field::Long(whole.cast_unsigned())),
            (_, Value::U64(whole)) => Some(Field::Long(whole)),
            (_, Value::F32(number)) => Some(Field::Float(Some(number).filter(|number| number.is_finite())?)),
            (_, Value::F64(number)) => Some(Field::Double(number)),
            (_, Value::Bool(on)) => Some(Field::Boolean(on)),
            (_, Value::Text(text)) => Some(Field::Text(text.to_string())),
        };
        Some(Self {
            datatype: Some(datatype),
            is_null: field.is_none().then_some(true),
            field,
            ..Self::default()
        })
    }

    pub fn named(name: &str, value_type: ValueType, value: &Value, time: Timestamp) -> Self {
        let datatype = datatype(value_type);
        let null = || Self { datatype: Some(datatype), is_null: Some(true), ..Self::default() };
        Self {
            name: Some(name.into()),
            timestamp: Some(time.0 as u64),
            ..Self::new(datatype, value).unwrap_or_else(null)
        }
    }

    /// `datatype` is that of its birth. Signed values travel in unsigned fields, with or without their upper bits.
    pub fn value(&self, datatype: u32) -> Value {
        let signed_bits = TYPES.get((datatype as usize).wrapping_sub(1)).map_or(0, |(_, bits)| *bits);
        let whole = |raw: u64| match signed_bits {
            0 => Value::U64(raw),
            bits => Value::I64((raw << (64 - bits)).cast_signed() >> (64 - bits)),
        };
        match &self.field {
            _ if self.is_null == Some(true) => Value::Missing(Fault::NoValue),
            _ if self.quality() == Quality::Bad => Value::Missing(Fault::Invalid),
            None => Value::Missing(Fault::WrongType),
            Some(Field::Int(raw)) => whole((*raw).into()),
            Some(Field::Long(raw)) => whole(*raw),
            Some(Field::Float(number)) => Value::F32(*number),
            Some(Field::Double(number)) => Value::F64(*number),
            Some(Field::Boolean(on)) => Value::Bool(*on),
            Some(Field::Text(text)) => Value::text(text),
        }
    }

    fn property(&self, key: &str) -> Option<&Property> {
        let Properties { keys, values } = self.properties.as_ref()?;
        values.get(keys.iter().position(|own| own == key)?)
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.property(key)?.text.as_deref()
    }

    /// A code that is not known is no reason to trust the value.
    pub fn quality(&self) -> Quality {
        let Some(code) = self.property(QUALITY).and_then(|property| property.int) else {
            return Quality::Good;
        };
        QUALITIES
            .iter()
            .find(|(_, own)| *own == code.into())
            .map_or(Quality::Uncertain, |(quality, _)| *quality)
    }

    fn with(mut self, key: &str, property: Property) -> Self {
        let Properties { keys, values } = self.properties.get_or_insert_default();
        keys.push(key.into());
        values.push(property);
        self
    }

    /// An empty text is left out.
    pub fn with_text(self, key: &str, text: &str) -> Self {
        let property =
            Property { datatype: Some(datatype(ValueType::String)), int: None, text: Some(text.into()) };
        if text.is_empty() { self } else { self.with(key, property) }
    }

    pub fn with_quality(self, quality: Quality) -> Self {
        let int = QUALITIES.iter().find(|(own, _)| *own == quality).map(|(_, code)| *code as u32);
        let property = Property { datatype: Some(datatype(ValueType::I32)), int, text: None };
        if quality == Quality::Good { self } else { self.with(QUALITY, property) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signed_value_comes_back_from_its_unsigned_field() {
        let value = |datatype, field| Metric { field: Some(field), ..Metric::default() }.value(datatype);
        assert_eq!(value(1, Field::Int(u32::MAX)), Value::I64(-1));
        assert_eq!(value(1, Field::Int(255)), Value::I64(-1));
        assert_eq!(value(4, Field::Long(u64::MAX - 1)), Value::I64(-2));
        assert_eq!(value(7, Field::Long(u32::MAX.into())), Value::U64(u32::MAX.into()));
        assert_eq!(Metric::new(1, &Value::Int(128)), None);
    }
}
