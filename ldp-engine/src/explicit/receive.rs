//! CR-LDP messages from a peer. Each may come twice, after a check-point, and must then do no harm.

use ldp_state::{Grant, Leg, Origin, PeerSlot, Segment, Stage, Upstream};
use ldp_wire::{
    Body, Explicit, Fec, Label, LabelKind, LabelMessage, LspId, Message, MessageType, Notification, Status,
    StatusCode,
};

use super::route::Next;
use super::segments::Name;
use super::signal::message;
use super::teardown::advisory;
use super::{Failure, Key, legs, upstream};
use crate::labels::Fault;
use crate::{Engine, Phase};

/// More than modifications and their remnants come to, so only a loop gets here.
const MAX_SEGMENTS_PER_LSP: usize = 16;

/// A label message, and where it is from.
struct Heard<'a> {
    peer: PeerSlot,
    id: u32,
    /// It had an FT sequence number.
    marked: bool,
    body: &'a LabelMessage,
    explicit: &'a Explicit,
    /// The segments that it may be about.
    keys: Vec<Key>,
}

fn name_in(message: &LabelMessage) -> Option<Name> {
    match message.kind {
        LabelKind::Mapping | LabelKind::Withdraw => {
            message.request_id.map(Name::OurRequest).or(message.label.map(Name::TheirLabel))
        }
        _ => message.request_id.map(Name::TheirRequest).or(message.label.map(Name::OurLabel)),
    }
}

impl Heard<'_> {
    fn names(&self, label: Label) -> bool {
        self.body.label.is_none_or(|named| named == label)
    }
}

impl Engine {
    /// Returns whether the message was about explicitly routed LSPs alone.
    pub(crate) fn receive_explicit(&mut self, peer: PeerSlot, message: &Message) -> Result<bool, Fault> {
        let body = match &message.body {
            Body::Label(body) if matches!(body.fecs[..], [Fec::CrLsp | Fec::Wildcard]) => body,
            Body::Notification(notification) => return self.receive_lsp_status(peer, notification),
            _ => return Ok(false),
        };
        let (nothing, marked, alone) =
            (Explicit::default(), message.ft.protection.is_some(), body.fecs[0] == Fec::CrLsp);
        let explicit = body.explicit.as_deref().unwrap_or(&nothing);
        let keys = self.search(peer, explicit.lsp, name_in(body))?;
        let heard = Heard { peer, id: message.id, marked, body, explicit, keys };
        self.check_marking(&heard)?;
        match (body.kind, heard.explicit.lsp, body.label) {
            (LabelKind::Request, Some(lsp), _) => self.receive_lsp_request(&heard, lsp),
            (LabelKind::Mapping, _, Some(label)) => self.receive_lsp_mapping(&heard, label),
            (LabelKind::Withdraw, ..) => self.receive_lsp_withdraw(&heard, alone),
            (LabelKind::Release, ..) => self.receive_lsp_release(&heard, alone),
            (LabelKind::Abort, ..) => self.receive_lsp_abort(&heard),
            _ => return Err(StatusCode::MISSING_MESSAGE_PARAMETERS.into()),
        }
        Ok(alone)
    }

    /// A wildcard, or a null label alone, can mean any number of segments, and costs as one over FECs does.
    fn search(&mut self, peer: PeerSlot, lsp: Option<LspId>, name: Option<Name>) -> Result<Vec<Key>, Fault> {
        let keys = self.lsps.segments.meant(lsp, peer, name);
        if let Some(mut exchange) = self.exchange(peer).filter(|_| keys.len() > MAX_SEGMENTS_PER_LSP) {
            exchange.charge(keys.len())?;
        }
        Ok(keys)
    }

    fn among(&self, keys: &[Key], test: impl Fn(&Segment) -> bool) -> Vec<Key> {
        keys.iter().copied().filter(|key| self.lsps.segments.get(*key).is_some_and(&test)).collect()
    }

    /// RFC 3479 section 8.3: what concerns a protected request is protected too. All of ours are.
    fn check_marking(&mut self, heard: &Heard<'_>) -> Result<(), Fault> {
        let is_protected = |segment: &Segment| match heard.body.kind {
            LabelKind::Request => false,
            LabelKind::Mapping | LabelKind::Withdraw => legs(segment).any(|leg| leg.peer == heard.peer),
            _ => upstream(segment).is_some_and(|it| it.peer == heard.peer && it.protected),
        };
        let concerned = !self.among(&heard.keys, is_protected).is_empty();
        match self.exchange(heard.peer).filter(|_| !heard.marked) {
            Some(exchange) => {
                exchange.check_protection(concerned || exchange.session.terms.all_labels, false)
            }
            None => Ok(()),
        }
    }

