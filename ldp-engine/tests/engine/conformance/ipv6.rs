//! IPv6 and dual stack (RFC 7552).

use ldp_wire::{Body, Family, LabelKind, TransportPreference};

use super::support::*;

const OUR_IPV6_ADDRESSES: &str = "Address [fe80::5]";

fn with_a_fec_of_each_family(preference: Family) -> Router {
    let mut router = dual_stack(|config| config.transport_preference = preference);
    router.set_route(fec(1), &attached(3));
    router.set_route(fec6(1), &attached(3));
    router
}

#[test]
fn a_dual_stack_interface_sends_a_hello_of_each_family_with_ipv6_first() {
    let router = dual_stack(|_| {});
    let sent = hellos(&router, Some(1));
    let summary =
        |it: &SentHello| (it.source, it.destination, it.hello.ipv4_transport, it.hello.ipv6_transport);
    assert_eq!(
        sent.iter().map(summary).collect::<Vec<_>>(),
        [
            (ip("fe80::5"), ip("ff02::2"), None, Some(global(5))),
            (ip("10.0.1.5"), ip("224.0.0.2"), Some(Router::ID), None)
        ]
    );
    assert!(sent.iter().all(|it| it.hello.dual_stack == Some(TransportPreference(0b0110))));
}

#[test]
fn an_ipv6_link_hello_must_come_from_the_link() {
    let spoilers: [fn(&mut Peer); 4] = [
        |peer| peer.arrival.hop_limit = 254,
        |peer| peer.arrival.destination = ip("ff05::2"),
        |peer| peer.arrival.destination = ip("fe80::5"),
        |peer| peer.arrival.source = global(9).into(),
    ];
    let mut router = dual_stack(|_| {});
    for spoil in spoilers {
        let mut peer = over_ipv6(9, 1, None);
        spoil(&mut peer);
        peer.greet(&mut router);
        assert_eq!(router.engine.status().neighbors, 0);
    }
}

#[test]
fn an_ipv6_targeted_hello_must_have_global_addresses() {
    let mut router = dual_stack(|config| config.targeted.accept = vec![net("::/0")]);
    for (source, destination, transport, neighbors) in [
        ("fe80::1", "2001:db8::5", "2001:db8::9", 0),
        ("2001:db8::9", "fe80::5", "2001:db8::9", 0),
        ("2001:db8::9", "2001:db8::5", "fe80::1", 0),
        ("2001:db8::9", "2001:db8::5", "2001:db8::9", 1),
    ] {
        let mut peer = remote(9, None);
        (peer.arrival.source, peer.arrival.destination) = (ip(source), ip(destination));
        peer.hello.ipv6_transport = transport.parse().ok();
        peer.greet(&mut router);
        assert_eq!(router.engine.status().neighbors, neighbors);
    }
    let ends = router.engine.neighbors().next().unwrap().ends;
    assert_eq!(ends, Some((global(5).into(), global(9).into())), "the IPv4 transport address is ignored");
}

#[test]
fn dual_stack_peers_run_one_session_in_the_preferred_family_for_both() {
    for (host, preference) in [(2, Family::Ipv4), (9, Family::Ipv4), (2, Family::Ipv6), (9, Family::Ipv6)] {
        let mut router = with_a_fec_of_each_family(preference);
        let [ipv4, ipv6] = both_stacks(host, 1, preference, None);
        let (mut preferred, other) = if preference == Family::Ipv4 { (ipv4, ipv6) } else { (ipv6, ipv4) };
        other.greet(&mut router);
        assert_eq!(attempts(&router), []);
        preferred.open(&mut router);
        assert_eq!(router.neighbor(&preferred).unwrap().ends.unwrap().1, preferred.transport);
        assert_eq!(
            preferred.hears(&mut router)[2..],
            [OUR_ADDRESSES, OUR_IPV6_ADDRESSES, "Mapping 20.0.1.0/24 3", "Mapping 2001:db8:20:1::/64 3"]
        );
    }
}

