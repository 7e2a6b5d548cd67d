//! What a tag can hold.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::words::words;

words! {
    /// A tag's `type`: how its device holds the value, before scaling.
    ValueType {
        Bool = "bool",
        I16 = "i16",
        U16 = "u16",
        I32 = "i32",
        U32 = "u32",
        I64 = "i64",
        U64 = "u64",
        F32 = "f32",
        F64 = "f64",
        String = "string",
    }
}

impl ValueType {
    /// The whole numbers that an integer type holds; `None` for the other types.
    pub fn integers(self) -> Option<RangeInclusive<i128>> {
        match self {
            Self::I16 => Some(i16::MIN.into()..=i16::MAX.into()),
            Self::U16 => Some(0..=u16::MAX.into()),
            Self::I32 => Some(i32::MIN.into()..=i32::MAX.into()),
            Self::U32 => Some(0..=u32::MAX.into()),
            Self::I64 => Some(i64::MIN.into()..=i64::MAX.into()),
            Self::U64 => Some(0..=u64::MAX.into()),
            Self::Bool | Self::F32 | Self::F64 | Self::String => None,
        }
    }

    /// How many registers of 16 bits it takes; `None` for a string.
    pub fn registers(self) -> Option<u16> {
        match self {
            Self::Bool | Self::I16 | Self::U16 => Some(1),
            Self::I32 | Self::U32 | Self::F32 => Some(2),
            Self::I64 | Self::U64 | Self::F64 => Some(4),
            Self::String => None,
        }
    }

    pub fn is_number(self) -> bool {
        !matches!(self, Self::Bool | Self::String)
    }

    /// `whole` as a value of this type, if this is an integer type that holds it.
    pub fn integer(self, whole: i128) -> Option<Value> {
        self.integers().filter(|range| range.contains(&whole)).map(|_| match self {
            Self::I64 => Value::I64(whole as i64),
            Self::U64 => Value::U64(whole as u64),
            _ => Value::Int(whole as i64),
        })
    }

    /// A device's value in this type. Nothing is cut off or wrapped: what does not fit is missing.
    pub fn fit(self, value: Value) -> Value {
        let whole = || {
            let exact = value.number().filter(|number| number.fract() == 0.0).map(|number| number as i128);
            value.whole().or(exact)
        };
        let fitted = match (self, &value) {
            (_, Value::Missing(_)) => return value,
            (Self::String, Value::Text(text)) if text.len() <= Value::MAX_TEXT_BYTES => return value,
            (Self::String, _) => None,
            (_, Value::F32(number)) if !number.is_finite() => Some(Value::Missing(Fault::NotANumber)),
            (_, Value::F64(number)) if !number.is_finite() => Some(Value::Missing(Fault::NotANumber)),
            (Self::F32, _) => value.number().map(|number| match number as f32 {
                narrow if narrow.is_finite() => Value::F32(narrow),
                _ => Value::Missing(Fault::NotANumber),
            }),
            (Self::F64, _) => value.number().map(Value::F64),
            (Self::Bool, _) => whole().filter(|whole| (0..=1).contains(whole)).map(|on| Value::Bool(on == 1)),
            _ => whole().and_then(|whole| self.integer(whole)),
        };
        fitted.unwrap_or(Value::Missing(Fault::WrongType))
    }

    /// The same for a device that sends its values as text.
    pub fn read(self, text: &str) -> Value {
        let word = text.trim();
        let is_one_of = |words: [&str; 3]| words.iter().any(|known| known.eq_ignore_ascii_case(word));
        self.fit(match self {
            Self::String => Value::text(text),
            _ if is_one_of(["true", "t", "on"]) => Value::Bool(true),
            _ if is_one_of(["false", "f", "off"]) => Value::Bool(false),
            _ => (word.parse().map(Value::I64).ok())
                .or_else(|| word.parse().map(Value::U64).ok())
                // Beyond this, a float has lost digits that an integer would seem to have.
                .or_else(|| {
                    let is_exact = |number: &f64| self.integers().is_none() || number.abs() < 9e15;
                    word.parse().ok().filter(is_exact).map(Value::F64)
                })
                .unwrap_or(Value::Missing(Fault::WrongType)),
        })
    }
}

