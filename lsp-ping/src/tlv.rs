//! Reading and writing TLVs, which are padded to four octets (section 3).

use std::net::IpAddr;

/// Bytes that are not what the RFC describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Malformed;

pub(crate) type Result<T> = std::result::Result<T, Malformed>;

/// A TLV that is carried without being understood.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RawTlv {
    pub kind: u16,
    pub value: Vec<u8>,
}

impl RawTlv {
    pub(crate) fn new(kind: u16, value: Reader<'_>) -> RawTlv {
        RawTlv { kind, value: value.0.to_vec() }
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        put(out, self.kind, |out| out.extend(&self.value));
    }
}

/// Whether a receiver that does not know this type must say so.
pub(crate) fn is_mandatory(kind: u16) -> bool {
    kind < 0x8000
}

#[derive(Clone, Copy)]
pub(crate) struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take<const N: usize>(&mut self) -> Result<[u8; N]> {
        let (first, rest) = self.0.split_first_chunk().ok_or(Malformed)?;
        self.0 = rest;
        Ok(*first)
    }

    /// The last field.
    pub fn finish<const N: usize>(self) -> Result<[u8; N]> {
        self.0.try_into().map_err(|_| Malformed)
    }

    pub fn u16(&mut self) -> Result<u16> {
        self.take().map(u16::from_be_bytes)
    }

    pub fn u32(&mut self) -> Result<u32> {
        self.take().map(u32::from_be_bytes)
    }

    pub fn address(&mut self, ipv6: bool) -> Result<IpAddr> {
        if ipv6 { self.take::<16>().map(IpAddr::from) } else { self.take::<4>().map(IpAddr::from) }
    }

    /// The rest, in fields of four octets.
    pub fn words(self) -> Result<impl Iterator<Item = [u8; 4]> + use<'a>> {
        let (words, rest) = self.0.as_chunks();
        rest.is_empty().then(|| words.iter().copied()).ok_or(Malformed)
    }

    /// The next type and value. The last one may lack its padding.
    pub fn tlv(&mut self) -> Result<Option<(u16, Reader<'a>)>> {
        if self.0.is_empty() {
            return Ok(None);
        }
        let kind = self.u16()?;
        let length = usize::from(self.u16()?);
        let value = self.0.get(..length).ok_or(Malformed)?;
        self.0 = self.0.get(length.next_multiple_of(4)..).unwrap_or_default();
        Ok(Some((kind, Reader(value))))
    }
}

pub(crate) fn put(out: &mut Vec<u8>, kind: u16, value: impl FnOnce(&mut Vec<u8>)) {
    out.extend(kind.to_be_bytes());
    put_counted(out, value);
    out.resize(out.len().next_multiple_of(4), 0);
}

/// A length, then that many octets. What is too long for the field is too long for any packet.
pub(crate) fn put_counted(out: &mut Vec<u8>, value: impl FnOnce(&mut Vec<u8>)) {
    out.extend([0, 0]);
    let start = out.len();
    value(out);
    let length = u16::try_from(out.len() - start).unwrap_or(u16::MAX);
    out[start - 2..start].copy_from_slice(&length.to_be_bytes());
}

pub(crate) fn put_address(out: &mut Vec<u8>, address: IpAddr) {
    match address {
        IpAddr::V4(address) => out.extend(address.octets()),
        IpAddr::V6(address) => out.extend(address.octets()),
    }
}
