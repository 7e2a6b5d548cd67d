//! What any server that the benchmark starts needs.

use std::io;
use std::net::{SocketAddr, TcpListener};
use std::ops::{Deref, DerefMut};
use std::process::{Child, Command};

/// Killed when dropped. As a field, it goes before the directory that it writes to.
pub struct Running(Child);

impl Running {
    pub fn spawn(command: &mut Command) -> io::Result<Self> {
        command.spawn().map(Self)
    }
}

impl Deref for Running {
    type Target = Child;

    fn deref(&self) -> &Child {
        &self.0
    }
}

impl DerefMut for Running {
    fn deref_mut(&mut self) -> &mut Child {
        &mut self.0
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = (self.0.kill(), self.0.wait());
    }
}

pub fn free_address() -> io::Result<SocketAddr> {
    TcpListener::bind("127.0.0.1:0")?.local_addr()
}

/// Free ones below those that the system hands out, so that no connection takes one before its host listens.
pub fn lasting_addresses() -> impl Iterator<Item = SocketAddr> {
    (21_000..32_000).filter_map(|port| TcpListener::bind(("127.0.0.1", port)).ok()?.local_addr().ok())
}
