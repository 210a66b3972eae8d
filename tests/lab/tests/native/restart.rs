//! Warm restarts, and routes that change while a daemon is dead.

use ldp_lab::{Lab, Router, wait_until};
use ldp_proto::v1::StartKind;

const ADDED: &str = "10.9.0.1/32";
const MOVED: &str = "10.9.0.2/32";
const REMOVED: &str = "10.9.0.3/32";

#[test]
fn a_killed_daemon_resumes_with_the_same_labels() {
    restart_each(Router::kill);
}

#[test]
fn a_terminated_daemon_resumes_with_the_same_labels() {
    restart_each(Router::terminate);
}

/// The ends have one role each, and the middle has both.
fn restart_each(stop: fn(&Router)) {
    let Some(lab) = Lab::native() else { return };
    let routers: [Router; 3] = lab.chain();
    lab.start_all();
    let before = routers.each_ref().map(Router::local_labels);
    for (victim, labels) in routers.iter().zip(&before) {
        let neighbors = || routers.iter().filter(|each| each.is_adjacent(victim));
        stop(victim);
        for neighbor in neighbors() {
            neighbor.wait_for_neighbor(victim, "is preserved", |it| it.preserving);
            assert_eq!(&neighbor.labels_from(victim), labels);
        }
        victim.start();
        lab.converge();
        assert_eq!(victim.status().start_kind(), StartKind::Warm);
        assert!(neighbors().all(|neighbor| neighbor.wait_for_session(victim).resumed));
        assert_eq!(routers.each_ref().map(Router::local_labels), before);
        assert_eq!(routers.each_ref().map(|each| each.status().messages_reissued), [0; 3]);
    }
}

#[test]
fn routes_that_change_under_a_dead_daemon_are_right_when_it_returns() {
    change_routes_while_dead(&[1]);
}

#[test]
fn routes_that_change_while_the_neighbors_are_dead_reach_them_when_they_return() {
    change_routes_while_dead(&[0, 2]);
}

#[test]
fn routes_that_change_while_every_daemon_is_dead_are_right_when_they_return() {
    change_routes_while_dead(&[0, 1, 2]);
}

fn change_routes_while_dead(victims: &[usize]) {
    let Some(lab) = Lab::native() else { return };
    let routers = lab.chain();
    let [a, b, c] = &routers;
    a.add_address(MOVED);
    c.add_address(MOVED);
    b.route(MOVED, &[a]);
    b.route(REMOVED, &[c]);
    a.route(REMOVED, &[b]);
    lab.start_all();
    let before = b.local_labels();

    victims.iter().for_each(|&victim| routers[victim].kill());
    b.remove_route(REMOVED);
    b.route(MOVED, &[c]);
    b.route(ADDED, &[c]);
    a.route(ADDED, &[b]);
    if b.is_running() {
        wait_until("b has seen the last change", || b.local_labels().contains_key(ADDED));
    }
    victims.iter().for_each(|&victim| routers[victim].start());
    lab.converge();

    let after = a.labels_from(b);
    assert_eq!(after[MOVED], before[MOVED]);
    assert!(!after.contains_key(REMOVED));
    assert_ne!(after[ADDED], before[REMOVED], "a freed label must rest");
    assert!(b.wait_for_session(a).resumed && b.wait_for_session(c).resumed);
}

#[test]
fn a_daemon_that_stays_dead_loses_its_labels_and_can_still_return() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    for router in [&a, &b] {
        router.configure("fault-tolerance.reconnect-timeout = 1");
    }
    lab.start_all();
    b.kill();
    wait_until("a drops b's labels", || a.labels_from(&b).is_empty());
    b.start();
    lab.converge();
    assert!(!a.wait_for_session(&b).resumed);
}
