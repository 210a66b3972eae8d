//! Finds the programs under test.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;

use crate::cannot_run;

/// The folder with `ldpd` and `ldpctl`: `LDP_BIN_DIR`, or else a fresh build in this test's own profile.
pub fn bin_dir() -> &'static Path {
    static DIRECTORY: OnceLock<PathBuf> = OnceLock::new();
    DIRECTORY.get_or_init(|| env::var_os("LDP_BIN_DIR").map_or_else(build, PathBuf::from))
}

/// The folder with the last release's `ldpd` and `ldpctl`. If they are not built, it says so and gives `None`.
pub fn released_bin_dir() -> Option<PathBuf> {
    let directory = bin_dir().join("released");
    let built = fs::read_to_string(directory.join("commit")).unwrap_or_default();
    if built != include_str!("../../compat/release/commit") {
        cannot_run("the release is not built; tests/compat/build-release does that, given its commit");
        return None;
    }
    Some(directory)
}

/// Cargo does not rebuild another package's binaries for a test, and stale ones would mislead.
fn build() -> PathBuf {
    let test = env::current_exe().unwrap();
    let directory = test.ancestors().nth(2).expect("tests are in target/PROFILE/deps");
    let profile = directory.file_name().unwrap();
    let status = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "-p", "ldpd", "-p", "ldpctl", "--profile"])
        .arg(if profile == "debug" { "dev".as_ref() } else { profile })
        .arg("--target-dir")
        .arg(directory.parent().unwrap())
        .current_dir(env!("CARGO_MANIFEST_DIR"))
        .status();
    assert!(status.is_ok_and(|status| status.success()), "cannot build ldpd and ldpctl; set LDP_BIN_DIR");
    directory.to_owned()
}
