//! All of a host's interfaces and addresses. No packet adds an entry to any table here.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::mem::take;
use std::time::Instant;

use fastrand::Rng;

use crate::held::{Held, Phase, Reaction};
use crate::limit::RateLimit;
use crate::probing::Probing;
use crate::{
    Config, Event, Interest, Key, Link, Mac, Operation, Outcome, Packet, Purpose, Refusal, Response,
    Standing, Start, Transmit,
};

/// How many calls of [`Guard::probe`] can be under way.
pub const MAX_PROBES: usize = 64;

struct Interface {
    link: Link,
    limit: RateLimit,
}

pub struct Guard {
    config: Config,
    rng: Rng,
    interfaces: BTreeMap<u32, Interface>,
    probes: BTreeMap<Key, Probing>,
    held: BTreeMap<Key, Held>,
    /// When each of `held` next has something to send.
    deadlines: BTreeSet<(Instant, Key)>,
    transmits: VecDeque<Transmit>,
    events: VecDeque<Event>,
    interest_changed: bool,
    conflicting_packets: u64,
}

impl Guard {
    pub fn new(config: Config, seed: u64) -> Guard {
        Guard {
            config,
            rng: Rng::with_seed(seed),
            interfaces: BTreeMap::new(),
            probes: BTreeMap::new(),
            held: BTreeMap::new(),
            deadlines: BTreeSet::new(),
            transmits: VecDeque::new(),
            events: VecDeque::new(),
            interest_changed: false,
            conflicting_packets: 0,
        }
    }

    /// Probing that is under way keeps its timing.
    pub fn reconfigure(&mut self, config: Config) {
        self.interest_changed |= config != self.config;
        self.config = config;
    }

    /// Finds out whether another station has an address (section 2.1). [`Event::Probed`] has the answer.
    pub fn probe(&mut self, now: Instant, key: Key) -> Result<(), Refusal> {
        let interface = self.interfaces.get_mut(&key.interface).filter(|it| it.link.up);
        let interface = interface.ok_or(Refusal::LinkDown)?;
        if self.probes.contains_key(&key) {
            return Err(Refusal::AlreadyProbing);
        }
        if self.probes.len() >= MAX_PROBES {
            return Err(Refusal::TooMany);
        }
        if !self.held.contains_key(&key) {
            interface.limit.attempt(now).map_err(Refusal::RateLimited)?;
        }
        self.probes.insert(key, Probing::start(now, self.config.timing, &mut self.rng));
        self.interest_changed = true;
        Ok(())
    }

    /// Ends a probe with no event.
    pub fn cancel_probe(&mut self, key: Key) {
        self.interest_changed |= self.probes.remove(&key).is_some();
    }

    /// Guards an address that the host uses. For one that is guarded already, only the response changes.
    pub fn watch(&mut self, now: Instant, key: Key, response: Response, start: Start) {
        if let Some(held) = self.held.get_mut(&key) {
            held.response = response;
            return;
        }
        let Some(interface) = self.interfaces.get_mut(&key.interface) else { return };
        let interface_is_up = interface.link.up;
        let phase = match start {
            _ if !interface_is_up => Phase::Listening,
            Start::Announcing => Phase::announcing(now),
            Start::Probing if interface.limit.attempt(now).is_ok() => self.probing(now),
            Start::Probing | Start::Silently => Phase::Listening,
        };
        let is_new = !interface_is_up && start != Start::Silently;
        self.held.insert(key, Held::new(response));
        self.change(key, |held, _| (held.phase, held.is_new) = (phase, is_new));
        self.interest_changed = true;
    }

    pub fn forget(&mut self, key: Key) {
        self.change(key, |held, _| held.phase = Phase::Listening);
        self.interest_changed |= self.held.remove(&key).is_some();
    }

    /// Give it every interface of the host, so that none of them is taken for another station.
    pub fn handle_link(&mut self, now: Instant, index: u32, link: Option<Link>) {
        let old = self.interfaces.remove(&index);
        let changed = old.as_ref().map(|it| it.link) != link;
        let limit = old.map(|it| it.limit).unwrap_or_default();
        self.interfaces.extend(link.map(|link| (index, Interface { link, limit })));
        if !changed {
            return;
        }
        for key in keys_on(&self.probes, index) {
            self.conclude(key, Outcome::Interrupted);
        }
        for key in keys_on(&self.held, index) {
            let Some(link) = link else {
                self.forget(key);
                continue;
            };
            // Section 2.1: it may be another network now.
            let phase =
                if link.up && self.may_probe(now, key) { self.probing(now) } else { Phase::Listening };
            self.change(key, |held, _| held.phase = phase);
        }
    }

    /// An ARP packet that came in on `interface`, in a broadcast frame or not.
    pub fn handle_packet(&mut self, now: Instant, interface: u32, broadcast: bool, bytes: &[u8]) {
        let Some(packet) = Packet::decode(bytes) else { return };
        let [sender, target] = [packet.sender, packet.target].map(|address| Key { interface, address });
        let station = packet.sender_mac;
        if !(self.knows(sender) || self.knows(target)) || self.is_ours(station) {
            return;
        }
        if self.knows(sender) {
            self.conflict(now, sender, station);
        } else if !self.held.contains_key(&target) {
            if packet.is_probe() {
                self.count_conflict(now, interface);
                self.conclude(target, Outcome::Contested(station));
            }
        } else if self.config.broadcast_replies && broadcast && packet.operation == Operation::Request {
            self.reply(now, target, &packet);
        }
    }

