//! Records to keys and values, and back. Every number and tag here is part of the format.

mod address;
mod bindings;
mod explicit;
mod fecs;
mod peer;
mod router;

use std::borrow::Cow;

use ldp_state::{Key, LogPage, PeerSlot, Record};

use crate::Error;

// The records of every commit sort first and next to small values, as sled rewrites whole leaves.
const HEAD: u8 = 0x10;
const PEER: u8 = 0x20;
const BINDINGS: u8 = 0x30;
const FECS: u8 = 0x40;
const ADDRESSES: u8 = 0x50;
const QUARANTINE: u8 = 0x60;
const SEGMENT: u8 = 0x64;
const RESTING_LABEL: u8 = 0x68;
const LOG: u8 = 0x70;

/// Bytes that no release wrote.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Malformed;

type Decoded<T> = Result<T, Malformed>;

impl From<prost::DecodeError> for Malformed {
    fn from(_: prost::DecodeError) -> Malformed {
        Malformed
    }
}

pub(crate) fn encode_key(key: Key) -> Result<Vec<u8>, Error> {
    let slot = |peer: PeerSlot| peer.0.to_be_bytes();
    Ok(match key {
        Key::Head => vec![HEAD],
        Key::Quarantine => vec![QUARANTINE],
        Key::Fecs { page } => [&[FECS][..], &page.to_be_bytes()].concat(),
        Key::Peer(peer) => [&[PEER][..], &slot(peer)].concat(),
        Key::Addresses(peer) => [&[ADDRESSES][..], &slot(peer)].concat(),
        Key::Bindings { peer, page } => [&[BINDINGS][..], &slot(peer), &page.to_be_bytes()].concat(),
        Key::Log { peer, page } => [&[LOG][..], &slot(peer), &page.to_be_bytes()].concat(),
        Key::Segment(serial) => [&[SEGMENT][..], &serial.to_be_bytes()].concat(),
        Key::RestingLabel(label) => [&[RESTING_LABEL][..], &label.value().to_be_bytes()].concat(),
        _ => return Err(Error::UnknownRecord { key }),
    })
}

pub(crate) fn encode(record: &Record) -> Result<Cow<'_, [u8]>, Error> {
    Ok(Cow::Owned(match record {
        Record::Head(head) => router::encode_head(head),
        Record::Quarantine(quarantine) => router::encode_quarantine(quarantine),
        Record::Fecs(page) => fecs::encode(page),
        Record::Peer(peer) => peer::encode(peer).ok_or(Error::UnknownRecord { key: record.key() })?,
        Record::Addresses(addresses) => address::encode(addresses),
        Record::Bindings(page) => bindings::encode(page),
        Record::Segment(segment) => explicit::encode_segment(segment),
        Record::RestingLabel(rest) => explicit::encode_rest(rest),
        Record::Log(page) => return Ok(Cow::Borrowed(&page.messages)),
        _ => return Err(Error::UnknownRecord { key: record.key() }),
    }))
}

/// `None` for a kind of record that a later release added.
pub(crate) fn decode(mut key: &[u8], value: Vec<u8>) -> Decoded<Option<Record>> {
    let key = &mut key;
    let slot = |key: &mut &[u8]| take(key).map(|bytes| PeerSlot(u16::from_be_bytes(bytes)));
    let record = match take(key)? {
        [HEAD] => Record::Head(router::decode_head(&value)?),
        [QUARANTINE] => Record::Quarantine(router::decode_quarantine(&value)?),
        [FECS] => Record::Fecs(fecs::decode(u32::from_be_bytes(take(key)?), &value)?),
        [PEER] => Record::Peer(Box::new(peer::decode(slot(key)?, &value)?)),
        [ADDRESSES] => Record::Addresses(address::decode(slot(key)?, &value)?),
        [BINDINGS] => Record::Bindings(bindings::decode(slot(key)?, u32::from_be_bytes(take(key)?), &value)?),
        [SEGMENT] => {
            Record::Segment(Box::new(explicit::decode_segment(u64::from_be_bytes(take(key)?), &value)?))
        }
        [RESTING_LABEL] => {
            Record::RestingLabel(explicit::decode_rest(u32::from_be_bytes(take(key)?), &value)?)
        }
        [LOG] => {
            Record::Log(LogPage { peer: slot(key)?, page: u64::from_be_bytes(take(key)?), messages: value })
        }
        _ => return Ok(None),
    };
    if key.is_empty() { Ok(Some(record)) } else { Err(Malformed) }
}

/// Cuts `N` bytes off the front.
fn take<const N: usize>(bytes: &mut &[u8]) -> Decoded<[u8; N]> {
    let (first, rest) = bytes.split_first_chunk().ok_or(Malformed)?;
    *bytes = rest;
    Ok(*first)
}

/// Protocol Buffers has no integer under 32 bits.
fn narrow<T: TryFrom<u32>>(value: u32) -> Decoded<T> {
    value.try_into().map_err(|_| Malformed)
}
