//! This host's place in the pair, which every thread shares. All changes of the lease go through `Seat::act`.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use cluster::pair::{Deed, Elector, Hold, Mark, Memory, Purpose, Terms, Tidings};
use model::{Arbiter, Fence, Monotonic, Name, Node, Pairing, Side};
use parking_lot::{Mutex, MutexGuard};
use store::Store;
use tokio::sync::watch;
use transport::link::{Identity, LinkStream};

use super::channel;
use super::feeding::Feeding;
use super::memory::{MemoryFile, now};

/// A change of role may take this long, for instance to migrate the store, before the host counts as hung.
const CHANGE_PATIENCE: Duration = Duration::from_secs(60);
const MAX_NOTES: usize = 100;

pub struct Seat {
    pub node: Name,
    pub terms: Terms,
    began: Instant,
    /// What the fence goes by.
    until: Arc<AtomicU64>,
    core: Mutex<Core>,
    /// Rung when `Stance` changes.
    pub stirred: watch::Sender<()>,
}

pub struct Core {
    pub elector: Elector,
    memory: MemoryFile,
    /// With the takeover time and the kind of arbiter that the host started with.
    pub pairing: Arc<Pairing>,
    pub needs_restart: bool,
    pub identity: Identity,
    /// Until when the engine's thread and the disk count as alive.
    pub alive_until: [Monotonic; 2],
    /// While the host has a term.
    pub feeding: Option<Feeding>,
    pub own: Tidings,
    pub theirs: Option<(Monotonic, Tidings)>,
    /// Why the peer and the arbiter were last not reached.
    pub causes: [Option<String>; 2],
    pub troubles: Troubles,
    /// For the journal of the next term that is the node's, each with its user.
    notes: Vec<(String, Option<Name>)>,
    /// After a handover for want of devices or clients: until when none comes back, how long that is, and why.
    pub hold_off: Option<(Monotonic, Duration, String)>,
    /// The epoch, if the last term ended for a handover that did not come about.
    pub thwarted_in: Option<u32>,
    /// Since when the host has been stopping.
    pub leaving: Option<Instant>,
}

/// Sentences about this host.
#[derive(Default)]
pub struct Troubles {
    pub disk: Option<String>,
    pub plant: Option<String>,
    pub copy: [Option<String>; 3],
    pub hook: Option<String>,
}

/// What others wait for.
#[derive(PartialEq)]
struct Stance(Mark, Hold, Option<Deed>, [bool; 5]);

impl Core {
    /// Whether the peer's store is the node's, and this host has voted for it.
    pub fn has_leader(&self, now: Monotonic) -> bool {
        let own = self.elector.record();
        let leads =
            |theirs: Mark| theirs.is_won() && (theirs.epoch, theirs.holder) == (own.epoch, own.holder);
        let beat =
            self.elector.peer_beat(now).filter(|beat| beat.claim.is_some_and(|claim| claim.mark.is_won()));
        self.elector.may_mirror() && beat.is_some_and(|beat| leads(beat.record))
    }

    /// Whether the mirror's connections are to be cut. A frozen host or a cut cable closes none.
    pub fn has_lost_leader(&self, now: Monotonic) -> bool {
        !self.elector.may_mirror() || (self.causes[0].is_some() && !self.has_leader(now))
    }

    /// Whether the active host, if this one follows it, has the arbiter's vote and does not depend on this one's.
    pub fn is_spare(&self, now: Monotonic) -> bool {
        let vote = self.elector.arbiter_vote(now).filter(|_| self.causes[1].is_none());
        let is_backed = vote.is_some_and(|vote| vote.bound_to == Some(self.elector.record().holder));
        is_backed || !self.has_leader(now) || self.pairing.arbiter == Arbiter::None
    }

    pub fn is_fit(&self, now: Monotonic) -> bool {
        self.leaving.is_none()
            && self.own.hindrance.is_none()
            && self.alive_until.iter().all(|until| now < *until)
    }

    pub fn allow_for_change(&mut self) {
        self.alive_until = [now() + CHANGE_PATIENCE; 2];
    }

    pub fn note(&mut self, text: String, user: Option<Name>) {
        self.notes.extend((self.notes.len() < MAX_NOTES).then_some((text, user)));
    }

    pub fn take_notes(&mut self) -> Vec<(String, Option<Name>)> {
        std::mem::take(&mut self.notes)
    }

    fn stance(&self, now: Monotonic) -> Stance {
        let is_serving = self.feeding.as_ref().is_some_and(|feeding| feeding.is_serving());
        let elector = &self.elector;
        let flags = [
            elector.is_bidding(),
            elector.is_standby_current(),
            self.has_leader(now),
            is_serving,
            self.leaving.is_some(),
        ];
        Stance(elector.record(), elector.hold(now), elector.deed(), flags)
    }
}

