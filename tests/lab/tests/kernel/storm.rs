//! Many crashes under route churn and traffic.

use std::io::Write;
use std::net::Ipv4Addr;

use ldp_lab::{Lab, Router, Storm, Stream};

/// The long way round the ring in each direction, so that every router switches labels, and labels of every
/// restart mode carry traffic.
const PATHS: [[usize; 5]; 2] = [[0, 1, 2, 3, 4], [2, 1, 0, 4, 3]];

#[test]
#[ignore = "needs an MPLS kernel: make test runs it"]
fn a_storm_of_kills_loses_no_packet_on_unchanged_routes() {
    let lab = Lab::kernel();
    let storm = Storm::new(&lab);
    let paths = PATHS.map(|path| path.map(|index| &storm.ring[index]));
    paths.iter().for_each(route_along);
    lab.start_all();
    let streams = paths.map(|[head, .., tail]| Stream::start(head, tail, &[target(tail)]));
    storm.run(10);
    assert_eq!(streams.each_ref().map(Stream::lost), [0; 2]);
    let carried = paths.map(|[head, next, ..]| head.packets_sent_to(next));
    let _ = writeln!(std::io::stderr(), "storm: none lost; the first links carried {carried:?} packets");
}

fn target(tail: &Router) -> Ipv4Addr {
    Ipv4Addr::new(10, 8, 0, tail.id().octets()[3])
}

fn route_along(path: &[&Router; 5]) {
    let prefix = format!("{}/32", target(path[4]));
    path[4].add_address(&prefix);
    path.windows(2).for_each(|pair| pair[0].route(&prefix, &[pair[1]]));
}
