//! One connection to an MQTT 3.1.1 broker, with a clean session.
//!
//! Only the library's packets are used. Its client sends again after a reconnect, which a command must not.

use std::collections::VecDeque;
use std::time::Duration;

use bytes::{Buf, BytesMut};
use model::show_duration;
use rumqttc::{Connect, ConnectReturnCode, LastWill, Packet, PubAck, Subscribe, SubscribeReasonCode};
pub use rumqttc::{Publish, QoS};
use tokio::io::{AsyncReadExt, AsyncWriteExt, ReadHalf, WriteHalf};
use tokio::time::{Instant, sleep_until};

use crate::{Failure, Secrets, Wire, broken};

/// A longer message that arrives is passed over.
const MAX_MESSAGE_BYTES: usize = 16 << 20;
const PING_EVERY: Duration = Duration::from_secs(2);
/// The broker publishes the will after one and a half times this without a packet.
const KEEP_ALIVE_SECONDS: u16 = 20;

pub fn usual_port(is_encrypted: bool) -> u16 {
    if is_encrypted { 8883 } else { 1883 }
}

pub enum Arrival {
    Message(Publish),
    /// The broker has dealt with all that was sent before the ping with this number.
    Pong(u64),
    /// The broker has a message that was sent with `QoS::AtLeastOnce`.
    Acknowledged,
    /// A sentence on what did not work, while the connection goes on.
    Trouble(String),
}

pub struct Broker {
    reader: ReadHalf<Wire>,
    writer: WriteHalf<Wire>,
    input: BytesMut,
    output: BytesMut,
    is_flushed: bool,
    /// Bytes of an overlong message that are still to come.
    skipping: usize,
    patience: Duration,
    is_accepted: bool,
    last_id: u16,
    subscribing: VecDeque<String>,
    pings: u64,
    pongs: u64,
    pinged: Instant,
    /// When bytes last moved while an answer was owed.
    stirred: Instant,
}

impl Broker {
    pub async fn connect(
        wire: Wire,
        login: &Secrets,
        will: Option<Publish>,
        patience: Duration,
    ) -> Result<Self, Failure> {
        // A fixed id would let a test connection, or a second host, throw this one off the broker.
        let mut connect = Connect::new(format!("plantward{:012x}", getrandom::u64().map_err(broken)? >> 16));
        connect.keep_alive = KEEP_ALIVE_SECONDS;
        connect.last_will = will.map(|will| LastWill::new(will.topic, will.payload, will.qos, will.retain));
        if !login.user.is_empty() {
            connect.set_login(&login.user, &login.key);
        }
        let ((reader, writer), now) = (tokio::io::split(wire), Instant::now());
        let mut broker = Self {
            reader,
            writer,
            input: BytesMut::new(),
            output: BytesMut::new(),
            is_flushed: true,
            skipping: 0,
            patience,
            is_accepted: false,
            last_id: 0,
            subscribing: VecDeque::new(),
            pings: 0,
            pongs: 0,
            pinged: now,
            stirred: now,
        };
        broker.queue(&Packet::Connect(connect))?;
        broker.ping();
        while !matches!(broker.next().await?, Arrival::Pong(_)) {}
        Ok(broker)
    }

    fn queue(&mut self, packet: &Packet) -> Result<(), Failure> {
        let unfit = |error| Failure::permanent(format!("The message cannot be sent: {error}."));
        packet.write(&mut self.output, MAX_MESSAGE_BYTES).map(drop).map_err(unfit)
    }

    fn next_id(&mut self) -> u16 {
        self.last_id = self.last_id % u16::MAX + 1;
        self.last_id
    }

    /// Like all that sends, it takes effect in `next`.
    pub fn publish(&mut self, mut message: Publish) -> Result<(), Failure> {
        if message.qos != QoS::AtMostOnce {
            message.pkid = self.next_id();
        }
        self.queue(&Packet::Publish(message))
    }

    pub fn subscribe(&mut self, filter: &str) -> Result<(), Failure> {
        let subscribe = Subscribe { pkid: self.next_id(), ..Subscribe::new(filter, QoS::AtLeastOnce) };
        self.subscribing.push_back(filter.into());
        self.queue(&Packet::Subscribe(subscribe))
    }

    pub fn unsubscribe(&mut self, filter: &str) -> Result<(), Failure> {
        let unsubscribe = rumqttc::Unsubscribe { pkid: self.next_id(), topics: vec![filter.into()] };
        self.queue(&Packet::Unsubscribe(unsubscribe))
    }

