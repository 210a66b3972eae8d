//! The two ways to stop: for a restart, which peers sit out, and for good.

use std::time::Duration;

use ldp_state::RestartForm;
use ldp_wire::StatusCode;

use crate::labels::LINGER;
use crate::session::{Session, State};
use crate::{CloseReason, ConnectionId, Engine, Phase, Time};

/// How long peers get to answer.
const PEER_WAIT: Duration = Duration::from_secs(2);
/// How long the store gets for the last commit, which saves the next start some re-issuing at most.
const STORE_WAIT: Duration = Duration::from_millis(500);

impl Engine {
    /// Starts a planned restart: quiesce, send Temporary Shutdown, leave forwarding in place
    /// (RFC 3479 section 4.6.1).
    pub fn stop_for_restart(&mut self, now: Time) {
        if self.begin_stop(now, Phase::Quiescing { until: now + PEER_WAIT }) {
            let sessions = self
                .peers
                .sessions_mut()
                .filter(|session| session.is_present() && session.terms.has_checkpoints());
            sessions.for_each(|session| session.channel.cork());
        }
    }

    /// Starts leaving the network: withdraw every label, then end every session. When the engine has
    /// stopped, the driver empties the forwarding plane.
    pub fn stop_for_good(&mut self, now: Time) {
        if self.begin_stop(now, Phase::Leaving { until: now + PEER_WAIT }) {
            self.peers.sessions_mut().for_each(|session| session.pending.extend(self.lib.fecs.ids()));
            self.withdraw_lsps();
        }
    }

    pub fn is_stopped(&self) -> bool {
        self.phase == Phase::Stopped
    }

    fn begin_stop(&mut self, now: Time, phase: Phase) -> bool {
        self.tick(now);
        match self.phase {
            Phase::Reading => self.phase = Phase::Stopped,
            Phase::Running => self.phase = phase,
            _ => return false,
        }
        let opening =
            self.connections.iter().filter(|(_, connection)| connection.state != State::Operational);
        for id in opening.map(|(id, _)| *id).collect::<Vec<ConnectionId>>() {
            self.close(id, None, CloseReason::Stopping);
        }
        self.is_active()
    }

    pub(crate) fn stop_deadline(&self) -> Option<Time> {
        match self.phase {
            Phase::Closing { not_before, .. } if not_before > self.now => Some(not_before),
            Phase::Quiescing { until } | Phase::Leaving { until } | Phase::Closing { until, .. } => {
                Some(until)
            }
            _ => None,
        }
    }

    pub(crate) fn tend_stop(&mut self) {
        let all = |test: fn(&Session) -> bool| {
            self.peers.sessions().filter(|session| session.is_present()).all(test)
        };
        match self.phase {
            Phase::Quiescing { until } if until <= self.now || (all(is_quiet) && self.is_programmed()) => {
                self.close_all(false)
            }
            Phase::Leaving { until }
                if until <= self.now || all(|session| session.bindings.unreleased() == 0) =>
            {
                self.close_all(true)
            }
            Phase::Closing { not_before, until }
                if until <= self.now || (not_before <= self.now && self.journal.is_idle()) =>
            {
                self.phase = Phase::Stopped;
            }
            _ => {}
        }
    }

    fn close_all(&mut self, for_good: bool) {
        for slot in self.peers.slots(|_| true) {
            let plain =
                self.peers.session(slot).is_none_or(|session| session.terms.form == RestartForm::Plain);
            let code = if for_good || plain { StatusCode::SHUTDOWN } else { StatusCode::TEMPORARY_SHUTDOWN };
            if let Some(id) = self.peers.get(slot).and_then(|peer| peer.connection) {
                self.close(
                    id,
                    Some(code.into()),
                    if for_good { CloseReason::Sent(code) } else { CloseReason::Stopping },
                );
            }
            if for_good {
                self.release_session(slot, None);
            }
        }
        self.journal.barrier();
        let not_before = if for_good { self.now + LINGER } else { self.now };
        self.phase = Phase::Closing { not_before, until: self.now + STORE_WAIT };
    }
}

fn is_quiet(session: &Session) -> bool {
    match session.terms.has_checkpoints() {
        true => session.channel.is_quiesced(),
        false => session.channel.unsent() == 0 && session.channel.is_acknowledged(),
    }
}
