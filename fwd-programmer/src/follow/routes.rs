//! The main table.

use std::rc::Rc;

use hashbrown::HashMap;
use ipnet::IpNet;
use prefix_map::PrefixMap;

use super::journal::Journal;
use super::pool::{List, Pool};
use super::silent::SilentChange;
use super::topology::Topology;
use crate::model::{Candidate, Edit};

/// A prefix that this many readings in a row lack is gone, even if none of them could be trusted.
const ABSENCES: u8 = 3;
/// How many prefixes that are not urgent move to their new list in one turn: a few milliseconds' worth.
const MOVES_PER_TURN: usize = 8192;

pub type Table = PrefixMap<Rc<List>>;
/// A prefix and its new routes, if it has any.
type Replacement = (IpNet, Option<Rc<List>>);

#[derive(Clone, Debug)]
pub enum Change {
    Announced { prefix: IpNet, edit: Edit, route: Candidate },
    Silent(SilentChange),
}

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

    fn put_all(&mut self, replacements: Vec<Replacement>) {
        for replacement in replacements {
            put(&mut self.table, replacement);
        }
    }
}

#[derive(Debug, Default)]
pub struct Routes {
    table: Table,
    pool: Pool,
    absences: HashMap<IpNet, u8>,
    /// Lists have been outdated since the table was last scanned for them.
    needs_scan: bool,
    /// The prefixes that had an outdated list then, and have yet to move.
    outdated: Vec<IpNet>,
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
            Change::Silent(change) => self.needs_scan |= self.pool.apply(&change, topology),
            Change::Announced { prefix, edit, route } => {
                let new = self.pool.edit(self.table.get(prefix), prefix, edit, route, topology);
                self.set(prefix, new, journal);
            }
        }
    }

    /// Chooses the best routes again after the topology changed.
    pub fn refresh(&mut self, topology: &Topology) {
        self.needs_scan |= self.pool.choose_again(topology);
    }

    pub fn has_outdated(&self) -> bool {
        !self.outdated.is_empty()
    }

    /// Moves the urgent prefixes off outdated lists, and some of the others. Returns whether a silent
    /// change has hit an urgent route other than a connected one.
    pub fn catch_up(&mut self, journal: &mut Journal) -> bool {
        let mut hit_urgent = false;
        for prefix in self.scan(journal) {
            let Some(old) = self.move_on(prefix, journal) else { continue };
            let changed = self.table.get(prefix).is_none_or(|new| new.candidates != old.candidates);
            hit_urgent |= changed && old.candidates.iter().any(|route| route.protocol != libc::RTPROT_KERNEL);
        }
        let first = self.outdated.len().saturating_sub(MOVES_PER_TURN);
        for at in (first..self.outdated.len()).rev() {
            self.move_on(self.outdated[at], journal);
        }
        self.outdated.truncate(first);
        if first == 0 {
            self.outdated.shrink_to_fit();
        }
        hit_urgent
    }

    /// Finds the prefixes with an outdated list. Returns the urgent ones, and keeps the rest.
    fn scan(&mut self, journal: &Journal) -> Vec<IpNet> {
        let mut urgent = Vec::new();
        if std::mem::take(&mut self.needs_scan) {
            let next = self.outdated.last().copied();
            self.outdated.clear();
            self.table.find_all(is_outdated, |prefix, list| {
                if is_urgent(prefix, list, journal) {
                    urgent.push(prefix)
                } else {
                    self.outdated.push(prefix)
                }
            });
            // The moves go on where they were, so that a flapping link cannot starve any prefix.
            let waiting = self.outdated.partition_point(|prefix| Some(*prefix) <= next);
            self.outdated.rotate_left(waiting);
        }
        urgent
    }

    /// Returns the list that the prefix had.
    fn move_on(&mut self, prefix: IpNet, journal: &mut Journal) -> Option<Rc<List>> {
        let new = self.table.get(prefix)?.current(prefix);
        self.set(prefix, new, journal)
    }

    /// Returns what the prefix had.
    fn set(&mut self, prefix: IpNet, new: Option<Rc<List>>, journal: &mut Journal) -> Option<Rc<List>> {
        let old = put(&mut self.table, (prefix, new.clone()));
        if old.as_ref().map(Rc::as_ptr) != new.as_ref().map(Rc::as_ptr) {
            let best = |list: &Option<Rc<List>>| list.as_ref().and_then(|list| list.best());
            journal.route(&self.table, prefix, best(&old), best(&new));
        }
        if old.is_some() != new.is_some() {
            journal.presence(&self.table, prefix, new.is_some());
        }
        old
    }

    pub fn load(&mut self, dumped: &mut Dumped, prefix: IpNet, route: Candidate, topology: &Topology) {
        let alone = std::slice::from_ref(&route);
        // Neighbouring prefixes mostly have the same route.
        if dumped.last.as_ref().is_none_or(|last| last.is_outdated() || *last.candidates != *alone) {
            dumped.last = self.pool.share(alone, topology);
        }
        if let Some(earlier) = put(&mut dumped.table, (prefix, dumped.last.clone())) {
            let both = self.pool.edit(Some(&earlier), prefix, Edit::Append, route, topology);
            put(&mut dumped.table, (prefix, both));
        }
    }

    /// Repeats on a dump something that happened while it was taken, and that it may or may not show.
    pub fn replay(&mut self, dumped: &mut Dumped, change: Change, topology: &Topology) {
        match change {
            Change::Announced { prefix, .. } if prefix.addr().is_ipv4() && !dumped.has_ipv4 => {}
            Change::Announced { prefix, edit, route } => {
                let new = self.pool.edit(dumped.table.get(prefix), prefix, edit, route, topology);
                put(&mut dumped.table, (prefix, new));
            }
            Change::Silent(change) if self.candidates().any(|route| change.concerns(route)) => {
                // The pool's lists are shared with the live table, which may have routes from after the change.
                let mut replacements = Vec::new();
                for (prefix, list) in dumped.table.iter() {
                    let concerned =
                        |list: &Rc<List>| list.candidates.iter().any(|route| change.concerns(route));
                    if let Some(list) = list.current(prefix).filter(concerned) {
                        replacements.push((
                            prefix,
                            self.pool.after(&list, &change, prefix.addr().is_ipv6(), topology),
                        ));
                    }
                }
                dumped.put_all(replacements);
            }
            Change::Silent(_) => {}
        }
    }

    /// Moves to a table that has been read. `trusted` says for which prefixes absence means removal.
    /// Returns whether an urgent prefix is absent but was kept.
    pub fn replace(
        &mut self,
        mut dumped: Dumped,
        trusted: impl Fn(IpNet) -> bool,
        journal: &mut Journal,
    ) -> bool {
        let mut successors = Vec::new();
        dumped.table.find_all(is_outdated, |prefix, list| successors.push((prefix, list.current(prefix))));
        dumped.put_all(successors);
        // The first reading is taken whole, so that a large table is never held twice.
        let first = dumped.has_ipv4 && !journal.follows_routes();
        let differences = differences(&self.table, &dumped, !first);
        let old = first.then(|| std::mem::replace(&mut self.table, dumped.table));
        let earlier = std::mem::take(&mut self.absences);
        let mut misses_urgent = false;
        for (prefix, new) in differences {
            let absences = earlier.get(&prefix).map_or(1, |count| count + 1);
            if new.is_some() || trusted(prefix) || absences >= ABSENCES {
                self.set(prefix, new, journal);
                continue;
            }
            self.absences.insert(prefix, absences);
            let kept = old.as_ref().unwrap_or(&self.table).get(prefix).cloned();
            misses_urgent |= kept.as_ref().is_some_and(|list| is_urgent(prefix, list, journal));
            self.needs_scan |= kept.as_ref().is_some_and(|list| list.is_outdated());
            put(&mut self.table, (prefix, kept));
        }
        misses_urgent
    }
}

