//! Segments of explicitly routed LSPs, and their resting labels.

use ipnet::IpNet;
use ldp_state::{Grant, Leg, Origin, PeerSlot, RestingLabel, Segment, Stage, Time, Upstream};
use ldp_wire::{Constraints, Float, Label, LdpId, LspId, Priorities, RawTlv, RouteHop, Traffic};
use prost::Message;

use super::bindings::{StoredPath, load_path, store_path};
use super::{Decoded, Malformed, address, narrow};

const STAGES: [Stage; 3] = [Stage::Nothing, Stage::Mapped, Stage::Withdrawn];

#[derive(Message)]
struct StoredSegment {
    #[prost(fixed32, tag = "1")]
    ingress: u32,
    #[prost(uint32, tag = "2")]
    local_id: u32,
    #[prost(string, tag = "3")]
    name: String,
    #[prost(message, optional, tag = "4")]
    upstream: Option<StoredUpstream>,
    #[prost(uint32, optional, tag = "5")]
    label: Option<u32>,
    #[prost(message, optional, tag = "6")]
    active: Option<StoredLeg>,
    #[prost(message, optional, tag = "7")]
    pending: Option<StoredLeg>,
}

#[derive(Message)]
struct StoredUpstream {
    #[prost(uint32, tag = "1")]
    peer: u32,
    #[prost(uint32, tag = "2")]
    request_id: u32,
    #[prost(bool, tag = "3")]
    protected: bool,
    #[prost(message, optional, tag = "4")]
    path: Option<StoredPath>,
    #[prost(uint32, tag = "5")]
    stage: u32,
}

#[derive(Message)]
struct StoredLeg {
    #[prost(uint64, tag = "1")]
    serial: u64,
    #[prost(uint32, tag = "2")]
    peer: u32,
    #[prost(uint32, tag = "3")]
    interface: u32,
    #[prost(bytes = "vec", tag = "4")]
    gateway: Vec<u8>,
    #[prost(uint32, tag = "5")]
    request_id: u32,
    #[prost(message, repeated, tag = "6")]
    route: Vec<StoredHop>,
    #[prost(fixed32, repeated, tag = "7")]
    traffic: Vec<u32>,
    #[prost(bool, tag = "8")]
    pinned: bool,
    #[prost(uint32, optional, tag = "9")]
    classes: Option<u32>,
    #[prost(bytes = "vec", tag = "10")]
    priorities: Vec<u8>,
    #[prost(uint32, optional, tag = "11")]
    label: Option<u32>,
    #[prost(fixed32, repeated, tag = "12")]
    granted_traffic: Vec<u32>,
    #[prost(message, optional, tag = "13")]
    granted_path: Option<StoredPath>,
}

#[derive(Message)]
struct StoredHop {
    #[prost(bytes = "vec", tag = "1")]
    value: Vec<u8>,
    #[prost(uint32, tag = "2")]
    length: u32,
    #[prost(bool, tag = "3")]
    loose: bool,
    #[prost(uint32, optional, tag = "4")]
    other_kind: Option<u32>,
}

#[derive(Message)]
struct StoredRest {
    #[prost(uint64, tag = "1")]
    until: u64,
    #[prost(fixed32, tag = "2")]
    lsr_id: u32,
    #[prost(uint32, tag = "3")]
    label_space: u32,
}

fn load_label(value: Option<u32>) -> Decoded<Option<Label>> {
    value.map(|value| Label::new(value).ok_or(Malformed)).transpose()
}

pub(super) fn encode_segment(segment: &Segment) -> Vec<u8> {
    let (name, upstream) = match &segment.origin {
        Origin::Here(name) => (name.clone(), None),
        Origin::Peer(upstream) => (String::new(), Some(store_upstream(upstream))),
    };
    let stored = StoredSegment {
        ingress: segment.lsp.ingress.into(),
        local_id: segment.lsp.local.into(),
        name,
        upstream,
        label: segment.label.map(Label::value),
        active: segment.active.as_ref().map(store_leg),
        pending: segment.pending.as_ref().map(store_leg),
    };
    stored.encode_to_vec()
}

pub(super) fn decode_segment(serial: u64, value: &[u8]) -> Decoded<Segment> {
    let stored = StoredSegment::decode(value)?;
    Ok(Segment {
        serial,
        lsp: LspId { ingress: stored.ingress.into(), local: narrow(stored.local_id)? },
        origin: stored
            .upstream
            .map(load_upstream)
            .transpose()?
            .map_or(Origin::Here(stored.name), Origin::Peer),
        label: load_label(stored.label)?,
        active: stored.active.map(load_leg).transpose()?,
        pending: stored.pending.map(load_leg).transpose()?,
    })
}

fn store_upstream(upstream: &Upstream) -> StoredUpstream {
    StoredUpstream {
        peer: upstream.peer.0.into(),
        request_id: upstream.request_id,
        protected: upstream.protected,
        path: store_path(&upstream.path),
        stage: STAGES.iter().take_while(|stage| **stage != upstream.stage).count() as u32,
    }
}

