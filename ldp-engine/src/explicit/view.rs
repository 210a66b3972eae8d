//! Read-only views of explicitly routed LSPs.

use std::net::{IpAddr, Ipv4Addr};
use std::ops::Bound::{Excluded, Unbounded};
use std::time::Duration;

use ipnet::IpNet;
use ldp_state::{Origin, Segment, Stage};
use ldp_wire::{Label, LspId, Priorities, RouteHop};

use super::bookings::bandwidth;
use super::{Failure, Key, upstream};
use crate::Engine;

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
    name: String,
    key: Option<Key>,
}

const STEERING_REFUSED: &str = "the kernel refuses its entry, and `ldpctl show status` has the error";

impl Engine {
    /// The LSPs that start here by name, and then the others by ID.
    pub fn lsps(&self) -> impl Iterator<Item = Lsp> + '_ {
        self.lsps_after(LspCursor::default()).map(|(lsp, _)| lsp)
    }

    pub fn own_lsps(&self) -> impl Iterator<Item = Lsp> + '_ {
        self.lsps.ingresses.by_name.keys().filter_map(|name| self.lsp(name))
    }

    /// The same as [`Engine::lsps`], each with the cursor from which to go on after it.
    pub fn lsps_after(&self, cursor: LspCursor) -> impl Iterator<Item = (Lsp, LspCursor)> + '_ {
        let names = self.lsps.ingresses.by_name.range((Excluded(cursor.name), Unbounded));
        let own = names
            .take_while(move |_| cursor.key.is_none())
            .filter_map(|(name, _)| Some((self.lsp(name)?, LspCursor { name: name.clone(), key: None })));
        let others = self.lsps.segments.after(cursor.key).filter(|(_, segment)| upstream(segment).is_some());
        own.chain(
            others
                .map(|(key, it)| (self.segment_view(it), LspCursor { name: String::new(), key: Some(key) })),
        )
    }

    pub fn lsp(&self, name: &str) -> Option<Lsp> {
        let ingress = self.lsps.ingresses.by_name.get(name)?;
        let segment = self.own_segment(name).map(|(_, segment)| segment);
        let absent = Segment {
            serial: 0,
            lsp: ingress.id,
            origin: Origin::Here(name.to_owned()),
            label: None,
            active: None,
            pending: None,
        };
        let segment = segment.unwrap_or(&absent);
        let mut view = Lsp { failure: ingress.failure, ..self.segment_view(segment) };
        match &segment.active {
            Some(leg) if Some(&leg.constraints) != self.wanted(name).as_ref() => {
                view.state = LspState::Modifying
            }
            None if segment.pending.is_none() && ingress.failure.is_some() => view.state = LspState::Down,
            _ => {}
        }
        if let Some((spec, leg)) = self.config.lsps.get(name).zip(segment.active.as_ref()) {
            let refusal = |prefix: &IpNet| {
                self.lsps.kernel.refused_steering.contains(prefix).then_some(STEERING_REFUSED)
            };
            let obstacle = |prefix: &IpNet| self.steer(*prefix, spec, leg).err().or(refusal(prefix));
            view.unsteered.extend(spec.steer.iter().filter_map(|prefix| Some((*prefix, obstacle(prefix)?))));
        }
        view.retry_in = ingress
            .due
            .filter(|_| ingress.failure.is_some() && segment.pending.is_none())
            .map(|at| at - self.now);
        Some(view)
    }

    fn segment_view(&self, segment: &Segment) -> Lsp {
        let (router, stage) =
            (|slot| Some(self.peers.get(slot)?.id.lsr_id), upstream(segment).map(|it| it.stage));
        let leg = segment.active.as_ref().or(segment.pending.as_ref());
        let role = match stage {
            None => LspRole::Ingress,
            Some(_) if leg.is_none() && segment.label.is_none() => LspRole::Egress,
            Some(_) => LspRole::Transit,
        };
        let programmed = !self.config.forwarding || self.lsps.kernel.is_done((segment.lsp, segment.serial));
        let state = match (stage, &segment.active, &segment.pending) {
            (Some(Stage::Withdrawn), ..) => LspState::Closing,
            (Some(Stage::Nothing), ..) | (None, None, _) => LspState::SettingUp,
            (_, Some(_), Some(_)) => LspState::Modifying,
            (None, ..) if !programmed => LspState::SettingUp,
            _ => LspState::Up,
        };
        Lsp {
            id: segment.lsp,
            name: if let Origin::Here(name) = &segment.origin { Some(name.clone()) } else { None },
            role,
            state,
            upstream: upstream(segment).and_then(|it| router(it.peer)),
            in_label: segment.label.or((role == LspRole::Egress).then_some(Label::IMPLICIT_NULL)),
            onward: leg.map(|leg| LspHop {
                peer: router(leg.peer),
                interface: leg.interface,
                gateway: leg.gateway,
                label: leg.grant.as_ref().map(|grant| grant.label),
                bandwidth: bandwidth(leg),
                priorities: leg.constraints.priorities.unwrap_or_default(),
                route: leg.constraints.route.clone(),
            }),
            failure: None,
            retry_in: None,
            unsteered: Vec::new(),
        }
    }
}
