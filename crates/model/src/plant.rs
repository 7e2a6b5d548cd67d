//! All that one plant file describes, validated.

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use crate::{
    Alarm, Device, Forward, Group, Linking, Name, Notifications, RetentionGroup, Role, Routine,
    ScheduledReport, SignOn, Tag, TagPath,
};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plant {
    /// Shown in the UI's header; may be empty.
    pub name: String,
    /// SHA-256 of the plant's meaning, in hex. Comments, layout and the split into files leave it alone.
    pub hash: String,
    pub nodes: Vec<Node>,
    pub devices: Vec<Device>,
    /// In the order of the files.
    pub tags: Vec<Tag>,
    /// Without the hosts' own.
    pub alarms: Vec<Alarm>,
    pub notifications: Notifications,
    /// These four are in the order of their names.
    pub retention: Vec<RetentionGroup>,
    pub reports: Vec<ScheduledReport>,
    pub forwards: Vec<Forward>,
    pub groups: Vec<Group>,
    /// In the order of their kinds and names.
    pub routines: Vec<Routine>,
    /// In the order of their paths.
    pub instances: Vec<Instance>,
    /// Each alarm's path before it was renamed, and now; sorted.
    pub renamed_alarms: Vec<(TagPath, TagPath)>,
    pub forbids_browser_edits: bool,
}

impl Plant {
    /// Cuts every way out, so that made-up values reach nobody.
    pub fn isolate(&mut self) {
        (self.notifications, self.forwards, self.groups) = Default::default();
        self.nodes.iter_mut().for_each(|node| (node.opcua, node.linking) = Default::default());
        self.reports.iter_mut().for_each(|report| (report.channel, report.to) = Default::default());
    }
}

/// A folder that a template has filled.
#[derive(Debug, Clone, PartialEq)]
pub struct Instance {
    pub path: TagPath,
    pub template: Name,
    pub description: String,
    /// The name of an element type; may be empty.
    pub faceplate: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Node {
    pub name: Name,
    /// `None` for a node that serves no browser and no API.
    pub web: Option<Web>,
    pub opcua: Option<OpcUaServer>,
    pub linking: Arc<Linking>,
}

impl Node {
    /// One that serves nothing and has no link.
    pub fn new(name: Name) -> Self {
        Self { name, web: None, opcua: None, linking: Arc::default() }
    }

    /// Of all its hosts.
    pub fn webs(&self) -> impl Iterator<Item = &Web> {
        let paired = self.pairing().into_iter().flat_map(|pairing| pairing.all_hosts()).map(|host| &host.web);
        let gateways = self.replication().into_iter().flat_map(|hosts| &hosts.gateways).map(|host| &host.web);
        paired.chain(gateways).chain([&self.web]).flatten()
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct OpcUaServer {
    pub address: SocketAddr,
    /// The role of clients without a login. With it, unencrypted connections are taken too.
    pub anonymous: Option<Role>,
    /// Whether a client's certificate must be in the trust list.
    pub trusted_only: bool,
    /// The name by which clients reach it; empty for the address, or else the machine's name.
    pub name: String,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Web {
    pub address: SocketAddr,
    pub security: WebSecurity,
    /// Origins that browsers may use besides the host's own, such as a reverse proxy's.
    /// Each is `scheme://host[:port]` in lower case, as a browser sends it.
    pub origins: Vec<String>,
    pub logins: LoginLimits,
    pub sign_on: Option<Arc<SignOn>>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum WebSecurity {
    Plain,
    GeneratedCertificate,
    /// PEM files.
    Certificate {
        chain: PathBuf,
        key: PathBuf,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LoginLimits {
    pub idle: Duration,
    pub absolute: Duration,
}

impl Default for LoginLimits {
    fn default() -> Self {
        Self { idle: Duration::from_mins(30), absolute: Duration::from_hours(12) }
    }
}
