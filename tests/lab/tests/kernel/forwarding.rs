//! Multipath, repair and leaving for good.

use std::net::Ipv4Addr;

use ldp_lab::{Lab, Stream, wait_until};

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn equal_cost_paths_share_pushed_and_swapped_traffic() {
    let lab = Lab::kernel();
    let [head, fork, left, right, tail] = lab.routers();
    for (a, b) in [(&head, &fork), (&fork, &left), (&fork, &right), (&left, &tail), (&right, &tail)] {
        lab.link(a, b);
    }
    lab.route_loopbacks();
    // The kernel picks a path by address, so one FEC needs many.
    let prefix = "10.9.0.0/24";
    let addresses: Vec<_> = (1..=32).map(|host| Ipv4Addr::new(10, 9, 0, host)).collect();
    tail.ip("link add stub up type veth peer name stub-end");
    tail.ip("link set stub-end up");
    tail.ip("address add 10.9.0.254/24 dev stub");
    tail.ip("route add local 10.9.0.0/26 dev lo table 100");
    tail.ip("rule add priority 100 table 100");
    for (router, via) in [(&head, &fork), (&fork, &left), (&left, &tail), (&right, &tail)] {
        router.route(prefix, &[via]);
    }
    lab.start_all();

    for source in [&head, &fork] {
        let stream = Stream::start(source, &tail, &addresses);
        fork.route(prefix, &[&left, &right]);
        lab.converge();
        let before = [&left, &right].map(|side| side.packets_sent_to(&tail));
        wait_until("both paths carry traffic", || {
            left.packets_sent_to(&tail) > before[0] + 200 && right.packets_sent_to(&tail) > before[1] + 200
        });
        fork.route(prefix, &[&left]);
        lab.converge();
        assert_eq!(stream.lost(), 0);
    }
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn entries_that_someone_else_deletes_are_put_back() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    lab.start_all();
    b.ip(&format!("-M route delete {}", b.local_labels()[&c.loopback()]));
    a.ip(&format!("route delete {} table 646", c.loopback()));
    lab.converge();
    assert_eq!(Stream::start(&a, &c, &[c.id()]).lost(), 0);
    wait_until("both count a repair", || {
        [&a, &b].iter().all(|each| each.status().kernel.unwrap().repairs > 0)
    });
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn leaving_for_good_removes_our_entries_and_no_others() {
    let lab = Lab::kernel();
    let [a, b, _] = lab.chain();
    let rules = a.ip("rule");
    lab.start_all();
    a.ip(&format!("-M route add 100 via inet {} proto static", b.address_facing(&a)));
    let routes = a.routes();
    a.ldpctl("shutdown --withdraw");
    assert_eq!(a.label_routes().into_keys().collect::<Vec<_>>(), [100]);
    assert_eq!((a.push_routes(), a.routes(), a.ip("rule")), (Default::default(), routes, rules));
}
