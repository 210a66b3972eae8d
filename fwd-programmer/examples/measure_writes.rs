//! Times four ways to write routes, in a network namespace of its own. Run it as root: `measure_writes ROUTES`.
//!
//! It shows what the crate gains by encoding and sending its writes itself.

#[expect(dead_code, reason = "only the builder is used")]
#[path = "../src/netlink/frame.rs"]
mod frame;
#[path = "../tests/support/mod.rs"]
mod support;

use std::net::Ipv4Addr;
use std::ops::Range;
use std::time::Duration;

use futures_util::{StreamExt, TryStreamExt, stream};
use netlink_packet_core::{NLM_F_CREATE, NLM_F_REPLACE, NLM_F_REQUEST, NetlinkMessage};
use netlink_packet_route::RouteNetlinkMessage;
use netlink_packet_route::route::RouteMessage;
use netlink_sys::Socket;
use netlink_sys::protocols::NETLINK_ROUTE;
use nix::time::ClockId;
use support::Namespace;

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
    let ways = [
        "rtnetlink, one at a time",
        "rtnetlink, 128 in flight",
        "library, 128 to a datagram",
        "by hand, 128 to a datagram",
    ];
    let mut times = ways.map(|_| Vec::new());
    for round in 0..ROUNDS {
        // Each run fills a table of its own.
        let table = 1000 + 4 * round;
        times[0].push(cpu_time(through_rtnetlink(count, table, 1)).await);
        times[1].push(cpu_time(through_rtnetlink(count, table + 1, BATCH)).await);
        times[2].push(cpu_time(async { with_library(count, table + 2) }).await);
        times[3].push(cpu_time(async { by_hand(count, table + 3) }).await);
    }
    for (way, mut times) in ways.into_iter().zip(times) {
        times.sort();
        let [least, median, most] = [0, times.len() / 2, times.len() - 1].map(|at| times[at].as_millis());
        println!("{way}: median {median} ms of CPU, from {least} to {most}");
    }
}

/// The time that this thread runs for, in the kernel too. Other load on the machine distorts it little.
async fn cpu_time(work: impl Future<Output = ()>) -> Duration {
    let now = || Duration::from(ClockId::CLOCK_THREAD_CPUTIME_ID.now().unwrap());
    let start = now();
    work.await;
    now() - start
}

fn destination(number: u32) -> Ipv4Addr {
    (0x0b00_0000 + number).into()
}

fn route(number: u32, table: u32) -> RouteMessage {
    let route = rtnetlink::RouteMessageBuilder::<Ipv4Addr>::new().table_id(table);
    route.destination_prefix(destination(number), 32).gateway(GATEWAY).output_interface(EAST).build()
}

async fn through_rtnetlink(count: u32, table: u32, in_flight: usize) {
    let (connection, handle, _) = rtnetlink::new_connection().unwrap();
    tokio::spawn(connection);
    let requests = stream::iter(0..count).map(|n| handle.route().add(route(n, table)).replace().execute());
    requests.buffered(in_flight).try_collect::<()>().await.unwrap();
}

fn with_library(count: u32, table: u32) {
    let socket = Socket::new(NETLINK_ROUTE).unwrap();
    let mut datagram = Vec::new();
    for batch in batches(count) {
        datagram.clear();
        for number in batch {
            let mut message = NetlinkMessage::from(RouteNetlinkMessage::NewRoute(route(number, table)));
            message.header.flags = NLM_F_REQUEST | NLM_F_CREATE | NLM_F_REPLACE;
            message.finalize();
            let start = datagram.len();
            datagram.resize(start + message.header.length as usize, 0);
            message.serialize(&mut datagram[start..]);
        }
        send(&socket, &datagram);
    }
}

fn by_hand(count: u32, table: u32) {
    let socket = Socket::new(NETLINK_ROUTE).unwrap();
    let mut out = frame::Builder::default();
    for batch in batches(count) {
        out.clear();
        for number in batch {
            out.message(libc::RTM_NEWROUTE, libc::NLM_F_CREATE | libc::NLM_F_REPLACE, 0, |out| {
                out.put(&[libc::AF_INET as u8, 32, 0, 0, 0, libc::RTPROT_STATIC, 0, libc::RTN_UNICAST]);
                out.put(&[0; 4]);
                out.attribute(libc::RTA_TABLE, &table.to_ne_bytes());
                out.attribute(libc::RTA_DST, &destination(number).octets());
                out.attribute(libc::RTA_GATEWAY, &GATEWAY.octets());
                out.attribute(libc::RTA_OIF, &EAST.to_ne_bytes());
            });
        }
        send(&socket, out.bytes());
    }
}

fn batches(count: u32) -> impl Iterator<Item = Range<u32>> {
    (0..count).step_by(BATCH).map(move |first| first..count.min(first + BATCH as u32))
}

/// No acknowledgement is asked for, so the kernel answers only to refuse.
fn send(socket: &Socket, datagram: &[u8]) {
    socket.send(datagram, 0).unwrap();
    assert!(socket.recv(&mut Vec::with_capacity(64), libc::MSG_DONTWAIT).is_err(), "a route was refused");
}
