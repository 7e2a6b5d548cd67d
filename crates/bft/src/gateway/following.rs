//! Acts on the agreed outputs, in their order.

use std::time::Duration;

use engine::{Output, Outputs};
use model::{Event, EventKind, Now};

use super::stream::{Haste, Sighting, Stream};
use super::{Gateway, Step};
use crate::facts::{Body, Fact, Head, Picture};

/// So that a flood of alarms does not hold up the host's other work.
const FACTS_PER_STEP: usize = 1_024;

impl Gateway {
    /// Puts out the next part of what is agreed. The host must deal with `out` before it calls again.
    pub fn advance(&mut self, now: Now, out: &mut Outputs) -> Option<Step> {
        while self.facts.is_empty() {
            let (body, follows_a_gap) = self.votes.next(now.monotonic)?;
            let body = Body::decode(&body);
            if follows_a_gap || body.is_none() {
                self.is_whole = false;
                self.give_up_orders(out);
                self.end_stream(out);
            }
            if let Some(Body { head, facts }) = body {
                self.take_head(now, head, out);
                self.facts = facts.into();
            }
            if *out != Outputs::default() {
                return Some(Step { has_source_times: false });
            }
        }
        let mut step = Step { has_source_times: false };
        for count in 0..FACTS_PER_STEP {
            // Samples come before all else in `out`.
            let edition = match self.facts.front() {
                None => break,
                Some(Fact::Samples { .. } | Fact::Picture(_) | Fact::Edition(_)) if count > 0 => break,
                Some(Fact::Edition(edition)) if self.is_whole => Some(edition.clone()),
                Some(Fact::Picture(picture)) if self.is_own(picture) => Some(picture.edition.clone()),
                Some(_) => None,
            };
            if edition.is_some_and(|edition| !self.take_edition(now, &edition)) {
                return None;
            }
            self.facts.pop_front().into_iter().for_each(|fact| self.take_fact(now, fact, &mut step, out));
        }
        self.intercept(now, out);
        Some(step)
    }

    fn take_head(&mut self, now: Now, head: Head, out: &mut Outputs) {
        let chain = self.votes.position.map_or(0, |(chain, _)| chain);
        let (cursor, time) = (head.cursors.get(&self.name).copied().unwrap_or_default(), head.now.monotonic);
        self.latest = Some(Sighting { own: now.monotonic, stream: time });
        (self.watch.idle, self.cursors, self.awaits_holds, self.has_plant) =
            (head.idle, head.cursors, head.awaits_holds, head.edition > 0);
        if let Some(stream) = &mut self.stream {
            let ordered = stream.ordered();
            // An opening that is too old would be closed at once.
            let is_stuck = stream.anchor.is_none() && now.monotonic > stream.began + self.hosts.silence();
            if !stream.follow(cursor, time) || (is_stuck && stream.anchor.is_none()) {
                self.end_stream(out);
            } else if let Some(anchor) = stream.anchor.filter(|_| stream.ordered() > ordered) {
                let taken = Duration::from_millis(now.monotonic.0 - anchor.own.0);
                if let Some(time) =
                    stream.timed.take().map(|signed| Duration::from_millis(now.monotonic.0 - signed.0))
                {
                    self.round_trip =
                        Some(self.round_trip.map_or(time, |smoothed| (smoothed * 3 + time) / 4));
                }
                self.confirmed = Now {
                    monotonic: anchor.own,
                    wall: model::Timestamp(now.wall.0 - taken.as_millis() as i64),
                };
            }
        }
        if self.stream.is_none() && self.has_plant {
            self.last_run = self.last_run.wrapping_add(1);
            self.stream = Some(Stream::new(now.monotonic, self.name.clone(), chain, cursor, self.last_run));
        }
    }

    fn is_own(&self, picture: &Picture) -> bool {
        picture.gateway == self.name
            && self.stream.as_ref().is_some_and(|stream| stream.head.run == picture.run)
    }

    fn take_fact(&mut self, now: Now, fact: Fact, step: &mut Step, out: &mut Outputs) {
        let is_fresh = self.fresh.is_some();
        match fact {
            Fact::Picture(picture) if self.is_own(&picture) => self.take_picture(now, *picture, out),
            Fact::Answer { gateway, request, verdict, is_held } if gateway == self.name => {
                self.take_answer(now, request, verdict, is_held, out);
            }
            Fact::Misdeed(replica, text) if self.is_whole => self.distrust(now, &replica, |_| text, out),
            // Values wait for the next picture, since these may be old. The record goes on without a gap.
            Fact::Samples { changes, past, is_timed } if is_fresh => {
                step.has_source_times = is_timed;
                out.changes.extend(changes.into_iter().filter_map(|sample| self.mirror.show(sample)));
                out.others.extend(
                    past.into_iter().filter_map(|sample| self.mirror.own(sample)).map(Output::Record),
                );
            }
            Fact::Show(sample) if is_fresh => out.others.extend(self.mirror.show(sample).map(Output::Show)),
            Fact::Force(tag, force) if is_fresh => out.others.extend(self.mirror.force(tag, force)),
            _ if !self.is_whole => {}
            Fact::Locks(locks) => {
                self.mirror.locks.clone_from(&locks);
                out.others.push(Output::Locks(locks));
            }
            Fact::Control(control) => {
                self.mirror.control = control;
                out.others.push(Output::Control);
            }
            Fact::Alarm(change) => out.others.push(Output::Alarm(self.alarms.take(change, &mut self.own))),
            Fact::Journal(event) => out.others.push(Output::Journal(event)),
            Fact::Run(run) => out.others.push(Output::Run(run)),
            Fact::Begun(begun) => self.begin_order(begun, out),
            Fact::Write(write) => self.take_write(now, write, out),
            Fact::Ended(ticket, verdict) => self.end_order(ticket, verdict, out),
            Fact::Samples { .. } | Fact::Show(_) | Fact::Force(..) | Fact::Answer { .. } => {}
            Fact::Edition(_) | Fact::Picture(_) | Fact::Misdeed(..) => {}
        }
    }

    fn take_picture(&mut self, now: Now, mut picture: Picture, out: &mut Outputs) {
        // After a long pause for its revision, it would show old values as good.
        if now.monotonic > self.confirmed.monotonic + self.hosts.silence() {
            return self.end_stream(out);
        }
        let height = self.votes.position.map_or(0, |(_, height)| height);
        let sequel = if self.is_whole {
            ""
        } else {
            " What happened while it did not is only in the other gateways' records."
        };
        let text = format!(
            "{} follows the replicas from block {height}.{}",
            self.name,
            if self.hosts.gateways.len() > 1 { sequel } else { "" }
        );
        let standing = std::mem::take(&mut picture.alarms);
        self.mirror.take_picture(now.wall, picture, out);
        out.others.push(Output::Journal(Event::new(
            now.wall,
            EventKind::Replica,
            &self.revision.node.name,
            text,
        )));
        out.others.extend(
            self.alarms
                .take_picture(now.wall, standing, &self.revision, &mut self.own)
                .into_iter()
                .map(Output::Alarm),
        );
        (self.is_whole, self.fresh, self.told_trouble) = (true, Some(now.monotonic), None);
        self.readings
            .begin_anew()
            .into_iter()
            .for_each(|input| self.submit_in_parts(now.monotonic, input, Haste::Soon));
        self.send_data_tags(now);
        self.send_waiting_requests(now, out);
        self.oversee(now, out);
    }
}
