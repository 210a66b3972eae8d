//! Receiving hellos, and keeping adjacencies (RFC 5036 sections 2.5.5 and 3.5.2.1).

use std::net::IpAddr;
use std::time::Duration;

use ldp_state::PeerSlot;
use ldp_wire::{Body, DEFAULT_MAX_PDU, Family, Hello, LdpId, Pdu, StatusCode};

use super::{Discovery, Place, all_routers};
use crate::routing::is_link_local;
use crate::session::Session;
use crate::{Arrival, CloseReason, Config, Engine, Event, HelloTimers, Refusal, Time};

const INFINITE_HOLD: u16 = u16::MAX;
const MAX_TARGETED_PER_PEER: usize = 8;
/// The TTLs with which systems send. A targeted hello that arrives with one has crossed no router.
const INITIAL_HOP_LIMITS: [u8; 3] = [64, 128, 255];

#[derive(Clone, Debug)]
pub(crate) struct Adjacency {
    /// `None` for a targeted adjacency.
    pub interface: Option<u32>,
    /// The link on which its hellos come straight from the neighbor, even if they are targeted ones.
    direct: Option<u32>,
    pub source: IpAddr,
    pub transport: IpAddr,
    /// The agreed hold time, in seconds.
    pub hold: u16,
    pub expires: Option<Time>,
    pub gtsm: bool,
    pub dual_stack: bool,
    config_sequence: Option<u32>,
    /// The neighbor asks for targeted hellos.
    pub asks: bool,
    /// It is carried over from before a restart, and no hello has confirmed it yet.
    pub presumed: bool,
}

impl Adjacency {
    pub fn family(&self) -> Family {
        Family::of(self.transport)
    }

    /// The link on which the neighbor is heard, and the address that it has there.
    pub fn heard_at(&self) -> Option<(u32, IpAddr)> {
        Some((self.direct?, self.source))
    }

    pub fn refresh(&mut self, now: Time) {
        self.expires = self.expires.map(|_| now + Duration::from_secs(self.hold.into()));
    }

    pub(super) fn place(&self) -> Place {
        self.interface.map_or(Place::Target(self.source), Place::Link)
    }

    fn is_same(&self, other: &Adjacency) -> bool {
        self.place() == other.place() && self.family() == other.family()
    }

    /// Everything but the timer.
    fn terms(&self) -> impl PartialEq + use<> {
        (
            self.direct,
            self.source,
            self.transport,
            self.hold,
            self.gtsm,
            self.dual_stack,
            self.asks,
            self.presumed,
        )
    }
}

impl Engine {
    /// A UDP datagram arrived on the LDP port.
    pub fn handle_datagram(&mut self, now: Time, arrival: Arrival, bytes: &[u8]) {
        self.tick(now);
        if self.is_active()
            && let Err(reason) = self.read_datagram(arrival, bytes)
        {
            self.out.report(Event::HelloRefused { source: arrival.source, reason });
        }
    }

    fn read_datagram(&mut self, arrival: Arrival, bytes: &[u8]) -> Result<(), Refusal> {
        let family = Family::of(arrival.source);
        let interface = self.discovery.interfaces.get(&arrival.interface);
        let listening = interface.is_some_and(|interface| interface.running(&self.config, family).is_some());
        if !self.config.speaks(family) || (arrival.destination.is_multicast() && !listening) {
            return Ok(());
        }
        let malformed = |error: ldp_wire::DecodeError| Refusal::Malformed(error.status.code);
        let parsed = Pdu::parse(bytes, DEFAULT_MAX_PDU).map_err(malformed)?;
        let (pdu, _) = parsed.ok_or(Refusal::Malformed(StatusCode::BAD_PDU_LENGTH))?;
        for message in pdu.messages() {
            if let Body::Hello(hello) = message.map_err(malformed)?.body {
                return self.receive_hello(arrival, pdu.sender, &hello);
            }
        }
        Ok(())
    }

