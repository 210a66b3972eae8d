//! Opening and keeping a session (RFC 5036 sections 2.5.2 to 2.5.6, 3.5.3 and 3.5.4).

use ldp_engine::view::SessionState;
use ldp_wire::{Body, Init, LdpId, Message, MessageType, StatusCode};

use super::support::*;

fn connected(router: &mut Router, host: u8) -> Peer {
    let mut peer = Peer::new(host, 1, None);
    peer.greet(router);
    peer.connect(router);
    peer
}

fn our_init(router: &mut Router, peer: &Peer) -> Init {
    let Body::Init(init) = peer.messages(router).remove(0).body else { panic!() };
    init
}

fn reject(router: &mut Router, peer: &mut Peer) {
    peer.connect(router);
    peer.send_plain(router, notification(StatusCode::BAD_ADVERTISEMENT_MODE));
    assert!(peer.is_closed(router));
}

fn seconds_between_attempts(router: &Router) -> Vec<u64> {
    attempts(router).windows(2).map(|pair| (pair[1].0 - pair[0].0).as_secs()).collect()
}

#[test]
fn the_higher_transport_address_connects_and_speaks_first() {
    let mut router = Router::new();
    let mut peer = connected(&mut router, 2);
    assert_eq!(state(&router, &peer), Some(SessionState::OpenSent));
    let init = our_init(&mut router, &peer);
    assert_eq!((init.version, init.keepalive_time, init.receiver), (1, 180, peer.id));
    assert_eq!((init.on_demand, init.loop_detection, init.path_vector_limit), (false, false, 0));
    send_init(&mut router, &mut peer);
    assert_eq!(state(&router, &peer), Some(SessionState::OpenRec));
    assert_eq!(peer.hears(&mut router), ["KeepAlive"]);
    peer.send_plain(&mut router, Body::KeepAlive);
    assert!(is_up(&router, &peer));
    assert_eq!(peer.hears(&mut router), [OUR_ADDRESSES]);
}

#[test]
fn the_lower_transport_address_waits_and_answers() {
    let mut router = Router::new();
    router.set_route(fec(1), &attached(2));
    let mut peer = connected(&mut router, 9);
    assert_eq!((peer.hears(&mut router).len(), attempts(&router).len()), (0, 0));
    send_init(&mut router, &mut peer);
    assert_eq!(state(&router, &peer), Some(SessionState::OpenRec));
    assert_eq!(peer.hears(&mut router), ["Init", "KeepAlive"]);
    peer.send_plain(&mut router, Body::KeepAlive);
    assert_eq!(peer.hears(&mut router), [OUR_ADDRESSES, "Mapping 20.0.1.0/24 3"]);
}

#[test]
fn a_connection_from_the_side_that_should_wait_is_refused() {
    let mut router = Router::new();
    let peer = Peer::up(&mut router, 2, 1, None);
    let mut twin = Peer::new(2, 1, None);
    twin.connection = knock(&mut router, twin.transport, 255, false).unwrap();
    send_init(&mut router, &mut twin);
    twin.assert_closed_with(&mut router, "Session Rejected/No Hello");
    assert!(is_up(&router, &peer));
}

#[test]
fn a_stream_may_be_cut_anywhere() {
    let mut router = Router::new();
    let peer = connected(&mut router, 9);
    let bodies = [Body::Init(peer.init.clone()), Body::KeepAlive, mapping(1, 100)];
    for byte in bodies.into_iter().flat_map(|body| peer.pdu(&Message::new(1, body))) {
        peer.send_bytes(&mut router, &[byte]);
    }
    assert_eq!(labels_from(&router, &peer), 1);
}

#[test]
fn any_other_message_during_initialization_draws_shutdown() {
    for (host, after_init) in [(2, false), (2, true), (9, false), (9, true)] {
        let out_of_turn =
            if after_init { Body::Init(Peer::new(host, 1, None).init) } else { Body::KeepAlive };
        let ignorable_later = Body::Unknown(MessageType(0x3e00));
        for body in [out_of_turn, mapping(1, 100), ignorable_later, notification(StatusCode::SHUTDOWN)] {
            let mut router = Router::new();
            let mut peer = connected(&mut router, host);
            if after_init {
                send_init(&mut router, &mut peer);
            }
            peer.send_plain(&mut router, body);
            peer.assert_closed_with(&mut router, "Shutdown");
        }
    }
}

