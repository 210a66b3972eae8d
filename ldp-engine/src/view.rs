//! Read-only views of the engine, for management.

use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use ipnet::IpNet;
use ldp_state::{PeerSlot, RestartForm};
use ldp_wire::{CapabilityCode, Family, Label, LdpId, Seq};

pub use crate::explicit::view::{Lsp, LspCursor, LspHop, LspRole, LspState};
use crate::peer::Peer;
use crate::session::{Families, Presence, Session, State};
use crate::table::{FecId, Flags, Resolved};
use crate::{CloseReason, Engine, HelloTimers, Hop, LinkDetails, NextHop, Start, discovery};

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Status {
    pub start: Start,
    /// Routes are read, and the forwarding plane holds the wanted table.
    pub ready: bool,
    pub neighbors: usize,
    pub operational: usize,
    pub fecs: usize,
    pub local_labels: usize,
    pub resting_labels: usize,
    /// FECs without a label because none is free.
    pub unlabelled: usize,
    pub reissued: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SessionState {
    NonExistent,
    Connecting,
    Initialized,
    OpenSent,
    OpenRec,
    Operational,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Neighbor {
    pub id: LdpId,
    pub state: SessionState,
    /// Our transport address and the peer's.
    pub ends: Option<(IpAddr, IpAddr)>,
    pub signed: bool,
    pub gtsm: bool,
    pub adjacencies: Vec<Adjacency>,
    /// Present while operational, and while state is preserved.
    pub session: Option<SessionView>,
    pub messages_sent: u64,
    pub messages_received: u64,
    pub messages_reissued: u64,
    /// How many sessions have come up or resumed.
    pub sessions: u64,
    pub last_close: Option<CloseReason>,
    /// It sends hellos of both families without the Dual-Stack capability, so no session is allowed.
    pub lacks_dual_stack: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Adjacency {
    /// `None` for a targeted adjacency.
    pub interface: Option<String>,
    pub source: IpAddr,
    /// The hold time and what is left of it, unless it is infinite.
    pub hold: Option<(Duration, Duration)>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SessionView {
    pub form: RestartForm,
    pub resumed: bool,
    pub up_for: Option<Duration>,
    pub reconnect_timeout: Duration,
    pub reconnect_left: Option<Duration>,
    pub recovery_left: Option<Duration>,
    pub keepalive: Duration,
    pub max_pdu: usize,
    pub on_demand: bool,
    pub loop_detection: bool,
    pub capabilities: Vec<CapabilityCode>,
    pub their_lib_complete: bool,
    pub addresses: Vec<IpAddr>,
    pub labels_received: usize,
    pub labels_advertised: usize,
    pub labels_stale: usize,
    pub sequence: Option<Sequence>,
    pub backlog: usize,
    pub pended: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub issued: Seq,
    pub acknowledged: Seq,
    pub received: Seq,
    pub secured: Seq,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FecView {
    pub prefix: IpNet,
    pub routed: bool,
    /// The label that peers may be given.
    pub local_label: Option<Label>,
    /// The label that is switched, which may outlast the offer.
    pub in_label: Option<Label>,
    pub installed: bool,
    pub peers: Vec<PeerBinding>,
    pub next_hops: Vec<NextHopView>,
    /// Why packets for it go through the IP stack here, although its route goes on.
    pub end: Option<LspEnd>,
}

/// Why an LSP ends at this router before its destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum LspEnd {
    /// LDP runs on none of the route's interfaces (RFC 5036 section 2.6.1.2).
    OutsideLdp,
    /// Those on which it runs carry nothing but IP.
    IpOnlyLink,
    /// See [`crate::RouteDetails::special`].
    SpecialRoute,
    RouteMtu,
    /// A longer route or an address of ours lies inside the prefix.
    LongerRoutes,
    /// A next hop has given no label.
    NoLabel,
    /// A labelled packet can arrive that is too large for a next hop's link.
    SmallerMtu,
}

impl LspEnd {
    /// Whether a label of ours that peers still hold must lead to a local lookup, even if a next hop has a label.
    pub fn needs_lookup(self) -> bool {
        self != LspEnd::NoLabel
    }
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PeerBinding {
    pub peer: LdpId,
    pub received: Option<Label>,
    pub advertised: Option<Label>,
    pub in_use: bool,
    pub stale: bool,
    pub protected: bool,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct NextHopView {
    pub gateway: IpAddr,
    pub interface: u32,
    /// As advertised, so possibly implicit null.
    pub label: Option<Label>,
    pub peer: Option<Ipv4Addr>,
    /// LDP runs on the interface.
    pub enabled: bool,
    /// The interface carries nothing but IP.
    pub ip_only: bool,
    /// The peer gave a label, and the accept list hides it.
    pub filtered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InterfaceState {
    Missing,
    Down,
    NoAddress,
    Active,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interface {
    pub name: String,
    pub index: Option<u32>,
    pub state: InterfaceState,
    pub addresses: Vec<IpAddr>,
    pub hello: HelloTimers,
    pub adjacencies: usize,
    /// RFC 5443: labels have been exchanged with every neighbor on it.
    pub synchronized: bool,
    /// What explicitly routed LSPs may book, if that is limited, and have booked. Bits a second.
    pub bandwidth: Option<u64>,
    pub booked: u64,
    pub details: LinkDetails,
}

impl Engine {
    pub fn status(&self) -> Status {
        let resting_labels = self.lib.rest.len() + self.lsps.resting_labels();
        Status {
            start: self.start,
            ready: self.is_ready(),
            neighbors: self.peers.len(),
            operational: self.peers.sessions().filter(|session| session.is_present()).count(),
            fecs: self.lib.fecs.len(),
            local_labels: self.lib.space.taken().saturating_sub(resting_labels),
            resting_labels,
            unlabelled: self.lib.starved.len(),
            reissued: self.reissued,
        }
    }

    /// How long the least patient peer would keep our labels if we stopped now.
    pub fn restart_allowance(&self) -> Duration {
        self.peers
            .sessions()
            .map(Session::restart_allowance)
            .min()
            .unwrap_or(self.config.neighbor.reconnect_timeout)
    }

    /// Whether an interface that is up in the default VRF has this address.
    pub fn has_address(&self, address: IpAddr) -> bool {
        self.discovery.has_address_in(address.into())
    }

    /// Whether LDP is configured on the interface.
    pub fn runs_on(&self, index: u32) -> bool {
        self.discovery.is_enabled(index)
    }

    pub fn interface_name(&self, index: u32) -> Option<&str> {
        self.discovery.name(index)
    }

    pub fn interface_addresses(&self, index: u32) -> &[IpAddr] {
        self.discovery.interfaces.get(&index).map_or(&[], |interface| &interface.addresses)
    }

    pub fn neighbors(&self) -> impl Iterator<Item = Neighbor> + '_ {
        self.peers.iter().map(|peer| self.neighbor(peer))
    }

    fn neighbor(&self, peer: &Peer) -> Neighbor {
        let connection = peer.connection.and_then(|id| self.connections.get(&id));
        let remote = peer.transport(&self.config).or(peer.session.as_ref().map(|session| session.transport));
        let adjacency = |it: &discovery::Adjacency| Adjacency {
            interface: it.interface.map(|index| self.discovery.name(index).unwrap_or_default().to_owned()),
            source: it.source,
            hold: it.expires.map(|at| (Duration::from_secs(it.hold.into()), at - self.now)),
        };
        Neighbor {
            id: peer.id,
            state: match connection.map(|connection| connection.state) {
                None => SessionState::NonExistent,
                Some(State::Connecting) => SessionState::Connecting,
                Some(State::Initialized | State::AwaitingHello(_) | State::AwaitingProbe(_)) => {
                    SessionState::Initialized
                }
                Some(State::OpenSent) => SessionState::OpenSent,
                Some(State::OpenRec) => SessionState::OpenRec,
                Some(State::Operational) => SessionState::Operational,
            },
            ends: remote.and_then(|remote| Some((self.config.transport(Family::of(remote))?, remote))),
            signed: connection.is_some_and(|connection| connection.signed),
            gtsm: connection.is_some_and(|connection| connection.min_hop_limit != 0),
            adjacencies: peer.adjacencies.iter().map(adjacency).collect(),
            session: peer.session.as_deref().map(|session| self.session_view(session)),
            messages_sent: peer.counters.sent,
            messages_received: peer.counters.received,
            messages_reissued: peer.counters.reissued,
            sessions: peer.counters.sessions,
            last_close: peer.last_close,
            lacks_dual_stack: peer.is_noncompliant(),
        }
    }

    fn session_view(&self, session: &Session) -> SessionView {
        let (terms, channel) = (session.terms, &session.channel);
        SessionView {
            form: terms.form,
            resumed: session.resumed && terms.form != RestartForm::Plain,
            up_for: if let Presence::Present { since } = session.presence {
                Some(self.now - since)
            } else {
                None
            },
            reconnect_timeout: terms.we_wait,
            reconnect_left: session.away_until().map(|until| until - self.now),
            recovery_left: session.stale.until.filter(|_| session.is_present()).map(|until| until - self.now),
            keepalive: terms.keepalive,
            max_pdu: terms.max_pdu,
            on_demand: terms.on_demand,
            loop_detection: session.ours.loop_detection && session.theirs.loop_detection,
            capabilities: session.theirs.capabilities.iter().map(|capability| capability.code).collect(),
            their_lib_complete: session.first.theirs == Families::NONE,
            addresses: session.addresses.theirs().iter().copied().collect(),
            labels_received: session.bindings.received(),
            labels_advertised: session.bindings.advertised(),
            labels_stale: session.stale.fecs.len(),
            sequence: terms.is_resumable().then(|| Sequence {
                issued: channel.issued(),
                acknowledged: channel.acknowledged(),
                received: channel.received(),
                secured: channel.secured(),
            }),
            backlog: channel.backlog(),
            pended: if session.is_present() { session.pending.len() } else { session.pended.len() },
        }
    }

    pub fn fec(&self, prefix: IpNet) -> Option<FecView> {
        self.lib.fecs.find(prefix).map(|id| self.fec_view(id)).or_else(|| self.unlabelled_route_view(prefix))
    }

    /// A route that gets no label of ours, and for which no peer gave one. Listings leave these out.
    fn unlabelled_route_view(&self, prefix: IpNet) -> Option<FecView> {
        let route = &self.lib.hops[*self.lib.unlabelled_routes.get(prefix)?];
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
    fn next_hop_view(&self, interface: u32, gateway: IpAddr, peer: Option<PeerSlot>) -> NextHopView {
        NextHopView {
            gateway,
            interface,
            label: None,
            enabled: self.discovery.is_enabled(interface),
            ip_only: self.discovery.interfaces.get(&interface).is_some_and(|it| it.details.ip_only),
            filtered: false,
            peer: peer.and_then(|slot| self.peers.get(slot)).map(|peer| peer.id.lsr_id),
        }
    }

    /// The FECs from place `cursor` on, each with the cursor that follows it. Start from zero. A
    /// listing can be taken up again after the engine has changed.
    pub fn fecs(&self, cursor: u32) -> impl Iterator<Item = (FecView, u32)> + '_ {
        self.lib.fecs.ids_from(cursor).map(|id| (self.fec_view(id), u32::from(id) + 1))
    }

    fn fec_view(&self, id: FecId) -> FecView {
        let entry = &self.lib.fecs[id];
        let route = self.onward_route(id);
        let special = route.is_some_and(|route| route.details.special);
        let next_hop = |(hop, slot): (Hop, Option<PeerSlot>)| {
            let label = self.label_from(slot, id);
            let given = slot.and_then(|slot| self.peers.session(slot)?.bindings.get(id).received());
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
                && !self.lib.unprogrammed.contains(id)
                && !self.forwarding.is_changing(id),
            peers: self.peers.iter().filter_map(|peer| self.peer_binding(peer, id, &next_hops)).collect(),
            next_hops,
            end: route.and_then(|route| self.lsp_end(id, route)),
        }
    }

    fn peer_binding(&self, peer: &Peer, id: FecId, next_hops: &[NextHopView]) -> Option<PeerBinding> {
        let (session, entry) = (peer.session.as_ref()?, &self.lib.fecs[id]);
        let binding = session.bindings.get(id);
        let (received, sent) =
            (session.usable_label(id, entry.prefix), binding.sent().filter(|_| !binding.declined()));
        (received.is_some() || sent.is_some()).then(|| PeerBinding {
            peer: peer.id,
            received,
            advertised: sent.and_then(|sent| entry.value_of(sent.label)),
            in_use: received.is_some() && next_hops.iter().any(|hop| hop.peer == Some(peer.id.lsr_id)),
            stale: session.stale.fecs.contains(id),
            protected: binding.received().is_none_or(|it| it.protected) && sent.is_none_or(|it| it.protected),
        })
    }

    /// The interfaces on which LDP is configured, with those that are named but do not exist.
    pub fn interfaces(&self) -> Vec<Interface> {
        let present = self
            .discovery
            .interfaces
            .iter()
            .filter_map(|(index, interface)| self.interface(*index, interface));
        let mut all: Vec<Interface> = present.collect();
        for settings in self.config.interfaces.iter().filter(|settings| settings.is_literal()) {
            if all.iter().all(|interface| interface.name != settings.pattern) {
                all.push(Interface {
                    name: settings.pattern.clone(),
                    index: None,
                    state: InterfaceState::Missing,
                    addresses: Vec::new(),
                    hello: settings.hello,
                    adjacencies: 0,
                    synchronized: false,
                    bandwidth: settings.bandwidth,
                    booked: 0,
                    details: LinkDetails::default(),
                });
            }
        }
        all
    }

    fn interface(&self, index: u32, interface: &discovery::Interface) -> Option<Interface> {
        let state = match Family::ALL.iter().any(|family| interface.source(&self.config, *family).is_some()) {
            true => InterfaceState::Active,
            false if interface.is_up() => InterfaceState::NoAddress,
            false => InterfaceState::Down,
        };
        // A peer that is away counts for as long as its labels do.
        let preserved =
            |peer: &Peer| peer.session.as_ref().is_some_and(|session| session.interfaces.contains(&index));
        let mut peers =
            self.peers.iter().filter(|peer| preserved(peer) || peer.is_heard_on(index)).peekable();
        let complete = |peer: &Peer| peer.session.as_ref().is_some_and(|session| session.first.complete);
        Some(Interface {
            name: interface.link.as_ref()?.name.clone(),
            index: Some(index),
            state,
            addresses: interface.addresses.clone(),
            hello: interface.settings.as_ref()?.hello,
            bandwidth: interface.settings.as_ref()?.bandwidth,
            booked: self.lsps.booked(index),
            details: interface.details,
            adjacencies: self
                .peers
                .iter()
                .flat_map(Peer::link_interfaces)
                .filter(|other| *other == index)
                .count(),
            synchronized: state == InterfaceState::Active && peers.peek().is_some() && peers.all(complete),
        })
    }
}
