//! Choosing the next hop from an explicit route (RFC 3212 section 4.8.1).

use std::collections::BTreeSet;
use std::net::IpAddr;

use ipnet::IpNet;
use ldp_state::{Leg, PeerSlot};
use ldp_wire::{Constraints, LspId, RouteHop, StatusCode};

use super::state::LspReader;
use crate::addressing::{covering, is_link_local};
use crate::fec::prefix::HopSet;
use crate::lsp_spec::MAX_HOPS;
use crate::peer::{Peer, Session};

/// One link to a neighbor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct NeighborLink {
    pub peer: PeerSlot,
    pub interface: u32,
    /// `None` while no request can go there: the peer is away, or has not been heard since a restart.
    pub gateway: Option<IpAddr>,
}

pub(super) enum Next {
    /// The route ends here.
    Egress,
    Downstream(Downstream),
}

pub(super) struct Downstream {
    /// Equally good, and never empty.
    pub links: Vec<NeighborLink>,
    /// The hop that they lead to is loose or a group, so another day they may be others (section 2.4).
    pub by_choice: bool,
    rest: Vec<RouteHop>,
    /// The next router is not on the route, so it must be put first (step 6).
    detour: bool,
}

impl Downstream {
    /// The route to send to the neighbor that has `gateway`.
    pub fn route_for(&self, peer: &Peer, gateway: IpAddr) -> Vec<RouteHop> {
        let address = if is_link_local(gateway) { peer.id.lsr_id.into() } else { gateway };
        let first = self.detour.then(|| RouteHop::Prefix { node: address.into(), loose: false });
        first.into_iter().chain(self.rest.iter().cloned()).collect()
    }
}

fn is_member(peer: &Peer, node: IpNet) -> bool {
    let announced =
        |it: &Session| it.addresses.theirs().range(node.network()..=node.broadcast()).next().is_some();
    node.contains(&IpAddr::V4(peer.id.lsr_id))
        || peer.adjacencies.iter().any(|it| node.contains(&it.source) || node.contains(&it.transport))
        || peer.session.as_deref().is_some_and(announced)
}

fn link(peer: &Peer, interface: u32) -> NeighborLink {
    let present = peer.session.as_ref().is_some_and(|session| session.is_present());
    let heard =
        peer.adjacencies.iter().filter(|it| present && it.interface == Some(interface) && !it.presumed);
    // IPv4 sorts first.
    NeighborLink { peer: peer.slot, interface, gateway: heard.map(|it| it.source).min() }
}

impl<'a> LspReader<'a> {
    /// A pinned LSP stays on its link through a modification that leaves its route alone (section 2.4).
    pub(super) fn next_for(self, lsp: LspId, wanted: &Constraints) -> Result<Next, StatusCode> {
        let pins = |leg: &&Leg| wanted.pinned && leg.grant.is_some() && leg.constraints.route == wanted.route;
        let leg = self.lsps.segments.legs_of(lsp).find(pins);
        let pin = leg.and_then(|leg| Some(link(self.cx.peers.get(leg.peer)?, leg.interface)));
        // A strict hop that names another link wins over the pin.
        self.next_on_route(&wanted.route, pin).or_else(|_| self.next_on_route(&wanted.route, None))
    }

