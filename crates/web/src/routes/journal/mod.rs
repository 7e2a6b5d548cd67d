//! Searching the journal, and exporting what was found.

mod columns;
mod export;
mod workbook;

use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use model::JournalQuery;
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::Shared;
use crate::app::App;
use crate::extract::{Query, page_size};
use crate::problem::Problem;
use crate::wire::{Action, AlarmEvent, AlarmState, EventKind, Outcome, Priority, TagValue, Time};

pub fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new().routes(routes!(journal)).routes(routes!(export::export_journal))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Filter {
    from: Option<Time>,
    to: Option<Time>,
    /// Kinds of event, with commas between.
    kind: Option<String>,
    /// A tag, an alarm or a folder, with all below it.
    path: Option<String>,
    /// Exactly this path, or the name of a device, account or token.
    target: Option<String>,
    user: Option<String>,
    #[param(inline)]
    order: Option<Order>,
}

impl Filter {
    fn query(self, limit: usize) -> Result<JournalQuery, Problem> {
        // A form sends its empty fields too.
        let given = |text: Option<String>| text.filter(|text| !text.is_empty());
        let kinds = self.kind.iter().flat_map(|kinds| kinds.split(',')).map(str::trim);
        let kinds: Result<_, _> = kinds.filter(|kind| !kind.is_empty()).map(str::parse).collect();
        Ok(JournalQuery {
            from: self.from.map(|time| time.0),
            to: self.to.map(|time| time.0),
            target: given(self.target),
            path: given(self.path.map(|path| path.trim_end_matches('/').to_owned())),
            user: given(self.user),
            kinds: kinds.map_err(|error| Problem::bad_request(format!("The kind {error}.")))?,
            newest_first: self.order == Some(Order::Newest),
            after: None,
            limit,
        })
    }
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    after: Option<String>,
    /// 1,000 by default, and at most 10,000.
    limit: Option<usize>,
}

#[derive(PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Order {
    Oldest,
    Newest,
}

#[derive(Serialize, ToSchema)]
pub struct EventPage {
    events: Vec<Event>,
    #[schema(required)]
    next: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Event {
    number: i64,
    time: Time,
    /// The node from whose journal it was copied; null for this node's own.
    #[schema(required)]
    node: Option<String>,
    kind: EventKind,
    target: String,
    /// Null for the host itself and the command line.
    #[schema(required)]
    user: Option<String>,
    /// What happened; for a command, its reason.
    text: String,
    #[schema(required)]
    command: Option<CommandDetail>,
    #[schema(required)]
    alarm: Option<AlarmDetail>,
    #[schema(required)]
    change: Option<ChangeDetail>,
}

#[derive(Serialize, ToSchema)]
struct ChangeDetail {
    /// `plant`, `node`, `device`, `tag`, `alarm`, `notifications`, `log`, `retention`, `report` or `forward`.
    subject: &'static str,
    /// Null when the whole thing was added or removed.
    #[schema(required)]
    key: Option<String>,
    /// As TOML text.
    #[schema(required)]
    old: Option<String>,
    #[schema(required)]
    new: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct AlarmDetail {
    event: AlarmEvent,
    old: AlarmState,
    state: AlarmState,
    priority: Priority,
    occurrence: u64,
    /// What its tag showed.
    value: TagValue,
    title: String,
    comment: String,
}

#[derive(Serialize, ToSchema)]
struct CommandDetail {
    id: String,
    action: Action,
    value: TagValue,
    /// What the target showed when the command arrived.
    old: TagValue,
    comment: String,
    outcome: Outcome,
    /// The second user, where the tag demands one.
    #[schema(required)]
    approver: Option<String>,
}

/// Alarm changes, commands, logins and edits, in the order in which they were stored.
#[utoipa::path(get, path = "/api/v1/journal", params(Filter, Paging), responses((status = OK, description = "A page of events", body = EventPage)))]
pub async fn journal(
    State(app): Shared,
    Query(filter): Query<Filter>,
    Query(paging): Query<Paging>,
) -> Result<Json<EventPage>, Problem> {
    let size = page_size(paging.limit, 1_000, 10_000);
    let after = paging.after.map(|after| after.parse()).transpose().map_err(|_| Problem::bad_cursor())?;
    let query = JournalQuery { after, ..filter.query(size + 1)? };
    let search = move |app: &App| {
        app.services.journal.catch_up();
        Ok(app.services.journal.events(&query)?)
    };
    let found = app.queued(&app.digging, search).await?;
    let next = (found.len() > size).then(|| found[size - 1].0.to_string());
    Ok(Json(EventPage { events: found.into_iter().take(size).map(event).collect(), next }))
}

fn event((number, event): (i64, model::Event)) -> Event {
    Event {
        number,
        time: Time(event.time),
        node: event.origin.map(|node| node.to_string()),
        kind: EventKind(event.kind),
        target: event.target,
        user: event.user.map(|user| user.to_string()),
        text: event.text,
        command: event.command.map(|command| CommandDetail {
            value: TagValue::from(&command.value),
            id: command.id,
            action: Action(command.action),
            old: command.old.map_or(TagValue::NULL, TagValue),
            comment: command.comment,
            outcome: Outcome(command.verdict.outcome),
            approver: command.approver.map(|name| name.to_string()),
        }),
        alarm: event.alarm.map(|alarm| AlarmDetail {
            event: AlarmEvent(alarm.event),
            old: AlarmState(alarm.old),
            state: AlarmState(alarm.state),
            priority: Priority(alarm.priority),
            occurrence: alarm.occurrence,
            value: alarm.value.map_or(TagValue::NULL, TagValue),
            title: alarm.title,
            comment: alarm.comment,
        }),
        change: event.change.map(|change| ChangeDetail {
            subject: change.subject.word(),
            key: change.key,
            old: change.old,
            new: change.new,
        }),
    }
}
