//! Where hellos go, and with which timers.

use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

use ldp_wire::Family;

use crate::addressing::is_link_local;
use crate::config::HelloTimers;
use crate::context::ReadContext;
use crate::peer::{Destination, Peer};

pub(super) fn all_routers(family: Family) -> IpAddr {
    match family {
        Family::Ipv4 => Ipv4Addr::new(224, 0, 0, 2).into(),
        Family::Ipv6 => Ipv6Addr::new(0xff02, 0, 0, 0, 0, 0, 0, 2).into(),
    }
}

/// The addresses to which we send targeted hellos of our own accord.
pub(super) fn targets(cx: ReadContext<'_>) -> impl Iterator<Item = IpAddr> {
    cx.config
        .targeted
        .neighbors
        .iter()
        .copied()
        .chain(cx.peers.iter().filter_map(move |peer| protected_address(cx, peer)))
}

/// Session protection starts with a link adjacency, and lasts as long as the session.
fn protected_address(cx: ReadContext<'_>, peer: &Peer) -> Option<IpAddr> {
    if !cx.config.for_neighbor(peer.id.lsr_id).session_protection {
        return None;
    }
    let linked = peer.link_interfaces().next().and_then(|_| peer.transport(cx.config));
    linked
        .or(peer.session.as_ref().map(|session| session.transport))
        .filter(|address| !is_link_local(*address))
}

pub(super) fn hello_timers(cx: ReadContext<'_>, destination: Destination) -> HelloTimers {
    match destination {
        Destination::Link(index) => {
            cx.interfaces.settings(index).map_or(HelloTimers::LINK, |settings| settings.hello)
        }
        Destination::Target(_) => cx.config.targeted.hello,
    }
}
