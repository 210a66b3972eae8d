//! IPv6 and dual stack (RFC 7552).

use ldp_lab::{Frr, Lab, Router, wait_until};
use ldp_wire::Family::{self, Ipv4, Ipv6};

#[test]
fn an_ipv6_only_session_with_frr_in_the_passive_role() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    exchange_labels(&ours, &theirs, &[Ipv6], Ipv6, "");
}

#[test]
fn an_ipv6_only_session_with_frr_in_the_active_role() {
    let Some(lab) = Lab::native() else { return };
    let [theirs, ours] = lab.chain();
    exchange_labels(&ours, &theirs, &[Ipv6], Ipv6, "");
}

#[test]
fn a_dual_stack_session_with_frr_runs_over_ipv6() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    exchange_labels(&ours, &theirs, &Family::ALL, Ipv6, "");
}

#[test]
fn a_dual_stack_session_with_frr_runs_over_ipv4_if_both_prefer_that() {
    let Some(lab) = Lab::native() else { return };
    let [theirs, ours] = lab.chain();
    ours.configure("transport-preference = 'ipv4'");
    exchange_labels(&ours, &theirs, &Family::ALL, Ipv4, "dual-stack transport-connection prefer ipv4");
}

fn exchange_labels(ours: &Router, theirs: &Router, families: &[Family], transport: Family, frr_extra: &str) {
    join(ours, theirs, families);
    let Some(mut frr) = Frr::start(theirs) else { return };
    frr.run_ldp_for(theirs, families, frr_extra, "");
    ours.start();
    let neighbor = ours.wait_for_session(theirs);
    assert_eq!((neighbor.remote_address, neighbor.gtsm), (theirs.transport(transport).to_string(), true));
    wait_until("each side holds the other's labels", || {
        // FRR also has labels for a family that it does not speak.
        let mut given = frr.local_labels();
        given.retain(|prefix, _| families.contains(&Ipv4) || prefix.contains(':'));
        let complete = families.iter().all(|family| given.contains_key(&ours.host_prefix(*family)));
        complete && ours.labels_from(theirs) == given && frr.labels_from(ours) == ours.local_labels()
    });
    for family in families {
        assert!(frr.labels_from(ours)[&theirs.host_prefix(*family)] >= 16);
    }
    assert_next_hop_is(ours, theirs);
}

#[test]
fn an_ipv4_only_frr_gets_only_ipv4_labels_from_a_dual_stack_daemon() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    ours.speak(&Family::ALL);
    let Some(mut frr) = Frr::start(&theirs) else { return };
    frr.run_ldp_for(&theirs, &[Ipv4], "", "");
    ours.start();
    wait_until("FRR holds our IPv4 labels", || {
        let mut given = ours.local_labels();
        given.remove(&ours.host_prefix(Ipv6)).is_some() && frr.labels_from(&ours) == given
    });
    assert_eq!(ours.wait_for_session(&theirs).last_down_reason, "");
}

#[test]
fn a_dual_stack_session_resumes_after_either_side_is_killed() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    join(&a, &b, &Family::ALL);
    a.start();
    b.start();
    let agree = || a.labels_from(&b) == b.local_labels() && b.labels_from(&a) == a.local_labels();
    wait_until("each holds the other's labels", agree);
    for (victim, peer) in [(&a, &b), (&b, &a)] {
        let labels = victim.local_labels();
        victim.kill();
        victim.start();
        let neighbor = victim.wait_for_session(peer);
        assert!(neighbor.resumed && neighbor.gtsm, "{neighbor:?}");
        assert_eq!(neighbor.remote_address, peer.transport(Ipv6).to_string());
        assert_eq!(victim.local_labels(), labels);
        wait_until("each holds the other's labels", agree);
        assert_next_hop_is(victim, peer);
    }
}

fn join(a: &Router, b: &Router, families: &[Family]) {
    a.speak(families);
    b.speak(families);
    a.route_both_ways(Ipv6, b);
}

/// The link-local gateway must be recognised as the peer's.
fn assert_next_hop_is(router: &Router, peer: &Router) {
    wait_until("the peer is the next hop to its IPv6 address", || {
        let entry = router.forwarding().into_iter().find(|entry| entry.prefix == peer.host_prefix(Ipv6));
        let mut hops = entry.into_iter().flat_map(|entry| entry.next_hops);
        hops.any(|hop| hop.address.starts_with("fe80:") && hop.peer == peer.id().to_string())
    });
}
