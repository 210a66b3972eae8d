//! Takes transfers from other routers. Only the requests pass the event loop; each transfer has a thread.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, HashMap};
use std::io;
use std::time::{Duration, Instant};

use bulk_capacity::wire::{Message, Refusal, Totals};
use bulk_capacity::{Fate, Flow, Gate, Packet, Receiver, Verdict};
use ldp_wire::Family;
use tokio::sync::watch;
use tokio::task::JoinSet;
use tokio_util::sync::{CancellationToken, DropGuard};

use super::link::Link;
use super::listener::Listener;
use super::random::unpredictable;
use super::worker::{self, Load};
use crate::config::CapacitySettings;
use crate::io::log::Throttle;

/// After this many datagrams reading pauses, and the kernel drops the rest of a flood.
const BURST: u32 = 64;
const FLOOD_PAUSE: Duration = Duration::from_millis(10);

#[derive(Clone, Default)]
pub struct Status {
    pub listening: bool,
    /// Why it cannot listen as configured.
    pub error: Option<String>,
    pub running: usize,
    /// In the order of [`Fate::NAMES`].
    pub fates: [u64; Fate::NAMES.len()],
}

/// The event loop's end. The task and its transfers stop when this is dropped.
pub struct Responder {
    settings: watch::Sender<CapacitySettings>,
    status: watch::Receiver<Status>,
}

impl Responder {
    pub fn start(settings: &CapacitySettings) -> Responder {
        let (settings, mut changes) = watch::channel(settings.clone());
        let (status_sender, status) = watch::channel(Status::default());
        changes.mark_changed();
        let task = Task {
            epoch: Instant::now(),
            status: status_sender,
            gate: None,
            listeners: BTreeMap::new(),
            wanted: HashMap::new(),
            transfers: JoinSet::new(),
        };
        tokio::spawn(task.run(changes));
        Responder { settings, status }
    }

    pub fn reconfigure(&self, settings: &CapacitySettings) {
        self.settings.send_replace(settings.clone());
    }

    pub fn status(&self) -> Status {
        self.status.borrow().clone()
    }
}

struct Task {
    epoch: Instant,
    status: watch::Sender<Status>,
    /// Made when first needed, because random numbers can be slow to come at boot.
    gate: Option<Gate>,
    listeners: BTreeMap<Family, Listener>,
    /// A transfer stops when its entry goes.
    wanted: HashMap<Flow, DropGuard>,
    transfers: JoinSet<(Flow, io::Result<Ended>)>,
}

#[derive(Default)]
struct Ended {
    totals: Totals,
    finished: bool,
}

impl Task {
    async fn run(mut self, mut changes: watch::Receiver<CapacitySettings>) {
        let mut read = 0;
        loop {
            let next = async |family| Some(self.listeners.get(&family)?.next().await);
            let request = tokio::select! {
                changed = changes.changed() => {
                    let Ok(()) = changed else { return };
                    self.apply(changes.borrow_and_update().clone());
                    continue;
                }
                Some(Ok((flow, ended))) = self.transfers.join_next() => {
                    self.end(flow, ended);
                    continue;
                }
                Some(request) = next(Family::Ipv4) => request,
                Some(request) = next(Family::Ipv6) => request,
            };
            let fate =
                request.and_then(|(flow, packet)| self.consider(flow, packet)).unwrap_or(Fate::Ignored);
            self.status.send_modify(|status| status.fates[fate as usize] += 1);
            read = (read + 1) % BURST;
            if read == 0 {
                tokio::time::sleep(FLOOD_PAUSE).await;
            }
        }
    }

    fn apply(&mut self, CapacitySettings { port, policy }: CapacitySettings) {
        self.wanted.retain(|flow, _| policy.allows(flow.peer.ip()) && flow.local.port() == port);
        let is_allowed = |family: &Family| policy.allow.iter().any(|it| Family::of(it.addr()) == *family);
        self.listeners.retain(|family, listener| is_allowed(family) && listener.port == port);
        if let Some(gate) = &mut self.gate {
            gate.policy = policy.clone();
        }
        let mut error = None;
        for family in Family::ALL.into_iter().filter(is_allowed) {
            if let Err(cause) = self.listen(family, &CapacitySettings { port, policy: policy.clone() }) {
                let text = format!("cannot take {family} capacity tests on UDP port {port}: {cause}");
                tracing::warn!("{text}");
                error = Some(text);
            }
        }
        let listening = error.is_none() && !self.listeners.is_empty();
        self.status.send_modify(|status| {
            status.listening = listening;
            status.error = error;
        });
    }

