//! Explicitly routed LSPs: CR-LDP (RFC 3212), with modification (RFC 3214).
//!
//! They are requested on demand under ordered control, beside whatever else a session carries. Each
//! request that passes through is a [`Segment`], with a [`Leg`] for each request sent on. Changing an
//! LSP, at its ingress or to follow a route, adds a second leg and then drops the first.
//!
//! Every message goes into the session's log in the commit that holds its cause, also while a
//! fault-tolerant peer is away. So a restart needs nothing but the segments.

mod admission;
mod ingress;
mod program;
mod receive;
mod rest;
mod review;
mod route;
mod signal;
mod spec;
mod store;
mod teardown;
pub mod view;

pub use spec::{Failure, LspSpec, MAX_HOPS};

use std::collections::{BTreeMap, BTreeSet};
use std::net::Ipv4Addr;

use ldp_state::{Leg, Origin, PeerSlot, Segment, Upstream};
use ldp_wire::{LspId, StatusCode};

use crate::{Engine, Time, earliest, fires};

/// Segments are ordered by LSP, and then by age.
pub(crate) type Key = (LspId, u64);

#[derive(Default)]
pub(crate) struct Lsps {
    segments: BTreeMap<Key, Segment>,
    last_serial: u64,
    /// How many segments each upstream peer has asked for.
    requested: BTreeMap<PeerSlot, usize>,
    unsaved: BTreeSet<Key>,
    ingresses: ingress::Ingresses,
    kernel: program::Kernel,
    rests: rest::Rests,
    /// When to check that every leg still has its link, its bandwidth and its route.
    review_at: Option<Time>,
}

fn upstream(segment: &Segment) -> Option<&Upstream> {
    match &segment.origin {
        Origin::Peer(upstream) => Some(upstream),
        Origin::Here(_) => None,
    }
}

fn legs(segment: &Segment) -> impl Iterator<Item = &Leg> {
    segment.active.iter().chain(&segment.pending)
}

impl Lsps {
    fn next_serial(&mut self) -> u64 {
        self.last_serial += 1;
        self.last_serial
    }

    fn insert(&mut self, segment: Segment) -> Key {
        let key = (segment.lsp, segment.serial);
        upstream(&segment).into_iter().for_each(|it| *self.requested.entry(it.peer).or_default() += 1);
        self.segments.insert(key, segment);
        self.unsaved.insert(key);
        key
    }

    fn remove(&mut self, key: Key) -> Option<Segment> {
        let segment = self.segments.remove(&key)?;
        upstream(&segment).into_iter().for_each(|it| *self.requested.entry(it.peer).or_default() -= 1);
        self.unsaved.insert(key);
        Some(segment)
    }

    /// Every change of a segment goes through here, so that it is stored.
    fn edit(&mut self, key: Key) -> Option<&mut Segment> {
        let segment = self.segments.get_mut(&key)?;
        self.unsaved.insert(key);
        Some(segment)
    }

    /// The segments of one LSP, or of all.
    fn of(&self, lsp: Option<LspId>) -> impl Iterator<Item = (Key, &Segment)> {
        let all = [(Ipv4Addr::UNSPECIFIED, 0), (Ipv4Addr::BROADCAST, u16::MAX)]
            .map(|(ingress, local)| LspId { ingress, local });
        let [first, last] = lsp.map_or(all, |lsp| [lsp; 2]);
        self.segments.range((first, 0)..=(last, u64::MAX)).map(|(key, segment)| (*key, segment))
    }

    /// Their keys, so that the engine is free to change meanwhile.
    fn select(&self, lsp: Option<LspId>, test: impl Fn(&Segment) -> bool) -> Vec<Key> {
        self.of(lsp).filter(|(_, segment)| test(segment)).map(|(key, _)| key).collect()
    }

    pub fn deadline(&self) -> Option<Time> {
        earliest([self.review_at, self.ingresses.deadline(), self.rests.deadline()])
    }
}

impl Engine {
    pub(crate) fn tend_lsps(&mut self) {
        if fires(&mut self.lsps.review_at, self.now) {
            self.review_lsps();
        }
        self.tend_ingresses();
        self.lsps.rests.tend(self.now, &mut self.lib);
    }

    /// A failure that arises at this router.
    fn here(&self, code: StatusCode) -> Failure {
        Failure { code: Some(code), at: self.config.router_id, or_beyond: false }
    }
}
