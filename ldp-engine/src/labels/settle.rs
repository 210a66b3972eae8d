//! What this router offers for a FEC, whoever the peer: its label and the attributes that go with it.

use ldp_state::LocalLabel;
use ldp_wire::Path;

use super::role::Role;
use crate::table::{FecId, Flags};
use crate::view::LspEnd;
use crate::{Engine, Event, WORK_SLICE};

impl Engine {
    pub(crate) fn settle_fecs(&mut self) {
        if !self.lib.space.is_exhausted() {
            // A.1.13
            self.lib.unsettled.extend(self.lib.starved.drain());
            self.peers
                .sessions_mut()
                .for_each(|session| session.requests.labels_freed = session.requests.awaits_labels);
        }
        for _ in 0..WORK_SLICE {
            let Some(id) = self.lib.unsettled.pop() else { break };
            if self.lib.fecs.contains(id) {
                self.settle(id);
            }
        }
    }

    fn settle(&mut self, id: FecId) {
        let role = self.role(id);
        let before = (self.lib.fecs[id].live_label(), self.lib.starved.contains(id));
        let labelled = self.settle_label(id, role == Role::Transit);
        let downstream = self.downstream_path(id);
        // Such an LSP would go on if it could, so its attributes must go on showing any loop.
        let follows_next_hop = matches!(role, Role::Transit | Role::End(LspEnd::NoLabel));
        // RFC 5036 section 3.5.3: a path vector that would pass the limit counts as a loop.
        let too_long =
            downstream.as_ref().is_some_and(|it| it.vector.len() >= self.config.labels.hop_limit.into());
        let offer = match role {
            Role::None => None,
            Role::Egress if self.config.labels.explicit_null => Some(LocalLabel::ExplicitNull),
            Role::End(LspEnd::OutsideLdp | LspEnd::IpOnlyLink) => Some(LocalLabel::ImplicitNull),
            // FEC.1, LMp.19 and LWd.8: under ordered control, an LSP grows from its egress.
            Role::End(_) | Role::Transit if self.config.labels.ordered && downstream.is_none() => None,
            _ if follows_next_hop && too_long => None,
            // Never explicit null at an end: Linux would hand the packet to the firewall as if from `lo`.
            Role::Egress | Role::End(_) => Some(LocalLabel::ImplicitNull),
            Role::Transit => labelled.then_some(LocalLabel::Allocated),
        };
        let path =
            offer.map(|_| self.path_to_send(follows_next_hop, downstream)).filter(|path| !path.is_empty());
        let path_changed = self.lib.paths.get(&id) != path.as_ref();
        match path {
            Some(path) => self.lib.paths.insert(id, path),
            None => self.lib.paths.remove(&id),
        };
        let entry = &mut self.lib.fecs[id];
        let changed = entry.set(Flags::REROUTED, false)
            || before != (entry.live_label(), self.lib.starved.contains(id));
        if changed {
            self.lib.unprogrammed.insert(id);
        }
        if std::mem::replace(&mut entry.offer, offer) != offer || changed || path_changed {
            self.peers.sessions_mut().for_each(|session| session.pending.insert(id));
        }
        if role == Role::None && self.lib.is_unused(id) {
            self.lib.remove_fec(id);
        }
    }

    /// Gives the FEC a label if it needs one, and retires one that it does not once every peer has
    /// let go (LRl.12). Returns whether it has a label to offer.
    fn settle_label(&mut self, id: FecId, needed: bool) -> bool {
        let entry = &self.lib.fecs[id];
        let resting = entry.rests_until().is_some();
        match entry.label() {
            Some(label) if needed && self.lib.space.permits(label) => {
                if resting {
                    self.lib.end_rest(id, Some(label));
                }
                return true;
            }
            Some(_) if entry.holders > 0 => return false,
            Some(label) if !self.lib.space.permits(label) => {
                self.lib.end_rest(id, None);
                self.lib.quarantine(&[label], self.now, None);
                self.out.report(Event::LabelEvicted { label });
            }
            Some(_) if !resting => self.lib.start_rest(id, self.now),
            _ => {}
        }
        let label = needed.then(|| self.allocate()).flatten();
        self.lib.starved.set(id, needed && label.is_none());
        if label.is_some() {
            self.lib.fecs.set_label(id, label, None);
        }
        label.is_some()
    }

    pub(crate) fn allocate(&mut self) -> Option<ldp_wire::Label> {
        let known = self.lib.space.is_exhausted();
        let label = self.lib.space.allocate();
        if label.is_none() && !known {
            self.out.report(Event::LabelsExhausted);
        }
        label
    }

    /// The attributes of the next hop's label, if it gave one. Among several, the longest path counts.
    fn downstream_path(&self, id: FecId) -> Option<Path> {
        let entry = &self.lib.fecs[id];
        let sessions = self.lib.hops[entry.route?]
            .hops()
            .iter()
            .filter_map(|(_, resolved)| self.peers.session(resolved.peer?));
        let labelled = sessions.filter(|session| session.usable_label(id, entry.prefix).is_some());
        let paths = labelled.map(|session| session.bindings.detail(id).map(|detail| &detail.received_path));
        // No detail must rank as an empty one does: our own Mapping makes one, and would change the choice.
        let rank = |path: &Path| (path.vector.len(), path.hop_count, path.forwarded.len());
        let longest = paths.max_by_key(|path| path.map(rank).unwrap_or_default())?;
        Some(longest.cloned().unwrap_or_default())
    }

    /// A.2.8, Prepare_Label_Mapping_Attributes.
    fn path_to_send(&self, follows_next_hop: bool, downstream: Option<Path>) -> Path {
        let detecting = self.config.labels.loop_detection;
        let mut path = downstream.filter(|_| follows_next_hop).unwrap_or_default();
        if !follows_next_hop {
            path.hop_count = detecting.then_some(1); // PMpA.6
            return path;
        }
        // PMpA.10 and PMpA.11: zero is unknown, and stays so.
        let known = path.hop_count.map(|count| if count == 0 { 0 } else { count.saturating_add(1) });
        path.hop_count = known.or(detecting.then_some(0));
        if detecting {
            path.vector.insert(0, self.config.router_id); // PMpA.22 and PMpA.23
        }
        path
    }
}
