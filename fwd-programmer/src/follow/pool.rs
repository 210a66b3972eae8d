//! Lists of routes. Prefixes with the same routes share one, so each costs a key and a pointer.

use std::cell::RefCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap, HashSet, HashTable};
use ipnet::IpNet;

use super::candidates::{self, Candidates};
use super::topology::{Best, Topology};
use crate::NextHop;
use crate::model::{Candidate, Edit};

/// The routes to a prefix, and the one that is in use.
#[derive(Debug)]
pub struct List {
    pub candidates: Box<[Candidate]>,
    best: RefCell<Option<Rc<Best>>>,
}

impl List {
    pub fn best(&self) -> Option<Rc<Best>> {
        self.best.borrow().clone()
    }
}

/// The distinct lists and next-hop sets.
#[derive(Debug, Default)]
pub struct Pool {
    lists: HashTable<Rc<List>>,
    hasher: DefaultHashBuilder,
    hop_sets: HashSet<Arc<[NextHop]>>,
    collect_at: usize,
}

impl Pool {
    pub fn in_use(&self) -> impl Iterator<Item = &Rc<List>> {
        self.lists.iter().filter(|list| Rc::strong_count(list) > 1)
    }

    /// `None` for no routes.
    pub fn share(&mut self, candidates: &[Candidate], topology: &Topology) -> Option<Rc<List>> {
        if candidates.is_empty() {
            return None;
        }
        let hash = self.hasher.hash_one(candidates);
        if let Some(list) = self.lists.find(hash, |list| *list.candidates == *candidates) {
            return Some(list.clone());
        }
        if self.lists.len() >= self.collect_at {
            self.collect();
        }
        let best = topology.best(candidates, &mut self.hop_sets).map(Rc::new);
        let list = Rc::new(List { candidates: candidates.into(), best: RefCell::new(best) });
        self.lists.insert_unique(hash, list.clone(), |list| self.hasher.hash_one(&*list.candidates));
        Some(list)
    }

    /// Drops what nobody uses. Waiting for the pool to double keeps the cost for each change constant.
    fn collect(&mut self) {
        self.lists.retain(|list| Rc::strong_count(list) > 1);
        self.hop_sets.retain(|hops| Arc::strong_count(hops) > 1);
        self.collect_at = 2 * self.lists.len() + 64;
    }

    /// The list that an edit makes of `old`.
    pub fn edit(
        &mut self,
        old: Option<&Rc<List>>,
        prefix: IpNet,
        edit: Edit,
        route: Candidate,
        topology: &Topology,
    ) -> Option<Rc<List>> {
        let mut list: Candidates = old.iter().flat_map(|old| &old.candidates).cloned().collect();
        candidates::edit(&mut list, prefix.addr().is_ipv6(), edit, route);
        self.share(&list, topology)
    }

    /// Chooses the best routes again. Returns what they were, for the lists in which they differ.
    pub fn choose_again(&mut self, topology: &Topology) -> HashMap<*const List, Option<Rc<Best>>> {
        self.collect();
        let mut before = HashMap::new();
        for list in &self.lists {
            let best = topology.best(&list.candidates, &mut self.hop_sets);
            if list.best().as_deref() != best.as_ref() {
                before.insert(Rc::as_ptr(list), list.best.replace(best.map(Rc::new)));
            }
        }
        before
    }
}
