//! Building an LSP: requests go downstream, and Mappings come back (RFC 3212 sections 3.2 and 3.3).

use ldp_state::{Grant, Leg, Origin, PeerSlot, Segment, Stage};
use ldp_wire::{
    Body, Constraints, Explicit, Fec, Label, LabelKind, LabelMessage, LspId, Message, Path, PduWriter,
    StatusCode, Traffic,
};

use super::route::Downstream;
use super::segments::{SegmentKey, upstream};
use super::state::LspProcedures;
use crate::fec::attributes::next_hop_count;

pub(super) fn message(kind: LabelKind, lsp: Option<LspId>, label: Option<Label>) -> LabelMessage {
    let mut message = LabelMessage::new(kind, Fec::CrLsp, label);
    message.explicit = Some(Explicit::about(lsp));
    message
}

impl LspProcedures<'_> {
    /// Returns the message's ID. Without a session, there is nobody to tell.
    pub(super) fn send(&mut self, peer: PeerSlot, message: LabelMessage, protected: bool) -> u32 {
        let round = self.cx.round();
        self.cx.peers.session_mut(peer).map_or(0, |session| session.send_label(message, protected, round))
    }

    fn fits(&self, peer: PeerSlot, message: &LabelMessage) -> bool {
        let mut bytes = Vec::new();
        Message::new(0, Body::Label(message.clone())).encode(&mut bytes);
        self.cx
            .peers
            .session(peer)
            .is_some_and(|session| bytes.len() <= PduWriter::room(session.terms.max_pdu))
    }

    /// Books bandwidth and sends a request on, as the segment's pending leg.
    pub(super) fn extend(
        &mut self,
        key: SegmentKey,
        constraints: Constraints,
        downstream: &Downstream,
        modify: bool,
    ) -> Result<(), StatusCode> {
        let (link, victims) = self.read().admit(key.0, &constraints, &downstream.links)?;
        let (peer, gateway) =
            self.cx.peers.get(link.peer).zip(link.gateway).ok_or(StatusCode::NO_LDP_SESSION)?;
        let mut request = message(LabelKind::Request, Some(key.0), None);
        if let Some(explicit) = &mut request.explicit {
            explicit.constraints =
                Constraints { route: downstream.route_for(peer, gateway), ..constraints.clone() };
            explicit.modify = modify;
        }
        // Loose hops can loop, so the path is always recorded.
        request.path =
            self.lsps.segments.get(key).and_then(upstream).map(|it| it.path.clone()).unwrap_or_default();
        request.path.hop_count = Some(request.path.hop_count.unwrap_or(0).saturating_add(1));
        request.path.vector.insert(0, self.cx.config.router_id);
        if !self.fits(link.peer, &request) {
            return Err(StatusCode::BAD_EXPLICIT_ROUTE);
        }
        for share in victims {
            self.evict(share, link.interface, StatusCode::LSP_PREEMPTED);
        }
        let serial = self.lsps.next_serial();
        let request_id = self.send(link.peer, request, true);
        let leg = Leg {
            serial,
            peer: link.peer,
            interface: link.interface,
            gateway,
            request_id,
            constraints,
            grant: None,
        };
        self.lsps.segments.edit(key, |segment| segment.pending = Some(leg));
        Ok(())
    }

    /// The pending leg has its label, and takes over. Make, then break: the old leg's Release waits
    /// until the kernel has left it.
    pub(super) fn activate(&mut self, key: SegmentKey, grant: Grant) {
        let swap = |segment: &mut Segment| {
            let new = segment.pending.take().map(|leg| Leg { grant: Some(grant), ..leg });
            (std::mem::replace(&mut segment.active, new), segment.origin.clone(), segment.label.is_some())
        };
        let Some((old, origin, labelled)) = self.lsps.segments.edit(key, swap) else { return };
        self.lsps.programming.touch(key);
        let modified = old.is_some();
        if let Some(leg) = old {
            self.release_or_abort(key.0, &leg, None);
        }
        // Routes may have moved since the request.
        self.review_lsps_soon();
        match origin {
            Origin::Here(name) => self.ingress_is_up(&name, modified),
            Origin::Peer(_) if labelled => {}
            Origin::Peer(_) => self.allocate_for(key),
        }
    }

    fn allocate_for(&mut self, key: SegmentKey) {
        let Some(label) = self.cx.pool.allocate(self.cx.out) else {
            return self.fail_segment(key, self.local_failure(StatusCode::NO_LABEL_RESOURCES));
        };
        self.lsps.segments.edit(key, |segment| segment.label = Some(label));
        if !self.cx.config.forwarding {
            self.answer_transit(key);
        }
    }

    /// The segment's label is in the kernel, so it can be advertised.
    pub(super) fn answer_transit(&mut self, key: SegmentKey) {
        let Some(segment) = self.lsps.segments.get(key) else { return };
        let Some((label, grant)) =
            segment.label.zip(segment.active.as_ref().and_then(|leg| leg.grant.clone()))
        else {
            return;
        };
        let mut path = grant.path;
        path.hop_count = next_hop_count(path.hop_count);
        // Section 4.3.2.2: the traffic parameters go upstream unchanged.
        self.map_upstream(key, label, grant.traffic, path);
    }

    /// The payload's family is not known, so the egress has no explicit null to give.
    pub(super) fn answer_egress(&mut self, key: SegmentKey, traffic: Option<Traffic>) {
        self.map_upstream(
            key,
            Label::IMPLICIT_NULL,
            traffic.filter(|traffic| traffic.negotiable != 0),
            Path::default(),
        );
    }

    fn map_upstream(&mut self, key: SegmentKey, label: Label, traffic: Option<Traffic>, path: Path) {
        let waiting = self.lsps.segments.get(key).and_then(upstream).filter(|it| it.stage == Stage::Nothing);
        let Some((peer, request_id, protected)) = waiting.map(|it| (it.peer, it.request_id, it.protected))
        else {
            return;
        };
        let mut mapping = message(LabelKind::Mapping, Some(key.0), Some(label));
        mapping.request_id = Some(request_id);
        mapping.path = path;
        if let Some(explicit) = &mut mapping.explicit {
            explicit.constraints.traffic = traffic;
        }
        if !self.fits(peer, &mapping) {
            mapping.path.forwarded.clear();
        }
        self.send(peer, mapping, protected);
        self.set_stage(key, Stage::Mapped);
    }

    pub(super) fn set_stage(&mut self, key: SegmentKey, stage: Stage) {
        self.lsps.segments.edit(key, |segment| {
            if let Origin::Peer(upstream) = &mut segment.origin {
                upstream.stage = stage;
            }
        });
    }
}
