//! The Target FEC Stack (section 3.2).

use ipnet::IpNet;
use ldp_wire::Label;

use crate::tlv::{self, Malformed, Reader, Result};

const LDP_IPV4: u16 = 1;
const LDP_IPV6: u16 = 2;
const NIL: u16 = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fec {
    Ldp(IpNet),
    /// Stands for a reserved label, or for a FEC that is kept secret.
    Nil(Label),
}

impl Fec {
    /// Outermost first. `None` if a FEC is of a kind that is not supported.
    pub(crate) fn decode_stack(mut stack: Reader<'_>) -> Result<Option<Vec<Fec>>> {
        let mut fecs = Vec::new();
        let mut understood = true;
        while let Some((kind, mut value)) = stack.tlv()? {
            match kind {
                LDP_IPV4 | LDP_IPV6 => {
                    let address = value.address(kind == LDP_IPV6)?;
                    let [length] = value.finish()?;
                    fecs.push(Fec::Ldp(IpNet::new(address, length).map_err(|_| Malformed)?.trunc()));
                }
                NIL => fecs.push(Fec::Nil(Label::from_low_bits(u32::from_be_bytes(value.finish()?) >> 12))),
                _ => understood &= !tlv::is_mandatory(kind),
            }
        }
        Ok(understood.then_some(fecs))
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        match self {
            Fec::Ldp(prefix) => {
                tlv::put(out, if prefix.addr().is_ipv4() { LDP_IPV4 } else { LDP_IPV6 }, |out| {
                    tlv::put_address(out, prefix.network());
                    out.push(prefix.prefix_len());
                })
            }
            Fec::Nil(label) => tlv::put(out, NIL, |out| out.extend((label.value() << 12).to_be_bytes())),
        }
    }
}
