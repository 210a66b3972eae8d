//! Interfaces that come, go and are many.

use ldp_lab::{Frr, Lab, Router, wait_until};
use ldp_proto::v1::SessionState;
use ldp_wire::Family::{self, Ipv4, Ipv6};

#[test]
fn an_interface_may_appear_lose_carrier_go_down_and_be_made_again() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.routers();
    for router in [&a, &b] {
        router.speak(&Family::ALL);
        // Longer than the test waits, so that only the kernel's news can end an adjacency.
        router.configure("interfaces = ['eth*']\ndiscovery = { hello-interval = 1, hello-hold = 600 }");
        router.start();
    }
    lab.link(&a, &b);
    expect_link_to_work(&a, &b, 1);

    // One end is set down, and the other loses carrier.
    a.set_link(&b, "down");
    expect_link_to_be_lost(&a, &b);
    a.set_link(&b, "up");
    expect_link_to_work(&a, &b, 2);

    a.delete_link(&b);
    expect_link_to_be_lost(&a, &b);
    a.remake_link(&b);
    expect_link_to_work(&a, &b, 3);
}

fn expect_link_to_work(a: &Router, b: &Router, round: u8) {
    Family::ALL.into_iter().for_each(|family| a.route_both_ways(family, b));
    for (near, far) in [(a, b), (b, a)] {
        near.wait_for_neighbor(far, "is heard in both families", |it| it.hello_adjacencies.len() == 2);
    }
    let prefix = format!("10.9.0.{round}/32");
    b.add_address(&prefix);
    wait_until("a new label arrives", || a.labels_from(b).contains_key(&prefix));
}

fn expect_link_to_be_lost(a: &Router, b: &Router) {
    for (near, far) in [(a, b), (b, a)] {
        wait_until("the adjacencies and the connection end", || {
            near.neighbor(far).is_none_or(|it| {
                it.hello_adjacencies.is_empty() && it.session_state() != SessionState::Operational
            })
        });
    }
}

/// A socket may join only 20 multicast groups by default.
#[test]
fn hellos_are_heard_on_more_than_20_interfaces() {
    const LINKS: usize = 30;
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.routers();
    (0..LINKS).for_each(|_| lab.link(&a, &b));
    a.route_both_ways(Ipv6, &b);
    for router in [&a, &b] {
        router.speak(&Family::ALL);
        router.start();
    }
    for (near, far) in [(&a, &b), (&b, &a)] {
        near.wait_for_neighbor(far, "is heard everywhere", |it| it.hello_adjacencies.len() == 2 * LINKS);
        near.wait_for_session(far);
    }
}

#[test]
fn parallel_links_to_frr_share_a_session_that_outlives_the_first() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    lab.link(&ours, &theirs);
    let Some(mut frr) = Frr::start(&theirs) else { return };
    let prefix = "10.9.0.0/24";
    ours.ip(&format!("route add {prefix} nexthop via 10.0.1.2 nexthop via 10.0.2.2"));
    theirs.ip(&format!("route add {prefix} via 10.0.2.9"));
    frr.run_ldp_for(&theirs, &[Ipv4], "", "");
    ours.start();
    ours.wait_for_neighbor(&theirs, "is heard on both links", |it| it.hello_adjacencies.len() == 2);
    wait_until("FRR hears us on both", || {
        frr.vtysh("show mpls ldp discovery").matches("192.0.2.1").count() == 2
    });
    wait_until("both next hops have its label", || labelled_interfaces(&ours, prefix) == ["eth1", "eth2"]);

    ours.set_link(&theirs, "down");
    ours.ip(&format!("route replace {} via 10.0.2.2", theirs.loopback()));
    theirs.ip(&format!("route replace {} via 10.0.2.1", ours.loopback()));
    wait_until("one next hop is left", || labelled_interfaces(&ours, prefix) == ["eth2"]);
    ours.add_address("10.9.1.1/32");
    wait_until("a new label arrives", || frr.labels_from(&ours).contains_key("10.9.1.1/32"));
    let neighbor = ours.wait_for_neighbor(&theirs, "is heard on one", |it| it.hello_adjacencies.len() == 1);
    assert_eq!(neighbor.last_down_reason, "");
}

fn labelled_interfaces(router: &Router, prefix: &str) -> Vec<String> {
    let entries = router.forwarding().into_iter().filter(|entry| entry.prefix == prefix);
    let hops = entries.flat_map(|entry| entry.next_hops).filter(|hop| hop.out_label.is_some());
    let mut names: Vec<_> = hops.map(|hop| hop.interface).collect();
    names.sort();
    names
}
