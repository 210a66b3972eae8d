//! PDUs (RFC 5036 section 3.1): cutting them from a stream, and packing messages into them.

use crate::error::Result;
use crate::{Family, FtTlvs, LdpId, Message, Seq, StatusCode, VERSION, fec, tlv};

/// The longest PDU, unless a session agrees on less.
pub const DEFAULT_MAX_PDU: usize = 4096;
/// Version, length and LDP identifier.
pub const PDU_HEADER_LEN: usize = 10;
/// An LDP identifier and one message without parameters.
const MIN_PDU_LENGTH: usize = 14;

/// A received PDU whose messages are not decoded yet.
#[derive(Clone, Copy, Debug)]
pub struct Pdu<'a> {
    pub sender: LdpId,
    body: &'a [u8],
}

impl<'a> Pdu<'a> {
    /// Splits the first PDU from what follows it. `None` means that more bytes are needed.
    pub fn parse(stream: &'a [u8], max_len: usize) -> Result<Option<(Pdu<'a>, &'a [u8])>> {
        let Some((&[v0, v1, l0, l1], rest)) = stream.split_first_chunk() else { return Ok(None) };
        if u16::from_be_bytes([v0, v1]) != VERSION {
            return Err(StatusCode::BAD_PROTOCOL_VERSION.into());
        }
        let len = usize::from(u16::from_be_bytes([l0, l1]));
        if !(MIN_PDU_LENGTH..=max_len).contains(&len) {
            return Err(StatusCode::BAD_PDU_LENGTH.into());
        }
        Ok(rest.split_at_checked(len).and_then(|(pdu, rest)| {
            let (sender, body) = pdu.split_first_chunk()?;
            Some((Pdu { sender: LdpId::from_octets(*sender), body }, rest))
        }))
    }

    pub fn messages(&self) -> Messages<'a> {
        Messages::new(self.body)
    }
}

/// Decodes messages that lie end to end. It goes on after an advisory error, and ends after a fatal one.
#[derive(Clone, Debug)]
pub struct Messages<'a> {
    rest: &'a [u8],
}

impl<'a> Messages<'a> {
    pub fn new(bytes: &'a [u8]) -> Messages<'a> {
        Messages { rest: bytes }
    }

    /// The bytes of the first message, undecoded.
    pub fn first_encoded(bytes: &[u8]) -> Option<&[u8]> {
        let (_, _, rest) = tlv::split_frame(bytes)?;
        bytes.get(..bytes.len() - rest.len())
    }
}

impl Iterator for Messages<'_> {
    type Item = Result<Message>;

    fn next(&mut self) -> Option<Result<Message>> {
        if self.rest.is_empty() {
            return None;
        }
        let message = Message::decode(&mut self.rest);
        if message.as_ref().is_err_and(|error| error.status.fatal) {
            self.rest = &[];
        }
        Some(message)
    }
}

/// Packs messages into as few PDUs as the length limit allows.
pub struct PduWriter<'a> {
    out: &'a mut Vec<u8>,
    sender: LdpId,
    max_len: usize,
    open: Option<usize>,
    scratch: Vec<u8>,
}

impl<'a> PduWriter<'a> {
    /// `max_len` bounds whole PDUs, header included, which suits every reading of the limit.
    pub fn new(out: &'a mut Vec<u8>, sender: LdpId, max_len: usize) -> PduWriter<'a> {
        PduWriter { out, sender, max_len, open: None, scratch: Vec::new() }
    }

    /// The room for one message's own parameters in a PDU of `max_len`, whatever FT TLVs it is given.
    pub const fn room(max_len: usize) -> usize {
        max_len.saturating_sub(PDU_HEADER_LEN + 8 + 2 * FtTlvs::TLV_LEN)
    }

    /// How many addresses one Address message may hold.
    pub const fn addresses_per_message(max_len: usize, family: Family) -> usize {
        PduWriter::room(max_len).saturating_sub(6) / family.address_len()
    }

    /// The length of the output so far.
    pub fn written(&self) -> usize {
        self.out.len()
    }

    pub fn push(&mut self, message: &Message) {
        let mut scratch = std::mem::take(&mut self.scratch);
        scratch.clear();
        message.encode(&mut scratch);
        self.push_encoded(&scratch, None);
        self.scratch = scratch;
    }

    /// Adds a message that [`Message::encode`] wrote, with an FT ACK TLV appended if one is given.
    pub fn push_encoded(&mut self, message: &[u8], ack: Option<Seq>) {
        let pdu = self.make_room(message.len() + ack.map_or(0, |_| FtTlvs::TLV_LEN));
        let start = self.out.len();
        self.out.extend_from_slice(message);
        if ack.is_some() {
            FtTlvs { ack, ..FtTlvs::default() }.encode(self.out);
            tlv::close_frame(self.out, start);
        }
        tlv::close_frame(self.out, pdu);
        // FRR drops the rest of a PDU after a FEC that it does not know.
        if fec::is_cr_lsp(message) {
            self.open = None;
        }
    }

    /// Returns where the PDU starts that takes `len` more bytes.
    fn make_room(&mut self, len: usize) -> usize {
        if let Some(start) = self.open.filter(|start| self.out.len() - start + len <= self.max_len) {
            return start;
        }
        let start = self.out.len();
        tlv::put_with(self.out, VERSION, |out| self.sender.encode(out));
        *self.open.insert(start)
    }
}
