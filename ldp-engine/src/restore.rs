//! Start by reading, and claim only what is true: the store's records become state again, less the
//! sessions that it can no longer vouch for.

use std::time::Duration;

use ldp_state::{BindingPage, FecPage, Head, PAGE_LEN, PeerRecord, PeerSlot, Record, RestartForm};
use ldp_wire::Label;

use crate::labels::Lib;
use crate::peer::{Peers, REMEMBERED};
use crate::session::{Addresses, Presence, Session};
use crate::table::FecId;
use crate::{ColdReason, Engine, ReleaseReason, Start, Time};

/// How long entries that nothing vouches for stay in use after a start: time to hear a neighbor's
/// hello and open a session.
const GRACE: Duration = Duration::from_secs(20);

impl Engine {
    pub(crate) fn restore(&mut self, mut records: Vec<Record>) {
        records.sort_by_key(Record::key);
        let keys: Vec<_> = records.iter().map(Record::key).collect();
        let count = |record: &Record| if let Record::Fecs(page) = record { page.fecs.len() } else { 0 };
        self.lib.fecs.reserve(records.iter().map(count).sum());
        let mut records = records.into_iter();
        let restored = match records.next() {
            None => return,
            Some(Record::Head(head)) => {
                records.try_for_each(|record| self.restore_record(&head, record)).map(|()| head)
            }
            Some(_) => None,
        };
        match restored {
            Some(head) => self.judge_store(&head),
            None => {
                (self.lib, self.peers, self.lsps) =
                    (Lib::new(&self.config), Peers::default(), Default::default());
                self.journal.delete(keys);
                self.journal.note_release();
                self.start = Start::Cold(ColdReason::Damaged);
            }
        }
    }

    /// `None` if the record contradicts those before it.
    fn restore_record(&mut self, head: &Head, record: Record) -> Option<()> {
        // Times from another boot mean nothing, so every rest starts again.
        let same_clock = head.boot_id == self.journal.boot_id;
        match record {
            Record::Quarantine(stored) => {
                self.lib.quarantine(&stored.labels, self.now, same_clock.then_some(stored.until))
            }
            Record::Fecs(page) => self.restore_fecs(&page, same_clock)?,
            Record::Peer(peer) => self.restore_peer(*peer, head.alive_until)?,
            Record::Addresses(addresses) => {
                let session = self.peers.get_mut(addresses.peer)?.session.as_mut()?;
                session.addresses = Addresses::restore(addresses);
            }
            Record::Bindings(page) => self.restore_bindings(page)?,
            Record::Log(log) => self
                .peers
                .get_mut(log.peer)?
                .session
                .as_mut()?
                .channel
                .restore_page(log.page, log.messages)?,
            Record::Segment(segment) => self.restore_segment(*segment)?,
            Record::RestingLabel(rest) => self.restore_resting_label(rest, same_clock)?,
            _ => return None,
        }
        Some(())
    }

    fn restore_fecs(&mut self, page: &FecPage, same_clock: bool) -> Option<()> {
        for record in &page.fecs {
            let id = self.lib.fecs.restore(page.page, record)?;
            if record.label.is_some_and(|label| label.is_reserved() || !self.lib.space.take(label)) {
                return None;
            }
            match record.rests_until {
                Some(until) if same_clock => self.lib.rest.watch(id, until),
                Some(_) => self.lib.fecs.set_label(id, record.label, None),
                None => {}
            }
            self.lib.reroute(id);
        }
        Some(())
    }

    fn restore_peer(&mut self, record: PeerRecord, alive_until: Time) -> Option<()> {
        let peer = self.peers.insert(record.slot, record.id)?;
        (peer.learned_form, peer.stored) = (record.learned_form, true);
        peer.remembered_until = record.learned_form.map(|_| self.now + REMEMBERED);
        if let Some(stored) = record.session {
            let (expires_at, settings) =
                (stored.expires_at, self.config.for_neighbor(record.id.lsr_id).clone());
            let mut session = Session::new(settings, stored, Presence::Away { until: alive_until });
            session.presence =
                Presence::Away { until: expires_at.unwrap_or(alive_until + session.restart_allowance()) };
            session.restored = true;
            self.lib.rest_at_least(session.terms.longest_hold());
            peer.session = Some(Box::new(session));
        }
        Some(())
    }

