//! RFC 3479 with sequence-numbered messages.

use ldp_engine::view::SessionState;
use ldp_state::Record;
use ldp_wire::{Body, FtSession, Seq, StatusCode};

use crate::rig::*;

const ADDRESSES: &str = "Address [10.0.1.5, 10.0.2.5, 10.0.3.5]";

#[test]
fn a_new_session_numbers_its_messages_from_one_in_both_roles() {
    for host in [2, 9] {
        let mut router = Router::new();
        let mut peer = Peer::new(host, 1, sequenced());
        router.route(1, &[&peer]);
        peer.open(&mut router);
        assert_eq!(
            peer.hears(&mut router),
            ["Init SA", "KeepAlive", &format!("{ADDRESSES} seq=1"), "Mapping 20.0.1.0/24 16 seq=2"]
        );
    }
}

#[test]
fn nothing_is_sent_or_acknowledged_before_it_is_secured_and_the_ack_follows_at_once() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.disk_stuck = true;
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(2, 200));
    router.wait(secs(61));
    assert_eq!(peer.hears(&mut router), ["KeepAlive ack=1"], "keepalives go on, with the old ACK");
    router.disk_stuck = false;
    router.run();
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16 seq=2 ack=2"]);
    peer.send(&mut router, mapping(3, 300));
    assert_eq!(peer.hears(&mut router), ["KeepAlive ack=3"], "no time passes between securing and the ACK");
}

#[test]
fn routing_is_followed_while_the_store_is_stuck() {
    let mut router = Router::new();
    let (mut first, mut second) =
        (Peer::up(&mut router, 8, 1, sequenced()), Peer::up(&mut router, 9, 2, sequenced()));
    router.route(1, &[&first]);
    first.send(&mut router, mapping(1, 100));
    router.disk_stuck = true;
    second.send(&mut router, mapping(1, 200));
    router.route(1, &[&second]);
    router.wait(secs(1));
    assert_eq!(router.swaps(16), Some(vec![Some(200)]));
}

#[test]
fn a_label_is_advertised_only_once_the_kernel_has_it() {
    let mut router = Router::new();
    let peer = Peer::up(&mut router, 9, 1, sequenced());
    router.refused = vec![ldp_wire::Label::FIRST_UNRESERVED];
    router.route(1, &[&peer]);
    router.wait(secs(3));
    assert_eq!(peer.hears(&mut router), NOTHING);
    assert!(!router.engine.status().ready);
    router.refused.clear();
    router.wait(secs(1));
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16 seq=2"]);
}

#[test]
fn after_a_crash_only_unacknowledged_messages_are_reissued_and_the_kernel_is_untouched() {
    for host in [2, 9] {
        let mut router = Router::new();
        let mut peer = Peer::up(&mut router, host, 1, sequenced());
        peer.send(&mut router, mapping(1, 100));
        (1..=3).for_each(|number| router.route(number, &[&peer]));
        let writes = router.kernel_writes;
        router.restart(secs(30));
        assert_eq!((router.kernel_writes, router.pushes(1)), (writes, vec![Some(100)]));
        peer.reopen(&mut router, 3);
        assert_eq!(peer.hears(&mut router), ["Init RSA ack=2", "KeepAlive", "Mapping 20.0.3.0/24 18 seq=4"]);
        assert_eq!((router.kernel_writes, router.engine.status().reissued), (writes, 1));
    }
}

#[test]
fn operations_are_pended_while_the_peer_is_away_and_net_zero_pairs_cancel() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(1, &[&peer]);
    peer.catch_up(&mut router);
    peer.vanish(&mut router);
    router.route(1, &[]);
    router.route(2, &[&peer]);
    router.route(3, &[&peer]);
    router.route(3, &[]);
    assert_eq!(router.session(&peer).unwrap().pended, 2);
    assert!(router.swaps(16).is_some(), "the absent peer has not let it go");
    peer.reopen(&mut router, 2);
    assert_eq!(
        peer.hears(&mut router),
        ["Init RSA ack=1", "KeepAlive", "Withdraw 20.0.1.0/24 16 seq=3", "Mapping 20.0.2.0/24 17 seq=4"]
    );
}

#[test]
fn a_sent_mapping_is_dropped_from_the_reissue_only_if_its_withdraw_is_in_it() {
    for (ack, expected) in [
        (1, &["Mapping 20.0.2.0/24 17 seq=3", "Withdraw 20.0.1.0/24 16 seq=4"][..]),
        (3, &["Withdraw 20.0.1.0/24 16 seq=4"]),
    ] {
        let mut router = Router::new();
        let mut peer = Peer::up(&mut router, 9, 1, sequenced());
        router.route(1, &[&peer]);
        router.route(2, &[&peer]);
        router.route(1, &[]);
        peer.vanish(&mut router);
        peer.reopen(&mut router, ack);
        assert_eq!(peer.hears(&mut router)[2..], *expected);
    }
}

