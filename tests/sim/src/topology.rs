//! Links, addresses, and the routes that an IGP would compute.

use std::collections::{BTreeMap, VecDeque};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use fastrand::Rng;
use ipnet::IpNet;
use ldp_engine::NextHop;
use ldp_wire::Family;

pub const LOOPBACK: u32 = 1;

pub type Routes = BTreeMap<IpNet, Vec<NextHop>>;

/// A point-to-point link, or a LAN.
pub struct Link {
    pub routers: Vec<usize>,
    /// The interface index of each; a link that is made again gets new ones.
    pub interfaces: Vec<u32>,
    pub cost: u32,
    pub up: bool,
    /// It has a carrier but passes nothing.
    pub silent: bool,
}

/// One router's way to one neighbor on a link.
#[derive(Clone, Copy)]
pub struct Port {
    pub link: usize,
    /// The places of the router and of the neighbor on the link.
    pub side: usize,
    pub far_side: usize,
    pub interface: u32,
    pub neighbor: usize,
}

impl Port {
    pub fn address(self, family: Family) -> IpAddr {
        match family {
            Family::Ipv4 => Ipv4Addr::new(172, 16, self.link as u8, 1 + self.side as u8).into(),
            // The same few on every link, as RFC 7552 section 8 allows.
            Family::Ipv6 => Ipv6Addr::new(0xfe80, 0, 0, 0, 0, 0, 0, 1 + self.side as u16).into(),
        }
    }

    pub fn gateway(self, family: Family) -> IpAddr {
        Port { side: self.far_side, ..self }.address(family)
    }
}

pub struct Topology {
    pub routers: usize,
    /// What the IGP routes. A router's LDP may speak less.
    pub families: Vec<Family>,
    pub links: Vec<Link>,
    /// Each destination, with the router that it is attached to.
    pub origins: BTreeMap<IpNet, usize>,
    last_interface: u32,
}

pub fn loopback(router: usize, family: Family) -> IpAddr {
    match family {
        Family::Ipv4 => router_id(router).into(),
        Family::Ipv6 => Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, 100 - router as u16).into(),
    }
}

pub fn router_id(router: usize) -> Ipv4Addr {
    Ipv4Addr::new(192, 0, 2, 1 + router as u8)
}

pub fn router_of(address: IpAddr) -> usize {
    match address {
        IpAddr::V4(address) => usize::from(address.octets()[3]) - 1,
        IpAddr::V6(address) => 100 - usize::from(address.segments()[7]),
    }
}

/// The destinations that come, go and move; loopbacks never do.
pub fn customer(number: u8, family: Family) -> IpNet {
    match family {
        Family::Ipv4 => IpNet::new_assert(Ipv4Addr::new(10, number % 2, number, 0).into(), 24),
        Family::Ipv6 => IpNet::new_assert(
            Ipv6Addr::new(0xfd00, (number % 2).into(), number.into(), 0, 0, 0, 0, 0).into(),
            48,
        ),
    }
}

impl Topology {
    /// A random tree, with some more links for cycles, equal costs and parallel links, and perhaps a LAN.
    pub fn random(rng: &mut Rng) -> Topology {
        let routers = match rng.u32(0..100) {
            0..75 => rng.usize(2..=5),
            75..97 => rng.usize(6..=10),
            _ => rng.usize(11..=30),
        };
        let families = match rng.u32(0..10) {
            0 => vec![Family::Ipv6],
            1..=2 => Family::ALL.to_vec(),
            _ => vec![Family::Ipv4],
        };
        let loopbacks = (0..routers)
            .flat_map(|router| families.iter().map(move |family| (loopback(router, *family).into(), router)));
        let mut topology = Topology {
            routers,
            origins: loopbacks.collect(),
            families,
            links: Vec::new(),
            last_interface: LOOPBACK,
        };
        for router in 1..routers {
            topology.add_link(vec![rng.usize(..router), router], rng.u32(1..=2));
        }
        for _ in 0..rng.usize(0..=routers / 2 + 1) {
            let first = rng.usize(..routers);
            topology.add_link(vec![first, (first + rng.usize(1..routers)) % routers], rng.u32(1..=2));
        }
        if routers > 2 && rng.u32(..3) == 0 {
            let members = rng.usize(3..=routers.min(8));
            topology.add_link(rng.choose_multiple(0..routers, members), 1);
        }
        topology
    }

