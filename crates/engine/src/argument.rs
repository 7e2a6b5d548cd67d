//! From a command's value to a value of the tag's type. Each error is the reason of a refusal.

use model::{Argument, Profile, Value, ValueType};
use serde::{Deserialize, Serialize};

use crate::signal;

/// From here on, an `f64` no longer holds every whole number.
const FIRST_INEXACT_WHOLE: f64 = (1u64 << 53) as f64;

/// A checked value to write.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setpoint {
    /// What the device gets.
    pub raw: Value,
    /// What the tag will show, after rounding to the device's steps.
    pub shown: Value,
}

/// `argument` as a value that the tag could show. Its range is not checked.
pub fn showable(profile: &Profile, argument: &Argument) -> Result<Value, String> {
    typed(profile.shown_type(), &spelt_out(profile, argument)?)
}

/// A stored value in the tag's present type, if that holds it.
pub fn refit(profile: &Profile, value: &Value) -> Option<Value> {
    typed(profile.shown_type(), &value.into()).ok()
}

pub fn setpoint(profile: &Profile, argument: &Argument) -> Result<Setpoint, String> {
    let argument = spelt_out(profile, argument)?;
    let asked = typed(profile.shown_type(), &argument)?;
    // As it was asked for: narrowed to an f32, a range's own end could fall outside it.
    let number = match argument {
        Argument::Number(number) => Some(number),
        Argument::Whole(whole) => Some(whole as f64),
        _ => None,
    };
    if !is_in_range(profile, asked.whole(), number) {
        return Err(format!("{argument} is outside {}.", allowed(profile)));
    }
    let (Some(scaling), Some(number)) = (profile.scaling, number) else {
        return Ok(Setpoint { raw: asked.clone(), shown: asked });
    };
    let exact = scaling.invert(number);
    let Some(integers) = profile.value_type.integers() else {
        let raw = typed(profile.value_type, &Argument::Number(exact))
            .map_err(|_| format!("{argument} is too large for the device's {}.", profile.value_type))?;
        return Ok(Setpoint { shown: signal::scale(profile, raw.clone()), raw });
    };
    let rounded = Some(exact.round()).filter(|rounded| rounded.is_finite());
    let raw = rounded.and_then(|rounded| profile.value_type.integer(rounded as i128)).ok_or_else(|| {
        let [a, b] = [integers.start(), integers.end()].map(|end| scaling.apply(*end as f64));
        let (least, most) = (a.min(b), a.max(b));
        format!("{argument} is outside {least} to {most}, which the device's {} holds.", profile.value_type)
    })?;
    let shown = signal::scale(profile, raw.clone());
    if !is_in_range(profile, None, shown.number()) {
        return Err(format!(
            "{argument} would be rounded to {shown}, which is outside {}.",
            allowed(profile)
        ));
    }
    Ok(Setpoint { raw, shown })
}

/// Turns a state's text, or the digits of a 64-bit integer, into the number that they stand for.
fn spelt_out(profile: &Profile, argument: &Argument) -> Result<Argument, String> {
    let (Argument::Text(text), false) = (argument, profile.value_type == ValueType::String) else {
        return Ok(argument.clone());
    };
    let wanted = text.trim().to_lowercase();
    if let Some((state, _)) = profile.states.iter().find(|(_, state)| state.to_lowercase() == wanted) {
        return Ok(Argument::Whole((*state).into()));
    }
    match wanted.parse() {
        Ok(whole) if matches!(profile.value_type, ValueType::I64 | ValueType::U64) => {
            Ok(Argument::Whole(whole))
        }
        _ if profile.states.is_empty() => Ok(argument.clone()),
        _ => Err(format!("{argument} is not one of {}.", states(profile))),
    }
}

fn typed(value_type: ValueType, argument: &Argument) -> Result<Value, String> {
    let too_large = || format!("{argument} is too large for an {value_type}.");
    match (value_type, argument) {
        (_, Argument::None) => Err("The command has no value.".into()),
        (ValueType::String, Argument::Text(text)) if text.len() > Value::MAX_TEXT_BYTES => {
            Err(format!("The text has {} bytes, and a tag holds {}.", text.len(), Value::MAX_TEXT_BYTES))
        }
        (ValueType::String, Argument::Text(text)) => Ok(Value::text(text)),
        (ValueType::String, _) => Err(format!("The tag takes text, not {argument}.")),
        (ValueType::Bool, Argument::Bool(on)) => Ok(Value::Bool(*on)),
        (ValueType::Bool, Argument::Whole(whole @ (0 | 1))) => Ok(Value::Bool(*whole == 1)),
        (ValueType::Bool, Argument::Number(number @ (0.0 | 1.0))) => Ok(Value::Bool(*number == 1.0)),
        (ValueType::Bool, _) => Err(format!("The tag takes true or false, not {argument}.")),
        (_, Argument::Bool(_)) => Err(format!("The tag takes a number, not {argument}.")),
        (_, Argument::Text(_)) => Err(format!("The tag takes a number, not the text {argument}.")),
        (ValueType::F32 | ValueType::F64, Argument::Whole(whole)) => {
            typed(value_type, &Argument::Number(*whole as f64))
        }
        (ValueType::F32, Argument::Number(number)) => {
            Some(*number as f32).filter(|number| number.is_finite()).map(Value::F32).ok_or_else(too_large)
        }
        (ValueType::F64, Argument::Number(number)) => {
            Some(*number).filter(|number| number.is_finite()).map(Value::F64).ok_or_else(too_large)
        }
        (_, Argument::Whole(whole)) => value_type.integer(*whole).ok_or_else(|| beyond(value_type, argument)),
        (_, Argument::Number(number)) if number.fract() != 0.0 => {
            Err(format!("The tag takes whole numbers, not {argument}."))
        }
        (_, Argument::Number(number)) => match value_type.integer(*number as i128) {
            None => Err(beyond(value_type, argument)),
            Some(_) if number.abs() >= FIRST_INEXACT_WHOLE => {
                Err(format!("{argument} may have lost digits on the way. Send it as a string."))
            }
            Some(value) => Ok(value),
        },
    }
}

fn beyond(value_type: ValueType, argument: &Argument) -> String {
    let (least, most) = value_type.integers().map_or((0, 0), |range| range.into_inner());
    format!("{argument} is outside {least} to {most}, which the type {value_type} holds.")
}

/// A number with states and no range takes only its states.
fn is_in_range(profile: &Profile, whole: Option<i128>, number: Option<f64>) -> bool {
    let Some(number) = number.filter(|_| profile.value_type.is_number()) else { return true };
    match (profile.range, whole) {
        (Some((least, most)), Some(whole)) => (least.ceil() as i128..=most.floor() as i128).contains(&whole),
        (Some((least, most)), None) => (least..=most).contains(&number),
        (None, _) => {
            profile.states.is_empty() || profile.states.iter().any(|(state, _)| *state as f64 == number)
        }
    }
}

fn allowed(profile: &Profile) -> String {
    match profile.range {
        Some((least, most)) => format!("the range {least} to {most} {}", profile.unit).trim_end().to_owned(),
        None => states(profile),
    }
}

fn states(profile: &Profile) -> String {
    let listed: Vec<_> =
        profile.states.iter().take(16).map(|(state, text)| format!("{state} \"{text}\"")).collect();
    format!("the states {}{}", listed.join(", "), if profile.states.len() > 16 { ", ..." } else { "" })
}
