//! Programming a kernel that has MPLS. Each test has network namespaces of its own.

mod entries;
mod packets;
mod repair;
mod restart;
mod steering;
#[path = "../support/mod.rs"]
mod support;

use fwd_programmer::{Hop, Hops, Options, Update};
use support::{Client, net, run_ip};

const EAST: &str = "10.0.1.2%10";
const WEST: &str = "10.0.2.2%20";

fn options() -> Options {
    Options { ipv6: true, highest_label: 9999, ..Options::default() }
}

async fn start() -> Client {
    Client::start(options()).await
}

/// Each hop is `gateway%interface` and its label.
fn hops(hops: &[(&str, Option<u32>)]) -> Hops {
    let hop = |&(text, label): &(&str, Option<u32>)| {
        let (gateway, interface) = text.split_once('%').unwrap();
        Hop { interface: interface.parse().unwrap(), gateway: gateway.parse().unwrap(), label }
    };
    hops.iter().map(hop).collect()
}

fn label(label: u32, via: &[(&str, Option<u32>)]) -> Update {
    Update::Label { label, prefix: net("10.9.0.0/16"), hops: hops(via) }
}

fn push(prefix: &str, via: &[(&str, Option<u32>)]) -> Update {
    Update::Push { prefix: net(prefix), hops: hops(via) }
}

/// What `ip` shows, with routes separated by semicolons, and without what every entry has.
fn show(family: &str, command: &str) -> String {
    let tidy = |line: &str| {
        let mut words = line.split_whitespace().filter(|word| *word != "\\");
        let mut kept = Vec::new();
        while let Some(word) = words.next() {
            match word {
                "metric" | "pref" => _ = words.next(),
                _ => kept.push(word),
            }
        }
        kept.join(" ").replace(" proto 201", "").replace("encap mpls", "push").replace(" inet ", " ")
    };
    run_ip(&["-N", "-o", family], command, false).lines().map(tidy).collect::<Vec<_>>().join("; ")
}

fn labels() -> String {
    show("-M", "route show")
}

/// With `-N`, the type of a `throw` route shows as 9.
fn table(family: &str) -> String {
    let routes = show(family, "route show table 646");
    let name = |route: &str| route.strip_prefix("9 ").map_or(route.into(), |rest| format!("throw {rest}"));
    routes.split("; ").map(name).collect::<Vec<_>>().join("; ")
}

fn rules() -> String {
    let count = |family| show(family, "rule show").matches("32765: from all lookup 646").count();
    format!("{} {}", count("-4"), count("-6"))
}
