use axum::Json;
use axum::extract::State;
use model::{DeviceState, HostState, NodeState, NodeStatus, PairStatus, Revision, Timestamp};
use serde::Serialize;
use utoipa::ToSchema;

use super::Shared;
use crate::app::App;
use crate::pair::Summary;
use crate::wire::{Remark, Time};

#[derive(Serialize, ToSchema)]
pub struct Status {
    node: String,
    host: String,
    role: HostRole,
    /// The plant's name, which may be empty.
    plant: String,
    /// The hash of the plant's meaning.
    revision: String,
    /// Changes whenever screens, element types or images do.
    screens: i64,
    version: &'static str,
    time: Time,
    started: Time,
    read_only: bool,
    /// Every device's values are made up.
    simulated: bool,
    tags: usize,
    devices: usize,
    devices_lost: usize,
    forced: usize,
    locks: usize,
    /// Those that links lead to, and this one.
    nodes: usize,
    /// Of the neighbours and the nodes that it sees, those that are not online.
    nodes_lost: usize,
    /// The nodes that are under local control.
    controls: Vec<Control>,
    /// The Constellation groups that the node joins.
    groups: Vec<String>,
    /// Sentences about what needs attention.
    warnings: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct Control {
    node: String,
    by: Remark,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum HostRole {
    Single,
    Active,
    Standby,
    Waiting,
    Gateway,
}

impl From<&PairStatus> for HostRole {
    fn from(pair: &PairStatus) -> Self {
        match pair.state() {
            HostState::Active => Self::Active,
            HostState::Standby => Self::Standby,
            HostState::Waiting | HostState::Unreachable => Self::Waiting,
        }
    }
}

impl Status {
    /// What only an engine knows is left at 0.
    pub fn of_standby(pair: &PairStatus, plant: Summary, started: Timestamp, read_only: bool) -> Self {
        let (screens, simulated, devices_lost, forced, locks, nodes, nodes_lost, controls) =
            Default::default();
        Self {
            node: pair.node.to_string(),
            host: pair.host().name.to_string(),
            role: pair.into(),
            plant: plant.name,
            revision: plant.hash,
            screens,
            version: env!("CARGO_PKG_VERSION"),
            time: Time(Timestamp::now()),
            started: Time(started),
            read_only,
            simulated,
            tags: plant.tags,
            devices: plant.devices,
            devices_lost,
            forced,
            locks,
            nodes,
            nodes_lost,
            controls,
            groups: Vec::new(),
            warnings: pair.hosts[pair.here as usize].trouble.iter().cloned().collect(),
        }
    }

    pub fn of(app: &App) -> Self {
        let table = app.services.live.table();
        let (revision, vitals, forced) = (table.revision.clone(), table.vitals.clone(), table.forces.len());
        let (locks, nodes) = (table.locks.values().map(Vec::len).sum(), table.nodes.clone());
        let stall =
            table.is_stalled().then(|| "The engine does not answer, so every value is stale.".to_owned());
        drop(table);
        let lacks_quorum = vitals.replication.as_ref().is_some_and(|replicas| !replicas.has_quorum);
        let stall = stall.or(lacks_quorum.then(|| {
            "The replicas have no quorum, so values are stale and commands are not carried out.".into()
        }));
        let alone = if revision.node.replication().is_some() { HostRole::Gateway } else { HostRole::Single };
        Self {
            node: revision.node.name.to_string(),
            host: app.services.host.to_string(),
            role: app.services.pair.as_ref().map_or(alone, |pair| (&pair.status()).into()),
            plant: revision.plant_name.clone(),
            revision: revision.hash.clone(),
            screens: *app.services.screens_changed.borrow(),
            version: env!("CARGO_PKG_VERSION"),
            time: Time(Timestamp::now()),
            started: Time(app.started),
            read_only: app.services.read_only,
            simulated: app.services.simulated,
            tags: revision.tags().len(),
            devices: revision.devices().len(),
            devices_lost: vitals.devices.iter().filter(|device| device.state == DeviceState::Lost).count(),
            forced,
            locks,
            nodes: nodes.len(),
            nodes_lost: nodes.iter().filter(|node| is_lost(&revision, node)).count(),
            groups: revision.groups.iter().map(|group| group.name.to_string()).collect(),
            controls: nodes
                .iter()
                .filter_map(|node| {
                    Some(Control { node: node.name.to_string(), by: node.control.as_ref()?.into() })
                })
                .collect(),
            warnings: stall.iter().chain(&vitals.store.warnings).chain(&vitals.warnings).cloned().collect(),
        }
    }
}

fn is_lost(revision: &Revision, node: &NodeStatus) -> bool {
    let is_watched = || node.traffic.is_some() || revision.tree.sees(&revision.node.name, &node.name);
    !matches!(node.state, NodeState::Here | NodeState::Online) && is_watched()
}

/// Whether the host serves. It needs no login, and tells nothing about the plant.
#[utoipa::path(get, path = "/healthz", security(()), responses((status = OK, description = "It serves", body = String)))]
pub async fn health() -> &'static str {
    "ok\n"
}

/// Who answers, and how it is doing.
#[utoipa::path(get, path = "/api/v1/status", responses((status = OK, description = "The status", body = Status)))]
pub async fn status(State(app): Shared) -> Json<Status> {
    Json(Status::of(&app))
}
