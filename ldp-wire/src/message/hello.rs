//! Hello (RFC 5036 section 3.5.2), with the GTSM flag (RFC 6720) and dual stack (RFC 7552).

use std::net::{Ipv4Addr, Ipv6Addr};

use super::Parameters;
use crate::Family;
use crate::error::Result;
use crate::tlv::{self, flag};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hello {
    /// Seconds; 0 asks for the default and 0xffff for no limit.
    pub hold_time: u16,
    pub targeted: bool,
    pub request_targeted: bool,
    pub gtsm: bool,
    pub ipv4_transport: Option<Ipv4Addr>,
    pub ipv6_transport: Option<Ipv6Addr>,
    pub config_sequence: Option<u32>,
    pub dual_stack: Option<TransportPreference>,
    /// The preference is in the last four bits of its TLV, where some Cisco routers have it.
    pub preference_in_low_bits: bool,
}

/// The four-bit TR field of the Dual-Stack capability.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TransportPreference(pub u8);

impl From<Family> for TransportPreference {
    fn from(family: Family) -> TransportPreference {
        match family {
            Family::Ipv4 => TransportPreference(4),
            Family::Ipv6 => TransportPreference(6),
        }
    }
}

const T: u8 = 0x80;
const R: u8 = 0x40;
const G: u8 = 0x20;

impl Hello {
    pub(super) fn decode(parameters: &mut Parameters<'_>) -> Result<Hello> {
        let mut hello = Hello::default();
        let mut common = None;
        parameters.each(|tlv| {
            match tlv.kind() {
                tlv::COMMON_HELLO => common = Some(tlv.array()?),
                // RFC 7552 section 6.1: the first transport address of a family counts.
                tlv::IPV4_TRANSPORT => {
                    hello.ipv4_transport = hello.ipv4_transport.or(Some(tlv.array()?.into()))
                }
                tlv::IPV6_TRANSPORT => {
                    hello.ipv6_transport = hello.ipv6_transport.or(Some(tlv.array::<16>()?.into()));
                }
                tlv::CONFIG_SEQUENCE => hello.config_sequence = Some(tlv.u32()?),
                tlv::DUAL_STACK => {
                    let bits = tlv.u32()?;
                    hello.preference_in_low_bits = matches!(bits, 4 | 6);
                    hello.dual_stack = Some(TransportPreference((bits >> hello.preference_shift()) as u8));
                }
                _ => tlv.unknown()?,
            }
            Ok(())
        })?;
        let [high, low, flags, _] = tlv::required(common)?;
        Ok(Hello {
            hold_time: u16::from_be_bytes([high, low]),
            targeted: flags & T != 0,
            request_targeted: flags & R != 0,
            gtsm: flags & G != 0,
            ..hello
        })
    }

    fn preference_shift(&self) -> u32 {
        if self.preference_in_low_bits { 0 } else { 28 }
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        let [high, low] = self.hold_time.to_be_bytes();
        let flags = flag(self.targeted, T) | flag(self.request_targeted, R) | flag(self.gtsm, G);
        tlv::put(out, tlv::COMMON_HELLO, &[high, low, flags, 0]);
        tlv::put_u32(out, tlv::IPV4_TRANSPORT, self.ipv4_transport.map(u32::from));
        if let Some(address) = self.ipv6_transport {
            tlv::put(out, tlv::IPV6_TRANSPORT, &address.octets());
        }
        tlv::put_u32(out, tlv::CONFIG_SEQUENCE, self.config_sequence);
        tlv::put_u32(
            out,
            tlv::DUAL_STACK | tlv::U,
            self.dual_stack.map(|tr| u32::from(tr.0) << self.preference_shift()),
        );
    }
}
