//! Tests that run over IPv4, IPv6 or both.

use std::net::{IpAddr, Ipv6Addr};

use ldp_wire::Family;
use serde_json::Value;

use crate::{Lab, Router, wait_for};

impl Lab {
    /// From the first router to the last, IPv4 goes through both of the others and IPv6 through the second.
    pub fn dual_stack_diamond(&self) -> [Router; 4] {
        let routers = self.routers();
        let [a, b, c, d] = &routers;
        for router in routers.iter() {
            router.speak(&Family::ALL);
        }
        for (near, far) in [(a, b), (a, c), (b, d), (c, d)] {
            self.link(near, far);
            for family in Family::ALL {
                near.route_both_ways(family, far);
            }
        }
        for (from, to) in [(a, d), (d, a)] {
            from.route(&to.loopback(), &[b, c]);
            from.route_to(Family::Ipv6, to, b);
        }
        routers
    }
}

impl Router {
    /// Router N's transport address: 192.0.2.N or 2001:db8::N.
    pub fn transport(&self, family: Family) -> IpAddr {
        match family {
            Family::Ipv4 => self.id().into(),
            Family::Ipv6 => Ipv6Addr::new(0x2001, 0xdb8, 0, 0, 0, 0, 0, self.id().octets()[3].into()).into(),
        }
    }

    /// The transport address as a host prefix.
    pub fn host_prefix(&self, family: Family) -> String {
        format!("{}/{}", self.transport(family), if family == Family::Ipv4 { 32 } else { 128 })
    }

    /// Configures ldpd for exactly these families, and puts their transport addresses on the loopback.
    pub fn speak(&self, families: &[Family]) {
        let names: Vec<_> = families.iter().map(|family| family.to_string().to_lowercase()).collect();
        self.configure(&format!("address-families = {names:?}"));
        if families.contains(&Family::Ipv6) {
            self.add_address(&self.host_prefix(Family::Ipv6));
            self.configure(&format!("ipv6-transport-address = '{}'", self.transport(Family::Ipv6)));
        }
    }

    /// Adds or moves the route to the transport address of `target`. An IPv6 next hop is link-local.
    #[track_caller]
    pub fn route_to(&self, family: Family, target: &Router, via: &Router) {
        let gateway = match family {
            Family::Ipv4 => via.address_facing(self).to_string(),
            Family::Ipv6 => via.link_local_facing(self),
        };
        let prefix = target.host_prefix(family);
        let interface = self.interface_to(via);
        self.ip(&format!("route replace {prefix} via {gateway} dev {interface}"));
    }

    /// Gives two neighbors a route to each other's transport address.
    #[track_caller]
    pub fn route_both_ways(&self, family: Family, neighbor: &Router) {
        self.route_to(family, neighbor, neighbor);
        neighbor.route_to(family, self, self);
    }

    /// Lets unlabelled packets pass through.
    pub fn forward_ip(&self) {
        self.sysctl("ipv4/ip_forward", "1");
        self.sysctl("ipv6/conf/all/forwarding", "1");
    }

    /// It may still be tentative, as it is when a daemon starts at boot.
    fn link_local_facing(&self, neighbor: &Router) -> String {
        let command = format!("-json -6 address show dev {}", self.interface_to(neighbor));
        wait_for("the link has an IPv6 address", || {
            let links: Value = serde_json::from_str(&self.ip(&command)).unwrap();
            Some(links[0]["addr_info"][0]["local"].as_str()?.to_owned())
        })
    }
}
