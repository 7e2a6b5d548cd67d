//! Drops segments that are too old or too much, and removes their files.

use std::fs::{self, File};
use std::time::Duration;

use model::{Monotonic, Now, RetentionGroup, Timestamp};

use super::groups::present;
use super::{Pass, Result};
use crate::directory::{SEGMENTS_DIR, or_missing};
use crate::history::catalogue::{Dropped, Segment};
use crate::history::format::{blank, segment};

/// So that sealing has its turn.
const MAX_DROPS: usize = 200;

/// The time by which samples age. A clock that jumps far ahead is doubted for a while, lest it erase the record.
pub struct AgeClock {
    trusted: Option<Timestamp>,
    doubted_since: Option<Monotonic>,
}

impl AgeClock {
    const JUMP: Duration = Duration::from_hours(7 * 24);
    const DOUBT: Duration = Duration::from_hours(6);

    pub fn new(trusted: Option<Timestamp>) -> Self {
        Self { trusted, doubted_since: None }
    }

    pub fn read(&mut self, now: Now) -> Timestamp {
        if let Some(trusted) = self.trusted.filter(|trusted| now.wall > *trusted + Self::JUMP)
            && now.monotonic < *self.doubted_since.get_or_insert(now.monotonic) + Self::DOUBT
        {
            return trusted;
        }
        *self = Self::new(Some(now.wall));
        now.wall
    }
}

impl Pass<'_> {
    /// Gives each segment to the group that keeps any of its tags longest.
    pub fn assign_owners(&self, block: u32) -> Result<()> {
        let listed = Segment::list(self.connection, "WHERE block = ?", [block])?;
        let moves = listed.iter().filter_map(|segment| {
            let owner = self.groups.of_segment(segment).last()?.name.as_str();
            (owner != segment.owner).then_some((owner, segment.id))
        });
        let moves: Vec<_> = moves.collect();
        if !moves.is_empty() {
            self.historian.write_with_reserve(|connection| {
                let mut update = connection.prepare("UPDATE segments SET owner = ? WHERE id = ?")?;
                moves.iter().try_for_each(|values| update.execute(*values).map(drop))
            })?;
        }
        Ok(())
    }

    /// True if anything was dropped.
    pub fn retire(&self, group: &RetentionGroup, today: Timestamp) -> Result<bool> {
        let name = group.name.as_str();
        let horizon = group.keep.map_or(i64::MIN, |keep| today.0 - keep.as_millis() as i64);
        let mut excess = match group.size {
            Some(size) => {
                let sql = "SELECT coalesce(sum(bytes), 0) FROM segments WHERE owner = ?";
                self.connection.query_one(sql, [name], |row| row.get::<_, i64>(0))? - size as i64
            }
            None if group.keep.is_some() => 0,
            None => return Ok(false),
        };
        let oldest = format!("WHERE owner = ? AND last_time < ? ORDER BY last_time LIMIT {MAX_DROPS}");
        let mut has_dropped = false;
        for segment in
            Segment::list(self.connection, &oldest, (name, if excess > 0 { i64::MAX } else { horizon }))?
        {
            if (excess <= 0 && segment.span.1.0 >= horizon) || self.historian.is_closing() {
                break;
            }
            self.drop_segment(&segment)?;
            (excess, has_dropped) = (excess - segment.bytes as i64, true);
        }
        Ok(has_dropped)
    }

    fn drop_segment(&self, listed: &Segment) -> Result<()> {
        let file = segment::Reader::open(self.historian.dir(), listed.id).ok();
        let dropped = present(listed.block, &listed.tags).map(|tag| {
            let rollups = file.as_ref().and_then(|file| file.rollups(tag)).unwrap_or_default();
            match rollups.first().zip(rollups.last()) {
                Some((first, last)) => Dropped { from: first.first_time(), last: last.last().clone() },
                None => Dropped { from: listed.span.0, last: blank(tag, listed.span.1) },
            }
        });
        let dropped: Vec<_> = dropped.collect();
        drop(file);
        // On a full disk even the note that it is gone needs the file's room.
        if self.historian.require_room(0).is_err() {
            self.remove_files(&[listed.id])?;
        }
        self.historian.write_with_reserve(|connection| {
            dropped.iter().try_for_each(|dropped| dropped.note(connection, &listed.owner))?;
            listed.doom(connection)
        })?;
        tracing::debug!(
            "The group {} dropped history from {} to {}.",
            listed.owner,
            listed.span.0,
            listed.span.1
        );
        Ok(())
    }

    pub fn reap(&self) -> Result<()> {
        let mut select = self.connection.prepare("SELECT id FROM doomed")?;
        let ids: Vec<i64> = select.query_map([], |row| row.get(0))?.collect::<rusqlite::Result<_>>()?;
        if !ids.is_empty() && self.remove_files(&ids)? {
            self.historian.write(|connection| connection.execute("DELETE FROM doomed", []))?;
        }
        Ok(())
    }

    /// False while a backup or a check holds the files.
    fn remove_files(&self, ids: &[i64]) -> Result<bool> {
        let folder = File::open(self.historian.dir().join(SEGMENTS_DIR))?;
        if let Err(fs::TryLockError::WouldBlock) = folder.try_lock() {
            return Ok(false);
        }
        for id in ids {
            or_missing(fs::remove_file(segment::path(self.historian.dir(), *id)))?;
        }
        Ok(folder.sync_all().map(|()| true)?)
    }
}
