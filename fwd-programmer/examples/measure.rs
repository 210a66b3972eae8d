//! Times following and programming, in a network namespace of its own. Run it as root:
//! `measure ROUTES`. On a kernel with MPLS it also writes a label and a push entry for each route.

#[path = "../tests/support/mod.rs"]
mod support;

use std::time::{Duration, Instant};

use fwd_programmer::{Event, Hop, Options, Programmer, Update, flush};
use support::{Namespace, host, ip, run_ip};
use tokio::sync::mpsc::Receiver;

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let count = std::env::args().nth(1).and_then(|text| text.parse().ok()).expect("usage: measure ROUTES");
    let _namespace = Namespace::with_links();
    for first in (0..count).step_by(1000) {
        ip(&lines(first..count.min(first + 1000), |n| format!("route add {} via 10.0.1.2", host(n))));
    }
    follow(count).await;
    if std::path::Path::new("/proc/sys/net/mpls").exists() {
        program(count).await;
    }
}

fn lines(range: std::ops::Range<u32>, line: impl Fn(u32) -> String) -> String {
    range.map(|n| line(n) + "\n").collect()
}

async fn until(events: &mut Receiver<Vec<Event>>, done: impl Fn(&Event) -> bool) {
    while !events.recv().await.unwrap().iter().any(&done) {}
}

fn anonymous_memory() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    let line = status.lines().find(|line| line.starts_with("RssAnon")).unwrap();
    line.split_whitespace().nth(1).unwrap().parse::<u64>().unwrap() << 10
}

/// The CPU time of the programmer's thread, which other load on the machine distorts less.
fn worker_time() -> Duration {
    let read = |task: &std::fs::DirEntry, file| std::fs::read_to_string(task.path().join(file)).unwrap();
    let mut tasks = std::fs::read_dir("/proc/self/task").unwrap().flatten();
    let worker = tasks.find(|task| read(task, "comm").trim() == "forwarding").unwrap();
    Duration::from_nanos(read(&worker, "schedstat").split(' ').next().unwrap().parse().unwrap())
}

async fn follow(count: u32) {
    let memory = anonymous_memory();
    let start = Instant::now();
    let (_programmer, mut events) =
        Programmer::start(Options { program: false, ..Options::default() }).await.unwrap();
    until(&mut events, |event| *event == Event::Synced).await;
    let each = (anonymous_memory() - memory) / u64::from(count);
    println!("first reading: {:.1?} (CPU {:.1?}), {each} bytes a route", start.elapsed(), worker_time());

    let (connection, handle, _) = rtnetlink::new_connection().unwrap();
    tokio::spawn(connection);
    let mut times = Vec::new();
    for n in 0..1000 {
        let route = rtnetlink::RouteMessageBuilder::<std::net::Ipv4Addr>::new()
            .destination_prefix((0x0b00_0000 + n).into(), 32)
            .gateway([10, 0, 2, 2].into());
        let start = Instant::now();
        handle.route().add(route.build()).execute().await.unwrap();
        until(&mut events, |event| matches!(event, Event::Route { .. })).await;
        times.push(start.elapsed());
    }
    times.sort();
    println!(
        "one new route, from request to event: median {:.1?}, 99th percentile {:.1?}",
        times[500], times[990]
    );
}

async fn program(count: u32) {
    let (programmer, mut events) = Programmer::start(Options::default()).await.unwrap();
    until(&mut events, |event| *event == Event::Synced).await;
    for (what, interface, gateway) in [("write", 10, [10, 0, 1, 2]), ("move", 20, [10, 0, 2, 2])] {
        let updates = (0..count).flat_map(|n| {
            let hops = || [Hop { interface, gateway: gateway.into(), label: Some(16 + n) }].into();
            [
                Update::Label { label: 16 + n, prefix: host(n), hops: hops() },
                Update::Push { prefix: host(n), hops: hops() },
            ]
        });
        let start = Instant::now();
        for batch in updates.collect::<Vec<_>>().chunks(8192) {
            programmer.apply(batch.to_vec());
            until(&mut events, |event| matches!(event, Event::Applied { .. })).await;
        }
        println!("{what} labels and pushes: {:.1?}, {:?}", start.elapsed(), programmer.stats());
    }
    drop(programmer);
    for (what, metrics) in [("distinct metrics", 1), ("one metric", 0)] {
        flush(&Options::default()).await.unwrap();
        let labels =
            lines(16..16 + count, |n| format!("route add {n} as {n} via inet 10.0.1.2 dev east proto 201"));
        let pushes = lines(0..count, |n| {
            let place = format!("table 646 proto 201 metric {}", n * metrics);
            format!("route add {} encap mpls {} via 10.0.1.2 dev east {place}", host(n), 16 + n)
        });
        let start = Instant::now();
        run_ip(&["-M"], &labels, true);
        ip(&pushes);
        println!("ip -batch, {what}: {:.1?}", start.elapsed());
    }
}
