//! Extended discovery (RFC 5036 sections 2.4.2 and 3.5.2.1) and session protection.

use super::support::*;

fn accepting() -> Router {
    Router::with(|config| config.targeted.accept = vec![net("192.0.2.8/31")])
}

#[test]
fn a_configured_target_is_asked_for_hellos_and_its_answer_is_accepted() {
    let mut router = Router::with(|config| config.targeted.neighbors = vec![ip("192.0.2.2")]);
    router.wait(secs(30));
    let sent = hellos(&router, None);
    assert_eq!(gaps(&sent), [15_000; 2]);
    let SentHello { source, destination, hello, .. } = &sent[0];
    assert_eq!((*source, *destination), (ip("192.0.2.5"), ip("192.0.2.2")));
    assert_eq!(
        (hello.hold_time, hello.targeted, hello.request_targeted, hello.gtsm),
        (45, true, true, false)
    );

    let mut peer = remote(2, None);
    peer.hello.request_targeted = false;
    peer.establish(&mut router);
    assert_eq!(router.neighbor(&peer).unwrap().adjacencies[0].interface, None);
}

#[test]
fn targeted_hellos_are_answered_only_from_the_accept_list() {
    let mut router = Router::new();
    remote(9, None).greet(&mut router);
    assert_eq!((router.engine.status().neighbors, hellos(&router, None).len()), (0, 0));

    let mut router = accepting();
    remote(10, None).greet(&mut router);
    remote(9, None).establish(&mut router);
    let answers: Vec<_> =
        hellos(&router, None).iter().map(|it| (it.destination, it.hello.request_targeted)).collect();
    assert_eq!((router.engine.status().neighbors, answers), (1, vec![(ip("192.0.2.9"), false)]));
}

#[test]
fn a_targeted_hello_that_asks_for_none_gets_none() {
    let mut router = accepting();
    let mut peer = remote(9, None);
    peer.hello.request_targeted = false;
    peer.greet(&mut router);
    router.wait(secs(20));
    assert_eq!(hellos(&router, None).len(), 0);
}

#[test]
fn answers_stop_when_the_targeted_adjacency_expires_after_the_default_45_seconds() {
    let mut router = Router::with(|config| {
        config.targeted.accept = vec![net("192.0.2.9/32")];
        config.targeted.hello.hold = 90;
    });
    let mut peer = remote(9, None);
    peer.hello.hold_time = 0;
    peer.establish(&mut router);
    peer.stop_greeting(&mut router);
    router.wait(secs(44));
    assert!(is_up(&router, &peer));
    router.wait(secs(1));
    peer.assert_closed_with(&mut router, "Hold Timer Expired");
    router.actions.clear();
    router.wait(secs(60));
    assert_eq!(hellos(&router, None).len(), 0);
}

#[test]
fn a_protected_session_becomes_multi_hop_with_gtsm_on_and_keeps_its_labels() {
    for host in [2, 9] {
        let mut router = Router::with(|config| neighbor(config).session_protection = true);
        let mut peer = Peer::new(host, 1, None);
        peer.hello.gtsm = true;
        peer.establish(&mut router);
        peer.send(&mut router, mapping(1, 100));
        assert_eq!(hellos(&router, None)[0].destination, peer.transport);
        assert_eq!(min_ttl(&router, &peer), 255);

        remote(host, None).greet(&mut router);
        assert_eq!(min_ttl(&router, &peer), 0, "routing may move before the link is known to be lost");
        set_link(&mut router, 1, "eth1", false);
        router.actions.clear();
        assert_eq!(idle(&mut router, &mut peer, 100), ["AddressWithdraw [10.0.1.5]"]);
        assert_eq!(hellos(&router, None).len(), 7);

        set_link(&mut router, 1, "eth1", true);
        peer.greet(&mut router);
        router.route(1, &[&peer]);
        assert_eq!(router.pushes(1), [Some(100)]);
        assert!(is_up(&router, &peer));
    }
}

#[test]
fn protection_ends_with_the_session() {
    let mut router = Router::with(|config| neighbor(config).session_protection = true);
    let peer = Peer::up(&mut router, 9, 1, None);
    set_link(&mut router, 1, "eth1", false);
    peer.assert_closed_with(&mut router, "Hold Timer Expired");
    router.actions.clear();
    remote(9, None).greet(&mut router);
    router.wait(secs(30));
    assert_eq!((router.engine.status().neighbors, hellos(&router, None).len()), (0, 0));
}