    fn receive_lsp_request(&mut self, heard: &Heard<'_>, lsp: LspId) {
        let is_repeat = |it: &Upstream| (it.peer, it.request_id) == (heard.peer, heard.id);
        if self.lsps.segments.of(Some(lsp)).filter_map(|(_, segment)| upstream(segment)).any(is_repeat) {
            return;
        }
        let Some(exchange) = self.exchange(heard.peer) else { return };
        let mut path = exchange.worth_keeping(&heard.body.path);
        path.vector.clone_from(&heard.body.path.vector);
        let protected = heard.marked || (!exchange.marks_messages() && exchange.session.terms.is_resumable());
        let upstream =
            Upstream { peer: heard.peer, request_id: heard.id, protected, path, stage: Stage::Nothing };
        let constraints = &heard.explicit.constraints;
        let next =
            match self.check_request(lsp, &upstream, heard).and_then(|()| self.next_for(lsp, constraints)) {
                Ok(next) => next,
                Err(code) => return self.refuse_lsp(Some(lsp), &upstream, self.here(code)),
            };
        let key = self.lsps.open(lsp, Origin::Peer(upstream));
        let outcome = match next {
            Next::Egress => return self.answer_egress(key, constraints.traffic),
            Next::Onward(_) if self.lib.space.is_exhausted() => Err(StatusCode::NO_LABEL_RESOURCES),
            Next::Onward(onward) => self.extend(key, constraints.clone(), &onward, heard.explicit.modify),
        };
        outcome.unwrap_or_else(|code| self.fail_segment(key, self.here(code)));
    }

    fn check_request(&self, lsp: LspId, upstream: &Upstream, heard: &Heard<'_>) -> Result<(), StatusCode> {
        let (path, longest) = (&upstream.path, self.config.labels.hop_limit);
        let resting = self.peers.get(upstream.peer).map_or(0, |peer| self.lsps.rests.owed_to(peer.id));
        let held = resting + self.lsps.segments.requested_by(upstream.peer);
        if matches!(self.phase, Phase::Leaving { .. }) {
            Err(StatusCode::SHUTDOWN)
        } else if lsp.ingress == self.config.router_id
            || path.vector.contains(&self.config.router_id)
            || path.vector.len().max(path.hop_count.unwrap_or(0).into()) > longest.into()
            || self.lsps.segments.of(Some(lsp)).count() >= MAX_SEGMENTS_PER_LSP
        {
            Err(StatusCode::LOOP_DETECTED)
        } else if heard.explicit.constraints.traffic.is_some_and(|traffic| !traffic.is_valid()) {
            Err(StatusCode::TRAFFIC_PARAMETERS_UNAVAILABLE) // Section 4.3.2.1
        } else if held >= self.config.limits.lsps_per_peer {
            Err(StatusCode::NO_LABEL_RESOURCES)
        } else {
            Ok(())
        }
    }

    /// The segment whose pending request a Mapping or a Notification answers.
    fn asker(&self, keys: &[Key], peer: PeerSlot, request_id: Option<u32>) -> Option<Key> {
        let answers = |leg: &Leg| leg.peer == peer && request_id.is_none_or(|id| id == leg.request_id);
        self.among(keys, |segment| segment.pending.as_ref().is_some_and(answers)).first().copied()
    }

    fn receive_lsp_mapping(&mut self, heard: &Heard<'_>, label: Label) {
        let (lsp, request_id, traffic) =
            (heard.explicit.lsp, heard.body.request_id, heard.explicit.constraints.traffic);
        let holds = |leg: &Leg| {
            leg.peer == heard.peer
                && request_id.is_none_or(|id| id == leg.request_id)
                && leg.grant.as_ref().is_some_and(|it| it.label == label)
        };
        let identified = lsp.is_some() || request_id.is_some();
        let asker = self.asker(&heard.keys, heard.peer, request_id).filter(|_| identified);
        let fault = match traffic {
            Some(traffic) if !traffic.is_valid() => Some(StatusCode::TRAFFIC_PARAMETERS_UNAVAILABLE),
            _ => (label.is_reserved() && !label.is_null()).then_some(StatusCode::MALFORMED_TLV_VALUE),
        };
        match (asker, self.exchange(heard.peer).map(|it| it.worth_keeping(&heard.body.path))) {
            (Some(key), Some(mut path)) if fault.is_none() => {
                path.vector.clear();
                return self.activate(key, Grant { label, traffic, path });
            }
            (None, _) if !self.among(&heard.keys, |it| it.active.as_ref().is_some_and(holds)).is_empty() => {
                return;
            }
            _ => {}
        }
        let mut release = message(LabelKind::Release, lsp, Some(label));
        (release.status, release.request_id) = (fault.map(advisory), request_id.filter(|_| label.is_null()));
        self.say(heard.peer, release, heard.marked);
        // Section 4.3.2.2.
        asker
            .into_iter()
            .for_each(|key| self.drop_request(key, self.here(StatusCode::LABEL_REQUEST_ABORTED)));
    }

