//! The ids of the latest commands. Each gateway's store remembers all, and this covers those that it has yet to hear of.

use std::collections::{BTreeMap, VecDeque};

use model::{Admission, Command, CommandId, Intent, Monotonic, Name, Verdict};
use serde::{Deserialize, Serialize};

use crate::key::{Digest, digest};

const MAX_COUNT: usize = 4_096;

#[derive(Default, Serialize, Deserialize)]
pub struct Recent {
    known: BTreeMap<(Name, CommandId), (Digest, Option<Verdict>)>,
    order: VecDeque<(Monotonic, (Name, CommandId))>,
}

impl Recent {
    pub fn admit(&mut self, now: Monotonic, Intent { command, verdict, .. }: &Intent) -> Admission {
        while let Some((time, key)) = self.order.front()
            && (self.order.len() >= MAX_COUNT || *time + Command::MEMORY < now)
        {
            self.known.remove(key);
            self.order.pop_front();
        }
        let (key, content) =
            ((command.user.clone(), command.id.clone()), digest(command.content().as_bytes()));
        match self.known.get(&key) {
            Some((first, _)) if *first != content => Admission::Conflict,
            Some((_, verdict)) => Admission::Repeat(
                verdict.clone().unwrap_or_else(|| Verdict::unknown("The command is under way.")),
            ),
            None => {
                self.known.insert(key.clone(), (content, verdict.clone()));
                self.order.push_back((now, key));
                Admission::Fresh
            }
        }
    }

    pub fn settle(&mut self, user: Name, id: CommandId, verdict: &Verdict) {
        if let Some((_, outcome)) = self.known.get_mut(&(user, id)) {
            *outcome = Some(verdict.clone());
        }
    }
}
