//! A simulated detector, which sends a record for each event.

use std::time::Duration;

use constellation::{Context, Data, Instrument, Level, Outcome, Settings};

#[derive(Default)]
struct Detector {
    pause: Duration,
    block: Vec<u8>,
    events: u64,
}

impl Instrument for Detector {
    const DATA: Data = Data::Sends;

    fn initialize(&mut self, settings: &Settings, _: &mut Context) -> Outcome {
        self.pause = Duration::try_from_secs_f64(1.0 / settings.number("rate", 100.0)?)
            .map_err(|_| "the rate must be above 0 events a second")?;
        self.block = vec![0; settings.count("block_size", 64)?.clamp(8, 1 << 20) as usize];
        Ok(())
    }

    fn start(&mut self, run: &str, context: &mut Context) -> Outcome {
        context.log(Level::Info, format!("Counting events for {run}"));
        self.events = 0;
        Ok(())
    }

    fn run(&mut self, context: &mut Context) -> Outcome<Duration> {
        self.events += 1;
        self.block[..8].copy_from_slice(&self.events.to_le_bytes());
        context.send_tagged(&[("channel", (self.events % 4).into())], &[&self.block])?;
        Ok(self.pause)
    }

    fn observe(&mut self, context: &mut Context) -> Outcome {
        context.metric("events", self.events, "");
        Ok(())
    }
}

fn main() -> std::process::ExitCode {
    constellation::main("Detector", Detector::default())
}
