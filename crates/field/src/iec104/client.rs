//! Serves a link's stations: hands each ASDU to its own, and sends what they have to say.

use std::sync::Arc;

use codecs::iec104::{Asdu, Control};
use tokio::time::Instant;

use super::link::Link;
use super::peeking::Listing;
use super::station::Station;
use crate::session::{Connection, Job, Served, Work};
use crate::workbench::Peek;

const MAX_LISTINGS: usize = 4;

pub struct Client {
    link: Link,
    /// One for each of the job's devices, unless it is a trial.
    stations: Vec<Station>,
    listings: Vec<Listing>,
}

impl Connection for Client {
    async fn open(job: &Job) -> Result<Self, String> {
        let mut link = Link::open(job.device()).await?;
        // A start would take the station's waiting events, and may end another host's connection.
        let only_tests = job.is_trial && job.channel.oldest_peek(|peek| peek.at.is_empty()) == Some(true);
        link.ask(if only_tests { Control::Test } else { Control::Start }, job).await?;
        Ok(Self { link, stations: Vec::new(), listings: Vec::new() })
    }

    async fn serve(&mut self, job: &mut Job) -> Result<(), String> {
        self.follow(job).await;
        loop {
            let taken = self.take_frames(job).await;
            job.deliver().await;
            taken?;
            self.listings.extract_if(.., |listing| listing.is_over()).for_each(Listing::reply);
            for station in &mut self.stations {
                station.fly(&mut self.link, job);
                station.pursue(&mut self.link, &job.channel.fence);
            }
            self.listings.iter_mut().for_each(|listing| listing.pursue(&mut self.link));
            self.link.flush(job).await?;

            let is_ready =
                |device: usize| self.stations.get(device).is_some_and(|station| station.flight.is_none());
            let work = tokio::select! {
                work = job.next(is_ready) => work,
                filled = self.link.fill() => {
                    filled?;
                    continue;
                }
            };
            match work {
                Work::Write(device, write) => self.stations[device].begin(write, job),
                Work::Peek(peek) => self.peek(peek, job),
                Work::Tick => self.watch_timers(job).await?,
                Work::Outdated => return Ok(()),
            }
        }
    }
}

impl Client {
    async fn follow(&mut self, job: &Job) {
        let mut before = std::mem::take(&mut self.stations);
        for served in job.devices.iter().filter(|_| !job.is_trial) {
            let mut station = Station::new(served, job.channel.read_only);
            if let Some(position) = before.iter().position(|old| old.address == station.address) {
                let old = before.swap_remove(position);
                match Arc::ptr_eq(&old.slot, &served.slot) {
                    true => station = old,
                    // What is on the wire is still answered.
                    false => (station.flight, station.doubted) = (old.flight, old.doubted),
                }
            }
            self.stations.push(station);
        }
    }

    async fn take_frames(&mut self, job: &mut Job) -> Result<(), String> {
        while let Some(asdu) = self.link.take(job)? {
            let Some(bytes) = asdu else {
                job.devices.iter_mut().for_each(Served::vouch);
                continue;
            };
            let asdu = Asdu::read(&bytes).map_err(|clause| self.link.broken(clause))?;
            let points = asdu.points().map_err(|clause| self.link.broken(clause))?;
            if asdu.is_test {
                continue;
            }
            let points: Vec<_> = points.into_iter().flatten().collect();
            self.listings.iter_mut().for_each(|listing| listing.take(&asdu, &points));
            let Some(device) = self.stations.iter().position(|station| station.address == asdu.station)
            else {
                continue;
            };
            let (station, served) = (&mut self.stations[device], &mut job.devices[device]);
            let taken = station.take(&asdu, &points, served);
            station.take_answer(&asdu, served).await;
            if let Err(cause) = taken {
                job.lose(device, cause).await;
            }
        }
        Ok(())
    }

    async fn watch_timers(&mut self, job: &mut Job) -> Result<(), String> {
        // What has arrived meanwhile counts before anything is called late.
        if let Ok(filled) = tokio::time::timeout(std::time::Duration::ZERO, self.link.fill()).await {
            filled?;
            self.take_frames(job).await?;
        }
        for (device, station) in self.stations.iter_mut().enumerate() {
            station.give_up_late_command(&self.link).await;
            if let Some(cause) = station.silence(self.link.timing.t1) {
                job.lose(device, cause).await;
            }
        }
        self.link.watch_timers()
    }

    fn peek(&mut self, peek: Peek, job: &Job) {
        if peek.at.is_empty() {
            let latency = job.devices[0].slot.health().latency.unwrap_or_default();
            peek.reply(Instant::now() - latency, Ok(Vec::new()));
        } else if self.listings.len() < MAX_LISTINGS {
            self.listings.extend(Listing::new(peek));
        }
    }
}