    fn next_on_route(self, route: &[RouteHop], pin: Option<NeighborLink>) -> Result<Next, StatusCode> {
        let routed = |node| pin.map_or_else(|| self.routed_links(node), |link| vec![link]);
        let adjacent = |node| {
            self.adjacent_links(node).into_iter().filter(|link| pin.is_none_or(|pin| pin == *link)).collect()
        };
        let known = |hop: &RouteHop| {
            if let RouteHop::Prefix { node, loose } = hop { Some((*node, *loose)) } else { None }
        };
        // Section 4.2: a kind of hop that is not supported.
        let hops: Vec<(IpNet, bool)> =
            route.iter().map(known).collect::<Option<_>>().ok_or(StatusCode::NO_ROUTE)?;
        let ours = hops.iter().take_while(|(node, _)| self.is_in(*node)).count();
        let is_group = |node: &IpNet| node.prefix_len() < node.max_prefix_len();
        let by_choice = hops.get(ours).is_some_and(|(_, loose)| *loose)
            || hops.iter().take(ours + 1).any(|(node, _)| is_group(node));
        let downstream = |links: Vec<NeighborLink>, from: usize, detour| {
            (!links.is_empty()).then(|| {
                Next::Downstream(Downstream { links, by_choice, rest: route[from..].to_vec(), detour })
            })
        };
        match (ours.checked_sub(1).map(|last| hops[last].0), hops.get(ours).copied()) {
            _ if !(1..=MAX_HOPS + 2).contains(&hops.len()) => Err(StatusCode::BAD_EXPLICIT_ROUTE),
            (_, None) => Ok(Next::Egress), // Steps 2 and 3
            (None, Some((_, false))) => Err(StatusCode::BAD_INITIAL_HOP), // Step 1
            (None, Some((node, true))) => downstream(adjacent(node), 0, false)
                .or_else(|| downstream(routed(node), 0, false))
                .ok_or(StatusCode::BAD_LOOSE_NODE),
            (Some(own), Some((node, loose))) => {
                let inside = |link: &NeighborLink| {
                    self.cx.peers.get(link.peer).is_some_and(|peer| is_member(peer, own))
                };
                let within = || routed(node).into_iter().filter(inside).collect();
                downstream(adjacent(node), ours, false) // Step 4
                    .or_else(|| downstream(within(), ours - 1, false)) // Step 5
                    .or_else(|| loose.then(|| downstream(routed(node), ours, true)).flatten())
                    .ok_or(if loose { StatusCode::BAD_LOOSE_NODE } else { StatusCode::BAD_STRICT_NODE })
            }
        }
    }

    fn is_in(self, node: IpNet) -> bool {
        node.contains(&IpAddr::V4(self.cx.config.router_id)) || self.cx.interfaces.has_address_in(node)
    }

    /// The links to the neighbors within `node`. An address on one of several parallel links names that link.
    fn adjacent_links(self, node: IpNet) -> Vec<NeighborLink> {
        let mut links = Vec::new();
        for peer in self.cx.peers.iter().filter(|peer| is_member(peer, node)) {
            let preserved = peer.session.iter().flat_map(|session| session.interfaces.iter().copied());
            let interfaces: BTreeSet<u32> = peer.link_interfaces().chain(preserved).collect();
            links.extend(
                interfaces
                    .into_iter()
                    .filter(|it| self.cx.interfaces.carries_labels(*it))
                    .map(|it| link(peer, it)),
            );
        }
        let attached = self.route_to(node).filter(|hops| hops.is_attached());
        let is_named = |link: &NeighborLink| {
            link.gateway.is_some_and(|gateway| node.contains(&gateway))
                || attached
                    .is_some_and(|hops| hops.hops().iter().any(|(hop, _)| hop.interface == link.interface))
        };
        if links.iter().any(is_named) {
            links.retain(is_named);
        }
        links
    }

    /// The links to the LDP neighbors that routing takes towards `node`.
    fn routed_links(self, node: IpNet) -> Vec<NeighborLink> {
        let hops = self.route_to(node).into_iter().flat_map(HopSet::hops);
        let usable = hops.filter(|(hop, _)| self.cx.interfaces.carries_labels(hop.interface));
        usable
            .filter_map(|(hop, resolved)| Some(link(self.cx.peers.get(resolved.peer?)?, hop.interface)))
            .collect()
    }

    fn route_to(self, node: IpNet) -> Option<&'a HopSet> {
        covering(node).find_map(|prefix| self.routes.route(prefix)).map(|set| &self.routes.hops[set])
    }
}
