//! LSP ping and traceroute through kernels that switch labels.

use ldp_lab::{Lab, Router};

const PING: &str = "ping 192.0.2.4 --count 1 --wait 0.3";
const TRACE: &str = "trace 192.0.2.4 --wait 0.3";

fn plain_ping(from: &Router, to: &Router) -> bool {
    let mut ping = std::process::Command::new("ping");
    ping.args(["-c", "1", "-w", "20", "-I", &from.id().to_string(), &to.id().to_string()]);
    from.enter(|| ping.output()).unwrap().status.success()
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn ping_fails_on_a_broken_lsp_while_plain_ip_still_works() {
    let lab = Lab::kernel();
    let [a, b, c, d] = lab.chain();
    [&b, &c].into_iter().for_each(Router::forward_ip);
    lab.start_all();
    let [at_b, at_c] = [&b, &c].map(|router| router.local_labels()[&d.loopback()]);
    let first = format!("via 10.0.1.2 on eth1: label {at_b}\n");
    a.wait_for_ldpctl(
        &format!("{PING} --size 1496"),
        0,
        &[&first, "1496 bytes  192.0.2.4", "egress (code 3)"],
    );
    let swap = format!("label switched (code 8)  -> 10.0.2.3 label {at_c} mtu 1500\n 2  192.0.2.3");
    a.wait_for_ldpctl(TRACE, 0, &[&swap, "-> 10.0.3.4 label implicit-null mtu 1500\n 3  192.0.2.4"]);

    // The LSP now ends at b, which goes on by IP.
    c.reload("labels.advertise = ['deny 192.0.2.4/32', 'permit any']");
    a.wait_for_ldpctl(TRACE, 5, &["192.0.2.2 says: no labelled way on"]);
    a.wait_for_ldpctl(PING, 5, &["192.0.2.2 says: no labelled way on"]);
    b.wait_for_ldpctl(PING, 5, &["10.0.2.3 has given no label", "0 sent"]);
    assert!(plain_ping(&a, &d));
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn trace_reports_what_the_kernel_does_and_not_what_the_daemon_wants() {
    let lab = Lab::kernel();
    let [a, b, c, d] = lab.chain();
    lab.start_all();
    // No daemon repairs what comes before its own rule, or a route of another protocol.
    let at_b = b.local_labels()[&d.loopback()];
    a.ip("rule add priority 100 to 192.0.2.4 lookup 100");
    a.ip("route add 192.0.2.4 table 100 encap mpls 77 via 10.0.1.2");
    a.wait_for_ldpctl(TRACE, 5, &["label 77\n", "192.0.2.2 says: no entry for the label"]);
    a.wait_for_ldpctl(PING, 5, &["no reply over 10.0.1.2", "ldpctl trace"]);

    b.ip("-M route add 77 as 78 via inet 10.0.2.3");
    a.wait_for_ldpctl(TRACE, 5, &["-> 10.0.2.3 label 78", "192.0.2.2 says: not this router's label"]);

    a.ip("route replace 192.0.2.4 table 100 via 10.0.1.2");
    a.wait_for_ldpctl(PING, 5, &[&format!("label {at_b}, but the kernel does not push it")]);

    a.ip("rule delete priority 100");
    c.kill();
    a.wait_for_ldpctl(TRACE, 0, &[" 2  no reply\n 3  192.0.2.4"]);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn each_of_two_paths_reaches_an_explicit_null_egress_once_in_both_families() {
    let lab = Lab::kernel();
    let routers = lab.dual_stack_diamond();
    let [a, b, _, d] = &routers;
    d.configure("labels.explicit-null = true");
    [b, d].into_iter().for_each(|router| router.configure("metrics.listen = '127.0.0.1:9646'"));
    routers.iter().for_each(Router::start);

    a.wait_for_ldpctl(PING, 0, &["via 10.0.1.2  seq 1", "via 10.0.2.3  seq 2", "2 sent, 2 answered, 2 by"]);
    a.wait_for_ldpctl(&format!("{TRACE} --next-hop 10.0.2.3"), 0, &["label explicit-null", "2 sent"]);
    a.wait_for_ldpctl("ping 2001:db8::4 --count 1 --wait 0.3", 0, &["via fe80:", "2001:db8::4"]);
    a.wait_for_ldpctl(
        "trace 2001:db8::4 --wait 0.3",
        0,
        &[" 1  2001:db8::2", "label explicit-null", " 2  2001:db8::4"],
    );

    // A run that waits long enough for every reply leaves no request under way.
    let count = |router: &Router, outcome| {
        router.metric(&format!("ldpd_ping_requests_total{{outcome=\"{outcome}\"}}"))
    };
    let seen = |router| count(router, "answered") + count(router, "ignored");
    a.ldpctl("trace 192.0.2.4 --wait 30");
    let before = [b, d].map(seen);
    a.ldpctl("ping 192.0.2.4 --count 20 --interval 0.01 --wait 30");
    // A request is counted just after its reply is sent, so either reading can be one short.
    let [at_b, at_d] = [seen(b) - before[0], seen(d) - before[1]];
    assert!(at_b <= 1.0, "b read {at_b} requests that only passed through");
    assert!((39.0..=41.0).contains(&at_d), "the egress read 40 requests as {at_d}");
}
