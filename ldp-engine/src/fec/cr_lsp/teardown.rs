//! Taking an LSP apart, and when each resource is let go (draft-ietf-mpls-ldp-ft-00 section 4.3).
//!
//! Bandwidth belongs to a leg, and is free as soon as its Release or Abort is issued; the session's
//! log keeps that message until it is acknowledged. A label belongs to the upstream peer, and stays
//! after its Withdraw until that peer's Release.

use ldp_state::{Leg, Origin, PeerSlot, Stage, Upstream};
use ldp_wire::{Explicit, Label, LabelKind, LspId, MessageType, Notification, Status, StatusCode};

use super::bookings::Share;
use super::segments::{SegmentKey, legs, upstream};
use super::signal::message;
use super::state::LspProcedures;
use crate::label_pool::Owner;
use crate::lsp_spec::Failure;

/// Whatever its code, a status about one LSP must not end the session.
pub(super) fn advisory(code: StatusCode) -> Status {
    Status { fatal: false, forward: true, ..code.into() }
}

/// A status from downstream is passed on only if nobody can take it to be about the session.
fn is_refusal(code: StatusCode) -> bool {
    let about_the_session =
        [StatusCode::TEMPORARY_SHUTDOWN, StatusCode::END_OF_LIB, StatusCode::LABEL_RESOURCES_AVAILABLE];
    !code.is_fatal() && !about_the_session.contains(&code)
}

