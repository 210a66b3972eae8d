//! A border router: a full BGP table beside a few IGP routes, and very long prefix lists.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::time::{Duration, Instant};

use ldp_lab::{Lab, Router};
use ldp_wire::Family;

use crate::report::{compare, millis, number, quantile};
use crate::route_feed::RouteFeed;
use crate::single::Pair;
use crate::speaker::Speaker;
use crate::subject::{OURS, Subject, add_routes, fec, ip_batch};

const IGP_ROUTES: u32 = 300;
const IPV4_ROUTES: u32 = 1_000_000;
const IPV6_ROUTES: u32 = 200_000;
const PORTS: u32 = 200;
const TARGET_MS: f64 = 100.0;
const CASES: [&str; 6] = [
    "nothing else happens",
    "an access port was just set down",
    "200 access ports have just lost carrier",
    "BGP withdraws five routes a second of each family, for 20 s",
    "an IGP link was lost, so the table is read again, with the same withdrawals",
    "the link with the whole BGP table was just set down",
];

struct Border {
    subject: Subject,
    speaker: Speaker,
    gateway: Ipv4Addr,
    feed: RouteFeed,
    igp_routes: u32,
    _lab: Lab,
}

fn bgp_routes(verb: &str, number: u32, protocol: &str) -> [String; 2] {
    let ipv4 = Ipv4Addr::from_bits((32 << 24) + (number << 8));
    let ipv6 = Ipv6Addr::from_bits(0x2400 << 112 | (u128::from(number) * 4099) << 80);
    [
        format!("route {verb} {ipv4}/24 via 10.0.2.3 proto {protocol}"),
        format!("route {verb} {ipv6}/48 via fe80::3 dev eth2 proto {protocol}"),
    ]
}

impl Border {
    /// The routes of `protocol` lead out of eth2. eth3 is the access port, and eth4 has one IGP route.
    fn new(protocol: &str) -> Border {
        let lab = Lab::native().expect("the benchmarks need root");
        let [router, home] = lab.chain();
        for other in lab.routers::<3>() {
            lab.link(&router, &other);
        }
        router.speak(&Family::ALL);
        router.configure("interfaces = ['eth1']\nlabels.allocate = ['20.0.0.0/8 le 32', '10.0.0.0/8 le 32', '192.0.2.0/24 le 32']");
        router.ip("route add 10.9.0.0/24 via 10.0.4.5");
        for port in 0..PORTS {
            router.batch(&format!(
                "link add port{port} up type veth peer name far{port}
                 link set far{port} up\naddress add 10.1.{port}.1/24 dev port{port}"
            ));
        }
        let gateway = home.address_facing(&router);
        add_routes(&router, IGP_ROUTES, gateway);
        for (family, count) in [IPV4_ROUTES, IPV6_ROUTES].into_iter().enumerate() {
            ip_batch(&router, (0..count).map(|number| bgp_routes("add", number, protocol)[family].clone()));
        }
        let mut subject = Subject::new(&router, OURS, false);
        subject.start();
        subject.wait_idle();
        let mut speaker = Speaker::new(&home, &router, gateway, 0);
        speaker.open();
        speaker.await_mappings(IGP_ROUTES);
        subject.wait_idle();
        Border { subject, speaker, gateway, feed: RouteFeed::new(&router), igp_routes: IGP_ROUTES, _lab: lab }
    }

    fn router(&self) -> &Router {
        &self.subject.router
    }

    /// From the request to the kernel until the Mapping is heard.
    fn time_igp_change(&mut self) -> f64 {
        let start = self.feed.send(&format!("route add {} via {}", fec(self.igp_routes), self.gateway));
        self.igp_routes += 1;
        millis(self.speaker.await_mappings(self.igp_routes) - start)
    }

    /// The worst of an IGP change every 50 ms. Every fourth comes with a BGP route that goes and returns.
    fn worst_change(&mut self, time: Duration, churn: Option<&str>) -> f64 {
        let start = Instant::now();
        let mut times = Vec::new();
        while start.elapsed() < time {
            times.push(self.time_igp_change());
            if let Some(protocol) = churn.filter(|_| times.len() % 4 == 0) {
                let number = times.len() as u32;
                let lines = ["delete", "add"].map(|verb| bgp_routes(verb, number, protocol)).concat();
                self.feed.send(&lines.join("\n"));
            }
            std::thread::sleep(Duration::from_millis(50));
        }
        quantile(times, 1.0)
    }

