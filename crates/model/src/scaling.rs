//! `value = raw * scale + offset`, worked in decimals.

use serde::{Deserialize, Serialize};

/// A tag's scale and offset.
///
/// Both are kept as whole numbers over a power of ten where they have a short decimal form, so that
/// 51 at scale 0.1 reads 5.1 and not 5.1000000000000005.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Scaling {
    factor: f64,
    addend: f64,
    divisor: f64,
}

impl Scaling {
    /// `None` for scale 1 and offset 0, which leave a value and its type alone. `scale` must not be 0.
    pub fn new(scale: f64, offset: f64) -> Option<Self> {
        if scale == 1.0 && offset == 0.0 {
            return None;
        }
        let over = |divisor: f64| Self {
            factor: (scale * divisor).round(),
            addend: (offset * divisor).round(),
            divisor,
        };
        let decimal = std::iter::successors(Some(1.0), |divisor| Some(divisor * 10.0))
            .take(13)
            .map(over)
            .find(|decimal| decimal.scale() == scale && decimal.offset() == offset);
        Some(decimal.unwrap_or(Self { factor: scale, addend: offset, divisor: 1.0 }))
    }

    pub fn scale(self) -> f64 {
        self.factor / self.divisor
    }

    pub fn offset(self) -> f64 {
        self.addend / self.divisor
    }

    #[inline]
    pub fn apply(self, raw: f64) -> f64 {
        (raw * self.factor + self.addend) / self.divisor
    }

    /// The raw number for `value`, not yet rounded.
    pub fn invert(self, value: f64) -> f64 {
        (value * self.divisor - self.addend) / self.factor
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_16_bit_value_scales_to_its_decimal_and_back() {
        let scaling = Scaling::new(0.1, -273.15).unwrap();
        for raw in 0..=i32::from(u16::MAX) {
            let decimal: f64 = format!("{}e-2", raw * 10 - 27_315).parse().unwrap();
            assert_eq!(scaling.apply(raw.into()), decimal);
            assert_eq!(scaling.invert(decimal).round(), f64::from(raw));
        }
    }

    #[test]
    fn a_scale_with_no_short_decimal_form_is_used_as_it_is() {
        let scale = 100.0 / 27_648.0;
        assert_eq!(Scaling::new(scale, 0.0).unwrap().apply(13_824.0), 13_824.0 * scale);
    }
}
