//! Short ways to write bytes and messages.

use std::io::Write;
use std::net::Ipv4Addr;

use ldp_wire::*;

pub const SENDER: LdpId = LdpId::platform(Ipv4Addr::new(192, 0, 2, 1));
pub const RECEIVER: LdpId = LdpId::platform(Ipv4Addr::new(192, 0, 2, 2));

/// Hexadecimal digits, with any spaces between them.
pub fn hex(text: &str) -> Vec<u8> {
    let digits: Vec<u8> = text.split_whitespace().flat_map(str::bytes).collect();
    assert!(digits.len().is_multiple_of(2), "{text}");
    digits.chunks(2).map(|pair| u8::from_str_radix(str::from_utf8(pair).unwrap(), 16).unwrap()).collect()
}

pub fn encode(message: &Message) -> Vec<u8> {
    let mut bytes = Vec::new();
    message.encode(&mut bytes);
    bytes
}

/// Decodes bytes that hold one message.
pub fn decode(bytes: &[u8]) -> Result<Message, DecodeError> {
    let mut messages = Messages::new(bytes);
    let first = messages.next().unwrap();
    assert_eq!(messages.next(), None);
    first
}

/// Every message in a stream of whole and valid PDUs.
pub fn decode_stream(mut stream: &[u8], max_len: usize) -> Vec<Message> {
    let mut messages = Vec::new();
    while !stream.is_empty() {
        let (pdu, rest) = Pdu::parse(stream, max_len).unwrap().unwrap();
        assert!(stream.len() - rest.len() <= max_len);
        messages.extend(pdu.messages().map(Result::unwrap));
        stream = rest;
    }
    messages
}

/// Changes a value whose type cannot be written as a literal outside its crate.
pub fn with<T>(mut value: T, change: impl FnOnce(&mut T)) -> T {
    change(&mut value);
    value
}

pub fn prefix(text: &str) -> Fec {
    Fec::Prefix(text.parse().unwrap())
}

pub fn label_message(kind: LabelKind, fec: Fec, label: Option<u32>) -> LabelMessage {
    LabelMessage::new(kind, fec, label.map(|value| Label::new(value).unwrap()))
}

pub fn ft(protection: Option<u32>, ack: Option<u32>, cork: bool) -> FtTlvs {
    FtTlvs { protection: protection.map(Seq), ack: ack.map(Seq), cork }
}

/// An Initialization whose FT Session TLV has the flags named by letter in `flags`.
pub fn ft_init(flags: &str, reconnect_timeout_ms: u32, recovery_time_ms: u32) -> Init {
    let [reconnect, save_state, all_labels, checkpoint, learn] =
        ['R', 'S', 'A', 'C', 'L'].map(|it| flags.contains(it));
    let draft = false;
    let session = FtSession {
        reconnect,
        save_state,
        all_labels,
        checkpoint,
        learn,
        reconnect_timeout_ms,
        recovery_time_ms,
        draft,
    };
    with(Init::new(RECEIVER, 180), |init| init.ft = Some(session))
}

/// Says why a test cannot run, which in CI is a failure.
pub fn skip(why: &str) {
    assert!(std::env::var_os("CI").is_none(), "{why}");
    // Straight to the stream, as the harness hides what `eprintln!` writes.
    std::io::stderr().write_all(format!("SKIPPED: {why}\n").as_bytes()).unwrap();
}
