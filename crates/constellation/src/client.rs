//! Commanding a satellite, and listening to its logs and metrics.

use std::collections::BTreeSet;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use rmpv::Value;
use tokio::sync::watch;
use tokio::time::{Instant, timeout_at};

use crate::wire::cmdp::Report;
use crate::wire::cscp::{Message, Verb};
use crate::wire::zmtp::{self, Connection, Socket};

const RETRY: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub enum AskError {
    /// It certainly did not happen.
    #[error("it cannot be reached ({0})")]
    NotSent(io::Error),
    /// It may have happened.
    #[error("it did not answer ({0})")]
    NoAnswer(io::Error),
}

/// A satellite's control service. No command is ever sent twice.
pub struct Remote {
    address: SocketAddr,
    /// What this controller calls itself.
    sender: String,
    connection: Option<Connection>,
}

impl Remote {
    pub fn new(address: SocketAddr, sender: &str) -> Self {
        Self { address, sender: sender.into(), connection: None }
    }

    pub async fn ask(
        &mut self,
        command: &str,
        payload: Value,
        within: Duration,
    ) -> Result<Message, AskError> {
        let deadline = Instant::now() + within;
        let mut connection = match self.usable().await {
            Some(connection) => connection,
            None => {
                let connected = timeout_at(deadline, Connection::to(self.address, Socket::Req)).await;
                connected.unwrap_or_else(|late| Err(late.into())).map_err(AskError::NotSent)?
            }
        };
        let frames = Message::new(Verb::Request, command).with(payload).frames(&self.sender);
        let frames: Vec<&[u8]> = [&[][..]].into_iter().chain(frames.iter().map(Vec::as_slice)).collect();
        let exchange = async {
            connection.send(&zmtp::encode(&frames)).await?;
            Ok(Message::decode(connection.receive().await?.get(1..).unwrap_or_default())?)
        };
        let reply = timeout_at(deadline, exchange).await.unwrap_or_else(|late| Err(late.into()));
        // After a failure the connection is dropped, so that a late reply is not taken for the next command's.
        let reply = reply.map_err(AskError::NoAnswer)?;
        self.connection = Some(connection);
        Ok(reply)
    }

    /// The connection, unless the satellite has closed it or has spoken out of turn.
    async fn usable(&mut self) -> Option<Connection> {
        let mut connection = self.connection.take()?;
        tokio::select! {
            biased;
            _ = connection.receive() => None,
            () = std::future::ready(()) => Some(connection),
        }
    }
}

/// Hands on a satellite's reports under the topics wanted at the time, until their sender is dropped.
pub async fn monitor(
    address: SocketAddr,
    mut topics: watch::Receiver<BTreeSet<String>>,
    mut take: impl FnMut(Report),
) {
    while listen(address, &mut topics, &mut take).await.is_err() && topics.has_changed().is_ok() {
        tokio::time::sleep(RETRY).await;
    }
}

async fn listen(
    address: SocketAddr,
    topics: &mut watch::Receiver<BTreeSet<String>>,
    take: &mut impl FnMut(Report),
) -> io::Result<()> {
    let mut connection = Connection::to(address, Socket::Sub).await?;
    let mut subscribed = BTreeSet::new();
    topics.mark_changed();
    loop {
        tokio::select! {
            changed = topics.changed() => {
                if changed.is_err() {
                    return Ok(());
                }
                let wanted = topics.borrow_and_update().clone();
                for topic in wanted.symmetric_difference(&subscribed) {
                    connection.subscribe(topic, wanted.contains(topic)).await?;
                }
                subscribed = wanted;
            }
            frames = connection.receive() => {
                if let Ok(report) = Report::decode(&frames?) {
                    take(report);
                }
            }
        }
    }
}
