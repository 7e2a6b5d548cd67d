//! Sockets and serial ports, opened without blocking.

use std::io;

use tokio::io::{AsyncRead, AsyncWrite};
use tokio::net::TcpStream;
use tokio_serial::{SerialPortBuilder, SerialStream};

use crate::socket::Socket;

pub(crate) trait Stream: AsyncRead + AsyncWrite + Unpin + Send {
    /// Reads what has arrived, or fails with `WouldBlock`. It asks the kernel, since the runtime may
    /// not have heard yet that the peer has closed.
    fn read_now(&mut self, buffer: &mut [u8]) -> io::Result<usize>;
}

impl Stream for Socket {
    fn read_now(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::io::read(&self.stream, buffer)?)
    }
}

impl Stream for SerialStream {
    fn read_now(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.try_read(buffer)
    }
}

pub(crate) async fn open_socket(address: &str) -> io::Result<Box<dyn Stream>> {
    let socket = TcpStream::connect(address).await?;
    // On one machine, a socket that dials a closed port can be given that very port and reach itself.
    if socket.local_addr()? == socket.peer_addr()? {
        return Err(io::ErrorKind::ConnectionRefused.into());
    }
    socket.set_nodelay(true)?;
    Ok(Box::new(Socket::new(socket)?))
}

pub(crate) async fn open_port(path: String, settings: SerialPortBuilder) -> io::Result<Box<dyn Stream>> {
    let open = move || {
        let mut port = SerialStream::open(&settings)?;
        // A pseudo-terminal would stay exclusive after a close, and shut this user out for good.
        // The lock on the file still keeps a second host away.
        if std::fs::canonicalize(&path)?.starts_with("/dev/pts") {
            port.set_exclusive(false)?;
        }
        Ok::<_, tokio_serial::Error>(port)
    };
    // A USB adapter can take its time.
    match tokio::task::spawn_blocking(open).await? {
        Ok(port) => Ok(Box::new(port)),
        Err(error) if error.kind == tokio_serial::ErrorKind::NoDevice => {
            Err(io::ErrorKind::ResourceBusy.into())
        }
        Err(error) => Err(error.into()),
    }
}

/// Why `address` could not be opened, and the cure, as sentences.
pub(crate) fn explain_open(address: &str, is_port: bool, error: &io::Error) -> String {
    use io::ErrorKind::{ConnectionRefused, NotFound, PermissionDenied, ResourceBusy, TimedOut};
    match (is_port, error.kind()) {
        (true, NotFound) => {
            format!("There is no {address}. Check the path and that the adapter is plugged in.")
        }
        (true, PermissionDenied) => {
            format!("This user may not open {address}. Add it to the port's group, usually dialout.")
        }
        (true, ResourceBusy) => format!(
            "{address} is in use. Stop the other program, and give all devices on one port the same path."
        ),
        (true, _) => format!("{address} cannot be opened ({error}). Check that it is a serial port."),
        (false, ConnectionRefused) => format!(
            "{address} refused the connection. Check the port, that the device's server is switched on, and \
             that other clients leave it a connection."
        ),
        (false, TimedOut) => {
            format!("{address} took no connection in time. Check its power, the cable and any firewall.")
        }
        (false, _) => format!("{address} cannot be reached ({error}). Check the address and the network."),
    }
}
