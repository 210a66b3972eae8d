//! Keeping connections and sessions in step with the hello adjacencies that they depend on.

use std::net::IpAddr;

use ldp_state::PeerSlot;
use ldp_wire::{LdpId, StatusCode};

use super::sessions::Sessions;
use crate::discovery::{Datagram, NewHello, presume_adjacencies};
use crate::event::{CloseReason, Refusal};
use crate::fec::Change;
use crate::peer::Session;

impl Sessions<'_> {
    /// Acts on what discovery made of a datagram.
    pub fn follow_datagram(&mut self, datagram: Datagram) -> Result<(), Refusal> {
        match datagram {
            Datagram::Ignored => Ok(()),
            Datagram::Hello(hello) => self.follow_hello(&hello),
            Datagram::TransportMismatch(sender) => {
                if let Some(connection) = self.cx.peers.find(sender).and_then(|peer| peer.connection) {
                    self.fail(connection, StatusCode::TRANSPORT_CONNECTION_MISMATCH);
                }
                Err(Refusal::TransportPreference)
            }
        }
    }

    fn follow_hello(&mut self, hello: &NewHello) -> Result<(), Refusal> {
        let Some(peer) = self.cx.peers.get_mut(hello.slot) else { return Ok(()) };
        if hello.restarted || hello.changed {
            peer.backoff.shorten(hello.restarted);
            // An answer now saves the neighbor a hello interval.
            self.hellos.send_soon(hello.destination);
        }
        if let Some(connection) = peer.connection.filter(|_| hello.restarted && !hello.confirmed) {
            self.probe(connection);
        }
        if hello.changed {
            self.adjacencies_changed(hello.slot);
        }
        let Some(peer) = self.cx.peers.get(hello.slot) else { return Ok(()) };
        if peer.is_noncompliant() {
            return Err(Refusal::DualStackNoncompliance);
        }
        // The hello of the preferred family may simply be next, so only a repeated one is reported.
        if hello.repeated && peer.transport(self.cx.config).is_none() {
            return Err(Refusal::PreferredFamilyMissing);
        }
        self.retry_waiting_connections(hello.sender);
        Ok(())
    }

    /// These peers have lost or gained adjacencies.
    pub fn follow_adjacencies(&mut self, slots: Vec<PeerSlot>) {
        for slot in slots {
            self.adjacencies_changed(slot);
        }
    }

    /// Stops waiting for the hellos of peers that have returned on some of their links only.
    pub fn expire_kept_links(&mut self) {
        let now = self.cx.now;
        let overdue = |session: &Session| session.links_kept_until.is_some_and(|at| at <= now);
        for slot in self.cx.peers.slots(|peer| peer.session.as_deref().is_some_and(overdue)) {
            if let Some(session) = self.cx.peers.session_mut(slot) {
                session.links_kept_until = None;
            }
            self.adjacencies_changed(slot);
        }
    }

    /// An FT peer that is away may connect again after its adjacencies have expired.
    pub(super) fn presume_returning_peer(&mut self, sender: LdpId, remote: IpAddr) {
        let peer = self.cx.peers.find(sender).filter(|peer| peer.adjacencies.is_empty());
        let away = peer.filter(|peer| {
            peer.session.as_ref().is_some_and(|it| it.terms.is_resumable() && it.transport == remote)
        });
        if let Some(slot) = away.map(|peer| peer.slot) {
            let now = self.cx.now;
            presume_adjacencies(&mut self.cx, slot, now);
        }
    }

    /// Ends the connection if no adjacency supports it any more, and keeps the session in step.
    pub(super) fn adjacencies_changed(&mut self, slot: PeerSlot) {
        self.hellos.reconsider();
        self.notify(Change::Links);
        let Some(peer) = self.cx.peers.get(slot) else { return };
        if let Some((id, connection)) = peer.connection.and_then(|id| Some((id, self.connections.get(id)?))) {
            if peer.is_noncompliant() {
                self.fail(id, StatusCode::DUAL_STACK_NONCOMPLIANCE);
            } else if peer.transport(self.cx.config) != Some(connection.remote) {
                self.time_out(id, StatusCode::HOLD_TIMER_EXPIRED, CloseReason::AdjacencyLost);
            } else {
                self.update_hop_limit(id, peer.min_hop_limit(self.cx.config));
            }
        }
        let Some(peer) = self.cx.peers.get_mut(slot) else { return };
        let families = peer.families(self.cx.config);
        let gtsm = peer.min_hop_limit(self.cx.config) != 0;
        if let Some(session) = &mut peer.session {
            session.follow_adjacencies(&peer.adjacencies, families, gtsm);
        }
    }
}
