//! An ACK covers what is in the store: no less, and on a full disk no more.

use std::io::Write;
use std::time::Instant;

use ldp_lab::{Lab, Peer, Router, Session, SmallDisk, wait_for, wait_until};
use ldp_wire::{AddressList, Body, Family, FtTlvs, LabelKind, Seq};

use crate::ft_peer::{expect_ack, open, prefix, send_mapping};

/// Short enough to wait for a KeepAlive, and long enough for a busy machine to answer it.
const KEEPALIVE_TIME: u16 = 15;

#[test]
fn an_ack_follows_each_mapping_unprompted() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, router] = lab.chain();
    // No periodic KeepAlive comes within the test's patience, so none can carry the ACK.
    daemon.configure("session.keepalive-time = 3600\nfault-tolerance.reconnect-timeout = 3600");
    daemon.start();
    let peer = Peer::new(&router, &daemon);
    let (mut session, _) = open(&peer, 3600, None);
    session.expect_label(LabelKind::Mapping, &daemon.loopback());
    let round_trip = |number| {
        let sent = Instant::now();
        send_mapping(&mut session, number);
        expect_ack(&mut session, number);
        sent.elapsed()
    };
    let mut delays: Vec<_> = (1..=200).map(round_trip).collect();
    delays.sort();
    // Unlike `eprintln!`, this is shown for a test that passes.
    let _ =
        writeln!(std::io::stderr(), "\nMapping to ACK: median {:?}, worst {:?}", delays[100], delays[199]);
}

#[test]
fn a_full_disk_holds_back_acks_and_labels_until_space_returns() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, router] = lab.chain();
    let disk = SmallDisk::mount(&daemon);
    daemon.start();
    let peer = Peer::new(&router, &daemon);
    let mut session = open_with_a_label_in_use(&peer, &daemon, &router);
    let forwarding = daemon.forwarding();

    let unsecured = send_until_full(&disk, &daemon, &router, &mut session);
    assert_eq!(daemon.forwarding(), forwarding);
    let held_back = "10.9.0.0/24";
    daemon.route(held_back, &[&router]);
    assert!(settled_ack(&mut session, held_back) < unsecured);
    for text in [daemon.log(), daemon.ldpctl("show status")] {
        assert!(text.contains("No space left on device"), "{text}");
    }

    disk.free();
    let mapping = session.expect_label(LabelKind::Mapping, held_back);
    if mapping.ft.ack != Some(Seq(unsecured)) {
        expect_ack(&mut session, unsecured);
    }
    assert_eq!(daemon.status().store.unwrap().error, "");
    assert!(daemon.log().contains("the store can be written again") && !daemon.log().contains("is down"));
}

#[test]
fn what_was_acknowledged_on_a_full_disk_survives_a_crash() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, router] = lab.chain();
    let disk = SmallDisk::mount(&daemon);
    daemon.start();
    let peer = Peer::new(&router, &daemon);
    let mut session = open_with_a_label_in_use(&peer, &daemon, &router);
    let unsecured = send_until_full(&disk, &daemon, &router, &mut session);
    let acknowledged = settled_ack(&mut session, "10.9.0.0/24");

    daemon.kill();
    disk.free();
    daemon.start();
    let (_session, init) = open(&peer, KEEPALIVE_TIME, Some(Seq::NONE));
    let Seq(kept) = init.ft.ack.expect("the session resumes");
    assert!((acknowledged..unsecured).contains(&kept), "{acknowledged} <= {kept} < {unsecured}");
    assert_eq!(daemon.labels_from(&router), (2..=kept).map(|each| (prefix(each), 100 + each)).collect());
}

/// Message 1 is the peer's address, and message 2 its first Mapping.
fn open_with_a_label_in_use(peer: &Peer, daemon: &Router, router: &Router) -> Session {
    daemon.route(&prefix(2), &[router]);
    let (mut session, _) = open(peer, KEEPALIVE_TIME, None);
    let list = AddressList { family: Family::Ipv4, addresses: vec![router.address_facing(daemon).into()] };
    session.send_with(Body::Address(list), FtTlvs { protection: Some(Seq(1)), ..FtTlvs::default() });
    send_mapping(&mut session, 2);
    expect_ack(&mut session, 2);
    wait_until("the label is in use", || {
        daemon.forwarding().iter().flat_map(|entry| &entry.next_hops).any(|hop| hop.out_label == Some(102))
    });
    session
}

/// Returns the number of a Mapping that the daemon has read and cannot have stored.
fn send_until_full(disk: &SmallDisk, daemon: &Router, router: &Router, session: &mut Session) -> u32 {
    let numbers = || daemon.wait_for_session(router).sequence_numbers.unwrap();
    disk.fill();
    // sled goes on until it has used up the 512 KiB segment that it already owns.
    let failed = (3..10_000).find(|&number| {
        send_mapping(session, number);
        wait_for("the commit succeeds or fails", || {
            let failed = !daemon.status().store.unwrap().error.is_empty();
            (failed || numbers().secured == number).then_some(failed)
        })
    });
    let unsecured = failed.expect("the disk never filled") + 1;
    send_mapping(session, unsecured);
    wait_until("the daemon reads on", || numbers().received == unsecured);
    unsecured
}

/// Answers KeepAlives until one repeats the ACK before it, which shows that no later one was waiting.
fn settled_ack(session: &mut Session, held_back: &str) -> u32 {
    let (mut last, fec) = (None, ldp_wire::Fec::Prefix(held_back.parse().unwrap()));
    loop {
        let message = session.receive().expect("the session stays");
        match message.body {
            Body::Label(label) => assert!(!label.fecs.contains(&fec), "an unsecured label was advertised"),
            Body::KeepAlive => {
                session.send(Body::KeepAlive);
                if let Some(Seq(ack)) = message.ft.ack.filter(|&ack| last.replace(ack) == Some(ack)) {
                    return ack;
                }
            }
            _ => {}
        }
    }
}
