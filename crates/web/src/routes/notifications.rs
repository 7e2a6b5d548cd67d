use std::sync::Arc;

use axum::Json;
use axum::extract::State;
use axum::http::StatusCode;
use model::{ChannelKind, ChannelState, MessageState, TestRefusal, Timestamp};
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use utoipa::openapi::Object;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::Shared;
use crate::access::Operator;
use crate::app::App;
use crate::extract::Body;
use crate::problem::Problem;
use crate::wire::{Priority, Time, one_of};

pub fn routes() -> OpenApiRouter<Arc<App>> {
    OpenApiRouter::new().routes(routes!(notifications)).routes(routes!(send_test))
}

#[derive(Serialize, ToSchema)]
struct NotificationOverview {
    channels: Vec<NotificationChannel>,
    routes: Vec<NotificationRoute>,
    #[schema(required)]
    still_alive: Option<StillAlive>,
    /// How many unacknowledged alarms have a step ahead of them.
    escalating: usize,
    /// What the host's alarm says, while a notification is not being delivered.
    #[schema(required)]
    trouble: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct NotificationChannel {
    name: String,
    #[schema(schema_with = channel_kind)]
    kind: &'static str,
    description: String,
    #[schema(schema_with = channel_state)]
    state: &'static str,
    /// Those whom routes name. Empty where the channel's URL says where it sends.
    recipients: Vec<String>,
    #[schema(required)]
    last_delivery: Option<Time>,
    #[schema(required)]
    last_error: Option<NotificationError>,
    /// The oldest first.
    waiting: Vec<NotificationMessage>,
    /// The newest first.
    recent: Vec<NotificationMessage>,
}

#[derive(Serialize, ToSchema)]
struct NotificationError {
    time: Time,
    text: String,
}

#[derive(Serialize, ToSchema)]
struct NotificationMessage {
    id: u64,
    /// Empty where the channel's URL says where it sends.
    to: String,
    subject: String,
    /// How many alarms it tells of; 0 for a test.
    alarms: u64,
    #[schema(schema_with = message_state)]
    state: &'static str,
    created: Time,
    attempts: u32,
    #[schema(required)]
    next_attempt: Option<Time>,
    #[schema(required)]
    finished: Option<Time>,
    /// Why the last attempt failed.
    #[schema(required)]
    error: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct NotificationRoute {
    name: String,
    /// The least.
    priority: Priority,
    /// Empty for all.
    paths: Vec<String>,
    except: Vec<String>,
    /// It also takes the alarms of the nodes that this one sees.
    copies: bool,
    on_duty: bool,
    steps: Vec<NotificationStep>,
    #[schema(required)]
    repeat_ms: Option<u64>,
}

#[derive(Serialize, ToSchema)]
struct NotificationStep {
    /// The wait since the step before.
    after_ms: u64,
    channel: String,
    to: Vec<String>,
}

#[derive(Serialize, ToSchema)]
struct StillAlive {
    #[schema(schema_with = channel_state)]
    state: &'static str,
    #[schema(required)]
    last_delivery: Option<Time>,
    #[schema(required)]
    last_error: Option<NotificationError>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
struct NotificationTest {
    channel: String,
    /// One of the channel's recipients. Needed if it has several.
    to: Option<String>,
}

fn channel_kind() -> Object {
    one_of(ChannelKind::WORDS)
}

fn channel_state() -> Object {
    one_of(ChannelState::WORDS)
}

fn message_state() -> Object {
    one_of(MessageState::WORDS)
}

/// The node's channels with their messages, and its routes. It takes an operator.
#[utoipa::path(get, path = "/api/v1/notifications", responses((status = OK, description = "How notifications stand", body = NotificationOverview)))]
async fn notifications(State(app): Shared, _: Operator) -> Result<Json<NotificationOverview>, Problem> {
    let (status, revision) = (app.services.notifier.status(), app.revision());
    Ok(Json(NotificationOverview {
        channels: status.channels.into_iter().map(channel).collect(),
        routes: revision.notifications.of_node(&revision.node.name).routes.into_iter().map(route).collect(),
        still_alive: status.still_alive.map(|call| StillAlive {
            state: call.state.word(),
            last_delivery: call.last_delivery.map(Time),
            last_error: call.last_error.map(error),
        }),
        escalating: status.escalating,
        trouble: status.trouble,
    }))
}

/// Sends one test message, and answers when the service has. It takes an operator.
#[utoipa::path(post, path = "/api/v1/notifications/tests", request_body = NotificationTest, responses((status = OK, description = "The message, delivered or failed", body = NotificationMessage)))]
async fn send_test(
    State(app): Shared,
    Operator(user): Operator,
    Body(test): Body<NotificationTest>,
) -> Result<Json<NotificationMessage>, Problem> {
    let to = test.to.as_deref().filter(|to| !to.is_empty());
    match app.services.notifier.test(&test.channel, to, &user).await {
        Ok(sent) => Ok(Json(message(sent))),
        Err(TestRefusal::NoChannel(cause)) => Err(Problem::not_found(cause)),
        Err(TestRefusal::BadRecipient(cause)) => Err(Problem::bad_request(cause)),
        Err(TestRefusal::Busy(cause)) => Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, cause)),
    }
}

fn channel(status: model::ChannelStatus) -> NotificationChannel {
    NotificationChannel {
        name: status.name.to_string(),
        kind: status.kind.word(),
        description: status.description,
        state: status.state.word(),
        recipients: status.recipients,
        last_delivery: status.last_delivery.map(Time),
        last_error: status.last_error.map(error),
        waiting: status.waiting.into_iter().map(message).collect(),
        recent: status.recent.into_iter().map(message).collect(),
    }
}

fn error((time, text): (Timestamp, String)) -> NotificationError {
    NotificationError { time: Time(time), text }
}

fn message(status: model::MessageStatus) -> NotificationMessage {
    NotificationMessage {
        id: status.id,
        to: status.to,
        subject: status.subject,
        alarms: status.alarms,
        state: status.state.word(),
        created: Time(status.created),
        attempts: status.attempts,
        next_attempt: status.next_attempt.map(Time),
        finished: status.finished.map(Time),
        error: status.error,
    }
}

fn route(route: model::Route) -> NotificationRoute {
    let step = |step: model::RouteStep| NotificationStep {
        after_ms: step.after.as_millis() as u64,
        channel: step.channel.to_string(),
        to: step.to,
    };
    NotificationRoute {
        name: route.name.to_string(),
        priority: Priority(route.priority),
        on_duty: route.is_on_duty(Timestamp::now()),
        copies: route.copies,
        paths: route.paths,
        except: route.except,
        steps: route.steps.into_iter().map(step).collect(),
        repeat_ms: route.repeat.map(|repeat| repeat.as_millis() as u64),
    }
}
