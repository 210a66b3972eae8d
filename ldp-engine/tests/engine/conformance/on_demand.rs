//! Label Request and Abort, and running out of labels (RFC 5036 sections 3.5.8, 3.5.9 and appendix A).

use ldp_engine::Config;
use ldp_wire::{Label, MessageType, StatusCode};

use super::support::*;

/// The router between a downstream and an upstream peer, all on demand.
pub fn chain(configure: impl FnOnce(&mut Config)) -> (Router, Peer, Peer) {
    let mut router = Router::with(|config| {
        propose_on_demand(config);
        configure(config);
    });
    let (downstream, upstream) = (demanding(&mut router, 8, 1, None), demanding(&mut router, 9, 2, None));
    (router, downstream, upstream)
}

fn one_label(config: &mut Config) {
    config.labels.range = Label::FIRST_UNRESERVED..=Label::FIRST_UNRESERVED;
}

#[test]
fn only_the_next_hop_is_asked_and_only_once() {
    let (mut router, mut downstream, upstream) = chain(|_| {});
    router.route(1, &[&downstream]);
    router.route(1, &[&downstream, &Peer::new(7, 3, None)]);
    assert_eq!(idle(&mut router, &mut downstream, 30), ["Request 20.0.1.0/24"]);
    downstream.send(&mut router, mapping(1, 100));
    assert_eq!((router.pushes(1), upstream.hears(&mut router).len()), (vec![Some(100), None], 0));
    downstream.send(&mut router, withdraw(1, 100));
    assert_eq!(downstream.hears(&mut router), ["Release 20.0.1.0/24 100", "Request 20.0.1.0/24"]);
}

#[test]
fn independent_control_answers_a_request_at_once_with_its_id() {
    let (mut router, downstream, mut upstream) = chain(|_| {});
    router.route(1, &[&downstream]);
    upstream.last_message_id = 40;
    upstream.send(&mut router, request(1));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 16 request=41"]);
    router.route(1, &[]);
    assert_eq!(upstream.hears(&mut router), ["Withdraw 20.0.1.0/24 16"]);
}

#[test]
fn ordered_control_answers_a_request_when_the_next_hop_has() {
    let (mut router, mut downstream, mut upstream) = chain(|config| config.labels.ordered = true);
    router.route(1, &[&downstream]);
    upstream.last_message_id = 40;
    upstream.send(&mut router, request(1));
    assert_eq!(upstream.hears(&mut router), NOTHING);
    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 16 request=41"]);
    assert_eq!(router.swaps(16), Some(vec![Some(100)]));
}

#[test]
fn a_request_without_an_exact_route_gets_no_route() {
    let (mut router, downstream, mut upstream) = chain(|config| config.labels.ordered = true);
    router.set_route(net("20.0.0.0/16"), &[downstream.next_hop()]);
    upstream.send(&mut router, request(1));
    let expected = |id| ldp_wire::Status::from(StatusCode::NO_ROUTE).about(id, MessageType::LABEL_REQUEST);
    assert_eq!(notified(&mut router, &upstream).status, expected(upstream.last_message_id));

    router.route(1, &[&downstream]);
    upstream.send(&mut router, request(1));
    router.route(1, &[]);
    assert_eq!(notified(&mut router, &upstream).status, expected(upstream.last_message_id));
}

#[test]
fn a_request_from_the_next_hop_gets_loop_detected() {
    let (mut router, mut downstream, _) = chain(|_| {});
    router.route(1, &[&downstream]);
    downstream.send(&mut router, request(1));
    assert_eq!(downstream.hears(&mut router), ["Request 20.0.1.0/24", "Notification Loop Detected"]);
}

#[test]
fn a_refused_request_is_repeated_later_while_the_next_hop_stays() {
    for code in [StatusCode::NO_ROUTE, StatusCode::LOOP_DETECTED] {
        let (mut router, mut downstream, _) = chain(|_| {});
        router.route(1, &[&downstream]);
        let first = only_message(&mut router, &downstream, "Request 20.0.1.0/24");
        downstream.send(&mut router, refusal(code, first));
        assert_eq!(idle(&mut router, &mut downstream, 4), NOTHING);
        router.wait(secs(1));
        let second = only_message(&mut router, &downstream, "Request 20.0.1.0/24");
        assert_ne!(first, second);
        downstream.send(&mut router, refusal(code, second));
        router.route(1, &[]);
        assert_eq!(idle(&mut router, &mut downstream, 20), NOTHING);
    }
}

