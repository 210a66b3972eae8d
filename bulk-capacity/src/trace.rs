//! The segment trace: a line of CSV for each event at the sender.

use std::fmt;
use std::time::Duration;

pub const HEADER: &str = "time_us,event,transmission,segment,cumulative,cwnd,ssthresh,in_flight,rtt_us";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Send,
    Resend,
    Ack,
    Lost,
    Timeout,
}

/// An event, with the state that it left. Windows are in segments.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    /// Since the first data.
    pub time: Duration,
    pub kind: Kind,
    pub transmission: Option<u64>,
    pub segment: Option<u64>,
    pub cumulative: u64,
    pub cwnd: u64,
    pub ssthresh: u64,
    pub in_flight: u64,
    pub round_trip: Option<Duration>,
}

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let kind = match self.kind {
            Kind::Send => "send",
            Kind::Resend => "resend",
            Kind::Ack => "ack",
            Kind::Lost => "lost",
            Kind::Timeout => "timeout",
        };
        write!(out, "{},{kind}", self.time.as_micros())?;
        let state = [self.cumulative, self.cwnd, self.ssthresh, self.in_flight].map(Some);
        let round_trip = self.round_trip.map(|time| time.as_micros() as u64);
        [self.transmission, self.segment].into_iter().chain(state).chain([round_trip]).try_for_each(|field| {
            out.write_str(",")?;
            field.map_or(Ok(()), |number| write!(out, "{number}"))
        })
    }
}
