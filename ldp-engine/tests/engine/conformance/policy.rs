//! What the operator allows: prefix lists and the label range.

use std::sync::Arc;

use ldp_engine::PrefixList;
use ldp_wire::Label;

use super::support::*;

fn all_but_the_second() -> PrefixList {
    rules(&["deny 20.0.2.0/24", "20.0.0.0/8 le 32"])
}

#[test]
fn by_default_every_route_and_address_is_a_fec_but_for_the_special_ones() {
    let mut router = Router::with(|config| config.labels.allocate = PrefixList::all());
    let mut peer = Peer::new(9, 1, None);
    for prefix in ["0.0.0.0/0", "127.0.0.0/8", "169.254.0.0/16", "224.0.0.0/4", "20.0.1.0/24"] {
        router.set_route(net(prefix), &[peer.next_hop()]);
    }
    peer.open(&mut router);
    assert_eq!(
        peer.hears(&mut router)[3..],
        ["Mapping 10.0.1.5/32 3", "Mapping 10.0.2.5/32 3", "Mapping 10.0.3.5/32 3", "Mapping 20.0.1.0/24 16"]
    );
}

#[test]
fn a_fec_outside_the_allocate_list_has_no_local_label_but_is_still_pushed() {
    let mut router = Router::with(|config| config.labels.allocate = all_but_the_second());
    let (mut downstream, mut upstream) =
        (Peer::up(&mut router, 8, 1, None), Peer::up(&mut router, 9, 2, None));
    (1..=2).for_each(|number| router.route(number, &[&downstream]));
    downstream.send(&mut router, mapping(2, 200));
    upstream.send(&mut router, request(2));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 16", "Notification No Route"]);
    assert_eq!((router.switched.len(), router.pushes(2)), (1, vec![Some(200)]));
}

#[test]
fn a_label_that_was_refused_at_the_limit_is_asked_for_again_even_outside_the_allocate_list() {
    for restarts in [false, true] {
        let mut router = Router::with(|config| {
            config.labels.allocate = all_but_the_second();
            config.limits.labels_per_peer = 1;
        });
        let mut peer = Peer::up(&mut router, 9, 1, sequenced());
        router.route(2, &[&peer]);
        peer.send(&mut router, mapping(1, 100));
        peer.send(&mut router, mapping(2, 200));
        peer.send(&mut router, withdraw(1, 100));
        peer.catch_up(&mut router);
        if restarts {
            let acknowledged = router.session(&peer).unwrap().sequence.unwrap().issued;
            router.restart(secs(1));
            peer.reopen(&mut router, acknowledged.0);
        }
        router.wait(secs(11));
        let heard = peer.hears(&mut router);
        assert!(heard.iter().any(|it| it.starts_with("Request 20.0.2.0/24")), "{heard:?}");
    }
}

#[test]
fn an_advertise_list_applies_to_its_own_neighbor() {
    let mut router = Router::with(|config| {
        let mut settings = neighbor(config).clone();
        settings.advertise = all_but_the_second();
        config.neighbors.insert([192, 0, 2, 9].into(), Arc::new(settings));
    });
    let (other, mut listed) = (Peer::up(&mut router, 8, 1, None), Peer::up(&mut router, 9, 2, None));
    (1..=2).for_each(|number| router.route(number, &[&other]));
    listed.send(&mut router, request(2));
    assert_eq!(listed.hears(&mut router), ["Mapping 20.0.1.0/24 16", "Notification No Route"]);
    assert_eq!(other.hears(&mut router), ["Mapping 20.0.1.0/24 16", "Mapping 20.0.2.0/24 17"]);
}

#[test]
fn a_label_outside_the_accept_list_is_neither_asked_for_nor_used() {
    let (mut router, mut peer, _) =
        super::on_demand::chain(|config| neighbor(config).accept = all_but_the_second());
    for number in 1..=2 {
        router.route(number, &[&peer]);
        peer.send(&mut router, mapping(number, 100));
    }
    assert_eq!(peer.hears(&mut router), ["Request 20.0.1.0/24"]);
    assert_eq!((router.pushes(1), router.pushes(2)), (vec![Some(100)], vec![]));
}

#[test]
fn changed_lists_take_effect_over_a_hitless_restart() {
    let mut router = Router::with(|config| neighbor(config).accept = all_but_the_second());
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(2, &[&peer]);
    peer.send(&mut router, mapping(2, 200));
    peer.catch_up(&mut router);
    let settings = neighbor(&mut router.config);
    (settings.accept, settings.advertise) = (PrefixList::all(), all_but_the_second());
    router.restart(secs(1));
    peer.reopen(&mut router, 2);
    assert_eq!(peer.hears(&mut router)[2..], ["Withdraw 20.0.2.0/24 16 seq=3"]);
    assert_eq!(router.pushes(2), [Some(200)]);
}

#[test]
fn labels_come_from_the_configured_range_only() {
    let mut router =
        Router::with(|config| config.labels.range = Label::from_low_bits(5000)..=Label::from_low_bits(5001));
    (1..=3).for_each(|number| router.route(number, &[&Peer::new(9, 1, None)]));
    assert_eq!([1, 2, 3].map(|number| router.local_label(number)), [Some(5000), Some(5001), None]);
}

#[test]
fn a_route_that_allocate_denies_is_a_fec_only_while_a_peer_has_a_label_for_it() {
    let mut router = Router::new();
    let (mut peer, denied) = (Peer::up(&mut router, 9, 1, None), net("30.0.0.0/24"));
    let (fecs, disk) = (router.engine.status().fecs, router.disk.clone());
    router.set_route(denied, &[peer.next_hop()]);
    assert!(router.engine.fec(denied).unwrap().routed);
    assert_eq!((router.engine.status().fecs, &router.disk), (fecs, &disk));

    for _ in 0..2 {
        peer.send(&mut router, label_message(ldp_wire::LabelKind::Mapping, denied, 100));
        assert_eq!(pushed(&router, denied), [(1, Some(100))]);
        peer.send(&mut router, label_message(ldp_wire::LabelKind::Withdraw, denied, 100));
        assert_eq!((pushed(&router, denied), router.engine.status().fecs), (vec![], fecs));
    }

    let mut config = router.config.clone();
    config.labels.allocate = rules(&["30.0.0.0/24"]);
    peer.hears(&mut router);
    router.tell(|engine, now| engine.reconfigure(now, config));
    assert_eq!(peer.hears(&mut router), ["Mapping 30.0.0.0/24 16"]);
}
