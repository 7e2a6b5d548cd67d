//! All that an engine holds beyond its revision, so that another can go on exactly where it stands.

use std::sync::Arc;

use model::{Now, Revision};
use serde::{Deserialize, Serialize};

use crate::Engine;
use crate::ages::Ages;
use crate::alarms::{Alarms, SavedAlarms};
use crate::automation::{Automation, SavedTriggers};
use crate::calculations::Calculator;
use crate::commands::Commands;
use crate::devices::Devices;
use crate::tags::{SavedTags, Tags};

/// What `Engine::save` wrote. Only its fit to the revision is checked, so it must come from a trusted engine.
#[derive(Deserialize)]
pub struct Saved(
    SavedTags,
    SavedAlarms,
    Automation<SavedTriggers>,
    Devices,
    Commands,
    Ages,
    Calculator,
    Now,
    Vec<bool>,
);

impl Engine {
    /// Engines in the same state give the same, whatever their past. It changes nothing.
    pub fn save(&mut self) -> impl Serialize {
        let Self { tags, devices, commands, alarms, ages, calculator, automation, before } = self;
        // A saved tag lacks its driver's settings, and would no longer equal the revision's.
        let are_current: Vec<_> =
            commands.noted_tags().map(|(id, tag)| tags.revision().tag(id) == Some(tag)).collect();
        (
            tags.save(),
            alarms.save(),
            automation.save(),
            devices,
            commands,
            ages,
            calculator,
            before,
            are_current,
        )
    }

    /// `None` if it was saved under another revision.
    pub fn restore(revision: Arc<Revision>, saved: Saved) -> Option<Self> {
        let Saved(tags, alarms, automation, mut devices, mut commands, ages, calculator, before, are_current) =
            saved;
        devices.rejoin(&revision);
        for ((id, tag), _) in commands.noted_tags().zip(are_current).filter(|(_, is_current)| *is_current) {
            tag.clone_from(revision.tag(id)?);
        }
        let alarms = Alarms::new(before, revision.clone(), Vec::new(), 0).restore(alarms)?;
        let automation = Automation::new(before, &revision).restore(automation)?;
        let tags = Tags::restore(revision, tags)?;
        Some(Self { tags, devices, commands, alarms, ages, calculator, automation, before })
    }
}
