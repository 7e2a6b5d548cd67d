//! What a pair's alarms say while they stand.

use std::time::Duration;

use model::{Monotonic, Side, show_duration};

use super::seat::Core;

const MAX_LAG: Duration = Duration::from_secs(60);

impl Core {
    pub fn want_of_lease(&self, now: Monotonic, side: Side) -> String {
        let peer = &self.pairing.host(side.other()).name;
        let of_peer = match self.peer_tidings(now) {
            _ if self.elector.is_peer_active(now) => {
                format!("The third vote is with {peer}, so that is active. {}", self.peer_loss(side))
            }
            Some(_) => format!("{peer} waits too, and neither is known to have the newest data."),
            None => self.peer_loss(side),
        };
        let of_arbiter = self.arbiter_trouble(now);
        let is_hung = (now >= self.alive_until[1])
            .then(|| self.troubles.disk.clone().unwrap_or("The disk does not answer.".into()));
        is_hung.into_iter().chain([of_peer]).chain(of_arbiter).collect::<Vec<_>>().join(" ")
    }

    pub fn want_of_standby(&self, now: Monotonic, side: Side) -> Option<String> {
        let [own, peer] = [side, side.other()].map(|side| &self.pairing.host(side).name);
        let theirs = self
            .peer_tidings(now)
            .and_then(|theirs| theirs.remark.as_ref())
            .map(|remark| format!("{peer}: {remark}"));
        let lag = self.feeding.as_ref().and_then(|feeding| feeding.lag(now)).filter(|lag| *lag > MAX_LAG);
        let lag = lag.map(|_| format!("{peer} is over {} behind with history.", show_duration(MAX_LAG)));
        let all = [
            self.switchover_obstacle(now, side),
            theirs,
            lag,
            self.remark().map(|remark| format!("{own}: {remark}")),
        ];
        all.into_iter().flatten().reduce(|text, more| format!("{text} {more}"))
    }
}
