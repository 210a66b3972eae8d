//! Getting back to a preserved session, with peers that go about it in other ways than we do.

use ldp_engine::RestartForm;
use ldp_wire::{Body, FtTlvs, LabelKind, Seq, StatusCode};

use crate::rig::*;

#[test]
fn the_ack_in_an_initialization_covers_all_that_was_acted_on() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.disk_stuck = true;
    peer.send(&mut router, mapping(1, 100));
    peer.vanish(&mut router);
    peer.reopen(&mut router, 1);
    assert_eq!(peer.hears(&mut router), NOTHING);
    router.disk_stuck = false;
    router.run();
    assert_eq!(peer.hears(&mut router), ["Init RSA ack=2", "KeepAlive"]);
}

#[test]
fn a_duplicate_is_ignored_but_the_number_of_a_last_cork_may_be_used_again() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.send(&mut router, mapping(1, 100));
    peer.keepalive(&mut router, Some(3), Some(1), true);
    peer.reopen(&mut router, 1);
    peer.send(&mut router, withdraw(1, 100));
    peer.send_with(&mut router, mapping(1, 100), FtTlvs { protection: Some(Seq(2)), ..FtTlvs::default() });
    assert_eq!(peer.hears(&mut router), ["Init RSA ack=3", "KeepAlive", "Release 20.0.1.0/24 100 seq=2"]);
    assert_eq!(router.session(&peer).unwrap().labels_received, 0);
}

#[test]
fn a_label_is_released_only_once_the_kernel_has_stopped_using_it() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    peer.catch_up(&mut router);
    router.kernel_stuck = true;
    peer.send(&mut router, withdraw(1, 100));
    assert_eq!(peer.hears(&mut router), ["KeepAlive ack=3"]);
    router.kernel_stuck = false;
    router.run();
    assert_eq!(peer.hears(&mut router), ["Release 20.0.1.0/24 100 seq=3"]);
    assert_eq!(router.pushes(1), []);
}

#[test]
fn a_peer_may_return_before_its_hellos_do() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.stop_greeting(&mut router);
    router.wait(secs(40));
    peer.connect(&mut router);
    peer.init.ft.as_mut().unwrap().reconnect = true;
    peer.send_with(
        &mut router,
        Body::Init(peer.init.clone()),
        FtTlvs { ack: Some(Seq(1)), ..FtTlvs::default() },
    );
    assert_eq!(peer.hears(&mut router), ["Init RSA ack=1", "KeepAlive"]);
}

#[test]
fn a_refused_or_hanging_attempt_costs_neither_the_state_nor_the_timeout() {
    let refusals = [
        (sequenced(), Some(StatusCode::NO_HELLO), 1),
        (graceful(60, 0), Some(StatusCode::SHUTDOWN), 16),
        (sequenced(), None, 11),
    ];
    for (ft, refusal, within) in refusals {
        let mut router = Router::with(|config| {
            neighbor(config).restart_form = ft.unwrap().learn.then_some(RestartForm::Graceful)
        });
        let mut peer = Peer::up(&mut router, 2, 1, ft);
        router.restart(secs(1));
        peer.connect(&mut router);
        let first = router.now;
        refusal.into_iter().for_each(|code| peer.send_plain(&mut router, Body::Notification(code.into())));
        peer.connect(&mut router);
        assert!(router.now - first < secs(within) && router.session(&peer).is_some(), "{refusal:?}");
    }
}

#[test]
fn an_unnumbered_request_is_no_error_in_unsolicited_mode() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.send_plain(&mut router, label_message(LabelKind::Request, fec(1), u32::MAX));
    assert_eq!(peer.hears(&mut router), ["Notification No Route"]);
}

#[test]
fn an_initialization_from_an_abandoned_connection_cannot_end_the_session() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.connect(&mut router);
    let abandoned = peer.connection;
    peer.reopen(&mut router, 1);
    let current = std::mem::replace(&mut peer.connection, abandoned);
    peer.send_plain(&mut router, Body::Init(peer.init.clone()));
    assert!(router.wires[&abandoned].closed && !router.wires[&current].closed);
}
