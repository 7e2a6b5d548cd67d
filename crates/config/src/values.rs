//! The values that a tag's keys hold, in the variant of the tag's type.

use std::collections::{BTreeMap, BTreeSet};

use model::{Profile, Value, ValueType, Zone, parse_size};

use crate::fields::Fields;
use crate::kind::wrong;
use crate::problems::{Mistake, quoted};
use crate::spelling::choose_from;
use crate::syntax::{Data, Pair};

pub const MAX_STATES: usize = 1_024;
pub const MAX_MARKERS: usize = 16;
const LEAST_SIZE: u64 = 1_000_000;

/// A value as users see it, or the text of one of the tag's states.
pub fn shown(key: &str, data: &Data, profile: &Profile) -> Result<Value, Mistake> {
    let value_type = profile.shown_type();
    let Data::Text(text) = data else { return typed(key, data, value_type) };
    let lower = text.trim().to_lowercase();
    match profile.states.iter().find(|(_, state)| state.to_lowercase() == lower) {
        Some((whole, _)) => typed(key, &Data::Integer((*whole).into()), value_type),
        None if profile.states.is_empty() => typed(key, data, value_type),
        None => typed(key, data, value_type).map_err(|_| {
            let cure = choose_from(text, profile.states.iter().map(|(_, state)| state.as_str()));
            Mistake::new(format!("{key} is {}, which is not one of the states", quoted(text)), cure)
        }),
    }
}

/// As `shown`, for a value that is to be written.
pub fn within_range(key: &str, data: &Data, profile: &Profile) -> Result<Value, Mistake> {
    let value = shown(key, data, profile)?;
    // As typed where possible: 0.1 as an f32 is a little more than 0.1.
    match (data.number().or(value.number()), profile.range) {
        (Some(number), Some((least, most))) if !(least..=most).contains(&number) => Err(Mistake::new(
            format!("{key} is {number}, which is outside the range"),
            format!("give a value from {least} to {most}, or widen the range"),
        )),
        _ => Ok(value),
    }
}

fn typed(key: &str, data: &Data, value_type: ValueType) -> Result<Value, Mistake> {
    let refuse =
        |wanted: &str, example| wrong(key, &format!("{wanted} for type {value_type}"), data, example);
    match (value_type, data) {
        (ValueType::String, Data::Text(text)) if text.len() <= Value::MAX_TEXT_BYTES => {
            Ok(Value::text(&**text))
        }
        (ValueType::String, _) => Err(refuse("a short text in quotes", "\"...\"")),
        (ValueType::Bool, Data::Bool(on)) => Ok(Value::Bool(*on)),
        (ValueType::Bool, Data::Integer(whole @ (0 | 1))) => Ok(Value::Bool(*whole == 1)),
        (ValueType::Bool, _) => Err(refuse("true or false", "false")),
        (ValueType::F32 | ValueType::F64, Data::Float(number)) if !number.is_finite() => {
            Err(Mistake::new(format!("{key} is NaN or infinite, which always means no value"), "remove it"))
        }
        (ValueType::F32, _) => match data.number().ok_or_else(|| refuse("a number", "0.5"))? as f32 {
            number if number.is_finite() => Ok(Value::F32(number)),
            _ => Err(Mistake::new(format!("{key} is too large for type f32"), "correct it, or use f64")),
        },
        (ValueType::F64, _) => data.number().map(Value::F64).ok_or_else(|| refuse("a number", "0.5")),
        _ => {
            let whole = whole(data, value_type).ok_or_else(|| refuse("a whole number", "1"))?;
            value_type.integer(whole).ok_or_else(|| does_not_fit(key, whole, value_type))
        }
    }
}

/// 64-bit integers may be in quotes, as many TOML tools cannot hold them all.
fn whole(data: &Data, value_type: ValueType) -> Option<i128> {
    match (data, value_type) {
        (Data::Text(text), ValueType::I64 | ValueType::U64) => parse_whole(text),
        _ => data.whole(),
    }
}

fn parse_whole(text: &str) -> Option<i128> {
    let text = text.trim().to_ascii_lowercase();
    text.strip_prefix("0x")
        .map_or_else(|| text.parse().ok(), |hex| u64::from_str_radix(hex, 16).ok().map(Into::into))
}

fn does_not_fit(key: &str, whole: i128, value_type: ValueType) -> Mistake {
    let (least, most) = value_type.integers().unwrap_or(0..=1).into_inner();
    let cure = format!("give a number from {least} to {most}, or another type");
    Mistake::new(format!("{key} has {whole}, which type {value_type} cannot hold"), cure)
}

