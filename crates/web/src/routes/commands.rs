use std::net::IpAddr;
use std::sync::atomic::Ordering;
use std::time::Duration;

use axum::extract::State;
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use model::{Argument, Command, Proof, Role, Scope, Secret, TagPath, Verdict, parse_duration, show_duration};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use tokio::sync::mpsc::error::TrySendError;
use tokio::sync::oneshot;
use utoipa::ToSchema;

use super::Shared;
use super::login::verify;
use super::routines::RoutineWrite;
use crate::access::{Caller, Peer};
use crate::app::{Answer, App, Submission};
use crate::extract::{Body, check_length};
use crate::pair::Waited;
use crate::problem::Problem;
use crate::wire::{Action, Outcome, TagValue};

#[derive(Deserialize, ToSchema)]
pub struct CommandRequest {
    /// Chosen by the client. For 24 hours, the same user's same id gives the first outcome and does nothing.
    id: String,
    action: Action,
    /// The path of a tag, of an alarm, or of a folder; or the name of a recipe, a group or this node.
    /// One satellite is `GROUP/TYPE.NAME`.
    /// A folder of alarms ends in a slash; a lone slash is all.
    target: String,
    /// More alarms for the same command.
    targets: Option<Vec<String>>,
    /// The newest occurrence that the user has seen. An acknowledgement covers no newer one.
    occurrence: Option<u64>,
    /// The user's own, where the tag demands it.
    password: Option<String>,
    /// A second user, where the tag demands one.
    approver: Option<Approver>,
    #[serde(default)]
    #[schema(value_type = CommandValue)]
    value: Value,
    comment: Option<String>,
    /// How long it may wait to be sent, such as `2s`. 5 s by default, and at most a minute.
    deadline: Option<String>,
}

#[derive(ToSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the API")]
enum CommandValue {
    Plain(TagValue),
    /// For `enqueue`.
    Scan(runs::view::Scan),
    /// For `call`.
    Call {
        command: String,
        arguments: Option<Value>,
    },
}

impl CommandRequest {
    /// For an interface that has no more than this to say.
    pub fn plain(id: String, action: model::Action, target: String, comment: Option<String>) -> Self {
        let (targets, occurrence, password, approver, value, deadline) = Default::default();
        Self {
            id,
            action: Action(action),
            target,
            targets,
            occurrence,
            password,
            approver,
            value,
            comment,
            deadline,
        }
    }
}

#[derive(Deserialize, ToSchema)]
struct Approver {
    name: String,
    password: String,
}

#[derive(Serialize, ToSchema)]
pub struct CommandAnswer {
    outcome: Outcome,
    reason: String,
    /// Only for a `press`: whether it still holds the tag. Once false, it stays false.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    held: Option<bool>,
    /// Only for an `apply`, until its recipe is applied again: how each write ended.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    writes: Option<Vec<RoutineWrite>>,
}

/// Changes something, at most once, and answers when the outcome is known.
#[utoipa::path(
    post, path = "/api/v1/commands", request_body = CommandRequest,
    responses((status = OK, description = "The outcome", body = CommandAnswer))
)]
pub async fn command(
    State(app): Shared,
    Extension(Peer(peer)): Extension<Peer>,
    waited: Option<Extension<Waited>>,
    caller: Caller,
    body: Result<Body<CommandRequest>, Problem>,
) -> Result<Json<CommandAnswer>, Problem> {
    let (mut password, mut approver) = (None, None);
    let command = body.and_then(|Body(mut request)| {
        (password, approver) = (request.password.take(), request.approver.take());
        checked(request, &caller)
    });
    let mut command = command.or_else(|problem| caller.require(Role::Operator).and(Err(problem)))?;
    permit(&app, &caller, &command)?;
    command.lifetime = command.lifetime.saturating_sub(waited.map_or(Duration::ZERO, |waited| waited.0.0));
    if password.is_some() || approver.is_some() {
        let proven = move |app: &App| {
            Ok(Command { proof: prove(app, peer, &command, password, approver)?, ..command })
        };
        command = app.queued(&app.hashing, proven).await?;
    }
    let applied = (command.action == model::Action::Apply).then(|| command.clone());
    let Answer { verdict, held } = submit(&app, command).await?;
    let writes = applied.and_then(|command| RoutineWrite::of_command(&app, &command));
    Ok(Json(CommandAnswer { outcome: Outcome(verdict.outcome), reason: verdict.reason, held, writes }))
}

pub fn permit(app: &App, caller: &Caller, command: &Command) -> Result<(), Problem> {
    let permitted = caller.permit(command, &app.revision());
    permitted.inspect_err(|refusal| app.services.gate.note_denial(command, refusal.detail()))
}

