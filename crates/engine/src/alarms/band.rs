//! The values between which an alarm certainly stays as it is. Nearly every sample ends here.

use serde::{Deserialize, Serialize};

/// Both ends are excluded. They are `f32`s to keep the table small, and so drawn in by more than their error.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub struct Band {
    low: f32,
    high: f32,
}

impl Band {
    pub const EMPTY: Self = Self { low: 0.0, high: 0.0 };

    /// Above or below `limit`, moved by `slack` to the other side.
    pub fn beside(limit: f64, slack: f64, is_above: bool) -> Self {
        let margin = (limit.abs() + slack) * 1e-6 + 1e-30;
        let narrow = |end: f64| Some(end as f32).filter(|end| end.is_finite());
        let band = match is_above {
            true => narrow(limit - slack + margin).map(|low| Self { low, high: f32::INFINITY }),
            false => narrow(limit + slack - margin).map(|high| Self { low: f32::NEG_INFINITY, high }),
        };
        band.unwrap_or(Self::EMPTY)
    }

    #[inline]
    pub fn holds(self, number: f64) -> bool {
        f64::from(self.low) < number && number < f64::from(self.high)
    }
}
