//! Running ldpd as an operator would from a shell, beside or after a router's daemon.

use std::fs;
use std::process::Command;

use crate::{Router, bin_dir, wait_for};

impl Router {
    /// Runs ldpd to its end with `args` and the configuration of the last start. Gives what it wrote, as an
    /// error if it failed.
    #[track_caller]
    pub fn run_ldpd(&self, args: &[&str]) -> Result<String, String> {
        let log = self.file("second-ldpd.log");
        fs::write(&log, "").unwrap();
        let mut command = Command::new(bin_dir().join("ldpd"));
        command.arg("--config").arg(self.file("ldpd.toml")).args(args);
        let mut process = self.spawn("second-ldpd", &mut command);
        let status = wait_for("the second ldpd exits", || process.0.try_wait().unwrap());
        let text = fs::read_to_string(log).unwrap();
        match status.code() {
            Some(0) => Ok(text),
            Some(1) => Err(text),
            _ => panic!("ldpd ended with {status}: {text}"),
        }
    }
}