fn is_outdated(list: &Rc<List>) -> bool {
    list.is_outdated()
}

fn is_urgent(prefix: IpNet, list: &List, journal: &Journal) -> bool {
    list.candidates.iter().any(|route| journal.is_urgent(prefix, route.protocol))
}

/// Returns what the prefix had.
fn put(table: &mut Table, (prefix, list): Replacement) -> Option<Rc<List>> {
    match list {
        Some(list) => table.insert(prefix, list),
        None => table.remove(prefix),
    }
}

/// The prefixes that a dump lacks and, with `additions`, those for which it has something else. A prefix
/// whose outdated list already leads to what the dump says is then left to move in its turn.
fn differences(table: &Table, dumped: &Dumped, additions: bool) -> Vec<Replacement> {
    let mut found = Vec::new();
    for ipv6 in [false, true].into_iter().filter(|ipv6| *ipv6 || dumped.has_ipv4) {
        let same = |old: Option<&Rc<List>>, new: Option<&Rc<List>>| match additions {
            true => old.and_then(|old| old.latest(ipv6)).map(Rc::as_ptr) == new.map(Rc::as_ptr),
            false => new.is_some(),
        };
        table.compare(&dumped.table, ipv6, same, |prefix, list| found.push((prefix, list.cloned())));
    }
    found
}
