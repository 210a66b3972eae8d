//! Daemons of the last release, replaced by today's one at a time, under traffic.

use std::fs;
use std::net::Ipv4Addr;
use std::path::Path;
use std::process::Command;

use ldp_lab::{Lab, Process, Router, Stream, bin_dir, output_of, released_bin_dir, wait_ok, wait_until};
use ldp_proto::v1::{RestartMode, StartKind};
use ldp_wire::Family;

/// Only an explicit LSP leads to this address.
const STEERED: Ipv4Addr = Ipv4Addr::new(10, 8, 0, 1);

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn released_daemons_are_upgraded_one_by_one_without_loss() {
    let Some(released) = released_bin_dir() else { return };
    let lab = Lab::kernel();
    let routers = start_release(&lab, &released, "address-conflicts.timing = 'draft-short'");
    let [a, b, _, d] = &routers;
    d.add_address(&format!("{STEERED}/32"));
    let lsp =
        format!("lsp add gold --to 192.0.2.4 --via 192.0.2.2,192.0.2.3 --bandwidth 1M --steer {STEERED}");
    released_ldpctl(&released, a, &lsp);
    released_ldpctl(&released, b, "address claim eth1 10.0.1.9/24");
    wait_for_address_checks(b);

    let streams = [Stream::start(a, d, &[d.id(), STEERED]), Stream::start(d, a, &[a.id()])];
    upgrade_all(&lab, &released, &routers, &streams, RestartMode::Rfc3479);

    assert_eq!(b.ldpctl_json("address release eth1 10.0.1.9")["removed"], true);
    a.ldpctl("lsp modify gold --bandwidth 2M");
    assert_eq!(streams[0].lost(), 0);
}

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn released_daemons_are_upgraded_without_loss_under_graceful_restart() {
    let Some(released) = released_bin_dir() else { return };
    let lab = Lab::kernel();
    let routers = start_release(&lab, &released, "fault-tolerance.mode = 'rfc3478'");
    let [a, _, _, d] = &routers;
    let streams = [Stream::start(a, d, &[d.id()]), Stream::start(d, a, &[a.id()])];
    upgrade_all(&lab, &released, &routers, &streams, RestartMode::Rfc3478);
}

/// A dual-stack chain, so that each direction has a push, a swap and a pop.
fn start_release(lab: &Lab, released: &Path, settings: &str) -> [Router; 4] {
    let routers = lab.chain();
    for (place, router) in routers.iter().enumerate() {
        router.use_program(released.join("ldpd"));
        router.speak(&Family::ALL);
        router.configure(settings);
        for target in &routers[..place] {
            router.route_to(Family::Ipv6, target, &routers[place - 1]);
        }
        for target in &routers[place + 1..] {
            router.route_to(Family::Ipv6, target, &routers[place + 1]);
        }
    }
    routers.iter().for_each(Router::start);
    lab.settle();
    routers
}

/// In this order, each end of a session is the first of the two to be upgraded somewhere.
fn upgrade_all(lab: &Lab, released: &Path, routers: &[Router; 4], streams: &[Stream], mode: RestartMode) {
    let [a, b, c, d] = routers;
    let steps: [(_, fn(&Router)); 4] =
        [(b, Router::terminate), (d, Router::kill), (a, Router::kill), (c, Router::terminate)];
    for (step, (router, stop)) in (1..).zip(steps) {
        lab.settle();
        wait_for_address_checks(router);
        let before = tables(released, router);
        let companion = start_companion(released, router);
        assert_runs(router, released);

        stop(router);
        streams[0].flow(200);
        router.use_program(bin_dir().join("ldpd"));
        router.start();
        lab.settle();

        assert_runs(router, bin_dir());
        assert_eq!(router.status().start_kind(), StartKind::Warm, "{}", router.name());
        for neighbor in router.neighbors() {
            assert_eq!(neighbor.restart_mode(), mode);
            assert!(neighbor.resumed || mode == RestartMode::Rfc3478, "{neighbor:?}");
        }
        wait_for_tables(released, router, &before);
        assert_companion_idles(router, companion);
        assert_a_new_route_works(routers, Ipv4Addr::new(10, 9, 0, step));
        for stream in streams {
            assert_eq!(stream.lost(), 0, "once {} is upgraded", router.name());
        }
    }
}

/// These states end by themselves, so tables that show them cannot be compared with later ones.
fn wait_for_address_checks(router: &Router) {
    wait_until("every address has been probed and announced", || {
        let shown = router.ldpctl("show addresses --json");
        !shown.contains("probing") && !shown.contains("announcing")
    });
}

fn assert_runs(router: &Router, directory: &Path) {
    let running = fs::read_link(format!("/proc/{}/exe", router.pid())).unwrap();
    assert_eq!(running, directory.join("ldpd").canonicalize().unwrap());
}

/// The package restarts the companion too, but the old one may see the new daemon first.
fn start_companion(released: &Path, router: &Router) -> Process {
    let mut command = Command::new(released.join("ldpd"));
    router.spawn("companion", command.args(["--flush-when-down", "--config"]).arg(router.file("ldpd.toml")))
}

fn assert_companion_idles(router: &Router, mut companion: Process) {
    let log = fs::read_to_string(router.file("companion.log")).unwrap();
    assert!(companion.0.try_wait().unwrap().is_none() && !log.contains("has stayed down"), "{log}");
}

/// Old and new daemons must also exchange labels that neither has stored.
fn assert_a_new_route_works(routers: &[Router; 4], address: Ipv4Addr) {
    let [first, .., last] = routers;
    let prefix = format!("{address}/32");
    last.add_address(&prefix);
    for pair in routers.windows(2).rev() {
        pair[0].route(&prefix, &[&pair[1]]);
    }
    // No router forwards IP, so the stream starts only once the whole LSP is there.
    assert_eq!(Stream::start(first, last, &[address]).lost(), 0);
}

fn released_ldpctl(released: &Path, router: &Router, command: &str) -> String {
    output_of(Command::new(released.join("ldpctl")).args(router.ldpctl_command(command).get_args()))
}

/// What a program written against the release sees, and the labels in the kernel.
fn tables(released: &Path, router: &Router) -> String {
    let shown = ["bindings", "forwarding", "lsps", "addresses"]
        .map(|table| released_ldpctl(released, router, &format!("show {table} --json")));
    format!("{}{:?}\n{:?}", shown.concat(), router.label_routes(), router.push_routes())
}

fn wait_for_tables(released: &Path, router: &Router, wanted: &str) {
    wait_ok(&format!("{} has the tables that it had", router.name()), || {
        let found = tables(released, router);
        if found == wanted { Ok(()) } else { Err(format!("found\n{found}\nwanted\n{wanted}")) }
    });
}
