//! Routers with overlapping addresses, VRFs, rules of their own and other daemons.

use ldp_lab::{Frr, Lab, Stream, wait_until};

const FAULT: i32 = 5;

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_neighbor_that_lists_another_next_hops_address_does_not_get_that_hops_traffic_labelled() {
    let lab = Lab::kernel();
    let [a, us, b] = lab.chain();
    b.batch(&format!("link add spare up type dummy\naddress add {}/32 dev spare", a.address_facing(&us)));
    us.start();
    b.start();
    lab.settle();
    assert!(us.labels_from(&b).contains_key(&a.loopback()));
    assert_eq!(us.push_routes(), Default::default());
    a.start();
    us.wait_for_session(&a);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_remote_loopback_that_is_also_on_a_dead_port_or_in_a_vrf_keeps_its_lsp() {
    let lab = Lab::kernel();
    let [a, b, c, d] = lab.chain();
    let loopback = d.loopback();
    b.batch(&format!(
        "link add red up type vrf table 10\nlink add port up master red type dummy
         address add {loopback} dev port\naddress add {loopback} dev red"
    ));
    b.batch(&format!("link add shut type dummy\naddress add {loopback} dev shut"));
    [&a, &b, &c, &d].into_iter().for_each(|router| router.start());
    lab.settle();
    assert_eq!(Stream::start(&a, &d, &[d.id()]).lost(), 0);
    assert!(!a.neighbor(&b).unwrap().addresses.contains(&d.id().to_string()));

    b.ip("link set port nomaster");
    wait_until("it is b's own now", || a.labels_from(&b).get(&loopback) == Some(&ldp_lab::IMPLICIT_NULL));
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn local_addresses_win_over_a_labelled_summary_wherever_their_rule_is() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    c.batch("link add stub up type dummy\nroute add 10.64.0.0/10 dev stub");
    b.route("10.64.0.0/10", &[&c]);
    a.route("10.64.0.0/10", &[&b]);
    a.batch("address add 10.64.0.1/32 dev lo\nroute add local 10.65.0.0/24 dev lo");
    [&a, &b, &c].into_iter().for_each(|router| router.start());
    wait_until("the summary is labelled", || a.push_routes().contains_key("10.64.0.0/10"));
    let is_local = |address| a.ip(&format!("route get {address}")).starts_with("local");

    a.kill();
    a.batch("rule add pref 32765 table local\nrule del pref 0");
    assert!(is_local("10.64.0.1"), "even while the daemon is down");
    a.start();
    wait_until("our rule moves behind", || is_local("10.65.0.7"));
    a.batch("route add 10.66.0.0/16 dev lo table 7\nrule add pref 32765 table 7");
    wait_until("and behind any other", || a.ip("route get 10.66.0.1").contains("table 7"));
    assert_eq!(a.ip("rule").matches("lookup 646").count(), 1);
    assert!(a.ip("route get 10.64.0.2").contains("encap mpls"));
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn labels_are_pushed_beside_wg_quicks_rules_and_doctor_asks_the_kernel_about_others() {
    let lab = Lab::kernel();
    let [a, _, c] = lab.chain();
    lab.start_all();
    let rules = a.ip("rule");
    a.batch(
        "link add wg0 up type dummy\nroute add default dev wg0 table 51820
         rule add not fwmark 51820 table 51820\nrule add table main suppress_prefixlength 0",
    );
    wait_until("the label is pushed again", || a.ip("route get 192.0.2.3").contains("encap mpls"));
    a.ldpctl("lsp add long --to 192.0.2.3 --steer 10.9.0.0/16");
    assert!(a.ip("route get 10.9.0.1").contains("encap mpls") && a.ip("route get 8.8.8.8").contains("wg0"));
    assert!(!a.ip("route get 192.0.2.3 ipproto tcp dport 646").contains("encap mpls"));
    assert_eq!(Stream::start(&a, &c, &[c.id()]).lost(), 0);
    a.batch("rule delete table 51820\nrule delete table main suppress_prefixlength 0");
    a.ldpctl("lsp delete long");
    wait_until("only our usual rule is left", || a.ip("rule") == rules);

    a.ip("rule add priority 100 to 192.0.2.0/24 table main");
    let texts = ["asked for 192.0.2.3/32, the kernel answers from the main table", "priority 100"];
    a.wait_for_ldpctl("doctor", FAULT, &texts);
    a.wait_for_ldpctl("explain 192.0.2.3", FAULT, &texts);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn entries_under_protocol_193_are_adopted_without_loss_and_zebra_then_leaves_them_alone() {
    let lab = Lab::kernel();
    let routers = lab.chain::<4>();
    let [a, b, _, d] = &routers;
    routers.iter().for_each(|router| router.configure("forwarding.protocol = 193"));
    lab.start_all();
    a.wait_for_ldpctl("doctor", 0, &["FRR's own number"]);
    let marked = |router: &ldp_lab::Router, number: u8| {
        let shown = ["rule", "-M route", "route show table 646"].map(|what| router.ip(&format!("-N {what}")));
        shown.concat().matches(&format!("proto {number}")).count()
    };
    let stream = Stream::start(a, d, &[d.id()]);
    for router in [a, b] {
        let entries = marked(router, 193);
        router.kill();
        router.unconfigure("forwarding", "protocol");
        router.start();
        lab.converge();
        assert_eq!((marked(router, 193), marked(router, 201)), (0, entries));
    }
    assert_eq!(stream.lost(), 0);

    let Some(_zebra) = Frr::start(a) else { return };
    assert_eq!((stream.lost(), a.status().kernel.unwrap().repairs), (0, 0));
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_link_that_moves_into_a_vrf_stops_taking_labels_and_doctor_names_what_it_drops() {
    let lab = Lab::kernel();
    let [a, b, c] = lab.chain();
    lab.start_all();
    let _stream = Stream::start(&a, &c, &[c.id()]);
    b.batch("link add red up type vrf table 10\nlink set eth1 master red");
    let input = || b.enter(|| std::fs::read_to_string("/proc/sys/net/mpls/conf/eth1/input")).unwrap();
    wait_until("it refuses labels", || input().trim() == "0");
    b.wait_for_ldpctl("doctor", FAULT, &["eth1 is in a VRF"]);

    b.reload("interfaces = ['eth2']");
    b.ip("route add blackhole 10.9.0.0/16 table 646");
    b.wait_for_ldpctl(
        "doctor",
        FAULT,
        &["labelled packets have been dropped on eth1", "not ours, such as 10.9.0.0/16"],
    );
}
