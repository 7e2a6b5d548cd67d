//! Recipes, rules and schedules. Each of their writes is an ordinary command.

mod run;
mod triggers;

use std::collections::BTreeMap;

use model::{Command, Name, Now, Revision, RoutineKind, Sample, Ticket, Verdict};
use serde::{Deserialize, Serialize};

use crate::commands::Commands;
use crate::tags::Tags;
use crate::{Output, Outputs};
use run::Run;
pub use triggers::SavedTriggers;
use triggers::Triggers;

/// Between the host's tickets, which count up, and those of holds, which count down.
const FIRST_TICKET: Ticket = Ticket(1 << 62);
/// Leaves most of the room among waiting commands to people. Further runs wait their turn.
const MAX_WRITES_AT_ONCE: usize = 256;

#[derive(Serialize, Deserialize)]
pub struct Automation<T = Triggers> {
    triggers: T,
    /// A routine has one at a time.
    runs: BTreeMap<(RoutineKind, Name), Run>,
    next_ticket: Ticket,
    is_stopping: bool,
    /// For the alarm: what rules and schedules failed to do.
    pub findings: Vec<String>,
}

impl Automation {
    pub fn new(now: Now, revision: &Revision) -> Self {
        Self {
            triggers: Triggers::new(now, revision),
            runs: BTreeMap::new(),
            next_ticket: FIRST_TICKET,
            is_stopping: false,
            findings: Vec::new(),
        }
    }

    pub fn save(&self) -> Automation<SavedTriggers> {
        let Self { triggers, runs, next_ticket, is_stopping, findings } = self;
        let (triggers, runs, findings) = (triggers.save(), runs.clone(), findings.clone());
        Automation { triggers, runs, next_ticket: *next_ticket, is_stopping: *is_stopping, findings }
    }

    pub fn restore(self, saved: Automation<SavedTriggers>) -> Option<Self> {
        let Automation { triggers, runs, next_ticket, is_stopping, findings } = saved;
        Some(Self { triggers: self.triggers.restore(triggers)?, runs, next_ticket, is_stopping, findings })
    }

    /// A run that is under way ends with the settings that it began with.
    pub fn switch_to(&mut self, now: Now, revision: &Revision) {
        self.triggers.switch_to(now, revision);
    }

    pub fn tick(&mut self, now: Now) {
        self.triggers.tick(now);
    }

    pub fn stop(&mut self) {
        self.is_stopping = true;
    }

    pub fn is_idle(&self) -> bool {
        self.runs.is_empty()
    }

    /// Takes the answers to its own commands from among the outputs, and gives the next commands.
    pub fn follow(
        &mut self,
        now: Now,
        changes: &[Sample],
        commands: &mut Commands,
        tags: &Tags,
        out: &mut Outputs,
    ) {
        for (ticket, command) in std::mem::take(&mut commands.recipes) {
            if let Err(reason) = self.apply(now, ticket, &command, tags) {
                commands.conclude(now, ticket, Verdict::refused(reason), out);
            }
        }
        let is_running = |key: &_| self.runs.contains_key(key);
        for firing in self.triggers.follow(now, changes, tags, is_running, &mut self.findings) {
            self.runs.insert(firing.routine.key(), Run::fired(now, firing));
        }
        if self.runs.is_empty() {
            return;
        }
        self.take_answers(out);
        let mut room =
            MAX_WRITES_AT_ONCE.saturating_sub(self.runs.values().filter(|run| run.awaits.is_some()).count());
        for run in self.runs.values_mut().filter(|run| run.awaits.is_none()) {
            if self.is_stopping {
                run.break_off("the host stopped");
            } else if room > 0 {
                if let Some(command) = run.next_command(tags) {
                    (room, run.awaits) = (room - 1, Some(self.next_ticket));
                    commands.arrive(now, self.next_ticket, command, tags, out);
                    self.next_ticket.0 += 1;
                }
            } else {
                continue;
            }
            out.others.push(Output::Run(run.record.clone()));
        }
        self.take_answers(out);
        for (_, run) in self.runs.extract_if(.., |_, run| run.record.verdict.is_some()) {
            run.conclude(now, commands, &mut self.findings, out);
        }
    }

    fn apply(&mut self, now: Now, ticket: Ticket, command: &Command, tags: &Tags) -> Result<(), String> {
        let recipe = crate::plan::recipe(command, tags)?;
        if let Some(other) = self.runs.get(&recipe.key()) {
            return Err(format!("{} is applying this recipe just now.", other.record.user));
        }
        self.runs.insert(recipe.key(), Run::applied(now, recipe, ticket, command));
        Ok(())
    }

    fn take_answers(&mut self, out: &mut Outputs) {
        out.others.retain(|output| {
            let (ticket, verdict) = match output {
                Output::Answer(ticket, verdict) => (*ticket, verdict.clone()),
                Output::Busy(ticket) => (*ticket, Verdict::refused("Too many commands were waiting.")),
                _ => return true,
            };
            let run = self.runs.values_mut().find(|run| run.awaits == Some(ticket));
            run.map(|run| run.take(verdict)).is_none()
        });
    }
}
