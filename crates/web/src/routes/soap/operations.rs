//! The operations of `plantward.wsdl`.

use std::fmt::Display;
use std::sync::Arc;

use codecs::soap::{Call, escape};
use model::{Action, Command, CommandId, Revision, Sample, Tag, Value, ValueType};

use crate::access::Caller;
use crate::app::App;
use crate::problem::Problem;
use crate::routes::commands::{CommandRequest, checked, permit, submit};

const PAGE: usize = 1_000;

pub async fn answer(app: &Arc<App>, caller: &Caller, call: &Call) -> Result<String, Problem> {
    let content = match call.operation.as_str() {
        "Browse" => browse(&app.revision(), call)?,
        "Read" => read(app, call),
        "Write" => command(app, caller, call, Action::Write).await?,
        "Acknowledge" => command(app, caller, call, Action::Acknowledge).await?,
        "ListAlarms" => {
            let after = call.get("after").unwrap_or_default().to_owned();
            app.queued(&app.listing, move |app| Ok(list_alarms(app, &after))).await?
        }
        other => {
            return Err(Problem::bad_request(format!(
                "There is no operation {other:.64}. The WSDL lists them."
            )));
        }
    };
    Ok(format!("<{0}Response xmlns=\"urn:plantward:soap\">{content}</{0}Response>", call.operation))
}

fn leaf(name: &str, text: impl Display) -> String {
    format!("<{name}>{}</{name}>", escape(&text.to_string()))
}

fn maybe(name: &str, text: Option<impl Display>) -> String {
    text.map(|text| leaf(name, text)).unwrap_or_default()
}

fn group(name: &str, parts: &[String]) -> String {
    format!("<{name}>{}</{name}>", parts.concat())
}

fn number(call: &Call, name: &str) -> Result<Option<u64>, Problem> {
    let number = call.get(name).map(str::trim).filter(|text| !text.is_empty()).map(str::parse);
    number.transpose().map_err(|_| Problem::bad_request(format!("{name} is not a whole number.")))
}

fn browse(revision: &Revision, call: &Call) -> Result<String, Problem> {
    let (folder, skip) =
        (call.get("folder").unwrap_or_default().trim_matches('/'), number(call, "after")?.unwrap_or(0));
    if !folder.is_empty() && revision.entries(folder).next().is_none() {
        return Err(Problem::not_found(format!("There is no folder \"{folder:.256}\".")));
    }
    let facts = |tag: &Tag| {
        let profile = &tag.profile;
        let facts = [
            leaf("type", profile.shown_type()),
            leaf("unit", &profile.unit),
            leaf("description", &tag.description),
            leaf("writable", profile.writable),
        ];
        facts.concat()
    };
    let mut entries = revision.entries(folder).skip(skip as usize);
    let page = entries.by_ref().take(PAGE).map(|(path, tag)| {
        let kind = leaf("kind", if tag.is_some() { "tag" } else { "folder" });
        group("entry", &[leaf("path", path), kind, tag.map(|(_, tag)| facts(tag)).unwrap_or_default()])
    });
    Ok(page.collect::<String>() + &maybe("next", entries.next().map(|_| skip + PAGE as u64)))
}

/// A path that is not there spoils no other.
fn read(app: &App, call: &Call) -> String {
    let revision = app.revision();
    let reading = |path: &str| {
        let found =
            revision.find(path).and_then(|(id, tag)| Some((tag, app.services.live.samples(&[id]).pop()?)));
        let Some((tag, sample)) = found else {
            return group("tag", &[leaf("path", path), leaf("quality", "bad"), leaf("fault", "no-such-tag")]);
        };
        let Sample { value, quality, forced, time, .. } = &sample;
        let value = maybe("value", sample.fault().is_none().then(|| value.plain()));
        let rest = [
            leaf("time", time),
            leaf("type", tag.profile.shown_type()),
            leaf("unit", &tag.profile.unit),
            leaf("forced", forced),
        ];
        group(
            "tag",
            &[
                leaf("path", path),
                value,
                leaf("quality", quality),
                maybe("fault", sample.fault()),
                rest.concat(),
            ],
        )
    };
    call.all("path").map(reading).collect()
}

/// In the order of their paths, which stays the same between pages.
fn list_alarms(app: &App, after: &str) -> String {
    let (revision, mut statuses) = (app.revision(), app.services.live.alarms());
    statuses.retain(|status| status.path.as_str() > after);
    statuses.sort_unstable_by(|a, b| a.path.cmp(&b.path));
    let page = statuses.iter().take(PAGE).map(|status| {
        let title = revision.find_alarm(status.path.as_str()).map(|(_, alarm)| revision.title_of(alarm));
        let parts = [
            leaf("path", &status.path),
            leaf("state", status.state),
            leaf("priority", status.priority),
            leaf("title", title.unwrap_or_default()),
            leaf("occurrence", status.occurrence),
            maybe("raised", status.raised),
        ];
        group("alarm", &parts)
    });
    page.collect::<String>() + &maybe("next", statuses.get(PAGE).map(|_| &statuses[PAGE - 1].path))
}

/// What is not of the tag's type goes on as text, for the engine to refuse with its reason.
fn argument(revision: &Revision, path: &str, text: &str) -> model::Argument {
    let value = match (revision.find(path).map(|(_, tag)| tag.profile.shown_type()), text.trim()) {
        (None | Some(ValueType::String), _) => None,
        (Some(ValueType::Bool), "true" | "1") => Some(Value::Bool(true)),
        (Some(ValueType::Bool), "false" | "0") => Some(Value::Bool(false)),
        (_, digits) => match digits.parse() {
            Ok(whole) => return model::Argument::Whole(whole),
            Err(_) => digits.parse().ok().filter(|number: &f64| number.is_finite()).map(Value::F64),
        },
    };
    (&value.unwrap_or_else(|| Value::text(text))).into()
}

async fn command(app: &App, caller: &Caller, call: &Call, action: Action) -> Result<String, Problem> {
    let needed = |name| {
        call.get(name).ok_or_else(|| Problem::bad_request(format!("{} needs a {name}.", call.operation)))
    };
    let id = call
        .get("id")
        .filter(|id| !id.is_empty())
        .map_or_else(|| CommandId::fresh("soap").as_str().into(), Into::into);
    let request =
        CommandRequest::plain(id, action, needed("path")?.into(), call.get("comment").map(Into::into));
    let mut command: Command = checked(request, caller)?;
    match action {
        Action::Write => command.value = argument(&app.revision(), &command.target, needed("value")?),
        _ => command.scope.occurrence = number(call, "occurrence")?,
    }
    permit(app, caller, &command)?;
    let verdict = submit(app, command).await?.verdict;
    Ok(leaf("outcome", verdict.outcome) + &leaf("reason", verdict.reason))
}
