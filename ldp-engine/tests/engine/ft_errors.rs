//! Every status code of RFC 3479 section 8.1 where the text calls for it. No LDP Session has no
//! occasion: a Request is never passed on, so none can fail for want of a session downstream.

use ldp_wire::{
    AddressList, Body, Family, Fec, FtSession, FtTlvs, LabelKind, LabelMessage, Message, RawTlv, Seq,
};

use crate::rig::*;

fn numbered(seq: u32) -> FtTlvs {
    FtTlvs { protection: Some(Seq(seq)), ..FtTlvs::default() }
}

/// A session on which the peer has given FT label 100 for FEC 1 and holds our label 16 for it.
#[track_caller]
fn assert_fatal(ft: Option<FtSession>, status: &str, misbehave: impl FnOnce(&mut Peer, &mut Router)) {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, ft);
    router.route(1, &[&peer]);
    peer.send(&mut router, mapping(1, 100));
    misbehave(&mut peer, &mut router);
    peer.assert_closed_with(&mut router, status);
    assert!(router.session(&peer).is_none() && router.pushes(1).is_empty());
}

#[test]
fn zero_ft_seqnum() {
    assert_fatal(sequenced(), "Zero FT Seqnum", |peer, router| {
        peer.send_with(router, mapping(2, 200), numbered(0))
    });
}

#[test]
fn session_not_ft() {
    for ft in [None, graceful(60, 0)] {
        assert_fatal(ft, "Unexpected TLV/Session Not FT", |peer, router| {
            peer.send_with(router, mapping(2, 200), numbered(1))
        });
        assert_fatal(ft, "Unexpected TLV/Session Not FT", |peer, router| peer.ack(router, 0));
    }
}

#[test]
fn label_not_ft() {
    for again in [withdraw(2, 200), mapping(2, 200)] {
        assert_fatal(selective(), "Unexpected TLV/Label Not FT", |peer, router| {
            peer.send_plain(router, mapping(2, 200));
            peer.send(router, again);
        });
    }
    assert_fatal(checkpointed(), "Unexpected TLV/Label Not FT", |peer, router| {
        peer.send_with(router, mapping(2, 200), numbered(1))
    });
}

#[test]
fn missing_ft_protection() {
    let address = Body::Address(AddressList { family: Family::Ipv4, addresses: vec![[10, 9, 9, 9].into()] });
    for (ft, body) in [
        (sequenced(), mapping(2, 200)),
        (selective(), withdraw(1, 100)),
        (selective(), release(1, 16)),
        (selective(), address),
    ] {
        assert_fatal(ft, "Missing FT Protection TLV", |peer, router| peer.send_plain(router, body));
    }
}

#[test]
fn a_withdraw_that_names_no_label_may_be_protected_whatever_it_affects() {
    let mut router = Router::new();
    let mut peer = Peer::up(&mut router, 9, 1, selective());
    peer.send_plain(&mut router, mapping(2, 200));
    peer.send(&mut router, Body::Label(LabelMessage::new(LabelKind::Withdraw, Fec::Prefix(fec(2)), None)));
    assert_eq!(peer.hears(&mut router), ["Release 20.0.2.0/24 seq=2 ack=2"]);
}

#[test]
fn ft_ack_sequence_error() {
    assert_fatal(sequenced(), "FT ACK Sequence Error", |peer, router| peer.ack(router, 3));
    assert_fatal(sequenced(), "FT ACK Sequence Error", |peer, router| {
        [2, 2, 1].into_iter().for_each(|ack| peer.ack(router, ack))
    });
    assert_fatal(sequenced(), "FT ACK Sequence Error", |peer, router| peer.reopen(router, 0));
}

#[test]
fn ft_seq_numbers_exhausted() {
    let mut router = Router::with(|config| config.limits.backlog = 4096);
    let mut peer = Peer::up(&mut router, 9, 1, sequenced());
    (0..200).for_each(|_| peer.send(&mut router, withdraw(1, 100)));
    let heard = peer.hears(&mut router);
    assert!(heard.iter().any(|it| it.starts_with("KeepAlive seq=")), "an ACK is asked for first");
    assert_eq!(heard.last().unwrap(), "Notification FT Seq Numbers Exhausted");
}

#[test]
fn ft_session_parameters_changed() {
    let changes: [fn(&mut Peer); 4] = [
        |peer| peer.init.keepalive_time = 30,
        |peer| peer.init.max_pdu_length = 1024,
        |peer| peer.init.ft = selective(),
        |peer| peer.init.ft.as_mut().unwrap().reconnect_timeout_ms = 5000,
    ];
    for change in changes {
        assert_fatal(sequenced(), "FT Session Parameters Changed", |peer, router| {
            change(peer);
            peer.reopen(router, 2);
        });
    }
}

#[test]
fn unexpected_ft_cork() {
    assert_fatal(sequenced(), "Unexpected FT Cork TLV", |peer, router| {
        peer.keepalive(router, None, None, true)
    });
    assert_fatal(sequenced(), "Unexpected FT Cork TLV", |peer, router| {
        peer.send_with(router, mapping(2, 200), FtTlvs { cork: true, ..numbered(3) })
    });
}

#[test]
fn a_message_that_is_ignored_is_still_acknowledged() {
    let mut router = Router::new();
    let peer = Peer::up(&mut router, 9, 1, sequenced());
    let Body::Label(mut body) = mapping(1, 100) else { unreachable!() };
    body.path.forwarded.push(RawTlv { kind: 0x3001, value: vec![] });
    peer.send_bytes(&mut router, &peer.pdu(&Message { id: 77, body: Body::Label(body), ft: numbered(2) }));
    assert_eq!(peer.hears(&mut router), ["Notification Unknown TLV", "KeepAlive ack=2"]);
    assert_eq!(router.session(&peer).unwrap().labels_received, 0);
}
