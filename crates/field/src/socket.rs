//! A device's TCP connection. In a pair it can be aborted from outside its driver.
//!
//! The kernel goes on sending what was not acknowledged, after a close too. So a write that a cut cable held up would
//! land when that is mended, on top of what the other host has written since.

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::pin::Pin;
use std::sync::{Arc, Weak};
use std::task::{Context, Poll};
use std::time::Duration;

use parking_lot::Mutex;
use rustix::net::sockopt;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::TcpStream;

/// How long the kernel of a frozen host goes on trying. Less would cost a lossy line its connection.
const RESEND_MILLIS: u32 = 3_000;

/// Of the whole process, since that is what holds the lease. `None` for a single host.
static TETHERS: Mutex<Option<Vec<Weak<OwnedFd>>>> = Mutex::new(None);

/// From now on, `abort_sockets` reaches each new connection, and closing one drops what it has not delivered.
pub fn tether_sockets() {
    TETHERS.lock().get_or_insert_default();
}

/// Drivers see a reset, and connect anew. Never blocks.
pub fn abort_sockets() {
    for twin in TETHERS.lock().iter_mut().flat_map(std::mem::take).filter_map(|twin| twin.upgrade()) {
        #[cfg(target_os = "linux")]
        let _ = rustix::net::connect_unspec(&twin);
        #[cfg(not(target_os = "linux"))]
        let _ = rustix::net::shutdown(&twin, rustix::net::Shutdown::Both);
    }
}

pub(crate) struct Socket {
    pub stream: TcpStream,
    /// Whoever takes the stream out must keep this too.
    pub tether: Tether,
}

/// `abort_sockets` reaches a connection for as long as this is kept.
pub(crate) struct Tether {
    _twin: Option<Arc<OwnedFd>>,
}

impl Socket {
    pub fn new(stream: TcpStream) -> io::Result<Self> {
        let Some(tethers) = &mut *TETHERS.lock() else {
            return Ok(Self { stream, tether: Tether { _twin: None } });
        };
        sockopt::set_socket_linger(&stream, Some(Duration::ZERO))?;
        #[cfg(target_os = "linux")]
        sockopt::set_tcp_user_timeout(&stream, RESEND_MILLIS)?;
        let twin = Arc::new(stream.as_fd().try_clone_to_owned()?);
        tethers.retain(|other| other.strong_count() > 0);
        tethers.push(Arc::downgrade(&twin));
        Ok(Self { stream, tether: Tether { _twin: Some(twin) } })
    }
}

impl AsyncRead for Socket {
    fn poll_read(
        mut self: Pin<&mut Self>,
        task: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_read(task, buffer)
    }
}

impl AsyncWrite for Socket {
    fn poll_write(mut self: Pin<&mut Self>, task: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        Pin::new(&mut self.stream).poll_write(task, bytes)
    }

    fn poll_flush(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(task)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, task: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(task)
    }
}