    fn drop_request(&mut self, key: Key, failure: Failure) {
        self.lsps.segments.edit(key, |segment| segment.pending = None);
        self.attempt_has_failed(key, failure);
    }

    pub(super) fn failure_from(
        &self,
        peer: PeerSlot,
        code: StatusCode,
        explicit: Option<&Explicit>,
    ) -> Failure {
        let sender = self.peers.get(peer).map_or(self.config.router_id, |peer| peer.id.lsr_id);
        let origin = explicit.and_then(|explicit| explicit.origin);
        let failure = Failure { code: Some(code), at: origin.unwrap_or(sender), or_beyond: false };
        Failure { or_beyond: origin.is_none() && !failure.is_unsupported(), ..failure }
    }

    /// Section 4.3.2.3.
    fn receive_lsp_status(&mut self, peer: PeerSlot, notification: &Notification) -> Result<bool, Fault> {
        let (status, explicit) = (notification.status, notification.explicit.as_deref());
        if status.fatal
            || status.code == StatusCode::TEMPORARY_SHUTDOWN
            || (status.message_id == 0 && explicit.is_none())
        {
            return Ok(false);
        }
        let lsp = explicit.and_then(|explicit| explicit.lsp);
        let request_id = notification.request_id.or((status.message_id != 0).then_some(status.message_id));
        if lsp.is_none() && request_id.is_none() {
            return Ok(false);
        }
        let keys = self.search(peer, lsp, request_id.map(Name::OurRequest))?;
        let failure = self.failure_from(peer, status.code, explicit);
        if let Some(exchange) = self.exchange(peer) {
            exchange.session.requests.blocked |= status.code == StatusCode::NO_LABEL_RESOURCES;
        }
        let Some(key) = self.asker(&keys, peer, request_id) else {
            let named = |leg: &Leg| leg.peer == peer && request_id.is_none_or(|id| id == leg.request_id);
            let lost = matches!(status.code, StatusCode::LSP_PREEMPTED | StatusCode::RESOURCE_UNAVAILABLE);
            let established = self.among(&keys, |it| lost && it.active.as_ref().is_some_and(named));
            established.into_iter().for_each(|key| self.fail_segment(key, failure));
            return Ok(explicit.is_some());
        };
        if failure.is_unsupported() {
            self.nudge(peer);
        }
        self.drop_request(key, failure);
        Ok(true)
    }

    fn receive_lsp_withdraw(&mut self, heard: &Heard<'_>, alone: bool) {
        let code = heard.body.status.map_or(StatusCode::NO_ROUTE, |status| status.code);
        let failure = self.failure_from(heard.peer, code, Some(heard.explicit));
        let named = |leg: &Leg| {
            leg.peer == heard.peer
                && heard.body.request_id.is_none_or(|id| id == leg.request_id)
                && leg.grant.as_ref().is_some_and(|it| heard.names(it.label))
        };
        let keys = self.among(&heard.keys, |segment| segment.active.as_ref().is_some_and(named));
        if alone && keys.is_empty() {
            // With a null label, only the request keeps this from ending a later segment of the LSP.
            let mut release = message(LabelKind::Release, heard.explicit.lsp, heard.body.label);
            release.request_id = heard.body.request_id;
            self.say(heard.peer, release, heard.marked);
        }
        // That releases the label.
        keys.into_iter().for_each(|key| self.fail_segment(key, failure));
    }

    fn receive_lsp_release(&mut self, heard: &Heard<'_>, alone: bool) {
        let named = |segment: &Segment| {
            upstream(segment).is_some_and(|it| {
                it.peer == heard.peer
                    && it.stage != Stage::Nothing
                    && heard.body.request_id.is_none_or(|id| id == it.request_id)
            }) && heard.names(segment.label.unwrap_or(Label::IMPLICIT_NULL))
        };
        // An egress gave the same label before and after a modification. Unless told, the older is meant.
        let most = if alone && heard.body.label.is_some() { 1 } else { usize::MAX };
        self.among(&heard.keys, named).into_iter().take(most).for_each(|key| self.close_segment(key));
    }

    /// RFC 5036 section 3.5.9.1: an Abort of a request that was already answered is ignored.
    fn receive_lsp_abort(&mut self, heard: &Heard<'_>) {
        let named = |it: &&Upstream| {
            it.peer == heard.peer
                && Some(it.request_id) == heard.body.request_id
                && it.stage == Stage::Nothing
        };
        let found = heard
            .keys
            .iter()
            .find_map(|key| Some((*key, upstream(self.lsps.segments.get(*key)?).filter(named)?.clone())));
        let Some((key, upstream)) = found else { return };
        let mut done = Notification::from(
            Status::from(StatusCode::LABEL_REQUEST_ABORTED).about(heard.id, MessageType::LABEL_ABORT),
        );
        (done.request_id, done.explicit) = (Some(upstream.request_id), Some(Explicit::about(Some(key.0))));
        self.notify(&upstream, done);
        self.close_segment(key);
    }
}
