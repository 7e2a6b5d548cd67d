//! A station sends time-tagged floats, and history must have each of them.

use std::io::{BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use codecs::iec104::TimeTag;
use model::{Timestamp, Zone};

use super::{Extent, Scenario};
use crate::host::{Host, Site};
use crate::table::{Row, Target};

pub const SCENARIO: Scenario = Scenario {
    name: "iec104",
    about: "events of 1,000 points over one link with k = 12 and w = 8; the baseline only acknowledges",
    run,
};

const POINTS: u32 = 1_000;
const PER_FRAME: u32 = 16;
const K: u32 = 12;
const STEADY_RATE: u32 = 50_000;
const BURST: u32 = 1_000_000;

struct Station {
    link: BufReader<TcpStream>,
    frames: u32,
    confirmed: u32,
    received: u16,
    events: u32,
}

impl Station {
    fn accept(listener: &TcpListener) -> Result<Self> {
        let (mut link, _) = listener.accept()?;
        link.set_nodelay(true)?;
        link.set_read_timeout(Some(Duration::from_secs(20)))?;
        link.read_exact(&mut [0; 6])?;
        link.write_all(&[0x68, 4, 0x0B, 0, 0, 0])?;
        Ok(Self { link: BufReader::new(link), frames: 0, confirmed: 0, received: 0, events: 0 })
    }

    fn hear(&mut self) -> Result<()> {
        let frame = read_frame(&mut self.link)?;
        self.received += u16::from(frame[0] & 1 == 0);
        if frame[0] & 3 != 3 {
            let number = u32::from(u16::from_le_bytes([frame[2], frame[3]]) >> 1);
            self.confirmed = self.frames - self.frames.wrapping_sub(number) % 32_768;
        }
        Ok(())
    }

    /// Point after point, each counting up from 1. Gives the events a second.
    fn send(&mut self, count: u32, rate: Option<u32>) -> Result<f64> {
        let began = Instant::now();
        for sent in (0..count).step_by(PER_FRAME as usize) {
            let due = rate.map(|rate| Duration::from_secs_f64(f64::from(sent) / f64::from(rate)));
            std::thread::sleep(due.unwrap_or_default().saturating_sub(began.elapsed()));
            while self.frames - self.confirmed >= K {
                self.hear()?;
            }
            let mut frame = vec![0x68, 10 + 15 * PER_FRAME as u8];
            frame.extend(
                [(self.frames << 1) as u16, self.received << 1]
                    .iter()
                    .flat_map(|number| number.to_le_bytes()),
            );
            frame.extend([36, PER_FRAME as u8, 3, 0, 1, 0]);
            let time = TimeTag::new(Timestamp::now(), &Zone::UTC);
            for event in self.events..self.events + PER_FRAME {
                frame.extend(&(event % POINTS + 1).to_le_bytes()[..3]);
                frame
                    .extend(((event / POINTS + 1) as f32).to_le_bytes().into_iter().chain([0]).chain(time.0));
            }
            self.link.get_mut().write_all(&frame)?;
            (self.frames, self.events) = (self.frames + 1, self.events + PER_FRAME);
        }
        Ok(f64::from(count) / began.elapsed().as_secs_f64())
    }
}

fn read_frame(link: &mut impl Read) -> Result<Vec<u8>> {
    let mut head = [0; 2];
    link.read_exact(&mut head)?;
    let mut frame = vec![0; head[1].into()];
    link.read_exact(&mut frame)?;
    Ok(frame)
}

fn bare_rate() -> Result<f64> {
    let listener = TcpListener::bind("127.0.0.1:0")?;
    let mut link = TcpStream::connect(listener.local_addr()?)?;
    link.set_nodelay(true)?;
    link.write_all(&[0x68, 4, 7, 0, 0, 0])?;
    std::thread::spawn(move || -> Result<()> {
        let mut reader = BufReader::new(link.try_clone()?);
        read_frame(&mut reader)?;
        for count in (8..=u32::MAX).step_by(8) {
            (0..8).try_for_each(|_| read_frame(&mut reader).map(drop))?;
            link.write_all(&[[0x68, 4], [1, 0], ((count << 1) as u16).to_le_bytes()].concat())?;
        }
        Ok(())
    });
    Station::accept(&listener)?.send(BURST, None)
}

fn run(Extent { seconds, .. }: Extent) -> Result<Vec<Row>> {
    let (bare, listener) = (bare_rate()?, TcpListener::bind("127.0.0.1:0")?);
    let mut plant = format!(
        "[devices.rtu]\ndriver = \"iec104\"\naddress = \"{}\"\ncounters_every = \"0s\"\n",
        listener.local_addr()?
    );
    plant.extend(
        (1..=POINTS).map(|point| {
            format!("[tags.p{point}]\ndevice = \"rtu\"\nat = \"ioa:{point}\"\ntype = \"f32\"\n")
        }),
    );
    let site = Site::new(&plant)?;
    let mut host = site.start()?;
    host.until_ready()?;
    let (mut station, cpu) = (Station::accept(&listener)?, host.cpu()?);
    station.send(STEADY_RATE * seconds, Some(STEADY_RATE))?;
    let share = (host.cpu()? - cpu).as_secs_f64() / f64::from(seconds);
    let burst = station.send(BURST, None)?;
    while station.confirmed < station.frames {
        station.hear()?;
    }
    host.stop()?;
    let mut host = site.start()?;
    host.until_ready()?;
    (1..=POINTS).try_for_each(|point| check_history(&host, point, station.events / POINTS))?;
    Ok(vec![
        Row::new("CPU at 50,000 events a second, of one core", share * 100.0, "%"),
        Row::new("events taken in a burst of a million", burst, "/s")
            .baseline(bare)
            .target(Target::AtLeast(STEADY_RATE.into())),
        Row::new("events found in history, in their order", (station.events / POINTS * POINTS).into(), ""),
    ])
}

fn check_history(host: &Host, point: u32, count: u32) -> Result<()> {
    let (mut values, mut after) = (Vec::new(), Some(String::new()));
    while let Some(more) = after {
        let page = host.get(&format!("/api/v1/history?tag=p{point}{more}"))?;
        let good =
            page["samples"].as_array().context("no samples")?.iter().filter(|sample| sample[2] == "good");
        values.extend(good.filter_map(|sample| sample[1].as_f64()));
        after = page["next"].as_str().map(|next| format!("&after={next}"));
    }
    let is_whole = values.iter().copied().take(count as usize).eq((1..=count).map(f64::from));
    ensure!(
        is_whole,
        "history has {} of the {count} events of point {point}, or another order",
        values.len()
    );
    Ok(())
}
