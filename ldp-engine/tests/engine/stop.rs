//! Stopping for a restart, and for good.

use std::time::Duration;

use ldp_engine::Engine;
use ldp_wire::{Body, StatusCode};

use crate::rig::*;

#[test]
fn a_planned_restart_quiesces_in_three_steps_and_leaves_forwarding_alone() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    peer.catch_up(&mut router);
    let writes = router.kernel_writes;
    router.tell(Engine::stop_for_restart);
    assert_eq!(peer.hears(&mut router), ["KeepAlive seq=3 ack=2 cork"]);
    peer.keepalive(&mut router, Some(3), Some(3), true);
    assert_eq!(peer.hears(&mut router), ["KeepAlive ack=3 cork", "Notification Temporary Shutdown"]);
    assert!(router.engine.is_stopped());
    router.restart(secs(30));
    peer.reopen(&mut router, 3);
    assert_eq!(peer.hears(&mut router), ["Init RSA ack=3", "KeepAlive"]);
    assert_eq!(router.kernel_writes, writes);
}

#[test]
fn a_silent_peer_is_waited_for_two_seconds() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.tell(Engine::stop_for_restart);
    router.wait(Duration::from_millis(1999));
    assert!(!router.engine.is_stopped());
    router.wait(Duration::from_millis(1));
    peer.assert_closed_with(&mut router, "Temporary Shutdown");
    assert!(router.engine.is_stopped());
    router.restart(secs(1));
    peer.reopen(&mut router, 1);
    assert_eq!(peer.hears(&mut router)[2], "KeepAlive seq=2", "re-issued, but no longer as a Cork");
}

#[test]
fn each_kind_of_peer_is_told_what_it_understands() {
    for (ft, farewell) in [
        (None, "Notification Shutdown"),
        (graceful(60, 0), "Notification Temporary Shutdown"),
        (draft(), "Notification Temporary Shutdown"),
    ] {
        let mut router = Router::new();
        let peer = Peer::up(&mut router, 9, 1, ft);
        router.tell(Engine::stop_for_restart);
        assert_eq!(peer.hears(&mut router), [farewell]);
    }
}

#[test]
fn temporary_shutdown_keeps_the_session() {
    for ft in [sequenced(), checkpointed(), draft(), graceful(60, 0)] {
        let mut router = Router::new();
        let mut peer = Peer::up(&mut router, 9, 1, ft);
        router.route(1, &[&peer]);
        peer.send(&mut router, mapping(1, 100));
        peer.send_plain(&mut router, Body::Notification(StatusCode::TEMPORARY_SHUTDOWN.into()));
        router.wait(secs(59));
        assert_eq!(router.pushes(1), [Some(100)]);
    }
}

#[test]
fn leaving_for_good_withdraws_first_and_leaves_nothing_to_resume() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(1, &[&peer]);
    peer.catch_up(&mut router);
    router.tell(Engine::stop_for_good);
    assert_eq!(peer.hears(&mut router), ["Withdraw 20.0.1.0/24 16 seq=3"]);
    peer.send(&mut router, release(1, 16));
    peer.assert_closed_with(&mut router, "Shutdown");
    router.wait(secs(1));
    assert!(router.engine.is_stopped());
    router.restart(secs(1));
    assert!(router.session(&peer).is_none());
}
