//! A neighbor: its adjacencies, its connection if any, and the session that may outlive both.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use ldp_state::{Key, PeerSlot, RestartForm};
use ldp_wire::{Family, LdpId};

use crate::discovery::Adjacency;
use crate::session::{Backoff, Families, Session};
use crate::{Action, CloseReason, Config, ConnectionId, Engine, ReleaseReason, Time, earliest};

pub(crate) struct Peer {
    pub slot: PeerSlot,
    pub id: LdpId,
    pub adjacencies: Vec<Adjacency>,
    pub connection: Option<ConnectionId>,
    pub session: Option<Box<Session>>,
    pub backoff: Backoff,
    pub learned_form: Option<RestartForm>,
    /// The last attempt was closed to renegotiate, so this one takes what it gets.
    pub renegotiated: bool,
    /// A restored peer is remembered until then, even if nothing is heard.
    pub remembered_until: Option<Time>,
    /// The address for which the driver holds this peer's MD5 key.
    keyed: Option<IpAddr>,
    /// The key has changed since the driver was given it.
    pub repeat_key: bool,
    /// Whether the store has a record of it, and whether that is out of date.
    pub stored: bool,
    pub unsaved: bool,
    pub counters: Counters,
    pub last_close: Option<CloseReason>,
    /// When it last opened a connection beside an operational one.
    pub last_second_connection: Option<Time>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counters {
    pub sent: u64,
    pub received: u64,
    pub reissued: u64,
    pub sessions: u64,
}

impl Peer {
    /// Where the session runs (RFC 5036 section 2.5.2, RFC 7552 section 6.1.1); `None` if none may.
    pub fn transport(&self, config: &Config) -> Option<IpAddr> {
        let first = self.adjacencies.first().filter(|_| !self.is_noncompliant())?;
        let family = match self.session.as_ref().filter(|session| session.is_present()) {
            // RFC 7552 section 6.2: a running session stays where it is.
            Some(session) => Family::of(session.transport),
            None if self.is_dual_stack(config) => config.transport_preference,
            None => first.family(),
        };
        self.adjacencies
            .iter()
            .find(|adjacency| adjacency.family() == family)
            .map(|adjacency| adjacency.transport)
    }

    fn is_dual_stack(&self, config: &Config) -> bool {
        config.is_dual_stack() && self.adjacencies.iter().any(|adjacency| adjacency.dual_stack)
    }

    /// RFC 7552 section 6.1.1, case 3c: hellos of both families, without the capability.
    pub fn is_noncompliant(&self) -> bool {
        let single = |family| self.adjacencies.iter().any(|it| it.family() == family && !it.dual_stack);
        single(Family::Ipv4) && single(Family::Ipv6)
    }

    /// Which bindings the peer is sent (RFC 7552 section 7).
    pub fn families(&self, config: &Config) -> Option<Families> {
        let family = Family::of(self.transport(config)?);
        Some(if self.is_dual_stack(config) { Families::BOTH } else { Families::only(family) })
    }

    /// Our end and the peer's, if it is for us to connect.
    pub fn active_ends(&self, config: &Config) -> Option<(IpAddr, IpAddr)> {
        let remote = self.transport(config)?;
        config.transport(Family::of(remote)).filter(|local| *local > remote).map(|local| (local, remote))
    }

    /// The lowest TTL to accept on the connection (RFC 6720); zero where GTSM does not apply.
    /// A targeted adjacency means that the session may take a longer path at any moment.
    pub fn min_hop_limit(&self, config: &Config) -> u8 {
        let family = self.transport(config).map(Family::of);
        let direct = self.adjacencies.iter().all(|adjacency| adjacency.interface.is_some());
        let offered =
            self.adjacencies.iter().any(|adjacency| adjacency.gtsm && Some(adjacency.family()) == family);
        if !(direct && offered && config.for_neighbor(self.id.lsr_id).gtsm) {
            return 0;
        }
        // Linux counts popping our explicit null as a hop.
        if config.labels.explicit_null { 254 } else { 255 }
    }

    pub fn link_interfaces(&self) -> impl Iterator<Item = u32> + '_ {
        self.adjacencies.iter().filter_map(|adjacency| adjacency.interface)
    }

    pub fn is_heard_on(&self, interface: u32) -> bool {
        self.link_interfaces().any(|link| link == interface)
    }

    /// When to try to connect, if that is for us to do.
    pub fn connect_at(&self, config: &Config) -> Option<Time> {
        (self.connection.is_none() && self.active_ends(config).is_some()).then(|| self.backoff.next_attempt())
    }

    /// How long a step of connecting may take. With state at stake, several attempts must fit in.
    pub fn attempt_time(&self, usual: Duration) -> Duration {
        let allowance =
            self.session.as_ref().map(|session| session.terms.we_wait.max(session.restart_allowance()));
        allowance.map_or(usual, |allowance| (allowance / 6).clamp(Duration::from_secs(2), usual))
    }

