//! One peer's bindings, in pages that exist only where it has some.

use std::collections::BTreeMap;

use ldp_state::{Binding, BindingDetail, BindingPage, PAGE_LEN, PeerSlot};
use ldp_wire::Path;

use super::fec_table::FecId;
use crate::id_set::IdSet;

/// Allocations cost more than their contents.
fn weight(path: &Path) -> usize {
    path.encoded_len() + 64 * path.forwarded.len()
}

fn is_received(binding: Binding) -> bool {
    binding.received().is_some()
}

fn is_advertised(binding: Binding) -> bool {
    binding.sent().is_some() && !binding.declined()
}

fn is_unreleased(binding: Binding) -> bool {
    binding.sent().or(binding.withdrawn()).is_some()
}

type Page = Box<[Binding; PAGE_LEN]>;

#[derive(Default)]
pub(crate) struct Bindings {
    pages: Vec<Option<Page>>,
    details: BTreeMap<FecId, BindingDetail>,
    unsaved: IdSet<u32>,
    received: usize,
    advertised: usize,
    unreleased: usize,
    path_bytes: usize,
}

impl Bindings {
    /// How many labels the peer gave.
    pub fn received(&self) -> usize {
        self.received
    }

    /// How many of our labels it holds.
    pub fn advertised(&self) -> usize {
        self.advertised
    }

    /// For how many FECs it has yet to release a label of ours.
    pub fn unreleased(&self) -> usize {
        self.unreleased
    }

    /// The memory that the attributes of its labels take.
    pub fn path_bytes(&self) -> usize {
        self.path_bytes
    }

    /// Whether `path` would take more memory than the one that a FEC has.
    pub fn needs_more_memory(&self, path: &Path, id: Option<FecId>) -> bool {
        let old = || id.and_then(|id| self.detail(id)).map_or(0, |detail| weight(&detail.received_path));
        !path.is_empty() && weight(path) > old()
    }

    pub fn get(&self, id: FecId) -> Binding {
        let page = self.pages.get(id.page() as usize).and_then(Option::as_ref);
        page.map_or(Binding::EMPTY, |page| page[id.index()])
    }

    /// Returns the binding that was there.
    pub fn replace(&mut self, id: FecId, new: Binding) -> Binding {
        let old = self.get(id);
        if old == new {
            return old;
        }
        let number = id.page() as usize;
        if number >= self.pages.len() {
            self.pages.resize_with(number + 1, || None);
        }
        self.pages[number].get_or_insert_with(|| Box::new([Binding::EMPTY; PAGE_LEN]))[id.index()] = new;
        self.unsaved.insert(id.page());
        let recount =
            |count: usize, test: fn(Binding) -> bool| count + usize::from(test(new)) - usize::from(test(old));
        self.received = recount(self.received, is_received);
        self.advertised = recount(self.advertised, is_advertised);
        self.unreleased = recount(self.unreleased, is_unreleased);
        old
    }

    pub fn detail(&self, id: FecId) -> Option<&BindingDetail> {
        self.details.get(&id)
    }

    /// An empty detail is not kept. Returns whether there was one, and whether there is.
    pub fn edit_detail(&mut self, id: FecId, edit: impl FnOnce(&mut BindingDetail)) -> (bool, bool) {
        let old = self.details.get(&id);
        let had = old.is_some();
        let empty = BindingDetail::default();
        let mut new = old.cloned().unwrap_or_default();
        edit(&mut new);
        if new == *old.unwrap_or(&empty) {
            return (had, had);
        }
        self.unsaved.insert(id.page());
        self.path_bytes =
            self.path_bytes + weight(&new.received_path) - old.map_or(0, |old| weight(&old.received_path));
        if new == empty {
            self.details.remove(&id);
            return (had, false);
        }
        self.details.insert(id, new);
        (had, true)
    }

    /// Every FEC with a binding or a detail.
    pub fn ids(&self) -> IdSet<FecId> {
        let mut ids = IdSet::default();
        for (number, page) in self.pages.iter().enumerate() {
            let used = page.iter().flat_map(|page| page.iter().enumerate()).filter(|(_, it)| !it.is_empty());
            ids.extend(used.map(|(index, _)| FecId::at(number as u32, index)));
        }
        ids.extend(self.details.keys().copied());
        ids
    }

    pub fn check_invariants(&self) {
        let count = |test: fn(Binding) -> bool| self.ids().take().filter(|id| test(self.get(*id))).count();
        assert_eq!(self.received, count(is_received), "the labels received");
        assert_eq!(self.advertised, count(is_advertised), "the labels advertised");
        assert_eq!(self.unreleased, count(is_unreleased), "the labels unreleased");
        let path_bytes: usize = self.details.values().map(|detail| weight(&detail.received_path)).sum();
        assert_eq!(self.path_bytes, path_bytes, "the memory for attributes");
    }

    pub fn has_unsaved(&self) -> bool {
        !self.unsaved.is_empty()
    }

    /// Declares that the store already holds everything.
    pub fn mark_saved(&mut self) {
        self.unsaved = IdSet::default();
    }

    /// The next page that changed since it was last taken.
    pub fn take_unsaved(&mut self, peer: PeerSlot) -> Option<BindingPage> {
        let page = self.unsaved.pop()?;
        let mut bindings = Vec::new();
        if let Some(slot) = self.pages.get_mut(page as usize) {
            let all = slot.as_ref().map_or(&[][..], |all| &all[..]);
            match all.iter().rposition(|binding| !binding.is_empty()) {
                Some(last) => bindings = all[..=last].to_vec(),
                None => *slot = None,
            }
        }
        let details = self.details.range(FecId::at(page, 0)..FecId::at(page + 1, 0));
        let details = details.map(|(id, detail)| (id.index() as u8, detail.clone())).collect();
        Some(BindingPage { peer, page, bindings, details })
    }
}
