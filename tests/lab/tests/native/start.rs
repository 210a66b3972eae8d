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
