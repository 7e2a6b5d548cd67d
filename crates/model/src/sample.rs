//! A value with its quality and time.

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{Fault, Name, TagId, Timestamp, Value};

words! {
    Quality {
        Good = "good",
        /// The source itself doubts the value.
        Uncertain = "uncertain",
        /// The last value, its source now silent.
        Stale = "stale",
        /// There is no value.
        Bad = "bad",
    }
}

/// A tag's value at one moment. Its quality is `Bad` exactly when its value is `Missing`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Sample {
    pub tag: TagId,
    pub value: Value,
    pub quality: Quality,
    pub forced: bool,
    /// When the value was first seen; for a stale one, when its source last confirmed it.
    pub time: Timestamp,
}

impl Sample {
    /// An unforced sample: bad if `value` is missing, otherwise good.
    #[inline]
    pub fn new(tag: TagId, value: Value, time: Timestamp) -> Self {
        let quality = if matches!(value, Value::Missing(_)) { Quality::Bad } else { Quality::Good };
        Self { tag, value, quality, forced: false, time }
    }

    pub fn fault(&self) -> Option<Fault> {
        match self.value {
            Value::Missing(fault) => Some(fault),
            _ => None,
        }
    }

    /// Whether the value is current, rather than stale or missing.
    pub fn is_live(&self) -> bool {
        matches!(self.quality, Quality::Good | Quality::Uncertain)
    }

    /// For a value that is no longer known to be current.
    pub fn outdated(self) -> Self {
        if self.is_live() { Self { quality: Quality::Stale, ..self } } else { self }
    }
}

/// Who forced a tag and when, and what the force hides.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Force {
    pub user: Name,
    pub time: Timestamp,
    pub own: Sample,
}
