//! Segments to the store, and back.

use std::collections::{BTreeMap, BTreeSet};

use ldp_state::{Commit, Key, Origin, PeerSlot, Record, Segment};

use super::segments::{legs, upstream};
use super::state::LspProcedures;

impl LspProcedures<'_> {
    pub(super) fn save_segments(&mut self, commit: &mut Commit) {
        for key in std::mem::take(&mut self.lsps.segments.unsaved) {
            match self.lsps.segments.get(key) {
                Some(segment) => commit.put.push(Record::Segment(Box::new(segment.clone()))),
                None => commit.delete.push(Key::Segment(key.1)),
            }
        }
    }

    /// `None` if it contradicts the records before it.
    pub fn restore_segment(&mut self, segment: Segment) -> Option<()> {
        if let Some(label) = segment.label {
            self.cx.pool.restore_label(label)?;
        }
        self.lsps.last_serial =
            legs(&segment).map(|leg| leg.serial).fold(self.lsps.last_serial.max(segment.serial), u64::max);
        if let Origin::Here(name) = &segment.origin {
            self.lsps.ingresses.add(name, segment.lsp);
        }
        let key = self.lsps.segments.insert(segment);
        self.lsps.segments.unsaved.remove(&key);
        self.lsps.programming.touch(key);
        Some(())
    }

    /// The store has been read, and the sessions that cannot go on have been released.
    pub(super) fn resume_lsps(&mut self) {
        let peers = |it: &Segment| {
            legs(it).map(|leg| leg.peer).chain(upstream(it).map(|it| it.peer)).collect::<Vec<_>>()
        };
        let slots: BTreeSet<PeerSlot> = self.lsps.segments.of(None).flat_map(|(_, it)| peers(it)).collect();
        // `ldpd --flush` drops sessions, and leaves their segments so that the labels can be held down.
        for slot in
            slots.into_iter().filter(|slot| self.cx.peers.session(*slot).is_none()).collect::<Vec<_>>()
        {
            self.lose_lsps_of(slot, false);
        }
        let router_id = self.cx.config.router_id;
        for ingress in self.lsps.ingresses.by_name.values_mut() {
            ingress.id.ingress = router_id;
        }
        self.follow_lsp_specs(&BTreeMap::new());
        if !self.cx.config.forwarding {
            for key in self.lsps.segments.select(None, |_| true) {
                self.answer_transit(key);
            }
        }
        self.review_lsps_now();
    }
}
