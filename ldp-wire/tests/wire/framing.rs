//! Packing messages into PDUs, and cutting PDUs from a stream.

use std::net::{IpAddr, Ipv6Addr};

use ldp_wire::*;

use crate::support::*;

fn keepalives(count: u32, max_len: usize) -> Vec<u8> {
    let mut out = Vec::new();
    let mut writer = PduWriter::new(&mut out, SENDER, max_len);
    (0..count).for_each(|id| writer.push(&Message::new(id, Body::KeepAlive)));
    out
}

#[test]
fn a_pdu_is_filled_to_the_last_byte_and_no_further() {
    let exact = PDU_HEADER_LEN + 32 * 8;
    assert_eq!(keepalives(0, exact), []);
    assert_eq!(keepalives(32, exact).len(), exact);
    assert_eq!(keepalives(32, exact - 1).len(), exact + PDU_HEADER_LEN);
}

#[test]
fn an_appended_ack_counts_towards_the_limit() {
    let (mut out, keepalive) = (Vec::new(), Message::new(1, Body::KeepAlive));
    let max_len = PDU_HEADER_LEN + 8 + 8 + FtTlvs::TLV_LEN - 1;
    let mut writer = PduWriter::new(&mut out, SENDER, max_len);
    writer.push(&keepalive);
    writer.push_encoded(&encode(&keepalive), Some(Seq(9)));
    assert_eq!(writer.written(), 2 * PDU_HEADER_LEN + 24);
    let acking = Message { ft: ft(None, Some(9), false), ..keepalive.clone() };
    assert_eq!(decode_stream(&out, max_len), [keepalive, acking]);
}

#[test]
fn earlier_output_is_left_alone() {
    let first = keepalives(1, DEFAULT_MAX_PDU);
    let mut out = first.clone();
    PduWriter::new(&mut out, SENDER, DEFAULT_MAX_PDU).push(&Message::new(0, Body::KeepAlive));
    assert_eq!(out, first.repeat(2));
}

#[test]
fn the_most_addresses_fit_with_both_ft_tlvs_and_one_more_does_not() {
    for address in [IpAddr::from(SENDER.lsr_id), Ipv6Addr::LOCALHOST.into()] {
        let family = Family::of(address);
        let pdu_len = |count| {
            let body = Body::Address(AddressList { family, addresses: vec![address; count] });
            PDU_HEADER_LEN + encode(&Message { id: 1, body, ft: ft(Some(1), Some(1), false) }).len()
        };
        for max_len in (256..=272).chain([DEFAULT_MAX_PDU, 65_535]) {
            let most = PduWriter::addresses_per_message(max_len, family);
            assert!(pdu_len(most) <= max_len && pdu_len(most + 1) > max_len, "{family} in {max_len}");
        }
    }
    assert_eq!(PduWriter::room(0), 0);
}

#[test]
fn a_pdu_is_given_only_when_it_is_whole() {
    let (one, stream) = (keepalives(2, DEFAULT_MAX_PDU).len(), keepalives(2, DEFAULT_MAX_PDU).repeat(2));
    for len in 0..=stream.len() {
        let rest = Pdu::parse(&stream[..len], DEFAULT_MAX_PDU).unwrap().map(|(_, rest)| rest.len());
        assert_eq!(rest, len.checked_sub(one));
    }
}

#[test]
fn the_first_encoded_message_is_given_only_when_it_is_whole() {
    let bytes = hex("0201 0004 00000001  0201 0004 00000002");
    assert_eq!(Messages::first_encoded(&bytes), Some(&bytes[..8]));
    assert_eq!(Messages::first_encoded(&bytes[..7]), None);
}
