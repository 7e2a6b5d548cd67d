//! The listening socket and its connections.

use std::collections::HashMap;
use std::convert::Infallible;
use std::io::ErrorKind;
use std::net::{IpAddr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use axum::Router;
use axum::body::Body;
use axum::extract::Request;
use axum::response::Response;
use hyper_util::rt::{TokioIo, TokioTimer};
use model::{Timestamp, Web, WebSecurity};
use parking_lot::{Mutex, RwLock};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::watch;
use tokio::time::timeout;

use tower_service::Service;

use crate::access::Peer;
use crate::app::{App, Services};
use crate::pair::{Front, PairAccess, PassedOn, Standby, Stream};
use crate::{routes, tls};

const MAX_CONNECTIONS: usize = 4096;
/// Loopback is exempt, since a reverse proxy there speaks for everyone.
const MAX_CONNECTIONS_PER_ADDRESS: usize = 512;
const MAX_HEADER_BYTES: usize = 64 * 1024;
/// For a TLS handshake, for a request's head, and between requests.
const PATIENCE: Duration = Duration::from_secs(30);
const STOP_PATIENCE: Duration = Duration::from_secs(1);
const TLS_HANDSHAKE: u8 = 0x16;
const USE_HTTPS: &[u8] = b"HTTP/1.1 400 Bad Request\r\ncontent-type: text/plain\r\nconnection: close\r\n\r\n\
    This port speaks HTTPS. Begin the address with https://\n";

/// A full sentence with the cause.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct WebError(pub(crate) String);

/// The routes that answer.
#[derive(Clone)]
pub(crate) enum Site {
    /// Requests wait for the next.
    Between,
    Local(Router),
    Standby(Router),
}

pub struct Server {
    settings: RwLock<Arc<Web>>,
    site: watch::Sender<Site>,
    app: Mutex<Option<Arc<App>>>,
    front: Option<Front>,
    stopping: watch::Sender<bool>,
    address: SocketAddr,
    data: PathBuf,
    tls: RwLock<Option<tls::Tls>>,
    open: Mutex<HashMap<IpAddr, usize>>,
}

impl Server {
    /// Comes before all else, so that a host whose port is taken touches no device.
    pub fn bind(address: SocketAddr) -> Result<std::net::TcpListener, WebError> {
        std::net::TcpListener::bind(address).map_err(|error| {
            WebError(match error.kind() {
                ErrorKind::AddrInUse => format!("The address {address} is already in use. Stop the program that has it, or choose another port."),
                ErrorKind::AddrNotAvailable => format!("This machine does not have the address {address}. Use one that it has, or 0.0.0.0 for all."),
                ErrorKind::PermissionDenied => format!("This user may not listen on {address}. Choose a port above 1023."),
                _ => format!("The host cannot listen on {address}: {error}."),
            })
        })
    }

    /// Listens on the current tokio runtime, and holds requests until `serve`. `data` is where a generated certificate is kept.
    pub fn start(
        listener: std::net::TcpListener,
        settings: Web,
        data: &Path,
        pair: Option<Arc<dyn PairAccess>>,
    ) -> Result<Arc<Self>, WebError> {
        let failed = |error| WebError(format!("The host cannot listen on {}: {error}.", settings.address));
        let listener =
            listener.set_nonblocking(true).and_then(|()| TcpListener::from_std(listener)).map_err(failed)?;
        let address = listener.local_addr().map_err(failed)?;
        let (site, sites) = watch::channel(Site::Between);
        let server = Arc::new(Self {
            tls: RwLock::new(tls::load(&settings, data)?),
            settings: RwLock::new(Arc::new(settings)),
            site,
            app: Mutex::default(),
            front: pair.map(|pair| Front { pair, sites }),
            stopping: watch::Sender::new(false),
            address,
            data: data.to_owned(),
            open: Mutex::default(),
        });
        tokio::spawn(server.clone().accept(listener));
        Ok(server)
    }

    pub fn serve(&self, services: Services) {
        let app = Arc::new(App::new(services, Web::clone(&self.settings.read()), self.cookie_port()));
        self.site.send_replace(Site::Local(routes::router(app.clone())));
        *self.app.lock() = Some(app);
    }

    pub fn stand_by(&self, standby: Standby) {
        self.site
            .send_replace(Site::Standby(standby.router(self.settings.read().clone(), self.cookie_port())));
    }

    /// New requests wait for the next `serve` or `stand_by`.
    pub fn hold_requests(&self) {
        self.site.send_replace(Site::Between);
    }

    /// Ends the live connections too.
    pub fn withdraw(&self) {
        self.hold_requests();
        self.app.lock().take().inspect(|app| _ = app.stopping.send_replace(true));
    }

    /// Answers what the standby passes on from `client`.
    pub async fn answer_standby(self: Arc<Self>, stream: impl Stream + 'static, client: IpAddr) {
        if let Some(seat) = Seat::take(&self, client) {
            seat.converse(stream, Some(PassedOn)).await;
        }
    }

    /// Both hosts of a pair go by the primary's, so that a login outlives a move of their common address.
    fn cookie_port(&self) -> u16 {
        let pairing = self.front.as_ref().map(|front| front.pair.status().pairing);
        pairing
            .and_then(|pairing| Some(pairing.hosts[0].web.as_ref()?.address))
            .unwrap_or(self.address)
            .port()
    }

    pub fn url(&self) -> String {
        let scheme = if self.tls.read().is_some() { "https" } else { "http" };
        match self.address.ip().is_unspecified() {
            true => format!("{scheme}://localhost:{}", self.address.port()),
            false => format!("{scheme}://{}", self.address),
        }
    }

    pub fn certificate_expires(&self) -> Option<Timestamp> {
        self.tls.read().as_ref()?.expires
    }

    /// Takes new settings and reads the certificate again, or changes nothing.
    pub fn reconfigure(&self, settings: Web) -> Result<(), WebError> {
        let is_plain = settings.security == WebSecurity::Plain;
        if settings.address != self.settings.read().address || is_plain != self.tls.read().is_none() {
            return Err(WebError("A change to `web` or `https` takes a restart.".into()));
        }
        *self.tls.write() = tls::load(&settings, &self.data)?;
        let settings = Arc::new(settings);
        self.app.lock().iter().for_each(|app| *app.settings.write() = settings.clone());
        *self.settings.write() = settings;
        Ok(())
    }

    /// Gives answers that are under way a moment to leave.
    pub async fn stop(&self) {
        let app = self.app.lock().take();
        let signals: Vec<_> = app.iter().map(|app| &app.stopping).chain([&self.stopping]).collect();
        signals.iter().for_each(|signal| _ = signal.send_replace(true));
        let all_closed = async {
            for signal in signals {
                signal.closed().await;
            }
        };
        let _ = timeout(STOP_PATIENCE, all_closed).await;
    }

    async fn answer(&self, request: Request) -> Response {
        if let Some(front) = &self.front {
            return front.answer(request).await;
        }
        let mut sites = self.site.subscribe();
        loop {
            let site = sites.borrow_and_update().clone();
            if let Site::Local(mut router) = site {
                let Ok(response) = router.call(request).await;
                return response;
            }
            let _ = sites.changed().await;
        }
    }

    async fn accept(self: Arc<Self>, listener: TcpListener) {
        let mut stopping = self.stopping.subscribe();
        loop {
            let accepted = tokio::select! {
                accepted = listener.accept() => accepted,
                _ = stopping.wait_for(|stopping| *stopping) => return,
            };
            match accepted {
                Ok((stream, peer)) => {
                    if let Some(seat) = Seat::take(&self, peer.ip().to_canonical()) {
                        tokio::spawn(seat.greet(stream));
                    }
                }
                Err(error) if error.kind() == ErrorKind::ConnectionAborted => {}
                Err(error) => {
                    tracing::warn!("A connection could not be accepted: {error}.");
                    tokio::time::sleep(Duration::from_secs(1)).await;
                }
            }
        }
    }
}

/// One connection's share of the limits.
struct Seat {
    server: Arc<Server>,
    peer: IpAddr,
}

impl Seat {
    fn take(server: &Arc<Server>, peer: IpAddr) -> Option<Self> {
        let mut open = server.open.lock();
        let is_greedy = !peer.is_loopback() && open.get(&peer) >= Some(&MAX_CONNECTIONS_PER_ADDRESS);
        if is_greedy || open.values().sum::<usize>() >= MAX_CONNECTIONS {
            return None;
        }
        *open.entry(peer).or_default() += 1;
        Some(Self { server: server.clone(), peer })
    }

    async fn greet(self, mut stream: TcpStream) {
        let _ = stream.set_nodelay(true);
        let tls = self.server.tls.read().clone();
        let Some(tls) = tls else { return self.converse(stream, None).await };
        let handshake = async {
            let mut first = [0];
            stream.peek(&mut first).await?;
            if first[0] == TLS_HANDSHAKE {
                return tls.acceptor.accept(stream).await;
            }
            // Unread bytes would turn the close into a reset, which hides the hint.
            let _ = stream.read(&mut vec![0; 8192]).await?;
            stream.write_all(USE_HTTPS).await.and(Err(ErrorKind::InvalidData.into()))
        };
        if let Ok(Ok(stream)) = timeout(PATIENCE, handshake).await {
            self.converse(stream, None).await;
        }
    }

    async fn converse(&self, stream: impl Stream + 'static, passed_on: Option<PassedOn>) {
        let (server, peer, mut stopping) =
            (self.server.clone(), Peer(self.peer), self.server.stopping.subscribe());
        let service =
            hyper::service::service_fn(move |mut request: hyper::Request<hyper::body::Incoming>| {
                request.extensions_mut().insert(peer);
                passed_on.into_iter().for_each(|mark| _ = request.extensions_mut().insert(mark));
                let server = server.clone();
                async move { Ok::<_, Infallible>(server.answer(request.map(Body::new)).await) }
            });
        let mut builder = hyper::server::conn::http1::Builder::new();
        builder.timer(TokioTimer::new()).header_read_timeout(PATIENCE).max_buf_size(MAX_HEADER_BYTES);
        let mut connection =
            std::pin::pin!(builder.serve_connection(TokioIo::new(stream), service).with_upgrades());
        // A client's garbage or hang-up ends only its own connection; hyper has answered it where it can.
        tokio::select! {
            _ = connection.as_mut() => return,
            _ = stopping.wait_for(|stopping| *stopping) => {}
        }
        connection.as_mut().graceful_shutdown();
        let _ = connection.await;
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        let mut open = self.server.open.lock();
        match open.get_mut(&self.peer) {
            Some(count) if *count > 1 => *count -= 1,
            _ => drop(open.remove(&self.peer)),
        }
    }
}
