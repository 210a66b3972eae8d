//! What was sent, what has arrived, and what is to be sent again.

use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

use crate::MAX_WINDOW;
use crate::seen::Seen;
use crate::wire::Ack;

/// A transmission is taken for lost when so many later ones have arrived: TCP's three duplicate ACKs.
const THRESHOLD: usize = 3;
/// Transmissions are remembered after their fate is settled, to recognise those that come late.
const HISTORY: usize = 2 * MAX_WINDOW as usize;

#[derive(Clone, Copy)]
pub struct Sent {
    pub segment: u64,
    pub at: Duration,
    pub is_retransmission: bool,
    /// By the threshold, and not by a timeout.
    pub taken_for_lost: bool,
    pub timed_out: bool,
    in_flight: bool,
    arrived: bool,
}

#[derive(Default)]
pub struct Scoreboard {
    history: VecDeque<Sent>,
    /// The number of the first transmission in `history`.
    oldest: u64,
    /// No transmission before this one is in flight.
    judged: u64,
    /// The highest transmissions that have arrived, lowest first.
    highest: [u64; THRESHOLD],
    segments: Seen,
    to_resend: BTreeSet<u64>,
    /// Transmissions that have neither arrived nor been given up.
    pub in_flight: u64,
    /// Different segments that have arrived.
    pub delivered: u64,
    pub cumulative: u64,
    pub next_segment: u64,
}

impl Scoreboard {
    pub fn next_transmission(&self) -> u64 {
        self.oldest + self.history.len() as u64
    }

    /// As RFC 5681 defines it.
    pub fn flight_size(&self) -> u64 {
        self.next_segment - self.cumulative
    }

    pub fn get(&self, transmission: u64) -> Option<Sent> {
        self.history.get(transmission.checked_sub(self.oldest)? as usize).copied()
    }

    fn get_mut(&mut self, transmission: u64) -> Option<&mut Sent> {
        self.history.get_mut(transmission.checked_sub(self.oldest)? as usize)
    }

    pub fn owes_retransmission(&self) -> bool {
        !self.to_resend.is_empty()
    }

    /// The lowest lost segment, or else a new one if the receiver's window has room.
    pub fn send(&mut self, now: Duration) -> Option<(u64, Sent)> {
        let lost = self.to_resend.pop_first();
        let segment = lost.or((self.flight_size() < MAX_WINDOW).then_some(self.next_segment))?;
        self.next_segment = self.next_segment.max(segment + 1);
        if self.history.len() == HISTORY {
            self.history.pop_front();
            self.oldest += 1;
        }
        let is_retransmission = lost.is_some();
        let sent = Sent {
            segment,
            at: now,
            is_retransmission,
            taken_for_lost: false,
            timed_out: false,
            in_flight: true,
            arrived: false,
        };
        self.history.push_back(sent);
        self.in_flight += 1;
        Some((self.next_transmission() - 1, sent))
    }

    /// Whether it speaks only of what was sent.
    pub fn is_plausible(&self, ack: &Ack) -> bool {
        ack.transmission <= ack.highest
            && ack.highest.max(ack.serial) < self.next_transmission()
            && ack.cumulative <= self.next_segment
    }

    /// Returns how far the cumulative point moved.
    pub fn acknowledge(&mut self, ack: &Ack) -> u64 {
        self.arrive(ack.transmission);
        for back in (0..=ack.highest.min(63)).filter(|back| ack.map >> back & 1 == 1) {
            self.arrive(ack.highest - back);
        }
        let before = self.cumulative;
        for segment in before..ack.cumulative {
            self.deliver(segment);
        }
        self.cumulative = before.max(ack.cumulative);
        self.cumulative - before
    }

    fn arrive(&mut self, transmission: u64) {
        let Some(sent) = self.get_mut(transmission).filter(|sent| !sent.arrived) else { return };
        sent.arrived = true;
        let segment = sent.segment;
        let was_in_flight = std::mem::take(&mut sent.in_flight);
        self.in_flight -= u64::from(was_in_flight);
        self.deliver(segment);
        self.highest[0] = self.highest[0].max(transmission);
        self.highest.sort_unstable();
    }

    fn deliver(&mut self, segment: u64) {
        if segment >= self.cumulative && self.segments.insert(segment) {
            self.delivered += 1;
        }
        self.to_resend.remove(&segment);
    }

    /// The next transmission that the threshold condemns, and whose segment is still missing.
    pub fn next_loss(&mut self) -> Option<(u64, Sent)> {
        while self.judged < self.highest[0] {
            if let Some(loss) = self.give_up_next(true) {
                return Some(loss);
            }
        }
        None
    }

    /// After a timeout nothing counts as in flight, and the first missing segment goes first.
    pub fn give_up_all(&mut self) {
        while self.judged < self.next_transmission() {
            self.give_up_next(false);
        }
        self.to_resend.extend((self.flight_size() > 0).then_some(self.cumulative));
    }

    fn give_up_next(&mut self, by_threshold: bool) -> Option<(u64, Sent)> {
        let transmission = self.judged;
        self.judged += 1;
        let sent = self.get_mut(transmission).filter(|sent| sent.in_flight)?;
        sent.in_flight = false;
        sent.taken_for_lost = by_threshold;
        sent.timed_out = !by_threshold;
        let sent = *sent;
        self.in_flight -= 1;
        let missing = sent.segment >= self.cumulative && !self.segments.contains(sent.segment);
        (missing && self.to_resend.insert(sent.segment)).then_some((transmission, sent))
    }
}
