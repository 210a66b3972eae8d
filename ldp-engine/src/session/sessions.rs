//! The state that the session procedures work on.

use super::connection::Connections;
use crate::context::Context;
use crate::discovery::HelloSender;
use crate::fec::{Change, FecKind, Fecs};
use crate::io::ConnectionId;
use crate::peer::Peer;

pub(crate) struct Sessions<'a> {
    pub(super) connections: &'a mut Connections,
    pub(super) hellos: &'a mut HelloSender,
    pub(super) fecs: &'a mut Fecs,
    pub(super) cx: Context<'a>,
}

impl<'a> Sessions<'a> {
    pub fn new(
        connections: &'a mut Connections,
        hellos: &'a mut HelloSender,
        fecs: &'a mut Fecs,
        cx: Context<'a>,
    ) -> Sessions<'a> {
        Sessions { connections, hellos, fecs, cx }
    }

    pub(super) fn peer_of(&self, id: ConnectionId) -> Option<&Peer> {
        self.cx.peers.get(self.connections.get(id)?.peer?)
    }

    pub(super) fn for_each_kind(&mut self, visit: impl FnMut(&mut dyn FecKind)) {
        self.fecs.for_each_kind(&mut self.cx, visit);
    }

    pub(super) fn notify(&mut self, change: Change) {
        self.fecs.notify(&mut self.cx, change);
    }
}