#[test]
fn a_single_stack_peer_hears_only_of_its_own_family() {
    let mut router = with_a_fec_of_each_family(Family::Ipv6);
    let (mut ipv4, mut ipv6) = (Peer::new(8, 1, None), over_ipv6(9, 2, None));
    ipv4.open(&mut router);
    ipv6.open(&mut router);
    assert_eq!(ipv4.hears(&mut router)[2..], [OUR_ADDRESSES, "Mapping 20.0.1.0/24 3"]);
    assert_eq!(ipv6.hears(&mut router)[2..], [OUR_IPV6_ADDRESSES, "Mapping 2001:db8:20:1::/64 3"]);
}

#[test]
fn a_single_stack_router_ignores_the_dual_stack_capability() {
    let mut router = Router::new();
    let [mut ipv4, ipv6] = both_stacks(9, 1, Family::Ipv6, None);
    ipv6.greet(&mut router);
    ipv4.establish(&mut router);

    let mut router = dual_stack(|config| config.ipv4_transport = None);
    let [ipv4, mut ipv6] = both_stacks(9, 1, Family::Ipv4, None);
    ipv4.greet(&mut router);
    ipv6.establish(&mut router);
    let sent: Vec<_> = hellos(&router, Some(1)).iter().map(|it| (it.source, it.hello.dual_stack)).collect();
    assert_eq!(sent, [(ip("fe80::5"), None)]);
}

#[test]
fn another_transport_preference_is_refused_and_ends_the_session() {
    for theirs in [4, 9] {
        let mut router = dual_stack(|_| {});
        let [_, mut peer] = both_stacks(9, 1, Family::Ipv6, None);
        peer.establish(&mut router);
        peer.hello.dual_stack = Some(TransportPreference(theirs));
        peer.greet(&mut router);
        peer.assert_closed_with(&mut router, "Transport Connection Mismatch");
        router.assert_logged("it prefers the other address family");
        router.wait(secs(15));
        assert_eq!(router.engine.status().neighbors, 0);
    }
}

#[test]
fn hellos_of_both_families_without_the_capability_allow_no_session() {
    for first in 0..2 {
        let mut router = dual_stack(|_| {});
        let mut sides = [Peer::new(2, 1, None), over_ipv6(2, 1, None)];
        sides[first].establish(&mut router);
        sides[1 - first].greet(&mut router);
        sides[first].assert_closed_with(&mut router, "Dual-Stack Noncompliance");
        router.wait(secs(60));
        assert_eq!(attempts(&router).len(), 1);
    }
}

#[test]
fn the_session_needs_an_adjacency_of_its_own_family_only() {
    for (silent, survives) in [(0, true), (1, false)] {
        let mut router = dual_stack(|_| {});
        let mut sides = both_stacks(9, 1, Family::Ipv6, None);
        sides[0].greet(&mut router);
        sides[1].establish(&mut router);
        sides[silent].stop_greeting(&mut router);
        router.wait(secs(15));
        assert_eq!(is_up(&router, &sides[1]), survives);
    }
}

#[test]
fn link_local_and_ipv4_mapped_prefixes_are_never_bound() {
    let mut router = dual_stack(|config| config.labels.allocate = rules(&["::/0 le 128"]));
    let mut peer = over_ipv6(9, 1, None);
    peer.establish(&mut router);
    set_address(&mut router, 2, "::ffff:10.9.9.9", true);
    peer.send(&mut router, Body::Address(addresses(&["::ffff:10.0.1.9"])));
    for prefix in [net("fe80::/64"), net("::ffff:20.0.1.0/120")] {
        router.set_route(prefix, &[peer.next_hop()]);
        peer.send(&mut router, label_message(LabelKind::Mapping, prefix, 100));
    }
    let session = router.session(&peer).unwrap();
    assert_eq!((session.addresses, session.labels_received), (vec![ip("fe80::1")], 0));
    assert_eq!((peer.hears(&mut router).len(), router.switched.len()), (0, 0));
}

