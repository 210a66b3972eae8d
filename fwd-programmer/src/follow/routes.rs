//! The main table. Prefixes with the same routes share one list, so each costs a key and a pointer.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet, HashTable};
use ipnet::IpNet;

use super::candidates::{self, Candidates};
use super::journal::Journal;
use super::topology::{Best, Topology};
use crate::model::{Candidate, Edit};
use crate::prefix_map::{Builder, PrefixMap};
use crate::{NextHop, Route};

/// A prefix that this many readings in a row lack is gone, even if none of them could be trusted.
const ABSENCES: u8 = 3;

#[derive(Debug)]
pub struct List {
    candidates: Box<[Candidate]>,
    best: RefCell<Option<Rc<Best>>>,
}

impl List {
    pub fn best(&self) -> Option<Rc<Best>> {
        self.best.borrow().clone()
    }

    pub fn route(&self) -> Option<Route> {
        self.best.borrow().as_ref().map(|best| best.route.clone())
    }
}

pub type Table = PrefixMap<Rc<List>>;

/// A table that is being read.
#[derive(Debug, Default)]
pub struct Dumped {
    routes: Builder<Rc<List>>,
    last: Option<Rc<List>>,
}

/// The distinct lists and next-hop sets.
#[derive(Debug, Default)]
struct Pool {
    lists: HashTable<Rc<List>>,
    hasher: DefaultHashBuilder,
    hop_sets: HashSet<Arc<[NextHop]>>,
    collect_at: usize,
}

impl Pool {
    fn share(&mut self, candidates: &[Candidate], topology: &Topology) -> Rc<List> {
        let hash = self.hasher.hash_one(candidates);
        if let Some(list) = self.lists.find(hash, |list| *list.candidates == *candidates) {
            return list.clone();
        }
        if self.lists.len() >= self.collect_at {
            self.collect();
        }
        let best = topology.best(candidates, &mut self.hop_sets).map(Rc::new);
        let list = Rc::new(List { candidates: candidates.into(), best: RefCell::new(best) });
        self.lists.insert_unique(hash, list.clone(), |list| self.hasher.hash_one(&*list.candidates));
        list
    }

    /// Drops what nobody uses. Waiting for the pool to double keeps the cost for each change constant.
    fn collect(&mut self) {
        self.lists.retain(|list| Rc::strong_count(list) > 1);
        self.hop_sets.retain(|hops| Arc::strong_count(hops) > 1);
        self.collect_at = 2 * self.lists.len() + 64;
    }

    fn edit(
        &mut self,
        old: Option<&List>,
        prefix: IpNet,
        edit: Edit,
        route: Candidate,
        topology: &Topology,
    ) -> Option<Rc<List>> {
        let mut list: Candidates = old.iter().flat_map(|old| &old.candidates).cloned().collect();
        candidates::edit(&mut list, prefix.addr().is_ipv6(), edit, route);
        (!list.is_empty()).then(|| self.share(&list, topology))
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
        self.pool.lists.iter().filter(|list| Rc::strong_count(list) > 1).flat_map(|list| &list.candidates)
    }

    pub fn edit(
        &mut self,
        prefix: IpNet,
        edit: Edit,
        route: Candidate,
        topology: &Topology,
        journal: &mut Journal,
    ) {
        let new = self.pool.edit(self.table.get(prefix).map(Rc::as_ref), prefix, edit, route, topology);
        let old = match &new {
            Some(list) => self.table.insert(prefix, list.clone()),
            None => self.table.remove(prefix),
        };
        note(journal, prefix, old.as_ref(), new.as_ref());
    }

    pub fn load(&mut self, dumped: &mut Dumped, prefix: IpNet, route: Candidate, topology: &Topology) {
        let alone = std::slice::from_ref(&route);
        // Neighbouring prefixes mostly have the same route.
        let last = dumped.last.take().filter(|last| *last.candidates == *alone);
        let list = dumped.last.insert(last.unwrap_or_else(|| self.pool.share(alone, topology)));
        dumped.routes.push(prefix, list.clone());
    }

    /// Moves to a table that has been read. `trusted` says for which prefixes absence means removal.
    pub fn replace(
        &mut self,
        dumped: Dumped,
        trusted: impl Fn(IpNet) -> bool,
        topology: &Topology,
        journal: &mut Journal,
    ) {
        let mut fresh = dumped.routes.finish(|prefix, list, later| {
            for route in later.candidates.iter().cloned() {
                if let Some(longer) = self.pool.edit(Some(list), prefix, Edit::Append, route, topology) {
                    *list = longer;
                }
            }
        });
        let earlier = std::mem::take(&mut self.absences);
        for (prefix, old) in self.table.iter() {
            if fresh.get(prefix).is_some() {
                continue;
            }
            let absences = earlier.get(&prefix).map_or(1, |count| count + 1);
            if trusted(prefix) || absences >= ABSENCES {
                note(journal, prefix, Some(old), None);
            } else {
                self.absences.insert(prefix, absences);
                fresh.insert(prefix, old.clone());
            }
        }
        if journal.follows_routes() {
            fresh.iter().for_each(|(prefix, new)| note(journal, prefix, self.table.get(prefix), Some(new)));
        }
        self.table = fresh;
    }

    /// Chooses the best routes again after the topology changed. Scans the table only if one differs.
    pub fn refresh(&mut self, topology: &Topology, journal: &mut Journal) {
        self.pool.collect();
        let mut before = HashMap::new();
        for list in &self.pool.lists {
            let best = topology.best(&list.candidates, &mut self.pool.hop_sets);
            if list.best().as_deref() != best.as_ref() {
                before.insert(Rc::as_ptr(list), list.route());
                list.best.replace(best.map(Rc::new));
            }
        }
        if before.is_empty() {
            return;
        }
        for (prefix, list) in self.table.iter() {
            if let Some(old) = before.get(&Rc::as_ptr(list)) {
                journal.route(prefix, old.clone(), list.route());
            }
        }
    }
}

fn note(journal: &mut Journal, prefix: IpNet, old: Option<&Rc<List>>, new: Option<&Rc<List>>) {
    if old.map(Rc::as_ptr) != new.map(Rc::as_ptr) {
        journal.route(prefix, old.and_then(|list| list.route()), new.and_then(|list| list.route()));
    }
}
