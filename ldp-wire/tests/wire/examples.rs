//! Bytes written from the figures in the standards. Each must encode and decode exactly.

use ldp_wire::LabelKind::*;
use ldp_wire::*;

use crate::support::*;

/// The Common Session Parameters of `Init::new(RECEIVER, 180)`.
const SESSION: &str = "0500 000e 0001 00b4 00 00 0000 c0000202 0000";

#[track_caller]
fn check_ft(body: Body, ft: FtTlvs, bytes: &str) {
    let message = Message { id: 7, body, ft };
    assert_eq!(encode(&message), hex(bytes));
    assert_eq!(decode(&hex(bytes)), Ok(message));
}

#[track_caller]
fn check(body: Body, bytes: &str) {
    check_ft(body, FtTlvs::default(), bytes);
}

fn hello(change: impl FnOnce(&mut Hello)) -> Body {
    Body::Hello(with(Hello::default(), change))
}

#[test]
fn rfc5036_pdu_and_keepalive() {
    let mut out = Vec::new();
    let sender = LdpId { label_space: 0x0102, ..SENDER };
    PduWriter::new(&mut out, sender, DEFAULT_MAX_PDU).push(&Message::new(7, Body::KeepAlive));
    assert_eq!(out, hex("0001 000e c0000201 0102  0201 0004 00000007"));
    assert_eq!(Pdu::parse(&out, DEFAULT_MAX_PDU).unwrap().unwrap().0.sender, sender);
}

#[test]
fn rfc5036_hello() {
    check(hello(|it| it.hold_time = 15), "0100 000c 00000007  0400 0004 000f 0000");
    check(hello(|it| it.targeted = true), "0100 000c 00000007  0400 0004 0000 8000");
    let full = hello(|it| {
        (it.hold_time, it.targeted, it.request_targeted) = (0xffff, true, true);
        (it.ipv4_transport, it.config_sequence) = (Some(SENDER.lsr_id), Some(9));
    });
    check(full, "0100 001c 00000007  0400 0004 ffff c000  0401 0004 c0000201  0402 0004 00000009");
}

#[test]
fn rfc5036_initialization() {
    let plain = Init::new(RECEIVER, 180);
    check(Body::Init(plain.clone()), &format!("0200 0016 00000007 {SESSION}"));
    let on_demand = with(plain.clone(), |it| (it.on_demand, it.max_pdu_length) = (true, 1500));
    check(Body::Init(on_demand), "0200 0016 00000007  0500 000e 0001 00b4 80 00 05dc c0000202 0000");
    let detecting = with(plain.clone(), |it| (it.loop_detection, it.path_vector_limit) = (true, 32));
    check(Body::Init(detecting), "0200 0016 00000007  0500 000e 0001 00b4 40 20 0000 c0000202 0000");
    let meanings = [0, 255, 256].map(|len| with(plain.clone(), |it| it.max_pdu_length = len).max_pdu());
    assert_eq!(meanings, [4096, 4096, 256]);
}

#[test]
fn rfc5036_addresses() {
    let addresses = vec![SENDER.lsr_id.into(), [10, 0, 0, 1].into()];
    let list = AddressList { family: Family::Ipv4, addresses };
    check(Body::Address(list.clone()), "0300 0012 00000007  0101 000a 0001 c0000201 0a000001");
    check(Body::AddressWithdraw(list), "0301 0012 00000007  0101 000a 0001 c0000201 0a000001");
}

#[test]
fn rfc5036_prefixes_take_whole_octets() {
    let mapping = |text| Body::Label(label_message(Mapping, prefix(text), Some(0xf_ffff)));
    check(mapping("0.0.0.0/0"), "0400 0014 00000007  0100 0004 02 0001 00  0200 0004 000fffff");
    check(mapping("10.0.0.0/8"), "0400 0015 00000007  0100 0005 02 0001 08 0a  0200 0004 000fffff");
    check(mapping("10.128.0.0/9"), "0400 0016 00000007  0100 0006 02 0001 09 0a80  0200 0004 000fffff");
    check(mapping("10.1.2.3/32"), "0400 0018 00000007  0100 0008 02 0001 20 0a010203  0200 0004 000fffff");
}

