//! Others, and the kernel itself, undo our work.

use crate::support::{Client, Namespace, add_link, eventually, ip, read_sysctl, run_ip, sysctl};
use crate::{EAST, label, labels, push, rules, start, table};

const LABELS: &str = "5000 as to 20 via 10.0.1.2 dev east";
const TABLE: &str = "10.9.0.0/16 push 20 via 10.0.1.2 dev east; throw 10.9.1.0/24";
const ROUTES: &str = "route replace 10.9.0.0/16 via 10.0.1.2; route replace blackhole 10.9.1.0/24";

async fn programmed() -> Client {
    ip(ROUTES);
    let mut client = start().await;
    client.programmer.set_mpls_interfaces(vec![10]);
    client.apply(vec![label(5000, &[(EAST, Some(20))]), push("10.9.0.0/16", &[(EAST, Some(20))])]).await;
    assert_eq!(client.programmer.stats().repairs, 0);
    client
}

async fn restored() {
    let state = || [labels(), table("-4"), rules(), read_sysctl("mpls/conf/east/input")].join(" | ");
    eventually(&[LABELS, TABLE, "1 1", "1"].join(" | "), state).await;
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn deleted_and_changed_entries_and_rules_come_back() {
    let _namespace = Namespace::with_links();
    let mut client = programmed().await;
    for (family, command) in [
        ("-M", "route del 5000"),
        ("-M", "route replace 5000 as 30/31 via inet 10.0.2.2 proto 201"),
        ("-M", "route add 5001 dev lo proto 201"),
        ("-4", "route del 10.9.0.0/16 table 646"),
        ("-4", "route del 10.9.1.0/24 table 646"),
        ("-4", "route replace 10.9.0.0/16 via 10.0.2.2 table 646 proto 201"),
        ("-4", "route append 10.9.0.0/16 via 10.0.2.2 table 646 proto 201"),
        ("-4", "route add 10.8.0.0/16 via 10.0.2.2 table 646 proto 201"),
        ("-4", "rule del pref 32765"),
        ("-6", "rule del pref 32765"),
    ] {
        let repairs = client.programmer.stats().repairs;
        run_ip(&[family], command, true);
        restored().await;
        client.apply(Vec::new()).await;
        assert!(client.programmer.stats().repairs > repairs, "{command}");
    }
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn sysctls_are_set_again() {
    let _namespace = Namespace::with_links();
    let mut client = programmed().await;
    sysctl("mpls/conf/east/input", "0");
    restored().await;
    sysctl("mpls/platform_labels", "100");
    restored().await;
    // These delete no label, so the kernel says nothing.
    sysctl("mpls/platform_labels", "6000");
    assert_eq!(client.apply(vec![label(7000, &[])]).await, []);
    sysctl("mpls/platform_labels", "8000");
    eventually("10000", || read_sysctl("mpls/platform_labels")).await;
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn input_is_on_before_the_next_answer_whatever_the_name() {
    let _namespace = Namespace::with_links();
    let mut client = start().await;
    add_link("eth0.100", 3);
    client.programmer.set_mpls_interfaces(vec![30, 99]);
    client.apply(Vec::new()).await;
    assert_eq!(read_sysctl("mpls/conf/eth0.100/input"), "1");
    assert_eq!(read_sysctl("mpls/conf/east/input"), "0");
}

#[tokio::test]
#[ignore = "needs an MPLS kernel: make test runs it"]
async fn entries_return_with_their_link() {
    let _namespace = Namespace::with_links();
    let _client = programmed().await;
    ip(&format!("link set east down; link set east up; {ROUTES}"));
    restored().await;
    ip("link set east-peer down");
    eventually("", || table("-4")).await;
    ip("link set east-peer up");
    restored().await;
    ip(&format!("address del 10.0.1.1/24 dev east; address add 10.0.1.1/24 dev east; {ROUTES}"));
    restored().await;
    ip("link del east");
    add_link("east", 1);
    ip(ROUTES);
    restored().await;
}