/// The raw values of `no_value`, in an order of their own.
pub fn markers(data: &Data, value_type: ValueType) -> Result<Vec<Value>, Mistake> {
    let items = if let Data::List(items) = data { &items[..] } else { std::slice::from_ref(data) };
    if items.len() > MAX_MARKERS {
        return Err(Mistake::new(format!("no_value has more than {MAX_MARKERS} values"), "shorten it"));
    }
    let mut markers = items.iter().map(|item| marker(item, value_type)).collect::<Result<Vec<_>, _>>()?;
    markers.sort_by_cached_key(Value::to_string);
    markers.dedup();
    Ok(markers)
}

fn marker(data: &Data, value_type: ValueType) -> Result<Value, Mistake> {
    match (value_type.integers(), whole(data, value_type)) {
        // Manuals give a signed type's marker by its bits, such as 0x8000 for -32768.
        (Some(signed), Some(bits)) if bits > *signed.end() && bits < -2 * signed.start() => {
            typed("no_value", &Data::Integer(bits + 2 * signed.start()), value_type)
        }
        (None, _) if value_type.is_number() && matches!(data, Data::Bits(_)) => Err(Mistake::new(
            format!("no_value is given as bits, but type {value_type} is compared as a number"),
            "write the number, such as -9999.0; NaN and infinity need no marker",
        )),
        _ => typed("no_value", data, value_type),
    }
}

/// `value_type` is a bool or an integer type.
pub fn states(data: &Data, value_type: ValueType) -> Result<Vec<(i64, String)>, Mistake> {
    let Data::Table { pairs, .. } = data else {
        return Err(wrong("states", "a table", data, "{ 0 = \"closed\", 1 = \"open\" }"));
    };
    if pairs.len() > MAX_STATES {
        return Err(Mistake::new(format!("there are more than {MAX_STATES} states"), "leave some out"));
    }
    let (mut states, mut texts) = (BTreeMap::new(), BTreeSet::new());
    for pair in pairs.iter().filter(|pair| !matches!(pair.data, Data::Broken)) {
        let (whole, text) = state(pair, value_type)?;
        if states.insert(whole, text.to_owned()).is_some() {
            return Err(Mistake::new(format!("state {whole} is given twice"), "remove one"));
        } else if !texts.insert(text.to_lowercase()) {
            let cause = format!("two states have the text {}, so writing it would be unclear", quoted(text));
            return Err(Mistake::new(cause, "make the texts differ by more than letter case"));
        }
    }
    Ok(states.into_iter().collect())
}

fn state<'p>(Pair { key, data, .. }: &'p Pair, value_type: ValueType) -> Result<(i64, &'p str), Mistake> {
    let cure = "put the value first and its text in quotes, as in 0 = \"closed\"";
    let truth = ["false", "true"].iter().position(|word| word.eq_ignore_ascii_case(key));
    let whole =
        truth.filter(|_| value_type == ValueType::Bool).map(|on| on as i128).or_else(|| parse_whole(key));
    let whole =
        whole.ok_or_else(|| Mistake::new(format!("state {} is not a whole number", quoted(key)), cure))?;
    if !value_type.integers().unwrap_or(0..=1).contains(&whole) {
        return Err(does_not_fit("states", whole, value_type));
    }
    let too_large = |_| Mistake::new(format!("state {whole} is above {}", i64::MAX), "leave it out");
    match data {
        Data::Text(text) if (1..=Value::MAX_TEXT_BYTES).contains(&text.trim().len()) => {
            Ok((whole.try_into().map_err(too_large)?, text.trim()))
        }
        Data::Text(_) => Err(Mistake::new(format!("the text of state {whole} is empty or too long"), cure)),
        _ => Err(Mistake::new(format!("state {whole} takes a text, not {}", data.noun()), cure)),
    }
}

pub fn zone(fields: &mut Fields) -> Option<Zone> {
    let zone = fields.text("time_zone")?.trim().parse::<Zone>();
    fields.accept("time_zone", zone.map_err(|error| Mistake::new(error.to_string(), "give an IANA name")))
}

/// Room on the disk, in bytes.
pub fn size(fields: &mut Fields, key: &'static str) -> Option<u64> {
    let size = match parse_size(fields.text(key)?) {
        Ok(..LEAST_SIZE) => Err(Mistake::new(format!("the {key} is too small"), "give at least \"1MB\"")),
        read => read.map_err(|error| Mistake::new(error.to_string(), "write a number and a unit")),
    };
    fields.accept(key, size)
}
