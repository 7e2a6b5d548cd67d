use axum::Json;
use axum::extract::State;
use model::{AggregateQuery, Counter, Every, Grid, Timestamp, Value, Zone};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use crate::app::App;
use crate::extract::{Query, page_size, parse_field, parse_optional};
use crate::problem::Problem;
use crate::routes::Shared;
use crate::wire::{TagValue, Time};

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Wanted {
    tag: String,
    from: Time,
    /// Not included. Now, by default.
    to: Option<Time>,
    /// `shift`, `day`, `week`, `month`, `year`, or a duration such as `15m`.
    every: String,
    /// Such as `Europe/Berlin`. UTC by default.
    time_zone: Option<String>,
    /// When shifts begin, such as `06:00,14:00,22:00`. The first is when days do. Midnight by default.
    starts: Option<String>,
    /// Gives each row a `total`.
    counter: Option<bool>,
    /// How far the counter counts, if not as far as its type does. It implies `counter`.
    wrap: Option<f64>,
    after: Option<String>,
    /// 1,000 by default, and at most 100,000.
    limit: Option<usize>,
}

#[derive(Serialize, ToSchema)]
pub struct Aggregates {
    rows: Vec<Aggregate>,
    #[schema(required)]
    next: Option<String>,
    /// Why a part of the range is missing although it was recorded.
    #[schema(required)]
    notice: Option<String>,
}

/// Only good values that were not forced count, each for as long as it held.
#[derive(Serialize, ToSchema)]
struct Aggregate {
    from: Time,
    to: Time,
    min: TagValue,
    max: TagValue,
    /// Weighted by time.
    #[schema(required)]
    mean: Option<f64>,
    first: TagValue,
    last: TagValue,
    count: u64,
    good_ms: u64,
    #[schema(required)]
    total: Option<f64>,
}

impl From<model::Aggregate> for Aggregate {
    fn from(row: model::Aggregate) -> Self {
        let shown = |value: Option<Value>| value.map_or(TagValue::NULL, TagValue);
        Self {
            from: Time(row.span.0),
            to: Time(row.span.1),
            min: shown(row.min),
            max: shown(row.max),
            mean: row.mean,
            first: shown(row.first),
            last: shown(row.last),
            count: row.count,
            good_ms: row.good.as_millis() as u64,
            total: row.total,
        }
    }
}

/// A tag's figures for each interval, shift, day, week, month or year.
#[utoipa::path(
    get, path = "/api/v1/history/aggregates", params(Wanted),
    responses((status = OK, description = "A page of rows", body = Aggregates))
)]
pub async fn aggregates(
    State(app): Shared,
    Query(wanted): Query<Wanted>,
) -> Result<Json<Aggregates>, Problem> {
    let revision = app.revision();
    let (id, tag) = revision.find(&wanted.tag).ok_or_else(|| Problem::no_tag(&wanted.tag))?;
    let to = wanted.to.map_or_else(Timestamp::now, |time| time.0);
    if wanted.from.0 > to {
        return Err(Problem::bad_request("`from` is after `to`."));
    }
    let from = match &wanted.after {
        Some(after) => Timestamp(after.parse().map_err(|_| Problem::bad_cursor())?).clamp(wanted.from.0, to),
        None => wanted.from.0,
    };
    let counter = match wanted.wrap {
        Some(wrap) if wrap > 0.0 && wrap.is_finite() => Some(Counter { wrap: Some(wrap) }),
        Some(_) => return Err(Problem::bad_request("`wrap` must be a number above 0.")),
        None => (wanted.counter == Some(true)).then(|| Counter::of(&tag.profile)),
    };
    let limit = page_size(wanted.limit, 1_000, 100_000);
    let query = AggregateQuery { tag: id, span: (from, to), grid: grid(&wanted)?, counter, limit };
    let dig = move |app: &App| {
        let page = app.services.history.aggregates(&query)?;
        let (rows, next) =
            (page.rows.into_iter().map(Into::into).collect(), page.next.map(|next| next.0.to_string()));
        Ok(Json(Aggregates { rows, next, notice: page.notice }))
    };
    app.queued(&app.digging, dig).await
}

fn grid(wanted: &Wanted) -> Result<Grid, Problem> {
    let every = parse_field("every", &wanted.every)?;
    if every == Every::Shift && wanted.starts.is_none() {
        return Err(Problem::bad_request("Say when the shifts begin, such as `starts=06:00,14:00,22:00`."));
    }
    Ok(Grid {
        every,
        zone: parse_optional("time_zone", wanted.time_zone.as_deref())?.unwrap_or(Zone::UTC),
        starts: parse_optional("starts", wanted.starts.as_deref())?.unwrap_or_default(),
    })
}
