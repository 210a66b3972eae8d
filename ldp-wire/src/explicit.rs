//! The TLVs of CR-LDP (RFC 3212 section 4).

use std::fmt;
use std::net::Ipv4Addr;

use ipnet::IpNet;

use crate::error::Result;
use crate::tlv::{self, Tlv, flag};
use crate::types::put_address;
use crate::{Family, RawTlv, StatusCode};

const EXPLICIT_ROUTE: u16 = 0x0800;
const IPV4_HOP: u16 = 0x0801;
const IPV6_HOP: u16 = 0x0802;
const TRAFFIC: u16 = 0x0810;
const PREEMPTION: u16 = 0x0820;
const LSPID: u16 = 0x0821;
const RESOURCE_CLASS: u16 = 0x0822;
const PINNING: u16 = 0x0823;
/// Experimental (RFC 5036 section 3.6.2), because no standard TLV says where a failure happened.
const ORIGIN: u16 = 0x3f4c;
const EXPERIMENT: [u8; 4] = *b"ldpd";

const TOP_BIT: u8 = 0x80;
const MODIFY: u8 = 1;

/// Names an LSP throughout the network.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LspId {
    pub ingress: Ipv4Addr,
    pub local: u16,
}

impl fmt::Display for LspId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.ingress, self.local)
    }
}

/// One element of an explicit route.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum RouteHop {
    /// The routers that have an address within `node`. Others may come before a loose one.
    Prefix { node: IpNet, loose: bool },
    /// An autonomous system, an LSP, or a kind that is not known.
    Other(RawTlv),
}

/// An IEEE single-precision number, by its bits so that messages can be compared.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Float(pub u32);

impl Float {
    pub fn new(value: f32) -> Float {
        Float(value.to_bits())
    }

    pub fn value(self) -> f32 {
        f32::from_bits(self.0)
    }
}

/// Rates are in bytes a second, and bursts in bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic {
    /// One bit for each value that a router may lower.
    pub negotiable: u8,
    pub frequency: u8,
    pub weight: u8,
    pub peak_rate: Float,
    pub peak_burst: Float,
    pub committed_rate: Float,
    pub committed_burst: Float,
    pub excess_burst: Float,
}

impl Traffic {
    /// A committed rate, with no limit on peaks. It is rounded down, so that what adds up to a link's
    /// bandwidth still fits on it.
    pub fn committed(bits_per_second: u64) -> Traffic {
        let nearest = (bits_per_second / 8) as f32;
        let rate = if nearest as u64 > bits_per_second / 8 { nearest.next_down() } else { nearest };
        let unlimited = Float::new(f32::INFINITY);
        Traffic {
            peak_rate: unlimited,
            peak_burst: unlimited,
            committed_rate: Float::new(rate),
            committed_burst: unlimited,
            ..Traffic::default()
        }
    }

    pub fn bits_per_second(&self) -> u64 {
        (f64::from(self.committed_rate.value()) * 8.0).ceil() as u64
    }

    /// Section 4.3: the peak rate is at least the committed one.
    pub fn is_valid(&self) -> bool {
        (0.0..=self.peak_rate.value()).contains(&self.committed_rate.value())
    }

    fn decode(tlv: Tlv<'_>) -> Result<Traffic> {
        let bytes: [u8; 24] = tlv.array()?;
        let words = bytes.as_chunks::<4>().0;
        let [flags, frequency, _, weight] = words[0];
        let number = |at: usize| Float(u32::from_be_bytes(words[at]));
        Ok(Traffic {
            negotiable: flags & 0x3f,
            frequency,
            weight,
            peak_rate: number(1),
            peak_burst: number(2),
            committed_rate: number(3),
            committed_burst: number(4),
            excess_burst: number(5),
        })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        tlv::put_with(out, TRAFFIC, |out| {
            out.extend_from_slice(&[self.negotiable, self.frequency, 0, self.weight]);
            let numbers = [
                self.peak_rate,
                self.peak_burst,
                self.committed_rate,
                self.committed_burst,
                self.excess_burst,
            ];
            out.extend(numbers.into_iter().flat_map(|number| number.0.to_be_bytes()));
        });
    }
}

/// 0 is the most important, and 7 the least.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Priorities {
    pub setup: u8,
    pub holding: u8,
}

impl Default for Priorities {
    fn default() -> Priorities {
        Priorities { setup: 4, holding: 4 }
    }
}

/// What a Label Request asks of an LSP. In a Mapping only `traffic` is set.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraints {
    pub route: Vec<RouteHop>,
    pub traffic: Option<Traffic>,
    pub pinned: bool,
    /// The classes of link that it may use, one a bit.
    pub classes: Option<u32>,
    pub priorities: Option<Priorities>,
}

/// What CR-LDP adds to a message.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Explicit {
    pub lsp: Option<LspId>,
    /// The action flag of the LSPID: the request changes an LSP that exists (RFC 3214).
    pub modify: bool,
    pub constraints: Constraints,
    /// The router at which the message's status arose.
    pub origin: Option<Ipv4Addr>,
}

