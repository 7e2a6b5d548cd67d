//! A gateway's own alarms about the replicas, and the evidence for them.

use std::time::Duration;

use engine::{Input, Output, Outputs};
use model::{
    Agreement, Device, DeviceHealth, DeviceState, Event, EventKind, Monotonic, Name, Now, ReplicationStatus,
    Sample, SystemAlarm, counted, show_duration,
};

use super::stream::Haste;
use super::votes::Judgement;
use super::{Gateway, screened};
use crate::batch::Submitted;
use crate::facts::{Body, EVIDENCE, Fact, SignedOutputs};
use crate::key::digest;

/// The gateway's clock labels its readings, so it is told of when it is this far off.
const CLOCK_LIMIT: Duration = Duration::from_secs(2);
/// A liar's outputs could take a hundred times their size once they are decoded.
const MAX_EXPLAINED_BYTES: usize = 256 << 10;

impl Gateway {
    pub fn status(&self, now: Monotonic) -> ReplicationStatus {
        let is_heard =
            |name| self.fresh.is_some() && self.cursors.get(name).is_some_and(|cursor| cursor.is_open);
        ReplicationStatus {
            hosts: self.hosts.clone(),
            has_quorum: self.fresh.is_some(),
            height: self.votes.position.map_or(0, |(_, height)| height),
            round_trip: self.round_trip.filter(|_| self.fresh.is_some()),
            replicas: self.watch.statuses(now, &self.hosts, self.fresh),
            gateways: self.hosts.gateways.iter().map(|gateway| is_heard(&gateway.name)).collect(),
        }
    }

    /// For a device that it does not poll just now, by the replicas' alarm on it.
    pub fn health_of(&self, device: &Device) -> DeviceHealth {
        let alarm = self.alarms.get(&SystemAlarm::Device(device.name.clone()).path(&device.node));
        let (state, last_error) = match alarm.filter(|status| status.active) {
            _ if self.fresh.is_none() => {
                (DeviceState::Lost, Some((self.confirmed.wall, "There is no quorum.".into())))
            }
            Some(status) => {
                (DeviceState::Lost, Some((status.raised.unwrap_or(status.changed), status.detail.clone())))
            }
            None => (DeviceState::Online, None),
        };
        DeviceHealth {
            device: device.name.clone(),
            state,
            since: last_error.as_ref().map_or(self.started.wall, |(time, _)| *time),
            address: device.address.clone(),
            latency: None,
            last_reply: None,
            last_error,
            requests: 0,
            failed_requests: 0,
            missed_polls: 0,
            reads_per_poll: 0,
        }
    }

    pub(super) fn oversee(&mut self, now: Now, out: &mut Outputs) {
        // Until then, an alarm stands as it did before the start.
        let is_early = now.monotonic < self.started.monotonic + self.hosts.silence();
        let (status, hosts) = (self.status(now.monotonic), self.hosts.clone());
        for (replica, status) in hosts.replicas.iter().zip(&status.replicas) {
            let finding = status.trouble.clone().filter(|_| status.agreement != Agreement::Agrees);
            if !is_early || status.agreement == Agreement::Disagrees {
                self.own.step(now, Input::System(SystemAlarm::Replica(replica.name.clone()), finding), out);
            }
        }
        // A stream that is opened again at once has lost nothing worth a critical alarm.
        let is_lost = self.fresh.is_none() && now.monotonic >= self.confirmed.monotonic + hosts.silence();
        if is_lost || self.fresh.is_some() {
            let finding = is_lost.then(|| self.want_of_quorum(now.monotonic));
            self.own.step(now, Input::System(SystemAlarm::Quorum, finding), out);
        }
        self.tell_trouble(now.monotonic);
    }

    fn want_of_quorum(&self, now: Monotonic) -> String {
        let hosts = &self.hosts;
        let heard = self.watch.count_heard(now, hosts);
        match (&self.wanted, self.latest.filter(|latest| now < latest.own + hosts.silence() / 2)) {
            (Some(wanted), _) => {
                format!("This gateway has yet to load revision {:.12}, which is in force.", wanted.hash)
            }
            (_, Some(_)) if !self.has_plant => {
                format!("No plant is in force, since {} replicas have not loaded the same.", hosts.quorum())
            }
            (_, Some(_)) => "The replicas go on, but do not order this gateway's inputs in time.".into(),
            (_, None) => format!(
                "It takes {} of {}, and {heard} can be heard.",
                hosts.quorum(),
                counted(hosts.replicas.len(), "replica")
            ),
        }
    }

