//! Address and Address Withdraw (RFC 5036 sections 3.5.5 and 3.5.6).

use std::net::IpAddr;

use super::Parameters;
use crate::error::Result;
use crate::types::put_address;
use crate::{Family, StatusCode, fec, tlv};

/// The Address List TLV. All addresses are of the one family.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AddressList {
    pub family: Family,
    pub addresses: Vec<IpAddr>,
}

impl AddressList {
    pub(super) fn decode(parameters: &mut Parameters<'_>) -> Result<AddressList> {
        let mut list = None;
        parameters.each(|tlv| match tlv.kind() {
            tlv::ADDRESS_LIST => AddressList::decode_value(tlv.value).map(|value| list = Some(value)),
            _ => tlv.unknown(),
        })?;
        tlv::required(list)
    }

    fn decode_value(value: &[u8]) -> Result<AddressList> {
        let (number, octets) = value.split_first_chunk().ok_or(StatusCode::MALFORMED_TLV_VALUE)?;
        let family = fec::decode_family(*number)?;
        let addresses = octets.chunks_exact(family.address_len());
        if !addresses.remainder().is_empty() {
            return Err(StatusCode::MALFORMED_TLV_VALUE.into());
        }
        Ok(AddressList { family, addresses: addresses.map(|octets| family.address(octets)).collect() })
    }

    pub(super) fn encode(&self, out: &mut Vec<u8>) {
        tlv::put_with(out, tlv::ADDRESS_LIST, |out| {
            out.extend_from_slice(&(self.family as u16).to_be_bytes());
            for address in &self.addresses {
                put_address(out, *address, self.family.address_len());
            }
        });
    }
}
