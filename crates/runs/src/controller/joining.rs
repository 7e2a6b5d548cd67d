//! Joining the group, and taking up what was going on before the host started.

use std::sync::Arc;
use std::time::Duration;

use constellation::{Place, Satellite, State};
use model::{Importance, Report, Timestamp};
use tokio::time::sleep;

use super::{Controller, MEMORY, parse};
use crate::own::{self, OwnPlant};
use crate::tags::{self, Discovered};
use crate::view::Run;

const RETRY: Duration = Duration::from_secs(3);
/// After a restart, satellites have this long to answer before they count as lost.
const SETTLING: Duration = Duration::from_secs(3);

impl Controller {
    async fn join(&self) -> Result<(constellation::Group, Discovered), String> {
        let (memory, discovered, last) = self
            .stored(|store, name| {
                Ok((
                    store.recall(name, MEMORY)?,
                    store.recall(name, tags::PART)?,
                    store.runs(name, None, 1)?.pop(),
                ))
            })
            .await?;
        let (memory, discovered) =
            (parse(memory)?.unwrap_or_default(), parse(discovered)?.unwrap_or_default());
        let (last, plan) = (parse::<Run>(last)?, self.plan());
        let group = constellation::Group::join(plan.name.as_str(), plan.interface).await;
        let group = group.map_err(|error| format!("It {error}"))?;
        let mut scene = self.scene.lock();
        (scene.memory, scene.logbook.last, scene.trouble) = (memory, last, None);
        scene.logbook.is_resumed = scene.logbook.open().is_some();
        Ok((group, discovered))
    }

    /// Plantward's own satellite takes up where it was, without touching the plant.
    async fn start_own(
        self: &Arc<Self>,
        group: &constellation::Group,
    ) -> Result<Option<Arc<Satellite>>, String> {
        let Some(name) = own::name(&self.plan()).filter(|_| !self.around.read_only) else { return Ok(None) };
        let (state, run) = self.scene.lock().memory.own.clone().unwrap_or_default();
        let was = State::from_name(&state).unwrap_or(State::New);
        let state = match was {
            State::Initializing => State::New,
            State::Starting | State::Stopping | State::Launching | State::Landing | State::Interrupting => {
                State::Orbit
            }
            steady => steady,
        };
        let own = Satellite::resume(
            group,
            name,
            OwnPlant(Arc::downgrade(self)),
            Place { state, run, ..Place::default() },
        );
        let own = Arc::new(own.await.map_err(|error| format!("Its own satellite cannot start: {error}."))?);
        if matches!(was, State::Launching | State::Landing | State::Interrupting) {
            own.abort(&format!("Plantward stopped while it was {was}"));
        }
        self.scene.lock().own = Arc::downgrade(&own);
        Ok(Some(own))
    }

    pub(crate) async fn serve(self: Arc<Self>) {
        let (group, discovered, own) = loop {
            let joined = async {
                let (group, discovered) = self.join().await?;
                let own = self.start_own(&group).await?;
                Ok::<_, String>((group, discovered, own))
            };
            match joined.await {
                Ok(joined) => break joined,
                Err(cause) => self.report_loss(cause).await,
            }
            sleep(RETRY).await;
        };
        let serving = Arc::new(());
        *self.serving.lock() = Arc::downgrade(&serving);
        let group = self.group.get_or_init(|| group);
        let was_aloft = own.as_ref().is_some_and(|own| own.place().state.is_aloft());
        let settle = async {
            sleep(SETTLING).await;
            let scene = &mut *self.scene.lock();
            scene.logbook.settle(&scene.roster);
            // Its own satellite has slept through whatever the others went safe for.
            let lacking = scene.roster.lacking(Importance::Essential, |state| !state.has_failed());
            if let Some((own, lack)) = scene.own.upgrade().zip(lacking.first()).filter(|_| was_aloft) {
                own.abort(lack);
            }
        };
        tokio::join!(
            self.find(group),
            settle,
            self.watch(),
            self.keep_discovering(discovered),
            self.work_off_queue()
        );
    }

    async fn report_loss(&self, cause: String) {
        let (device, fingerprint) = {
            let mut scene = self.scene.lock();
            scene.trouble = Some((Timestamp::now(), cause.clone()));
            let name = scene.roster.plan.name.clone();
            let fingerprint = scene.revision.device(name.as_str()).map(|setup| setup.fingerprint);
            (name, fingerprint.unwrap_or_default())
        };
        let _ = self.around.reports.send(Report::Lost { device, fingerprint, cause }).await;
    }
}
