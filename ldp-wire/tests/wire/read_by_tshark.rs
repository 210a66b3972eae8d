//! tshark reads what we encode with the values that we meant.

use ldp_wire::LabelKind::*;
use ldp_wire::*;

use crate::support::*;
use crate::tshark::{self, ShownMessage};

/// Not a multiple of anything, so that PDUs straddle segments.
const SEGMENT_LEN: usize = 101;

/// A pcap file of raw IPv4 packets that carry `stream` to the LDP port. Checksums are left zero.
fn pcap(stream: &[u8]) -> Vec<u8> {
    let mut file = hex("a1b2c3d4 0002 0004 00000000 00000000 0000ffff 00000065");
    for (number, segment) in stream.chunks(SEGMENT_LEN).enumerate() {
        let (len, sequence) = (40 + segment.len(), 1 + number * SEGMENT_LEN);
        file.extend(hex(&format!("{number:08x} 00000000 {len:08x} {len:08x}")));
        file.extend(hex(&format!("45 00 {len:04x} 0000 4000 ff 06 0000 c0000201 c0000202")));
        file.extend(hex(&format!("c000 {PORT:04x} {sequence:08x} 00000001 50 18 ffff 0000 0000")));
        file.extend(segment);
    }
    file
}

/// Checks every field of every message, and returns what tshark showed.
fn check(messages: impl IntoIterator<Item = (Body, FtTlvs)>) -> Vec<ShownMessage> {
    if !tshark::is_installed() {
        return Vec::new();
    }
    let messages: Vec<_> = (1..).zip(messages).map(|(id, (body, ft))| Message { id, body, ft }).collect();
    let mut stream = Vec::new();
    let mut writer = PduWriter::new(&mut stream, SENDER, 256);
    for message in &messages {
        // As a session does it: the ACK is added to a message that was stored without one.
        let stored = Message { ft: FtTlvs { ack: None, ..message.ft }, ..message.clone() };
        writer.push_encoded(&encode(&stored), message.ft.ack);
    }
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("ldp.pcap");
    std::fs::write(&file, pcap(&stream)).unwrap();
    let pdus = tshark::read(&file);
    assert_eq!(pdus.iter().flat_map(|pdu| pdu.bytes.clone()).collect::<Vec<_>>(), stream);
    let shown: Vec<_> = pdus.into_iter().flat_map(|pdu| pdu.messages).collect();
    assert_eq!(shown.len(), messages.len());
    shown.iter().zip(&messages).for_each(|(shown, message)| shown.assert_is(message));
    shown
}

#[test]
fn ft_session_flags_and_timers() {
    let sessions = [
        ("S", 60_000, 0),
        ("SA", 1, 0),
        ("RSA", u32::MAX, 0),
        ("C", 0, 0),
        ("RSC", 5000, 0),
        ("L", 60_000, 0),
        ("L", 120_000, 160_000),
    ];
    check(sessions.map(|(flags, reconnect, recovery)| {
        let ack = flags.contains('R').then_some(94);
        (Body::Init(ft_init(flags, reconnect, recovery)), ft(None, ack, false))
    }));
}

#[test]
fn ft_protection_ack_and_cork() {
    let mapping = Body::Label(label_message(Mapping, prefix("10.0.0.0/8"), Some(16)));
    let address = Body::Address(AddressList { family: Family::Ipv4, addresses: vec![SENDER.lsr_id.into()] });
    check([
        (address, ft(Some(1), None, false)),
        (mapping.clone(), ft(Some(94), Some(28), false)),
        (mapping, ft(Some(u32::MAX), None, false)),
        (Body::KeepAlive, ft(None, Some(0), false)),
        (Body::KeepAlive, ft(Some(31), None, true)),
        (Body::KeepAlive, ft(Some(95), Some(31), true)),
        (Body::KeepAlive, ft(None, Some(95), true)),
    ]);
}

#[test]
fn ft_status_codes() {
    let names = [
        (StatusCode::NO_LDP_SESSION, "no ldp session"),
        (StatusCode::ZERO_FT_SEQNUM, "zero ft seqnum"),
        (StatusCode::SESSION_NOT_FT, "session not ft"),
        (StatusCode::LABEL_NOT_FT, "label not ft"),
        (StatusCode::MISSING_FT_PROTECTION, "missing ft protection"),
        (StatusCode::FT_ACK_SEQUENCE_ERROR, "ft ack sequence error"),
        (StatusCode::TEMPORARY_SHUTDOWN, "temporary shutdown"),
        (StatusCode::FT_SEQ_NUMBERS_EXHAUSTED, "ft seq numbers exhausted"),
        (StatusCode::FT_PARAMETERS_CHANGED, "ft session parameters"),
        (StatusCode::UNEXPECTED_FT_CORK, "unexpected ft cork"),
    ];
    let shown = check(names.map(|(code, _)| (Body::Notification(code.into()), FtTlvs::default())));
    for (shown, (_, name)) in shown.iter().zip(names) {
        assert!(shown.status_text.to_lowercase().contains(name), "{} is not {name}", shown.status_text);
    }
}

#[test]
fn the_other_messages() {
    let hello = with(Hello::default(), |it| {
        (it.hold_time, it.gtsm, it.config_sequence) = (15, true, Some(3));
        (it.ipv4_transport, it.ipv6_transport) = (Some(SENDER.lsr_id), "2001:db8::1".parse().ok());
        it.dual_stack = Some(Family::Ipv6.into());
    });
    let capability = |enabled| vec![Capability { code: CapabilityCode::TYPED_WILDCARD, enabled }];
    let init = with(Init::new(RECEIVER, 30), |it| {
        (it.on_demand, it.loop_detection, it.path_vector_limit, it.max_pdu_length) = (true, true, 32, 1500);
        it.capabilities = capability(true);
    });
    let mapping = with(label_message(Mapping, prefix("2001:db8::/33"), Some(0xf_ffff)), |it| {
        (it.request_id, it.path.hop_count, it.path.vector) = (Some(5), Some(2), vec![SENDER.lsr_id]);
    });
    let status = Status::from(StatusCode::LOOP_DETECTED).about(5, MessageType::LABEL_MAPPING);
    let addresses = vec!["2001:db8::1".parse().unwrap()];
    let bodies = [
        Body::Hello(hello),
        Body::Hello(with(Hello::default(), |it| (it.targeted, it.request_targeted) = (true, true))),
        Body::Init(init),
        Body::Capability(capability(false)),
        Body::AddressWithdraw(AddressList { family: Family::Ipv6, addresses }),
        Body::Label(mapping),
        Body::Label(with(label_message(Request, prefix("10.128.0.0/9"), None), |it| {
            it.path.hop_count = Some(1)
        })),
        Body::Label(with(label_message(Abort, prefix("10.0.0.1/32"), None), |it| it.request_id = Some(7))),
        Body::Label(label_message(Withdraw, prefix("10.0.0.1/32"), Some(3))),
        Body::Label(with(label_message(Release, prefix("10.0.0.0/8"), Some(16)), |it| {
            it.status = Some(status)
        })),
        Body::Notification(with(StatusCode::SHUTDOWN.into(), |it: &mut Notification| {
            it.extended_status = Some(9)
        })),
    ];
    check(bodies.map(|body| (body, FtTlvs::default())));
}
