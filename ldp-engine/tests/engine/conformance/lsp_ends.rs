//! Where an LSP ends before its destination, so that the packet goes through the IP stack.

use ldp_engine::view::LspEnd;
use ldp_engine::{Config, NextHop, RouteDetails, Transit};
use ldp_wire::Label;

use super::support::*;

const NULL_THEN_OURS: [&str; 2] = ["Withdraw 20.0.1.0/24 3", "Mapping 20.0.1.0/24 16"];
const OURS_THEN_NULL: [&str; 2] = ["Withdraw 20.0.1.0/24 16", "Mapping 20.0.1.0/24 3"];

/// A router with the default `transit`, a peer on eth1 that sends to it, and one on eth2 to send to.
fn between_peers(configure: impl FnOnce(&mut Config)) -> (Router, Peer, Peer) {
    let mut router = Router::with(|config| {
        config.labels.transit = Transit::WhenSafe;
        configure(config);
    });
    let (upstream, downstream) = (Peer::up(&mut router, 8, 1, None), Peer::up(&mut router, 9, 2, None));
    (router, upstream, downstream)
}

fn end(router: &Router) -> Option<LspEnd> {
    router.engine.fec(fec(1)).unwrap().end
}

#[test]
fn a_route_that_leaves_ldp_gets_implicit_null_whatever_the_settings() {
    let changes: [fn(&mut Config); 4] = [
        |_| {},
        |config| config.labels.ordered = true,
        |config| config.labels.explicit_null = true,
        |config| config.labels.transit = Transit::Always,
    ];
    for change in changes {
        let (mut router, upstream, _) = between_peers(change);
        set_link(&mut router, 4, "wan0", true);
        router.set_route(fec(1), &[NextHop { interface: 4, gateway: Some(ip("10.0.4.1")) }]);
        assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 3"]);
        assert_eq!((router.switched.len(), end(&router)), (0, Some(LspEnd::OutsideLdp)));
    }
}

#[test]
fn a_label_is_switched_only_while_the_next_hop_gives_one() {
    let (mut router, mut upstream, mut downstream) = between_peers(|_| {});
    router.route(1, &[&downstream]);
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 3"]);
    assert_eq!((router.switched.len(), end(&router)), (0, Some(LspEnd::NoLabel)));

    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), NULL_THEN_OURS);
    assert_eq!((router.swaps(16), end(&router)), (Some(vec![Some(100)]), None));
    upstream.send(&mut router, release(1, 3));

    downstream.vanish(&mut router);
    assert_eq!(upstream.hears(&mut router), OURS_THEN_NULL);
    assert_eq!(router.swaps(16), Some(vec![]), "until it is released, the label leads to a local lookup");
    upstream.send(&mut router, release(1, 16));
    router.wait(secs(1));
    assert_eq!(router.swaps(16), None);
}

#[test]
fn implicit_null_is_withdrawn_only_when_the_kernel_has_its_successor() {
    let (mut router, upstream, mut downstream) = between_peers(|_| {});
    router.route(1, &[&downstream]);
    upstream.hears(&mut router);
    router.refused.push(Label::from_low_bits(16));
    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), NOTHING);
    router.refused.clear();
    router.wait(secs(2));
    assert_eq!(upstream.hears(&mut router), NULL_THEN_OURS);
}

#[test]
fn a_mixed_ecmp_group_is_routed_as_ip_and_pushes_what_labels_it_has() {
    let (mut router, upstream, mut downstream) = between_peers(|_| {});
    downstream.send(&mut router, mapping(1, 100));
    router.route(1, &[&downstream]);
    upstream.hears(&mut router);
    router.route(1, &[&downstream, &Peer::new(7, 3, None)]);
    assert_eq!(upstream.hears(&mut router), OURS_THEN_NULL);
    assert_eq!((router.swaps(16), router.pushes(1)), (Some(vec![Some(100)]), vec![Some(100), None]));
}

#[test]
fn a_route_with_more_to_it_than_a_gateway_ends_the_lsp() {
    let with = |edit: fn(&mut RouteDetails)| {
        let mut details = RouteDetails::default();
        edit(&mut details);
        details
    };
    for transit in [Transit::WhenSafe, Transit::Always] {
        for (details, why, pushes) in [
            (with(|it| it.special = true), LspEnd::SpecialRoute, vec![]),
            (with(|it| it.has_mtu = true), LspEnd::RouteMtu, vec![Some(100)]),
            (with(|it| it.covers_routes = true), LspEnd::LongerRoutes, vec![Some(100)]),
        ] {
            let (mut router, upstream, mut downstream) = between_peers(|it| it.labels.transit = transit);
            downstream.send(&mut router, mapping(1, 100));
            router.route(1, &[&downstream]);
            upstream.hears(&mut router);
            router.tell(|engine, now| {
                engine.handle_detailed_route(now, fec(1), &[downstream.next_hop()], details)
            });
            assert_eq!(upstream.hears(&mut router), OURS_THEN_NULL);
            assert_eq!((end(&router), router.swaps(16), router.pushes(1)), (Some(why), Some(vec![]), pushes));
        }
    }
}

