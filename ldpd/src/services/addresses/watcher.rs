//! The event loop's part: it keeps the guard in step with the kernel and the settings. Nothing here blocks.

use std::collections::{BTreeMap, BTreeSet};
use std::mem::take;
use std::net::{IpAddr, Ipv4Addr};
use std::time::Instant;

use address_guard::{Conflict, Event, Guard, Key, Link, Mac, Outcome, Start};
use fwd_programmer::Event as KernelEvent;
use ldp_engine::InterfaceConfig;
use ldp_proto::v1::{self, EventKind};
use tokio::sync::oneshot;

use super::claims::{ClaimFile, Entry};
use super::socket::ArpSocket;
use crate::config::{AddressSettings, Settings};
use crate::services::events::{self, Events};

/// How many addresses that were given up are remembered.
const MAX_LOST: usize = 256;

#[derive(Default)]
pub(super) struct Interface {
    pub name: String,
    /// `None` unless it uses ARP over Ethernet.
    pub mac: Option<Mac>,
    pub runs_ldp: bool,
    pub addresses: BTreeSet<Ipv4Addr>,
}

pub(super) struct Claim {
    pub length: u8,
    pub stage: Stage,
}

pub(super) enum Stage {
    Probing,
    /// The sender is dropped once the kernel has reported the address.
    Adding(#[expect(dead_code)] oneshot::Sender<()>),
    Held,
}

/// Work that blocks, and so needs a task of its own.
pub enum Job {
    PruneFile,
    GiveUp { key: Key, interface: String, conflict: Conflict },
}

pub struct Watcher {
    pub(super) guard: Guard,
    pub(super) socket: ArpSocket,
    pub(super) settings: AddressSettings,
    pub(super) interfaces: BTreeMap<u32, Interface>,
    pub(super) claims: BTreeMap<Key, Claim>,
    pub(super) file: ClaimFile,
    /// The clients that wait for a probe.
    pub(super) waiters: BTreeMap<Key, oneshot::Sender<Outcome>>,
    /// Addresses that are being given up or were, until they are back.
    pub(super) lost: BTreeMap<Key, Conflict>,
    /// The interfaces to review.
    pub(super) changed: BTreeSet<u32>,
    patterns: Vec<InterfaceConfig>,
    /// The file's claims, until the kernel has been read.
    saved: Option<Vec<Entry>>,
    file_is_stale: bool,
}

impl Watcher {
    pub fn new(settings: &Settings) -> Watcher {
        let file = ClaimFile::new(&settings.state_dir);
        Watcher {
            guard: Guard::new(settings.addresses.guard, fastrand::u64(..)),
            socket: ArpSocket::default(),
            settings: settings.addresses.clone(),
            interfaces: BTreeMap::new(),
            claims: BTreeMap::new(),
            waiters: BTreeMap::new(),
            lost: BTreeMap::new(),
            changed: BTreeSet::new(),
            patterns: settings.engine.interfaces.clone(),
            saved: Some(file.load()),
            file,
            file_is_stale: false,
        }
    }

    pub fn reconfigure(&mut self, settings: &Settings) {
        self.settings = settings.addresses.clone();
        self.patterns = settings.engine.interfaces.clone();
        self.guard.reconfigure(self.settings.guard);
        self.changed.extend(self.interfaces.keys());
    }

    pub fn handle_kernel_event(&mut self, event: &KernelEvent) {
        match *event {
            KernelEvent::Link { index, ref name, up, ethernet, arp, .. } => {
                let interface = self.interfaces.entry(index).or_default();
                let mac = ethernet.map(Mac);
                self.file_is_stale |=
                    interface.name != *name && self.claims.range(Key::all_on(index)).next().is_some();
                interface.name = name.clone();
                interface.mac = mac.filter(|_| arp);
                self.guard.handle_link(Instant::now(), index, mac.map(|mac| Link { mac, up: up && arp }));
                self.changed.insert(index);
            }
            KernelEvent::LinkRemoved { index } => {
                let addresses = self.interfaces.remove(&index).unwrap_or_default().addresses;
                for address in addresses {
                    self.address_removed(Key { interface: index, address });
                }
                self.lost.retain(|key, _| key.interface != index);
                self.guard.handle_link(Instant::now(), index, None);
            }
            KernelEvent::Address { interface, address: IpAddr::V4(address), present: true } => {
                self.interfaces.entry(interface).or_default().addresses.insert(address);
                self.lost.remove(&Key { interface, address });
                self.changed.insert(interface);
            }
            KernelEvent::Address { interface, address: IpAddr::V4(address), present: false } => {
                self.address_removed(Key { interface, address });
            }
            KernelEvent::Address { address: IpAddr::V6(_), .. }
            | KernelEvent::Route { .. }
            | KernelEvent::ForeignLabel { .. }
            | KernelEvent::Inherited { .. }
            | KernelEvent::Synced
            | KernelEvent::Applied { .. } => {}
        }
    }

    fn address_removed(&mut self, key: Key) {
        if let Some(interface) = self.interfaces.get_mut(&key.interface) {
            interface.addresses.remove(&key.address);
        }
        self.guard.forget(key);
        if self.is_claimed(key) {
            self.claims.remove(&key);
            self.file_is_stale = true;
        }
    }

