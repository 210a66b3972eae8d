//! Links and addresses that came or went, for whose sake our own entries must be checked.

use std::net::IpAddr;

use hashbrown::HashSet;

use crate::model::{Attributes, Path};

#[derive(Debug, Default)]
pub(crate) struct LinkChanges {
    /// Links that were set down or deleted, or lost their last address of a family.
    pub closed: HashSet<u32>,
    /// Links that lost carrier.
    pub cut: HashSet<u32>,
    /// Links that came up or gained an address.
    pub revived: HashSet<u32>,
    /// Addresses that were removed.
    pub sources: HashSet<IpAddr>,
}

impl LinkChanges {
    pub(crate) fn is_empty(&self) -> bool {
        self.closed.is_empty() && self.cut.is_empty() && self.revived.is_empty() && self.sources.is_empty()
    }

    /// Whether the kernel may have dropped or changed a route with these paths and attributes.
    pub(crate) fn affect(&self, paths: &[Path], attributes: &Attributes) -> bool {
        let affected = |path: &Path| {
            let link = &path.hop.interface;
            self.closed.contains(link) || (path.dead && self.revived.contains(link))
        };
        paths.iter().any(affected) || attributes.source.is_some_and(|source| self.sources.contains(&source))
    }

    pub(crate) fn merge(&mut self, other: Self) {
        self.closed.extend(other.closed);
        self.cut.extend(other.cut);
        self.revived.extend(other.revived);
        self.sources.extend(other.sources);
    }
}
