//! Sections 4.4 and 4.5, case by case.

use ldp_wire::Family;
use lsp_ping::*;

use crate::support::*;

#[track_caller]
fn code(echo: &Echo, stack: &[(u32, u8)]) -> (u8, u8) {
    let outcome = ask(echo, stack).unwrap().header.outcome;
    (outcome.code.0, outcome.subcode)
}

#[test]
fn an_egress_checks_the_prefix_against_the_label_that_came() {
    assert_eq!(code(&request(OURS), &[]), (3, 1));
    assert_eq!(code(&request(EXPLICIT), &[(0, 254)]), (3, 1));
    assert_eq!(code(&request(EXPLICIT), &[]), (10, 1));
    assert_eq!(code(&request(BEYOND), &[]), (10, 1));
    assert_eq!(code(&request("198.51.100.0/24"), &[]), (4, 1));
    assert_eq!(code(&trace(OURS, HERE, &[]), &[]), (3, 1));
    assert_eq!(code(&trace(OURS, "10.0.9.2", &[]), &[]), (5, 0));
}

#[test]
fn a_nil_fec_stands_for_a_null_label_or_hides_the_lsp() {
    let with = |fecs: &[Fec]| Echo { fecs: fecs.to_vec(), ..request(OURS) };
    let nil = Fec::Nil(label(0));
    assert_eq!(code(&with(&[ldp(OURS), nil]), &[(0, 1)]), (3, 2));
    assert_eq!(code(&with(&[ldp(OURS), nil]), &[]), (10, 1));
    assert_eq!(code(&with(&[nil, ldp("198.51.100.0/24")]), &[]), (3, 1));
}

#[test]
fn a_transit_router_checks_label_interface_and_prefix() {
    assert_eq!(code(&request(BEYOND), &[(100, 1)]), (8, 1));
    assert_eq!(code(&trace(BEYOND, HERE, &[100]), &[(100, 1)]), (8, 1));
    assert_eq!(code(&trace(BEYOND, HERE, &[3, 100]), &[(100, 1)]), (8, 1));
    assert_eq!(code(&trace(BEYOND, HERE, &[99]), &[(100, 1)]), (5, 1));
    assert_eq!(code(&trace(BEYOND, "10.0.9.2", &[100]), &[(100, 1)]), (5, 1));
    assert_eq!(code(&trace(BEYOND, "127.0.0.1", &[100]), &[(100, 1)]), (6, 1));
    assert_eq!(code(&trace(BEYOND, "127.0.0.1", &[99]), &[(100, 1)]), (5, 1));
    assert_eq!(code(&trace(BEYOND, HERE, &[101]), &[(101, 1)]), (10, 1));
    assert_eq!(code(&trace(OURS, HERE, &[100]), &[(100, 1)]), (10, 1));
    assert_eq!(code(&trace("198.51.100.0/24", HERE, &[100]), &[(100, 1)]), (4, 1));
    assert_eq!(code(&request(BEYOND), &[(102, 1)]), (9, 1));
    assert_eq!(code(&request(BEYOND), &[(999, 1), (100, 9)]), (11, 2));
    let anywhere = Echo { downstream: vec![Downstream::anywhere(Family::Ipv4)], ..request(OURS) };
    assert_eq!(code(&anywhere, &[(100, 1)]), (8, 1));
}

#[test]
fn a_transit_router_names_its_next_hop_and_says_how_a_stray_request_came() {
    let next = |echo, stack: &[_]| ask(&echo, stack).unwrap().next_downstream().unwrap();
    assert_eq!(
        next(trace(BEYOND, HERE, &[100]), &[(100, 1)]),
        Downstream::ldp(ip("10.0.2.3"), 1500, &[label(200)])
    );
    let popped = next(trace(BEYOND, HERE, &[101, 55]), &[(101, 1), (55, 9)]);
    assert_eq!(popped.labels.iter().map(|it| it.label.value()).collect::<Vec<_>>(), [3, 55]);
    let arrival = ask(&trace(BEYOND, HERE, &[99]), &[(100, 1)]).unwrap().arrival.unwrap();
    assert_eq!(arrival.interface, Interface::numbered(ip(HERE)));
    assert_eq!(arrival.labels, [StackEntry { label: label(100), traffic_class: 5, ttl: 1 }]);
}

