//! Gives each request to this host's routes or to the active host's, and holds it while the roles change.

use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::Request;
use axum::http::{HeaderValue, Method, StatusCode, header};
use axum::response::{IntoResponse, Response};
use model::{Fence, HostState, PairStatus};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, timeout_at};
use tower_service::Service;

use super::passage::{self, WAITED};
use super::{ASK_AGAIN, PairAccess, PassedOn, Waited};
use crate::access::{Peer, add_security_headers};
use crate::extract::{BODY_PATIENCE, MAX_BODY_BYTES, read_body};
use crate::problem::Problem;
use crate::routes;
use crate::server::Site;

/// For a host to take a request, beyond the time of a takeover.
const PATIENCE: Duration = Duration::from_secs(8);
const RETRY: Duration = Duration::from_millis(50);
const DIAL_PATIENCE: Duration = Duration::from_secs(3);
const COMMANDS: &str = "/api/v1/commands";
const PROMOTE: &str = "/api/v1/pair/promote";
/// These take a body, and change nothing.
const QUERIES: [&str; 4] =
    ["/api/v1/alarm-trials", "/api/v1/device-reads", "/api/v1/exports", "/api/v1/tag-facts"];

pub struct Front {
    pub pair: Arc<dyn PairAccess>,
    pub(crate) sites: watch::Receiver<Site>,
}

/// A request that can be made again, unless its body is too large to keep.
struct Errand {
    head: axum::http::request::Parts,
    body: Result<Bytes, Option<Body>>,
    came: Instant,
    waited_before: Duration,
}

impl Errand {
    async fn of(request: Request) -> Result<Self, Problem> {
        let (mut head, body) = request.into_parts();
        let is_small = body.size_hint().upper().is_some_and(|bytes| bytes <= MAX_BODY_BYTES as u64);
        let body = match is_small || head.uri.path() == COMMANDS {
            true => Ok(read_body(body, MAX_BODY_BYTES, BODY_PATIENCE).await?),
            false => Err(Some(body)),
        };
        let told = head.headers.remove(WAITED).filter(|_| head.extensions.get::<PassedOn>().is_some());
        let millis = told.and_then(|value| value.to_str().ok()?.parse().ok());
        Ok(Self {
            head,
            body,
            came: Instant::now(),
            waited_before: Duration::from_millis(millis.unwrap_or(0)),
        })
    }

    fn request(&mut self) -> Request {
        let body = self
            .body
            .as_mut()
            .map_or_else(|large| large.take().unwrap_or_default(), |bytes| bytes.clone().into());
        let mut request = Request::from_parts(self.head.clone(), body);
        request.extensions_mut().insert(Waited(self.waited_before + self.came.elapsed()));
        request
    }
}

impl Front {
    pub async fn answer(&self, request: Request) -> Response {
        let answered = match (request.uri().path(), request.method().is_safe()) {
            ("/healthz", true) => Ok(routes::health().await.into_response()),
            ("/healthz/active", true) => {
                Ok(routes::activity(self.pair.status().state() == HostState::Active))
            }
            _ => self.deliver(request).await,
        };
        let mut response = add_security_headers(answered.unwrap_or_else(IntoResponse::into_response)).await;
        if response
            .headers()
            .get(header::CONTENT_TYPE)
            .is_some_and(|kind| kind.as_bytes().starts_with(b"text/html"))
        {
            allow_both_hosts(&mut response, &self.pair.status());
        }
        response
    }

    async fn deliver(&self, request: Request) -> Result<Response, Problem> {
        let (mut errand, mut sites) = (Errand::of(request).await?, self.sites.clone());
        let is_passed_on = errand.head.extensions.get::<PassedOn>().is_some();
        let give_up = errand.came + PATIENCE + self.pair.status().pairing.takeover;
        loop {
            let site = sites.borrow_and_update().clone();
            let response = match site {
                Site::Local(router) => Some(self.serve_here(router, &mut errand).await?),
                // The standby holds it instead, and so a request never goes in a circle.
                _ if is_passed_on => {
                    Some(Problem::busy("The other host is no longer active.").ask_again().into_response())
                }
                Site::Standby(router) => self.serve_as_standby(router, &mut errand, sites.clone()).await,
                Site::Between => None,
            };
            let is_final = |response: &Response| {
                is_passed_on || errand.body.is_err() || !response.headers().contains_key(ASK_AGAIN)
            };
            if let Some(response) = response.filter(is_final) {
                return Ok(response);
            }
            let next = async {
                tokio::select! { _ = sites.changed() => {}, () = sleep(RETRY) => {} }
            };
            if timeout_at(give_up, next).await.is_err() {
                return Err(Problem::busy("No host of the pair is active."));
            }
        }
    }

