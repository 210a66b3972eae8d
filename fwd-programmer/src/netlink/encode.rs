//! Requests to bytes. Writes are encoded by hand for their speed, which `docs/forwarding.md` measures.

use std::net::IpAddr;

use ipnet::IpNet;

use super::abi::*;
use super::frame::Builder;
use crate::api::{Hop, Options};
use crate::model::{Encap, Entry, LOOPBACK, MAIN_TABLE, Path, Paths, Write};

const NESTED: u16 = libc::NLA_F_NESTED as u16;
const CREATE_OR_REPLACE: i32 = libc::NLM_F_CREATE | libc::NLM_F_REPLACE;

/// Something to read in full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Dump {
    Links,
    LinkCounters,
    Addresses { ipv6: bool },
    Objects,
    Routes { ipv6: bool, table: u32 },
    Labels,
}

impl Dump {
    /// The address family asked for, if only one is.
    pub(super) fn family(self) -> Option<u8> {
        match self {
            Self::Links | Self::LinkCounters | Self::Objects => None,
            Self::Addresses { ipv6 } | Self::Routes { ipv6, .. } => Some(family(ipv6)),
            Self::Labels => Some(AF_MPLS),
        }
    }
}

fn family(ipv6: bool) -> u8 {
    if ipv6 { AF_INET6 } else { AF_INET }
}

pub(super) fn dump(out: &mut Builder, sequence: u32, what: Dump) {
    let (kind, header) = match what {
        Dump::Links => (libc::RTM_GETLINK, 16),
        Dump::LinkCounters => (libc::RTM_GETSTATS, 8),
        Dump::Addresses { .. } => (libc::RTM_GETADDR, 8),
        Dump::Objects => (RTM_GETNEXTHOP, 8),
        Dump::Routes { .. } | Dump::Labels => (libc::RTM_GETROUTE, 12),
    };
    out.message(kind, libc::NLM_F_DUMP, sequence, |out| {
        out.put(&[what.family().unwrap_or(0)]);
        out.put(&[0; 16][1..header]);
        match what {
            Dump::Links => out.attribute(libc::IFLA_EXT_MASK, &RTEXT_FILTER_SKIP_STATS.to_ne_bytes()),
            // The header ends with a mask of the kinds of counters that are wanted.
            Dump::LinkCounters => out.put(&(1_u32 << (IFLA_STATS_AF_SPEC - 1)).to_ne_bytes()),
            Dump::Routes { table, .. } => out.attribute(libc::RTA_TABLE, &table.to_ne_bytes()),
            Dump::Addresses { .. } | Dump::Objects | Dump::Labels => {}
        }
    });
}

pub(super) fn write(out: &mut Builder, sequence: u32, write: &Write, options: &Options) {
    match write {
        Write::Label { label, hops, replace } => {
            let flags = if *replace { CREATE_OR_REPLACE } else { libc::NLM_F_CREATE | libc::NLM_F_EXCL };
            out.message(libc::RTM_NEWROUTE, flags, sequence, |out| {
                label_head(out, *label, options);
                label_hops(out, hops);
            });
        }
        Write::RemoveLabel { label } => {
            out.message(libc::RTM_DELROUTE, 0, sequence, |out| label_head(out, *label, options));
        }
        Write::Route { prefix, metric, entry } => {
            out.message(libc::RTM_NEWROUTE, CREATE_OR_REPLACE, sequence, |out| {
                route_head(out, *prefix, *metric, Some(entry), options);
                route_body(out, *prefix, entry);
            });
        }
        Write::RemoveRoute { prefix, metric } => {
            out.message(libc::RTM_DELROUTE, 0, sequence, |out| {
                route_head(out, *prefix, *metric, None, options)
            });
        }
    }
}

/// Deletes a labelled route that does not exist. The kernel checks privilege and loads MPLS
/// encapsulation before it finds that out.
pub(super) fn probe(out: &mut Builder, sequence: u32, options: &Options) {
    out.message(libc::RTM_DELROUTE, 0, sequence, |out| {
        route_head(out, IpAddr::from([255; 4]).into(), u32::MAX, None, options);
        out.attribute(RTA_ENCAP_TYPE, &LWTUNNEL_ENCAP_MPLS.to_ne_bytes());
    });
}

/// Asks for the route that a packet from this machine to `address` takes, and for its table.
pub(super) fn lookup(out: &mut Builder, sequence: u32, address: IpAddr) {
    // IPv6 always names the table, and refuses to be asked for it.
    let flags = if address.is_ipv6() { RTM_F_FIB_MATCH } else { RTM_F_FIB_MATCH | RTM_F_LOOKUP_TABLE };
    out.message(libc::RTM_GETROUTE, 0, sequence, |out| {
        out.put(&[family(address.is_ipv6()), IpNet::from(address).prefix_len(), 0, 0, 0, 0, 0, 0]);
        out.put(&flags.to_ne_bytes());
        out.nest(libc::RTA_DST, |out| put_ip(out, address));
    });
}

