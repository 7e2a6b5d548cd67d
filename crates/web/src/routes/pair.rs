use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use model::{Arbiter, Command, PairStatus, Side};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use super::Shared;
use crate::access::Admin;
use crate::app::App;
use crate::extract::{Body, check_length};
use crate::problem::Problem;
use crate::wire::{CopyState, HostState, LeaseState};

#[derive(Serialize, ToSchema)]
#[schema(as = PairStatus)]
pub struct PairView {
    node: String,
    arbiter: ArbiterKind,
    /// Of the witness or the device.
    arbiter_name: String,
    #[schema(required)]
    arbiter_trouble: Option<String>,
    takeover_ms: u64,
    /// Rises with each promotion.
    epoch: u32,
    lease: LeaseState,
    /// The primary, then the backup.
    hosts: Vec<PairHost>,
    copy: PairCopy,
    /// Why a switchover would be refused now.
    #[schema(required)]
    switchover_obstacle: Option<String>,
    /// What an admin would risk, if the host that answers may be promoted.
    #[schema(required)]
    promotion_warning: Option<String>,
}

/// Who has the third vote.
#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum ArbiterKind {
    Witness,
    Registers,
    None,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum PairRole {
    Primary,
    Backup,
}

#[derive(Serialize, ToSchema)]
struct PairHost {
    name: String,
    role: PairRole,
    state: HostState,
    /// Whether it is the one that answers.
    here: bool,
    /// Empty for a host without `web`.
    url: String,
    /// Empty if it is not known.
    version: String,
    #[schema(required)]
    trouble: Option<String>,
}

/// The standby's.
#[derive(Serialize, ToSchema)]
struct PairCopy {
    state: CopyState,
    #[schema(required)]
    lag_ms: Option<u64>,
    /// While it is filling.
    done_bytes: u64,
    total_bytes: u64,
}

#[derive(Deserialize, ToSchema)]
pub struct Promotion {
    #[serde(default)]
    comment: String,
}

impl From<PairStatus> for PairView {
    fn from(status: PairStatus) -> Self {
        let PairStatus { node, pairing, here, hosts, epoch, lease, copy, .. } = status;
        let (arbiter, arbiter_name) = match &pairing.arbiter {
            Arbiter::Witness(host) => (ArbiterKind::Witness, host.name.to_string()),
            Arbiter::Registers { device, .. } => (ArbiterKind::Registers, device.to_string()),
            Arbiter::None => (ArbiterKind::None, String::new()),
        };
        let hosts = Side::ALL.iter().zip(hosts).map(|(side, host)| PairHost {
            name: pairing.host(*side).name.to_string(),
            role: if *side == Side::Primary { PairRole::Primary } else { PairRole::Backup },
            state: HostState(host.state),
            here: *side == here,
            url: pairing.host(*side).origin(),
            version: host.version,
            trouble: host.trouble,
        });
        Self {
            node: node.to_string(),
            arbiter,
            arbiter_name,
            arbiter_trouble: status.arbiter_trouble,
            takeover_ms: pairing.takeover.as_millis() as u64,
            epoch,
            lease: LeaseState(lease),
            hosts: hosts.collect(),
            copy: PairCopy {
                state: CopyState(copy.state),
                lag_ms: copy.lag.map(|lag| lag.as_millis() as u64),
                done_bytes: copy.done_bytes,
                total_bytes: copy.total_bytes,
            },
            switchover_obstacle: status.switchover_obstacle,
            promotion_warning: status.promotion_warning,
        }
    }
}

fn pair_of(app: &App) -> Result<&dyn model::Pair, Problem> {
    app.services.pair.as_deref().ok_or_else(|| Problem::not_found("This node is a single host, and no pair."))
}

/// Both hosts, the lease and the standby's copy, as the host that answers sees them.
#[utoipa::path(get, path = "/api/v1/pair", responses((status = OK, description = "The pair", body = PairView)))]
pub async fn read_pair(State(app): Shared) -> Result<Json<PairView>, Problem> {
    Ok(Json(pair_of(&app)?.status().into()))
}

/// Lets the host that answers act alone, without a second vote. If the other host is active, both then write.
#[utoipa::path(
    post, path = "/api/v1/pair/promote", request_body = Promotion,
    responses((status = OK, description = "The pair", body = PairView))
)]
pub async fn promote(
    State(app): Shared,
    Admin(user): Admin,
    Body(Promotion { comment }): Body<Promotion>,
) -> Result<Json<PairView>, Problem> {
    check_length("comment", &comment, Command::MAX_COMMENT_BYTES)?;
    let promote = move |app: &App| {
        let pair = pair_of(app)?;
        pair.promote(&user, comment.trim()).map_err(Problem::conflict).map(|()| Json(pair.status().into()))
    };
    app.blocking(promote).await
}

/// For a load balancer: whether this host takes commands. It needs no login.
#[utoipa::path(
    get, path = "/healthz/active", security(()),
    responses(
        (status = OK, description = "It is the active host of a pair, a gateway with a quorum, or a single host", body = String),
        (status = SERVICE_UNAVAILABLE, description = "It is not", body = String)
    )
)]
pub async fn is_active(State(app): Shared) -> Response {
    let vitals = app.services.live.table().vitals.clone();
    activity(vitals.replication.as_ref().is_none_or(|replicas| replicas.has_quorum))
}

/// A page of the other host's may read it.
pub fn activity(is_active: bool) -> Response {
    let (status, text) = if is_active {
        (StatusCode::OK, "active\n")
    } else {
        (StatusCode::SERVICE_UNAVAILABLE, "not active\n")
    };
    (status, [(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*")], text).into_response()
}