    fn listen(&mut self, family: Family, settings: &CapacitySettings) -> io::Result<()> {
        if self.gate.is_none() {
            self.gate = Some(Gate::new(settings.policy.clone(), &unpredictable()?));
        }
        if let Entry::Vacant(place) = self.listeners.entry(family) {
            place.insert(Listener::open(family, settings.port)?);
        }
        Ok(())
    }

    fn consider(&mut self, flow: Flow, packet: Packet) -> Option<Fate> {
        static DENIALS: Throttle = Throttle::new();
        let verdict = self.gate.as_mut()?.handle_packet(self.epoch.elapsed(), flow, &packet);
        let fate = verdict.fate();
        match verdict {
            Verdict::Drop(Fate::Denied) => DENIALS
                .warn(format_args!("a capacity test from {} is denied by capacity.allow", flow.peer.ip())),
            Verdict::Drop(_) => {}
            Verdict::Answer(_, message) => self.answer(&flow, message),
            Verdict::Admit(receiver) => {
                let stop = CancellationToken::new();
                let epoch = self.epoch;
                self.wanted.insert(flow, stop.clone().drop_guard());
                let work = move || receive(*receiver, flow, packet, epoch, &stop);
                self.transfers.spawn(async move { (flow, worker::run(work).await.and_then(|ended| ended)) });
                self.status.send_modify(|status| status.running += 1);
            }
        }
        Some(fate)
    }

    fn end(&mut self, flow: Flow, ended: io::Result<Ended>) {
        static FAILURES: Throttle = Throttle::new();
        let Ended { totals, finished } = ended.unwrap_or_else(|error| {
            FAILURES.warn(format_args!("cannot take a capacity test from {}: {error}", flow.peer.ip()));
            Ended::default()
        });
        tracing::debug!("the capacity test from {} is over: {totals:?}", flow.peer);
        self.wanted.remove(&flow);
        if let Some(gate) = &mut self.gate {
            gate.handle_ended(flow, totals);
        }
        self.status.send_modify(|status| status.running -= 1);
        if finished {
            self.answer(&flow, Message::Totals(totals));
        }
    }

    fn answer(&self, flow: &Flow, message: Message) {
        if let Some(listener) = self.listeners.get(&Family::of(flow.local.ip())) {
            listener.answer(flow, message);
        }
    }
}

/// Blocks until the transfer that `start` began is over.
fn receive(
    mut receiver: Receiver,
    flow: Flow,
    start: Packet,
    epoch: Instant,
    stop: &CancellationToken,
) -> io::Result<Ended> {
    let mut link = Link::open(flow.local, flow.peer)?;
    let load = Load::start();
    let mut packet = Some(start);
    let began = epoch.elapsed();
    let mut last_data = Duration::ZERO;
    let mut serve = || {
        while !receiver.is_over(epoch.elapsed()) && !stop.is_cancelled() {
            let now = epoch.elapsed();
            match packet.map(|packet| receiver.handle_packet(now, &packet)) {
                Some(Some(answer)) => {
                    link.send(&answer)?;
                    last_data = now;
                }
                Some(None) => {}
                None => link.wait(receiver.poll_timeout().saturating_sub(now), false)?,
            }
            packet = link.receive()?;
        }
        io::Result::Ok(())
    };
    // A sender that has closed its socket is no failure of ours.
    let _ = serve();
    if stop.is_cancelled() {
        let _ = link.send(&Packet::new(flow.id, Message::Refuse(Refusal::Stopped)));
    }
    let busy = load.share(last_data.saturating_sub(began)).map(|share| (share * 1000.0) as u32);
    let totals = Totals { dropped: link.overflows(), busy, ..receiver.totals() };
    Ok(Ended { totals, finished: receiver.is_finished() })
}
