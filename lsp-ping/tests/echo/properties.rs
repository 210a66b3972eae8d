//! Seeded properties: messages round-trip, no bytes cause a panic, and no reply outgrows its request.

use std::net::IpAddr;

use ipnet::IpNet;
use ldp_wire::Label;
use lsp_ping::*;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::support::*;

fn any_label() -> impl Strategy<Value = Label> {
    prop_oneof![select(&[0, 1, 2, 3, 100, 101, 102, 103][..]), any::<u32>()].prop_map(Label::from_low_bits)
}

fn fec() -> impl Strategy<Value = Fec> {
    let prefix = |(address, length)| Fec::Ldp(IpNet::new(address, length).unwrap().trunc());
    prop_oneof![
        select(&[BEYOND, OURS, EXPLICIT][..]).prop_map(ldp),
        (any::<IpAddr>(), 0..=32u8).prop_map(prefix),
        any_label().prop_map(Fec::Nil),
    ]
}

fn interface() -> impl Strategy<Value = Interface> {
    prop_oneof![
        select(&[HERE, "224.0.0.2", "127.0.0.1"][..]).prop_map(|it| Interface::numbered(ip(it))),
        any::<IpAddr>().prop_map(Interface::numbered),
        any::<(IpAddr, u32)>().prop_map(|(router, index)| Interface::Unnumbered { router, index }),
    ]
}

prop_compose! {
    fn downstream()(
        (mtu, wants_arrival, code) in any::<(u16, bool, u8)>(),
        interface in interface(),
        labels in vec((any_label(), any::<u8>()), 0..3),
    ) -> Downstream {
        let labels = labels.into_iter().map(|(label, protocol)| DownstreamLabel { label, protocol }).collect();
        Downstream { mtu, interface, wants_arrival, outcome: Code(code).at(1), labels }
    }
}

prop_compose! {
    fn echo()(
        (handle, sequence, sent, validate) in any::<(u32, u32, u64, bool)>(),
        reply_mode in 2..4u8,
        fecs in vec(fec(), 0..4),
        downstream in vec(downstream(), 0..3),
        arrival in option::of((interface(), vec((any_label(), 0..8u8, any::<u8>()), 0..3))),
        reply_tos in any::<Option<u8>>(),
        raw in option::weighted(0.2, (100..0x8000u16, vec(any::<u8>(), 0..9))),
        pad in option::of((any::<bool>(), 0..200u16)),
    ) -> Echo {
        let header = Header { validate, reply_mode, ..Header::request(handle, sequence, Timestamp(sent)) };
        let entry = |(label, traffic_class, ttl)| StackEntry { label, traffic_class, ttl };
        let arrival =
            arrival.map(|(interface, labels)| Arrival { interface, labels: labels.into_iter().map(entry).collect() });
        let unknown: Vec<_> = raw.into_iter().map(|(kind, value)| RawTlv { kind, value }).collect();
        let pad = pad.map(|(copy_to_reply, filling)| Pad { copy_to_reply, filling });
        Echo { header, fecs, downstream, arrival, errored: unknown.clone(), reply_tos, unknown, pad }
    }
}

fn damage(bytes: &mut Vec<u8>, changes: &[(Index, u8)], cut: Option<Index>) {
    changes.iter().for_each(|(at, value)| *at.get_mut(bytes) = *value);
    bytes.truncate(cut.map_or(usize::MAX, |at| at.index(bytes.len())));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 10_000, rng_seed: RngSeed::Fixed(3503), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn messages_round_trip(echo in echo()) {
        prop_assert_eq!(Echo::decode(&echo.encode()), Ok(echo));
    }

    #[test]
    fn padding_reaches_the_length_and_hardly_more(mut echo in echo(), length in 0..9000usize) {
        echo.pad = None;
        let least = echo.encode().len().max(length);
        echo.pad_to(length);
        prop_assert!((least..least + 8).contains(&echo.encode().len()));
    }

    #[test]
    fn any_reply_is_well_formed_and_no_longer_than_its_request(
        echo in echo(),
        changes in vec(any::<(Index, u8)>(), 0..3),
        cut in option::weighted(0.2, any::<Index>()),
        stack in vec((any_label().prop_map(Label::value), 0..3u8), 0..4),
        (source, own) in select(&[("192.0.2.1", "192.0.2.2"), ("2001:db8::1", "2001:db8::2")][..]),
    ) {
        let mut payload = echo.encode();
        damage(&mut payload, &changes, cut);
        let frame = frame(source, payload.clone(), &stack);
        let reply = respond(&Router { address: ip(own), ..router() }, &frame, !stack.is_empty());
        prop_assert!(reply.is_some() || !changes.is_empty() || cut.is_some() || !stack.is_empty());
        if let Some(reply) = reply {
            let bytes = reply.encode(&[]).unwrap();
            prop_assert!(bytes.len() <= frame.len() - 4 * stack.len());
            let header = Echo::decode(Packet::decode(&bytes, false).unwrap().payload).unwrap().header;
            prop_assert!(header.answers(&Header::decode(&payload).unwrap()));
        }
    }

    #[test]
    fn a_damaged_frame_is_refused_or_read_within_its_bounds(
        changes in vec(any::<(Index, u8)>(), 0..6),
        cut in option::of(any::<Index>()),
        source in select(&["192.0.2.1", "2001:db8::1"][..]),
    ) {
        let mut frame = frame(source, request(OURS).encode(), &[(0, 1)]);
        damage(&mut frame, &changes, cut);
        prop_assert!(Packet::decode(&frame, true).is_none_or(|it| it.payload.len() < it.length && it.length < frame.len()));
    }
}
