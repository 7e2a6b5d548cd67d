//! Which devices answer, and whether a driver's report belongs to the present revision.

use std::collections::BTreeMap;
use std::time::Duration;

use model::{Event, EventKind, Fingerprint, Monotonic, Name, Now, Revision, Timestamp, show_duration};
use serde::{Deserialize, Serialize};

use crate::tags::Tags;
use crate::{Output, Outputs};

/// Added to a device's own rhythm before its driver counts as hung. Drivers report a loss far sooner.
const DRIVER_GRACE: Duration = Duration::from_secs(30);

#[derive(Default, Serialize, Deserialize)]
pub struct Devices {
    watches: BTreeMap<Name, Watch>,
    /// Those whose link has changed since the alarms last looked.
    pub changed: Vec<Name>,
    pub is_unpolled: bool,
}

#[derive(Serialize, Deserialize)]
struct Watch {
    /// It is valid within one process.
    #[serde(skip)]
    fingerprint: Fingerprint,
    heard: Monotonic,
    /// When it last said that all its values still held.
    vouched: Timestamp,
    /// `None` for a device without tags, which has nothing to report.
    patience: Option<Duration>,
    link: Link,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum Link {
    /// Nothing has been heard since the start.
    Untried,
    Up,
    /// With the cause.
    Lost(String),
}

impl Devices {
    pub fn switch_to(&mut self, now: Now, revision: &Revision) {
        let watches = revision.devices().map(|setup| {
            let old = self.watches.get(&setup.device.name);
            let patience = (setup.slowest_poll + setup.device.timeout) * 2 + DRIVER_GRACE;
            let watch = Watch {
                fingerprint: setup.fingerprint,
                heard: old
                    .filter(|old| old.fingerprint == setup.fingerprint)
                    .map_or(now.monotonic, |old| old.heard),
                vouched: old.map_or(Timestamp(0), |old| old.vouched),
                patience: (!setup.tags.is_empty()).then_some(patience),
                link: old.map_or(Link::Untried, |old| old.link.clone()),
            };
            (setup.device.name.clone(), watch)
        });
        self.watches = watches.collect();
    }

    /// After they were saved and read back.
    pub fn rejoin(&mut self, revision: &Revision) {
        for (watch, setup) in self.watches.values_mut().zip(revision.devices()) {
            watch.fingerprint = setup.fingerprint;
        }
    }

    pub fn link(&self, device: &Name) -> &Link {
        self.watches.get(device).map_or(&Link::Untried, |watch| &watch.link)
    }

    pub fn has_read_since(&self, device: &Name, moment: Monotonic) -> bool {
        self.watches.get(device).is_some_and(|watch| watch.link == Link::Up && watch.heard >= moment)
    }

    pub fn is_current(&self, device: &Name, fingerprint: Fingerprint) -> bool {
        self.watches.get(device).is_some_and(|watch| watch.fingerprint == fingerprint)
    }

    /// Notes a reply. False if it was asked for under other settings, and must be dropped.
    pub fn hear(&mut self, now: Now, device: &Name, fingerprint: Fingerprint, out: &mut Outputs) -> bool {
        let Some(watch) = self.watches.get_mut(device).filter(|watch| watch.fingerprint == fingerprint)
        else {
            return false;
        };
        watch.heard = now.monotonic;
        if watch.link != Link::Up {
            self.changed.push(device.clone());
        }
        if let Link::Lost(_) = std::mem::replace(&mut watch.link, Link::Up) {
            out.others.push(Output::Journal(Event::new(
                now.wall,
                EventKind::Device,
                device,
                "It answers again.",
            )));
        }
        true
    }

    pub fn vouch(&mut self, device: &Name, time: Timestamp) {
        self.watches.get_mut(device).into_iter().for_each(|watch| watch.vouched = time);
    }

    pub fn lose(&mut self, now: Now, device: &Name, cause: &str, tags: &mut Tags, out: &mut Outputs) {
        let revision = tags.revision().clone();
        let (Some(watch), Some(setup)) = (self.watches.get_mut(device), revision.device(device.as_str()))
        else {
            return;
        };
        tags.turn_stale(&setup.tags, true, watch.vouched, out);
        if !matches!(watch.link, Link::Lost(_)) {
            watch.link = Link::Lost(cause.into());
            self.changed.push(device.clone());
            let text = format!("It is lost. {cause}");
            out.others.push(Output::Journal(Event::new(now.wall, EventKind::Device, device, text)));
        }
    }

    /// Keeps values from staying good for ever behind a driver that has hung.
    pub fn find_silent(&mut self, now: Now, tags: &mut Tags, out: &mut Outputs) {
        let overdue = |(name, watch): (&Name, &Watch)| {
            let patience = watch.patience.filter(|patience| {
                !self.is_unpolled
                    && !matches!(watch.link, Link::Lost(_))
                    && now.monotonic > watch.heard + *patience
            })?;
            Some((name.clone(), patience))
        };
        for (device, patience) in self.watches.iter().filter_map(overdue).collect::<Vec<_>>() {
            let cause = format!("Its driver has delivered nothing for {}.", show_duration(patience));
            self.lose(now, &device, &cause, tags, out);
        }
    }
}