    async fn serve_here(&self, mut router: Router, errand: &mut Errand) -> Result<Response, Problem> {
        let path = errand.head.uri.path();
        let changes =
            !errand.head.method.is_safe() && ![PROMOTE, "/soap"].contains(&path) && !QUERIES.contains(&path);
        let (status, is_login) = (self.pair.status(), path.starts_with("/api/v1/login"));
        let is_active = status.state() == HostState::Active;
        let is_anonymous = [header::AUTHORIZATION, header::COOKIE]
            .iter()
            .all(|name| !errand.head.headers.contains_key(name));
        if changes && !is_active && !is_login && !is_anonymous {
            let detail = format!(
                "{} It did not look at the request. The other host is {}, at {}.",
                Fence::CLOSED,
                status.peer().name,
                status.peer().origin()
            );
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail));
        }
        // Commands wait for the standby on their own way.
        let changes = changes && path != COMMANDS;
        let Ok(response) = router.call(errand.request()).await;
        if changes && is_active && response.status().is_success() && !self.pair.safeguard().await && !is_login
        {
            let detail = "The host lost its lease meanwhile, so the change may not last. Look at it again.";
            return Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, detail));
        }
        Ok(response)
    }

    async fn serve_as_standby(
        &self,
        mut router: Router,
        errand: &mut Errand,
        mut sites: watch::Receiver<Site>,
    ) -> Option<Response> {
        let (path, method) = (errand.head.uri.path(), &errand.head.method);
        let is_own = match path {
            "/api/v1/status" | "/api/v1/pair" => method == Method::GET,
            // A host that may be promoted runs its own routes in a moment.
            PROMOTE if self.pair.status().promotion_warning.is_some() => return None,
            PROMOTE => true,
            _ => false,
        };
        if is_own {
            let Ok(response) = router.call(errand.request()).await;
            return Some(response);
        }
        let (Peer(client), is_command) = (*errand.head.extensions.get()?, path == COMMANDS);
        let stream = tokio::select! {
            dialled = self.pair.dial(client) => dialled.ok()?,
            _ = sites.changed() => return None,
            () = sleep(DIAL_PATIENCE) => return None,
        };
        let may_repeat = errand.head.method.is_safe() && !errand.head.headers.contains_key(header::UPGRADE);
        match passage::pass_on(errand.request(), stream, sites).await {
            None if may_repeat => None,
            None if is_command => {
                Some(routes::unknown_outcome("The active host was lost before it told the outcome."))
            }
            None => {
                let detail =
                    "The active host was lost before it answered, so it may or may not have done this.";
                Some(Problem::new(StatusCode::BAD_GATEWAY, detail).into_response())
            }
            answered => answered,
        }
    }
}

/// So that a page can ask the other host whether it is active.
fn allow_both_hosts(response: &mut Response, status: &PairStatus) {
    const OWN: &str = "connect-src 'self'";
    let both = status
        .pairing
        .hosts
        .iter()
        .fold(OWN.to_owned(), |sources, host| format!("{sources} {}", host.origin()));
    let policy =
        response.headers().get(header::CONTENT_SECURITY_POLICY).and_then(|policy| policy.to_str().ok());
    let policy = policy.and_then(|policy| {
        HeaderValue::try_from(policy.replace(&format!("{OWN};"), &format!("{both};"))).ok()
    });
    if let Some(policy) = policy {
        response.headers_mut().insert(header::CONTENT_SECURITY_POLICY, policy);
    }
}
