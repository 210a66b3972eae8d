//! The receiving end of one transfer. It acknowledges each transmission at once, and never speaks unasked.

use std::time::Duration;

use crate::MAX_WINDOW;
use crate::seen::Seen;
use crate::wire::{Ack, Message, Packet, Totals};

/// Beyond the agreed time, for the answer to the Start and for what is still queued at the end.
const GRACE: Duration = Duration::from_secs(5);
/// Longer than a sender keeps trying.
const SILENCE: Duration = Duration::from_secs(20);

pub struct Receiver {
    id: u64,
    started: Duration,
    end: Duration,
    heard: Duration,
    finished: bool,
    transmissions: Seen,
    highest: u64,
    segments: Seen,
    cumulative: u64,
    totals: Totals,
}

impl Receiver {
    pub(crate) fn new(now: Duration, id: u64, seconds: u16) -> Receiver {
        Receiver {
            id,
            started: now,
            end: now + Duration::from_secs(seconds.into()) + GRACE,
            heard: now,
            finished: false,
            transmissions: Seen::default(),
            highest: 0,
            segments: Seen::default(),
            cumulative: 0,
            totals: Totals::default(),
        }
    }

    /// The answer, if there is one. A Finish is for the gate to answer, once the transfer's place is free.
    pub fn handle_packet(&mut self, now: Duration, packet: &Packet) -> Option<Packet> {
        if packet.id != self.id || self.is_over(now) {
            return None;
        }
        self.heard = now;
        let answer = match packet.message {
            Message::Start { .. } => Message::Accept,
            Message::Data { transmission, segment } => Message::Ack(self.take(now, transmission, segment)?),
            message => {
                self.finished = message == Message::Finish;
                return None;
            }
        };
        Some(Packet::new(self.id, answer))
    }

    fn take(&mut self, now: Duration, transmission: u64, segment: u64) -> Option<Ack> {
        if segment >= self.cumulative + MAX_WINDOW {
            return None;
        }
        if !self.transmissions.insert(transmission) {
            self.totals.duplicated += 1;
            return None;
        }
        self.totals.arrived += 1;
        self.totals.reordered += u64::from(transmission < self.highest);
        self.totals.needless += u64::from(segment < self.cumulative || !self.segments.insert(segment));
        self.highest = self.highest.max(transmission);
        while self.segments.contains(self.cumulative) {
            self.cumulative += 1;
        }
        Some(Ack {
            transmission,
            highest: self.highest,
            map: self.transmissions.map(self.highest),
            cumulative: self.cumulative,
            serial: self.totals.arrived - 1,
            micros: now.saturating_sub(self.started).as_micros() as u64,
        })
    }

    pub fn poll_timeout(&self) -> Duration {
        self.end.min(self.heard + SILENCE)
    }

    pub fn is_over(&self, now: Duration) -> bool {
        self.finished || now >= self.poll_timeout()
    }

    /// Whether the sender ended it, and now waits for the totals.
    pub fn is_finished(&self) -> bool {
        self.finished
    }

    pub fn totals(&self) -> Totals {
        self.totals
    }
}
