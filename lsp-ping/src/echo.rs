//! Echo requests and replies (section 3).

use std::time::{SystemTime, UNIX_EPOCH};

use crate::tlv::{self, Malformed, RawTlv, Reader, Result};
use crate::{Code, Downstream, Fec, Interface, Outcome, StackEntry};

const TARGET_FEC_STACK: u16 = 1;
const PAD: u16 = 3;
const VENDOR: u16 = 5;
const INTERFACE_AND_LABEL_STACK: u16 = 7;
const ERRORED: u16 = 9;
const REPLY_TOS: u16 = 10;
const DOWNSTREAM: u16 = 20;

const FLAG_V: u16 = 1;
const FLAG_T: u16 = 2;

/// The time of day, in the 64-bit format of NTP.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timestamp(pub u64);

impl From<SystemTime> for Timestamp {
    fn from(time: SystemTime) -> Timestamp {
        const SECONDS_FROM_1900_TO_1970: u64 = 2_208_988_800;
        let since = time.duration_since(UNIX_EPOCH).unwrap_or_default();
        let fraction = (u64::from(since.subsec_nanos()) << 32) / 1_000_000_000;
        Timestamp(since.as_secs().wrapping_add(SECONDS_FROM_1900_TO_1970) << 32 | fraction)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Header {
    pub version: u16,
    /// The V flag.
    pub validate: bool,
    /// The T flag.
    pub only_if_expired: bool,
    pub kind: u8,
    pub reply_mode: u8,
    pub outcome: Outcome,
    pub handle: u32,
    pub sequence: u32,
    pub sent: Timestamp,
    pub received: Timestamp,
}

impl Header {
    pub const LEN: usize = 32;
    pub const VERSION: u16 = 1;

    pub const REQUEST: u8 = 1;
    pub const REPLY: u8 = 2;

    pub const NO_REPLY: u8 = 1;
    pub const BY_UDP: u8 = 2;
    pub const BY_UDP_WITH_ROUTER_ALERT: u8 = 3;
    pub const BY_CONTROL_CHANNEL: u8 = 4;

    pub fn request(handle: u32, sequence: u32, sent: Timestamp) -> Header {
        let version = Header::VERSION;
        let kind = Header::REQUEST;
        let reply_mode = Header::BY_UDP;
        Header { version, kind, reply_mode, handle, sequence, sent, ..Header::default() }
    }

    /// Section 4.6, with the check of the timestamp that section 5 suggests.
    pub fn answers(&self, request: &Header) -> bool {
        self.kind == Header::REPLY
            && (self.handle, self.sequence, self.sent) == (request.handle, request.sequence, request.sent)
    }

    pub fn decode(bytes: &[u8]) -> Result<Header> {
        let mut from = Reader(bytes);
        let version = from.u16()?;
        let flags = from.u16()?;
        let [kind, reply_mode, code, subcode] = from.take()?;
        Ok(Header {
            version,
            validate: flags & FLAG_V != 0,
            only_if_expired: flags & FLAG_T != 0,
            kind,
            reply_mode,
            outcome: Outcome { code: Code(code), subcode },
            handle: from.u32()?,
            sequence: from.u32()?,
            sent: Timestamp(u64::from_be_bytes(from.take()?)),
            received: Timestamp(u64::from_be_bytes(from.take()?)),
        })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        let flags = (u16::from(self.validate) * FLAG_V) | (u16::from(self.only_if_expired) * FLAG_T);
        out.extend([self.version, flags].map(u16::to_be_bytes).as_flattened());
        out.extend([self.kind, self.reply_mode, self.outcome.code.0, self.outcome.subcode]);
        out.extend([self.handle, self.sequence].map(u32::to_be_bytes).as_flattened());
        out.extend([self.sent.0, self.received.0].map(u64::to_be_bytes).as_flattened());
    }
}

/// The Pad TLV (section 3.5). Its filling is not kept, so a reply cannot carry a sender's bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pad {
    pub copy_to_reply: bool,
    /// Octets after the first.
    pub filling: u16,
}

/// The Interface and Label Stack TLV (section 3.7): how a request arrived.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Arrival {
    pub interface: Interface,
    pub labels: Vec<StackEntry>,
}

