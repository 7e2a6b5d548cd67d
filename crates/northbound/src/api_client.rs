//! Calls another host's API, for the command line.

use std::path::PathBuf;
use std::time::Duration;

use http_body_util::{BodyExt, Limited};
use url::Url;

use transport::http::{Connection, explain, read_url};
use transport::{broken, within};

const CONNECT_PATIENCE: Duration = Duration::from_secs(10);
const PATIENCE: Duration = Duration::from_mins(5);
const MAX_ANSWER_BYTES: usize = 256 << 20;

/// Each error is a sentence.
pub struct ApiClient {
    url: Url,
    token: String,
    ca: Option<PathBuf>,
}

impl ApiClient {
    pub fn new(url: &str, token: &str, ca: Option<PathBuf>, plain_text: bool) -> Result<Self, String> {
        let url = read_url(url, plain_text)
            .map_err(|cause| cause.replace("`plain_text = true`", "--plain-text"))?;
        Ok(Self { url, token: token.into(), ca })
    }

    /// With a body it is a POST, and otherwise a GET.
    pub async fn call(
        &self,
        route: &str,
        query: &[(&str, &str)],
        body: Option<Vec<u8>>,
    ) -> Result<Vec<u8>, String> {
        let mut url = self.url.clone();
        url.set_path(&format!(
            "{}/api/v1/{route}",
            self.url.path().trim_end_matches('/').trim_end_matches("/api/v1")
        ));
        if !query.is_empty() {
            url.query_pairs_mut().extend_pairs(query);
        }
        let exchange = async {
            let mut connection = within(CONNECT_PATIENCE, Connection::open(&url, self.ca.clone())).await?;
            let headers = vec![
                ("authorization", format!("Bearer {}", self.token)),
                ("content-type", "application/json".into()),
            ];
            let response = connection.exchange(&url, headers, body.map(Into::into)).await?;
            if !response.status().is_success() {
                return Err(explain(response, detail).await);
            }
            let answer = Limited::new(response.into_body(), MAX_ANSWER_BYTES).collect().await;
            Ok(answer.map_err(broken)?.to_bytes().to_vec())
        };
        within(PATIENCE, exchange).await.map_err(|failure| match failure.cause.contains("peer certificate") {
            true => format!("{} If the host made its own certificate, name that with --ca.", failure.cause),
            false => failure.cause,
        })
    }
}

fn detail(body: &[u8]) -> Option<String> {
    let problem: serde_json::Value = serde_json::from_slice(body).ok()?;
    Some(problem["detail"].as_str()?.replace(char::is_control, " "))
}