words! {
    /// Why a tag has no value.
    Fault {
        /// The device has not answered since the tag was set up.
        NotRead = "not-read",
        /// A memory tag without `initial` that nobody has written.
        NotSet = "not-set",
        /// The device sent one of the tag's `no_value` markers.
        NoValue = "no-value",
        /// The device sent NaN or infinity, or a calculation gave no number that fits.
        NotANumber = "not-a-number",
        /// The device says that it has no such address.
        IllegalAddress = "illegal-address",
        /// The device answered the read with another refusal.
        Refused = "refused",
        /// A tag that its formula reads has no value.
        BadInput = "bad-input",
        /// The device marks its own value as invalid.
        Invalid = "invalid",
        /// What the device sent does not fit the tag's type.
        WrongType = "wrong-type",
    }
}

/// A value, raw or scaled. Sixteen bytes, and only text touches the heap.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Value {
    Missing(Fault),
    Bool(bool),
    /// Any of `i16`, `u16`, `i32` and `u32`.
    Int(i64),
    /// Apart from `Int` because JSON carries it as a string.
    I64(i64),
    U64(u64),
    /// Not widened, so that 77.5146 does not read 77.51460266113281.
    F32(f32),
    F64(f64),
    Text(Arc<String>),
}

impl Value {
    /// The longest text that a tag holds, in bytes.
    pub const MAX_TEXT_BYTES: usize = 4096;

    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(Arc::new(text.into()))
    }

    /// The nearest `f64`, with `false` as 0 and `true` as 1.
    #[inline]
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Bool(on) => Some(on.into()),
            Self::Int(whole) | Self::I64(whole) => Some(whole as f64),
            Self::U64(whole) => Some(whole as f64),
            Self::F32(number) => Some(number.into()),
            Self::F64(number) => Some(number),
            Self::Missing(_) | Self::Text(_) => None,
        }
    }

    /// As programs write it: a text without quotes, and nothing for a missing value.
    pub fn plain(&self) -> String {
        match self {
            Self::Missing(_) => String::new(),
            Self::Text(text) => text.to_string(),
            other => other.to_string(),
        }
    }

    /// The exact value of an integer, with `false` as 0 and `true` as 1.
    pub fn whole(&self) -> Option<i128> {
        match *self {
            Self::Bool(on) => Some(on.into()),
            Self::Int(whole) | Self::I64(whole) => Some(whole.into()),
            Self::U64(whole) => Some(whole.into()),
            Self::Missing(_) | Self::F32(_) | Self::F64(_) | Self::Text(_) => None,
        }
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing(_) => f.write_str("no value"),
            Self::Bool(on) => on.fmt(f),
            Self::Int(whole) | Self::I64(whole) => whole.fmt(f),
            Self::U64(whole) => whole.fmt(f),
            Self::F32(number) => number.fmt(f),
            Self::F64(number) => number.fmt(f),
            Self::Text(text) => write!(f, "{text:?}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const UNFIT: Value = Value::Missing(Fault::WrongType);

    #[test]
    fn what_does_not_fit_a_type_is_missing_and_never_wrapped_or_cut() {
        assert_eq!(ValueType::U16.fit(Value::Int(70_000)), UNFIT);
        assert_eq!(ValueType::U16.fit(Value::Int(-1)), UNFIT);
        assert_eq!(ValueType::I32.fit(Value::F64(1.5)), UNFIT);
        assert_eq!(ValueType::Bool.fit(Value::Int(2)), UNFIT);
        assert_eq!(ValueType::F32.fit(Value::text("1")), UNFIT);
        assert_eq!(ValueType::String.fit(Value::text("x".repeat(4097))), UNFIT);
        assert_eq!(ValueType::I32.fit(Value::F64(2.0)), Value::Int(2));
    }

    #[test]
    fn a_number_too_large_for_f32_is_missing_and_not_infinite() {
        assert_eq!(ValueType::F32.fit(Value::F64(1e300)), Value::Missing(Fault::NotANumber));
        assert_eq!(ValueType::F32.read("-1e39"), Value::Missing(Fault::NotANumber));
    }

    #[test]
    fn text_keeps_every_digit_of_an_integer() {
        assert_eq!(ValueType::I64.read("9007199254740993"), Value::I64((1 << 53) + 1));
        assert_eq!(ValueType::U64.read(" 18446744073709551615\n"), Value::U64(u64::MAX));
        assert_eq!(ValueType::I64.read("9007199254740993.0"), UNFIT);
        assert_eq!(ValueType::Bool.read("ON"), Value::Bool(true));
        assert_eq!(ValueType::F64.read("NaN"), Value::Missing(Fault::NotANumber));
        assert_eq!(ValueType::F64.read("1,5"), UNFIT);
    }
}
