//! Capabilities (RFC 5561), typed wildcard requests (RFC 5918) and End-of-LIB (RFC 5919).

use ldp_wire::{Body, Capability, CapabilityCode, Family, Fec, LabelKind, RawTlv};

use super::support::*;

/// Opens a connection, and sends an Initialization with these TLVs after the common parameters.
fn initialize(router: &mut Router, tlvs: &[u8]) -> Peer {
    let mut peer = Peer::new(9, 1, None);
    peer.greet(router);
    peer.connect(router);
    let common = frame(0x0500, &[&[0, 1, 0, 30, 0, 0, 0, 0, 192, 0, 2, 5, 0, 0]]);
    send_raw(router, &peer, 0x0200, &[&common, tlvs]);
    peer
}

fn codes(router: &Router, peer: &Peer) -> Vec<u16> {
    router.session(peer).unwrap().capabilities.iter().map(|code| code.0).collect()
}

#[test]
fn three_capabilities_are_announced_and_unknown_ones_may_be_ignored() {
    let mut router = Router::new();
    let mut peer = initialize(&mut router, &[frame(0x8508, &[&[0x80]]), frame(0x850b, &[&[0]])].concat());
    let Body::Init(init) = peer.messages(&mut router).remove(0).body else { panic!() };
    assert_eq!(init.capabilities, capable(9, 1, None).init.capabilities);
    peer.send(&mut router, Body::KeepAlive);
    assert_eq!(codes(&router, &peer), [0x050b]);
}

#[test]
fn a_required_or_repeated_capability_is_returned_and_the_session_refused() {
    let repeated = [frame(0x850b, &[&[0x80]]), frame(0x850b, &[&[0x81]])].concat();
    for (tlvs, code, fatal, returned) in [
        (frame(0x0508, &[&[0x80]]), 0x2e, false, RawTlv { kind: 0x0508, value: vec![0x80] }),
        (repeated, 0x08, true, RawTlv { kind: 0x850b, value: vec![0x81] }),
    ] {
        let mut router = Router::new();
        let peer = initialize(&mut router, &tlvs);
        let answer = notified(&mut router, &peer);
        assert_eq!(
            (answer.status.code.0, answer.status.fatal, answer.returned),
            (code, fatal, vec![returned])
        );
        assert!(peer.is_closed(&router));
    }
}

#[test]
fn capability_messages_change_all_but_dynamic_announcement() {
    let mut router = Router::new();
    let mut peer = capable(9, 1, None);
    peer.establish(&mut router);
    let off = [0x8506, 0x8603].map(|code| frame(code, &[&[0]]));
    send_raw(&mut router, &peer, 0x0202, &[&off[0], &frame(0x8503, &[&[0; 12]]), &off[1]]);
    assert_eq!(codes(&router, &peer), [0x0506, 0x050b]);
    peer.send(
        &mut router,
        Body::Capability(vec![Capability { code: CapabilityCode(0x0603), enabled: true }]),
    );
    assert_eq!(codes(&router, &peer), [0x0506, 0x050b, 0x0603]);
    assert_eq!(peer.hears(&mut router), NOTHING);
}

#[test]
fn end_of_lib_follows_the_last_mapping_only_for_a_peer_that_can_take_it() {
    let mut router = Router::new();
    (1..=2).for_each(|number| router.set_route(fec(number), &attached(3)));
    let (mut able, mut unable) = (capable(9, 1, None), Peer::new(8, 2, None));
    able.open(&mut router);
    unable.open(&mut router);
    router.set_route(fec(3), &attached(3));
    let [first, second, later] = [1, 2, 3].map(|number| format!("Mapping 20.0.{number}.0/24 3"));
    assert_eq!(able.hears(&mut router)[3..], [&first, &second, "Notification End-of-LIB", &later]);
    assert_eq!(unable.hears(&mut router)[3..], [first, second, later]);
}

#[test]
fn end_of_lib_is_sent_for_each_family_even_with_no_labels() {
    let mut router = dual_stack(|_| {});
    let [_, mut peer] = both_stacks(9, 1, Family::Ipv6, None);
    peer.init = capable(9, 1, None).init;
    peer.open(&mut router);
    let last: Vec<Body> = peer.messages(&mut router).into_iter().skip(4).map(|it| it.body).collect();
    assert_eq!(last, Family::ALL.map(end_of_lib));
}

#[test]
fn a_missing_end_of_lib_is_assumed_after_a_silence() {
    let mut router = Router::with(|config| neighbor(config).end_of_lib_timeout = secs(60));
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.wait(secs(50));
    peer.send(&mut router, mapping(1, 100));
    router.wait(secs(59));
    assert!(!router.session(&peer).unwrap().their_lib_complete);
    router.wait(secs(1));
    assert!(router.session(&peer).unwrap().their_lib_complete);
}

#[test]
fn a_typed_wildcard_request_brings_every_permitted_mapping_and_end_of_lib() {
    for on_demand in [false, true] {
        let mut router = Router::with(|config| {
            neighbor(config).on_demand = on_demand;
            neighbor(config).advertise = rules(&["deny 20.0.2.0/24", "any"]);
        });
        (1..=3).for_each(|number| router.set_route(fec(number), &attached(3)));
        let mut peer = capable(9, 1, None);
        peer.init.on_demand = on_demand;
        peer.establish(&mut router);
        peer.send(&mut router, release(3, 3));
        peer.last_message_id = 40;
        peer.send(&mut router, about(LabelKind::Request, Fec::AllPrefixes(Family::Ipv4), None));
        assert_eq!(
            peer.hears(&mut router),
            [
                "Mapping 20.0.1.0/24 3 request=41",
                "Mapping 20.0.3.0/24 3 request=41",
                "Notification End-of-LIB"
            ]
        );
    }
}

/// RFC 5036 section 3.5.3.
#[test]
fn a_returned_capability_does_not_overfill_the_pdu() {
    let mut router = Router::new();
    let mut peer = Peer::new(9, 1, None);
    peer.init.max_pdu_length = 256;
    peer.establish(&mut router);
    send_raw(&mut router, &peer, 0x0202, &[&frame(0x0508, &[&[0x80; 238]])]);
    assert_eq!(peer.hears(&mut router), ["Notification Unsupported Capability"]);
    let longest = router.wires[&peer.connection].longest_pdu;
    assert!(longest <= 256, "{longest}");
}

/// RFC 5561 section 8.
#[test]
fn an_unknown_tlv_is_returned() {
    let mut router = Router::new();
    let peer = Peer::up(&mut router, 9, 1, None);
    send_raw(&mut router, &peer, 0x0201, &[&frame(0x3e00, &[&[0, 0, 0, 9]])]);
    assert_eq!(notified(&mut router, &peer).returned, [RawTlv { kind: 0x3e00, value: vec![0, 0, 0, 9] }]);
}
