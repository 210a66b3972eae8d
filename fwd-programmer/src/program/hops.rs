//! The one form in which hops are kept, so that equal forwarding compares equal.

use crate::{Hop, Hops};

const IMPLICIT_NULL: u32 = 3;
/// More than the kernel takes in a label route, and few enough for one netlink attribute.
const MOST: usize = 256;

pub fn normalise(mut hops: Hops) -> Hops {
    for hop in &mut hops {
        hop.label = hop.label.filter(|label| *label != IMPLICIT_NULL);
    }
    hops.sort_unstable();
    hops.dedup();
    hops.truncate(MOST);
    hops
}

/// A larger number would be cut to another label on the way to the kernel.
pub fn fits(label: u32) -> bool {
    label < 1 << 20
}

pub fn all_fit(hops: &[Hop]) -> bool {
    hops.iter().filter_map(|hop| hop.label).all(fits)
}
