//! Segments and resting labels to the store, and back.

use std::collections::{BTreeMap, BTreeSet};

use ldp_state::{Commit, Key, Origin, PeerSlot, Record, RestingLabel, Segment};
use ldp_wire::Label;

use super::{Lsps, legs, upstream};
use crate::Engine;

impl Lsps {
    pub fn has_unsaved(&self) -> bool {
        !self.segments.unsaved.is_empty() || self.rests.has_unsaved()
    }

    pub fn save(&mut self, commit: &mut Commit) {
        for key in std::mem::take(&mut self.segments.unsaved) {
            match self.segments.get(key) {
                Some(segment) => commit.put.push(Record::Segment(Box::new(segment.clone()))),
                None => commit.delete.push(Key::Segment(key.1)),
            }
        }
        self.rests.save(commit);
    }

    pub fn resting_labels(&self) -> usize {
        self.rests.len()
    }
}

impl Engine {
    fn take_stored(&mut self, label: Label) -> Option<()> {
        (!label.is_reserved() && self.lib.space.take(label)).then_some(())
    }

    /// `None` if it contradicts the records before it.
    pub(crate) fn restore_segment(&mut self, segment: Segment) -> Option<()> {
        segment.label.map_or(Some(()), |label| self.take_stored(label))?;
        self.lsps.last_serial =
            legs(&segment).map(|leg| leg.serial).fold(self.lsps.last_serial.max(segment.serial), u64::max);
        if let Origin::Here(name) = &segment.origin {
            self.lsps.ingresses.add(name, segment.lsp);
        }
        let key = self.lsps.segments.insert(segment);
        self.lsps.segments.unsaved.remove(&key);
        self.lsps.kernel.touch(key);
        Some(())
    }

    pub(crate) fn restore_resting_label(&mut self, rest: RestingLabel, same_clock: bool) -> Option<()> {
        self.take_stored(rest.label)?;
        let until = if same_clock { rest.until } else { self.now + self.lib.rest.duration() };
        self.lsps.rests.add(RestingLabel { until, ..rest });
        Some(())
    }

    /// The store has been read and judged.
    pub(crate) fn resume_lsps(&mut self) {
        let peers = |it: &Segment| {
            legs(it).map(|leg| leg.peer).chain(upstream(it).map(|it| it.peer)).collect::<Vec<_>>()
        };
        let slots: BTreeSet<PeerSlot> = self.lsps.segments.of(None).flat_map(|(_, it)| peers(it)).collect();
        // `ldpd --flush` drops sessions, and leaves their segments so that the labels can rest.
        for slot in slots.into_iter().filter(|slot| self.peers.session(*slot).is_none()).collect::<Vec<_>>() {
            self.lose_lsps_of(slot, false);
        }
        let router_id = self.config.router_id;
        self.lsps.ingresses.by_name.values_mut().for_each(|ingress| ingress.id.ingress = router_id);
        self.follow_lsp_specs(&BTreeMap::new());
        if !self.config.forwarding {
            self.lsps.segments.select(None, |_| true).into_iter().for_each(|key| self.answer_transit(key));
        }
        self.review_lsps_now();
    }
}
