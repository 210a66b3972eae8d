//! Read-only views of explicitly routed LSPs.

use std::ops::Bound::{Excluded, Unbounded};

use ipnet::IpNet;
use ldp_state::{Origin, Segment, Stage};
use ldp_wire::Label;

use super::bookings::bandwidth;
use super::segments::upstream;
use super::state::LspReader;
use crate::view::{Lsp, LspCursor, LspHop, LspRole, LspState};

const STEERING_REFUSED: &str = "the kernel refuses its entry, and `ldpctl show status` has the error";

impl<'a> LspReader<'a> {
    /// Bits a second.
    pub fn booked(self, interface: u32) -> u64 {
        self.lsps.segments.bookings().booked(interface)
    }

    pub fn own_lsps(self) -> impl Iterator<Item = Lsp> + 'a {
        self.lsps.ingresses.by_name.keys().filter_map(move |name| self.lsp(name))
    }

    /// See [`crate::Engine::lsps_after`].
    pub fn lsps_after(self, cursor: LspCursor) -> impl Iterator<Item = (Lsp, LspCursor)> + 'a {
        let names = self.lsps.ingresses.by_name.range((Excluded(cursor.name), Unbounded));
        let own = names.take_while(move |_| cursor.key.is_none()).filter_map(move |(name, _)| {
            Some((self.lsp(name)?, LspCursor { name: name.clone(), key: None }))
        });
        let others = self.lsps.segments.after(cursor.key).filter(|(_, segment)| upstream(segment).is_some());
        own.chain(
            others.map(move |(key, it)| {
                (self.segment_view(it), LspCursor { name: String::new(), key: Some(key) })
            }),
        )
    }

    pub fn lsp(self, name: &str) -> Option<Lsp> {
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
        if let Some((spec, leg)) = self.cx.config.lsps.get(name).zip(segment.active.as_ref()) {
            let refusal = |prefix: &IpNet| {
                self.lsps.programming.refused_steering.contains(prefix).then_some(STEERING_REFUSED)
            };
            let obstacle = |prefix: &IpNet| self.steer(*prefix, spec, leg).err().or(refusal(prefix));
            view.unsteered.extend(spec.steer.iter().filter_map(|prefix| Some((*prefix, obstacle(prefix)?))));
        }
        view.retry_in = ingress
            .due
            .filter(|_| ingress.failure.is_some() && segment.pending.is_none())
            .map(|at| at - self.cx.now);
        Some(view)
    }

    fn segment_view(self, segment: &Segment) -> Lsp {
        let router = |slot| Some(self.cx.peers.get(slot)?.id.lsr_id);
        let stage = upstream(segment).map(|it| it.stage);
        let leg = segment.active.as_ref().or(segment.pending.as_ref());
        let role = match stage {
            None => LspRole::Ingress,
            Some(_) if leg.is_none() && segment.label.is_none() => LspRole::Egress,
            Some(_) => LspRole::Transit,
        };
        let programmed =
            !self.cx.config.forwarding || self.lsps.programming.is_done((segment.lsp, segment.serial));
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
