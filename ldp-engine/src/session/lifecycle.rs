//! A session begins, loses its connection, resumes or is released.

use std::time::Duration;

use ldp_state::{Key, PeerSlot, RestartForm, SessionRecord};
use ldp_wire::{Init, Seq};

use super::connection::Handshake;
use super::{Connection, Presence, Session, State};
use crate::ft::{Channel, Terms};
use crate::{CloseReason, ConnectionId, Engine, Event, ReleaseReason, Time};

impl Engine {
    /// The peer's KeepAlive has made the connection operational.
    pub(super) fn establish(&mut self, id: ConnectionId) {
        let Some(connection) = self.connections.get_mut(&id) else { return };
        let Handshake { ours: Some(ours), theirs: Some(theirs), announced, resume } = &connection.handshake
        else {
            return;
        };
        let Some(peer) = connection.peer.and_then(|slot| self.peers.get_mut(slot)) else { return };
        let (slot, terms, presence) =
            (peer.slot, Terms::agree(ours, theirs), Presence::Present { since: self.now });
        let resumed = peer.session.is_some();
        let settings = self.config.for_neighbor(peer.id.lsr_id);
        let session = peer.session.get_or_insert_with(|| {
            Box::new(Session::new(settings.clone(), first_record(connection, ours, theirs), presence))
        });
        let reissued = match resume {
            Some(ack) => session.channel.resume(*ack, *announced),
            None => {
                // IDs go on past the handshake, part of which may not have been written yet.
                session.channel = Channel::new(terms.numbering(), connection.last_message_id + 2);
                0
            }
        };
        (session.ours, session.theirs, session.terms) = (ours.clone(), theirs.clone(), terms);
        (session.transport, session.presence, session.resumed) = (connection.remote, presence, resumed);
        session.unsaved = true;
        if resume.is_some() {
            // RFC 3479 section 5.4: the hold timer starts again.
            peer.adjacencies.iter_mut().for_each(|adjacency| adjacency.refresh(self.now));
        }
        (connection.state, connection.hold) = (State::Operational, terms.keepalive);
        (connection.expires, connection.keepalive_at) =
            (self.now + terms.keepalive, Some(self.now + terms.keepalive / 3));
        self.begin_session(slot, terms, resumed, reissued);
    }

    fn begin_session(&mut self, slot: PeerSlot, terms: Terms, resumed: bool, reissued: usize) {
        let Some(peer) = self.peers.get_mut(slot) else { return };
        peer.renegotiated = false;
        peer.counters.sessions += 1;
        peer.counters.reissued += reissued as u64;
        self.reissued += reissued as u64;
        self.out.report(Event::SessionUp { peer: peer.id, form: terms.form, resumed, reissued });
        if terms.all_labels && self.config.for_neighbor(peer.id.lsr_id).protect.is_some() {
            self.out.report(Event::PrefixListOverridden { peer: peer.id });
        }
        self.lib.rest_at_least(terms.longest_hold());
        self.await_hellos(slot);
        self.adjacencies_changed(slot);
        if let Some(mut exchange) = self.exchange(slot) {
            exchange.begin();
            exchange.session.restored = false;
        }
        self.retry_lsps();
    }

    /// A session can resume before every link has had a hello, and its labels must stay in use on them all.
    fn await_hellos(&mut self, slot: PeerSlot) {
        let Some(peer) = self.peers.get_mut(slot) else { return };
        let Some(session) = &mut peer.session else { return };
        let is_heard =
            |link: &u32| peer.adjacencies.iter().any(|it| it.heard_at().is_some_and(|at| at.0 == *link));
        let hold = |link: u32| match self.discovery.settings(link) {
            Some(settings) if session.interfaces.contains(&link) => settings.hello.hold,
            Some(_) => self.config.targeted.hello.hold,
            None => 0,
        };
        let longest = session.links().filter(|link| !is_heard(link)).map(hold).max();
        session.links_kept_until = longest.map(|hold| self.now + Duration::from_secs(hold.into()));
    }

    /// Keeps the session without a connection until `until`.
    pub(crate) fn suspend_session(&mut self, slot: PeerSlot, until: Time) {
        let Some(mut exchange) = self.exchange(slot) else { return };
        (exchange.session.presence, exchange.session.unsaved) = (Presence::Away { until }, true);
        exchange.suspend();
        self.lose_lsps_of(slot, true);
        self.lib.unresolved = true;
    }

    /// Gives up a session, and any attempt that was about to resume it.
    pub(crate) fn release_session(&mut self, slot: PeerSlot, reason: Option<ReleaseReason>) {
        self.discard_session(slot, reason);
        let attempt = self.peers.get(slot).and_then(|peer| peer.connection);
        if let Some(id) =
            attempt.filter(|id| self.connections.get(id).is_some_and(|it| it.handshake.claims_state()))
        {
            self.close(id, None, CloseReason::StateReleased);
        }
    }

    /// Drops everything that was exchanged. `reason` is reported if there is one.
    pub(super) fn discard_session(&mut self, slot: PeerSlot, reason: Option<ReleaseReason>) {
        self.lose_lsps_of(slot, false);
        self.exchange(slot).into_iter().for_each(|mut exchange| exchange.forget_all());
        let Some(peer) = self.peers.get_mut(slot) else { return };
        let Some(mut session) = peer.session.take() else { return };
        peer.unsaved = true;
        if let Some(reason) = reason.filter(|_| session.terms.form != RestartForm::Plain) {
            self.out.report(Event::StateReleased { peer: peer.id, reason });
        }
        let pages = std::iter::from_fn(|| session.bindings.take_unsaved(slot));
        self.journal.delete(
            pages.map(|page| Key::Bindings { peer: slot, page: page.page }).chain([Key::Addresses(slot)]),
        );
        if session.terms.is_resumable() {
            self.journal.note_release();
        }
        self.journal.delete(session.channel.discard(slot));
        self.lib.unresolved = true;
        self.discovery.reconsider();
    }
}

fn first_record(connection: &Connection, ours: &Init, theirs: &Init) -> SessionRecord {
    SessionRecord {
        transport: connection.remote,
        ours: ours.clone(),
        theirs: theirs.clone(),
        expires_at: None,
        issued: Seq::NONE,
        acknowledged: Seq::NONE,
        received: Seq::NONE,
        last_message_id: 0,
        ipv4: false,
        ipv6: false,
        interfaces: Vec::new(),
        link_locals: Vec::new(),
        synchronized: false,
        gtsm: false,
        awaits_labels: false,
        released_unasked: false,
    }
}
