//! What must be true of prefix FECs between any two calls.

use std::collections::BTreeMap;

use super::fec_table::{FecId, Flags};
use super::label_base::LabelBase;
use super::state::PrefixReader;

impl PrefixReader<'_> {
    /// `users` and `holders` of each FEC, counted from every peer's bindings.
    pub(super) fn check_counts(self) {
        let mut counts: BTreeMap<FecId, (u32, u16)> = BTreeMap::new();
        for (_, labels) in self.by_peer.iter() {
            for id in labels.bindings.ids().take() {
                assert!(self.base.fecs.contains(id), "a binding names a FEC that is gone");
                let binding = labels.bindings.get(id);
                let (users, holders) = counts.entry(id).or_default();
                *users += u32::from(!binding.is_empty()) + u32::from(labels.bindings.detail(id).is_some());
                *holders += u16::from(binding.holds_allocated_label());
            }
        }
        for id in self.base.fecs.ids() {
            let entry = &self.base.fecs[id];
            let counted = counts.get(&id).copied().unwrap_or_default();
            assert_eq!((entry.users, entry.holders), counted, "the users and holders of {}", entry.prefix);
        }
    }

    pub(super) fn check_labels(self) {
        for entry in self.base.fecs.ids().map(|id| &self.base.fecs[id]) {
            let prefix = entry.prefix;
            assert!(
                entry.holders == 0 || entry.live_label().is_some(),
                "a peer holds a label that {prefix} has lost"
            );
            let in_pool = entry.label().and_then(|label| self.cx.pool.held_down_until(label));
            assert_eq!(entry.has(Flags::HELD_DOWN), in_pool.is_some(), "the hold-down of {prefix}");
            assert!(
                entry.has(Flags::SWITCHED) || !entry.has(Flags::INSTALLED),
                "{prefix} is installed unasked"
            );
        }
    }

    pub(super) fn check_routes(self) {
        let LabelBase { fecs, unlabelled_routes, hops, .. } = self.base;
        let labelled = fecs.ids().filter_map(|id| fecs[id].route);
        hops.check_invariants(labelled.chain(unlabelled_routes.iter().map(|(_, route)| *route)));
        assert!(
            fecs.ids().all(|id| unlabelled_routes.get(fecs[id].prefix).is_none()),
            "a route is held twice"
        );
    }

    pub(super) fn check_peers(self) {
        let sessions = self.cx.peers.slots(|peer| peer.session.is_some());
        assert!(self.by_peer.iter().map(|(slot, _)| slot).eq(sessions), "exactly the sessions have labels");
        for (_, labels) in self.by_peer.iter() {
            labels.bindings.check_invariants();
            let request = |id| Some((labels.bindings.detail(id)?.our_request?, id));
            let requests: BTreeMap<u32, FecId> = labels.bindings.ids().take().filter_map(request).collect();
            assert_eq!(labels.requests.outstanding, requests, "the index of our Requests");
        }
    }
}
