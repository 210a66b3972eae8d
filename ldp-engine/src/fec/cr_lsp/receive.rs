//! CR-LDP messages from a peer. Each may come twice, after a check-point, and must then do no harm.

use ldp_state::{Grant, Leg, Origin, PeerSlot, Segment, Stage, Upstream};
use ldp_wire::{
    Body, Explicit, Fec, Label, LabelKind, LabelMessage, LspId, Message, MessageType, Notification, Status,
    StatusCode,
};

use super::route::Next;
use super::segments::{Name, SegmentKey, legs, upstream};
use super::signal::message;
use super::state::LspProcedures;
use super::teardown::advisory;
use crate::fec::attributes::attributes_to_keep;
use crate::lsp_spec::Failure;
use crate::peer::Fault;
use crate::phase::Phase;

/// More than modifications and their remnants come to, so only a loop gets here.
const MAX_SEGMENTS_PER_LSP: usize = 16;

/// A label message, and where it is from.
struct Arrived<'a> {
    peer: PeerSlot,
    id: u32,
    /// It had an FT sequence number.
    marked: bool,
    body: &'a LabelMessage,
    explicit: &'a Explicit,
    /// The segments that it may be about.
    keys: Vec<SegmentKey>,
}

fn name_in(message: &LabelMessage) -> Option<Name> {
    match message.kind {
        LabelKind::Mapping | LabelKind::Withdraw => {
            message.request_id.map(Name::OurRequest).or(message.label.map(Name::TheirLabel))
        }
        _ => message.request_id.map(Name::TheirRequest).or(message.label.map(Name::OurLabel)),
    }
}

impl Arrived<'_> {
    fn names(&self, label: Label) -> bool {
        self.body.label.is_none_or(|named| named == label)
    }
}

