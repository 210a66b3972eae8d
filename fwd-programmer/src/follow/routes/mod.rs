//! The main table.

mod dumped;
mod pass;

use std::rc::Rc;

use hashbrown::HashMap;
use ipnet::IpNet;
use prefix_map::PrefixMap;

use self::dumped::Comparison;
pub use self::dumped::{Compared, Dumped, Trust};
use self::pass::Pass;
use super::journal::Journal;
use super::pool::{List, Pool};
use super::silent::SilentChange;
use super::topology::Topology;
use crate::model::{Candidate, Edit};

/// How many prefixes a pass over the table looks at in one turn: a few milliseconds' worth.
const LOOKS_PER_TURN: usize = 32_768;
/// How many prefixes that may not be urgent change in one turn.
const MOVES_PER_TURN: usize = 8192;

pub type Table = PrefixMap<Rc<List>>;

#[derive(Clone, Debug)]
pub enum Change {
    Announced { prefix: IpNet, edit: Edit, route: Candidate },
    Silent(SilentChange),
}

#[derive(Debug, Default)]
pub struct Routes {
    table: Table,
    pool: Pool,
    /// Moves the urgent prefixes off outdated lists. It is the quicker pass, since it skips the others.
    urgent_pass: Pass,
    /// Moves every prefix off an outdated list.
    full_pass: Pass,
    comparison: Option<Comparison>,
    /// How many dumps in a row have lacked each prefix that was kept all the same.
    absences: HashMap<IpNet, u8>,
}

impl Routes {
    pub fn table(&self) -> &Table {
        &self.table
    }

    /// Every distinct route.
    pub fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.pool.in_use().flat_map(|list| &list.candidates)
    }

    pub fn change(&mut self, change: Change, topology: &Topology, journal: &mut Journal) {
        match change {
            Change::Silent(change) => {
                if self.pool.apply(&change, topology) {
                    self.start_passes();
                }
            }
            Change::Announced { prefix, edit, route } => {
                if let Some(comparison) = &mut self.comparison {
                    comparison.dumped.edit(&mut self.pool, prefix, edit, route.clone(), topology);
                }
                let new = self.pool.edit(self.table.get(prefix), prefix, edit, route, topology);
                self.set(prefix, new, journal);
            }
        }
    }

    /// Chooses the best routes again after the topology changed.
    pub fn refresh(&mut self, topology: &Topology) {
        if self.pool.choose_again(topology) {
            self.start_passes();
        }
    }

    fn start_passes(&mut self) {
        self.urgent_pass.start();
        self.full_pass.start();
    }

    pub fn has_outdated(&self) -> bool {
        self.full_pass.is_under_way()
    }

    /// Moves some prefixes off outdated lists, the urgent ones first. Returns whether a silent change has
    /// hit an urgent route other than a connected one.
    pub fn catch_up(&mut self, journal: &mut Journal) -> bool {
        let mut due = self.urgent_pass.advance(&self.table, LOOKS_PER_TURN, |prefix, list| {
            list.is_outdated() && is_urgent(prefix, list, journal)
        });
        due.extend(self.full_pass.advance(&self.table, MOVES_PER_TURN, |_, list| list.is_outdated()));
        let mut hit_urgent = false;
        for prefix in due {
            let Some(old) = self.table.get(prefix).cloned() else { continue };
            let new = old.current(prefix);
            hit_urgent |= new.as_ref().is_none_or(|new| new.candidates != old.candidates)
                && old.candidates.iter().any(|route| route.protocol != libc::RTPROT_KERNEL)
                && is_urgent(prefix, &old, journal);
            self.set(prefix, new, journal);
        }
        hit_urgent
    }

    fn set(&mut self, prefix: IpNet, new: Option<Rc<List>>, journal: &mut Journal) {
        let old = put(&mut self.table, prefix, new.clone());
        if old.as_ref().map(Rc::as_ptr) != new.as_ref().map(Rc::as_ptr) {
            let best = |list: &Option<Rc<List>>| list.as_ref().and_then(|list| list.best());
            journal.route(&self.table, prefix, best(&old), best(&new));
        }
        if old.is_some() != new.is_some() {
            journal.presence(&self.table, prefix, new.is_some());
        }
    }
}

fn is_urgent(prefix: IpNet, list: &List, journal: &Journal) -> bool {
    list.candidates.iter().any(|route| journal.is_urgent(prefix, route.protocol))
}

/// Returns what the prefix had.
fn put(table: &mut Table, prefix: IpNet, list: Option<Rc<List>>) -> Option<Rc<List>> {
    match list {
        Some(list) => table.insert(prefix, list),
        None => table.remove(prefix),
    }
}
