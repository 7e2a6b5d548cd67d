//! What a term owes to the pair: signs of life, alarms about the other two voters, and a clean handover.

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use cluster::pair::{Deed, Hold};
use model::{Fence, Monotonic, Name, Node, Pair, Sample, SystemAlarm, Verdict};
use store::{Handover, Store};
use tokio::sync::{mpsc, watch};
use tokio::time::{sleep, timeout};
use transport::link::Identity;
use web::Live;

use super::super::Storage;
use super::super::federation::Sockets;
use super::super::term::End;
use super::access::Access;
use super::feeding::{Feeding, Held};
use super::memory::now;
use super::pulse::{self, HANG};
use super::reach;
use super::seat::{Core, Seat};
use super::values::Values;

/// After a start, for the other host and the arbiter to show up.
const SETTLING: Duration = Duration::from_secs(3);
/// For the standby to have the last of the store, and then to take the lease.
const HANDOVER_PATIENCE: Duration = Duration::from_secs(3);
/// A handover that took longer leaves a gap in history.
const SEAMLESS: Duration = Duration::from_secs(1);

pub struct Duty {
    seat: Arc<Seat>,
    store: Arc<Store>,
    deed: Option<Deed>,
    stirred: watch::Receiver<()>,
    pub inherited: Vec<Sample>,
    pub has_reloaded: bool,
    began: Instant,
    failover: Option<String>,
    /// As last journalled: whether it holds the lease, and whether the standby is current.
    told: (bool, bool),
    /// Since when the standby has been better placed.
    outdone: Option<Instant>,
}

pub struct Round {
    pub holds: bool,
    pub notes: Vec<(String, Option<Name>)>,
    pub findings: Vec<(SystemAlarm, Option<String>)>,
    pub end: Option<End>,
}

impl Duty {
    pub fn begin(seat: &Arc<Seat>, dir: &Path, values: Values) -> Result<(Self, Storage)> {
        let (deed, was_thwarted) = seat
            .act(|core, _| {
                (core.elector.deed(), core.thwarted_in.take() == Some(core.elector.record().epoch))
            })
            .unwrap_or_default();
        let pairing = seat.pairing();
        let (own, peer) = (&pairing.host(seat.terms.side).name, seat.peer_name());
        let was_handed = deed == Some(Deed::WasHanded) && !was_thwarted;
        let is_seamless = was_handed && values.completed.is_some_and(|came| came.elapsed() < SEAMLESS);
        let verdict = match was_thwarted {
            true => Some(Verdict::refused(format!(
                "{peer} did not get the last of the data, so {own} stays active."
            ))),
            false => {
                was_handed.then(|| Verdict::done(format!("{own} is active, and {peer} has handed over.")))
            }
        };
        let handover = verdict.map(|verdict| Handover { verdict, is_seamless });
        let (escorted, (sender, receipts)) = (seat.clone(), mpsc::unbounded_channel());
        let deliver = move |receipt| {
            escorted.act(|core, now| {
                core.feeding.as_mut().map(|feeding| feeding.hold(now, Held::Receipt(receipt)))
            });
        };
        let storage = Storage::of(dir, Store::open_after(dir, deliver, handover.as_ref())?, receipts);
        let feeding = Feeding::new(deed.is_some(), storage.store.original(), sender);
        let failover = seat.act(|core, _| {
            core.feeding = Some(feeding);
            (core.troubles.copy, core.troubles.plant, core.own.lost_devices) = Default::default();
            core.hold_off.iter_mut().for_each(|(until, ..)| *until = Monotonic(0));
            announce(core, deed.filter(|_| !was_thwarted)?, own, &peer)
        });
        let store = storage.store.clone();
        pulse::start(seat.clone(), &store, dir.to_owned())?;
        let inherited = values
            .samples
            .into_iter()
            .flatten()
            .map(|sample| if is_seamless { sample } else { sample.outdated() });
        let duty = Self {
            seat: seat.clone(),
            store,
            deed,
            stirred: seat.stirred.subscribe(),
            inherited: inherited.collect(),
            has_reloaded: false,
            began: Instant::now(),
            failover: failover.flatten(),
            told: (true, false),
            outdone: None,
        };
        Ok((duty, storage))
    }

