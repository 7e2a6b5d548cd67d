//! What a gateway makes of each replica.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use model::{Agreement, Monotonic, Name, Now, ReplicaStatus, Replication, Timestamp, show_duration};

use super::screened;
use crate::facts::EVIDENCE;
use crate::wire::Pulse;

/// How long a replica is distrusted after its last misdeed, and how often that is journalled.
const DISTRUST: Duration = Duration::from_secs(60);
const KEPT_OFFSETS: usize = 5;

#[derive(Default)]
pub struct Watch {
    replicas: BTreeMap<Name, Seen>,
    /// By the agreed outputs.
    pub idle: Vec<Name>,
}

#[derive(Default)]
pub struct Seen {
    heard: Option<Now>,
    /// Why there is no connection.
    pub cut: Option<String>,
    pub height: u64,
    /// When f+1 had signed the latest outputs that it has signed too, and how much later it did.
    pub agreed: Option<(Monotonic, Duration)>,
    /// The latest, and when one was last journalled.
    misdeed: Option<(Monotonic, String)>,
    journalled: Option<Monotonic>,
    pulse: Option<Pulse>,
    /// Of its clock from the gateway's. A delay only makes one smaller.
    offsets: VecDeque<i64>,
}

impl Seen {
    pub fn hear(&mut self, now: Now) {
        (self.heard, self.cut) = (Some(now), None);
    }

    pub fn take_pulse(&mut self, now: Timestamp, pulse: Pulse) {
        self.offsets.truncate(KEPT_OFFSETS - 1);
        self.offsets.push_front(pulse.clock.0.saturating_sub(now.0).clamp(-(1 << 50), 1 << 50));
        let (version, loaded) = (screened(&pulse.version, 32), screened(&pulse.loaded, 64));
        let trouble = pulse.trouble.as_ref().map(|text| screened(text, 200));
        let vouches = pulse.vouches.last().copied().into_iter().collect();
        self.pulse = Some(Pulse { version, loaded, trouble, vouches, ..pulse });
    }

    /// Whether it is time to journal it. `text` is only worked out then.
    pub fn distrust(&mut self, now: Monotonic, text: impl FnOnce() -> String) -> Option<String> {
        if let Some((at, _)) =
            self.misdeed.as_mut().filter(|_| self.journalled.is_some_and(|at| now < at + DISTRUST))
        {
            *at = now;
            return None;
        }
        self.journalled = Some(now);
        let text = text();
        self.misdeed = Some((now, text.split(EVIDENCE).next().unwrap_or_default().into()));
        Some(text)
    }

    /// Its silence is not yet long enough for an alarm, but the likeliest cause of one.
    fn is_quiet(&self, now: Monotonic, hosts: &Replication) -> bool {
        self.cut.is_some() || self.heard.is_none_or(|heard| now > heard.monotonic + hosts.silence() / 2)
    }

    fn offset(&self) -> Option<i64> {
        self.offsets.iter().copied().max().filter(|_| self.offsets.len() > 1)
    }
}

impl Watch {
    pub fn of(&mut self, replica: &Name) -> &mut Seen {
        self.replicas.entry(replica.clone()).or_default()
    }

    pub fn count_heard(&self, now: Monotonic, hosts: &Replication) -> usize {
        let seen = hosts.replicas.iter().filter_map(|replica| self.replicas.get(&replica.name));
        seen.filter(|seen| !seen.is_quiet(now, hosts)).count()
    }

    /// How many milliseconds the replicas' median clock is ahead of the gateway's.
    pub fn clock_offset(&self, hosts: &Replication) -> Option<i64> {
        let mut offsets: Vec<_> =
            hosts.replicas.iter().filter_map(|replica| self.replicas.get(&replica.name)?.offset()).collect();
        offsets.sort_unstable();
        offsets.get(offsets.len() / 2).copied().filter(|_| offsets.len() >= hosts.quorum())
    }

    /// `fresh_since` is when the gateway last gained a quorum, if it has one. Without one, nobody can be behind.
    pub fn statuses(
        &self,
        now: Monotonic,
        hosts: &Replication,
        fresh_since: Option<Monotonic>,
    ) -> Vec<ReplicaStatus> {
        let (median, unseen, silence) = (self.clock_offset(hosts), Seen::default(), hosts.silence());
        let status = |name: &Name| {
            let seen = self.replicas.get(name).unwrap_or(&unseen);
            let clock_offset = seen.offset().zip(median).map(|(own, median)| own - median);
            let own_word = seen
                .pulse
                .as_ref()
                .and_then(|pulse| pulse.trouble.as_ref())
                .map(|text| format!("It says: {text}"));
            let is_late = fresh_since
                .is_some_and(|since| now > seen.agreed.map_or(since, |(at, _)| at.max(since)) + silence);
            let skew = clock_offset
                .filter(|offset| u128::from(offset.unsigned_abs()) > hosts.tolerance().as_millis());
            let is_idle = fresh_since.is_some() && self.idle.contains(name);
            let is_silent = seen.heard.is_none_or(|heard| now > heard.monotonic + silence)
                || ((is_late || is_idle) && seen.is_quiet(now, hosts));
            let (agreement, trouble) = match (&seen.misdeed, skew) {
                (Some((at, text)), _) if now < *at + DISTRUST => (Agreement::Disagrees, Some(text.clone())),
                _ if is_silent => {
                    let unheard = || "It is connected, but says nothing.".into();
                    (Agreement::Silent, Some(seen.cut.clone().unwrap_or_else(unheard)))
                }
                (_, Some(offset)) => {
                    let (amount, way) = (
                        Duration::from_millis(offset.unsigned_abs()),
                        if offset > 0 { "ahead of" } else { "behind" },
                    );
                    (
                        Agreement::Disagrees,
                        Some(format!("Its clock is {} {way} the others'.", show_duration(amount))),
                    )
                }
                _ if is_late => {
                    let text = format!(
                        "Its outputs are more than {} late, at height {}.",
                        show_duration(silence),
                        seen.height
                    );
                    (
                        Agreement::Behind,
                        Some([text].into_iter().chain(own_word).collect::<Vec<_>>().join(" ")),
                    )
                }
                _ if is_idle => (
                    Agreement::Behind,
                    Some("None of its blocks is agreed when it leads. Check its clock and its links.".into()),
                ),
                _ => (Agreement::Agrees, own_word),
            };
            ReplicaStatus {
                agreement,
                trouble,
                heard: seen.heard.map(|heard| heard.wall),
                height: seen.height,
                lag: seen.agreed.map(|(_, lag)| lag).filter(|_| agreement != Agreement::Silent),
                checkpoint: seen.pulse.as_ref().and_then(|pulse| Some(pulse.vouches.last()?.height)),
                loaded: seen.pulse.as_ref().map(|pulse| pulse.loaded.clone()).unwrap_or_default(),
                version: seen.pulse.as_ref().map(|pulse| pulse.version.clone()).unwrap_or_default(),
                clock_offset,
            }
        };
        hosts.replicas.iter().map(|replica| status(&replica.name)).collect()
    }
}