    /// Resident MiB once LDP also runs towards the BGP next hop, so that its routes may come to need labels.
    fn memory_with_ldp_upstream(&self) -> f64 {
        self.router().reload("interfaces = ['eth1', 'eth2']");
        self.subject.wait_idle();
        self.subject.memory("VmRSS")
    }

    fn readings(&self) -> u64 {
        self.router().log().matches("reading the routing table again").count() as u64
    }

    /// For each of [`CASES`], the worst delay and the number of dumps.
    fn delays(&mut self, protocol: &str) -> [(f64, u64); 6] {
        let down = |link: &str| format!("link set {link} down");
        let ports: Vec<String> = (0..PORTS).map(|number| down(&format!("far{number}"))).collect();
        let steps = [
            (String::new(), 2, false),
            (down("eth3"), 2, false),
            (ports.join("\n"), 3, false),
            (String::new(), 20, true),
            (down("eth4"), 15, true),
            (down("eth2"), 5, false),
        ];
        steps.map(|(commands, seconds, churn)| {
            let before = self.readings();
            self.router().batch(&commands);
            (
                self.worst_change(Duration::from_secs(seconds), churn.then_some(protocol)),
                self.readings() - before,
            )
        })
    }
}

fn judged(delay: f64) -> String {
    format!("{}{}", number(delay), if delay < TARGET_MS { "" } else { ", missed" })
}

pub fn full_table() {
    let [denied, bgp] = ["bird", "bgp"].map(|protocol| {
        let mut border = Border::new(protocol);
        let subject = &border.subject;
        let [resident, peak] = ["VmRSS", "VmHWM"].map(|field| subject.memory(field));
        let with_ldp = border.memory_with_ldp_upstream();
        ([resident, peak, with_ldp, subject.store_size()], border.delays(protocol))
    });
    let title = "1,000,000 IPv4 and 200,000 IPv6 BGP routes beside 300 IGP routes";
    let rows = [
        ("resident memory (MiB)", 1.1),
        ("peak memory (MiB)", 1.1),
        ("resident, with LDP on their link (MiB)", 1.5),
        ("store size (MiB)", 1.1),
    ];
    compare(title, ["denied by `allocate`", "protocol `bgp`"], rows, [denied.0, bgp.0]);
    println!(
        "\nThe slowest IGP change, from the request to the kernel to the Mapping heard; the target is {TARGET_MS} ms\n"
    );
    println!("| while | denied by `allocate` (ms) | protocol `bgp` (ms) | dumps |\n|---|---|---|---|");
    for (case, (denied, bgp)) in CASES.into_iter().zip(denied.1.into_iter().zip(bgp.1)) {
        println!("| {case} | {} | {} | {} and {} |", judged(denied.0), judged(bgp.0), denied.1, bgp.1);
    }
}

pub fn long_lists() {
    const ROUTES: u32 = 100_000;
    let rules: Vec<String> = (0..ROUTES).map(|number| fec(number).to_string()).collect();
    let neighbors = (1..1000).map(|number| {
        format!("neighbors.'{}'.keepalive-time = 60\n", Ipv4Addr::from_bits((11 << 24) + number))
    });
    let policy = format!("labels.advertise = {rules:?}\n{}", neighbors.collect::<String>());
    let figures = [&policy, ""].map(|policy| {
        let pair = Pair::configured(OURS, ROUTES, policy);
        let [advertise, _] = pair.exchange(&mut pair.speaker(0));
        [millis(advertise), millis(pair.subject.cpu()), pair.subject.memory("VmHWM")]
    });
    let rows = [("advertise (ms)", 2.0), ("CPU (ms)", 2.0), ("peak memory (MiB)", 3.0)];
    compare(
        "100,000 routes, with 100,000 `advertise` rules and 999 neighbor sections",
        ["with", "without"],
        rows,
        figures,
    );
}
