//! The conditions that need a tag's recent past: its rate of change, and its standing still.

use std::collections::VecDeque;
use std::time::Duration;

use model::{Monotonic, Value};
use serde::{Deserialize, Serialize};

use crate::compare;

/// A window is remembered in this many steps, which bounds the memory of a fast tag.
const STEPS: u32 = 32;

/// A tag's values since it was last unknown, oldest first.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Trend {
    points: VecDeque<(Monotonic, Value)>,
    has_moved: bool,
}

pub struct Past<'a> {
    /// What the tag showed a window ago, or else as long ago as is known.
    pub value: &'a Value,
    pub is_whole_window: bool,
    /// When either may next change by itself.
    pub until: Option<Monotonic>,
}

impl Trend {
    pub fn look_back(&mut self, now: Monotonic, value: &Value, window: Duration) -> Past<'_> {
        let has_start = self.points.len() > 1;
        match self.points.back_mut() {
            Some((_, last)) if last == value => {}
            Some((time, last)) if has_start && now < *time + window / STEPS => *last = value.clone(),
            _ => self.points.push_back((now, value.clone())),
        }
        while self.points.get(1).is_some_and(|(time, _)| *time + window <= now) {
            self.points.pop_front();
        }
        let until = self.points.iter().map(|(time, _)| *time + window).find(|end| *end > now);
        let (start, value) = &self.points[0];
        Past { value, is_whole_window: *start + window <= now, until }
    }

    /// Whether the tag has stood still for `time`, and when that will be so. `None` while it is too early
    /// to say: the first value after a gap is no proof of movement.
    pub fn stands_still(
        &mut self,
        now: Monotonic,
        value: &Value,
        time: Duration,
        deadband: f64,
    ) -> (Option<bool>, Option<Monotonic>) {
        let is_near = |anchor: &Value| {
            compare::distance(anchor, value)
                .map_or(anchor == value, |(distance, error)| distance <= deadband + error / 2.0)
        };
        if !self.points.front().is_some_and(|(_, anchor)| is_near(anchor)) {
            self.has_moved = self.points.pop_front().is_some();
            self.points.push_back((now, value.clone()));
        }
        match self.points[0].0 + time {
            due if due <= now => (Some(true), None),
            due => (self.has_moved.then_some(false), Some(due)),
        }
    }
}
