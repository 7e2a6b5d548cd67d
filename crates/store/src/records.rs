//! Reading a data directory's history from outside its host.

use std::path::Path;
use std::sync::Arc;

use model::{History, StorageError, TagId, Timestamp};

use crate::Store;
use crate::directory::{REPLICA_DIR, SEGMENTS_DIR};
use crate::history::Historian;
use crate::space::Space;
use crate::state;

/// A running host's record is never this far behind, unless it has a real gap.
const LONGEST_LAG_MILLIS: i64 = 5_000;

/// It takes no lock and changes nothing, so it works beside a running host.
pub struct Records {
    space: Arc<Space>,
    historian: Arc<Historian>,
}

impl Records {
    pub fn open(dir: &Path) -> Result<Self, StorageError> {
        Self::require_served(dir)?;
        let space = Arc::new(Space::new(dir));
        Ok(Self { historian: Arc::new(Historian::visit(space.clone())?), space })
    }

    pub(crate) fn require_served(dir: &Path) -> Result<(), StorageError> {
        let refusal = || {
            let shown = dir.display();
            StorageError(match dir.join(REPLICA_DIR).exists() {
                true => {
                    format!("{shown} is a replica's, which keeps no records. Name a gateway's with --data.")
                }
                false => format!("No host has run on {shown}. Name its data directory with --data."),
            })
        };
        (Store::has_served(dir) || dir.join(SEGMENTS_DIR).exists()).then_some(()).ok_or_else(refusal)
    }

    pub fn history(&self) -> Arc<dyn History> {
        self.historian.clone()
    }

    /// Where the record ends, or a moment ago: what is still on its way to the disk is no gap.
    pub fn present(&self) -> Result<Timestamp, StorageError> {
        let (until, now) = (self.historian.recorded_until()?, Timestamp::now());
        let settled = Timestamp(now.0 - LONGEST_LAG_MILLIS);
        Ok(until.map_or(settled, |until| until.clamp(settled, now)))
    }

    /// Every path that ever had an id.
    pub fn tags(&self) -> Result<Vec<(TagId, String)>, StorageError> {
        state::database(self.space.clone()).inspect(state::newest_ids)
    }
}
