//! A dump of the main table: loading it, bringing it up to date, and comparing it with the table in use.

use std::mem::{replace, take};
use std::net::{IpAddr, Ipv4Addr};
use std::rc::Rc;

use hashbrown::HashMap;
use ipnet::IpNet;

use super::{Change, LOOKS_PER_TURN, MOVES_PER_TURN, Routes, Table, is_urgent, put};
use crate::follow::journal::Journal;
use crate::follow::pool::{List, Pool};
use crate::follow::silent::SilentChange;
use crate::follow::topology::Topology;
use crate::model::{Candidate, Edit};

/// A prefix that this many dumps in a row lack is gone, even if none of them could be trusted.
const ABSENCES: u8 = 3;

/// A table that is being read.
#[derive(Debug)]
pub struct Dumped {
    table: Table,
    has_ipv4: bool,
    last: Option<Rc<List>>,
}

impl Dumped {
    pub fn new(has_ipv4: bool) -> Self {
        Self { table: Table::default(), has_ipv4, last: None }
    }

    pub(super) fn edit(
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
    fn repeat(&mut self, pool: &mut Pool, change: &SilentChange, topology: &Topology) {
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
pub struct Trust {
    pub ipv4: bool,
    pub ipv6: bool,
}

impl Trust {
    fn covers(self, prefix: IpNet) -> bool {
        if prefix.addr().is_ipv6() { self.ipv6 } else { self.ipv4 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compared {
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
    trust: Trust,
    /// The last prefix that was compared.
    position: Option<IpNet>,
    earlier_absences: HashMap<IpNet, u8>,
    misses_urgent: bool,
}

impl Comparison {
    /// The differences in the next slice, and whether that was the last. A prefix whose outdated list
    /// already leads to what the dump says is left to move in its turn.
    fn advance(&mut self, table: &Table) -> (Vec<Difference>, bool) {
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
    fn doubtful_absences(&self, prefix: IpNet) -> Option<u8> {
        let absences = self.earlier_absences.get(&prefix).map_or(1, |count| count + 1);
        (!self.trust.covers(prefix) && absences < ABSENCES).then_some(absences)
    }
}

impl Routes {
    pub fn load(&mut self, dumped: &mut Dumped, prefix: IpNet, route: Candidate, topology: &Topology) {
        let alone = std::slice::from_ref(&route);
        // Neighbouring prefixes mostly have the same route.
        if dumped.last.as_ref().is_none_or(|last| last.is_outdated() || *last.candidates != *alone) {
            dumped.last = self.pool.share(alone, topology);
        }
        if let Some(earlier) = put(&mut dumped.table, prefix, dumped.last.clone()) {
            let both = self.pool.edit(Some(&earlier), prefix, Edit::Append, route, topology);
            put(&mut dumped.table, prefix, both);
        }
    }

    /// Repeats on a dump something that happened while it was taken, and that it may or may not show.
    pub fn replay(&mut self, dumped: &mut Dumped, change: Change, topology: &Topology) {
        match change {
            Change::Announced { prefix, edit, route } => {
                dumped.edit(&mut self.pool, prefix, edit, route, topology)
            }
            Change::Silent(change) => {
                if self.candidates().any(|route| change.concerns(route)) {
                    dumped.repeat(&mut self.pool, &change, topology);
                }
            }
        }
    }

    /// Begins to move to a table that has been read. [`Self::compare`] does the rest.
    pub fn replace(&mut self, dumped: Dumped, trust: Trust, journal: &mut Journal) {
        if dumped.has_ipv4 && !journal.follows_routes() {
            return self.adopt(dumped.table, trust, journal);
        }
        let last_ipv4 = IpNet::from(IpAddr::V4(Ipv4Addr::BROADCAST));
        self.comparison = Some(Comparison {
            position: (!dumped.has_ipv4).then_some(last_ipv4),
            dumped,
            trust,
            earlier_absences: take(&mut self.absences),
            misses_urgent: false,
        });
    }

    /// The first dump becomes the table at once, so that a large one is never held twice.
    fn adopt(&mut self, table: Table, trust: Trust, journal: &mut Journal) {
        let old = replace(&mut self.table, table);
        for (prefix, list) in old.iter() {
            if !trust.covers(prefix) && self.table.get(prefix).is_none() {
                self.table.insert(prefix, list.clone());
            }
        }
        self.full_pass.start();
        while self.has_outdated() {
            self.catch_up(journal);
        }
    }

    /// Takes over the next slice of the dump.
    pub fn compare(&mut self, journal: &mut Journal) -> Compared {
        let Some(mut comparison) = self.comparison.take() else {
            return Compared::Wholly { misses_urgent: false };
        };
        let (differences, done) = comparison.advance(&self.table);
        for (prefix, new) in differences {
            match comparison.doubtful_absences(prefix).filter(|_| new.is_none()) {
                None => self.set(prefix, new, journal),
                Some(absences) => {
                    self.absences.insert(prefix, absences);
                    let kept = self.table.get(prefix);
                    comparison.misses_urgent |= kept.is_some_and(|list| is_urgent(prefix, list, journal));
                }
            }
        }
        if done {
            return Compared::Wholly { misses_urgent: comparison.misses_urgent };
        }
        self.comparison = Some(comparison);
        Compared::Partly
    }
}
