//! `ldpctl capacity`, running while a test does other things.

use std::io::{BufRead, BufReader, Lines};
use std::process::{ChildStdout, Stdio};

use crate::{Process, Router};

/// Dropping it kills the client.
pub struct Transfer {
    client: Process,
    lines: Lines<BufReader<ChildStdout>>,
}

impl Transfer {
    /// Returns once data flows, with the line that names the path.
    #[track_caller]
    pub fn start(from: &Router, arguments: &str) -> (Transfer, String) {
        let mut client = from
            .ldpctl_command(&format!("capacity {arguments}"))
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(client.stdout.take().unwrap()).lines();
        let path = lines.next().expect("no path").unwrap();
        let mut transfer = Transfer { client: Process(client), lines };
        transfer.progress();
        (transfer, path)
    }

    /// Waits for the next line of progress. Gives its second, and how many timeouts it had.
    #[track_caller]
    pub fn progress(&mut self) -> (u64, u64) {
        let line = self.lines.next().expect("the transfer is over").unwrap();
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [second, "s", .., timeouts, "timeouts"] => (second.parse().unwrap(), timeouts.parse().unwrap()),
            _ => panic!("this is no progress: {line}"),
        }
    }

    /// Waits for it to end with a fault, and gives its message.
    #[track_caller]
    pub fn failure(mut self) -> String {
        self.lines.for_each(drop);
        let message = std::io::read_to_string(self.client.0.stderr.take().unwrap()).unwrap();
        assert_eq!(self.client.0.wait().unwrap().code(), Some(5), "{message}");
        message
    }
}
