//! A label never changes meaning early: once out of use, it rests for as long as any peer may still
//! send packets with it (RFC 3479 sections 5.1.1.1 and 5.3, RFC 3478 section 3.3).
//!
//! A resting label stays with its FEC, which takes it up again if its route returns. So a flapping
//! route uses one label, however often it flaps.

use std::time::Duration;

use ldp_state::Quarantine;
use ldp_wire::Label;

use super::Lib;
use crate::table::{FecId, Flags, IdSet};
use crate::{Time, earliest, fires};

/// A label is still switched this long after its last Release, for the packets under way and for
/// peers that answer before they reprogram.
pub(crate) const LINGER: Duration = Duration::from_millis(200);

pub(crate) struct Rest {
    duration: Duration,
    resting: IdSet<FecId>,
    reclaim_at: Option<Time>,
    /// Resting labels that are still switched: since the last round of `linger_at`, and before it.
    young: IdSet<FecId>,
    old: IdSet<FecId>,
    linger_at: Option<Time>,
    quarantine: Quarantine,
    quarantine_unsaved: bool,
}

impl Rest {
    pub fn new(duration: Duration) -> Rest {
        Rest {
            duration,
            resting: IdSet::default(),
            reclaim_at: None,
            young: IdSet::default(),
            old: IdSet::default(),
            linger_at: None,
            quarantine: Quarantine::default(),
            quarantine_unsaved: false,
        }
    }

    pub fn duration(&self) -> Duration {
        self.duration
    }

    /// How many labels rest.
    pub fn len(&self) -> usize {
        self.resting.len() + self.quarantine.labels.len()
    }

    pub fn deadline(&self) -> Option<Time> {
        let quarantine = (!self.quarantine.labels.is_empty()).then_some(self.quarantine.until);
        earliest([self.reclaim_at, self.linger_at, quarantine])
    }

    pub fn has_unsaved(&self) -> bool {
        self.quarantine_unsaved
    }

    pub fn take_unsaved(&mut self) -> Option<Quarantine> {
        std::mem::take(&mut self.quarantine_unsaved).then(|| self.quarantine.clone())
    }

    /// Notes a label that rests until `until`.
    pub fn watch(&mut self, id: FecId, until: Time) {
        self.resting.insert(id);
        self.reclaim_at = earliest([self.reclaim_at, Some(until)]);
    }
}

impl Lib {
    pub fn rest_at_least(&mut self, duration: Duration) {
        self.rest.duration = self.rest.duration.max(duration);
    }

    pub(super) fn start_rest(&mut self, id: FecId, now: Time) {
        let until = now + self.rest.duration;
        self.fecs.set_label(id, self.fecs[id].label(), Some(until));
        self.rest.watch(id, until);
        if self.fecs[id].has(Flags::SWITCHED) {
            self.rest.young.insert(id);
            self.rest.linger_at.get_or_insert(now + LINGER);
        }
    }

    /// Puts a resting label to use again, or parts a FEC from its label.
    pub(super) fn end_rest(&mut self, id: FecId, label: Option<Label>) {
        if label.is_none() {
            self.unswitch(id);
        }
        self.fecs.set_label(id, label, None);
        for set in [&mut self.rest.resting, &mut self.rest.young, &mut self.rest.old] {
            set.remove(id);
        }
    }

    fn unswitch(&mut self, id: FecId) {
        let entry = &mut self.fecs[id];
        entry.set(Flags::INSTALLED, false);
        if entry.set(Flags::SWITCHED, false) {
            self.unswitched.extend(entry.label());
        }
    }

    /// Rests labels that belong to no FEC: until `until`, or for the full time from `now`.
    pub fn quarantine(&mut self, labels: &[Label], now: Time, until: Option<Time>) {
        if labels.is_empty() {
            return;
        }
        labels.iter().for_each(|label| _ = self.space.take(*label));
        let quarantine = &mut self.rest.quarantine;
        quarantine.labels.extend(labels);
        quarantine.until = quarantine.until.max(until.unwrap_or(now + self.rest.duration));
        self.rest.quarantine_unsaved |= until.is_none();
    }

    /// Stops switching labels that have lingered, and frees those that have rested.
    pub fn reclaim(&mut self, now: Time) {
        if fires(&mut self.rest.linger_at, now) {
            self.rest.old.take().for_each(|id| self.unswitch(id));
            self.rest.old = std::mem::take(&mut self.rest.young);
            self.rest.linger_at = (!self.rest.old.is_empty()).then(|| now + LINGER);
        }
        if fires(&mut self.rest.reclaim_at, now) {
            self.rest.resting.take().for_each(|id| self.reclaim_label(id, now));
            // Each round looks at all that rest, so rounds are kept apart.
            self.rest.reclaim_at = self.rest.reclaim_at.map(|at| at.max(now + self.rest.duration / 32));
        }
        if !self.rest.quarantine.labels.is_empty() && self.rest.quarantine.until <= now {
            std::mem::take(&mut self.rest.quarantine)
                .labels
                .into_iter()
                .for_each(|label| self.space.free(label));
            self.rest.quarantine_unsaved = true;
        }
    }

    fn reclaim_label(&mut self, id: FecId, now: Time) {
        let Some((label, until)) = self.fecs[id].label().zip(self.fecs[id].rests_until()) else { return };
        if until > now {
            return self.rest.watch(id, until);
        }
        self.end_rest(id, None);
        self.space.free(label);
        self.unsettled.insert(id);
    }
}
