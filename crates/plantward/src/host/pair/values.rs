//! What the active host shows, for the standby to begin with.

use std::convert::Infallible;
use std::io;
use std::time::{Duration, Instant};

use cluster::pair::{Purpose, pack_values, unpack_values};
use model::Sample;
use tokio::time::{sleep, timeout};
use transport::link::LinkStream;

use super::channel::{receive, send};
use super::following::Shared;
use super::seat::{Core, Seat};

const REDIAL: Duration = Duration::from_millis(50);
const VALUES_INTERVAL: Duration = Duration::from_secs(1);
/// A larger plant sends its values less often, so that this stays a small part of its work.
const VALUES_A_SECOND: u32 = 10_000;

/// What the active host last showed.
#[derive(Clone, Default)]
pub struct Values {
    /// By id.
    pub samples: Vec<Option<Sample>>,
    /// When the last of a host that hands over came.
    pub completed: Option<Instant>,
}

/// Each message is a byte that says whether it is the last, and then the values that have changed.
pub async fn feed_values(seat: &Seat, mut stream: LinkStream) -> io::Result<()> {
    let begun = seat
        .core()
        .feeding
        .as_ref()
        .and_then(|feeding| Some((feeding.live.clone()?, feeding.owes_last_values.subscribe())));
    let ((live, mut is_owed), mut sent) =
        (begun.ok_or(io::ErrorKind::NotFound)?, Vec::<Option<Sample>>::new());
    loop {
        let (is_last, shown) = (*is_owed.borrow_and_update(), live.all_samples());
        let changed = shown.iter().enumerate().filter(|(id, sample)| sent.get(*id) != Some(sample));
        let packed = pack_values(changed.filter_map(|(_, sample)| sample.as_ref()));
        let exchange = async {
            send(&mut stream, &[&[is_last.into()], &packed[..]].concat()).await?;
            receive(&mut stream, 0).await
        };
        timeout(Duration::from_secs(10), exchange).await??;
        if is_last {
            if let Some(feeding) = &mut seat.core().feeding {
                // No later connection may pass these off as ordinary ones.
                feeding.live = None;
                feeding.owes_last_values.send_replace(false);
            }
            return Ok(());
        }
        let interval = VALUES_INTERVAL * (shown.len() as u32 / VALUES_A_SECOND).max(1);
        sent = shown;
        if let Ok(Err(_)) = timeout(interval, is_owed.changed()).await {
            return Ok(());
        }
    }
}

pub async fn follow_values(shared: &Shared) {
    loop {
        shared.seat.until(Core::has_leader).await;
        if let Ok(stream) = shared.seat.dial_peer(Purpose::Values).await {
            tokio::select! {
                _ = take_messages(shared, stream) => {}
                () = shared.seat.until(Core::has_lost_leader) => {}
            }
        }
        sleep(REDIAL).await;
    }
}

async fn take_messages(shared: &Shared, mut stream: LinkStream) -> Option<Infallible> {
    loop {
        let mut message = receive(&mut stream, store::MAX_MESSAGE_BYTES).await.ok()?;
        let samples = unpack_values(message.split_off(message.len().min(1)))?;
        take_values(shared, samples, message == [1]);
        send(&mut stream, &[]).await.ok()?;
    }
}

fn take_values(shared: &Shared, samples: Vec<Sample>, is_last: bool) {
    if let Some(live) = &*shared.live.lock() {
        live.publish().show(&samples.iter().cloned().map(Sample::outdated).collect::<Vec<_>>());
    }
    let mut values = shared.values.lock();
    values.completed = is_last.then(Instant::now);
    for sample in samples.into_iter().filter(|sample| sample.tag.0 < store::ID_LIMIT) {
        let (at, count) = (sample.tag.index(), values.samples.len());
        values.samples.resize(count.max(at + 1), None);
        values.samples[at] = Some(sample);
    }
}
