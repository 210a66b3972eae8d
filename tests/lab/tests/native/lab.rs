//! The lab leaves nothing behind.

use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use ldp_lab::{Lab, bin_dir, wait_until};

const VICTIM: &str = "LDP_LAB_VICTIM";

/// Runs itself in a second process, which starts a daemon and is then killed with no chance to tidy up.
#[test]
fn a_killed_test_leaves_nothing_behind() {
    let Some(lab) = Lab::native() else { return };
    if std::env::var_os(VICTIM).is_some() {
        let [a, _] = lab.chain();
        a.start();
        eprintln!("/run/netns/{}\n/proc/{}/exe\n{}", a.namespace(), a.pid(), a.state_dir().display());
        std::io::stdin().read_line(&mut String::new()).unwrap();
        return;
    }
    let mut victim = Command::new(std::env::current_exe().unwrap())
        .args(["--nocapture", "--exact", "lab::a_killed_test_leaves_nothing_behind"])
        .env(VICTIM, "1")
        .env("LDP_BIN_DIR", bin_dir())
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let paths: Vec<_> = BufReader::new(victim.stderr.take().unwrap()).lines().take(3).flatten().collect();
    let present = || paths.iter().filter(|path| Path::new(path).exists()).count();
    assert_eq!(present(), 3, "{paths:?}");
    victim.kill().unwrap();
    victim.wait().unwrap();
    wait_until("its namespace, daemon and files are gone", || present() == 0);
}
