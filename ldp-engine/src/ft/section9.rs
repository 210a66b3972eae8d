//! The six exchanges of RFC 3479 section 9, message for message, in the RFC's own notation:
//! `message(label,sequence number,ACK)`.
//!
//! They script which label operations happen when, so they drive two channels directly. Everything
//! else is the product's: numbering, where ACKs ride, what is re-issued, and the quiesce handshake.
//! P1 restarts from its commits wherever the examples lose the session.

use std::collections::{BTreeMap, VecDeque};

use ldp_state::{Commit, Key, PeerSlot, Record};
use ldp_wire::{
    AddressList, Body, Family, Fec, Label, LabelKind, LabelMessage, LdpId, Message, Pdu, PduWriter, Seq,
};

use super::{Channel, Freshness, Numbering};
use LabelKind::{Abort, Mapping, Request, Withdraw};

struct Lsr {
    channel: Channel,
    numbering: Numbering,
    /// Sent, and not yet read by the other end.
    wire: VecDeque<Message>,
    store: BTreeMap<Key, Record>,
    requests: BTreeMap<u8, u32>,
}

/// Two ends whose last sequence numbers are as given.
fn session(numbering: Numbering, first: u32, second: u32) -> (Lsr, Lsr) {
    let lsr = |issued, received| Lsr {
        channel: Channel::at(numbering, Seq(issued), Seq(received)),
        numbering,
        wire: VecDeque::new(),
        store: BTreeMap::new(),
        requests: BTreeMap::new(),
    };
    (lsr(first, second), lsr(second, first))
}

fn notation(message: &Message) -> String {
    let number = |seq: Option<Seq>| seq.map_or("-".to_owned(), |seq| seq.to_string());
    let (name, label) = match &message.body {
        Body::Label(LabelMessage { kind, fecs, .. }) => {
            (format!("{kind:?}"), fecs[0].to_string().replace("10.0.0.", "L").replace("/32", ""))
        }
        Body::Address(_) => ("Address".to_owned(), "n/a".to_owned()),
        _ => ("Keepalive".to_owned(), "n/a".to_owned()),
    };
    format!(
        "{name}({label},{},{}){}",
        number(message.ft.protection),
        number(message.ft.ack),
        if message.ft.cork { " Cork" } else { "" }
    )
}

impl Lsr {
    fn issue(&mut self, kind: LabelKind, lsp: u8) -> &mut Lsr {
        let fec = Fec::Prefix(format!("10.0.0.{lsp}/32").parse().unwrap());
        let mut body = LabelMessage::new(
            kind,
            fec,
            Label::new(100 + u32::from(lsp)).filter(|_| matches!(kind, Mapping | Withdraw)),
        );
        body.request_id = (kind == Abort).then(|| self.requests[&lsp]);
        let id = self.channel.issue(Body::Label(body), true);
        self.requests.entry(lsp).or_insert(id);
        self
    }

    fn issue_address(&mut self) -> &mut Lsr {
        self.channel.issue(
            Body::Address(AddressList { family: Family::Ipv4, addresses: vec![[10, 0, 0, 1].into()] }),
            true,
        );
        self
    }

    fn secure(&mut self) {
        let mut commit = Commit::default();
        self.channel.seal(PeerSlot(0), &mut commit);
        for key in &commit.delete {
            drop(self.store.remove(key));
        }
        self.store.extend(commit.put.into_iter().map(|record| (record.key(), record)));
        self.channel.secure();
    }

    /// Secures everything, and checks what goes out when there is room for `limit` bytes.
    #[track_caller]
    fn sends_within(&mut self, limit: usize, expected: &[&str]) {
        self.secure();
        let mut bytes = Vec::new();
        self.channel.transmit(
            &mut PduWriter::new(&mut bytes, LdpId::platform([192, 0, 2, 1].into()), 4096),
            limit,
            false,
        );
        let sent: Vec<Message> = Pdu::parse(&bytes, 4096)
            .unwrap()
            .into_iter()
            .flat_map(|(pdu, _)| pdu.messages())
            .map(Result::unwrap)
            .collect();
        assert_eq!(sent.iter().map(notation).collect::<Vec<_>>(), expected);
        self.wire.extend(sent);
    }

    #[track_caller]
    fn sends(&mut self, expected: &[&str]) {
        self.sends_within(usize::MAX, expected);
    }

    /// Reads the next `count` messages of the other end.
    fn reads(&mut self, other: &mut Lsr, count: usize) -> &mut Lsr {
        for message in other.wire.drain(..count) {
            assert_eq!(self.channel.accept(message.body.message_type(), message.ft), Ok(Freshness::New));
        }
        self
    }

    /// Keeps only what the store has.
    fn restart(&mut self) {
        self.channel = Channel::at(self.numbering, self.channel.issued(), self.channel.secured());
        for record in self.store.values() {
            let Record::Log(page) = record else { continue };
            self.channel.restore_page(page.page, page.messages.clone()).unwrap();
        }
    }
}

