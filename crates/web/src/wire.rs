//! The model's small types as JSON and OpenAPI know them.

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use utoipa::openapi::schema::{SchemaType, Type};
use utoipa::openapi::{KnownFormat, Object, ObjectBuilder, RefOr, Schema, SchemaFormat};
use utoipa::{PartialSchema, ToSchema};

use config::tag_list;
use model::{Argument, Timestamp, Value};

/// Wraps a type that is written as its `Display` and read with its `FromStr`.
macro_rules! as_string {
    ($source:ident::$name:ident, $schema:expr) => {
        #[derive(Debug, Clone, PartialEq)]
        pub struct $name(pub $source::$name);

        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(&self.0)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map(Self).map_err(D::Error::custom)
            }
        }

        impl PartialSchema for $name {
            fn schema() -> RefOr<Schema> {
                $schema.schema_type(Type::String).into()
            }
        }

        impl ToSchema for $name {}
    };
}

macro_rules! as_word {
    ($source:ident: $($name:ident),+) => {
        $(as_string!($source::$name, ObjectBuilder::new().enum_values(Some($source::$name::WORDS.iter().copied())));)+
    };
}

as_word!(config: EditableSection);
as_word!(tag_list: Column, FactorUse, Notation, SheetFormat, Table);
as_word!(
    model: Action,
    Agreement,
    AlarmEvent,
    AlarmState,
    CopyState,
    Demand,
    HostState,
    LeaseState,
    LoginMethod,
    Priority,
    DeviceState,
    DrawingKind,
    EventKind,
    Fault,
    NodeState,
    Outcome,
    PeerKind,
    Quality,
    Role,
    RoutineKind,
    ValueType
);
as_string!(model::Name, ObjectBuilder::new().min_length(Some(1)).max_length(Some(model::Name::MAX_BYTES)));

/// The schema of a word that has no name of its own in the description.
pub fn one_of(words: &[&str]) -> Object {
    ObjectBuilder::new().schema_type(Type::String).enum_values(Some(words.iter().copied())).build()
}

#[derive(Debug, Clone, Copy)]
pub struct Time(pub Timestamp);

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        // In a query that was not encoded, the "+" of an offset arrives as a space.
        let mended =
            || text.rsplit_once(' ').and_then(|(time, offset)| format!("{time}+{offset}").parse().ok());
        text.parse().or_else(|error| mended().ok_or(error)).map(Self).map_err(D::Error::custom)
    }
}

impl PartialSchema for Time {
    fn schema() -> RefOr<Schema> {
        ObjectBuilder::new()
            .schema_type(Type::String)
            .format(Some(SchemaFormat::KnownFormat(KnownFormat::DateTime)))
            .into()
    }
}

impl ToSchema for Time {}

/// Who did something, when and why.
#[derive(Serialize, ToSchema)]
pub struct Remark {
    user: String,
    time: Time,
    comment: String,
}

impl From<&model::Remark> for Remark {
    fn from(remark: &model::Remark) -> Self {
        Self { user: remark.user.to_string(), time: Time(remark.time), comment: remark.comment.clone() }
    }
}

#[derive(Debug, Clone)]
pub struct TagValue(pub Value);

impl TagValue {
    pub const NULL: Self = Self(Value::Missing(model::Fault::NoValue));
}

impl From<&Argument> for TagValue {
    fn from(argument: &Argument) -> Self {
        Self(match argument {
            Argument::None => return Self::NULL,
            Argument::Bool(on) => Value::Bool(*on),
            Argument::Whole(whole) if whole.unsigned_abs() < 1 << 53 => Value::Int(*whole as i64),
            Argument::Whole(whole) => Value::text(whole.to_string()),
            Argument::Number(number) => Value::F64(*number),
            Argument::Text(text) => Value::text(text),
        })
    }
}

impl Serialize for TagValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match &self.0 {
            Value::Missing(_) => serializer.serialize_none(),
            Value::Bool(on) => serializer.serialize_bool(*on),
            Value::Int(whole) => serializer.serialize_i64(*whole),
            Value::I64(whole) => serializer.collect_str(whole),
            Value::U64(whole) => serializer.collect_str(whole),
            Value::F32(number) => serializer.serialize_f32(*number),
            Value::F64(number) => serializer.serialize_f64(*number),
            Value::Text(text) => serializer.serialize_str(text),
        }
    }
}

impl PartialSchema for TagValue {
    fn schema() -> RefOr<Schema> {
        let types = SchemaType::from_iter([Type::Boolean, Type::Number, Type::String, Type::Null]);
        ObjectBuilder::new()
            .schema_type(types)
            .description(Some("`i64` and `u64` values are decimal strings."))
            .into()
    }
}

impl ToSchema for TagValue {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_whole_number_that_a_browser_would_round_goes_as_text() {
        let json = |whole| serde_json::to_string(&TagValue::from(&Argument::Whole(whole))).unwrap();
        assert_eq!(json(-42), "-42");
        for whole in [1 << 53, i128::MAX, i128::MIN] {
            assert_eq!(json(whole), format!("\"{whole}\""));
        }
    }
}