#[test]
fn an_initialization_that_matches_no_adjacency_gets_no_hello() {
    let mut router = Router::new();
    let mut unheard = Peer::new(9, 1, None);
    unheard.connect(&mut router);
    send_init(&mut router, &mut unheard);
    router.wait(secs(5));
    unheard.assert_closed_with(&mut router, "Session Rejected/No Hello");

    for host in [2, 9] {
        let mut peer = connected(&mut router, host);
        peer.init.receiver = LdpId { label_space: 1, ..peer.init.receiver };
        send_init(&mut router, &mut peer);
        peer.assert_closed_with(&mut router, "Session Rejected/No Hello");
    }
}

#[test]
fn an_initialization_may_overtake_its_hello() {
    let mut router = Router::new();
    let mut peer = Peer::new(9, 1, None);
    peer.connect(&mut router);
    send_init(&mut router, &mut peer);
    router.wait(secs(4));
    peer.greet(&mut router);
    assert_eq!(peer.hears(&mut router), ["Init", "KeepAlive"]);
}

#[test]
fn unacceptable_parameters_are_rejected_by_name() {
    for host in [2, 9] {
        for (version, keepalive_time, status) in
            [(2, 30, "Bad Protocol Version"), (1, 0, "Session Rejected/Bad KeepAlive Time")]
        {
            let mut router = Router::new();
            let mut peer = connected(&mut router, host);
            (peer.init.version, peer.init.keepalive_time) = (version, keepalive_time);
            send_init(&mut router, &mut peer);
            peer.assert_closed_with(&mut router, status);
        }
    }
}

#[test]
fn an_initialization_that_stalls_times_out() {
    for host in [2, 9] {
        let mut router = Router::new();
        let peer = connected(&mut router, host);
        router.wait(secs(14));
        assert!(!peer.is_closed(&router));
        router.wait(secs(1));
        peer.assert_closed_with(&mut router, "KeepAlive Timer Expired");
    }
}

#[test]
fn the_lesser_keepalive_time_applies_and_any_pdu_restarts_it() {
    for (ours, theirs) in [(9, 600), (180, 9)] {
        let mut router = Router::with(|config| neighbor(config).keepalive_time = ours);
        let mut peer = Peer::new(9, 1, None);
        peer.init.keepalive_time = theirs;
        peer.establish(&mut router);
        router.wait(secs(8));
        peer.send(&mut router, mapping(1, 100));
        router.wait(secs(8));
        assert_eq!(peer.hears(&mut router), ["KeepAlive"; 5]);
        router.wait(secs(1));
        peer.assert_closed_with(&mut router, "KeepAlive Timer Expired");
    }
}

#[test]
fn the_lesser_pdu_length_applies_in_both_directions() {
    for (ours, theirs, agreed) in
        [(4096, 256, 256), (512, 0, 512), (4096, 255, 4096), (4096, 9000, 4096), (1000, 2000, 1000)]
    {
        let mut router = Router::with(|config| neighbor(config).max_pdu_length = ours);
        for number in 0..200 {
            router.set_route(fec(number), &attached(2));
            set_address(&mut router, 3, &format!("10.9.0.{number}"), true);
        }
        let mut peer = Peer::new(9, 1, None);
        peer.init.max_pdu_length = theirs;
        peer.establish(&mut router);
        let session = router.session(&peer).unwrap();
        assert_eq!((session.max_pdu, session.labels_advertised), (agreed, 200));
        assert!(router.wires[&peer.connection].longest_pdu <= agreed);

        // The length counts the LDP identifier, the message's header and the TLV's.
        let padding = |length: usize| frame(0xbe00, &[&vec![0; length - 6 - 8 - 4]]);
        send_raw(&mut router, &peer, 0x0201, &[&padding(agreed)]);
        assert!(is_up(&router, &peer));
        send_raw(&mut router, &peer, 0x0201, &[&padding(agreed + 1)]);
        peer.assert_closed_with(&mut router, "Bad PDU Length");
    }
}

