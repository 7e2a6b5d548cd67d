//! The time between two terms, in which the host follows the other, or finds that there is none to follow.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use model::{Event, Journal, JournalQuery, StorageError};
use parking_lot::Mutex;
use store::Mirror;
use tokio::sync::{mpsc, watch};
use tokio::task::{JoinSet, spawn_blocking};
use web::{Gate, Live, Standby, Summary, Vitals};

use super::super::{Loaded, Premises, Signalled};
use super::access::Access;
use super::following::{Following, Shared};
use super::memory::now;
use super::reach;
use super::seat::Seat;
use super::understudy::Understudy;
use super::values::Values;

/// Without an active host for this long, or for a second more than a takeover needs, it raises the alarm.
const PATIENCE: Duration = Duration::from_millis(2_500);
/// The longest that a stop waits for the active host to get the arbiter's vote in place of this one's.
const LEAVE_PATIENCE: Duration = Duration::from_secs(10);
const TOO_NEW: &str = "The active host is a newer Plantward, whose data this one cannot run on. Upgrade it.";

/// What the next term begins with.
pub struct Succession {
    pub loaded: Loaded,
    pub values: Values,
}

/// `None` if the host is to stop. `own_plant` is from its own disk, and `values` from an earlier time as a standby.
pub async fn stand_by(
    premises: &mut Premises,
    seat: &Arc<Seat>,
    own_plant: Option<Loaded>,
    values: Values,
) -> Result<Option<Succession>> {
    let (mirror, plant_changed) = (Mirror::open(&premises.dir)?, watch::Sender::new(false));
    let shared = Arc::new(Shared {
        seat: seat.clone(),
        mirror,
        values: values.into(),
        live: None.into(),
        plant_changed,
    });
    let is_new = !seat.core().elector.record().is_won();
    let summary = watch::Sender::new(own_plant.as_ref().map(summarise).unwrap_or_default());
    let understudy = Arc::new(Mutex::new(Understudy::new(premises.source.clone(), own_plant, is_new)));
    let standby = Standby {
        pair: Arc::new(Access(seat.clone())),
        accounts: shared.mirror.accounts(),
        plant: summary.subscribe(),
        read_only: premises.read_only,
    };
    if let Some(server) = &premises.server {
        server.stand_by(standby);
    }
    let following = Following::start(&shared, &premises.web_runtime)?;
    let mut helpers = JoinSet::new();
    helpers.spawn_on(
        reach::probe_devices(seat.clone(), understudy.clone(), premises.pki.clone()),
        &premises.web_runtime,
    );
    seat.tell(|tidings| tidings.is_following = true);

    let (mut plant_changed, mut stirred) = (shared.plant_changed.subscribe(), seat.stirred.subscribe());
    let (mut studying, mut led) = (JoinSet::new(), Instant::now());
    let mut ticks = tokio::time::interval(Duration::from_millis(250));
    let leave_patience = LEAVE_PATIENCE.min(seat.terms.lease * 2);
    let is_stopped = loop {
        {
            let (mut core, now) = (seat.core(), now());
            core.allow_for_change();
            led = if core.has_leader(now) { Instant::now() } else { led };
            if core.leaving.is_some_and(|began| core.is_spare(now) || began.elapsed() > leave_patience) {
                break true;
            }
            let is_lonely = led.elapsed() > PATIENCE.max(seat.terms.lease * 3 / 2 + Duration::from_secs(1))
                && core.own.hindrance.as_deref() != Some(TOO_NEW);
            if core.leaving.is_none() && (core.elector.deed().is_some() || is_lonely) {
                break false;
            }
        }
        let mut study = |reloads| {
            let (shared, understudy) = (shared.clone(), understudy.clone());
            studying.spawn_blocking(move || rehearse(&shared, &mut understudy.lock(), reloads));
        };
        tokio::select! {
            signalled = premises.signals.next(true) => if signalled == Signalled::Stop { seat.leave() } else { study(true) },
            _ = plant_changed.changed() => study(false),
            _ = stirred.changed() => {}
            _ = ticks.tick() => shared.live.lock().iter().for_each(|live| live.publish().beat(Vitals::default())),
        }
        while let Some(rehearsed) = studying.try_join_next() {
            rehearsed?.into_iter().for_each(|rehearsal| show(premises, &shared, &summary, rehearsal));
        }
    };

    seat.tell(|tidings| {
        (tidings.is_following, tidings.filling, tidings.reached_devices) = (false, None, None)
    });
    premises.server.iter().filter(|_| !is_stopped).for_each(|server| server.hold_requests());
    premises.opcua.stop();
    drop(helpers);
    let succession = spawn_blocking(move || {
        following.stop();
        let succession = (!is_stopped).then(|| succeed(&shared, &mut understudy.lock())).transpose();
        shared.mirror.release();
        succession
    });
    succession.await?
}

