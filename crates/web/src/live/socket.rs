//! One client's WebSocket.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::ws::{CloseFrame, Message, WebSocket, close_code};
use model::{Revision, Sample};
use serde::{Deserialize, Serialize};
use tokio::time::{Instant, MissedTickBehavior, interval, sleep_until, timeout};
use utoipa::ToSchema;

use super::tag_alarms::TagAlarms;
use super::{Tally, Watch};
use crate::access::Caller;
use crate::app::App;
use crate::extract::parse_json;
use crate::routes::{AlarmSummary, LiveValue, Status, TagAlarm};
use crate::wire::Role;

const MAX_TAGS: usize = 100_000;
const HEARTBEAT: Duration = Duration::from_secs(1);
/// Beyond this many unanswered pings nothing is sent, so that old values do not pile up in socket buffers.
const MAX_PINGS_AHEAD: u64 = 3;
const PATIENCE: Duration = Duration::from_secs(60);
/// Each summary makes a browser fetch its list, so a flood is told no more often than this.
const SUMMARY_INTERVAL: Duration = Duration::from_millis(200);
const CREDENTIAL_ENDED: u16 = 4401;

#[derive(Deserialize, ToSchema)]
#[serde(tag = "type", rename_all = "lowercase")]
pub enum ClientMessage {
    /// Replaces the earlier subscription.
    Subscribe {
        tags: Vec<String>,
        /// Whether the alarms of these tags are wanted too.
        #[serde(default)]
        alarms: bool,
    },
}

#[derive(Serialize, ToSchema)]
#[serde(tag = "type", rename_all = "lowercase")]
#[expect(clippy::large_enum_variant, reason = "one lives only while it is serialised")]
pub enum HostMessage<'a> {
    Snapshot {
        values: Vec<LiveValue<'a>>,
        missing: Vec<&'a str>,
    },
    Changes {
        values: Vec<LiveValue<'a>>,
    },
    Heartbeat {
        status: Status,
        role: Role,
    },
    /// At once, and then whenever an alarm has changed.
    Alarms {
        summary: AlarmSummary,
    },
    /// All alarms of the subscribed tags that are not normal: after each snapshot, and whenever they change.
    #[serde(rename = "tag-alarms")]
    TagAlarms {
        alarms: Vec<TagAlarm>,
    },
    Error {
        detail: String,
    },
}

/// Why the conversation is over, if the client can still be told.
struct End(Option<CloseFrame>);

impl End {
    fn with(code: u16, reason: &'static str) -> Self {
        Self(Some(CloseFrame { code, reason: reason.into() }))
    }
}

struct Client {
    app: Arc<App>,
    socket: WebSocket,
    caller: Caller,
    watch: Watch,
    /// `None` before the first subscription.
    paths: Option<Vec<String>>,
    wants_alarms: bool,
    tag_alarms: Option<TagAlarms>,
    /// The revision and the state of the engine under which the last snapshot was taken.
    revision: Arc<Revision>,
    was_stalled: bool,
    pings_ahead: u64,
    last_ping: u64,
    silent_beats: u32,
    /// The last summary that was sent, and when.
    summary: Option<(Tally, Instant)>,
    summary_due: Option<Instant>,
}

pub async fn converse(app: Arc<App>, socket: WebSocket, caller: Caller, watch: Watch) {
    let revision = app.revision();
    let (paths, was_stalled) = (None, false);
    let mut client = Client {
        app,
        socket,
        caller,
        watch,
        paths,
        wants_alarms: false,
        tag_alarms: None,
        revision,
        was_stalled,
        pings_ahead: 0,
        last_ping: 0,
        silent_beats: 0,
        summary: None,
        summary_due: None,
    };
    let Err(End(farewell)) = client.run().await;
    let _ = timeout(HEARTBEAT, client.socket.send(Message::Close(farewell))).await;
}

impl Client {
    async fn run(&mut self) -> Result<std::convert::Infallible, End> {
        let (mut access_changed, mut stopping) =
            (self.app.access_changed.subscribe(), self.app.stopping.subscribe());
        let mut screens_changed = self.app.services.screens_changed.subscribe();
        let mut beats = interval(HEARTBEAT);
        beats.set_missed_tick_behavior(MissedTickBehavior::Delay);
        self.beat().await?;
        beats.reset();
        loop {
            tokio::select! {
                _ = stopping.changed() => return Err(End::with(close_code::AWAY, "The host is stopping.")),
                _ = access_changed.changed() => self.check_access().await?,
                _ = screens_changed.changed(), if self.pings_ahead < MAX_PINGS_AHEAD => self.send_heartbeat().await?,
                _ = beats.tick() => self.beat().await?,
                () = self.watch.rung(), if self.pings_ahead < MAX_PINGS_AHEAD => {
                    self.send_changes().await?;
                    self.send_summary().await?;
                }
                () = sleep_until(self.summary_due.unwrap_or_else(Instant::now)), if self.summary_due.is_some() => {
                    self.send_summary().await?;
                }
                message = self.socket.recv() => match message {
                    Some(Ok(message)) => self.hear(message).await?,
                    Some(Err(_)) => return Err(End::with(close_code::PROTOCOL, "A frame was broken or too large.")),
                    None => return Err(End(None)),
                },
            }
        }
    }