    /// Whether the store is the node's. Otherwise the host only waits.
    pub fn is_master(&self) -> bool {
        self.deed.is_some()
    }

    /// It stays closed for a term that only waits, whatever the host wins meanwhile.
    pub fn fence(&self) -> Fence {
        if self.is_master() { self.seat.fence() } else { Fence::new(|| false) }
    }

    pub fn pair(&self) -> Arc<dyn Pair> {
        Arc::new(Access(self.seat.clone()))
    }

    pub fn take_up(&self, live: Arc<Live>, sockets: Sockets) {
        self.seat.act(|core, _| {
            core.feeding.as_mut().map(|feeding| (feeding.live, feeding.sockets) = (Some(live), Some(sockets)))
        });
    }

    pub fn configure(&mut self, node: &Node, identity: &Identity) {
        self.has_reloaded = true;
        self.seat.configure(node, Some(identity));
    }

    pub async fn stirred(&mut self) {
        let _ = self.stirred.changed().await;
    }

    pub fn switchover_obstacle(&self) -> Option<String> {
        self.seat.core().switchover_obstacle(now(), self.seat.terms.side)
    }

    /// `lost` are the devices that do not answer, of so many.
    pub fn round(&mut self, (lost, devices): (Vec<String>, usize)) -> Round {
        let seat = self.seat.clone();
        let (mut core, now) = (seat.core(), now());
        (core.alive_until[0], core.own.lost_devices) = (now + HANG, lost);
        let holds = self.is_master() && core.elector.holds(now);
        let is_deposed = core.feeding.as_ref().is_some_and(|feeding| feeding.is_master != self.is_master());
        let has_new_role =
            is_deposed || core.elector.deed().is_some() != self.is_master() || core.has_leader(now);
        let end = if has_new_role {
            Some(End::NewRole)
        } else {
            self.is_outdone(&mut core, now, devices).then_some(End::Handover)
        };
        self.note_changes(&mut core, holds);
        let is_settled = holds && (self.began.elapsed() > SETTLING || self.deed == Some(Deed::TookOver));
        let mut findings =
            vec![(SystemAlarm::Lease, (!holds).then(|| core.want_of_lease(now, seat.terms.side)))];
        if is_settled {
            findings.push((SystemAlarm::Standby, core.want_of_standby(now, seat.terms.side)));
            findings.push((SystemAlarm::Arbiter, core.arbiter_trouble(now)));
        }
        findings.extend(self.failover.take().map(|finding| (SystemAlarm::Failover, Some(finding))));
        Round { holds, notes: if self.is_master() { core.take_notes() } else { Vec::new() }, findings, end }
    }

    fn note_changes(&mut self, core: &mut Core, holds: bool) {
        let is_current = self.is_master() && core.elector.is_standby_current();
        let (held, was_current) = std::mem::replace(&mut self.told, (holds, is_current));
        let [own, peer] = [self.seat.terms.side, self.seat.terms.side.other()]
            .map(|side| core.pairing.host(side).name.clone());
        if self.is_master() && held != holds {
            core.note(
                format!(
                    "{own} {}.",
                    if holds { "holds the lease again" } else { "has lost the lease, and writes nothing" }
                ),
                None,
            );
        }
        if was_current != is_current && core.elector.deed().is_some() {
            let state =
                if is_current { "has caught up, and stands by" } else { "is behind, or out of reach" };
            core.note(format!("{peer} {state}."), None);
        }
    }

