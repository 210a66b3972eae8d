//! More changes than the socket or the reader can take.

use fwd_programmer::{Event, Programmer};

use crate::support::{Client, Namespace, host, ip, net};

fn routes(verb: &str, range: std::ops::Range<u32>, gateway: &str) -> String {
    range.map(|n| format!("route {verb} {} via {gateway}\n", host(n))).collect()
}

#[tokio::test]
async fn after_an_overflow_only_the_difference_is_reported() {
    let _namespace = Namespace::with_links();
    ip(&routes("add", 0..2000, "10.0.1.2"));
    let started = Programmer::start_with_buffer(Client::following(), 0).await.unwrap();
    let mut client = Client::new(started).synced().await;
    while client.programmer.stats().resyncs < 3 {
        ip(&(routes("add", 2000..5000, "10.0.1.2") + &routes("del", 2000..5000, "10.0.1.2")));
    }
    let changes = routes("del", 0..500, "10.0.1.2") + &routes("replace", 500..1000, "10.0.2.2");
    client.ip(&changes).await;
    let link = |c: &Client, n| c.routes.get(&host(n)).map(|route| route.next_hops[0].interface);
    let wanted = |n| [None, Some(20), Some(10), Some(10)].get(n as usize / 500).copied().flatten();
    client.until(|c| (0..5000).all(|n| link(c, n) == wanted(n))).await;
    assert_eq!(client.changes.iter().filter(|prefix| (host(0)..host(2000)).contains(prefix)).count(), 1000);
}

#[tokio::test]
async fn ipv6_dumps_that_skip_routes_remove_none() {
    let _namespace = Namespace::with_links();
    let add = |verb: &str, block: u32, count: u32| -> String {
        (0..count).map(|n| format!("route {verb} fd1{block}:{n:x}::/32 via fd00:1::2\n")).collect()
    };
    ip(&add("add", 1, 3000));
    let started = Programmer::start_with_buffer(Client::following(), 0).await.unwrap();
    let mut client = Client::new(started).synced().await;
    let churn = (add("add", 0, 20) + &add("del", 0, 20)).repeat(200);
    while client.programmer.stats().resyncs < 10 {
        client.ip(&churn).await;
    }
    assert!(!client.changes.iter().any(|prefix| net("fd11::/16").contains(prefix)));
}

#[tokio::test]
async fn changes_merge_while_the_reader_is_away_and_updates_are_still_taken() {
    let _namespace = Namespace::with_links();
    ip(&routes("add", 0..20_000, "10.0.1.2"));
    let mut client = Client::new(Programmer::start(Client::following()).await.unwrap());
    client.programmer.apply(Vec::new());
    for round in 0..50 {
        ip(&routes("replace", 0..200, &format!("10.0.2.{}", 2 + round)));
    }
    client.until(|c| c.synced && c.applied.len() == 1).await;
    client.expect("", &host(199).to_string(), "10.0.2.51%20").await;
    assert!(client.changes.len() < 2000, "{} of 10,000 changes were reported", client.changes.len());
    assert!((0..20_000).all(|n| client.routes.contains_key(&host(n))));
}

#[tokio::test]
async fn an_unread_channel_does_not_hold_up_stop() {
    let _namespace = Namespace::with_links();
    ip(&routes("add", 0..20_000, "10.0.1.2"));
    let (programmer, mut events) = Programmer::start(Client::following()).await.unwrap();
    programmer.stop().await;
    assert!(!events.recv().await.unwrap().contains(&Event::Synced));
}
