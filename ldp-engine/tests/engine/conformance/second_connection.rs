//! A peer with an operational session opens another connection.

use std::time::Duration;

use ldp_engine::{Action, ConnectionId};

use super::support::*;

/// Returns the first connection.
fn connect_again(router: &mut Router, peer: &mut Peer) -> ConnectionId {
    let first = peer.connection;
    peer.connect(router);
    send_init(router, peer);
    first
}

fn patience(router: &Router, of: ConnectionId) -> Option<Duration> {
    router.actions.iter().rev().find_map(|(_, action)| match action {
        Action::Patience { connection, patience } if *connection == of => Some(*patience),
        _ => None,
    })?
}

#[test]
fn a_connection_that_still_answers_is_kept_and_the_second_refused() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    peer.send(&mut router, mapping(1, 100));
    // A peer that keeps trying must not keep the session on a short timeout.
    for expected in [250, 2000, 2000] {
        let first = connect_again(&mut router, &mut peer);
        assert_eq!(patience(&router, first), Some(Duration::from_millis(expected)));
        router.wait(secs(5));
        peer.assert_closed_with(&mut router, "Session Rejected/No Hello");
        peer.connection = first;
        assert_eq!((peer.hears(&mut router), patience(&router, first)), (vec!["KeepAlive".to_owned()], None));
    }
    assert!(is_up(&router, &peer) && labels_from(&router, &peer) == 1);
    router.assert_logged("its first connection still answers");
}

#[test]
fn the_second_connection_is_answered_the_moment_that_the_first_fails() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    let first = connect_again(&mut router, &mut peer);
    assert_eq!(peer.hears(&mut router), NOTHING);
    router.tell(|engine, now| engine.handle_closed(now, first));
    assert_eq!(peer.hears(&mut router), ["Init", "KeepAlive"]);
}

#[test]
fn a_peer_whose_hellos_say_that_it_restarted_replaces_its_connection_at_once() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    peer.hello.config_sequence = Some(7);
    peer.greet(&mut router);
    let first = connect_again(&mut router, &mut peer);
    assert_eq!(peer.hears(&mut router), ["Init", "KeepAlive"]);
    assert!(router.wires[&first].closed);
}
