use axum::Json;
use axum::extract::State;
use model::{ReplicaStatus, ReplicationStatus, Revision};
use serde::Serialize;
use utoipa::ToSchema;

use super::Shared;
use crate::problem::Problem;
use crate::wire::{Agreement, Role, Time};

#[derive(Serialize, ToSchema)]
pub struct Replicas {
    node: String,
    /// Whether this gateway's inputs are ordered, and its values fresh.
    has_quorum: bool,
    /// f: how many replicas may do anything at all.
    tolerated: usize,
    /// How many it takes to go on.
    quorum: usize,
    /// Of the last block whose outputs f+1 replicas have signed.
    height: u64,
    /// From an input to its signed outputs, smoothed.
    #[schema(required)]
    round_trip_ms: Option<u64>,
    /// The hash of the plant in force.
    revision: String,
    replicas: Vec<Replica>,
    gateways: Vec<Gateway>,
}

#[derive(Serialize, ToSchema)]
struct Replica {
    name: String,
    address: String,
    agreement: Agreement,
    #[schema(required)]
    trouble: Option<String>,
    #[schema(required)]
    heard: Option<Time>,
    /// Of its last outputs.
    height: u64,
    /// How long after the agreed outputs its own came.
    #[schema(required)]
    lag_ms: Option<u64>,
    /// This and the rest is what it says of itself.
    #[schema(required)]
    checkpoint: Option<u64>,
    /// The hash of its own plant file; empty if it is not known, like the version.
    loaded: String,
    version: String,
    /// How far its clock is ahead of the replicas' median.
    #[schema(required)]
    clock_offset_ms: Option<i64>,
}

#[derive(Serialize, ToSchema)]
struct Gateway {
    name: String,
    /// Whether it is the one that answers.
    here: bool,
    /// Whether its inputs are being ordered.
    online: bool,
    devices: usize,
    /// The most that its users may do; null if it has none.
    #[schema(required)]
    grant: Option<Role>,
}

impl Replicas {
    fn of(status: &ReplicationStatus, revision: &Revision, here: &model::Name) -> Self {
        let hosts = &status.hosts;
        let replica = |(host, status): (&model::Host, &ReplicaStatus)| Replica {
            name: host.name.to_string(),
            address: host.dial_address(),
            agreement: Agreement(status.agreement),
            trouble: status.trouble.clone(),
            heard: status.heard.map(Time),
            height: status.height,
            lag_ms: status.lag.map(|lag| lag.as_millis() as u64),
            checkpoint: status.checkpoint.map(|height| height.min(1 << 52)),
            loaded: status.loaded.clone(),
            version: status.version.clone(),
            clock_offset_ms: status.clock_offset,
        };
        let gateway = |(gateway, online): (&model::Gateway, &bool)| {
            let is_its = |device: &str| hosts.gateway_of(device).is_some_and(|own| own.name == gateway.name);
            Gateway {
                name: gateway.name.to_string(),
                here: gateway.name == *here,
                online: *online,
                devices: revision.devices().filter(|setup| is_its(setup.device.name.as_str())).count(),
                grant: gateway.has_users().then_some(Role(gateway.grant)),
            }
        };
        Self {
            node: revision.node.name.to_string(),
            has_quorum: status.has_quorum,
            tolerated: hosts.tolerated(),
            quorum: hosts.quorum(),
            height: status.height,
            round_trip_ms: status.round_trip.map(|time| time.as_millis() as u64),
            revision: revision.hash.clone(),
            replicas: hosts.replicas.iter().zip(&status.replicas).map(replica).collect(),
            gateways: hosts.gateways.iter().zip(&status.gateways).map(gateway).collect(),
        }
    }
}

/// The hosts of a bft node, as this gateway sees them. It is a 404 on any other node.
#[utoipa::path(get, path = "/api/v1/replicas", responses((status = OK, description = "How they stand", body = Replicas)))]
pub async fn read_replicas(State(app): Shared) -> Result<Json<Replicas>, Problem> {
    let table = app.services.live.table();
    let (revision, vitals) = (table.revision.clone(), table.vitals.clone());
    drop(table);
    let status =
        vitals.replication.as_ref().ok_or_else(|| Problem::not_found("This node has no replicas."))?;
    Ok(Json(Replicas::of(status, &revision, &app.services.host)))
}