    fn restore_bindings(&mut self, page: BindingPage) -> Option<()> {
        let fec = |engine: &Engine, index: usize| {
            let id = (index < PAGE_LEN && page.page < u32::MAX / PAGE_LEN as u32)
                .then(|| FecId::at(page.page, index));
            id.filter(|id| engine.lib.fecs.contains(*id))
        };
        for (index, binding) in
            page.bindings.into_iter().enumerate().filter(|(_, binding)| !binding.is_empty())
        {
            let id = fec(self, index)
                .filter(|id| !binding.holds_allocated_label() || self.lib.fecs[*id].live_label().is_some())?;
            self.exchange(page.peer)?.bind(id, binding);
        }
        for (index, detail) in page.details {
            let id = fec(self, index.into())?;
            let mut exchange = self.exchange(page.peer)?;
            exchange.session.requests.outstanding.extend(detail.our_request.map(|request| (request, id)));
            exchange.edit_detail(id, |empty| *empty = detail);
        }
        self.exchange(page.peer)?.session.bindings.mark_saved();
        Some(())
    }

    fn judge_store(&mut self, head: &Head) {
        self.silent_since = head.alive_until;
        self.lib.space.resume_at(head.next_label);
        let slots = self.peers.slots(|peer| peer.session.is_some());
        if head.boot_id != self.journal.boot_id {
            // A power cut may have lost the last commits, and with them the last labels allocated.
            self.skip_far();
            return self.start_cold(ColdReason::OtherBoot);
        }
        if head.router_id != self.config.router_id {
            return self.start_cold(ColdReason::OtherRouterId);
        }
        if !slots.is_empty() && self.peers.sessions().all(|session| session.has_expired(self.now)) {
            return self.start_cold(ColdReason::TooOld);
        }
        self.start = Start::Warm;
        slots.into_iter().for_each(|slot| self.judge_session(slot));
    }

    fn judge_session(&mut self, slot: PeerSlot) {
        let Some((peer, session)) = self.peers.get(slot).zip(self.peers.session(slot)) else { return };
        let (allowed, form) = (session.is_allowed(&self.config, peer.id), session.terms.form);
        let until = session.away_until().unwrap_or(self.now);
        if until <= self.now {
            self.release_session(slot, Some(ReleaseReason::StoreTooOld));
        } else if !allowed {
            self.release_session(slot, Some(ReleaseReason::ConfigurationChanged));
        } else {
            self.suspend_session(
                slot,
                if form == RestartForm::Plain { until.min(self.grace_ends()) } else { until },
            );
        }
    }

    fn grace_ends(&self) -> Time {
        self.now + GRACE.min(self.config.neighbor.recovery_time)
    }

    fn skip_far(&mut self) {
        self.lib.space.skip_far(self.journal.boot_id as u64 ^ self.now.0);
    }

    /// The engine was given no records because the store was damaged, not because this is the first
    /// start. Call it before [`Engine::handle_synced`].
    pub fn handle_damaged_store(&mut self) {
        self.start = Start::Cold(ColdReason::Damaged);
    }

    /// FECs keep their labels even so: a label that keeps its meaning is safe whoever holds it.
    fn start_cold(&mut self, reason: ColdReason) {
        self.start = Start::Cold(reason);
        self.journal.note_release();
        self.peers.slots(|_| true).into_iter().for_each(|slot| self.release_session(slot, None));
    }

    /// Compares the store with the labels that an earlier run left in the forwarding plane.
    pub(crate) fn adopt(&mut self, inherited: &[Label]) {
        let strays: Vec<Label> =
            inherited.iter().copied().filter(|label| !self.lib.space.is_taken(*label)).collect();
        let held = self.lib.fecs.ids().any(|id| self.lib.fecs[id].holders > 0);
        if self.config.forwarding && held && strays.len() == inherited.len() {
            self.start_cold(ColdReason::ForwardingLost);
        }
        let lost = matches!(self.start, Start::Cold(ColdReason::Damaged));
        let unknown = lost || self.start == Start::First;
        if lost || (unknown && !strays.is_empty()) {
            // The labels that were resting are not known either.
            strays.iter().max().into_iter().for_each(|highest| self.lib.space.resume_at(*highest));
            self.skip_far();
        }
        self.lib.quarantine(&strays, self.now, None);
        self.forwarding.sweep_at = Some(if unknown { self.grace_ends() } else { self.now });
        for slot in self.peers.slots(|peer| peer.session.is_some()) {
            self.presume_adjacencies(slot, self.silent_since);
        }
    }
}
