//! Tags that turn stale when no value has come for their `max_age`.

use std::collections::BTreeMap;

use model::{Action, Command, Monotonic, Name, Now, Outcome, TagId, Timestamp};
use serde::{Deserialize, Serialize};

use crate::Outputs;
use crate::tags::Tags;

#[derive(Default, Serialize, Deserialize)]
pub struct Ages(BTreeMap<TagId, Monotonic>);

impl Ages {
    pub fn follow(&mut self, now: Now, tags: &mut Tags) {
        for id in std::mem::take(&mut tags.renewed) {
            let max_age = tags.revision().tag(id).and_then(|tag| tag.profile.max_age);
            self.0.extend(max_age.map(|max_age| (id, now.monotonic + max_age)));
        }
    }

    pub fn expire(&mut self, now: Now, tags: &mut Tags, out: &mut Outputs) {
        let has_limit =
            |id: &TagId| tags.revision().tag(*id).is_some_and(|tag| tag.profile.max_age.is_some());
        let old = self.0.extract_if(.., |_, until| now.monotonic > *until).map(|(id, _)| id);
        let old: Vec<_> = old.filter(has_limit).collect();
        tags.turn_stale(&old, false, Timestamp(0), out);
    }
}

/// The fed tag that `command` writes, unless that demands a record of each command.
pub fn fed_by(command: &Command, tags: &Tags) -> Option<TagId> {
    let (id, tag) = tags.revision().find(&command.target).filter(|_| command.action == Action::Write)?;
    (tag.profile.is_fed() && tag.profile.demands.is_empty()).then_some(id)
}

/// Who keeps writing a fed tag, and how that ends. Only the first write of such a streak is stored.
#[derive(Default, Serialize, Deserialize)]
pub struct Streaks(BTreeMap<(TagId, Name, Outcome), Monotonic>);

impl Streaks {
    pub fn is_on(&self, now: Now, tag: TagId, user: &Name, outcome: Outcome) -> bool {
        self.0.get(&(tag, user.clone(), outcome)).is_some_and(|until| now.monotonic <= *until)
    }

    pub fn prolong(&mut self, now: Now, tag: TagId, user: &Name, outcome: Outcome, tags: &Tags) {
        let max_age = tags.revision().tag(tag).and_then(|tag| tag.profile.max_age);
        self.0.extend(max_age.map(|max_age| ((tag, user.clone(), outcome), now.monotonic + max_age)));
    }

    pub fn expire(&mut self, now: Now) {
        self.0.retain(|_, until| now.monotonic <= *until);
    }
}
