//! ZeroMQ's framing, ZMTP 3.0 without security (RFC 23).
//!
//! The `zeromq` crate reserves whatever length a peer claims, and libzmq would be a C++ build for five socket types.

use std::collections::VecDeque;
use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use bytes::{Buf, BufMut, Bytes, BytesMut};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

use super::Malformed;

/// The most bytes in any message but a run's data.
pub const LARGEST_MESSAGE: usize = 2 << 20;
pub const LONG_HEADER: usize = 9;
const MOST_FRAMES: usize = 16;
const GREETING_TIME: Duration = Duration::from_secs(5);
/// Memory is set aside for a frame in steps of this size, as it really arrives.
const LARGEST_READ: usize = 1 << 20;
const SMALLEST_READ: usize = 1 << 10;
/// Buffers for frames of this size and more are used again, since the system's fresh pages cost a fifth of the speed.
const RECYCLED: usize = 64 << 10;
const MOST_SPARE: usize = 40;

const MORE: u8 = 1;
const LONG: u8 = 2;
const COMMAND: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Socket {
    Req,
    Rep,
    Sub,
    XPub,
    Push,
    Pull,
}

impl Socket {
    /// Its name, and the names of those that it may talk to.
    fn names(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Req => ("REQ", &["REP", "ROUTER"]),
            Self::Rep => ("REP", &["REQ", "DEALER"]),
            Self::Sub => ("SUB", &["PUB", "XPUB"]),
            Self::XPub => ("XPUB", &["SUB", "XSUB"]),
            Self::Push => ("PUSH", &["PULL"]),
            Self::Pull => ("PULL", &["PUSH"]),
        }
    }
}

/// The start of a message's only frame.
pub fn long_header(length: usize) -> [u8; LONG_HEADER] {
    let mut header = [LONG; LONG_HEADER];
    header[1..].copy_from_slice(&(length as u64).to_be_bytes());
    header
}

fn put_frame(out: &mut Vec<u8>, flags: u8, frame: &[u8]) {
    match u8::try_from(frame.len()) {
        Ok(length) => out.extend([flags, length]),
        Err(_) => {
            out.push(flags | LONG);
            out.put_u64(frame.len() as u64);
        }
    }
    out.extend_from_slice(frame);
}

pub fn encode(frames: &[&[u8]]) -> Bytes {
    let mut out = Vec::new();
    for (index, frame) in frames.iter().enumerate() {
        put_frame(&mut out, if index + 1 < frames.len() { MORE } else { 0 }, frame);
    }
    out.into()
}

/// Cuts what has arrived into messages.
pub struct Decoder {
    pub arrived: BytesMut,
    frames: Vec<Bytes>,
    largest: usize,
    /// How many more bytes the frame that has begun needs.
    wanted: usize,
}

impl Decoder {
    pub fn new(largest: usize) -> Self {
        Self { arrived: BytesMut::new(), frames: Vec::new(), largest, wanted: 0 }
    }

    fn frame(&mut self) -> Result<Option<(u8, Bytes)>, Malformed> {
        self.wanted = 0;
        let (flags, header, length) = match self.arrived[..] {
            [flags, ..] if flags > (MORE | LONG | COMMAND) => {
                return Err(Malformed("a frame has unknown flags"));
            }
            [flags, length, ..] if flags & LONG == 0 => (flags, 2, u64::from(length)),
            [flags, ..] if self.arrived.len() >= LONG_HEADER => {
                (flags, LONG_HEADER, (&self.arrived[1..]).get_u64())
            }
            _ => return Ok(None),
        };
        let room = self.largest - self.frames.iter().map(Bytes::len).sum::<usize>();
        if length > room as u64 || self.frames.len() == MOST_FRAMES {
            return Err(Malformed("it is too long, or has too many frames"));
        }
        self.wanted = (header + length as usize).saturating_sub(self.arrived.len());
        if self.wanted > 0 {
            return Ok(None);
        }
        self.arrived.advance(header);
        Ok(Some((flags, self.arrived.split_to(length as usize).freeze())))
    }

    pub fn message(&mut self) -> Result<Option<Vec<Bytes>>, Malformed> {
        while let Some((flags, frame)) = self.frame()? {
            if flags & COMMAND == 0 {
                self.frames.push(frame);
                if flags & MORE == 0 {
                    return Ok(Some(std::mem::take(&mut self.frames)));
                }
            }
        }
        Ok(None)
    }
}

/// The socket type in a READY command.
fn socket_type(ready: &[u8]) -> Option<&[u8]> {
    let mut rest = ready.strip_prefix(b"\x05READY")?;
    loop {
        let length = rest.try_get_u8().ok()?;
        let name = rest.split_off(..usize::from(length))?;
        let length = rest.try_get_u32().ok()?;
        let value = rest.split_off(..length as usize)?;
        if name.eq_ignore_ascii_case(b"Socket-Type") {
            return Some(value);
        }
    }
}

