//! The records that exist once: the head and the quarantine.

use ldp_state::{Head, Quarantine, Time};
use ldp_wire::Label;
use prost::Message;

use super::{Decoded, Malformed};

#[derive(Message)]
struct StoredHead {
    #[prost(fixed32, tag = "1")]
    router_id: u32,
    #[prost(bytes = "vec", tag = "2")]
    boot_id: Vec<u8>,
    #[prost(uint64, tag = "3")]
    alive_until: u64,
    #[prost(uint32, tag = "4")]
    next_label: u32,
}

#[derive(Message)]
struct StoredQuarantine {
    #[prost(uint64, tag = "1")]
    until: u64,
    /// Each label less the one before it, so that a run of labels takes a byte each.
    #[prost(sint32, repeated, tag = "2")]
    steps: Vec<i32>,
}

pub(super) fn encode_head(head: &Head) -> Vec<u8> {
    let Head { router_id, boot_id, alive_until, next_label } = *head;
    let stored = StoredHead {
        router_id: router_id.into(),
        boot_id: boot_id.to_be_bytes().into(),
        alive_until: alive_until.0,
        next_label: next_label.value(),
    };
    stored.encode_to_vec()
}

pub(super) fn decode_head(value: &[u8]) -> Decoded<Head> {
    let stored = StoredHead::decode(value)?;
    Ok(Head {
        router_id: stored.router_id.into(),
        boot_id: u128::from_be_bytes(stored.boot_id.try_into().map_err(|_| Malformed)?),
        alive_until: Time(stored.alive_until),
        next_label: Label::new(stored.next_label).ok_or(Malformed)?,
    })
}

pub(super) fn encode_quarantine(quarantine: &Quarantine) -> Vec<u8> {
    let mut last = 0;
    let values = quarantine.labels.iter().map(|label| label.value().cast_signed());
    let steps = values.map(|value| value - std::mem::replace(&mut last, value)).collect();
    StoredQuarantine { until: quarantine.until.0, steps }.encode_to_vec()
}

pub(super) fn decode_quarantine(value: &[u8]) -> Decoded<Quarantine> {
    let StoredQuarantine { until, steps } = StoredQuarantine::decode(value)?;
    let mut last = 0u32;
    let labels = steps.into_iter().map(|step| {
        last = last.wrapping_add_signed(step);
        Label::new(last).ok_or(Malformed)
    });
    Ok(Quarantine { labels: labels.collect::<Decoded<_>>()?, until: Time(until) })
}
