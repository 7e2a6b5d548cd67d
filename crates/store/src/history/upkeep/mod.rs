//! All that happens to samples after they are written: sealing, merging and retention.
//!
//! Each job writes its new files first, and then changes the catalogue in one transaction.

mod draft;
mod groups;
mod merge;
mod retention;
mod seal;
mod tracks;
mod trim;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use model::{Now, Revision, Timestamp};
use rusqlite::Connection;

use super::{Historian, Result};
use groups::Groups;
pub use groups::present;
use groups::{HOUR, window};
use retention::AgeClock;

pub const UPKEEP_INTERVAL: Duration = Duration::from_secs(1);

/// Beyond this, a node that was away gets history from segments.
const NODE_BACKLOG: u64 = 4 << 30;

/// What the plant file says.
pub struct Rules {
    pub groups: Groups,
    /// Of the feed, each with the most bytes that are held back for it.
    readers: Vec<(String, u64)>,
}

impl Rules {
    pub fn of(revision: &Revision) -> Self {
        let forwards = revision.forwards.iter().map(|forward| (forward.name.to_string(), forward.backlog));
        let watchers =
            revision.tree.nodes().filter(|(node, _)| revision.tree.sees(node, &revision.node.name));
        let readers = forwards.chain(watchers.map(|(node, _)| (super::node_reader(node), NODE_BACKLOG)));
        Self { groups: Groups::of(revision), readers: readers.collect() }
    }
}

pub struct Upkeep {
    /// Those by which segments have their owners.
    applied: Option<Arc<Rules>>,
    /// Blocks that may have something to merge.
    unsettled: BTreeSet<u32>,
    hour: Option<Timestamp>,
    clock: AgeClock,
    reader: Option<Connection>,
}

struct Pass<'p> {
    historian: &'p Historian,
    /// Only reads.
    connection: &'p Connection,
    groups: &'p Groups,
    now: Timestamp,
}

impl Upkeep {
    pub fn new(trusted: Option<Timestamp>) -> Self {
        Self {
            applied: None,
            unsettled: BTreeSet::new(),
            hour: None,
            clock: AgeClock::new(trusted),
            reader: None,
        }
    }

    /// One failing job does not keep the others from their turn.
    fn run(&mut self, pass: &Pass, rules: &Arc<Rules>, now: Now) -> Result<Vec<Result<bool>>> {
        let blocks = 0..pass.connection.query_one("SELECT blocks FROM about", [], |row| row.get(0))?;
        if self.applied.as_ref().is_none_or(|applied| !Arc::ptr_eq(applied, rules)) {
            blocks.clone().try_for_each(|block| pass.assign_owners(block))?;
            (self.applied, self.hour) = (Some(rules.clone()), None);
        }
        let today = self.clock.read(now);
        let mut outcomes: Vec<_> = rules.groups.all.iter().map(|group| pass.retire(group, today)).collect();
        let hour = window(Timestamp(now.wall.0 - merge::GRACE_MILLIS), HOUR).0;
        if self.hour.replace(hour) != Some(hour) {
            self.unsettled.extend(blocks);
            // It is stored again within the hour.
            let _ = pass
                .historian
                .write(|connection| connection.execute("UPDATE about SET clock = ?", [today.0]));
        }
        for block in pass.blocks_to_seal()?.into_iter().take_while(|_| !pass.historian.is_closing()) {
            outcomes.push(pass.seal(block));
            self.unsettled.insert(block);
        }
        outcomes.push(pass.trim(&rules.readers));
        while let Some(block) = self.unsettled.pop_first() {
            outcomes.push(pass.merge(block));
            if let Some(Ok(true)) = outcomes.last() {
                self.unsettled.insert(block);
                break;
            }
        }
        outcomes.push(pass.reap().map(|()| false));
        Ok(outcomes)
    }
}

impl Historian {
    /// Does a bounded share of what is due. True if there may be more.
    pub fn tidy(&self, now: Now) -> bool {
        let Some(rules) = self.rules().filter(|_| self.appender.is_ok()) else { return false };
        let mut upkeep = self.upkeep.lock();
        let reader = upkeep.reader.take().map_or_else(|| self.database.reader(), Ok);
        let outcomes = reader.map_err(Into::into).and_then(|connection| {
            let pass =
                Pass { historian: self, connection: &connection, groups: &rules.groups, now: now.wall };
            let outcomes = upkeep.run(&pass, &rules, now);
            upkeep.reader = Some(connection);
            outcomes
        });
        let outcomes = outcomes.unwrap_or_else(|error| vec![Err(error)]);
        let has_worked = outcomes.iter().any(|outcome| matches!(outcome, Ok(true)));
        let failure = outcomes.into_iter().find_map(Result::err).map(|error| self.explain(error));
        let trouble = failure.map(|error| format!("History is not being compacted. {error}"));
        if std::mem::replace(&mut *self.upkeep_trouble.lock(), trouble.clone()) != trouble {
            trouble.iter().for_each(|text| tracing::error!("{text}"));
        }
        has_worked
    }
}