#[test]
fn the_lesser_reconnect_timeout_applies_and_zero_is_infinite() {
    for (theirs, agreed) in [(10_000, 10), (600_000, 60), (0, 60)] {
        let mut router = Router::new();
        let mut peer = Peer::up(
            &mut router,
            9,
            1,
            sequenced().map(|ft| FtSession { reconnect_timeout_ms: theirs, ..ft }),
        );
        router.route(1, &[&peer]);
        peer.send(&mut router, mapping(1, 100));
        peer.vanish(&mut router);
        peer.stop_greeting(&mut router);
        router.wait(secs(agreed - 1));
        assert_eq!(router.pushes(1), [Some(100)], "the hello hold timer does not end it");
        router.wait(secs(1));
        assert_eq!((router.pushes(1), router.swaps(16)), (vec![], Some(vec![])));
        peer.reopen(&mut router, 2);
        assert_eq!(peer.hears(&mut router)[..3], ["Init SA", "KeepAlive", &format!("{ADDRESSES} seq=1")]);
    }
}

#[test]
fn a_peer_that_returns_without_the_reconnect_flag_starts_afresh() {
    for host in [2, 9] {
        let mut router = Router::new();
        let mut peer = Peer::up(&mut router, host, 1, sequenced());
        router.route(1, &[&peer]);
        peer.send(&mut router, mapping(1, 100));
        peer.vanish(&mut router);
        peer.open(&mut router);
        assert_eq!(
            peer.hears(&mut router)[2..],
            [&format!("{ADDRESSES} seq=1"), "Mapping 20.0.1.0/24 16 seq=2"]
        );
        assert_eq!((router.pushes(1), router.session(&peer).unwrap().addresses), (vec![], vec![]));
    }
}

#[test]
fn a_fresh_session_waits_until_the_old_one_is_out_of_the_store() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.vanish(&mut router);
    router.disk_stuck = true;
    peer.open(&mut router);
    assert_eq!(peer.hears(&mut router), NOTHING);
    router.disk_stuck = false;
    router.run();
    assert_eq!(peer.hears(&mut router)[..2], ["Init SA", "KeepAlive"]);
}

#[test]
fn a_route_that_moves_while_its_peer_is_away_takes_its_lsp_along() {
    let mut router = Router::new();
    let (mut first, mut second) =
        (Peer::up(&mut router, 8, 1, sequenced()), Peer::up(&mut router, 9, 2, sequenced()));
    router.route(1, &[&first]);
    first.send(&mut router, mapping(1, 100));
    second.send(&mut router, mapping(1, 200));
    first.vanish(&mut router);
    assert_eq!(router.swaps(16), Some(vec![Some(100)]));
    router.route(1, &[&second]);
    assert_eq!((router.swaps(16), router.pushes(1)), (Some(vec![Some(200)]), vec![Some(200)]));
}

#[test]
fn an_address_that_went_during_a_restart_is_withdrawn() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.addresses[2].1 = [10, 0, 3, 6].into();
    router.restart(secs(1));
    peer.reopen(&mut router, 1);
    assert_eq!(
        peer.hears(&mut router)[2..],
        ["Address [10.0.3.6] seq=2", "AddressWithdraw [10.0.3.5] seq=3"]
    );
}

#[test]
fn a_new_connection_replaces_a_dead_one() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    let (old, writes) = (peer.connection, router.kernel_writes);
    peer.reopen(&mut router, 2);
    assert_eq!(peer.hears(&mut router), ["Init RSA ack=2", "KeepAlive"]);
    assert!(router.wires[&old].closed && router.kernel_writes == writes);
}

#[test]
fn silence_ends_the_connection_but_not_the_session() {
    let mut router = Router::new();
    let peer = Peer::up(&mut router, 9, 1, sequenced());
    router.wait(secs(180));
    peer.assert_closed_with(&mut router, "Temporary Shutdown");
    assert_eq!(router.session(&peer).unwrap().reconnect_left, Some(secs(60)));
}

