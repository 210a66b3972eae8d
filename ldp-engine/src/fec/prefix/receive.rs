//! A peer's messages about prefixes, each passed to its procedure. Withdraws and Releases are here too.

use ldp_state::{Advertised, Received};
use ldp_wire::{Body, Family, Fec, LabelKind, LabelMessage, Message, Notification, Path, StatusCode};

use super::exchange::Exchange;
use super::fec_table::FecId;
use crate::peer::Fault;

impl Exchange<'_> {
    /// Returns whether the message needs no further attention.
    pub(super) fn receive(&mut self, message: &Message) -> Result<bool, Fault> {
        let protected = message.ft.protection.is_some();
        match &message.body {
            Body::Label(body) => self.receive_label(message.id, body, protected)?,
            Body::Notification(notification) => return self.receive_notification(notification),
            Body::KeepAlive if protected => self.receive_checkpoint()?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// A.1.8, Receive Notification / Label Request Aborted, and the choice among A.1.9 to A.1.12.
    fn receive_notification(&mut self, notification: &Notification) -> Result<bool, Fault> {
        match notification.status.code {
            StatusCode::END_OF_LIB => {
                if let Some(family) = notification.fec.and_then(Fec::family) {
                    self.count_scanned(self.labels.stale.fecs.len())?;
                    self.drop_stale_of(family);
                    self.their_lib_ended(family);
                }
            }
            // LRqA.2 has nothing to record: the Request was forgotten when its Abort was sent.
            StatusCode::LABEL_REQUEST_ABORTED => {}
            StatusCode::LABEL_RESOURCES_AVAILABLE => self.receive_labels_available()?,
            // No Route is an everyday answer, which the operator need not hear of.
            code => return Ok(self.receive_refusal(notification.status) && code == StatusCode::NO_ROUTE),
        }
        Ok(true)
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
            self.session.check_protection(true, protected)?;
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

    /// A message that names no label may be protected whatever labels it affects.
    fn check_removal(&self, message: &LabelMessage, expected: bool, protected: bool) -> Result<(), Fault> {
        self.session.check_protection(expected || (protected && message.label.is_none()), protected)
    }

    fn check_family(&self, family: Option<Family>) -> Result<(), Fault> {
        let supported = family.is_none_or(|family| self.config.speaks(family));
        if supported { Ok(()) } else { Err(StatusCode::UNSUPPORTED_ADDRESS_FAMILY.into()) }
    }

    fn for_each_match(
        &mut self,
        fec: Fec,
        mut apply: impl FnMut(&mut Self, FecId) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        if let Fec::Prefix(prefix) = fec {
            return self.base.fecs.find(prefix).map_or(Ok(()), |id| apply(self, id));
        }
        self.count_table_scan()?;
        for id in self.labels.bindings.ids().take() {
            if fec.matches(self.base.fecs[id].prefix) {
                apply(self, id)?;
            }
        }
        Ok(())
    }

    /// A.2.6, Check_Received_Attributes.
    pub(super) fn is_loop(&self, path: &Path) -> bool {
        let labels = &self.config.labels;
        let in_vector =
            || path.vector.len() > labels.hop_limit.into() || path.vector.contains(&self.config.router_id);
        path.hop_count.is_some_and(|count| count > labels.hop_limit) || (labels.loop_detection && in_vector())
    }

    /// A.1.5, Receive Label Withdraw, for one FEC. The caller sends the Release.
    fn receive_withdraw(&mut self, id: FecId, message: &LabelMessage, protected: bool) -> Result<(), Fault> {
        let named = |received: &Received| message.label.is_none_or(|label| label == received.label);
        let Some(received) = self.binding(id).received().filter(named) else { return Ok(()) };
        self.check_removal(message, received.protected, protected)?;
        self.forget_label(id); // LWd.1 and LWd.4
        self.labels.pending.insert(id); // LWd.7
        Ok(())
    }

    /// A.1.4, Receive Label Release, for one FEC. A label that the FEC no longer needs is held down once
    /// [`Self::bind`] counts no holder.
    fn receive_release(&mut self, id: FecId, message: &LabelMessage, protected: bool) -> Result<(), Fault> {
        let binding = self.binding(id);
        let entry = &self.base.fecs[id];
        let named =
            |ours: &Advertised| message.label.is_none() || message.label == entry.value_of(ours.label);
        let withdrawn = binding.withdrawn().filter(named);
        let sent = binding.sent().filter(named);
        let Some(released) = withdrawn.or(sent) else { return Ok(()) };
        self.check_removal(message, released.protected, protected)?;
        self.labels.pending.insert(id);
        if withdrawn.is_some() {
            // A Mapping may be queued ahead of an unsent Withdraw, so the label must stay.
            if !self.labels.unsent_withdraws.contains(&self.session.channel, id) {
                self.bind(id, binding.with_withdrawn(None)); // LRl.4
            }
            return Ok(());
        }
        // If the peer may hold a later Mapping than the one that it released, the label must still
        // be withdrawn from it one day. A loop may end, and then the new path is advertised.
        let looped = message.status.is_some_and(|status| status.code == StatusCode::LOOP_DETECTED);
        let still_sent = sent.filter(|_| looped || self.labels.release_may_cross);
        self.bind(id, binding.with_sent(still_sent).with_declined(true)); // LRl.2
        Ok(())
    }
}
