//! Lists of routes. Prefixes with the same routes share one, so each costs a key and a pointer.
//!
//! A list never changes. When a link fails under a million prefixes, their list is given a successor, and
//! the prefixes are moved to that afterwards, the urgent ones first.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashSet, HashTable};
use ipnet::IpNet;

use super::candidates::{self, Candidates};
use super::silent::SilentChange;
use super::topology::{BestRoute, Topology};
use crate::api::NextHop;
use crate::model::{Candidate, Edit};

/// The routes to a prefix, and the one that is in use.
#[derive(Debug)]
pub(crate) struct List {
    pub candidates: Box<[Candidate]>,
    best: Option<Rc<BestRoute>>,
    /// For IPv4 and for IPv6 prefixes; `None` if they have no routes left.
    successors: OnceCell<[Option<Rc<List>>; 2]>,
}

impl List {
    pub(crate) fn best(&self) -> Option<Rc<BestRoute>> {
        self.best.clone()
    }

    pub(crate) fn is_outdated(&self) -> bool {
        self.successors.get().is_some()
    }

    /// What a prefix with this list has now.
    pub(crate) fn current(self: &Rc<Self>, prefix: IpNet) -> Option<Rc<List>> {
        self.latest(prefix.addr().is_ipv6()).cloned()
    }

    /// What the prefixes of one family with this list have now.
    pub(crate) fn latest(self: &Rc<Self>, ipv6: bool) -> Option<&Rc<List>> {
        let mut list = self;
        while let Some(successors) = list.successors.get() {
            list = successors[usize::from(ipv6)].as_ref()?;
        }
        Some(list)
    }
}

/// The distinct lists that are not outdated, and the distinct next-hop sets.
#[derive(Debug, Default)]
pub(crate) struct Pool {
    lists: HashTable<Rc<List>>,
    hasher: DefaultHashBuilder,
    hop_sets: HashSet<Arc<[NextHop]>>,
    collect_at: usize,
}

impl Pool {
    pub(crate) fn in_use(&self) -> impl Iterator<Item = &Rc<List>> {
        self.lists.iter().filter(|list| Rc::strong_count(list) > 1)
    }

    /// `None` for no routes.
    pub(crate) fn share(&mut self, candidates: &[Candidate], topology: &Topology) -> Option<Rc<List>> {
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
        let list = Rc::new(List { candidates: candidates.into(), best, successors: OnceCell::new() });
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
    pub(crate) fn edit(
        &mut self,
        old: Option<&Rc<List>>,
        prefix: IpNet,
        edit: Edit,
        route: Candidate,
        topology: &Topology,
    ) -> Option<Rc<List>> {
        let old = old.and_then(|old| old.current(prefix));
        let mut list: Candidates = old.iter().flat_map(|old| &old.candidates).cloned().collect();
        candidates::edit(&mut list, prefix.addr().is_ipv6(), edit, route);
        self.share(&list, topology)
    }

    /// The list that a silent change makes of `old`, for the prefixes of one family.
    fn after(
        &mut self,
        old: &List,
        change: &SilentChange,
        ipv6: bool,
        topology: &Topology,
    ) -> Option<Rc<List>> {
        let left: Candidates =
            old.candidates.iter().filter_map(|route| change.applied_to(route, ipv6)).collect();
        self.share(&left, topology)
    }

    /// A list that only leads to what a silent change makes of `old`, which itself stays as it is.
    pub(crate) fn outdated_by(
        &mut self,
        old: &Rc<List>,
        change: &SilentChange,
        topology: &Topology,
    ) -> Rc<List> {
        let successors = [false, true].map(|ipv6| self.after(old.latest(ipv6)?, change, ipv6, topology));
        Rc::new(List { candidates: Box::default(), best: None, successors: successors.into() })
    }

    /// Outdates the lists that a silent change concerns. Returns whether there were any.
    pub(crate) fn apply(&mut self, change: &SilentChange, topology: &Topology) -> bool {
        let is_concerned = |list: &mut Rc<List>| list.candidates.iter().any(|route| change.concerns(route));
        let mut outdated: Vec<Rc<List>> = self.lists.extract_if(is_concerned).collect();
        outdated.retain(|list| Rc::strong_count(list) > 1);
        for list in &outdated {
            _ = list.successors.set([false, true].map(|ipv6| self.after(list, change, ipv6, topology)));
        }
        !outdated.is_empty()
    }

    /// Outdates the lists whose best route is another now. Returns whether there were any.
    pub(crate) fn choose_again(&mut self, topology: &Topology) -> bool {
        self.collect();
        let differs = |list: &mut Rc<List>| {
            list.best.as_deref() != topology.best(&list.candidates, &mut self.hop_sets).as_ref()
        };
        let outdated: Vec<Rc<List>> = self.lists.extract_if(differs).collect();
        for list in &outdated {
            let successor = self.share(&list.candidates, topology);
            _ = list.successors.set([successor.clone(), successor]);
        }
        !outdated.is_empty()
    }
}
