//! Faults that the daemon's status shows: of the store, the configuration file and the label range.

use ldp_proto::v1;

use super::report::Report;

pub fn check(report: &mut Report, status: &v1::Status) {
    let store = status.store.clone().unwrap_or_default();
    let config = status.config.clone().unwrap_or_default();
    if !store.error.is_empty() {
        report.fault(
            "store",
            store.error,
            "Free space, or repair the disk. Until then nothing new is advertised.",
        );
    }
    report.otherwise_ok("store", format!("{} is being written", store.path));
    if !config.error.is_empty() {
        report.warning(
            "configuration",
            config.error,
            "Correct the file and reload; `ldpd --check` says whether a restart would take it.",
        );
    }
    if !config.needs_restart.is_empty() {
        let summary = format!("the new values of {} are not in use", config.needs_restart.join(", "));
        report.warning("configuration", summary, "Restart the daemon.");
    }
    report.otherwise_ok("configuration", format!("{} is in use as last read", config.path));
    let unlabelled = status.counts.unwrap_or_default().unlabelled_fecs;
    if unlabelled > 0 {
        let summary = format!("the label range is used up, and {unlabelled} FECs have no local label");
        report.fault(
            "labels",
            summary,
            "Widen labels.range and restart, or label less with labels.allocate.",
        );
    }
}
