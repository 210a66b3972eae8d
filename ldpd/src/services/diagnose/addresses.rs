//! Whether another station uses one of this router's addresses.

use ldp_proto::v1::{AddressConflict, AddressState, ConflictResponse, GuardedAddress};

use super::report::Report;

const CHECK: &str = "addresses";

pub fn check(report: &mut Report, addresses: &[GuardedAddress]) {
    for (it, conflict) in addresses.iter().filter_map(|it| Some((it, it.conflict.as_ref()?))) {
        check_conflict(report, it, conflict);
    }
    let unwatched = addresses.iter().filter(|it| it.state() == AddressState::Unwatched).count();
    if unwatched > 0 {
        report.warning(
            CHECK,
            format!("no packet socket, so conflicts are not detected; addresses concerned: {unwatched}"),
            "Give ldpd CAP_NET_RAW, or set watch = false under [address-conflicts].",
        );
    }
    let watched = addresses.iter().filter(|it| it.response() != ConflictResponse::Unspecified).count();
    if watched > 0 {
        report.otherwise_ok(CHECK, format!("no conflict is known; addresses watched: {watched}"));
    }
}

fn check_conflict(report: &mut Report, it: &GuardedAddress, conflict: &AddressConflict) {
    let GuardedAddress { interface, address, .. } = it;
    let station = &conflict.hardware_address;
    let seconds = conflict.age_ms / 1000;
    let (summary, advice) = if it.state() == AddressState::GivenUp {
        (
            format!("{address} was removed from {interface} {seconds} s ago, because {station} uses it"),
            format!(
                "Renumber that station and add the address again, \
                 or accept the loss with `ldpctl address release {interface} {address}`."
            ),
        )
    } else {
        (
            format!("{address} on {interface} is also used by {station}, last heard {seconds} s ago"),
            format!(
                "Renumber one of the two; `ldpctl address probe {interface} {address}` then clears this. \
                 If it is shared on purpose, list it in address-conflicts.exempt."
            ),
        )
    };
    if conflict.recent {
        report.fault(CHECK, summary, advice)
    } else {
        report.warning(CHECK, summary, advice)
    }
}

#[cfg(test)]
mod tests {
    use ldp_proto::v1::Verdict;

    use super::*;

    #[test]
    fn a_conflict_that_has_gone_quiet_is_only_a_warning() {
        let verdicts = [true, false].map(|recent| {
            let mut report = Report::default();
            let conflict = AddressConflict { recent, ..Default::default() };
            check(&mut report, &[GuardedAddress { conflict: Some(conflict), ..Default::default() }]);
            report.finish().verdict()
        });
        assert_eq!(verdicts, [Verdict::Fault, Verdict::Warning]);
    }
}
