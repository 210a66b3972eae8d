//! What each LSP has booked on each outgoing link (RFC 3212 section 2.3, RFC 3214 sections 3.1 and 3.3).
//!
//! Bookings are worked out from an LSP's legs before and after each change of them, so none can leak.

use std::collections::{BTreeMap, BTreeSet};

use ldp_state::Leg;
use ldp_wire::{Constraints, LspId};

/// A part of a link that can be taken from an LSP. Those that sort later go first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Share {
    /// That of the LSP's latest leg, which is thereby undone if the leg fails.
    holding: u8,
    /// It is what unanswered requests add to the LSP, which can live on without them.
    pub unanswered: bool,
    latest: u64,
    pub lsp: LspId,
    bandwidth: u64,
}

#[derive(Default)]
struct Link {
    shares: BTreeSet<Share>,
    /// By holding priority. A peer may ask an unlimited link for the largest rate, many times over.
    totals: BTreeMap<u8, u128>,
}

#[derive(Default)]
pub(super) struct Bookings(BTreeMap<u32, Link>);

pub(super) fn asked(constraints: &Constraints) -> u64 {
    constraints.traffic.map_or(0, |traffic| traffic.bits_per_second())
}

/// Routers downstream may have negotiated the rate down.
pub(super) fn bandwidth(leg: &Leg) -> u64 {
    let granted = leg.grant.as_ref().and_then(|grant| grant.traffic);
    granted.map_or(u64::MAX, |traffic| traffic.bits_per_second()).min(asked(&leg.constraints))
}

/// An LSP's legs on one link overlap, so a modification books only the difference.
pub(super) fn shares(lsp: LspId, legs: &[&Leg]) -> Vec<(u32, Share)> {
    let Some(last) = legs.iter().max_by_key(|leg| leg.serial) else { return Vec::new() };
    let holding = last.constraints.priorities.unwrap_or_default().holding;
    let latest = last.serial;
    let mut links = BTreeMap::<u32, (u64, u64)>::new();
    for leg in legs {
        let (answered, all) = links.entry(leg.interface).or_default();
        *all = bandwidth(leg).max(*all);
        *answered = leg.grant.as_ref().map_or(0, |_| bandwidth(leg)).max(*answered);
    }
    let parts = links
        .into_iter()
        .flat_map(|(link, (answered, all))| [(link, false, answered), (link, true, all - answered)]);
    parts
        .filter(|(.., bandwidth)| *bandwidth > 0)
        .map(|(link, unanswered, bandwidth)| (link, Share { holding, unanswered, latest, lsp, bandwidth }))
        .collect()
}

impl Bookings {
    pub fn replace(&mut self, old: &[(u32, Share)], new: &[(u32, Share)]) {
        for (interface, share) in new.iter().filter(|it| !old.contains(it)) {
            let link = self.0.entry(*interface).or_default();
            link.shares.insert(*share);
            *link.totals.entry(share.holding).or_default() += u128::from(share.bandwidth);
        }
        for (interface, share) in old.iter().filter(|it| !new.contains(it)) {
            let link = self.0.entry(*interface).or_default();
            link.shares.remove(share);
            *link.totals.entry(share.holding).or_default() -= u128::from(share.bandwidth);
        }
        self.0.retain(|_, link| !link.shares.is_empty());
    }

    /// `shares` are those of all LSPs.
    pub fn check_invariants(&self, shares: &[(u32, Share)]) {
        let booked =
            self.0.iter().flat_map(|(interface, link)| link.shares.iter().map(|share| (*interface, *share)));
        assert_eq!(booked.collect::<BTreeSet<_>>(), shares.iter().copied().collect(), "the bookings");
        for link in self.0.values() {
            for (holding, total) in &link.totals {
                let shares = link.shares.iter().filter(|share| share.holding == *holding);
                assert_eq!(
                    *total,
                    shares.map(|share| u128::from(share.bandwidth)).sum(),
                    "a link's booked bandwidth"
                );
            }
        }
    }

    pub fn interfaces(&self) -> Vec<u32> {
        self.0.keys().copied().collect()
    }

    /// Bits a second.
    pub fn booked(&self, interface: u32) -> u64 {
        self.0
            .get(&interface)
            .map_or(0, |link| link.totals.values().sum::<u128>().try_into().unwrap_or(u64::MAX))
    }

    /// The least important shares to drop so that all but `own` take at most `room`. `None` if those
    /// whose holding priority is `weakest` or a higher number are not enough.
    pub fn victims(&self, interface: u32, room: u64, weakest: u8, own: &[Share]) -> Option<Vec<Share>> {
        let Some(link) = self.0.get(&interface) else { return Some(Vec::new()) };
        let others = |from: u8| {
            let ours = own.iter().filter(|it| it.holding >= from).map(|it| u128::from(it.bandwidth));
            link.totals.range(from..).map(|(_, total)| total).sum::<u128>() - ours.sum::<u128>()
        };
        let excess = others(0).saturating_sub(room.into());
        others(weakest).checked_sub(excess)?;
        let mut victims = Vec::new();
        let mut freed = 0;
        for share in link.shares.iter().rev().filter(|share| !own.contains(share)) {
            if freed >= excess {
                break;
            }
            freed += u128::from(share.bandwidth);
            victims.push(*share);
        }
        // The last may have freed more than enough. The most important get the first claim on that.
        let mut spare = freed - excess;
        victims.reverse();
        victims.retain(|share| spare.checked_sub(share.bandwidth.into()).map(|left| spare = left).is_none());
        Some(victims)
    }
}
