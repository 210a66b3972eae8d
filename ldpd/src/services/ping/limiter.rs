//! A token bucket that holds one second's worth.

use std::time::{Duration, Instant};

const SECOND: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Limiter {
    paid_until: Option<Instant>,
}

impl Limiter {
    pub fn admits(&mut self, now: Instant, rate: u32) -> bool {
        let next = self.paid_until.unwrap_or(now).max(now) + SECOND / rate.max(1);
        let admitted = next <= now + SECOND;
        if admitted {
            self.paid_until = Some(next);
        }
        admitted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_gets_a_burst_and_then_the_rate() {
        let mut limiter = Limiter::default();
        let start = Instant::now();
        let mut flood = |at| (0..1000).filter(|_| limiter.admits(start + SECOND * at / 10, 100)).count();
        assert_eq!([0, 0, 1, 5, 600].map(&mut flood), [100, 0, 10, 40, 100]);
    }
}
