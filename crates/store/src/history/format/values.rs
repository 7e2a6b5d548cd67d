//! Values as columns: whole numbers, `f32`, `f64`, and the bytes of texts, whose lengths are whole numbers.
//!
//! A sample's kind says which column has its value. It is one of the variants below, then two bits of
//! quality, then one for "forced".

use model::{Fault, Quality, Sample, TagId, Timestamp, Value};
use pco::DeltaSpec;

use super::column::{self, Effort, Packed};

/// Positions in these lists are stored, so they only grow at the end.
const QUALITIES: [Quality; 4] = [Quality::Good, Quality::Uncertain, Quality::Stale, Quality::Bad];
const FAULTS: [Fault; 9] = [
    Fault::NotRead,
    Fault::NotSet,
    Fault::NoValue,
    Fault::NotANumber,
    Fault::IllegalAddress,
    Fault::Refused,
    Fault::BadInput,
    Fault::Invalid,
    Fault::WrongType,
];

const MISSING: u16 = 0;
const BOOL: u16 = 1;
const INT: u16 = 2;
const I64: u16 = 3;
pub const U64: u16 = 4;
pub const F32: u16 = 5;
pub const F64: u16 = 6;
pub const TEXT: u16 = 7;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kind(pub u16);

impl Kind {
    /// With the sample's entry among the whole numbers, which a float does not have.
    #[inline]
    pub fn of(sample: &Sample) -> (Self, i64) {
        let (variant, whole) = match &sample.value {
            Value::F32(_) => (F32, 0),
            Value::F64(_) => (F64, 0),
            Value::Text(text) => (TEXT, text.len() as i64),
            Value::Missing(fault) => {
                (MISSING, FAULTS.iter().position(|known| known == fault).map_or(-1, |code| code as i64))
            }
            Value::Bool(on) => (BOOL, (*on).into()),
            Value::Int(whole) => (INT, *whole),
            Value::I64(whole) => (I64, *whole),
            Value::U64(whole) => (U64, whole.cast_signed()),
        };
        let quality = QUALITIES.iter().position(|quality| *quality == sample.quality).unwrap_or(0) as u16;
        (Self(variant << 3 | quality << 1 | u16::from(sample.forced)), whole)
    }

    pub fn variant(self) -> u16 {
        self.0 >> 3
    }

    #[inline]
    pub fn whole(self, whole: i64) -> Value {
        match self.variant() {
            BOOL => Value::Bool(whole != 0),
            INT => Value::Int(whole),
            I64 => Value::I64(whole),
            U64 => Value::U64(whole.cast_unsigned()),
            _ => Value::Missing(*FAULTS.get(whole as usize).unwrap_or(&Fault::NoValue)),
        }
    }

    pub fn is_number(self) -> bool {
        !matches!(self.variant(), MISSING | TEXT)
    }

    /// A word is a whole number, or the bits of a float as an `f64`.
    #[inline]
    pub fn word(self, word: i64) -> Value {
        match self.variant() {
            F32 => Value::F32(f64::from_bits(word as u64) as f32),
            F64 => Value::F64(f64::from_bits(word as u64)),
            _ => self.whole(word),
        }
    }

    #[inline]
    pub fn sample(self, tag: TagId, value: Value, time: Timestamp) -> Sample {
        Sample { tag, value, quality: QUALITIES[usize::from(self.0 >> 1 & 3)], forced: self.0 & 1 == 1, time }
    }
}

#[derive(Default)]
pub struct Values {
    wholes: Vec<i64>,
    singles: Vec<f32>,
    doubles: Vec<f64>,
    texts: Vec<u8>,
}

impl Values {
    pub fn of_words(kind: Kind, words: &[i64]) -> Self {
        let floats = words.iter().map(|word| f64::from_bits(*word as u64));
        match kind.variant() {
            F32 => Self { singles: floats.map(|number| number as f32).collect(), ..Self::default() },
            F64 => Self { doubles: floats.collect(), ..Self::default() },
            _ => Self { wholes: words.into(), ..Self::default() },
        }
    }

    #[inline]
    pub fn push(&mut self, sample: &Sample) -> Kind {
        let (kind, whole) = Kind::of(sample);
        match &sample.value {
            Value::F32(number) => self.singles.push(*number),
            Value::F64(number) => self.doubles.push(*number),
            Value::Text(text) => {
                self.texts.extend(text.bytes());
                self.wholes.push(whole);
            }
            _ => self.wholes.push(whole),
        }
        kind
    }

    /// Nothing may follow but the checksum.
    pub fn write(&self, delta: DeltaSpec, effort: Effort, bytes: &mut Vec<u8>) {
        column::write(&self.wholes, delta.clone(), effort, bytes);
        column::write_floats(&self.singles, delta.clone(), effort, bytes);
        column::write_floats(&self.doubles, delta, effort, bytes);
        bytes.extend(&self.texts);
    }

    pub fn read(mut bytes: &[u8]) -> Option<Self> {
        let [wholes, singles, doubles] = [(); 3].map(|()| Packed::take(&mut bytes));
        let (wholes, singles, doubles) =
            (wholes?.unpack()?, singles?.unpack_floats()?, doubles?.unpack_floats()?);
        Some(Self { wholes, singles, doubles, texts: bytes.into() })
    }

    pub fn runs(&self) -> Runs<'_> {
        Runs { wholes: &self.wholes, singles: &self.singles, doubles: &self.doubles, texts: &self.texts }
    }
}

/// The values that have not been read yet.
pub struct Runs<'v> {
    wholes: &'v [i64],
    singles: &'v [f32],
    doubles: &'v [f64],
    texts: &'v [u8],
}

impl Runs<'_> {
    /// Hands over the next `length` values, which are numbers, as `Kind::word` reads them.
    #[inline]
    pub fn next_words(&mut self, kind: Kind, length: usize, mut take: impl FnMut(usize, i64)) -> Option<()> {
        let mut float = |(at, number): (usize, f64)| take(at, number.to_bits() as i64);
        match kind.variant() {
            F32 => self
                .singles
                .split_off(..length)?
                .iter()
                .copied()
                .map(f64::from)
                .enumerate()
                .for_each(&mut float),
            F64 => self.doubles.split_off(..length)?.iter().copied().enumerate().for_each(&mut float),
            _ => self.wholes.split_off(..length)?.iter().enumerate().for_each(|(at, whole)| take(at, *whole)),
        }
        Some(())
    }

    /// Moves past `length` values of one kind, and hands over those at the positions `wanted`.
    #[inline]
    pub fn next(
        &mut self,
        kind: Kind,
        length: usize,
        wanted: std::ops::Range<usize>,
        mut take: impl FnMut(usize, Value),
    ) -> Option<()> {
        let at = wanted.start..;
        match kind.variant() {
            F32 => {
                let run = self.singles.split_off(..length)?.get(wanted)?;
                at.zip(run).for_each(|(at, number)| take(at, Value::F32(*number)));
            }
            F64 => {
                let run = self.doubles.split_off(..length)?.get(wanted)?;
                at.zip(run).for_each(|(at, number)| take(at, Value::F64(*number)));
            }
            TEXT => {
                for (at, size) in self.wholes.split_off(..length)?.iter().enumerate() {
                    let text = self.texts.split_off(..*size as usize)?;
                    if wanted.contains(&at) {
                        take(at, Value::text(String::from_utf8_lossy(text)));
                    }
                }
            }
            _ => {
                let run = self.wholes.split_off(..length)?.get(wanted)?;
                at.zip(run).for_each(|(at, whole)| take(at, kind.whole(*whole)));
            }
        }
        Some(())
    }
}