#[test]
fn some_packets_get_no_reply() {
    let with = |change: fn(&mut Header)| {
        let mut echo = request(EXPLICIT);
        change(&mut echo.header);
        ask(&echo, &[(0, 2)]).is_some()
    };
    assert!(with(|_| ()));
    assert!(!with(|it| it.kind = Header::REPLY));
    assert!(!with(|it| it.reply_mode = Header::NO_REPLY));
    assert!(!with(|it| it.only_if_expired = true));
    assert_eq!(ask(&request(BEYOND), &[(100, 2)]), None);
    assert_eq!(ask(&request(BEYOND), &[(0, 9), (100, 9)]), None);
    for source in [
        "0.0.0.0",
        "127.0.0.1",
        "224.0.0.1",
        "255.255.255.255",
        "::1",
        "::ffff:10.0.0.1",
        "fe80::1",
        "ff02::1",
    ] {
        assert_eq!(respond(&router(), &frame(source, request(OURS).encode(), &[]), false), None, "{source}");
    }
    let mut damaged = frame("192.0.2.1", request(OURS).encode(), &[]);
    *damaged.last_mut().unwrap() ^= 1;
    assert_eq!(respond(&router(), &damaged, false), None);
}

#[test]
fn bad_requests_are_told_what_is_wrong() {
    let with = |kind| Echo { unknown: vec![RawTlv { kind, value: vec![1, 2, 3] }], ..request(OURS) };
    assert_eq!((code(&with(0x7000), &[]), code(&with(0x8000), &[])), ((2, 0), (3, 1)));
    assert_eq!(ask(&with(0x7000), &[]).unwrap().errored, with(0x7000).unknown);
    let rsvp = RawTlv { kind: 1, value: [&[0, 3, 0, 20][..], &[0; 20]].concat() };
    let reply = ask(&Echo { fecs: vec![], unknown: vec![rsvp.clone()], ..request(OURS) }, &[]).unwrap();
    assert_eq!((reply.header.outcome, reply.errored), (Code::NOT_UNDERSTOOD.at(0), vec![rsvp]));
    assert_eq!(code(&Echo { fecs: vec![], ..request(OURS) }, &[]), (1, 0));
    let cut = Header::decode(&send(request(OURS).encode()[..40].to_vec(), &[]).unwrap().payload).unwrap();
    assert!(cut.answers(&request(OURS).header) && cut.outcome.code == Code::MALFORMED);
}

#[test]
fn a_reply_follows_the_requests_wishes() {
    let pad = |copy_to_reply| Some(Pad { copy_to_reply, filling: 99 });
    let mut echo = Echo { reply_tos: Some(0x28), pad: pad(true), ..request(OURS) };
    echo.header.reply_mode = Header::BY_UDP_WITH_ROUTER_ALERT;
    let reply = send(echo.encode(), &[]).unwrap();
    assert_eq!((reply.tos, reply.ttl, reply.router_alert), (0x28, 255, true));
    assert_eq!(
        [reply.source, reply.destination].map(|it| it.to_string()),
        ["192.0.2.2:3503", "192.0.2.1:5000"]
    );
    let reply = Echo::decode(&reply.payload).unwrap();
    assert_eq!((reply.pad, reply.header.received), (pad(true), Timestamp(10)));
    assert_eq!(ask(&Echo { pad: pad(false), ..echo }, &[]).unwrap().pad, None);
}

#[test]
fn next_hops_are_listed_only_as_far_as_the_request_was_long() {
    let mut echo = trace(BEYOND, HERE, &[103]);
    assert_eq!(ask(&echo, &[(103, 1)]).unwrap().downstream.len(), 1);
    echo.pad_to(2000);
    assert_eq!(ask(&echo, &[(103, 1)]).unwrap().downstream.len(), 64);
}

#[test]
fn a_code_for_each_next_hop_is_read_only_when_the_header_says_so() {
    let hop = |code: Code| Downstream { outcome: code.at(1), ..Downstream::anywhere(Family::Ipv4) };
    let mut reply = Echo { downstream: vec![hop(Code::SWITCHED), hop(Code::UNLABELLED)], ..Echo::default() };
    reply.header.outcome = Code::SWITCHED.at(1);
    assert_eq!(reply.outcome().code, Code::SWITCHED);
    reply.header.outcome = Code::SEE_DOWNSTREAM.at(0);
    assert_eq!((reply.outcome().code, reply.next_downstream()), (Code::UNLABELLED, None));
}
