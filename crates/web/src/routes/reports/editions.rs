//! Reports, and the editions that are saved of them.

use axum::Json;
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use model::{EditionForm, ReportError, ReportStatus, edition_file_name};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};

use super::exports::Lane;
use crate::access::Operator;
use crate::app::App;
use crate::extract::{Body, Path, Query, next_offset, page_size, parse_field};
use crate::problem::Problem;
use crate::routes::Shared;
use crate::wire::Time;

/// A saved page carries its own style, and may do nothing else.
const PAGE_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

#[derive(Serialize, ToSchema)]
pub struct ReportList {
    reports: Vec<Report>,
}

#[derive(Serialize, ToSchema)]
struct Report {
    name: String,
    title: String,
    /// `shift`, `day`, `week`, `month` or `year`.
    every: String,
    time_zone: String,
    /// When shifts begin. The first is when days do.
    starts: Vec<String>,
    recipients: usize,
    /// When the next edition is made.
    due: Time,
    /// What the host's alarm says of it.
    #[schema(required)]
    trouble: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct EditionPage {
    editions: Vec<Edition>,
    #[schema(required)]
    next: Option<String>,
}

#[derive(Serialize, ToSchema)]
pub struct Edition {
    id: String,
    from: Time,
    to: Time,
    /// The period in words.
    label: String,
    made: Time,
    /// Who asked for it; `null` for the schedule.
    #[schema(required)]
    user: Option<String>,
    /// The least share of the time for which any column has good values.
    coverage: f64,
    caveats: Vec<String>,
    mails: Vec<EditionMail>,
}

#[derive(Serialize, ToSchema)]
struct EditionMail {
    to: String,
    /// `waiting`, `sending`, `delivered`, `failed` or `unknown`.
    state: &'static str,
    attempts: u32,
    #[schema(required)]
    error: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// How many editions to skip.
    after: Option<usize>,
    /// 100 by default, and at most 1,000.
    limit: Option<usize>,
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct EditionOrder {
    /// Any time within the period: RFC 3339, or a date or a date and time in the report's zone.
    time: String,
}

impl From<model::Edition> for Edition {
    fn from(edition: model::Edition) -> Self {
        let model::Edition { id, period: (from, to), label, made, user, coverage, caveats, mails } = edition;
        let mail = |model::EditionMail { to, state, attempts, error }| EditionMail {
            to,
            state: state.word(),
            attempts,
            error,
        };
        let mails = mails.into_iter().map(mail).collect();
        Self { id, from: Time(from), to: Time(to), label, made: Time(made), user, coverage, caveats, mails }
    }
}

impl From<ReportError> for Problem {
    fn from(error: ReportError) -> Self {
        match error {
            ReportError::NotFound(cause) => Self::not_found(cause),
            ReportError::Refused(cause) => Self::bad_request(cause),
            ReportError::Storage(error) => error.into(),
        }
    }
}

/// This node's reports.
#[utoipa::path(get, path = "/api/v1/reports", responses((status = OK, description = "All of them", body = ReportList)))]
pub async fn list_reports(State(app): Shared) -> Result<Json<ReportList>, Problem> {
    let describe = |ReportStatus { report, due, trouble }| Report {
        name: report.name.to_string(),
        title: report.title,
        every: report.periods.every.to_string(),
        time_zone: report.periods.zone.name().into(),
        starts: report.periods.starts.to_string().split(',').map(Into::into).collect(),
        recipients: report.to.len(),
        due: Time(due),
        trouble,
    };
    let reports = app.queued(&app.listing, |app| Ok(app.services.reporter.reports())).await?;
    Ok(Json(ReportList { reports: reports.into_iter().map(describe).collect() }))
}

/// What is saved of a report, the latest period first.
#[utoipa::path(get, path = "/api/v1/reports/{name}/editions", params(("name" = String, Path), Paging), responses((
    status = OK, description = "A page of editions", body = EditionPage
)))]
pub async fn list_editions(
    State(app): Shared,
    Path(name): Path<String>,
    Query(paging): Query<Paging>,
) -> Result<Json<EditionPage>, Problem> {
    let all = app.queued(&app.listing, move |app| Ok(app.services.reporter.editions(&name)?)).await?;
    let (skip, size) = (paging.after.unwrap_or(0), page_size(paging.limit, 100, 1_000));
    let next = next_offset(skip, size, all.len());
    Ok(Json(EditionPage { editions: all.into_iter().skip(skip).take(size).map(Into::into).collect(), next }))
}

/// Makes and saves an edition for any period, without mailing it. It takes an operator.
#[utoipa::path(
    post, path = "/api/v1/reports/{name}/editions", params(("name" = String, Path)), request_body = EditionOrder,
    responses((status = CREATED, description = "The new edition", body = Edition))
)]
pub async fn make_edition(
    State(app): Shared,
    lane: Lane,
    Operator(user): Operator,
    Path(name): Path<String>,
    Body(order): Body<EditionOrder>,
) -> Result<(StatusCode, Json<Edition>), Problem> {
    let (time, turn) = (parse_field("time", &order.time)?, lane.turn().await?);
    let make = move |app: &App| Ok((app.services.reporter.make(&name, time, &user), turn).0?);
    Ok((StatusCode::CREATED, Json(app.blocking(make).await?.into())))
}

/// A saved edition, as `html` to print or as `xlsx`.
#[utoipa::path(
    get, path = "/api/v1/reports/{name}/editions/{id}/{form}",
    params(("name" = String, Path), ("id" = String, Path), ("form" = String, Path)),
    responses((status = OK, description = "The file", content((String = "text/html"), (String = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"))))
)]
pub async fn read_edition(
    State(app): Shared,
    Path((name, id, form)): Path<(String, String, String)>,
) -> Result<Response, Problem> {
    let form = parse_field("form", &form)?;
    let manner = if form == EditionForm::Html { "inline" } else { "attachment" };
    let disposition = format!("{manner}; filename=\"{}\"", edition_file_name(&name, &id, form));
    let bytes =
        app.queued(&app.listing, move |app| Ok(app.services.reporter.file(&name, &id, form)?)).await?;
    let headers = [
        (header::CONTENT_TYPE, form.media_type()),
        (header::CONTENT_DISPOSITION, &disposition),
        (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
    ];
    Ok((headers, bytes).into_response())
}

/// Queues an edition's mails that are `failed` or `unknown`. It takes an operator.
#[utoipa::path(
    post, path = "/api/v1/reports/{name}/editions/{id}/mail", params(("name" = String, Path), ("id" = String, Path)),
    responses((status = OK, description = "The edition", body = Edition))
)]
pub async fn mail_edition_again(
    State(app): Shared,
    Operator(user): Operator,
    Path((name, id)): Path<(String, String)>,
) -> Result<Json<Edition>, Problem> {
    let queue = move |app: &App| Ok(app.services.reporter.mail_again(&name, &id, &user)?);
    Ok(Json(app.queued(&app.listing, queue).await?.into()))
}
