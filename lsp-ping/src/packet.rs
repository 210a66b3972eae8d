//! What goes around an echo message: labels, IP and UDP (sections 4.3 and 4.5).

use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use etherparse::{
    IpDscp, IpEcn, IpNumber, Ipv4Header, Ipv6Header, NetSlice, SlicedPacket, TransportSlice, UdpHeader,
};
use ldp_wire::{Family, Label};

use crate::tlv::Reader;

/// The deepest stack under which a request is looked for.
pub const MAX_LABELS: usize = 4;

const IPV4_ROUTER_ALERT: [u8; 4] = [0x94, 4, 0, 0];
/// A hop-by-hop header before UDP, with Router Alert 69 and two octets of padding.
const IPV6_ROUTER_ALERT: [u8; 8] = [17, 0, 5, 2, 0, 69, 1, 0];

/// One of the addresses that requests are sent to. Routers with several next hops choose by it.
pub fn request_destination(family: Family, random: u32) -> IpAddr {
    let address = Ipv4Addr::from_bits(0x7f00_0001 + random % 0xff_fffe);
    if family == Family::Ipv4 { address.into() } else { address.to_ipv6_mapped().into() }
}

/// Whether it is in 127.0.0.0/8 or ::ffff:127.0.0.0/104.
pub fn is_request_destination(address: IpAddr) -> bool {
    matches!(address.to_canonical(), IpAddr::V4(address) if address.is_loopback())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StackEntry {
    pub label: Label,
    pub traffic_class: u8,
    pub ttl: u8,
}

impl StackEntry {
    pub(crate) fn decode(word: [u8; 4]) -> StackEntry {
        let label = Label::from_low_bits(u32::from_be_bytes(word) >> 12);
        StackEntry { label, traffic_class: word[2] >> 1 & 7, ttl: word[3] }
    }

    pub(crate) fn encode_stack(stack: &[StackEntry], out: &mut Vec<u8>) {
        for (at, entry) in stack.iter().enumerate() {
            let low = [0, 0, (entry.traffic_class & 7) << 1 | u8::from(at + 1 == stack.len()), entry.ttl];
            out.extend((entry.label.value() << 12 | u32::from_be_bytes(low)).to_be_bytes());
        }
    }
}

/// A UDP datagram to send.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Datagram {
    pub source: SocketAddr,
    pub destination: SocketAddr,
    pub ttl: u8,
    pub tos: u8,
    pub router_alert: bool,
    pub payload: Vec<u8>,
}

impl Datagram {
    /// The length of the IP and UDP headers.
    pub fn overhead(family: Family, router_alert: bool) -> usize {
        let (header, alert) = match family {
            Family::Ipv4 => (Ipv4Header::MIN_LEN, IPV4_ROUTER_ALERT.len()),
            Family::Ipv6 => (Ipv6Header::LEN, IPV6_ROUTER_ALERT.len()),
        };
        header + if router_alert { alert } else { 0 } + UdpHeader::LEN
    }

    /// The IP packet under `labels`. `None` if it is too long, or its addresses are of two families.
    pub fn encode(&self, labels: &[StackEntry]) -> Option<Vec<u8>> {
        let mut out = Vec::new();
        StackEntry::encode_stack(labels, &mut out);
        let udp = match (self.source.ip(), self.destination.ip()) {
            (IpAddr::V4(from), IpAddr::V4(to)) => self.put_ipv4(from.octets(), to.octets(), &mut out)?,
            (IpAddr::V6(from), IpAddr::V6(to)) => self.put_ipv6(from.octets(), to.octets(), &mut out)?,
            _ => return None,
        };
        out.extend(udp.to_bytes());
        out.extend(&self.payload);
        Some(out)
    }

    fn put_ipv4(&self, from: [u8; 4], to: [u8; 4], out: &mut Vec<u8>) -> Option<UdpHeader> {
        let mut ip = Ipv4Header::new(0, self.ttl, IpNumber::UDP, from, to).ok()?;
        if self.router_alert {
            ip.options = IPV4_ROUTER_ALERT.into();
        }
        ip.dscp = IpDscp::try_new(self.tos >> 2).ok()?;
        ip.ecn = IpEcn::try_new(self.tos & 3).ok()?;
        ip.set_payload_len(UdpHeader::LEN + self.payload.len()).ok()?;
        ip.header_checksum = ip.calc_header_checksum();
        out.extend(ip.to_bytes());
        UdpHeader::with_ipv4_checksum(self.source.port(), self.destination.port(), &ip, &self.payload).ok()
    }

    fn put_ipv6(&self, source: [u8; 16], destination: [u8; 16], out: &mut Vec<u8>) -> Option<UdpHeader> {
        let (next_header, options) = match self.router_alert {
            true => (IpNumber::IPV6_HEADER_HOP_BY_HOP, &IPV6_ROUTER_ALERT[..]),
            false => (IpNumber::UDP, &[][..]),
        };
        let traffic_class = self.tos;
        let hop_limit = self.ttl;
        let mut ip =
            Ipv6Header { traffic_class, next_header, hop_limit, source, destination, ..Default::default() };
        ip.set_payload_length(options.len() + UdpHeader::LEN + self.payload.len()).ok()?;
        out.extend(ip.to_bytes());
        out.extend(options);
        UdpHeader::with_ipv6_checksum(self.source.port(), self.destination.port(), &ip, &self.payload).ok()
    }
}

/// A UDP datagram as it came off a link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packet<'a> {
    /// Outermost first.
    pub labels: Vec<StackEntry>,
    pub source: SocketAddr,
    pub destination: SocketAddr,
    /// Of the IP packet.
    pub length: usize,
    pub payload: &'a [u8],
}

impl Packet<'_> {
    /// `None` for anything but a whole UDP datagram with good checksums.
    pub fn decode(bytes: &[u8], labelled: bool) -> Option<Packet<'_>> {
        let mut rest = Reader(bytes);
        let mut labels = Vec::new();
        let mut more = labelled;
        while more {
            let word = rest.take().ok().filter(|_| labels.len() < MAX_LABELS)?;
            labels.push(StackEntry::decode(word));
            more = word[2] & 1 == 0;
        }
        let sliced = SlicedPacket::from_ip(rest.0).ok()?;
        let TransportSlice::Udp(udp) = sliced.transport? else { return None };
        let header = udp.to_header();
        let payload = udp.payload();
        let (source, destination, length): (IpAddr, IpAddr, usize) = match sliced.net? {
            NetSlice::Ipv4(ip) => {
                let ip = ip.header().to_header();
                let good = ip.header_checksum == ip.calc_header_checksum()
                    && [0, header.calc_checksum_ipv4(&ip, payload).ok()?].contains(&header.checksum);
                good.then(|| (ip.source.into(), ip.destination.into(), ip.total_len.into()))?
            }
            NetSlice::Ipv6(ip) => {
                let ip = ip.header().to_header();
                let good = header.calc_checksum_ipv6(&ip, payload).ok()? == header.checksum;
                let length = Ipv6Header::LEN + usize::from(ip.payload_length);
                good.then(|| (ip.source.into(), ip.destination.into(), length))?
            }
            _ => return None,
        };
        let source = (source, header.source_port).into();
        let destination = (destination, header.destination_port).into();
        Some(Packet { labels, source, destination, length, payload })
    }
}
