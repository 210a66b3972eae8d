//! The label information base: FECs, their routes and local labels, and the work outstanding on them.

use std::collections::BTreeMap;

use ldp_wire::{Label, Path};

use super::rest::Rest;
use crate::table::{FecId, FecTable, Flags, HopSets, IdSet, LabelSpace};
use crate::{Config, Time};

pub(crate) struct Lib {
    pub fecs: FecTable,
    pub hops: HopSets,
    pub space: LabelSpace,
    pub rest: Rest,
    /// The attributes of our Mappings, for the FECs that have any.
    pub paths: BTreeMap<FecId, Path>,
    /// The peers behind next hops may have changed.
    pub unresolved: bool,
    /// FECs whose label or offer may have to change, or that may be unused.
    pub unsettled: IdSet<FecId>,
    /// FECs whose forwarding entries may have to change.
    pub unprogrammed: IdSet<FecId>,
    /// Labels to take out of the forwarding plane.
    pub unswitched: Vec<Label>,
    /// FECs that need a label when there is one.
    pub starved: IdSet<FecId>,
}

impl Lib {
    pub fn new(config: &Config) -> Lib {
        Lib {
            fecs: FecTable::default(),
            hops: HopSets::default(),
            space: LabelSpace::new(&config.labels.range),
            rest: Rest::new(config.longest_hold()),
            paths: BTreeMap::new(),
            unresolved: false,
            unsettled: IdSet::default(),
            unprogrammed: IdSet::default(),
            unswitched: Vec::new(),
            starved: IdSet::default(),
        }
    }

    /// A.1.6 and A.1.7: the FEC is new, gone, or has other next hops.
    pub fn reroute(&mut self, id: FecId) {
        self.fecs[id].set(Flags::REROUTED, true);
        self.unsettled.insert(id);
    }

    pub fn has_work(&self) -> bool {
        self.unresolved
            || !self.unsettled.is_empty()
            || (!self.starved.is_empty() && !self.space.is_exhausted())
    }

    pub fn deadline(&self) -> Option<Time> {
        self.rest.deadline()
    }
}
