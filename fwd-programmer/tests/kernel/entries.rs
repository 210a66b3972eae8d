//! What the updates become in the kernel.

use fwd_programmer::{Error, Options, Programmer, Update, flush};

use crate::support::{Client, Namespace, add_link, eventually, host, ip, net, read_sysctl, run_ip, sysctl};
use crate::{EAST, WEST, hops, label, labels, options, push, rules, start, table};

const P: &str = "10.9.0.0/16";

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn label_routes_are_written_replaced_and_removed() {
    let _namespace = Namespace::with_links();
    let mut client = start().await;
    let updates = vec![label(16, &[(EAST, Some(20))]), label(17, &[("fe80::2%20", None)]), label(18, &[])];
    assert_eq!(client.apply(updates.clone()).await, []);
    assert_eq!(labels(), "16 as to 20 via 10.0.1.2 dev east; 17 via inet6 fe80::2 dev west; 18 dev lo");
    let writes = client.programmer.stats().writes;
    client.apply(updates).await;
    let removals = [17, 18, 19].map(|label| Update::RemoveLabel { label });
    client.apply([&[label(16, &[(WEST, None), (EAST, Some(0))])], &removals[..]].concat()).await;
    assert_eq!(labels(), "16 nexthop as to 0 via 10.0.1.2 dev east nexthop via 10.0.2.2 dev west");
    assert_eq!(client.programmer.stats().writes, writes + 3);
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn refusals_are_matched_to_their_labels_in_a_large_batch() {
    let _namespace = Namespace::with_links();
    let mut client = start().await;
    let via = |n: u32| if n.is_multiple_of(3) { "10.0.7.2%70" } else { EAST };
    let mut updates: Vec<_> = (16..2000).map(|n| label(n, &[(via(n), Some(n))])).collect();
    updates.extend([label(2001, &[(EAST, Some(1 << 20))]), label((1 << 20) + 17, &[])]);
    let refused: Vec<u32> = (16..2000).filter(|n| n % 3 == 0).chain([2001, (1 << 20) + 17]).collect();
    assert_eq!(client.apply(updates).await, refused);
    assert!(client.programmer.stats().last_error.unwrap().contains("label 18"));
    add_link("south", 7);
    eventually("1984", || labels().split(';').count().to_string()).await;
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn foreign_labels_are_reported_and_never_touched() {
    let _namespace = Namespace::with_links();
    sysctl("mpls/platform_labels", "20000");
    run_ip(&["-M"], "route add 100 dev lo proto 4", true);
    let mut client = start().await;
    assert_eq!(read_sysctl("mpls/platform_labels"), "20000");
    assert!(client.foreign.contains(&100) && client.inherited == Some(vec![]));
    assert_eq!(client.apply(vec![label(100, &[(EAST, None)]), label(101, &[])]).await, [100]);
    run_ip(&["-M"], "route replace 101 dev lo proto 4", true);
    client.until(|c| c.foreign.contains(&101)).await;
    client.programmer.sweep();
    assert_eq!(client.apply(vec![Update::RemoveLabel { label: 101 }]).await, []);
    assert_eq!(labels(), "100 dev lo proto 4; 101 dev lo proto 4");

    run_ip(&["-M"], "route del 100", true);
    client.until(|c| !c.foreign.contains(&100)).await;
    drop(client);
    assert_eq!(flush(&options()).await.unwrap(), 3);
    assert_eq!((labels(), rules()), ("101 dev lo proto 4".into(), "0 0".into()));
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn a_push_follows_the_source_address_mtu_and_weights_of_its_route() {
    let _namespace = Namespace::with_links();
    let route = |options: &str, weight| {
        format!("route replace {P} {options} nexthop via 10.0.1.2 weight {weight} nexthop via 10.0.2.2")
    };
    let entry = |options: &str, weight| {
        format!(
            "{P} {options} nexthop push 20 via 10.0.1.2 dev east weight {weight} \
             nexthop via 10.0.2.2 dev west weight 1"
        )
    };
    ip(&route("src 10.0.1.1 mtu lock 1400", 3));
    let mut client = start().await;
    client.apply(vec![push(P, &[(EAST, Some(20)), (WEST, None)])]).await;
    assert_eq!(table("-4"), entry("src 10.0.1.1 mtu lock 1400", 3));
    client.ip(&route("src 10.0.2.1 mtu 1300", 7)).await;
    assert_eq!(table("-4"), entry("src 10.0.2.1 mtu 1300", 7));

    client.ip(&format!("route replace {P} via 10.7.7.7 dev east onlink")).await;
    let writes = client.programmer.stats().writes;
    client.apply(vec![push(P, &[("10.7.7.7%10", Some(21))])]).await;
    assert_eq!(table("-4"), format!("{P} push 21 via 10.7.7.7 dev east onlink"));
    assert_eq!(client.programmer.stats().writes, writes + 1);
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn longer_routes_are_thrown_back_to_the_main_table() {
    let _namespace = Namespace::with_links();
    ip("route add 10.9.0.0/16 via 10.0.1.2; route add blackhole 10.9.1.0/24 proto bgp");
    let mut client = start().await;
    let outer = "10.9.0.0/16 push 20 via 10.0.1.2 dev east";
    client.apply(vec![push(P, &[(EAST, Some(20))])]).await;
    assert_eq!(table("-4"), format!("{outer}; throw 10.9.1.0/24"));
    client.ip("route del 10.9.1.0/24; route add 10.9.2.0/24 via 10.0.2.2").await;
    assert_eq!(table("-4"), format!("{outer}; throw 10.9.2.0/24"));
    assert!(ip("route get 10.9.2.1").contains("dev west"));
    client.apply(vec![push("10.9.2.0/24", &[(WEST, Some(21))])]).await;
    assert_eq!(table("-4"), format!("{outer}; 10.9.2.0/24 push 21 via 10.0.2.2 dev west"));
    client.apply(vec![Update::RemovePush { prefix: net("10.9.2.0/24") }]).await;
    assert_eq!(table("-4"), format!("{outer}; throw 10.9.2.0/24"));
    client.ip("route del 10.9.0.0/16").await;
    assert_eq!(table("-4"), "");
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn ipv6_entries_change_between_one_hop_two_hops_and_throw() {
    let _namespace = Namespace::with_links();
    ip("route add fd09::/32 via fe80::2 dev east; route add fd09:0:1::/48 via fe80::2 dev east");
    let mut client = start().await;
    client.apply(vec![push("fd09::/32", &[("fe80::2%10", Some(20))])]).await;
    let one: &[_] = &[("fe80::2%10", Some(21))];
    let two: &[_] = &[("fe80::2%10", Some(2)), ("fe80::2%20", None)];
    let shown_two =
        "fd09:0:1::/48 nexthop push 2 via fe80::2 dev east weight 1 nexthop via fe80::2 dev west weight 1";
    let shown_one = "fd09:0:1::/48 push 21 via fe80::2 dev east";
    let thrown = "throw fd09:0:1::/48 dev lo";
    for (via, shown) in
        [(one, shown_one), (two, shown_two), (&[], thrown), (two, shown_two), (one, shown_one)]
    {
        client.apply(vec![push("fd09:0:1::/48", via)]).await;
        assert_eq!(table("-6"), format!("{shown}; fd09::/32 push 20 via fe80::2 dev east"));
    }
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn a_refused_push_leaves_no_old_label_behind_and_is_tried_again() {
    let _namespace = Namespace::with_links();
    ip("route add 10.9.0.0/16 via 10.0.1.2");
    let mut client = start().await;
    client.apply(vec![push(P, &[(EAST, Some(20))])]).await;
    client.apply(vec![push(P, &[("10.5.5.5%10", Some(21))])]).await;
    assert_eq!(table("-4"), "");
    ip("route add 10.5.5.5 dev east");
    eventually("10.9.0.0/16 push 21 via 10.5.5.5 dev east", || table("-4")).await;
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn our_own_writes_do_not_overflow_the_notifications() {
    let _namespace = Namespace::with_links();
    ip(&(0..1000).map(|n| format!("route add {} via 10.0.1.2\n", host(n))).collect::<String>());
    let mut client =
        Client::new(Programmer::start_with_buffer(options(), 32 << 10).await.unwrap()).synced().await;
    let resyncs = client.programmer.stats().resyncs;
    let pushes = (0..1000).map(|n| Update::Push { prefix: host(n), hops: hops(&[(EAST, Some(16 + n))]) });
    client.apply(pushes.chain((16..1016).map(|n| label(n, &[]))).collect()).await;
    client.ip("").await;
    let stats = client.programmer.stats();
    assert_eq!((stats.writes, stats.resyncs, stats.failures), (2002, resyncs, 0));
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn the_highest_label_is_usable() {
    let _namespace = Namespace::new();
    let options = Options::default();
    let mut client = Client::start(options.clone()).await;
    assert_eq!(client.apply(vec![label(options.highest_label, &[])]).await, []);
    assert_eq!((rules(), read_sysctl("ipv4/ip_forward")), ("1 0".into(), "0".into()));
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn missing_privilege_is_named() {
    let _namespace = Namespace::new();
    let unprivileged = std::thread::spawn(|| {
        #[allow(unsafe_code)]
        // SAFETY: the call takes no pointers. Unlike libc's wrapper, it affects this thread only.
        let result = unsafe { libc::syscall(libc::SYS_setresuid, 65534, 65534, 65534) };
        assert_eq!(result, 0);
        tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(async {
            Client::follow().await;
            Programmer::start(options()).await.err().unwrap()
        })
    });
    let error = unprivileged.join().unwrap();
    assert!(matches!(error, Error::Privilege(_)) && error.to_string().contains("CAP_NET_ADMIN"), "{error}");
}