pub fn unknown_outcome(reason: &str) -> Response {
    let (outcome, reason) =
        (Outcome(model::Outcome::Unknown), format!("{reason} Ask again with the same id."));
    Json(CommandAnswer { outcome, reason, held: None, writes: None }).into_response()
}

/// Hands a command whose user may give it to the host, and waits for its outcome.
pub async fn submit(app: &App, command: Command) -> Result<Answer, Problem> {
    let busy = || {
        Problem::busy("The host is stopping or has too many commands waiting, and did not look at this one.")
    };
    let action = command.action;
    let (answer, answered) = oneshot::channel();
    app.services.commands.try_send(Submission { command, answer }).map_err(|error| match error {
        TrySendError::Closed(_) if app.services.pair.is_some() => busy().ask_again(),
        _ => busy(),
    })?;
    let answer = match answered.await {
        Ok(answer) => answer.ok_or_else(busy)?,
        // The host that is active next knows how it ended.
        Err(_) if action == model::Action::Switchover && app.services.pair.is_some() => {
            return Err(busy().ask_again());
        }
        Err(_) => Answer {
            verdict: Verdict::unknown("The host stopped before the outcome was known."),
            held: (action == model::Action::Press).then_some(false),
        },
    };
    app.outcomes[answer.verdict.outcome as usize].fetch_add(1, Ordering::Relaxed);
    Ok(answer)
}

/// A wrong password ends the request before the command is looked at, so its id stays free for the next try.
fn prove(
    app: &App,
    peer: IpAddr,
    command: &Command,
    password: Option<String>,
    approver: Option<Approver>,
) -> Result<Proof, Problem> {
    let (mut proof, least) = (Proof::default(), command.action.least_role());
    if let Some(password) = password {
        let user = verify(app, peer, command.user.as_str(), Secret(password))?;
        proof.password = user.ok_or_else(|| Problem::forbidden("Your password is wrong.")).map(|_| true)?;
    }
    if let Some(Approver { name, password }) = approver {
        let user = verify(app, peer, name.trim(), Secret(password))?;
        let user = user.ok_or_else(|| Problem::forbidden("The approver's name or password is wrong."))?;
        if user.name.as_str().eq_ignore_ascii_case(command.user.as_str()) {
            return Err(Problem::forbidden("The approver must be another user."));
        }
        if user.role < least {
            return Err(Problem::forbidden(format!(
                "The approver needs the role {least}, and {} is {}.",
                user.name, user.role
            )));
        }
        if user.within.trespass(command, &app.revision()).is_some() {
            return Err(Problem::forbidden(format!(
                "{} may approve only within {}.",
                user.name, user.within
            )));
        }
        proof.approver = Some(user.name);
    }
    Ok(proof)
}

pub fn checked(request: CommandRequest, caller: &Caller) -> Result<Command, Problem> {
    let comment = request.comment.unwrap_or_default();
    check_length("target", &request.target, TagPath::MAX_BYTES)?;
    check_length("comment", &comment, Command::MAX_COMMENT_BYTES)?;
    Ok(Command {
        id: request
            .id
            .parse()
            .map_err(|error| Problem::bad_request(format!("The id does not fit: {error}.")))?,
        user: caller.name.clone(),
        role: caller.role_within,
        action: request.action.0,
        target: request.target,
        value: match request.value {
            whole @ Value::Object(_) if request.action.0.is_for_groups() => Argument::Text(whole.to_string()),
            value => argument(value)?,
        },
        comment,
        lifetime: request.deadline.as_deref().map_or(Ok(Command::DEFAULT_LIFETIME), lifetime)?,
        scope: Scope {
            more_targets: request.targets.unwrap_or_default(),
            occurrence: request.occurrence,
            is_scheduled: false,
        },
        proof: Proof::default(),
    })
}

pub fn argument(value: Value) -> Result<Argument, Problem> {
    match value {
        Value::Null => Some(Argument::None),
        Value::Bool(on) => Some(Argument::Bool(on)),
        Value::Number(number) => {
            number.as_i128().map(Argument::Whole).or(number.as_f64().map(Argument::Number))
        }
        Value::String(text) => Some(Argument::Text(text)),
        Value::Array(_) | Value::Object(_) => None,
    }
    .ok_or_else(|| Problem::bad_request("The value must be a boolean, a number or a string."))
}

fn lifetime(text: &str) -> Result<Duration, Problem> {
    match parse_duration(text) {
        Ok(lifetime) if !lifetime.is_zero() && lifetime <= Command::MAX_LIFETIME => Ok(lifetime),
        Ok(_) => {
            Err(format!("The deadline must be above 0 and at most {}.", show_duration(Command::MAX_LIFETIME)))
        }
        Err(error) => Err(format!("The deadline {error}.")),
    }
    .map_err(Problem::bad_request)
}
