//! Starts that must be refused.

use std::io::Write;

use ldp_lab::{Lab, kernel_has_mpls};

#[test]
fn kernel_mode_without_mpls_says_what_to_load() {
    if kernel_has_mpls() {
        // Not a failure even in CI: a kernel with MPLS is the better one to test on.
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED: a kernel with MPLS cannot show the refusal to run without it"
        );
        return;
    }
    let Some(lab) = Lab::native() else { return };
    let [a, _] = lab.chain();
    a.configure("forwarding.mode = 'kernel'");
    a.launch();
    assert!(a.wait_for_exit().code().is_some_and(|code| code != 0));
    for word in ["modprobe", "mpls_router", "mpls_iptunnel"] {
        assert!(a.log().contains(word), "the log does not mention {word}");
    }
}

#[test]
fn a_log_that_nobody_reads_does_not_stop_the_daemon() {
    use std::io::Write;

    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    lab.start_all();
    a.kill();
    let (_reader, mut log) = std::os::unix::net::UnixStream::pair().unwrap();
    log.set_nonblocking(true).unwrap();
    while log.write(&[b'.'; 64]).is_ok() {}
    log.set_nonblocking(false).unwrap();
    b.wait_for_neighbor(&a, "is away", |neighbor| neighbor.preserving);

    let mut command = std::process::Command::new(ldp_lab::bin_dir().join("ldpd"));
    command.arg("--config").arg(a.file("ldpd.toml")).stderr(std::os::fd::OwnedFd::from(log));
    let mut daemon = a.enter(|| command.spawn()).unwrap();
    let resumed = b.wait_for_session(&a).resumed;
    daemon.kill().and_then(|()| daemon.wait()).unwrap();
    assert!(resumed);
}
