//! What the host finds when it looks at itself, for its own alarms.

use std::time::Duration;

use model::{Event, EventKind, Revision, SystemAlarm, Timestamp};
use store::Store;
use web::Server;

pub const INTERVAL: Duration = Duration::from_millis(500);
/// Of the damage that one look finds.
const MAX_JOURNALLED: usize = 20;
pub const CERTIFICATE_NOTICE: Duration = Duration::from_hours(30 * 24);

/// A sentence for each thing that is wrong. It touches no disk.
pub fn findings(store: &Store, server: Option<&Server>) -> [(SystemAlarm, Option<String>); 3] {
    let health = store.health();
    let expiry = server
        .and_then(Server::certificate_expires)
        .filter(|end| Timestamp::now() + CERTIFICATE_NOTICE > *end);
    [
        (
            SystemAlarm::Disk,
            health.is_nearly_full.then(|| format!("{} MiB are free.", health.free_bytes >> 20)),
        ),
        (SystemAlarm::Store, (!health.warnings.is_empty()).then(|| health.warnings.join(" "))),
        (SystemAlarm::Certificate, expiry.map(|end| format!("It is valid until {end}."))),
    ]
}

/// Journals the damage that history has met since the last call, and sums it up.
pub fn new_damage(store: &Store, revision: &Revision) -> Option<String> {
    let found = store.take_damage(revision);
    for text in found.iter().take(MAX_JOURNALLED) {
        tracing::error!("{text}");
        store.journal().append(Event::new(Timestamp::now(), EventKind::History, &revision.node.name, text));
    }
    let more = (found.len() > 1).then(|| format!(" And {} more.", found.len() - 1));
    Some(format!("{}{}", found.first()?, more.unwrap_or_default()))
}
