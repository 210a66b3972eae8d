//! Label Requests and Aborts in both directions, and conservative retention.

use std::time::Duration;

use ipnet::IpNet;
use ldp_wire::{Family, LabelKind, LabelMessage, MessageType, Notification, Path, Status, StatusCode};

use super::exchange::Exchange;
use super::fec_table::FecId;
use crate::addressing::Families;
use crate::peer::Fault;

/// How long a refused Request waits before it is sent again.
const RETRY: Duration = Duration::from_secs(5);

impl Exchange<'_> {
    /// Releases a label that is not needed, and asks for one that is (FEC.2 to FEC.4, NH.3 to NH.15).
    pub(super) fn request(&mut self, id: FecId) {
        let conservative = self.config.labels.conservative;
        if !(conservative || self.session.terms.on_demand || self.session.released_unasked) {
            return;
        }
        let outstanding = self.detail(id).and_then(|detail| detail.our_request);
        let received = self.binding(id).received();
        if self.is_next_hop(id) {
            if received.is_some() || outstanding.is_some() || !self.may_request(id) {
                return;
            }
            if self.session.out_of_labels {
                self.labels.requests.held_back.insert(id);
            } else {
                self.send_request(id);
            }
            return;
        }
        self.release_if_conservative(id);
        if outstanding.is_some() {
            let mut abort = self.message(LabelKind::Abort, id, None);
            abort.request_id = outstanding;
            self.send(abort, self.protects_request(id));
            self.close_our_request(id);
        }
    }

    /// An unsolicited label is waited for until the peer has finished its first advertisement.
    fn may_request(&self, id: FecId) -> bool {
        let entry = &self.base.fecs[id];

        (self.session.terms.on_demand || self.labels.first.theirs == Families::NONE)
            && self.session.families.has(entry.family())
            && self.session.settings.accept.permits(entry.prefix)
            && !self.labels.requests.deferred.contains(id)
    }

    /// In unsolicited mode it is the Mapping that makes a label an FT label.
    fn protects_request(&self, id: FecId) -> bool {
        self.session.terms.all_labels
            || (self.session.terms.on_demand && self.protects(self.base.fecs[id].prefix))
    }

    /// A.2.2, Send_Label_Request. SLRq.1, SLRq.2 and SLRq.6 are in [`Self::request`].
    fn send_request(&mut self, id: FecId) {
        if self.labels.bindings.received() >= self.config.limits.labels_per_peer {
            // The answer would only be released again.
            return self.defer_request(id);
        }
        let mut request = self.message(LabelKind::Request, id, None);
        request.path = self.request_attributes();
        let message_id = self.send(request, self.protects_request(id));
        self.labels.requests.outstanding.insert(message_id, id);
        self.edit_detail(id, |detail| detail.our_request = Some(message_id));
    }

    /// A.2.7, Prepare_Label_Request_Attributes. This router merges, and is an ingress for every FEC.
    fn request_attributes(&self) -> Path {
        let mut path = Path::default();
        path.hop_count = self.config.labels.loop_detection.then_some(1); // PRqA.1 and PRqA.3
        path
    }

    /// Returns whether there was one.
    pub(super) fn close_our_request(&mut self, id: FecId) -> bool {
        let Some(message_id) = self.detail(id).and_then(|detail| detail.our_request) else { return false };
        self.labels.requests.outstanding.remove(&message_id);
        self.edit_detail(id, |detail| detail.our_request = None);
        true
    }

    pub(super) fn defer_request(&mut self, id: FecId) {
        // At the limit on attributes the answer is most likely released again, but only asking tells.
        let wait = if self.has_no_room_for_paths() { 12 * RETRY } else { RETRY };
        let requests = &mut self.labels.requests;
        requests.deferred.insert(id);
        let retry_at = requests.retry_at.get_or_insert(self.now + wait);
        // A peer that refuses very many is asked for about a thousand a second.
        if requests.deferred.len() > 5000 {
            *retry_at = *retry_at + Duration::from_millis(1);
        }
    }

    /// A.1.15, Timeout of Deferred Label Request. One that is still outstanding lost its answer with a
    /// connection.
    pub(super) fn retry_requests(&mut self) {
        for id in self.labels.requests.deferred.take() {
            self.close_our_request(id);
            self.labels.pending.insert(id);
        }
    }

    /// A.1.9, Receive Notification / No Label Resources; A.1.10, No Route; and A.1.11, Loop Detected.
    /// Returns whether the status is about a Request of ours.
    pub(super) fn receive_refusal(&mut self, status: Status) -> bool {
        self.session.out_of_labels |= status.code == StatusCode::NO_LABEL_RESOURCES; // NoRes.3
        let Some(id) = self.labels.requests.outstanding.get(&status.message_id).copied() else {
            return false;
        };
        self.close_our_request(id); // NoRes.1 and NoNH.1
        self.defer_request(id); // NoRes.2 and NoNH.2
        true
    }

    /// A.1.12, Receive Notification / Label Resources Available.
    pub(super) fn receive_labels_available(&mut self) -> Result<(), Fault> {
        let requests = &mut self.labels.requests;
        if std::mem::take(&mut self.session.out_of_labels) {
            let waiting = requests.deferred.len() + requests.held_back.len();
            self.labels.pending.extend(requests.held_back.take());
            self.retry_requests();
            self.count_scanned(waiting)?;
        }
        Ok(())
    }

    /// A.1.1, Receive Label Request. The answer comes from [`Exchange::advertise`].
    pub(super) fn receive_request(
        &mut self,
        message_id: u32,
        prefix: IpNet,
        request: &LabelMessage,
        protected: bool,
    ) {
        let id = self.base.fecs.find(prefix).filter(|id| self.base.fecs[*id].is_routed());
        if self.is_loop(&request.path) || id.is_some_and(|id| self.is_next_hop(id)) {
            return self.notify_requester(StatusCode::LOOP_DETECTED, message_id); // LRq.1 and LRq.3
        }
        let Some(id) = id else { return self.notify_requester(StatusCode::NO_ROUTE, message_id) }; // LRq.5
        // One Request a FEC can wait. An earlier one gets its label now, or is told to try again.
        if self
            .detail(id)
            .and_then(|detail| detail.their_request)
            .is_some_and(|earlier| earlier != message_id)
        {
            self.advertise(id);
            if let Some(earlier) = self.detail(id).and_then(|detail| detail.their_request) {
                self.notify_requester(StatusCode::NO_ROUTE, earlier);
            }
        }
        self.edit_detail(id, |detail| {
            detail.their_request = Some(message_id);
            detail.request_protected = protected;
        });
        self.labels.pending.insert(id);
    }

    /// RFC 5918 section 4: all Mappings of a family again, and End-of-LIB after them.
    pub(super) fn receive_wildcard_request(&mut self, message_id: u32, family: Family) -> Result<(), Fault> {
        self.count_table_scan()?;
        let ids: Vec<FecId> =
            self.base.fecs.ids().filter(|id| self.base.fecs[*id].family() == family).collect();
        for id in ids {
            self.bind(id, self.binding(id).with_declined(false));
            self.labels.repeat.insert(id);
            self.labels.pending.insert(id);
        }
        self.labels.requests.wildcards.insert(family, message_id);
        self.labels.first.ours.set(family, true);
        Ok(())
    }

    /// Answers a pending Request that no label will come for. Under ordered control, one may.
    pub(super) fn refuse_request(&mut self, id: FecId) {
        let Some(message_id) = self.detail(id).and_then(|detail| detail.their_request) else { return };
        let entry = &self.base.fecs[id];
        if !(entry.is_routed() && self.may_advertise(id) && self.config.labels.allocate.permits(entry.prefix))
        {
            self.notify_requester(StatusCode::NO_ROUTE, message_id);
        } else if self.base.awaiting_label.contains(id) {
            self.notify_requester(StatusCode::NO_LABEL_RESOURCES, message_id); // SL.10
            self.session.awaits_labels = true;
            self.session.unsaved = true;
        } else {
            return;
        }
        self.close_their_request(id);
    }

    fn notify_requester(&mut self, code: StatusCode, message_id: u32) {
        let status = Status::from(code).about(message_id, MessageType::LABEL_REQUEST);
        self.session.send_notification(status, false);
    }

    pub(super) fn close_their_request(&mut self, id: FecId) {
        self.edit_detail(id, |detail| (detail.their_request, detail.request_protected) = (None, false));
    }

    /// A.1.3, Receive Label Abort Request. An Abort of a Request that was already answered is
    /// ignored.
    pub(super) fn receive_abort(
        &mut self,
        message_id: u32,
        prefix: IpNet,
        request_id: Option<u32>,
        protected: bool,
    ) -> Result<(), Fault> {
        let pending = self.base.fecs.find(prefix).and_then(|id| Some((id, self.detail(id)?)));
        let Some((id, detail)) = pending.filter(|(_, detail)| detail.their_request == request_id) else {
            return Ok(());
        };
        self.session.check_protection(detail.request_protected, protected)?;
        let status =
            Status::from(StatusCode::LABEL_REQUEST_ABORTED).about(message_id, MessageType::LABEL_ABORT);
        let mut notification = Notification::from(status);
        notification.request_id = request_id;
        self.session.send_notification(notification, protected);
        self.close_their_request(id);
        Ok(())
    }

    /// ResA.2 and ResA.3, protected as RFC 3479 section 5.1.3 describes.
    pub(super) fn announce_free_labels(&mut self) {
        if std::mem::take(&mut self.session.labels_freed) {
            self.session.send_notification(StatusCode::LABEL_RESOURCES_AVAILABLE, true);
            self.session.awaits_labels = false;
            self.session.unsaved = true;
        }
    }
}
