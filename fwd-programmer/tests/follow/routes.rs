//! Which route is the best, whoever wrote it and however.

use std::sync::Arc;
use std::time::Instant;

use fwd_programmer::Programmer;

use crate::support::{Client, Namespace, PATIENCE, ip, link_commands, net, run_ip, sysctl};

const P: &str = "10.9.0.0/16";
const P6: &str = "fd09::/32";

#[tokio::test]
async fn the_first_reading_has_everything_and_shares_hop_sets() {
    let _namespace = Namespace::with_links();
    ip("route add 10.9.0.0/16 via 10.0.1.2 proto bird metric 32; route add default via 10.0.1.2 proto static
        route add 10.8.0.0/16 via inet6 fe80::2 dev west; route add fd09::/32 via fe80::2 dev east");
    let client = Client::follow().await;
    assert_eq!(client.via("10.0.1.0/24"), "%10");
    assert_eq!(client.via("10.8.0.0/16"), "fe80::2%20");
    assert_eq!(client.via(P6), "fe80::2%10");
    let bird = &client.routes[&net(P)];
    let default = &client.routes[&net("0.0.0.0/0")];
    assert_eq!((bird.protocol, default.protocol), (12, 4));
    assert!(Arc::ptr_eq(&bird.next_hops, &default.next_hops));
}

#[tokio::test]
async fn the_lowest_metric_wins_and_a_blackhole_hides_what_is_behind_it() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    for (p, a, b) in [(P, "10.0.1.2", "10.0.2.2"), (P6, "fd00:1::2", "fd00:2::2")] {
        client.expect(&format!("route add {p} via {a} metric 20"), p, &format!("{a}%10")).await;
        client.expect(&format!("route add {p} via {b} metric 10"), p, &format!("{b}%20")).await;
        for kind in ["blackhole", "unreachable"] {
            client.expect(&format!("route add {kind} {p} metric 5"), p, "").await;
            client.expect(&format!("route del {kind} {p} metric 5"), p, &format!("{b}%20")).await;
        }
        client.expect(&format!("route del {p} metric 10"), p, &format!("{a}%10")).await;
    }
}

#[tokio::test]
async fn ipv4_routes_with_one_metric_keep_the_order_of_the_kernel() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    for (command, host, best) in
        [("add", 2, 2), ("append", 3, 2), ("prepend", 4, 4), ("replace", 5, 5), ("del", 5, 2), ("del", 2, 3)]
    {
        client.ip(&format!("route {command} {P} via 10.0.1.{host}")).await;
        assert_eq!(client.via(P), format!("10.0.1.{best}%10"));
    }
}

#[tokio::test]
async fn ipv6_multipath_grows_and_shrinks_a_hop_at_a_time() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    for (command, via) in [
        ("add fd09::/32 via fe80::2 dev east", "fe80::2%10"),
        ("append fd09::/32 via fe80::2 dev west", "fe80::2%10 fe80::2%20"),
        ("del fd09::/32 via fe80::2 dev east", "fe80::2%20"),
        (
            "replace fd09::/32 nexthop via fe80::3 dev east nexthop via fe80::4 dev east",
            "fe80::3%10 fe80::4%10",
        ),
        ("del fd09::/32", ""),
    ] {
        client.ip(&format!("route {command}")).await;
        assert_eq!(client.via(P6), via);
    }
}

#[tokio::test]
async fn what_does_not_change_the_best_route_is_not_reported() {
    let _namespace = Namespace::with_links();
    ip("route add 10.9.0.0/16 via 10.0.1.2 metric 10");
    let mut client = Client::follow().await;
    let commands = "route add 10.9.0.0/16 tos 0x10 via 10.0.2.2; route add 10.9.0.0/16 via 10.0.2.2 table 7
        route add 10.9.0.0/16 via 10.0.2.2 metric 20; route replace 10.9.0.0/16 via 10.0.1.2 metric 10 mtu 1300";
    // Not every kernel has source-specific routes.
    run_ip(&[], "route add fd09::/32 from fd07::/32 via fd00:1::2", false);
    client.ip(commands).await;
    assert!(!client.changes.contains(&net(P)) && client.via(P6).is_empty());
    let fresh = Client::follow().await;
    assert_eq!((fresh.via(P), fresh.via(P6)), ("10.0.1.2%10".into(), String::new()));
}

