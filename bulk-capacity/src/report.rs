//! What a transfer showed. Section numbers are RFC 3148's. `None` means that it was not observed.

use std::time::Duration;

use crate::wire::Totals;

/// The largest window of a TCP without window scaling.
const UNSCALED_WINDOW: u64 = 65_535;
/// At this rate half of TCP's sequence space is used in a segment's lifetime of two minutes.
const WRAPPING_BPS: u64 = (1 << 31) * 8 / 120;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Complete,
    /// No ACK came after the last timeout.
    Stalled,
    /// The responder ended it early.
    Stopped,
}

/// Unique data that arrived in some time.
#[derive(Clone, Copy, Debug, Default)]
pub struct Delivery {
    pub bytes: u64,
    pub time: Duration,
}

impl Delivery {
    pub fn bps(&self) -> Option<u64> {
        (u128::from(self.bytes) * 8_000_000_000).checked_div(self.time.as_nanos()).map(|rate| rate as u64)
    }
}

/// A moment of a running transfer. Windows are in bytes.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub delivery: Delivery,
    pub cwnd: u64,
    /// `None` until the first congestion.
    pub ssthresh: Option<u64>,
    pub smoothed_round_trip: Option<Duration>,
    pub retransmissions: u64,
    pub timeouts: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Report {
    pub ending: Ending,
    /// Data bytes in a segment.
    pub segment_bytes: u64,
    /// Section 1: its rate is the bulk transfer capacity.
    pub whole: Delivery,
    /// Section 3.1: its rate is the congestion avoidance capacity.
    pub avoidance: Delivery,
    pub timeouts: Timeouts,
    pub recovery: Recovery,
    pub reordering: Reordering,
    /// Section 3.3: the largest windows, in bytes.
    pub slow_start_cwnd: u64,
    pub avoidance_cwnd: Option<u64>,
    /// The receiver's window held the sender back.
    pub window_limited: bool,
    pub round_trip: Option<RoundTrip>,
    /// Data packets, with retransmissions.
    pub transmissions: u64,
    /// Section 3.6: different ACKs that came, and how many of them after a later one.
    pub acks: u64,
    pub reordered_acks: u64,
    pub duplicated_acks: u64,
    /// The highest one-way delay less the lowest.
    pub forward_delay_range: Option<Duration>,
    pub reverse_delay_range: Option<Duration>,
    pub totals: Option<Totals>,
    /// Data arrived after the receiver had stopped counting, so what it lacks need not be lost.
    pub outlasted_receiver: bool,
}

/// Section 3.2. Each timeout is of one kind.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timeouts {
    /// Section 3.2.4: an ACK came later for something sent before it.
    pub false_ones: u64,
    /// Section 3.2.2: the last event before it was a transmission.
    pub lost_windows: u64,
    /// Section 3.2.1: the last event before it was an ACK that let nothing out.
    pub lost_opportunities: u64,
    /// No ACK had come since the timeout before.
    pub repeated: u64,
}

impl Timeouts {
    pub fn total(&self) -> u64 {
        self.false_ones + self.lost_windows + self.lost_opportunities + self.repeated
    }
}

/// Section 3.2.3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Recovery {
    /// Fast recoveries, by the losses in their window: 1, 2 and so on. The last also has those with more.
    pub by_losses: [u64; 8],
    pub retransmissions: u64,
    /// Found without a timeout.
    pub lost_retransmissions: u64,
    /// New segments let out by an ACK that moved no cumulative point, before any recovery.
    pub limited_transmits: u64,
}

impl Recovery {
    pub fn total(&self) -> u64 {
        self.by_losses.iter().sum()
    }

    /// Those that plain Reno would be likely to end with a timeout.
    pub fn with_several_losses(&self) -> u64 {
        self.total() - self.by_losses[0]
    }
}

/// Section 3.3: late transmissions whose own ACK came back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Reordering {
    pub slight: u64,
    /// It had been taken for lost.
    pub fast_retransmit: u64,
    pub far: u64,
    /// By how far behind the highest transmission: 1, 2 to 3, 4 to 7 and so on. The last also has the rest.
    pub by_distance: [u64; 8],
    pub max_distance: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RoundTrip {
    pub min: Duration,
    pub mean: Duration,
    pub max: Duration,
}

/// Section 3.5: what TCP would need to do as well.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TcpNeeds {
    pub window_scaling: bool,
    pub timestamps: bool,
    pub selective_acks: bool,
}

impl Report {
    pub fn tcp_needs(&self) -> TcpNeeds {
        TcpNeeds {
            window_scaling: self.slow_start_cwnd.max(self.avoidance_cwnd.unwrap_or(0)) > UNSCALED_WINDOW,
            timestamps: self.whole.bps().is_some_and(|rate| rate > WRAPPING_BPS),
            selective_acks: self.recovery.with_several_losses() + self.recovery.lost_retransmissions > 0,
        }
    }

    /// Transmissions that never reached the receiver, wherever they were dropped.
    pub fn lost_data(&self) -> Option<u64> {
        self.transmissions.checked_sub(self.totals.filter(|_| !self.outlasted_receiver)?.arrived)
    }

    pub fn lost_acks(&self) -> Option<u64> {
        self.totals?.arrived.checked_sub(self.acks)
    }
}
