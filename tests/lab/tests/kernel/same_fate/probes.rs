//! Probes from the client, and every packet that they cause outside the LDP network.

use std::collections::BTreeSet;
use std::io::Read;
use std::net::{IpAddr, SocketAddr};

use etherparse::{IpHeaders, Ipv4Header, Ipv6FlowLabel, Ipv6Header, PacketBuilder};
use ldp_lab::Router;
use ldp_wire::Family;
use socket2::{Domain, Protocol, Socket, Type};

use super::network::{Network, address};
use super::setups::Prefix;

const HOSTS: [u8; 5] = [1, 2, 3, 77, 200];
/// The size, whether it may be fragmented, and the type of service.
const SHAPES: [(usize, bool, u8); 5] =
    [(100, false, 0), (100, false, 0x10), (1350, false, 0), (1500, false, 0), (1500, true, 0)];
const ICMP: u8 = 1;
const UDP: u8 = 17;
const ROUTING_HEADER: u8 = 43;
const ICMPV6: u8 = 58;

pub type Fates = BTreeSet<String>;

pub struct Prober {
    senders: [Socket; 2],
    probes: Vec<(IpAddr, Vec<u8>)>,
    taps: Vec<(String, Socket)>,
}

impl Prober {
    pub fn new(network: &Network, prefixes: &[Prefix]) -> Prober {
        let Network { client, ingress, edge, middle, plain, labelled, tenant, side } = network;
        let sender =
            |domain| client.enter(|| Socket::new(domain, Type::RAW, Some(Protocol::from(255)))).unwrap();
        // The client must not learn path MTUs. Its tap sees the errors all the same.
        client.nft(
            "table inet deaf { chain in { type filter hook input priority 0
                icmp type destination-unreachable drop; icmpv6 type packet-too-big drop; }; }",
        );
        let mut probes = Vec::new();
        for prefix in prefixes {
            let source = address(client, ingress, prefix.family()).parse().unwrap();
            for (destination, shape) in
                HOSTS.into_iter().flat_map(|host| SHAPES.map(|shape| (prefix.host(host), shape)))
            {
                if prefix.family() == Family::Ipv4 || !shape.1 {
                    probes.push((destination, packet(source, destination, shape, probes.len() as u16 + 1)));
                }
            }
        }
        let ends = [
            ("client", client, ingress),
            ("plain", plain, edge),
            ("labelled", labelled, edge),
            ("tenant", tenant, edge),
            ("side", side, middle),
        ];
        let mut taps: Vec<_> =
            ends.map(|(name, at, from)| (name.to_owned(), tap(at, &at.interface_to(from)))).into();
        taps.push(("tunnel".to_owned(), tap(plain, "tunnel")));
        Prober { senders: [Domain::IPV4, Domain::IPV6].map(sender), probes, taps }
    }

    pub fn count(&self) -> usize {
        self.probes.len()
    }

    /// Sends every probe. A veth network delivers within the sender's system call, unless the kernel is busy.
    pub fn round(&self) -> Fates {
        let mut fates = Fates::new();
        for (destination, packet) in &self.probes {
            let to = SocketAddr::new(*destination, 0).into();
            self.senders[usize::from(destination.is_ipv6())].send_to(packet, &to).unwrap();
        }
        let mut buffer = [0; 2048];
        for (name, tap) in &self.taps {
            while let Ok(length) = (&*tap).read(&mut buffer) {
                fates.extend(describe(&buffer[..length]).map(|packet| format!("{packet} at {name}")));
            }
        }
        fates
    }

    /// Whether the probes show anything: all customers are reached, and errors come back.
    pub fn reached_every_way_out(&self, fates: &Fates) -> bool {
        let ways = ["at plain", "at labelled", "at tenant", "at tunnel", "at client"];
        ways.iter().all(|way| fates.iter().any(|fate| fate.ends_with(way)))
    }
}

