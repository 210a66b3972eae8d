//! The sending end: sends for the agreed time, waits for what is under way, and fetches the receiver's totals.

mod observer;
mod scoreboard;
mod timer;
mod window;

use std::time::Duration;

use self::observer::Observer;
use self::scoreboard::Scoreboard;
use self::timer::Timer;
use self::window::{Phase, Window};
use crate::report::{Delivery, Ending, Report, Sample};
use crate::seen::Seen;
use crate::trace::{Event, Kind};
use crate::wire::{Ack, DATA_HEADER, Message, Packet};
use crate::{Initiator, MAX_WINDOW, Terms};

/// A transfer with no ACK for this long is given up. It leaves room for four timeouts.
const SILENCE: Duration = Duration::from_secs(16);
const FINISHES: u32 = 5;
/// The longest wait of each step after the sending, however far the timer has backed off.
const MAX_PATIENCE: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Sending,
    /// The measured time is over. ACKs still tell of loss, order and delay.
    Draining {
        until: Duration,
    },
    /// `due` says that a Finish is to be sent.
    Finishing {
        until: Duration,
        tries: u32,
        due: bool,
    },
    Done,
}

pub struct Sender {
    terms: Terms,
    started: Duration,
    heard: Duration,
    stage: Stage,
    board: Scoreboard,
    window: Window,
    timer: Timer,
    observer: Observer,
    serials: Seen,
    /// The loss of a transmission before this one has been answered by a reduction already.
    reduced_at: u64,
    /// The window was full just before this transmission.
    filled_at: u64,
    /// The segment that the timer resent last.
    timed_out: Option<u64>,
    /// The first retransmission of a recovery does not wait for room in the window.
    fast_retransmit: bool,
    /// ACKs since the cumulative point last moved, less the segments that they have let out.
    duplicate_acks: u64,
    trace: Option<Vec<Event>>,
}

impl Sender {
    /// With `trace`, events pile up until [`Sender::drain_trace`].
    pub fn new(now: Duration, terms: Terms, trace: bool) -> Sender {
        let segment_bytes = terms.datagram.saturating_sub(DATA_HEADER) as u64;
        let mut sender = Sender {
            terms,
            started: now,
            heard: now,
            stage: Stage::Sending,
            board: Scoreboard::default(),
            window: Window::new(segment_bytes, terms.retried),
            timer: Timer::new(terms.retried),
            observer: Observer::default(),
            serials: Seen::default(),
            reduced_at: 0,
            filled_at: 0,
            timed_out: None,
            fast_retransmit: false,
            duplicate_acks: 0,
            trace: trace.then(Vec::new),
        };
        sender.observer.report.segment_bytes = segment_bytes;
        sender.observe_progress(now);
        sender
    }

    /// The responder is gone, or has ended the transfer.
    pub fn handle_stopped(&mut self, now: Duration) {
        self.observer.report.outlasted_receiver = true;
        if self.stage == Stage::Sending {
            self.stop_sending(now);
            self.observer.report.ending = Ending::Stopped;
            self.stage = Stage::Finishing { until: now + self.patience(), tries: 1, due: true };
        }
    }

    /// `None` once the measured time is over.
    pub fn sample(&self, now: Duration) -> Option<Sample> {
        let report = &self.observer.report;
        let Window { cwnd, ssthresh, .. } = &self.window;
        (self.stage == Stage::Sending).then(|| Sample {
            delivery: Delivery { bytes: report.whole.bytes, time: now - self.started },
            cwnd: cwnd * report.segment_bytes,
            ssthresh: (*ssthresh < MAX_WINDOW).then_some(ssthresh * report.segment_bytes),
            smoothed_round_trip: self.timer.smoothed(),
            retransmissions: report.recovery.retransmissions,
            timeouts: self.observer.timeouts().total(),
        })
    }