impl Explicit {
    pub fn about(lsp: Option<LspId>) -> Box<Explicit> {
        Box::new(Explicit { lsp, ..Explicit::default() })
    }

    /// Whether `tlv` would be read as one of these, or be refused as a faulty one.
    pub(crate) fn would_take(tlv: &RawTlv) -> bool {
        Explicit::default().take(tlv.as_received()).unwrap_or(true)
    }

    /// Takes `tlv` if it is one of these.
    pub(crate) fn take(&mut self, tlv: Tlv<'_>) -> Result<bool> {
        let constraints = &mut self.constraints;
        match tlv.kind() {
            LSPID => {
                let [_, action, high, low, ingress @ ..] = tlv.array::<8>()?;
                self.lsp = Some(LspId { ingress: ingress.into(), local: u16::from_be_bytes([high, low]) });
                self.modify = action & 0xf == MODIFY;
            }
            EXPLICIT_ROUTE => {
                constraints.route = decode_route(tlv.value).ok_or(StatusCode::BAD_EXPLICIT_ROUTE)?
            }
            TRAFFIC => constraints.traffic = Some(Traffic::decode(tlv)?),
            PINNING => constraints.pinned = tlv.array::<4>()?[0] & TOP_BIT != 0,
            RESOURCE_CLASS => constraints.classes = Some(tlv.u32()?),
            PREEMPTION => {
                let [setup, holding, ..] = tlv.array::<4>()?.map(|priority| priority.min(7));
                constraints.priorities = Some(Priorities { setup, holding });
            }
            ORIGIN => {
                match tlv.value.strip_prefix(&EXPERIMENT).and_then(|rest| <[u8; 4]>::try_from(rest).ok()) {
                    Some(router) => self.origin = Some(router.into()),
                    None => return Ok(false),
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// In the order of section 3.2.
    pub(crate) fn encode(&self, out: &mut Vec<u8>) {
        let Constraints { route, traffic, pinned, classes, priorities } = &self.constraints;
        if let Some(lsp) = self.lsp {
            tlv::put(
                out,
                LSPID,
                &[&[0, flag(self.modify, MODIFY)][..], &lsp.local.to_be_bytes(), &lsp.ingress.octets()]
                    .concat(),
            );
        }
        if !route.is_empty() {
            tlv::put_with(out, EXPLICIT_ROUTE, |out| {
                for hop in route {
                    hop.encode(out);
                }
            });
        }
        if let Some(traffic) = traffic {
            traffic.encode(out);
        }
        tlv::put_u32(out, PINNING, pinned.then_some(1 << 31));
        tlv::put_u32(out, RESOURCE_CLASS, *classes);
        if let Some(it) = priorities {
            tlv::put(out, PREEMPTION, &[it.setup, it.holding, 0, 0]);
        }
        if let Some(router) = &self.origin {
            tlv::put(out, ORIGIN | tlv::U | tlv::F, &[EXPERIMENT, router.octets()].concat())
        }
    }
}

fn decode_route(mut value: &[u8]) -> Option<Vec<RouteHop>> {
    let mut route = Vec::new();
    while let Some(hop) = Tlv::next(&mut value).ok()? {
        route.push(RouteHop::decode(hop)?);
    }
    Some(route)
}

impl RouteHop {
    fn decode(tlv: Tlv<'_>) -> Option<RouteHop> {
        let family = match tlv.kind() {
            IPV4_HOP => Family::Ipv4,
            IPV6_HOP => Family::Ipv6,
            _ => return Some(RouteHop::Other(tlv.to_raw())),
        };
        let (&[flags, _, _, length], octets) = tlv.value.split_first_chunk()?;
        let node = IpNet::new(family.address(octets), length).ok()?.trunc();
        (length > 0 && octets.len() == family.address_len())
            .then_some(RouteHop::Prefix { node, loose: flags & TOP_BIT != 0 })
    }

    fn encode(&self, out: &mut Vec<u8>) {
        match self {
            RouteHop::Other(raw) => raw.encode(out),
            RouteHop::Prefix { node, loose } => {
                let family = Family::of(node.addr());
                tlv::put_with(out, if family == Family::Ipv4 { IPV4_HOP } else { IPV6_HOP }, |out| {
                    out.extend_from_slice(&[flag(*loose, TOP_BIT), 0, 0, node.prefix_len()]);
                    put_address(out, node.addr(), family.address_len());
                });
            }
        }
    }
}

/// `ADDRESS` or `PREFIX`, after `loose:` if it is.
impl fmt::Display for RouteHop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            RouteHop::Other(raw) => write!(f, "type {:#06x}", raw.kind),
            RouteHop::Prefix { node, loose } => {
                f.write_str(flag(*loose, "loose:"))?;
                if node.prefix_len() == node.max_prefix_len() { node.addr().fmt(f) } else { node.fmt(f) }
            }
        }
    }
}
