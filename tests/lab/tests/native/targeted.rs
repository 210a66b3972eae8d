//! Targeted discovery (RFC 5036 section 2.4.2), and the session protection that is built on it.

use ldp_lab::{Frr, Lab, Router, wait_until};
use ldp_proto::v1::Neighbor;
use ldp_wire::Family::{self, Ipv4, Ipv6};

#[test]
fn frr_answers_our_targeted_hellos() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = across_a_hop(&lab, Ipv4);
    target(&ours, &theirs, Ipv4);
    meet_frr(&ours, &theirs, Ipv4, "discovery targeted-hello accept");
}

#[test]
fn we_answer_frrs_targeted_hellos_if_it_is_on_the_accept_list() {
    let Some(lab) = Lab::native() else { return };
    let [theirs, ours] = across_a_hop(&lab, Ipv4);
    ours.configure("discovery.targeted-accept = ['192.0.2.0/24']");
    meet_frr(&ours, &theirs, Ipv4, &format!("neighbor {} targeted", ours.id()));
}

/// Over IPv6, FRR applies GTSM even to a targeted session unless it is told not to.
#[test]
fn a_targeted_session_with_frr_runs_over_ipv6() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = across_a_hop(&lab, Ipv6);
    target(&ours, &theirs, Ipv6);
    meet_frr(&ours, &theirs, Ipv6, "discovery targeted-hello accept\nttl-security disable");
}

fn meet_frr(ours: &Router, theirs: &Router, family: Family, frr_settings: &str) {
    let Some(mut frr) = Frr::start(theirs) else { return };
    frr.run_ldp_for(theirs, &[family], "", frr_settings);
    ours.start();
    let neighbor = ours.wait_for_session(theirs);
    assert!(is_only_targeted(&neighbor) && !neighbor.gtsm, "{neighbor:?}");
    wait_until("each side holds the other's labels", || {
        frr.labels_from(ours) == ours.local_labels()
            && ours.labels_from(theirs).contains_key(&theirs.host_prefix(family))
    });
}

#[test]
fn only_an_address_on_the_accept_list_gets_a_session_and_it_resumes() {
    for family in Family::ALL {
        let Some(lab) = Lab::native() else { return };
        let [asker, answerer] = across_a_hop(&lab, family);
        target(&asker, &answerer, family);
        answerer.configure("discovery.targeted-accept = ['192.0.2.128/25', '2001:db8:1::/48']");
        answerer.start();
        asker.start();
        wait_until("the hello is refused", || answerer.log().contains("nor on the accept list"));
        assert_eq!((asker.neighbors(), answerer.neighbors()), (vec![], vec![]));

        answerer.terminate();
        answerer.configure(&format!("discovery.targeted-accept = ['{}']", asker.host_prefix(family)));
        answerer.start();
        wait_until("each holds the other's labels", || {
            answerer.labels_from(&asker) == asker.local_labels()
                && asker.labels_from(&answerer) == answerer.local_labels()
        });
        for (victim, peer) in [(&asker, &answerer), (&answerer, &asker)] {
            victim.kill();
            victim.start();
            assert!(victim.wait_for_session(peer).resumed);
        }
    }
}

#[test]
fn a_protected_session_becomes_multi_hop_with_gtsm_on() {
    let Some(lab) = Lab::native() else { return };
    let [a, b, detour] = triangle(&lab);
    for router in [&a, &b] {
        router.configure("session = { protection = true, gtsm = true }");
        router.start();
    }
    b.wait_for_neighbor(&a, "is protected", is_protected);
    fail_the_link(&a, &b, &detour);
    assert_eq!(b.wait_for_session(&a).last_down_reason, "");
}

/// FRR keeps the TTL limit that it agreed on the link, so it must be told to allow the detour.
#[test]
fn a_protected_session_with_frr_becomes_multi_hop() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs, detour] = triangle(&lab);
    let Some(mut frr) = Frr::start(&theirs) else { return };
    let hops = format!("neighbor {} ttl-security hops 2", ours.id());
    frr.run_ldp_for(&theirs, &[Ipv4], &hops, "discovery targeted-hello accept");
    ours.configure("session.protection = true");
    ours.start();
    fail_the_link(&ours, &theirs, &detour);
    ours.add_address("10.9.0.2/32");
    wait_until("FRR hears us by the detour", || frr.labels_from(&ours).contains_key("10.9.0.2/32"));
}

fn fail_the_link(near: &Router, far: &Router, detour: &Router) {
    near.wait_for_session(far);
    near.wait_for_neighbor(far, "is protected", is_protected);
    near.set_link(far, "down");
    near.route_to(Ipv4, far, detour);
    far.route_to(Ipv4, near, detour);
    near.wait_for_neighbor(far, "has lost its link adjacency", is_only_targeted);
    far.add_address("10.9.0.1/32");
    wait_until("a label comes by the detour", || near.labels_from(far).contains_key("10.9.0.1/32"));
    assert_eq!(near.wait_for_session(far).last_down_reason, "");
}

/// Two routers with a plain IP router between them.
fn across_a_hop(lab: &Lab, family: Family) -> [Router; 2] {
    let [a, middle, b] = lab.chain();
    middle.forward_ip();
    for (near, far) in [(&a, &b), (&b, &a)] {
        near.speak(&[family]);
        near.configure("interfaces = []\ndiscovery = { targeted-hello-interval = 1 }");
        near.route_to(family, far, &middle);
        middle.route_to(family, near, near);
    }
    [a, b]
}

/// Two neighbors, and a plain IP router that joins them too.
fn triangle(lab: &Lab) -> [Router; 3] {
    let [a, b, detour] = lab.routers();
    for (one, other) in [(&a, &b), (&a, &detour), (&b, &detour)] {
        lab.link(one, other);
    }
    lab.route_loopbacks();
    detour.forward_ip();
    [a, b, detour]
}

fn target(router: &Router, peer: &Router, family: Family) {
    router.configure(&format!("discovery.targeted-neighbors = ['{}']", peer.transport(family)));
}

fn is_only_targeted(neighbor: &Neighbor) -> bool {
    matches!(&neighbor.hello_adjacencies[..], [only] if only.targeted)
}

fn is_protected(neighbor: &Neighbor) -> bool {
    let has = |targeted| neighbor.hello_adjacencies.iter().any(|it| it.targeted == targeted);
    has(true) && has(false)
}
