//! A question about one tag's present value, for alarms, suppression and interlocks.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{Formula, TagPath, Value};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Check {
    pub tag: TagPath,
    pub test: Test,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Test {
    /// The limit itself is not above, nor below.
    Above(Limit),
    Below(Limit),
    /// The value is of the tag's shown type.
    Equals(Value),
    Differs(Value),
    /// This bit of an unscaled integer is set; 0 is the least significant.
    Bit(u8),
    /// It remembers nothing, and need not read the checked tag.
    Holds(Arc<Formula>),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Limit {
    Fixed(f64),
    /// The value of a number tag, most often a parameter.
    Tag(TagPath),
}

impl Test {
    /// The tags that it reads besides the checked one.
    pub fn inputs(&self) -> impl Iterator<Item = &TagPath> {
        let read = if let Self::Holds(formula) = self { formula.inputs() } else { &[] };
        self.limit().and_then(Limit::tag).into_iter().chain(read)
    }

    pub fn limit(&self) -> Option<&Limit> {
        if let Self::Above(limit) | Self::Below(limit) = self { Some(limit) } else { None }
    }
}

impl Limit {
    pub fn tag(&self) -> Option<&TagPath> {
        if let Self::Tag(path) = self { Some(path) } else { None }
    }
}

/// Refuses writes while its check holds, and while any input of the check is not good or is forced.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Interlock {
    pub check: Check,
    /// The values that it refuses, of the written tag's shown type; empty for all.
    pub only: Vec<Value>,
    /// Why, for the operator. May be empty.
    pub text: String,
}

words! {
    /// What a command on a critical tag must bring.
    Demand {
        Reason = "reason",
        Password = "password",
        Approval = "approval",
    }
}