    fn add_link(&mut self, routers: Vec<usize>, cost: u32) {
        let interfaces = self.new_interfaces(routers.len());
        self.links.push(Link { routers, interfaces, cost, up: true, silent: false });
    }

    pub fn new_interfaces(&mut self, count: usize) -> Vec<u32> {
        let first = self.last_interface + 1;
        self.last_interface += count as u32;
        (first..=self.last_interface).collect()
    }

    fn port(&self, link: usize, side: usize, far_side: usize) -> Port {
        let Link { routers, interfaces, .. } = &self.links[link];
        Port { link, side, far_side, interface: interfaces[side], neighbor: routers[far_side] }
    }

    /// The neighbor's way back.
    pub fn reverse(&self, port: Port) -> Port {
        self.port(port.link, port.far_side, port.side)
    }

    /// Each router on a link, with one of its ports there.
    pub fn members(&self, link: usize) -> Vec<(usize, Port)> {
        let routers = self.links[link].routers.iter().enumerate();
        routers.map(|(side, router)| (*router, self.port(link, side, usize::from(side == 0)))).collect()
    }

    pub fn ports(&self, router: usize) -> impl Iterator<Item = Port> + '_ {
        let sides = self
            .links
            .iter()
            .enumerate()
            .filter_map(move |(link, it)| Some((link, it.routers.iter().position(|at| *at == router)?)));
        sides.flat_map(move |(link, side)| {
            let others = (0..self.links[link].routers.len()).filter(move |far_side| *far_side != side);
            others.map(move |far_side| self.port(link, side, far_side))
        })
    }

    /// Who gets a packet that is sent to a next hop.
    pub fn neighbor_at(&self, router: usize, interface: u32, gateway: IpAddr) -> Option<usize> {
        let leads = |port: &Port| port.interface == interface && port.gateway(Family::of(gateway)) == gateway;
        self.ports(router).find(leads).map(|port| port.neighbor)
    }

    pub fn works(&self, port: Port) -> bool {
        self.links[port.link].up && !self.links[port.link].silent
    }

    /// The TTL with which a packet sent with 255 arrives, if it does.
    pub fn hop_limit(&self, from: usize, to: usize) -> Option<u8> {
        if self.ports(from).any(|port| port.neighbor == to && self.works(port)) {
            return Some(255);
        }
        self.distances(from, |_| 1)[to].map(|hops| (256 - hops) as u8)
    }

    fn distances(&self, from: usize, cost: impl Fn(&Link) -> u32) -> Vec<Option<u32>> {
        let mut distances = vec![None; self.routers];
        let mut queue = VecDeque::from([(from, 0)]);
        while let Some((router, distance)) = queue.pop_front() {
            if distances[router].is_none_or(|known| distance < known) {
                distances[router] = Some(distance);
                let ports = self.ports(router).filter(|port| self.works(*port));
                queue.extend(ports.map(|port| (port.neighbor, distance + cost(&self.links[port.link]))));
            }
        }
        distances
    }

    /// Every router's shortest paths, equal ones included.
    pub fn routes(&self) -> Vec<Routes> {
        let distances: Vec<_> =
            (0..self.routers).map(|origin| self.distances(origin, |link| link.cost)).collect();
        let table = |router: usize| {
            let ports: Vec<Port> = self.ports(router).filter(|port| self.works(*port)).collect();
            let routes = self.origins.iter().map(|(prefix, origin)| {
                let to = &distances[*origin];
                let family = Family::of(prefix.addr());
                let closer = ports.iter().filter(|port| {
                    to[router].is_some()
                        && to[port.neighbor].map(|far| far + self.links[port.link].cost) == to[router]
                });
                let onward = closer
                    .map(|port| NextHop { interface: port.interface, gateway: Some(port.gateway(family)) });
                (
                    *prefix,
                    onward
                        .chain((*origin == router).then_some(NextHop { interface: LOOPBACK, gateway: None }))
                        .collect::<Vec<_>>(),
                )
            });
            routes.filter(|(_, hops)| !hops.is_empty()).collect()
        };
        (0..self.routers).map(table).collect()
    }
}