#[tokio::test]
async fn nexthop_objects_are_followed_with_and_without_compatibility_mode() {
    for mode in ["0", "1"] {
        let _namespace = Namespace::with_links();
        sysctl("ipv4/nexthop_compat_mode", mode);
        Client::follow().await;
        ip("nexthop add id 1 via 10.0.1.2 dev east; nexthop add id 2 via 10.0.2.2 dev west
            nexthop add id 3 group 1/2,5; route add 10.9.0.0/16 nhid 3 proto ospf metric 20
            nexthop add id 6 via fe80::2 dev east; route add fd09::/32 nhid 6");
        let mut client = Client::follow().await;
        assert_eq!(client.via(P), "10.0.1.2%10 10.0.2.2%20");
        client.expect("nexthop replace id 1 via 10.0.1.3 dev east", P, "10.0.1.3%10 10.0.2.2%20").await;
        client.expect("nexthop replace id 6 via fe80::3 dev west", P6, "fe80::3%20").await;
        client.expect("nexthop del id 6", P6, "").await;
        client.expect("link set west-peer down", P, "10.0.1.3%10").await;
        ip("link set west-peer up");
        client.until(|c| c.links[&20].1).await;
        assert_eq!(client.via(P), "10.0.1.3%10", "the kernel deleted the object with the carrier");
        client.expect("route replace 10.9.0.0/16 nhid 1 proto ospf metric 20", P, "10.0.1.3%10").await;
        client.expect("nexthop replace id 1 blackhole", P, "").await;
        client.expect("nexthop replace id 1 via 10.0.1.4 dev east", P, "10.0.1.4%10").await;
        client.expect("nexthop del id 1; nexthop add id 1 via 10.0.1.4 dev east", P, "").await;
    }
}

/// Many of these commands fail, which is as good as any other outcome.
fn random_command(next: &mut impl FnMut(usize) -> usize) -> String {
    let n = 1 + next(2);
    let host = 2 + next(2);
    let id = 1 + next(3);
    let link = ["east", "west"][n - 1];
    let (prefix, gateway, other) = match next(2) {
        0 => (format!("10.9.{}.0/24", next(2)), format!("10.0.{n}.{host}"), "10.0.2.9"),
        _ => (format!("fd09:{}::/32", next(2)), format!("fe80::{host}"), "fe80::9"),
    };
    let verb = ["add", "append", "prepend", "replace", "del"][next(5)];
    let target = format!("{prefix} metric {}", 1 + next(2));
    // A dump leaves out an IPv6 route that lies between the paths of a multipath route.
    let apart = prefix.contains(':') && verb.ends_with("pend");
    let lone = if apart { format!("{prefix} metric 3") } else { target.clone() };
    match next(40) {
        0 => format!("link set {link} down"),
        1..=3 => format!("link set {link} up"),
        4 => format!("address del 10.0.{n}.1/24 dev {link}"),
        5..=7 => format!("address add 10.0.{n}.1/24 dev {link}"),
        8..=10 => format!("nexthop replace id {id} via {gateway} dev {link}"),
        11 => "nexthop replace id 4 group 1/2".into(),
        12 => format!("nexthop del id {id}"),
        13..=16 => format!("route {verb} {lone} nhid {}", 1 + next(4)),
        17..=18 => format!("route {verb} blackhole {lone}"),
        19..=21 => format!("route {verb} {lone} dev {link}"),
        22..=26 => {
            format!("route {verb} {target} nexthop via {gateway} dev {link} nexthop via {other} dev west")
        }
        30 => format!("link set {link}-peer down"),
        31..=32 => format!("link set {link}-peer up"),
        33 if n == 1 => format!("link delete {link}\n{}", link_commands(link, 1).replace(';', "\n")),
        34 => format!("route {verb} {lone} via {gateway} dev {link} src 10.0.{}.1", 1 + next(2)),
        27..=29 => format!("route del {target}"),
        _ => format!("route {verb} {target} via {gateway} dev {link}"),
    }
}

#[tokio::test]
async fn after_random_changes_the_view_equals_a_fresh_reading() {
    let seeds = std::env::var("FOLLOW_SEEDS").map_or(8, |seeds| seeds.parse().unwrap());
    for seed in 0..seeds {
        let mut state: u64 = seed;
        let mut next = |below: usize| {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (state >> 33) as usize % below
        };
        let _namespace = Namespace::with_links();
        sysctl("ipv4/nexthop_compat_mode", ["0", "1"][seed as usize % 2]);
        let mut client = Client::follow().await;
        let mut history = String::new();
        for _ in 0..25 {
            let commands: String = (0..6).map(|_| random_command(&mut next) + "\n").collect();
            run_ip(&["-force"], &commands, false);
            history += &commands;
            agree(&mut client, &format!("seed {seed}:\n{history}")).await;
        }
    }
}

/// The kernel finishes link changes in the background, so the first comparison may come too early.
async fn agree(client: &mut Client, history: &str) {
    let picture = |c: &Client| ["10.9.0.0/24", "10.9.1.0/24", P6, "fd09:1::/32"].map(|prefix| c.via(prefix));
    let start = Instant::now();
    let resyncs = client.programmer.stats().resyncs;
    let mut last = <[[String; 4]; 2]>::default();
    loop {
        client.ip("").await;
        let mut fresh = Client::new(Programmer::start(Client::following()).await.unwrap());
        fresh.until(|c| c.synced).await;
        // A reading would mend a wrong picture a few seconds later, and so hide the fault.
        let mended = client.programmer.stats().resyncs > resyncs;
        assert!(
            !(mended && start.elapsed().as_secs() > 3),
            "wrong until it was read again: {last:?}\n{history}"
        );
        last = [picture(client), picture(&fresh)];
        if picture(client) == picture(&fresh) || start.elapsed() > PATIENCE {
            return assert_eq!(picture(client), picture(&fresh), "{history}");
        }
    }
}