    pub fn drain_trace(&mut self) -> impl Iterator<Item = Event> + '_ {
        self.trace.iter_mut().flat_map(|events| events.drain(..))
    }

    pub fn report(&self) -> Report {
        self.observer.finish()
    }

    fn end(&self) -> Duration {
        (self.started + Duration::from_secs(self.terms.seconds.into())).min(self.heard + SILENCE)
    }

    fn patience(&self) -> Duration {
        self.timer.rto.min(MAX_PATIENCE)
    }

    fn stop_sending(&mut self, now: Duration) {
        self.observer.report.whole.time = now.min(self.end()) - self.started;
        self.stage = Stage::Draining { until: now + self.patience() };
    }

    fn stop_if_due(&mut self, now: Duration) {
        if self.stage == Stage::Sending && now >= self.end() {
            self.stop_sending(now);
        }
    }

    fn handle_ack(&mut self, now: Duration, ack: &Ack) {
        if !self.board.is_plausible(ack) {
            return;
        }
        if !self.serials.insert(ack.serial) {
            self.observer.report.duplicated_acks += 1;
            return;
        }
        let sent = self.board.get(ack.transmission);
        self.observer.acknowledged(now, ack, sent, self.timer.smoothed());
        // The echo names the transmission, so Karn's rule has no ambiguity to guard against.
        if let Some(sent) = sent {
            self.timer.measure(now - sent.at);
        }
        let advance = self.board.acknowledge(ack);
        if self.stage != Stage::Sending {
            return self.record(now, Kind::Ack, Some(ack.transmission));
        }
        self.heard = now;
        self.duplicate_acks = if advance > 0 { 0 } else { self.duplicate_acks + 1 };
        if advance > 0 {
            self.window.advance(self.board.cumulative, advance, ack.transmission < self.filled_at);
            // RFC 6298, 5.2 and 5.3. Needless retransmissions can fill the window with no data outstanding.
            let waiting = self.board.flight_size() > 0 || self.board.in_flight > 0;
            self.timer.expiry = waiting.then_some(now + self.timer.rto);
        }
        self.observe_progress(now);
        self.record(now, Kind::Ack, Some(ack.transmission));
        self.detect_losses(now);
    }

    /// RFC 5681, 4.3: one reduction for each window with losses, and another for a lost retransmission.
    fn detect_losses(&mut self, now: Duration) {
        while let Some((transmission, sent)) = self.board.next_loss() {
            let is_news = transmission >= self.reduced_at;
            if is_news {
                self.window.enter_recovery(self.board.flight_size(), self.board.next_segment);
                self.reduced_at = self.board.next_transmission();
                self.fast_retransmit = true;
            }
            self.observer.lost(&sent, is_news);
            self.record(now, Kind::Lost, Some(transmission));
        }
    }

    fn time_out(&mut self, now: Duration) {
        let again = self.timed_out.replace(self.board.cumulative) == Some(self.board.cumulative);
        self.window.time_out(self.board.flight_size(), again);
        self.board.give_up_all();
        self.timer.back_off(now);
        self.reduced_at = self.board.next_transmission();
        self.duplicate_acks = 0;
        self.observer.timed_out(self.reduced_at);
        self.record(now, Kind::Timeout, None);
    }

    fn send_data(&mut self, now: Duration) -> Option<Packet> {
        let urgent = std::mem::take(&mut self.fast_retransmit) && self.board.owes_retransmission();
        if self.board.in_flight >= self.window.cwnd && !urgent {
            return None;
        }
        let Some((transmission, sent)) = self.board.send(now) else {
            self.observer.report.window_limited = true;
            return None;
        };
        if self.board.in_flight >= self.window.cwnd {
            self.filled_at = transmission + 1;
            self.observer.report.window_limited |= self.window.cwnd == MAX_WINDOW;
        }
        // RFC 6298, 5.1; and the timer must not resend a segment within one RTO of its last transmission.
        if self.timer.expiry.is_none() || sent.segment == self.board.cumulative {
            self.timer.restart(now);
        }
        let limited =
            self.duplicate_acks > 0 && !sent.is_retransmission && self.window.phase() != Phase::Recovery;
        self.duplicate_acks -= u64::from(limited);
        self.observer.sent(&sent, limited);
        self.record(now, if sent.is_retransmission { Kind::Resend } else { Kind::Send }, Some(transmission));
        let message = Message::Data { transmission, segment: sent.segment };
        Some(Packet { id: self.terms.id, message, size: self.terms.datagram })
    }

    fn observe_progress(&mut self, now: Duration) {
        let size = self.observer.report.segment_bytes;
        self.observer.progressed(
            now,
            self.window.phase(),
            self.window.cwnd * size,
            self.board.delivered * size,
        );
    }

    fn record(&mut self, now: Duration, kind: Kind, transmission: Option<u64>) {
        let Some(trace) = &mut self.trace else { return };
        let sent = transmission.and_then(|number| self.board.get(number));
        trace.push(Event {
            time: now - self.started,
            kind,
            transmission,
            segment: sent.map(|sent| sent.segment),
            cumulative: self.board.cumulative,
            cwnd: self.window.cwnd,
            ssthresh: self.window.ssthresh,
            in_flight: self.board.in_flight,
            round_trip: sent.filter(|_| kind == Kind::Ack).map(|sent| now - sent.at),
        });
    }
}

impl Initiator for Sender {
    fn handle_packet(&mut self, now: Duration, packet: &Packet) {
        self.stop_if_due(now);
        match (packet.message, self.stage) {
            _ if packet.id != self.terms.id => {}
            (Message::Ack(ack), _) => self.handle_ack(now, &ack),
            (Message::Refuse(_), _) => self.handle_stopped(now),
            (Message::Totals(totals), Stage::Finishing { .. }) => {
                self.observer.report.totals = Some(totals);
                self.stage = Stage::Done;
            }
            _ => {}
        }
    }

    fn handle_timeout(&mut self, now: Duration) {
        self.stop_if_due(now);
        let next = now + self.patience();
        match self.stage {
            Stage::Sending if self.timer.expiry.is_some_and(|expiry| now >= expiry) => self.time_out(now),
            // An ACK that is missing may only be late, and would then be counted as lost.
            Stage::Draining { until } if now >= until || self.observer.is_settled() => {
                if self.observer.is_stalled() {
                    self.observer.report.ending = Ending::Stalled;
                }
                self.stage = Stage::Finishing { until: next, tries: 1, due: true };
            }
            Stage::Finishing { until, tries: FINISHES, .. } if now >= until => self.stage = Stage::Done,
            Stage::Finishing { until, tries, .. } if now >= until => {
                self.stage = Stage::Finishing { until: next, tries: tries + 1, due: true };
            }
            _ => {}
        }
    }

    fn poll_transmit(&mut self, now: Duration) -> Option<Packet> {
        self.stop_if_due(now);
        match &mut self.stage {
            Stage::Sending => self.send_data(now),
            Stage::Finishing { due, .. } => {
                std::mem::take(due).then(|| Packet::new(self.terms.id, Message::Finish))
            }
            Stage::Draining { .. } | Stage::Done => None,
        }
    }

    fn poll_timeout(&self) -> Option<Duration> {
        match self.stage {
            Stage::Sending => Some(self.end().min(self.timer.expiry.unwrap_or(Duration::MAX))),
            Stage::Draining { until } | Stage::Finishing { until, .. } => Some(until),
            Stage::Done => None,
        }
    }
}
