//! Receiving hellos (RFC 5036 section 3.5.2.1).

use std::net::IpAddr;
use std::time::Duration;

use ldp_state::PeerSlot;
use ldp_wire::{Body, DEFAULT_MAX_PDU, Family, Hello, LdpId, Pdu, StatusCode};

use super::destinations::{all_routers, hello_timers, targets};
use crate::addressing::{is_link_local, is_usable_transport};
use crate::config::HelloTimers;
use crate::context::Context;
use crate::event::{Event, Refusal};
use crate::io::Arrival;
use crate::peer::{Adjacency, Destination};

const INFINITE_HOLD: u16 = u16::MAX;
const MAX_TARGETED_PER_PEER: usize = 8;
/// The TTLs with which systems send. A targeted hello that arrives with one has crossed no router.
const INITIAL_HOP_LIMITS: [u8; 3] = [64, 128, 255];

/// What a datagram that was not refused outright means for the sessions.
pub(crate) enum Datagram {
    Ignored,
    /// RFC 7552 section 6.1.1, case 1: its sender prefers the other family, and may have no session.
    TransportMismatch(LdpId),
    Hello(NewHello),
}

/// A hello that has made or refreshed an adjacency.
pub(crate) struct NewHello {
    pub sender: LdpId,
    pub slot: PeerSlot,
    pub destination: Destination,
    /// The adjacency existed already.
    pub repeated: bool,
    /// It is new, or more than its timer has changed.
    pub changed: bool,
    /// The configuration sequence number is another, as after a restart.
    pub restarted: bool,
    /// The adjacency had been carried over a restart, and this is its first hello.
    pub confirmed: bool,
}

pub(crate) struct HelloReceiver<'a> {
    pub cx: Context<'a>,
}

