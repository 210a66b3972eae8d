//! A scripted peer's side of an RFC 3479 session.

use ldp_lab::{Peer, Session};
use ldp_wire::{FtSession, FtTlvs, LabelKind, Message, Seq};

/// With an `ack`, it resumes the last session. Returns the daemon's Initialization too.
#[track_caller]
pub fn open(peer: &Peer, keepalive_time: u16, ack: Option<Seq>) -> (Session, Message) {
    let mut init = peer.init();
    init.keepalive_time = keepalive_time;
    init.ft = Some(FtSession {
        reconnect: ack.is_some(),
        save_state: true,
        all_labels: true,
        ..FtSession::default()
    });
    peer.open(init, FtTlvs { ack, ..FtTlvs::default() })
}

/// The FEC of the Mapping with this sequence number.
pub fn prefix(number: u32) -> String {
    format!("10.8.{}.{}/32", number / 256, number % 256)
}

pub fn send_mapping(session: &mut Session, number: u32) {
    let protected = FtTlvs { protection: Some(Seq(number)), ..FtTlvs::default() };
    session.send_with(Session::label(LabelKind::Mapping, &prefix(number), 100 + number), protected);
}

#[track_caller]
pub fn expect_ack(session: &mut Session, number: u32) -> Message {
    session.expect("an ACK", |message| (message.ft.ack == Some(Seq(number))).then(|| message.clone()))
}
