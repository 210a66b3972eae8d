//! Finding the form of fault tolerance that the peer speaks.

use std::sync::Arc;

use ldp_engine::{NeighborConfig, RestartForm};
use ldp_wire::{Body, FtSession};

use crate::rig::*;

fn form(router: &Router, peer: &Peer) -> Option<RestartForm> {
    router.session(peer).map(|session| session.form)
}

#[test]
fn the_passive_side_answers_in_the_peers_form() {
    let both = Some(FtSession { checkpoint: true, ..sequenced().unwrap() });
    let invalid = [FtSession { learn: true, ..sequenced().unwrap() }, FtSession::default()].map(Some);
    for (offer, answer, agreed) in [
        (None, "Init", RestartForm::Plain),
        (sequenced(), "Init SA", RestartForm::Sequenced),
        (selective(), "Init S", RestartForm::Sequenced),
        (both, "Init SA", RestartForm::Sequenced),
        (checkpointed(), "Init C", RestartForm::Checkpointed),
        (draft(), "Init draft", RestartForm::Draft),
        (graceful(120, 0), "Init L", RestartForm::Graceful),
        (invalid[0], "Init", RestartForm::Plain),
        (invalid[1], "Init", RestartForm::Plain),
    ] {
        let mut router = Router::new();
        let mut peer = Peer::new(9, 1, offer);
        peer.open(&mut router);
        assert_eq!((peer.hears(&mut router)[0].as_str(), form(&router, &peer)), (answer, Some(agreed)));
    }
}

#[test]
fn a_peer_without_fault_tolerance_gets_plain_ldp() {
    let mut router = Router::new();
    let mut peer = Peer::new(2, 1, None);
    router.route(1, &[&peer]);
    peer.open(&mut router);
    assert_eq!(
        peer.hears(&mut router),
        ["Init SA", "KeepAlive", "Address [10.0.1.5, 10.0.2.5, 10.0.3.5]", "Mapping 20.0.1.0/24 16"]
    );
    peer.send_address(&mut router);
    peer.send(&mut router, mapping(1, 100));
    assert_eq!(router.pushes(1), [Some(100)]);
    peer.vanish(&mut router);
    assert!(router.pushes(1).is_empty() && router.session(&peer).is_none());
}

#[test]
fn the_active_side_reconnects_once_with_rfc_3478_and_remembers() {
    let mut router = Router::new();
    let mut peer = Peer::new(2, 1, graceful(120, 0));
    peer.open(&mut router);
    assert_eq!(peer.hears(&mut router), ["Init SA", "Notification Shutdown"]);
    let first = router.now;
    peer.open(&mut router);
    assert!(router.now - first < secs(1));
    assert_eq!(
        (peer.hears(&mut router)[0].as_str(), form(&router, &peer)),
        ("Init L", Some(RestartForm::Graceful))
    );
    // Even when the session itself is gone, and the daemon has restarted.
    peer.send_plain(&mut router, Body::Notification(ldp_wire::StatusCode::SHUTDOWN.into()));
    router.restart(secs(1));
    peer.open(&mut router);
    assert_eq!(peer.hears(&mut router)[0], "Init L");
}

#[test]
fn a_peer_that_always_answers_in_another_form_gets_plain_ldp_at_the_second_attempt() {
    let mut router = Router::new();
    let mut peer = Peer::new(2, 1, graceful(120, 0));
    peer.open(&mut router);
    peer.init.ft = sequenced();
    peer.open(&mut router);
    assert_eq!(form(&router, &peer), Some(RestartForm::Plain));
}

#[test]
fn a_form_can_be_pinned_for_one_neighbor() {
    for (pinned, offer) in [
        (RestartForm::Graceful, "Init L"),
        (RestartForm::Draft, "Init draft"),
        (RestartForm::Checkpointed, "Init C"),
        (RestartForm::Plain, "Init"),
    ] {
        for host in [2, 9] {
            let mut settings = NeighborConfig::default();
            settings.restart_form = Some(pinned);
            let mut router = Router::with(|config| {
                drop(config.neighbors.insert([192, 0, 2, host].into(), Arc::new(settings)))
            });
            let mut peer = Peer::new(host, 1, sequenced());
            peer.open(&mut router);
            assert_eq!(
                (peer.hears(&mut router)[0].as_str(), form(&router, &peer)),
                (offer, Some(RestartForm::Plain))
            );
            let other = Peer::up(&mut router, 8, 2, sequenced());
            assert_eq!(form(&router, &other), Some(RestartForm::Sequenced));
        }
    }
}

#[test]
fn a_session_in_the_drafts_encoding_resumes() {
    let mut router = Router::with(|config| neighbor(config).restart_form = Some(RestartForm::Draft));
    let mut peer = Peer::up(&mut router, 2, 1, draft());
    router.route(1, &[&peer]);
    router.restart(secs(5));
    peer.reopen(&mut router, 1);
    assert_eq!(peer.hears(&mut router), ["Init Rdraft ack=1", "KeepAlive", "Mapping 20.0.1.0/24 16 seq=2"]);
}

#[test]
fn a_resumed_session_keeps_its_parameters_and_a_fresh_one_takes_the_new() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 2, 1, sequenced());
    neighbor(&mut router.config).keepalive_time = 30;
    router.restart(secs(1));
    peer.reopen(&mut router, 1);
    assert_eq!(router.session(&peer).unwrap().keepalive, secs(180));
    router.assert_logged("resumes with the parameters that it began with");
    peer.vanish(&mut router);
    peer.open(&mut router);
    peer.assert_closed_with(&mut router, "Shutdown");
    peer.open(&mut router);
    assert_eq!(router.session(&peer).unwrap().keepalive, secs(30));
}