#[test]
fn on_demand_applies_only_if_both_propose_it() {
    for (ours, theirs) in [(false, true), (true, false), (true, true)] {
        let mut router = Router::with(|config| neighbor(config).on_demand = ours);
        router.set_route(fec(1), &attached(2));
        let mut peer = Peer::new(9, 1, None);
        peer.init.on_demand = theirs;
        peer.establish(&mut router);
        let session = router.session(&peer).unwrap();
        assert_eq!(
            (session.on_demand, session.labels_advertised),
            (ours && theirs, usize::from(ours != theirs))
        );
    }
}

#[test]
fn loop_detection_is_announced_with_its_limit() {
    let mut router =
        Router::with(|config| (config.labels.loop_detection, config.labels.hop_limit) = (true, 32));
    let peer = connected(&mut router, 2);
    let init = our_init(&mut router, &peer);
    assert_eq!((init.loop_detection, init.path_vector_limit), (true, 32));
}

#[test]
fn rejected_attempts_back_off_from_15_to_120_seconds() {
    let mut router = Router::new();
    let mut peer = Peer::new(2, 1, None);
    peer.greet(&mut router);
    (0..6).for_each(|_| reject(&mut router, &mut peer));
    assert_eq!(seconds_between_attempts(&router), [15, 30, 60, 120, 120]);
    router.assert_logged("received Session Rejected/Parameters Advertisement Mode");
}

#[test]
fn rejecting_the_peers_initialization_backs_off_too() {
    let mut router = Router::new();
    let mut peer = Peer::new(2, 1, None);
    peer.init.keepalive_time = 0;
    (0..3).for_each(|_| peer.open(&mut router));
    assert_eq!(seconds_between_attempts(&router), [15, 30]);
}

#[test]
fn a_new_configuration_sequence_number_lifts_the_back_off() {
    let mut router = Router::new();
    let mut peer = Peer::new(2, 1, None);
    peer.hello.config_sequence = Some(1);
    peer.greet(&mut router);
    reject(&mut router, &mut peer);
    router.wait(secs(5));
    peer.hello.config_sequence = Some(2);
    peer.greet(&mut router);
    assert_eq!(seconds_between_attempts(&router), [5]);
}

#[test]
fn a_fatal_notification_ends_the_session_and_an_advisory_one_does_not() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    peer.catch_up(&mut router);
    peer.send(&mut router, notification(StatusCode::UNKNOWN_FEC));
    peer.send(&mut router, notification(StatusCode(0x3f00_0001)));
    assert_eq!((peer.hears(&mut router).len(), router.pushes(1)), (0, vec![Some(100)]));
    peer.send(&mut router, notification(StatusCode::INTERNAL_ERROR));
    assert!(peer.is_closed(&router));
    assert_eq!((router.pushes(1), router.swaps(16)), (vec![], Some(vec![])));
}

/// RFC 5036 section 2.5.3.
#[test]
fn steady_sequence_numbers_that_differ_by_link_do_not_lift_the_back_off() {
    let mut router = Router::new();
    let (mut peer, mut second) = (Peer::new(2, 1, None), Peer::new(2, 2, None));
    (peer.hello.config_sequence, second.hello.config_sequence) = (Some(1), Some(2));
    peer.greet(&mut router);
    second.greet(&mut router);
    peer.connect(&mut router);
    peer.send_plain(&mut router, notification(StatusCode::BAD_ADVERTISEMENT_MODE));
    router.wait(secs(14));
    assert_eq!(attempts(&router).len(), 1);
}

/// RFC 5036 section 2.5.3.
#[test]
fn an_advisory_notification_during_initialization_draws_shutdown() {
    let mut router = Router::new();
    let mut peer = Peer::new(2, 1, None);
    peer.greet(&mut router);
    peer.connect(&mut router);
    peer.send_plain(&mut router, notification(StatusCode::NO_ROUTE));
    peer.assert_closed_with(&mut router, "Shutdown");
}
