//! Explicitly routed LSPs.

use std::net::{IpAddr, Ipv4Addr};
use std::time::Duration;

use ipnet::IpNet;
use ldp_wire::{Label, LspId, Priorities, RouteHop};

use crate::lsp_spec::Failure;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LspRole {
    Ingress,
    Transit,
    Egress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LspState {
    /// The ingress will try again.
    Down,
    SettingUp,
    Up,
    /// It is up, and a request for other parameters or another path is under way or will be.
    Modifying,
    /// It is withdrawn, and the upstream peer has yet to release it.
    Closing,
}

/// An LSP that starts here, or one segment of another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Lsp {
    pub id: LspId,
    /// At the ingress.
    pub name: Option<String>,
    pub role: LspRole,
    pub state: LspState,
    pub upstream: Option<Ipv4Addr>,
    pub in_label: Option<Label>,
    /// Where its packets go, or else where it is being requested.
    pub onward: Option<LspHop>,
    /// At the ingress: why it is down, or not as wanted.
    pub failure: Option<Failure>,
    pub retry_in: Option<Duration>,
    /// At the ingress: the prefixes that stay out of it although it is up, and why.
    pub unsteered: Vec<(IpNet, &'static str)>,
}

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LspHop {
    pub peer: Option<Ipv4Addr>,
    pub interface: u32,
    pub gateway: IpAddr,
    /// As advertised, so possibly implicit null.
    pub label: Option<Label>,
    /// Bits a second.
    pub bandwidth: u64,
    pub priorities: Priorities,
    /// From this router on.
    pub route: Vec<RouteHop>,
}

/// A place in the listing of LSPs. The default is its start.
#[derive(Clone, Debug, Default)]
pub struct LspCursor {
    pub(crate) name: String,
    pub(crate) key: Option<(LspId, u64)>,
}
