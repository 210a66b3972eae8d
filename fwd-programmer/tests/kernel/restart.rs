//! Starting on what an earlier run left.

use fwd_programmer::{Options, Update, flush};
use netlink_sys::Socket;
use rtnetlink::MulticastGroup as Group;

use crate::support::{Client, Namespace, ip, run_ip};
use crate::{EAST, WEST, label, labels, options, push, rules, start, table};

const ROUTES: &str = "route add 10.9.0.0/16 via 10.0.1.2; route add blackhole 10.9.1.0/24
    route add 10.8.0.0/16 src 10.0.1.1 mtu 1400 advmss 1300 nexthop via 10.0.1.2 weight 4 nexthop via 10.0.2.2
    route add 10.7.0.0/16 via inet6 fe80::2 dev east; route add 10.6.0.0/16 via 10.7.7.7 dev east onlink
    route add fd09::/32 src fd00:1::1 mtu 1400 nexthop via fe80::2 dev east weight 2 nexthop via fe80::2 dev west
    route add fd09:0:1::/48 via fd00:1::2; route add fd08::/32 via fd00:1::2";

fn updates() -> Vec<Update> {
    vec![
        label(16, &[(EAST, Some(20))]),
        label(17, &[(WEST, None), (EAST, Some(0))]),
        label(18, &[]),
        label(19, &[("fe80::2%10", Some(2))]),
        push("10.9.0.0/16", &[(EAST, Some(20))]),
        push("10.8.0.0/16", &[(WEST, None), (EAST, Some(0))]),
        push("10.7.0.0/16", &[("fe80::2%10", Some(22))]),
        push("10.6.0.0/16", &[("10.7.7.7%10", Some(23))]),
        push("fd09::/32", &[("fe80::2%20", Some(24)), ("fe80::2%10", None)]),
        push("fd08::/32", &[("fd00:1::2%10", Some(2))]),
    ]
}

async fn first_run() -> Namespace {
    let namespace = Namespace::with_links();
    ip(ROUTES);
    let mut client = start().await;
    client.apply(updates()).await;
    let stats = client.programmer.stats();
    assert_eq!((stats.writes, stats.last_error), (14, None));
    namespace
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn an_unchanged_table_takes_no_write() {
    let _namespace = first_run().await;
    let mut monitor = Socket::new(netlink_sys::protocols::NETLINK_ROUTE).unwrap();
    monitor.bind_auto().unwrap();
    for group in [Group::Ipv4Route, Group::Ipv4Rule, Group::Ipv6Rule, Group::MplsRoute] {
        monitor.add_membership(group as u32).unwrap();
    }
    let mut client = start().await;
    assert_eq!(client.inherited, Some(vec![16, 17, 18, 19]));
    client.apply(updates()).await;
    client.programmer.sweep();
    client.apply(Vec::new()).await;
    assert_eq!(client.programmer.stats(), Default::default());
    assert!(monitor.recv(&mut Vec::with_capacity(64), libc::MSG_DONTWAIT).is_err());
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn inherited_entries_stay_until_the_sweep() {
    let _namespace = first_run().await;
    let before = (labels(), table("-4"), table("-6"));
    let mut client = start().await;
    client.apply(vec![label(18, &[]), push("10.7.0.0/16", &[("fe80::2%10", Some(22))])]).await;
    assert_eq!((labels(), table("-4"), table("-6")), before);
    client.programmer.sweep();
    client.apply(Vec::new()).await;
    assert_eq!(labels(), "18 dev lo");
    assert_eq!(
        (table("-4"), table("-6")),
        ("10.7.0.0/16 push 22 via inet6 fe80::2 dev east".into(), "".into())
    );
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn routing_wins_over_inherited_pushes() {
    let _namespace = first_run().await;
    ip("route del 10.6.0.0/16; route replace 10.7.0.0/16 via 10.0.2.2; route add 10.9.2.0/24 dev west
        route replace 10.8.0.0/16 via 10.0.1.2");
    let mut client = start().await;
    let narrowed = "10.8.0.0/16 push 0 via 10.0.1.2 dev east";
    let kept = "10.9.0.0/16 push 20 via 10.0.1.2 dev east; throw 10.9.1.0/24; throw 10.9.2.0/24";
    assert_eq!(table("-4"), format!("{narrowed}; {kept}"));
    client.ip("route replace 10.9.0.0/16 via 10.0.2.2").await;
    assert_eq!(table("-4"), narrowed);
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn switching_ipv6_off_removes_its_entries_and_rule() {
    let _namespace = first_run().await;
    let _client = Client::start(Options { ipv6: false, ..options() }).await;
    assert_eq!((table("-6"), rules()), (String::new(), "1 0".into()));
}

async fn run_under_protocol_193() -> Namespace {
    let namespace = Namespace::with_links();
    ip(ROUTES);
    Client::start(Options { protocol: 193, ..options() }).await.apply(updates()).await;
    namespace
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn entries_under_the_former_default_protocol_are_adopted_as_they_are() {
    let all = || [labels(), table("-4"), table("-6"), rules()].join("\n");
    let _namespace = run_under_protocol_193().await;
    let before = all();
    let client = start().await;
    assert_eq!((all(), &client.inherited), (before.replace(" proto 193", ""), &Some(vec![16, 17, 18, 19])));
    assert!(before.contains("proto 193") && !run_ip(&["-N"], "rule show", true).contains("193"));
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn flush_finds_the_former_protocol_but_leaves_the_labels_of_frr() {
    let _namespace = run_under_protocol_193().await;
    assert_eq!(flush(&options()).await.unwrap(), 14);
    assert_eq!([labels(), table("-4"), table("-6"), rules()], ["", "", "", "0 0"]);

    run_ip(&["-M"], "route add 16 via inet 10.0.1.2 proto 193", true);
    assert_eq!(flush(&options()).await.unwrap(), 0);
    assert_eq!(start().await.foreign, [16].into());
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn entries_with_more_hops_than_the_kernel_takes_get_as_many_as_fit() {
    let _namespace = Namespace::with_links();
    for (prefix, number, gateway, fitting) in
        [("10.9.0.0/16", 16, "10.0.1.", 127), ("fd09::/32", 17, "fe80::", 101)]
    {
        let gateways: Vec<String> = (2..130).map(|host| format!("{gateway}{host}")).collect();
        if prefix.contains(':') {
            ip(&gateways
                .iter()
                .map(|it| format!("route append {prefix} via {it} dev east\n"))
                .collect::<String>());
        } else {
            ip(&format!("route add {prefix} nexthop via {}", gateways.join(" nexthop via ")));
        }
        let texts: Vec<String> = gateways.iter().map(|it| format!("{it}%10")).collect();
        let hops: Vec<(&str, Option<u32>)> = texts.iter().map(|it| (it.as_str(), Some(20))).collect();
        for restarted in [false, true] {
            let mut client = start().await;
            let before = client.programmer.stats().writes;
            assert_eq!(client.apply(vec![label(number, &hops), push(prefix, &hops)]).await, []);
            let stats = client.programmer.stats();
            assert_eq!((stats.writes - before, stats.last_error), (if restarted { 0 } else { 2 }, None));
        }
        let found = fwd_programmer::inspect(&options(), None).await.unwrap();
        assert_eq!(
            (found.labels[&number].len(), found.pushes[&prefix.parse().unwrap()].len()),
            (fitting, 128)
        );
        assert!(flush(&options()).await.unwrap() >= 2);
    }
}
