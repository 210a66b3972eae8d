//! Downstream unsolicited: control and retention modes, Withdraw and Release (RFC 5036 sections 2.6,
//! 3.5.10, 3.5.11 and appendix A), with both kinds of wildcard (RFC 5918).

use ldp_engine::Config;
use ldp_wire::{Family, Fec, LabelKind};

use super::support::*;

fn two_peers(configure: impl FnOnce(&mut Config)) -> (Router, Peer, Peer) {
    let mut router = Router::with(configure);
    let (first, second) = (Peer::up(&mut router, 8, 1, None), Peer::up(&mut router, 9, 2, None));
    (router, first, second)
}

#[test]
fn independent_control_advertises_with_the_route_and_withdraws_with_it() {
    let (mut router, mut downstream, upstream) = two_peers(|_| {});
    router.route(1, &[&downstream]);
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 16"]);
    downstream.send(&mut router, mapping(1, 100));
    downstream.send(&mut router, withdraw(1, 100));
    assert_eq!((upstream.hears(&mut router).len(), router.swaps(16)), (0, Some(vec![])));
    router.route(1, &[]);
    assert_eq!(upstream.hears(&mut router), ["Withdraw 20.0.1.0/24 16"]);
}

#[test]
fn ordered_control_follows_the_next_hops_label() {
    let (mut router, mut downstream, mut upstream) = two_peers(|config| config.labels.ordered = true);
    router.route(1, &[&downstream]);
    upstream.send(&mut router, mapping(1, 200));
    assert_eq!(upstream.hears(&mut router), NOTHING);
    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 16"]);
    downstream.send(&mut router, withdraw(1, 100));
    assert_eq!(upstream.hears(&mut router), ["Withdraw 20.0.1.0/24 16"]);
    upstream.send(&mut router, release(1, 16));
    downstream.send(&mut router, mapping(1, 101));
    downstream.vanish(&mut router);
    router.set_route(fec(2), &attached(3));
    assert_eq!(
        upstream.hears(&mut router),
        ["Mapping 20.0.1.0/24 16", "Withdraw 20.0.1.0/24 16", "Mapping 20.0.2.0/24 3"]
    );
}

#[test]
fn liberal_retention_changes_next_hop_without_a_message() {
    let (mut router, mut first, mut second) = two_peers(|_| {});
    first.send(&mut router, mapping(1, 100));
    second.send(&mut router, mapping(1, 200));
    router.route(1, &[&first]);
    router.route(1, &[&second]);
    assert_eq!(router.pushes(1), [Some(200)]);
    for peer in [first, second] {
        assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16"]);
        assert_eq!(labels_from(&router, &peer), 1);
    }
}

#[test]
fn conservative_retention_keeps_only_the_next_hops_label() {
    let (mut router, mut first, mut second) = two_peers(|config| config.labels.conservative = true);
    router.route(1, &[&first]);
    first.send(&mut router, mapping(1, 100));
    second.send(&mut router, mapping(1, 200));
    second.send(&mut router, end_of_lib(Family::Ipv4));
    assert_eq!(second.hears(&mut router), ["Mapping 20.0.1.0/24 16", "Release 20.0.1.0/24 200"]);
    router.route(1, &[&second]);
    assert_eq!(first.hears(&mut router), ["Mapping 20.0.1.0/24 16", "Release 20.0.1.0/24 100"]);
    assert_eq!((second.hears(&mut router), router.pushes(1)), (vec!["Request 20.0.1.0/24".into()], vec![]));
    second.send(&mut router, mapping(1, 200));
    assert_eq!((router.pushes(1), labels_from(&router, &first)), (vec![Some(200)], 0));
}

#[test]
fn a_new_label_for_a_fec_replaces_and_releases_the_old() {
    let (mut router, mut peer, _) = two_peers(|_| {});
    router.route(1, &[&peer]);
    for label in [100, 100, 101] {
        peer.send(&mut router, mapping(1, label));
    }
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16", "Release 20.0.1.0/24 100"]);
    assert_eq!(router.pushes(1), [Some(101)]);
}

#[test]
fn one_mapping_may_bind_several_prefixes() {
    let (mut router, mut peer, _) = two_peers(|_| {});
    (1..=2).for_each(|number| router.route(number, &[&peer]));
    peer.send(&mut router, edited(mapping(1, 100), |it| it.fecs.push(Fec::Prefix(fec(2)))));
    assert_eq!((router.pushes(1), router.pushes(2)), (vec![Some(100)], vec![Some(100)]));
    peer.send(&mut router, withdraw(1, 100));
    assert_eq!((router.pushes(1), router.pushes(2)), (vec![], vec![Some(100)]));
}

