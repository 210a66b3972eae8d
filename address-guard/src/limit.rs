//! The limit on new addresses for an interface that has had many conflicts (section 2.1.1).

use std::time::{Duration, Instant};

use crate::timing::{CONFLICT_MEMORY, MAX_CONFLICTS, RATE_LIMIT_INTERVAL};

#[derive(Default)]
pub struct RateLimit {
    conflicts: u32,
    last_conflict: Option<Instant>,
    last_attempt: Option<Instant>,
}

impl RateLimit {
    pub fn count_conflict(&mut self, now: Instant) {
        self.conflicts = self.recent_conflicts(now).saturating_add(1);
        self.last_conflict = Some(now);
    }

    /// Records an attempt at a new address, or says how long it has to wait.
    pub fn attempt(&mut self, now: Instant) -> Result<(), Duration> {
        match self.last_attempt.map(|last| last + RATE_LIMIT_INTERVAL) {
            Some(next) if now < next && self.recent_conflicts(now) >= MAX_CONFLICTS => Err(next - now),
            _ => {
                self.last_attempt = Some(now);
                Ok(())
            }
        }
    }

    fn recent_conflicts(&self, now: Instant) -> u32 {
        if self.last_conflict.is_some_and(|last| now - last < CONFLICT_MEMORY) { self.conflicts } else { 0 }
    }
}
