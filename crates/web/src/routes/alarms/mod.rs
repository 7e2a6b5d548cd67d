mod shape;
mod summary;

use std::str::FromStr;

use axum::Json;
use axum::extract::State;
use axum::response::{IntoResponse, Response};
use model::AlarmStatus;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::Shared;
use crate::app::App;
use crate::extract::{Path, Query, next_offset, page_size};
use crate::problem::Problem;
use shape::Alarm;
pub use summary::AlarmSummary;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct AlarmFilter {
    /// States, with commas between. Without it, all but `normal`.
    state: Option<String>,
    /// Priorities, with commas between.
    priority: Option<String>,
    /// Keeps the alarms whose path or description holds every word, in any letter case.
    search: Option<String>,
    /// Keeps the alarms of this tag.
    tag: Option<String>,
    /// Keeps the alarms whose path is this, or lies below it.
    folder: Option<String>,
    /// How many alarms to skip.
    after: Option<usize>,
    /// 1,000 by default, and at most 10,000.
    limit: Option<usize>,
}

#[derive(Serialize, ToSchema)]
struct AlarmPage<'a> {
    alarms: Vec<Alarm<'a>>,
    total: usize,
    /// Of all alarms, at the same moment.
    summary: AlarmSummary,
    #[schema(required)]
    next: Option<String>,
}

/// Alarms, the unseen first; then by state, by priority, and the newest. Normal ones come last, by path.
#[utoipa::path(get, path = "/api/v1/alarms", params(AlarmFilter), responses((status = OK, description = "A page of alarms", body = AlarmPage)))]
pub async fn list_alarms(State(app): Shared, Query(filter): Query<AlarmFilter>) -> Result<Response, Problem> {
    app.queued(&app.listing, move |app| page(app, &filter)).await
}

fn page(app: &App, filter: &AlarmFilter) -> Result<Response, Problem> {
    let states = words::<model::AlarmState>("state", &filter.state)?;
    let priorities = words::<model::Priority>("priority", &filter.priority)?;
    let search = super::tree::Search::new(filter.search.as_deref())?;
    let (ranked, revision) = (app.ranking.of(&app.services.live), app.revision());

    let folder = filter.folder.as_deref().unwrap_or_default().trim_matches('/');
    let is_in_folder = |path: &model::TagPath| folder.is_empty() || model::is_within(path.as_str(), folder);
    let is_kept = |alarm: &model::Alarm| {
        let has_tag =
            filter.tag.is_none() || alarm.tag.as_ref().map(|path| path.as_str()) == filter.tag.as_deref();
        has_tag && is_in_folder(&alarm.path) && search.finds(&alarm.path, &alarm.description)
    };
    let has_priority = |priority| priorities.is_empty() || priorities.contains(&priority);
    let find = |status: &AlarmStatus| revision.find_alarm(status.path.as_str()).map(|(_, alarm)| alarm);
    // Looking each one up is what costs in a flood, so it is put off unless a filter needs it.
    let needs_lookup = filter.tag.is_some() || !search.is_empty();
    let mut found: Vec<Result<&AlarmStatus, &model::Alarm>> = (ranked.statuses.iter())
        .filter(|status| {
            (states.is_empty() || states.contains(&status.state)) && has_priority(status.priority)
        })
        .filter(|status| is_in_folder(&status.path))
        .filter(|status| !needs_lookup || find(status).is_some_and(is_kept))
        .map(|status| Ok(&**status))
        .collect();
    if states.contains(&model::AlarmState::Normal) {
        let abnormal: std::collections::HashSet<_> =
            ranked.statuses.iter().map(|status| &status.path).collect();
        let normal =
            revision.alarms().iter().map(|(_, alarm)| alarm).filter(|alarm| !abnormal.contains(&alarm.path));
        found.extend(normal.filter(|alarm| has_priority(alarm.rule.priority) && is_kept(alarm)).map(Err));
    }

    let (skip, size, total) =
        (filter.after.unwrap_or(0), page_size(filter.limit, 1_000, 10_000), found.len());
    let alarms = found.into_iter().skip(skip).take(size).filter_map(|entry| match entry {
        Ok(status) => Some(Alarm::new(&revision, find(status)?, Some(status))),
        Err(normal) => Some(Alarm::new(&revision, normal, None)),
    });
    let next = next_offset(skip, size, total);
    Ok(Json(AlarmPage { alarms: alarms.collect(), total, summary: ranked.tally.into(), next })
        .into_response())
}

fn words<T: FromStr<Err = model::UnknownWord>>(name: &str, list: &Option<String>) -> Result<Vec<T>, Problem> {
    let given = list.iter().flat_map(|list| list.split(',')).filter(|word| !word.is_empty());
    given
        .take(16)
        .map(|word| word.trim().parse().map_err(|error| Problem::bad_request(format!("The {name} {error}."))))
        .collect()
}

/// One alarm, in any state.
#[utoipa::path(
    get, path = "/api/v1/alarms/{*path}", params(("path" = String, Path)),
    responses((status = OK, description = "The alarm", body = Alarm))
)]
pub async fn read_alarm(State(app): Shared, Path(path): Path<String>) -> Result<Response, Problem> {
    let table = app.services.live.table();
    let (revision, status) = (table.revision.clone(), table.alarms.get(&path));
    drop(table);
    let (_, alarm) = revision.find_alarm(&path).ok_or_else(|| Problem::no_alarm(&path))?;
    Ok(Json(Alarm::new(&revision, alarm, status.as_deref())).into_response())
}
