//! Sessions signed with TCP MD5 (RFC 5036 section 2.9).

use std::fs;
use std::io::Write;
use std::net::TcpStream;
use std::process::Command;

use ldp_lab::{Frr, Lab, Peer, Router, bin_dir, wait_until};
use ldp_wire::Family::{self, Ipv4, Ipv6};
use ldp_wire::{Body, DEFAULT_MAX_PDU, LdpId, Message, PORT, PduWriter};

const KEY: &str = "s3cret-s3cret";

#[test]
fn frr_connects_to_us_with_an_inline_key() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    ours.configure(&format!("neighbors.'{}'.md5-key = '{KEY}'", theirs.id()));
    sign_with_frr(&ours, &theirs, Ipv4);
}

#[test]
fn we_connect_to_frr_with_a_key_from_a_file() {
    let Some(lab) = Lab::native() else { return };
    let [theirs, ours] = lab.chain();
    use_key_file(&ours, KEY);
    sign_with_frr(&ours, &theirs, Ipv4);
}

#[test]
fn frr_connects_to_us_with_a_key_over_ipv6() {
    let Some(lab) = Lab::native() else { return };
    let [ours, theirs] = lab.chain();
    use_key(&ours, KEY);
    sign_with_frr(&ours, &theirs, Ipv6);
}

fn sign_with_frr(ours: &Router, theirs: &Router, family: Family) {
    join(ours, theirs, family);
    let Some(mut frr) = Frr::start(theirs) else { return };
    frr.run_ldp_for(theirs, &[family], &format!("neighbor {} password {KEY}", ours.id()), "");
    ours.start();
    assert!(ours.wait_for_session(theirs).md5);
    wait_until("FRR holds our labels", || frr.labels_from(ours) == ours.local_labels());
    assert!(frr.vtysh("show mpls ldp neighbor detail").contains("TCP MD5 Signature"));
    assert_key_is_hidden(ours);
}

#[test]
fn a_session_with_an_80_byte_key_resumes_after_either_side_is_killed() {
    for family in Family::ALL {
        let Some(lab) = Lab::native() else { return };
        let [a, b] = lab.chain();
        join(&a, &b, family);
        use_key(&a, &key_of_length(80));
        use_key_file(&b, &key_of_length(80));
        a.start();
        b.start();
        let agree = || a.labels_from(&b) == b.local_labels() && b.labels_from(&a) == a.local_labels();
        wait_until("each holds the other's labels", agree);
        for (victim, peer) in [(&a, &b), (&b, &a)] {
            victim.kill();
            victim.start();
            let neighbor = victim.wait_for_session(peer);
            assert!(neighbor.md5 && neighbor.resumed, "{neighbor:?}");
            wait_until("each holds the other's labels", agree);
            assert_key_is_hidden(victim);
        }
    }
}

#[test]
fn check_refuses_an_81_byte_key_without_quoting_it() {
    let folder = tempfile::tempdir().unwrap();
    let (config, key) = (folder.path().join("ldpd.toml"), key_of_length(81));
    fs::write(folder.path().join("key"), &key).unwrap();
    for setting in [format!("md5-key = '{key}'"), "md5-key-file = 'key'".to_owned()] {
        fs::write(&config, format!("router-id = '192.0.2.1'\ninterfaces = ['eth1']\nsession.{setting}"))
            .unwrap();
        let run = Command::new(bin_dir().join("ldpd")).args(["--check", "--config"]).arg(&config).output();
        let (status, said) = run.map(|run| (run.status, String::from_utf8(run.stderr).unwrap())).unwrap();
        assert!(!status.success() && said.contains("81 bytes") && !said.contains("s3cret"), "{said}");
    }
}

#[test]
fn a_key_that_differs_in_its_80th_byte_gives_no_session_until_it_is_corrected() {
    let Some(lab) = Lab::native() else { return };
    let [passive, active] = lab.chain();
    use_key(&passive, &key_of_length(80));
    use_key(&active, &(key_of_length(79) + "!"));
    assert_dropped(&passive, &active, "TCPMD5Failure");
    active.terminate();
    use_key(&active, &key_of_length(80));
    active.start();
    lab.converge();
}

#[test]
fn a_key_on_the_active_side_only_gives_no_session() {
    let Some(lab) = Lab::native() else { return };
    let [passive, active] = lab.chain();
    use_key(&active, KEY);
    assert_dropped(&passive, &active, "TCPMD5Unexpected");
}

#[test]
fn a_key_on_the_passive_side_only_gives_no_session() {
    let Some(lab) = Lab::native() else { return };
    let [passive, active] = lab.chain();
    use_key(&passive, KEY);
    assert_dropped(&passive, &active, "TCPMD5NotFound");
}

fn assert_dropped(passive: &Router, active: &Router, counter: &str) {
    passive.start();
    active.start();
    wait_until(&format!("the kernel counts {counter}"), || passive.tcp_counter(counter) > 0);
    for router in [passive, active] {
        assert_eq!(router.status().counts.unwrap().operational_neighbors, 0);
        assert_key_is_hidden(router);
    }
}

/// The kernel gets the key only when a hello names the address, so this one is the daemon's to refuse.
#[test]
fn an_unsigned_connection_made_before_the_first_hello_is_refused() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, router] = lab.chain();
    use_key(&daemon, KEY);
    daemon.start();
    let gateway = daemon.address_facing(&router);
    router.ip(&format!("route replace {} via {gateway} src {}", daemon.loopback(), router.id()));
    let address = (daemon.id(), PORT);
    let mut stream = router.enter(|| TcpStream::connect(address)).unwrap();

    let (peer, mut pdu) = (Peer::new(&router, &daemon), Vec::new());
    PduWriter::new(&mut pdu, LdpId::platform(router.id()), DEFAULT_MAX_PDU)
        .push(&Message::new(1, Body::Init(peer.init())));
    stream.write_all(&pdu).unwrap();
    wait_until("the daemon says why it refuses", || daemon.log().contains("no TCP MD5 signature"));
}

fn join(a: &Router, b: &Router, family: Family) {
    a.speak(&[family]);
    b.speak(&[family]);
    a.route_both_ways(family, b);
}

fn key_of_length(length: usize) -> String {
    KEY.chars().cycle().take(length).collect()
}

fn use_key(router: &Router, key: &str) {
    router.configure(&format!("session.md5-key = '{key}'"));
}

fn use_key_file(router: &Router, key: &str) {
    fs::write(router.file("key"), format!("{key}\n")).unwrap();
    router.configure(&format!("session.md5-key-file = '{}'", router.file("key").display()));
}

fn assert_key_is_hidden(router: &Router) {
    let mut shown = router.log();
    for what in ["status", "neighbors --detail", "interfaces", "bindings", "forwarding"] {
        shown += &router.ldpctl(&format!("show {what}"));
        shown += &router.ldpctl(&format!("show {what} --json"));
    }
    assert!(!shown.contains("s3cret"), "{shown}");
}
