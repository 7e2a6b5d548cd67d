//! When to tell an outside monitor that the host works.

use model::{StillAlive, StillAliveStatus, Timestamp};

use super::plan::{Moment, channel_state, millis};

#[derive(Default)]
pub struct Pulse {
    settings: Option<StillAlive>,
    due: i64,
    is_calling: bool,
    is_failing: bool,
    last_delivery: Option<Timestamp>,
    last_error: Option<(Timestamp, String)>,
}

impl Pulse {
    pub fn configure(&mut self, settings: Option<StillAlive>) {
        if settings != self.settings {
            *self = Self { settings, is_calling: self.is_calling, ..Self::default() };
        }
    }

    pub fn is_wanted(&self) -> bool {
        self.settings.is_some()
    }

    /// A host that could not tell of an alarm stays silent, so that the monitor tells of the host.
    pub fn take_due(&mut self, now: Moment, is_healthy: bool) -> Option<StillAlive> {
        let settings =
            self.settings.as_ref().filter(|_| is_healthy && !self.is_calling && now.steady >= self.due)?;
        (self.is_calling, self.due) = (true, now.steady + millis(settings.every));
        Some(settings.clone())
    }

    /// Gives a sentence for the journal when the calls begin to fail, or to work again.
    pub fn conclude(&mut self, now: Moment, outcome: Result<(), String>) -> Option<String> {
        self.is_calling = false;
        let has_changed = std::mem::replace(&mut self.is_failing, outcome.is_err()) != outcome.is_err();
        match outcome {
            Ok(()) => {
                self.last_delivery = Some(now.wall);
                has_changed.then(|| "The still-alive call works again.".into())
            }
            Err(cause) => {
                let text = has_changed.then(|| format!("The still-alive call failed. {cause}"));
                self.last_error = Some((now.wall, cause));
                text
            }
        }
    }

    pub fn status(&self) -> Option<StillAliveStatus> {
        let state = channel_state(self.is_failing, self.last_delivery);
        let (last_delivery, last_error) = (self.last_delivery, self.last_error.clone());
        self.is_wanted().then_some(StillAliveStatus { state, last_delivery, last_error })
    }
}

#[cfg(test)]
mod tests {
    use model::SecretSource;

    use super::*;

    fn pulse() -> Pulse {
        let mut pulse = Pulse::default();
        pulse.configure(Some(StillAlive {
            node: "main".parse().unwrap(),
            url: SecretSource::Variable("URL".into()),
            every: StillAlive::DEFAULT_EVERY,
            ca: None,
            plain_text: false,
        }));
        pulse
    }

    fn at(seconds: i64) -> Moment {
        Moment { wall: Timestamp(0), steady: seconds * 1_000 }
    }

    #[test]
    fn a_stalled_host_makes_no_call_until_it_recovers() {
        let mut pulse = pulse();
        let is_called = |second: &i64| {
            let is_called = pulse.take_due(at(*second), !(100..200).contains(second)).is_some();
            pulse.conclude(at(*second), Ok(()));
            is_called
        };
        assert_eq!((0..300).filter(is_called).collect::<Vec<_>>(), [0, 60, 200, 260]);
    }

    #[test]
    fn only_a_change_between_working_and_failing_is_journalled() {
        let mut pulse = pulse();
        let outcomes = [Ok(()), Err("No.".into()), Err("No.".into()), Ok(()), Ok(())];
        assert_eq!(
            outcomes.map(|outcome| pulse.conclude(at(0), outcome).is_some()),
            [false, true, false, true, false]
        );
    }
}
