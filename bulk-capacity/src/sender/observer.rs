//! The ancillary metrics of RFC 3148, section 3. Nothing here affects what is sent.

use std::time::Duration;

use super::scoreboard::Sent;
use super::window::Phase;
use crate::report::{Report, RoundTrip, Timeouts};
use crate::wire::Ack;

/// A late transmission is far out of order if its round trip exceeds the smoothed one by this much.
const FAR: Duration = Duration::from_secs(1);

/// What happened last, which tells why the self-clock was lost if the timer expires now.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Last {
    #[default]
    Transmission,
    Ack,
    Timeout,
}

struct Timeout {
    after: Last,
    /// The first transmission that followed it.
    transmission: u64,
    is_false: bool,
}

/// The lowest and the highest of some values.
#[derive(Default)]
struct Span<T>(Option<(T, T)>);

impl<T: Copy + Ord> Span<T> {
    fn add(&mut self, value: T) {
        self.0 = Some(self.0.map_or((value, value), |(low, high)| (low.min(value), high.max(value))));
    }
}

#[derive(Default)]
pub struct Observer {
    /// The parts that are plain counts.
    pub report: Report,
    last: Last,
    /// At most one a second.
    timeouts: Vec<Timeout>,
    /// The losses in the latest fast recovery.
    losses: usize,
    /// The time of the last ACK and the bytes delivered by then, while in congestion avoidance.
    steady: Option<(Duration, u64)>,
    highest_serial: u64,
    round_trips: Span<Duration>,
    round_trip_sum: Duration,
    round_trip_count: u64,
    /// In microseconds, with the unknown offset between the two clocks.
    forward_delays: Span<i64>,
    reverse_delays: Span<i64>,
}

impl Observer {
    pub fn sent(&mut self, sent: &Sent, limited_transmit: bool) {
        self.report.transmissions += 1;
        self.report.recovery.retransmissions += u64::from(sent.is_retransmission);
        self.report.recovery.limited_transmits += u64::from(limited_transmit);
        if self.last == Last::Ack {
            self.last = Last::Transmission;
        }
    }

    /// `sent` is the transmission that it echoes, unless that is forgotten.
    pub fn acknowledged(&mut self, now: Duration, ack: &Ack, sent: Option<Sent>, smoothed: Option<Duration>) {
        self.last = Last::Ack;
        self.report.acks += 1;
        self.report.reordered_acks += u64::from(ack.serial < self.highest_serial);
        self.highest_serial = self.highest_serial.max(ack.serial);
        let later = self.timeouts.iter_mut().rev().take_while(|it| ack.transmission < it.transmission);
        for timeout in later {
            timeout.is_false = true;
        }
        if ack.transmission < ack.highest {
            self.reordered(now, ack.highest - ack.transmission, sent, smoothed);
        }
        let Some(sent) = sent else { return };
        self.round_trips.add(now - sent.at);
        self.round_trip_sum += now - sent.at;
        self.round_trip_count += 1;
        self.forward_delays.add(ack.micros as i64 - sent.at.as_micros() as i64);
        self.reverse_delays.add(now.as_micros() as i64 - ack.micros as i64);
    }

    fn reordered(&mut self, now: Duration, distance: u64, sent: Option<Sent>, smoothed: Option<Duration>) {
        let reordering = &mut self.report.reordering;
        let in_time =
            |sent: &Sent| !sent.timed_out && smoothed.is_none_or(|usual| now - sent.at < usual + FAR);
        match sent.filter(in_time) {
            None => reordering.far += 1,
            Some(sent) if sent.taken_for_lost => reordering.fast_retransmit += 1,
            Some(_) => reordering.slight += 1,
        }
        reordering.by_distance[(distance.ilog2() as usize).min(reordering.by_distance.len() - 1)] += 1;
        reordering.max_distance = reordering.max_distance.max(distance);
    }

    /// The state after an ACK, or at the start. `cwnd` and `delivered` are in bytes.
    pub fn progressed(&mut self, now: Duration, phase: Phase, cwnd: u64, delivered: u64) {
        let report = &mut self.report;
        if let Some((then, before)) = self.steady {
            report.avoidance.time += now - then;
            report.avoidance.bytes += delivered - before;
        }
        // The recovery that ends a slow start repairs its overshoot, so it belongs to the slow start.
        let steady = phase == Phase::Avoidance || phase == Phase::Recovery && self.steady.is_some();
        self.steady = steady.then_some((now, delivered));
        report.whole.bytes = delivered;
        match phase {
            Phase::SlowStart => report.slow_start_cwnd = report.slow_start_cwnd.max(cwnd),
            Phase::Avoidance => report.avoidance_cwnd = report.avoidance_cwnd.max(Some(cwnd)),
            Phase::Recovery => {}
        }
    }

    pub fn lost(&mut self, sent: &Sent, starts_recovery: bool) {
        let recovery = &mut self.report.recovery;
        recovery.lost_retransmissions += u64::from(sent.is_retransmission);
        if starts_recovery {
            self.losses = 0;
        }
        if self.losses < recovery.by_losses.len() {
            if let Some(before) = self.losses.checked_sub(1) {
                recovery.by_losses[before] -= 1;
            }
            recovery.by_losses[self.losses] += 1;
            self.losses += 1;
        }
    }

    pub fn timed_out(&mut self, next_transmission: u64) {
        self.timeouts.push(Timeout { after: self.last, transmission: next_transmission, is_false: false });
        self.last = Last::Timeout;
        self.steady = None;
    }

    /// Every transmission has had its own ACK.
    pub fn is_settled(&self) -> bool {
        self.report.acks == self.report.transmissions
    }

    pub fn is_stalled(&self) -> bool {
        self.last == Last::Timeout
    }

    pub fn timeouts(&self) -> Timeouts {
        let mut counts = Timeouts::default();
        for timeout in &self.timeouts {
            *match timeout.after {
                _ if timeout.is_false => &mut counts.false_ones,
                Last::Transmission => &mut counts.lost_windows,
                Last::Ack => &mut counts.lost_opportunities,
                Last::Timeout => &mut counts.repeated,
            } += 1;
        }
        counts
    }

    pub fn finish(&self) -> Report {
        let range =
            |delays: &Span<i64>| delays.0.map(|(low, high)| Duration::from_micros(high.abs_diff(low)));
        let mean = || self.round_trip_sum.div_f64(self.round_trip_count as f64);
        Report {
            timeouts: self.timeouts(),
            round_trip: self.round_trips.0.map(|(min, max)| RoundTrip { min, mean: mean(), max }),
            forward_delay_range: range(&self.forward_delays),
            reverse_delay_range: range(&self.reverse_delays),
            ..self.report.clone()
        }
    }
}