fn put_ip(out: &mut Builder, address: IpAddr) {
    match address {
        IpAddr::V4(address) => out.put(&address.octets()),
        IpAddr::V6(address) => out.put(&address.octets()),
    }
}

/// A label stack of one.
fn stack(label: u32) -> [u8; 4] {
    const BOTTOM: u32 = 1 << 8;
    (label << 12 | BOTTOM).to_be_bytes()
}

fn label_head(out: &mut Builder, label: u32, options: &Options) {
    out.put(&[AF_MPLS, 20, 0, 0, MAIN_TABLE as u8, options.protocol, 0, libc::RTN_UNICAST, 0, 0, 0, 0]);
    out.attribute(libc::RTA_DST, &stack(label));
}

fn label_hops(out: &mut Builder, hops: &[Hop]) {
    if hops.is_empty() {
        out.attribute(libc::RTA_OIF, &LOOPBACK.to_ne_bytes());
    } else {
        put_paths(out, AF_MPLS, &hops.iter().map(Hop::path).collect::<Paths>());
    }
}

/// With no entry, the head matches any route of ours.
fn route_head(out: &mut Builder, prefix: IpNet, metric: u32, entry: Option<&Entry>, options: &Options) {
    let (scope, kind, flags) = match entry {
        None => (libc::RT_SCOPE_NOWHERE, libc::RTN_UNSPEC, 0),
        Some(Entry::Throw) => (libc::RT_SCOPE_UNIVERSE, libc::RTN_THROW, 0),
        Some(Entry::Push { paths, .. }) => {
            let flags = if let [only] = &paths[..] { path_flags(only) } else { 0 };
            (libc::RT_SCOPE_UNIVERSE, libc::RTN_UNICAST, flags)
        }
    };
    out.put(&[family(prefix.addr().is_ipv6()), prefix.prefix_len(), 0, 0, 0, options.protocol, scope, kind]);
    out.put(&u32::from(flags).to_ne_bytes());
    out.nest(libc::RTA_DST, |out| put_ip(out, prefix.addr()));
    out.attribute(libc::RTA_TABLE, &options.table.to_ne_bytes());
    out.attribute(libc::RTA_PRIORITY, &metric.to_ne_bytes());
}

fn route_body(out: &mut Builder, prefix: IpNet, entry: &Entry) {
    let Entry::Push { paths, attributes } = entry else { return };
    if let Some(source) = attributes.source {
        out.nest(libc::RTA_PREFSRC, |out| put_ip(out, source));
    }
    if let Some(metrics) = &attributes.metrics {
        out.attribute(libc::RTA_METRICS, metrics);
    }
    put_paths(out, family(prefix.addr().is_ipv6()), paths);
}

fn path_flags(path: &Path) -> u8 {
    if path.onlink { RTNH_F_ONLINK } else { 0 }
}

fn put_paths(out: &mut Builder, route_family: u8, paths: &[Path]) {
    if let [only] = paths {
        out.attribute(libc::RTA_OIF, &only.hop.interface.to_ne_bytes());
        return put_path(out, route_family, only);
    }
    out.nest(libc::RTA_MULTIPATH, |out| {
        for path in paths {
            out.record(|out| {
                out.put(&[path_flags(path), path.weight.saturating_sub(1) as u8]);
                out.put(&path.hop.interface.to_ne_bytes());
                put_path(out, route_family, path);
            });
        }
    });
}

fn put_path(out: &mut Builder, route_family: u8, path: &Path) {
    match path.hop.gateway {
        Some(gateway) if family(gateway.is_ipv6()) == route_family => {
            out.nest(libc::RTA_GATEWAY, |out| put_ip(out, gateway));
        }
        Some(gateway) => out.nest(RTA_VIA, |out| {
            out.put(&u16::from(family(gateway.is_ipv6())).to_ne_bytes());
            put_ip(out, gateway);
        }),
        None => {}
    }
    let Encap::Label(label) = path.encap else { return };
    if route_family == AF_MPLS {
        out.attribute(RTA_NEWDST, &stack(label));
    } else {
        out.attribute(RTA_ENCAP_TYPE, &LWTUNNEL_ENCAP_MPLS.to_ne_bytes());
        out.nest(RTA_ENCAP | NESTED, |out| out.attribute(MPLS_IPTUNNEL_DST, &stack(label)));
    }
}