    async fn hear(&mut self, message: Message) -> Result<(), End> {
        let detail = match message {
            Message::Text(text) => match parse_json(text.as_bytes()) {
                Ok(ClientMessage::Subscribe { tags, .. }) if tags.len() > MAX_TAGS => {
                    format!("A subscription holds at most {MAX_TAGS} tags.")
                }
                Ok(ClientMessage::Subscribe { mut tags, alarms }) => {
                    tags.sort_unstable();
                    tags.dedup();
                    (self.paths, self.wants_alarms) = (Some(tags), alarms);
                    return self.send_snapshot().await;
                }
                Err(cause) => format!("The message {cause}."),
            },
            Message::Binary(_) => "Messages are JSON text, not binary.".into(),
            Message::Pong(payload) => {
                if let Ok(number) = payload.as_ref().try_into().map(u64::from_be_bytes) {
                    (self.pings_ahead, self.silent_beats) = (self.last_ping.saturating_sub(number), 0);
                }
                return Ok(());
            }
            Message::Ping(_) | Message::Close(_) => return Ok(()),
        };
        self.send(encode(&HostMessage::Error { detail })).await
    }

    async fn beat(&mut self) -> Result<(), End> {
        self.check_access().await?;
        self.silent_beats += 1;
        if HEARTBEAT * self.silent_beats > PATIENCE {
            return Err(End::with(close_code::POLICY, "No ping was answered for a minute."));
        }
        if self.pings_ahead >= MAX_PINGS_AHEAD {
            return Ok(());
        }
        self.send_heartbeat().await?;
        self.send_summary().await?;
        (self.last_ping, self.pings_ahead) = (self.last_ping + 1, self.pings_ahead + 1);
        self.send(Message::Ping(self.last_ping.to_be_bytes().to_vec().into())).await
    }

    /// A heartbeat vouches for the values before it, so they go first.
    async fn send_heartbeat(&mut self) -> Result<(), End> {
        let is_stalled = self.app.services.live.table().is_stalled();
        if is_stalled == self.was_stalled { self.send_changes().await } else { self.send_snapshot().await }?;
        self.send(encode(&HostMessage::Heartbeat {
            status: Status::of(&self.app),
            role: Role(self.caller.role()),
        }))
        .await
    }

    async fn check_access(&mut self) -> Result<(), End> {
        let credential = self.caller.credential.clone();
        self.caller =
            self.app.blocking(move |app| Caller::identify(app, credential)).await.map_err(|problem| {
                match problem.is_unauthorized() {
                    true => End::with(CREDENTIAL_ENDED, "The login or token has ended."),
                    false => End::with(close_code::ERROR, "The accounts cannot be read."),
                }
            })?;
        Ok(())
    }

    async fn send_snapshot(&mut self) -> Result<(), End> {
        {
            let table = self.app.services.live.table();
            (self.revision, self.was_stalled) = (table.revision.clone(), table.is_stalled());
        }
        let Some(paths) = &self.paths else { return Ok(()) };
        let (mut ids, mut missing) = (Vec::new(), Vec::new());
        for path in paths {
            match self.revision.find(path) {
                Some((id, _)) => ids.push(id),
                None => missing.push(path.as_str()),
            }
        }
        self.tag_alarms = self.wants_alarms.then(|| TagAlarms::new(&self.revision, &ids));
        let snapshot =
            encode(&HostMessage::Snapshot { values: self.values(self.watch.replace(ids)), missing });
        self.send(snapshot).await?;
        self.send_tag_alarms().await
    }

    async fn send_tag_alarms(&mut self) -> Result<(), End> {
        match self
            .tag_alarms
            .as_mut()
            .and_then(|watched| watched.changed(&self.app.services.live, &self.revision))
        {
            Some(alarms) => self.send(encode(&HostMessage::TagAlarms { alarms })).await,
            None => Ok(()),
        }
    }

    async fn send_summary(&mut self) -> Result<(), End> {
        let (tally, now) = (self.app.services.live.table().alarms.tally, Instant::now());
        self.summary_due = None;
        match self.summary {
            Some((sent, _)) if sent == tally => return Ok(()),
            Some((_, at)) if now < at + SUMMARY_INTERVAL => {
                self.summary_due = Some(at + SUMMARY_INTERVAL);
                return Ok(());
            }
            _ => self.summary = Some((tally, now)),
        }
        self.send_tag_alarms().await?;
        self.send(encode(&HostMessage::Alarms { summary: tally.into() })).await
    }

    async fn send_changes(&mut self) -> Result<(), End> {
        match self.watch.take(&self.revision) {
            None => self.send_snapshot().await,
            Some(samples) if samples.is_empty() => Ok(()),
            Some(samples) => {
                // So that the end of a stall that was shown here brings a snapshot.
                self.was_stalled |= self.app.services.live.table().is_stalled();
                self.send(encode(&HostMessage::Changes { values: self.values(samples) })).await
            }
        }
    }

    fn values(&self, samples: Vec<Sample>) -> Vec<LiveValue<'_>> {
        let with_path = |sample: Sample| Some(LiveValue::new(self.revision.tag(sample.tag)?, sample));
        samples.into_iter().filter_map(with_path).collect()
    }

    async fn send(&mut self, message: Message) -> Result<(), End> {
        timeout(PATIENCE, self.socket.send(message)).await.ok().and_then(Result::ok).ok_or(End(None))
    }
}

fn encode(message: &HostMessage<'_>) -> Message {
    Message::text(serde_json::to_string(message).expect("messages have string keys and no fallible field"))
}
