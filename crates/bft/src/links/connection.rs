//! One connection: messages that follow their lengths. An empty one only shows that the other end is there.

use std::io::{self, ErrorKind};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot};
use tokio::time::timeout;
use transport::link::LinkStream;

use super::MAX_MESSAGE_BYTES;
use crate::wire::{Message, PROTOCOL, decode};

const GREETING: &[u8] = b"plantward bft";
const QUIET: Duration = Duration::from_millis(1_500);
const CONGESTED_BYTES: usize = 8 << 20;
/// What may have been read and not yet dealt with. A small message counts as `LEAST_BYTES`.
const ROOM_BYTES: usize = 1 << 20;
const LEAST_BYTES: usize = 4 << 10;
const WRITE_BYTES: usize = 64 << 10;

/// Dropping it ends the connection.
pub struct Writer {
    messages: mpsc::UnboundedSender<Vec<u8>>,
    waiting: Arc<AtomicUsize>,
    _alive: oneshot::Sender<()>,
}

pub struct Outgoing {
    messages: mpsc::UnboundedReceiver<Vec<u8>>,
    waiting: Arc<AtomicUsize>,
    ended: oneshot::Receiver<()>,
}

impl Writer {
    pub fn new() -> (Self, Outgoing) {
        let ((sender, messages), (alive, ended)) = (mpsc::unbounded_channel(), oneshot::channel());
        let waiting = Arc::<AtomicUsize>::default();
        (
            Self { messages: sender, waiting: waiting.clone(), _alive: alive },
            Outgoing { messages, waiting, ended },
        )
    }

    pub fn id(&self) -> usize {
        Arc::as_ptr(&self.waiting).addr()
    }

    /// False if the other end is so far behind that the connection must end.
    pub fn queue(&self, message: Vec<u8>) -> bool {
        self.waiting.fetch_add(message.len(), Ordering::Relaxed) <= MAX_MESSAGE_BYTES
            && self.messages.send(message).is_ok()
    }

    pub fn is_congested(&self) -> bool {
        self.waiting.load(Ordering::Relaxed) > CONGESTED_BYTES
    }
}

pub async fn greet(stream: &mut LinkStream) -> io::Result<()> {
    let own = [GREETING, &PROTOCOL.to_le_bytes()].concat();
    stream.write_all(&own).await?;
    stream.flush().await?;
    let mut other = vec![0; own.len()];
    stream.read_exact(&mut other).await?;
    if other == own { Ok(()) } else { Err(io::Error::other("it speaks another protocol")) }
}

/// Runs until the connection fails, and says why.
pub async fn carry(
    stream: LinkStream,
    Outgoing { messages, waiting, ended }: Outgoing,
    most: usize,
    silence: Duration,
    heard: impl Fn(Message, OwnedSemaphorePermit),
) -> io::Error {
    let (reader, writer) = tokio::io::split(stream);
    let Err(error) = tokio::select! {
        failed = read(reader, most, silence, heard) => failed,
        failed = write(writer, messages, &waiting) => failed,
        _ = ended => Err(io::Error::other("it does not keep up")),
    };
    error
}

async fn read(
    mut stream: impl AsyncRead + Unpin,
    most: usize,
    silence: Duration,
    heard: impl Fn(Message, OwnedSemaphorePermit),
) -> io::Result<std::convert::Infallible> {
    let (room, silent) = (Arc::new(Semaphore::new(ROOM_BYTES)), |_| io::Error::other("it has fallen silent"));
    loop {
        let length = timeout(silence, stream.read_u32_le()).await.map_err(silent)?? as usize;
        if length > most {
            return Err(io::Error::other(format!("a message is longer than {most} bytes")));
        }
        // It grows as the bytes come, so a false length takes no memory.
        let (mut bytes, mut rest) =
            (Vec::with_capacity(length.min(ROOM_BYTES)), (&mut stream).take(length as u64));
        while bytes.len() < length {
            if timeout(silence, rest.read_buf(&mut bytes)).await.map_err(silent)?? == 0 {
                return Err(ErrorKind::UnexpectedEof.into());
            }
        }
        let taken = room.clone().acquire_many_owned(length.clamp(LEAST_BYTES, ROOM_BYTES) as u32);
        // A message that this version does not know is passed over.
        if let (Ok(taken), Some(message)) = (taken.await, decode(&bytes)) {
            heard(message, taken);
        }
    }
}

async fn write(
    mut stream: impl AsyncWrite + Unpin,
    mut messages: mpsc::UnboundedReceiver<Vec<u8>>,
    waiting: &AtomicUsize,
) -> io::Result<std::convert::Infallible> {
    loop {
        let mut next = Some(
            timeout(QUIET, messages.recv()).await.unwrap_or(Some(Vec::new())).ok_or(ErrorKind::BrokenPipe)?,
        );
        let (mut bytes, mut taken) = (Vec::new(), 0);
        while let Some(message) = next {
            bytes.extend((message.len() as u32).to_le_bytes());
            bytes.extend_from_slice(&message);
            taken += message.len();
            next = (bytes.len() < WRITE_BYTES).then(|| messages.try_recv().ok()).flatten();
        }
        stream.write_all(&bytes).await?;
        stream.flush().await?;
        waiting.fetch_sub(taken, Ordering::Relaxed);
    }
}

/// As a clause.
pub fn cause(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => {
            "it closed the connection".into()
        }
        ErrorKind::ConnectionRefused => "nothing listens there".into(),
        ErrorKind::TimedOut => "it does not answer".into(),
        _ => error.to_string(),
    }
}
