//! Changes for the forwarding plane are handed over in batches, one at a time. The kinds of FEC fill them.

use std::time::Duration;

use crate::commits::CommitTracker;
use crate::io::Update;
use crate::time::{Time, earliest, fires};

/// A batch is full at this many updates.
pub(crate) const BATCH: usize = 4096;
/// How long a batch waits for the store. Past that, following the routes matters more.
const STORE_WAIT: Duration = Duration::from_millis(250);
const RETRY: Duration = Duration::from_secs(1);

#[derive(Default)]
enum Stage {
    #[default]
    Idle,
    /// The batch uses labels that are not stored yet. Were it programmed first, a crash would have
    /// the restart take them out again.
    Held {
        updates: Vec<Update>,
        commit: u64,
        until: Time,
    },
    InFlight,
}

#[derive(Default)]
pub(crate) struct Forwarding {
    stage: Stage,
    /// A round ends with a batch after which nothing was left to hand over.
    rounds_taken: u64,
    rounds_done: u64,
    /// When to offer the labels again that the forwarding plane refused.
    retry_at: Option<Time>,
    /// The whole table has been handed over at least once.
    caught_up: bool,
    /// When inherited entries may go, once that is so.
    sweep_at: Option<Time>,
}

impl Forwarding {
    pub fn next_round(&self) -> u64 {
        self.rounds_taken + 1
    }

    pub fn rounds_done(&self) -> u64 {
        self.rounds_done
    }

    pub fn deadline(&self) -> Option<Time> {
        let held = if let Stage::Held { until, .. } = self.stage { Some(until) } else { None };
        earliest([held, self.retry_at, self.sweep_at.filter(|_| self.caught_up)])
    }

    /// Whether no batch waits or is in flight.
    pub fn is_idle(&self) -> bool {
        matches!(self.stage, Stage::Idle)
    }

    pub fn has_caught_up(&self) -> bool {
        self.caught_up
    }

    /// Takes the next batch, which `ends_round` if nothing is left after it.
    pub fn stage(&mut self, updates: Vec<Update>, ends_round: bool, commits: &CommitTracker, now: Time) {
        self.rounds_taken += u64::from(ends_round);
        if updates.is_empty() {
            self.rounds_done = self.rounds_taken;
        } else {
            self.stage = Stage::Held { updates, commit: commits.last_input(), until: now + STORE_WAIT };
        }
    }

    /// The batch that waits, once it may go.
    pub fn release(&mut self, commits: &CommitTracker, now: Time) -> Option<Vec<Update>> {
        let Stage::Held { updates, commit, until } = &mut self.stage else { return None };
        let updates = (commits.is_done(*commit) || *until <= now).then(|| std::mem::take(updates))?;
        self.stage = Stage::InFlight;
        Some(updates)
    }

    /// The forwarding plane has worked through the batch in flight.
    pub fn finish(&mut self, any_refused: bool, now: Time) {
        self.stage = Stage::Idle;
        self.rounds_done = self.rounds_taken;
        if any_refused {
            self.retry_at.get_or_insert(now + RETRY);
        }
    }

    pub fn retry_is_due(&mut self, now: Time) -> bool {
        fires(&mut self.retry_at, now)
    }

    pub fn sweep_from(&mut self, at: Time) {
        self.sweep_at = Some(at);
    }

    /// `programmed` says that all that is wanted has been handed over.
    pub fn sweep_is_due(&mut self, programmed: bool, now: Time) -> bool {
        self.caught_up |= programmed;
        self.caught_up && fires(&mut self.sweep_at, now)
    }
}
