//! Addresses in Siemens notation.

use std::fmt;

/// An address on the wire has 24 bits, three of them for the bit.
const MAX_BYTE: u32 = (1 << 21) - 1;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Area {
    Inputs,
    Outputs,
    Markers,
    Block(u16),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Bit(u8),
    Byte,
    Word,
    Double,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Address {
    pub area: Area,
    pub byte: u32,
    pub width: Width,
}

impl Address {
    /// English or German, in any case, with or without the `%` or `P#` of TIA Portal.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.to_ascii_uppercase().replace(' ', "");
        let text = text.strip_prefix('%').or(text.strip_prefix("P#")).unwrap_or(&text);
        let (area, rest) = match text.strip_prefix("DB") {
            Some(rest) => {
                let (block, rest) = rest.split_once(".DB")?;
                (Area::Block(number(block).filter(|block| *block > 0)?), rest)
            }
            None => match text.split_at_checked(1)? {
                ("I" | "E", rest) => (Area::Inputs, rest),
                ("Q" | "A", rest) => (Area::Outputs, rest),
                ("M", rest) => (Area::Markers, rest),
                _ => return None,
            },
        };
        let (byte, width) = match rest.split_at_checked(1)? {
            ("B", byte) => (byte, Width::Byte),
            ("W", byte) => (byte, Width::Word),
            ("D", byte) => (byte, Width::Double),
            _ => {
                let (byte, bit) = rest.strip_prefix('X').unwrap_or(rest).split_once('.')?;
                (byte, Width::Bit(number(bit).filter(|bit| *bit < 8)?))
            }
        };
        // With room for the longest value.
        Some(Self { area, byte: number(byte).filter(|byte| *byte <= MAX_BYTE - 1024)?, width })
    }
}

fn number<T: std::str::FromStr>(digits: &str) -> Option<T> {
    digits.bytes().all(|digit| digit.is_ascii_digit()).then(|| digits.parse().ok())?
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.area {
            Area::Inputs => f.write_str("I"),
            Area::Outputs => f.write_str("Q"),
            Area::Markers => f.write_str("M"),
            Area::Block(number) => write!(f, "DB{number}.DB"),
        }?;
        match (self.width, self.area) {
            (Width::Bit(bit), Area::Block(_)) => write!(f, "X{}.{bit}", self.byte),
            (Width::Bit(bit), _) => write!(f, "{}.{bit}", self.byte),
            (Width::Byte, _) => write!(f, "B{}", self.byte),
            (Width::Word, _) => write!(f, "W{}", self.byte),
            (Width::Double, _) => write!(f, "D{}", self.byte),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn addresses_are_read_as_manuals_write_them() {
        let plain = |text| Address::parse(text).map(|address| address.to_string());
        for (given, meant) in [
            ("%db1.dbd4", "DB1.DBD4"),
            ("E 0.1", "I0.1"),
            ("AW2", "QW2"),
            ("MX3.7", "M3.7"),
            ("P#DB2.DBX8.0", "DB2.DBX8.0"),
        ] {
            assert_eq!(plain(given).as_deref(), Some(meant));
        }
        for wrong in ["M0.8", "M0", "DB0.DBB0", "DB1.DBW+2", "MW2.1", "T5", "DB65536.DBB0", "MB9999999", "ü"]
        {
            assert_eq!(plain(wrong), None, "{wrong}");
        }
    }
}