    fn receive_hello(&mut self, arrival: Arrival, sender: LdpId, hello: &Hello) -> Result<(), Refusal> {
        if sender.lsr_id == self.config.router_id || sender.lsr_id.is_unspecified() {
            // Two of our interfaces on one link hear each other.
            let own = self.discovery.addresses.contains_key(&arrival.source);
            return if own { Ok(()) } else { Err(Refusal::OwnRouterId) };
        }
        self.check_addressing(arrival, hello)?;
        let adjacency = self.adjacency_from(arrival, hello)?;
        self.check_transport_preference(sender, hello)?;
        self.check_admission(sender, &adjacency)?;
        let repeated = self
            .peers
            .find(sender)
            .is_some_and(|peer| peer.adjacencies.iter().any(|old| old.is_same(&adjacency)));
        let slot = self.record(sender, adjacency).ok_or(Refusal::TooManyNeighbors)?;
        if self.peers.get(slot).is_some_and(|peer| peer.is_noncompliant()) {
            return Err(Refusal::DualStackNoncompliance);
        }
        // The hello of the preferred family may simply be next, so only a repeated one is reported.
        if repeated && self.peers.get(slot).is_some_and(|peer| peer.transport(&self.config).is_none()) {
            return Err(Refusal::PreferredFamilyMissing);
        }
        self.retry_waiting_connections(sender);
        Ok(())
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
        if self.config.targeted.accepts(source) || self.targets().any(|target| target == source) {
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
        if !is_usable_transport(transport) || self.discovery.addresses.contains_key(&transport) {
            return Err(Refusal::BadTransportAddress);
        }
        let (place, default) = match hello.targeted {
            true => (Place::Target(arrival.source), HelloTimers::TARGETED.hold),
            false => (Place::Link(arrival.interface), HelloTimers::LINK.hold),
        };
        let hold =
            self.hello_timers(place).hold.min(if hello.hold_time == 0 { default } else { hello.hold_time });
        Ok(Adjacency {
            interface: (!hello.targeted).then_some(arrival.interface),
            direct: (!hello.targeted || INITIAL_HOP_LIMITS.contains(&arrival.hop_limit))
                .then_some(arrival.interface),
            source: arrival.source,
            transport,
            hold,
            expires: (hold != INFINITE_HOLD).then(|| self.now + Duration::from_secs(hold.into())),
            // RFC 7552 section 9 makes it the default for IPv6, and routers there set no flag.
            gtsm: (hello.gtsm || transport.is_ipv6()) && !hello.targeted,
            dual_stack: hello.dual_stack.is_some(),
            config_sequence: hello.config_sequence,
            asks: hello.targeted && hello.request_targeted,
            presumed: false,
        })
    }

    /// RFC 7552 section 6.1.1, case 1.
    fn check_transport_preference(&mut self, sender: LdpId, hello: &Hello) -> Result<(), Refusal> {
        let ours = self.config.transport_preference.into();
        if !self.config.is_dual_stack() || hello.dual_stack.is_none_or(|theirs| theirs == ours) {
            return Ok(());
        }
        if let Some(connection) = self.peers.find(sender).and_then(|peer| peer.connection) {
            self.fail(connection, StatusCode::TRANSPORT_CONNECTION_MISMATCH);
        }
        Err(Refusal::TransportPreference)
    }

    fn check_admission(&self, sender: LdpId, new: &Adjacency) -> Result<(), Refusal> {
        let peer = self.peers.find(sender);
        let known = peer.map_or(&[][..], |peer| &peer.adjacencies);
        if known.iter().any(|old| old.is_same(new) && old.transport == new.transport) {
            return Ok(());
        }
        if peer.is_none() && self.peers.len() >= self.config.limits.neighbors.into() {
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
        let signed = |id: LdpId| self.config.for_neighbor(id.lsr_id).signed;
        let rivals =
            self.peers.iter().filter(|other| other.id != sender && (signed(other.id) || signed(sender)));
        if rivals.flat_map(|other| &other.adjacencies).any(|other| other.transport == new.transport) {
            return Err(Refusal::BadTransportAddress);
        }
        Ok(())
    }

    fn record(&mut self, sender: LdpId, new: Adjacency) -> Option<PeerSlot> {
        let peer = self.peers.find_or_insert(sender)?;
        let (slot, place) = (peer.slot, new.place());
        let old =
            peer.adjacencies.iter().position(|old| old.is_same(&new)).map(|at| peer.adjacencies.remove(at));
        let changed = old.as_ref().is_none_or(|old| old.terms() != new.terms());
        // The number may differ from link to link.
        let same_number = |other: &Adjacency| other.config_sequence == new.config_sequence;
        let restarted =
            old.as_ref().map_or_else(|| !peer.adjacencies.iter().any(same_number), |old| !same_number(old));
        let presumed = old.as_ref().is_some_and(|old| old.presumed);
        if old.is_none() || presumed {
            let interface = new.interface.and_then(|index| self.discovery.name(index)).map(str::to_owned);
            self.out.report(Event::AdjacencyUp { peer: sender, interface, source: new.source });
        }
        peer.adjacencies.retain(|other| other.family() != new.family() || other.transport == new.transport);
        peer.adjacencies.push(new);

        if restarted || changed {
            peer.backoff.hurry(restarted);
            // An answer now saves the neighbor a hello interval.
            self.discovery.hurry(place);
        }
        if let Some(connection) = peer.connection.filter(|_| restarted && !presumed) {
            self.probe(connection);
        }
        if changed {
            self.adjacencies_changed(slot);
        }
        Some(slot)
    }

    /// Carries a peer's adjacencies over a restart, ours or its, so that it need not be heard first.
    pub(crate) fn presume_adjacencies(&mut self, slot: PeerSlot, silent_since: Time) {
        let Some(session) = self.peers.session(slot) else { return };
        let (transport, family) = (session.transport, Family::of(session.transport));
        let running = |index: &u32| {
            self.discovery.interfaces.get(index).is_some_and(|it| it.running(&self.config, family).is_some())
        };
        let mut interfaces: Vec<Option<u32>> =
            session.interfaces.iter().copied().filter(running).map(Some).collect();
        if session.interfaces.is_empty() && self.config.speaks(family) {
            interfaces.push(None);
        }
        let presumed = interfaces.into_iter().filter_map(|interface| {
            let hold = self.hello_timers(interface.map_or(Place::Target(transport), Place::Link)).hold;
            let span = Duration::from_secs(hold.into());
            // RFC 3479 section 5.4: the hold timer does not run while an FT session is away.
            (session.terms.is_resumable() || silent_since + span > self.now).then(|| Adjacency {
                interface,
                direct: None,
                source: transport,
                transport,
                hold,
                expires: Some(self.now + span),
                gtsm: session.gtsm,
                dual_stack: session.families.is_both(),
                config_sequence: None,
                asks: false,
                presumed: true,
            })
        });
        let presumed = presumed.collect();
        if let Some(peer) = self.peers.get_mut(slot) {
            peer.adjacencies = presumed;
        }
    }

    /// An FT peer that is away may connect again after its adjacencies have expired.
    pub(crate) fn welcome_back(&mut self, sender: LdpId, remote: IpAddr) {
        let peer = self.peers.find(sender).filter(|peer| peer.adjacencies.is_empty());
        let away = peer.filter(|peer| {
            peer.session.as_ref().is_some_and(|it| it.terms.is_resumable() && it.transport == remote)
        });
        if let Some(slot) = away.map(|peer| peer.slot) {
            self.presume_adjacencies(slot, self.now);
        }
    }

    pub(crate) fn expire_adjacencies(&mut self) {
        let now = self.now;
        self.drop_adjacencies(|_, _, adjacency| adjacency.expires.is_some_and(|at| at <= now));
        let overdue = |session: &Session| session.links_kept_until.is_some_and(|at| at <= now);
        for slot in self.peers.slots(|peer| peer.session.as_deref().is_some_and(overdue)) {
            if let Some(exchange) = self.exchange(slot) {
                exchange.session.links_kept_until = None;
            }
            self.adjacencies_changed(slot);
        }
    }

    pub(super) fn drop_adjacencies(&mut self, lost: impl Fn(&Discovery, &Config, &Adjacency) -> bool) {
        let mut affected = Vec::new();
        for peer in self.peers.iter_mut() {
            for gone in
                peer.adjacencies.extract_if(.., |adjacency| lost(&self.discovery, &self.config, adjacency))
            {
                let name = |index| self.discovery.name(index).unwrap_or("a deleted interface").to_owned();
                self.out.report(Event::AdjacencyDown {
                    peer: peer.id,
                    interface: gone.interface.map(name),
                    source: gone.source,
                });
                affected.push(peer.slot);
            }
        }
        affected.dedup();
        affected.into_iter().for_each(|slot| self.adjacencies_changed(slot));
    }

    /// Ends the connection if no adjacency supports it any more, and keeps the session in step.
    pub(crate) fn adjacencies_changed(&mut self, slot: PeerSlot) {
        self.review_lsps_now();
        self.discovery.changed = true;
        self.lib.unresolved = true;
        let Some(peer) = self.peers.get(slot) else { return };
        if let Some((id, connection)) = peer.connection.and_then(|id| Some((id, self.connections.get(&id)?)))
        {
            if peer.is_noncompliant() {
                self.fail(id, StatusCode::DUAL_STACK_NONCOMPLIANCE);
            } else if peer.transport(&self.config) != Some(connection.remote) {
                self.time_out(id, StatusCode::HOLD_TIMER_EXPIRED, CloseReason::AdjacencyLost);
            } else {
                self.update_hop_limit(id, peer.min_hop_limit(&self.config));
            }
        }
        let Some(peer) = self.peers.get_mut(slot) else { return };
        let families = peer.families(&self.config);
        let gtsm = peer.min_hop_limit(&self.config) != 0;
        if let Some(session) = &mut peer.session {
            session.follow_adjacencies(&peer.adjacencies, families, gtsm);
        }
    }
}

/// Whether a session can run to or from an address.
pub fn is_usable_transport(address: IpAddr) -> bool {
    let special = match address {
        IpAddr::V4(address) => address.is_broadcast(),
        IpAddr::V6(address) => address.is_unicast_link_local() || address.to_ipv4_mapped().is_some(),
    };
    !(special || address.is_unspecified() || address.is_multicast() || address.is_loopback())
}
