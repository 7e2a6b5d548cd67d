//! Wall time, which only labels, and monotonic time, which runs the timers.

use std::fmt;
use std::ops::Add;
use std::str::FromStr;
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

/// Milliseconds since 1970 in UTC. Shown and read as RFC 3339.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Timestamp(pub i64);

impl Timestamp {
    pub fn now() -> Self {
        let since_epoch = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH);
        Self(0) + since_epoch.unwrap_or_default()
    }

    /// A device's time: RFC 3339, the same without an offset for UTC, or seconds or milliseconds since 1970.
    pub fn of_source(text: &str) -> Option<Self> {
        // As seconds this would be the year 5138, and as milliseconds 1973.
        const IN_MILLIS_FROM: f64 = 1e11;
        match text.trim().parse::<f64>() {
            Ok(number) => (number > 0.0 && number < 1e15)
                .then(|| Self(if number < IN_MILLIS_FROM { number * 1e3 } else { number }.round() as i64)),
            Err(_) => text.trim().parse().or_else(|_| format!("{}Z", text.trim()).parse()).ok(),
        }
    }

    /// The time from `earlier` to this, or zero if it is not earlier.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_millis(self.0.saturating_sub(earlier.0).try_into().unwrap_or(0))
    }
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(duration.as_millis().try_into().unwrap_or(i64::MAX)))
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let limit = if self.0 < 0 { jiff::Timestamp::MIN } else { jiff::Timestamp::MAX };
        write!(f, "{:.3}", jiff::Timestamp::from_millisecond(self.0).unwrap_or(limit))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not an RFC 3339 time such as \"2030-01-31T12:00:00Z\"")]
pub struct TimeError(String);

impl FromStr for Timestamp {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        let time = text.parse::<jiff::Timestamp>().map_err(|_| TimeError(text.chars().take(64).collect()))?;
        Ok(Self(time.as_millisecond()))
    }
}

/// Milliseconds since this host started. Never steps, and means nothing on another host.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Monotonic(pub u64);

impl Add<Duration> for Monotonic {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self(self.0.saturating_add(duration.as_millis().try_into().unwrap_or(u64::MAX)))
    }
}

/// The moment from which a command may no longer be sent.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Deadline(pub Monotonic);

impl Deadline {
    pub fn has_passed(self, now: Monotonic) -> bool {
        now >= self.0
    }
}

/// One moment on both clocks.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Now {
    pub wall: Timestamp,
    pub monotonic: Monotonic,
}

/// The host's clock. Every part of a host holds a copy of the same one; the engine holds none.
#[derive(Debug, Clone, Copy)]
pub struct Clock {
    started: Instant,
}

impl Clock {
    pub fn start() -> Self {
        Self { started: Instant::now() }
    }

    pub fn monotonic(self) -> Monotonic {
        Monotonic(0) + self.started.elapsed()
    }

    pub fn now(self) -> Now {
        Now { wall: Timestamp::now(), monotonic: self.monotonic() }
    }

    pub fn instant(self, moment: Monotonic) -> Instant {
        self.started + Duration::from_millis(moment.0)
    }
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is not a duration such as \"250ms\", \"5s\", \"10m\", \"12h\" or \"7d\"")]
pub struct DurationError(String);

/// Reads `250ms`, `1.5s`, `1,5 s` or `1h 30m`. A day is 24 hours. A bare number has no unit and is refused.
pub fn parse_duration(text: &str) -> Result<Duration, DurationError> {
    let refuse = || DurationError(text.chars().take(64).collect());
    let span = jiff::fmt::friendly::SpanParser::new()
        .parse_span(text.trim().to_lowercase())
        .map_err(|_| refuse())?;
    let signed = span.to_duration(jiff::SpanRelativeTo::days_are_24_hours()).map_err(|_| refuse())?;
    signed.try_into().map_err(|_| refuse())
}

/// Writes a duration in the largest unit that holds it whole, as `parse_duration` reads it.
pub fn show_duration(duration: Duration) -> String {
    let millis = duration.as_millis();
    let units = [(86_400_000, "d"), (3_600_000, "h"), (60_000, "m"), (1_000, "s")];
    let fitting = units.into_iter().find(|(size, _)| millis > 0 && millis.is_multiple_of(*size));
    let (size, unit) = fitting.unwrap_or((1, "ms"));
    format!("{}{unit}", millis / size)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_shown_in_utc_with_milliseconds() {
        let time: Timestamp = "2030-01-31T13:00:00.25+01:00".parse().unwrap();
        assert_eq!(time.to_string(), "2030-01-31T12:00:00.250Z");
    }

    #[test]
    fn a_time_without_a_zone_is_refused() {
        assert!("2030-01-31T13:00:00".parse::<Timestamp>().is_err());
    }

    #[test]
    fn durations_read_as_people_type_them() {
        for (text, millis) in
            [("250ms", 250), ("1,5 s", 1_500), ("1h 30m", 5_400_000), ("2S", 2_000), ("1d", 86_400_000)]
        {
            assert_eq!(parse_duration(text), Ok(Duration::from_millis(millis)), "{text}");
        }
    }

    #[test]
    fn unclear_durations_are_refused() {
        for text in ["", "500", "-1s", "1 month", "soon", "99999999999999999999s"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }

    #[test]
    fn durations_are_shown_in_the_largest_whole_unit() {
        let shown = [0, 1_500, 5_000, 600_000].map(|millis| show_duration(Duration::from_millis(millis)));
        assert_eq!(shown, ["0ms", "1500ms", "5s", "10m"]);
    }
}
