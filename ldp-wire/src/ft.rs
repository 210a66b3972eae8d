//! The fault-tolerance TLVs (RFC 3479 section 8) and their sequence numbers.

use std::fmt;

use crate::StatusCode;
use crate::error::Result;
use crate::tlv::{self, Tlv, flag};

/// An FT sequence number. Numbers run from 1 and wrap to 1; zero means "none yet".
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Seq(pub u32);

impl Seq {
    pub const NONE: Seq = Seq(0);

    #[must_use]
    pub fn next(self) -> Seq {
        Seq(self.0.checked_add(1).unwrap_or(1))
    }

    /// How many calls of [`Seq::next`] lead from `earlier` to this number.
    pub fn since(self, earlier: Seq) -> u32 {
        let steps = self.0.wrapping_sub(earlier.0);
        // The wrap skips zero.
        if self.0 < earlier.0 && self != Seq::NONE { steps - 1 } else { steps }
    }

    /// Whether this number comes later, taking the shorter way round the wrap.
    pub fn is_after(self, other: Seq) -> bool {
        self != Seq::NONE && self != other && (other == Seq::NONE || self.since(other) < 1 << 31)
    }
}

impl fmt::Display for Seq {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// The FT TLVs that any session message may carry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FtTlvs {
    pub protection: Option<Seq>,
    pub ack: Option<Seq>,
    pub cork: bool,
}

impl FtTlvs {
    /// The encoded length of one FT Protection or FT ACK TLV.
    pub const TLV_LEN: usize = 8;

    pub fn is_empty(&self) -> bool {
        *self == FtTlvs::default()
    }

    /// Takes `tlv` if it is one of these.
    pub(crate) fn take(&mut self, tlv: Tlv<'_>) -> Result<bool> {
        match tlv.kind() {
            tlv::FT_PROTECTION => self.protection = Some(Seq(tlv.u32()?)),
            tlv::FT_ACK => self.ack = Some(Seq(tlv.u32()?)),
            tlv::FT_CORK => self.cork = tlv.array::<0>().map(|_| true)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        tlv::put_u32(out, tlv::FT_PROTECTION, self.protection.map(|seq| seq.0));
        if self.cork {
            tlv::put(out, tlv::FT_CORK, &[]);
        }
        tlv::put_u32(out, tlv::FT_ACK, self.ack.map(|seq| seq.0));
    }
}

/// The FT Session TLV.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FtSession {
    /// R: the sender has preserved the previous session.
    pub reconnect: bool,
    /// S: messages may carry sequence numbers.
    pub save_state: bool,
    /// A: every label must be sequence-numbered.
    pub all_labels: bool,
    /// C: check-pointing.
    pub checkpoint: bool,
    /// L: graceful restart as in RFC 3478.
    pub learn: bool,
    pub reconnect_timeout_ms: u32,
    pub recovery_time_ms: u32,
    /// The four-byte form of draft-ietf-mpls-ldp-ft-00: only R, and the timeout in whole seconds.
    pub draft: bool,
}

const R: u16 = 0x8000;
const S: u16 = 0x0008;
const A: u16 = 0x0004;
const C: u16 = 0x0002;
const L: u16 = 0x0001;

impl FtSession {
    pub(crate) fn decode(tlv: Tlv<'_>) -> Result<FtSession> {
        match *tlv.value {
            [f0, f1, t0, t1] => Ok(FtSession {
                reconnect: u16::from_be_bytes([f0, f1]) & R != 0,
                reconnect_timeout_ms: u32::from(u16::from_be_bytes([t0, t1])) * 1000,
                draft: true,
                ..FtSession::default()
            }),
            [f0, f1, _, _, t0, t1, t2, t3, r0, r1, r2, r3] => {
                let flags = u16::from_be_bytes([f0, f1]);
                Ok(FtSession {
                    reconnect: flags & R != 0,
                    save_state: flags & S != 0,
                    all_labels: flags & A != 0,
                    checkpoint: flags & C != 0,
                    learn: flags & L != 0,
                    reconnect_timeout_ms: u32::from_be_bytes([t0, t1, t2, t3]),
                    recovery_time_ms: u32::from_be_bytes([r0, r1, r2, r3]),
                    draft: false,
                })
            }
            _ => Err(StatusCode::BAD_TLV_LENGTH.into()),
        }
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        tlv::put_with(out, tlv::FT_SESSION | tlv::U, |out| {
            if self.draft {
                let seconds = u16::try_from(self.reconnect_timeout_ms.div_ceil(1000)).unwrap_or(u16::MAX);
                out.extend_from_slice(&flag(self.reconnect, R).to_be_bytes());
                out.extend_from_slice(&seconds.to_be_bytes());
                return;
            }
            let flags = flag(self.reconnect, R)
                | flag(self.save_state, S)
                | flag(self.all_labels, A)
                | flag(self.checkpoint, C)
                | flag(self.learn, L);
            out.extend_from_slice(&flags.to_be_bytes());
            out.extend_from_slice(&[0, 0]);
            out.extend_from_slice(&self.reconnect_timeout_ms.to_be_bytes());
            out.extend_from_slice(&self.recovery_time_ms.to_be_bytes());
        });
    }
}
