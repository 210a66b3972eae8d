//! Check-pointing, and the Cork handshake as its responder (RFC 3479 sections 6 and 8.5).

use crate::rig::*;

#[test]
fn with_the_c_flag_only_check_points_are_numbered() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, checkpointed());
    router.route(1, &[&peer]);
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16", "KeepAlive seq=2"]);
    peer.send(&mut router, mapping(1, 100));
    assert_eq!(peer.hears(&mut router), NOTHING);
    peer.keepalive(&mut router, Some(1), None, false);
    assert_eq!(peer.hears(&mut router), ["KeepAlive ack=1"]);
}

#[test]
fn everything_after_the_last_acknowledged_check_point_is_reissued() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, checkpointed());
    router.route(1, &[&peer]);
    router.route(2, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    router.restart(secs(1));
    assert_eq!(router.pushes(1), [Some(100)]);
    peer.reopen(&mut router, 2);
    assert_eq!(
        peer.hears(&mut router),
        ["Init RC ack=0", "KeepAlive", "Mapping 20.0.2.0/24 17", "KeepAlive seq=3"]
    );
}

#[test]
fn a_check_point_is_answered_only_when_all_before_it_is_secured() {
    for ft in [sequenced(), checkpointed()] {
        let mut router = Router::new();
        let mut peer = Peer::up(&mut router, 9, 1, ft);
        router.disk_stuck = true;
        peer.send(&mut router, mapping(1, 100));
        peer.keepalive(&mut router, Some(3), None, false);
        assert_eq!(peer.hears(&mut router), NOTHING);
        router.disk_stuck = false;
        router.run();
        assert_eq!(peer.hears(&mut router).last().unwrap(), "KeepAlive ack=3");
    }
}

#[test]
fn a_cork_is_answered_in_two_steps_when_nothing_is_outstanding() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.keepalive(&mut router, Some(2), Some(1), true);
    assert_eq!(peer.hears(&mut router), ["KeepAlive ack=2 cork"]);
    router.route(1, &[&peer]);
    assert_eq!(peer.hears(&mut router), NOTHING, "no more operations on this connection");
    peer.vanish(&mut router);
    peer.reopen(&mut router, 1);
    assert_eq!(peer.hears(&mut router), ["Init RSA ack=2", "KeepAlive", "Mapping 20.0.1.0/24 16 seq=2"]);
}

#[test]
fn a_cork_is_answered_with_a_cork_of_our_own_when_something_is() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(1, &[&peer]);
    peer.keepalive(&mut router, Some(2), Some(1), true);
    peer.keepalive(&mut router, None, Some(3), true);
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16 seq=2", "KeepAlive seq=3 ack=2 cork"]);
}

#[test]
fn a_peer_that_corks_and_stays_is_disconnected_with_its_state_kept() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.keepalive(&mut router, Some(2), Some(1), true);
    router.wait(secs(10));
    peer.assert_closed_with(&mut router, "Temporary Shutdown");
    assert!(router.session(&peer).is_some());
}

#[test]
fn labels_given_after_the_peers_last_check_point_last_only_if_it_gives_them_again() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, checkpointed());
    (1..=3).for_each(|number| router.route(number, &[&peer]));
    peer.send(&mut router, mapping(1, 100));
    peer.keepalive(&mut router, Some(1), None, false);
    peer.send(&mut router, mapping(2, 201));
    peer.send(&mut router, mapping(3, 300));
    router.restart(secs(1));
    peer.reopen(&mut router, 1);
    peer.send(&mut router, mapping(2, 200));
    peer.send(&mut router, mapping(2, 201));
    router.wait(secs(120));
    assert_eq!([1, 2, 3].map(|number| router.pushes(number)), [vec![Some(100)], vec![Some(201)], vec![]]);
    assert!(!peer.hears(&mut router).iter().any(|it| it.starts_with("Release")));
}