impl LspProcedures<'_> {
    /// Releases a leg's label, or aborts its request. A Mapping that crosses the Abort finds no leg,
    /// and is released then.
    pub(super) fn release_or_abort(&mut self, lsp: LspId, leg: &Leg, why: Option<StatusCode>) {
        let label = leg.grant.as_ref().map(|grant| grant.label);
        let mut removal =
            message(if label.is_some() { LabelKind::Release } else { LabelKind::Abort }, Some(lsp), label);
        // A null label is the same before and after a modification, so the request tells which is meant.
        removal.request_id = label.is_none_or(Label::is_null).then_some(leg.request_id);
        removal.status = why.map(advisory);
        self.send(leg.peer, removal, true);
    }

    fn drop_legs(&mut self, key: SegmentKey, why: Option<StatusCode>) {
        let legs = self.lsps.segments.edit(key, |segment| [segment.pending.take(), segment.active.take()]);
        for leg in legs.iter().flatten().flatten() {
            self.release_or_abort(key.0, leg, why);
        }
    }

    /// Ends a segment that nobody upstream wants any more.
    pub(super) fn close_segment(&mut self, key: SegmentKey) {
        self.drop_legs(key, None);
        let Some(segment) = self.lsps.segments.remove(key) else { return };
        self.lsps.programming.forget(key);
        if let Some(label) = segment.label {
            let peer = upstream(&segment)
                .and_then(|it| self.cx.peers.get(it.peer))
                .map_or(self.cx.config.id(), |peer| peer.id);
            self.cx.pool.hold_down(label, Owner::Peer(peer), true, self.cx.now);
        }
    }

    /// Ends a segment that cannot go on, and tells both sides (RFC 3212 section 4.4).
    pub(super) fn fail_segment(&mut self, key: SegmentKey, failure: Failure) {
        let Some(segment) = self.lsps.segments.get(key) else { return };
        let origin = segment.origin.clone();
        let label = segment.label;
        let was_up = segment.active.is_some();
        self.drop_legs(key, failure.code.filter(|code| *code == StatusCode::LSP_PREEMPTED));
        match origin {
            Origin::Here(name) => {
                self.close_segment(key);
                self.ingress_has_failed(&name, failure, was_up);
            }
            Origin::Peer(upstream) if upstream.stage == Stage::Nothing => {
                self.refuse_lsp(Some(key.0), &upstream, failure);
                self.close_segment(key);
            }
            Origin::Peer(upstream) if upstream.stage == Stage::Mapped => {
                let mut withdraw =
                    message(LabelKind::Withdraw, Some(key.0), label.or(Some(Label::IMPLICIT_NULL)));
                withdraw.request_id = label.is_none().then_some(upstream.request_id);
                withdraw.status = failure.code.map(advisory);
                if let Some(explicit) = &mut withdraw.explicit {
                    explicit.origin = Some(failure.at);
                }
                self.send(upstream.peer, withdraw, upstream.protected);
                self.set_stage(key, Stage::Withdrawn);
                self.lsps.programming.touch(key);
            }
            Origin::Peer(_) => {}
        }
    }

    /// The pending leg has failed, and has been taken off the segment. An active one goes on as it
    /// was (RFC 3214 section 3.4).
    pub(super) fn attempt_has_failed(&mut self, key: SegmentKey, failure: Failure) {
        match self.lsps.segments.get(key).filter(|it| it.active.is_some()).map(|it| it.origin.clone()) {
            Some(Origin::Here(name)) => self.ingress_has_failed(&name, failure, false),
            Some(Origin::Peer(_)) => self.review_lsps_later(),
            None => self.fail_segment(key, failure),
        }
    }

    /// Gives up the legs of a segment that `is_lost` picks.
    pub(super) fn lose_legs(&mut self, key: SegmentKey, failure: Failure, is_lost: impl Fn(&Leg) -> bool) {
        let Some(segment) = self.lsps.segments.get(key) else { return };
        if segment.active.as_ref().is_some_and(&is_lost) {
            self.fail_segment(key, failure);
        } else if let Some(leg) = segment.pending.clone().filter(is_lost) {
            self.lsps.segments.edit(key, |segment| segment.pending = None);
            self.release_or_abort(key.0, &leg, None);
            self.attempt_has_failed(key, failure);
        }
    }

    pub(super) fn evict(&mut self, share: Share, interface: u32, why: StatusCode) {
        let goes = |leg: &Leg| leg.interface == interface && (leg.grant.is_none() || !share.unanswered);
        for key in self.lsps.segments.select(Some(share.lsp), |_| true) {
            self.lose_legs(key, self.local_failure(why), goes);
        }
    }

    /// Answers a request with a Notification, protected as the request was so that it is not lost.
    pub(super) fn refuse_lsp(&mut self, lsp: Option<LspId>, upstream: &Upstream, failure: Failure) {
        let code = failure.code.filter(|code| is_refusal(*code)).unwrap_or(StatusCode::NO_ROUTE);
        let mut notification =
            Notification::from(advisory(code).about(upstream.request_id, MessageType::LABEL_REQUEST));
        notification.explicit.insert(Explicit::about(lsp)).origin = Some(failure.at);
        self.notify_upstream(upstream, notification);
        // RFC 5036 section 3.5.8.1: the peer now asks for nothing until it hears that there are labels.
        if let Some(session) =
            self.cx.peers.session_mut(upstream.peer).filter(|_| code == StatusCode::NO_LABEL_RESOURCES)
        {
            session.awaits_labels = true;
            session.unsaved = true;
        }
    }

    pub(super) fn notify_upstream(&mut self, upstream: &Upstream, notification: Notification) {
        if let Some(session) = self.cx.peers.session_mut(upstream.peer) {
            session.send_notification(notification, upstream.protected);
        }
    }

    /// A peer's session is ending. If it is only `suspended`, what is fault tolerant stays.
    pub(super) fn lose_lsps_of(&mut self, slot: PeerSlot, suspended: bool) {
        let resumes =
            suspended && self.cx.peers.session(slot).is_some_and(|session| session.terms.is_resumable());
        let from_it = |it: &Upstream| it.peer == slot && !(resumes && it.protected);
        for key in self.lsps.segments.select(None, |segment| upstream(segment).is_some_and(from_it)) {
            self.close_segment(key);
        }
        for key in
            self.lsps.segments.select(None, |segment| !resumes && legs(segment).any(|leg| leg.peer == slot))
        {
            self.lose_legs(key, self.local_failure(StatusCode::NO_LDP_SESSION), |leg| leg.peer == slot);
        }
    }

    /// The router is leaving for good.
    pub(super) fn withdraw_lsps(&mut self) {
        for key in self.lsps.segments.select(None, |_| true) {
            self.fail_segment(key, self.local_failure(StatusCode::SHUTDOWN));
        }
    }
}
