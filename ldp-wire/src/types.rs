//! Labels, LDP identifiers and address families.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};

/// A 20-bit MPLS label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Label(u32);

impl Label {
    pub const IPV4_EXPLICIT_NULL: Label = Label(0);
    pub const IPV6_EXPLICIT_NULL: Label = Label(2);
    pub const IMPLICIT_NULL: Label = Label(3);
    /// The lowest label that RFC 3032 does not reserve.
    pub const FIRST_UNRESERVED: Label = Label(16);
    pub const MAX: Label = Label((1 << 20) - 1);

    /// `None` if the value needs more than 20 bits.
    pub const fn new(value: u32) -> Option<Label> {
        if value <= Label::MAX.0 { Some(Label(value)) } else { None }
    }

    /// The label in the low 20 bits.
    pub const fn from_low_bits(bits: u32) -> Label {
        Label(bits & Label::MAX.0)
    }

    pub const fn explicit_null(family: Family) -> Label {
        match family {
            Family::Ipv4 => Label::IPV4_EXPLICIT_NULL,
            Family::Ipv6 => Label::IPV6_EXPLICIT_NULL,
        }
    }

    pub const fn value(self) -> u32 {
        self.0
    }

    pub const fn is_null(self) -> bool {
        matches!(self, Label::IMPLICIT_NULL | Label::IPV4_EXPLICIT_NULL | Label::IPV6_EXPLICIT_NULL)
    }

    pub const fn is_reserved(self) -> bool {
        self.0 < Label::FIRST_UNRESERVED.0
    }
}

impl fmt::Display for Label {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A label space of one router (RFC 5036 section 2.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LdpId {
    pub lsr_id: Ipv4Addr,
    pub label_space: u16,
}

impl LdpId {
    /// The platform-wide label space of a router.
    pub const fn platform(lsr_id: Ipv4Addr) -> LdpId {
        LdpId { lsr_id, label_space: 0 }
    }

    pub(crate) fn from_octets([a, b, c, d, e, f]: [u8; 6]) -> LdpId {
        LdpId { lsr_id: Ipv4Addr::new(a, b, c, d), label_space: u16::from_be_bytes([e, f]) }
    }

    pub(crate) fn encode(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&self.lsr_id.octets());
        out.extend_from_slice(&self.label_space.to_be_bytes());
    }
}

impl fmt::Display for LdpId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.lsr_id, self.label_space)
    }
}

/// An address family, with its IANA number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Family {
    Ipv4 = 1,
    Ipv6 = 2,
}

impl Family {
    pub const ALL: [Family; 2] = [Family::Ipv4, Family::Ipv6];

    pub const fn of(address: IpAddr) -> Family {
        match address {
            IpAddr::V4(_) => Family::Ipv4,
            IpAddr::V6(_) => Family::Ipv6,
        }
    }

    /// The length of an address in octets.
    pub const fn address_len(self) -> usize {
        match self {
            Family::Ipv4 => 4,
            Family::Ipv6 => 16,
        }
    }

    pub(crate) fn from_number(number: u16) -> Option<Family> {
        Family::ALL.into_iter().find(|family| *family as u16 == number)
    }

    /// The address that starts with `octets` and goes on with zeros.
    pub(crate) fn address(self, octets: &[u8]) -> IpAddr {
        let mut full = [0; 16];
        for (to, from) in full.iter_mut().zip(octets) {
            *to = *from;
        }
        match self {
            Family::Ipv4 => IpAddr::from([full[0], full[1], full[2], full[3]]),
            Family::Ipv6 => IpAddr::from(full),
        }
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Family::Ipv4 => "IPv4",
            Family::Ipv6 => "IPv6",
        })
    }
}

/// Appends the first `len` octets of an address.
pub(crate) fn put_address(out: &mut Vec<u8>, address: IpAddr, len: usize) {
    match address {
        IpAddr::V4(address) => out.extend(address.octets().into_iter().take(len)),
        IpAddr::V6(address) => out.extend(address.octets().into_iter().take(len)),
    }
}