#[test]
fn every_withdraw_is_released_and_removes_only_what_it_names() {
    let (mut router, mut peer, _) = two_peers(|_| {});
    peer.send(&mut router, mapping(1, 100));
    peer.send(&mut router, withdraw(1, 101));
    peer.send(&mut router, withdraw(2, 100));
    assert_eq!(labels_from(&router, &peer), 1);
    peer.send(&mut router, about(LabelKind::Withdraw, Fec::Prefix(fec(1)), None));
    assert_eq!(labels_from(&router, &peer), 0);
    assert_eq!(
        peer.hears(&mut router),
        ["Release 20.0.1.0/24 101", "Release 20.0.2.0/24 100", "Release 20.0.1.0/24"]
    );
}

#[test]
fn a_released_label_is_advertised_again_only_on_request() {
    let (mut router, first, mut peer) = two_peers(|_| {});
    router.route(1, &[&first]);
    peer.catch_up(&mut router);
    peer.send(&mut router, release(7, 16));
    peer.send(&mut router, release(1, 16));
    router.route(1, &[&Peer::new(7, 3, None)]);
    assert_eq!(idle(&mut router, &mut peer, 30), NOTHING);
    peer.send(&mut router, request(1));
    assert_eq!(peer.hears(&mut router), [format!("Mapping 20.0.1.0/24 16 request={}", peer.last_message_id)]);
}

#[test]
fn a_fec_that_stops_being_attached_trades_its_null_for_a_label() {
    let (mut router, downstream, upstream) = two_peers(|_| {});
    router.set_route(fec(1), &attached(3));
    router.route(1, &[&downstream]);
    assert_eq!(
        upstream.hears(&mut router),
        ["Mapping 20.0.1.0/24 3", "Withdraw 20.0.1.0/24 3", "Mapping 20.0.1.0/24 16"]
    );
}

/// Each side has two IPv4 labels and an IPv6 label of the other's; two of the peer's are 100.
fn both_families() -> (Router, Peer) {
    let mut router = dual_stack(|_| {});
    let [_, mut peer] = both_stacks(9, 1, Family::Ipv6, None);
    peer.establish(&mut router);
    for (prefix, label) in [(fec(1), 100), (fec(2), 101), (fec6(1), 100)] {
        router.set_route(prefix, &attached(2));
        peer.send(&mut router, label_message(LabelKind::Mapping, prefix, label));
    }
    peer.catch_up(&mut router);
    (router, peer)
}

#[test]
fn a_wildcard_withdraw_covers_what_its_type_and_label_select() {
    let ipv4 = Fec::AllPrefixes(Family::Ipv4);
    for (wildcard, label, answer, left) in [
        (Fec::Wildcard, None, "Release *", 0),
        (Fec::Wildcard, Some(100), "Release * 100", 1),
        (ipv4, None, "Release IPv4 *", 1),
        (ipv4, Some(100), "Release IPv4 * 100", 2),
        (Fec::AllPrefixes(Family::Ipv6), Some(101), "Release IPv6 * 101", 3),
    ] {
        let (mut router, mut peer) = both_families();
        peer.send(&mut router, about(LabelKind::Withdraw, wildcard, label));
        assert_eq!(peer.hears(&mut router), [answer]);
        assert_eq!(labels_from(&router, &peer), left, "{answer}");
    }
}

#[test]
fn a_wildcard_release_covers_what_its_type_and_label_select() {
    for (wildcard, label, left) in [
        (Fec::Wildcard, None, 0),
        (Fec::Wildcard, Some(3), 0),
        (Fec::Wildcard, Some(16), 3),
        (Fec::AllPrefixes(Family::Ipv4), None, 1),
        (Fec::AllPrefixes(Family::Ipv6), Some(3), 2),
    ] {
        let (mut router, mut peer) = both_families();
        peer.send(&mut router, about(LabelKind::Release, wildcard, label));
        assert_eq!(peer.hears(&mut router), NOTHING);
        assert_eq!(router.session(&peer).unwrap().labels_advertised, left, "{wildcard} {label:?}");
    }
}