    fn is_outdone(&mut self, core: &mut Core, now: Monotonic, devices: usize) -> bool {
        let side = self.seat.terms.side;
        let theirs = core.peer_tidings(now).filter(|_| core.switchover_obstacle(now, side).is_none());
        let Some(lack) = theirs.and_then(|theirs| reach::shortfall(&core.own, devices, theirs)) else {
            self.outdone = None;
            return false;
        };
        if self.outdone.get_or_insert_with(Instant::now).elapsed() < reach::STEADY {
            return false;
        }
        let ([least, most], why) = (
            reach::HOLD_OFFS,
            format!("It had lost {lack}, and for now takes over only if the active host fails."),
        );
        core.note(format!("{} hands over, since it has lost {lack}.", core.pairing.host(side).name), None);
        let length = core.hold_off.as_ref().map_or(least, |(_, last, _)| most.min(*last * 2));
        core.hold_off = Some((now + length, length, why));
        true
    }

    /// Whether the term ends in a handover. Without an arbiter, only a command makes one.
    pub fn wind_down(&self, end: End) -> bool {
        self.seat.core().allow_for_change();
        match end {
            End::Handover => true,
            End::Stopped => {
                self.seat.terms.has_arbiter && self.is_master() && self.switchover_obstacle().is_none()
            }
            End::NewRole => false,
        }
    }

    /// After the engine has stopped. True if the standby was offered the lease.
    pub async fn end(self, end: End) -> bool {
        let (hands_over, seat, store) = (self.wind_down(end), &self.seat, self.store.clone());
        if let Some(feeding) = seat.core().feeding.as_ref().filter(|_| hands_over) {
            feeding.owes_last_values.send_replace(true);
            feeding.original.hurry_files();
        }
        let _ = tokio::task::spawn_blocking(move || store.close()).await;
        let is_ready = |core: &Core, with_values: bool| {
            let has_all = |feeding: &Feeding| {
                feeding.has_given_all() && !(with_values && *feeding.owes_last_values.borrow())
            };
            core.feeding.as_ref().is_some_and(has_all) && core.elector.is_standby_current()
        };
        let given = async {
            while hands_over && !is_ready(&seat.core(), true) {
                sleep(Duration::from_millis(2)).await;
            }
        };
        let _ = timeout(HANDOVER_PATIENCE, given).await;
        let has_offered = seat.act(|core, now| {
            let offers = hands_over && is_ready(core, false);
            offers.then(|| core.elector.offer(now));
            core.thwarted_in = (hands_over && !offers).then_some(core.elector.record().epoch);
            (core.feeding, core.own.lost_devices) = Default::default();
            offers
        });
        self.store.release();
        if has_offered == Some(true) {
            tracing::info!("The lease is offered to {}.", seat.peer_name());
            // The standby may need this host's vote.
            let is_taken = seat.until(|core, now| {
                core.elector.hold(now) != Hold::Offered && (end != End::Stopped || core.has_leader(now))
            });
            let _ = timeout(HANDOVER_PATIENCE, is_taken).await;
        }
        has_offered == Some(true)
    }
}

/// Notes how the host came to be active. Gives the finding of a failover.
fn announce(core: &mut Core, deed: Deed, own: &Name, peer: &Name) -> Option<String> {
    let how = match deed {
        Deed::Founded => "as the pair's first",
        Deed::Resumed => "again, as it was the last one",
        Deed::TookOver => &format!("since {peer} fell silent"),
        Deed::WasHanded => &format!("since {peer} handed over"),
        Deed::WasPromoted => "by an admin's leave",
    };
    let text = format!("{own} is active, {how}. Its epoch is {}.", core.elector.record().epoch);
    core.note(text.clone(), None);
    let yielded = core.theirs.as_ref().filter(|(_, theirs)| theirs.has_yielded && deed == Deed::WasHanded);
    let reason = yielded
        .and_then(|(_, theirs)| theirs.remark.as_ref())
        .map(|remark| format!("{text} {peer}: {remark}"));
    reason.or((deed == Deed::TookOver).then_some(text))
}
