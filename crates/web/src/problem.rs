//! Errors as RFC 9457 problem details.

use std::time::Duration;

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use model::{AccountError, StorageError};
use serde::Serialize;
use utoipa::ToSchema;

#[derive(Debug, Serialize, ToSchema)]
pub struct Problem {
    #[serde(rename = "type")]
    kind: &'static str,
    title: &'static str,
    status: u16,
    /// A sentence for people.
    detail: String,
    #[serde(skip)]
    retry_after: Option<u64>,
    #[serde(skip)]
    is_for_the_next_host: bool,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Self {
            kind: "about:blank",
            title,
            status: status.as_u16(),
            detail: detail.into(),
            retry_after: None,
            is_for_the_next_host: false,
        }
    }

    pub fn bad_request(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn bad_cursor() -> Self {
        Self::bad_request("`after` takes the `next` of the page before.")
    }

    pub fn unauthorized(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::UNAUTHORIZED, detail)
    }

    /// The password was right, and the request must come again with a code.
    pub fn code_needed(detail: &str) -> Self {
        Self { kind: "urn:plantward:code-needed", ..Self::unauthorized(detail) }
    }

    pub fn forbidden(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, detail)
    }

    pub fn not_found(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::NOT_FOUND, detail)
    }

    pub fn conflict(detail: impl Into<String>) -> Self {
        Self::new(StatusCode::CONFLICT, detail)
    }

    pub fn unprocessable(detail: impl ToString) -> Self {
        Self::new(StatusCode::UNPROCESSABLE_ENTITY, detail.to_string())
    }

    pub fn no_tag(path: &str) -> Self {
        Self::not_found(format!("There is no tag \"{path}\"."))
    }

    pub fn no_alarm(path: &str) -> Self {
        Self::not_found(format!("There is no alarm \"{path}\"."))
    }

    pub fn busy(cause: impl std::fmt::Display) -> Self {
        let detail = format!("{cause} Try again in a moment.");
        Self { retry_after: Some(1), ..Self::new(StatusCode::SERVICE_UNAVAILABLE, detail) }
    }

    /// In a pair, the host that is active next gets the request.
    pub(crate) fn ask_again(self) -> Self {
        Self { is_for_the_next_host: true, ..self }
    }

    pub fn throttled(wait: Duration) -> Self {
        let seconds = wait.as_secs_f64().ceil() as u64;
        let detail = format!("There were too many wrong passwords or codes. Try again in {seconds} s.");
        Self { retry_after: Some(seconds), ..Self::new(StatusCode::TOO_MANY_REQUESTS, detail) }
    }

    pub fn is_unauthorized(&self) -> bool {
        self.status == StatusCode::UNAUTHORIZED
    }

    pub fn is_the_hosts(&self) -> bool {
        self.status >= 500
    }

    pub fn detail(&self) -> &str {
        &self.detail
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response = (status, axum::Json(&self)).into_response();
        let headers = response.headers_mut();
        headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/problem+json"));
        if self.is_unauthorized() {
            headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
        }
        // The rest of the body is still on its way.
        if matches!(status, StatusCode::PAYLOAD_TOO_LARGE | StatusCode::REQUEST_TIMEOUT) {
            headers.insert(header::CONNECTION, HeaderValue::from_static("close"));
        }
        if self.is_for_the_next_host {
            headers.insert(crate::pair::ASK_AGAIN, HeaderValue::from_static("1"));
        }
        if let Some(seconds) = self.retry_after {
            headers.insert(header::RETRY_AFTER, seconds.into());
        }
        response
    }
}

impl From<StorageError> for Problem {
    fn from(error: StorageError) -> Self {
        Self::new(StatusCode::SERVICE_UNAVAILABLE, error.0)
    }
}

impl From<AccountError> for Problem {
    fn from(error: AccountError) -> Self {
        let status = match error {
            AccountError::Storage(error) => return error.into(),
            AccountError::Taken(_)
            | AccountError::LastAdmin(_)
            | AccountError::OfProvider(_)
            | AccountError::TooMany(_) => StatusCode::CONFLICT,
            AccountError::NoSuchUser(_) | AccountError::NoSuchToken(_) => StatusCode::NOT_FOUND,
            AccountError::PasswordLength | AccountError::LimitedAdmin => StatusCode::BAD_REQUEST,
        };
        Self::new(status, error.to_string())
    }
}
