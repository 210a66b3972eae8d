//! What happens to bindings when a connection comes and goes.

use std::time::Duration;

use ldp_state::{Binding, BindingDetail, RestartForm};
use ldp_wire::{Family, Path};

use super::{Exchange, Fault};
use crate::ft::Numbering;
use crate::session::{Families, FirstExchange};
use crate::table::FecId;

impl Exchange<'_> {
    /// The connection is operational: for a new session, a resumed one, or one that inherits stale labels.
    pub fn begin(&mut self) {
        let session = &mut *self.session;
        (session.pended, session.unsent_withdraws) = Default::default();
        session.pending.extend(self.lib.fecs.ids());
        session.requests.blocked = false; // RFC 3479 section 5.1.3
        session.requests.labels_freed = session.requests.awaits_labels;
        // Labels that are not FT are advertised again, and so is the end of that.
        let whole = session.terms.all_labels || session.terms.numbering() == Numbering::Checkpoints;
        let families = if session.first.complete && whole { Families::NONE } else { session.families };
        let quiet_at = (families != Families::NONE).then(|| self.now + session.settings.end_of_lib_timeout);
        session.first = FirstExchange {
            ours: families,
            round: self.round,
            theirs: families,
            quiet_at,
            answers_until: quiet_at,
            ..session.first
        };
        if !session.resumed {
            return;
        }
        self.session.may_cross = true;
        // What is re-issued may include Releases, and the last run may have died before it reprogrammed.
        self.hold(true);
        if self.session.terms.is_resumable() {
            // The answer to a Request may have been a Notification, which is not re-issued.
            let outstanding: Vec<FecId> = self.session.requests.outstanding.values().copied().collect();
            outstanding.into_iter().for_each(|id| self.defer_request(id));
            self.doubt_unchecked();
        } else {
            self.begin_recovery();
        }
    }

    /// RFC 3479 section 4.6: a peer may have gone back to its last check-point. The labels that it
    /// gave after that are stale until it gives them again.
    fn doubt_unchecked(&mut self) {
        if self.session.terms.numbering() != Numbering::Checkpoints {
            return;
        }
        let unchecked: Vec<FecId> =
            self.session.bindings.ids().take().filter(|id| self.binding(*id).unchecked()).collect();
        self.session.stale.until =
            (!unchecked.is_empty()).then(|| self.now + self.session.settings.recovery_time);
        self.session.stale.fecs.extend(unchecked.iter().copied());
        self.session.unchecked.extend(unchecked);
    }

    pub(super) fn receive_checkpoint(&mut self) -> Result<(), Fault> {
        for id in self.session.unchecked.take() {
            if self.session.stale.fecs.contains(id) {
                self.session.unchecked.insert(id);
            } else {
                self.bind(id, self.binding(id).with_unchecked(false));
            }
        }
        // The stale ones are looked at again for every check-point.
        self.charge(self.session.unchecked.len())
    }

    /// RFC 3478 section 3.3: everything is advertised again. What the peer may hold and should not
    /// is withdrawn outright, which spares it the wait for its recovery timer.
    fn begin_recovery(&mut self) {
        let session = &mut *self.session;
        // Section 3.1: after our own restart, the helper has the time that we announced.
        let own = if session.restored { session.settings.recovery_time } else { Duration::ZERO };
        session.stale.until = Some(self.now + session.terms.their_recovery.max(own));
        session.stale.ends_with_lib = session.terms.form == RestartForm::Plain;
        session.first.complete &= session.terms.form == RestartForm::Graceful;
        for id in self.session.bindings.ids().take() {
            let binding = self.binding(id);
            self.bind(id, binding.with_declined(false));
            self.session.repeat.set(id, binding.sent().is_some());
            binding.withdrawn().into_iter().for_each(|label| self.send_withdraw(id, label));
        }
    }

    /// The connection is gone, and the session is kept.
    pub fn suspend(&mut self) {
        let terms = self.session.terms;
        self.session.requests.wildcards.clear();
        if terms.all_labels || terms.numbering() == Numbering::Checkpoints {
            return;
        }
        for id in self.session.bindings.ids().take() {
            if terms.is_resumable() { self.drop_unprotected(id) } else { self.mark_stale(id) }
        }
        if !terms.is_resumable() {
            self.session.addresses.mark_stale();
            self.session.first.complete &= terms.form == RestartForm::Graceful;
        }
    }

    /// RFC 3479 section 4.2.2: labels that are not FT end with the connection.
    fn drop_unprotected(&mut self, id: FecId) {
        if self.binding(id).received().is_some_and(|received| !received.protected) {
            self.forget_label(id);
        }
        if self.detail(id).is_some_and(|detail| !detail.request_protected) {
            self.close_their_request(id);
        }
        let old = self.binding(id);
        let sent = old.sent().filter(|sent| sent.protected);
        let withdrawn = old.withdrawn().filter(|withdrawn| withdrawn.protected);
        // A refusal of a label that is gone is forgotten with it; at worst the peer releases it again.
        self.bind(
            id,
            old.with_sent(sent).with_withdrawn(withdrawn).with_declined(old.declined() && sent.is_some()),
        );
    }

    /// A plain peer drops our labels with the connection; a graceful one keeps them, as we keep its.
    fn mark_stale(&mut self, id: FecId) {
        let old = self.binding(id);
        self.session.stale.fecs.set(id, old.received().is_some());
        if self.session.terms.form == RestartForm::Plain {
            self.bind(id, Binding::EMPTY.with_received(old.received()));
        }
        if self.detail(id).is_some() {
            self.close_our_request(id);
            self.close_their_request(id);
            self.edit_detail(id, |detail| detail.sent_path = Path::default());
        }
    }

    pub(super) fn drop_stale(&mut self) {
        self.session.stale.until = None;
        for id in self.session.stale.fecs.take() {
            self.forget_label(id);
            self.session.pending.insert(id);
        }
        self.session.addresses.drop_stale();
        self.lib.unresolved = true;
    }

    /// The peer has advertised all that it has of a family, by its word or by its silence.
    pub(super) fn their_lib_ended(&mut self, family: Family) {
        let first = &mut self.session.first;
        if !first.theirs.has(family) {
            return;
        }
        first.theirs.set(family, false);
        if first.theirs != Families::NONE {
            return;
        }
        first.quiet_at = None;
        if self.session.stale.ends_with_lib && self.session.stale.until.is_some() {
            self.drop_stale();
        }
        if self.config.labels.conservative || self.session.requests.released_unasked {
            self.session.pending.extend(self.lib.fecs.ids());
        }
    }

    /// The session is being released.
    pub fn forget_all(&mut self) {
        for id in self.session.bindings.ids().take() {
            self.bind(id, Binding::EMPTY);
            if self.detail(id).is_some() {
                self.edit_detail(id, |detail| *detail = BindingDetail::default());
            }
        }
    }
}
