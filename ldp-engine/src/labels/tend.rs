//! Each session's share of the engine's time: its timers, and the messages that its backlog has room for.

use ldp_state::PeerSlot;
use ldp_wire::{Body, CapabilityCode, Family, Fec, Notification, StatusCode};

use super::Exchange;
use crate::session::{Families, Session};
use crate::{Engine, Limits, Phase, ReleaseReason, WORK_SLICE, fires};

/// New operations start only while less than a window waits to be sent, so a peer that does not read
/// costs one bit a FEC. Each window is a wait for the disk, so a few sessions get large ones.
fn window(peers: usize) -> usize {
    ((1 << 20) / peers.max(1)).max(64 * 1024)
}

impl Session {
    /// The rest of the backlog limit is for the answers that the peer's own messages call for.
    fn has_room(&self, limits: &Limits, window: usize) -> bool {
        self.channel.unsent() < window
            && self.channel.backlog() < limits.backlog / 8
            && !self.channel.is_corked()
    }

    fn may_speak(&self, limits: &Limits, phase: Phase, window: usize) -> bool {
        self.is_present() && self.has_room(limits, window) && !matches!(phase, Phase::Quiescing { .. })
    }
}

impl Engine {
    pub(crate) fn sessions_have_work(&self) -> bool {
        let window = window(self.peers.len());
        let can_work = |session: &Session| {
            !session.is_present() || session.may_speak(&self.config.limits, self.phase, window)
        };
        self.peers.sessions().any(|session| !session.pending.is_empty() && can_work(session))
    }

    pub(crate) fn tend_sessions(&mut self) {
        let window = window(self.peers.len());
        for slot in self.peers.slots(|peer| peer.session.is_some()) {
            self.advertise_addresses(slot, window);
            let round = self.peers.session(slot).map_or(0, |session| session.first.round);
            let caught_up = self.is_programmed() || self.forwarding.rounds_done() >= round;
            let Some(mut exchange) = self.exchange(slot) else { continue };
            if std::mem::take(&mut exchange.session.rescan) {
                exchange.session.pending.extend(exchange.lib.fecs.ids());
            }
            if exchange.session.is_present() {
                exchange.tend(caught_up, window);
            } else if !exchange.pend() {
                self.release_session(slot, Some(ReleaseReason::TooManyPended));
            }
        }
    }

    /// RFC 5036 section 3.5.5.1: before any label. RFC 3479 section 5.1.2: always protected.
    fn advertise_addresses(&mut self, slot: PeerSlot, window: usize) {
        let Some(session) = self.peers.get_mut(slot).and_then(|peer| peer.session.as_deref_mut()) else {
            return;
        };
        if session.addresses.is_current() || !session.may_speak(&self.config.limits, self.phase, window) {
            return;
        }
        let mut ours = self.discovery.advertised_addresses();
        ours.retain(|address| session.families.has(Family::of(*address)));
        for body in session.addresses.update(ours, session.terms.max_pdu) {
            session.channel.issue(body, true);
        }
    }
}

impl Exchange<'_> {
    fn tend(&mut self, caught_up: bool, window: usize) {
        self.run_timers();
        for _ in 0..WORK_SLICE {
            if !self.session.may_speak(&self.config.limits, self.phase, window) {
                break;
            }
            match self.session.pending.pop() {
                Some(id) if self.lib.fecs.contains(id) => {
                    self.advertise(id);
                    self.request(id);
                }
                Some(id) => _ = self.session.repeat.remove(id),
                None => {
                    self.announce_free_labels();
                    if caught_up {
                        self.end_our_lib();
                    }
                    break;
                }
            }
        }
        let session = &mut *self.session;
        if session.terms.has_checkpoints()
            && session.channel.needs_checkpoint(self.config.limits.backlog / 128)
        {
            session.channel.issue_checkpoint();
        }
    }

    fn run_timers(&mut self) {
        if fires(&mut self.session.stale.until, self.now) {
            self.drop_stale();
        }
        if fires(&mut self.session.first.quiet_at, self.now) {
            Family::ALL.into_iter().for_each(|family| self.their_lib_ended(family));
        }
        fires(&mut self.session.first.answers_until, self.now);
        if fires(&mut self.session.requests.retry_at, self.now) {
            self.retry_requests();
        }
    }

    /// Nothing is left to advertise: say so (RFC 5919 section 4), and note when the peer has too
    /// (RFC 5443 section 2).
    fn end_our_lib(&mut self) {
        let session = &mut *self.session;
        let ended = std::mem::take(&mut session.first.ours);
        session.requests.wildcards.clear();
        if session.peer_has(CapabilityCode::UNRECOGNIZED_NOTIFICATION) {
            for family in Family::ALL.into_iter().filter(|family| ended.has(*family)) {
                let mut notification = Notification::from(StatusCode::END_OF_LIB);
                notification.fec = Some(Fec::AllPrefixes(family));
                session.channel.issue(Body::Notification(notification), false);
            }
        }
        let exchanged = session.first.theirs == Families::NONE
            && session.channel.unsent() == 0
            && (session.requests.outstanding.is_empty() || session.first.answers_until.is_none());
        if exchanged && !session.first.complete {
            (session.first.complete, session.unsaved) = (true, true);
        }
    }

    /// RFC 3479 section 5.4.1: counts the operations that wait for an absent peer, and returns
    /// whether they are within the bound.
    fn pend(&mut self) -> bool {
        for _ in 0..WORK_SLICE {
            let Some(id) = self.session.pending.pop() else { break };
            let waits =
                self.session.terms.is_resumable() && self.lib.fecs.contains(id) && self.has_operation(id);
            self.session.pended.set(id, waits);
        }
        self.session.pended.len() <= self.config.limits.pended_operations
    }
}
