//! What the API shows. A run and the queue are stored in the same form, so fields may only be added, with defaults.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use utoipa::ToSchema;

pub use crate::queue::scan::{Scan, ScanGoal, ScanParameter};

#[derive(Serialize, ToSchema)]
pub struct GroupView {
    pub name: String,
    /// Constellation's name for the state that stands for the whole group, or `EMPTY`.
    pub state: String,
    /// Whether it only watches.
    pub supervises: bool,
    /// Why it cannot join or store.
    #[schema(required)]
    pub trouble: Option<String>,
    /// The command under way.
    #[schema(required)]
    pub busy: Option<String>,
    /// Why a run could not start now, apart from the group's state.
    #[schema(required)]
    pub obstacle: Option<String>,
    pub satellites: Vec<SatelliteView>,
    /// Those of the plant file that have not been found.
    pub missing: Vec<MissingSatellite>,
    #[schema(required)]
    pub run: Option<RunSummary>,
    /// The id that the next run gets unless it is given one.
    pub next_run: String,
    pub queue: QueueView,
}

#[derive(Serialize, ToSchema)]
pub struct SatelliteView {
    pub name: String,
    /// Constellation's name for it, such as `ORBIT`.
    pub state: &'static str,
    pub status: String,
    pub importance: String,
    pub metrics: Vec<MetricView>,
}

#[derive(Serialize, ToSchema)]
pub struct MissingSatellite {
    pub name: String,
    pub importance: String,
}

#[derive(Serialize, ToSchema)]
pub struct MetricView {
    pub name: String,
    #[schema(value_type = Value)]
    pub value: Json,
    pub unit: String,
}

#[derive(Serialize, ToSchema)]
pub struct SatelliteDetail {
    pub name: String,
    pub address: String,
    /// What it says that it was initialized with.
    #[schema(value_type = Object)]
    pub config: Json,
    /// What it would be initialized with now, unless there is `trouble`.
    #[schema(value_type = Object)]
    pub next_config: Json,
    #[schema(required)]
    pub trouble: Option<String>,
    /// What `call` takes, each with its description.
    pub commands: BTreeMap<String, String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum RunEnding {
    Completed,
    Aborted,
    /// It ended while Plantward was not there.
    Unobserved,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct RunSummary {
    /// Counts the group's runs.
    pub number: i64,
    pub id: String,
    pub started: String,
    #[schema(required)]
    pub ended: Option<String>,
    /// An aborted run has this before it has ended.
    #[schema(required)]
    pub ending: Option<RunEnding>,
    /// Null if another controller started it.
    #[schema(required)]
    pub user: Option<String>,
    pub degraded: bool,
    /// Why it is degraded or aborted, in the order in which it happened.
    pub reasons: Vec<RunRemark>,
    pub notes: Vec<RunRemark>,
    /// A scan's values for this run, by `SATELLITE/KEY`.
    #[schema(value_type = Object)]
    pub parameters: BTreeMap<String, Json>,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct RunRemark {
    pub time: String,
    #[schema(required)]
    pub user: Option<String>,
    pub text: String,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct Run {
    #[serde(flatten)]
    pub summary: RunSummary,
    pub members: Vec<RunMember>,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct RunMember {
    pub name: String,
    pub importance: String,
    /// False for one that was there, and was not started.
    pub took_part: bool,
    pub lost: bool,
    #[schema(value_type = Object)]
    pub config: Json,
}

#[derive(Debug, Clone, Default, Serialize, Deserialize, ToSchema)]
pub struct QueueView {
    /// Why it is paused.
    #[schema(required)]
    pub paused: Option<String>,
    pub entries: Vec<QueueEntry>,
}

#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct QueueEntry {
    pub number: u64,
    pub user: String,
    pub scan: Scan,
    pub runs: usize,
    pub done: usize,
}

#[derive(Clone, Serialize, ToSchema)]
pub struct SatelliteLogLine {
    /// Rises with each line.
    pub number: u64,
    pub time: String,
    pub satellite: String,
    pub level: &'static str,
    pub topic: String,
    pub text: String,
}
