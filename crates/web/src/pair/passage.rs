//! One request's way through the standby to the active host, a WebSocket's too.

use std::time::Duration;

use axum::body::Body;
use axum::extract::Request;
use axum::http::StatusCode;
use axum::response::Response;
use hyper_util::rt::TokioIo;
use tokio::sync::watch;

use super::{Stream, Waited};
use crate::server::Site;

/// In milliseconds, so that a command's deadline counts from its arrival at the standby.
pub const WAITED: &str = "x-plantward-waited";
/// After this host has changed its role, for an answer that is on its way.
const GRACE: Duration = Duration::from_millis(300);

/// `None` if no answer came, although the request may have arrived.
pub async fn pass_on(
    mut request: Request,
    stream: Box<dyn Stream>,
    mut sites: watch::Receiver<Site>,
) -> Option<Response> {
    let waited = request.extensions().get().map_or(0, |Waited(time)| time.as_millis() as u64);
    request.headers_mut().insert(WAITED, waited.into());
    let client = hyper::upgrade::on(&mut request);
    let (mut sender, connection) = hyper::client::conn::http1::handshake(TokioIo::new(stream)).await.ok()?;
    let mut later_sites = sites.clone();
    // A frozen host closes nothing.
    tokio::spawn(async move {
        tokio::select! {
            _ = connection.with_upgrades() => {}
            () = async { drop(sites.changed().await); tokio::time::sleep(GRACE).await } => {}
        }
    });
    let mut response = sender.send_request(request).await.ok()?;
    if response.status() == StatusCode::SWITCHING_PROTOCOLS {
        let host = hyper::upgrade::on(&mut response);
        let join = async move {
            let (client, host) = tokio::try_join!(client, host).ok()?;
            tokio::io::copy_bidirectional(&mut TokioIo::new(client), &mut TokioIo::new(host)).await.ok()
        };
        tokio::spawn(async move {
            tokio::select! { _ = join => {}, _ = later_sites.changed() => {} }
        });
    }
    Some(response.map(Body::new))
}
