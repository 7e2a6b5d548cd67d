use axum::Json;
use axum::extract::State;
use model::{DeviceHealth, DeviceSetup};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::Shared;
use crate::extract::{Query, cursor, page_size, read_cursor};
use crate::problem::Problem;
use crate::wire::{DeviceState, Time};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    after: Option<String>,
    /// 1,000 by default, and at most 10,000.
    limit: Option<usize>,
}

#[derive(Serialize, ToSchema)]
pub struct DevicePage {
    devices: Vec<Device>,
    #[schema(required)]
    next: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Device {
    name: String,
    driver: &'static str,
    description: String,
    poll_ms: u64,
    tags: usize,
    /// The one in use, which may be the second.
    address: String,
    state: DeviceState,
    since: Time,
    /// From request to reply, smoothed.
    #[schema(required)]
    latency_ms: Option<f64>,
    #[schema(required)]
    last_reply: Option<Time>,
    #[schema(required)]
    last_error: Option<DeviceError>,
    requests: u64,
    failed_requests: u64,
    /// Polls left out because the one before had not ended.
    missed_polls: u64,
    /// How many requests read every tag once.
    reads_per_poll: usize,
}

#[derive(Serialize, ToSchema)]
struct DeviceError {
    time: Time,
    text: String,
}

/// Each device's health, by name.
#[utoipa::path(get, path = "/api/v1/devices", params(Paging), responses((status = OK, description = "A page of devices", body = DevicePage)))]
pub async fn list_devices(
    State(app): Shared,
    Query(paging): Query<Paging>,
) -> Result<Json<DevicePage>, Problem> {
    let (after, size) = (read_cursor(paging.after)?, page_size(paging.limit, 1_000, 10_000));
    let table = app.services.live.table();
    let (revision, vitals) = (table.revision.clone(), table.vitals.clone());
    drop(table);
    let mut found: Vec<_> = vitals.devices.iter().filter(|health| health.device.as_str() > &*after).collect();
    found.sort_by_key(|health| &health.device);
    let next = (found.len() > size).then(|| cursor(found[size - 1].device.as_str()));
    let described = |health: &DeviceHealth| Some(device(revision.device(health.device.as_str())?, health));
    Ok(Json(DevicePage { devices: found.into_iter().take(size).filter_map(described).collect(), next }))
}

fn device(setup: &DeviceSetup, health: &DeviceHealth) -> Device {
    Device {
        name: health.device.to_string(),
        driver: setup.device.driver,
        description: setup.device.description.clone(),
        poll_ms: setup.device.poll.as_millis() as u64,
        tags: setup.tags.len(),
        address: health.address.clone(),
        state: DeviceState(health.state),
        since: Time(health.since),
        latency_ms: health.latency.map(|latency| latency.as_micros() as f64 / 1e3),
        last_reply: health.last_reply.map(Time),
        last_error: health.last_error.clone().map(|(time, text)| DeviceError { time: Time(time), text }),
        requests: health.requests,
        failed_requests: health.failed_requests,
        missed_polls: health.missed_polls,
        reads_per_poll: health.reads_per_poll,
    }
}
