//! The main table.

use std::cmp::Ordering;
use std::rc::Rc;

use hashbrown::HashMap;
use ipnet::IpNet;
use prefix_map::PrefixMap;

use super::candidates::Candidates;
use super::journal::Journal;
use super::pool::{List, Pool};
use super::silent::SilentChange;
use super::topology::Topology;
use crate::model::{Candidate, Edit};

/// A prefix that this many readings in a row lack is gone, even if none of them could be trusted.
const ABSENCES: u8 = 3;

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
}

#[derive(Debug, Default)]
pub struct Routes {
    table: Table,
    pool: Pool,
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

    /// Returns whether a silent change hit an urgent route other than a connected one.
    pub fn change(&mut self, change: Change, topology: &Topology, journal: &mut Journal) -> bool {
        let change = match change {
            Change::Silent(change) => change,
            Change::Announced { prefix, edit, route } => {
                let new = self.pool.edit(self.table.get(prefix), prefix, edit, route, topology);
                self.set(prefix, new, journal);
                return false;
            }
        };
        let mut hit_urgent = false;
        for (prefix, new) in replacements(&self.table, &mut self.pool, &change, topology) {
            let old = self.set(prefix, new, journal);
            let counts = |route: &Candidate| {
                route.protocol != libc::RTPROT_KERNEL && journal.is_urgent(prefix, route.protocol)
            };
            hit_urgent = hit_urgent || old.is_some_and(|old| old.candidates.iter().any(counts));
        }
        hit_urgent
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
        if dumped.last.as_ref().is_none_or(|last| *last.candidates != *alone) {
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
            Change::Silent(change) => {
                for replacement in replacements(&dumped.table, &mut self.pool, &change, topology) {
                    put(&mut dumped.table, replacement);
                }
            }
        }
    }

    /// Moves to a table that has been read. `trusted` says for which prefixes absence means removal.
    /// Returns whether an urgent prefix is absent but was kept.
    pub fn replace(
        &mut self,
        dumped: Dumped,
        trusted: impl Fn(IpNet) -> bool,
        journal: &mut Journal,
    ) -> bool {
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
            misses_urgent |= kept
                .iter()
                .flat_map(|list| &list.candidates)
                .any(|it| journal.is_urgent(prefix, it.protocol));
            put(&mut self.table, (prefix, kept));
        }
        misses_urgent
    }

    /// Chooses the best routes again after the topology changed. Scans the table only if one differs.
    pub fn refresh(&mut self, topology: &Topology, journal: &mut Journal) {
        let before = self.pool.choose_again(topology);
        if before.is_empty() {
            return;
        }
        for (prefix, list) in self.table.iter() {
            if let Some(old) = before.get(&Rc::as_ptr(list)) {
                journal.route(&self.table, prefix, old.clone(), list.best());
            }
        }
    }
}

/// Returns what the prefix had.
fn put(table: &mut Table, (prefix, list): Replacement) -> Option<Rc<List>> {
    match list {
        Some(list) => table.insert(prefix, list),
        None => table.remove(prefix),
    }
}

/// What a silent change does to a table. It is scanned only if one of the lists is concerned.
fn replacements(
    table: &Table,
    pool: &mut Pool,
    change: &SilentChange,
    topology: &Topology,
) -> Vec<Replacement> {
    let is_concerned = |list: &&Rc<List>| list.candidates.iter().any(|route| change.concerns(route));
    let concerned: Vec<Rc<List>> = pool.in_use().filter(is_concerned).cloned().collect();
    if concerned.is_empty() {
        return Vec::new();
    }
    let mut successors = HashMap::new();
    for list in &concerned {
        let by_family = [false, true].map(|ipv6| {
            let left: Candidates =
                list.candidates.iter().filter_map(|route| change.applied_to(route, ipv6)).collect();
            pool.share(&left, topology)
        });
        successors.insert(Rc::as_ptr(list), by_family);
    }
    let replacement = |(prefix, list): (IpNet, &Rc<List>)| {
        let new = &successors.get(&Rc::as_ptr(list))?[usize::from(prefix.addr().is_ipv6())];
        new.as_ref().is_none_or(|new| !Rc::ptr_eq(new, list)).then(|| (prefix, new.clone()))
    };
    table.iter().filter_map(replacement).collect()
}

/// The prefixes that a dump lacks and, with `additions`, those for which it has something else.
fn differences(table: &Table, dumped: &Dumped, additions: bool) -> Vec<Replacement> {
    let mut old = table.iter().filter(|(prefix, _)| dumped.has_ipv4 || prefix.addr().is_ipv6()).peekable();
    let mut found = Vec::new();
    for (prefix, list) in dumped.table.iter() {
        let mut same = false;
        while let Some((known, held)) = old.next_if(|(known, _)| *known <= prefix) {
            match known.cmp(&prefix) {
                Ordering::Less => found.push((known, None)),
                _ => same = Rc::ptr_eq(held, list),
            }
        }
        if additions && !same {
            found.push((prefix, Some(list.clone())));
        }
    }
    found.extend(old.map(|(prefix, _)| (prefix, None)));
    found
}
