//! The messages of the five protocols, and the ZeroMQ framing that carries four of them.

pub mod cdtp;
pub mod chirp;
pub mod chp;
pub mod cmdp;
pub mod cscp;
mod fields;
pub mod zmtp;

pub use fields::{entry, map, time_of, timestamp};

/// What is wrong with a message that could not be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("malformed message: {0}")]
pub struct Malformed(pub &'static str);

impl From<Malformed> for std::io::Error {
    fn from(malformed: Malformed) -> Self {
        Self::new(std::io::ErrorKind::InvalidData, malformed)
    }
}
