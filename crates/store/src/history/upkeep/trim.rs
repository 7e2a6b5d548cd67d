//! Removes batches that are in segments, and that no reader of the feed waits for.

use rusqlite::OptionalExtension;

use super::{Pass, Result};
use crate::history::catalogue::{last_key, used_bytes};
use crate::history::feed::share;

/// A flush waits for one such step at most.
const BATCHES_PER_STEP: i64 = 2_000;
const STEPS: i64 = 50;
/// Free pages beyond what ten minutes of a large plant fill are given back to the disk.
const SPARE_PAGES: i64 = 65_536;
const PAGES_PER_STEP: i64 = 1_024;

impl Pass<'_> {
    /// True if anything was done.
    pub fn trim(&self, readers: &[(String, u64)]) -> Result<bool> {
        // In this order, so that a batch that comes meanwhile is above both.
        let last = last_key(self.connection, "batches")?;
        let sql = "SELECT removed_batch, (SELECT min(first_batch) - 1 FROM unsealed) FROM about";
        let (removed, sealed): (i64, Option<i64>) =
            self.connection.query_one(sql, [], |row| row.try_into())?;
        let mut limit = sealed.unwrap_or(last).min(last).min(removed + STEPS * BATCHES_PER_STEP);
        let is_nearly_full = self.historian.database.space.last_measured().is_nearly_full();
        if limit > removed && !is_nearly_full {
            let used = used_bytes(self.connection)?;
            for (name, backlog) in readers {
                let sql = "SELECT held_after FROM readers WHERE name = ? AND held_after >= ?";
                let read = self.connection.query_one(sql, (name, removed), |row| row.get(0)).optional()?;
                limit = read
                    .filter(|read| share(used, removed, *read, last) <= *backlog)
                    .map_or(limit, |read| limit.min(read));
            }
        }
        for start in (removed..limit).step_by(BATCHES_PER_STEP as usize) {
            let end = limit.min(start + BATCHES_PER_STEP);
            self.historian.write_with_reserve(|connection| {
                let missed = "UPDATE readers SET missed_from = (SELECT min(time) FROM (SELECT missed_from AS time
                    UNION ALL SELECT first_time FROM batches WHERE number > batch AND number <= ?1)) WHERE batch < ?1";
                [missed, "DELETE FROM batches WHERE number <= ?1", "UPDATE about SET removed_batch = ?1"]
                    .into_iter()
                    .try_for_each(|sql| connection.execute(sql, [end]).map(drop))
            })?;
        }
        Ok(self.shrink(if is_nearly_full { PAGES_PER_STEP } else { SPARE_PAGES })? || limit > removed)
    }

    fn shrink(&self, spare: i64) -> Result<bool> {
        let sql = "SELECT freelist_count * (auto_vacuum = 2) FROM pragma_freelist_count, pragma_auto_vacuum";
        let is_due = self.connection.query_one(sql, [], |row| row.get::<_, i64>(0))? > spare;
        if is_due {
            self.historian.write(|connection| {
                let mut vacuum =
                    connection.prepare(&format!("PRAGMA incremental_vacuum({PAGES_PER_STEP})"))?;
                vacuum.query_map([], |_| Ok(()))?.collect::<rusqlite::Result<()>>()
            })?;
        }
        Ok(is_due)
    }
}
