//! The state of each optional mode outlives the process.

use ldp_wire::{Family, StatusCode};

use super::support::*;

/// Kills the router and resumes every session, which must take no write to the kernel and no message.
#[track_caller]
fn restart_unnoticed(router: &mut Router, peers: &mut [&mut Peer]) {
    peers.iter_mut().for_each(|peer| peer.catch_up(router));
    let acks: Vec<u32> =
        peers.iter().map(|it| router.session(it).unwrap().sequence.unwrap().issued.0).collect();
    let writes = router.kernel_writes;
    router.restart(secs(2));
    for (peer, ack) in peers.iter_mut().zip(acks) {
        peer.reopen(router, ack);
        assert_eq!(peer.hears(router), [format!("Init RSA ack={}", peer.seq), "KeepAlive".into()]);
    }
    assert_eq!(router.kernel_writes, writes);
}

fn ordered_on_demand() -> (Router, Peer, Peer) {
    let mut router = Router::with(|config| {
        propose_on_demand(config);
        (config.labels.ordered, config.labels.conservative) = (true, true);
    });
    let downstream = demanding(&mut router, 2, 1, sequenced());
    let upstream = demanding(&mut router, 9, 2, sequenced());
    (router, downstream, upstream)
}

#[test]
fn an_lsp_made_on_demand_survives_a_restart() {
    let (mut router, mut downstream, mut upstream) = ordered_on_demand();
    router.route(1, &[&downstream]);
    upstream.send(&mut router, request(1));
    downstream.send(&mut router, mapping(1, 100));
    restart_unnoticed(&mut router, &mut [&mut downstream, &mut upstream]);
    assert_eq!(idle(&mut router, &mut downstream, 30), NOTHING);
    assert_eq!(router.swaps(16), Some(vec![Some(100)]));
    downstream.send(&mut router, withdraw(1, 100));
    assert_eq!(upstream.hears(&mut router), ["Withdraw 20.0.1.0/24 16 seq=3"]);
}

#[test]
fn pending_requests_in_both_directions_survive_a_restart() {
    let (mut router, mut downstream, mut upstream) = ordered_on_demand();
    router.route(2, &[&downstream]);
    let ours = only_message(&mut router, &downstream, "Request 20.0.2.0/24 seq=2");
    router.route(1, &[&downstream]);
    upstream.last_message_id = 40;
    upstream.send(&mut router, request(1));
    restart_unnoticed(&mut router, &mut [&mut downstream, &mut upstream]);
    router.route(2, &[]);
    assert_eq!(downstream.hears(&mut router), [format!("Abort 20.0.2.0/24 request={ours} seq=4")]);
    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 17 request=41 seq=2"]);
}

#[test]
fn a_refused_request_is_repeated_after_a_restart() {
    let (mut router, mut downstream, _) = ordered_on_demand();
    router.route(1, &[&downstream]);
    let id = only_message(&mut router, &downstream, "Request 20.0.1.0/24 seq=2");
    downstream.send_plain(&mut router, refusal(StatusCode::NO_ROUTE, id));
    router.restart(secs(2));
    downstream.reopen(&mut router, 2);
    assert_eq!(idle(&mut router, &mut downstream, 5)[1..], ["Request 20.0.1.0/24 seq=3"]);
}

#[test]
fn ordered_control_paths_and_releases_survive_a_restart() {
    let mut router =
        Router::with(|config| (config.labels.ordered, config.labels.loop_detection) = (true, true));
    let mut downstream = Peer::up(&mut router, 8, 1, sequenced());
    let mut upstream = Peer::up(&mut router, 9, 2, sequenced());
    (1..=3).for_each(|number| router.route(number, &[&downstream]));
    (1..=2).for_each(|number| downstream.send(&mut router, travelled(mapping(number, 100), 2, &[8, 7])));
    upstream.send(&mut router, release(2, 17));
    restart_unnoticed(&mut router, &mut [&mut upstream, &mut downstream]);
    assert_eq!(idle(&mut router, &mut upstream, 30), NOTHING);
    downstream.send(&mut router, travelled(mapping(3, 100), 1, &[]));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.3.0/24 18 hops=2 path=[192.0.2.5] seq=4"]);
}

#[test]
fn ipv6_lsps_over_one_link_local_address_survive_a_restart() {
    let mut router = dual_stack(|_| {});
    let ([ipv4, mut first], mut second) =
        (both_stacks(2, 1, Family::Ipv6, sequenced()), over_ipv6(9, 2, sequenced()));
    ipv4.greet(&mut router);
    for (peer, label) in [(&mut first, 100), (&mut second, 200)] {
        peer.establish(&mut router);
        peer.send(&mut router, mapping6(1, label));
    }
    router.set_route(fec6(1), &[first.next_hop(), second.next_hop()]);
    router.set_route(fec(1), &attached(3));
    restart_unnoticed(&mut router, &mut [&mut first, &mut second]);
    assert_eq!(idle(&mut router, &mut first, 30), NOTHING);
    assert_eq!(pushed(&router, fec6(1)), [(1, Some(100)), (2, Some(200))]);
}

#[test]
fn a_targeted_session_resumes_without_waiting_for_a_hello() {
    for configured in [true, false] {
        let mut router = Router::with(|config| match configured {
            true => config.targeted.neighbors = vec![ip("192.0.2.2")],
            false => config.targeted.accept = vec![net("192.0.2.0/24")],
        });
        let mut peer = remote(2, sequenced());
        peer.establish(&mut router);
        peer.send(&mut router, mapping(1, 100));
        restart_unnoticed(&mut router, &mut [&mut peer]);
        assert_eq!(idle(&mut router, &mut peer, 100), NOTHING);
        assert_eq!((labels_from(&router, &peer), hellos(&router, None).is_empty()), (1, false));
        router.restart(secs(2));
        assert_eq!(attempts(&router), [(router.now, peer.transport)]);
    }
}

#[test]
fn a_protected_session_without_its_link_survives_a_restart() {
    let mut router = Router::with(|config| neighbor(config).session_protection = true);
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    peer.send(&mut router, mapping(1, 100));
    peer.stop_greeting(&mut router);
    let far = remote(9, None);
    (peer.arrival, peer.hello) = (far.arrival, far.hello);
    peer.greet(&mut router);
    router.wait(secs(20));
    restart_unnoticed(&mut router, &mut [&mut peer]);
    assert_eq!(idle(&mut router, &mut peer, 100), NOTHING);
    assert_eq!((labels_from(&router, &peer), hellos(&router, None)[0].destination), (1, peer.transport));
}
