//! What the kernel reports: routes, addresses and labels.

use std::net::IpAddr;

use ipnet::IpNet;
use ldp_wire::{Family, Label};

use crate::labels::Lib;
use crate::resolve::resolve;
use crate::table::{FecId, Flags, HopSetId};
use crate::{Engine, NextHop, Phase, RouteDetails, Time, Transit};

/// Whether a prefix may be labelled at all (RFC 7552 section 7.2).
pub(crate) fn is_labellable(prefix: IpNet) -> bool {
    match prefix {
        IpNet::V4(net) => net.prefix_len() < 16 || !net.addr().is_link_local(),
        IpNet::V6(net) => !net.addr().is_unicast_link_local() && net.addr().to_ipv4_mapped().is_none(),
    }
}

pub(crate) fn is_link_local(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => address.is_link_local(),
        IpAddr::V6(address) => address.is_unicast_link_local(),
    }
}

/// The prefix itself, and then each shorter one that contains it.
pub(crate) fn covering(prefix: IpNet) -> impl Iterator<Item = IpNet> {
    std::iter::successors(Some(prefix), IpNet::supernet)
}

impl Engine {
    /// The best route to `prefix` now has these next hops; none means that there is no route.
    pub fn handle_route(&mut self, now: Time, prefix: IpNet, next_hops: &[NextHop]) {
        self.handle_detailed_route(now, prefix, next_hops, RouteDetails::default());
    }

    /// As [`Engine::handle_route`], for a route that may have more to it than its next hops.
    pub fn handle_detailed_route(
        &mut self,
        now: Time,
        prefix: IpNet,
        next_hops: &[NextHop],
        details: RouteDetails,
    ) {
        self.tick(now);
        let prefix = prefix.trunc();
        if !self.is_fec(prefix) {
            return;
        }
        let resolve = |hop| resolve(&self.discovery, &self.peers, hop);
        let new = (!next_hops.is_empty()).then(|| self.lib.hops.acquire(next_hops, details, resolve));
        let old = self.replace_route(prefix, new);
        if let Some(old) = old {
            self.lib.hops.release(old);
        }
        if old != new {
            self.review_lsps_soon();
        }
    }

    fn replace_route(&mut self, prefix: IpNet, new: Option<HopSetId>) -> Option<HopSetId> {
        let id = match (self.lib.fecs.find(prefix), new) {
            (Some(id), _) => id,
            (None, Some(_)) if self.lib.needs_fec(prefix) => self.lib.add_fec(prefix),
            (None, Some(route)) => return self.lib.unlabelled_routes.insert(prefix, route),
            (None, None) => return self.lib.unlabelled_routes.remove(prefix),
        };
        let old = std::mem::replace(&mut self.lib.fecs[id].route, new);
        if old != new {
            self.lib.reroute(id);
        }
        old
    }

    /// Makes FECs of the routes that a new configuration has a use for.
    pub(crate) fn reconsider_unlabelled_routes(&mut self) {
        let lists = self.config.fec_lists();
        if std::mem::replace(&mut self.lib.fec_lists, lists) == self.lib.fec_lists {
            return;
        }
        let routes = self.lib.unlabelled_routes.iter().map(|(prefix, _)| prefix);
        for prefix in routes.filter(|prefix| self.lib.needs_fec(*prefix)).collect::<Vec<_>>() {
            self.lib.add_fec(prefix);
        }
    }

    pub fn handle_address(&mut self, now: Time, interface: u32, address: IpAddr, present: bool) {
        self.tick(now);
        if self.discovery.set_address(interface, address, present) {
            self.own_address_changed(address);
        }
    }

    /// The address has become ours, or has stopped being so.
    pub(crate) fn own_address_changed(&mut self, address: IpAddr) {
        for session in self.peers.sessions_mut() {
            session.addresses.ours_changed();
        }
        let (host, local) = (IpNet::from(address), self.has_address(address));
        if self.is_fec(host) {
            let id = if local { Some(self.lib.find_or_add_fec(host)) } else { self.lib.fecs.find(host) };
            if let Some(id) = id {
                self.lib.fecs[id].set(Flags::LOCAL, local);
            }
        }
        // An LSP ends here if its prefix contains one of our addresses.
        for prefix in covering(host) {
            if let Some(id) = self.lib.fecs.find(prefix) {
                self.lib.reroute(id);
            }
        }
    }

    /// Whether a route or address of ours can be a FEC.
    fn is_fec(&self, prefix: IpNet) -> bool {
        let address = prefix.addr();
        let ordinary = prefix.prefix_len() > 0 && !address.is_loopback() && !address.is_multicast();
        ordinary && is_labellable(prefix) && self.config.speaks(Family::of(address))
    }

    /// Another program switches `label`, or has stopped doing so.
    pub fn handle_foreign_label(&mut self, now: Time, label: Label, present: bool) {
        self.tick(now);
        self.lib.space.set_foreign(label, present);
        if self.lib.space.is_taken(label) {
            let owner = self.lib.fecs.ids().find(|id| self.lib.fecs[*id].label() == Some(label));
            self.lib.unsettled.extend(owner);
            self.review_lsps_now();
        }
    }

    /// Links, addresses and routes have all been reported. `inherited` are the labels that an
    /// earlier run left in the forwarding plane.
    pub fn handle_synced(&mut self, now: Time, inherited: &[Label]) {
        self.tick(now);
        if self.phase == Phase::Reading {
            self.phase = Phase::Running;
            self.adopt(inherited);
            self.lib.unresolved = true;
            // The store learns that a daemon is at work again.
            self.journal.barrier();
        }
    }

    /// Finds the peers behind all next hops again, after addresses, adjacencies or interfaces changed.
    pub(crate) fn resolve_next_hops(&mut self) {
        if !std::mem::take(&mut self.lib.unresolved) {
            return;
        }
        let changed = self.lib.hops.resolve_all(|hop| resolve(&self.discovery, &self.peers, hop));
        let judged_below = self.follow_session_links();
        if judged_below > 0 || changed.contains(&true) {
            self.review_lsps_soon();
            let Lib { fecs, hops, .. } = &self.lib;
            let is_small =
                |set| hops[set].hops().iter().any(|(_, it)| it.mtu.is_some_and(|mtu| mtu < judged_below));
            let moved = |id: &FecId| fecs[*id].route.is_some_and(|set| changed[set.index()] || is_small(set));
            for id in fecs.ids().filter(moved).collect::<Vec<_>>() {
                self.lib.reroute(id);
            }
        }
    }

    /// Notes what can arrive from each peer. If the largest labelled packet is another now, returns
    /// the MTU below which a link may be judged differently for it; otherwise zero.
    fn follow_session_links(&mut self) -> u32 {
        let mut largest = 0;
        for session in self.peers.sessions_mut() {
            let links = || session.links().filter_map(|index| self.discovery.interfaces.get(&index));
            let sizes = links().filter(|link| link.carries_labels()).filter_map(|link| link.details.mtu);
            largest = sizes.fold(largest, u32::max);
            // Our label is the same on all links, and the peer may send it over any.
            let ip_only = links().any(|link| link.details.ip_only)
                && (self.config.labels.transit != Transit::Always
                    || links().all(|link| link.details.ip_only));
            session.rescan |= std::mem::replace(&mut session.ip_only, ip_only) != ip_only;
        }
        let before = std::mem::replace(&mut self.lib.largest_arrival, largest);
        let matters = before != largest && self.config.labels.transit != Transit::Always;
        if matters { before.max(largest) } else { 0 }
    }
}
