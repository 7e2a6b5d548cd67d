//! A tag that someone keeps pressed, as with a momentary button.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::{CommandId, Kept, TagPath};

/// All that it takes to let go, even after a crash.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Hold {
    /// What letting go writes, as the device takes it, with the press's user and time.
    pub rest: Kept,
    /// The press's.
    pub id: CommandId,
    pub path: TagPath,
    /// Where in which device the press went; `None` for a memory tag. It is stored, so its form is fixed.
    pub place: Option<String>,
}

impl Hold {
    /// How long a hold outlasts the last repeat of its press.
    pub const LEASE: Duration = Duration::from_secs(2);
    pub const LONGEST: Duration = Duration::from_mins(5);
    pub const MAX_COUNT: usize = 256;
}
