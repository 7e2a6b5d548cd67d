//! A connection between two hosts of one node: TLS with their keys, and messages that follow their lengths.

use std::io::{self, ErrorKind};
use std::time::Duration;

use cluster::pair::{Opening, PAIR_PROTOCOLS, Purpose, Word};
use model::{Host, show_duration, split_server};
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::runtime::Handle;
use tokio::sync::watch;
use tokio::time::timeout;
use transport::link::{Identity, LinkStream};

pub const HANDSHAKE_PATIENCE: Duration = Duration::from_secs(2);
const MAX_WORD_BYTES: usize = 1 << 20;
/// For a message of the mirror's, which may have to wait for a sync or for a large file's digest.
const MIRROR_PATIENCE: Duration = Duration::from_secs(60);

pub async fn send(stream: &mut (impl AsyncWrite + Unpin), message: &[u8]) -> io::Result<()> {
    let length = u32::try_from(message.len()).map_err(io::Error::other)?;
    stream.write_all(&[&length.to_le_bytes(), message].concat()).await?;
    stream.flush().await
}

pub async fn receive(stream: &mut (impl AsyncRead + Unpin), most: usize) -> io::Result<Vec<u8>> {
    let (length, mut message) = (stream.read_u32_le().await? as usize, Vec::new());
    if length > most {
        return Err(io::Error::other(format!("a message is longer than {most} bytes")));
    }
    // It grows as the bytes come, so a false length takes no memory.
    message.reserve(length.min(MAX_WORD_BYTES));
    let came = stream.take(length as u64).read_to_end(&mut message).await?;
    if came == length { Ok(message) } else { Err(ErrorKind::UnexpectedEof.into()) }
}

/// Passes over words that this version does not know.
pub async fn hear(stream: &mut (impl AsyncRead + Unpin), patience: Duration) -> io::Result<Word> {
    loop {
        let silent = |_| io::Error::other(format!("it has been silent for {}", show_duration(patience)));
        if let Some(word) =
            Word::decode(&timeout(patience, receive(stream, MAX_WORD_BYTES)).await.map_err(silent)??)
        {
            return Ok(word);
        }
    }
}

/// The error is a sentence.
pub async fn dial(identity: &Identity, to: &Host, purpose: Purpose, run: u64) -> Result<LinkStream, String> {
    let (name, address) = (&to.name, to.dial_address());
    let open = async {
        let (host, port) = split_server(&address, 0).ok_or(ErrorKind::InvalidInput)?;
        let (mut stream, key) = identity.shake_hands(transport::dial(host, port).await?, true).await?;
        if !to.keys.contains(&key) {
            return Err(io::Error::other(format!("the plant file here does not give it the key {key}")));
        }
        send(&mut stream, &Opening { protocols: PAIR_PROTOCOLS, purpose, run }.encode()).await?;
        match receive(&mut stream, MAX_WORD_BYTES).await? {
            refusal if refusal.is_empty() => Ok(stream),
            refusal => {
                Err(io::Error::other(String::from_utf8_lossy(&refusal).replace(char::is_control, " ")))
            }
        }
    };
    let opened =
        timeout(HANDSHAKE_PATIENCE, open).await.unwrap_or(Err(io::Error::other("it does not answer")));
    opened.map_err(|error| format!("{name} cannot be reached at {address}: {}.", cause(&error)))
}

/// The first message of a host whose key is known. It must be answered by `admit` or `refuse`.
pub async fn opening(stream: &mut LinkStream) -> Option<Opening> {
    let message = timeout(HANDSHAKE_PATIENCE, receive(stream, MAX_WORD_BYTES)).await.ok()?.ok()?;
    let opening = Opening::decode(&message);
    let opening = opening.filter(|Opening { protocols: (oldest, newest), .. }| {
        *oldest <= PAIR_PROTOCOLS.1 && *newest >= PAIR_PROTOCOLS.0
    });
    if opening.is_none() {
        refuse(
            stream,
            &format!("it runs Plantward {}, which is too far from this version", env!("CARGO_PKG_VERSION")),
        )
        .await;
    }
    opening
}

pub async fn admit(stream: &mut LinkStream) -> io::Result<()> {
    send(stream, &[]).await
}

/// `clause` reads on from "cannot be reached:".
pub async fn refuse(stream: &mut LinkStream, clause: &str) {
    let _ = timeout(HANDSHAKE_PATIENCE, send(stream, clause.as_bytes())).await;
}

/// As a clause.
pub fn cause(error: &io::Error) -> String {
    match error.kind() {
        ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::BrokenPipe => {
            "it closed the connection".into()
        }
        ErrorKind::ConnectionRefused => "nothing listens there".into(),
        _ => error.to_string(),
    }
}

/// For a thread of the mirror's. It fails as soon as `cut` changes or is dropped.
pub struct BlockingLine {
    pub stream: LinkStream,
    pub runtime: Handle,
    pub cut: watch::Receiver<()>,
}

fn block_on<T>(
    runtime: &Handle,
    cut: &mut watch::Receiver<()>,
    work: impl Future<Output = io::Result<T>>,
) -> io::Result<T> {
    runtime.block_on(async {
        tokio::select! {
            biased;
            _ = cut.changed() => Err(io::Error::other("the roles or the connections have changed")),
            done = timeout(MIRROR_PATIENCE, work) => done?.map_err(|error| io::Error::other(cause(&error))),
        }
    })
}

impl store::Line for BlockingLine {
    fn send(&mut self, message: Vec<u8>) -> io::Result<()> {
        block_on(&self.runtime, &mut self.cut, send(&mut self.stream, &message))
    }

    fn receive(&mut self) -> io::Result<Vec<u8>> {
        block_on(&self.runtime, &mut self.cut, receive(&mut self.stream, store::MAX_MESSAGE_BYTES))
    }
}
