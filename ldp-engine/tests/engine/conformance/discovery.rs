//! Basic discovery (RFC 5036 sections 2.4.1, 2.5.5 and 3.5.2).

use std::time::Duration;

use ldp_wire::{Body, Message};

use super::support::*;

#[test]
fn link_hellos_go_to_all_routers_with_one_transport_address() {
    let mut router = Router::new();
    router.wait(secs(15));
    for link in 1..=3 {
        let sent = hellos(&router, Some(link));
        assert_eq!(gaps(&sent), [5000; 3]);
        for SentHello { source, destination, hello, .. } in sent {
            assert_eq!((source, destination), (ip(&format!("10.0.{link}.5")), ip("224.0.0.2")));
            assert_eq!((hello.hold_time, hello.targeted, hello.request_targeted), (15, false, false));
            assert_eq!((hello.ipv4_transport, hello.ipv6_transport), (Some(Router::ID), None));
            assert_eq!(hello.dual_stack, None);
        }
    }
}

#[test]
fn the_lesser_hold_time_applies_with_zero_the_default_and_all_ones_infinite() {
    for (ours, theirs, agreed) in [
        (15, 9, Some(9)),
        (15, 40, Some(15)),
        (30, 0, Some(15)),
        (30, 0xffff, Some(30)),
        (0xffff, 0xffff, None),
    ] {
        let mut router = Router::with(|config| config.interfaces[0].hello.hold = ours);
        let mut peer = Peer::new(9, 1, None);
        peer.hello.hold_time = theirs;
        peer.greet(&mut router);
        peer.stop_greeting(&mut router);
        let hold = router.neighbor(&peer).unwrap().adjacencies[0].hold;
        assert_eq!(hold.map(|(hold, _)| hold), agreed.map(secs));
        router.wait(secs(agreed.unwrap_or(100) - 1));
        assert!(router.neighbor(&peer).is_some());
        router.wait(secs(1));
        assert_eq!(router.neighbor(&peer).is_some(), agreed.is_none());
    }
}

#[test]
fn hellos_speed_up_to_a_third_of_the_agreed_hold_time() {
    let mut router = Router::new();
    let mut peer = Peer::new(9, 1, None);
    peer.hello.hold_time = 3;
    peer.greet(&mut router);
    router.wait(secs(1));
    router.actions.clear();
    router.wait(secs(10));
    assert_eq!(gaps(&hellos(&router, Some(1))), [1000; 9]);
    assert_eq!(gaps(&hellos(&router, Some(2))), [5000]);
}

#[test]
fn the_session_ends_with_its_last_adjacency() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    peer.stop_greeting(&mut router);
    router.wait(secs(14));
    assert!(is_up(&router, &peer));
    router.wait(secs(1));
    peer.assert_closed_with(&mut router, "Hold Timer Expired");
    assert_eq!(router.pushes(1), []);
}

#[test]
fn without_a_transport_address_the_source_of_the_hello_is_used() {
    let mut router = Router::new();
    let mut peer = Peer::new(9, 1, None);
    (peer.hello.ipv4_transport, peer.transport) = (None, ip("10.0.1.9"));
    peer.establish(&mut router);
    assert_eq!(router.neighbor(&peer).unwrap().ends, Some((ip("192.0.2.5"), ip("10.0.1.9"))));
}

#[test]
fn malformed_and_misaddressed_hellos_are_dropped_without_an_answer() {
    let mut router = Router::new();
    router.wait(secs(1));
    router.actions.clear();
    let peer = Peer::new(2, 1, None);
    let good = peer.pdu(&Message::new(1, Body::Hello(peer.hello.clone())));
    let common = frame(0x0400, &[&[0, 15, 0, 0]]);
    let hello = |tlvs: &[&[u8]]| raw_pdu(&peer, &raw_message(0x0100, tlvs));
    let mut bad: Vec<Vec<u8>> = (0..good.len()).map(|len| good[..len].to_vec()).collect();
    bad.extend([
        [&[0, 2], &good[2..]].concat(),
        hello(&[]),
        hello(&[&frame(0x0400, &[&[0, 15]])]),
        hello(&[&common, &frame(0x0777, &[])]),
        hello(&[&common, &frame(0x0401, &[&[224, 0, 0, 1]])]),
    ]);
    for bytes in bad {
        router.tell(|engine, now| engine.handle_datagram(now, peer.arrival, &bytes));
    }
    let unicast = ldp_engine::Arrival { destination: ip("10.0.1.5"), ..peer.arrival };
    router.tell(|engine, now| engine.handle_datagram(now, unicast, &good));
    assert_eq!((router.engine.status().neighbors, router.actions.len()), (0, 0));

    let with_vendor_tlv = hello(&[&common, &frame(0xbe05, &[&[0, 0, 0, 1]])]);
    router.tell(|engine, now| engine.handle_datagram(now, peer.arrival, &with_vendor_tlv));
    assert_eq!(router.engine.status().neighbors, 1);
}

#[test]
fn parallel_links_share_one_session_that_outlives_either() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 2, 1, None);
    let second = Peer::new(2, 2, None);
    second.greet(&mut router);
    peer.send(&mut router, Body::Address(addresses(&["10.0.2.2"])));
    peer.send(&mut router, mapping(1, 100));
    router.route(1, &[&peer, &second]);
    assert_eq!(pushed(&router, fec(1)), [(1, Some(100)), (2, Some(100))]);
    assert_eq!((router.neighbor(&peer).unwrap().adjacencies.len(), attempts(&router).len()), (2, 1));

    peer.stop_greeting(&mut router);
    assert_eq!(idle(&mut router, &mut peer, 20), ["Mapping 20.0.1.0/24 16"]);
    assert_eq!(router.neighbor(&peer).unwrap().adjacencies.len(), 1);
    second.stop_greeting(&mut router);
    router.wait(secs(15));
    peer.assert_closed_with(&mut router, "Hold Timer Expired");
}

#[test]
fn a_hello_with_another_transport_address_does_not_end_the_session() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    let mut stray = Peer::new(9, 2, None);
    stray.hello.ipv4_transport = Some([10, 0, 2, 9].into());
    stray.greet(&mut router);
    assert_eq!(idle(&mut router, &mut peer, 20), NOTHING);
    assert_eq!((router.neighbor(&peer).unwrap().adjacencies.len(), attempts(&router).len()), (1, 0));
}

#[test]
fn the_hello_rate_stays_bounded_when_many_speakers_start_together() {
    let mut router = Router::new();
    router.wait(secs(1));
    router.actions.clear();
    for host in 10..210 {
        Peer::new(host, 1, None).greet(&mut router);
        router.wait(Duration::from_millis(5));
    }
    router.wait(secs(10));
    assert_eq!(interface(&router, "eth1").adjacencies, 200);
    assert_eq!(gaps(&hellos(&router, Some(1))), [200, 200, 200, 200, 200, 5000, 5000]);
}