#[test]
fn a_prefix_that_contains_one_of_our_addresses_is_not_switched_past_it() {
    let (mut router, _, mut downstream) = between_peers(|_| {});
    downstream.send(&mut router, mapping(1, 100));
    router.route(1, &[&downstream]);
    set_address(&mut router, 3, "20.0.1.77", true);
    assert_eq!((router.local_label(1), router.swaps(16)), (Some(3), Some(vec![])));
    set_address(&mut router, 3, "20.0.1.77", false);
    assert_eq!((router.local_label(1), router.swaps(16)), (Some(16), Some(vec![Some(100)])));
}

#[test]
fn an_lsp_ends_before_a_link_that_is_too_small_for_what_can_arrive() {
    // The MTUs in and out, the next hop's label, and whether a /24 and a host route are switched.
    for (arrival, exit, label, expected) in [
        (1500, 1500, 100, [true, true]),
        (1500, 1400, 100, [false, false]),
        (1504, 1500, 100, [false, false]),
        (1504, 1500, 3, [true, true]),
        (9000, 1600, 100, [false, true]),
    ] {
        let (mut router, _, mut downstream) = between_peers(|_| {});
        let prefixes = [fec(1), net("20.9.9.9/32")];
        for prefix in prefixes {
            downstream.send(&mut router, label_message(ldp_wire::LabelKind::Mapping, prefix, label));
            router.set_route(prefix, &[downstream.next_hop()]);
        }
        // No neighbor is on eth3, so nothing labelled comes from there.
        for (index, mtu) in [(2, exit), (1, arrival), (3, 9200)] {
            describe_link(&mut router, index, |details| details.mtu = Some(mtu));
        }
        let switched = prefixes
            .map(|prefix| router.engine.fec(prefix).unwrap().local_label != Some(Label::IMPLICIT_NULL));
        assert_eq!(switched, expected, "{arrival} to {exit}");
    }
}

#[test]
fn no_label_is_sent_over_or_asked_for_over_a_link_that_carries_only_ip() {
    let (mut router, mut first, mut second) = between_peers(|_| {});
    second.send(&mut router, mapping(1, 100));
    first.send(&mut router, mapping(2, 200));
    router.route(1, &[&second]);
    router.route(2, &[&first]);
    second.hears(&mut router);
    describe_link(&mut router, 2, |details| details.ip_only = true);
    assert_eq!((router.pushes(1), end(&router)), (vec![], Some(LspEnd::IpOnlyLink)));
    assert_eq!(second.hears(&mut router)[2..], ["Withdraw 20.0.2.0/24 17", "Mapping 20.0.2.0/24 3"]);
    assert_eq!(router.swaps(17), Some(vec![Some(200)]));
}

#[test]
fn a_restart_changes_no_label_whether_the_lsp_ends_or_goes_on() {
    let mut router = Router::with(|config| config.labels.transit = Transit::WhenSafe);
    let mut downstream = Peer::up(&mut router, 9, 2, sequenced());
    downstream.send(&mut router, mapping(1, 100));
    router.route(1, &[&downstream]);
    router.route(2, &[&downstream]);
    let writes = router.kernel_writes;
    router.restart(secs(1));
    assert_eq!(
        (router.local_label(1), router.local_label(2), router.kernel_writes),
        (Some(16), Some(3), writes)
    );
}

#[test]
fn an_on_demand_peer_gets_the_new_label_with_the_withdraw_of_the_old() {
    let mut router = Router::with(|config| {
        config.labels.transit = Transit::WhenSafe;
        propose_on_demand(config);
    });
    let (mut upstream, mut downstream) =
        (demanding(&mut router, 8, 1, None), demanding(&mut router, 9, 2, None));
    router.route(1, &[&downstream]);
    upstream.send(&mut router, request(1));
    upstream.hears(&mut router);
    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), NULL_THEN_OURS);
}

#[test]
fn a_targeted_peer_on_a_large_link_without_ldp_ends_no_lsp() {
    let (mut router, _, mut downstream) =
        between_peers(|config| config.targeted.accept = vec![net("192.0.2.0/24")]);
    set_link(&mut router, 4, "wan0", true);
    for (index, mtu) in [(1, 1500), (2, 1500), (4, 9000)] {
        describe_link(&mut router, index, |details| details.mtu = Some(mtu));
    }
    downstream.send(&mut router, mapping(1, 100));
    router.route(1, &[&downstream]);
    let mut far = remote(7, None);
    far.arrival.interface = 4;
    far.arrival.hop_limit = 255;
    far.establish(&mut router);
    assert_eq!(end(&router), None);
}

#[test]
fn a_peer_with_one_link_of_two_that_carries_only_ip_is_given_labels_only_with_transit_always() {
    for (transit, expected) in
        [(Transit::WhenSafe, "Mapping 20.0.1.0/24 3"), (Transit::Always, "Mapping 20.0.1.0/24 16")]
    {
        let (mut router, upstream, mut downstream) = between_peers(|config| config.labels.transit = transit);
        describe_link(&mut router, 3, |details| details.ip_only = true);
        Peer::new(8, 3, None).greet(&mut router);
        downstream.send(&mut router, mapping(1, 100));
        router.route(1, &[&downstream]);
        assert_eq!(upstream.hears(&mut router), [expected]);
    }
}
