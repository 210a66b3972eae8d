//! Discovery (RFC 5036 sections 2.4 and 3.5.2): where hellos go, and the adjacencies that they make.

mod adjacency;
mod hello;

pub(crate) use adjacency::Adjacency;
pub use adjacency::is_usable_transport;

use std::collections::{BTreeMap, BTreeSet};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use std::time::Duration;

use ipnet::IpNet;
use ldp_wire::Family;

use crate::routing::is_link_local;
use crate::{Config, Engine, InterfaceConfig, Link, LinkDetails, Time};

/// The least time between two hellos to one place, however many neighbors call for one.
const HELLO_GAP: Duration = Duration::from_millis(200);

fn all_routers(family: Family) -> IpAddr {
    match family {
        Family::Ipv4 => Ipv4Addr::new(224, 0, 0, 2).into(),
        Family::Ipv6 => Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 2).into(),
    }
}

/// Where hellos are sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Link(u32),
    Target(IpAddr),
}

#[derive(Clone, Copy, Debug)]
struct Beacon {
    next: Time,
    not_before: Time,
    /// Targeted hellos ask for an answer, unless they are one.
    asks: bool,
}

#[derive(Default)]
pub(crate) struct Interface {
    pub link: Option<Link>,
    pub details: LinkDetails,
    /// In the order that they appeared.
    pub addresses: Vec<IpAddr>,
    /// Set if LDP is configured on it.
    pub settings: Option<InterfaceConfig>,
}

impl Interface {
    /// Whether it is in use in the default VRF. Only then are its addresses ours.
    pub fn is_up(&self) -> bool {
        self.link.as_ref().is_some_and(|link| link.up) && !self.details.in_vrf
    }

    /// Whether LDP runs on it, or would if it were up.
    pub fn is_enabled(&self) -> bool {
        self.settings.is_some() && !self.details.in_vrf
    }

    pub fn carries_labels(&self) -> bool {
        self.is_up() && self.is_enabled() && !self.details.ip_only
    }

    fn configure(&mut self, config: &Config) {
        let link = self.link.as_ref().filter(|link| !link.loopback);
        self.settings =
            link.and_then(|link| config.interfaces.iter().find(|it| it.matches(&link.name))).cloned();
    }

    /// The settings, if hellos of this family are exchanged here now.
    fn running(&self, config: &Config, family: Family) -> Option<&InterfaceConfig> {
        let wanted =
            |settings: &&InterfaceConfig| if family == Family::Ipv4 { settings.ipv4 } else { settings.ipv6 };
        self.settings.as_ref().filter(wanted).filter(|_| self.is_up() && config.speaks(family))
    }

    /// The source address of hellos, if they can be sent (RFC 7552 section 5.1).
    pub fn source(&self, config: &Config, family: Family) -> Option<IpAddr> {
        self.running(config, family)?;
        let fits = |address: &IpAddr| {
            Family::of(*address) == family && (address.is_ipv4() || is_link_local(*address))
        };
        let primary = self.details.primary.map(IpAddr::V4).filter(|it| self.addresses.contains(it));
        primary.into_iter().chain(self.addresses.iter().copied()).find(fits)
    }
}

pub(crate) struct Discovery {
    pub interfaces: BTreeMap<u32, Interface>,
    /// Our addresses, each with the number of interfaces that have it and are up.
    addresses: BTreeMap<IpAddr, u32>,
    beacons: BTreeMap<Place, Beacon>,
    /// The interfaces that the driver was last told of.
    announced: Vec<u32>,
    /// Interfaces or adjacencies changed, so the places may have.
    changed: bool,
    /// Differs at each start, which tells neighbors to forget their back-off and say hello.
    config_sequence: u32,
}

impl Discovery {
    pub fn new(now: Time) -> Discovery {
        Discovery {
            interfaces: BTreeMap::new(),
            addresses: BTreeMap::new(),
            beacons: BTreeMap::new(),
            announced: Vec::new(),
            changed: true,
            config_sequence: now.0 as u32,
        }
    }

    pub fn is_enabled(&self, interface: u32) -> bool {
        self.interfaces.get(&interface).is_some_and(Interface::is_enabled)
    }

    pub fn settings(&self, interface: u32) -> Option<&InterfaceConfig> {
        self.interfaces.get(&interface)?.settings.as_ref()
    }

    pub fn carries_labels(&self, interface: u32) -> bool {
        self.interfaces.get(&interface).is_some_and(Interface::carries_labels)
    }

    pub fn has_address_in(&self, network: IpNet) -> bool {
        self.addresses.range(network.network()..=network.broadcast()).next().is_some()
    }

