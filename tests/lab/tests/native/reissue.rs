//! After a restart, only what was not acknowledged is sent again.

use ldp_lab::{Lab, Peer, Session};
use ldp_wire::{Body, FtSession, FtTlvs, Init, LabelKind, Message, Seq};

fn open(peer: &Peer, reconnect: bool, ack: Option<Seq>) -> (Session, Message) {
    let ft = FtSession {
        reconnect,
        save_state: true,
        all_labels: true,
        reconnect_timeout_ms: 60_000,
        ..FtSession::default()
    };
    let mut init = peer.init();
    init.ft = Some(ft);
    peer.open(init, FtTlvs { ack, ..FtTlvs::default() })
}

fn next_protected(session: &mut Session) -> (Seq, Body) {
    session.expect("a protected message", |message| Some((message.ft.protection?, message.body.clone())))
}

#[test]
fn a_killed_daemon_reissues_exactly_what_follows_the_peers_ack() {
    let Some(lab) = Lab::native() else { return };
    let [daemon, router] = lab.chain();
    daemon.start();
    let peer = Peer::new(&router, &daemon);
    let (mut session, _) = open(&peer, false, None);
    let protected = FtTlvs { protection: Some(Seq(1)), ..FtTlvs::default() };
    session.send_with(Session::label(LabelKind::Mapping, "10.8.0.0/16", 100), protected);
    session.expect("an ACK", |message| message.ft.ack.filter(|&ack| ack == Seq(1)));
    daemon.wait_for_neighbor(&router, "has been sent everything", |it| {
        it.labels.is_some_and(|labels| labels.advertised == daemon.local_labels().len() as u64)
    });
    let [acknowledged, unacknowledged @ ..] = ["10.9.1.0/24", "10.9.2.0/24", "10.9.3.0/24"].map(|prefix| {
        daemon.route(prefix, &[&router]);
        let message = session.expect_label(LabelKind::Mapping, prefix);
        (message.ft.protection.unwrap(), message.body)
    });

    daemon.kill();
    daemon.start();
    let (mut session, init) = open(&peer, true, Some(acknowledged.0));
    assert!(matches!(&init.body, Body::Init(Init { ft: Some(ft), .. }) if ft.reconnect), "{init:?}");
    assert_eq!(init.ft.ack, Some(Seq(1)));
    assert_eq!(daemon.labels_from(&router)["10.8.0.0/16"], 100);
    assert_eq!([next_protected(&mut session), next_protected(&mut session)], unacknowledged);

    // A new route comes next in the sequence, so nothing else was sent in between.
    let marker = "10.9.4.0/24";
    daemon.route(marker, &[&router]);
    let next = next_protected(&mut session);
    let mapping = Session::label(LabelKind::Mapping, marker, daemon.local_labels()[marker]);
    assert_eq!(next, (unacknowledged[1].0.next(), mapping));
    assert_eq!(daemon.status().messages_reissued, 2);
}

#[test]
fn what_a_daemon_never_read_before_it_died_is_reissued_to_it() {
    let Some(lab) = Lab::native() else { return };
    let [a, b] = lab.chain();
    a.configure("discovery.hello-hold = 120");
    b.configure("discovery.hello-hold = 120");
    lab.start_all();
    let sent_before = a.wait_for_session(&b).sequence_numbers.unwrap().issued;
    b.freeze();
    for third in 0..5 {
        a.route(&format!("10.9.{third}.0/24"), &[&b]);
    }
    a.wait_for_neighbor(&b, "was issued five more messages", |it| {
        it.sequence_numbers.unwrap().issued == sent_before + 5
    });
    b.kill();
    b.start();
    lab.converge();
    assert_eq!([&a, &b].map(|each| each.status().messages_reissued), [5, 0]);
}
