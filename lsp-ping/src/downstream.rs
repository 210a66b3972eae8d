//! The Downstream Detailed Mapping (section 3.4): where a router sends a packet next.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ldp_wire::{Family, Label};

use crate::tlv::{self, Malformed, Reader, Result};
use crate::{Code, Outcome};

const MULTIPATH: u16 = 1;
const LABEL_STACK: u16 = 2;
const FEC_STACK_CHANGE: u16 = 3;
const FLAG_I: u8 = 2;

/// One end of a link.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interface {
    Ipv4 { router: Ipv4Addr, address: Ipv4Addr },
    Ipv6 { router: Ipv6Addr, address: Ipv6Addr },
    Unnumbered { router: IpAddr, index: u32 },
}

impl Interface {
    /// A router that is known by its address on the link.
    pub fn numbered(address: IpAddr) -> Interface {
        match address {
            IpAddr::V4(address) => Interface::Ipv4 { router: address, address },
            IpAddr::V6(address) => Interface::Ipv6 { router: address, address },
        }
    }

    /// Asks the receiver to check neither interface nor labels.
    pub fn all_routers(family: Family) -> Interface {
        let router = match family {
            Family::Ipv4 => Ipv4Addr::new(224, 0, 0, 2).into(),
            Family::Ipv6 => Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 2).into(),
        };
        Interface::Unnumbered { router, index: 0 }
    }

    pub fn router(self) -> IpAddr {
        match self {
            Interface::Ipv4 { router, .. } => router.into(),
            Interface::Ipv6 { router, .. } => router.into(),
            Interface::Unnumbered { router, .. } => router,
        }
    }

    pub fn address(self) -> Option<IpAddr> {
        match self {
            Interface::Ipv4 { address, .. } => Some(address.into()),
            Interface::Ipv6 { address, .. } => Some(address.into()),
            Interface::Unnumbered { .. } => None,
        }
    }

    pub(crate) fn is_all_routers(self) -> bool {
        self.router() == Interface::all_routers(Family::of(self.router())).router()
    }

    /// The sender does not know its neighbor's address.
    pub(crate) fn is_unknown(self) -> bool {
        self.router() == Ipv4Addr::LOCALHOST || self.router() == Ipv6Addr::LOCALHOST
    }

    pub(crate) fn address_type(self) -> u8 {
        1 + 2 * u8::from(self.router().is_ipv6()) + u8::from(self.address().is_none())
    }

    pub(crate) fn decode(address_type: u8, from: &mut Reader<'_>) -> Result<Interface> {
        Ok(match address_type {
            1 => Interface::Ipv4 { router: from.take::<4>()?.into(), address: from.take::<4>()?.into() },
            3 => Interface::Ipv6 { router: from.take::<16>()?.into(), address: from.take::<16>()?.into() },
            2 | 4 => Interface::Unnumbered { router: from.address(address_type == 4)?, index: from.u32()? },
            _ => return Err(Malformed),
        })
    }

    pub(crate) fn encode(self, out: &mut Vec<u8>) {
        tlv::put_address(out, self.router());
        match self {
            Interface::Ipv4 { address, .. } => out.extend(address.octets()),
            Interface::Ipv6 { address, .. } => out.extend(address.octets()),
            Interface::Unnumbered { index, .. } => out.extend(index.to_be_bytes()),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DownstreamLabel {
    pub label: Label,
    /// What distributed it.
    pub protocol: u8,
}

impl DownstreamLabel {
    pub const UNKNOWN: u8 = 0;
    pub const LDP: u8 = 3;
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Downstream {
    pub mtu: u16,
    pub interface: Interface,
    /// The I flag: the reply should say how the request arrived.
    pub wants_arrival: bool,
    pub outcome: Outcome,
    /// Outermost first, with implicit nulls. Empty if the sub-TLV is absent.
    pub labels: Vec<DownstreamLabel>,
}

impl Downstream {
    /// For a sender that does not know where its request will arrive (section 4.8).
    pub fn anywhere(family: Family) -> Downstream {
        let interface = Interface::all_routers(family);
        let outcome = Outcome::default();
        Downstream { mtu: 0, interface, wants_arrival: false, outcome, labels: Vec::new() }
    }

    /// An LDP next hop. With no labels it asked for implicit null.
    pub fn ldp(gateway: IpAddr, mtu: u32, labels: &[Label]) -> Downstream {
        let labels = if labels.is_empty() { &[Label::IMPLICIT_NULL] } else { labels };
        Downstream {
            mtu: mtu.try_into().unwrap_or(u16::MAX),
            interface: Interface::numbered(gateway),
            wants_arrival: false,
            outcome: Outcome::default(),
            labels: labels
                .iter()
                .map(|&label| DownstreamLabel { label, protocol: DownstreamLabel::LDP })
                .collect(),
        }
    }

    /// `None` if it has a mandatory sub-TLV that is not known.
    pub(crate) fn decode(mut value: Reader<'_>) -> Result<Option<Downstream>> {
        let mtu = value.u16()?;
        let [address_type, flags] = value.take()?;
        let interface = Interface::decode(address_type, &mut value)?;
        let [code, subcode] = value.take()?;
        if usize::from(value.u16()?) != value.0.len() {
            return Err(Malformed);
        }
        let mut labels = Vec::new();
        let mut understood = true;
        let label = |word: [u8; 4]| DownstreamLabel {
            label: Label::from_low_bits(u32::from_be_bytes(word) >> 12),
            protocol: word[3],
        };
        while let Some((kind, value)) = value.tlv()? {
            match kind {
                LABEL_STACK => labels = value.words()?.map(label).collect(),
                MULTIPATH | FEC_STACK_CHANGE => {}
                _ => understood &= !tlv::is_mandatory(kind),
            }
        }
        let wants_arrival = flags & FLAG_I != 0;
        let outcome = Outcome { code: Code(code), subcode };
        Ok(understood.then_some(Downstream { mtu, interface, wants_arrival, outcome, labels }))
    }

    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        out.extend(self.mtu.to_be_bytes());
        out.extend([self.interface.address_type(), if self.wants_arrival { FLAG_I } else { 0 }]);
        self.interface.encode(out);
        out.extend([self.outcome.code.0, self.outcome.subcode]);
        tlv::put_counted(out, |out| {
            if !self.labels.is_empty() {
                tlv::put(out, LABEL_STACK, |out| self.encode_labels(out));
            }
        });
    }

    fn encode_labels(&self, out: &mut Vec<u8>) {
        for (at, each) in self.labels.iter().enumerate() {
            let bottom = u32::from(at + 1 == self.labels.len());
            out.extend((each.label.value() << 12 | bottom << 8 | u32::from(each.protocol)).to_be_bytes());
        }
    }
}
