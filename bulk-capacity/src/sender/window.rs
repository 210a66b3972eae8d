//! The congestion window of RFC 5681, in segments.

use crate::MAX_WINDOW;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    SlowStart,
    Avoidance,
    Recovery,
}

pub struct Window {
    pub cwnd: u64,
    pub ssthresh: u64,
    /// Segments acknowledged towards the next step of congestion avoidance.
    counted: u64,
    /// Fast recovery ends when all segments before this one have arrived.
    recover: Option<u64>,
}

impl Window {
    /// Section 3.1.
    pub fn new(segment_bytes: u64, opening_retried: bool) -> Window {
        let cwnd = match segment_bytes {
            _ if opening_retried => 1,
            ..=1095 => 4,
            1096..=2190 => 3,
            2191.. => 2,
        };
        Window { cwnd, ssthresh: MAX_WINDOW, counted: 0, recover: None }
    }

    pub fn phase(&self) -> Phase {
        match self.recover {
            Some(_) => Phase::Recovery,
            None if self.cwnd < self.ssthresh => Phase::SlowStart,
            None => Phase::Avoidance,
        }
    }

    /// An ACK moved the cumulative point by `segments`. A window that was not `used` up has proved nothing.
    pub fn advance(&mut self, cumulative: u64, segments: u64, used: bool) {
        match self.phase() {
            Phase::Recovery => self.recover = self.recover.filter(|recover| cumulative < *recover),
            _ if !used || self.cwnd == MAX_WINDOW => {}
            Phase::SlowStart => self.cwnd += 1,
            Phase::Avoidance => {
                self.counted += segments;
                if self.counted >= self.cwnd {
                    self.counted %= self.cwnd;
                    self.cwnd += 1;
                }
            }
        }
    }

    pub fn enter_recovery(&mut self, flight_size: u64, next_segment: u64) {
        self.halve(flight_size);
        self.cwnd = self.ssthresh;
        self.recover = Some(next_segment);
    }

    /// `again` is for a segment that the timer has resent before.
    pub fn time_out(&mut self, flight_size: u64, again: bool) {
        if !again {
            self.halve(flight_size);
        }
        self.cwnd = 1;
        self.recover = None;
        self.counted = 0;
    }

    /// Equation 4. What went out beyond cwnd, by limited transmit or in recovery, does not count.
    fn halve(&mut self, flight_size: u64) {
        self.ssthresh = (flight_size.min(self.cwnd) / 2).max(2);
        self.counted = 0;
    }
}
