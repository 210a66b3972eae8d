//! From routes, addresses and labels to forwarding entries (RFC 5036 sections 2.7, 3.5.7.1 and A.1.7).

use ldp_engine::Config;
use ldp_wire::{Body, Family};

use super::support::*;

const ORDERS: [&str; 6] = ["RAM", "RMA", "ARM", "AMR", "MRA", "MAR"];

fn step(router: &mut Router, peer: &mut Peer, step: char) {
    match step {
        'R' => router.route(1, &[peer]),
        'A' => peer.send_address(router),
        _ => peer.send(router, mapping(1, 100)),
    }
}

#[test]
fn route_address_and_mapping_may_arrive_in_any_order() {
    for (order, ordered) in ORDERS.into_iter().flat_map(|order| [(order, false), (order, true)]) {
        let mut router = Router::with(|config| config.labels.ordered = ordered);
        let mut peer = Peer::new(9, 1, None);
        peer.open(&mut router);
        for next in order.chars() {
            assert_eq!(router.pushes(1), [], "{order}");
            step(&mut router, &mut peer, next);
        }
        assert_eq!((router.pushes(1), router.swaps(16)), (vec![Some(100)], Some(vec![Some(100)])), "{order}");
        assert_eq!(peer.hears(&mut router)[3..], ["Mapping 20.0.1.0/24 16"], "{order}");
    }
}

#[test]
fn conservative_retention_asks_again_for_a_label_that_came_too_early() {
    for order in ORDERS {
        let mut router = Router::with(|config| config.labels.conservative = true);
        let mut peer = Peer::new(9, 1, None);
        peer.open(&mut router);
        order.chars().for_each(|next| step(&mut router, &mut peer, next));
        peer.send(&mut router, end_of_lib(Family::Ipv4));
        let mut heard = peer.hears(&mut router).split_off(3);
        heard.retain(|text| !text.starts_with("Mapping"));
        if order.ends_with('M') {
            assert_eq!(heard, NOTHING);
        } else {
            assert_eq!(heard, ["Release 20.0.1.0/24 100", "Request 20.0.1.0/24"], "{order}");
            peer.send(&mut router, mapping(1, 100));
        }
        assert_eq!(router.pushes(1), [Some(100)], "{order}");
    }
}

#[test]
fn a_label_is_used_only_while_its_peer_owns_the_next_hop() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    peer.send_address(&mut router);
    peer.send(&mut router, Body::AddressWithdraw(addresses(&["10.9.9.9"])));
    assert_eq!(router.pushes(1), [Some(100)]);
    peer.send(&mut router, Body::AddressWithdraw(addresses(&["10.0.1.9"])));
    assert_eq!((router.pushes(1), router.swaps(16)), (vec![], Some(vec![])));
    peer.send_address(&mut router);
    assert_eq!(router.pushes(1), [Some(100)]);
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16"]);
}

#[test]
fn a_label_needs_a_route_to_exactly_its_prefix() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.set_route(net("20.0.0.0/16"), &[peer.next_hop()]);
    router.set_route(net("20.0.1.0/25"), &[peer.next_hop()]);
    peer.send(&mut router, mapping(1, 100));
    assert_eq!((router.pushed.len(), labels_from(&router, &peer)), (0, 1));
}

#[test]
fn ecmp_goes_from_one_next_hop_to_two_and_back_under_one_local_label() {
    let mut router = Router::new();
    let (mut first, mut second) = (Peer::up(&mut router, 8, 1, None), Peer::up(&mut router, 9, 2, None));
    let unlabelled = Peer::new(7, 3, None);
    first.send(&mut router, mapping(1, 100));
    second.send(&mut router, mapping(1, 200));
    for (via, expected) in [
        (vec![&first], vec![(1, Some(100))]),
        (vec![&first, &second], vec![(1, Some(100)), (2, Some(200))]),
        (vec![&second], vec![(2, Some(200))]),
        (vec![&second, &unlabelled], vec![(2, Some(200)), (3, None)]),
        (vec![&first], vec![(1, Some(100))]),
    ] {
        router.route(1, &via);
        assert_eq!(pushed(&router, fec(1)), expected);
        assert_eq!(router.swaps(16), Some(router.pushes(1).into_iter().filter(Option::is_some).collect()));
    }
    router.route(1, &[&first, &second]);
    second.vanish(&mut router);
    assert_eq!(pushed(&router, fec(1)), [(1, Some(100)), (2, None)]);
    assert_eq!(first.hears(&mut router), ["Mapping 20.0.1.0/24 16"]);
}

#[test]
fn implicit_null_is_popped_and_explicit_null_is_sent() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    for (number, label) in [(1, 3), (2, 0)] {
        router.route(number, &[&peer]);
        peer.send(&mut router, mapping(number, label));
    }
    assert_eq!((router.pushes(1), router.swaps(16)), (vec![], Some(vec![None])));
    assert_eq!((router.pushes(2), router.swaps(17)), (vec![Some(0)], Some(vec![Some(0)])));
}

#[test]
fn the_egress_advertises_the_configured_null_of_each_family() {
    for (explicit, expected) in [
        (false, ["Mapping 20.0.1.0/24 3", "Mapping 20.9.9.9/32 3", "Mapping 2001:db8:20:1::/64 3"]),
        (true, ["Mapping 20.0.1.0/24 0", "Mapping 20.9.9.9/32 0", "Mapping 2001:db8:20:1::/64 2"]),
    ] {
        let mut router = dual_stack(|config: &mut Config| config.labels.explicit_null = explicit);
        let [_, mut peer] = both_stacks(9, 1, Family::Ipv6, None);
        peer.establish(&mut router);
        router.set_route(fec(1), &attached(2));
        set_address(&mut router, 2, "20.9.9.9", true);
        router.set_route(fec6(1), &attached(2));
        let mut heard = peer.hears(&mut router);
        assert_eq!(heard.remove(1), "Address [20.9.9.9]");
        assert_eq!((heard, router.switched.len()), (expected.map(String::from).into(), 0));
    }
}

#[test]
fn a_forwarded_tlv_from_one_of_two_next_hops_is_passed_on_once() {
    let mut router = Router::new();
    let (mut first, mut second) = (Peer::up(&mut router, 8, 1, None), Peer::up(&mut router, 9, 2, None));
    let tlv = ldp_wire::RawTlv { kind: 0xff01, value: vec![1] };
    first.send(&mut router, edited(mapping(1, 100), |it| it.path.forwarded.push(tlv.clone())));
    second.send(&mut router, mapping(1, 200));
    router.route(1, &[&first, &second]);
    let heard = second.messages(&mut router);
    assert!(
        matches!(&heard[..], [only] if matches!(&only.body, Body::Label(it) if it.path.forwarded == [tlv]))
    );
}
