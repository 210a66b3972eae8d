//! Building an LSP: requests go downstream, and Mappings come back (RFC 3212 sections 3.2 and 3.3).

use ldp_state::{Grant, Leg, Origin, PeerSlot, Segment, Stage};
use ldp_wire::{
    Body, Constraints, Explicit, Fec, Label, LabelKind, LabelMessage, LspId, Message, Path, PduWriter,
    StatusCode, Traffic,
};

use super::route::Onward;
use super::{Key, upstream};
use crate::Engine;

pub(super) fn message(kind: LabelKind, lsp: Option<LspId>, label: Option<Label>) -> LabelMessage {
    let mut message = LabelMessage::new(kind, Fec::CrLsp, label);
    message.explicit = Some(Explicit::about(lsp));
    message
}

impl Engine {
    /// Returns the message's ID. Without a session, there is nobody to tell.
    pub(super) fn say(&mut self, peer: PeerSlot, message: LabelMessage, protected: bool) -> u32 {
        self.exchange(peer).map_or(0, |mut exchange| exchange.send(message, protected))
    }

    fn fits(&self, peer: PeerSlot, message: &LabelMessage) -> bool {
        let mut bytes = Vec::new();
        Message::new(0, Body::Label(message.clone())).encode(&mut bytes);
        self.peers.session(peer).is_some_and(|session| bytes.len() <= PduWriter::room(session.terms.max_pdu))
    }

    /// Books bandwidth and sends a request on, as the segment's pending leg.
    pub(super) fn extend(
        &mut self,
        key: Key,
        constraints: Constraints,
        onward: &Onward,
        modify: bool,
    ) -> Result<(), StatusCode> {
        let (way, victims) = self.admit(key.0, &constraints, &onward.ways)?;
        let (peer, gateway) = self.peers.get(way.peer).zip(way.gateway).ok_or(StatusCode::NO_LDP_SESSION)?;
        let mut request = message(LabelKind::Request, Some(key.0), None);
        if let Some(explicit) = &mut request.explicit {
            explicit.constraints =
                Constraints { route: onward.route_for(peer, gateway), ..constraints.clone() };
            explicit.modify = modify;
        }
        // Loose hops can loop, so the path is always recorded.
        request.path =
            self.lsps.segments.get(key).and_then(upstream).map(|it| it.path.clone()).unwrap_or_default();
        request.path.hop_count = Some(request.path.hop_count.unwrap_or(0).saturating_add(1));
        request.path.vector.insert(0, self.config.router_id);
        if !self.fits(way.peer, &request) {
            return Err(StatusCode::BAD_EXPLICIT_ROUTE);
        }
        victims.into_iter().for_each(|share| self.evict(share, way.interface, StatusCode::LSP_PREEMPTED));
        let (serial, request_id) = (self.lsps.next_serial(), self.say(way.peer, request, true));
        let leg = Leg {
            serial,
            peer: way.peer,
            interface: way.interface,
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
    pub(super) fn activate(&mut self, key: Key, grant: Grant) {
        let swap = |segment: &mut Segment| {
            let new = segment.pending.take().map(|leg| Leg { grant: Some(grant), ..leg });
            (std::mem::replace(&mut segment.active, new), segment.origin.clone(), segment.label.is_some())
        };
        let Some((old, origin, labelled)) = self.lsps.segments.edit(key, swap) else { return };
        self.lsps.kernel.touch(key);
        let modified = old.is_some();
        old.into_iter().for_each(|leg| self.give_up(key.0, &leg, None));
        // Routes may have moved since the request.
        self.review_lsps_soon();
        match origin {
            Origin::Here(name) => self.ingress_is_up(&name, modified),
            Origin::Peer(_) if labelled => {}
            Origin::Peer(_) => self.allocate_for(key),
        }
    }

    fn allocate_for(&mut self, key: Key) {
        let Some(label) = self.allocate() else {
            return self.fail_segment(key, self.here(StatusCode::NO_LABEL_RESOURCES));
        };
        self.lsps.segments.edit(key, |segment| segment.label = Some(label));
        if !self.config.forwarding {
            self.answer_transit(key);
        }
    }

    /// The segment's label is in the kernel, so it can be advertised.
    pub(super) fn answer_transit(&mut self, key: Key) {
        let Some(segment) = self.lsps.segments.get(key) else { return };
        let Some((label, grant)) =
            segment.label.zip(segment.active.as_ref().and_then(|leg| leg.grant.clone()))
        else {
            return;
        };
        let mut path = grant.path;
        path.hop_count = path.hop_count.map(|count| if count == 0 { 0 } else { count.saturating_add(1) });
        // Section 4.3.2.2: the traffic parameters go upstream unchanged.
        self.map_upstream(key, label, grant.traffic, path);
    }

    /// The payload's family is not known, so the egress has no explicit null to give.
    pub(super) fn answer_egress(&mut self, key: Key, traffic: Option<Traffic>) {
        self.map_upstream(
            key,
            Label::IMPLICIT_NULL,
            traffic.filter(|traffic| traffic.negotiable != 0),
            Path::default(),
        );
    }

    fn map_upstream(&mut self, key: Key, label: Label, traffic: Option<Traffic>, path: Path) {
        let waiting = self.lsps.segments.get(key).and_then(upstream).filter(|it| it.stage == Stage::Nothing);
        let Some((peer, request_id, protected)) = waiting.map(|it| (it.peer, it.request_id, it.protected))
        else {
            return;
        };
        let mut mapping = message(LabelKind::Mapping, Some(key.0), Some(label));
        (mapping.request_id, mapping.path) = (Some(request_id), path);
        mapping.explicit.iter_mut().for_each(|explicit| explicit.constraints.traffic = traffic);
        if !self.fits(peer, &mapping) {
            mapping.path.forwarded.clear();
        }
        self.say(peer, mapping, protected);
        self.set_stage(key, Stage::Mapped);
    }

    pub(super) fn set_stage(&mut self, key: Key, stage: Stage) {
        self.lsps.segments.edit(key, |segment| {
            if let Origin::Peer(upstream) = &mut segment.origin {
                upstream.stage = stage;
            }
        });
    }
}