struct Rehearsal {
    summary: Summary,
    /// For the OPC UA server.
    live: Option<Arc<Live>>,
}

fn rehearse(shared: &Shared, understudy: &mut Understudy, reloads: bool) -> Option<Rehearsal> {
    if reloads && let Err(error) = understudy.load_own() {
        tracing::error!("The plant file was not reloaded:\n{error:#}");
    }
    let is_too_new = shared.mirror.is_too_new();
    let followed = understudy.follow(&*shared.mirror.plant_versions());
    let remark = followed.err().map(|error| format!("{error:#}")).or(understudy.remark.clone());
    {
        let mut core = shared.seat.core();
        if core.leaving.is_none() {
            core.own.hindrance = is_too_new.then(|| TOO_NEW.into());
        }
        if core.troubles.plant != remark {
            remark.iter().for_each(|remark| tracing::warn!("{remark}"));
        }
        core.troubles.plant = remark;
    }
    let loaded = understudy.loaded.as_ref()?;
    shared.seat.configure(&loaded.node, None);
    let shown = shared.live.lock().as_ref().map(|live| live.revision().hash.clone());
    let is_wanted = loaded.node.opcua.is_some() && shown.as_ref() != Some(&loaded.plant.hash);
    let revision =
        is_wanted.then(|| shared.mirror.revise(loaded.plant.clone(), loaded.node.clone()).ok()).flatten();
    Some(Rehearsal {
        summary: summarise(loaded),
        live: revision.map(|revision| Arc::new(Live::new(revision.into()))),
    })
}

fn show(premises: &mut Premises, shared: &Shared, summary: &watch::Sender<Summary>, rehearsal: Rehearsal) {
    summary.send_replace(rehearsal.summary);
    let Some(live) = rehearsal.live else { return };
    *shared.live.lock() = Some(live.clone());
    let samples: Vec<_> =
        shared.values.lock().samples.iter().flatten().cloned().map(model::Sample::outdated).collect();
    live.publish().show(&samples);
    let services = opcua_server::Services {
        live: live.clone(),
        commands: mpsc::channel(1).0,
        gate: Arc::new(Gate::new(shared.mirror.accounts(), Arc::new(LogAsJournal))),
        history: None,
        pair: Some(Arc::new(Access(shared.seat.clone()))),
        pki: premises.pki.clone(),
    };
    if let Err(error) = premises.opcua.start(&live.revision().node, services) {
        tracing::error!("{error:#}");
    }
}

/// A round that came in the last moment may have brought another plant.
fn succeed(shared: &Shared, understudy: &mut Understudy) -> Result<Succession> {
    let has_followed = *shared.plant_changed.borrow();
    if (has_followed || understudy.loaded.is_none())
        && let Err(error) = understudy.follow(&*shared.mirror.plant_versions())
    {
        tracing::error!("{error:#}");
    }
    let mut values = std::mem::take(&mut *shared.values.lock());
    if has_followed && !understudy.is_in_step() {
        values = Values::default();
    }
    if understudy.loaded.is_none() {
        understudy.load_own()?;
    }
    let loaded = understudy.loaded.take().context("there is no plant")?;
    shared.seat.configure(&loaded.node, None);
    Ok(Succession { loaded, values })
}

fn summarise(Loaded { plant, node, .. }: &Loaded) -> Summary {
    Summary {
        name: plant.name.clone(),
        hash: plant.hash.clone(),
        tags: plant.tags.iter().filter(|tag| tag.profile.node == node.name).count(),
        devices: plant.devices.iter().filter(|device| device.node == node.name).count(),
    }
}

/// A standby's journal is the active host's, and takes no record here.
struct LogAsJournal;

impl Journal for LogAsJournal {
    fn append(&self, event: Event) {
        tracing::warn!("{}: {}", event.target, event.text);
    }

    fn events(&self, _: &JournalQuery) -> Result<Vec<(i64, Event)>, StorageError> {
        Err(StorageError("A standby shows no journal.".into()))
    }
}
