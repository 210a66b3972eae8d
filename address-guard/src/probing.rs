//! When the probes for one address go out (section 2.1.1).

use std::time::{Duration, Instant};

use fastrand::Rng;

use crate::Timing;

#[derive(Clone, Copy)]
pub struct Probing {
    timing: Timing,
    left: u8,
    pub due: Instant,
}

impl Probing {
    pub fn start(now: Instant, timing: Timing, rng: &mut Rng) -> Probing {
        Probing { timing, left: timing.probe_num, due: now + uniform(rng, Duration::ZERO, timing.probe_wait) }
    }

    /// What follows the probe that is to go out now, or `None` if the wait after the last one is over.
    /// Gaps count from `now`, so a late caller never squeezes them.
    pub fn step(self, now: Instant, rng: &mut Rng) -> Option<Probing> {
        let left = self.left.checked_sub(1)?;
        let Timing { probe_min, probe_max, announce_wait, .. } = self.timing;
        let gap = if left == 0 { announce_wait } else { uniform(rng, probe_min, probe_max) };
        Some(Probing { left, due: now + gap, ..self })
    }
}

fn uniform(rng: &mut Rng, least: Duration, most: Duration) -> Duration {
    least + (most - least).mul_f64(rng.f64())
}