impl LspProcedures<'_> {
    /// Returns whether the message was about explicitly routed LSPs alone.
    pub(super) fn receive_explicit(&mut self, peer: PeerSlot, message: &Message) -> Result<bool, Fault> {
        let body = match &message.body {
            Body::Label(body) if matches!(body.fecs[..], [Fec::CrLsp | Fec::Wildcard]) => body,
            Body::Notification(notification) => return self.receive_lsp_status(peer, notification),
            _ => return Ok(false),
        };
        let nothing = Explicit::default();
        let marked = message.ft.protection.is_some();
        let alone = body.fecs[0] == Fec::CrLsp;
        let explicit = body.explicit.as_deref().unwrap_or(&nothing);
        let keys = self.search(peer, explicit.lsp, name_in(body))?;
        let arrived = Arrived { peer, id: message.id, marked, body, explicit, keys };
        self.check_marking(&arrived)?;
        match (body.kind, arrived.explicit.lsp, body.label) {
            (LabelKind::Request, Some(lsp), _) => self.receive_lsp_request(&arrived, lsp),
            (LabelKind::Mapping, _, Some(label)) => self.receive_lsp_mapping(&arrived, label),
            (LabelKind::Withdraw, ..) => self.receive_lsp_withdraw(&arrived, alone),
            (LabelKind::Release, ..) => self.receive_lsp_release(&arrived, alone),
            (LabelKind::Abort, ..) => self.receive_lsp_abort(&arrived),
            _ => return Err(StatusCode::MISSING_MESSAGE_PARAMETERS.into()),
        }
        Ok(alone)
    }

    /// A wildcard, or a null label alone, can mean any number of segments, and costs as one over FECs does.
    fn search(
        &mut self,
        peer: PeerSlot,
        lsp: Option<LspId>,
        name: Option<Name>,
    ) -> Result<Vec<SegmentKey>, Fault> {
        let keys = self.lsps.segments.matching(lsp, peer, name);
        if let Some(session) = self.cx.peers.session_mut(peer).filter(|_| keys.len() > MAX_SEGMENTS_PER_LSP) {
            session.count_scanned(keys.len(), self.cx.now)?;
        }
        Ok(keys)
    }

    fn among(&self, keys: &[SegmentKey], test: impl Fn(&Segment) -> bool) -> Vec<SegmentKey> {
        keys.iter().copied().filter(|key| self.lsps.segments.get(*key).is_some_and(&test)).collect()
    }

    /// RFC 3479 section 8.3: what concerns a protected request is protected too. All of ours are.
    fn check_marking(&self, arrived: &Arrived<'_>) -> Result<(), Fault> {
        let is_protected = |segment: &Segment| match arrived.body.kind {
            LabelKind::Request => false,
            LabelKind::Mapping | LabelKind::Withdraw => legs(segment).any(|leg| leg.peer == arrived.peer),
            _ => upstream(segment).is_some_and(|it| it.peer == arrived.peer && it.protected),
        };
        let concerned = !self.among(&arrived.keys, is_protected).is_empty();
        match self.cx.peers.session(arrived.peer).filter(|_| !arrived.marked) {
            Some(session) => session.check_protection(concerned || session.terms.all_labels, false),
            None => Ok(()),
        }
    }

    fn receive_lsp_request(&mut self, arrived: &Arrived<'_>, lsp: LspId) {
        let is_repeat = |it: &Upstream| (it.peer, it.request_id) == (arrived.peer, arrived.id);
        if self.lsps.segments.of(Some(lsp)).filter_map(|(_, segment)| upstream(segment)).any(is_repeat) {
            return;
        }
        let Some(session) = self.cx.peers.session(arrived.peer) else { return };
        let mut path = attributes_to_keep(self.cx.config, &arrived.body.path);
        path.vector.clone_from(&arrived.body.path.vector);
        let protected = arrived.marked || (!session.marks_messages() && session.terms.is_resumable());
        let upstream =
            Upstream { peer: arrived.peer, request_id: arrived.id, protected, path, stage: Stage::Nothing };
        let constraints = &arrived.explicit.constraints;
        let next = match self
            .check_request(lsp, &upstream, arrived)
            .and_then(|()| self.read().next_for(lsp, constraints))
        {
            Ok(next) => next,
            Err(code) => return self.refuse_lsp(Some(lsp), &upstream, self.local_failure(code)),
        };
        let key = self.lsps.open(lsp, Origin::Peer(upstream));
        let outcome = match next {
            Next::Egress => return self.answer_egress(key, constraints.traffic),
            Next::Downstream(_) if self.cx.pool.is_exhausted() => Err(StatusCode::NO_LABEL_RESOURCES),
            Next::Downstream(downstream) => {
                self.extend(key, constraints.clone(), &downstream, arrived.explicit.modify)
            }
        };
        outcome.unwrap_or_else(|code| self.fail_segment(key, self.local_failure(code)));
    }

    fn check_request(
        &self,
        lsp: LspId,
        upstream: &Upstream,
        arrived: &Arrived<'_>,
    ) -> Result<(), StatusCode> {
        let path = &upstream.path;
        let longest = self.cx.config.labels.hop_limit;
        let held_down =
            self.cx.peers.get(upstream.peer).map_or(0, |peer| self.cx.pool.held_down_for(peer.id));
        let held = held_down + self.lsps.segments.requested_by(upstream.peer);
        if matches!(self.cx.phase, Phase::Leaving { .. }) {
            Err(StatusCode::SHUTDOWN)
        } else if lsp.ingress == self.cx.config.router_id
            || path.vector.contains(&self.cx.config.router_id)
            || path.vector.len().max(path.hop_count.unwrap_or(0).into()) > longest.into()
            || self.lsps.segments.of(Some(lsp)).count() >= MAX_SEGMENTS_PER_LSP
        {
            Err(StatusCode::LOOP_DETECTED)
        } else if arrived.explicit.constraints.traffic.is_some_and(|traffic| !traffic.is_valid()) {
            Err(StatusCode::TRAFFIC_PARAMETERS_UNAVAILABLE) // Section 4.3.2.1
        } else if held >= self.cx.config.limits.lsps_per_peer {
            Err(StatusCode::NO_LABEL_RESOURCES)
        } else {
            Ok(())
        }
    }

    /// The segment whose pending request a Mapping or a Notification answers.
    fn segment_awaiting(
        &self,
        keys: &[SegmentKey],
        peer: PeerSlot,
        request_id: Option<u32>,
    ) -> Option<SegmentKey> {
        let answers = |leg: &Leg| leg.peer == peer && request_id.is_none_or(|id| id == leg.request_id);
        self.among(keys, |segment| segment.pending.as_ref().is_some_and(answers)).first().copied()
    }

    fn receive_lsp_mapping(&mut self, arrived: &Arrived<'_>, label: Label) {
        let lsp = arrived.explicit.lsp;
        let request_id = arrived.body.request_id;
        let traffic = arrived.explicit.constraints.traffic;
        let holds = |leg: &Leg| {
            leg.peer == arrived.peer
                && request_id.is_none_or(|id| id == leg.request_id)
                && leg.grant.as_ref().is_some_and(|it| it.label == label)
        };
        let identified = lsp.is_some() || request_id.is_some();
        let awaiting = self.segment_awaiting(&arrived.keys, arrived.peer, request_id).filter(|_| identified);
        let fault = match traffic {
            Some(traffic) if !traffic.is_valid() => Some(StatusCode::TRAFFIC_PARAMETERS_UNAVAILABLE),
            _ => (label.is_reserved() && !label.is_null()).then_some(StatusCode::MALFORMED_TLV_VALUE),
        };
        match awaiting {
            Some(key) if fault.is_none() => {
                let mut path = attributes_to_keep(self.cx.config, &arrived.body.path);
                path.vector.clear();
                return self.activate(key, Grant { label, traffic, path });
            }
            None if !self.among(&arrived.keys, |it| it.active.as_ref().is_some_and(holds)).is_empty() => {
                return;
            }
            _ => {}
        }
        let mut release = message(LabelKind::Release, lsp, Some(label));
        release.status = fault.map(advisory);
        release.request_id = request_id.filter(|_| label.is_null());
        self.send(arrived.peer, release, arrived.marked);
        // Section 4.3.2.2.
        if let Some(key) = awaiting {
            self.drop_request(key, self.local_failure(StatusCode::LABEL_REQUEST_ABORTED));
        }
    }

    fn drop_request(&mut self, key: SegmentKey, failure: Failure) {
        self.lsps.segments.edit(key, |segment| segment.pending = None);
        self.attempt_has_failed(key, failure);
    }

    pub(super) fn failure_from(
        &self,
        peer: PeerSlot,
        code: StatusCode,
        explicit: Option<&Explicit>,
    ) -> Failure {
        let sender = self.cx.peers.get(peer).map_or(self.cx.config.router_id, |peer| peer.id.lsr_id);
        let origin = explicit.and_then(|explicit| explicit.origin);
        let failure = Failure { code: Some(code), at: origin.unwrap_or(sender), or_beyond: false };
        Failure { or_beyond: origin.is_none() && !failure.is_unsupported(), ..failure }
    }

    /// Section 4.3.2.3.
    fn receive_lsp_status(&mut self, peer: PeerSlot, notification: &Notification) -> Result<bool, Fault> {
        let status = notification.status;
        let explicit = notification.explicit.as_deref();
        if status.message_id == 0 && explicit.is_none() {
            return Ok(false);
        }
        let lsp = explicit.and_then(|explicit| explicit.lsp);
        let request_id = notification.request_id.or((status.message_id != 0).then_some(status.message_id));
        if lsp.is_none() && request_id.is_none() {
            return Ok(false);
        }
        let keys = self.search(peer, lsp, request_id.map(Name::OurRequest))?;
        let failure = self.failure_from(peer, status.code, explicit);
        if let Some(session) = self.cx.peers.session_mut(peer) {
            session.out_of_labels |= status.code == StatusCode::NO_LABEL_RESOURCES;
        }
        let Some(key) = self.segment_awaiting(&keys, peer, request_id) else {
            let named = |leg: &Leg| leg.peer == peer && request_id.is_none_or(|id| id == leg.request_id);
            let lost = matches!(status.code, StatusCode::LSP_PREEMPTED | StatusCode::RESOURCE_UNAVAILABLE);
            let established = self.among(&keys, |it| lost && it.active.as_ref().is_some_and(named));
            for key in established {
                self.fail_segment(key, failure);
            }
            return Ok(explicit.is_some());
        };
        if let Some(session) = self.cx.peers.session_mut(peer).filter(|_| failure.is_unsupported()) {
            // After a message that it cannot parse, FRR reads no further until more arrives.
            session.wants_keepalive = true;
        }
        self.drop_request(key, failure);
        Ok(true)
    }

    fn receive_lsp_withdraw(&mut self, arrived: &Arrived<'_>, alone: bool) {
        let code = arrived.body.status.map_or(StatusCode::NO_ROUTE, |status| status.code);
        let failure = self.failure_from(arrived.peer, code, Some(arrived.explicit));
        let named = |leg: &Leg| {
            leg.peer == arrived.peer
                && arrived.body.request_id.is_none_or(|id| id == leg.request_id)
                && leg.grant.as_ref().is_some_and(|it| arrived.names(it.label))
        };
        let keys = self.among(&arrived.keys, |segment| segment.active.as_ref().is_some_and(named));
        if alone && keys.is_empty() {
            // With a null label, only the request keeps this from ending a later segment of the LSP.
            let mut release = message(LabelKind::Release, arrived.explicit.lsp, arrived.body.label);
            release.request_id = arrived.body.request_id;
            self.send(arrived.peer, release, arrived.marked);
        }
        // That releases the label.
        for key in keys {
            self.fail_segment(key, failure);
        }
    }

    fn receive_lsp_release(&mut self, arrived: &Arrived<'_>, alone: bool) {
        let named = |segment: &Segment| {
            upstream(segment).is_some_and(|it| {
                it.peer == arrived.peer
                    && it.stage != Stage::Nothing
                    && arrived.body.request_id.is_none_or(|id| id == it.request_id)
            }) && arrived.names(segment.label.unwrap_or(Label::IMPLICIT_NULL))
        };
        // An egress gave the same label before and after a modification. Unless told, the older is meant.
        let most = if alone && arrived.body.label.is_some() { 1 } else { usize::MAX };
        for key in self.among(&arrived.keys, named).into_iter().take(most) {
            self.close_segment(key);
        }
    }

    /// RFC 5036 section 3.5.9.1: an Abort of a request that was already answered is ignored.
    fn receive_lsp_abort(&mut self, arrived: &Arrived<'_>) {
        let named = |it: &&Upstream| {
            it.peer == arrived.peer
                && Some(it.request_id) == arrived.body.request_id
                && it.stage == Stage::Nothing
        };
        let found = arrived
            .keys
            .iter()
            .find_map(|key| Some((*key, upstream(self.lsps.segments.get(*key)?).filter(named)?.clone())));
        let Some((key, upstream)) = found else { return };
        let mut done = Notification::from(
            Status::from(StatusCode::LABEL_REQUEST_ABORTED).about(arrived.id, MessageType::LABEL_ABORT),
        );
        done.request_id = Some(upstream.request_id);
        done.explicit = Some(Explicit::about(Some(key.0)));
        self.notify_upstream(&upstream, done);
        self.close_segment(key);
    }
}