pub struct Connection {
    stream: TcpStream,
    decoder: Decoder,
    /// Each is free once the frame that was cut from it is dropped.
    spare: VecDeque<BytesMut>,
}

impl Connection {
    pub async fn to(address: SocketAddr, socket: Socket) -> io::Result<Self> {
        Self::over(tokio::time::timeout(GREETING_TIME, TcpStream::connect(address)).await??, socket).await
    }

    pub async fn over(stream: TcpStream, socket: Socket) -> io::Result<Self> {
        stream.set_nodelay(true)?;
        let mut connection = Self { stream, decoder: Decoder::new(LARGEST_MESSAGE), spare: VecDeque::new() };
        tokio::time::timeout(GREETING_TIME, connection.greet(socket)).await??;
        if socket == Socket::Pull {
            connection.decoder.largest = super::cdtp::LARGEST_MESSAGE;
        }
        Ok(connection)
    }

    async fn greet(&mut self, socket: Socket) -> io::Result<()> {
        let (own, partners) = socket.names();
        let mut greeting = [0; 64];
        greeting[..16].copy_from_slice(b"\xff\0\0\0\0\0\0\0\0\x7f\x03\0NULL");
        self.stream.write_all(&greeting).await?;
        self.stream.read_exact(&mut greeting).await?;
        if greeting[0] != 0xff || greeting[9] & 1 == 0 || greeting[10] < 3 || &greeting[12..17] != b"NULL\0" {
            return Err(Malformed("the peer does not speak plain ZeroMQ 3").into());
        }
        let (ready, mut framed) = (b"\x05READY\x0bSocket-Type\0\0\0", Vec::new());
        put_frame(&mut framed, COMMAND, &[ready, &[own.len() as u8][..], own.as_bytes()].concat());
        self.stream.write_all(&framed).await?;
        let ready = loop {
            match self.decoder.frame()? {
                Some((_, ready)) => break ready,
                None => self.fill().await?,
            }
        };
        match socket_type(&ready) {
            Some(theirs) if partners.iter().any(|partner| partner.as_bytes() == theirs) => Ok(()),
            _ => Err(Malformed("the peer's socket is of the wrong type").into()),
        }
    }

    async fn fill(&mut self) -> io::Result<()> {
        // With room for the next frame's header, a large frame lies in one piece and is not moved again.
        let room = (self.decoder.wanted + LONG_HEADER).clamp(SMALLEST_READ, LARGEST_READ);
        let arrived = &mut self.decoder.arrived;
        if room >= RECYCLED && arrived.len() < RECYCLED && !arrived.try_reclaim(room) {
            let size = room + 2 * RECYCLED;
            let free = self
                .spare
                .iter_mut()
                .position(|spare| spare.try_reclaim(room + RECYCLED))
                .and_then(|free| self.spare.remove(free));
            let mut used = std::mem::replace(arrived, free.unwrap_or_else(|| BytesMut::with_capacity(size)));
            arrived.extend_from_slice(&used);
            used.clear();
            self.spare.drain(..self.spare.len().saturating_sub(MOST_SPARE));
            self.spare.push_back(used);
        }
        arrived.reserve(room);
        match self.stream.read_buf(&mut (&mut self.decoder.arrived).limit(room)).await? {
            0 => Err(io::Error::new(io::ErrorKind::UnexpectedEof, "the peer closed the connection")),
            _ => Ok(()),
        }
    }

    /// Nothing is lost if this is cancelled.
    pub async fn receive(&mut self) -> io::Result<Vec<Bytes>> {
        loop {
            match self.decoder.message()? {
                Some(frames) => return Ok(frames),
                None => self.fill().await?,
            }
        }
    }

    /// Sends what [`encode`] made.
    pub async fn send(&mut self, encoded: &[u8]) -> io::Result<()> {
        self.stream.write_all(encoded).await
    }

    pub async fn subscribe(&mut self, topic: &str, wanted: bool) -> io::Result<()> {
        self.send(&encode(&[&[&[u8::from(wanted)], topic.as_bytes()].concat()])).await
    }

    pub(crate) fn into_blocking(self) -> io::Result<std::net::TcpStream> {
        let stream = self.stream.into_std()?;
        stream.set_nonblocking(false)?;
        Ok(stream)
    }
}

/// Serves each connection in a task of its own, until this future is dropped. Those beyond `most` are closed.
pub(crate) async fn accept<F>(
    listener: tokio::net::TcpListener,
    socket: Socket,
    most: usize,
    serve: impl Fn(Connection) -> F + Clone + Send + 'static,
) where
    F: Future<Output = io::Result<()>> + Send,
{
    let mut tasks = tokio::task::JoinSet::new();
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            // Out of file handles, most likely.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        while tasks.try_join_next().is_some() {}
        if tasks.len() < most {
            let serve = serve.clone();
            tasks.spawn(async move {
                let connection = Connection::over(stream, socket).await?;
                serve(connection).await
            });
        }
    }
}
