//! A dump of the main table: loading it, bringing it up to date, and comparing it with the table in use.

use std::net::{IpAddr, Ipv4Addr};
use std::rc::Rc;

use hashbrown::HashMap;
use ipnet::IpNet;

use super::pool::{List, Pool};
use super::silent::SilentChange;
use super::table::{LOOKS_PER_TURN, MOVES_PER_TURN, Table, put};
use super::topology::Topology;
use crate::model::{Candidate, Edit};

/// A prefix that this many dumps in a row lack is gone, even if none of them could be trusted.
const ABSENCES: u8 = 3;

/// A table that is being read.
#[derive(Debug)]
pub(crate) struct Dumped {
    pub table: Table,
    pub has_ipv4: bool,
    last: Option<Rc<List>>,
}

impl Dumped {
    pub(crate) fn new(has_ipv4: bool) -> Self {
        Self { table: Table::default(), has_ipv4, last: None }
    }

    pub(crate) fn load(&mut self, pool: &mut Pool, prefix: IpNet, route: Candidate, topology: &Topology) {
        let alone = std::slice::from_ref(&route);
        // Neighbouring prefixes mostly have the same route.
        if self.last.as_ref().is_none_or(|last| last.is_outdated() || *last.candidates != *alone) {
            self.last = pool.share(alone, topology);
        }
        if let Some(earlier) = put(&mut self.table, prefix, self.last.clone()) {
            let both = pool.edit(Some(&earlier), prefix, Edit::Append, route, topology);
            put(&mut self.table, prefix, both);
        }
    }

    pub(crate) fn edit(
        &mut self,
        pool: &mut Pool,
        prefix: IpNet,
        edit: Edit,
        route: Candidate,
        topology: &Topology,
    ) {
        if self.has_ipv4 || prefix.addr().is_ipv6() {
            let new = pool.edit(self.table.get(prefix), prefix, edit, route, topology);
            put(&mut self.table, prefix, new);
        }
    }

    /// The pool's lists cannot simply be outdated: the table in use shares them, and may have routes from
    /// after the change.
    pub(crate) fn repeat(&mut self, pool: &mut Pool, change: &SilentChange, topology: &Topology) {
        // Each old list is held too, so that its address is not used again meanwhile.
        let mut done = HashMap::new();
        for list in self.table.values_mut() {
            let (_, new) = done
                .entry(Rc::as_ptr(list))
                .or_insert_with(|| (list.clone(), pool.outdated_by(list, change, topology)));
            list.clone_from(new);
        }
    }
}

/// The families in which a prefix that the dump lacks is known to be gone.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Completeness {
    pub ipv4: bool,
    pub ipv6: bool,
}

impl Completeness {
    pub(crate) fn covers(self, prefix: IpNet) -> bool {
        if prefix.addr().is_ipv6() { self.ipv6 } else { self.ipv4 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compared {
    Partly,
    /// `misses_urgent` says that an urgent prefix is not in the dump, but was kept.
    Wholly {
        misses_urgent: bool,
    },
}

/// A prefix and its new routes, if it has any.
type Difference = (IpNet, Option<Rc<List>>);

/// A whole dump that is being compared with the table. Both follow what happens meanwhile.
#[derive(Debug)]
pub(super) struct Comparison {
    pub dumped: Dumped,
    completeness: Completeness,
    /// The last prefix that was compared.
    position: Option<IpNet>,
    earlier_absences: HashMap<IpNet, u8>,
    pub misses_urgent: bool,
}

impl Comparison {
    pub(super) fn new(
        dumped: Dumped,
        completeness: Completeness,
        earlier_absences: HashMap<IpNet, u8>,
    ) -> Self {
        let last_ipv4 = IpNet::from(IpAddr::V4(Ipv4Addr::BROADCAST));
        let position = (!dumped.has_ipv4).then_some(last_ipv4);
        Self { position, dumped, completeness, earlier_absences, misses_urgent: false }
    }

    /// The differences in the next slice, and whether that was the last. A prefix whose outdated list
    /// already leads to what the dump says is left to move in its turn.
    pub(super) fn advance(&mut self, table: &Table) -> (Vec<Difference>, bool) {
        let mut differences = Vec::new();
        for (looks, (prefix, old, new)) in table.join(&self.dumped.table, self.position).enumerate() {
            if looks == LOOKS_PER_TURN || differences.len() == MOVES_PER_TURN {
                return (differences, false);
            }
            self.position = Some(prefix);
            let [old, new] = [old, new].map(|list| list?.latest(prefix.addr().is_ipv6()));
            if old.map(Rc::as_ptr) != new.map(Rc::as_ptr) {
                differences.push((prefix, new.cloned()));
            }
        }
        (differences, true)
    }

    /// How many dumps in a row have lacked the prefix, or `None` if it is taken to be gone.
    pub(super) fn doubtful_absences(&self, prefix: IpNet) -> Option<u8> {
        let absences = self.earlier_absences.get(&prefix).map_or(1, |count| count + 1);
        (!self.completeness.covers(prefix) && absences < ABSENCES).then_some(absences)
    }
}
