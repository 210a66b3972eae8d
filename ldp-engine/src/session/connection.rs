//! One TCP connection: opening it, its timers, and what is written to it.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::Duration;

use ldp_state::PeerSlot;
use ldp_wire::{
    Body, DEFAULT_MAX_PDU, Family, Init, LdpId, Message, Notification, PduWriter, Seq, StatusCode,
};

use crate::{Action, CloseReason, ConnectionId, Engine, Event, Incoming, Phase, Refusal, Time};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const PROBED_CONNECT_TIMEOUT: Duration = Duration::from_millis(100);
pub(super) const PROBE_PATIENCE: Duration = Duration::from_secs(2);
/// From the TCP handshake to the operational state.
const INIT_TIMEOUT: Duration = Duration::from_secs(15);
/// How long a peer that quiesced the session may take to close it.
const CORK_TIMEOUT: Duration = Duration::from_secs(10);
/// Advisory Notifications beyond this many unsent ones are dropped.
const MAX_CONTROL: usize = 1024;
const MAX_HALF_OPEN_PER_ADDRESS: usize = 4;

/// RFC 5036 section 2.5.4.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum State {
    Connecting,
    Initialized,
    /// Initialized, with an Initialization whose sender's hello may still be on its way.
    AwaitingHello(LdpId),
    /// Initialized, with an Initialization from a peer whose earlier connection may still be alive.
    AwaitingProbe(LdpId),
    OpenSent,
    OpenRec,
    Operational,
}

/// What the Initializations have said so far.
#[derive(Default)]
pub(super) struct Handshake {
    pub ours: Option<Init>,
    pub theirs: Option<Init>,
    /// The ACK in our Initialization.
    pub announced: Seq,
    /// The ACK in the peer's, if both have preserved the session.
    pub resume: Option<Seq>,
}

impl Handshake {
    pub fn claims_state(&self) -> bool {
        self.ours.as_ref().and_then(|init| init.ft).is_some_and(|ft| ft.reconnect)
    }
}

pub(crate) struct Connection {
    pub state: State,
    pub active: bool,
    pub local: IpAddr,
    pub remote: IpAddr,
    pub signed: bool,
    pub min_hop_limit: u8,
    pub(super) syn_hop_limit: Option<u8>,
    pub(super) peer: Option<PeerSlot>,
    pub(super) handshake: Handshake,
    pub(super) max_pdu: usize,
    /// The start of a PDU that is not whole yet.
    pub(super) input: Vec<u8>,
    /// Messages that belong to the connection rather than to the session.
    pub(super) control: VecDeque<Body>,
    pub(super) last_message_id: u32,
    /// Nothing is sent before this commit is done.
    pub(super) gate: u64,
    pub(super) expires: Time,
    pub(super) corked_since: Option<Time>,
    /// The agreed keepalive time.
    pub(super) hold: Duration,
    pub(super) keepalive_at: Option<Time>,
    keepalive_due: bool,
    probed_until: Option<Time>,
    /// It is being probed because the peer's hellos say that it has restarted.
    pub(super) peer_restarted: bool,
}

impl Connection {
    fn new(state: State, local: IpAddr, remote: IpAddr, expires: Time) -> Connection {
        Connection {
            state,
            active: state == State::Connecting,
            local,
            remote,
            signed: false,
            min_hop_limit: 0,
            syn_hop_limit: None,
            peer: None,
            handshake: Handshake::default(),
            max_pdu: DEFAULT_MAX_PDU,
            input: Vec::new(),
            control: VecDeque::new(),
            last_message_id: 0,
            gate: 0,
            expires,
            corked_since: None,
            hold: INIT_TIMEOUT,
            keepalive_at: None,
            keepalive_due: false,
            probed_until: None,
            peer_restarted: false,
        }
    }

    pub fn deadline(&self) -> Time {
        [self.keepalive_at, self.probed_until, self.cork_deadline()]
            .into_iter()
            .flatten()
            .fold(self.expires, Time::min)
    }

    fn cork_deadline(&self) -> Option<Time> {
        self.corked_since.map(|since| since + CORK_TIMEOUT)
    }

    /// Leaves out returned TLVs that would not fit a PDU.
    pub(super) fn fit(&self, mut notification: Notification) -> Body {
        const STATUS_AND_HEADERS: usize = 14 + 4 + 4;
        notification
            .returned
            .retain(|tlv| tlv.value.len() + STATUS_AND_HEADERS <= PduWriter::room(self.max_pdu));
        Body::Notification(notification)
    }

    pub(super) fn queue(&mut self, body: Body) {
        if self.control.len() < MAX_CONTROL {
            self.control.push_back(body);
        }
    }
}

impl Engine {
    pub(crate) fn connect_peers(&mut self) {
        if self.phase != Phase::Running {
            return;
        }
        for peer in self.peers.iter_mut() {
            let due = peer.connect_at(&self.config).is_some_and(|at| at <= self.now);
            let Some((local, remote)) = due.then(|| peer.active_ends(&self.config)).flatten() else {
                continue;
            };
            self.last_connection += 1;
            let (id, min_hop_limit) = (ConnectionId(self.last_connection), peer.min_hop_limit(&self.config));
            let connection = Connection {
                peer: Some(peer.slot),
                signed: self.config.for_neighbor(peer.id.lsr_id).signed,
                min_hop_limit,
                ..Connection::new(
                    State::Connecting,
                    local,
                    remote,
                    self.now + peer.attempt_time(CONNECT_TIMEOUT),
                )
            };
            self.connections.insert(id, connection);
            peer.connection = Some(id);
            peer.backoff.attempt(self.now);
            self.out.act(Action::Connect { connection: id, local, remote, min_hop_limit });
        }
    }

