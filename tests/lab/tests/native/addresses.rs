//! Address conflict detection, against the kernel's own ARP and iputils `arping`.

use std::process::Command;

use ldp_lab::{ArpStation, Lab, Process, Router, bin_dir, cannot_run, wait_until};
use serde_json::Value;

const FIRST: &str = "10.0.1.1";
const SPARE: &str = "10.0.1.9";

fn lab() -> Option<Lab> {
    let version = Command::new("arping").arg("-V").output();
    if !version.is_ok_and(|it| String::from_utf8_lossy(&it.stdout).contains("iputils")) {
        cannot_run("iputils-arping is not installed");
        return None;
    }
    Lab::native()
}

/// With the short timing, and more keys of the section.
fn configure(router: &Router, keys: &str) {
    router.configure(&format!(
        "metrics.listen = '127.0.0.1:9646'\n[address-conflicts]\ntiming = 'draft-short'\n{keys}"
    ));
}

/// A router with ldpd, and a plain Linux host.
fn pair(lab: &Lab, keys: &str) -> [Router; 2] {
    let [a, b] = lab.chain();
    configure(&a, keys);
    a.start();
    [a, b]
}

/// Waits until all that the start or a new address sends is out.
fn settle(router: &Router) {
    wait_until("nothing is probed or announced", || {
        let table = router.ldpctl("show addresses");
        !table.contains("probing") && !table.contains("announcing")
    });
}

fn row(router: &Router, address: &str) -> Value {
    let all = router.ldpctl_json("show addresses");
    all.as_array().unwrap().iter().find(|it| it["address"] == address).cloned().unwrap_or_default()
}

fn has(router: &Router, address: &str) -> bool {
    router.ip("-4 address show").contains(&format!("inet {address}/"))
}

/// Whether it succeeded, and what it wrote.
fn arping(router: &Router, arguments: &str) -> (bool, String) {
    let output = router.enter(|| Command::new("arping").args(arguments.split(' ')).output()).unwrap();
    (output.status.success(), String::from_utf8_lossy(&output.stdout).to_lowercase())
}

/// Takes an address without asking, and says so once: `-U` with a request, `-A` with a reply.
fn usurp(router: &Router, address: &str, how: &str) {
    router.ip(&format!("address replace {address}/32 dev eth1"));
    assert!(arping(router, &format!("{how} -c 1 -I eth1 {address}")).0);
}

#[track_caller]
fn expect(router: &Router, command: &str, status: i32, text: &str) {
    let (code, output) = router.try_ldpctl(command);
    assert!(code == status && output.contains(text), "`{command}` gave {code}: {output}");
}

fn probe(address: &str) -> String {
    format!("broadcast request 0.0.0.0 > {address}")
}

fn announcement(address: &str) -> String {
    format!("broadcast request {address} > {address}")
}

#[test]
fn by_default_a_probe_is_three_packets_and_the_kernel_gives_a_taken_address_away() {
    let Some(lab) = lab() else { return };
    let [a, b] = lab.chain();
    let mut link = ArpStation::new(&b, "eth1");
    a.start();
    expect(&a, "address probe eth1 10.0.1.2", 1, &format!("10.0.1.2 on eth1 is in use by {}", b.mac("eth1")));
    expect(&a, "address probe eth1 10.0.1.9", 0, "10.0.1.9 on eth1 is free");
    assert_eq!(link.heard(SPARE), vec![probe(SPARE); 3]);
    assert!(!has(&a, SPARE));
    assert_eq!(row(&a, FIRST)["response"], "always-defend");
}

#[test]
fn a_claim_probes_adds_announces_and_is_guarded_through_a_kill() {
    let Some(lab) = lab() else { return };
    // The interface is not LDP's, so only the claim can be the reason for guarding.
    let [a, b] = lab.chain();
    configure(&a, "");
    a.configure("interfaces = ['other']");
    a.start();
    let mut link = ArpStation::new(&b, "eth1");
    expect(&a, "address claim eth1 10.0.1.2/24", 1, &b.mac("eth1"));
    assert!(!has(&a, "10.0.1.2"));
    assert_eq!(a.ldpctl_json("address claim eth1 10.0.1.9/24")["outcome"], "claimed");
    assert!(a.ip("address show eth1").contains("10.0.1.9/24"));
    assert_eq!(link.wait_for(SPARE, 6), [vec![probe(SPARE); 4], vec![announcement(SPARE); 2]].concat());

    a.kill();
    a.start();
    assert_eq!((&row(&a, SPARE)["claimed"], &row(&a, SPARE)["state"]), (&true.into(), &"watching".into()));
    expect(&a, "address claim eth1 10.0.1.9/24", 0, "claimed");
    assert_eq!(link.heard(SPARE).len(), 6);
    let (free, said) = arping(&b, "-D -c 1 -I eth1 10.0.1.9");
    assert!(!free && said.contains(&a.mac("eth1")), "{said}");
    usurp(&b, SPARE, "-U");
    assert_eq!(link.wait_for(SPARE, 8)[7], announcement(SPARE));

    expect(&a, "address release eth1 10.0.1.1", 1, "not claimed");
    expect(&a, "address release eth1 10.0.1.9/24", 0, "released and removed");
    assert!(!has(&a, SPARE) && has(&a, FIRST) && row(&a, SPARE).is_null());
}

