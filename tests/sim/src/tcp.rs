//! TCP: ordered bytes in pieces of any size, a window, stalls, resets and silent deaths.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::Duration;

use ldp_engine::{ConnectionId, Incoming};

use crate::check;
use crate::topology::router_of;
use crate::world::{Happening, World};

const RETRANSMISSION: u64 = 700;

/// One end of a stream: 0 connected, 1 accepted.
#[derive(Clone, Copy, Debug)]
pub struct End {
    pub stream: u64,
    pub side: usize,
}

impl End {
    fn other(self) -> End {
        End { side: 1 - self.side, ..self }
    }
}

pub struct Socket {
    pub router: usize,
    address: IpAddr,
    /// `None` before it is accepted and after it is closed.
    pub id: Option<ConnectionId>,
    min_hop_limit: u8,
    patience: Option<Duration>,
    unsent: VecDeque<u8>,
    /// A FIN follows what is unsent.
    closing: bool,
    /// A segment is on its way.
    busy: bool,
}

pub struct Stream {
    pub sockets: [Socket; 2],
    window: usize,
    established: bool,
    /// Nothing more gets through, and whoever writes is reset.
    pub cut: bool,
    /// It has carried something malformed, and so must end.
    pub spoiled: bool,
    /// Both routers are configured with the same key, or with none.
    authentic: bool,
}

impl World {
    fn socket(&mut self, end: End) -> Option<&mut Socket> {
        Some(&mut self.streams.get_mut(&end.stream)?.sockets[end.side])
    }

    fn soon(&mut self, happening: Happening) {
        let delay = self.delay();
        self.schedule(delay, happening);
    }

    pub fn connect(&mut self, id: ConnectionId, local: IpAddr, remote: IpAddr, min_hop_limit: u8) {
        let socket = |address, id, min_hop_limit| Socket {
            router: router_of(address),
            address,
            id,
            min_hop_limit,
            patience: None,
            unsent: VecDeque::new(),
            closing: false,
            busy: false,
        };
        let stream = self.next_serial();
        let window = [64, 1000, 65536, 65536][self.rng.usize(..4)];
        let sockets = [socket(local, Some(id), min_hop_limit), socket(remote, None, 0)];
        self.streams.insert(
            stream,
            Stream { sockets, window, established: false, cut: false, spoiled: false, authentic: true },
        );
        self.routers[router_of(local)].connections.insert(id, End { stream, side: 0 });
        self.soon(Happening::Syn(stream));
    }

    pub fn syn(&mut self, stream: u64) {
        let Some(Stream { sockets: [client, server], .. }) = self.streams.get(&stream) else { return };
        let from = client.router;
        let to = server.router;
        let local = server.address;
        let remote = client.address;
        let hop_limit = self.topology.hop_limit(from, to);
        if hop_limit.is_some() && self.routers[to].engine.is_none() {
            self.refuse(End { stream, side: 0 });
            return self.schedule(RETRANSMISSION, Happening::Syn(stream));
        }
        let signature = self.routers[from].key_for(local);
        let expected = self.routers[to].key_for(remote);
        let signed = signature.is_some();
        let authentic = self.routers[from].secret() == self.routers[to].secret();
        if !authentic && signature != expected {
            self.count("SYNs dropped for their key");
        }
        if hop_limit.is_none() || !self.routers[to].synced || signature != expected {
            return self.schedule(RETRANSMISSION, Happening::Syn(stream));
        }
        if let Some(it) = self.streams.get_mut(&stream) {
            it.authentic = authentic;
        }
        let now = self.now;
        let end = End { stream, side: 1 };
        let id = self.routers[to]
            .engine
            .as_mut()
            .and_then(|engine| engine.handle_incoming(now, Incoming { local, remote, hop_limit, signed }));
        if let Some(socket) = self.socket(end) {
            socket.id = id;
        }
        self.routers[to].connections.extend(id.map(|id| (id, end)));
        self.soon(if id.is_some() { Happening::SynAck(stream) } else { Happening::Reset(end.other()) });
        self.drive(to);
    }

    pub fn syn_ack(&mut self, stream: u64) {
        let Some(Stream { sockets: [client, _], established, .. }) = self.streams.get_mut(&stream) else {
            return;
        };
        *established = true;
        if let (router, Some(id)) = (client.router, client.id) {
            self.tell(router, |engine, now| engine.handle_connected(now, id));
        }
    }

    /// A kernel's answer to a segment for no socket. It has no signature and an ordinary TTL.
    fn refuse(&mut self, end: End) {
        let signed = |world: &World, socket: &Socket| world.routers[socket.router].config.neighbor.signed;
        let Some(socket) = self.streams.get(&end.stream).map(|stream| &stream.sockets[end.side]) else {
            return;
        };
        match socket.patience {
            _ if socket.min_hop_limit == 0 && !signed(self, socket) => self.soon(Happening::Reset(end)),
            Some(patience) => self.schedule(patience.as_millis() as u64, Happening::Reset(end)),
            None => self.count("resets dropped by GTSM or MD5"),
        }
    }

