//! Opening and accepting connections, and their timers.

use std::time::Duration;

use ldp_wire::{Family, StatusCode};

use super::connection::{Connection, INIT_TIMEOUT, State};
use super::sessions::Sessions;
use crate::event::{CloseReason, Event, Refusal};
use crate::io::{Action, ConnectionId, Incoming};
use crate::phase::Phase;
use crate::time::{Time, fires};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const PROBED_CONNECT_TIMEOUT: Duration = Duration::from_millis(100);
pub(super) const PROBE_PATIENCE: Duration = Duration::from_secs(2);
const MAX_HALF_OPEN_PER_ADDRESS: usize = 4;

impl Sessions<'_> {
    pub fn connect_peers(&mut self) {
        if self.cx.phase != Phase::Running {
            return;
        }
        for peer in self.cx.peers.iter_mut() {
            let due = peer.connect_at(self.cx.config).is_some_and(|at| at <= self.cx.now);
            let Some((local, remote)) = due.then(|| peer.active_ends(self.cx.config)).flatten() else {
                continue;
            };

            let min_hop_limit = peer.min_hop_limit(self.cx.config);
            let connection = Connection {
                peer: Some(peer.slot),
                signed: self.cx.config.for_neighbor(peer.id.lsr_id).signed,
                min_hop_limit,
                ..Connection::new(
                    State::Connecting,
                    local,
                    remote,
                    self.cx.now + peer.attempt_time(CONNECT_TIMEOUT),
                )
            };
            let id = self.connections.add(connection);
            peer.connection = Some(id);
            peer.backoff.attempt(self.cx.now);
            self.cx.out.act(Action::Connect { connection: id, local, remote, min_hop_limit });
        }
    }

    pub fn connected(&mut self, id: ConnectionId) {
        let time = self.peer_of(id).map_or(INIT_TIMEOUT, |peer| peer.attempt_time(INIT_TIMEOUT));
        if let Some(connection) = self.connections.get_mut(id).filter(|it| it.state == State::Connecting) {
            connection.state = State::OpenSent;
            connection.expires = self.cx.now + time;
            self.open(id);
        }
    }

    pub fn accept(&mut self, incoming: Incoming) -> Option<ConnectionId> {
        let Incoming { local, remote, hop_limit, signed } = incoming;
        if self.cx.phase != Phase::Running {
            return None;
        }
        if let Err(reason) = self.make_room(incoming) {
            self.cx.out.report(Event::ConnectionRefused { source: remote, reason });
            return None;
        }

        let connection = Connection::new(State::Initialized, local, remote, self.cx.now + INIT_TIMEOUT);
        Some(self.connections.add(Connection { signed, syn_hop_limit: hop_limit, ..connection }))
    }

    /// Strangers share one allowance; each neighbor's address has its own, which they cannot use up.
    fn make_room(&mut self, incoming: Incoming) -> Result<(), Refusal> {
        if self.cx.config.transport(Family::of(incoming.local)) != Some(incoming.local) {
            return Err(Refusal::WrongAddressing);
        }
        let half_open = || self.connections.iter().filter(|(_, connection)| connection.peer.is_none());
        let same: Vec<ConnectionId> =
            half_open().filter(|(_, it)| it.remote == incoming.remote).map(|(id, _)| id).collect();
        let known = self.cx.peers.iter().any(|peer| peer.transport(self.cx.config) == Some(incoming.remote));
        if !known
            && (half_open().count() >= self.cx.config.limits.half_open
                || same.len() >= MAX_HALF_OPEN_PER_ADDRESS)
        {
            return Err(Refusal::TooManyConnections);
        }
        if same.len() >= MAX_HALF_OPEN_PER_ADDRESS {
            self.close(same[0], None, CloseReason::Replaced);
        }
        Ok(())
    }

    /// The peer may have restarted without our hearing of it. Its kernel's reset would not do to
    /// tell us, since GTSM and MD5 drop that.
    pub(super) fn probe(&mut self, id: ConnectionId) {
        let Some(connection) = self.connections.get_mut(id) else { return };
        match connection.state {
            // Its SYNs may be far apart by now.
            State::Connecting => {
                connection.expires = connection.expires.min(self.cx.now + PROBED_CONNECT_TIMEOUT)
            }
            State::Operational => {
                connection.peer_restarted = true;
                self.demand_answer(id, PROBE_PATIENCE);
            }
            _ => {}
        }
    }

    /// Sends a KeepAlive, and has the connection fail unless TCP acknowledges it within `patience`.
    /// Returns the time by which that has shown.
    pub(super) fn demand_answer(&mut self, id: ConnectionId, patience: Duration) -> Time {
        let until = self.cx.now + PROBE_PATIENCE + patience;
        if let Some(connection) = self.connections.get_mut(id) {
            connection.keepalive_due = true;
            connection.probed_until = Some(until);
            self.cx.out.act(Action::Patience { connection: id, patience: Some(patience) });
        }
        until
    }

    pub(super) fn update_hop_limit(&mut self, id: ConnectionId, min_hop_limit: u8) {
        if let Some(connection) = self.connections.get_mut(id).filter(|it| it.min_hop_limit != min_hop_limit)
        {
            connection.min_hop_limit = min_hop_limit;
            self.cx.out.act(Action::MinHopLimit { connection: id, min_hop_limit });
        }
    }

    pub fn expire_connections(&mut self) {
        self.admit_second_connections();
        let now = self.cx.now;
        let mut expired = Vec::new();
        for (id, connection) in self.connections.iter_mut() {
            connection.keepalive_due |= fires(&mut connection.keepalive_at, now);
            if fires(&mut connection.probed_until, now) {
                connection.peer_restarted = false;
                self.cx.out.act(Action::Patience { connection: id, patience: None });
            }
            if connection.deadline() <= now {
                expired.push((id, connection.state, connection.expires <= now));
            }
        }
        for (id, state, silent) in expired {
            match state {
                State::Connecting => self.close(id, None, CloseReason::ConnectTimeout),
                State::AwaitingHello(_) => self.refuse(id, StatusCode::NO_HELLO.into(), Refusal::NoHello),
                State::AwaitingProbe(_) => self.refuse_second_connection(id),
                _ if silent => {
                    self.time_out(id, StatusCode::KEEPALIVE_TIMER_EXPIRED, CloseReason::KeepAliveExpired)
                }
                _ => self.time_out(id, StatusCode::SHUTDOWN, CloseReason::QuiescedTooLong),
            }
        }
    }
}
