//! Users' commands.

use std::collections::BTreeMap;
use std::sync::Arc;

use constellation::{Name, State, Transition};
use model::{Action, Argument, Command, Verdict};
use serde::Deserialize;
use serde_json::Value as Json;

use super::{Controller, Overrides, parse, row};
use crate::json::{from_json, to_json};
use crate::logbook::{MAX_REMARKS, remark};
use crate::view::Run;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Call {
    command: String,
    #[serde(default)]
    arguments: Json,
}

/// Whether `call` takes it. Transitions have actions of their own, with their checks.
pub fn is_callable(command: &str) -> bool {
    command == "reconfigure"
        || !command.starts_with('_') && Transition::ALL.iter().all(|one| one.command() != command)
}

impl Controller {
    pub(crate) async fn obey(self: Arc<Self>, command: Command) -> Verdict {
        self.carry_out(&command).await.unwrap_or_else(Verdict::refused)
    }

    /// The error is the reason of a refusal.
    async fn carry_out(self: &Arc<Self>, command: &Command) -> Result<Verdict, String> {
        let only = command.target.split_once('/').map(|(_, name)| self.satellite_named(name)).transpose()?;
        let text = match &command.value {
            Argument::None => String::new(),
            Argument::Text(text) => text.trim().into(),
            other => other.to_string(),
        };
        let transition = match (command.action, &only) {
            (Action::Initialize, _) => Transition::Initialize,
            (Action::Launch, _) => Transition::Launch,
            (Action::Start, _) => Transition::Start,
            (Action::Stop, _) => Transition::Stop,
            (Action::Land, _) => Transition::Land,
            (Action::Call, Some(name)) => return self.call(name, &text).await,
            (Action::Call, None) => return Err("The target of a call is GROUP/SATELLITE.".into()),
            (action, Some(_)) => return Err(format!("The target to {action} is the whole group.")),
            (Action::Interrupt, None) => return self.interrupt(command).await,
            (Action::Annotate, None) => return self.annotate(command, text).await,
            (_, None) => return self.arrange_queue(command, &text).await,
        };
        let turn = self.take_turn(transition.command())?;
        let names = match &only {
            Some(name) => vec![name.clone()],
            None => self.those(|satellite| satellite.peer.state.allows(transition)),
        };
        let open = self.scene.lock().logbook.open().map(|run| run.summary.id.clone());
        match (transition, open, &only) {
            (Transition::Start, Some(id), Some(name)) if text.is_empty() || text == id => {
                let verdict = self.steer(transition, vec![(name.clone(), id.into())]).await;
                self.scene.lock().logbook.admit(name, &verdict);
                Ok(verdict)
            }
            (Transition::Start, ..) => {
                let id = if text.is_empty() { self.next_run("run") } else { text };
                let run = (id, command.user.to_string(), BTreeMap::new());
                turn.start(run, only.as_ref(), |scene| scene.memory.queue.cancel_restart()).await
            }
            (Transition::Land, Some(id), None) => Err(format!("The run {id} has not ended. Stop it first.")),
            _ => {
                if matches!(transition, Transition::Stop | Transition::Land) && only.is_none() {
                    self.scene
                        .lock()
                        .memory
                        .queue
                        .give_way(&format!("{} gave the command to {}.", command.user, command.action));
                }
                Ok(match transition {
                    Transition::Initialize => {
                        self.scene.lock().memory.queue.forget_changes(&names);
                        turn.initialize(names, &Overrides::new()).await
                    }
                    _ => turn.plain(transition, names).await,
                })
            }
        }
    }

    pub(crate) fn next_run(&self, stem: &str) -> String {
        format!("{stem}_{}", self.scene.lock().logbook.next_number())
    }

    pub(crate) fn satellite_named(&self, name: &str) -> Result<Name, String> {
        let scene = self.scene.lock();
        let found = scene.roster.find(name).filter(|satellite| satellite.peer.state != State::Dead);
        found.map(|satellite| satellite.peer.name.clone()).ok_or_else(|| format!("{name} is absent."))
    }

    async fn interrupt(self: &Arc<Self>, command: &Command) -> Result<Verdict, String> {
        self.may_command()?;
        {
            let (mut scene, reason) = (self.scene.lock(), format!("{} interrupted it.", command.user));
            scene.memory.queue.give_way(&reason);
            scene.logbook.abort(reason, false);
            scene.logbook.wants_interrupt = false;
        }
        Ok(self.clone().interrupt_all().await)
    }

    async fn call(&self, name: &Name, text: &str) -> Result<Verdict, String> {
        let Call { command, arguments } = match text.starts_with('{') {
            true => {
                serde_json::from_str(text).map_err(|error| format!("The call cannot be read: {error}."))?
            }
            false => Call { command: text.into(), arguments: Json::Null },
        };
        let command = command.to_lowercase();
        if !is_callable(&command) || command.is_empty() {
            return Err("The value must name one of the satellite's commands, and no transition.".into());
        }
        if command == "reconfigure" {
            return Ok(self.take_turn("reconfigure")?.reconfigure(vec![(name.clone(), arguments)]).await);
        }
        let verdict = self.tell(name, &command, from_json(&arguments)).await.map(|(text, payload)| {
            let is_in_text =
                payload.is_nil() || payload.as_str() == Some(&text) || payload.to_string() == text;
            let payload = (!is_in_text).then(|| to_json(&payload));
            let answer = payload.map_or_else(|| text.clone(), |payload| format!("{text}: {payload}"));
            Verdict::done(answer.chars().take(2000).collect::<String>())
        });
        Ok(verdict.unwrap_or_else(|failure| failure))
    }

    /// The value is the run's id, or nothing for the newest. The comment is the note.
    async fn annotate(&self, command: &Command, id: String) -> Result<Verdict, String> {
        if command.comment.trim().is_empty() {
            return Err("The note is missing: give it as the command's comment.".into());
        }
        let add = |run: &mut Run| match run.summary.notes.len() {
            MAX_REMARKS.. => Err(format!("The run has {MAX_REMARKS} notes already.")),
            _ => {
                run.summary.notes.push(remark(command.comment.trim(), Some(&command.user)));
                Ok(Verdict::done(format!("The note is added to the run {}.", run.summary.id)))
            }
        };
        self.review().await?;
        let alone = self.reviewed.lock().await;
        let mut added = None;
        self.scene
            .lock()
            .logbook
            .change(|run| added = (id.is_empty() || run.summary.id == id).then(|| add(run)));
        let (verdict, stored) = match added {
            Some(added) => {
                drop(alone);
                (added?, self.review().await)
            }
            None if id.is_empty() => return Err("There is no run yet.".into()),
            None => {
                let wanted = id.clone();
                let run = parse::<Run>(self.stored(move |store, name| store.run(name, &wanted)).await?)?;
                let mut run = run.ok_or_else(|| format!("There is no run \"{id:.128}\"."))?;
                (add(&mut run)?, self.stored(move |store, name| store.keep(name, None, &[row(&run)])).await)
            }
        };
        Ok(stored.map_or_else(
            |cause| Verdict::unknown(format!("The note is not stored yet. {cause}")),
            |()| verdict,
        ))
    }
}