    pub fn name(&self, interface: u32) -> Option<&str> {
        Some(&self.interfaces.get(&interface)?.link.as_ref()?.name)
    }

    /// The addresses that peers are told (RFC 5036 section 3.5.5, RFC 7552 section 7.1).
    pub fn advertised_addresses(&self) -> BTreeSet<IpAddr> {
        self.addresses
            .keys()
            .copied()
            .filter(|address| !address.is_loopback() && address.to_canonical() == *address)
            .collect()
    }

    /// Returns whether the address has become ours, or has stopped being so.
    pub fn set_address(&mut self, index: u32, address: IpAddr, present: bool) -> bool {
        let interface = self.interfaces.entry(index).or_default();
        let had = interface.addresses.contains(&address);
        if !present {
            interface.addresses.retain(|other| *other != address);
        } else if !had {
            interface.addresses.push(address);
        }
        let counts = interface.is_up() && had != present;
        if interface.link.is_none() && interface.addresses.is_empty() {
            self.interfaces.remove(&index);
        }
        self.changed = true;
        self.hurry(Place::Link(index));
        counts && self.count_address(address, present)
    }

    /// One more or one fewer interface uses the address. Returns whether it is the first, or was the last.
    fn count_address(&mut self, address: IpAddr, more: bool) -> bool {
        let count = self.addresses.entry(address).or_default();
        *count = if more { *count + 1 } else { *count - 1 };
        match *count {
            0 => self.addresses.remove(&address).is_some(),
            count => more && count == 1,
        }
    }

    /// Sends the next hello as soon as the gap allows.
    fn hurry(&mut self, place: Place) {
        if let Some(beacon) = self.beacons.get_mut(&place) {
            beacon.next = beacon.next.min(beacon.not_before);
        }
    }

    /// Tells neighbors that a session which we refused would now succeed (RFC 5036 section 3.5.2.1).
    pub fn announce_change(&mut self) {
        self.config_sequence = self.config_sequence.wrapping_add(1);
        self.hurry_all();
    }

    fn hurry_all(&mut self) {
        self.beacons.values_mut().for_each(|beacon| beacon.next = beacon.next.min(beacon.not_before));
    }

    /// Has the places worked out again, as after a session came or went.
    pub fn reconsider(&mut self) {
        self.changed = true;
    }

    pub fn deadline(&self) -> Option<Time> {
        if self.changed {
            Some(Time::default())
        } else {
            self.beacons.values().map(|beacon| beacon.next).min()
        }
    }
}

impl Engine {
    /// An interface appeared or changed; `None` if it was deleted.
    pub fn handle_link(&mut self, now: Time, index: u32, link: Option<Link>) {
        let deleted = link.is_none();
        self.change_interface(now, index, |interface| interface.link = link);
        if deleted {
            self.discovery.interfaces.remove(&index);
        }
    }

    /// What else is known of an interface. Give it before [`Engine::handle_link`], and whenever it changes.
    pub fn handle_link_details(&mut self, now: Time, index: u32, details: LinkDetails) {
        self.change_interface(now, index, |interface| interface.details = details);
    }

    fn change_interface(&mut self, now: Time, index: u32, change: impl FnOnce(&mut Interface)) {
        self.tick(now);
        let interface = self.discovery.interfaces.entry(index).or_default();
        let was_up = interface.is_up();
        change(interface);
        interface.configure(&self.config);
        let up = interface.is_up();
        let affected = if up == was_up { Vec::new() } else { interface.addresses.clone() };
        for address in affected {
            if self.discovery.count_address(address, up) {
                self.own_address_changed(address);
            }
        }
        self.interfaces_changed();
    }

    fn interfaces_changed(&mut self) {
        self.review_lsps_now();
        self.discovery.changed = true;
        self.lib.unresolved = true;
        self.drop_adjacencies(|discovery, config, adjacency| {
            let running = |index| discovery.interfaces.get(&index)?.running(config, adjacency.family());
            adjacency.interface.is_some_and(|index| running(index).is_none())
        });
    }

    /// Follows a new configuration. Neighbors hear of new timers at once, before their old ones matter.
    pub(crate) fn reconfigure_discovery(&mut self) {
        self.discovery.interfaces.values_mut().for_each(|interface| interface.configure(&self.config));
        self.interfaces_changed();
        let targets: Vec<IpAddr> = self.targets().collect();
        self.drop_adjacencies(|_, config, it| {
            it.interface.is_none()
                && !it.presumed
                && !targets.contains(&it.source)
                && !config.targeted.accepts(it.source)
        });
        self.peers.slots(|_| true).into_iter().for_each(|slot| self.adjacencies_changed(slot));
        self.discovery.hurry_all();
    }
}
