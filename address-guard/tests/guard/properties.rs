//! What holds for any input.

use std::net::Ipv4Addr;

use address_guard::*;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::rig::*;

#[derive(Clone, Debug)]
enum Input {
    Wait(u64),
    Hear(Packet),
    Probe(Key),
    Watch(Key, Start),
    Link(bool),
}

fn packet() -> impl Strategy<Value = Packet> {
    let address = || select(vec![Ipv4Addr::UNSPECIFIED, key(1).address, key(2).address, key(3).address]);
    let operation = select(vec![Operation::Request, Operation::Reply]);
    (operation, select(vec![OURS, OUR_OTHER, THEIRS]), address(), address()).prop_map(
        |(operation, sender_mac, sender, target)| Packet {
            operation,
            sender_mac,
            sender,
            target_mac: OURS,
            target,
        },
    )
}

fn inputs() -> impl Strategy<Value = Vec<Input>> {
    let (some_key, start) =
        (|| (1..3u8).prop_map(key), select(vec![Start::Silently, Start::Probing, Start::Announcing]));
    let input = prop_oneof![
        4 => (0..6000u64).prop_map(Input::Wait),
        6 => packet().prop_map(Input::Hear),
        2 => some_key().prop_map(Input::Probe),
        1 => (some_key(), start).prop_map(|(key, start)| Input::Watch(key, start)),
        1 => prop::bool::weighted(0.8).prop_map(Input::Link),
    ];
    prop::collection::vec(input, 0..120)
}

fn passes(interest: &Interest, packet: &Packet) -> bool {
    interest.senders.contains(&packet.sender)
        || interest.requested.contains(&packet.target)
        || packet.sender.is_unspecified() && interest.probed.contains(&packet.target)
}

/// Also returns how many probes began.
fn run(inputs: &[Input], response: Response, broadcast_replies: bool, filtered: bool) -> (Host, usize) {
    let mut host = Host::new(Config { broadcast_replies, ..DEFAULT }, 7);
    let (mut begun, mut interest) = (0, Interest::default());
    for input in inputs {
        interest = host.guard.poll_interest().unwrap_or(interest);
        match *input {
            Input::Wait(ms) => host.run_to(host.ms() + ms),
            Input::Hear(packet) if filtered && !passes(&interest, &packet) => {}
            Input::Hear(packet) => host.hear(packet),
            Input::Probe(key) => begun += usize::from(host.probe(key).is_ok()),
            Input::Watch(key, start) => host.guard.watch(host.now, key, response, start),
            Input::Link(up) => host.link(Some(if up { UP } else { DOWN })),
        }
    }
    host.run_to(host.ms() + 9001);
    (host, begun)
}

fn response() -> impl Strategy<Value = Response> {
    select(vec![Response::GiveUp, Response::DefendOnce, Response::AlwaysDefend])
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5227), ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_packet_is_refused_or_read_as_it_stands(
        packet in packet(), at in 0..Packet::LENGTH, byte: u8, length in 0..64usize,
    ) {
        let mut bytes = packet.encode();
        prop_assert_eq!(Packet::decode(&bytes), Some(packet));
        bytes[at] = byte;
        bytes.resize(length, 0xee);
        match Packet::decode(&bytes) {
            Some(read) => prop_assert_eq!(&read.encode()[2..], &bytes[2..Packet::LENGTH]),
            None => prop_assert!(at < 8 || length < Packet::LENGTH),
        }
    }

    #[test]
    fn every_probe_ends_defences_are_spaced_and_all_falls_silent(inputs in inputs(), response in response()) {
        let (host, begun) = run(&inputs, response, true, false);
        prop_assert_eq!((host.outcomes().len(), host.guard.poll_timeout()), (begun, None));
        prop_assert!(response != Response::AlwaysDefend || host.gave_up().is_empty());
        let defences = host.sent.iter().filter(|(_, it)| (it.key, it.purpose) == (KEY, Purpose::Defence));
        let times: Vec<u64> = defences.map(|(ms, _)| *ms).collect();
        prop_assert!(times.windows(2).all(|pair| pair[1] - pair[0] >= 10_000));
        prop_assert!(response != Response::GiveUp || times.is_empty());
    }

    #[test]
    fn a_filter_made_from_the_interest_changes_nothing(inputs in inputs(), response in response(), replies: bool) {
        let [all, filtered] = [false, true].map(|filtered| run(&inputs, response, replies, filtered).0);
        prop_assert_eq!((all.outcomes(), all.gave_up()), (filtered.outcomes(), filtered.gave_up()));
        prop_assert_eq!(all.sent, filtered.sent);
    }
}
