//! A tag as the plant file describes it.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::Duration;

use compact_str::CompactString;
use serde::{Deserialize, Serialize};

use crate::{Demand, Formula, Interlock, Name, Scaling, Settings, TagPath, Value, ValueType};

/// A tag's number in one data directory. It survives edits and restarts, and is never given out twice.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct TagId(pub u32);

impl TagId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Tag {
    pub path: TagPath,
    /// The address as typed; empty for a memory tag.
    pub at: CompactString,
    pub description: Box<str>,
    pub profile: Arc<Profile>,
}

/// All that tags tend to have in common. Like tags share one, which keeps a large plant small.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Profile {
    pub node: Name,
    /// `None` for a memory tag, and for one that is only calculated.
    pub device: Option<Name>,
    pub value_type: ValueType,
    /// A scaled tag's value is a `Value::F64`, or a `Value::F32` if its type is `f32`.
    pub scaling: Option<Scaling>,
    /// Gives the value. With a device, it works on the scaled reading.
    pub formula: Option<Arc<Formula>>,
    /// Its path before it was renamed.
    pub was: Option<TagPath>,
    /// Raw values that mean "no value", in the variant that the driver delivers for `value_type`.
    pub no_value: Vec<Value>,
    /// A number is passed on once it is at least this far from the last one passed on.
    pub deadband: f64,
    pub unit: String,
    /// How many decimals the UI shows.
    pub decimals: Option<u8>,
    /// Texts for whole values, in rising order; `false` is 0 and `true` is 1.
    pub states: Vec<(i64, String)>,
    pub writable: bool,
    /// The least and the most that may be written, scaled.
    pub range: Option<(f64, f64)>,
    pub feedback: Option<Feedback>,
    pub interlocks: Vec<Interlock>,
    /// Sorted, each once. They hold for writing, restoring, forcing and releasing.
    pub demands: Vec<Demand>,
    /// A memory tag's value until it is written.
    pub initial: Option<Value>,
    pub history: bool,
    /// A screen declares it or a group has discovered it, and it is not in the plant file.
    pub is_data_tag: bool,
    /// Overrides the device's rate.
    pub poll: Option<Duration>,
    /// It turns stale when no value has come for this long. A memory tag with it is a *fed tag*.
    pub max_age: Option<Duration>,
    /// Only drivers read them, so what an engine saves leaves them out.
    #[serde(skip)]
    pub settings: Settings,
}

impl Profile {
    pub const MAX_AGES: RangeInclusive<Duration> = Duration::from_millis(100)..=Duration::from_hours(31 * 24);

    /// A recorded, read-only tag with every other key at its default.
    pub fn new(node: Name, device: Option<Name>, value_type: ValueType) -> Self {
        Self {
            node,
            device,
            value_type,
            scaling: None,
            formula: None,
            was: None,
            no_value: Vec::new(),
            deadband: 0.0,
            unit: String::new(),
            decimals: None,
            states: Vec::new(),
            writable: false,
            range: None,
            feedback: None,
            interlocks: Vec::new(),
            demands: Vec::new(),
            initial: None,
            history: true,
            is_data_tag: false,
            poll: None,
            max_age: None,
            settings: Settings::default(),
        }
    }

    /// Whether another system keeps writing it.
    pub fn is_fed(&self) -> bool {
        self.device.is_none() && self.max_age.is_some()
    }

    /// The type of the values that users see.
    pub fn shown_type(&self) -> ValueType {
        let of_reading = self.formula.as_ref().filter(|_| self.device.is_some());
        of_reading.map_or(self.scaled_type(), |formula| formula.apparent_type())
    }

    /// Scaling turns an integer into a float.
    pub fn scaled_type(&self) -> ValueType {
        match (self.scaling, self.value_type) {
            (None, _) | (_, ValueType::F32) => self.value_type,
            (Some(_), _) => ValueType::F64,
        }
    }
}

/// A write is done only once another tag shows that it took effect.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Feedback {
    /// A device's tag on the same node; it may be the written tag itself.
    pub tag: TagPath,
    /// The value to wait for, of that tag's shown type; `None` waits for the value written.
    pub equals: Option<Value>,
    pub tolerance: f64,
    /// Counted from the device's confirmation of the write.
    pub within: Duration,
}