impl Arrival {
    fn decode(mut value: Reader<'_>) -> Result<Arrival> {
        let [address_type, _, _, _] = value.take()?;
        let interface = Interface::decode(address_type, &mut value)?;
        Ok(Arrival { interface, labels: value.words()?.map(StackEntry::decode).collect() })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        out.extend([self.interface.address_type(), 0, 0, 0]);
        self.interface.encode(out);
        StackEntry::encode_stack(&self.labels, out);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Echo {
    pub header: Header,
    /// Outermost first.
    pub fecs: Vec<Fec>,
    pub downstream: Vec<Downstream>,
    pub arrival: Option<Arrival>,
    pub errored: Vec<RawTlv>,
    pub reply_tos: Option<u8>,
    /// Mandatory TLVs that are not supported, in whole or in part.
    pub unknown: Vec<RawTlv>,
    pub pad: Option<Pad>,
}

impl Echo {
    pub fn decode(bytes: &[u8]) -> Result<Echo> {
        let mut echo = Echo { header: Header::decode(bytes)?, ..Echo::default() };
        let mut rest = Reader(bytes.get(Header::LEN..).ok_or(Malformed)?);
        while let Some((kind, value)) = rest.tlv()? {
            if !echo.take(kind, value)? && tlv::is_mandatory(kind) {
                echo.unknown.push(RawTlv::new(kind, value));
            }
        }
        (echo.header.version == Header::VERSION).then_some(echo).ok_or(Malformed)
    }

    /// Returns whether the TLV is understood.
    fn take(&mut self, kind: u16, mut value: Reader<'_>) -> Result<bool> {
        match kind {
            TARGET_FEC_STACK if !self.fecs.is_empty() => return Err(Malformed),
            TARGET_FEC_STACK => return Ok(Fec::decode_stack(value)?.map(|fecs| self.fecs = fecs).is_some()),
            DOWNSTREAM => return Ok(Downstream::decode(value)?.map(|it| self.downstream.push(it)).is_some()),
            PAD => {
                self.pad = Some(Pad { copy_to_reply: value.take()? == [2], filling: value.0.len() as u16 })
            }
            VENDOR => _ = value.finish::<4>()?,
            INTERFACE_AND_LABEL_STACK => self.arrival = Some(Arrival::decode(value)?),
            REPLY_TOS => self.reply_tos = Some(value.finish::<4>()?[0]),
            ERRORED => {
                while let Some((kind, value)) = value.tlv()? {
                    self.errored.push(RawTlv::new(kind, value));
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn encode(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let out = &mut bytes;
        self.header.encode(out);
        if !self.fecs.is_empty() {
            tlv::put(out, TARGET_FEC_STACK, |out| {
                for fec in &self.fecs {
                    fec.encode(out);
                }
            });
        }
        for each in &self.downstream {
            tlv::put(out, DOWNSTREAM, |out| each.encode(out));
        }
        if let Some(arrival) = &self.arrival {
            tlv::put(out, INTERFACE_AND_LABEL_STACK, |out| arrival.encode(out));
        }
        if !self.errored.is_empty() {
            tlv::put(out, ERRORED, |out| {
                for tlv in &self.errored {
                    tlv.encode(out);
                }
            });
        }
        if let Some(tos) = self.reply_tos {
            tlv::put(out, REPLY_TOS, |out| out.extend([tos, 0, 0, 0]));
        }
        for each in &self.unknown {
            each.encode(out);
        }
        if let Some(pad) = self.pad {
            tlv::put(out, PAD, |out| {
                out.push(if pad.copy_to_reply { 2 } else { 1 });
                out.resize(out.len() + usize::from(pad.filling), 0);
            });
        }
        bytes
    }

    /// Pads the message to `length`, or to the next length that a Pad TLV can make.
    pub fn pad_to(&mut self, length: usize) {
        self.pad = None;
        let missing = length.saturating_sub(self.encode().len());
        // The type, the length and the first octet take five.
        let filling = u16::try_from(missing.next_multiple_of(4).max(8) - 5).unwrap_or(u16::MAX);
        self.pad = (missing > 0).then_some(Pad { copy_to_reply: false, filling });
    }

    /// What a reply says. Of several next hops with a code each, one that is at fault decides.
    pub fn outcome(&self) -> Outcome {
        let each = self.downstream.iter().map(|it| it.outcome);
        let worst = each.min_by_key(|outcome| outcome.code.is_transit());
        worst.filter(|_| self.header.outcome.code == Code::SEE_DOWNSTREAM).unwrap_or(self.header.outcome)
    }

    /// What to put into the request that goes one hop further than this reply's (section 4.6). `None`
    /// if it cannot be told where that one will arrive, or for which FEC.
    pub fn next_downstream(&self) -> Option<Downstream> {
        let [only] = &self.downstream[..] else { return None };
        (self.outcome().code != Code::FEC_CHANGED)
            .then(|| Downstream { outcome: Outcome::default(), ..only.clone() })
    }
}