#[test]
fn a_claim_ends_with_its_address_or_its_client_and_no_start_brings_it_back() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "");
    for host in 7..=9 {
        a.ldpctl(&format!("address claim eth1 10.0.1.{host}/24"));
    }
    let saved = || std::fs::read_to_string(a.state_dir().join("claims.toml")).unwrap();
    a.ldpctl("address release eth1 10.0.1.7 --keep");
    a.ip("address delete 10.0.1.8/24 dev eth1");
    wait_until("the claim has gone", || !saved().contains("10.0.1.8"));

    a.reload("address-conflicts.timing = 'draft'");
    let mut link = ArpStation::new(&b, "eth1");
    let client = a.spawn("claim", &mut a.ldpctl_command("address claim eth1 10.0.1.6/24"));
    link.wait_for("10.0.1.6", 1);
    expect(&a, "address claim eth1 10.0.1.6/24", 1, "being probed already");
    drop(client);
    wait_until("the claim has gone", || !saved().contains("10.0.1.6"));

    a.kill();
    a.ip("address delete 10.0.1.9/24 dev eth1");
    a.start();
    wait_until("no claim is left", || !saved().contains("10.0.1"));
    assert_eq!(
        ["10.0.1.6", "10.0.1.7", "10.0.1.8", SPARE].map(|it| has(&a, it)),
        [false, true, false, false]
    );
    assert_eq!(row(&a, "10.0.1.7")["claimed"], false);
}

#[test]
fn arping_probing_at_the_same_time_is_a_conflict() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "");
    a.reload("address-conflicts.timing = 'rfc5227'");
    let _rival = b.spawn("arping", Command::new("arping").args(["-D", "-I", "eth1", SPARE]));
    let (status, said) = a.try_ldpctl("address claim eth1 10.0.1.9/24 --json");
    let answer: Value = serde_json::from_str(said.lines().next().unwrap()).unwrap();
    assert_eq!(
        (status, &answer["outcome"], &answer["holder"]),
        (1, &"contested".into(), &b.mac("eth1").into())
    );
    assert!(!has(&a, SPARE));
}

#[test]
fn by_default_a_conflict_is_reported_and_defended_once_and_the_address_stays() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "");
    settle(&a);
    let (mut link, mac) = (ArpStation::new(&b, "eth1"), b.mac("eth1"));
    usurp(&b, FIRST, "-A");
    (0..20).for_each(|_| link.send(&link.request(FIRST, "10.0.1.77")));
    wait_until("all are counted", || a.metric("ldpd_arp_conflicts_total") == 21.0);
    assert_eq!(link.heard(FIRST), [announcement(FIRST)]);
    assert_eq!(a.log().matches(&format!("10.0.1.1 on eth1 is also used by {mac}")).count(), 1);
    assert_eq!(row(&a, FIRST)["conflict"]["hardware_address"], mac);
    assert_eq!(a.metric("ldpd_addresses_in_conflict"), 1.0);
    expect(&a, "doctor", 5, &format!("also used by {mac}"));
    expect(&a, "address probe eth1 10.0.1.1", 1, &format!("in use by {mac}"));
    assert!(has(&a, FIRST));

    b.ip("address delete 10.0.1.1/32 dev eth1");
    expect(&a, "address probe eth1 10.0.1.1", 1, "in use by this router");
    assert!(a.try_ldpctl("doctor").1.contains("no conflict is known"));
}

#[test]
fn a_silent_duplicate_is_found_at_the_first_start_and_when_the_link_comes_up() {
    let Some(lab) = lab() else { return };
    let [a, b] = lab.chain();
    b.ip("address add 10.0.1.1/32 dev eth1");
    a.ip("address add 10.0.1.9/24 dev eth1");
    configure(&a, "");
    a.start();
    wait_until("the first is found", || row(&a, FIRST)["conflict"].is_object());
    settle(&a);
    b.set_link(&a, "down");
    a.wait_for_ldpctl("address probe eth1 10.0.1.50", 1, &["no carrier"]);
    b.ip("address add 10.0.1.9/32 dev eth1");
    assert!(row(&a, SPARE)["conflict"].is_null());
    b.set_link(&a, "up");
    wait_until("the second is found", || row(&a, SPARE)["conflict"].is_object());
}

