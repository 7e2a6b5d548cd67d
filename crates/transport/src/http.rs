//! HTTP requests. No redirect is followed, and no proxy is used.

use std::path::PathBuf;
use std::time::{Duration, SystemTime};

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Bytes, Incoming};
use hyper::client::conn::http1::SendRequest;
use hyper::{Method, Response, StatusCode, header};
use hyper_util::rt::TokioIo;
use model::is_loopback_host;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::task::JoinSet;
use url::{Position, Url};

use crate::{Failure, broken, dial, tls};

const MAX_REPLY_BYTES: usize = 64 * 1024;
const REASON_PATIENCE: Duration = Duration::from_millis(500);

pub struct Request {
    pub url: Url,
    pub headers: Vec<(&'static str, String)>,
    /// With one it is a POST, and otherwise a GET.
    pub body: Option<String>,
}

/// No error quotes the text, which is a secret.
pub fn read_url(text: &str, plain_text: bool) -> Result<Url, String> {
    let no_scheme = || "The URL does not begin with https:// or http://.".to_owned();
    let url = Url::parse(text).map_err(|error| match error {
        url::ParseError::RelativeUrlWithoutBase => no_scheme(),
        _ => format!("The URL cannot be read: {error}."),
    })?;
    match url.scheme() {
        _ if !url.username().is_empty() || url.password().is_some() => {
            Err("The URL holds a user or a password, which is not supported.".into())
        }
        "https" => Ok(url),
        "http" if plain_text || url.host_str().is_some_and(is_loopback_host) => Ok(url),
        "http" => {
            Err("The URL leads to another machine unencrypted. Use https, or add `plain_text = true`.".into())
        }
        _ => Err(no_scheme()),
    }
}

/// On a connection of its own.
pub async fn send(Request { url, mut headers, body }: Request, ca: Option<PathBuf>) -> Result<(), Failure> {
    headers.push(("connection", "close".into()));
    let mut connection = Connection::open(&url, ca).await?;
    let response = connection.exchange(&url, headers, body.map(Bytes::from)).await?;
    if response.status().is_success() { Ok(()) } else { Err(explain(response, reason).await) }
}

/// Dropping it closes the socket, also when an attempt times out.
pub struct Connection {
    sender: SendRequest<Full<Bytes>>,
    _driver: JoinSet<hyper::Result<()>>,
}

impl Connection {
    pub async fn open(url: &Url, ca: Option<PathBuf>) -> Result<Self, Failure> {
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let port = url.port_or_known_default().unwrap_or_default();
        let stream = dial(host, port).await.map_err(broken)?;
        if url.scheme() == "http" {
            return Self::over(stream).await;
        }
        Self::over(tls::encrypt(stream, host, ca).await?).await
    }

    async fn over(stream: impl AsyncRead + AsyncWrite + Unpin + Send + 'static) -> Result<Self, Failure> {
        let mut builder = hyper::client::conn::http1::Builder::new();
        let handshake = builder.max_buf_size(MAX_REPLY_BYTES).handshake(TokioIo::new(stream));
        let (sender, connection) = handshake.await.map_err(broken)?;
        let mut driver = JoinSet::new();
        driver.spawn(connection);
        Ok(Self { sender, _driver: driver })
    }

    pub fn is_closed(&self) -> bool {
        self.sender.is_closed()
    }

    /// With a body it is a POST, and otherwise a GET.
    pub async fn exchange(
        &mut self,
        url: &Url,
        headers: Vec<(&'static str, String)>,
        body: Option<Bytes>,
    ) -> Result<Response<Incoming>, Failure> {
        let request = hyper::Request::builder()
            .method(if body.is_some() { Method::POST } else { Method::GET })
            .uri(&url[Position::BeforePath..Position::AfterQuery])
            .header(header::HOST, &url[Position::BeforeHost..Position::AfterPort])
            .header(header::USER_AGENT, concat!("Plantward/", env!("CARGO_PKG_VERSION")));
        let request = headers.into_iter().fold(request, |request, (name, value)| request.header(name, value));
        let request = request.body(Full::new(body.unwrap_or_default()));
        let request =
            request.map_err(|error| Failure::passing(format!("The request cannot be made: {error}.")))?;
        self.sender.ready().await.map_err(broken)?;
        self.sender.send_request(request).await.map_err(broken)
    }
}

/// Why a request did not succeed. `reason` picks what is quoted of the body.
pub async fn explain(response: Response<Incoming>, reason: fn(&[u8]) -> Option<String>) -> Failure {
    let (head, body) = response.into_parts();
    let body = tokio::time::timeout(REASON_PATIENCE, Limited::new(body, MAX_REPLY_BYTES).collect()).await;
    let reason = body.ok().and_then(Result::ok).and_then(|body| reason(&body.to_bytes()));
    let cause = match reason {
        _ if head.status.is_redirection() => {
            format!("The server answered {}, and no redirect is followed.", head.status)
        }
        Some(reason) => format!("The server answered {}: {}.", head.status, reason.trim_end_matches('.')),
        None => format!("The server answered {}.", head.status),
    };
    let may_pass = [StatusCode::REQUEST_TIMEOUT, StatusCode::TOO_EARLY, StatusCode::TOO_MANY_REQUESTS];
    if !head.status.is_server_error() && !may_pass.contains(&head.status) {
        return Failure::permanent(cause);
    }
    let wait = head.headers.get(header::RETRY_AFTER).and_then(|value| value.to_str().ok());
    Failure {
        retry_after: wait.and_then(|wait| read_wait(wait, SystemTime::now())),
        ..Failure::passing(cause)
    }
}

/// Slack answers with one word, and the others with JSON. An error page could echo anything, and is not quoted.
fn reason(body: &[u8]) -> Option<String> {
    if let Ok(json) = serde_json::from_slice::<serde_json::Value>(body) {
        return json["message"].as_str().or(json["error"].as_str()).map(str::to_owned);
    }
    let word = str::from_utf8(body).ok()?.trim();
    (!word.is_empty() && word.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'_'))
        .then(|| word.into())
}

fn read_wait(text: &str, now: SystemTime) -> Option<Duration> {
    match text.trim().parse::<u32>() {
        Ok(seconds) => Some(Duration::from_secs(seconds.into())),
        Err(_) => httpdate::parse_http_date(text).ok()?.duration_since(now).ok(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_text_leaves_the_machine_only_when_the_plant_file_asks() {
        for url in ["http://127.0.0.1:1/a", "http://[::1]/a", "http://localhost/a", "https://example.org/a"] {
            assert!(read_url(url, false).is_ok(), "{url}");
        }
        for url in ["http://example.org/a", "http://127.0.0.1.example.org/a", "http://192.0.2.1/a"] {
            assert!(read_url(url, false).unwrap_err().contains("plain_text"), "{url}");
            assert!(read_url(url, true).is_ok(), "{url}");
        }
    }

    #[test]
    fn a_refused_url_is_not_quoted() {
        for url in ["hidden", "hidden://a", "https://hidden:hidden@example.org", "https://hidden:port"] {
            assert!(!read_url(url, true).unwrap_err().contains("hidden"), "{url}");
        }
    }

    #[test]
    fn retry_after_is_seconds_or_a_date() {
        let waits = ["30", "Thu, 01 Jan 1970 00:02:00 GMT", "soon", "-1"]
            .map(|text| read_wait(text, SystemTime::UNIX_EPOCH));
        assert_eq!(waits, [Some(Duration::from_secs(30)), Some(Duration::from_mins(2)), None, None]);
    }
}
