//! Before the transfer: finds the largest datagram that the path carries, and asks the responder's leave.
//!
//! A labelled packet that is too large vanishes without an ICMP error, so sizes are tried. A small Hello
//! follows each large one. If only the small one is answered, the large one was lost, and no timer is needed.

use std::collections::VecDeque;
use std::time::Duration;

use crate::Initiator;
use crate::wire::{Cookie, MAX_DATAGRAM, MIN_REQUEST, Message, Packet, Refusal};

const RETRY: Duration = Duration::from_secs(1);
const MAX_SILENCES: u32 = 5;
/// So many losses of one size are not chance.
const MAX_MISSES: u32 = 5;
/// A path that carries less cannot carry data.
const MIN_DATAGRAM: usize = 256;

/// What the two ends have settled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    pub id: u64,
    pub seconds: u16,
    /// The UDP payload of a data packet.
    pub datagram: usize,
    /// The timer expired while opening, which is to TCP as the loss of a SYN.
    pub retried: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    NoAnswer,
    /// It answered at first.
    FellSilent,
    /// The largest UDP payload that got through.
    TooNarrow(usize),
    Refused(Refusal),
}

pub struct Opening {
    /// Its `datagram` is the largest that has been answered.
    terms: Terms,
    ceiling: usize,
    too_large: usize,
    /// `None` once the search is over.
    trying: Option<usize>,
    round: u16,
    misses: u32,
    silences: u32,
    cookie: Option<Cookie>,
    outbox: VecDeque<Packet>,
    deadline: Duration,
    outcome: Option<Result<Terms, Failure>>,
}

impl Opening {
    /// `ceiling` is the largest UDP payload that can leave this host.
    pub fn new(now: Duration, id: u64, seconds: u16, ceiling: usize) -> Opening {
        let ceiling = ceiling.clamp(MIN_REQUEST, MAX_DATAGRAM);
        let mut opening = Opening {
            terms: Terms { id, seconds, datagram: 0, retried: false },
            ceiling,
            too_large: ceiling + 1,
            trying: Some(ceiling),
            round: 0,
            misses: 0,
            silences: 0,
            cookie: None,
            outbox: VecDeque::new(),
            deadline: now,
            outcome: None,
        };
        opening.ask(now);
        opening
    }

    pub fn outcome(&self) -> Option<Result<Terms, Failure>> {
        self.outcome
    }

    fn ask(&mut self, now: Duration) {
        let Terms { id, seconds, .. } = self.terms;
        let hello = Packet::new(id, Message::Hello { round: self.round });
        self.outbox = match self.trying {
            Some(size) => [Packet { size, ..hello }, hello].into(),
            None => {
                [Packet::new(id, Message::Start { seconds, cookie: self.cookie.unwrap_or_default() })].into()
            }
        };
        self.deadline = now + RETRY;
    }

    fn answered(&mut self, now: Duration, round: u16, size: usize) {
        self.terms.datagram = self.terms.datagram.max(size);
        let Some(trying) = self.trying else { return };
        if size >= self.too_large {
            // It was only late.
            self.too_large = self.ceiling + 1;
        }
        if size >= trying {
            self.halve();
        } else if (round, size) == (self.round, MIN_REQUEST) {
            self.misses += 1;
            if self.misses == MAX_MISSES {
                self.too_large = trying;
                self.halve();
            }
        } else {
            return;
        }
        self.round = self.round.wrapping_add(1);
        self.silences = 0;
        self.ask(now);
    }

    fn halve(&mut self) {
        let fits = self.terms.datagram;
        self.trying = (fits + 1 < self.too_large).then(|| fits.midpoint(self.too_large));
        self.misses = 0;
        if self.trying.is_none() && fits < MIN_DATAGRAM {
            self.outcome = Some(Err(Failure::TooNarrow(fits)));
        }
    }
}

impl Initiator for Opening {
    fn handle_packet(&mut self, now: Duration, packet: &Packet) {
        match packet.message {
            _ if packet.id != self.terms.id || self.outcome.is_some() => {}
            Message::Challenge { round, size, cookie } if usize::from(size) <= self.ceiling => {
                self.cookie = Some(cookie);
                self.answered(now, round, size.into());
            }
            Message::Accept if self.trying.is_none() => self.outcome = Some(Ok(self.terms)),
            Message::Refuse(refusal) => self.outcome = Some(Err(Failure::Refused(refusal))),
            _ => {}
        }
    }

    fn handle_timeout(&mut self, now: Duration) {
        if self.poll_timeout().is_none_or(|deadline| now < deadline) {
            return;
        }
        self.silences += 1;
        self.terms.retried = true;
        if self.silences == MAX_SILENCES {
            self.outcome =
                Some(Err(if self.cookie.is_some() { Failure::FellSilent } else { Failure::NoAnswer }));
        }
        self.ask(now);
    }

    fn poll_transmit(&mut self, _: Duration) -> Option<Packet> {
        self.outbox.pop_front().filter(|_| self.outcome.is_none())
    }

    fn poll_timeout(&self) -> Option<Duration> {
        self.outcome.is_none().then_some(self.deadline)
    }
}
