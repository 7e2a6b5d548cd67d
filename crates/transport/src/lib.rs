//! What drivers and ways out share: secrets, TLS, certificates, HTTP, brokers, databases, and words for a failure.
//!
//! It knows nothing of tags or commands.

pub mod http;
pub mod link;
pub mod mqtt;
pub mod pki;
pub mod postgres;
mod secrets;
pub mod tls;
pub mod ua;

use std::time::Duration;

use model::{StorageError, show_duration};
use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;

pub use secrets::Secrets;
use secrets::read_bytes;

/// A connection, encrypted or not.
pub type Wire = Box<dyn Duplex>;

pub trait Duplex: AsyncRead + AsyncWrite + Unpin + Send + Sync {}

impl<T: AsyncRead + AsyncWrite + Unpin + Send + Sync> Duplex for T {}

pub async fn dial(host: &str, port: u16) -> std::io::Result<TcpStream> {
    let socket = TcpStream::connect((host, port)).await?;
    // On one machine, a socket that dials a closed port can be given that very port and reach itself.
    if socket.local_addr()? == socket.peer_addr()? {
        return Err(std::io::ErrorKind::ConnectionRefused.into());
    }
    socket.set_nodelay(true)?;
    Ok(socket)
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Failure {
    /// A sentence, without any secret.
    pub cause: String,
    /// The same message would fail again.
    pub is_permanent: bool,
    pub retry_after: Option<Duration>,
}

impl Failure {
    pub fn passing(cause: impl Into<String>) -> Self {
        Self { cause: cause.into(), is_permanent: false, retry_after: None }
    }

    pub fn permanent(cause: impl Into<String>) -> Self {
        Self { is_permanent: true, ..Self::passing(cause) }
    }
}

impl From<Failure> for String {
    fn from(failure: Failure) -> Self {
        failure.cause
    }
}

impl From<StorageError> for Failure {
    fn from(error: StorageError) -> Self {
        Self::passing(format!("The host's own store failed: {}.", error.0.trim_end_matches('.')))
    }
}

pub async fn within<T>(
    limit: Duration,
    attempt: impl Future<Output = Result<T, Failure>>,
) -> Result<T, Failure> {
    let late =
        |_| Err(Failure::passing(format!("The server did not answer within {}.", show_duration(limit))));
    tokio::time::timeout(limit, attempt).await.unwrap_or_else(late)
}

/// For reading files. What is missing now may be put there, so it is a passing failure.
pub async fn off_thread<T: Send + 'static>(
    read: impl FnOnce() -> Result<T, String> + Send + 'static,
) -> Result<T, Failure> {
    let read = tokio::task::spawn_blocking(read).await;
    read.unwrap_or_else(|_| Err("The attempt was cut short.".into())).map_err(Failure::passing)
}

pub fn broken(error: impl std::fmt::Display) -> Failure {
    Failure::passing(format!("The connection failed: {error}."))
}

/// Without line breaks or other control characters, and cut to `max_bytes`.
pub fn one_line(text: &str, max_bytes: usize) -> String {
    const CUT: &str = "...";
    let is_gap = |c: char| c.is_control() || c.is_whitespace() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let mut line = text.split(is_gap).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ");
    if line.len() > max_bytes {
        line.truncate(line.floor_char_boundary(max_bytes - CUT.len()));
        line.push_str(CUT);
    }
    line
}