impl HelloReceiver<'_> {
    pub fn read(&mut self, arrival: Arrival, bytes: &[u8]) -> Result<Datagram, Refusal> {
        let family = Family::of(arrival.source);
        let listening = self.cx.interfaces.is_running(self.cx.config, arrival.interface, family);
        if !self.cx.config.speaks(family) || (arrival.destination.is_multicast() && !listening) {
            return Ok(Datagram::Ignored);
        }
        let malformed = |error: ldp_wire::DecodeError| Refusal::Malformed(error.status.code);
        let parsed = Pdu::parse(bytes, DEFAULT_MAX_PDU).map_err(malformed)?;
        let (pdu, _) = parsed.ok_or(Refusal::Malformed(StatusCode::BAD_PDU_LENGTH))?;
        for message in pdu.messages() {
            if let Body::Hello(hello) = message.map_err(malformed)?.body {
                return self.receive_hello(arrival, pdu.sender, &hello);
            }
        }
        Ok(Datagram::Ignored)
    }

    fn receive_hello(&mut self, arrival: Arrival, sender: LdpId, hello: &Hello) -> Result<Datagram, Refusal> {
        if sender.lsr_id == self.cx.config.router_id || sender.lsr_id.is_unspecified() {
            // Two of our interfaces on one link hear each other.
            let own = self.cx.interfaces.has_address(arrival.source);
            return if own { Ok(Datagram::Ignored) } else { Err(Refusal::OwnRouterId) };
        }
        self.check_addressing(arrival, hello)?;
        let adjacency = self.adjacency_from(arrival, hello)?;
        let ours = self.cx.config.transport_preference.into();
        if self.cx.config.is_dual_stack() && hello.dual_stack.is_some_and(|theirs| theirs != ours) {
            return Ok(Datagram::TransportMismatch(sender));
        }
        self.check_admission(sender, &adjacency)?;
        self.record(sender, adjacency).map(Datagram::Hello).ok_or(Refusal::TooManyNeighbors)
    }

    /// RFC 5036 section 2.4, RFC 7552 section 5.
    fn check_addressing(&self, arrival: Arrival, hello: &Hello) -> Result<(), Refusal> {
        let Arrival { source, destination, .. } = arrival;
        let ipv6_link_local = source.is_ipv6() && is_link_local(source);
        if !hello.targeted {
            if destination != all_routers(Family::of(source)) {
                return Err(Refusal::WrongAddressing);
            }
            if source.is_ipv6() && !ipv6_link_local {
                return Err(Refusal::NotLinkLocal);
            }
            return if source.is_ipv6() && arrival.hop_limit != 255 {
                Err(Refusal::HopLimit)
            } else {
                Ok(())
            };
        }
        if destination.is_multicast()
            || ipv6_link_local
            || (destination.is_ipv6() && is_link_local(destination))
        {
            return Err(Refusal::WrongAddressing);
        }
        if self.cx.config.targeted.accepts(source) || targets(self.cx.read()).any(|target| target == source) {
            Ok(())
        } else {
            Err(Refusal::NotAccepted)
        }
    }

    fn adjacency_from(&self, arrival: Arrival, hello: &Hello) -> Result<Adjacency, Refusal> {
        let named = match arrival.source {
            IpAddr::V4(_) => hello.ipv4_transport.map(IpAddr::V4),
            IpAddr::V6(_) => hello.ipv6_transport.map(IpAddr::V6),
        };
        let transport = named.unwrap_or(arrival.source);
        if !is_usable_transport(transport) || self.cx.interfaces.has_address(transport) {
            return Err(Refusal::BadTransportAddress);
        }
        let (destination, default) = match hello.targeted {
            true => (Destination::Target(arrival.source), HelloTimers::TARGETED.hold),
            false => (Destination::Link(arrival.interface), HelloTimers::LINK.hold),
        };
        let hold = hello_timers(self.cx.read(), destination).hold.min(if hello.hold_time == 0 {
            default
        } else {
            hello.hold_time
        });
        Ok(Adjacency {
            interface: (!hello.targeted).then_some(arrival.interface),
            direct: (!hello.targeted || INITIAL_HOP_LIMITS.contains(&arrival.hop_limit))
                .then_some(arrival.interface),
            source: arrival.source,
            transport,
            hold,
            expires: (hold != INFINITE_HOLD).then(|| self.cx.now + Duration::from_secs(hold.into())),
            // RFC 7552 section 9 makes it the default for IPv6, and routers there set no flag.
            gtsm: (hello.gtsm || transport.is_ipv6()) && !hello.targeted,
            dual_stack: hello.dual_stack.is_some(),
            config_sequence: hello.config_sequence,
            asks: hello.targeted && hello.request_targeted,
            presumed: false,
        })
    }

    fn check_admission(&self, sender: LdpId, new: &Adjacency) -> Result<(), Refusal> {
        let peer = self.cx.peers.find(sender);
        let known = peer.map_or(&[][..], |peer| &peer.adjacencies);
        if known.iter().any(|old| old.is_same(new) && old.transport == new.transport) {
            return Ok(());
        }
        if peer.is_none() && self.cx.peers.len() >= self.cx.config.limits.neighbors.into() {
            return Err(Refusal::TooManyNeighbors);
        }
        if new.interface.is_none()
            && known.iter().filter(|old| old.interface.is_none()).count() >= MAX_TARGETED_PER_PEER
        {
            return Err(Refusal::TooManyAdjacencies);
        }
        // RFC 5036 section 2.5.2: one transport address in all hellos. A stray one must not end a session.
        let running = peer.and_then(|peer| peer.session.as_ref()).filter(|session| session.is_present());
        if running.is_some_and(|session| {
            Family::of(session.transport) == new.family() && session.transport != new.transport
        }) {
            return Err(Refusal::TransportAddressChanged);
        }
        // The kernel holds one key an address, so a signed neighbor cannot share its own.
        let signed = |id: LdpId| self.cx.config.for_neighbor(id.lsr_id).signed;
        let rivals =
            self.cx.peers.iter().filter(|other| other.id != sender && (signed(other.id) || signed(sender)));
        if rivals.flat_map(|other| &other.adjacencies).any(|other| other.transport == new.transport) {
            return Err(Refusal::BadTransportAddress);
        }
        Ok(())
    }

    fn record(&mut self, sender: LdpId, new: Adjacency) -> Option<NewHello> {
        let peer = self.cx.peers.find_or_insert(sender)?;
        let slot = peer.slot;
        let destination = new.destination();
        let old =
            peer.adjacencies.iter().position(|old| old.is_same(&new)).map(|at| peer.adjacencies.remove(at));
        let changed = old.as_ref().is_none_or(|old| old.terms() != new.terms());
        // The number may differ from link to link.
        let same_number = |other: &Adjacency| other.config_sequence == new.config_sequence;
        let restarted =
            old.as_ref().map_or_else(|| !peer.adjacencies.iter().any(same_number), |old| !same_number(old));
        let presumed = old.as_ref().is_some_and(|old| old.presumed);
        if old.is_none() || presumed {
            let interface = new.interface.and_then(|index| self.cx.interfaces.name(index)).map(str::to_owned);
            self.cx.out.report(Event::AdjacencyUp { peer: sender, interface, source: new.source });
        }
        peer.adjacencies.retain(|other| other.family() != new.family() || other.transport == new.transport);
        peer.adjacencies.push(new);

        Some(NewHello {
            sender,
            slot,
            destination,
            repeated: old.is_some(),
            changed,
            restarted,
            confirmed: presumed,
        })
    }
}