#[test]
fn a_change_of_next_hop_aborts_the_request_and_a_late_answer_is_released() {
    let (mut router, mut old, new) = chain(|config| config.labels.conservative = true);
    router.route(1, &[&old]);
    let id = only_message(&mut router, &old, "Request 20.0.1.0/24");
    router.route(1, &[&new]);
    assert_eq!(old.hears(&mut router), [format!("Abort 20.0.1.0/24 request={id}")]);
    assert_eq!(new.hears(&mut router), ["Request 20.0.1.0/24"]);
    old.send(&mut router, edited(mapping(1, 100), |it| it.request_id = Some(id)));
    assert_eq!(old.hears(&mut router), ["Release 20.0.1.0/24 100"]);
}

#[test]
fn an_abort_is_acknowledged_only_while_its_request_is_unanswered() {
    let (mut router, mut downstream, mut upstream) = chain(|config| config.labels.ordered = true);
    router.route(1, &[&downstream]);
    upstream.last_message_id = 40;
    upstream.send(&mut router, request(1));
    upstream.send(&mut router, abort(1, 40));
    upstream.send(&mut router, abort(2, 41));
    assert_eq!(upstream.hears(&mut router), NOTHING);
    upstream.send(&mut router, abort(1, 41));
    let answer = notified(&mut router, &upstream);
    assert_eq!((answer.status.code.0, answer.status.fatal, answer.request_id), (0x15, false, Some(41)));

    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), NOTHING);
    upstream.send(&mut router, request(1));
    upstream.send(&mut router, abort(1, 45));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.1.0/24 16 request=45"]);
}

#[test]
fn a_peer_without_labels_is_not_asked_until_it_has_some() {
    let (mut router, mut downstream, _) = chain(|_| {});
    router.route(1, &[&downstream]);
    let id = only_message(&mut router, &downstream, "Request 20.0.1.0/24");
    downstream.send(&mut router, refusal(StatusCode::NO_LABEL_RESOURCES, id));
    router.route(2, &[&downstream]);
    assert_eq!(idle(&mut router, &mut downstream, 30), NOTHING);
    downstream.send(&mut router, notification(StatusCode::LABEL_RESOURCES_AVAILABLE));
    assert_eq!(downstream.hears(&mut router), ["Request 20.0.1.0/24", "Request 20.0.2.0/24"]);
}

#[test]
fn a_requester_is_told_when_labels_run_out_and_when_they_are_back() {
    let (mut router, _, mut upstream) = chain(one_label);
    let via = Peer::new(7, 3, None);
    (1..=2).for_each(|number| router.route(number, &[&via]));
    upstream.send(&mut router, request(2));
    assert_eq!(upstream.hears(&mut router), ["Notification No Label Resources"]);
    router.route(1, &[]);
    assert_eq!(idle(&mut router, &mut upstream, 360), ["Notification Label Resources Available"]);
    upstream.last_message_id = 1000;
    upstream.send(&mut router, request(2));
    assert_eq!(upstream.hears(&mut router), ["Mapping 20.0.2.0/24 16 request=1001"]);
}

#[test]
fn an_unsolicited_mapping_waits_for_a_free_label_while_ingress_traffic_is_labelled() {
    let mut router = Router::with(one_label);
    let mut peer = Peer::up(&mut router, 9, 1, None);
    (1..=2).for_each(|number| router.route(number, &[&peer]));
    peer.send(&mut router, mapping(2, 200));
    assert_eq!((router.engine.status().unlabelled, router.pushes(2)), (1, vec![Some(200)]));
    router.route(1, &[]);
    peer.send(&mut router, release(1, 16));
    assert_eq!(
        idle(&mut router, &mut peer, 360),
        ["Mapping 20.0.1.0/24 16", "Withdraw 20.0.1.0/24 16", "Mapping 20.0.2.0/24 16"]
    );
}

#[test]
fn a_requester_is_told_of_free_labels_even_if_the_fec_that_it_asked_for_is_gone() {
    let (mut router, _, mut upstream) = chain(one_label);
    let via = Peer::new(7, 3, None);
    (1..=2).for_each(|number| router.route(number, &[&via]));
    upstream.send(&mut router, request(2));
    assert_eq!(upstream.hears(&mut router), ["Notification No Label Resources"]);
    router.route(2, &[]);
    router.route(1, &[]);
    assert_eq!(idle(&mut router, &mut upstream, 400), ["Notification Label Resources Available"]);
}

/// RFC 5036 section 3.5.8.1, LRq.6 to LRq.8 and LMp.29.
#[test]
fn each_of_two_requests_for_one_fec_is_answered() {
    let (mut router, mut downstream, mut upstream) = chain(|config| config.labels.ordered = true);
    router.route(1, &[&downstream]);
    upstream.last_message_id = 40;
    (0..2).for_each(|_| upstream.send(&mut router, request(1)));
    downstream.send(&mut router, mapping(1, 100));
    assert_eq!(upstream.hears(&mut router), ["Notification No Route", "Mapping 20.0.1.0/24 16 request=42"]);
}
