//! What stands before the routes on a host of a pair. One socket serves through every change of role.

mod front;
mod passage;
mod standby;

use std::io;
use std::net::IpAddr;
use std::pin::Pin;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite};

pub use front::Front;
pub use standby::{Standby, Summary};

pub type Later<T> = Pin<Box<dyn Future<Output = T> + Send>>;

pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

/// The pair, as the web server needs it.
pub trait PairAccess: model::Pair {
    /// A connection to the active host's web server, in the name of `client`.
    fn dial(&self, client: IpAddr) -> Later<io::Result<Box<dyn Stream>>>;
    /// True once a failover would keep all that the host has stored so far.
    fn safeguard(&self) -> Later<bool>;
}

/// On a request: how long it has waited for a host to take it.
#[derive(Debug, Clone, Copy)]
pub struct Waited(pub Duration);

/// On a request that came through the standby.
#[derive(Debug, Clone, Copy)]
pub struct PassedOn;

/// On a response: the request may safely go to the next active host.
pub const ASK_AGAIN: &str = "x-plantward-ask-again";
