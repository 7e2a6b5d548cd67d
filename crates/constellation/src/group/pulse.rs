//! Following one peer's heartbeat.

use std::io;
use std::net::SocketAddr;
use std::sync::Weak;
use std::time::Duration;

use tokio::time::{Instant, sleep, timeout_at};

use super::{Peer, Shared};
use crate::wire::chp::Beat;
use crate::wire::zmtp::{Connection, Socket};
use crate::{HostId, State};

/// A peer is dead once it has missed so many beats.
const LIVES: u32 = 3;
/// However short the interval that a peer announces, a busy machine gets this long.
const SHORTEST_SILENCE: Duration = Duration::from_secs(3);
/// A Python satellite in a large group may take 30 s over its first beat.
const FIRST_BEAT: Duration = Duration::from_secs(90);
/// Also the time that the news of an orderly departure has to arrive, after the connection has closed.
const RETRY: Duration = Duration::from_millis(500);
const RETRY_DEAD: Duration = Duration::from_secs(3);

struct Pulse {
    group: Weak<Shared>,
    host: HostId,
    address: SocketAddr,
    /// When its last life ends.
    deadline: Instant,
}

pub async fn follow(group: Weak<Shared>, host: HostId, address: SocketAddr) {
    let mut pulse = Pulse { group, host, address, deadline: Instant::now() + FIRST_BEAT };
    // Whoever had this name before has gone without a word.
    pulse.declare_dead("it has started again");
    loop {
        let Err(error) = pulse.listen().await;
        let why = match error.kind() {
            // Its machine answers, and says that nothing listens there: no need to wait for the lives to run out.
            io::ErrorKind::ConnectionRefused => "its process has ended",
            _ if pulse.deadline <= Instant::now() => "its heartbeat has stopped",
            _ => {
                sleep(RETRY).await;
                continue;
            }
        };
        pulse.declare_dead(why);
        sleep(RETRY_DEAD).await;
        pulse.deadline = Instant::now() + FIRST_BEAT;
    }
}

impl Pulse {
    fn revise(&self, change: impl FnOnce(Option<&Peer>) -> Option<Peer>) {
        if let Some(group) = self.group.upgrade() {
            group.revise(self.host, change);
        }
    }

    fn declare_dead(&self, why: &str) {
        self.revise(|peer| {
            let peer = peer.filter(|peer| peer.state != State::Dead)?;
            Some(Peer { state: State::Dead, status: why.into(), ..peer.clone() })
        });
    }

    async fn listen(&mut self) -> io::Result<std::convert::Infallible> {
        let mut connection = timeout_at(self.deadline, Connection::to(self.address, Socket::Sub)).await??;
        connection.subscribe("", true).await?;
        loop {
            let frames = timeout_at(self.deadline, connection.receive()).await??;
            let Some(beat) = Beat::decode(&frames).ok().filter(|beat| beat.sender.id() == self.host) else {
                continue;
            };
            self.deadline = Instant::now() + (beat.interval * LIVES).max(SHORTEST_SILENCE);
            self.revise(|before| {
                let kept =
                    || before.filter(|before| before.state == beat.state).map(|before| before.status.clone());
                let status = beat.status.or_else(kept).unwrap_or_default();
                Some(Peer { name: beat.sender, state: beat.state, role: beat.role, status })
            });
        }
    }
}
