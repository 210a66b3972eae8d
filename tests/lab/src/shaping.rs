//! Bottlenecks and impairments, and paths on which to measure them.

use std::process::Command;

use serde_json::Value;

use crate::{Lab, Router, output_of};

impl Router {
    /// Puts a queueing discipline, such as `netem delay 5ms`, on our way to `neighbor`. Its counts start anew.
    #[track_caller]
    pub fn shape(&self, neighbor: &Router, discipline: &str) {
        let interface = self.interface_to(neighbor);
        self.tc(&format!("qdisc replace dev {interface} root pfifo"));
        self.tc(&format!("qdisc replace dev {interface} root {discipline}"));
    }

    /// The packets that it has dropped.
    #[track_caller]
    pub fn shaper_drops(&self, neighbor: &Router) -> u64 {
        let shown = self.tc(&format!("-json -statistics qdisc show dev {}", self.interface_to(neighbor)));
        serde_json::from_str::<Value>(&shown).unwrap()[0]["drops"].as_u64().unwrap()
    }

    #[track_caller]
    fn tc(&self, command: &str) -> String {
        output_of(Command::new("tc").args(["-n", self.namespace()]).args(command.split_whitespace()))
    }
}

impl Lab {
    /// A sender, a plain IP router and a responder. The ends run ldpd, and nothing but tests passes between them.
    pub fn capacity_path(&self) -> [Router; 3] {
        let [sender, middle, responder] = self.chain();
        middle.forward_ip();
        responder.configure("capacity.allow = ['192.0.2.1']");
        for end in [&sender, &responder] {
            end.configure("metrics.listen = '127.0.0.1:9646'");
            end.start();
        }
        [sender, middle, responder]
    }
}
