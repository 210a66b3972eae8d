//! FEC pages, packed by hand: 9 bytes for an IPv4 FEC and 21 for an IPv6 one.

use std::net::IpAddr;

use ipnet::IpNet;
use ldp_state::{FecPage, FecRecord, PAGE_LEN, Time};
use ldp_wire::Label;
use prost::Message;

use super::{Decoded, Malformed, take};

// The flags share three bytes with the label.
const HAS_LABEL: u32 = 1 << 20;
const RESTS: u32 = 1 << 21;
const IPV6: u32 = 1 << 22;
const RESERVED: u32 = 1 << 23;
const IPV4_ENTRY_LEN: usize = 9;

/// The wrapper leaves room for more fields.
#[derive(Message)]
struct StoredPage {
    #[prost(bytes = "vec", tag = "1")]
    entries: Vec<u8>,
}

pub(super) fn encode(page: &FecPage) -> Vec<u8> {
    let mut entries = Vec::with_capacity(page.fecs.len() * IPV4_ENTRY_LEN);
    for fec in &page.fecs {
        pack(fec, &mut entries);
    }
    StoredPage { entries }.encode_to_vec()
}

pub(super) fn decode(page: u32, value: &[u8]) -> Decoded<FecPage> {
    let stored = StoredPage::decode(value)?;
    let mut rest = stored.entries.as_slice();
    let mut fecs = Vec::with_capacity(PAGE_LEN.min(rest.len() / IPV4_ENTRY_LEN));
    while !rest.is_empty() {
        fecs.push(unpack(&mut rest)?);
    }
    Ok(FecPage { page, fecs })
}

fn pack(fec: &FecRecord, out: &mut Vec<u8>) {
    let FecRecord { index, prefix, label, rests_until } = *fec;
    let word = u32::from(index) << 24
        | if prefix.addr().is_ipv6() { IPV6 } else { 0 }
        | rests_until.map_or(0, |_| RESTS)
        | label.map_or(0, |label| HAS_LABEL | label.value());
    out.extend_from_slice(&word.to_be_bytes());
    out.push(prefix.prefix_len());
    match prefix.addr() {
        IpAddr::V4(address) => out.extend_from_slice(&address.octets()),
        IpAddr::V6(address) => out.extend_from_slice(&address.octets()),
    }
    if let Some(time) = rests_until {
        out.extend_from_slice(&time.0.to_be_bytes());
    }
}

fn unpack(rest: &mut &[u8]) -> Decoded<FecRecord> {
    let head @ [index, ..] = take::<4>(rest)?;
    let word = u32::from_be_bytes(head);
    let stray_label = word & HAS_LABEL == 0 && Label::from_low_bits(word).value() != 0;
    if word & RESERVED != 0 || stray_label || usize::from(index) >= PAGE_LEN {
        return Err(Malformed);
    }
    let [len] = take(rest)?;
    let address = if word & IPV6 == 0 { IpAddr::from(take::<4>(rest)?) } else { take::<16>(rest)?.into() };
    Ok(FecRecord {
        index,
        prefix: IpNet::new(address, len).map_err(|_| Malformed)?,
        label: (word & HAS_LABEL != 0).then_some(Label::from_low_bits(word)),
        rests_until: if word & RESTS == 0 { None } else { Some(Time(u64::from_be_bytes(take(rest)?))) },
    })
}
