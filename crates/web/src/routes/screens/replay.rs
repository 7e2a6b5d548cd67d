//! A screen's tags and alarms as they stood at a past moment.

use std::collections::BTreeSet;

use axum::extract::State;
use axum::http::HeaderMap;
use axum::response::Response;
use model::{
    Alarm, Detail, EventKind, Fault, History, HistoryQuery, Journal, JournalQuery, Revision, Sample,
    StorageError, TagId, Timestamp, Value,
};
use screens::View;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::TagAlarm;
use crate::access::Caller;
use crate::app::App;
use crate::compression::compressed_json;
use crate::extract::{Path, Query};
use crate::problem::Problem;
use crate::routes::{LiveValue, Shared};
use crate::wire::{AlarmState, Priority, Time};

/// Each costs a search of the journal.
const MAX_ALARMS: usize = 10_000;
const MAX_SAMPLES_AT_ONE_TIME: usize = 1_000;
/// How far back the beginning of an occurrence is looked for.
const MAX_EVENTS_OF_AN_OCCURRENCE: usize = 32;

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Moment {
    at: Time,
}

#[derive(Serialize, ToSchema)]
struct Replay<'a> {
    /// That of the screen as it was published then.
    drawn: String,
    values: Vec<LiveValue<'a>>,
    /// Those that were not normal.
    alarms: Vec<TagAlarm>,
}

/// A screen's tags and their alarms as they stood at a moment. A value is stale in a gap, and bad without a record.
#[utoipa::path(
    get, path = "/api/v1/replay/{*path}", params(("path" = String, Path), Moment),
    responses((status = OK, description = "The moment", body = Replay))
)]
pub async fn replay(
    State(app): Shared,
    caller: Caller,
    headers: HeaderMap,
    Path(path): Path<String>,
    Query(Moment { at }): Query<Moment>,
) -> Result<Response, Problem> {
    let recall = move |app: &App| {
        let at = at.0.min(Timestamp(Timestamp::now().0 - 1));
        let (view, revision) = (app.services.screens.view(&path, caller.role(), Some(at))?, app.revision());
        let watched = alarms_on(&view, &revision);
        if watched.len() > MAX_ALARMS {
            return Err(Problem::bad_request(format!(
                "A replay follows at most {MAX_ALARMS} alarms. Give the screen's alarm lists smaller folders."
            )));
        }
        let tags = view.tags().iter().filter_map(|path| revision.find(path));
        let values =
            tags.map(|(id, tag)| Ok(LiveValue::new(tag, sample_at(&*app.services.history, id, at)?)));
        let alarms =
            watched.into_iter().filter_map(|alarm| alarm_at(&*app.services.journal, alarm, at).transpose());
        let replay = Replay {
            drawn: view.drawn(),
            values: values.collect::<Result<_, StorageError>>()?,
            alarms: alarms.collect::<Result<_, _>>()?,
        };
        Ok(compressed_json(&headers, &replay))
    };
    app.queued(&app.digging, recall).await
}

fn alarms_on<'a>(view: &View, revision: &'a Revision) -> Vec<&'a Alarm> {
    let folders: BTreeSet<_> = view.folders().iter().map(|folder| folder.trim_matches('/')).collect();
    let is_listed = |alarm: &Alarm| {
        folders.iter().any(|folder| folder.is_empty() || model::is_within(alarm.path.as_str(), folder))
    };
    let is_shown = |alarm: &Alarm| alarm.tag.as_ref().is_some_and(|tag| view.tags().contains(tag.as_str()));
    revision
        .alarms()
        .iter()
        .map(|(_, alarm)| alarm)
        .filter(|alarm| is_shown(alarm) || is_listed(alarm))
        .collect()
}

fn sample_at(history: &dyn History, tag: TagId, at: Timestamp) -> Result<Sample, StorageError> {
    // A gap needs a length to be told.
    let detail = Detail::Raw { limit: MAX_SAMPLES_AT_ONE_TIME, after: None };
    let page = history.query(&HistoryQuery { tag, from: at, to: Timestamp(at.0 + 1), detail })?;
    let is_in_gap = page.gaps.iter().any(|(from, _)| *from <= at);
    Ok(match page.before.into_iter().chain(page.samples).rfind(|sample| sample.time <= at) {
        Some(last) if is_in_gap => last.outdated(),
        Some(last) => last,
        None => Sample::new(tag, Value::Missing(Fault::NotRead), at),
    })
}

fn alarm_at(journal: &dyn Journal, alarm: &Alarm, at: Timestamp) -> Result<Option<TagAlarm>, StorageError> {
    let newest = |limit| {
        let (target, kinds) = (Some(alarm.path.to_string()), vec![EventKind::Alarm]);
        let query = JournalQuery {
            to: Some(at),
            target,
            kinds,
            newest_first: true,
            limit,
            ..JournalQuery::default()
        };
        let events = journal.events(&query)?.into_iter();
        Ok::<_, StorageError>(events.filter_map(|(_, event)| Some((event.time, event.alarm?))))
    };
    let Some((_, last)) = newest(1)?.find(|(_, last)| last.state != model::AlarmState::Normal) else {
        return Ok(None);
    };
    let began =
        newest(MAX_EVENTS_OF_AN_OCCURRENCE)?.find(|(_, change)| change.event.begins_occurrence(change.state));
    Ok(Some(TagAlarm {
        path: alarm.path.to_string(),
        tag: alarm.tag.as_ref().map(ToString::to_string),
        priority: Priority(last.priority),
        state: AlarmState(last.state),
        occurrence: last.occurrence,
        raised: began.filter(|(_, change)| change.occurrence == last.occurrence).map(|(time, _)| Time(time)),
        title: last.title,
    }))
}
