//! Capability parameters and the Capability message (RFC 5561).

use super::Parameters;
use crate::StatusCode;
use crate::error::{DecodeError, Result};
use crate::tlv::{self, Tlv};

/// The TLV type that names a capability.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CapabilityCode(pub u16);

impl CapabilityCode {
    /// RFC 5561 section 9.
    pub const DYNAMIC_ANNOUNCEMENT: CapabilityCode = CapabilityCode(0x0506);
    /// RFC 5918 section 5.
    pub const TYPED_WILDCARD: CapabilityCode = CapabilityCode(0x050B);
    /// RFC 5919 section 3.
    pub const UNRECOGNIZED_NOTIFICATION: CapabilityCode = CapabilityCode(0x0603);
    /// The capabilities that this crate decodes.
    pub const KNOWN: &'static [CapabilityCode] =
        &[Self::DYNAMIC_ANNOUNCEMENT, Self::TYPED_WILDCARD, Self::UNRECOGNIZED_NOTIFICATION];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Capability {
    pub code: CapabilityCode,
    /// The S bit: announced rather than withdrawn.
    pub enabled: bool,
}

const S: u8 = 0x80;

impl Capability {
    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        tlv::put(out, self.code.0 | tlv::U, &[tlv::flag(self.enabled, S)]);
    }
}

/// Adds `tlv` to `list` if it is a known capability, and judges it otherwise.
pub(super) fn take(list: &mut Vec<Capability>, tlv: Tlv<'_>) -> Result<()> {
    let code = CapabilityCode(tlv.kind());
    if !CapabilityCode::KNOWN.contains(&code) {
        // Only its S bit tells an unknown capability from any other unknown TLV.
        if !tlv.may_be_ignored() && tlv.value.first() == Some(&S) {
            return Err(DecodeError::returning(StatusCode::UNSUPPORTED_CAPABILITY, tlv.to_raw()));
        }
        return tlv.unknown();
    }
    if list.iter().any(|earlier| earlier.code == code) {
        return Err(DecodeError::returning(StatusCode::MALFORMED_TLV_VALUE, tlv.to_raw()));
    }
    let [flags] = tlv.array()?;
    list.push(Capability { code, enabled: flags & S != 0 });
    Ok(())
}

pub(super) fn decode_message(parameters: &mut Parameters<'_>) -> Result<Vec<Capability>> {
    let mut list = Vec::new();
    // Section 4: an FT Session TLV is ignored here.
    parameters.each(|tlv| if tlv.kind() == tlv::FT_SESSION { Ok(()) } else { take(&mut list, tlv) })?;
    Ok(list)
}
