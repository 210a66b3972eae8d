//! Seeded properties: valid messages round-trip, and no bytes make the decoder panic.

use ldp_wire::*;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::arbitrary::message;
use crate::support::*;

const MESSAGE_TYPES: &[u16] =
    &[0x001, 0x100, 0x200, 0x201, 0x202, 0x300, 0x301, 0x400, 0x401, 0x402, 0x403, 0x404];
const TLV_TYPES: &[u16] = &[
    0x100, 0x101, 0x103, 0x104, 0x200, 0x203, 0x300, 0x301, 0x304, 0x400, 0x401, 0x402, 0x403, 0x500, 0x503,
    0x504, 0x505, 0x506, 0x50b, 0x600, 0x603, 0x701, 0x999,
];

/// Whatever is accepted must survive being sent on, and whatever is refused must have an answer.
fn decode_anything(bytes: &[u8]) {
    let _ = Pdu::parse(bytes, DEFAULT_MAX_PDU).map(|pdu| pdu.map(|(pdu, _)| pdu.messages().count()));
    let _ = Messages::first_encoded(bytes);
    for outcome in Messages::new(bytes) {
        let message = outcome.unwrap_or_else(|error| Message::new(1, Body::Notification(error.into())));
        assert_eq!(decode(&encode(&message)), Ok(message));
    }
}

fn frame(kind: u16, value: &[u8]) -> Vec<u8> {
    [&kind.to_be_bytes(), &(value.len() as u16).to_be_bytes(), value].concat()
}

/// Well framed, and with small bytes, which reach further into the decoder than even noise does.
fn noisy_tlv() -> impl Strategy<Value = Vec<u8>> {
    let value = vec(prop_oneof![3 => 0..6u8, 1 => any::<u8>()], 0..17);
    (select(TLV_TYPES), 0..4u16, value).prop_map(|(kind, bits, value)| frame(kind | bits << 14, &value))
}

#[test]
fn no_tlv_with_the_u_and_f_bits_changes_its_meaning_when_it_is_sent_on() {
    let label = frame(0x200, &[0, 0, 0, 99]);
    for fec in [frame(0x100, &[4]), frame(0x100, &[2, 0, 1, 8, 10])] {
        for (kind, length) in (0xc000..=0xffff).flat_map(|kind| [0, 4, 8].map(|length| (kind, length))) {
            let extra = frame(kind, &vec![0; length]);
            for tlvs in [[&extra[..], &fec, &label], [&fec, &label, &extra]] {
                decode_anything(&frame(0x400, &[&[0, 0, 0, 1], &tlvs.concat()[..]].concat()));
            }
        }
    }
}

#[test]
fn a_cr_ldp_tlv_among_the_unknown_ones_of_a_path_is_not_sent_with_a_cr_lsp() {
    let mut request = LabelMessage::new(LabelKind::Request, Fec::CrLsp, None);
    let without = encode(&Message::new(1, Body::Label(request.clone())));
    request.path.forwarded.push(RawTlv { kind: 0xc821, value: vec![0; 3] });
    assert_eq!(encode(&Message::new(1, Body::Label(request))), without);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(646), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_message_round_trips(message in message()) {
        prop_assert_eq!(decode(&encode(&message)), Ok(message));
    }

    #[test]
    fn packing_keeps_the_order_and_the_limit(messages in vec(message(), 0..9), max_len in 256..600usize) {
        let mut stream = Vec::new();
        let mut writer = PduWriter::new(&mut stream, SENDER, max_len);
        messages.iter().for_each(|message| writer.push(message));
        prop_assert_eq!(decode_stream(&stream, max_len), messages);
    }

    #[test]
    fn noise_never_panics(bytes in vec(any::<u8>(), 0..64)) {
        decode_anything(&bytes);
        decode_anything(&frame(VERSION, &bytes));
    }

    #[test]
    fn noisy_tlvs_never_panic(kind in select(MESSAGE_TYPES), tlvs in vec(noisy_tlv(), 0..4)) {
        decode_anything(&frame(kind, &[vec![0; 4], tlvs.concat()].concat()));
    }

    #[test]
    fn mutated_messages_never_panic(message in message(), changes in vec(any::<(Index, u8)>(), 1..5)) {
        let mut bytes = encode(&message);
        (0..bytes.len()).for_each(|len| decode_anything(&bytes[..len]));
        for (place, byte) in changes {
            *place.get_mut(&mut bytes) = byte;
            decode_anything(&bytes);
        }
    }
}
