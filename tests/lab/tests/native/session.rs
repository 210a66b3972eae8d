//! Discovery, sessions and label exchange.

use ldp_lab::{IMPLICIT_NULL, Lab, Peer, Router, Session, wait_until};
use ldp_proto::v1::{RestartMode, Role};
use ldp_wire::{Body, FtTlvs, LabelKind};

#[test]
fn two_daemons_take_opposite_roles_and_exchange_labels() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    lab.start_all();
    for (router, peer, role) in [(&a, &b, Role::Passive), (&b, &a, Role::Active)] {
        let neighbor = router.wait_for_session(peer);
        assert_eq!((neighbor.role(), neighbor.restart_mode()), (role, RestartMode::Rfc3479));
        assert!(neighbor.addresses.contains(&peer.address_facing(router).to_string()), "{neighbor:?}");
        assert_eq!(router.labels_from(peer)[&peer.loopback()], IMPLICIT_NULL);
    }
}

#[test]
fn every_pair_on_a_lan_has_a_session() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.routers();
    lab.lan(&[&a, &b, &c]);
    lab.route_loopbacks();
    lab.start_all();
    assert_eq!(b.status().counts.unwrap().operational_neighbors, 2);
}

#[test]
fn labels_follow_routes_as_they_come_move_and_go() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, c] = lab.chain();
    lab.start_all();
    let prefix = "10.9.0.1/32";
    a.add_address(prefix);
    c.add_address(prefix);
    b.route(prefix, &[&a]);
    lab.converge();
    let label = b.local_labels()[prefix];

    b.route(prefix, &[&c]);
    lab.converge();
    assert_eq!(b.local_labels()[prefix], label);

    b.remove_route(prefix);
    lab.converge();
    assert!(!a.labels_from(&b).contains_key(prefix));
}

#[test]
fn a_passive_peer_without_fault_tolerance_gets_plain_ldp() {
    let Some(lab) = Lab::native() else { return };
    let [peer, daemon] = lab.chain();
    speak_plain_ldp(&peer, &daemon);
}

#[test]
fn an_active_peer_without_fault_tolerance_gets_plain_ldp() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, peer] = lab.chain();
    speak_plain_ldp(&peer, &daemon);
}

fn speak_plain_ldp(router: &Router, daemon: &Router) {
    daemon.start();
    let peer = Peer::new(router, daemon);
    let (mut session, _) = peer.open(peer.init(), FtTlvs::default());
    assert!(session.expect_label(LabelKind::Mapping, &daemon.loopback()).ft.is_empty());
    assert_eq!(daemon.wait_for_session(router).restart_mode(), RestartMode::None);

    let (withdrawn, kept) = ("10.9.0.0/24", "10.9.1.0/24");
    session.send(Session::label(LabelKind::Mapping, withdrawn, 100));
    session.send(Session::label(LabelKind::Mapping, kept, 101));
    session.send(Session::label(LabelKind::Withdraw, withdrawn, 100));
    let release = session.expect_label(LabelKind::Release, withdrawn);
    assert_eq!(release.body, Session::label(LabelKind::Release, withdrawn, 100));
    assert_eq!(daemon.labels_from(router), [(kept.to_owned(), 101)].into());

    drop(session);
    wait_until("the labels go with the connection", || daemon.labels_from(router).is_empty());
}

#[test]
fn a_silent_peer_gets_keepalives_and_then_a_notification() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, router] = lab.chain();
    daemon.start();
    let peer = Peer::new(&router, &daemon);
    let mut init = peer.init();
    init.keepalive_time = 6;
    let (mut session, _) = peer.open(init, FtTlvs::default());
    session.expect("a KeepAlive", |message| (message.body == Body::KeepAlive).then_some(()));
    let status = session.expect("a Notification", |message| match &message.body {
        Body::Notification(notification) if notification.status.fatal => Some(notification.status),
        _ => None,
    });
    assert_eq!(status.code, ldp_wire::StatusCode::KEEPALIVE_TIMER_EXPIRED);
    assert_eq!(session.receive(), None);
}