/// The TCP session is lost and restored. Returns the ACKs in the two Initializations.
fn reconnect(p1: &mut Lsr, p2: &mut Lsr) -> (u32, u32) {
    p1.restart();
    let acks = (p1.channel.secured(), p2.channel.secured());
    for (lsr, theirs, ours) in [(p1, acks.1, acks.0), (p2, acks.0, acks.1)] {
        lsr.wire.clear();
        lsr.channel.resume(theirs, ours);
    }
    (acks.0.0, acks.1.0)
}

/// Steps 1 to 9 of sections 9.1 and 9.3. P3 is the router downstream of P2, whose side is not drawn.
fn piggy_backed_opening() -> (Lsr, Lsr, Lsr, Lsr) {
    let (mut p1, mut p2) = session(Numbering::Messages, 26, 92);
    let (mut p2_down, mut p3) = session(Numbering::Messages, 122, 56);
    p1.issue(Request, 1).issue(Request, 2).sends(&["Request(L1,27,-)", "Request(L2,28,-)"]);
    p2.reads(&mut p1, 1).issue(Request, 3).sends(&["Request(L3,93,27)"]);
    p2_down.issue(Request, 1).issue(Request, 2).sends(&["Request(L1,123,-)", "Request(L2,124,-)"]);
    p3.issue(Mapping, 1).sends(&["Mapping(L1,57,-)"]);
    p2.reads(&mut p1, 1).issue(Mapping, 1).sends(&["Mapping(L1,94,28)"]);
    p3.issue(Mapping, 2).sends(&["Mapping(L2,58,-)"]);
    p2.issue(Mapping, 2).sends(&["Mapping(L2,95,-)"]);
    p1.issue_address().sends(&["Address(n/a,29,-)"]);
    p1.issue(Request, 4).sends(&["Request(L4,30,-)"]);
    p1.reads(&mut p2, 2).sends(&["Keepalive(n/a,-,94)"]);
    p2.issue(Abort, 3).sends(&["Abort(L3,96,-)"]);
    p2.reads(&mut p1, 1).secure();
    (p1, p2, p2_down, p3)
}

/// Steps 12 to 15 of sections 9.1 and 9.3.
fn recovery(p1: &mut Lsr, p2: &mut Lsr) {
    assert_eq!(reconnect(p1, p2), (94, 29));
    p1.sends(&["Request(L4,30,-)"]);
    p2.sends_within(1, &["Mapping(L2,95,-)"]);
    p2.reads(p1, 1).sends(&["Abort(L3,96,30)"]);
    p2.issue(Withdraw, 1).sends(&["Withdraw(L1,97,-)"]);
}

#[test]
fn section_9_1_session_failure_and_recovery() {
    let (mut p1, mut p2, _, mut p3) = piggy_backed_opening();
    p3.issue(Withdraw, 1).sends(&["Withdraw(L1,59,-)"]);
    recovery(&mut p1, &mut p2);
}

/// The opening of sections 9.2 and 9.4, in which no ACK rides along.
fn deferred_opening() -> (Lsr, Lsr, Lsr, Lsr) {
    let (mut p1, mut p2) = session(Numbering::Messages, 26, 92);
    let (mut p2_down, mut p3) = session(Numbering::Messages, 122, 56);
    p1.issue(Request, 1).issue(Request, 2).sends(&["Request(L1,27,-)", "Request(L2,28,-)"]);
    p2.issue(Request, 3).sends(&["Request(L3,93,-)"]);
    p2_down.issue(Request, 1).issue(Request, 2).sends(&["Request(L1,123,-)", "Request(L2,124,-)"]);
    p3.issue(Mapping, 1).sends(&["Mapping(L1,57,-)"]);
    p2.issue(Mapping, 1).sends(&["Mapping(L1,94,-)"]);
    p3.issue(Mapping, 2).sends(&["Mapping(L2,58,-)"]);
    p2.issue(Mapping, 2).sends(&["Mapping(L2,95,-)"]);
    p1.issue_address().sends(&["Address(n/a,29,-)"]);
    p1.issue(Request, 4).sends(&["Request(L4,30,-)"]);
    (p1, p2, p2_down, p3)
}

#[test]
fn section_9_2_check_pointing_with_ft_procedures() {
    let (mut p1, mut p2, mut p2_down, mut p3) = deferred_opening();
    p1.channel.issue_checkpoint();
    p1.sends(&["Keepalive(n/a,31,-)"]);
    p2.reads(&mut p1, 5).sends(&["Keepalive(n/a,-,31)"]);
    p3.reads(&mut p2_down, 2).channel.issue_checkpoint();
    p3.sends(&["Keepalive(n/a,59,124)"]);
    p2_down.reads(&mut p3, 3).sends(&["Keepalive(n/a,-,59)"]);
    assert_eq!(p1.reads(&mut p2, 4).channel.backlog(), 0);
}

