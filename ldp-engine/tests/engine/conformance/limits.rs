//! Past a limit one peer is refused, and the others notice nothing.

use ldp_engine::Config;
use ldp_wire::{Body, Fec, LabelKind, Message, StatusCode};

use super::support::*;

/// Runs `excess` beside a peer that has an LSP, which must hear nothing of it.
fn beside_a_bystander(configure: impl FnOnce(&mut Config), excess: impl FnOnce(&mut Router)) {
    let mut router = Router::with(configure);
    let mut bystander = Peer::up(&mut router, 8, 2, None);
    router.route(100, &[&bystander]);
    bystander.send(&mut router, mapping(100, 800));
    bystander.catch_up(&mut router);
    let writes = router.kernel_writes;
    excess(&mut router);
    assert_eq!(idle(&mut router, &mut bystander, 1), NOTHING);
    assert!(is_up(&router, &bystander));
    assert_eq!((router.kernel_writes, router.pushes(100)), (writes, vec![Some(800)]));
}

#[test]
fn a_neighbor_beyond_the_limit_is_refused_until_there_is_room() {
    beside_a_bystander(
        |config| config.limits.neighbors = 2,
        |router| {
            let (last, mut extra) = (Peer::up(router, 9, 1, None), Peer::new(10, 1, None));
            extra.greet(router);
            router.assert_logged("the limit on neighbors is reached");
            extra.connect(router);
            send_init(router, &mut extra);
            router.wait(secs(5));
            extra.assert_closed_with(router, "Session Rejected/No Hello");
            Peer::new(9, 3, None).greet(router);
            assert_eq!(router.neighbor(&last).unwrap().adjacencies.len(), 2);

            last.stop_greeting(router);
            Peer::new(9, 3, None).stop_greeting(router);
            router.wait(secs(15));
            extra.establish(router);
        },
    );
}

#[test]
fn half_open_connections_beyond_the_limit_are_refused_but_a_neighbors_is_not() {
    beside_a_bystander(
        |config| config.limits.half_open = 3,
        |router| {
            let stranger = |router: &mut Router, host| knock(router, [198, 51, 100, host].into(), 64, false);
            assert_eq!([1, 2, 3, 4].map(|host| stranger(router, host).is_some()), [true, true, true, false]);
            Peer::up(router, 9, 1, None);
            router.wait(secs(15));
            assert!(stranger(router, 4).is_some());
        },
    );
}

#[test]
fn one_address_holds_four_half_open_connections_at_most() {
    beside_a_bystander(
        |_| {},
        |router| {
            for address in ["198.51.100.1", "192.0.2.8"] {
                let ids: Vec<_> = (0..100).filter_map(|_| knock(router, ip(address), 255, false)).collect();
                assert_eq!(ids.iter().filter(|id| !router.wires[id].closed).count(), 4);
            }
        },
    );
}

#[test]
fn a_peer_with_too_many_addresses_is_shut_down() {
    beside_a_bystander(
        |config| config.limits.addresses_per_peer = 3,
        |router| {
            let mut peer = Peer::up(router, 9, 1, sequenced());
            peer.send(router, Body::Address(addresses(&["10.0.1.9", "10.9.0.1", "10.9.0.2"])));
            assert!(is_up(router, &peer));
            peer.send(router, Body::Address(addresses(&["10.9.0.3"])));
            peer.assert_closed_with(router, "Shutdown");
            assert!(router.session(&peer).is_none());
        },
    );
}

#[test]
fn labels_beyond_the_limit_are_released_at_once() {
    beside_a_bystander(
        |config| config.limits.labels_per_peer = 2,
        |router| {
            let mut peer = Peer::up(router, 9, 1, None);
            let fecs = router.engine.status().fecs;
            (1..=3).for_each(|number| peer.send(router, mapping(number, 100)));
            peer.send(router, mapping(2, 100));
            assert_eq!(peer.hears(router), ["Release 20.0.3.0/24 100 (No Label Resources)"]);
            assert_eq!((labels_from(router, &peer), router.engine.status().fecs), (2, fecs + 2));
            peer.send(router, withdraw(1, 100));
            peer.send(router, mapping(3, 100));
            assert_eq!(peer.hears(router), ["Release 20.0.1.0/24 100"]);
            peer.vanish(router);
            assert_eq!(router.engine.status().fecs, fecs);
        },
    );
}

#[test]
fn a_peer_that_asks_without_reading_is_shut_down_at_the_backlog_limit() {
    beside_a_bystander(
        |config| config.limits.backlog = 8192,
        |router| {
            let mut peer = Peer::up(router, 9, 1, None);
            router.wires.get_mut(&peer.connection).unwrap().blocked = true;
            // Each No Route takes 22 bytes.
            (0..8192 / 22).for_each(|_| peer.send(router, request(1)));
            assert!(is_up(router, &peer));
            peer.send(router, request(1));
            peer.assert_closed_with(router, "Shutdown");
        },
    );
}

#[test]
fn a_peer_that_sends_errors_without_reading_is_owed_a_bounded_number_of_answers() {
    beside_a_bystander(
        |_| {},
        |router| {
            let peer = Peer::up(router, 9, 1, None);
            let pdu = raw_pdu(&peer, &raw_message(0x3e00, &[]).repeat(500));
            peer.send_bytes(router, &pdu.repeat(10));
            assert_eq!(peer.hears(router), ["Notification Unknown Message Type"; 1024]);
        },
    );
}

