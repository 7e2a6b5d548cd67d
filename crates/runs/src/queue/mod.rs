//! The queue of runs, and the restart of a run that a failure has ended.

mod deciding;
pub mod scan;
mod working;

use std::collections::BTreeSet;

use model::{Action, Command, Verdict, counted};
use serde::{Deserialize, Serialize};

use crate::Controller;
use crate::view::{QueueEntry, QueueView, Scan};

const MAX_ENTRIES: usize = 100;
const MAX_SCAN_BYTES: usize = 64 << 10;

#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Queue {
    pub view: QueueView,
    last_entry: u64,
    /// The queue's own run, until its end has been dealt with.
    step: Option<Step>,
    /// The settings that a scan has left different from the configuration, as `SATELLITE/KEY`.
    changed: BTreeSet<String>,
    /// The newest run whose end has been dealt with.
    dealt_with: i64,
    /// The run that is to be restarted.
    restart: Option<String>,
    /// Since a run was last completed.
    restarts: u32,
}

#[derive(Clone, Serialize, Deserialize)]
struct Step {
    run: i64,
    entry: u64,
    /// When all were running, in milliseconds since 1970.
    since: Option<i64>,
    /// It has reached its goal, and is being stopped.
    is_over: bool,
}

impl Queue {
    pub fn cancel_restart(&mut self) {
        (self.restart, self.restarts) = (None, 0);
    }

    /// These satellites get their own configuration back.
    pub fn forget_changes(&mut self, names: &[constellation::Name]) {
        let is_of =
            |setting: &str, name: &constellation::Name| setting.split('/').next() == Some(name.as_str());
        self.changed.retain(|setting| !names.iter().any(|name| is_of(setting, name)));
    }

    /// Somebody has taken the group in hand.
    pub fn give_way(&mut self, reason: &str) {
        self.cancel_restart();
        if !self.view.entries.is_empty() {
            self.view.paused.get_or_insert_with(|| reason.into());
        }
    }
}

impl Controller {
    pub(crate) async fn arrange_queue(&self, command: &Command, text: &str) -> Result<Verdict, String> {
        self.may_command()?;
        let scan = (command.action == Action::Enqueue).then(|| self.read_scan(text)).transpose()?;
        // Or a run that has just been stopped would pause the queue again.
        self.follow_up().await;
        let done = {
            let queue = &mut self.scene.lock().memory.queue;
            let QueueView { paused, entries } = &mut queue.view;
            match (command.action, scan) {
                (_, Some(_)) if entries.len() >= MAX_ENTRIES => {
                    return Err(format!("The queue has {MAX_ENTRIES} entries already."));
                }
                (_, Some((scan, runs))) => {
                    queue.last_entry += 1;
                    let done = format!(
                        "{} is entry {} of the queue, with {}.",
                        scan.name,
                        queue.last_entry,
                        counted(runs, "run")
                    );
                    entries.push(QueueEntry {
                        number: queue.last_entry,
                        user: command.user.to_string(),
                        scan,
                        runs,
                        done: 0,
                    });
                    done
                }
                (Action::Dequeue, _) => {
                    let position = entries.iter().position(|entry| entry.number.to_string() == text);
                    let removed = entries
                        .remove(position.ok_or("The value must be the number of an entry in the queue.")?);
                    paused.take_if(|_| entries.is_empty());
                    format!("{} is taken out of the queue.", removed.scan.name)
                }
                (Action::Pause, _) => {
                    *paused = Some(format!("{} paused it.", command.user));
                    "The queue starts no further run.".into()
                }
                _ => paused.take().map(|_| "The queue goes on.".into()).ok_or("The queue is not paused.")?,
            }
        };
        self.changed.send_replace(());
        Ok(match self.review().await {
            Ok(()) => Verdict::done(done),
            Err(cause) => Verdict::unknown(format!("{done} That is not stored yet. {cause}")),
        })
    }

    fn read_scan(&self, text: &str) -> Result<(Scan, usize), String> {
        if text.len() > MAX_SCAN_BYTES {
            return Err("The scan is longer than 64 KiB. Use a range in place of a list.".into());
        }
        let mut scan: Scan =
            serde_json::from_str(text).map_err(|error| format!("The scan cannot be read: {error}."))?;
        scan.check()?;
        let watched = scan.until.iter_mut().map(|goal| &mut goal.satellite);
        for name in scan.parameters.iter_mut().map(|parameter| &mut parameter.satellite).chain(watched) {
            *name = self.satellite_named(name)?.to_string();
        }
        scan.check().map(|runs| (scan, runs))
    }
}
