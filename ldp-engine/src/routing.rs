//! What the kernel reports: routes, addresses and labels, and the peer behind each next hop.

use std::net::IpAddr;

use ipnet::IpNet;
use ldp_wire::{Family, Label};

use crate::discovery::Discovery;
use crate::peer::Peers;
use crate::table::{FecId, Flags, Resolved};
use crate::{Engine, NextHop, Phase, Time};

/// Whether a prefix may be labelled at all (RFC 7552 section 7.2).
pub(crate) fn is_labellable(prefix: IpNet) -> bool {
    match prefix {
        IpNet::V4(net) => net.prefix_len() < 16 || !net.addr().is_link_local(),
        IpNet::V6(net) => !net.addr().is_unicast_link_local() && net.addr().to_ipv4_mapped().is_none(),
    }
}

/// Whether a route or address of ours is a FEC.
fn is_fec(prefix: IpNet) -> bool {
    let address = prefix.addr();
    is_labellable(prefix) && prefix.prefix_len() > 0 && !address.is_loopback() && !address.is_multicast()
}

pub(crate) fn is_link_local(address: IpAddr) -> bool {
    match address {
        IpAddr::V4(address) => address.is_link_local(),
        IpAddr::V6(address) => address.is_unicast_link_local(),
    }
}

impl Engine {
    /// The best route to `prefix` now has these next hops; none means that there is no route.
    pub fn handle_route(&mut self, now: Time, prefix: IpNet, next_hops: &[NextHop]) {
        self.tick(now);
        let Some(id) = self.local_fec(prefix.trunc(), !next_hops.is_empty()) else { return };
        let resolve = |hop| resolve(&self.discovery, &self.peers, hop);
        let new = (!next_hops.is_empty()).then(|| self.lib.hops.acquire(next_hops, resolve));
        let old = std::mem::replace(&mut self.lib.fecs[id].route, new);
        old.into_iter().for_each(|old| self.lib.hops.release(old));
        if old != new {
            self.review_lsps_soon();
            self.lib.reroute(id);
        }
    }

    pub fn handle_address(&mut self, now: Time, interface: u32, address: IpAddr, present: bool) {
        self.tick(now);
        let local = self.discovery.set_address(interface, address, present);
        self.peers.sessions_mut().for_each(|session| session.addresses.ours_changed());
        if let Some(id) = self.local_fec(address.into(), local)
            && self.lib.fecs[id].set(Flags::LOCAL, local) != local
        {
            self.lib.reroute(id);
        }
    }

    fn local_fec(&mut self, prefix: IpNet, create: bool) -> Option<FecId> {
        if !is_fec(prefix) || !self.config.speaks(Family::of(prefix.addr())) {
            return None;
        }
        if create { Some(self.lib.fecs.find_or_insert(prefix)) } else { self.lib.fecs.find(prefix) }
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

    /// Finds the peers behind all next hops again, after addresses or interfaces changed.
    pub(crate) fn resolve_next_hops(&mut self) {
        if !std::mem::take(&mut self.lib.unresolved) {
            return;
        }
        let changed = self.lib.hops.resolve_all(|hop| resolve(&self.discovery, &self.peers, hop));
        if changed.contains(&true) {
            self.review_lsps_soon();
            let fecs = &self.lib.fecs;
            let moved: Vec<FecId> =
                fecs.ids().filter(|id| fecs[*id].route.is_some_and(|set| changed[set.index()])).collect();
            moved.into_iter().for_each(|id| self.lib.reroute(id));
        }
    }
}

/// RFC 5036 section 2.7. A link-local address names only the peer whose hellos come from it on that
/// interface (RFC 7552 section 8): another peer on the LAN may have it on some other link. Labels
/// are not sent out of an interface on which LDP is off.
fn resolve(discovery: &Discovery, peers: &Peers, hop: NextHop) -> Resolved {
    let enabled = discovery.is_enabled(hop.interface);
    let peer = hop.gateway.filter(|_| enabled).and_then(|gateway| {
        let owners = peers.iter().filter_map(|peer| {
            let session = peer.session.as_ref().filter(|session| session.addresses.has(gateway))?;
            let adjacent = session.interfaces.contains(&hop.interface);
            let here = !is_link_local(gateway) || session.link_locals.contains(&(hop.interface, gateway));
            here.then_some((adjacent, session.is_present(), peer.slot))
        });
        owners.max().map(|(_, _, slot)| slot)
    });
    Resolved { enabled, peer }
}
