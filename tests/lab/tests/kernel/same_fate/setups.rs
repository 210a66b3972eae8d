//! What an operator may have done about a prefix.

use std::net::IpAddr;

use fastrand::Rng;
use ipnet::IpNet;
use ldp_lab::Router;
use ldp_wire::Family;

use super::network::{Network, address, via};

const PREFIXES_A_FAMILY: u8 = 14;

/// A prefix that is routed from the ingress to the edge.
#[derive(Clone, Copy)]
pub struct Prefix(pub IpNet);

impl Prefix {
    pub fn family(self) -> Family {
        Family::of(self.0.addr())
    }

    pub fn host(self, number: u8) -> IpAddr {
        match self.0.addr() {
            IpAddr::V4(first) => IpAddr::V4((first.to_bits() + u32::from(number)).into()),
            IpAddr::V6(first) => IpAddr::V6((first.to_bits() + u128::from(number)).into()),
        }
    }

    /// The hosts from 128 on.
    fn upper_half(self) -> IpNet {
        IpNet::new_assert(self.host(128), self.0.max_prefix_len() - 7)
    }
}

/// The commands for one router.
struct Script<'a> {
    router: &'a Router,
    /// For `ip -4` and `ip -6`.
    ip: [String; 2],
    filter: String,
    nat: String,
}

impl<'a> Script<'a> {
    fn new(router: &'a Router) -> Self {
        Script { router, ip: Default::default(), filter: String::new(), nat: String::new() }
    }

    fn ip(&mut self, prefix: Prefix, command: String) {
        self.ip[usize::from(prefix.family() == Family::Ipv6)] += &(command + "\n");
    }

    fn route(&mut self, prefix: Prefix, to: &Router, more: &str) {
        self.ip(prefix, format!("route add {} {} {more}", prefix.0, via(self.router, to, prefix.family())));
    }

    /// Routes that a label for the whole prefix would pass by. `other` is another way out.
    fn add_exceptions(&mut self, rng: &mut Rng, prefix: Prefix, other: &Router) {
        let way = via(self.router, other, prefix.family());
        let command = match rng.u8(..10) {
            0 => format!("route add blackhole {}", prefix.host(1)),
            1 => format!("route add {} {way} proto bgp", prefix.upper_half()),
            2 => format!("address add {} dev lo", prefix.host(2)),
            3 if prefix.family() == Family::Ipv4 => format!("route add {} tos 0x10 {way}", prefix.0),
            3 => format!("route add {} from fd00:1::/64 {way}", prefix.upper_half()),
            4 => format!("route add local {} dev lo", prefix.upper_half()),
            _ => return,
        };
        self.ip(prefix, command);
    }

    /// Policy for packets that come from `from`. Only a router at which an LSP begins or ends can have any.
    fn add_policy(&mut self, rng: &mut Rng, prefix: Prefix, from: &Router, other: &Router) {
        let (net, arrival) = (prefix.0, self.router.interface_to(from));
        let header = if prefix.family() == Family::Ipv4 { "ip" } else { "ip6" };
        match rng.u8(..6) {
            0 => self.filter += &format!("iifname {arrival} {header} daddr {} drop\n", prefix.host(3)),
            1 => self.filter += &format!("{header} daddr {} drop\n", prefix.upper_half()),
            2 => {
                let way = via(self.router, other, prefix.family());
                self.ip(prefix, format!("route add {net} {way} table 100"));
                self.ip(
                    prefix,
                    format!("rule add priority 500 iif {arrival} to {} lookup 100", prefix.upper_half()),
                );
            }
            _ => {}
        }
    }

    fn run(self) -> String {
        let Script { router, ip, filter, nat } = self;
        router.batch_of("-4", &ip[0]);
        router.batch_of("-6", &ip[1]);
        if !filter.is_empty() || !nat.is_empty() {
            // Without NAT there is no connection tracking, which would reassemble fragments.
            router.nft(&format!(
                "table inet own {{
                    chain forward {{ type filter hook forward priority 0\n{filter} }}
                    chain out {{ type nat hook postrouting priority 100\n{nat} }}
                }}"
            ));
        }
        format!("--- {}\n{}{}{filter}{nat}", router.name(), ip[0], ip[1])
    }
}

/// Sets the network up at random. Returns the prefixes, and what was done.
pub fn apply(network: &Network, rng: &mut Rng) -> (Vec<Prefix>, String) {
    let mut scripts = [&network.ingress, &network.middle, &network.edge, &network.labelled].map(Script::new);
    network.labelled.batch("link add stub up type veth peer name stub-end\nlink set stub-end up");
    let texts =
        (0..PREFIXES_A_FAMILY).flat_map(|n| [format!("10.100.{n}.0/24"), format!("2001:db8:100:{n}::/64")]);
    let prefixes: Vec<Prefix> = texts.map(|text| Prefix(text.parse().unwrap())).collect();
    for (number, prefix) in prefixes.iter().copied().enumerate() {
        let [ingress, middle, edge, labelled] = &mut scripts;
        ingress.route(prefix, &network.middle, "");
        middle.route(prefix, &network.edge, "");
        labelled.ip(prefix, format!("route add {} dev stub", prefix.0));
        // The first of each kind is left alone on the way, so that every way out is sure to be taken.
        let kind = number / 2 % 7;
        if number >= 14 {
            ingress.add_policy(rng, prefix, &network.client, &network.middle);
            ingress.add_exceptions(rng, prefix, &network.client);
            middle.add_exceptions(rng, prefix, &network.side);
        }
        set_up_edge(network, edge, rng, prefix, kind);
    }
    (prefixes, scripts.map(Script::run).concat())
}

fn set_up_edge(network: &Network, edge: &mut Script<'_>, rng: &mut Rng, prefix: Prefix, kind: usize) {
    let (net, family) = (prefix.0, prefix.family());
    let [plain, labelled, tenant] =
        [&network.plain, &network.labelled, &network.tenant].map(|to| via(&network.edge, to, family));
    match kind {
        // The LSP goes on, so only routes apply.
        0 => {
            edge.route(prefix, &network.labelled, "");
            return edge.add_exceptions(rng, prefix, &network.plain);
        }
        1 => edge.route(prefix, &network.labelled, "mtu lock 1300"),
        2 => edge.ip(prefix, format!("route add {net} nexthop {labelled} nexthop {plain}")),
        3 => edge.ip(prefix, format!("route add {net} dev tunnel")),
        4 if family == Family::Ipv6 => {
            let segment = address(&network.labelled, &network.edge, family);
            edge.ip(prefix, format!("route add {net} encap seg6 mode inline segs {segment} {labelled}"));
        }
        4 => edge.ip(prefix, format!("route add {net} encap mpls 99 {labelled}")),
        5 => {
            // The VRF has an address that the default VRF routes elsewhere, and a rule leaks half the prefix.
            edge.route(prefix, &network.plain, "");
            edge.ip(prefix, format!("address add {} dev tenant", prefix.host(3)));
            edge.ip(prefix, format!("route add {net} {tenant} table 200"));
            return edge.ip(prefix, format!("rule add priority 400 to {} lookup 200", prefix.upper_half()));
        }
        _ => edge.route(prefix, &network.plain, ""),
    }
    edge.add_exceptions(rng, prefix, &network.labelled);
    edge.add_policy(rng, prefix, &network.middle, &network.plain);
    if rng.bool() {
        edge.nat +=
            &format!("{} daddr {net} masquerade\n", if family == Family::Ipv4 { "ip" } else { "ip6" });
    }
}