#[test]
fn the_interface_tells_apart_peers_with_the_same_link_local_address() {
    let mut router = dual_stack(|_| {});
    let (mut first, mut second) = (over_ipv6(8, 1, None), over_ipv6(9, 2, None));
    for (peer, label) in [(&mut first, 100), (&mut second, 200)] {
        peer.establish(&mut router);
        peer.send(&mut router, mapping6(1, label));
    }
    router.set_route(fec6(1), &[first.next_hop(), second.next_hop(), over_ipv6(7, 3, None).next_hop()]);
    assert_eq!(pushed(&router, fec6(1)), [(1, Some(100)), (2, Some(200)), (3, None)]);
    first.vanish(&mut router);
    assert_eq!(pushed(&router, fec6(1)), [(1, None), (2, Some(200)), (3, None)]);
}

/// RFC 7552 sections 6.1 (rule 7) and 6.2.
#[test]
fn an_ipv4_session_stays_when_its_peer_turns_dual_stack() {
    let mut router = dual_stack(|_| {});
    let mut peer = Peer::up(&mut router, 9, 1, None);
    let [ipv4, ipv6] = both_stacks(9, 1, Family::Ipv6, None);
    ipv4.greet(&mut router);
    ipv6.greet(&mut router);
    assert_eq!(idle(&mut router, &mut peer, 20), ["Address [fe80::5]"]);
    assert!(is_up(&router, &peer));
}

/// RFC 7552 section 6.1 (rule 6), and "Single-stack LSR" in section 2.
#[test]
fn a_missing_hello_of_the_preferred_family_is_reported() {
    let mut router = dual_stack(|config| config.interfaces[0].ipv6 = false);
    let mut peer = Peer::new(2, 1, None);
    peer.hello.dual_stack = Some(TransportPreference(6));
    peer.greet(&mut router);
    router.wait(secs(5));
    assert!(attempts(&router).is_empty());
    router.assert_logged("no hello of the preferred address family");
}

/// Not in RFC 7552, but what FRR's `dual-stack cisco-interop` reads.
#[test]
fn a_transport_preference_in_the_low_bits_is_understood() {
    let mut router = dual_stack(|_| {});
    let peer = over_ipv6(9, 1, None);
    let (common, transport) = (frame(0x0400, &[&[0, 15, 0, 0]]), frame(0x0403, &[&global(9).octets()]));
    let pdu = raw_pdu(&peer, &raw_message(0x0100, &[&common, &transport, &frame(0x8701, &[&[0, 0, 0, 6]])]));
    router.tell(|engine, now| engine.handle_datagram(now, peer.arrival, &pdu));
    assert_eq!(router.engine.status().neighbors, 1);
}

/// RFC 7552 section 4 and A.4.
#[test]
fn the_router_id_zero_is_refused() {
    let mut router = dual_stack(|_| {});
    let mut peer = over_ipv6(9, 1, None);
    peer.id.lsr_id = [0; 4].into();
    let pdu = peer.pdu(&ldp_wire::Message::new(1, Body::Hello(peer.hello.clone())));
    router.tell(|engine, now| engine.handle_datagram(now, peer.arrival, &pdu));
    assert_eq!(router.engine.status().neighbors, 0);
}

#[test]
fn on_a_lan_a_link_local_address_names_only_the_peer_that_greets_from_it() {
    let mut router = dual_stack(|_| {});
    let (mut owner, mut other) = (over_ipv6(8, 1, sequenced()), over_ipv6(9, 1, sequenced()));
    other.arrival.source = ip("fe80::2");
    router.set_route(fec6(1), &[owner.next_hop()]);
    other.establish(&mut router);
    // It has that address on some other link.
    other.send(&mut router, Body::Address(addresses(&["fe80::1"])));
    other.send(&mut router, mapping6(1, 200));
    assert_eq!(pushed(&router, fec6(1)), []);
    owner.establish(&mut router);
    owner.send(&mut router, mapping6(1, 100));
    assert_eq!(pushed(&router, fec6(1)), [(1, Some(100))]);
    let writes = router.kernel_writes;
    router.restart(secs(1));
    assert_eq!((pushed(&router, fec6(1)), router.kernel_writes), (vec![(1, Some(100))], writes));
}
