//! The explicitly routed LSP that an operator asks for, and why it may not be so.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr};

use ipnet::IpNet;
use ldp_wire::{Constraints, Priorities, RouteHop, StatusCode, Traffic};

/// The longest explicit route that is accepted.
pub const MAX_HOPS: usize = 64;

/// An LSP that starts at this router.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LspSpec {
    /// An address of the egress. It is a loose hop, unless it is also the last of `via`.
    pub to: IpAddr,
    pub via: Vec<RouteHop>,
    /// Bits a second.
    pub bandwidth: u64,
    pub priorities: Priorities,
    /// The classes of link that it may use, one a bit; `None` for any link.
    pub classes: Option<u32>,
    /// Its loose parts stay where they are when routes change.
    pub pinned: bool,
    /// The prefixes whose packets go into it.
    pub steer: Vec<IpNet>,
}

impl LspSpec {
    pub fn new(to: IpAddr) -> LspSpec {
        let priorities = Priorities::default();
        LspSpec {
            to,
            via: Vec::new(),
            bandwidth: 0,
            priorities,
            classes: None,
            pinned: false,
            steer: Vec::new(),
        }
    }

    /// What is signalled. The route begins with the ingress itself, as it would for any other router.
    pub(crate) fn constraints(&self, ingress: Ipv4Addr) -> Constraints {
        let host = |address: IpAddr, loose| RouteHop::Prefix { node: address.into(), loose };
        let mut route = vec![host(ingress.into(), false)];
        route.extend(self.via.iter().cloned());
        if self.via.last() != Some(&host(self.to, false)) && self.via.last() != Some(&host(self.to, true)) {
            route.push(host(self.to, true));
        }
        let traffic = (self.bandwidth > 0).then(|| Traffic::committed(self.bandwidth));
        Constraints {
            route,
            traffic,
            pinned: self.pinned,
            classes: self.classes,
            priorities: Some(self.priorities),
        }
    }
}

/// Why an LSP was refused or torn down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Failure {
    /// `None` if no answer came in time.
    pub code: Option<StatusCode>,
    /// The router that gave the status.
    pub at: Ipv4Addr,
    /// That router may only have passed it on.
    pub or_beyond: bool,
}

impl Failure {
    /// A router that does not know CR-LDP says one of these to its first request.
    pub(crate) fn is_unsupported(&self) -> bool {
        matches!(self.code, Some(StatusCode::UNKNOWN_FEC | StatusCode::UNKNOWN_TLV))
    }

    fn meaning(&self) -> &'static str {
        match self.code {
            _ if self.is_unsupported() => "it does not speak CR-LDP",
            Some(StatusCode::BAD_EXPLICIT_ROUTE) => {
                "the route is malformed, too long, or ends where it begins"
            }
            Some(StatusCode::BAD_STRICT_NODE) => "the next strict hop is not its LDP neighbor",
            Some(StatusCode::BAD_LOOSE_NODE) => {
                "it has no route through an LDP neighbor to the next loose hop"
            }
            Some(StatusCode::BAD_INITIAL_HOP) => "it is not the hop that the route names",
            Some(StatusCode::RESOURCE_UNAVAILABLE) => "no link onward has the bandwidth and the class",
            Some(StatusCode::TRAFFIC_PARAMETERS_UNAVAILABLE) => "the traffic parameters are not valid",
            Some(StatusCode::LSP_PREEMPTED) => "a more important LSP took the bandwidth",
            Some(StatusCode::MODIFY_NOT_SUPPORTED) => "it cannot modify an LSP; delete it and add it again",
            Some(StatusCode::NO_LDP_SESSION) => "its session with the next hop is down or congested",
            Some(StatusCode::NO_LABEL_RESOURCES) => "it has no label to give, or is at its limit on LSPs",
            Some(StatusCode::LOOP_DETECTED) => "the route passes it twice",
            Some(StatusCode::NO_ROUTE) => "the way onward is gone",
            Some(_) => "see its log",
            None => "the request is being repeated",
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let status = self.code.map_or("no answer".to_owned(), |code| code.to_string());
        write!(
            f,
            "{status} at {}{}: {}",
            self.at,
            if self.or_beyond { " or beyond" } else { "" },
            self.meaning()
        )
    }
}
