//! A modelled path: a drop-tail bottleneck and a delay, with a script for what else befalls each packet.

use std::collections::BTreeMap;
use std::time::Duration;

use bulk_capacity::report::Report;
use bulk_capacity::trace::Event;
use bulk_capacity::wire::{MAX_DATAGRAM, Message};
use bulk_capacity::{
    Failure, Flow, Gate, Initiator, Opening, Packet, Policy, Receiver, Sender, Terms, Verdict,
};

pub const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

pub fn flow() -> Flow {
    Flow { id: 7, peer: "192.0.2.1:40000".parse().unwrap(), local: "192.0.2.2:6460".parse().unwrap() }
}

pub fn gate() -> Gate {
    Gate::new(
        Policy { allow: vec!["192.0.2.0/25".parse().unwrap()], max_seconds: 60, max_transfers: 1 },
        &[1; 32],
    )
}

/// The extra delay of each copy that is to arrive, for a packet of either direction that is sent now.
type Script = Box<dyn FnMut(Duration, &Packet) -> Vec<Duration>>;

pub const PASS: [Duration; 1] = [Duration::ZERO];

pub struct Path {
    pub bps: u64,
    /// The longest wait at the bottleneck.
    pub queue: Duration,
    /// Each way.
    pub delay: Duration,
    pub mtu: usize,
    pub gate: Gate,
    pub overflows: u64,
    pub now: Duration,
    script: Script,
    receiver: Option<Box<Receiver>>,
    busy_until: Duration,
    /// By time and order of sending; `true` is towards the responder.
    under_way: BTreeMap<(Duration, u64), (bool, Packet)>,
    count: u64,
}

impl Path {
    /// 10 Mbit/s and 20 ms there and back, with a queue of twice that.
    pub fn new(script: impl FnMut(Duration, &Packet) -> Vec<Duration> + 'static) -> Path {
        Path {
            bps: 10_000_000,
            queue: ms(40),
            delay: ms(10),
            mtu: 1500,
            gate: gate(),
            overflows: 0,
            now: Duration::ZERO,
            script: Box::new(script),
            receiver: None,
            busy_until: Duration::ZERO,
            under_way: BTreeMap::new(),
            count: 0,
        }
    }

    pub fn clean() -> Path {
        Path::new(|_, _| PASS.into())
    }

    /// The script sees only data, by its transmission number. The queue never overflows.
    pub fn for_data(mut script: impl FnMut(u64) -> Vec<Duration> + 'static) -> Path {
        let mut path = Path::new(move |_, packet| match packet.message {
            Message::Data { transmission, .. } => script(transmission),
            _ => PASS.into(),
        });
        path.queue = Duration::MAX;
        path
    }

    pub fn losing(lost: &'static [u64]) -> Path {
        Path::for_data(|number| if lost.contains(&number) { vec![] } else { PASS.into() })
    }

    pub fn open(&mut self, seconds: u16) -> Result<Terms, Failure> {
        let mut opening = Opening::new(self.now, flow().id, seconds, 1472);
        self.run(&mut opening);
        opening.outcome().unwrap()
    }

    pub fn transfer(&mut self, seconds: u16) -> (Report, Vec<Event>) {
        let terms = self.open(seconds).unwrap();
        let mut sender = Sender::new(self.now, terms, true);
        self.run(&mut sender);
        (sender.report(), sender.drain_trace().collect())
    }

    fn run(&mut self, end: &mut impl Initiator) {
        loop {
            while let Some(packet) = end.poll_transmit(self.now) {
                self.send(true, packet);
            }
            let Some(deadline) = end.poll_timeout() else { return };
            let next = self.under_way.first_entry().filter(|next| next.key().0 <= deadline);
            self.now = next.as_ref().map_or(deadline, |next| next.key().0);
            match next.map(|next| next.remove()) {
                Some((true, packet)) => self.respond(&packet).into_iter().for_each(|it| self.send(false, it)),
                Some((false, packet)) => end.handle_packet(self.now, &packet),
                None => {}
            }
            end.handle_timeout(self.now);
        }
    }

    fn respond(&mut self, packet: &Packet) -> Option<Packet> {
        if let Some(receiver) = &mut self.receiver {
            let answer = receiver.handle_packet(self.now, packet);
            if !receiver.is_over(self.now) {
                return answer;
            }
            self.gate.handle_ended(flow(), self.receiver.take()?.totals());
        }
        match self.gate.handle_packet(self.now, flow(), packet) {
            Verdict::Drop(_) => None,
            Verdict::Answer(_, message) => Some(Packet::new(packet.id, message)),
            Verdict::Admit(receiver) => self.receiver.insert(receiver).handle_packet(self.now, packet),
        }
    }

    fn send(&mut self, forward: bool, packet: Packet) {
        assert_eq!(Packet::decode(packet.encode(&mut [0; MAX_DATAGRAM])), Some(packet));
        let (copies, size, mut leaves) = ((self.script)(self.now, &packet), packet.size + 28, self.now);
        if size > self.mtu || copies.is_empty() {
            return;
        }
        if forward {
            if self.busy_until.saturating_sub(self.now) > self.queue {
                self.overflows += 1;
                return;
            }
            leaves =
                self.busy_until.max(self.now) + Duration::from_nanos(size as u64 * 8_000_000_000 / self.bps);
            self.busy_until = leaves;
        }
        for extra in copies {
            self.count += 1;
            self.under_way.insert((leaves + self.delay + extra, self.count), (forward, packet));
        }
    }
}

/// Whether `value` is within `share` of `expected`.
pub fn near(value: u64, expected: f64, share: f64) -> bool {
    (value as f64 / expected - 1.0).abs() <= share
}
