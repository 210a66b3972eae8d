//! Messages from an operational peer.

use std::time::Duration;

use ipnet::IpNet;
use ldp_state::{Advertised, Received, RestartForm};
use ldp_wire::{
    AddressList, Body, Capability, CapabilityCode, Family, Fec, Label, LabelKind, LabelMessage, Message,
    Notification, Path, Status, StatusCode,
};

use super::{Exchange, Fault};
use crate::ft::Numbering;
use crate::routing::is_labellable;
use crate::table::FecId;
use crate::{CloseReason, Event};

/// The most that is kept of a Mapping's unknown TLVs, in bytes.
const MAX_FORWARDED: usize = 256;
/// The memory for attributes that a peer may use, for each label that it may give.
const PATH_BYTES: usize = 64;
/// How many FECs one peer's wildcards may make us look at in a second.
const MAX_SCANNED: usize = 16_000_000;

impl Exchange<'_> {
    pub fn receive(&mut self, message: Message) -> Result<(), Fault> {
        let protected = message.ft.protection.is_some();
        match message.body {
            Body::Label(body) => self.receive_label(message.id, &body, protected)?,
            Body::Address(list) => self.receive_addresses(&list, protected, true)?,
            Body::AddressWithdraw(list) => self.receive_addresses(&list, protected, false)?,
            Body::Notification(notification) => self.receive_notification(&notification)?,
            Body::Capability(changes) => self.receive_capabilities(&changes),
            Body::KeepAlive if protected => self.receive_checkpoint()?,
            Body::Init(_) | Body::Hello(_) => return Err(StatusCode::SHUTDOWN.into()),
            _ => {}
        }
        Ok(())
    }

    pub fn check_backlog(&self) -> Result<(), Fault> {
        if self.session.channel.backlog() > self.config.limits.backlog {
            let numbered = self.session.terms.is_resumable();
            return Err(
                if numbered { StatusCode::FT_SEQ_NUMBERS_EXHAUSTED } else { StatusCode::SHUTDOWN }.into()
            );
        }
        Ok(())
    }

    /// RFC 3479 section 8.3: every message about a label is marked as the first one was.
    pub fn check_protection(&self, expected: bool, protected: bool) -> Result<(), Fault> {
        match (expected, protected) {
            (true, false) if self.marks_messages() => Err(StatusCode::MISSING_FT_PROTECTION.into()),
            (false, true) => Err(StatusCode::LABEL_NOT_FT.into()),
            _ => Ok(()),
        }
    }

    /// A message that names no label may be protected whatever labels it affects.
    fn check_removal(&self, message: &LabelMessage, expected: bool, protected: bool) -> Result<(), Fault> {
        self.check_protection(expected || (protected && message.label.is_none()), protected)
    }

    fn check_family(&self, family: Option<Family>) -> Result<(), Fault> {
        let supported = family.is_none_or(|family| self.config.speaks(family));
        if supported { Ok(()) } else { Err(StatusCode::UNSUPPORTED_ADDRESS_FAMILY.into()) }
    }

    fn receive_addresses(&mut self, list: &AddressList, protected: bool, add: bool) -> Result<(), Fault> {
        self.check_protection(true, protected)?;
        self.check_family(Some(list.family))?;
        if add {
            self.session.addresses.learn(&list.addresses);
        } else {
            self.session.addresses.forget(&list.addresses);
        }
        self.lib.unresolved = true;
        let within_limit = self.session.addresses.theirs().len() <= self.config.limits.addresses_per_peer;
        if within_limit { Ok(()) } else { Err(Fault::Limit(CloseReason::TooManyAddresses)) }
    }

    fn receive_notification(&mut self, notification: &Notification) -> Result<(), Fault> {
        let status = notification.status;
        match status.code {
            code if status.fatal || code == StatusCode::TEMPORARY_SHUTDOWN => return Err(Fault::Ended(code)),
            StatusCode::END_OF_LIB => {
                notification.fec.and_then(Fec::family).into_iter().for_each(|it| self.their_lib_ended(it))
            }
            StatusCode::LABEL_RESOURCES_AVAILABLE => self.receive_labels_available()?,
            StatusCode::LABEL_REQUEST_ABORTED => {}
            code => {
                if !self.receive_refusal(status) || code != StatusCode::NO_ROUTE {
                    self.out.report(Event::AdvisoryReceived { peer: self.peer, code });
                }
            }
        }
        Ok(())
    }

    /// RFC 5561 sections 7 and 9: the capability to announce cannot itself be changed.
    fn receive_capabilities(&mut self, changes: &[Capability]) {
        let known = &mut self.session.theirs.capabilities;
        for change in changes.iter().filter(|change| change.code != CapabilityCode::DYNAMIC_ANNOUNCEMENT) {
            known.retain(|capability| capability.code != change.code);
            known.extend(change.enabled.then_some(*change));
        }
        self.session.unsaved = true;
    }

    fn receive_label(
        &mut self,
        message_id: u32,
        message: &LabelMessage,
        protected: bool,
    ) -> Result<(), Fault> {
        // RFC 3479 section 8.3: in unsolicited mode, a Request concerns no label yet.
        let asks = matches!(message.kind, LabelKind::Request | LabelKind::Abort);
        if self.session.terms.all_labels && (!asks || self.session.terms.on_demand) {
            self.check_protection(true, protected)?;
        }
        // A peer may still let go of labels from before a family was switched off.
        if !matches!(message.kind, LabelKind::Withdraw | LabelKind::Release) {
            message.fecs.iter().try_for_each(|fec| self.check_family(fec.family()))?;
        }
        for fec in message.fecs.iter().copied() {
            match (message.kind, fec, message.label) {
                (LabelKind::Mapping, Fec::Prefix(prefix), Some(label)) => {
                    self.receive_mapping(prefix, label, &message.path, protected)?
                }
                (LabelKind::Request, Fec::Prefix(prefix), _) => {
                    self.receive_request(message_id, prefix, message, protected)
                }
                (LabelKind::Request, Fec::AllPrefixes(family), _) => {
                    self.receive_wildcard_request(message_id, family)?
                }
                (LabelKind::Abort, Fec::Prefix(prefix), _) => {
                    self.receive_abort(message_id, prefix, message.request_id, protected)?
                }
                (LabelKind::Withdraw, ..) => {
                    self.for_each_match(fec, |exchange, id| {
                        exchange.receive_withdraw(id, message, protected)
                    })?;
                    self.send(LabelMessage::new(LabelKind::Release, fec, message.label), protected); // LWd.2
                }
                (LabelKind::Release, ..) => {
                    self.for_each_match(fec, |exchange, id| exchange.receive_release(id, message, protected))?
                }
                _ => return Err(StatusCode::UNKNOWN_FEC.into()),
            }
        }
        Ok(())
    }

    fn for_each_match(
        &mut self,
        fec: Fec,
        mut apply: impl FnMut(&mut Self, FecId) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        if let Fec::Prefix(prefix) = fec {
            return self.lib.fecs.find(prefix).map_or(Ok(()), |id| apply(self, id));
        }
        self.charge_scan()?;
        for id in self.session.bindings.ids().take() {
            if fec.matches(self.lib.fecs[id].prefix) {
                apply(self, id)?;
            }
        }
        Ok(())
    }

    /// A wildcard of a few bytes costs a pass over the table, which other peers wait for.
    pub(super) fn charge_scan(&mut self) -> Result<(), Fault> {
        self.charge(self.lib.fecs.len())
    }

    pub fn charge(&mut self, entries: usize) -> Result<(), Fault> {
        let (count, since) = &mut self.session.scanned;
        if self.now - *since >= Duration::from_secs(1) {
            (*count, *since) = (0, self.now);
        }
        *count += entries;
        if *count > MAX_SCANNED { Err(Fault::Limit(CloseReason::TooManyWildcards)) } else { Ok(()) }
    }

    /// A.2.6, Check_Received_Attributes.
    pub(super) fn is_loop(&self, path: &Path) -> bool {
        let labels = &self.config.labels;
        let in_vector =
            || path.vector.len() > labels.hop_limit.into() || path.vector.contains(&self.config.router_id);
        path.hop_count.is_some_and(|count| count > labels.hop_limit) || (labels.loop_detection && in_vector())
    }

    /// A.1.2.
    fn receive_mapping(
        &mut self,
        prefix: IpNet,
        label: Label,
        path: &Path,
        marked: bool,
    ) -> Result<(), Fault> {
        if !is_labellable(prefix) {
            return Ok(());
        }
        let protected =
            if self.marks_messages() { marked } else { self.session.terms.form != RestartForm::Plain };
        let new = Received { label, protected };
        let known = self.lib.fecs.find(prefix);
        let old = known.and_then(|id| self.binding(id).received());
        if let Some(old) = old.filter(|old| old.label == label && self.marks_messages()) {
            self.check_protection(old.protected, marked)?;
        }
        let requested = known.is_some_and(|id| self.close_our_request(id)); // LMp.2
        let kept = self.worth_keeping(path);
        let grows = self.session.bindings.outweighs(&kept, known);
        if let Err(code) = self.admit(label, path, old.is_none(), grows) {
            self.release_unasked(prefix, new, Some(code)); // LMp.8
            if let Some(id) = known {
                old.filter(|old| old.label == label).into_iter().for_each(|_| self.forget_label(id)); // LMp.6
                self.defer_request(id);
            }
            return Ok(());
        }
        let id = known.unwrap_or_else(|| self.lib.add_fec(prefix));
        let was_stale = self.session.stale.fecs.remove(id);
        // A peer that repeats itself from a check-point goes through its older labels again.
        let checkpointed = self.session.terms.numbering() == Numbering::Checkpoints;
        let replaces = was_stale || requested || (checkpointed && self.session.resumed);
        if let Some(old) = old.filter(|old| old.label != label && !replaces) {
            self.send(self.message(LabelKind::Release, id, Some(old.label)), old.protected); // LMp.10a
        }
        self.bind(id, self.binding(id).with_received(Some(new)));
        if checkpointed && old != Some(new) {
            self.bind(id, self.binding(id).with_unchecked(true));
            self.session.unchecked.insert(id);
        }
        self.set_received_path(id, kept);
        if self.config.labels.conservative {
            self.session.pending.insert(id);
        }
        if let Some(quiet_at) = &mut self.session.first.quiet_at {
            *quiet_at = self.now + self.session.settings.end_of_lib_timeout;
        }
        Ok(())
    }

    /// A Mapping that takes no more room than the one before always fits, as those of a restart do.
    fn admit(&mut self, label: Label, path: &Path, additional: bool, grows: bool) -> Result<(), StatusCode> {
        let (limit, bindings) = (self.config.limits.labels_per_peer, &self.session.bindings);
        if label.is_reserved() && !label.is_null() {
            Err(StatusCode::MALFORMED_TLV_VALUE)
        } else if self.is_loop(path) {
            Err(StatusCode::LOOP_DETECTED)
        } else if (additional && bindings.received() >= limit) || (grows && self.has_no_room_for_paths()) {
            self.out.report(Event::LabelLimitReached { peer: self.peer, limit });
            Err(StatusCode::NO_LABEL_RESOURCES)
        } else {
            Ok(())
        }
    }

    pub(super) fn has_no_room_for_paths(&self) -> bool {
        self.session.bindings.path_bytes() >= self.config.limits.labels_per_peer * PATH_BYTES
    }

    fn set_received_path(&mut self, id: FecId, path: Path) {
        if !path.is_empty() || self.detail(id).is_some() {
            self.edit_detail(id, |detail| detail.received_path = path);
        }
    }

    pub fn worth_keeping(&self, path: &Path) -> Path {
        let mut kept = Path::default();
        kept.forwarded.clone_from(&path.forwarded);
        if kept.encoded_len() > MAX_FORWARDED {
            kept.forwarded = Vec::new();
        }
        kept.hop_count = path.hop_count;
        if self.config.labels.loop_detection {
            kept.vector.clone_from(&path.vector);
        }
        kept
    }

    /// Gives a label back that the peer has not withdrawn. The status is advisory whatever its code.
    pub(super) fn release_unasked(&mut self, prefix: IpNet, label: Received, why: Option<StatusCode>) {
        let mut release = LabelMessage::new(LabelKind::Release, Fec::Prefix(prefix), Some(label.label));
        release.status = why.map(|code| Status { fatal: false, ..code.into() });
        self.send(release, label.protected);
        self.session.unsaved |= !std::mem::replace(&mut self.session.requests.released_unasked, true);
    }

    pub(super) fn forget_label(&mut self, id: FecId) {
        self.session.stale.fecs.remove(id);
        self.set_received_path(id, Path::default());
        self.session.unchecked.remove(id);
        self.bind(id, self.binding(id).with_received(None).with_unchecked(false));
    }

    /// A.1.5.
    fn receive_withdraw(&mut self, id: FecId, message: &LabelMessage, protected: bool) -> Result<(), Fault> {
        let named = |received: &Received| message.label.is_none_or(|label| label == received.label);
        let Some(received) = self.binding(id).received().filter(named) else { return Ok(()) };
        self.check_removal(message, received.protected, protected)?;
        self.forget_label(id);
        self.session.pending.insert(id); // LWd.7
        Ok(())
    }

    /// A.1.4.
    fn receive_release(&mut self, id: FecId, message: &LabelMessage, protected: bool) -> Result<(), Fault> {
        let (binding, entry) = (self.binding(id), &self.lib.fecs[id]);
        let named =
            |ours: &Advertised| message.label.is_none() || message.label == entry.value_of(ours.label);
        let (withdrawn, sent) = (binding.withdrawn().filter(named), binding.sent().filter(named));
        let Some(released) = withdrawn.or(sent) else { return Ok(()) };
        self.check_removal(message, released.protected, protected)?;
        self.session.pending.insert(id);
        if withdrawn.is_some() {
            // A Mapping may be queued ahead of an unsent Withdraw, so the label must stay.
            if !self.session.unsent_withdraws.contains(&self.session.channel, id) {
                self.bind(id, binding.with_withdrawn(None)); // LRl.4
            }
            return Ok(());
        }
        // If the peer may hold a later Mapping than the one that it released, the label must still
        // be withdrawn from it one day. A loop may end, and then the new path is advertised.
        let looped = message.status.is_some_and(|status| status.code == StatusCode::LOOP_DETECTED);
        self.bind(
            id,
            binding.with_sent(sent.filter(|_| looped || self.session.may_cross)).with_declined(true),
        ); // LRl.2
        Ok(())
    }
}
