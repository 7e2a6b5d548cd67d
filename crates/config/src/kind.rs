//! Checks a value against its key's kind.

use std::borrow::Cow;
use std::time::Duration;

use model::{KeyKind, Value, parse_duration, show_duration};

use crate::keys::{Kind, Rule};
use crate::problems::{Mistake, quoted};
use crate::spelling::{choose_from, did_you_mean};
use crate::syntax::Data;

pub const MAX_LIST_ITEMS: usize = 10_000;

#[derive(Debug)]
pub enum Checked<'a> {
    Bool(bool),
    Integer(i64),
    Duration(Duration),
    Text(Cow<'a, str>),
    Number(f64),
    Texts(Vec<Cow<'a, str>>),
    Range(f64, f64),
    /// For the kinds that can only be checked once a tag's type is known.
    Data(Data<'a>),
}

pub fn check<'a>(rule: &Rule, data: Data<'a>) -> Result<Checked<'a>, Mistake> {
    let key = rule.name;
    match (rule.kind, data) {
        (_, Data::Text(text)) if text.len() > Value::MAX_TEXT_BYTES => {
            Err(Mistake::new(format!("{key} is longer than {} bytes", Value::MAX_TEXT_BYTES), "shorten it"))
        }
        (_, Data::List(items)) if items.len() > MAX_LIST_ITEMS => {
            Err(Mistake::new(format!("{key} has more than {MAX_LIST_ITEMS} items"), "shorten it"))
        }
        (Kind::Plain(KeyKind::Bool), Data::Bool(on)) => Ok(Checked::Bool(on)),
        (Kind::Plain(KeyKind::Bool), data) => Err(wrong(key, "true or false", &data, "true")),
        (Kind::Plain(KeyKind::Integer { min, max }), data) => integer(key, &data, min, max),
        (Kind::Plain(KeyKind::Duration { min, max }), data) => duration(key, &data, min, max),
        (Kind::Plain(KeyKind::Text | KeyKind::File), Data::Text(text)) => Ok(Checked::Text(text)),
        (Kind::Plain(KeyKind::Text | KeyKind::File), data) => {
            Err(wrong(key, "a text in quotes", &data, "\"...\""))
        }
        (Kind::Plain(KeyKind::Choice(words)), data) => {
            choice(key, &data, words).map(|word| Checked::Text(word.into()))
        }
        (Kind::Number, data) => number(key, &data).map(Checked::Number),
        (Kind::Amount, data) => match number(key, &data)? {
            ..0.0 => Err(Mistake::new(format!("{key} is negative"), "give 0 or more")),
            amount => Ok(Checked::Number(amount)),
        },
        (Kind::Plain(KeyKind::Secret) | Kind::Limit, Data::Text(text)) => Ok(Checked::Text(text)),
        (Kind::Plain(KeyKind::Secret), data) => {
            Err(wrong(key, "a text in quotes", &data, "\"env:NAME\" or \"file:PATH\""))
        }
        (Kind::Limit, data) => number(key, &data).map(Checked::Number),
        (Kind::Flag, Data::Bool(true)) => Ok(Checked::Bool(true)),
        (Kind::Flag, Data::Bool(false)) => {
            Err(Mistake::new(format!("{key} = false has no meaning"), "write true, or remove it"))
        }
        (Kind::Flag, data) => Err(wrong(key, "true", &data, "true")),
        (Kind::Texts(most) | Kind::Tables(_, most), Data::List(items)) if items.len() > most => {
            Err(Mistake::new(format!("{key} has more than {most} items"), "shorten it"))
        }
        (Kind::Texts(_), data) => texts(key, data),
        (Kind::Choices(words), data) => {
            let items = if let Data::List(items) = data { items } else { vec![data] };
            let chosen = items.iter().map(|item| choice(key, item, words).map(Cow::from));
            chosen.collect::<Result<_, _>>().map(Checked::Texts)
        }
        (Kind::Table(_) | Kind::Tables(..), data @ Data::Table { .. }) => Ok(Checked::Data(data)),
        (Kind::Tables(..), Data::List(items))
            if items.iter().all(|item| matches!(item, Data::Table { .. })) =>
        {
            Ok(Checked::Data(Data::List(items)))
        }
        (Kind::Table(table) | Kind::Tables(table, _), data) => {
            let given = match &data {
                Data::List(items) if matches!(rule.kind, Kind::Tables(..)) => {
                    items.iter().find(|item| !matches!(item, Data::Table { .. })).unwrap_or(&data)
                }
                _ => &data,
            };
            let keys: Vec<_> =
                table.rules.iter().take(2).map(|rule| format!("{} = ...", rule.name)).collect();
            Err(wrong(key, "a table", given, &format!("{{ {} }}", keys.join(", "))))
        }
        (Kind::Range, data) => range(key, &data),
        (Kind::Open | Kind::Named(_), data @ Data::Table { .. }) => Ok(Checked::Data(data)),
        (Kind::Open | Kind::Named(_), data) => Err(wrong(key, "a table", &data, "{ name = ... }")),
        (Kind::Value | Kind::Values(_) | Kind::States | Kind::Feedback | Kind::Assignments, data) => {
            Ok(Checked::Data(data))
        }
    }
}

pub fn wrong(key: &str, wanted: &str, data: &Data, example: &str) -> Mistake {
    Mistake::new(
        format!("{key} takes {wanted}, not {}", data.noun()),
        format!("write it as {key} = {example}"),
    )
}