    /// The kernel has been read. After a warm start nothing is sent, since the daemon was only just here.
    pub fn start(&mut self, warm: bool) {
        for Entry { interface, address } in self.saved.take().unwrap_or_default() {
            let key = self.index_of(&interface).map(|interface| Key { interface, address: address.addr() });
            if let Some(key) = key.filter(|key| self.has(*key)) {
                self.claims.insert(key, Claim { length: address.prefix_len(), stage: Stage::Held });
            } else {
                tracing::info!("{interface} does not have {address}, so its claim has ended");
                self.file_is_stale = true;
            }
        }
        self.review(if warm { Start::Silently } else { Start::Probing });
    }

    /// Waits until there is work for [`Watcher::advance`].
    pub async fn ready(&self) {
        match self.guard.poll_timeout() {
            Some(due) => _ = tokio::time::timeout_at(due.into(), self.socket.readable()).await,
            None => self.socket.readable().await,
        }
    }

    /// Packets come first, so that no address counts as free while its holder's reply waits in the socket.
    pub fn advance(&mut self) {
        let now = Instant::now();
        self.drop_abandoned_probes();
        self.socket.deliver(now, &mut self.guard);
        self.guard.handle_timeout(now);
    }

    pub(super) fn drop_abandoned_probes(&mut self) {
        self.waiters.retain(|key, waiter| {
            let abandoned = waiter.is_closed();
            if abandoned {
                self.guard.cancel_probe(*key);
            }
            !abandoned
        });
    }

    /// Carries out what the last input calls for, and returns what cannot be done here.
    pub fn act(&mut self, events: &mut Events) -> Vec<Job> {
        let mut jobs = Vec::new();
        if self.saved.is_some() {
            return jobs;
        }
        self.review(Start::Probing);
        if let Some(interest) = self.guard.poll_interest() {
            self.socket.listen_for(&interest);
        }
        while let Some(transmit) = self.guard.poll_transmit() {
            if self.socket.broadcast(&transmit).is_err() {
                self.guard.handle_send_failure(&transmit);
            }
        }
        while let Some(event) = self.guard.poll_event() {
            self.handle_guard_event(event, events, &mut jobs);
        }
        if take(&mut self.file_is_stale) {
            jobs.push(Job::PruneFile);
        }
        jobs
    }

    fn review(&mut self, start: Start) {
        for index in take(&mut self.changed) {
            let Some(interface) = self.interfaces.get_mut(&index) else { continue };
            interface.runs_ldp = self.patterns.iter().any(|pattern| pattern.matches(&interface.name));
            let arp = interface.mac.is_some();
            let runs_ldp = interface.runs_ldp;
            for address in interface.addresses.clone() {
                self.review_address(Key { interface: index, address }, arp, runs_ldp, start);
            }
        }
    }

    fn review_address(&mut self, key: Key, arp: bool, runs_ldp: bool, mut start: Start) {
        if let Some(claim) = self.claims.get_mut(&key).filter(|it| matches!(it.stage, Stage::Adding(_))) {
            claim.stage = Stage::Held;
            start = Start::Announcing;
        }
        match self.settings.response_for(key.address, self.is_claimed(key), runs_ldp) {
            Some(response) if arp && self.socket.open().is_ok() => {
                self.guard.watch(Instant::now(), key, response, start);
            }
            _ => self.guard.forget(key),
        }
    }

    fn handle_guard_event(&mut self, event: Event, events: &mut Events, jobs: &mut Vec<Job>) {
        match event {
            Event::Probed(key, outcome) => {
                if let Some(waiter) = self.waiters.remove(&key) {
                    let _ = waiter.send(outcome);
                }
            }
            Event::Defended(key, conflict) => {
                events.publish(self.conflict_event(
                    EventKind::AddressConflict,
                    key,
                    conflict,
                    "defending it",
                ));
            }
            Event::GiveUp(key, conflict) => {
                self.remember_loss(key, conflict);
                jobs.push(Job::GiveUp { key, interface: self.name_of(key), conflict });
            }
        }
    }

    fn remember_loss(&mut self, key: Key, conflict: Conflict) {
        self.lost.insert(key, conflict);
        if self.lost.len() > MAX_LOST
            && let Some(oldest) = self.lost.iter().min_by_key(|(_, it)| it.at).map(|(key, _)| *key)
        {
            self.lost.remove(&oldest);
        }
    }

    pub(super) fn event(&self, kind: EventKind, key: Key, what: &str) -> v1::Event {
        let interface = self.name_of(key);
        let address = key.address.to_string();
        let message = format!("{address} on {interface} {what}");
        v1::Event { interface, address, ..events::event(kind, false, message) }
    }

    pub(super) fn conflict_event(&self, kind: EventKind, key: Key, it: Conflict, action: &str) -> v1::Event {
        let count = if it.packets > 1 { format!(" ({} packets so far)", it.packets) } else { String::new() };
        let event = self.event(kind, key, &format!("is also used by {}{count}; {action}", it.station));
        v1::Event { warning: true, hardware_address: it.station.to_string(), ..event }
    }

    pub(super) fn index_of(&self, name: &str) -> Option<u32> {
        self.interfaces.iter().find(|(_, interface)| interface.name == name).map(|(index, _)| *index)
    }

    pub(super) fn name_of(&self, key: Key) -> String {
        self.interfaces.get(&key.interface).map(|interface| interface.name.clone()).unwrap_or_default()
    }

    pub(super) fn has(&self, key: Key) -> bool {
        self.interfaces.get(&key.interface).is_some_and(|it| it.addresses.contains(&key.address))
    }

    pub(super) fn is_claimed(&self, key: Key) -> bool {
        self.claims.get(&key).is_some_and(|claim| matches!(claim.stage, Stage::Held))
    }
}
