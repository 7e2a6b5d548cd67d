//! "Do not operate".

use serde::{Deserialize, Serialize};

use crate::{Name, Remark, Tag, TagPath, is_within};

/// Several may hang on one target, each under its own name, and all must be taken off.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Lock {
    /// A tag, or a folder with all below it.
    pub target: TagPath,
    pub name: Name,
    pub by: Remark,
}

impl Lock {
    pub const MAX_COUNT: usize = 2_000;

    /// A tag cannot be renamed out from under a lock.
    pub fn covers(&self, tag: &Tag) -> bool {
        let hangs_above = |path: &TagPath| is_within(path.as_str(), self.target.as_str());
        hangs_above(&tag.path) || tag.profile.was.as_ref().is_some_and(hangs_above)
    }
}
