//! A label never changes meaning early.

use ldp_engine::Config;
use ldp_wire::Label;

use crate::rig::*;

/// Keepalive time, reconnect timeout and recovery time.
const REST: u64 = 180 + 60 + 120;

fn one_label(config: &mut Config) {
    config.labels.range = Label::FIRST_UNRESERVED..=Label::FIRST_UNRESERVED;
}

#[test]
fn a_withdrawn_label_is_switched_until_every_peer_has_released_it() {
    let mut router = Router::new();
    let (mut first, mut second) =
        (Peer::up(&mut router, 8, 1, sequenced()), Peer::up(&mut router, 9, 2, None));
    router.route(1, &[&first]);
    router.route(1, &[]);
    first.send(&mut router, release(1, 16));
    router.wait(secs(5));
    assert_eq!(router.swaps(16), Some(vec![]), "popped, and routed as IP");
    second.send(&mut router, release(1, 16));
    router.wait(secs(1));
    assert_eq!(router.swaps(16), None);
}

#[test]
fn a_freed_label_rests_across_a_restart() {
    let mut router = Router::with(one_label);
    let via = Peer::new(9, 1, None);
    router.route(1, &[&via]);
    router.route(1, &[]);
    router.route(2, &[&via]);
    router.assert_logged("the label range is used up");
    router.wait(secs(100));
    router.restart(secs(100));
    router.wait(secs(REST - 201));
    assert_eq!(router.local_label(2), None);
    router.wait(secs(2));
    assert_eq!(router.local_label(2), Some(16));
}

#[test]
fn after_a_reboot_the_rest_begins_again() {
    let mut router = Router::with(one_label);
    let via = Peer::new(9, 1, None);
    router.route(1, &[&via]);
    router.route(1, &[]);
    router.route(2, &[&via]);
    router.wait(secs(300));
    router.boot_id += 1;
    router.restart(secs(1));
    router.wait(secs(REST - 1));
    assert_eq!(router.local_label(2), None);
    router.wait(secs(2));
    assert_eq!(router.local_label(2), Some(16));
}

#[test]
fn the_rest_covers_the_timers_that_a_graceful_neighbor_announces() {
    let mut router = Router::with(one_label);
    let mut peer = Peer::up(&mut router, 9, 1, graceful(300, 300));
    router.route(1, &[&peer]);
    router.route(1, &[]);
    peer.send(&mut router, release(1, 16));
    router.route(2, &[&peer]);
    router.wait(secs(600));
    assert_eq!(router.local_label(2), None);
    router.wait(secs(200));
    assert_eq!(router.local_label(2), Some(16));
}

#[test]
fn a_flapping_route_keeps_its_label() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.route(1, &[&peer]);
    router.route(1, &[]);
    router.route(1, &[&peer]);
    assert_eq!(
        peer.hears(&mut router),
        ["Mapping 20.0.1.0/24 16", "Withdraw 20.0.1.0/24 16"],
        "the Release is waited for"
    );
    peer.send(&mut router, release(1, 16));
    assert_eq!(peer.hears(&mut router), ["Mapping 20.0.1.0/24 16"]);
    router.route(1, &[]);
    peer.send(&mut router, release(1, 16));
    router.wait(secs(10));
    router.route(1, &[&peer]);
    assert_eq!((router.local_label(1), router.engine.status().resting_labels), (Some(16), 0));
}

#[test]
fn labels_found_only_in_the_kernel_rest_too() {
    let mut router = Router::with(one_label);
    let via = Peer::new(9, 1, None);
    router.route(1, &[&via]);
    router.disk.clear();
    router.routes = [(fec(2), vec![via.next_hop()])].into();
    router.restart(secs(1));
    router.wait(secs(REST - 1));
    assert_eq!(router.local_label(2), None);
    router.wait(secs(1));
    assert_eq!(router.local_label(2), Some(16));
}

#[test]
fn another_programs_label_is_avoided_and_given_up() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.tell(|engine, now| engine.handle_foreign_label(now, Label::from_low_bits(16), true));
    router.route(1, &[&peer]);
    router.tell(|engine, now| engine.handle_foreign_label(now, Label::from_low_bits(17), true));
    peer.send(&mut router, release(1, 17));
    assert_eq!(
        peer.hears(&mut router),
        ["Mapping 20.0.1.0/24 17", "Withdraw 20.0.1.0/24 17", "Mapping 20.0.1.0/24 18"]
    );
}

#[test]
fn a_new_label_range_takes_effect_over_a_restart() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    router.route(1, &[&peer]);
    router.config.labels.range = Label::from_low_bits(1000)..=Label::from_low_bits(1999);
    router.restart(secs(1));
    peer.reopen(&mut router, 2);
    peer.send(&mut router, release(1, 16));
    let heard = peer.hears(&mut router);
    assert_eq!(
        (heard[2].as_str(), heard.last().unwrap().as_str()),
        ("Withdraw 20.0.1.0/24 16 seq=3", "Mapping 20.0.1.0/24 1000 seq=4")
    );
    assert_eq!(router.swaps(16), None);
}

#[test]
fn a_release_cannot_answer_a_withdraw_that_has_not_been_sent() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, None);
    router.route(1, &[&peer]);
    router.disk_stuck = true;
    router.route(1, &[]);
    peer.send(&mut router, release(1, 16));
    router.disk_stuck = false;
    router.wait(secs(1));
    assert!(router.swaps(16).is_some());
    peer.send(&mut router, release(1, 16));
    router.wait(secs(1));
    assert_eq!(router.swaps(16), None);
}
