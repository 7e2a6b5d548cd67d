//! Heartbeats.

use std::time::{Duration, SystemTime};

use bytes::Bytes;

use super::fields::{Fields, pack};
use super::{Malformed, timestamp, zmtp};
use crate::{Name, Role, State};

const PROTOCOL: &str = "CHP\x01";
const EXTRA: u8 = 0x80;
const LONGEST_STATUS: usize = 2000;
/// Peers could otherwise put off being missed for ever.
const LONGEST_INTERVAL: Duration = Duration::from_secs(600);

#[derive(Clone, Debug, PartialEq)]
pub struct Beat {
    pub sender: Name,
    pub state: State,
    pub role: Role,
    /// Sent out of turn, for a change of state.
    pub extra: bool,
    /// The longest wait for the next.
    pub interval: Duration,
    pub status: Option<String>,
}

impl Beat {
    pub fn encode(&self) -> Bytes {
        let frame = pack([
            PROTOCOL.into(),
            self.sender.as_str().into(),
            timestamp(SystemTime::now()),
            (self.state as u8).into(),
            (self.role as u8 | if self.extra { EXTRA } else { 0 }).into(),
            (self.interval.as_millis() as u64).into(),
        ]);
        match &self.status {
            Some(status) => zmtp::encode(&[&frame, status.as_bytes()]),
            None => zmtp::encode(&[&frame]),
        }
    }

    pub fn decode(frames: &[Bytes]) -> Result<Self, Malformed> {
        let (frame, status) = frames.split_first().ok_or(Malformed("it is empty"))?;
        let (mut fields, sender) = Fields::open(frame, PROTOCOL)?;
        fields.value()?;
        let state = State::from_code(fields.number()?).ok_or(Malformed("its state is unknown"))?;
        let flags = fields.number()?;
        Ok(Self {
            sender,
            state,
            role: Role::from_flags(flags),
            extra: flags & u64::from(EXTRA) != 0,
            interval: Duration::from_millis(fields.number()?).min(LONGEST_INTERVAL),
            status: status
                .first()
                .map(|text| String::from_utf8_lossy(text).chars().take(LONGEST_STATUS).collect()),
        })
    }
}
