//! Recipes, rules and schedules, and what became of their commands.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::words::words;
use crate::{Argument, CalendarTime, CommandId, Formula, Name, TagPath, Timestamp, Verdict, Zone};

words! {
    RoutineKind {
        Recipe = "recipe",
        Rule = "rule",
        Schedule = "schedule",
    }
}

/// A named list of writes, with what sets it off. All that it names is on its node.
#[derive(Debug, Clone, PartialEq)]
pub struct Routine {
    pub name: Name,
    pub node: Name,
    pub description: String,
    pub trigger: Trigger,
    /// The recipe whose settings it has taken.
    pub recipe: Option<Name>,
    /// In the order in which they are written. Never empty.
    pub settings: Arc<[Assignment]>,
    /// Whether a write that is not done leaves the rest to be tried.
    pub keeps_going: bool,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Trigger {
    /// A recipe waits for a command.
    Command,
    Condition {
        when: Arc<Formula>,
        on_delay: Duration,
        /// The least time from one firing to the next.
        rest: Duration,
        /// Whether a condition that holds when it is first known counts as beginning.
        at_start: bool,
    },
    Calendar {
        times: Vec<CalendarTime>,
        zone: Zone,
        when: Option<Arc<Formula>>,
        /// How late it may still begin.
        grace: Duration,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    pub tag: TagPath,
    pub value: Assigned,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Assigned {
    Fixed(Argument),
    /// Worked out when its turn comes.
    Formula(Arc<Formula>),
}

impl Routine {
    pub const MAX_COUNT: usize = 10_000;
    pub const MAX_SETTINGS: usize = 1_000;
    /// Leaves room for the kind in the name of its user.
    pub const MAX_NAME_BYTES: usize = Name::MAX_BYTES - "schedule:".len();

    pub fn kind(&self) -> RoutineKind {
        match self.trigger {
            Trigger::Command => RoutineKind::Recipe,
            Trigger::Condition { .. } => RoutineKind::Rule,
            Trigger::Calendar { .. } => RoutineKind::Schedule,
        }
    }

    pub fn key(&self) -> (RoutineKind, Name) {
        (self.kind(), self.name.clone())
    }

    /// Whom the journal names for the commands of a rule or a schedule.
    pub fn user(&self) -> Name {
        format!("{}:{}", self.kind(), self.name).parse().unwrap_or_else(|_| self.name.clone())
    }

    /// A schedule's first time after `moment`.
    pub fn next_after(&self, moment: Timestamp) -> Option<Timestamp> {
        let Trigger::Calendar { times, zone, .. } = &self.trigger else { return None };
        times.iter().filter_map(|time| time.next_after(moment, zone)).min()
    }
}

/// One time that a routine was set off.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RoutineRun {
    pub routine: (RoutineKind, Name),
    pub time: Timestamp,
    pub user: Name,
    /// Of the command that applied a recipe.
    pub command: Option<CommandId>,
    /// One for each setting that has had its turn.
    pub writes: Vec<(TagPath, Argument, Verdict)>,
    /// `None` while it is under way.
    pub verdict: Option<Verdict>,
}
