//! The sending end's thread: moves packets between the socket and the state machines.

use std::io;
use std::time::{Duration, Instant};

use bulk_capacity::wire::Message;
use bulk_capacity::{Failure, Initiator, Opening, Packet, Sender, Terms};

use super::link::{Link, Sent};
use super::outcome::{Host, Outcome};
use super::progress::Progress;
use super::worker::Load;

/// Packets in one turn. More are read than sent, so that ACKs never pile up in the socket.
const SENDS: usize = 64;
const READS: usize = 256;

pub struct Parameters {
    pub id: u64,
    pub seconds: u16,
    pub trace: bool,
    /// The largest IP packet that can leave.
    pub mtu: usize,
}

pub fn run(link: &mut Link, parameters: &Parameters, progress: &mut Progress) -> Outcome {
    let mut opening = Opening::new(
        Duration::ZERO,
        parameters.id,
        parameters.seconds,
        parameters.mtu.saturating_sub(link.overhead()),
    );
    let mut driver = Driver::new(link);
    while opening.outcome().is_none() && progress.is_wanted() {
        if driver.turn(&mut opening, Duration::MAX).is_err() {
            return Outcome::Closed;
        }
    }
    let outcome = match opening.outcome() {
        Some(Ok(terms)) => transfer(link, terms, parameters.trace, progress),
        Some(Err(failure)) => Outcome::Failed(failure),
        None => Outcome::Abandoned,
    };
    if matches!(outcome, Outcome::Abandoned | Outcome::Failed(Failure::FellSilent)) {
        // Frees our place at the responder. If this is lost, its timer does.
        let _ = link.send(&Packet::new(parameters.id, Message::Finish));
    }
    outcome
}

fn transfer(link: &mut Link, terms: Terms, trace: bool, progress: &mut Progress) -> Outcome {
    let mut sender = Sender::new(Duration::ZERO, terms, trace);
    let load = Load::start();
    let mut driver = Driver::new(link);
    while sender.poll_timeout().is_some() {
        if !progress.is_wanted() {
            return Outcome::Abandoned;
        }
        let turned = driver.turn(&mut sender, progress.next_sample);
        progress.follow(driver.now(), &mut sender);
        if turned.is_err() {
            sender.handle_stopped(driver.now());
            break;
        }
    }
    let report = sender.report();
    let host =
        Host { ack_drops: driver.link.overflows(), busy: load.share(report.whole.time), ..driver.host };
    Outcome::Measured(Box::new((report, host)))
}

struct Driver<'a> {
    link: &'a mut Link,
    epoch: Instant,
    /// It waits for room in the socket.
    held: Option<Packet>,
    /// The last turn sent all that there was to send.
    idle: bool,
    host: Host,
}

impl Driver<'_> {
    fn new(link: &mut Link) -> Driver<'_> {
        Driver { link, epoch: Instant::now(), held: None, idle: false, host: Host::default() }
    }

    fn now(&self) -> Duration {
        self.epoch.elapsed()
    }

    /// Reads before it looks at the timers, so that a thread which was kept waiting sees no timeout.
    fn turn(&mut self, end: &mut impl Initiator, wake: Duration) -> io::Result<()> {
        if let Some(deadline) = end.poll_timeout().filter(|_| self.idle) {
            self.link.wait(deadline.min(wake).saturating_sub(self.now()), self.held.is_some())?;
        }
        let mut read_until = Duration::ZERO;
        for _ in 0..READS {
            read_until = self.now();
            let Some(packet) = self.link.receive()? else { break };
            end.handle_packet(self.now(), &packet);
        }
        end.handle_timeout(read_until);
        self.idle = self.send(end)?;
        Ok(())
    }

    /// Returns whether there is nothing more that can be sent now.
    fn send(&mut self, end: &mut impl Initiator) -> io::Result<bool> {
        for _ in 0..SENDS {
            let was_blocked = self.held.is_some();
            let Some(packet) = self.held.take().or_else(|| end.poll_transmit(self.now())) else {
                return Ok(true);
            };
            match self.link.send(&packet)? {
                Sent::Queued => self.host.max_queue = self.host.max_queue.max(self.link.queued()),
                Sent::Dropped => self.host.drops += 1,
                Sent::Blocked => {
                    self.host.blocked += u64::from(!was_blocked);
                    self.held = Some(packet);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}
