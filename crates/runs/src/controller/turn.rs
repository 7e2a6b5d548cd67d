//! The right to command the group, and what its holder can do.

use std::collections::BTreeMap;

use constellation::{HostId, Name, State, Transition, Value, is_run_id};
use model::{Importance, Outcome, Verdict};
use serde_json::Value as Json;

use super::Controller;
use super::steering::some_of;
use crate::configuration::{Configuration, merge};
use crate::json::from_json;
use crate::roster::Satellite;

/// A scan's settings, by satellite.
pub type Overrides = BTreeMap<HostId, Json>;

/// The right to command the group, which one holds at a time. Only an interruption needs none.
pub struct Turn<'c>(&'c Controller);

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let mut scene = self.0.scene.lock();
        (scene.busy, scene.logbook.is_starting) = (None, false);
    }
}

impl Controller {
    pub(crate) fn take_turn(&self, what: &str) -> Result<Turn<'_>, String> {
        self.may_command()?;
        let mut scene = self.scene.lock();
        if let Some(busy) = &scene.busy {
            return Err(format!("The group is busy with: {busy}. Wait for that, or interrupt it."));
        }
        if scene.logbook.is_resumed {
            return Err(
                "Plantward has just started, and is still finding the satellites of the open run.".into()
            );
        }
        (scene.busy, scene.is_interrupted) = (Some(what.into()), false);
        Ok(Turn(self))
    }

    pub(crate) async fn configuration(&self) -> Result<Configuration, String> {
        let plan = self.plan();
        tokio::task::spawn_blocking(move || Configuration::of(&plan))
            .await
            .map_err(|error| error.to_string())?
    }
}

impl Turn<'_> {
    pub async fn plain(&self, transition: Transition, names: Vec<Name>) -> Verdict {
        if let Some(alarm) = self.0.alarm().filter(|_| transition == Transition::Launch) {
            return Verdict::refused(alarm);
        }
        self.0.steer(transition, names.into_iter().map(|name| (name, Value::Nil)).collect()).await
    }

    pub async fn reconfigure(&self, changes: Vec<(Name, Json)>) -> Verdict {
        let orders = changes.into_iter().map(|(name, changes)| (name, from_json(&changes)));
        self.0.steer(Transition::Reconfigure, orders.collect()).await
    }

    pub async fn initialize(&self, names: Vec<Name>, overrides: &Overrides) -> Verdict {
        let plan = self.0.plan();
        let orders = self.0.configuration().await.and_then(|file| {
            let order = |name: Name| {
                let mut config = file.for_satellite(&plan, &name)?;
                overrides.get(&name.id()).into_iter().for_each(|changes| merge(&mut config, changes));
                Ok((name, from_json(&config)))
            };
            names.into_iter().map(order).collect::<Result<_, String>>()
        });
        match orders {
            Ok(orders) => self.0.steer(Transition::Initialize, orders).await,
            Err(reason) => Verdict::refused(reason),
        }
    }

    /// Starts all that are launched, or `only` one. `opened` is called once the run is open, before it is stored.
    pub async fn start(
        &self,
        (id, user, parameters): (String, String, BTreeMap<String, Json>),
        only: Option<&Name>,
        opened: impl FnOnce(&mut super::Scene),
    ) -> Result<Verdict, String> {
        let controller = self.0;
        if !is_run_id(&id) {
            return Err("A run's id is 1 to 128 letters, digits, _ and -.".into());
        }
        controller.review().await?;
        let wanted = id.clone();
        if controller.stored(move |store, name| store.run(name, &wanted)).await?.is_some() {
            return Err(format!("There has been a run {id}. Give this one another id."));
        }
        controller.alarm().map_or(Ok(()), Err)?;
        let takes_part = |one: &Satellite| {
            one.peer.state == State::Orbit && only.is_none_or(|only| *only == one.peer.name)
        };
        let names = controller.those(takes_part);
        {
            let scene = &mut *controller.scene.lock();
            let lacking = scene.roster.lacking(Importance::Essential, |state| state == State::Orbit);
            match scene.logbook.open() {
                Some(run) => return Err(format!("The run {} has not ended.", run.summary.id)),
                None if !lacking.is_empty() => return Err(some_of(&lacking)),
                None if names.is_empty() => return Err("No satellite is in ORBIT. Launch first.".into()),
                None => scene.logbook.begin(&scene.roster, (id.clone(), Some(user), parameters), takes_part),
            }
            scene.logbook.is_starting = true;
            scene.memory.ended_scan.clear();
            opened(scene);
        }
        let mut verdict = match controller.review().await {
            Ok(()) => {
                controller
                    .steer(
                        Transition::Start,
                        names.into_iter().map(|name| (name, id.as_str().into())).collect(),
                    )
                    .await
            }
            Err(cause) => {
                Verdict::refused(format!("The run could not be logged, so it was not started. {cause}"))
            }
        };
        {
            let scene = &mut *controller.scene.lock();
            scene.logbook.started(&scene.roster, &verdict);
            if let Some(run) = scene.logbook.open().filter(|_| verdict.outcome == Outcome::Done) {
                let reasons: Vec<_> = run.summary.reasons.iter().map(|reason| reason.text.clone()).collect();
                let degraded = if run.summary.degraded {
                    format!(" It is degraded: {}", some_of(&reasons))
                } else {
                    String::new()
                };
                verdict.reason = format!("The run {id} has started. {}{degraded}", verdict.reason);
            }
        }
        let _ = controller.review().await;
        Ok(verdict)
    }
}
