//! What is sent, in postcard's format. A list of fields here is the protocol, so none may be reordered.

mod forms;
mod messages;
mod samples;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use messages::*;
pub use samples::{Packer, unpack};

pub trait Wire: Sized {
    fn put(&self, bytes: &mut Vec<u8>);
    /// `None` if `bytes` does not start with one.
    fn take(bytes: &mut &[u8]) -> Option<Self>;

    fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.put(&mut bytes);
        bytes
    }
}

macro_rules! by_postcard {
    ($($kind:ty),+) => {$(
        impl Wire for $kind {
            #[inline]
            fn put(&self, bytes: &mut Vec<u8>) {
                *bytes = postcard::to_extend(self, std::mem::take(bytes)).expect("a vector takes any bytes");
            }

            #[inline]
            fn take(bytes: &mut &[u8]) -> Option<Self> {
                let (taken, rest) = postcard::take_from_bytes(bytes).ok()?;
                *bytes = rest;
                Some(taken)
            }
        }
    )+};
}

by_postcard!(bool, u8, u16, u32, u64, i64, i128, f32, f64, String, [u8; 16]);

/// Its fields in this order. It is taken apart without `..`, so that a new field cannot be forgotten.
macro_rules! record {
    ($name:ident { $($field:ident),+ $(; $($local:ident),+)? }) => {
        impl $crate::wire::Wire for $name {
            fn put(&self, bytes: &mut Vec<u8>) {
                let Self { $($field,)+ $($($local: _,)+)? } = self;
                $($field.put(bytes);)+
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                Some(Self { $($field: $crate::wire::Wire::take(bytes)?,)+ $($($local: Default::default(),)+)? })
            }
        }
    };
}

/// The variant's number, and then what it holds.
macro_rules! choice {
    ($name:ident { $($number:literal => $variant:ident $(($inner:ident))?),+ }) => {
        impl $crate::wire::Wire for $name {
            fn put(&self, bytes: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($inner))? => {
                        bytes.push($number);
                        $($inner.put(bytes);)?
                    })+
                }
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                match bytes.split_off_first()? {
                    $($number => {
                        $(let $inner = $crate::wire::Wire::take(bytes)?;)?
                        Some(Self::$variant $(($inner))?)
                    })+
                    _ => None,
                }
            }
        }
    };
}

pub(crate) use {choice, record};

impl<T: Wire> Wire for Option<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.is_some().put(bytes);
        self.iter().for_each(|inner| inner.put(bytes));
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        if bool::take(bytes)? { T::take(bytes).map(Some) } else { Some(None) }
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, bytes: &mut Vec<u8>) {
        (self.len() as u64).put(bytes);
        self.iter().for_each(|item| item.put(bytes));
    }

    /// A false length takes no memory, since each item must be there.
    fn take(bytes: &mut &[u8]) -> Option<Self> {
        (0..u64::take(bytes)?).map(|_| T::take(bytes)).collect()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, bytes: &mut Vec<u8>) {
        self.0.put(bytes);
        self.1.put(bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        Some((A::take(bytes)?, B::take(bytes)?))
    }
}

macro_rules! by_inner {
    ($($holder:ident),+) => {$(
        impl<T: Wire> Wire for $holder<T> {
            fn put(&self, bytes: &mut Vec<u8>) {
                T::put(self, bytes);
            }

            fn take(bytes: &mut &[u8]) -> Option<Self> {
                T::take(bytes).map(Self::new)
            }
        }
    )+};
}

by_inner!(Arc, Box);

/// The same on the wire as a list of bytes, and copied in one go.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Blob(pub Vec<u8>);

impl Wire for Blob {
    fn put(&self, bytes: &mut Vec<u8>) {
        put_slice(&self.0, bytes);
    }

    fn take(bytes: &mut &[u8]) -> Option<Self> {
        let length = u64::take(bytes)?.try_into().ok()?;
        bytes.split_off(..length).map(|inner| Self(inner.to_vec()))
    }
}

fn put_slice(slice: &[u8], bytes: &mut Vec<u8>) {
    (slice.len() as u64).put(bytes);
    bytes.extend_from_slice(slice);
}
