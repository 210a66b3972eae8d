//! Which peer a next hop belongs to, and which addresses are ours (RFC 5036 sections 2.7 and 3.5.5).

use ldp_wire::Body;

use super::support::*;

#[test]
fn a_label_is_not_sent_to_another_router_that_has_one_of_its_peers_addresses() {
    // The other router is on another link, and then on the same one.
    for link in [2, 1] {
        let mut router = Router::new();
        let (mut giver, mut other) = (Peer::up(&mut router, 9, 1, None), Peer::new(8, link, None));
        if link == 1 {
            other.greet(&mut router);
        }
        giver.send(&mut router, Body::Address(addresses(&[&other.arrival.source.to_string()])));
        giver.send(&mut router, mapping(1, 100));
        router.route(1, &[&other]);
        assert_eq!(router.pushes(1), []);
        other.establish(&mut router);
        other.send(&mut router, mapping(1, 200));
        assert_eq!(router.pushes(1), [Some(200)]);
    }
}

#[test]
fn a_second_address_on_the_link_names_its_peer_unless_two_peers_list_it() {
    let mut router = Router::new();
    let (mut first, mut second) = (Peer::up(&mut router, 9, 1, None), Peer::up(&mut router, 8, 1, None));
    router.route(1, &[&Peer::new(7, 1, None)]);
    for (peer, label, expected) in [(&mut first, 100, vec![Some(100)]), (&mut second, 200, vec![])] {
        peer.send(&mut router, mapping(1, label));
        peer.send(&mut router, Body::Address(addresses(&["10.0.1.7"])));
        assert_eq!(router.pushes(1), expected);
    }
}

#[test]
fn kept_labels_do_not_go_to_the_router_that_has_taken_their_peers_place() {
    let mut router = Router::new();
    let mut old = Peer::up(&mut router, 9, 1, sequenced());
    old.send(&mut router, mapping(1, 100));
    router.route(1, &[&old]);
    old.vanish(&mut router);
    assert_eq!(router.pushes(1), [Some(100)]);
    let mut new = Peer::new(8, 1, None);
    new.arrival.source = old.arrival.source;
    new.greet(&mut router);
    assert_eq!(router.pushes(1), []);
}

#[test]
fn a_targeted_peer_is_on_a_link_only_if_its_hellos_cross_no_router() {
    for (ttl, expected) in [(64, vec![Some(100)]), (255, vec![Some(100)]), (63, vec![])] {
        let mut router = Router::with(|config| config.targeted.accept = vec![net("192.0.2.0/24")]);
        let mut peer = remote(9, sequenced());
        peer.arrival.hop_limit = ttl;
        peer.establish(&mut router);
        peer.send(&mut router, Body::Address(addresses(&["10.0.3.9"])));
        peer.send(&mut router, mapping(1, 100));
        router.route(1, &[&Peer::new(9, 3, None)]);
        assert_eq!(router.pushes(1), expected);
        router.restart(secs(1));
        assert_eq!(router.pushes(1), expected);
        Peer::new(8, 3, None).greet(&mut router);
        assert_eq!(router.pushes(1), [], "where link hellos work, only they count");
    }
}

#[test]
fn a_peer_that_returns_has_a_hold_time_to_be_heard_on_its_other_links() {
    let mut router = Router::new();
    let (mut peer, parallel) = (Peer::up(&mut router, 9, 1, sequenced()), Peer::new(9, 2, None));
    parallel.greet(&mut router);
    peer.send(&mut router, Body::Address(addresses(&["10.0.2.9"])));
    peer.send(&mut router, mapping(1, 100));
    router.route(1, &[&parallel]);
    let ack = router.session(&peer).unwrap().sequence.unwrap().acknowledged.0;
    peer.vanish(&mut router);
    router.beacons.clear();
    router.wait(secs(20));
    peer.reopen(&mut router, ack);
    idle(&mut router, &mut peer, 14);
    assert_eq!(router.pushes(1), [Some(100)]);
    idle(&mut router, &mut peer, 2);
    assert_eq!(router.pushes(1), []);
}

#[test]
fn a_route_without_a_gateway_gets_the_label_of_the_one_neighbor_on_a_point_to_point_link() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    peer.send(&mut router, mapping(1, 100));
    router.set_route(fec(1), &attached(1));
    assert_eq!((router.pushes(1), router.local_label(1)), (vec![], Some(3)));
    describe_link(&mut router, 1, |details| details.point_to_point = true);
    assert_eq!((router.pushes(1), router.swaps(16)), (vec![Some(100)], Some(vec![Some(100)])));
    assert_eq!(router.pushed[&fec(1)][0].gateway, peer.arrival.source);
    Peer::new(8, 1, None).greet(&mut router);
    assert_eq!((router.pushes(1), router.local_label(1)), (vec![], Some(3)));
}

#[test]
fn an_address_on_a_link_that_is_down_or_in_a_vrf_is_not_ours() {
    let put_aside: [fn(&mut Router); 2] = [
        |router| set_link(router, 3, "eth3", false),
        |router| describe_link(router, 3, |details| details.in_vrf = true),
    ];
    for put_aside in put_aside {
        let mut router = Router::new();
        let (mut peer, remote_loopback) = (Peer::up(&mut router, 9, 1, None), net("20.9.9.9/32"));
        put_aside(&mut router);
        assert_eq!(peer.hears(&mut router), ["AddressWithdraw [10.0.3.5]"]);
        router.actions.clear();
        set_address(&mut router, 3, "20.9.9.9", true);
        peer.send(&mut router, label_message(ldp_wire::LabelKind::Mapping, remote_loopback, 100));
        router.set_route(remote_loopback, &[peer.next_hop()]);
        assert_eq!(idle(&mut router, &mut peer, 6), ["Mapping 20.9.9.9/32 16"]);
        assert_eq!(
            (pushed(&router, remote_loopback), hellos(&router, Some(3)).len()),
            (vec![(1, Some(100))], 0)
        );
        set_link(&mut router, 3, "eth3", true);
        describe_link(&mut router, 3, |_| {});
        assert_eq!(peer.hears(&mut router)[0], "Address [10.0.3.5, 20.9.9.9]");
        assert_eq!(pushed(&router, remote_loopback), []);
    }
}

#[test]
fn hellos_come_from_the_primary_address() {
    let mut router = Router::new();
    set_address(&mut router, 1, "10.0.1.5", false);
    set_address(&mut router, 1, "9.9.9.9", true);
    set_address(&mut router, 1, "10.0.1.5", true);
    describe_link(&mut router, 1, |details| details.primary = Some([10, 0, 1, 5].into()));
    router.wait(secs(6));
    assert_eq!(hellos(&router, Some(1)).last().unwrap().source, ip("10.0.1.5"));
}
