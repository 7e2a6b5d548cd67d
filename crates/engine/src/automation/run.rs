//! One routine's writes, each after the outcome of the one before.

use std::sync::Arc;

use model::{
    Action, Argument, Assigned, Assignment, Command, Name, Now, Operand, Outcome, Proof, Quality, Role,
    Routine, RoutineKind, RoutineRun, Scope, Ticket, ValueType, Verdict, counted,
};
use serde::{Deserialize, Serialize};

use super::triggers::Firing;
use crate::Outputs;
use crate::commands::Commands;
use crate::tags::Tags;

#[derive(Clone, Serialize, Deserialize)]
pub struct Run {
    pub record: Arc<RoutineRun>,
    /// The command under way.
    pub awaits: Option<Ticket>,
    value: Argument,
    settings: Arc<[Assignment]>,
    keeps_going: bool,
    role: Role,
    proof: Proof,
    comment: String,
    /// Each command's id is this and its number.
    id: String,
    /// The command that applies a recipe.
    parent: Option<Ticket>,
}

impl Run {
    pub fn fired(now: Now, Firing { routine, id, cause }: Firing) -> Self {
        Self::new(now, &routine, routine.user(), id, cause)
    }

    pub fn applied(now: Now, recipe: &Routine, ticket: Ticket, command: &Command) -> Self {
        let (id, comment) = (format!("recipe-{}-{}", now.wall.0, ticket.0), &command.comment);
        let cause = format!("Recipe {}. {comment}", recipe.name).trim_end().into();
        let mut run = Self::new(now, recipe, command.user.clone(), id, cause);
        Arc::make_mut(&mut run.record).command = Some(command.id.clone());
        Self { role: command.role, proof: command.proof.clone(), parent: Some(ticket), ..run }
    }

    fn new(now: Now, routine: &Routine, user: Name, id: String, mut comment: String) -> Self {
        comment.truncate(comment.floor_char_boundary(Command::MAX_COMMENT_BYTES));
        let record = RoutineRun {
            routine: routine.key(),
            time: now.wall,
            user,
            command: None,
            writes: Vec::new(),
            verdict: None,
        };
        Self {
            record: Arc::new(record),
            awaits: None,
            value: Argument::None,
            settings: routine.settings.clone(),
            keeps_going: routine.keeps_going,
            role: Role::Operator,
            proof: Proof::default(),
            comment,
            id,
            parent: None,
        }
    }

    /// `None` once the run is over.
    pub fn next_command(&mut self, tags: &Tags) -> Option<Command> {
        let settings = self.settings.clone();
        while let Some(Assignment { tag, value }) = settings.get(self.record.writes.len()) {
            if !self.keeps_going
                && self.record.writes.iter().any(|(.., verdict)| verdict.outcome != Outcome::Done)
            {
                self.break_off("an earlier write was not done");
                return None;
            }
            let Some(value) = argument(value, tags) else {
                self.take(Verdict::refused("Its formula has no good value, so nothing was sent."));
                continue;
            };
            self.value = value.clone();
            return Some(Command {
                id: format!("{}-{}", self.id, self.record.writes.len() + 1).parse().ok()?,
                user: self.record.user.clone(),
                role: self.role,
                action: Action::Write,
                target: tag.to_string(),
                value,
                comment: self.comment.clone(),
                lifetime: Command::DEFAULT_LIFETIME,
                scope: Scope {
                    is_scheduled: self.record.routine.0 == RoutineKind::Schedule,
                    ..Scope::default()
                },
                proof: self.proof.clone(),
            });
        }
        self.sum_up();
        None
    }

    pub fn take(&mut self, verdict: Verdict) {
        let (tag, value) = (
            &self.settings[self.record.writes.len()].tag,
            std::mem::replace(&mut self.value, Argument::None),
        );
        Arc::make_mut(&mut self.record).writes.push((tag.clone(), value, verdict));
        self.awaits = None;
    }

    /// `cause` reads on from "because".
    pub fn break_off(&mut self, cause: &str) {
        while let Some(setting) = self.settings.get(self.record.writes.len()) {
            if let Assigned::Fixed(value) = &setting.value {
                self.value = value.clone();
            }
            self.take(Verdict::refused(format!("It was not tried, because {cause}.")));
        }
        self.sum_up();
    }

    /// Only a run that changed nothing is refused, and only one that did all is done.
    fn sum_up(&mut self) {
        let writes = &self.record.writes;
        let count = |outcome| writes.iter().filter(|(.., verdict)| verdict.outcome == outcome).count();
        let verdict = match writes.iter().find(|(.., verdict)| verdict.outcome != Outcome::Done) {
            None => Verdict::done(format!("{} done.", counted(writes.len(), "write"))),
            Some((tag, _, first)) => Verdict {
                outcome: if count(Outcome::Refused) == writes.len() {
                    Outcome::Refused
                } else {
                    Outcome::Unknown
                },
                reason: format!(
                    "{} of {} done. {tag}: {}",
                    count(Outcome::Done),
                    counted(writes.len(), "write"),
                    first.reason
                ),
            },
        };
        Arc::make_mut(&mut self.record).verdict = Some(verdict);
    }

    pub fn conclude(self, now: Now, commands: &mut Commands, findings: &mut Vec<String>, out: &mut Outputs) {
        let RoutineRun { routine: (kind, name), verdict: Some(verdict), .. } = &*self.record else { return };
        match self.parent {
            Some(ticket) => commands.conclude(now, ticket, verdict.clone(), out),
            None if verdict.outcome == Outcome::Done => {}
            None => findings.push(format!("The {kind} {name}: {}", verdict.reason)),
        }
    }
}

fn argument(value: &Assigned, tags: &Tags) -> Option<Argument> {
    let result = match value {
        Assigned::Fixed(value) => return Some(value.clone()),
        Assigned::Formula(formula) => {
            Some(tags.evaluate(formula)).filter(|result| result.quality == Quality::Good)?
        }
    };
    Some(match result.operand {
        number @ Operand::Number(_) => Argument::from(&number.into_value(ValueType::F64)),
        other => other.into(),
    })
}
