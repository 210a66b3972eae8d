//! Situations in which operators of Linux label-switch routers have lost traffic.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;

use ldp_lab::{Hop, IMPLICIT_NULL, Lab, Router, Stream, Tap, wait_for, wait_until};

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn traffic_goes_on_as_ip_where_ldp_ends_one_hop_before_the_routes_do() {
    let lab = Lab::kernel();
    let [head, core, edge, beyond] = lab.chain();
    edge.forward_ip();
    [&head, &core, &edge].into_iter().for_each(Router::start);
    lab.converge();
    let stream = Stream::start(&head, &beyond, &[beyond.id()]);
    Tap::new(&core).expect_traffic(core.local_labels()[&beyond.loopback()]);
    assert_eq!(edge.local_labels()[&beyond.loopback()], IMPLICIT_NULL);

    // So far LDP had no neighbor on the last link. Now it is off there.
    edge.terminate();
    edge.configure(&format!("interfaces = ['{}']", edge.interface_to(&core)));
    edge.start();
    lab.converge();
    assert_eq!(stream.lost(), 0);
    assert_eq!(Stream::start(&beyond, &head, &[head.id()]).lost(), 0);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn multipath_with_an_unlabelled_next_hop_comes_and_goes_without_loss() {
    let lab = Lab::kernel();
    let [head, fork, labelled, plain, tail] = lab.routers();
    let links = [(&head, &fork), (&fork, &plain), (&fork, &labelled), (&labelled, &tail), (&plain, &tail)];
    // The kernel picks a path by address, so one FEC needs many.
    let prefix = "10.9.0.0/24";
    let addresses: Vec<_> = (1..=32).map(|host| Ipv4Addr::new(10, 9, 0, host)).collect();
    for (near, far) in links {
        lab.link(near, far);
        near.route(prefix, &[far]);
    }
    lab.route_loopbacks();
    tail.ip(&format!("route add local {prefix} dev lo table 100"));
    tail.ip("rule add priority 100 table 100");
    plain.forward_ip();
    // When a route with no labelled hop gains one, packets follow it as IP until the push entry is written.
    labelled.forward_ip();
    fork.forward_ip();
    tail.batch(&format!("link add stub up type dummy\nroute add {prefix} dev stub"));
    [&head, &fork, &labelled, &tail].into_iter().for_each(Router::start);
    lab.converge();

    // The fork swaps the first stream's label if every path has one, and otherwise routes it like the second.
    let streams = [&head, &fork].map(|source| Stream::start(source, &tail, &addresses));
    let expect_paths = |paths: &[&Router]| {
        fork.route(prefix, paths);
        let hops: BTreeSet<_> = paths.iter().map(|path| hop(&fork, path, prefix)).collect();
        let is_labelled = hops.iter().any(|hop| hop.label.is_some());
        wait_until("the fork follows the route", || {
            let is_switched = hops.iter().all(|hop| hop.label.is_some());
            fork.label_routes().get(&fork.local_labels()[prefix]) == is_switched.then_some(&hops)
                && fork.push_routes().get(prefix) == is_labelled.then_some(&hops)
        });
        for path in paths {
            let before = path.packets_sent_to(&tail);
            wait_until("the path carries traffic", || path.packets_sent_to(&tail) > before + 100);
            if path.is_running() {
                Tap::new(path).expect_traffic(path.local_labels()[prefix]);
            }
        }
    };
    expect_paths(&[&labelled, &plain]);
    expect_paths(&[&plain]);
    expect_paths(&[&plain, &labelled]);
    plain.start();
    plain.wait_for_session(&fork);
    expect_paths(&[&plain, &labelled]);
    expect_paths(&[&labelled]);
    assert_eq!(streams.map(|stream| stream.lost()), [0, 0]);
}

fn hop(router: &Router, next: &Router, prefix: &str) -> Hop {
    let own_label = || next.local_labels().get(prefix).copied().filter(|label| *label != IMPLICIT_NULL);
    let label = next.is_running().then(|| wait_for("the next hop has a label", own_label));
    Hop { via: next.address_facing(router).to_string(), label }
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_link_carries_labelled_traffic_after_it_was_down_and_after_it_was_made_again() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    lab.start_all();
    let is_unheard = || a.neighbor(&b).is_none_or(|it| it.hello_adjacencies.is_empty());

    b.set_link(&a, "down");
    wait_until("the adjacency ends", is_unheard);
    b.set_link(&a, "up");
    lab.route_loopbacks();
    lab.converge();
    expect_traffic_both_ways(&a, &c);

    b.delete_link(&a);
    wait_until("the adjacency ends", is_unheard);
    b.remake_link(&a);
    lab.route_loopbacks();
    lab.converge();
    expect_traffic_both_ways(&a, &c);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn traffic_returns_after_someone_lowers_platform_labels_or_removes_our_rule() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    lab.start_all();
    for size in ["100", "0"] {
        b.sysctl("mpls/platform_labels", size);
        expect_traffic_both_ways(&a, &c);
    }
    let rules = a.ip("rule");
    a.ip("rule delete table 646");
    expect_traffic_both_ways(&a, &c);
    assert_eq!(a.ip("rule"), rules);
    lab.converge();
}

/// IP forwarding is off between them, so what arrives was labelled.
#[track_caller]
fn expect_traffic_both_ways(a: &Router, b: &Router) {
    for (from, to) in [(a, b), (b, a)] {
        assert_eq!(Stream::start(from, to, &[to.id()]).lost(), 0);
    }
}
