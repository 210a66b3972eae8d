//! The one form in which hops are kept, so that equal forwarding compares equal.

use crate::api::{Hop, Hops};

const IMPLICIT_NULL: u32 = 3;
/// A label route may take 4,096 bytes of the kernel's memory, and an IPv6 gateway makes every hop larger.
const MOST_IN_LABEL_ROUTE: usize = 127;
const MOST_WITH_IPV6: usize = 101;
/// Few enough for the entry to fit one part of a dump.
const MOST_IN_PUSH_ENTRY: usize = 256;

/// The hops that a label route gets, in order: as many of `hops` as the kernel takes.
pub fn fit_label_route(hops: Hops) -> Hops {
    let mut hops = normalise(hops);
    hops.truncate(if hops.iter().any(|hop| hop.gateway.is_ipv6()) {
        MOST_WITH_IPV6
    } else {
        MOST_IN_LABEL_ROUTE
    });
    hops
}

/// The same for a push entry.
pub fn fit_push_entry(hops: Hops) -> Hops {
    let mut hops = normalise(hops);
    hops.truncate(MOST_IN_PUSH_ENTRY);
    hops
}

fn normalise(mut hops: Hops) -> Hops {
    for hop in &mut hops {
        hop.label = hop.label.filter(|label| *label != IMPLICIT_NULL);
    }
    hops.sort_unstable();
    hops.dedup();
    hops
}

/// A larger number would be cut to another label on the way to the kernel.
pub(super) fn fits(label: u32) -> bool {
    label < 1 << 20
}

pub(super) fn all_fit(hops: &[Hop]) -> bool {
    hops.iter().filter_map(|hop| hop.label).all(fits)
}
