//! Times three ways to write routes, in a network namespace of its own. Run it as root: `measure_writes ROUTES`.
//!
//! It shows what the crate gains by encoding and sending its writes itself.

#[expect(dead_code, reason = "only a few constants are used")]
#[path = "../src/netlink/abi.rs"]
mod abi;
#[expect(dead_code, reason = "only the builder is used")]
#[path = "../src/netlink/frame.rs"]
mod frame;
#[path = "../tests/support/mod.rs"]
mod support;

use std::net::Ipv4Addr;
use std::ops::Range;
use std::time::Duration;

use frame::Builder;
use futures_util::{StreamExt, TryStreamExt, stream};
use netlink_packet_core::{NLM_F_CREATE, NLM_F_REPLACE, NLM_F_REQUEST, NetlinkMessage};
use netlink_packet_route::route::{
    MplsLabel, RouteAttribute, RouteLwEnCapType, RouteLwTunnelEncap, RouteMessage, RouteMplsIpTunnel,
    RouteType,
};
use netlink_packet_route::{AddressFamily, RouteNetlinkMessage};
use netlink_sys::Socket;
use netlink_sys::protocols::NETLINK_ROUTE;
use nix::time::ClockId;
use support::{Namespace, ip};

/// As in `netlink/requests.rs`.
const BATCH: usize = 128;
const ROUNDS: u32 = 9;
const GATEWAY: Ipv4Addr = Ipv4Addr::new(10, 0, 1, 2);
/// The index of the link to it.
const EAST: u32 = 10;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let count =
        std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("usage: measure_writes ROUTES");
    let _namespace = Namespace::with_links();
    let labelled = std::path::Path::new("/proc/sys/net/mpls").exists();
    println!("{count} routes {} a label; CPU time in ms", if labelled { "with" } else { "without" });
    let ways = ["rtnetlink, 128 in flight", "library, 128 to a datagram", "by hand, 128 to a datagram"];
    let mut times = ways.map(|_| Vec::new());
    for round in 0..ROUNDS {
        // Each run fills a table of its own.
        let routes = |way| Routes { count, table: 1000 + 3 * round + way, labelled };
        times[0].push(routes(0).through_rtnetlink().await);
        times[1].push(routes(1).with_library());
        times[2].push(routes(2).by_hand());
        for way in 0..3 {
            ip(&format!("route flush table {}", routes(way).table));
        }
    }
    for (way, times) in ways.into_iter().zip(times) {
        let total = spread(times.iter().map(|it| it.total).collect());
        let encoding = times.iter().map(|it| it.encoding).collect::<Option<_>>().map(spread);
        println!("{way}: {total}, of which encoding {}", encoding.as_deref().unwrap_or("is not measured"));
    }
}

fn spread(mut times: Vec<Duration>) -> String {
    times.sort();
    let [least, median, most] = [0, times.len() / 2, times.len() - 1].map(|at| times[at].as_millis());
    format!("{median} ({least} to {most})")
}

/// The time that this thread has run for, in the kernel too. Other load distorts it less than it does a clock.
fn cpu_time() -> Duration {
    ClockId::CLOCK_THREAD_CPUTIME_ID.now().unwrap().into()
}

struct Times {
    total: Duration,
    encoding: Option<Duration>,
}

/// Host routes in the form of the crate's push entries.
struct Routes {
    count: u32,
    table: u32,
    labelled: bool,
}

impl Routes {
    async fn through_rtnetlink(&self) -> Times {
        let (connection, handle, _) = rtnetlink::new_connection().unwrap();
        tokio::spawn(connection);
        let start = cpu_time();
        let requests =
            (0..self.count).map(|number| handle.route().add(self.message(number)).replace().execute());
        stream::iter(requests).buffered(BATCH).try_collect::<()>().await.unwrap();
        Times { total: cpu_time() - start, encoding: None }
    }

