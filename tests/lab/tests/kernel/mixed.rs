//! Labelled traffic through other people's routing software.

use std::net::Ipv4Addr;

use ldp_lab::{Bird, Frr, IMPLICIT_NULL, Lab, Router, Stream, Tap, wait_for, wait_until};
use ldp_wire::Family::Ipv4;

/// On the long way round, each implementation pushes, swaps and pops a label that the other reads or gave.
#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_ring_with_frr_carries_labelled_traffic_both_ways_and_follows_a_link_failure() {
    let lab = Lab::kernel();
    let ring = lab.routers::<5>();
    (0..5).for_each(|at| lab.link(&ring[at], &ring[(at + 1) % 5]));
    let [our_end, their_transit, our_transit, their_end, shortcut] = &ring;
    let start_frr = |router: &Router| {
        let runs_ldp = router == their_transit || router == their_end;
        let mut frr = if runs_ldp { Frr::start_switching(router) } else { Frr::start(router) }?;
        frr.run_ospf();
        if runs_ldp {
            frr.run_ldp_for(router, &[Ipv4], "", "")
        } else {
            router.start()
        }
        Some(frr)
    };
    let Some(frrs) = ring.iter().map(start_frr).collect::<Option<Vec<_>>>() else { return };
    let expect_path = |transit: &[&Router]| {
        for (from, to) in [(our_end, their_end), (their_end, our_end)] {
            let _stream = settled_stream(from, to);
            for router in transit {
                let labels =
                    || if *router == their_transit { frrs[1].local_labels() } else { router.local_labels() };
                let label = wait_for("it has a label", || {
                    labels().get(&to.loopback()).copied().filter(|it| *it != IMPLICIT_NULL)
                });
                Tap::new(router).expect_traffic(label);
            }
        }
    };

    expect_path(&[shortcut]);
    shortcut.set_link(their_end, "down");
    expect_path(&[their_transit, our_transit]);
    shortcut.set_link(their_end, "up");
    expect_path(&[shortcut]);
}

/// A stream that has run without loss, which it need not while OSPF still moves.
fn settled_stream(from: &Router, to: &Router) -> Stream {
    wait_until("OSPF finds a route", || from.routes().contains_key(&to.loopback()));
    wait_for("traffic flows without loss", || {
        Some(Stream::start(from, to, &[to.id()])).filter(|stream| stream.lost() == 0)
    })
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn routes_from_bird_carry_labelled_traffic() {
    let lab = Lab::kernel();
    let routers = lab.routers();
    let [a, b, c] = &routers;
    lab.link(a, b);
    lab.link(b, c);
    let Some(_birds) = routers.iter().map(Bird::start).collect::<Option<Vec<_>>>() else { return };
    routers.iter().for_each(Router::start);
    for (from, to) in [(a, c), (c, a)] {
        let _stream = settled_stream(from, to);
        Tap::new(b).expect_traffic(b.local_labels()[&to.loopback()]);
    }

    let (address, prefix) = (Ipv4Addr::new(10, 9, 0, 1), "10.9.0.1/32");
    c.add_address(prefix);
    assert_eq!(Stream::start(a, c, &[address]).lost(), 0);
    c.ip(&format!("address delete {prefix} dev lo"));
    wait_until("BIRD removes the route", || [a, b].iter().all(|each| !each.routes().contains_key(prefix)));
    lab.converge();
}
