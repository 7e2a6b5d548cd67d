//! What the ordered stream shows of each host's conduct.

use std::collections::BTreeMap;
use std::time::Duration;

use engine::Input;
use model::{Event, EventKind, Monotonic, Name, Replication, SystemAlarm};
use serde::{Deserialize, Serialize};

use super::Turn;
use crate::batch::Deed;
use crate::facts::Fact;

/// One host's word on another is taken no oftener, so that a liar cannot fill the journal.
const PAUSE: Duration = Duration::from_secs(30);
/// How long an accusation counts towards f+1.
const MEMORY: Duration = Duration::from_mins(2);
/// A replica is idle after it has missed this many turns to lead.
const TURNS: u64 = 4;

#[derive(Default, Serialize, Deserialize)]
pub struct Conduct {
    /// The height and time of each replica's last block.
    led: BTreeMap<Name, (u64, Monotonic)>,
    /// By the accused and the accuser, who is `None` where the stream itself shows it.
    accusations: BTreeMap<(Name, Option<Name>), Monotonic>,
}

impl Conduct {
    pub fn note_leader(&mut self, leader: &Name, height: u64, now: Monotonic) {
        self.led.insert(leader.clone(), (height, now));
    }

    pub fn idle(&mut self, hosts: &Replication, height: u64, now: Monotonic) -> Vec<Name> {
        let is_idle = |name: &&Name| {
            let (last, time) = *self.led.entry((*name).clone()).or_insert((height, now));
            height > last + TURNS * hosts.replicas.len() as u64 && now > time + hosts.silence()
        };
        hosts.replicas.iter().map(|replica| &replica.name).filter(is_idle).cloned().collect()
    }

    pub fn convict(&mut self, replica: &Name, text: String, now: Monotonic) -> Option<Fact> {
        self.is_news(replica, None, now).then(|| Fact::Misdeed(replica.clone(), text))
    }

    fn is_news(&mut self, accused: &Name, accuser: Option<&Name>, now: Monotonic) -> bool {
        self.accusations.retain(|_, time| now <= *time + MEMORY);
        let key = (accused.clone(), accuser.cloned());
        let is_news = self.accusations.get(&key).is_none_or(|time| now >= *time + PAUSE);
        if is_news {
            self.accusations.insert(key, now);
        }
        is_news
    }
}

impl Turn<'_> {
    /// One replica's word names both, since a liar must not get an honest one taken away.
    pub fn accuse(&mut self, accuser: &Name, accused: &Name, deed: Deed) {
        let (now, conduct) = (self.state.time.now.monotonic, &mut self.state.conduct);
        if accuser == accused
            || self.hosts.replica(accused.as_str()).is_none()
            || !conduct.is_news(accused, Some(accuser), now)
        {
            return;
        }
        let against = conduct.accusations.keys().filter(|(other, _)| other == accused);
        let accusers: Vec<_> = against.filter_map(|(_, accuser)| Some(accuser.as_ref()?.as_str())).collect();
        let text = format!("{accuser} says that {accused} {deed}.");
        if accusers.len() >= self.hosts.vouching() {
            self.facts.push(Fact::Misdeed(
                accused.clone(),
                format!("{} accuse it. {text}", accusers.join(" and ")),
            ));
        } else {
            self.dispute(accused, text);
        }
    }

    /// For what a host has signed. `deed` reads on from its name.
    pub fn reprove(&mut self, host: &Name, deed: &str) {
        if self.state.conduct.is_news(host, None, self.state.time.now.monotonic) {
            self.dispute(host, format!("{host} {deed}. It was dropped."));
        }
    }

    fn dispute(&mut self, host: &Name, text: String) {
        self.facts.push(Fact::Journal(Event::new(self.state.time.now.wall, EventKind::Replica, host, &text)));
        self.feed(Input::System(SystemAlarm::Dispute, Some(text)));
    }
}
