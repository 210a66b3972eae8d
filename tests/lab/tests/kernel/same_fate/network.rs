//! The routers and links that all set-ups share.

use ldp_lab::{Lab, Router};
use ldp_wire::Family;

/// Room for a full packet and its label.
const CORE_MTU: u32 = 1600;

pub struct Network {
    pub client: Router,
    pub ingress: Router,
    pub middle: Router,
    pub edge: Router,
    /// A customer that runs no LDP.
    pub plain: Router,
    /// One that does.
    pub labelled: Router,
    /// One whose link is in a VRF.
    pub tenant: Router,
    /// A neighbor of the middle router that runs no LDP.
    pub side: Router,
}

/// The address that `router` has on its link to `other`.
pub fn address(router: &Router, other: &Router, family: Family) -> String {
    let ipv4 = router.address_facing(other);
    let [_, _, link, host] = ipv4.octets();
    if family == Family::Ipv4 { ipv4.to_string() } else { format!("fd00:{link}::{host}") }
}

/// The words of a next hop from one router to its neighbor.
pub fn via(from: &Router, to: &Router, family: Family) -> String {
    format!("via {} dev {}", address(to, from, family), from.interface_to(to))
}

impl Network {
    /// The low bits of the seed choose what cannot differ from prefix to prefix, so that few seeds cover it.
    pub fn build(lab: &Lab, seed: u64) -> Network {
        let [client, ingress, middle, edge, plain, labelled, tenant, side] = lab.routers();
        let network = Network { client, ingress, middle, edge, plain, labelled, tenant, side };
        let Network { client, ingress, middle, edge, plain, labelled, tenant, side } = &network;
        let links = [
            (client, ingress, 1500),
            (ingress, middle, CORE_MTU),
            (middle, edge, CORE_MTU),
            (edge, plain, [1400, 1500][seed as usize / 2 % 2]),
            (edge, labelled, [CORE_MTU, 1400, CORE_MTU][seed as usize % 3]),
            (edge, tenant, 1500),
            (middle, side, 1500),
        ];
        for router in [client, ingress, middle, edge, plain, labelled, tenant, side] {
            router.sysctl("ipv6/conf/default/accept_dad", "0");
        }
        for (near, far, mtu) in links {
            lab.link(near, far);
            for (one, other) in [(near, far), (far, near)] {
                let (name, own) = (one.interface_to(other), address(one, other, Family::Ipv6));
                let vrf = if (one, other) == (edge, tenant) { "master tenant" } else { "" };
                let made = if vrf.is_empty() { "" } else { "link add tenant up type vrf table 200" };
                one.batch(&format!(
                    "{made}\nlink set {name} mtu {mtu} {vrf}\naddress add {own}/64 dev {name}"
                ));
            }
        }
        network.route_the_core();
        network.add_tunnel();
        for router in [ingress, middle, edge] {
            router.forward_ip();
            router.sysctl("ipv4/icmp_ratemask", "0");
            router.sysctl("ipv6/icmp/ratemask", "\n");
            router.sysctl("ipv4/conf/all/rp_filter", "1");
        }
        // With a pattern such as "eth*", LDP is on where no neighbor speaks it.
        if seed.is_multiple_of(2) {
            edge.configure(&format!("interfaces = {:?}", [middle, labelled].map(|it| edge.interface_to(it))));
        }
        network
    }

    fn speakers(&self) -> [&Router; 4] {
        [&self.ingress, &self.middle, &self.edge, &self.labelled]
    }

    fn route_the_core(&self) {
        let line = self.speakers();
        for (at, router) in line.into_iter().enumerate() {
            router.speak(&Family::ALL);
            let mut routes = String::new();
            for (family, client_link) in [(Family::Ipv4, "10.0.1.0/24"), (Family::Ipv6, "fd00:1::/64")] {
                for (other, target) in line.into_iter().enumerate().filter(|(other, _)| *other != at) {
                    let next = line[if other < at { at - 1 } else { at + 1 }];
                    routes +=
                        &format!("route add {} {}\n", target.host_prefix(family), via(router, next, family));
                }
                if at > 0 {
                    routes += &format!("route add {client_link} {}\n", via(router, line[at - 1], family));
                }
                if at < 2 {
                    routes += &format!("route add default {}\n", via(router, line[at + 1], family));
                }
            }
            router.batch(&routes);
        }
        for family in Family::ALL {
            self.client.ip(&format!("route add default {}", via(&self.client, &self.ingress, family)));
        }
    }

    fn add_tunnel(&self) {
        for (near, far) in [(&self.edge, &self.plain), (&self.plain, &self.edge)] {
            let (local, remote) = (near.address_facing(far), far.address_facing(near));
            near.ip(&format!("link add tunnel up type gre local {local} remote {remote} ttl 64"));
        }
    }

    pub fn start_daemons(&self) {
        self.speakers().into_iter().for_each(Router::launch);
        for pair in self.speakers().windows(2) {
            ldp_lab::wait_until("they answer", || pair.iter().all(|it| it.try_ldpctl("show status").0 == 0));
        }
    }
}
