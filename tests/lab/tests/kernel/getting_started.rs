//! The commands of docs/getting-started.md do what the page says.

use std::process::Command;

use ldp_lab::bin_dir;

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn the_page_builds_an_lsp_beside_frr_and_bird_and_a_kill_loses_nothing() {
    let page = include_str!("../../../../docs/getting-started.md");
    let script: String =
        page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    let output = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/isolate"))
        .args(["timeout", "240", "bash", "-ec", &script])
        .env("PATH", format!("{}:{}", bin_dir().display(), std::env::var("PATH").unwrap()))
        .output()
        .unwrap();
    let text = String::from_utf8_lossy(&output.stdout);
    let said = ["encap mpls", "300 received, 0% packet loss", "resumed"].iter().all(|it| text.contains(it));
    assert!(output.status.success() && said, "{text}{}", String::from_utf8_lossy(&output.stderr));
}
