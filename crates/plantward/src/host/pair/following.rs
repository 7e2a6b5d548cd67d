//! The standby's side of the mirror: a thread for each part, which connects anew whenever it fails.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::Result;
use cluster::pair::Purpose;
use parking_lot::Mutex;
use store::{Mirror, Part, Progress};
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::time::sleep;
use web::Live;

use super::channel::BlockingLine;
use super::seat::{Core, Seat};
use super::values::{Values, follow_values};

const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(2);
/// A part that fails so often in a row has a trouble of its own, and not just a broken connection.
const FAILURES_TOLD: u32 = 5;

pub struct Shared {
    pub seat: Arc<Seat>,
    pub mirror: Mirror,
    pub values: Mutex<Values>,
    /// For the OPC UA server, if there is one.
    pub live: Mutex<Option<Arc<Live>>>,
    /// Rung when the state has had its first round, and when it has brought new files of the plant.
    pub plant_changed: watch::Sender<bool>,
}

pub struct Following {
    end: watch::Sender<bool>,
    threads: Vec<JoinHandle<()>>,
}

impl Following {
    /// `runtime` is the web server's.
    pub fn start(shared: &Arc<Shared>, runtime: &Handle) -> Result<Self> {
        let end = watch::Sender::new(false);
        let start = |part| {
            let (shared, runtime, end) = (shared.clone(), runtime.clone(), end.subscribe());
            std::thread::Builder::new()
                .name("follow".into())
                .spawn(move || follow(&shared, part, &runtime, end))
        };
        let threads = Part::ALL.into_iter().map(start).collect::<Result<_, _>>()?;
        let (shared, mut ended) = (shared.clone(), end.subscribe());
        runtime.spawn(async move {
            tokio::select! { () = follow_values(&shared) => {}, _ = ended.changed() => {} }
        });
        Ok(Self { end, threads })
    }

    /// Blocks until a round that is under way is committed or taken back.
    pub fn stop(self) {
        self.end.send_replace(true);
        self.threads.into_iter().for_each(|thread| drop(thread.join()));
    }
}

fn follow(shared: &Shared, part: Part, runtime: &Handle, mut end: watch::Receiver<bool>) {
    let (seat, mut failures) = (&shared.seat, 0);
    let (purpose, host) = (
        [Purpose::State, Purpose::History, Purpose::Files][part as usize].clone(),
        seat.pairing().host(seat.terms.side).name.clone(),
    );
    loop {
        let connect = async {
            sleep(LONGEST_PAUSE.min(FIRST_PAUSE * failures * failures)).await;
            // The state's first round sets aside what the others would overwrite.
            let _ = shared
                .plant_changed
                .subscribe()
                .wait_for(|has_state| *has_state || part == Part::State)
                .await;
            loop {
                seat.until(Core::has_leader).await;
                match seat.dial_peer(purpose.clone()).await {
                    Ok(stream) => return stream,
                    Err(_) => sleep(FIRST_PAUSE * 2).await,
                }
            }
        };
        let Some(stream) = runtime.block_on(async {
            tokio::select! { stream = connect => Some(stream), _ = end.wait_for(|end| *end) => None }
        }) else {
            return;
        };
        let (cutter, cut) = watch::channel(());
        let (own_seat, mut ended) = (seat.clone(), end.clone());
        runtime.spawn(async move {
            let is_lost = own_seat.until(Core::has_lost_leader);
            tokio::select! { () = is_lost => {}, () = cutter.closed() => {}, _ = ended.wait_for(|end| *end) => {} }
        });
        let rounds = std::cell::Cell::new(0_u64);
        let tell = |progress| {
            take_progress(shared, part, progress, rounds.get() == 0);
            rounds.set(rounds.get() + u64::from(matches!(progress, Progress::Synced(_))));
        };
        let failure = shared.mirror.follow(
            part,
            host.as_str(),
            &mut BlockingLine { stream, runtime: runtime.clone(), cut },
            &tell,
        );
        failures = if rounds.get() > 0 { 0 } else { failures.saturating_add(1).min(100) };
        tracing::debug!("Following {part:?} has ended. {failure}");
        if failures >= FAILURES_TOLD
            && seat.core().troubles.copy[part as usize].replace(failure.0.clone()).is_none()
        {
            tracing::error!("This host cannot follow the active one. {failure}");
        }
    }
}

fn take_progress(shared: &Shared, part: Part, progress: Progress, is_first: bool) {
    match progress {
        Progress::Filling(done, total) => shared.seat.tell(|tidings| tidings.filling = Some((done, total))),
        Progress::Synced(has_new_plant) => {
            if is_first {
                let mut core = shared.seat.core();
                core.troubles.copy[part as usize] = None;
                core.own.filling.take_if(|_| part != Part::Files);
            }
            if part == Part::State && (is_first || has_new_plant) || (part == Part::History && is_first) {
                shared.plant_changed.send_replace(true);
            }
        }
    }
}
