//! What stays in the kernel, and what goes, when a daemon stops.

use std::io;
use std::os::unix::net::{UnixListener, UnixStream};
use std::process::Command;
use std::thread;

use ldp_lab::{Lab, Router, Stream, wait_until};

const HIDDEN: &str = "10.9.1.0/24";

/// Routes of every table, label routes and rules.
fn kernel(router: &Router) -> [String; 3] {
    ["-4 route show table all", "-M route show", "rule show"].map(|command| router.ip(command))
}

/// Starts a chain whose first router has entries of each kind, both ours and someone else's. Returns its
/// kernel as it would be without ours.
fn start_beside_others(lab: &Lab) -> ([Router; 3], [String; 3]) {
    let routers = lab.chain();
    let [a, b, c] = &routers;
    // The next hop of the longer prefix has no label for it, which calls for a `throw` route.
    a.route("10.9.0.0/16", &[b]);
    b.route("10.9.0.0/16", &[c]);
    c.ip("route add 10.9.0.0/16 dev lo");
    a.route(HIDDEN, &[b]);
    let via = b.address_facing(a);
    a.sysctl("mpls/platform_labels", "1000");
    a.ip(&format!("-M route add 100 via inet {via} proto static"));
    a.ip(&format!("route add 10.7.0.0/16 encap mpls 200 via {via} table 700"));
    a.ip(&format!("route add 10.6.0.0/16 via {via} table 646 proto static"));
    a.ip("rule add priority 700 table 700");
    let others = kernel(a);
    routers.iter().for_each(Router::start);
    wait_until("a has entries of each kind", || {
        let table = a.ip("route show table 646");
        table.contains("encap mpls")
            && table.contains(&format!("throw {HIDDEN}"))
            && a.label_routes().len() == 3
            && a.ip("rule show").contains("646")
    });
    (routers, others)
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn flush_removes_what_a_stopped_daemon_left_and_nothing_else() {
    let lab = Lab::kernel();
    let ([a, _, c], others) = start_beside_others(&lab);
    wait_until("a has its last label", || a.push_routes().contains_key(&c.loopback()));
    let stream = Stream::start(&a, &c, &[c.id()]);

    let refusal = a.run_ldpd(&["--flush"]).unwrap_err();
    assert!(refusal.contains("in use by another ldpd"), "{refusal}");
    assert_eq!(a.status().kernel.unwrap().repairs, 0);
    a.terminate();
    assert_eq!(stream.lost(), 0);
    assert_eq!(a.label_routes().len(), 3);

    a.run_ldpd(&["--flush"]).unwrap();
    assert_eq!(kernel(&a), others);
    let again = a.run_ldpd(&["--flush"]).unwrap();
    assert!(again.contains("removed 0 entries"), "{again}");
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn leaving_for_good_cleans_our_kernel_and_takes_our_labels_out_of_the_peers() {
    let lab = Lab::kernel();
    let ([a, b, _], others) = start_beside_others(&lab);
    // b gives the prefix no label, and a is to switch one all the same.
    a.reload("labels.transit = 'always'");
    b.reload(&format!("labels.advertise = ['deny {HIDDEN}', 'any']"));
    b.route(HIDDEN, &[&a]);
    wait_until("b pushes a's label", || b.push_routes().contains_key(HIDDEN));

    a.ldpctl("shutdown --withdraw");
    assert!(a.wait_for_exit().success());
    assert_eq!(kernel(&a), others);
    wait_until("b's kernel has no label of a's", || !b.push_routes().contains_key(HIDDEN));
    assert!(b.labels_from(&a).is_empty() && !b.log().contains("are kept for"));
    b.reload("labels.advertise = ['any']");
    lab.converge();
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn leaving_for_good_fails_with_the_cause_when_the_kernel_cannot_be_cleaned() {
    let lab = Lab::kernel();
    let ([a, _, _], others) = start_beside_others(&lab);
    // Cleaning needs new file descriptors. So does a client, which must therefore be connected before they
    // run out. Connections are accepted in order, so the answer to a later one shows that this one is.
    let connection = UnixStream::connect(a.socket()).unwrap();
    a.ldpctl("show status");
    let limited = Command::new("prlimit").args(["--nofile=3", "--pid", &a.pid().to_string()]).status();
    assert!(limited.unwrap().success());
    std::fs::remove_file(a.socket()).unwrap();
    relay_once(UnixListener::bind(a.socket()).unwrap(), connection);

    let (status, said) = a.try_ldpctl("shutdown --withdraw");
    assert_eq!(status, 1, "{said}");
    assert!(said.contains("the kernel is not clean") && said.contains("Too many open files"), "{said}");
    assert_eq!(a.wait_for_exit().code(), Some(3));
    assert_ne!(kernel(&a), others);
    a.run_ldpd(&["--flush"]).unwrap();
    assert_eq!(kernel(&a), others);
}

/// Joins the first client of `listener` to `server`, and takes no other.
fn relay_once(listener: UnixListener, server: UnixStream) {
    thread::spawn(move || {
        let (client, _) = listener.accept().unwrap();
        drop(listener);
        thread::scope(|scope| {
            for (mut from, mut to) in [(&client, &server), (&server, &client)] {
                scope.spawn(move || {
                    let _ = io::copy(&mut from, &mut to);
                    let _ = to.shutdown(std::net::Shutdown::Write);
                });
            }
        });
    });
}
