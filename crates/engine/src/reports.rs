//! What the drivers report.

use std::collections::HashSet;

use model::{Name, Now, Observation, Occasion, Quality, Reading, Report, SystemAlarm, Timestamp};

use crate::{Engine, Outputs};

impl Engine {
    /// `followed` counts the changes whose consequences are worked out.
    pub(crate) fn take_report(&mut self, now: Now, report: Report, followed: &mut usize, out: &mut Outputs) {
        match report {
            Report::Observed { device, fingerprint, heard, observations } => {
                if self.devices.hear(now, &device, fingerprint, out) {
                    self.devices.vouch(&device, heard);
                    self.observe(now, &device, observations, followed, out);
                }
            }
            Report::Read { device, fingerprint, time, readings } => {
                if self.devices.hear(now, &device, fingerprint, out) {
                    self.commands.look_for_feedback(now, &device, &readings, &mut self.tags, out);
                    self.tags.read(time, readings, out);
                }
            }
            Report::Unread { device, fingerprint, tags } => {
                if self.devices.is_current(&device, fingerprint) {
                    self.tags.turn_stale(&tags, false, Timestamp(0), out);
                    // They may have been stale before, with their device.
                    tags.into_iter().for_each(|tag| self.alarms.notice(tag));
                }
            }
            Report::Lost { device, fingerprint, cause } => {
                if self.devices.is_current(&device, fingerprint) {
                    self.devices.lose(now, &device, &cause, &mut self.tags, out);
                }
            }
            Report::Restarted(cause) => self.alarms.signal(&SystemAlarm::Restart, Some(cause)),
            Report::Written { ticket, result } => {
                self.commands.written(now, ticket, result, &mut self.tags, out)
            }
        }
    }

    /// Alarms and formulas see each value of a tag before its next, so that no pulse slips by.
    fn observe(
        &mut self,
        now: Now,
        device: &Name,
        observations: Vec<Observation>,
        followed: &mut usize,
        out: &mut Outputs,
    ) {
        let mut seen = HashSet::with_capacity(observations.len());
        let awaits_feedback = self.commands.awaits_feedback();
        for observation in observations {
            let Observation { tag, quality, occasion, .. } = observation;
            if !seen.insert(tag) {
                self.follow(now, *followed, out);
                self.work_off_backlog(now, out);
                *followed = out.changes.len();
                seen = HashSet::from([tag]);
            }
            if awaits_feedback && quality == Quality::Good && occasion != Occasion::Past {
                let reading = [Reading { tag, value: observation.value.clone() }];
                self.commands.look_for_feedback(now, device, &reading, &mut self.tags, out);
            }
            self.tags.observe(now.wall, observation, out);
        }
        self.tags.restate_overtaken(out);
    }
}
