//! GTSM (RFC 6720): the session of two neighbors on a link may not take a longer path.

use ldp_lab::{Frr, Lab, Router, wait_until};
use ldp_wire::Family::{self, Ipv4};

#[test]
fn a_connection_that_came_through_a_router_is_refused() {
    for family in Family::ALL {
        let Some(lab) = Lab::native() else { return };
        let [passive, active, detour] = triangle(&lab, family);
        active.route_to(family, &passive, &detour);
        passive.start();
        active.start();
        wait_until("the daemon says why it refuses", || passive.log().contains("(GTSM)"));
        assert_eq!(passive.status().counts.unwrap().operational_neighbors, 0);
    }
}

#[test]
fn an_answer_that_came_through_a_router_is_dropped_until_gtsm_is_turned_off() {
    for family in Family::ALL {
        let Some(lab) = Lab::native() else { return };
        let [passive, active, detour] = triangle(&lab, family);
        passive.route_to(family, &active, &detour);
        passive.start();
        active.start();
        wait_until("the kernel drops it", || active.tcp_counter("TCPMinTTLDrop") > 0);
        assert_eq!(active.status().counts.unwrap().operational_neighbors, 0);

        active.terminate();
        active.configure(&format!("neighbors.'{}'.gtsm = false", passive.id()));
        active.start();
        assert!(!active.wait_for_session(&passive).gtsm);
    }
}

#[test]
fn frrs_default_agrees_on_gtsm_in_both_roles_and_it_is_enforced() {
    for we_are_active in [false, true] {
        let Some(lab) = Lab::native() else { return };
        let [low, high, detour] = triangle(&lab, Ipv4);
        let (ours, theirs) = if we_are_active { (high, low) } else { (low, high) };
        let Some(mut frr) = Frr::start(&theirs) else { return };
        frr.run_ldp_for(&theirs, &[Ipv4], "", "");
        ours.start();
        frr.wait_for_agreement(&ours, &theirs);
        assert!(ours.wait_for_session(&theirs).gtsm);

        let before = ours.tcp_counter("TCPMinTTLDrop");
        theirs.route_to(Ipv4, &ours, &detour);
        theirs.add_address("10.9.0.1/32");
        wait_until("the kernel drops FRR's segment", || ours.tcp_counter("TCPMinTTLDrop") > before);
        assert!(!ours.labels_from(&theirs).contains_key("10.9.0.1/32"));
    }
}

/// Two neighbors, and a plain IP router that joins them too.
fn triangle(lab: &Lab, family: Family) -> [Router; 3] {
    let [a, b, detour] = lab.routers();
    detour.forward_ip();
    for (one, other) in [(&a, &b), (&a, &detour), (&b, &detour)] {
        lab.link(one, other);
    }
    for (near, far) in [(&a, &b), (&b, &a)] {
        near.speak(&[family]);
        near.route_to(family, far, far);
        detour.route_to(family, near, near);
    }
    [a, b, detour]
}

/// As after a quick reboot. The kernel's reset has the default TTL, so GTSM drops it.
#[test]
fn a_passive_peer_that_restarts_without_a_fin_gets_a_new_connection() {
    let Some(lab) = Lab::native() else { return };
    let [passive, active] = lab.chain();
    lab.start_all();
    passive.sysctl("ipv4/tcp_orphan_retries", "1");
    passive.remove_route(&active.loopback());
    passive.kill();
    wait_until("the kernel gives the connection up", || {
        passive.enter(|| std::fs::read_to_string("/proc/thread-self/net/tcp")).unwrap().lines().count() == 1
    });
    passive.route(&active.loopback(), &[&active]);
    passive.start();
    wait_until("the active side drops a reset or reconnects", || {
        active.tcp_counter("TCPMinTTLDrop") > 0 || passive.status().counts.unwrap().operational_neighbors == 1
    });
    assert!(passive.wait_for_session(&active).resumed);
}
