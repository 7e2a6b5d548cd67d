use axum::extract::State;
use axum::{Extension, Json};
use model::{Argument, Event, EventKind, Fault, Role, Sample, Timestamp, Value, counted};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

use crate::access::Caller;
use crate::app::App;
use crate::extract::Body;
use crate::problem::Problem;
use crate::routes::Shared;
use crate::routes::commands::argument;
use crate::wire::Time;

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct Backfill {
    tag: String,
    /// Pairs of a time and a value, in any order. `null` is a bad sample.
    #[schema(value_type = Vec<Vec<crate::wire::TagValue>>)]
    samples: Vec<(Time, serde_json::Value)>,
    /// How long the last of them holds where nothing else is known. Not at all, by default.
    until: Option<Time>,
}

#[derive(Serialize, ToSchema)]
pub struct Backfilled {
    stored: usize,
}

/// Adds samples from the past, such as a logger's, and journals that. The live value stays as it is.
#[utoipa::path(
    post, path = "/api/v1/history", request_body = Backfill,
    responses((status = OK, description = "The samples are on disk", body = Backfilled))
)]
pub async fn backfill(
    State(app): Shared,
    Extension(caller): Extension<Caller>,
    body: Result<Body<Backfill>, Problem>,
) -> Result<Json<Backfilled>, Problem> {
    let Body(request) = caller.require_somewhere(Role::Engineer).and(body)?;
    caller.require_at(Role::Engineer, &request.tag)?;
    let revision = app.revision();
    let (id, tag) = revision.find(&request.tag).ok_or_else(|| Problem::no_tag(&request.tag))?;
    if !revision.owns(tag) {
        return Err(Problem::bad_request(format!(
            "{} belongs to the node {}. Add its samples there.",
            tag.path, tag.profile.node
        )));
    }
    if !tag.profile.history {
        return Err(Problem::bad_request(format!("{} has history = false.", tag.path)));
    }
    let sample = |(time, value): (Time, serde_json::Value)| {
        let value = match argument(value)? {
            Argument::None => Value::Missing(Fault::NoValue),
            given => (app.services.read_value)(&tag.profile, &given).map_err(|cause| {
                Problem::bad_request(format!("The sample at {} does not fit. {cause}", time.0))
            })?,
        };
        Ok(Sample::new(id, value, time.0))
    };
    let samples: Vec<_> = request.samples.into_iter().map(sample).collect::<Result<_, Problem>>()?;
    let times = || samples.iter().map(|sample| sample.time);
    let (first, last) =
        times().min().zip(times().max()).ok_or_else(|| Problem::bad_request("There are no samples."))?;
    let until = request.until.map_or(last, |until| until.0);
    if until < last {
        return Err(Problem::bad_request("`until` is before the last sample."));
    }
    if first < Timestamp(0) || until > Timestamp::now() {
        return Err(Problem::bad_request("Times must lie between 1970 and now."));
    }
    let store = move |app: &App| {
        let stored = samples.len();
        app.services.history.backfill(samples, until)?;
        let text = format!("Added {} from {first} to {last}.", counted(stored, "late sample"));
        let event = Event::new(Timestamp::now(), EventKind::History, request.tag, text);
        app.services.journal.append(event.by(Some(&caller.name)));
        Ok(Json(Backfilled { stored }))
    };
    app.queued(&app.digging, store).await
}