fn load_upstream(stored: StoredUpstream) -> Decoded<Upstream> {
    Ok(Upstream {
        peer: PeerSlot(narrow(stored.peer)?),
        request_id: stored.request_id,
        protected: stored.protected,
        path: load_path(stored.path)?,
        stage: *STAGES.get(stored.stage as usize).ok_or(Malformed)?,
    })
}

fn store_leg(leg: &Leg) -> StoredLeg {
    let constraints = &leg.constraints;
    let grant = leg.grant.as_ref();
    StoredLeg {
        serial: leg.serial,
        peer: leg.peer.0.into(),
        interface: leg.interface,
        gateway: address::octets(leg.gateway),
        request_id: leg.request_id,
        route: constraints.route.iter().map(store_hop).collect(),
        traffic: store_traffic(constraints.traffic),
        pinned: constraints.pinned,
        classes: constraints.classes,
        priorities: constraints.priorities.into_iter().flat_map(|it| [it.setup, it.holding]).collect(),
        label: grant.map(|grant| grant.label.value()),
        granted_traffic: store_traffic(grant.and_then(|grant| grant.traffic)),
        granted_path: grant.and_then(|grant| store_path(&grant.path)),
    }
}

fn load_leg(stored: StoredLeg) -> Decoded<Leg> {
    let constraints = Constraints {
        route: stored.route.into_iter().map(load_hop).collect::<Decoded<_>>()?,
        traffic: load_traffic(&stored.traffic)?,
        pinned: stored.pinned,
        classes: stored.classes,
        priorities: all_or_none(&stored.priorities)?.map(|[setup, holding]| Priorities { setup, holding }),
    };
    let traffic = load_traffic(&stored.granted_traffic)?;
    let path = load_path(stored.granted_path)?;
    if stored.label.is_none() && (traffic.is_some() || !path.is_empty()) {
        return Err(Malformed);
    }
    Ok(Leg {
        serial: stored.serial,
        peer: PeerSlot(narrow(stored.peer)?),
        interface: stored.interface,
        gateway: address::from_octets(&stored.gateway)?,
        request_id: stored.request_id,
        constraints,
        grant: load_label(stored.label)?.map(|label| Grant { label, traffic, path }),
    })
}

fn store_hop(hop: &RouteHop) -> StoredHop {
    match hop {
        RouteHop::Prefix { node, loose } => StoredHop {
            value: address::octets(node.addr()),
            length: node.prefix_len().into(),
            loose: *loose,
            other_kind: None,
        },
        RouteHop::Other(raw) => {
            StoredHop { value: raw.value.clone(), other_kind: Some(raw.kind.into()), ..StoredHop::default() }
        }
    }
}

fn load_hop(stored: StoredHop) -> Decoded<RouteHop> {
    if let Some(kind) = stored.other_kind {
        return Ok(RouteHop::Other(RawTlv { kind: narrow(kind)?, value: stored.value }));
    }
    let node =
        IpNet::new(address::from_octets(&stored.value)?, narrow(stored.length)?).map_err(|_| Malformed)?;
    Ok(RouteHop::Prefix { node, loose: stored.loose })
}

/// The six words of the Traffic Parameters TLV.
fn store_traffic(traffic: Option<Traffic>) -> Vec<u32> {
    let words = |it: Traffic| {
        let first = u32::from_be_bytes([it.negotiable, it.frequency, 0, it.weight]);
        [first, it.peak_rate.0, it.peak_burst.0, it.committed_rate.0, it.committed_burst.0, it.excess_burst.0]
    };
    traffic.into_iter().flat_map(words).collect()
}

/// For a field that has `N` items if it is there at all.
fn all_or_none<T: Copy, const N: usize>(items: &[T]) -> Decoded<Option<[T; N]>> {
    if items.is_empty() { Ok(None) } else { items.try_into().map(Some).map_err(|_| Malformed) }
}

fn load_traffic(words: &[u32]) -> Decoded<Option<Traffic>> {
    let Some(words) = all_or_none(words)? else { return Ok(None) };
    let [first, peak_rate, peak_burst, committed_rate, committed_burst, excess_burst] = words.map(Float);
    let [negotiable, frequency, _, weight] = first.0.to_be_bytes();
    Ok(Some(Traffic {
        negotiable,
        frequency,
        weight,
        peak_rate,
        peak_burst,
        committed_rate,
        committed_burst,
        excess_burst,
    }))
}

pub(super) fn encode_rest(rest: &RestingLabel) -> Vec<u8> {
    StoredRest {
        until: rest.until.0,
        lsr_id: rest.peer.lsr_id.into(),
        label_space: rest.peer.label_space.into(),
    }
    .encode_to_vec()
}

pub(super) fn decode_rest(label: u32, value: &[u8]) -> Decoded<RestingLabel> {
    let stored = StoredRest::decode(value)?;
    let peer = LdpId { lsr_id: stored.lsr_id.into(), label_space: narrow(stored.label_space)? };
    Ok(RestingLabel { label: Label::new(label).ok_or(Malformed)?, until: Time(stored.until), peer })
}
