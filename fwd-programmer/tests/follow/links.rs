//! Links and addresses, and the routes that the kernel drops with them in silence.

use fwd_programmer::Options;

use crate::support::{Client, Namespace, add_link, ip, sysctl};

const P: &str = "10.9.0.0/16";
const P6: &str = "fd09::/32";

fn has(client: &Client, interface: u32, address: &str) -> bool {
    client.addresses.contains(&(interface, address.parse().unwrap()))
}

#[tokio::test]
async fn links_come_change_and_go() {
    let _namespace = Namespace::new();
    let mut client = Client::follow().await;
    add_link("east", 1);
    client.until(|c| c.links.get(&10) == Some(&("east".into(), true, 1500))).await;
    ip("link set east-peer down");
    client.until(|c| !c.links[&10].1).await;
    ip("link set east down; link set east name x.1 mtu 1400");
    client.until(|c| c.links[&10] == ("x.1".into(), false, 1400)).await;
    ip("link set x.1 address 02:00:00:00:00:07 arp off");
    client.until(|c| c.hardware[&10] == (Some([2, 0, 0, 0, 0, 7]), false)).await;
    assert_eq!(client.hardware[&1].0, None);
    ip("link del x.1");
    client.until(|c| c.links.len() == 1 && c.addresses.iter().all(|(link, _)| *link == 1)).await;
}

#[tokio::test]
async fn a_port_that_leaves_a_bridge_is_still_a_link() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    client.ip("link add br0 type bridge; link set east-peer master br0; link set east-peer nomaster").await;
    assert!(client.links.contains_key(&11));
}

#[tokio::test]
async fn an_address_is_present_while_any_copy_of_it_is() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    client.ip("address add 10.0.1.1/32 dev east; address add 10.5.0.1 peer 10.5.0.2 dev west").await;
    assert!(has(&client, 20, "10.5.0.1") && !has(&client, 20, "10.5.0.2"));
    client.ip("address del 10.0.1.1/24 dev east").await;
    assert!(has(&client, 10, "10.0.1.1"));
    client.ip("address del 10.0.1.1/32 dev east").await;
    assert!(!has(&client, 10, "10.0.1.1"));
}

#[tokio::test]
async fn tentative_and_duplicate_addresses_are_not_usable() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    sysctl("ipv6/conf/east/accept_dad", "1");
    ip(
        "address add fd00:1::7/64 dev east-peer nodad; address add fd00:1::7/64 dev east; address add fd00:1::8/64 dev east",
    );
    client.until(|c| has(c, 10, "fd00:1::8")).await;
    assert!(!has(&client, 10, "fd00:1::7"));
    assert!(!has(&Client::follow().await, 10, "fd00:1::7"));
}

#[tokio::test]
async fn ipv6_is_followed_only_if_asked_for() {
    let _namespace = Namespace::with_links();
    let mut client = Client::start(Options { ipv6: false, ..Client::following() }).await;
    client.ip("route add fd09::/32 via fd00:1::2; address add fd00:3::1/64 dev east nodad").await;
    assert!(client.routes.keys().all(|prefix| prefix.addr().is_ipv4()));
    assert!(client.addresses.iter().all(|(_, address)| address.is_ipv4()));
}

#[tokio::test]
async fn routes_dropped_with_a_link_stay_away_when_it_returns() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    let both = "route add 10.9.0.0/16 via 10.0.1.2; route add 10.9.0.0/16 via 10.0.2.2 metric 5";
    client.expect(both, P, "10.0.1.2%10").await;
    client.expect("link set east down; link set east up", P, "10.0.2.2%20").await;
    client.until(|c| c.via("10.0.1.0/24") == "%10").await;
    assert_eq!(client.via(P), "10.0.2.2%20");
    client.expect("link del west", P, "").await;
}

#[tokio::test]
async fn dead_hops_and_hops_without_carrier_are_not_live() {
    let _namespace = Namespace::with_links();
    ip("route add 10.9.0.0/16 nexthop via 10.0.1.2 nexthop via 10.0.2.2
        route add fd09::/32 nexthop via fe80::2 dev east nexthop via fe80::2 dev west");
    let mut client = Client::follow().await;
    for link in ["east-peer", "east"] {
        client.expect(&format!("link set {link} down"), P, "10.0.2.2%20").await;
        client.until(|c| c.via(P6) == "fe80::2%20").await;
        client.expect(&format!("link set {link} up"), P, "10.0.1.2%10 10.0.2.2%20").await;
        client.until(|c| c.via(P6) == "fe80::2%10 fe80::2%20").await;
    }
    client.expect("address del 10.0.1.1/24 dev east", P, "10.0.2.2%20").await;
    client.expect("address add 10.0.1.1/24 dev east", P, "10.0.1.2%10 10.0.2.2%20").await;
}

#[tokio::test]
async fn routes_go_with_their_source_address_or_the_last_address_of_their_link() {
    let _namespace = Namespace::with_links();
    ip("address add 10.7.0.1/32 dev lo; route add 10.9.0.0/16 via 10.0.1.2 src 10.7.0.1
        route add 10.8.0.0/16 via 10.0.2.2");
    let mut client = Client::follow().await;
    client.expect("address del 10.7.0.1/32 dev lo", P, "").await;
    client.expect("address del 10.0.2.1/24 dev west", "10.8.0.0/16", "").await;
}

#[tokio::test]
async fn changes_that_no_route_depends_on_need_no_dump() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    client.ip("route add 10.9.0.0/16 via 10.0.1.2; route replace 10.9.0.0/16 via 10.0.2.2").await;
    client.ip("address add 10.7.0.1/32 dev lo; address del 10.7.0.1/32 dev lo").await;
    client.ip("link add v1 type veth peer name v2; link del v1; route del 10.9.0.0/16").await;
    client.ip("nexthop add id 1 via 10.0.1.2 dev east; nexthop del id 1").await;
    assert_eq!(client.programmer.stats().resyncs, 0);
}

#[tokio::test]
async fn routes_that_go_with_a_link_or_an_address_are_reported_without_a_dump() {
    let _namespace = Namespace::with_links();
    ip("route add 10.9.0.0/16 via 10.0.1.2 proto kernel; route add 10.8.0.0/16 via 10.0.2.2 proto kernel");
    let mut client = Client::follow().await;
    client.expect("link set east down; link set east up", P, "").await;
    client.expect("address del 10.0.2.1/24 dev west", "10.8.0.0/16", "").await;
    assert_eq!(client.programmer.stats().resyncs, 0);
}
