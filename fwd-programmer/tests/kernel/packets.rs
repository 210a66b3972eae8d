//! Real packets through a chain of three routers, none of which forwards IP.

use std::net::{IpAddr, UdpSocket};

use fwd_programmer::Update;

use crate::support::{Client, Namespace, PATIENCE, ip};
use crate::{label, push, start};

const FLOWS: u64 = 64;

struct Router {
    namespace: Namespace,
    client: Client,
}

/// Ingress, transit and egress. Link `n` has 10.0.n.1 upstream (index n0) and 10.0.n.2 downstream (n1).
struct Chain {
    routers: Vec<Router>,
    sender: UdpSocket,
    receiver: UdpSocket,
}

impl Chain {
    async fn new() -> Self {
        let namespaces = [Namespace::new(), Namespace::new(), Namespace::new()];
        ip("route add local 10.9.0.0/24 dev lo; route add local fd09::/64 dev lo");
        let receiver = UdpSocket::bind("[::]:9").unwrap();
        receiver.set_read_timeout(Some(PATIENCE)).unwrap();
        let raise = |name: &str, n: usize, host: u8| {
            format!(
                "link set {name} up; address add 10.0.{n}.{host}/24 dev {name}
                 address add fe80::{host}/64 dev {name} nodad; address add fd00:{n}::{host}/64 dev {name} nodad"
            )
        };
        for n in [2, 1] {
            namespaces[n - 1].enter();
            let there = namespaces[n].path();
            ip(&format!(
                "link add next index {n}0 type veth peer name back index {n}1 netns {there}; {}",
                raise("next", n, 1)
            ));
            namespaces[n].enter();
            ip(&raise("back", n, 2));
        }
        namespaces[0].enter();
        ip("route add 10.9.0.0/24 via 10.0.1.2; route add fd09::/64 via fe80::2 dev next");
        let sender = UdpSocket::bind("[::]:0").unwrap();
        let mut routers = Vec::new();
        for namespace in namespaces {
            namespace.enter();
            let client = start().await;
            client.programmer.set_mpls_interfaces(vec![11, 21]);
            routers.push(Router { namespace, client });
        }
        Self { routers, sender, receiver }
    }

    async fn program(&mut self, updates: [Vec<Update>; 3]) {
        for (router, updates) in self.routers.iter_mut().zip(updates) {
            router.client.until(|c| c.links.values().all(|link| link.1)).await;
            assert_eq!(router.client.apply(updates).await, []);
        }
    }

    /// Delivers a packet of each flow, and returns how many reached the egress with a label on.
    fn send(&self, ipv6: bool) -> u64 {
        let before = self.popped_at_egress();
        for flow in 1..=FLOWS {
            let to = if ipv6 { format!("fd09::{flow}") } else { format!("::ffff:10.9.0.{flow}") };
            self.sender.send_to(&flow.to_be_bytes(), (to.parse::<IpAddr>().unwrap(), 9)).unwrap();
            let mut received = [0; 8];
            self.receiver.recv(&mut received).unwrap_or_else(|error| panic!("nothing came to {to}: {error}"));
            assert_eq!(u64::from_be_bytes(received), flow);
        }
        self.popped_at_egress() - before
    }

    /// A packet whose label is popped for local lookup passes through `lo`.
    fn popped_at_egress(&self) -> u64 {
        self.routers[2].namespace.enter();
        let counters = std::fs::read_to_string("/proc/thread-self/net/dev").unwrap();
        let lo = counters.lines().find_map(|line| line.trim().strip_prefix("lo:")).unwrap();
        lo.split_whitespace().nth(1).unwrap().parse().unwrap()
    }
}

/// Family, prefix, the hops from ingress and from transit, and explicit null.
const FAMILIES: [(bool, &str, &str, &str, u32); 2] = [
    (false, "10.9.0.0/24", "10.0.1.2%10", "10.0.2.2%20", 0),
    (true, "fd09::/64", "fe80::2%10", "fe80::2%20", 2),
];

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn pop_swap_explicit_null_and_mixed_multipath_deliver() {
    let mut chain = Chain::new().await;
    for (ipv6, prefix, first, second, null) in FAMILIES {
        for (hops, labelled) in [
            (&[(second, None)][..], 0..=0),
            (&[(second, Some(200))], FLOWS..=FLOWS),
            (&[(second, Some(null))], FLOWS..=FLOWS),
            (&[(second, Some(200)), (second, None)], 1..=FLOWS - 1),
        ] {
            let ingress = vec![push(prefix, &[(first, Some(100))])];
            chain.program([ingress, vec![label(100, hops)], vec![label(200, &[])]]).await;
            let count = chain.send(ipv6);
            assert!(labelled.contains(&count), "{count} labelled packets to {prefix} over {hops:?}");
        }
    }
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn explicit_null_and_mixed_multipath_pushes_deliver() {
    let mut chain = Chain::new().await;
    // The transit router is the ingress here.
    chain.routers[1].namespace.enter();
    ip("route add 10.9.0.0/24 via 10.0.2.2; route add fd09::/64 via fe80::2 dev next");
    chain.sender = UdpSocket::bind("[::]:0").unwrap();
    for (ipv6, prefix, _, hop, null) in FAMILIES {
        let other = if ipv6 { "fd00:2::2%20" } else { "fe80::2%20" };
        for (hops, labelled) in
            [(&[(hop, Some(null))][..], FLOWS..=FLOWS), (&[(hop, Some(200)), (other, None)], 1..=FLOWS - 1)]
        {
            chain.program([vec![], vec![push(prefix, hops)], vec![label(200, &[])]]).await;
            let count = chain.send(ipv6);
            assert!(labelled.contains(&count), "{count} labelled packets to {prefix} over {hops:?}");
        }
    }
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn a_label_route_forwards_again_after_its_link_was_down() {
    let mut chain = Chain::new().await;
    let (_, prefix, first, second, _) = FAMILIES[0];
    let ingress = vec![push(prefix, &[(first, Some(100))])];
    chain.program([ingress, vec![label(100, &[(second, None)])], vec![]]).await;
    chain.routers[1].namespace.enter();
    ip("link set next down");
    chain.routers[1].client.until(|c| !c.links[&20].1).await;
    chain.routers[2].client.until(|c| !c.links[&21].1).await;
    ip("link set next up");
    chain.program([vec![], vec![], vec![]]).await;
    chain.send(false);
}
