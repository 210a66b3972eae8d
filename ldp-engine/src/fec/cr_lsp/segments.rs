//! The table of segments. Every change goes through it, so that it is indexed, booked and stored.

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;
use std::ops::Bound;

use ldp_state::{Leg, Origin, PeerSlot, Segment, Upstream};
use ldp_wire::{Label, LspId};

use super::bookings::{Bookings, Share, shares};

/// Segments are ordered by LSP, and then by age.
pub(super) type SegmentKey = (LspId, u64);

const FIRST: SegmentKey = (LspId { ingress: Ipv4Addr::UNSPECIFIED, local: 0 }, 0);
const LAST: SegmentKey = (LspId { ingress: Ipv4Addr::BROADCAST, local: u16::MAX }, u64::MAX);

/// How a peer may name a segment, since only a Request must have the LSPID.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Name {
    OurRequest(u32),
    TheirRequest(u32),
    OurLabel(Label),
    TheirLabel(Label),
}

#[derive(Default)]
pub(super) struct Segments {
    by_key: BTreeMap<SegmentKey, Segment>,
    names: BTreeSet<(PeerSlot, Name, SegmentKey)>,
    bookings: Bookings,
    /// How many each upstream peer has asked for.
    requested: BTreeMap<PeerSlot, usize>,
    pub unsaved: BTreeSet<SegmentKey>,
}

pub(super) fn upstream(segment: &Segment) -> Option<&Upstream> {
    match &segment.origin {
        Origin::Peer(upstream) => Some(upstream),
        Origin::Here(_) => None,
    }
}

pub(super) fn legs(segment: &Segment) -> impl Iterator<Item = &Leg> {
    segment.active.iter().chain(&segment.pending)
}

fn names(segment: &Segment) -> Vec<(PeerSlot, Name, SegmentKey)> {
    let ours = Name::OurLabel(segment.label.unwrap_or(Label::IMPLICIT_NULL));
    let before = upstream(segment)
        .into_iter()
        .flat_map(|it| [(it.peer, Name::TheirRequest(it.request_id)), (it.peer, ours)]);
    let asked = legs(segment).map(|leg| (leg.peer, Name::OurRequest(leg.request_id)));
    let granted =
        legs(segment).filter_map(|leg| Some((leg.peer, Name::TheirLabel(leg.grant.as_ref()?.label))));
    before
        .chain(asked)
        .chain(granted)
        .map(|(peer, name)| (peer, name, (segment.lsp, segment.serial)))
        .collect()
}

impl Segments {
    pub fn insert(&mut self, segment: Segment) -> SegmentKey {
        let key = (segment.lsp, segment.serial);
        let before = self.shares(key.0);
        self.names.extend(names(&segment));
        if let Some(it) = upstream(&segment) {
            *self.requested.entry(it.peer).or_default() += 1;
        }
        self.by_key.insert(key, segment);
        self.note_change(key, &before);
        key
    }

    pub fn remove(&mut self, key: SegmentKey) -> Option<Segment> {
        let before = self.shares(key.0);
        let segment = self.by_key.remove(&key)?;
        for name in names(&segment).iter() {
            self.names.remove(name);
        }
        if let Some(it) = upstream(&segment) {
            *self.requested.entry(it.peer).or_default() -= 1;
        }
        self.note_change(key, &before);
        Some(segment)
    }

    pub fn edit<T>(&mut self, key: SegmentKey, change: impl FnOnce(&mut Segment) -> T) -> Option<T> {
        let mut segment = self.remove(key)?;
        let result = change(&mut segment);
        self.insert(segment);
        Some(result)
    }

    fn note_change(&mut self, key: SegmentKey, before: &[(u32, Share)]) {
        self.bookings.replace(before, &self.shares(key.0));
        self.unsaved.insert(key);
    }

    pub fn check_invariants(&self) {
        assert!(self.names == self.by_key.values().flat_map(names).collect(), "the index of segments");
        let mut requested: BTreeMap<PeerSlot, usize> = self.requested.keys().map(|peer| (*peer, 0)).collect();
        for upstream in self.by_key.values().filter_map(upstream) {
            *requested.entry(upstream.peer).or_default() += 1;
        }
        assert_eq!(self.requested, requested, "the number of segments that each peer has asked for");
        let lsps: BTreeSet<LspId> = self.by_key.keys().map(|(lsp, _)| *lsp).collect();
        self.bookings
            .check_invariants(&lsps.into_iter().flat_map(|lsp| self.shares(lsp)).collect::<Vec<_>>());
    }

    pub fn len(&self) -> usize {
        self.by_key.len()
    }

    pub fn get(&self, key: SegmentKey) -> Option<&Segment> {
        self.by_key.get(&key)
    }

    pub fn requested_by(&self, peer: PeerSlot) -> usize {
        self.requested.get(&peer).copied().unwrap_or(0)
    }

    pub fn bookings(&self) -> &Bookings {
        &self.bookings
    }

    pub fn shares(&self, lsp: LspId) -> Vec<(u32, Share)> {
        shares(lsp, &self.legs_of(lsp).collect::<Vec<_>>())
    }

    pub fn legs_of(&self, lsp: LspId) -> impl Iterator<Item = &Leg> {
        self.of(Some(lsp)).flat_map(|(_, segment)| legs(segment))
    }

    /// The segments of one LSP, or of all.
    pub fn of(&self, lsp: Option<LspId>) -> impl Iterator<Item = (SegmentKey, &Segment)> {
        let range = lsp.map_or(FIRST..=LAST, |lsp| (lsp, 0)..=(lsp, u64::MAX));
        self.by_key.range(range).map(|(key, segment)| (*key, segment))
    }

    pub fn after(&self, key: Option<SegmentKey>) -> impl Iterator<Item = (SegmentKey, &Segment)> {
        let start = key.map_or(Bound::Unbounded, Bound::Excluded);
        self.by_key.range((start, Bound::Unbounded)).map(|(key, segment)| (*key, segment))
    }

    /// Their keys, so that the engine is free to change meanwhile.
    pub fn select(&self, lsp: Option<LspId>, test: impl Fn(&Segment) -> bool) -> Vec<SegmentKey> {
        self.of(lsp).filter(|(_, segment)| test(segment)).map(|(key, _)| key).collect()
    }

    /// Those that a peer's message may mean: by its LSPID, or else by `name`, or else all.
    pub fn matching(&self, lsp: Option<LspId>, peer: PeerSlot, name: Option<Name>) -> Vec<SegmentKey> {
        let (None, Some(name)) = (lsp, name) else { return self.select(lsp, |_| true) };
        self.names.range((peer, name, FIRST)..=(peer, name, LAST)).map(|(.., key)| *key).collect()
    }
}
