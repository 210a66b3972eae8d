//! Following a real kernel, which needs no MPLS. Each test has a network namespace of its own.

mod links;
mod load;
mod routes;
#[path = "../support/mod.rs"]
mod support;

use fwd_programmer::{Error, Options, Programmer, Update, flush};
use support::{Client, Namespace, ip};

#[tokio::test]
async fn following_answers_updates_and_writes_nothing() {
    let _namespace = Namespace::with_links();
    let mut client = Client::follow().await;
    assert_eq!(client.inherited, Some(vec![]));
    client.programmer.set_mpls_interfaces(vec![10]);
    client.programmer.sweep();
    assert_eq!(client.apply(vec![Update::RemoveLabel { label: 16 }]).await, []);
    assert_eq!(client.programmer.stats().writes, 0);
    assert!(!ip("rule show").contains("646"));
}

#[tokio::test]
async fn the_channel_closes_on_stop_and_with_the_last_handle() {
    let _namespace = Namespace::new();
    let mut stopped = Client::follow().await;
    stopped.programmer.stop().await;
    while stopped.events.recv().await.is_some() {}

    let Client { programmer, mut events, .. } = Client::follow().await;
    drop(programmer);
    while events.recv().await.is_some() {}
}

#[tokio::test]
async fn programming_needs_mpls_and_says_what_to_load() {
    let _namespace = Namespace::new();
    let has_mpls = std::path::Path::new("/proc/sys/net/mpls").exists();
    match Programmer::start(Options::default()).await {
        Ok(_) => assert!(has_mpls),
        Err(error) => assert!(error.to_string().contains("modprobe -a mpls_router mpls_iptunnel"), "{error}"),
    }
}

#[tokio::test]
async fn options_that_would_claim_the_routes_of_others_are_refused() {
    let _namespace = Namespace::new();
    for options in [
        Options { table: 254, ..Options::default() },
        Options { protocol: 4, ..Options::default() },
        Options { highest_label: 1 << 20, ..Options::default() },
    ] {
        assert!(matches!(flush(&options).await, Err(Error::Options(_))));
        assert!(matches!(Programmer::start(options).await, Err(Error::Options(_))));
    }
}

#[tokio::test]
async fn flush_removes_only_our_routes_and_rules() {
    let _namespace = Namespace::with_links();
    ip("rule add pref 32765 table 646 protocol 201; rule add pref 100 table 646
        route add throw 10.1.0.0/16 table 646 proto 201; route add throw fd01::/64 table 646 proto 201
        route add 10.2.0.0/16 via 10.0.1.2 table 646; route add 10.3.0.0/16 via 10.0.1.2 proto 201");
    assert_eq!(flush(&Options::default()).await.unwrap(), 3);
    assert_eq!(flush(&Options::default()).await.unwrap(), 0);
    let left = ip("rule show; route show table all");
    assert!(["100:", "10.2.0.0/16", "10.3.0.0/16"].iter().all(|text| left.contains(text)), "{left}");
}
