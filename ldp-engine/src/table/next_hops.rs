//! Sets of next hops, shared by all routes that have them, with the peer behind each hop.

use std::num::NonZeroU32;
use std::ops::Index;

use hashbrown::HashMap;
use ldp_state::PeerSlot;
use smallvec::SmallVec;

use crate::NextHop;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct HopSetId(NonZeroU32);

impl HopSetId {
    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

/// What LDP knows of a next hop.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Resolved {
    /// LDP runs on its interface.
    pub enabled: bool,
    pub peer: Option<PeerSlot>,
}

#[derive(Default)]
pub(crate) struct HopSet {
    hops: SmallVec<[(NextHop, Resolved); 1]>,
    routes: u32,
}

impl HopSet {
    pub fn hops(&self) -> &[(NextHop, Resolved)] {
        &self.hops
    }

    pub fn is_attached(&self) -> bool {
        self.hops.iter().any(|(hop, _)| hop.gateway.is_none())
    }

    /// Whether the route leaves the label-switched network here (RFC 5036 section 2.6.1.2).
    pub fn leaves_ldp(&self) -> bool {
        !self.hops.iter().any(|(_, resolved)| resolved.enabled)
    }

    pub fn leads_to(&self, peer: PeerSlot) -> bool {
        self.hops.iter().any(|(_, resolved)| resolved.peer == Some(peer))
    }
}

#[derive(Default)]
pub(crate) struct HopSets {
    sets: Vec<HopSet>,
    vacant: Vec<HopSetId>,
    by_hops: HashMap<Vec<NextHop>, HopSetId>,
}

impl Index<HopSetId> for HopSets {
    type Output = HopSet;

    fn index(&self, id: HopSetId) -> &HopSet {
        &self.sets[id.index()]
    }
}

impl HopSets {
    /// Counts one more route with these hops.
    pub fn acquire(&mut self, hops: &[NextHop], resolve: impl Fn(NextHop) -> Resolved) -> HopSetId {
        let id = self.by_hops.get(hops).copied().unwrap_or_else(|| {
            let id = self.vacant.pop().unwrap_or_else(|| {
                self.sets.push(HopSet::default());
                HopSetId(NonZeroU32::MIN.saturating_add(self.sets.len() as u32 - 1))
            });
            self.sets[id.index()].hops = hops.iter().map(|hop| (*hop, resolve(*hop))).collect();
            self.by_hops.insert(hops.to_vec(), id);
            id
        });
        self.sets[id.index()].routes += 1;
        id
    }

    pub fn release(&mut self, id: HopSetId) {
        let set = &mut self.sets[id.index()];
        set.routes -= 1;
        if set.routes == 0 {
            self.by_hops.remove(&set.hops.drain(..).map(|(hop, _)| hop).collect::<Vec<_>>());
            self.vacant.push(id);
        }
    }

    /// Resolves every hop anew, and says by [`HopSetId::index`] which sets changed.
    pub fn resolve_all(&mut self, resolve: impl Fn(NextHop) -> Resolved) -> Vec<bool> {
        let update = |(hop, resolved): &mut (NextHop, Resolved)| {
            std::mem::replace(resolved, resolve(*hop)) != *resolved
        };
        self.sets
            .iter_mut()
            .map(|set| set.hops.iter_mut().map(update).fold(false, |any, this| any | this))
            .collect()
    }
}
