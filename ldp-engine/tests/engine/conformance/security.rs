//! GTSM (RFC 6720, RFC 7552 section 9), and the engine's part in TCP MD5 (RFC 5036 section 2.9).

use std::sync::Arc;

use ldp_engine::{Action, Config};

use super::support::*;

fn sign_with(host: u8) -> impl FnOnce(&mut Config) {
    move |config| {
        let mut settings = neighbor(config).clone();
        settings.signed = true;
        config.neighbors.insert([192, 0, 2, host].into(), Arc::new(settings));
    }
}

fn keys_and_attempts(router: &Router) -> Vec<String> {
    let text = |(_, action): &(_, Action)| match action {
        Action::Key { address, neighbor } => Some(format!("key {address} {neighbor:?}")),
        Action::Connect { remote, .. } => Some(format!("connect {remote}")),
        _ => None,
    };
    router.actions.iter().filter_map(text).collect()
}

#[test]
fn gtsm_is_enforced_only_if_both_link_hellos_offer_it() {
    for host in [2, 9] {
        for (ours, theirs, ttl) in [(true, true, 255), (true, false, 0), (false, true, 0)] {
            let mut router = Router::with(|config| neighbor(config).gtsm = ours);
            let mut peer = Peer::new(host, 1, None);
            peer.hello.gtsm = theirs;
            peer.establish(&mut router);
            assert_eq!((hellos(&router, Some(1))[0].hello.gtsm, min_ttl(&router, &peer)), (ours, ttl));
        }
    }
}

#[test]
fn gtsm_covers_sessions_over_ipv6() {
    let mut router = dual_stack(|_| {});
    let mut peer = over_ipv6(9, 1, None);
    peer.hello.gtsm = true;
    peer.establish(&mut router);
    assert_eq!(min_ttl(&router, &peer), 255);
}

#[test]
fn the_gtsm_flag_means_nothing_in_a_targeted_hello() {
    let mut router = Router::with(|config| config.targeted.neighbors = vec![ip("192.0.2.9")]);
    let mut peer = remote(9, None);
    peer.hello.gtsm = true;
    peer.establish(&mut router);
    assert_eq!(min_ttl(&router, &peer), 0);
}

#[test]
fn a_connection_from_further_away_is_refused_and_leaves_the_session_alone() {
    // A session that runs over our explicit null loses one hop to the pop.
    for (explicit_null, lowest) in [(false, 255), (true, 254)] {
        let mut router = Router::with(|config| config.labels.explicit_null = explicit_null);
        let (mut peer, mut distant) = (Peer::new(9, 1, None), Peer::new(9, 1, None));
        peer.hello.gtsm = true;
        peer.greet(&mut router);
        peer.connection = knock(&mut router, peer.transport, lowest, false).unwrap();
        send_init(&mut router, &mut peer);
        peer.send(&mut router, ldp_wire::Body::KeepAlive);
        distant.connection = knock(&mut router, peer.transport, lowest - 1, false).unwrap();
        send_init(&mut router, &mut distant);
        distant.assert_closed_with(&mut router, "Session Rejected/No Hello");
        assert_eq!((is_up(&router, &peer), min_ttl(&router, &peer)), (true, lowest));
    }
}

#[test]
fn a_key_is_set_before_connecting_and_removed_with_the_neighbor() {
    let mut router = Router::with(sign_with(2));
    let peer = Peer::up(&mut router, 2, 1, None);
    Peer::up(&mut router, 3, 2, None);
    peer.stop_greeting(&mut router);
    router.wait(secs(15));
    assert_eq!(
        keys_and_attempts(&router),
        ["key 192.0.2.2 Some(192.0.2.2)", "connect 192.0.2.2", "connect 192.0.2.3", "key 192.0.2.2 None"]
    );
}

#[test]
fn an_unsigned_connection_is_refused_where_a_key_is_configured() {
    let mut router = Router::with(sign_with(9));
    let mut peer = Peer::new(9, 1, None);
    peer.open(&mut router);
    peer.assert_closed_with(&mut router, "Session Rejected/No Hello");
    router.assert_logged("it has no TCP MD5 signature");
    peer.connection = knock(&mut router, peer.transport, 255, true).unwrap();
    send_init(&mut router, &mut peer);
    assert_eq!(peer.hears(&mut router), ["Init", "KeepAlive"]);
}

#[test]
fn another_router_id_cannot_share_a_signed_neighbors_address() {
    let mut router = Router::with(sign_with(9));
    Peer::new(9, 1, None).greet(&mut router);
    let mut other = Peer::new(8, 1, None);
    other.hello.ipv4_transport = Some([192, 0, 2, 9].into());
    other.greet(&mut router);
    assert_eq!(state(&router, &other), None);
}

/// RFC 7552 section 9, RFC 6720 section 1.2.
#[test]
fn gtsm_over_ipv6_needs_no_flag() {
    let mut router = dual_stack(|_| {});
    let mut peer = over_ipv6(9, 1, None);
    peer.establish(&mut router);
    assert_eq!(min_ttl(&router, &peer), 255);
}
