//! Read-only views of prefix FECs.

use std::net::IpAddr;

use ipnet::IpNet;
use ldp_state::PeerSlot;

use super::fec_table::{FecId, Flags};
use super::next_hops::Resolved;
use super::state::PrefixReader;
use crate::addressing::Families;
use crate::io::{Hop, NextHop};
use crate::peer::Peer;
use crate::time::Time;
use crate::view::{FecView, NextHopView, PeerBinding};

/// What a session's view says of its labels.
#[derive(Default)]
pub(crate) struct LabelSummary {
    pub received: usize,
    pub advertised: usize,
    pub stale: usize,
    pub stale_until: Option<Time>,
    pub their_lib_complete: bool,
    /// The FECs about which the peer has yet to be told something.
    pub waiting: usize,
}

impl<'a> PrefixReader<'a> {
    pub fn count(self) -> usize {
        self.base.fecs.len()
    }

    /// How many FECs have no label because none is free.
    pub fn awaiting_label(self) -> usize {
        self.base.awaiting_label.len()
    }

    pub fn summary(self, slot: PeerSlot) -> LabelSummary {
        let Some((session, labels)) = self.cx.peers.session(slot).zip(self.by_peer.get(slot)) else {
            return LabelSummary::default();
        };
        LabelSummary {
            received: labels.bindings.received(),
            advertised: labels.bindings.advertised(),
            stale: labels.stale.fecs.len(),
            stale_until: labels.stale.until,
            their_lib_complete: labels.first.theirs == Families::NONE,
            waiting: if session.is_present() { labels.pending.len() } else { labels.pended.len() },
        }
    }

    pub fn fec(self, prefix: IpNet) -> Option<FecView> {
        self.base.fecs.find(prefix).map(|id| self.fec_view(id)).or_else(|| self.unlabelled_route_view(prefix))
    }

    /// See [`crate::Engine::fecs`].
    pub fn fecs(self, cursor: u32) -> impl Iterator<Item = (FecView, u32)> + 'a {
        self.base.fecs.ids_from(cursor).map(move |id| (self.fec_view(id), u32::from(id) + 1))
    }

    /// A route that gets no label of ours, and for which no peer gave one. Listings leave these out.
    fn unlabelled_route_view(self, prefix: IpNet) -> Option<FecView> {
        let route = &self.base.hops[*self.base.unlabelled_routes.get(prefix)?];
        let next_hop = |(hop, resolved): &(NextHop, Resolved)| {
            Some(self.next_hop_view(
                hop.interface,
                hop.gateway.filter(|_| !route.is_attached())?,
                resolved.peer,
            ))
        };
        Some(FecView {
            prefix,
            routed: true,
            local_label: None,
            in_label: None,
            installed: false,
            peers: Vec::new(),
            next_hops: route.hops().iter().filter_map(next_hop).collect(),
            end: None,
        })
    }

    /// With no label.
    fn next_hop_view(self, interface: u32, gateway: IpAddr, peer: Option<PeerSlot>) -> NextHopView {
        NextHopView {
            gateway,
            interface,
            label: None,
            enabled: self.cx.interfaces.is_enabled(interface),
            ip_only: self.cx.interfaces.get(interface).is_some_and(|it| it.details.ip_only),
            filtered: false,
            peer: peer.and_then(|slot| self.cx.peers.get(slot)).map(|peer| peer.id.lsr_id),
        }
    }

    fn fec_view(self, id: FecId) -> FecView {
        let entry = &self.base.fecs[id];
        let route = self.onward_route(id);
        let special = route.is_some_and(|route| route.details.special);
        let next_hop = |(hop, slot): (Hop, Option<PeerSlot>)| {
            let label = self.label_from(slot, id);
            let given = slot.and_then(|slot| self.by_peer.get(slot)?.bindings.get(id).received());
            NextHopView {
                label: label.filter(|_| !special),
                filtered: label.is_none() && given.is_some(),
                ..self.next_hop_view(hop.interface, hop.gateway, slot)
            }
        };
        let next_hops: Vec<NextHopView> = self.hops(id).map(next_hop).collect();
        let programmed = if entry.live_label().is_some() { Flags::INSTALLED } else { Flags::PUSHED };
        FecView {
            prefix: entry.prefix,
            routed: entry.is_routed(),
            local_label: entry.offer.and_then(|offer| entry.value_of(offer)),
            in_label: entry.live_label(),
            installed: entry.has(programmed)
                && !self.base.unprogrammed.contains(id)
                && !self.programming.changing.contains(id),
            peers: self.cx.peers.iter().filter_map(|peer| self.peer_binding(peer, id, &next_hops)).collect(),
            next_hops,
            end: route.and_then(|route| self.lsp_end(id, route)),
        }
    }

    fn peer_binding(self, peer: &Peer, id: FecId, next_hops: &[NextHopView]) -> Option<PeerBinding> {
        let labels = self.by_peer.get(peer.slot)?;
        let entry = &self.base.fecs[id];
        let binding = labels.bindings.get(id);
        let received = self.label_from(Some(peer.slot), id);
        let sent = binding.sent().filter(|_| !binding.declined());
        (received.is_some() || sent.is_some()).then(|| PeerBinding {
            peer: peer.id,
            received,
            advertised: sent.and_then(|sent| entry.value_of(sent.label)),
            in_use: received.is_some() && next_hops.iter().any(|hop| hop.peer == Some(peer.id.lsr_id)),
            stale: labels.stale.fecs.contains(id),
            protected: binding.received().is_none_or(|it| it.protected) && sent.is_none_or(|it| it.protected),
        })
    }
}
