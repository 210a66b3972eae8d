//! Initialization (RFC 5036 section 3.5.3).

use super::{Capability, Parameters, capability};
use crate::error::Result;
use crate::tlv::{self, flag};
use crate::{DEFAULT_MAX_PDU, FtSession, LdpId, VERSION};

#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Init {
    pub version: u16,
    /// Seconds.
    pub keepalive_time: u16,
    /// The A bit: downstream on demand.
    pub on_demand: bool,
    /// The D bit.
    pub loop_detection: bool,
    pub path_vector_limit: u8,
    /// As on the wire; [`Init::max_pdu`] gives its meaning.
    pub max_pdu_length: u16,
    pub receiver: LdpId,
    pub ft: Option<FtSession>,
    pub capabilities: Vec<Capability>,
}

const A: u8 = 0x80;
const D: u8 = 0x40;

impl Init {
    /// A proposal of downstream unsolicited with no options.
    pub fn new(receiver: LdpId, keepalive_time: u16) -> Init {
        Init {
            version: VERSION,
            keepalive_time,
            on_demand: false,
            loop_detection: false,
            path_vector_limit: 0,
            max_pdu_length: 0,
            receiver,
            ft: None,
            capabilities: Vec::new(),
        }
    }

    /// The longest PDU that the sender proposes.
    pub fn max_pdu(&self) -> usize {
        if self.max_pdu_length <= 255 { DEFAULT_MAX_PDU } else { self.max_pdu_length.into() }
    }

    pub(super) fn decode(parameters: &mut Parameters<'_>) -> Result<Init> {
        let mut common = None;
        let mut ft = None;
        let mut capabilities = Vec::new();
        parameters.each(|tlv| {
            match tlv.kind() {
                tlv::COMMON_SESSION => common = Some(tlv.array::<14>()?),
                tlv::FT_SESSION => ft = Some(FtSession::decode(tlv)?),
                _ => capability::take(&mut capabilities, tlv)?,
            }
            Ok(())
        })?;
        // RFC 5561 section 6: here the S bit is ignored, and presence alone enables a capability.
        for capability in capabilities.iter_mut() {
            capability.enabled = true;
        }
        let [v0, v1, k0, k1, flags, path_vector_limit, m0, m1, receiver @ ..] = tlv::required(common)?;
        Ok(Init {
            version: u16::from_be_bytes([v0, v1]),
            keepalive_time: u16::from_be_bytes([k0, k1]),
            on_demand: flags & A != 0,
            loop_detection: flags & D != 0,
            path_vector_limit,
            max_pdu_length: u16::from_be_bytes([m0, m1]),
            receiver: LdpId::from_octets(receiver),
            ft,
            capabilities,
        })
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        tlv::put_with(out, tlv::COMMON_SESSION, |out| {
            out.extend_from_slice(&self.version.to_be_bytes());
            out.extend_from_slice(&self.keepalive_time.to_be_bytes());
            out.push(flag(self.on_demand, A) | flag(self.loop_detection, D));
            out.push(self.path_vector_limit);
            out.extend_from_slice(&self.max_pdu_length.to_be_bytes());
            self.receiver.encode(out);
        });
        if let Some(ft) = &self.ft {
            ft.encode(out);
        }
        for capability in &self.capabilities {
            capability.encode(out);
        }
    }
}
