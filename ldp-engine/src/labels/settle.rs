//! What this router offers for a FEC, whoever the peer: its label and the attributes that go with it.

use ldp_state::LocalLabel;
use ldp_wire::Path;

use crate::table::{FecId, Flags};
use crate::{Engine, Event, WORK_SLICE};

/// This router's place on a FEC's LSP.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// The FEC has no route, or is not to be labelled.
    None,
    /// The FEC is ours or attached, so the hop before pops.
    Egress,
    /// The route goes on where LDP does not, so the LSP ends here with a label of its own.
    Edge,
    Transit,
}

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
        let labelled = self.settle_label(id, matches!(role, Role::Edge | Role::Transit));
        let downstream = self.downstream_path(id);
        let offer = match role {
            Role::Egress if self.config.labels.explicit_null => Some(LocalLabel::ExplicitNull),
            Role::Egress => Some(LocalLabel::ImplicitNull),
            // FEC.1, LMp.19 and LWd.8: under ordered control, an LSP grows from its egress.
            Role::Transit if self.config.labels.ordered && downstream.is_none() => None,
            // RFC 5036 section 3.5.3: a path vector that would pass the limit counts as a loop.
            Role::Transit
                if downstream
                    .as_ref()
                    .is_some_and(|path| path.vector.len() >= self.config.labels.hop_limit.into()) =>
            {
                None
            }
            _ => labelled.then_some(LocalLabel::Allocated),
        };
        let path = offer.map(|_| self.path_to_send(role, downstream)).filter(|path| !path.is_empty());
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
        if !entry.is_routed() && entry.label().is_none() && entry.users == 0 && !entry.has(Flags::PUSHED) {
            self.lib.fecs.remove(id);
        }
    }

    fn role(&self, id: FecId) -> Role {
        let entry = &self.lib.fecs[id];
        match entry.route.map(|set| &self.lib.hops[set]) {
            _ if !entry.is_routed() || !self.config.labels.allocate.permits(entry.prefix) => Role::None,
            Some(hops) if !entry.has(Flags::LOCAL) && !hops.is_attached() => {
                if hops.leaves_ldp() {
                    Role::Edge
                } else {
                    Role::Transit
                }
            }
            _ => Role::Egress,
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
    fn path_to_send(&self, role: Role, downstream: Option<Path>) -> Path {
        let detecting = self.config.labels.loop_detection;
        let mut path = downstream.filter(|_| role == Role::Transit).unwrap_or_default();
        if role != Role::Transit {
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
