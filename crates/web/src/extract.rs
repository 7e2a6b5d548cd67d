//! Reads a request's parts, with a problem that names the cause when one does not fit.

use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use axum::body::{Bytes, HttpBody};
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::middleware::Next;
use axum::response::Response;
use serde::de::DeserializeOwned;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::timeout;

use crate::app::App;
use crate::problem::Problem;

pub const MAX_BODY_BYTES: usize = 64 * 1024;
pub const BODY_PATIENCE: Duration = Duration::from_secs(15);
const UPLOAD_PATIENCE: Duration = Duration::from_mins(2);
/// The routes that take an `Upload`.
const UPLOADS: [&str; 6] = [
    "/api/v1/drawings",
    "/api/v1/images/",
    "/api/v1/screen-files",
    "/api/v1/tag-facts",
    "/api/v1/plant/imports",
    "/api/v1/plant/edits",
];

/// Reads the body before anything can refuse the request. A refusal that left it unread would cost the
/// client its connection, and with it the next request.
pub async fn take_in_body(request: Request, next: Next) -> Result<Response, Problem> {
    let is_large = request.body().size_hint().upper().is_none_or(|bytes| bytes > MAX_BODY_BYTES as u64);
    let path = request.uri().path();
    if is_large && UPLOADS.iter().any(|route| path.starts_with(route)) && !path.ends_with("/move") {
        return Ok(next.run(request).await);
    }
    let (mut parts, body) = request.into_parts();
    parts.extensions.insert(read_body(body, MAX_BODY_BYTES, BODY_PATIENCE).await?);
    Ok(next.run(Request::from_parts(parts, axum::body::Body::empty())).await)
}

pub async fn read_body(body: axum::body::Body, most: usize, patience: Duration) -> Result<Bytes, Problem> {
    match timeout(patience, axum::body::to_bytes(body, most)).await {
        Ok(Ok(bytes)) => Ok(bytes),
        Ok(Err(_)) => {
            let detail = format!("The body is cut off, or longer than {most} bytes.");
            Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, detail))
        }
        Err(_) => Err(Problem::new(StatusCode::REQUEST_TIMEOUT, "The body did not arrive in time.")),
    }
}

/// A body of up to `MOST` bytes. A large one is read only now that its sender is known, and only a few at once.
pub struct Upload<const MOST: usize> {
    bytes: Bytes,
    _place: Option<OwnedSemaphorePermit>,
}

impl<const MOST: usize> FromRequest<Arc<App>> for Upload<MOST> {
    type Rejection = Problem;

    async fn from_request(mut request: Request, app: &Arc<App>) -> Result<Self, Problem> {
        if let Some(bytes) = request.extensions_mut().remove() {
            return Ok(Self { bytes, _place: None });
        }
        let place =
            timeout(BODY_PATIENCE, app.uploads.clone().acquire_owned()).await.ok().and_then(Result::ok);
        let place = place.ok_or_else(|| Problem::busy("Too many large requests are under way."))?;
        Ok(Self { bytes: read_body(request.into_body(), MOST, UPLOAD_PATIENCE).await?, _place: Some(place) })
    }
}

impl<const MOST: usize> Upload<MOST> {
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes.into()
    }

    pub fn json<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        parse_body(&self.bytes)
    }
}

/// JSON, whatever the `Content-Type` says. The origin and CSRF checks do not lean on that header.
pub struct Body<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequest<S> for Body<T> {
    type Rejection = Problem;

    async fn from_request(request: Request, _: &S) -> Result<Self, Problem> {
        let bytes = request.extensions().get::<Bytes>().map_or(&[][..], |bytes| bytes);
        parse_body(bytes).map(Self)
    }
}

fn parse_body<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    parse_json(bytes).map_err(|cause| Problem::bad_request(format!("The body {cause}.")))
}

/// The error reads on from "the body ..." or "the message ...".
pub fn parse_json<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, String> {
    let mut reader =
        serde_json::Deserializer::from_slice(bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(bytes));
    let parsed =
        serde_path_to_error::deserialize(&mut reader).map_err(|error| match error.inner().is_data() {
            true => format!("does not fit: {:.300}", error.to_string()),
            false => format!("is not JSON: {}", error.inner()),
        })?;
    reader.end().map(|()| parsed).map_err(|error| format!("is not JSON: {error}"))
}

pub struct Query<T>(pub T);

impl<T: DeserializeOwned, S: Sync> FromRequestParts<S> for Query<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Problem> {
        axum::extract::Query::try_from_uri(&parts.uri).map(|query| Self(query.0)).map_err(|rejection| {
            let text = rejection.body_text();
            let cause = text.split_once(": ").map_or(text.as_str(), |(_, cause)| cause);
            Problem::bad_request(format!("The query does not fit: {cause}."))
        })
    }
}

pub struct Path<T>(pub T);

impl<T: DeserializeOwned + Send, S: Send + Sync> FromRequestParts<S> for Path<T> {
    type Rejection = Problem;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Problem> {
        let path = axum::extract::Path::from_request_parts(parts, state).await;
        path.map(|path| Self(path.0))
            .map_err(|rejection| Problem::bad_request(format!("{}.", rejection.body_text())))
    }
}

/// A page's size: as asked for, but at least 1 and at most `most`.
pub fn page_size(limit: Option<usize>, default: usize, most: usize) -> usize {
    limit.unwrap_or(default).clamp(1, most)
}

/// The `next` of a list whose cursor is the number of entries to skip.
pub fn next_offset(skip: usize, size: usize, total: usize) -> Option<String> {
    Some(skip.saturating_add(size)).filter(|next| *next < total).map(|next| next.to_string())
}

/// In hex, so that it can be put in a URL as it is.
pub fn cursor(last: &str) -> String {
    hex::encode(last)
}

/// Without a cursor, a text that sorts before every name.
pub fn read_cursor(after: Option<String>) -> Result<String, Problem> {
    let bytes = hex::decode(after.unwrap_or_default()).ok();
    bytes.and_then(|bytes| String::from_utf8(bytes).ok()).ok_or_else(Problem::bad_cursor)
}

/// Reads the text that a request gives for `key`.
pub fn parse_field<T: FromStr<Err: Display>>(key: &str, text: &str) -> Result<T, Problem> {
    text.parse().map_err(|error| Problem::bad_request(format!("`{key}` does not fit: {error}.")))
}

pub fn parse_optional<T: FromStr<Err: Display>>(key: &str, text: Option<&str>) -> Result<Option<T>, Problem> {
    text.map(|text| parse_field(key, text)).transpose()
}

pub fn check_length(field: &str, text: &str, most: usize) -> Result<(), Problem> {
    match text.len() > most {
        true => Err(Problem::bad_request(format!("The {field} is longer than {most} bytes."))),
        false => Ok(()),
    }
}
