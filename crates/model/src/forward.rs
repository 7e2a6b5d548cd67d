//! Sending history and the journal to an external store: what the plant file says, and the seam to the API.

use std::path::PathBuf;
use std::time::Duration;

use crate::words::words;
use crate::{Name, SecretSource, Timestamp, is_within, split_server};

words! {
    ForwardKind {
        PostgreSql = "postgresql",
        /// Remote write to a store that can also be asked what it has.
        VictoriaMetrics = "victoriametrics",
        RemoteWrite = "remote-write",
        Mqtt = "mqtt",
        Sparkplug = "sparkplug",
    }
}

/// `[forwards.NAME]`. A text that is not given, or is not for its kind, is empty.
#[derive(Debug, Clone, PartialEq)]
pub struct Forward {
    pub name: Name,
    pub kind: ForwardKind,
    /// Empty for all.
    pub nodes: Vec<Name>,
    /// PostgreSQL's or the broker's `host:port`.
    pub server: String,
    pub database: String,
    pub schema: String,
    /// Where remote writes go.
    pub url: String,
    /// What stands before VictoriaMetrics's `/api/v1/export`.
    pub query_url: String,
    pub user: String,
    pub password: Option<SecretSource>,
    pub token: Option<SecretSource>,
    /// A PEM file of the authorities to trust in place of the system's.
    pub ca: Option<PathBuf>,
    /// Whether it may go unencrypted to another machine.
    pub plain_text: bool,
    pub timeout: Duration,
    /// How often remote write repeats a value that does not change.
    pub repeat: Duration,
    /// How long it fails before the host's alarm says so.
    pub alarm_after: Duration,
    /// The most bytes that are held back for it while it is away.
    pub backlog: u64,
    /// Whether queries get from it what retention has dropped here.
    pub read_back: bool,
    pub publishing: Publishing,
}

/// What a forward to a broker says besides.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Publishing {
    /// Tags and folders; empty for all.
    pub paths: Vec<String>,
    /// What stands before each tag's path in a JSON message's topic.
    pub topic: String,
    pub group: String,
    pub edge_node: String,
    /// The Sparkplug host application to wait for.
    pub primary_host: String,
    /// PEM files of a client's certificate and its key.
    pub identity: Option<[PathBuf; 2]>,
}

impl Publishing {
    pub fn covers(&self, path: &str) -> bool {
        self.paths.is_empty() || self.paths.iter().any(|own| is_within(path, own.trim_end_matches('/')))
    }
}

/// Whether `id` can be one level of an MQTT topic.
pub fn is_topic_level(id: &str) -> bool {
    (1..=256).contains(&id.len()) && !id.contains(|c: char| c.is_control() || "/+#".contains(c))
}

impl Forward {
    /// With every key at its default.
    pub fn new(name: Name, kind: ForwardKind) -> Self {
        Self {
            name,
            kind,
            nodes: Vec::new(),
            server: String::new(),
            database: String::new(),
            schema: if kind == ForwardKind::PostgreSql { "plantward".into() } else { String::new() },
            url: String::new(),
            query_url: String::new(),
            user: String::new(),
            password: None,
            token: None,
            ca: None,
            plain_text: false,
            timeout: Duration::from_secs(30),
            repeat: Duration::from_mins(1),
            alarm_after: Duration::from_mins(1),
            backlog: 4 << 30,
            read_back: false,
            publishing: Publishing::default(),
        }
    }

    /// PostgreSQL's host, without brackets, and port.
    pub fn database_server(&self) -> Option<(&str, u16)> {
        split_server(&self.server, 5432)
    }

    /// The host and port that it sends to, for people.
    pub fn destination(&self) -> &str {
        self.url.split('/').nth(2).unwrap_or(&self.server)
    }
}

words! {
    ForwardState {
        /// It has neither succeeded nor failed yet.
        Connecting = "connecting",
        Current = "current",
        /// It is working off a backlog.
        Behind = "behind",
        Failing = "failing",
    }
}

/// Counts start with the host, and again when the forward's settings change.
#[derive(Debug, Clone, PartialEq)]
pub struct ForwardStatus {
    pub forward: Forward,
    pub state: ForwardState,
    /// Rows of samples, or the points of remote write.
    pub samples_sent: u64,
    pub events_sent: u64,
    /// Points that the store refused for good.
    pub samples_refused: u64,
    pub failures: u64,
    /// All that was recorded up to this time has arrived, but for what is being caught up.
    pub until: Option<Timestamp>,
    /// About how many bytes wait, as stored.
    pub backlog: u64,
    /// Whether history from before its first start is still being worked in.
    pub is_catching_up: bool,
    pub failing_since: Option<Timestamp>,
    /// With a sentence.
    pub last_error: Option<(Timestamp, String)>,
}

/// The seam through which the web server sees forwarding. No call blocks.
pub trait Forwarder: Send + Sync {
    /// In the order of their names.
    fn status(&self) -> Vec<ForwardStatus>;
}
