//! A Constellation group, as the plant file describes it.

use std::net::Ipv4Addr;
use std::path::PathBuf;
use std::time::Duration;

use crate::words::words;
use crate::{Name, StorageError, TagPath};

words! {
    /// What a satellite's absence or loss means to a run.
    Importance {
        Essential = "essential",
        Desired = "desired",
        Regular = "regular",
        Optional = "optional",
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Group {
    /// Also that of the device which holds its tags.
    pub name: Name,
    pub node: Name,
    pub interface: Ipv4Addr,
    /// It only watches.
    pub supervises: bool,
    /// One of Constellation's own files, which is read at each `initialize`.
    pub configuration: Option<PathBuf>,
    /// The environment variables that this file may use.
    pub variables: Vec<String>,
    /// For one transition of one satellite.
    pub timeout: Duration,
    pub restarts: bool,
    /// In the order of their names.
    pub satellites: Vec<Member>,
    /// Recipes.
    pub on_launch: Option<Name>,
    pub on_safe: Option<Name>,
    /// Alarms.
    pub interrupt_on: Vec<TagPath>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    pub name: String,
    pub importance: Importance,
    /// Those that go up before it, and down after it. They make no circle.
    pub after: Vec<String>,
    /// An inline table of TOML.
    pub config: String,
}

impl Group {
    pub const DRIVER: &str = "constellation";
    pub const MAX_COUNT: usize = 16;
    pub const MAX_MEMBERS: usize = 1000;

    /// With every key at its default.
    pub fn new(name: Name, node: Name) -> Self {
        let (supervises, configuration, variables, restarts, satellites, on_launch, on_safe, interrupt_on) =
            Default::default();
        let (interface, timeout) = (Ipv4Addr::LOCALHOST, Duration::from_secs(30));
        Self {
            name,
            node,
            interface,
            supervises,
            configuration,
            variables,
            timeout,
            restarts,
            satellites,
            on_launch,
            on_safe,
            interrupt_on,
        }
    }

    pub fn member(&self, name: &str) -> Option<&Member> {
        self.satellites.iter().find(|member| member.name.eq_ignore_ascii_case(name))
    }

    /// The satellites in the order in which they go up, those of one wave together. What is in a circle is left out.
    pub fn waves(&self) -> Vec<Vec<&Member>> {
        let (mut waves, mut waiting) = (Vec::new(), Vec::from_iter(&self.satellites));
        loop {
            let names: std::collections::HashSet<_> =
                waiting.iter().map(|member| member.name.to_lowercase()).collect();
            let is_free = |member: &mut &Member| {
                member.after.iter().all(|before| !names.contains(&before.to_lowercase()))
            };
            match waiting.extract_if(.., is_free).collect::<Vec<_>>() {
                wave if wave.is_empty() => return waves,
                wave => waves.push(wave),
            }
        }
    }

    /// In whose name it applies recipes.
    pub fn user(&self) -> Name {
        format!("group:{}", self.name).parse().unwrap_or_else(|_| self.name.clone())
    }
}

pub struct RunRow {
    pub number: i64,
    pub id: String,
    pub record: String,
}

/// What run control remembers, as texts. Every call may block.
pub trait RunStore: Send + Sync {
    fn recall(&self, group: &Name, part: &str) -> Result<Option<String>, StorageError>;
    /// Syncs a part with its text, and the runs: all, or none.
    fn keep(&self, group: &Name, part: Option<(&str, &str)>, runs: &[RunRow]) -> Result<(), StorageError>;
    /// The newest first.
    fn runs(&self, group: &Name, before: Option<i64>, limit: usize) -> Result<Vec<String>, StorageError>;
    /// The newest with this id.
    fn run(&self, group: &Name, id: &str) -> Result<Option<String>, StorageError>;
}