#[test]
fn a_fatal_notification_releases_the_session_and_temporary_shutdown_does_not() {
    for (code, kept) in [
        (StatusCode::SHUTDOWN, false),
        (StatusCode::KEEPALIVE_TIMER_EXPIRED, false),
        (StatusCode::TEMPORARY_SHUTDOWN, true),
    ] {
        let mut router = Router::new();
        let mut peer = Peer::up(&mut router, 9, 1, sequenced());
        peer.send_plain(&mut router, Body::Notification(code.into()));
        assert_eq!(router.neighbor(&peer).unwrap().state, SessionState::NonExistent);
        assert_eq!(router.session(&peer).is_some(), kept, "{code}");
    }
}

#[test]
fn labels_outside_the_prefix_list_are_not_ft_and_end_with_the_connection() {
    let mut router = Router::with(|config| neighbor(config).protect = Some(rules(&["20.0.1.0/24"])));
    let mut peer = Peer::up(&mut router, 9, 1, selective());
    router.route(1, &[&peer]);
    router.route(2, &[&peer]);
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16 seq=2", "Mapping 20.0.2.0/24 17"]);
    peer.send(&mut router, mapping(1, 100));
    peer.send_plain(&mut router, mapping(2, 200));
    assert_eq!(router.pushes(2), [Some(200)]);
    peer.vanish(&mut router);
    assert_eq!((router.pushes(1), router.pushes(2)), (vec![Some(100)], vec![]));
    peer.reopen(&mut router, 2);
    assert_eq!(peer.hears(&mut router), ["Init RS ack=2", "KeepAlive", "Mapping 20.0.2.0/24 17"]);
}

#[test]
fn the_peers_a_flag_overrides_the_prefix_list() {
    let mut router = Router::with(|config| neighbor(config).protect = Some(rules(&[])));
    let peer = Peer::up(&mut router, 9, 1, sequenced());
    router.assert_logged("whatever the prefix list says");
    router.route(1, &[&peer]);
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16 seq=2"]);
}

#[test]
fn sequence_numbers_wrap_to_one() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    let almost = Seq(u32::MAX - 1);
    for record in router.disk.values_mut() {
        let Record::Peer(stored) = record else { continue };
        let session = stored.session.as_mut().unwrap();
        (session.issued, session.acknowledged, session.received) = (almost, almost, almost);
    }
    router.disk.retain(|_, record| !matches!(record, Record::Log(_)));
    router.restart(secs(1));
    peer.seq = almost;
    peer.reopen(&mut router, almost.0);
    (1..=3).for_each(|number| router.route(number, &[&peer]));
    (1..=2).for_each(|number| peer.send(&mut router, mapping(number, 100)));
    assert_eq!(
        peer.hears(&mut router)[2..],
        [
            "Mapping 20.0.1.0/24 16 seq=4294967295",
            "Mapping 20.0.2.0/24 17 seq=1",
            "Mapping 20.0.3.0/24 18 seq=2",
            "KeepAlive ack=4294967295",
            "KeepAlive ack=1"
        ]
    );
    router.restart(secs(1));
    peer.reopen(&mut router, 1);
    assert_eq!(peer.hears(&mut router), ["Init RSA ack=1", "KeepAlive", "Mapping 20.0.3.0/24 18 seq=2"]);
}

#[test]
fn past_the_bound_on_pended_operations_the_session_is_given_up() {
    let mut router = Router::with(|config| config.limits.pended_operations = 2);
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.vanish(&mut router);
    (1..=2).for_each(|number| router.route(number, &[&peer]));
    assert!(router.session(&peer).is_some());
    router.route(3, &[&peer]);
    router.assert_logged("too many operations are pended");
    peer.reopen(&mut router, 1);
    assert_eq!(peer.hears(&mut router)[0], "Init SA");
}

#[test]
fn a_peer_that_does_not_read_costs_a_bounded_backlog_and_delays_nobody() {
    let mut router = Router::new();
    let (slow, quick) = (Peer::up(&mut router, 8, 1, sequenced()), Peer::up(&mut router, 9, 2, sequenced()));
    router.wires.get_mut(&slow.connection).unwrap().blocked = true;
    for host in 0..40_000u32 {
        router.engine.handle_route(
            router.now,
            std::net::IpAddr::from((20 << 24 | host).to_be_bytes()).into(),
            &[quick.next_hop()],
        );
    }
    router.run();
    let mappings = |peer: &Peer, router: &mut Router| {
        peer.hears(router).iter().filter(|it| it.starts_with("Mapping")).count()
    };
    assert_eq!(mappings(&quick, &mut router), 40_000);
    assert!(router.session(&slow).unwrap().backlog < 530_000);
    router.wires.get_mut(&slow.connection).unwrap().blocked = false;
    router.run();
    assert_eq!(mappings(&slow, &mut router), 40_000);
}