    /// Call it after the packets that came before `now`.
    pub fn handle_timeout(&mut self, now: Instant) {
        let due = self.probes.iter().filter(|(_, probing)| probing.due <= now);
        for (key, probing) in due.map(|(key, probing)| (*key, *probing)).collect::<Vec<_>>() {
            if let Some(next) = probing.step(now, &mut self.rng) {
                self.probes.insert(key, next);
                self.send(key, Purpose::Probe);
            } else {
                self.change(key, |held, _| held.conflict = None);
                self.conclude(key, Outcome::Free);
            }
        }
        while let Some(&(_, key)) = self.deadlines.first().filter(|(due, _)| *due <= now) {
            if let Some(Some(purpose)) = self.change(key, |held, rng| held.step(now, rng)) {
                self.send(key, purpose);
            }
        }
    }

    /// A packet did not go out.
    pub fn handle_send_failure(&mut self, transmit: &Transmit) {
        if transmit.purpose == Purpose::Probe {
            self.change(transmit.key, |held, _| held.stop_probing());
            self.conclude(transmit.key, Outcome::Interrupted);
        }
    }

    /// `None` while it only listens.
    pub fn poll_timeout(&self) -> Option<Instant> {
        let held = self.deadlines.first().map(|(due, _)| *due);
        self.probes.values().map(|probing| probing.due).chain(held).min()
    }

    pub fn poll_transmit(&mut self) -> Option<Transmit> {
        self.transmits.pop_front()
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        self.events.pop_front()
    }

    /// What to listen for, if that may have changed. Apply it before sending anything.
    pub fn poll_interest(&mut self) -> Option<Interest> {
        take(&mut self.interest_changed).then(|| {
            let held = self.held.keys().map(|key| key.address);
            let probed: BTreeSet<_> = self.probes.keys().map(|key| key.address).collect();
            let senders = held.clone().chain(probed.iter().copied()).collect();
            Interest { senders, probed, requested: held.filter(|_| self.config.broadcast_replies).collect() }
        })
    }

    /// `None` for an address that is not guarded.
    pub fn standing(&self, key: Key) -> Option<Standing> {
        self.held.get(&key).map(Held::standing)
    }

    /// How many packets have claimed a guarded address for another station.
    pub fn conflicting_packets(&self) -> u64 {
        self.conflicting_packets
    }

    fn knows(&self, key: Key) -> bool {
        !key.address.is_unspecified() && (self.held.contains_key(&key) || self.probes.contains_key(&key))
    }

    fn is_ours(&self, mac: Mac) -> bool {
        self.interfaces.values().any(|interface| interface.link.mac == mac)
    }

    /// Another station uses an address that we hold or probe for.
    fn conflict(&mut self, now: Instant, key: Key, station: Mac) {
        let reaction = self.change(key, |held, _| held.react(now, station));
        self.conflicting_packets += u64::from(reaction.is_some());
        if !matches!(reaction, Some(Reaction::Nothing)) {
            self.count_conflict(now, key.interface);
        }
        match reaction {
            Some(Reaction::Defend(conflict)) => {
                self.send(key, Purpose::Defence);
                self.events.push_back(Event::Defended(key, conflict));
            }
            Some(Reaction::GiveUp(conflict)) => self.events.push_back(Event::GiveUp(key, conflict)),
            Some(Reaction::Nothing) | None => {}
        }
        self.conclude(key, Outcome::InUse(station));
    }

    fn count_conflict(&mut self, now: Instant, interface: u32) {
        if let Some(interface) = self.interfaces.get_mut(&interface) {
            interface.limit.count_conflict(now);
        }
    }

    fn conclude(&mut self, key: Key, outcome: Outcome) {
        if self.probes.remove(&key).is_some() {
            self.events.push_back(Event::Probed(key, outcome));
            self.interest_changed = true;
        }
    }

    /// An address that came while its link was down meets the rate limit now.
    fn may_probe(&mut self, now: Instant, key: Key) -> bool {
        let is_new = self.held.get_mut(&key).is_some_and(|held| take(&mut held.is_new));
        !is_new || self.interfaces.get_mut(&key.interface).is_some_and(|it| it.limit.attempt(now).is_ok())
    }

    fn probing(&mut self, now: Instant) -> Phase {
        Phase::Probing(Probing::start(now, self.config.timing, &mut self.rng))
    }

    /// Changes a guarded address, and keeps `deadlines` true.
    fn change<T>(&mut self, key: Key, change: impl FnOnce(&mut Held, &mut Rng) -> T) -> Option<T> {
        let held = self.held.get_mut(&key)?;
        if let Some(due) = held.due() {
            self.deadlines.remove(&(due, key));
        }
        let result = change(held, &mut self.rng);
        self.deadlines.extend(held.due().map(|due| (due, key)));
        Some(result)
    }

    fn reply(&mut self, now: Instant, key: Key, request: &Packet) {
        if self.change(key, |held, _| held.spend_reply(now)) == Some(true) {
            self.queue(key, Purpose::Reply, |mac| request.reply(mac));
        }
    }

    fn send(&mut self, key: Key, purpose: Purpose) {
        let make = if purpose == Purpose::Probe { Packet::probe } else { Packet::announcement };
        self.queue(key, purpose, |mac| make(mac, key.address));
    }

    fn queue(&mut self, key: Key, purpose: Purpose, make: impl FnOnce(Mac) -> Packet) {
        if let Some(interface) = self.interfaces.get(&key.interface).filter(|it| it.link.up) {
            self.transmits.push_back(Transmit { key, purpose, packet: make(interface.link.mac) });
        }
    }
}

fn keys_on<T>(table: &BTreeMap<Key, T>, interface: u32) -> Vec<Key> {
    table.range(Key::all_on(interface)).map(|(key, _)| *key).collect()
}
