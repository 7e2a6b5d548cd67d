//! Who is told of alarms: `[channels.NAME]`, `[routes.NAME]` and `[still_alive.NODE]`.

mod channel;
pub mod keys;
mod route;

use model::{Alarm, Notifications};

use self::route::RouteReader;
use crate::entry::in_order_of;
use crate::files::Files;
use crate::outline::Outline;
use crate::problems::Findings;
use crate::references::References;

/// `alarms` is `None` if errors may have hidden some that tags make.
pub fn read(
    outline: &Outline,
    files: &Files,
    alarms: Option<&[Alarm]>,
    nodes: &mut References,
    findings: &mut Findings,
) -> Notifications {
    let channels = outline.channels.read(files, findings, |entry, findings| {
        let directory = files.file(entry.place).directory();
        channel::read(entry, directory, findings)
    });
    let still_alive = outline.still_alive.read(files, findings, |entry, findings| {
        let directory = files.file(entry.place).directory();
        channel::still_alive(entry, directory, nodes, findings)
    });

    let alarm_paths = alarms.filter(|_| outline.routes.count() > 0).map(|alarms| {
        let built = alarms.iter().map(|alarm| alarm.path.as_str());
        let mut paths: Vec<_> = built.chain(outline.alarms.names()).collect();
        paths.sort_unstable();
        paths
    });
    let channel_names = References::new(&outline.channels);
    let mut reader = RouteReader { channels: &channels, channel_names, nodes, alarm_paths };
    let routes = outline.routes.read(files, findings, |entry, findings| reader.read(entry, findings));
    reader.channel_names.report(findings);

    Notifications {
        channels: in_order_of(channels, |channel| &channel.name),
        routes: in_order_of(routes, |route| &route.name),
        still_alive: in_order_of(still_alive, |call| &call.node),
    }
}
