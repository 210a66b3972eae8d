//! When the active side may next try to connect (RFC 5036 section 2.5.3).

use std::time::Duration;

use crate::time::Time;

const SHORTEST: Duration = Duration::from_millis(100);
/// The longest wait after a failure that is no rejection, with and without state at stake.
const LONGEST_WHILE_PRESERVING: Duration = Duration::from_secs(1);
const LONGEST: Duration = Duration::from_secs(15);
const AFTER_REJECTION: [Duration; 2] = [Duration::from_secs(15), Duration::from_secs(120)];
/// A connection that lasted this long was no failed attempt.
const STABLE: Duration = Duration::from_secs(20);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Backoff {
    next: Time,
    last_attempt: Option<Time>,
    delay: Duration,
    rejected: bool,
}

impl Backoff {
    pub fn next_attempt(&self) -> Time {
        self.next
    }

    pub fn attempt(&mut self, now: Time) {
        self.last_attempt = Some(now);
    }

    /// The connection failed or ended.
    pub fn fail(&mut self, now: Time, preserving: bool) {
        let stable = self.last_attempt.is_none_or(|at| now - at >= STABLE);
        let longest = if preserving { LONGEST_WHILE_PRESERVING } else { LONGEST };
        self.delay = if stable { SHORTEST } else { (self.delay * 2).clamp(SHORTEST, longest) };
        self.next = now + self.delay;
        self.rejected = false;
    }

    /// One side refused the other's Initialization.
    pub fn reject(&mut self, now: Time) {
        let [shortest, longest] = AFTER_REJECTION;
        self.delay = if self.rejected { (self.delay * 2).min(longest) } else { shortest };
        self.next = now + self.delay;
        self.rejected = true;
    }

    /// There is a sign that an attempt would succeed. Only a reconfiguration lifts a rejection.
    pub fn shorten(&mut self, reconfigured: bool) {
        if reconfigured || !self.rejected {
            let next = self.last_attempt.map_or(Time::default(), |at| at + SHORTEST);
            *self = Backoff { next, last_attempt: self.last_attempt, ..Backoff::default() };
        }
    }
}
