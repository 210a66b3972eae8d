//! Bandwidth on outgoing links: what is booked, what fits, and what must give way (RFC 3212 sections
//! 2.3 and 4.3.2, RFC 3214 sections 3.1 and 3.3).
//!
//! Bookings are worked out from the legs, and kept nowhere else, so none can leak.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use ldp_state::Leg;
use ldp_wire::{Constraints, LspId, StatusCode};

use super::route::Way;
use super::{Lsps, legs};
use crate::Engine;

/// One LSP's share of a link. Its legs there share it, so a modification books only the difference.
#[derive(Clone, Copy, Default)]
pub(super) struct Booking {
    bandwidth: u64,
    /// That of the latest leg, which is thereby undone if the leg fails.
    holding: u8,
    latest: u64,
}

pub(super) fn asked(constraints: &Constraints) -> u64 {
    constraints.traffic.map_or(0, |traffic| traffic.bits_per_second())
}

/// Routers downstream may have negotiated the rate down.
pub(super) fn bandwidth(leg: &Leg) -> u64 {
    let granted = leg.grant.as_ref().and_then(|grant| grant.traffic);
    granted.map_or(u64::MAX, |traffic| traffic.bits_per_second()).min(asked(&leg.constraints))
}

fn total<'a>(bookings: impl Iterator<Item = &'a Booking>) -> u64 {
    bookings.fold(0, |sum, booking| sum.saturating_add(booking.bandwidth))
}

impl Lsps {
    fn bookings(&self, interface: u32) -> BTreeMap<LspId, Booking> {
        let mut bookings = BTreeMap::<LspId, Booking>::new();
        for segment in self.segments.values() {
            for leg in legs(segment).filter(|leg| leg.interface == interface) {
                let booking = bookings.entry(segment.lsp).or_default();
                booking.bandwidth = booking.bandwidth.max(bandwidth(leg));
                if leg.serial > booking.latest {
                    (booking.latest, booking.holding) =
                        (leg.serial, leg.constraints.priorities.unwrap_or_default().holding);
                }
            }
        }
        bookings
    }

    /// Bits a second.
    pub fn booked(&self, interface: u32) -> u64 {
        total(self.bookings(interface).values())
    }
}

/// The fewest and least important bookings to drop so that the rest take at most `room`. `None` if
/// those that `may_yield` are not enough.
fn victims(
    bookings: &BTreeMap<LspId, Booking>,
    room: u64,
    may_yield: impl Fn(&Booking) -> bool,
) -> Option<Vec<LspId>> {
    let (mut candidates, kept): (Vec<_>, Vec<_>) =
        bookings.iter().partition(|(_, booking)| may_yield(booking));
    let mut room = room.checked_sub(total(kept.into_iter().map(|(_, booking)| booking)))?;
    // The most important and the oldest get the first claim on what is left.
    candidates.sort_by_key(|(_, booking)| (booking.holding, booking.latest));
    candidates.retain(|(_, booking)| room.checked_sub(booking.bandwidth).map(|left| room = left).is_none());
    Some(candidates.into_iter().map(|(lsp, _)| *lsp).collect())
}

impl Engine {
    pub(super) fn has_class(&self, interface: u32, constraints: &Constraints) -> bool {
        let classes = self.discovery.settings(interface).map_or(0, |settings| settings.classes);
        constraints.classes.is_none_or(|wanted| wanted & classes != 0)
    }

    /// Picks the link for a request, and the LSPs that must leave it. Nothing changes yet.
    pub(super) fn admit(
        &self,
        lsp: LspId,
        constraints: &Constraints,
        ways: &[Way],
    ) -> Result<(Way, Vec<LspId>), StatusCode> {
        let fitting = ways.iter().filter_map(|way| Some((*way, self.fit(lsp, constraints, way.interface)?)));
        let in_use = |way: &Way| {
            self.lsps.of(Some(lsp)).flat_map(|(_, it)| legs(it)).any(|leg| leg.interface == way.interface)
        };
        match fitting
            .min_by_key(|(way, victims)| (way.gateway.is_none(), victims.len(), Reverse(in_use(way))))
        {
            // RFC 3479 section 5.4.1: a new request does not wait for an absent peer.
            Some((way, _)) if way.gateway.is_none() => Err(StatusCode::NO_LDP_SESSION),
            Some(choice) => Ok(choice),
            None => Err(StatusCode::RESOURCE_UNAVAILABLE),
        }
    }

    fn fit(&self, lsp: LspId, constraints: &Constraints, interface: u32) -> Option<Vec<LspId>> {
        let settings =
            self.discovery.settings(interface).filter(|_| self.has_class(interface, constraints))?;
        let Some(capacity) = settings.bandwidth.filter(|_| asked(constraints) > 0) else {
            return Some(Vec::new());
        };
        let mut bookings = self.lsps.bookings(interface);
        let own = bookings.remove(&lsp).unwrap_or_default().bandwidth.max(asked(constraints));
        let setup = constraints.priorities.unwrap_or_default().setup;
        victims(&bookings, capacity.checked_sub(own)?, |booking| booking.holding > setup)
    }

    /// The LSPs that must leave a link whose bandwidth was lowered.
    pub(super) fn overbooked(&self, interface: u32) -> Vec<LspId> {
        let capacity = self.discovery.settings(interface).and_then(|settings| settings.bandwidth);
        capacity.and_then(|room| victims(&self.lsps.bookings(interface), room, |_| true)).unwrap_or_default()
    }
}
