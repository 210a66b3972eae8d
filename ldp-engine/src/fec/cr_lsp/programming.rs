//! How far the forwarding plane has come with the entries of explicitly routed LSPs.

use std::collections::{BTreeMap, BTreeSet};

use ipnet::IpNet;
use ldp_wire::Label;

use super::segments::SegmentKey;
use crate::io::Hop;

#[derive(Default)]
pub(super) struct Programming {
    pub unprogrammed: BTreeSet<SegmentKey>,
    /// In the batch that the forwarding plane is working on.
    pub switching: BTreeMap<SegmentKey, Label>,
    pub refused: BTreeSet<SegmentKey>,
    pub steering_changed: bool,
    pub steered: BTreeMap<IpNet, Hop>,
    pub refused_steering: BTreeSet<IpNet>,
}

impl Programming {
    pub fn touch(&mut self, key: SegmentKey) {
        self.unprogrammed.insert(key);
        self.steering_changed = true;
    }

    pub fn forget(&mut self, key: SegmentKey) {
        self.unprogrammed.remove(&key);
        self.refused.remove(&key);
        self.steering_changed = true;
    }

    pub fn is_done(&self, key: SegmentKey) -> bool {
        !self.unprogrammed.contains(&key)
            && !self.refused.contains(&key)
            && !self.switching.contains_key(&key)
    }
}
