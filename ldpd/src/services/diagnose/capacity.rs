//! The capacity responder, and faults that recent transfers found. Nothing is sent.

use std::time::Duration;

use super::report::Report;
use crate::config::CapacitySettings;
use crate::services::capacity::{History, Responder};

const CHECK: &str = "capacity";
const RECENT: Duration = Duration::from_secs(3600);

pub fn check(report: &mut Report, settings: &CapacitySettings, responder: &Responder, history: &History) {
    let allow = &settings.policy.allow;
    if let Some(error) = responder.status().error {
        report.fault(CHECK, error, "Free the port or change capacity.port, and reload.");
    }
    for prefix in allow.iter().filter(|prefix| prefix.prefix_len() == 0) {
        let summary = format!("capacity.allow has {prefix}, so anyone can fill the links to this router");
        report.warning(CHECK, summary, "List only the addresses of your routers.");
    }
    for latest in history.latest.iter().filter(|it| !it.fault.is_empty() && it.at.elapsed() < RECENT) {
        let summary = format!("a test {} s ago found: {}", latest.at.elapsed().as_secs(), latest.fault);
        report.warning(
            CHECK,
            summary,
            format!("Once that is put right, run `ldpctl capacity {}` again.", latest.destination),
        );
    }
    let responder =
        if allow.is_empty() { "is off".into() } else { format!("is on UDP port {}", settings.port) };
    report.otherwise_ok(CHECK, format!("the responder {responder}, and no recent test found a fault"));
}
