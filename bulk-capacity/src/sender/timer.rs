//! The retransmission timer of RFC 6298, whose rules the comments name.

use std::time::Duration;

const GRANULARITY: Duration = Duration::from_millis(1);
const MIN_RTO: Duration = Duration::from_secs(1);
const MAX_RTO: Duration = Duration::from_secs(60);

pub struct Timer {
    /// SRTT and RTTVAR.
    estimate: Option<(Duration, Duration)>,
    pub rto: Duration,
    pub expiry: Option<Duration>,
}

impl Timer {
    /// 2.1 and 5.7.
    pub fn new(opening_retried: bool) -> Timer {
        Timer { estimate: None, rto: Duration::from_secs(if opening_retried { 3 } else { 1 }), expiry: None }
    }

    /// 2.2 to 2.5.
    pub fn measure(&mut self, sample: Duration) {
        let (smoothed, variation) = self.estimate.map_or((sample, sample / 2), |(smoothed, variation)| {
            ((smoothed * 7 + sample) / 8, (variation * 3 + smoothed.abs_diff(sample)) / 4)
        });
        self.estimate = Some((smoothed, variation));
        self.rto = (smoothed + GRANULARITY.max(variation * 4)).clamp(MIN_RTO, MAX_RTO);
    }

    pub fn smoothed(&self) -> Option<Duration> {
        self.estimate.map(|(smoothed, _)| smoothed)
    }

    pub fn restart(&mut self, now: Duration) {
        self.expiry = Some(now + self.rto);
    }

    /// 5.5 and 5.6.
    pub fn back_off(&mut self, now: Duration) {
        self.rto = MAX_RTO.min(self.rto * 2);
        self.restart(now);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_timeout_follows_the_formulas_within_its_bounds() {
        let mut timer = Timer::new(false);
        let mut after = |millis| {
            timer.measure(Duration::from_millis(millis));
            timer.rto.as_millis()
        };
        assert_eq!([800, 1600].map(&mut after), [800 + 4 * 400, 900 + 4 * 500]);
        assert_eq!((0..100).map(|_| after(10)).min(), Some(1000));
        let backed_off = [(); 7].map(|()| {
            timer.back_off(Duration::ZERO);
            timer.rto.as_secs()
        });
        assert_eq!(backed_off, [2, 4, 8, 16, 32, 60, 60]);
    }
}