    /// Has the replicas raise an alarm for what no user would see here.
    fn tell_trouble(&mut self, now: Monotonic) {
        let offset =
            self.watch.clock_offset(&self.hosts).map(|offset| Duration::from_millis(offset.unsigned_abs()));
        let skew = offset
            .filter(|offset| *offset > CLOCK_LIMIT)
            .map(|_| format!("Its clock is more than {} off.", show_duration(CLOCK_LIMIT)));
        let is_unseen = self.revision.node.web.is_none();
        let texts: Vec<_> = self.findings.values().filter(|_| is_unseen).cloned().chain(skew).collect();
        let trouble = (!texts.is_empty()).then(|| texts.join(" "));
        if trouble != self.told_trouble && self.fresh.is_some() {
            self.submit(now, &Submitted::Trouble(trouble.clone()), Haste::Soon);
            self.told_trouble = trouble;
        }
    }

    pub(super) fn judge(&mut self, now: Now, replica: &Name, judgement: Judgement, out: &mut Outputs) {
        match judgement {
            Judgement::Agrees(lag) => {
                self.watch.of(replica).agreed =
                    Some((Monotonic(now.monotonic.0 - lag.as_millis() as u64), lag));
            }
            Judgement::Unsigned(height) => {
                self.distrust(
                    now,
                    replica,
                    |_| format!("Its outputs for block {height} do not have its signature."),
                    out,
                );
            }
            Judgement::Differs(vote, agreed) => {
                self.distrust(now, replica, |this| this.evidence(&vote, &agreed), out)
            }
        }
    }

    pub(super) fn distrust(
        &mut self,
        now: Now,
        replica: &Name,
        text: impl FnOnce(&Self) -> String,
        out: &mut Outputs,
    ) {
        let mut seen = std::mem::take(self.watch.of(replica));
        let told = seen.distrust(now.monotonic, || text(self));
        *self.watch.of(replica) = seen;
        out.others.extend(
            told.map(|text| Output::Journal(Event::new(now.wall, EventKind::Replica, replica, text))),
        );
    }

    fn evidence(&self, vote: &SignedOutputs, agreed: &[u8]) -> String {
        let bodies = (vote.body.len() <= MAX_EXPLAINED_BYTES)
            .then(|| Body::decode(&vote.body).zip(Body::decode(agreed)))
            .flatten();
        let what = bodies.and_then(|(own, agreed)| self.difference(&own, &agreed)).unwrap_or_default();
        format!(
            "Its outputs for block {} differ from those that {} replicas signed{what}.{EVIDENCE}it signed the digest {} and not {}, with {}.",
            vote.height,
            self.hosts.vouching(),
            hex::encode(digest(&vote.body)),
            hex::encode(digest(agreed)),
            vote.signature,
        )
    }

    /// The first, as a clause after a colon.
    fn difference(&self, own: &Body, agreed: &Body) -> Option<String> {
        let describe = |id, value| match self.mirror.own_id(id).and_then(|own| self.revision.tag(own)) {
            Some(tag) => (tag.path.to_string(), screened(&tag.profile.describe(value), 100)),
            // The replicas' ids are not known here before their first picture.
            None => (format!("tag number {}", id.0), screened(&value.to_string(), 100)),
        };
        let Some((position, fact)) =
            own.facts.iter().enumerate().find(|(at, fact)| agreed.facts.get(*at) != Some(fact))
        else {
            return (own.head.checkpoint != agreed.head.checkpoint)
                .then(|| ": its checkpoint is another".into());
        };
        match (fact, agreed.facts.get(position)) {
            (Fact::Write(write), _) => {
                let (tag, value) = describe(write.tag, &write.value);
                Some(format!(": it would write {value} to {tag}"))
            }
            (Fact::Samples { changes, .. }, other) => {
                let true_ones: &[Sample] =
                    if let Some(Fact::Samples { changes, .. }) = other { changes } else { &[] };
                let (_, sample) =
                    changes.iter().enumerate().find(|(at, sample)| true_ones.get(*at) != Some(sample))?;
                let (tag, value) = describe(sample.tag, &sample.value);
                Some(format!(": it would show {tag} as {value}"))
            }
            (Fact::Picture(_), _) => Some(": it would show another state of the plant".into()),
            (Fact::Alarm(change), _) => {
                Some(format!(": it would have {} {}", change.status.path, change.status.state))
            }
            _ => None,
        }
    }
}