    /// Gives the number of its `Arrival::Pong`.
    pub fn ping(&mut self) -> u64 {
        self.pinged = Instant::now();
        if self.pings == self.pongs {
            self.stirred = self.pinged;
        }
        self.output.extend_from_slice(&[0xC0, 0]);
        self.pings += 1;
        self.pings
    }

    /// Whether all that was to be sent has left.
    pub fn is_drained(&self) -> bool {
        self.output.is_empty() && self.is_flushed
    }

    /// Sends what waits, and gives what comes next. Nothing is lost if this is cancelled.
    pub async fn next(&mut self) -> Result<Arrival, Failure> {
        loop {
            if let Some(arrival) = self.arrived()? {
                return Ok(arrival);
            }
            let is_owed = self.pongs < self.pings;
            // A stream of messages keeps the timer below from being reached.
            if self.pinged.elapsed() >= PING_EVERY && self.pings - self.pongs < 100 {
                self.ping();
                continue;
            }
            let due = if is_owed { self.stirred + self.patience } else { self.pinged + PING_EVERY };
            self.input.reserve(16 << 10);
            let has_output = !self.is_drained();
            let send = async {
                match self.output.is_empty() {
                    true => self.writer.flush().await.map(|()| 0),
                    false => self.writer.write_buf(&mut self.output).await,
                }
            };
            tokio::select! {
                biased;
                sent = send, if has_output => {
                    let sent = sent.map_err(broken)?;
                    self.is_flushed = sent == 0;
                    // On a slow line, a ping waits behind what was sent before it.
                    if sent > 2 {
                        self.stirred = Instant::now();
                    }
                }
                read = self.reader.read_buf(&mut self.input) => match read.map_err(broken)? {
                    0 => return Err(Failure::passing("The broker closed the connection.")),
                    _ => self.stirred = Instant::now(),
                },
                () = sleep_until(due) => if is_owed {
                    let patience = show_duration(self.patience);
                    return Err(Failure::passing(format!("The broker did not answer within {patience}.")));
                },
            }
        }
    }

    /// What can be had without waiting.
    pub fn arrived(&mut self) -> Result<Option<Arrival>, Failure> {
        loop {
            let skipped = self.skipping.min(self.input.len());
            self.input.advance(skipped);
            self.skipping -= skipped;
            let packet = match Packet::read(&mut self.input, MAX_MESSAGE_BYTES) {
                Ok(packet) => packet,
                Err(rumqttc::Error::InsufficientBytes(_)) => return Ok(None),
                Err(rumqttc::Error::PayloadSizeLimitExceeded(length)) if self.is_accepted => {
                    // Its length takes four bytes. It is not acknowledged, so a broker may hold later ones back.
                    self.skipping = 5 + length;
                    let text = format!("A message of {length} bytes was passed over; the limit is 16 MiB.");
                    return Ok(Some(Arrival::Trouble(text)));
                }
                Err(error) => return Err(Failure::passing(format!("What came is not MQTT 3.1.1: {error}."))),
            };
            if let Some(arrival) = self.take(packet)? {
                return Ok(Some(arrival));
            }
        }
    }

    fn take(&mut self, packet: Packet) -> Result<Option<Arrival>, Failure> {
        Ok(match packet {
            Packet::ConnAck(answer) if answer.code == ConnectReturnCode::Success => {
                self.is_accepted = true;
                None
            }
            Packet::ConnAck(answer) => return Err(refusal(answer.code)),
            _ if !self.is_accepted => return Err(Failure::passing("What came is not a broker's greeting.")),
            Packet::Publish(message) => {
                if message.qos == QoS::AtLeastOnce {
                    self.queue(&Packet::PubAck(PubAck::new(message.pkid)))?;
                }
                Some(Arrival::Message(message))
            }
            Packet::PubAck(_) => Some(Arrival::Acknowledged),
            Packet::PingResp if self.pongs < self.pings => {
                self.pongs += 1;
                Some(Arrival::Pong(self.pongs))
            }
            Packet::SubAck(answer) => {
                let filter = self.subscribing.pop_front().unwrap_or_default();
                answer.return_codes.contains(&SubscribeReasonCode::Failure).then(|| {
                    Arrival::Trouble(format!(
                        "The broker refused a subscription to {filter}. Check its access list."
                    ))
                })
            }
            _ => None,
        })
    }
}

fn refusal(code: ConnectReturnCode) -> Failure {
    Failure::passing(match code {
        ConnectReturnCode::BadUserNamePassword | ConnectReturnCode::NotAuthorized => {
            "The broker refused the login. Check user and password."
        }
        ConnectReturnCode::RefusedProtocolVersion => "The broker does not speak MQTT 3.1.1.",
        _ => "The broker refused the connection.",
    })
}
