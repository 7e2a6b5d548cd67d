//! Telling people of alarms: what the plant file says of it, and the seams to the store and the API.

mod channel;
mod duty;
mod seams;

use std::path::PathBuf;
use std::time::Duration;

use crate::{Name, Priority, SecretSource, Zone};
pub use channel::*;
pub use duty::*;
pub use seams::*;

/// Each list is in the order of its names.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Notifications {
    pub channels: Vec<Channel>,
    pub routes: Vec<Route>,
    pub still_alive: Vec<StillAlive>,
}

impl Notifications {
    pub const MAX_CHANNELS: usize = 100;
    pub const MAX_ROUTES: usize = 200;

    /// What `node` uses: its routes, their channels, and the channels that no route names yet.
    pub fn of_node(&self, node: &Name) -> Self {
        let is_named = |routes: &[Route], channel: &Channel| {
            routes.iter().flat_map(|route| &route.steps).any(|step| step.channel == channel.name)
        };
        let is_own = |route: &&Route| route.nodes.is_empty() || route.nodes.contains(node);
        let routes: Vec<_> = self.routes.iter().filter(is_own).cloned().collect();
        let is_used = |channel: &&Channel| is_named(&routes, channel) || !is_named(&self.routes, channel);
        Self {
            channels: self.channels.iter().filter(is_used).cloned().collect(),
            still_alive: self.still_alive.iter().filter(|call| call.node == *node).cloned().collect(),
            routes,
        }
    }
}

/// `[routes.NAME]`: who is told of which alarms, and when.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Route {
    pub name: Name,
    /// Empty for all.
    pub nodes: Vec<Name>,
    /// Whether it also takes the alarms of the nodes that its node sees.
    pub copies: bool,
    /// The least.
    pub priority: Priority,
    /// Alarms' paths, and folders that end in a slash. Empty for all.
    pub paths: Vec<String>,
    /// The same, to leave out.
    pub except: Vec<String>,
    /// Empty for always.
    pub hours: Vec<Shift>,
    pub time_zone: Option<Zone>,
    pub steps: Vec<RouteStep>,
    /// How long after the last step the first comes again.
    pub repeat: Option<Duration>,
}

impl Route {
    pub const MAX_STEPS: usize = 20;
    pub const MAX_WAIT: Duration = Duration::from_hours(7 * 24);
    pub const MIN_REPEAT: Duration = Duration::from_secs(1);

    /// Whether an entry of `paths` or `except` stands for the alarm at `path`.
    pub fn names(entry: &str, path: &str) -> bool {
        entry == "/" || entry == path || (entry.ends_with('/') && path.starts_with(entry))
    }

    pub fn covers(&self, path: &str, priority: Priority) -> bool {
        let is_in = |entries: &[String]| entries.iter().any(|entry| Self::names(entry, path));
        priority >= self.priority && (self.paths.is_empty() || is_in(&self.paths)) && !is_in(&self.except)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct RouteStep {
    /// The wait since the step before, or for the first since the alarm.
    pub after: Duration,
    pub channel: Name,
    /// Empty exactly if the channel's kind has no recipients.
    pub to: Vec<String>,
}

impl RouteStep {
    pub const MAX_RECIPIENTS: usize = 50;
}

/// `[still_alive.NODE]`: the call by which an outside monitor knows that the node works.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct StillAlive {
    pub node: Name,
    pub url: SecretSource,
    pub every: Duration,
    pub ca: Option<PathBuf>,
    pub plain_text: bool,
}

impl StillAlive {
    pub const DEFAULT_EVERY: Duration = Duration::from_mins(1);
}
