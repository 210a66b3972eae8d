//! Explicitly routed LSPs round a triangle, whose short side is from a to c.

use ldp_lab::{Lab, Router, Stream, wait_until};
use ldp_wire::Family;

fn triangle(lab: &Lab) -> [Router; 3] {
    let [a, b, c] = lab.routers();
    lab.link(&a, &b);
    lab.link(&b, &c);
    lab.link(&a, &c);
    lab.route_loopbacks();
    [a, b, c]
}

/// Hellos and keepalives cross both sides, but they are far fewer than the stream's packets.
#[track_caller]
fn assert_takes(stream: &Stream, from: &Router, taken: &Router, other: &Router) {
    let count = || [taken, other].map(|neighbor| from.packets_sent_to(neighbor));
    let before = count();
    stream.flow(300);
    let after = count();
    assert!(after[0] - before[0] >= 300 && after[1] - before[1] < 100, "{before:?} {after:?}");
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn traffic_takes_the_long_side_through_kills_and_modifications_and_returns_on_delete() {
    let lab = Lab::kernel();
    let [a, b, c] = triangle(&lab);
    lab.start_all();
    let stream = Stream::start(&a, &c, &[c.id()]);
    assert_takes(&stream, &a, &c, &b);

    // b forwards no IP, and the session of a and c runs between these addresses under GTSM.
    a.ldpctl("lsp add long --to 192.0.2.3 --via 192.0.2.2 --bandwidth 10M --steer 192.0.2.3/32");
    assert_takes(&stream, &a, &b, &c);
    assert_eq!(a.ip("rule").matches("port 646").count(), 2);
    for (victim, neighbors) in [(&a, [&b, &c]), (&b, [&a, &c]), (&c, [&a, &b])] {
        victim.kill();
        assert_takes(&stream, &a, &b, &c);
        victim.start();
        assert!(neighbors.iter().all(|neighbor| victim.wait_for_session(neighbor).resumed));
        wait_until("it is ready", || victim.status().ready);
        assert_eq!(victim.status().kernel.unwrap().writes, 0);
    }

    let label = || a.ldpctl_json("show lsps long")[0]["next_hop"]["out_label"].as_u64().unwrap();
    let old = label();
    a.ldpctl("lsp modify long --bandwidth 20M");
    assert_ne!(label(), old);
    assert_takes(&stream, &a, &b, &c);
    a.ldpctl("lsp modify long --via none");
    assert_takes(&stream, &a, &c, &b);
    a.ldpctl("lsp modify long --via 10.0.1.2,10.0.2.3");
    assert_takes(&stream, &a, &b, &c);
    [&a, &b].iter().for_each(|router| drop(router.wait_for_ldpctl("doctor", 0, &[])));

    a.ldpctl("lsp delete long");
    wait_until("the steering is gone", || !a.ip("route show table 646").contains("encap"));
    assert_takes(&stream, &a, &c, &b);
    assert_eq!(stream.lost(), 0);
    wait_until("only the rule for the table is left", || !a.ip("rule").contains("port 646"));
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_steered_prefix_follows_its_route_while_the_lsp_is_down() {
    let lab = Lab::kernel();
    let [a, b, c] = triangle(&lab);
    c.add_address("10.9.1.1/32");
    a.route("10.9.0.0/16", &[&c]);
    a.configure("lsp.long = { to = '192.0.2.3', via = ['192.0.2.2', '192.0.2.3'], steer = ['10.9.1.0/24'] }");
    [&a, &b, &c].iter().for_each(|router| router.start());
    a.wait_for_ldpctl("explain 10.9.1.0/24", 0, &["the steering entry is in place"]);
    let stream = Stream::start(&a, &c, &[[10, 9, 1, 1].into()]);
    assert_takes(&stream, &a, &b, &c);

    b.set_link(&c, "down");
    wait_until("the steering is gone", || !a.ip("route show table 646").contains("10.9.1.0/24 "));
    a.wait_for_ldpctl("show lsps long", 0, &["down", "at 192.0.2.2"]);
    assert_takes(&Stream::start(&a, &c, &[[10, 9, 1, 1].into()]), &a, &c, &b);

    b.set_link(&c, "up");
    b.route_both_ways(Family::Ipv4, &c);
    a.wait_for_ldpctl("explain 10.9.1.0/24", 0, &["the steering entry is in place"]);
    assert_takes(&Stream::start(&a, &c, &[[10, 9, 1, 1].into()]), &a, &b, &c);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn an_ipv6_prefix_is_steered_along_ipv6_hops() {
    steer_ipv6(&[Family::Ipv6], "2001:db8::2");
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn an_ipv6_prefix_is_steered_along_ipv4_hops() {
    steer_ipv6(&Family::ALL, "10.0.1.2");
}

fn steer_ipv6(families: &[Family], via: &str) {
    let lab = Lab::kernel();
    let [a, b, c] = triangle(&lab);
    [&a, &b, &c].iter().for_each(|router| router.speak(families));
    [(&a, &b), (&b, &c), (&a, &c)].iter().for_each(|(one, other)| one.route_both_ways(Family::Ipv6, other));
    a.configure(&format!("lsp.long = {{ to = '2001:db8::3', via = ['{via}'], steer = ['2001:db8::3'] }}"));
    [&a, &b, &c].iter().for_each(|router| router.start());
    a.wait_for_ldpctl("explain 2001:db8::3", 0, &["the steering entry is in place"]);
    let before = b.packets_sent_to(&c);
    let mut ping = std::process::Command::new("ping");
    ping.args("-q -c 50 -i 0.01 -w 60 -I 2001:db8::1 2001:db8::3".split(' '));
    a.enter(|| ldp_lab::output_of(&mut ping));
    assert!(b.packets_sent_to(&c) - before >= 50);
}
