//! Links, addresses, and the routes that an IGP would compute.

use std::collections::{BTreeMap, VecDeque};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use fastrand::Rng;
use ipnet::IpNet;
use ldp_engine::NextHop;
use ldp_wire::Family;

pub const LOOPBACK: u32 = 1;

pub type Routes = BTreeMap<IpNet, Vec<NextHop>>;

pub struct Link {
    pub routers: [usize; 2],
    /// The interface index at each end; a link that is made again gets new ones.
    pub interfaces: [u32; 2],
    pub cost: u32,
    pub up: bool,
    /// It has a carrier but passes nothing.
    pub silent: bool,
}

/// One router's end of a link.
#[derive(Clone, Copy)]
pub struct Port {
    pub link: usize,
    pub side: usize,
    pub interface: u32,
    pub neighbor: usize,
}

impl Port {
    pub fn address(self, family: Family) -> IpAddr {
        match family {
            Family::Ipv4 => Ipv4Addr::new(172, 16, self.link as u8, 1 + self.side as u8).into(),
            // The same two on every link, as RFC 7552 section 8 allows.
            Family::Ipv6 => Ipv6Addr::new(0xfe80, 0, 0, 0, 0, 0, 0, 1 + self.side as u16).into(),
        }
    }

    pub fn gateway(self, family: Family) -> IpAddr {
        Port { side: 1 - self.side, ..self }.address(family)
    }
}

pub struct Topology {
    pub routers: usize,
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
    /// A random tree, with some more links for cycles, equal costs and parallel links.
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
        (1..routers).for_each(|router| topology.add_link([rng.usize(..router), router], rng.u32(1..=2)));
        for _ in 0..rng.usize(0..=routers / 2 + 1) {
            let first = rng.usize(..routers);
            topology.add_link([first, (first + rng.usize(1..routers)) % routers], rng.u32(1..=2));
        }
        topology
    }

    fn add_link(&mut self, routers: [usize; 2], cost: u32) {
        let interfaces = self.new_interfaces();
        self.links.push(Link { routers, interfaces, cost, up: true, silent: false });
    }

    pub fn new_interfaces(&mut self) -> [u32; 2] {
        self.last_interface += 2;
        [self.last_interface - 1, self.last_interface]
    }

    pub fn port(&self, link: usize, side: usize) -> Port {
        Port {
            link,
            side,
            interface: self.links[link].interfaces[side],
            neighbor: self.links[link].routers[1 - side],
        }
    }

    pub fn ports(&self, router: usize) -> impl Iterator<Item = Port> + '_ {
        let sides = self
            .links
            .iter()
            .enumerate()
            .filter_map(move |(link, it)| Some((link, it.routers.iter().position(|at| *at == router)?)));
        sides.map(|(link, side)| self.port(link, side))
    }

    pub fn port_at(&self, router: usize, interface: u32) -> Option<Port> {
        self.ports(router).find(|port| port.interface == interface)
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
                let (to, family) = (&distances[*origin], Family::of(prefix.addr()));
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
