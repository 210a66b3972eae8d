//! The records of explicitly routed LSPs.

use std::net::IpAddr;

use ldp_wire::{Constraints, Label, LdpId, LspId, Path, Traffic};

use crate::{PeerSlot, Time};

/// One Label Request's passage through this router. An LSP has two while it is being modified.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Segment {
    /// Tells it from every other segment.
    pub serial: u64,
    pub lsp: LspId,
    pub origin: Origin,
    /// The label that is switched for it. An ingress and an egress have none.
    pub label: Option<Label>,
    /// Where its packets go.
    pub active: Option<Leg>,
    /// A request downstream that has no answer yet. With `active`, it is to replace that.
    pub pending: Option<Leg>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// This router is the ingress, and the operator gave the LSP this name.
    Here(String),
    Peer(Upstream),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Upstream {
    pub peer: PeerSlot,
    /// The message ID of its request.
    pub request_id: u32,
    /// It outlives the connection.
    pub protected: bool,
    /// The attributes of its request.
    pub path: Path,
    pub stage: Stage,
}

/// What the upstream peer has been told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Nothing,
    Mapped,
    /// It has yet to answer with a Release.
    Withdrawn,
}

/// A request to a downstream peer, and the bandwidth that is booked for it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Leg {
    /// Later legs have higher ones.
    pub serial: u64,
    pub peer: PeerSlot,
    pub interface: u32,
    pub gateway: IpAddr,
    pub request_id: u32,
    /// With the route as it reached this router.
    pub constraints: Constraints,
    pub grant: Option<Grant>,
}

/// A downstream peer's Mapping.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grant {
    pub label: Label,
    pub traffic: Option<Traffic>,
    pub path: Path,
}

/// The label of a segment that has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RestingLabel {
    pub label: Label,
    pub until: Time,
    /// Whose request it was allocated for.
    pub peer: LdpId,
}