#[test]
fn a_peer_whose_wildcards_cover_too_many_fecs_in_a_second_is_shut_down() {
    beside_a_bystander(
        |config| {
            config.labels.allocate = rules(&["20.0.0.0/8 le 32", "30.0.0.0/8 le 32"]);
            neighbor(config).advertise = rules(&["20.0.0.0/8 le 32"]);
        },
        |router| {
            for number in router.engine.status().fecs..4000 {
                router.set_route(net(&format!("30.{}.{}.0/24", number / 256, number % 256)), &attached(3));
            }
            let peer = Peer::up(router, 9, 1, None);
            let wildcard = peer.pdu(&Message::new(1, about(LabelKind::Release, Fec::Wildcard, None)));
            for _ in 0..2 {
                router.wait(secs(1));
                peer.send_bytes(router, &wildcard.repeat(16_000_000 / 4000));
                assert!(is_up(router, &peer));
            }
            peer.send_bytes(router, &wildcard);
            peer.assert_closed_with(router, "Shutdown");
        },
    );
}

#[test]
fn a_neighbor_beyond_the_limit_is_refused_at_once() {
    let mut router = Router::with(|config| config.limits.neighbors = 1);
    Peer::up(&mut router, 8, 2, None);
    let mut extra = Peer::new(9, 1, None);
    extra.greet(&mut router);
    extra.connect(&mut router);
    send_init(&mut router, &mut extra);
    extra.assert_closed_with(&mut router, "Session Rejected/No Hello");
}

#[test]
fn attributes_count_against_the_limit_on_labels() {
    let mut router = Router::with(|config| config.limits.labels_per_peer = 100);
    let peer = Peer::up(&mut router, 9, 1, None);
    let fecs: Vec<u8> = (0..50).flat_map(|low| [2, 0, 1, 24, 30, 0, low]).collect();
    let (label, tlvs) = (frame(0x0200, &[&[0, 0, 0, 100]]), frame(0xfe00, &[]).repeat(64));
    send_raw(&mut router, &peer, 0x0400, &[&frame(0x0100, &[&fecs]), &label, &tlvs]);
    assert_eq!((labels_from(&router, &peer), peer.hears(&mut router).len()), (2, 48));
}

#[test]
fn no_label_is_requested_while_there_is_no_room_for_it() {
    let mut router = Router::with(|config| config.limits.labels_per_peer = 1);
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.route(2, &[&peer]);
    (1..=2).for_each(|number| peer.send(&mut router, mapping(number, 100)));
    peer.catch_up(&mut router);
    router.wait(secs(30));
    assert_eq!(peer.hears(&mut router), NOTHING);
    peer.send(&mut router, withdraw(1, 100));
    router.wait(secs(5));
    assert_eq!(peer.hears(&mut router), ["Release 20.0.1.0/24 100", "Request 20.0.2.0/24"]);
}

#[test]
fn at_the_limit_on_attributes_a_repeated_mapping_keeps_its_label() {
    let mut router = Router::with(|config| config.limits.labels_per_peer = 2);
    let mut peer = Peer::up(&mut router, 9, 1, None);
    let tlv = ldp_wire::RawTlv { kind: 0xff01, value: vec![0; 100] };
    let heavy = |number| edited(mapping(number, 100), |it| it.path.forwarded.push(tlv.clone()));
    [heavy(1), heavy(2), heavy(1)].into_iter().for_each(|body| peer.send(&mut router, body));
    assert_eq!(peer.hears(&mut router), ["Release 20.0.2.0/24 100 (No Label Resources)"]);
}

#[test]
fn at_the_limit_on_attributes_a_label_is_asked_for_only_once_a_minute() {
    let mut router = Router::with(|config| config.limits.labels_per_peer = 2);
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.route(2, &[&peer]);
    let tlv = ldp_wire::RawTlv { kind: 0xff01, value: vec![0; 100] };
    (1..=2).for_each(|it| {
        peer.send(&mut router, edited(mapping(it, 100), |it| it.path.forwarded.push(tlv.clone())))
    });
    peer.catch_up(&mut router);
    router.wait(secs(59));
    assert_eq!(peer.hears(&mut router), NOTHING);
    router.wait(secs(1));
    assert!(peer.hears(&mut router).contains(&"Request 20.0.2.0/24".to_owned()));
}

#[test]
fn news_of_label_resources_costs_only_the_requests_that_wait() {
    let pair = |peer: &Peer| {
        let codes = [StatusCode::NO_LABEL_RESOURCES, StatusCode::LABEL_RESOURCES_AVAILABLE];
        codes.map(|code| peer.pdu(&Message::new(1, notification(code)))).concat()
    };
    let mut router = Router::with(propose_on_demand);
    let mut peer = demanding(&mut router, 9, 1, None);
    (0..200).for_each(|number| router.set_route(fec(number), &attached(3)));
    let bytes = pair(&peer);
    router.engine.handle_bytes(router.now, peer.connection, &bytes);
    assert_eq!(router.session(&peer).unwrap().pended, 0, "no FEC is looked at");

    peer.send(&mut router, notification(StatusCode::NO_LABEL_RESOURCES));
    router.route(201, &[&peer]);
    router.engine.handle_bytes(router.now, peer.connection, &bytes);
    assert_eq!(router.session(&peer).unwrap().pended, 1);
}