#[test]
fn rfc5036_mapping_with_every_option() {
    let mapping = with(label_message(Mapping, prefix("10.0.0.0/8"), Some(3)), |it| {
        it.fecs.push(prefix("11.0.0.0/8"));
        (it.request_id, it.path.hop_count) = (Some(5), Some(2));
        it.path.vector = vec![SENDER.lsr_id, RECEIVER.lsr_id];
        it.path.forwarded = vec![RawTlv { kind: 0xff01, value: vec![0xab] }];
    });
    assert_eq!(mapping.path.encoded_len(), 22);
    let bytes = "0400 0038 00000007  0100 000a 02 0001 08 0a 02 0001 08 0b  0200 0004 00000003
        0600 0004 00000005  0103 0001 02  0104 0008 c0000201 c0000202  ff01 0001 ab";
    check(Body::Label(mapping), bytes);
}

#[test]
fn rfc5036_request_abort_withdraw_and_release() {
    let fec = prefix("10.0.0.0/8");
    check(Body::Label(label_message(Request, fec, None)), "0401 000d 00000007  0100 0005 02 0001 08 0a");
    let abort = with(label_message(Abort, fec, None), |it| it.request_id = Some(5));
    check(Body::Label(abort), "0404 0015 00000007  0100 0005 02 0001 08 0a  0600 0004 00000005");
    let withdraw = label_message(Withdraw, Fec::Wildcard, Some(16));
    check(Body::Label(withdraw), "0402 0011 00000007  0100 0001 01  0200 0004 00000010");
    let looped = Status::from(StatusCode::LOOP_DETECTED).about(5, MessageType::LABEL_MAPPING);
    let release = with(label_message(Release, fec, None), |it| it.status = Some(looped));
    check(
        Body::Label(release),
        "0403 001b 00000007  0100 0005 02 0001 08 0a  8300 000a 0000000b 00000005 0400",
    );
}

#[test]
fn rfc5036_notification() {
    let shutdown = with(Notification::from(StatusCode::SHUTDOWN), |it| it.extended_status = Some(1));
    check(
        Body::Notification(shutdown),
        "0001 001a 00000007  0300 000a 8000000a 00000000 0000  0301 0004 00000001",
    );
    let forwarded =
        Status { forward: true, ..StatusCode::NO_ROUTE.into() }.about(5, MessageType::LABEL_REQUEST);
    check(Body::Notification(forwarded.into()), "0001 0012 00000007  4300 000a 4000000d 00000005 0401");
    let aborted = with(Notification::from(StatusCode::LABEL_REQUEST_ABORTED), |it| it.request_id = Some(5));
    check(
        Body::Notification(aborted),
        "0001 001a 00000007  0300 000a 00000015 00000000 0000  0600 0004 00000005",
    );
}

/// RFC 5036 section 3.9, RFC 3479 section 8.1, RFC 5561, RFC 5919 and RFC 7552.
#[test]
fn status_codes_have_the_prescribed_e_bit() {
    let advisory = [0x00, 0x04, 0x06, 0x0b, 0x0c, 0x0d, 0x0e, 0x0f, 0x15, 0x16, 0x17, 0x1a, 0x20, 0x2e, 0x2f];
    for code in (0..=0x23).chain([0x2e, 0x2f, 0x32, 0x33]) {
        let word = if advisory.contains(&code) { code } else { code | 1 << 31 };
        let bytes = format!("0001 0012 00000007  0300 000a {word:08x} 00000000 0000");
        check(Body::Notification(StatusCode(code).into()), &bytes);
    }
}

#[test]
fn rfc3479_ft_session() {
    for (flags, bits) in [("S", "0008"), ("SA", "000c"), ("RSA", "800c"), ("C", "0002"), ("L", "0001")] {
        let bytes = format!("0200 0026 00000007 {SESSION}  8503 000c {bits} 0000 0000ea60 0001d4c0");
        check(Body::Init(ft_init(flags, 60_000, 120_000)), &bytes);
    }
    let bytes =
        format!("0200 002e 00000007 {SESSION}  8503 000c 8008 0000 00000000 00000000  0504 0004 0000005e");
    check_ft(Body::Init(ft_init("RS", 0, 0)), ft(None, Some(94), false), &bytes);
}

#[test]
fn rfc3479_protection_ack_and_cork() {
    let mapping = Body::Label(label_message(Mapping, prefix("10.0.0.0/8"), Some(16)));
    let bytes = "0400 0025 00000007  0100 0005 02 0001 08 0a  0200 0004 00000010
        0203 0004 0000005e  0504 0004 0000001c";
    check_ft(mapping, ft(Some(94), Some(28), false), bytes);
    check_ft(Body::KeepAlive, ft(None, Some(0), false), "0201 000c 00000007  0504 0004 00000000");
    let bytes = "0201 0018 00000007  0203 0004 ffffffff  0505 0000  0504 0004 00000001";
    check_ft(Body::KeepAlive, ft(Some(u32::MAX), Some(1), true), bytes);
}

