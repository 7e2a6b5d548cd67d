//! Which host is better placed: the one that reaches the devices, and the clients' network.

use std::io::ErrorKind;
use std::sync::Arc;
use std::time::Duration;

use cluster::pair::Tidings;
use field::Workbench;
use model::{Commissioning, Device, counted, split_server};
use parking_lot::Mutex;
use tokio::task::JoinSet;
use tokio::time::{sleep, timeout};
use transport::pki::Pki;

use super::seat::Seat;
use super::understudy::Understudy;

const INTERVAL: Duration = Duration::from_secs(1);
const BEACON_PATIENCE: Duration = Duration::from_secs(1);
/// After asking every device in vain, since each may have few connections to spare.
const REST: Duration = Duration::from_secs(20);
const PROBES_AT_ONCE: usize = 32;
/// The standby must be better placed for this long.
pub const STEADY: Duration = Duration::from_secs(3);
/// How long a host that has handed over for this reason does not offer itself. It doubles each time.
pub const HOLD_OFFS: [Duration; 2] = [Duration::from_secs(60), Duration::from_secs(3_600)];

/// What the active host lacks that the standby has, as a clause. It has `devices` in all.
pub fn shortfall(active: &Tidings, devices: usize, standby: &Tidings) -> Option<String> {
    let (own, theirs) =
        (devices.saturating_sub(active.lost_devices.len()), standby.reached_devices? as usize);
    match (active.reaches_clients, standby.reaches_clients) {
        (false, true) if theirs >= own => Some("the clients' network".into()),
        (true, false) => None,
        _ => (theirs > own).then(|| counted(active.lost_devices.len(), "device")),
    }
}

pub async fn watch_beacons(seat: Arc<Seat>) {
    loop {
        let mut tries: JoinSet<_> = seat.pairing().beacons.iter().cloned().map(is_reached).collect();
        let mut is_any_reached = tries.is_empty();
        while !is_any_reached && let Some(tried) = tries.join_next().await {
            is_any_reached = tried.unwrap_or(false);
        }
        seat.tell(|tidings| tidings.reaches_clients = is_any_reached);
        sleep(INTERVAL).await;
    }
}

/// A refusal too has come over the network.
async fn is_reached(beacon: String) -> bool {
    let Some((host, port)) = split_server(&beacon, 0) else { return false };
    let dialled = timeout(BEACON_PATIENCE, transport::dial(host, port)).await;
    dialled
        .is_ok_and(|dialled| dialled.err().is_none_or(|error| error.kind() == ErrorKind::ConnectionRefused))
}

/// On the standby. It touches no device while the active host lacks nothing.
pub async fn probe_devices(seat: Arc<Seat>, understudy: Arc<Mutex<Understudy>>, pki: Arc<Pki>) {
    loop {
        sleep(INTERVAL).await;
        let (active, own) = {
            let core = seat.core();
            let holds_off = core.reason_to_hold_off().is_some();
            let may_offer = seat.terms.has_arbiter && core.elector.is_standby_current() && !holds_off;
            (core.theirs.clone().filter(|_| may_offer).map(|(_, tidings)| tidings), core.own.clone())
        };
        let lacks_clients = |active: &Tidings| !active.reaches_clients && own.reaches_clients;
        let active = active.filter(|active| lacks_clients(active) || !active.lost_devices.is_empty());
        let devices = active.as_ref().and_then(|_| {
            let understudy = understudy.try_lock()?;
            Some(
                understudy
                    .loaded
                    .as_ref()?
                    .plant
                    .devices
                    .iter()
                    .filter(|device| device.node == seat.node)
                    .cloned()
                    .collect::<Vec<_>>(),
            )
        });
        let Some((active, devices)) = active.zip(devices) else {
            seat.tell(|tidings| tidings.reached_devices = None);
            continue;
        };
        let count = devices.len();
        let (lost, others) =
            devices.into_iter().partition(|device| active.lost_devices.contains(&device.name.to_string()));
        let of_lost = count_reached(lost, &pki).await;
        let reached_devices = match of_lost > 0 || lacks_clients(&active) {
            true => Some(of_lost + count_reached(others, &pki).await),
            false => None,
        };
        seat.tell(|tidings| tidings.reached_devices = reached_devices);
        if reached_devices.is_some()
            && shortfall(&active, count, &Tidings { reached_devices, ..own }).is_none()
        {
            seat.tell(|tidings| tidings.reached_devices = None);
            sleep(REST).await;
        }
    }
}

async fn count_reached(devices: Vec<Device>, pki: &Arc<Pki>) -> u32 {
    let mut reached = 0;
    for some in devices.chunks(PROBES_AT_ONCE) {
        let read = |device: &Device| Workbench::new(pki.clone()).read(device.clone(), String::new(), 1);
        reached +=
            some.iter().map(read).collect::<JoinSet<_>>().join_all().await.iter().flatten().count() as u32;
    }
    reached
}
