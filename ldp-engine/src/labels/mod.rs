//! Label distribution (RFC 5036 appendix A). Comments name the step of the appendix that the code
//! stands for.
//!
//! [`Lib`] holds what is true of a FEC for all peers. An [`Exchange`] is the dealing with one peer.

mod advertise;
mod lib;
mod receive;
mod recover;
mod request;
mod rest;
mod role;
mod settle;
mod tend;

pub(crate) use lib::Lib;
pub(crate) use rest::LINGER;

use ipnet::IpNet;
use ldp_state::{Binding, BindingDetail, PeerSlot, RestartForm};
use ldp_wire::{Body, DecodeError, Fec, Label, LabelKind, LabelMessage, LdpId, StatusCode};

use crate::ft::Numbering;
use crate::session::Session;
use crate::table::{FecId, Flags};
use crate::{CloseReason, Config, Engine, Outbox, Phase, Time};

/// Why a received message is not simply accepted.
pub(crate) enum Fault {
    /// To be reported to the peer; it ends the session if the code is fatal.
    Status(StatusCode),
    Undecodable(DecodeError),
    /// The peer has ended the session.
    Ended(StatusCode),
    /// The peer has passed a limit.
    Limit(CloseReason),
}

impl From<StatusCode> for Fault {
    fn from(code: StatusCode) -> Fault {
        Fault::Status(code)
    }
}

/// One peer's session, with the parts of the engine that its label procedures need.
pub(crate) struct Exchange<'a> {
    pub session: &'a mut Session,
    config: &'a Config,
    now: Time,
    phase: Phase,
    /// The round of forwarding changes that will include what happens now.
    round: u64,
    slot: PeerSlot,
    peer: LdpId,
    lib: &'a mut Lib,
    out: &'a mut Outbox,
}

impl Engine {
    pub(crate) fn exchange(&mut self, slot: PeerSlot) -> Option<Exchange<'_>> {
        let peer = self.peers.get_mut(slot)?;
        Some(Exchange {
            session: peer.session.as_deref_mut()?,
            config: &self.config,
            now: self.now,
            phase: self.phase,
            round: self.forwarding.next_round(),
            slot,
            peer: peer.id,
            lib: &mut self.lib,
            out: &mut self.out,
        })
    }
}

impl Exchange<'_> {
    fn binding(&self, id: FecId) -> Binding {
        self.session.bindings.get(id)
    }

    /// Every change of a binding goes through here, so that the FEC's counts stay true.
    pub fn bind(&mut self, id: FecId, new: Binding) {
        let old = self.session.bindings.replace(id, new);
        let entry = &mut self.lib.fecs[id];
        entry.users = entry.users + u32::from(!new.is_empty()) - u32::from(!old.is_empty());
        let let_go = old.holds_allocated_label() && !new.holds_allocated_label();
        entry.holders =
            entry.holders + u16::from(new.holds_allocated_label()) - u16::from(old.holds_allocated_label());
        if entry.users == 0 || (let_go && entry.holders == 0) {
            self.lib.unsettled.insert(id);
        }
        if old.received() != new.received() && self.is_next_hop(id) {
            self.lib.unsettled.insert(id);
            self.lib.unprogrammed.insert(id);
        }
    }

    fn detail(&self, id: FecId) -> Option<&BindingDetail> {
        self.session.bindings.detail(id)
    }

    pub fn edit_detail(&mut self, id: FecId, edit: impl FnOnce(&mut BindingDetail)) {
        let (had, has) = self.session.bindings.edit_detail(id, edit);
        let entry = &mut self.lib.fecs[id];
        entry.users = entry.users + u32::from(has) - u32::from(had);
        if had || has {
            self.lib.unsettled.insert(id);
        }
    }

    fn is_next_hop(&self, id: FecId) -> bool {
        let entry = &self.lib.fecs[id];
        !entry.has(Flags::LOCAL) && entry.route.is_some_and(|set| self.lib.hops[set].leads_to(self.slot))
    }

    /// Whether messages say, each for itself, if they are about an FT label.
    pub fn marks_messages(&self) -> bool {
        self.session.terms.numbering() == Numbering::Messages
    }

    /// Whether a label of ours for `prefix` outlives the connection (RFC 3479 section 5.1.1).
    fn protects(&self, prefix: IpNet) -> bool {
        let Session { terms, settings, .. } = &*self.session;
        let chosen = || settings.protect.as_ref().is_none_or(|list| list.permits(prefix));
        terms.form != RestartForm::Plain && (!self.marks_messages() || terms.all_labels || chosen())
    }

    /// Keeps back the messages that follow, or all, until the forwarding plane has caught up with now.
    fn hold(&mut self, all: bool) {
        if self.config.forwarding {
            self.session.channel.hold(self.round, all);
        }
    }

    pub fn send(&mut self, message: LabelMessage, protected: bool) -> u32 {
        if message.kind == LabelKind::Release {
            // LWd.1 before LWd.2: the peer may reuse the label as soon as it reads this.
            self.hold(false);
        }
        self.session.channel.issue(Body::Label(message), protected)
    }

    fn message(&self, kind: LabelKind, id: FecId, label: Option<Label>) -> LabelMessage {
        LabelMessage::new(kind, Fec::Prefix(self.lib.fecs[id].prefix), label)
    }
}
