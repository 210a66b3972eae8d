//! One host with two interfaces, a clock in milliseconds, and a record of all that its guard does.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use address_guard::*;

pub const OURS: Mac = Mac([2, 0, 0, 0, 0, 1]);
pub const OUR_OTHER: Mac = Mac([2, 0, 0, 0, 0, 2]);
pub const THEIRS: Mac = Mac([2, 0, 0, 0, 0xab, 9]);
pub const KEY: Key = key(1);
pub const UP: Link = Link { mac: OURS, up: true };
pub const DOWN: Link = Link { mac: OURS, up: false };
pub const DEFAULT: Config = Config { timing: Timing::RFC_5227, broadcast_replies: false };

pub const fn key(host: u8) -> Key {
    Key { interface: 1, address: Ipv4Addr::new(10, 0, 0, host) }
}

/// An ordinary request from the other station.
pub fn request(sender: Ipv4Addr, target: Ipv4Addr) -> Packet {
    Packet { target, ..Packet::announcement(THEIRS, sender) }
}

pub struct Host {
    pub guard: Guard,
    zero: Instant,
    pub now: Instant,
    pub sent: Vec<(u64, Transmit)>,
    pub events: Vec<(u64, Event)>,
}

impl Host {
    pub fn new(config: Config, seed: u64) -> Host {
        let (mut guard, now) = (Guard::new(config, seed), Instant::now());
        guard.handle_link(now, 1, Some(UP));
        guard.handle_link(now, 2, Some(Link { mac: OUR_OTHER, up: true }));
        Host { guard, zero: now, now, sent: Vec::new(), events: Vec::new() }
    }

    pub fn probing() -> Host {
        let mut host = Host::new(DEFAULT, 1);
        host.probe(KEY).unwrap();
        host
    }

    pub fn holding(response: Response) -> Host {
        let mut host = Host::new(DEFAULT, 1);
        host.guard.watch(host.now, KEY, response, Start::Silently);
        host
    }

    pub fn probe(&mut self, key: Key) -> Result<(), Refusal> {
        self.guard.probe(self.now, key)
    }

    pub fn link(&mut self, link: Option<Link>) {
        self.guard.handle_link(self.now, 1, link);
        self.drain();
    }

    pub fn ms(&self) -> u64 {
        (self.now - self.zero).as_millis() as u64
    }

    pub fn run_to(&mut self, ms: u64) {
        let end = self.now.max(self.zero + Duration::from_millis(ms));
        while let Some(due) = self.guard.poll_timeout().filter(|due| *due <= end) {
            self.now = self.now.max(due);
            self.guard.handle_timeout(self.now);
            self.drain();
        }
        self.now = end;
    }

    pub fn hear(&mut self, packet: Packet) {
        self.guard.handle_packet(self.now, 1, true, &packet.encode());
        self.drain();
    }

    pub fn conflict_at(&mut self, ms: u64) {
        self.run_to(ms);
        self.hear(Packet::announcement(THEIRS, KEY.address));
    }

    pub fn drain(&mut self) {
        let ms = self.ms();
        self.sent.extend(std::iter::from_fn(|| self.guard.poll_transmit()).map(|it| (ms, it)));
        self.events.extend(std::iter::from_fn(|| self.guard.poll_event()).map(|it| (ms, it)));
    }

    pub fn times(&self, purpose: Purpose) -> Vec<u64> {
        self.sent.iter().filter(|(_, it)| it.purpose == purpose).map(|(ms, _)| *ms).collect()
    }

    pub fn outcomes(&self) -> Vec<Outcome> {
        let outcome =
            |(_, event): &(u64, Event)| if let Event::Probed(_, it) = event { Some(*it) } else { None };
        self.events.iter().filter_map(outcome).collect()
    }

    pub fn gave_up(&self) -> Vec<u64> {
        self.events.iter().filter(|(_, it)| matches!(it, Event::GiveUp(..))).map(|(ms, _)| *ms).collect()
    }

    pub fn conflict(&self) -> Option<Conflict> {
        self.guard.standing(KEY).unwrap().conflict
    }
}
