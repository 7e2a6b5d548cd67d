//! The connection to one CPU, with one request at a time.

use std::sync::Arc;

use codecs::s7::{
    Area, Item, Refusal, Reply, Request, Span, connection_request, is_connection_confirm, pack, read_packet,
};
use model::show_duration;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, timeout};

use super::rules;
use crate::session::{self, Job};
use crate::slot::Slot;

const OWN_TSAP: u16 = 0x0100;
const PUT_GET: &str = "In TIA Portal, open the CPU's properties, Protection & Security, Connection mechanisms, and switch on \
                       \"Permit access with PUT/GET communication from remote partner\". Then download the hardware.";
/// What a CPU answers to any read or write while that is off.
const FORBIDDEN: Refusal = Refusal::Request(0x8104);

pub struct Link {
    pub pdu: u16,
    slot: Arc<Slot>,
    stream: crate::socket::Socket,
    input: Vec<u8>,
    reference: u16,
}

impl Link {
    pub async fn open(job: &Job) -> Result<Self, String> {
        let device = job.device();
        let (_, stream) = session::reach(&device.address, 102, device.timeout).await?;
        let mut link =
            Self { pdu: 0, slot: job.devices[0].slot.clone(), stream, input: Vec::new(), reference: 0 };
        let greet = async {
            link.stream.write_all(&connection_request(OWN_TSAP, rules::their_tsap(device))).await.ok()?;
            link.packet().await.ok().filter(|packet| is_connection_confirm(&packet[4..]))
        };
        let greeted = timeout(device.timeout, greet).await.map_err(|_| link.silence())?;
        greeted.ok_or_else(|| {
            format!("{} refused the S7 connection. Check rack and slot: 0 and 1 for an S7-1200 or 1500, 0 and 2 for an S7-300.", device.address)
        })?;
        match link.exchange(Request::SetUp, job).await? {
            Reply::Agreed(pdu) => Ok(Self { pdu, ..link }),
            _ => Err(format!(
                "{} refused to set up the communication. It may have no connection left.",
                device.address
            )),
        }
    }

    /// After a reload.
    pub fn follow(&mut self, job: &Job) {
        self.slot = job.devices[0].slot.clone();
    }

    fn silence(&self) -> String {
        let device = &self.slot.device;
        format!(
            "{} did not answer within {}. Check the network, or raise timeout.",
            device.address,
            show_duration(device.timeout)
        )
    }

    fn broken(&self, clause: impl std::fmt::Display) -> String {
        format!("The connection to {} was closed, as {clause}.", self.slot.device.address)
    }

    /// Nothing is lost if this is cancelled.
    async fn packet(&mut self) -> Result<Vec<u8>, String> {
        loop {
            if let Some(content) = read_packet(&self.input).map_err(|clause| self.broken(clause))? {
                return Ok(self.input.drain(..content.len() + 4).collect());
            }
            self.input.reserve(1024);
            let address = &self.slot.device.address;
            match self.stream.read_buf(&mut self.input).await {
                Ok(0) => return Err(format!("{address} closed the connection.")),
                Ok(_) => {}
                Err(error) => return Err(format!("The connection to {address} failed: {error}.")),
            }
        }
    }

    /// Waits between requests, so that a write is not sent into a connection that has ended.
    pub async fn end(&mut self) -> String {
        loop {
            match self.packet().await {
                // An empty piece.
                Ok(packet) if packet.len() == 7 => {}
                Ok(_) => return self.broken("it sent what was not asked for"),
                Err(cause) => return cause,
            }
        }
    }

    async fn exchange(&mut self, request: Request<'_>, job: &Job) -> Result<Reply, String> {
        self.reference = self.reference.wrapping_add(1);
        let (sent, began, patience) =
            (request.packet(self.reference), Instant::now(), self.slot.device.timeout);
        let exchange = async {
            self.stream
                .write_all(&sent)
                .await
                .map_err(|error| self.broken(format!("sending failed ({error})")))?;
            loop {
                let packet = self.packet().await?;
                let what = || match request {
                    Request::SetUp => "set up".into(),
                    Request::Read([first, more @ ..]) if !more.is_empty() => {
                        format!("read {first} and {} more", more.len())
                    }
                    Request::Read(spans) => spans.iter().map(|span| format!("read {span}")).collect(),
                    Request::Write(span, _) | Request::WriteBit(span, ..) => format!("write {span}"),
                };
                job.tap(0, what, [&sent, &packet], began.elapsed());
                if let Some(reply) =
                    request.reply(self.reference, &packet[4..]).map_err(|clause| self.broken(clause))?
                {
                    return Ok::<_, String>(reply);
                }
            }
        };
        let reply = timeout(patience, exchange).await.map_err(|_| self.silence())??;
        let is_granted = match &reply {
            Reply::Items(items) => items.iter().all(Result::is_ok),
            other => matches!(other, Reply::Agreed(_)),
        };
        self.slot.count_reply(began.elapsed(), is_granted);
        Ok(reply)
    }

    /// One item for each that `request` has.
    pub async fn items(&mut self, request: Request<'_>, job: &Job) -> Result<Vec<Item>, String> {
        let count = if let Request::Read(spans) = request { spans.len() } else { 1 };
        match (self.exchange(request, job).await?, request) {
            (Reply::Refused(FORBIDDEN), Request::Read(_)) => {
                Err(format!("{} does not allow PUT/GET. {PUT_GET}", self.slot.device.name))
            }
            (Reply::Refused(refusal), _) => Ok(vec![Err(refusal); count]),
            (Reply::Items(items), _) => Ok(items),
            (Reply::Agreed(_), _) => Err(self.broken("its reply does not fit the request")),
        }
    }

    /// One item for each span, in as few requests as the PDU allows.
    pub async fn read(&mut self, spans: &[Span], job: &Job) -> Result<Vec<Item>, String> {
        let pdu = self.pdu;
        let (pieces, mut read): (Vec<_>, _) =
            (spans.iter().flat_map(|span| span.pieces(pdu)).collect(), Vec::new());
        for request in pack(&pieces, pdu) {
            read.extend(self.items(Request::Read(&pieces[request]), job).await?);
        }
        let mut read = read.into_iter();
        let whole = |span: &Span| {
            let pieces: Vec<_> = read.by_ref().take(span.pieces(pdu).count()).collect();
            pieces.into_iter().collect::<Result<Vec<_>, _>>().map(|pieces| pieces.concat())
        };
        Ok(spans.iter().map(whole).collect())
    }

    pub async fn read_one(&mut self, span: Span, job: &Job) -> Result<Item, String> {
        Ok(self.read(&[span], job).await?.swap_remove(0))
    }

    /// With the cure, as sentences.
    pub fn explain(&self, span: Span, refusal: Refusal) -> String {
        let why = match (refusal, span.area) {
            (FORBIDDEN | Refusal::Item(0x03), _) => format!("access is not allowed. {PUT_GET}"),
            (_, Area::Block(number)) if refusal.is_of_the_address() => format!(
                "there is no such address. Check that DB{number} is loaded and long enough, and that \"Optimized block access\" is off in its attributes."
            ),
            _ if refusal.is_of_the_address() => "there is no such address.".into(),
            (Refusal::Item(0x06 | 0x07), _) => "it does not take this type there.".into(),
            (Refusal::Item(code), _) => format!("its return code is {code:#04X}."),
            (Refusal::Request(code), _) => format!("its error is {code:#06X}."),
        };
        format!("{} refused {span}: {why}", self.slot.device.name)
    }
}
