//! Asks the peer and the arbiter for their votes, and gives the peer this host's.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use cluster::pair::{BLOCK_BYTES, Purpose, Registers, Third, Word};
use field::LeaseRegisters;
use model::{Arbiter, Device, Plant};
use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until, timeout_at};
use transport::link::LinkStream;

use super::channel::{self, hear, send};
use super::memory::now;
use super::seat::Seat;

const REDIAL: Duration = Duration::from_millis(100);
const TIDINGS_INTERVAL: Duration = Duration::from_millis(500);
/// While the active host is silent, so that the standby bids as soon as its vote is free.
const FINE_TICK: Duration = Duration::from_millis(10);

/// On the current runtime.
pub fn start(seat: &Arc<Seat>, plant: &Plant) {
    tokio::spawn(tick(seat.clone()));
    tokio::spawn(keep_asking(seat.clone(), Third::Peer));
    match &seat.pairing().arbiter {
        Arbiter::Witness(_) => drop(tokio::spawn(keep_asking(seat.clone(), Third::Arbiter))),
        Arbiter::Registers { device, first } => {
            let device = plant.devices.iter().find(|known| known.name == *device).cloned();
            device
                .into_iter()
                .for_each(|device| drop(tokio::spawn(give_life_signs(seat.clone(), device, *first))));
        }
        Arbiter::None => {}
    }
}

async fn tick(seat: Arc<Seat>) {
    let (interval, mut held) = (seat.terms.interval(), false);
    loop {
        let next = seat.act(|core, now| {
            core.elector.tick(now, core.is_fit(now));
            core.feeding.iter_mut().for_each(|feeding| feeding.tick(now, core.causes[0].is_some()));
            let beat = core.elector.peer_beat(now + seat.terms.lease / 2);
            let is_heard = beat.is_some_and(|beat| beat.claim.is_some());
            let usual = seat.next_beat(1);
            match core.elector.holds(now) {
                true => usual.min(
                    Instant::now() + interval.min(Duration::from_millis(core.elector.until().0 - now.0)),
                ),
                false if core.elector.is_standby_current() && !is_heard && core.feeding.is_none() => {
                    Instant::now() + FINE_TICK
                }
                false => usual,
            }
        });
        // Before the other host can have the lease.
        if std::mem::replace(&mut held, seat.fence().is_open()) && !held {
            field::abort_sockets();
        }
        sleep_until(next.unwrap_or(seat.next_beat(1))).await;
    }
}

fn patience(seat: &Seat) -> Duration {
    (seat.terms.lease * 2).max(Duration::from_secs(1))
}

async fn keep_asking(seat: Arc<Seat>, voter: Third) {
    loop {
        let (identity, pairing) = (seat.identity(), seat.pairing());
        let host = pairing
            .witness()
            .filter(|_| voter == Third::Arbiter)
            .unwrap_or(pairing.host(seat.terms.side.other()));
        let cause = match channel::dial(&identity, host, Purpose::Votes, seat.terms.run).await {
            Ok(stream) => {
                let Err(error) = ask(&seat, voter, stream).await;
                format!("{} is lost: {}.", host.name, channel::cause(&error))
            }
            Err(cause) => cause,
        };
        note_cause(&seat, voter, Some(cause));
        sleep(REDIAL).await;
    }
}

/// Logs each loss and each return once.
fn note_cause(seat: &Seat, voter: Third, cause: Option<String>) {
    let before = std::mem::replace(&mut seat.core().causes[voter as usize], cause.clone());
    match (before, cause, voter) {
        (None, Some(cause), _) => tracing::warn!("{cause}"),
        (Some(_), None, Third::Peer) => tracing::info!("{} answers.", seat.peer_name()),
        (Some(_), None, Third::Arbiter) => tracing::info!("The third vote is within reach."),
        _ => {}
    }
}

async fn ask(seat: &Seat, voter: Third, stream: LinkStream) -> io::Result<Infallible> {
    let (mut reader, mut writer) = tokio::io::split(stream);
    let asking = async {
        let (mut stirred, mut tidings_due) = (seat.stirred.subscribe(), Instant::now());
        loop {
            let (word, is_urgent) = {
                let (core, now) = (seat.core(), now());
                let claim = core.elector.claim(now, voter);
                let word =
                    if voter == Third::Peer { Word::Beat(core.elector.beat(now)) } else { Word::Ask(claim) };
                // While the standby votes, the witness's vote is only a reserve.
                let is_reserve =
                    voter == Third::Arbiter && core.elector.holds(now) && core.elector.is_standby_current();
                (word, claim.is_some() && !is_reserve)
            };
            let next = seat.next_beat(if is_urgent { 1 } else { 2 });
            if voter == Third::Peer && Instant::now() >= tidings_due {
                let tidings = seat.tidings();
                send(&mut writer, &Word::Tidings(tidings.into()).encode()).await?;
                tidings_due = Instant::now() + TIDINGS_INTERVAL;
            }
            send(&mut writer, &word.encode()).await?;
            if pause(&mut stirred, next).await {
                tidings_due = Instant::now();
            }
        }
    };
    let counting = async {
        loop {
            if let Word::Vote(vote) = hear(&mut reader, patience(seat)).await? {
                seat.act(|core, now| core.elector.hear_vote(now, voter, vote));
                note_cause(seat, voter, None);
            }
        }
    };
    tokio::select! { ended = asking => ended, ended = counting => ended }
}

/// True if a change cut it short.
async fn pause(stirred: &mut watch::Receiver<()>, until: Instant) -> bool {
    timeout_at(until, stirred.changed()).await.is_ok()
}

pub async fn answer_peer(seat: Arc<Seat>, mut stream: LinkStream) -> io::Result<Infallible> {
    loop {
        match hear(&mut stream, patience(&seat)).await? {
            Word::Beat(beat) => {
                let vote =
                    seat.act(|core, now| core.elector.hear_beat(now, beat)).ok_or(io::ErrorKind::Other)?;
                send(&mut stream, &Word::Vote(vote).encode()).await?;
            }
            Word::Tidings(tidings) => seat.core().theirs = Some((now(), *tidings)),
            Word::Ask(_) | Word::Vote(_) => {}
        }
    }
}

async fn give_life_signs(seat: Arc<Seat>, device: Device, first: u16) {
    let (side, lease) = (seat.terms.side, seat.terms.lease);
    let (mut line, mut registers) =
        (LeaseRegisters::new(&device, first, lease / 2), Registers::new(side, lease));
    let (offset, mut stirred) = ((side as usize * BLOCK_BYTES / 2) as u16, seat.stirred.subscribe());
    loop {
        let (next, began) = (Instant::now() + seat.terms.interval(), now());
        let write = registers.begin(began, seat.core().elector.claim(began, Third::Arbiter));
        match line.exchange(write.map(|block| (offset, block))).await {
            Ok(read) => {
                let vote = registers.end(now(), &read);
                seat.act(|core, now| core.elector.hear_vote(now, Third::Arbiter, vote));
                note_cause(&seat, Third::Arbiter, None);
                pause(&mut stirred, next).await;
            }
            Err(cause) => {
                registers.fail();
                note_cause(&seat, Third::Arbiter, Some(cause));
                sleep_until(next).await;
            }
        }
    }
}