    pub fn set_patience(&mut self, router: usize, id: ConnectionId, patience: Option<Duration>) {
        if let Some(socket) =
            self.routers[router].connections.get(&id).copied().and_then(|end| self.socket(end))
        {
            socket.patience = patience;
        }
    }

    pub fn set_min_hop_limit(&mut self, router: usize, id: ConnectionId, limit: u8) {
        if let Some(socket) =
            self.routers[router].connections.get(&id).copied().and_then(|end| self.socket(end))
        {
            socket.min_hop_limit = limit;
        }
    }

    /// How much may be written, if anything.
    pub fn room(&self, end: End) -> Option<usize> {
        let stream = self.streams.get(&end.stream).filter(|stream| stream.established)?;
        stream.window.checked_sub(stream.sockets[end.side].unsent.len()).filter(|room| *room > 0)
    }

    pub fn write(&mut self, end: End, bytes: &[u8]) {
        let Some(stream) = self.streams.get(&end.stream) else { return };
        let from = stream.sockets[end.side].router;
        let to = stream.sockets[1 - end.side].router;
        let cut = stream.cut;
        let verdict = check::wire::sent(self, from, to, stream.authentic, bytes);
        self.verdict(verdict);
        if cut {
            return self.soon(Happening::Reset(end));
        }
        let bytes = self.translate(from, bytes);
        self.enqueue(end, &bytes);
    }

    pub fn enqueue(&mut self, end: End, bytes: &[u8]) {
        if let Some(socket) = self.socket(end) {
            socket.unsent.extend(bytes);
        }
        self.push(end);
    }

    fn push(&mut self, end: End) {
        if self.socket(end).is_some_and(|socket| !std::mem::replace(&mut socket.busy, true)) {
            self.soon(Happening::Segment(end));
        }
    }

    pub fn segment(&mut self, from: End) {
        let Some(stream) = self.streams.get_mut(&from.stream) else { return };
        let Ok([sender, receiver]) = stream.sockets.get_disjoint_mut([from.side, 1 - from.side]) else {
            return;
        };
        if self
            .topology
            .hop_limit(sender.router, receiver.router)
            .is_none_or(|limit| limit < receiver.min_hop_limit)
        {
            return self.schedule(RETRANSMISSION, Happening::Segment(from));
        }
        sender.busy = false;
        let Some(id) = receiver.id else { return self.refuse(from) };
        let len =
            if self.rng.u32(..4) == 0 { self.rng.usize(..=sender.unsent.len()) } else { sender.unsent.len() };
        let bytes: Vec<u8> = sender.unsent.drain(..len).collect();
        let writer = sender.router;
        let reader = receiver.router;
        let more = !sender.unsent.is_empty();
        let fin = sender.closing;
        let was_full = sender.unsent.len() + len >= stream.window;
        self.tell(reader, |engine, now| engine.handle_bytes(now, id, &bytes));
        if more {
            self.push(from);
        } else if fin {
            self.reset(from.other());
        }
        if was_full {
            self.drive(writer);
        }
    }

    /// Tells an end's daemon that the connection is over.
    pub fn reset(&mut self, end: End) {
        if let Some((router, Some(id))) = self.socket(end).map(|socket| (socket.router, socket.id)) {
            self.tell(router, |engine, now| engine.handle_closed(now, id));
        }
    }

    pub fn close(&mut self, router: usize, id: ConnectionId, farewell: &[u8]) {
        let Some(end) = self.routers[router].connections.remove(&id) else { return };
        if !farewell.is_empty() {
            self.write(end, farewell);
        }
        self.hang_up(end, true);
    }

    fn hang_up(&mut self, end: End, fin: bool) {
        let Some(stream) = self.streams.get_mut(&end.stream) else { return };
        let socket = &mut stream.sockets[end.side];
        let fin = fin && !stream.cut;
        socket.id = None;
        socket.closing = fin;
        socket.min_hop_limit = 0;
        if stream.sockets.iter().all(|socket| socket.id.is_none()) {
            self.streams.remove(&end.stream);
        } else if fin {
            self.push(end);
        }
    }

    /// Loses the tail of what an end has written, from any byte on.
    fn truncate(&mut self, end: End) {
        let Some(stream) = self.streams.get_mut(&end.stream) else { return };
        let unsent = &mut stream.sockets[end.side].unsent;
        unsent.truncate(self.rng.usize(..=unsent.len()));
    }

    pub fn abandon_sockets(&mut self, router: usize, closes: bool) {
        for end in std::mem::take(&mut self.routers[router].connections).into_values() {
            if self.rng.bool() {
                self.truncate(end);
            }
            self.hang_up(end, closes);
        }
    }

    /// Each end learns of it at once, or only when it next writes.
    pub fn cut(&mut self, stream: u64) {
        if let Some(it) = self.streams.get_mut(&stream) {
            it.cut = true;
        }
        for end in [0, 1].map(|side| End { stream, side }) {
            self.truncate(end);
            if self.rng.bool() {
                let delay = 3 * self.delay();
                self.schedule(delay, Happening::Reset(end));
            }
        }
    }
}