#[test]
fn draft_ft_session_counts_whole_seconds() {
    let draft =
        |flags, ms| Body::Init(with(ft_init(flags, ms, 0), |it| it.ft.as_mut().unwrap().draft = true));
    check(draft("", 60_000), &format!("0200 001e 00000007 {SESSION}  8503 0004 0000 003c"));
    check(draft("R", 1000), &format!("0200 001e 00000007 {SESSION}  8503 0004 8000 0001"));
    // Rounded up, since the draft reserves zero, and capped.
    assert!(encode(&Message::new(7, draft("SA", 1))).ends_with(&hex("0000 0001")));
    assert!(encode(&Message::new(7, draft("", u32::MAX))).ends_with(&hex("0000 ffff")));
}

#[test]
fn rfc5561_capabilities() {
    let all = CapabilityCode::KNOWN.iter().map(|code| Capability { code: *code, enabled: true });
    let init = with(Init::new(RECEIVER, 180), |it| it.capabilities = all.collect());
    check(
        Body::Init(init),
        &format!("0200 0025 00000007 {SESSION}  8506 0001 80  850b 0001 80  8603 0001 80"),
    );
    let withdrawn = Capability { code: CapabilityCode::TYPED_WILDCARD, enabled: false };
    check(Body::Capability(vec![withdrawn]), "0202 0009 00000007  850b 0001 00");
    let unsupported = with(Notification::from(StatusCode::UNSUPPORTED_CAPABILITY), |it| {
        it.returned = vec![RawTlv { kind: 0x0508, value: vec![0x80] }];
    });
    let bytes = "0001 001b 00000007  0300 000a 0000002e 00000000 0000  8304 0005 0508 0001 80";
    check(Body::Notification(unsupported), bytes);
}

#[test]
fn rfc5561_the_s_bit_means_nothing_in_an_initialization() {
    let init = |s_bit| decode(&hex(&format!("0200 001b 00000007 {SESSION}  850b 0001 {s_bit}"))).unwrap();
    assert_eq!(init("00"), init("80"));
}

#[test]
fn rfc5918_typed_wildcard() {
    let about = |kind, family| Body::Label(label_message(kind, Fec::AllPrefixes(family), None));
    check(about(Request, Family::Ipv4), "0401 000d 00000007  0100 0005 05 02 02 0001");
    check(about(Withdraw, Family::Ipv6), "0402 000d 00000007  0100 0005 05 02 02 0002");
    let among_others = hex("0403 0017 00000007  0100 000f 02 0001 08 0a  05 02 02 0001  02 0001 08 0b");
    assert_eq!(decode(&among_others).unwrap().body, about(Release, Family::Ipv4));
}

#[test]
fn rfc5919_end_of_lib() {
    let end =
        with(Notification::from(StatusCode::END_OF_LIB), |it| it.fec = Some(Fec::AllPrefixes(Family::Ipv4)));
    let bytes = "0001 001b 00000007  0300 000a 0000002f 00000000 0000  0100 0005 05 02 02 0001";
    check(Body::Notification(end), bytes);
}

#[test]
fn rfc6720_gtsm_flag() {
    check(hello(|it| it.gtsm = true), "0100 000c 00000007  0400 0004 0000 2000");
}

#[test]
fn rfc7552_ipv6() {
    const ADDRESS: &str = "20010db8 00000000 00000000 00000001";
    let address = "2001:db8::1".parse().unwrap();
    for (family, tr) in [(Family::Ipv4, "4"), (Family::Ipv6, "6")] {
        let body = hello(|it| (it.ipv6_transport, it.dual_stack) = (Some(address), Some(family.into())));
        check(
            body,
            &format!("0100 0028 00000007  0400 0004 00000000  0403 0010 {ADDRESS}  8701 0004 {tr}0000000"),
        );
    }
    let list = AddressList { family: Family::Ipv6, addresses: vec![address.into()] };
    check(Body::Address(list), &format!("0300 001a 00000007  0101 0012 0002 {ADDRESS}"));
    let mapping = label_message(Mapping, prefix("2001:db8:8000::/33"), Some(2));
    check(Body::Label(mapping), "0400 0019 00000007  0100 0009 02 0002 21 20010db880  0200 0004 00000002");
}
