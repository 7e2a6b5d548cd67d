//! The host's figures in Prometheus's text format.

use std::fmt::Display;
use std::sync::atomic::Ordering;

use axum::extract::State;
use axum::http::header;
use axum::response::IntoResponse;
use model::{
    AlarmState, DeviceHealth, DeviceState, ForwardState, ForwardStatus, NodeState, NodeStatus, Outcome,
    Quality,
};

use super::Shared;
use crate::app::App;
use crate::problem::Problem;

/// Figures for Prometheus.
#[utoipa::path(get, path = "/metrics", responses((status = OK, description = "Prometheus text", body = String)))]
pub async fn metrics(State(app): Shared) -> Result<impl IntoResponse, Problem> {
    let text = app.queued(&app.listing, |app| Ok(render(app))).await?;
    Ok(([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
}

fn render(app: &App) -> String {
    let table = app.services.live.table();
    let (revision, vitals, conditions) = (table.revision.clone(), table.vitals.clone(), table.conditions());
    let (changes, forced, clients) = (table.changes, table.forces.len(), table.client_count());
    let (alarms, nodes) = (table.alarms.tally.counts, table.nodes.clone());
    drop(table);
    let (store, mut text) = (&vitals.store, Text::default());

    text.labelled("build_info", "The version, as a label.", "version", [(env!("CARGO_PKG_VERSION"), 1)]);
    text.plain("start_time_seconds", "When the host started.", app.started.0 / 1000);
    text.plain("warnings", "Warnings in the status.", store.warnings.len() + vitals.warnings.len());
    let count =
        |quality| revision.tags().iter().filter(|(id, _)| conditions[id.index()].0 == quality).count();
    text.labelled(
        "tags",
        "Tags by quality.",
        "quality",
        Quality::ALL.iter().map(|quality| (quality.word(), count(*quality))),
    );
    text.plain("tags_forced", "Tags that are forced.", forced);
    let by_state =
        AlarmState::WORDS.iter().copied().zip(alarms.map(|counts| counts.iter().sum::<usize>())).skip(1);
    text.labelled("alarms", "Alarms that are not normal, by state.", "state", by_state);
    text.plain("changes_total", "Samples that the engine passed on.", changes);
    let outcomes =
        Outcome::WORDS.iter().copied().zip(app.outcomes.iter().map(|count| count.load(Ordering::Relaxed)));
    text.labelled("commands_total", "Answers to commands, by outcome.", "outcome", outcomes);
    text.plain(
        "failed_logins_total",
        "Wrong names and passwords.",
        app.services.gate.failed_logins.load(Ordering::Relaxed),
    );
    text.plain("live_clients", "Open WebSockets.", clients);
    text.plain("history_samples_total", "Samples written to history.", store.samples_stored);
    text.plain("history_lost_samples_total", "Samples that history had to drop.", store.samples_lost);
    text.plain("disk_free_bytes", "Free space on the data directory's disk.", store.free_bytes);

    let mut by_device = |name: &str, help: &str, figure: fn(&DeviceHealth) -> Option<f64>| {
        let figures =
            vitals.devices.iter().filter_map(|health| Some((health.device.as_str(), figure(health)?)));
        text.labelled(name, help, "device", figures);
    };
    by_device("device_up", "1 while the device answers.", |health| {
        Some((health.state == DeviceState::Online).into())
    });
    by_device("device_latency_seconds", "From request to reply, smoothed.", |health| {
        Some(health.latency?.as_secs_f64())
    });
    by_device("device_requests_total", "Requests sent.", |health| Some(health.requests as f64));
    by_device("device_failed_requests_total", "Requests that failed.", |health| {
        Some(health.failed_requests as f64)
    });
    by_device("device_missed_polls_total", "Polls left out for lack of time.", |health| {
        Some(health.missed_polls as f64)
    });
    add_forwards(&mut text, &app.services.forwarder.status());
    add_nodes(&mut text, &nodes);
    text.0
}

fn add_nodes(text: &mut Text, nodes: &[NodeStatus]) {
    let mut add = |name: &str, help: &str, figure: fn(&NodeStatus) -> Option<f64>| {
        let others = nodes.iter().filter(|node| !matches!(node.state, NodeState::Here | NodeState::Unseen));
        text.labelled(
            name,
            help,
            "node",
            others.filter_map(|node| Some((node.name.as_str(), figure(node)?))),
        );
    };
    add("node_up", "1 while the node is online.", |node| Some((node.state == NodeState::Online).into()));
    add("node_lag_seconds", "From a question to an answer that is up to date.", |node| {
        Some(node.lag?.as_secs_f64())
    });
    add("node_clock_offset_seconds", "How far its clock is ahead.", |node| {
        Some(node.clock_offset? as f64 / 1e3)
    });
    add("node_backlog_bytes", "History that waits to be copied.", |node| Some(node.history_backlog as f64));
    add("node_rejected_total", "Links and messages in its name that were turned away.", |node| {
        Some(node.rejected as f64)
    });
}

fn add_forwards(text: &mut Text, forwards: &[ForwardStatus]) {
    let mut add = |name: &str, help: &str, figure: fn(&ForwardStatus) -> Option<u64>| {
        let figures =
            forwards.iter().filter_map(|status| Some((status.forward.name.as_str(), figure(status)?)));
        text.labelled(name, help, "forward", figures);
    };
    add("forward_up", "1 while the external store takes what it is sent.", |status| {
        Some(matches!(status.state, ForwardState::Current | ForwardState::Behind).into())
    });
    add("forward_samples_total", "Rows or points sent.", |status| Some(status.samples_sent));
    add("forward_events_total", "Journal records sent.", |status| Some(status.events_sent));
    add("forward_refused_samples_total", "Points refused for good.", |status| Some(status.samples_refused));
    add("forward_failures_total", "Attempts that failed.", |status| Some(status.failures));
    add("forward_backlog_bytes", "History that waits to be sent.", |status| Some(status.backlog));
    add("forward_catching_up", "1 while older history is sent.", |status| Some(status.is_catching_up.into()));
    add("forward_until_seconds", "The time up to which all has arrived.", |status| {
        u64::try_from(status.until?.0 / 1000).ok()
    });
}

#[derive(Default)]
struct Text(String);

impl Text {
    fn plain(&mut self, name: &str, help: &str, figure: impl Display) {
        self.head(name, help);
        self.0 += &format!("plantward_{name} {figure}\n");
    }

    fn labelled<'a>(
        &mut self,
        name: &str,
        help: &str,
        label: &str,
        figures: impl IntoIterator<Item = (&'a str, impl Display)>,
    ) {
        self.head(name, help);
        for (value, figure) in figures {
            // Names hold no line break, the only other character that needs it.
            let value = value.replace('\\', "\\\\").replace('"', "\\\"");
            self.0 += &format!("plantward_{name}{{{label}=\"{value}\"}} {figure}\n");
        }
    }

    fn head(&mut self, name: &str, help: &str) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        self.0 += &format!("# HELP plantward_{name} {help}\n# TYPE plantward_{name} {kind}\n");
    }
}
