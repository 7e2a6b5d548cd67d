//! POSTs to one server, over a connection that is kept.

use http_body_util::{BodyExt, LengthLimitError, Limited};
use hyper::body::Bytes;
use hyper::{StatusCode, header};

use crate::forward::link::Link;
use transport::http::{Connection, explain, read_url};
use transport::{Failure, broken};

const MAX_REPLY_BYTES: usize = 8 << 20;

pub enum Reply {
    Done(Bytes),
    TooLong,
    Refused(StatusCode, Failure),
}

#[derive(Default)]
pub struct Client {
    /// `None` at first, after a failure, and once the server has said that it closes it.
    connection: Option<Connection>,
}

impl Client {
    /// Whether the server ended the connection without saying so, as it does when it restarts.
    pub fn was_cut(&self) -> bool {
        self.connection.as_ref().is_some_and(Connection::is_closed)
    }

    pub fn post(
        &mut self,
        link: &Link,
        url: &str,
        headers: &[(&'static str, &str)],
        body: Vec<u8>,
    ) -> Result<Reply, Failure> {
        let (forward, secrets) = (&link.forward, link.secrets()?);
        let url = read_url(url, forward.plain_text).map_err(Failure::passing)?;
        let mut headers: Vec<_> = headers.iter().map(|(name, value)| (*name, value.to_string())).collect();
        headers.extend(forward.token.as_ref().map(|_| ("authorization", format!("Bearer {}", secrets.key))));
        headers.extend(
            forward.password.as_ref().map(|_| ("authorization", format!("Basic {}", secrets.basic()))),
        );
        link.wait(async {
            let mut connection = match self.connection.take().filter(|connection| !connection.is_closed()) {
                Some(connection) => connection,
                None => Connection::open(&url, forward.ca.clone()).await?,
            };
            let response = connection.exchange(&url, headers, Some(body.into())).await?;
            let says_close = |value: &header::HeaderValue| value.as_bytes().eq_ignore_ascii_case(b"close");
            let is_last = response.version() < hyper::Version::HTTP_11
                || response.headers().get(header::CONNECTION).is_some_and(says_close);
            if !response.status().is_success() {
                let refusal =
                    Reply::Refused(response.status(), secrets.strike_from(explain(response, reason).await));
                self.connection = (!is_last).then_some(connection);
                return Ok(refusal);
            }
            match Limited::new(response.into_body(), MAX_REPLY_BYTES).collect().await {
                Ok(body) => {
                    self.connection = (!is_last).then_some(connection);
                    Ok(Reply::Done(body.to_bytes()))
                }
                Err(error) if error.is::<LengthLimitError>() => Ok(Reply::TooLong),
                Err(error) => Err(broken(error)),
            }
        })
    }
}

/// These servers say why in plain text or JSON. A proxy's page is not quoted.
fn reason(body: &[u8]) -> Option<String> {
    let json = serde_json::from_slice::<serde_json::Value>(body).unwrap_or_default();
    let text = json["error"].as_str().or(str::from_utf8(body).ok())?.trim();
    // VictoriaMetrics begins with the caller's port, which would make each failure look new.
    let text = text
        .strip_prefix("remoteAddr:")
        .and_then(|rest| rest.split_once("; "))
        .map_or(text, |(_, rest)| rest);
    (!text.is_empty() && !text.starts_with('<')).then(|| text.into())
}
