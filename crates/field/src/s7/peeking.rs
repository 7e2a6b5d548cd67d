//! Raw reads, with the bytes at each address in every type.

use codecs::s7::{Address, Span, TextKind, Variable, Width};
use model::{RawRow, ValueType};
use tokio::time::Instant;

use super::client::ANYTHING;
use super::link::Link;
use crate::session::Job;
use crate::workbench::Peek;

const MAX_COUNT: u16 = 125;

pub async fn answer(peek: Peek, link: &mut Link, job: &Job) -> Result<(), String> {
    let began = Instant::now();
    let first = Address::parse(&peek.at).filter(|_| (1..=MAX_COUNT).contains(&peek.count));
    if first.is_none() && !peek.at.is_empty() {
        peek.fail(format!("A read takes an address such as DB1.DBW0, and a count of 1 to {MAX_COUNT}."));
        return Ok(());
    }
    let addresses: Vec<_> =
        std::iter::successors(first, |address| Some(after(*address))).take(peek.count.into()).collect();
    let span = first.zip(addresses.last()).map_or(ANYTHING, |(first, last)| Span {
        area: first.area,
        start: first.byte,
        length: (last.byte - first.byte + size(first.width)) as u16,
    });
    let item = match link.read_one(span, job).await {
        Ok(item) => item.map_err(|refusal| link.explain(span, refusal)),
        Err(cause) => {
            peek.fail(cause.clone());
            return Err(cause);
        }
    };
    let rows = |bytes: Vec<u8>| {
        addresses
            .iter()
            .map(|address| row(*address, &bytes[(address.byte - span.start) as usize..]))
            .collect()
    };
    peek.reply(began, if first.is_some() { item.map(rows) } else { Ok(Vec::new()) });
    Ok(())
}

fn size(width: Width) -> u32 {
    match width {
        Width::Bit(_) | Width::Byte => 1,
        Width::Word => 2,
        Width::Double => 4,
    }
}

fn after(address: Address) -> Address {
    match address.width {
        Width::Bit(bit) => {
            Address { byte: address.byte + u32::from(bit / 7), width: Width::Bit((bit + 1) % 8), ..address }
        }
        width => Address { byte: address.byte + size(width), ..address },
    }
}

/// `bytes` begin at `address`.
fn row(address: Address, bytes: &[u8]) -> RawRow {
    use ValueType::*;
    let types: &[_] = if matches!(address.width, Width::Bit(_)) {
        &[Bool]
    } else {
        &[U16, I16, F32, I32, U32, F64, I64, U64]
    };
    let variables =
        types.iter().map(|&value_type| Variable { address, value_type, text: (TextKind::String, 0) });
    let readings = variables.filter(Variable::is_sound).filter_map(|variable| {
        Some((variable.value_type, "", variable.decode(bytes.get(..variable.span().length.into())?)))
    });
    let own = bytes[..size(address.width) as usize].to_vec();
    RawRow { at: address.to_string(), bytes: own, readings: readings.collect(), ..RawRow::default() }
}
