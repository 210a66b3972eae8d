//! A router, and requests for it.

use std::net::IpAddr;

use ipnet::IpNet;
use ldp_wire::{Family, Label};
use lsp_ping::*;

/// Switched with label 100, to 200.
pub const BEYOND: &str = "192.0.2.9/32";
/// Ours, with implicit null.
pub const OURS: &str = "192.0.2.2/32";
/// Ours, with explicit null.
pub const EXPLICIT: &str = "192.0.2.20/32";
pub const HERE: &str = "10.0.1.2";

pub fn ip(text: &str) -> IpAddr {
    text.parse().unwrap()
}

pub fn label(value: u32) -> Label {
    Label::new(value).unwrap()
}

pub fn ldp(prefix: &str) -> Fec {
    Fec::Ldp(prefix.parse().unwrap())
}

pub fn router() -> Router {
    let hop = |labels| NextHop { gateway: ip("10.0.2.3"), mtu: 1500, labels };
    let mapping = |(prefix, value): (&str, u32)| (prefix.parse::<IpNet>().unwrap(), label(value));
    Router {
        address: ip("192.0.2.2"),
        names: vec![ip("192.0.2.2")],
        interface: 7,
        interface_addresses: vec![ip(HERE)],
        accepts_labels: true,
        entries: vec![
            (label(100), Operation::Switch(vec![hop(Some(vec![label(200)]))])),
            (label(101), Operation::Switch(vec![hop(Some(vec![]))])),
            (label(102), Operation::Switch(vec![hop(Some(vec![])), hop(None)])),
            (label(103), Operation::Switch(vec![hop(Some(vec![label(200)])); 64])),
        ],
        mappings: [(BEYOND, 100), (OURS, 3), (EXPLICIT, 0)].map(mapping).to_vec(),
    }
}

pub fn request(prefix: &str) -> Echo {
    Echo { header: Header::request(7, 8, Timestamp(9)), fecs: vec![ldp(prefix)], ..Echo::default() }
}

/// A request whose sender expects it to arrive at `address` with `labels`.
pub fn trace(prefix: &str, address: &str, labels: &[u32]) -> Echo {
    let labels: Vec<Label> = labels.iter().copied().map(label).collect();
    Echo { downstream: vec![Downstream::ldp(ip(address), 1500, &labels)], ..request(prefix) }
}

/// `stack` holds labels and their TTLs.
pub fn frame(source: &str, payload: Vec<u8>, stack: &[(u32, u8)]) -> Vec<u8> {
    let destination = (request_destination(Family::of(ip(source)), 0), PORT).into();
    let datagram = Datagram {
        source: (ip(source), 5000).into(),
        destination,
        ttl: 1,
        tos: 0,
        router_alert: true,
        payload,
    };
    let stack: Vec<_> =
        stack.iter().map(|&(value, ttl)| StackEntry { label: label(value), traffic_class: 5, ttl }).collect();
    datagram.encode(&stack).unwrap()
}

pub fn respond(router: &Router, frame: &[u8], labelled: bool) -> Option<Datagram> {
    Request::accept(Packet::decode(frame, labelled)?)?.reply(router, Timestamp(10))
}

pub fn send(payload: Vec<u8>, stack: &[(u32, u8)]) -> Option<Datagram> {
    respond(&router(), &frame("192.0.2.1", payload, stack), !stack.is_empty())
}

pub fn ask(echo: &Echo, stack: &[(u32, u8)]) -> Option<Echo> {
    send(echo.encode(), stack).map(|reply| Echo::decode(&reply.payload).unwrap())
}
