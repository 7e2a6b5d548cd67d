//! Waiting for a tag to show that a write took effect.

use std::time::Duration;

use model::{Monotonic, Name, Reading, Revision, Tag, TagId, Value, Verdict, show_duration};
use serde::{Deserialize, Serialize};

use crate::plan::Order;
use crate::{compare, signal};

/// It looks at the device's own readings, so neither a force nor a deadband sways it.
#[derive(Serialize, Deserialize)]
pub struct Awaited {
    pub id: TagId,
    pub written: TagId,
    pub until: Monotonic,
    pub tag: Tag,
    writer: Name,
    expected: Value,
    tolerance: f64,
    within: Duration,
    last_seen: Option<Value>,
}

impl Awaited {
    /// What to wait for once the device has confirmed `order`, or the verdict if there is nothing.
    pub fn after(now: Monotonic, order: &Order, revision: &Revision) -> Result<Self, Verdict> {
        let Order { tag, device, setpoint, .. } = order;
        let Some(feedback) = &tag.profile.feedback else { return Err(order.confirmed()) };
        let (id, watched) = revision.find(feedback.tag.as_str()).ok_or_else(|| {
            Verdict::unknown(format!("{device} took the write, but a reload removed {}.", feedback.tag))
        })?;
        Ok(Self {
            id,
            written: order.id,
            until: now + feedback.within,
            tag: watched.clone(),
            writer: device.clone(),
            expected: feedback.equals.clone().unwrap_or_else(|| setpoint.shown.clone()),
            tolerance: feedback.tolerance,
            within: feedback.within,
            last_seen: None,
        })
    }

    pub fn look(&mut self, device: &Name, readings: &[Reading], revision: &Revision) -> Option<Verdict> {
        // After a reload that changed the tag, its readings mean something else.
        if self.tag.profile.device.as_ref() != Some(device) || revision.tag(self.id) != Some(&self.tag) {
            return None;
        }
        let reading = readings.iter().rfind(|reading| reading.tag == self.id)?;
        self.judge(signal::condition(&self.tag.profile, reading.value.clone()))
    }

    /// `value` is scaled.
    pub fn judge(&mut self, value: Value) -> Option<Verdict> {
        let value = self.last_seen.insert(value);
        let is_near = compare::distance(value, &self.expected)
            .map_or(*value == self.expected, |(distance, error)| distance <= self.tolerance + error);
        let shown = self.tag.profile.describe(value);
        is_near.then(|| {
            Verdict::done(format!("{} took the write, and {} shows {shown}.", self.writer, self.tag.path))
        })
    }

    pub fn missed(&self) -> Verdict {
        let describe = |value| self.tag.profile.describe(value);
        let seen = self
            .last_seen
            .as_ref()
            .map_or("could not be read".into(), |value| format!("showed {}", describe(value)));
        Verdict::unknown(format!(
            "{} took the write, but {} did not reach {} within {}. It {seen}.",
            self.writer,
            self.tag.path,
            describe(&self.expected),
            show_duration(self.within),
        ))
    }
}