impl Seat {
    pub fn take(node: &Node, side: Side, identity: Identity, dir: &Path) -> Result<Self> {
        let (pairing, mut memory) =
            (node.pairing().context("it is no pair")?.clone(), MemoryFile::open(dir, &node.name)?);
        let has_heritage = Store::has_served(dir);
        // A record without the data that it speaks of must not count.
        let remembered = memory.stored.filter(|_| has_heritage);
        if remembered.is_none() {
            store::note_unshared(dir, has_heritage)?;
        }
        let remembered = remembered.unwrap_or(Memory { record: Mark::BLANK, has_heritage });
        memory.keep(remembered)?;
        let run = getrandom::u64().map_err(|error| anyhow!("the system gave no random number: {error}"))?;
        let terms =
            Terms { side, lease: pairing.takeover, has_arbiter: pairing.arbiter != Arbiter::None, run };
        let (feeding, theirs, causes, troubles, notes, hold_off) = Default::default();
        let core = Core {
            elector: Elector::new(now(), terms, remembered),
            memory,
            pairing,
            needs_restart: false,
            identity,
            alive_until: [now() + CHANGE_PATIENCE; 2],
            feeding,
            own: Tidings {
                version: env!("CARGO_PKG_VERSION").into(),
                reaches_clients: true,
                ..Tidings::default()
            },
            theirs,
            causes,
            troubles,
            notes,
            hold_off,
            thwarted_in: None,
            leaving: None,
        };
        Ok(Self {
            node: node.name.clone(),
            terms,
            began: Instant::now(),
            until: Arc::default(),
            core: core.into(),
            stirred: watch::Sender::new(()),
        })
    }

    /// `None` if the record could not be stored. Then nothing may be sent, and the host is as after a restart.
    pub fn act<T>(&self, change: impl FnOnce(&mut Core, Monotonic) -> T) -> Option<T> {
        let (mut guard, now) = (self.core.lock(), now());
        let core = &mut *guard;
        let (before, result) = (core.stance(now), change(core, now));
        let kept = core.memory.keep(core.elector.memory());
        if let (Err(error), Some(stored)) = (&kept, core.memory.stored) {
            let trouble = format!("The lease cannot be stored. {error:#}");
            if core.troubles.disk.replace(trouble.clone()).is_none() {
                tracing::error!("{trouble}");
            }
            core.elector = Elector::new(now, self.terms, stored);
        }
        core.feeding.iter_mut().for_each(|feeding| feeding.release(now, &mut core.elector));
        self.until.store(core.elector.until().0, Ordering::SeqCst);
        if core.stance(now) != before {
            self.stirred.send_replace(());
        }
        kept.ok().map(|()| result)
    }

    /// For all but the lease and what it lets go on. While the guard lives, no other method may be called.
    pub fn core(&self) -> MutexGuard<'_, Core> {
        self.core.lock()
    }

    pub fn tell(&self, change: impl FnOnce(&mut Tidings)) {
        change(&mut self.core().own);
    }

    pub fn fence(&self) -> Fence {
        let until = self.until.clone();
        Fence::new(move || now().0 < until.load(Ordering::SeqCst))
    }

    pub fn pairing(&self) -> Arc<Pairing> {
        self.core().pairing.clone()
    }

    /// The next multiple of so many intervals. All timers fall together, since waking costs more than the work.
    pub fn next_beat(&self, intervals: u32) -> tokio::time::Instant {
        let step = self.terms.interval() * intervals;
        let into = Duration::from_nanos((self.began.elapsed().as_nanos() % step.as_nanos()) as u64);
        tokio::time::Instant::now() + step - into
    }

    pub fn identity(&self) -> Identity {
        self.core().identity.clone()
    }

    pub fn peer_name(&self) -> Name {
        self.pairing().host(self.terms.side.other()).name.clone()
    }

    /// Keys, addresses and beacons count at once. What the votes depend on waits for a restart.
    pub fn configure(&self, node: &Node, identity: Option<&Identity>) {
        let (Some(new), mut core) = (node.pairing(), self.core()) else { return };
        let (old, side) = (core.pairing.clone(), self.terms.side);
        if new.host(side).name != old.host(side).name {
            return core.needs_restart = true;
        }
        let arbiter =
            if new.witness().is_some() && old.witness().is_some() { &new.arbiter } else { &old.arbiter };
        let mut pairing = Pairing { arbiter: arbiter.clone(), takeover: old.takeover, ..Pairing::clone(new) };
        pairing.hosts[side as usize].link = old.host(side).link;
        (core.needs_restart, core.pairing) = (pairing != **new, pairing.into());
        identity.into_iter().for_each(|identity| core.identity = identity.clone());
    }

    pub async fn dial_peer(&self, purpose: Purpose) -> Result<LinkStream, String> {
        let (identity, pairing) = (self.identity(), self.pairing());
        channel::dial(&identity, pairing.host(self.terms.side.other()), purpose, self.terms.run).await
    }

    /// Waits until `is_so`, which is asked at each change of the lease and a few times a second.
    pub async fn until(&self, is_so: impl Fn(&Core, Monotonic) -> bool) {
        let mut stirred = self.stirred.subscribe();
        while !is_so(&self.core(), now()) {
            let _ = tokio::time::timeout(Duration::from_millis(250), stirred.changed()).await;
        }
    }

    /// The host asks for no more votes.
    pub fn leave(&self) {
        self.act(|core, now| {
            core.leaving.get_or_insert_with(Instant::now);
            core.own.hindrance = Some("It is stopping.".into());
            core.elector.tick(now, false);
        });
    }
}