#[test]
fn giving_up_removes_that_address_alone_and_spares_an_exempt_one() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "exempt = ['10.0.1.8/31']");
    // Linux would now remove the whole subnet with its first address.
    ["all", "eth1"].iter().for_each(|it| a.sysctl(&format!("ipv4/conf/{it}/promote_secondaries"), "0"));
    a.ip("address add 10.0.1.9/24 dev eth1");
    a.reload("address-conflicts.response = 'give-up'");
    usurp(&b, SPARE, "-U");
    usurp(&b, FIRST, "-U");
    wait_until("it is removed", || a.log().contains("removed it, as configured"));
    wait_until("it is given up", || row(&a, FIRST)["state"] == "given-up");
    assert!(!has(&a, FIRST) && has(&a, SPARE));
    assert_eq!(row(&a, SPARE)["state"], "exempt");
    let setting = a.enter(|| std::fs::read_to_string("/proc/sys/net/ipv4/conf/eth1/promote_secondaries"));
    assert_eq!(setting.unwrap(), "0\n");
    expect(&a, "doctor", 5, "10.0.1.1 was removed from eth1");
    a.ldpctl("address release eth1 10.0.1.1");
    assert_eq!(a.metric("ldpd_addresses_given_up"), 0.0);
}

#[test]
fn a_claim_that_defends_once_goes_at_the_second_conflict() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "claim-response = 'defend-once'");
    a.ldpctl("address claim eth1 10.0.1.9/24");
    assert_eq!(row(&a, FIRST)["response"], "always-defend");
    usurp(&b, SPARE, "-U");
    wait_until("it is defended", || a.metric(r#"ldpd_arp_sent_total{kind="defence"}"#) == 1.0);
    assert!(has(&a, SPARE));
    usurp(&b, SPARE, "-U");
    wait_until("it is given up", || row(&a, SPARE)["state"] == "given-up");
    assert!(!has(&a, SPARE));
}

#[test]
fn our_other_interface_on_the_same_lan_is_no_conflict() {
    let Some(lab) = lab() else { return };
    let [a] = lab.routers();
    a.ip("link add eth1 up type veth peer name second");
    a.ip("link set second up");
    configure(&a, "response = 'give-up'");
    a.configure("interfaces = ['eth1']");
    a.start();
    a.ip("address add 10.0.1.9/24 dev second");
    // The kernel answers each probe from `second`.
    expect(&a, "address claim eth1 10.0.1.9/24", 0, "claimed");
    assert!(a.metric("ldpd_arp_received_total") >= 4.0);
    settle(&a);
    let before = a.metric("ldpd_arp_received_total");
    assert!(arping(&a, "-U -c 1 -I second 10.0.1.9").0);
    wait_until("it is heard", || a.metric("ldpd_arp_received_total") > before);
    assert_eq!((a.metric("ldpd_arp_conflicts_total"), &row(&a, SPARE)["claimed"]), (0.0, &true.into()));
}

#[test]
fn a_broadcast_reply_joins_the_kernels_only_when_configured() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "");
    settle(&a);
    let mut link = ArpStation::new(&b, "eth1");
    assert!(arping(&b, "-f -I eth1 10.0.1.1").0);
    a.reload("address-conflicts.broadcast-replies = true");
    assert!(arping(&b, "-f -I eth1 10.0.1.1").0);
    let reply = |cast| format!("{cast} reply 10.0.1.1 > 10.0.1.2");
    let mut replies = link.wait_for(FIRST, 3).to_vec();
    replies[1..].sort();
    assert_eq!(replies, ["unicast", "broadcast", "unicast"].map(reply));
}

