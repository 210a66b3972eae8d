//! Prefixes that are steered, whatever their routes say.

use fwd_programmer::Update;

use crate::support::{Namespace, eventually, ip, net, run_ip};
use crate::{EAST, WEST, hops, push, start, table};

const P: &str = "10.9.0.0/16";

fn steer(prefix: &str, via: &str, label: u32) -> Update {
    Update::Steer { prefix: net(prefix), hop: hops(&[(via, Some(label))])[0] }
}

fn way_to(address: &str) -> String {
    let route = run_ip(&[], &format!("route get {address}"), false);
    route.split_whitespace().skip(1).take_while(|word| *word != "dev").collect::<Vec<_>>().join(" ")
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn steering_wins_over_a_push_but_not_over_a_longer_route_and_outlives_a_restart() {
    let _namespace = Namespace::with_links();
    ip("route add 10.9.0.0/16 via 10.0.1.2; route add 10.9.1.0/24 via 10.0.1.2");
    let updates = || vec![push(P, &[(EAST, Some(20))]), steer(P, WEST, 30)];
    start().await.apply(updates()).await;
    assert_eq!(["10.9.0.1", "10.9.1.1"].map(way_to), ["encap mpls 30 via 10.0.2.2", "via 10.0.1.2"]);

    let mut client = start().await;
    client.apply(updates()).await;
    assert_eq!(client.programmer.stats().writes, 0);
    client.apply(vec![Update::RemoveSteer { prefix: net(P) }]).await;
    assert_eq!(way_to("10.9.0.1"), "encap mpls 20 via 10.0.1.2");
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn a_refused_steering_entry_takes_the_old_one_out_and_is_retried() {
    let _namespace = Namespace::with_links();
    ip("address add 10.5.5.5/32 dev lo");
    let mut client = start().await;
    client.apply(vec![steer(P, WEST, 30)]).await;
    client.apply(vec![steer(P, "10.5.5.5%10", 31)]).await;
    assert_eq!(table("-4"), "");
    ip("address delete 10.5.5.5/32 dev lo");
    eventually("10.9.0.0/16 push 31 via 10.5.5.5 dev east onlink", || table("-4")).await;
}
