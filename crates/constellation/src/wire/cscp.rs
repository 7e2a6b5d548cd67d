//! Commands and their replies.

use std::time::SystemTime;

use bytes::Bytes;
use rmpv::Value;

use super::fields::{Fields, pack};
use super::{Malformed, timestamp};

const PROTOCOL: &str = "CSCP\x01";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    Request,
    Success,
    NotImplemented,
    /// The payload is missing or wrong.
    Incomplete,
    /// Not in this state.
    Invalid,
    Unknown,
    Error,
}

const VERBS: [Verb; 7] = [
    Verb::Request,
    Verb::Success,
    Verb::NotImplemented,
    Verb::Incomplete,
    Verb::Invalid,
    Verb::Unknown,
    Verb::Error,
];

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub verb: Verb,
    pub text: String,
    /// Nil where there is none.
    pub payload: Value,
    pub tags: Value,
}

impl Message {
    pub fn new(verb: Verb, text: impl Into<String>) -> Self {
        Self { verb, text: text.into(), payload: Value::Nil, tags: Value::Map(Vec::new()) }
    }

    pub fn with(self, payload: impl Into<Value>) -> Self {
        Self { payload: payload.into(), ..self }
    }

    pub fn frames(self, sender: &str) -> Vec<Vec<u8>> {
        let mut frames = vec![
            pack([PROTOCOL.into(), sender.into(), timestamp(SystemTime::now()), self.tags]),
            pack([(self.verb as u8).into(), self.text.into()]),
        ];
        if !self.payload.is_nil() {
            frames.push(pack([self.payload]));
        }
        frames
    }

    pub fn decode(frames: &[Bytes]) -> Result<Self, Malformed> {
        let (header, verb, payload) = match frames {
            [header, verb] => (header, verb, Value::Nil),
            [header, verb, payload] => (header, verb, Fields(payload).value()?),
            _ => return Err(Malformed("it has neither two nor three frames")),
        };
        let (mut header, mut fields) = (Fields(header), Fields(verb));
        if header.text()? != PROTOCOL {
            return Err(Malformed("it is of another protocol or version"));
        }
        // A controller may call itself anything.
        header.text()?;
        header.value()?;
        let verb = usize::try_from(fields.number()?).ok().and_then(|code| VERBS.get(code));
        Ok(Self {
            verb: *verb.ok_or(Malformed("its kind is unknown"))?,
            text: fields.text()?.into(),
            payload,
            tags: header.map()?,
        })
    }
}