#[test]
fn unrelated_frames_do_not_wake_the_daemon_and_damaged_ones_cost_no_address() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "response = 'give-up'");
    let link = ArpStation::new(&b, "eth1");
    let conflict = link.request(FIRST, FIRST);
    link.send(&[&conflict[..12], &[0x81, 0, 0, 7], &conflict[12..]].concat());
    for (sender, target) in [("10.0.1.2", FIRST), ("0.0.0.0", FIRST), ("10.0.1.2", "10.0.1.3")] {
        link.send(&link.request(sender, target));
    }
    // The filter passes the 10 of these that are long enough to have a sender, and the next 8.
    (15..conflict.len()).for_each(|length| link.send(&conflict[..length]));
    for at in 14..22 {
        link.send(&[&conflict[..at], &[0x55], &conflict[at + 1..]].concat());
    }
    wait_until("they are read", || a.metric("ldpd_arp_received_total") >= 18.0);
    assert_eq!(a.metric("ldpd_arp_conflicts_total"), 0.0);
    link.send(&[conflict, vec![0xee; 1400]].concat());
    wait_until("a padded one counts", || !has(&a, FIRST));
    assert_eq!(a.metric("ldpd_arp_received_total"), 19.0);
}

#[test]
fn more_addresses_than_the_filter_holds_are_all_watched() {
    let Some(lab) = lab() else { return };
    let [a, b] = pair(&lab, "");
    let link = ArpStation::new(&b, "eth1");
    // The most that it holds, and then more.
    for (subnet, total) in [(1, 256.0), (2, 511.0)] {
        let lines: String =
            (1..=255).map(|n| format!("address add 10.200.{subnet}.{n}/32 dev eth1\n")).collect();
        std::fs::write(a.file("batch"), lines).unwrap();
        a.ip(&format!("-batch {}", a.file("batch").display()));
        wait_until("all are watched", || a.metric("ldpd_addresses_watched") == total);
        link.send(&link.request(&format!("10.200.{subnet}.255"), FIRST));
        wait_until("the last is heard", || a.metric("ldpd_addresses_in_conflict") == f64::from(subnet));
    }
}

#[test]
fn bad_requests_say_why_and_ten_conflicts_slow_probing() {
    let Some(lab) = lab() else { return };
    let [a, _b] = pair(&lab, "exempt = ['10.0.1.100']");
    for (command, status, text) in [
        ("probe eth9 10.0.1.9", 1, "no interface \"eth9\""),
        ("probe lo 10.0.1.9", 1, "does not use ARP"),
        ("probe eth1 224.0.0.2", 1, "no station"),
        ("probe eth1 2001:db8::1", 2, "invalid"),
        ("claim eth1 10.0.1.9", 2, "192.0.2.1/24"),
        ("claim eth1 10.0.1.255/24", 1, "broadcast address"),
        ("claim eth1 10.0.1.1/24", 1, "has 10.0.1.1 already"),
        ("claim eth1 10.0.1.100/24", 1, "exempt"),
    ] {
        expect(&a, &format!("address {command}"), status, text);
    }
    (0..10).for_each(|_| expect(&a, "address probe eth1 10.0.1.2", 1, "in use by"));
    expect(&a, "address probe eth1 10.0.1.9", 1, "one new address a minute");
}

fn start_without(router: &Router, capability: &str) -> Process {
    let (mut weak, less) = (Command::new("setpriv"), format!("-{capability}"));
    weak.args(["--bounding-set", &less, "--inh-caps", &less]).arg(bin_dir().join("ldpd"));
    let daemon = router.spawn("ldpd", weak.arg("--config").arg(router.write_configuration()));
    router.wait_for_ldpctl("show addresses", 0, &[FIRST]);
    daemon
}

#[test]
fn without_raw_sockets_it_warns_once_and_ldp_goes_on() {
    let Some(lab) = lab() else { return };
    let [a, b] = lab.chain();
    let _daemon = start_without(&a, "net_raw");
    b.start();
    b.wait_for_session(&a);
    a.ip("address add 10.0.1.9/24 dev eth1");
    a.reload("address-conflicts.timing = 'draft'");
    wait_until("both are listed", || row(&a, SPARE)["state"] == "unwatched");
    expect(&a, "address probe eth1 10.0.1.8", 1, "needs CAP_NET_RAW");
    assert!(a.try_ldpctl("doctor").1.contains("Give ldpd CAP_NET_RAW"));
    assert_eq!(a.log().matches("address conflicts are not detected").count(), 1);
}

#[test]
fn without_the_right_to_change_addresses_it_says_so_and_keeps_watching() {
    let Some(lab) = lab() else { return };
    let [a, b] = lab.chain();
    configure(&a, "response = 'give-up'");
    let _daemon = start_without(&a, "net_admin");
    expect(&a, "address claim eth1 10.0.1.9/24", 1, "needs CAP_NET_ADMIN");
    usurp(&b, FIRST, "-U");
    wait_until("it says so", || a.log().contains("cannot remove the address, which needs CAP_NET_ADMIN"));
    assert!(has(&a, FIRST) && row(&a, FIRST)["state"] == "watching" && row(&a, SPARE).is_null());
}