    fn with_library(&self) -> Times {
        self.in_datagrams(Vec::new(), Vec::as_slice, |datagram, batch| {
            datagram.clear();
            for number in batch {
                let mut message = NetlinkMessage::from(RouteNetlinkMessage::NewRoute(self.message(number)));
                message.header.flags = NLM_F_REQUEST | NLM_F_CREATE | NLM_F_REPLACE;
                message.finalize();
                let start = datagram.len();
                datagram.resize(start + message.header.length as usize, 0);
                message.serialize(&mut datagram[start..]);
            }
        })
    }

    fn by_hand(&self) -> Times {
        self.in_datagrams(Builder::default(), Builder::bytes, |out, batch| {
            out.clear();
            for number in batch {
                out.message(libc::RTM_NEWROUTE, libc::NLM_F_CREATE | libc::NLM_F_REPLACE, 0, |out| {
                    self.put(out, number)
                });
            }
        })
    }

    /// No acknowledgement is asked for, so the kernel answers only to refuse.
    fn in_datagrams<B>(
        &self,
        mut buffer: B,
        bytes: fn(&B) -> &[u8],
        encode: impl Fn(&mut B, Range<u32>),
    ) -> Times {
        let socket = Socket::new(NETLINK_ROUTE).unwrap();
        let start = cpu_time();
        let mut encoding = Duration::ZERO;
        for first in (0..self.count).step_by(BATCH) {
            let before = cpu_time();
            encode(&mut buffer, first..self.count.min(first + BATCH as u32));
            encoding += cpu_time() - before;
            socket.send(bytes(&buffer), 0).unwrap();
            assert!(
                socket.recv(&mut Vec::with_capacity(64), libc::MSG_DONTWAIT).is_err(),
                "a route was refused"
            );
        }
        Times { total: cpu_time() - start, encoding: Some(encoding) }
    }

    fn message(&self, number: u32) -> RouteMessage {
        let mut route = RouteMessage::default();
        route.header.address_family = AddressFamily::Inet;
        route.header.destination_prefix_length = 32;
        route.header.protocol = libc::RTPROT_STATIC.into();
        route.header.kind = RouteType::Unicast;
        route.attributes.reserve(7);
        route.attributes.extend([
            RouteAttribute::Destination(destination(number).into()),
            RouteAttribute::Table(self.table),
            RouteAttribute::Priority(number),
            RouteAttribute::Oif(EAST),
            RouteAttribute::Gateway(GATEWAY.into()),
        ]);
        if self.labelled {
            let label = MplsLabel { label: 16 + number, traffic_class: 0, bottom_of_stack: true, ttl: 0 };
            let push = RouteLwTunnelEncap::Mpls(RouteMplsIpTunnel::Destination(vec![label]));
            route.attributes.push(RouteAttribute::EncapType(RouteLwEnCapType::Mpls));
            route.attributes.push(RouteAttribute::Encap(vec![push]));
        }
        route
    }

    fn put(&self, out: &mut Builder, number: u32) {
        out.put(&[abi::AF_INET, 32, 0, 0, 0, libc::RTPROT_STATIC, 0, libc::RTN_UNICAST, 0, 0, 0, 0]);
        out.attribute(libc::RTA_DST, &destination(number).octets());
        out.attribute(libc::RTA_TABLE, &self.table.to_ne_bytes());
        out.attribute(libc::RTA_PRIORITY, &number.to_ne_bytes());
        out.attribute(libc::RTA_OIF, &EAST.to_ne_bytes());
        out.attribute(libc::RTA_GATEWAY, &GATEWAY.octets());
        if self.labelled {
            let stack = ((16 + number) << 12 | 1 << 8).to_be_bytes();
            out.attribute(abi::RTA_ENCAP_TYPE, &abi::LWTUNNEL_ENCAP_MPLS.to_ne_bytes());
            out.nest(abi::RTA_ENCAP, |out| out.attribute(abi::MPLS_IPTUNNEL_DST, &stack));
        }
    }
}

fn destination(number: u32) -> Ipv4Addr {
    (0x0b00_0000 + number).into()
}
