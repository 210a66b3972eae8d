//! Sets of next hops, shared by all routes that have them, with the peer behind each hop.

use std::hash::BuildHasher;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::num::NonZeroU32;
use std::ops::Index;

use hashbrown::{DefaultHashBuilder, HashTable};
use ldp_state::PeerSlot;
use ldp_wire::Family;
use smallvec::SmallVec;

use crate::io::{NextHop, RouteDetails};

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
    pub ip_only: bool,
    pub mtu: Option<u32>,
    pub peer: Option<PeerSlot>,
    /// The peer's addresses on a point-to-point link, if the hop names no gateway.
    pub far_ipv4: Option<Ipv4Addr>,
    pub far_ipv6: Option<Ipv6Addr>,
}

impl Resolved {
    /// Where `hop` sends packets of a family. Linux has no IPv6 routes by way of an IPv4 address.
    pub fn gateway(&self, hop: NextHop, family: Family) -> Option<IpAddr> {
        let ipv4 = self.far_ipv4.filter(|_| family == Family::Ipv4).map(IpAddr::V4);
        hop.gateway.or(ipv4).or(self.far_ipv6.map(IpAddr::V6))
    }
}

#[derive(Default)]
pub(crate) struct HopSet {
    hops: SmallVec<[(NextHop, Resolved); 1]>,
    pub details: RouteDetails,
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
    /// Each set with its hash.
    by_content: HashTable<(u64, HopSetId)>,
    hasher: DefaultHashBuilder,
}

impl Index<HopSetId> for HopSets {
    type Output = HopSet;

    fn index(&self, id: HopSetId) -> &HopSet {
        &self.sets[id.index()]
    }
}

impl HopSets {
    /// Counts one more route with these hops.
    pub fn acquire(
        &mut self,
        hops: &[NextHop],
        details: RouteDetails,
        resolve: impl Fn(NextHop) -> Resolved,
    ) -> HopSetId {
        let hash = self.hasher.hash_one((hops, details));
        let is_same = |set: &HopSet| set.details == details && set.hops.iter().map(|(hop, _)| hop).eq(hops);
        let known = self.by_content.find(hash, |(_, id)| is_same(&self[*id])).map(|(_, id)| *id);
        let id = known.unwrap_or_else(|| {
            let id = self.vacant.pop().unwrap_or_else(|| {
                self.sets.push(HopSet::default());
                HopSetId(NonZeroU32::MIN.saturating_add(self.sets.len() as u32 - 1))
            });
            let hops = hops.iter().map(|hop| (*hop, resolve(*hop))).collect();
            self.sets[id.index()] = HopSet { hops, details, routes: 0 };
            self.by_content.insert_unique(hash, (hash, id), |(hash, _)| *hash);
            id
        });
        self.sets[id.index()].routes += 1;
        id
    }

    pub fn release(&mut self, id: HopSetId) {
        let set = &mut self.sets[id.index()];
        set.routes -= 1;
        if set.routes > 0 {
            return;
        }
        let hops: Vec<NextHop> = set.hops.drain(..).map(|(hop, _)| hop).collect();
        let hash = self.hasher.hash_one((&hops[..], set.details));
        if let Ok(found) = self.by_content.find_entry(hash, |(_, other)| *other == id) {
            found.remove();
        }
        self.vacant.push(id);
    }

    /// `routes` are the sets of all routes.
    pub fn check_invariants(&self, routes: impl Iterator<Item = HopSetId>) {
        let mut counts = vec![0; self.sets.len()];
        for id in routes {
            counts[id.index()] += 1;
        }
        assert!(
            self.sets.iter().map(|set| set.routes).eq(counts),
            "the number of routes with each set of next hops"
        );
        assert_eq!(
            self.by_content.len() + self.vacant.len(),
            self.sets.len(),
            "a set of next hops has leaked"
        );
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
