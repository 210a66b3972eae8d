//! Sending hellos.

use std::collections::BTreeMap;
use std::net::IpAddr;
use std::time::Duration;

use ldp_wire::{Body, DEFAULT_MAX_PDU, Family, Hello, Message, PduWriter};

use super::{Beacon, HELLO_GAP, Place, all_routers};
use crate::peer::Peer;
use crate::routing::is_link_local;
use crate::{Action, Engine, HelloTimers};

impl Engine {
    pub(crate) fn send_hellos(&mut self) {
        if std::mem::take(&mut self.discovery.changed) {
            self.update_places();
        }
        let due = self.discovery.beacons.iter().filter(|(_, beacon)| beacon.next <= self.now);
        for (place, beacon) in due.map(|(place, beacon)| (*place, *beacon)).collect::<Vec<_>>() {
            let timers = self.hello_timers(place);
            // RFC 7552 section 6.1: IPv6 first.
            for family in [Family::Ipv6, Family::Ipv4] {
                self.send_hello(place, family, timers.hold, beacon.asks);
            }
            let next = self.now + self.hello_interval(place, timers);
            self.discovery.beacons.insert(place, Beacon { next, not_before: self.now + HELLO_GAP, ..beacon });
        }
    }

    fn update_places(&mut self) {
        let enabled = || self.discovery.interfaces.iter().filter(|(_, interface)| interface.is_enabled());
        let indexes: Vec<u32> = enabled().map(|(index, _)| *index).collect();
        let mut places: BTreeMap<Place, bool> = enabled()
            .filter(|(_, interface)| interface.is_up())
            .map(|(index, _)| (Place::Link(*index), false))
            .collect();
        let askers = self.peers.iter().flat_map(|peer| &peer.adjacencies).filter(|adjacency| adjacency.asks);
        places.extend(askers.map(|adjacency| (Place::Target(adjacency.source), false)));
        places.extend(self.targets().map(|target| (Place::Target(target), true)));

        let fresh = Beacon { next: self.now, not_before: self.now, asks: false };
        let old = std::mem::take(&mut self.discovery.beacons);
        let keep = |(place, asks)| (place, Beacon { asks, ..old.get(&place).copied().unwrap_or(fresh) });
        self.discovery.beacons = places.into_iter().map(keep).collect();
        if indexes != self.discovery.announced {
            self.discovery.announced.clone_from(&indexes);
            self.out.act(Action::Interfaces(indexes));
        }
    }

    /// The addresses to which we send targeted hellos of our own accord.
    pub(super) fn targets(&self) -> impl Iterator<Item = IpAddr> + '_ {
        self.config
            .targeted
            .neighbors
            .iter()
            .copied()
            .chain(self.peers.iter().filter_map(|peer| self.protected_address(peer)))
    }

    /// Session protection starts with a link adjacency, and lasts as long as the session.
    fn protected_address(&self, peer: &Peer) -> Option<IpAddr> {
        if !self.config.for_neighbor(peer.id.lsr_id).session_protection {
            return None;
        }
        let linked = peer.link_interfaces().next().and_then(|_| peer.transport(&self.config));
        linked
            .or(peer.session.as_ref().map(|session| session.transport))
            .filter(|address| !is_link_local(*address))
    }

    pub(super) fn hello_timers(&self, place: Place) -> HelloTimers {
        let Place::Link(index) = place else { return self.config.targeted.hello };
        let settings =
            self.discovery.interfaces.get(&index).and_then(|interface| interface.settings.as_ref());
        settings.map_or(HelloTimers::LINK, |settings| settings.hello)
    }

    /// At most a third of the shortest hold time agreed there.
    fn hello_interval(&self, place: Place, timers: HelloTimers) -> Duration {
        let here = self
            .peers
            .iter()
            .flat_map(|peer| &peer.adjacencies)
            .filter(|adjacency| adjacency.place() == place);
        here.map(|adjacency| Duration::from_secs(adjacency.hold.into()) / 3)
            .fold(timers.interval, Duration::min)
            .max(HELLO_GAP)
    }

    fn send_hello(&mut self, place: Place, family: Family, hold: u16, asks: bool) {
        let Some(transport) = self.config.transport(family) else { return };
        let (interface, source, destination) = match place {
            Place::Link(index) => {
                let source =
                    self.discovery.interfaces.get(&index).and_then(|it| it.source(&self.config, family));
                let Some(source) = source else { return };
                (Some(index), source, all_routers(family))
            }
            Place::Target(target) if Family::of(target) == family => (None, transport, target),
            Place::Target(_) => return,
        };
        let mut hello = Hello::default();
        hello.hold_time = hold;
        hello.targeted = interface.is_none();
        hello.request_targeted = asks;
        hello.gtsm = interface.is_some() && self.offers_gtsm();
        hello.ipv4_transport = self.config.ipv4_transport.filter(|_| family == Family::Ipv4);
        hello.ipv6_transport = self.config.ipv6_transport.filter(|_| family == Family::Ipv6);
        hello.config_sequence = Some(self.discovery.config_sequence);
        hello.dual_stack = self.config.is_dual_stack().then(|| self.config.transport_preference.into());
        hello.preference_in_low_bits = self.config.cisco_dual_stack;
        let mut pdu = Vec::new();
        PduWriter::new(&mut pdu, self.id(), DEFAULT_MAX_PDU)
            .push(&Message::new(self.now.0 as u32, Body::Hello(hello)));
        self.out.act(Action::Hello { interface, source, destination, pdu });
    }

    /// A link hello speaks to all neighbors at once.
    fn offers_gtsm(&self) -> bool {
        self.config.neighbor.gtsm || self.config.neighbors.values().any(|settings| settings.gtsm)
    }
}
