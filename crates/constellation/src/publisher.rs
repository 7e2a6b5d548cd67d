//! A ZeroMQ XPUB socket: messages go to those who subscribed to the start of their topic.

use std::io;
use std::sync::Arc;

use bytes::Bytes;
use parking_lot::Mutex;
use tokio::net::TcpListener;
use tokio::sync::mpsc;

use crate::MOST_HOSTS;
use crate::wire::Malformed;
use crate::wire::zmtp::{self, Connection, Socket};

/// A subscriber that is further behind misses messages, and holds nobody up.
const MOST_WAITING: usize = 1000;
const MOST_TOPICS: usize = 1000;
const LONGEST_TOPIC: usize = 256;

struct Subscriber {
    topics: Arc<Mutex<Vec<Vec<u8>>>>,
    waiting: mpsc::Sender<Bytes>,
}

#[derive(Clone, Default)]
pub struct Publisher {
    subscribers: Arc<Mutex<Vec<Subscriber>>>,
}

impl Publisher {
    pub fn subscribers(&self) -> usize {
        self.subscribers.lock().iter().filter(|subscriber| !subscriber.waiting.is_closed()).count()
    }

    /// The message is made only if somebody wants it.
    pub fn publish(&self, topic: &str, message: impl FnOnce() -> Bytes) {
        let message = std::cell::LazyCell::new(message);
        for subscriber in self.subscribers.lock().iter() {
            if subscriber.topics.lock().iter().any(|start| topic.as_bytes().starts_with(start)) {
                let _ = subscriber.waiting.try_send(Bytes::clone(&message));
            }
        }
    }

    /// `welcome` is told each topic that is subscribed to, and may answer that subscriber alone.
    pub async fn serve<W>(self, listener: TcpListener, welcome: W)
    where
        W: Fn(&[u8], &mpsc::Sender<Bytes>) + Clone + Send + 'static,
    {
        let attend = move |connection| self.clone().attend(connection, welcome.clone());
        zmtp::accept(listener, Socket::XPub, MOST_HOSTS, attend).await;
    }

    async fn attend(
        self,
        mut connection: Connection,
        welcome: impl Fn(&[u8], &mpsc::Sender<Bytes>),
    ) -> io::Result<()> {
        let (waiting, mut outgoing) = mpsc::channel(MOST_WAITING);
        let topics = Arc::new(Mutex::new(Vec::new()));
        {
            let mut subscribers = self.subscribers.lock();
            subscribers.retain(|subscriber| !subscriber.waiting.is_closed());
            subscribers.push(Subscriber { topics: topics.clone(), waiting: waiting.clone() });
        }
        loop {
            tokio::select! {
                Some(message) = outgoing.recv() => connection.send(&message).await?,
                frames = connection.receive() => match frames?.first().and_then(|frame| frame.split_first()) {
                    Some((1, topic)) if topic.len() <= LONGEST_TOPIC && topics.lock().len() < MOST_TOPICS => {
                        topics.lock().push(topic.to_vec());
                        welcome(topic, &waiting);
                    }
                    Some((0, topic)) => topics.lock().retain(|known| known != topic),
                    _ => return Err(Malformed("it is no subscription, or one too long or too many").into()),
                },
            }
        }
    }
}
