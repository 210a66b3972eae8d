//! The peer behind a next hop (RFC 5036 section 2.7).
//!
//! An address in a peer's list proves little: it may be that of another link, or of a VRF. A label is
//! sent only to the router that gave it, so the peer must also be heard on the next hop's link.

use std::net::IpAddr;

use super::next_hops::Resolved;
use crate::addressing::is_link_local;
use crate::interfaces::Interfaces;
use crate::io::NextHop;
use crate::peer::{Peer, Peers, Session};

pub(super) fn resolve(interfaces: &Interfaces, peers: &Peers, hop: NextHop) -> Resolved {
    let Some(interface) = interfaces.get(hop.interface).filter(|it| it.is_enabled()) else {
        return Resolved::default();
    };
    let link = Resolved {
        enabled: true,
        ip_only: interface.details.ip_only,
        mtu: interface.details.mtu,
        ..Resolved::default()
    };
    match hop.gateway {
        _ if link.ip_only => link,
        Some(gateway) => Resolved { peer: owner(peers, hop.interface, gateway).map(|it| it.slot), ..link },
        None if interface.details.point_to_point => far_end(peers, hop.interface, link).unwrap_or(link),
        None => link,
    }
}

/// Targeted hellos count only where no link hello is heard. One that crossed an LSP can look direct.
fn heard_on(peers: &Peers, interface: u32) -> impl Iterator<Item = (&Peer, &Session)> {
    let has_link_hellos = peers.iter().any(|peer| peer.is_heard_on(interface));
    let sessions = peers.iter().filter_map(|peer| Some((peer, peer.session.as_deref()?)));
    sessions.filter(move |(_, session)| {
        session.interfaces.contains(&interface)
            || (!has_link_hellos && session.links().any(|link| link == interface))
    })
}

fn owner(peers: &Peers, interface: u32, gateway: IpAddr) -> Option<&Peer> {
    let greets = |peer: &Peer| peer.adjacencies.iter().any(|it| it.heard_at() == Some((interface, gateway)));
    let claims = || heard_on(peers, interface).filter(|(_, session)| session.addresses.has(gateway));
    // A router whose hellos come from the gateway is the gateway, even before it has a session. If two
    // do, one has replaced the other, and labels that were kept for the absent one must not be used.
    match peers.iter().filter(|peer| greets(peer)).count() {
        0 => {}
        1 => return claims().map(|(peer, _)| peer).find(|peer| greets(peer)),
        _ => return only(claims().filter(|(peer, session)| greets(peer) && session.is_present())),
    }
    let greeted = only(claims().filter(|(_, it)| it.hello_sources.contains(&(interface, gateway))));
    // RFC 7552 section 8: a peer on the LAN may well have the same link-local address on another link.
    if greeted.is_some() || is_link_local(gateway) {
        return greeted;
    }
    only(claims()).or_else(|| only(claims().filter(|(_, session)| session.is_present())))
}

/// A route to a point-to-point link needs no gateway. The sources of the neighbor's hellos stand in.
fn far_end(peers: &Peers, interface: u32, link: Resolved) -> Option<Resolved> {
    let peer = only(heard_on(peers, interface))?;
    if peers.iter().any(|other| other.slot != peer.slot && other.is_heard_on(interface)) {
        return None;
    }
    let sources = peer.session.as_ref()?.hello_sources.iter().filter(|(on, _)| *on == interface);
    let mut resolved = Resolved { peer: Some(peer.slot), ..link };
    for (_, source) in sources {
        match *source {
            IpAddr::V4(source) => _ = resolved.far_ipv4.get_or_insert(source),
            IpAddr::V6(source) if source.is_unicast_link_local() => resolved.far_ipv6 = Some(source),
            IpAddr::V6(_) => {}
        }
    }
    Some(resolved)
}

/// Of several that could be meant, none is chosen.
fn only<'a>(mut candidates: impl Iterator<Item = (&'a Peer, &'a Session)>) -> Option<&'a Peer> {
    let (first, _) = candidates.next()?;
    candidates.next().is_none().then_some(first)
}