    /// The connection of an [`Action::Connect`] is established.
    pub fn handle_connected(&mut self, now: Time, id: ConnectionId) {
        self.tick(now);
        let time = self.peer_of(id).map_or(INIT_TIMEOUT, |peer| peer.attempt_time(INIT_TIMEOUT));
        if let Some(connection) = self.connections.get_mut(&id).filter(|it| it.state == State::Connecting) {
            (connection.state, connection.expires) = (State::OpenSent, now + time);
            self.open(id);
        }
    }

    /// A remote router connected. On `None`, close the connection.
    pub fn handle_incoming(&mut self, now: Time, incoming: Incoming) -> Option<ConnectionId> {
        self.tick(now);
        let Incoming { local, remote, hop_limit, signed } = incoming;
        if self.phase != Phase::Running {
            return None;
        }
        if let Err(reason) = self.make_room(incoming) {
            self.out.report(Event::ConnectionRefused { source: remote, reason });
            return None;
        }
        self.last_connection += 1;
        let id = ConnectionId(self.last_connection);
        let connection = Connection::new(State::Initialized, local, remote, now + INIT_TIMEOUT);
        self.connections.insert(id, Connection { signed, syn_hop_limit: hop_limit, ..connection });
        Some(id)
    }

    /// Strangers share one allowance; each neighbor's address has its own, which they cannot use up.
    fn make_room(&mut self, incoming: Incoming) -> Result<(), Refusal> {
        if self.config.transport(Family::of(incoming.local)) != Some(incoming.local) {
            return Err(Refusal::WrongAddressing);
        }
        let half_open = || self.connections.iter().filter(|(_, connection)| connection.peer.is_none());
        let same: Vec<ConnectionId> =
            half_open().filter(|(_, it)| it.remote == incoming.remote).map(|(id, _)| *id).collect();
        let known = self.peers.iter().any(|peer| peer.transport(&self.config) == Some(incoming.remote));
        if !known
            && (half_open().count() >= self.config.limits.half_open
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
    pub(crate) fn probe(&mut self, id: ConnectionId) {
        let Some(connection) = self.connections.get_mut(&id) else { return };
        match connection.state {
            // Its SYNs may be far apart by now.
            State::Connecting => {
                connection.expires = connection.expires.min(self.now + PROBED_CONNECT_TIMEOUT)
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
        let until = self.now + PROBE_PATIENCE + patience;
        if let Some(connection) = self.connections.get_mut(&id) {
            connection.keepalive_due = true;
            connection.probed_until = Some(until);
            self.out.act(Action::Patience { connection: id, patience: Some(patience) });
        }
        until
    }

    /// Sends a KeepAlive. After a message that it cannot parse, FRR reads no further until more arrives.
    pub(crate) fn nudge(&mut self, slot: PeerSlot) {
        let connection = self.peers.get(slot).and_then(|peer| self.connections.get_mut(&peer.connection?));
        connection.into_iter().for_each(|connection| connection.keepalive_due = true);
    }

    pub(crate) fn update_hop_limit(&mut self, id: ConnectionId, min_hop_limit: u8) {
        if let Some(connection) = self.connections.get_mut(&id).filter(|it| it.min_hop_limit != min_hop_limit)
        {
            connection.min_hop_limit = min_hop_limit;
            self.out.act(Action::MinHopLimit { connection: id, min_hop_limit });
        }
    }

    pub(crate) fn expire_connections(&mut self) {
        self.admit_second_connections();
        let now = self.now;
        let mut expired = Vec::new();
        for (id, connection) in &mut self.connections {
            connection.keepalive_due |= crate::fires(&mut connection.keepalive_at, now);
            if crate::fires(&mut connection.probed_until, now) {
                connection.peer_restarted = false;
                self.out.act(Action::Patience { connection: *id, patience: None });
            }
            if connection.deadline() <= now {
                expired.push((*id, connection.state, connection.expires <= now));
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

    /// Appends whole PDUs to `out` until it holds about `limit` bytes or nothing more may be sent.
    /// Call it whenever the connection can take more.
    pub fn poll_transmit(&mut self, id: ConnectionId, out: &mut Vec<u8>, limit: usize) {
        let sender = self.id();
        let Some(connection) = self.connections.get_mut(&id) else { return };
        let Some(peer) = connection.peer.and_then(|slot| self.peers.get_mut(slot)) else { return };
        if !self.journal.is_done(connection.gate) {
            return;
        }
        let mut out = PduWriter::new(out, sender, connection.max_pdu);
        let mut channel = peer.session.as_mut().map(|session| &mut session.channel);
        let operational = connection.state == State::Operational;
        let mut count = connection.control.len();
        for body in connection.control.drain(..) {
            connection.last_message_id = connection.last_message_id.wrapping_add(1);
            let id = channel
                .as_mut()
                .filter(|_| operational)
                .map_or(connection.last_message_id, |it| it.next_message_id());
            let mut message = Message::new(id, body);
            if matches!(message.body, Body::Init(_)) && connection.handshake.claims_state() {
                message.ft.ack = Some(connection.handshake.announced);
            }
            out.push(&message);
        }
        if let Some(channel) = channel.filter(|_| operational) {
            channel.release(self.forwarding.rounds_done());
            count += channel.transmit(&mut out, limit, connection.keepalive_due && count == 0);
        }
        if count > 0 {
            peer.counters.sent += count as u64;
            connection.keepalive_due = false;
            connection.keepalive_at = operational.then(|| self.now + connection.hold / 3);
            self.stirred = true;
        }
    }
}