fn integer<'a>(key: &str, data: &Data, min: i64, max: i64) -> Result<Checked<'a>, Mistake> {
    let whole =
        data.whole().ok_or_else(|| wrong(key, "a whole number", data, &1.clamp(min, max).to_string()))?;
    let fitting = i64::try_from(whole).ok().filter(|whole| (min..=max).contains(whole));
    fitting.map(Checked::Integer).ok_or_else(|| {
        Mistake::new(format!("{key} cannot be {whole}"), format!("give a number from {min} to {max}"))
    })
}

fn duration<'a>(key: &str, data: &Data, min: Duration, max: Duration) -> Result<Checked<'a>, Mistake> {
    let without_unit = |number: f64| {
        let cure = format!("write it in quotes with its unit, as \"{number}ms\" or \"{number}s\"");
        Mistake::new(format!("{key} is a duration, but {number} has no unit"), cure)
    };
    let Data::Text(text) = data else {
        return Err(data.number().map_or_else(|| wrong(key, "a duration", data, "\"5s\""), without_unit));
    };
    // "1,000 ms" is a second to some and a millisecond to others.
    let after_comma = text.split_once(',').map(|(_, after)| after.bytes().take_while(u8::is_ascii_digit));
    if after_comma.is_some_and(|digits| digits.count() == 3) {
        let cause = format!("the comma in {} could mark decimals or thousands", quoted(text));
        return Err(Mistake::new(cause, "use a decimal point and no thousands separator"));
    }
    let duration = parse_duration(text).map_err(|_| match text.trim().parse::<u32>() {
        Ok(number) => without_unit(number.into()),
        Err(_) => Mistake::new(
            format!("{key} is {}, which is not a duration", quoted(text)),
            "write a number and a unit, such as \"250ms\", \"5s\", \"10m\", \"12h\" or \"7d\"",
        ),
    })?;
    if !(min..=max).contains(&duration) {
        let cure = format!("give a duration from \"{}\" to \"{}\"", show_duration(min), show_duration(max));
        return Err(Mistake::new(format!("{key} cannot be {}", quoted(text)), cure));
    }
    Ok(Checked::Duration(duration))
}

/// What manuals and PLC programs call our types. Only suggested, as some names differ between makers.
const OTHER_NAMES: &[(&str, &[&str])] = &[
    ("bool", &["boolean", "bit"]),
    ("i16", &["int16", "s16", "short"]),
    ("u16", &["uint16", "word", "ushort"]),
    ("i32", &["int32", "s32", "dint"]),
    ("u32", &["uint32", "dword", "udint"]),
    ("i64", &["int64", "s64", "lint"]),
    ("u64", &["uint64", "lword", "ulint"]),
    ("f32", &["float", "float32", "real", "single"]),
    ("f64", &["double", "float64", "lreal"]),
    ("string", &["text", "str", "ascii"]),
];

fn choice(key: &str, data: &Data, words: &'static [&'static str]) -> Result<&'static str, Mistake> {
    let Data::Text(text) = data else {
        let example = quoted(words.first().copied().unwrap_or_default());
        return Err(wrong(key, "a text in quotes", data, &example));
    };
    let is_given = |word: &&str| word.eq_ignore_ascii_case(text.trim());
    words.iter().copied().find(is_given).ok_or_else(|| {
        let ours =
            OTHER_NAMES.iter().find(|(word, others)| words.contains(word) && others.iter().any(is_given));
        let cure =
            ours.map_or_else(|| choose_from(text, words.iter().copied()), |(word, _)| did_you_mean(word));
        Mistake::new(format!("unknown {key} {}", quoted(text)), cure)
    })
}

fn number(key: &str, data: &Data) -> Result<f64, Mistake> {
    data.number().ok_or_else(|| match data {
        Data::Float(_) => Mistake::new(format!("{key} is NaN or infinite"), "give an ordinary number"),
        _ => Mistake::new(
            format!("{key} takes a number, not {}", data.noun()),
            "write it without quotes and with a decimal point, as in 0.5",
        ),
    })
}

fn texts<'a>(key: &str, data: Data<'a>) -> Result<Checked<'a>, Mistake> {
    let items = if let Data::List(items) = data { items } else { vec![data] };
    let texts = items.into_iter().map(|item| match item {
        Data::Text(text) if text.len() <= Value::MAX_TEXT_BYTES => Ok(text),
        Data::Text(_) => Err(Mistake::new(format!("a text in {key} is too long"), "shorten it")),
        other => Err(wrong(key, "texts in quotes", &other, "[\"...\", \"...\"]")),
    });
    texts.collect::<Result<_, _>>().map(Checked::Texts)
}

fn range<'a>(key: &str, data: &Data) -> Result<Checked<'a>, Mistake> {
    let Data::List(ends) = data else { return Err(wrong(key, "two numbers", data, "[0, 100]")) };
    let [least, most] = &ends[..] else {
        let cause = format!("{key} takes two numbers, not {}", ends.len());
        return Err(Mistake::new(cause, format!("write it with decimal points, as {key} = [0.5, 99.5]")));
    };
    let (least, most) = (number(key, least)?, number(key, most)?);
    if least > most {
        let cure = format!("put the least first: {key} = [{most}, {least}]");
        return Err(Mistake::new(format!("{key} is reversed"), cure));
    }
    Ok(Checked::Range(least, most))
}