    pub fn deadline(&self, config: &Config, may_connect: bool) -> Option<Time> {
        let own = [
            self.remembered_until,
            self.session.as_ref().and_then(|session| session.deadline()),
            self.connect_at(config).filter(|_| may_connect),
        ];
        earliest(own.into_iter().chain(self.adjacencies.iter().map(|adjacency| adjacency.expires)))
    }

    fn is_forgotten(&self) -> bool {
        self.adjacencies.is_empty()
            && self.connection.is_none()
            && self.session.is_none()
            && self.remembered_until.is_none()
    }
}

#[derive(Default)]
pub(crate) struct Peers {
    by_slot: BTreeMap<PeerSlot, Peer>,
    by_id: BTreeMap<LdpId, PeerSlot>,
}

impl Peers {
    pub fn len(&self) -> usize {
        self.by_slot.len()
    }

    pub fn get(&self, slot: PeerSlot) -> Option<&Peer> {
        self.by_slot.get(&slot)
    }

    pub fn get_mut(&mut self, slot: PeerSlot) -> Option<&mut Peer> {
        self.by_slot.get_mut(&slot)
    }

    pub fn find(&self, id: LdpId) -> Option<&Peer> {
        self.get(*self.by_id.get(&id)?)
    }

    pub fn session(&self, slot: PeerSlot) -> Option<&Session> {
        self.get(slot)?.session.as_deref()
    }

    pub fn iter(&self) -> impl Iterator<Item = &Peer> {
        self.by_slot.values()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Peer> {
        self.by_slot.values_mut()
    }

    pub fn sessions(&self) -> impl Iterator<Item = &Session> {
        self.iter().filter_map(|peer| peer.session.as_deref())
    }

    pub fn sessions_mut(&mut self) -> impl Iterator<Item = &mut Session> {
        self.iter_mut().filter_map(|peer| peer.session.as_deref_mut())
    }

    /// The slots of the peers that pass `test`, so that the engine is free to change meanwhile.
    pub fn slots(&self, test: impl Fn(&Peer) -> bool) -> Vec<PeerSlot> {
        self.iter().filter(|peer| test(peer)).map(|peer| peer.slot).collect()
    }

    pub fn find_or_insert(&mut self, id: LdpId) -> Option<&mut Peer> {
        if let Some(slot) = self.by_id.get(&id) {
            return self.by_slot.get_mut(slot);
        }
        let slot = (0..=u16::MAX).map(PeerSlot).find(|slot| !self.by_slot.contains_key(slot))?;
        self.insert(slot, id)
    }

    /// `None` if the slot or the identifier is taken.
    pub fn insert(&mut self, slot: PeerSlot, id: LdpId) -> Option<&mut Peer> {
        if self.by_slot.contains_key(&slot) || self.by_id.contains_key(&id) {
            return None;
        }
        self.by_id.insert(id, slot);
        Some(self.by_slot.entry(slot).or_insert(Peer {
            slot,
            id,
            adjacencies: Vec::new(),
            connection: None,
            session: None,
            backoff: Backoff::default(),
            learned_form: None,
            renegotiated: false,
            remembered_until: None,
            keyed: None,
            repeat_key: false,
            stored: false,
            unsaved: false,
            counters: Counters::default(),
            last_close: None,
            last_second_connection: None,
        }))
    }

    fn remove(&mut self, slot: PeerSlot) -> Option<Peer> {
        let peer = self.by_slot.remove(&slot)?;
        self.by_id.remove(&peer.id);
        Some(peer)
    }
}

/// How long after a restart a peer has to be heard, before what was learned about it is dropped.
pub(crate) const REMEMBERED: Duration = Duration::from_secs(300);

impl Engine {
    /// Gives up peers that stayed away, and keeps the driver's MD5 keys in step.
    pub(crate) fn tend_peers(&mut self) {
        let now = self.now;
        for slot in
            self.peers.slots(|peer| peer.session.as_ref().is_some_and(|session| session.has_expired(now)))
        {
            self.release_session(slot, Some(ReleaseReason::Timeout));
        }
        for peer in self.peers.iter_mut() {
            crate::fires(&mut peer.remembered_until, now);
            let signed = self.config.for_neighbor(peer.id.lsr_id).signed;
            let address = signed
                .then(|| {
                    peer.transport(&self.config).or(peer.session.as_ref().map(|session| session.transport))
                })
                .flatten();
            if std::mem::take(&mut peer.repeat_key) || address != peer.keyed {
                let old = peer
                    .keyed
                    .filter(|_| address != peer.keyed)
                    .map(|address| Action::Key { address, neighbor: None });
                let new = address.map(|address| Action::Key { address, neighbor: Some(peer.id.lsr_id) });
                // Removals go first, since another peer may be taking over the address.
                old.into_iter().for_each(|action| self.out.actions.push_front(action));
                self.out.actions.extend(new);
                peer.keyed = address;
            }
        }
        for slot in self.peers.slots(Peer::is_forgotten) {
            if self.peers.remove(slot).is_some_and(|peer| peer.stored) {
                self.journal.delete([Key::Peer(slot)]);
            }
        }
    }
}
