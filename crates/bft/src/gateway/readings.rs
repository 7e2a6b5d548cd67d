//! From the drivers' reports to inputs for the replicas.

use model::{Monotonic, Occasion, Report, TagId, Value};

use super::Gateway;
use super::stream::Haste;
use crate::batch::Submitted;

/// Of the events that wait for a quorum.
const MAX_LEFT_OVER: usize = 100_000;

#[derive(Default)]
pub struct Readings {
    /// Each tag's last raw value, by the gateway's ids.
    last: Vec<Option<Value>>,
    /// Events that were not ordered in time, for history alone. A device does not send them again.
    left_over: Vec<Submitted>,
    left_count: usize,
}

impl Readings {
    fn is_news(&mut self, tag: TagId, value: &Value) -> bool {
        self.last.resize(self.last.len().max(tag.index() + 1), None);
        self.last[tag.index()].replace(value.clone()).as_ref() != Some(value)
    }

    pub fn salvage(&mut self, input: Submitted) {
        let Submitted::Observed { device, heard, mut observations } = input else { return };
        observations.retain(|seen| seen.occasion != Occasion::State);
        observations.iter_mut().for_each(|seen| seen.occasion = Occasion::Past);
        self.left_count += observations.len();
        if !observations.is_empty() && self.left_count <= MAX_LEFT_OVER {
            self.left_over.push(Submitted::Observed { device, heard, observations });
        }
    }

    /// For a new stream.
    pub fn begin_anew(&mut self) -> Vec<Submitted> {
        std::mem::take(self).left_over
    }
}

impl Gateway {
    pub(super) fn take_report(&mut self, now: Monotonic, report: Report) {
        let Some((input, haste)) = self.input_of(report) else { return };
        if self.fresh.is_some() {
            self.submit_in_parts(now, input, haste)
        } else {
            self.readings.salvage(input)
        }
    }

    fn input_of(&mut self, report: Report) -> Option<(Submitted, Haste)> {
        let Self { revision, mirror, readings: seen, .. } = self;
        let is_current = |device: &model::Name, fingerprint| {
            revision.device(device.as_str()).is_some_and(|setup| setup.fingerprint == fingerprint)
        };
        let translate = |tag: &mut TagId| mirror.agreed_id(*tag).map(|agreed| *tag = agreed).is_some();
        Some(match report {
            Report::Read { device, fingerprint, time, mut readings } if is_current(&device, fingerprint) => {
                let news =
                    readings.iter().filter(|reading| seen.is_news(reading.tag, &reading.value)).count();
                readings.retain_mut(|reading| translate(&mut reading.tag));
                (Submitted::Read { device, time, readings }, if news > 0 { Haste::Soon } else { Haste::Idle })
            }
            Report::Observed { device, fingerprint, heard, mut observations }
                if is_current(&device, fingerprint) =>
            {
                observations.retain_mut(|seen| translate(&mut seen.tag));
                let haste = if observations.is_empty() { Haste::Idle } else { Haste::Soon };
                (Submitted::Observed { device, heard, observations }, haste)
            }
            Report::Lost { device, fingerprint, cause } if is_current(&device, fingerprint) => {
                (Submitted::Lost { device, cause }, Haste::Soon)
            }
            Report::Unread { device, fingerprint, mut tags } if is_current(&device, fingerprint) => {
                tags.retain_mut(translate);
                (Submitted::Unread { device, tags }, Haste::Idle)
            }
            Report::Restarted(cause) => (Submitted::Restarted(cause), Haste::Soon),
            Report::Written { ticket, result } => (Submitted::Written(ticket, result), Haste::AtOnce),
            Report::Read { .. } | Report::Observed { .. } | Report::Lost { .. } | Report::Unread { .. } => {
                return None;
            }
        })
    }

    /// One that is too large for a batch is halved until it fits.
    pub(super) fn submit_in_parts(&mut self, now: Monotonic, mut input: Submitted, haste: Haste) {
        if self.submit(now, &input, haste) {
            return;
        }
        let rest = match &mut input {
            Submitted::Read { device, time, readings } if readings.len() > 1 => Submitted::Read {
                device: device.clone(),
                time: *time,
                readings: readings.split_off(readings.len() / 2),
            },
            Submitted::Observed { device, heard, observations } if observations.len() > 1 => {
                let observations = observations.split_off(observations.len() / 2);
                Submitted::Observed { device: device.clone(), heard: *heard, observations }
            }
            Submitted::Unread { device, tags } if tags.len() > 1 => {
                Submitted::Unread { device: device.clone(), tags: tags.split_off(tags.len() / 2) }
            }
            _ => return,
        };
        [input, rest].into_iter().for_each(|part| self.submit_in_parts(now, part, haste));
    }
}
