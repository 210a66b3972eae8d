//! A peer that has a working connection opens another.
//!
//! Mostly it has lost the first without our noticing. But some routers open one for each adjacency, and
//! would flap for ever if each replaced the last. So the first is probed, and goes only if it is dead.

use std::time::Duration;

use ldp_wire::{Init, LdpId, StatusCode};

use super::connect::PROBE_PATIENCE;
use super::connection::{Connection, State};
use super::sessions::Sessions;
use crate::event::Refusal;
use crate::io::ConnectionId;

/// Just above TCP's shortest retransmission timeout and longest delayed acknowledgement.
const FIRST_PATIENCE: Duration = Duration::from_millis(250);
/// A peer that opens another this soon does so by habit, and a busy first connection must
/// not be taken for dead.
const HABIT: Duration = Duration::from_secs(300);

impl Sessions<'_> {
    /// Returns whether the Initialization on connection `id` must wait for the outcome of a probe.
    pub(super) fn awaits_probe(&mut self, id: ConnectionId, sender: LdpId, init: &Init) -> bool {
        let Some((first, connection)) = self.operational_connection(sender) else { return false };
        if self.connections.get(id).is_some_and(|it| it.state == State::AwaitingProbe(sender)) {
            return true;
        }
        // RFC 3479 section 4.2.1, RFC 3478 section 3.1: these say that the peer has lost the first.
        let reconnects = init.ft.is_some_and(|ft| ft.reconnect || (ft.learn && ft.recovery_time_ms > 0));
        if reconnects || connection.peer_restarted || self.check_attachment(id, sender).is_err() {
            return false;
        }
        let slot = connection.peer;
        let peer = slot.and_then(|slot| self.cx.peers.get_mut(slot));
        let last = peer.and_then(|peer| peer.last_second_connection.replace(self.cx.now));
        let patience =
            if last.is_some_and(|at| self.cx.now - at < HABIT) { PROBE_PATIENCE } else { FIRST_PATIENCE };
        let until = self.demand_answer(first, patience);
        if let Some(second) = self.connections.get_mut(id) {
            second.state = State::AwaitingProbe(sender);
            second.expires = until;
        }
        true
    }

    /// Goes on with those whose peer's first connection has ended.
    pub(super) fn admit_second_connections(&mut self) {
        let is_free = |connection: &Connection| match connection.state {
            State::AwaitingProbe(sender) => self.operational_connection(sender).is_none(),
            _ => false,
        };
        for id in self.connections.ids(is_free) {
            self.receive_bytes(id, &[]);
        }
    }

    pub(super) fn refuse_second_connection(&mut self, id: ConnectionId) {
        // Unlike Shutdown, No Hello is never taken to be about a session that exists.
        self.refuse(id, StatusCode::NO_HELLO.into(), Refusal::SecondConnection);
    }

    fn operational_connection(&self, peer: LdpId) -> Option<(ConnectionId, &Connection)> {
        let id = self.cx.peers.find(peer)?.connection?;
        self.connections.get(id).filter(|it| it.state == State::Operational).map(|it| (id, it))
    }
}
