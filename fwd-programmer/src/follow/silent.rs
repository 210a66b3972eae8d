//! What the kernel does to routes without a notification. Doing the same here spares a dump, which takes
//! seconds on a border router.

use std::net::IpAddr;

use hashbrown::HashSet;

use crate::model::{Candidate, Via};

#[derive(Clone, Debug)]
pub(crate) enum SilentChange {
    LinkDown(u32),
    LinkRemoved(u32),
    /// The link has lost its last IPv4 address.
    NoIpv4(u32),
    /// The link's dead paths of one family are alive again.
    Revived {
        interface: u32,
        ipv6: bool,
    },
    /// No link has this address any more.
    SourceRemoved(IpAddr),
    ObjectsRemoved(HashSet<u32>),
}

impl SilentChange {
    pub(crate) fn removes_routes(&self) -> bool {
        !matches!(self, Self::Revived { .. })
    }

    /// Whether it may change the route, in either family.
    pub(crate) fn concerns(&self, route: &Candidate) -> bool {
        let paths_on = |link: u32| route.paths().iter().filter(move |path| path.hop.interface == link);
        match self {
            Self::LinkDown(link) | Self::LinkRemoved(link) | Self::NoIpv4(link) => {
                paths_on(*link).next().is_some()
            }
            Self::Revived { interface, .. } => paths_on(*interface).any(|path| path.dead),
            Self::SourceRemoved(address) => route.attributes.source == Some(*address),
            Self::ObjectsRemoved(ids) => matches!(route.via, Via::Object(id) if ids.contains(&id)),
        }
    }

    /// What is left of the route afterwards.
    pub(crate) fn applied_to(&self, route: &Candidate, ipv6: bool) -> Option<Candidate> {
        let mut route = route.clone();
        if !self.concerns(&route) {
            return Some(route);
        }
        match *self {
            Self::NoIpv4(_) if ipv6 => {}
            Self::LinkDown(_) if !ipv6 && route.scope == libc::RT_SCOPE_HOST => {}
            Self::LinkDown(link) | Self::NoIpv4(link) => set_dead(&mut route, link, true),
            // IPv6 has a route for each path, and loses only those on the link.
            Self::LinkRemoved(link) if ipv6 => {
                if let Via::Paths(paths) = &mut route.via {
                    paths.retain(|path| path.hop.interface != link);
                }
                return (!route.paths().is_empty()).then_some(route);
            }
            Self::Revived { interface, ipv6: family } => {
                if family == ipv6 {
                    set_dead(&mut route, interface, false);
                }
                return Some(route);
            }
            Self::SourceRemoved(_) if ipv6 => {
                route.attributes.source = None;
                return Some(route);
            }
            Self::LinkRemoved(_) | Self::SourceRemoved(_) | Self::ObjectsRemoved(_) => return None,
        }
        route.paths().iter().any(|path| !path.dead).then_some(route)
    }
}

fn set_dead(route: &mut Candidate, interface: u32, dead: bool) {
    if let Via::Paths(paths) = &mut route.via {
        for path in paths.iter_mut().filter(|path| path.hop.interface == interface) {
            path.dead = dead;
        }
    }
}
