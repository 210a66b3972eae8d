//! A timer for retries.

use std::time::Duration;

use tokio::time::Instant;

const FIRST: Duration = Duration::from_millis(50);
const LONGEST: Duration = Duration::from_secs(10);

/// Waits twice as long each time, until it is reset.
#[derive(Debug, Default)]
pub(crate) struct Backoff {
    delay: Duration,
    deadline: Option<Instant>,
}

impl Backoff {
    /// Starts the timer, unless it runs.
    pub(crate) fn arm(&mut self, now: Instant) {
        if self.deadline.is_none() {
            self.delay = (self.delay * 2).clamp(FIRST, LONGEST);
            self.deadline = Some(now + self.delay);
        }
    }

    pub(crate) fn reset(&mut self) {
        *self = Self::default();
    }

    pub(crate) fn deadline(&self) -> Option<Instant> {
        self.deadline
    }

    /// True once, when the time has come.
    pub(crate) fn expire(&mut self, now: Instant) -> bool {
        self.deadline.take_if(|deadline| *deadline <= now).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn doubles_up_to_a_limit_and_starts_over() {
        let mut backoff = Backoff::default();
        let now = Instant::now();
        for round in 0..12 {
            backoff.arm(now);
            backoff.arm(now);
            assert_eq!(backoff.deadline(), Some(now + LONGEST.min(FIRST * (1 << round))));
            assert!(!backoff.expire(now));
            assert!(backoff.expire(now + LONGEST));
        }
        backoff.reset();
        backoff.arm(now);
        assert_eq!(backoff.deadline(), Some(now + FIRST));
    }
}
