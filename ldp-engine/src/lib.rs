//! LDP with fault tolerance, as a pure state machine: no sockets, clock, disk or kernel.
//!
//! The driver tells the [`Engine`] what happened through `handle_*`, calls [`Engine::advance`]
//! whenever [`Engine::poll_timeout`] is due, and carries out what `poll_*` returns. The same inputs
//! always give the same outputs.
//!
//! Inputs only record facts. What to say to a peer, write to the store or program into the kernel
//! is worked out later as the difference between what is wanted and what was done, so the order in
//! which routes, addresses and labels arrive does not matter, and no queue of changes can grow.

mod config;
mod discovery;
mod event;
mod explicit;
mod forwarding;
mod ft;
mod io;
mod journal;
mod labels;
mod manage;
mod peer;
mod prefix_list;
mod resolve;
mod restore;
mod routing;
mod session;
mod stop;
mod table;
pub mod view;

pub use config::{
    Config, HelloTimers, InterfaceConfig, LabelConfig, Limits, NeighborConfig, TargetedConfig, Transit,
};
pub use discovery::is_usable_transport;
pub use event::{CloseReason, ColdReason, Event, Refusal, ReleaseReason, Start, form_name};
pub use explicit::{Failure, LspSpec, MAX_HOPS};
pub use io::{
    Action, Arrival, ConnectionId, Hop, Hops, Incoming, Link, LinkDetails, NextHop, RouteDetails, Update,
};
pub use ldp_state::{RestartForm, Time};
pub use manage::Impact;
pub use prefix_list::{BadPrefixRule, PrefixList, PrefixRule};

use std::collections::{BTreeMap, VecDeque};

use ldp_state::Record;
use ldp_wire::LdpId;

use discovery::Discovery;
use explicit::Lsps;
use forwarding::Forwarding;
use journal::Journal;
use labels::Lib;
use peer::Peers;
use session::Connection;

/// How many FECs one call of [`Engine::advance`] looks at in each of its steps, so that timers and
/// other peers never wait long.
const WORK_SLICE: usize = 8192;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// The routing table is not complete yet, so nothing is decided.
    Reading,
    Running,
    /// A planned restart: sessions are being quiesced.
    Quiescing {
        until: Time,
    },
    /// A final exit: labels are being withdrawn.
    Leaving {
        until: Time,
    },
    /// Connections are closed, and the last commit is under way.
    Closing {
        not_before: Time,
        until: Time,
    },
    Stopped,
}

/// Actions and events that the driver has yet to take.
#[derive(Default)]
struct Outbox {
    actions: VecDeque<Action>,
    events: VecDeque<Event>,
    dropped: u64,
}

impl Outbox {
    /// Peers can cause events at will, so those beyond this are dropped.
    const MAX_EVENTS: usize = 4096;

    fn act(&mut self, action: Action) {
        self.actions.push_back(action);
    }

    fn report(&mut self, event: Event) {
        if self.events.len() < Outbox::MAX_EVENTS {
            self.events.push_back(event);
        } else {
            self.dropped += 1;
        }
    }
}

/// One label-switch router's control plane.
pub struct Engine {
    config: Config,
    now: Time,
    phase: Phase,
    start: Start,
    /// When the previous run had stopped, at the latest.
    silent_since: Time,
    /// Something happened that [`Engine::advance`] has not looked at.
    stirred: bool,
    discovery: Discovery,
    peers: Peers,
    connections: BTreeMap<ConnectionId, Connection>,
    last_connection: u64,
    lib: Lib,
    lsps: Lsps,
    forwarding: Forwarding,
    journal: Journal,
    out: Outbox,
    reissued: u64,
}

impl Engine {
    /// Starts from everything in the store. `boot_id` tells one boot of the machine, and so one run
    /// of the clock, from another. Nothing is sent before [`Engine::handle_synced`].
    pub fn new(config: Config, now: Time, boot_id: u128, records: Vec<Record>) -> Engine {
        let mut engine = Engine {
            now,
            phase: Phase::Reading,
            start: Start::First,
            silent_since: now,
            stirred: false,
            discovery: Discovery::new(now),
            peers: Peers::default(),
            connections: BTreeMap::new(),
            last_connection: 0,
            lib: Lib::new(&config),
            lsps: Lsps::default(),
            forwarding: Forwarding::default(),
            journal: Journal::new(boot_id),
            out: Outbox::default(),
            reissued: 0,
            config,
        };
        engine.restore(records);
        engine.resume_lsps();
        engine
    }

    pub fn id(&self) -> LdpId {
        LdpId::platform(self.config.router_id)
    }

    /// Runs the timers that are due, and a bounded slice of the work that inputs have left.
    pub fn advance(&mut self, now: Time) {
        self.tick(now);
        if self.is_active() {
            self.expire_connections();
            self.expire_adjacencies();
            self.tend_peers();
            self.send_hellos();
            self.connect_peers();
            self.lib.reclaim(now);
            self.resolve_next_hops();
            self.settle_fecs();
            self.tend_lsps();
            self.tend_forwarding();
            self.tend_sessions();
        }
        self.tend_stop();
        self.stirred = self.is_active() && (self.lib.has_work() || self.sessions_have_work());
    }

    /// When to call [`Engine::advance`] and the `poll_*` methods next.
    pub fn poll_timeout(&self) -> Option<Time> {
        if self.stirred {
            return Some(self.now);
        }
        if !self.is_active() {
            return self.stop_deadline();
        }
        let own = [
            self.stop_deadline(),
            self.discovery.deadline(),
            self.lib.deadline(),
            self.lsps.deadline(),
            self.forwarding.deadline(),
            self.journal.deadline(),
        ];
        let connections = self.connections.values().map(Connection::deadline);
        let peers = self.peers.iter().map(|peer| peer.deadline(&self.config, self.phase == Phase::Running));
        own.into_iter().chain(peers).flatten().chain(connections).min()
    }

    pub fn poll_action(&mut self) -> Option<Action> {
        self.out.actions.pop_front()
    }

    pub fn poll_event(&mut self) -> Option<Event> {
        let Outbox { events, dropped, .. } = &mut self.out;
        events
            .pop_front()
            .or_else(|| (*dropped > 0).then(|| Event::Dropped { count: std::mem::take(dropped) }))
    }

    /// Every input starts here.
    fn tick(&mut self, now: Time) {
        self.now = self.now.max(now);
        self.stirred = true;
    }

    fn is_active(&self) -> bool {
        matches!(self.phase, Phase::Running | Phase::Quiescing { .. } | Phase::Leaving { .. })
    }
}

/// Clears a timer that is due, and says whether it was.
fn fires(timer: &mut Option<Time>, now: Time) -> bool {
    timer.take_if(|at| *at <= now).is_some()
}

fn earliest(timers: impl IntoIterator<Item = Option<Time>>) -> Option<Time> {
    timers.into_iter().flatten().min()
}