/// The Notification of step 10 belongs to the connection, not the channel. The engine's tests send
/// and receive it in `temporary_shutdown_keeps_the_session`.
#[test]
fn section_9_3_temporary_shutdown_with_ft_procedures() {
    let (mut p1, mut p2, _, mut p3) = piggy_backed_opening();
    p3.issue(Withdraw, 1).sends(&["Withdraw(L1,59,-)"]);
    // Unlike a failure, a shutdown may also leave P2's own state to its store.
    p2.restart();
    recovery(&mut p1, &mut p2);
}

/// The RFC has P1 acknowledge 96 in step 11 and P2 then use 97 again. But step 9 acknowledged 97, and
/// section 8.4 forbids going back, so both numbers are one higher here.
#[test]
fn section_9_4_temporary_shutdown_with_check_pointing() {
    let (mut p1, mut p2, _, mut p3) = deferred_opening();
    p1.reads(&mut p2, 3).channel.cork();
    p1.sends(&["Keepalive(n/a,31,95) Cork"]);
    p2.issue(Abort, 3).sends(&["Abort(L3,96,-)"]);
    p2.reads(&mut p1, 5).sends(&["Keepalive(n/a,97,31) Cork"]);
    assert!(!p1.reads(&mut p2, 2).channel.is_quiesced());
    p1.sends(&["Keepalive(n/a,-,97) Cork"]);
    assert!(p1.channel.is_quiesced() && p2.reads(&mut p1, 1).channel.is_quiesced());
    p3.issue(Withdraw, 1).sends(&["Withdraw(L1,59,-)"]);
    assert_eq!(reconnect(&mut p1, &mut p2), (97, 31));
    p1.sends(&[]);
    p2.issue(Withdraw, 1).sends(&["Withdraw(L1,98,-)"]);
}

/// Steps 1 to 3 of sections 9.5 and 9.6. P2's last check-point, 23, is older than the drawing.
fn unnumbered_opening() -> (Lsr, Lsr, Lsr, Lsr) {
    let (mut p1, mut p2) = session(Numbering::Checkpoints, 11, 23);
    let (mut p2_down, mut p3) = session(Numbering::Checkpoints, 0, 0);
    p1.issue(Request, 1).sends(&["Request(L1,-,-)"]);
    p2.reads(&mut p1, 1).issue(Request, 2).sends(&["Request(L2,-,-)"]);
    p2_down.issue(Request, 1).sends(&["Request(L1,-,-)"]);
    p3.reads(&mut p2_down, 1).issue(Mapping, 1).sends(&["Mapping(L1,-,-)"]);
    p2.issue(Mapping, 1).sends(&["Mapping(L1,-,-)"]);
    (p1, p2, p2_down, p3)
}

/// The RFC has P2 repeat Mapping(L3) and Request(L2) but not Mapping(L1), which check-point 23 covers
/// no more than it does the earlier Request(L2). All three are re-issued here, in their first order.
#[test]
fn section_9_5_check_pointing_without_ft_procedures() {
    let (mut p1, mut p2, mut p2_down, mut p3) = unnumbered_opening();
    p1.reads(&mut p2, 2).channel.issue_checkpoint();
    p1.sends(&["Keepalive(n/a,12,-)"]);
    p1.issue(Request, 3).sends(&["Request(L3,-,-)"]);
    p2.reads(&mut p1, 2).sends(&["Keepalive(n/a,-,12)"]);
    p2_down.issue(Request, 3).sends(&["Request(L3,-,-)"]);
    p3.issue(Mapping, 3).sends(&["Mapping(L3,-,-)"]);
    p2.issue(Mapping, 3).sends(&["Mapping(L3,-,-)"]);
    assert_eq!(reconnect(&mut p1, &mut p2), (23, 12));
    p1.sends(&["Request(L3,-,-)"]);
    p2.reads(&mut p1, 1).sends(&["Request(L2,-,-)", "Mapping(L1,-,-)", "Mapping(L3,-,-)"]);
}

#[test]
fn section_9_6_graceful_shutdown_with_check_pointing_only() {
    let (mut p1, mut p2, mut p2_down, mut p3) = unnumbered_opening();
    p1.reads(&mut p2, 2).channel.cork();
    p1.sends(&["Keepalive(n/a,12,23) Cork"]);
    p2.reads(&mut p1, 1).sends(&["Keepalive(n/a,24,12) Cork"]);
    p1.reads(&mut p2, 1).sends(&["Keepalive(n/a,-,24) Cork"]);
    assert!(p1.channel.is_quiesced() && p2.reads(&mut p1, 1).channel.is_quiesced());
    assert_eq!(reconnect(&mut p1, &mut p2), (24, 12));
    p2.sends(&[]);
    p1.issue(Request, 3).sends(&["Request(L3,-,-)"]);
    p2_down.issue(Request, 3).sends(&["Request(L3,-,-)"]);
    p3.issue(Mapping, 3).sends(&["Mapping(L3,-,-)"]);
    p2.reads(&mut p1, 1).issue(Mapping, 3).sends(&["Mapping(L3,-,-)"]);
    p1.issue(Mapping, 2).sends(&["Mapping(L2,-,-)"]);
}
