//! An `ip` process that is already running, so that starting one is not part of what is timed.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use ldp_lab::{Process, Router};

pub struct RouteFeed(Process);

impl RouteFeed {
    pub fn new(router: &Router) -> RouteFeed {
        let mut ip = Command::new("ip");
        RouteFeed(Process(
            ip.args(["-n", router.namespace(), "-batch", "-"]).stdin(Stdio::piped()).spawn().unwrap(),
        ))
    }

    /// Returns when the commands were handed over.
    pub fn send(&mut self, commands: &str) -> Instant {
        let line = format!("{commands}\n");
        let start = Instant::now();
        self.0.0.stdin.as_mut().unwrap().write_all(line.as_bytes()).unwrap();
        start
    }
}
