//! The thread that tries the disk for as long as a term lasts.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use store::{Original, Store};

use super::memory::now;
use super::seat::{Core, Seat};

/// How long the engine's thread and the disk may each give no sign. A large reload or sync takes a part of it.
pub const HANG: Duration = Duration::from_secs(4);
const INTERVAL: Duration = Duration::from_secs(1);
/// Without a current standby for longer, the data here is worth setting aside before it is overwritten.
const UNSHARED: Duration = Duration::from_secs(5);

/// Once the seat has the term's `Feeding`.
pub fn start(seat: Arc<Seat>, store: &Arc<Store>, dir: PathBuf) -> io::Result<()> {
    let term =
        seat.core().feeding.as_ref().map(|feeding| Arc::downgrade(&feeding.original)).unwrap_or_default();
    let store = Arc::downgrade(store);
    std::thread::Builder::new()
        .name("pulse".into())
        .spawn(move || watch(&seat, &store, &term, &dir))
        .map(drop)
}

fn watch(seat: &Seat, store: &Weak<Store>, term: &Weak<Original>, dir: &Path) {
    let is_ours = |core: &Core| {
        core.feeding.as_ref().is_some_and(|feeding| Arc::as_ptr(&feeding.original) == term.as_ptr())
    };
    let mut shared = Instant::now();
    while let Some(store) = store.upgrade().filter(|_| is_ours(&seat.core())) {
        let pulse = store.take_pulse();
        drop(store);
        let (mut core, now) = (seat.core(), now());
        if !is_ours(&core) {
            return;
        }
        if pulse.is_ok() {
            core.alive_until[1] = now + HANG;
        }
        core.troubles.disk = pulse.err().map(|error| error.0);
        let is_shared = core.elector.holds(now) && core.elector.is_standby_current();
        let is_master = core.feeding.as_ref().is_some_and(|feeding| feeding.is_master);
        drop(core);
        shared = if is_shared { Instant::now() } else { shared };
        if is_master && (is_shared || shared.elapsed() > UNSHARED) {
            // A failure shows in the pulse too.
            let _ = store::note_unshared(dir, !is_shared);
        }
        std::thread::sleep(INTERVAL);
    }
}