/// Receives what arrives on an interface, and not what leaves it.
fn tap(router: &Router, interface: &str) -> Socket {
    const ALL_PROTOCOLS: u16 = 3;
    let load = |fact: i32| socket2::SockFilter::new(0x20, 0, 0, (libc::SKF_AD_OFF + fact).cast_unsigned());
    let require = |value, skip| socket2::SockFilter::new(0x15, 0, skip, value);
    let keep = |bytes| socket2::SockFilter::new(0x06, 0, 0, bytes);
    router.enter(|| {
        let socket = Socket::new(
            Domain::PACKET,
            Type::DGRAM.nonblocking(),
            Some(i32::from(ALL_PROTOCOLS.to_be()).into()),
        )
        .unwrap();
        let index = nix::net::if_::if_nametoindex(interface).unwrap();
        let here = [load(libc::SKF_AD_IFINDEX), require(index, 3)];
        let incoming = [load(libc::SKF_AD_PKTTYPE), require(libc::PACKET_HOST.into(), 1)];
        socket.attach_filter([here, incoming, [keep(u32::MAX), keep(0)]].as_flattened()).unwrap();
        nix::sys::socket::setsockopt(&socket, nix::sys::socket::sockopt::RcvBufForce, &(32 << 20)).unwrap();
        socket
    })
}

/// The probe's number is its IPv4 identification or IPv6 flow label, which fragments and errors keep.
fn packet(
    source: IpAddr,
    destination: IpAddr,
    (size, fragmentable, tos): (usize, bool, u8),
    number: u16,
) -> Vec<u8> {
    let headers = match (source, destination) {
        (IpAddr::V4(source), IpAddr::V4(destination)) => {
            let mut header =
                Ipv4Header::new(0, 64, UDP.into(), source.octets(), destination.octets()).unwrap();
            header.identification = number;
            header.dont_fragment = !fragmentable;
            header.dscp = (tos >> 2).try_into().unwrap();
            IpHeaders::Ipv4(header, Default::default())
        }
        (IpAddr::V6(source), IpAddr::V6(destination)) => {
            let flow_label = Ipv6FlowLabel::try_new(number.into()).unwrap();
            let (source, destination) = (source.octets(), destination.octets());
            let header = Ipv6Header {
                traffic_class: tos,
                flow_label,
                hop_limit: 64,
                source,
                destination,
                ..Default::default()
            };
            IpHeaders::Ipv6(header, Default::default())
        }
        _ => panic!("two families"),
    };
    let builder = PacketBuilder::ip(headers).udp(20_000 + number, 9);
    let (payload, mut bytes) = (vec![0; size - builder.size(0)], Vec::new());
    builder.write(&mut bytes, &payload).unwrap();
    bytes
}

/// A probe or a fragment of one, or an ICMP error about one. `None` for the network's own packets.
fn describe(bytes: &[u8]) -> Option<String> {
    let header = read_header(bytes).or_else(|| read_header(bytes.get(4..)?))?;
    let Header { number, source, destination, protocol, ttl, fragment, payload } = header;
    match (protocol, payload) {
        (UDP | ROUTING_HEADER, _) if number != 0 && !payload.starts_with(&ldp_wire::PORT.to_be_bytes()) => {
            Some(format!(
                "probe {number} from {source} to {destination}: {} bytes, TTL {ttl}, fragment {fragment:#x}",
                bytes.len()
            ))
        }
        (ICMP | ICMPV6, [kind @ (1..=3 | 11), code, _, _, _, _, high, low, quoted @ ..]) => {
            let Header { number, destination, .. } = read_header(quoted)?;
            let mtu = u16::from_be_bytes([*high, *low]);
            Some(format!("probe {number} to {destination}: ICMP {kind}/{code} from {source}, MTU {mtu}"))
        }
        _ => None,
    }
}

struct Header<'a> {
    number: u32,
    source: IpAddr,
    destination: IpAddr,
    protocol: u8,
    ttl: u8,
    fragment: u16,
    payload: &'a [u8],
}

fn read_header(bytes: &[u8]) -> Option<Header<'_>> {
    if let Ok((it, payload)) = Ipv4Header::from_slice(bytes) {
        let (source, destination) = (it.source.into(), it.destination.into());
        let fragment = it.fragment_offset.value() | u16::from(it.more_fragments) << 13;
        let (number, protocol, ttl) = (it.identification.into(), it.protocol.0, it.time_to_live);
        return Some(Header { number, source, destination, protocol, ttl, fragment, payload });
    }
    let (it, payload) = Ipv6Header::from_slice(bytes).ok()?;
    let (source, destination) = (it.source.into(), it.destination.into());
    Some(Header {
        number: it.flow_label.value(),
        source,
        destination,
        protocol: it.next_header.0,
        ttl: it.hop_limit,
        fragment: 0,
        payload,
    })
}
