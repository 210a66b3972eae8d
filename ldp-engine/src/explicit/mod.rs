//! Explicitly routed LSPs: CR-LDP (RFC 3212), with modification (RFC 3214).
//!
//! They are requested on demand under ordered control, beside whatever else a session carries. Each
//! request that passes through is a [`Segment`], with a [`Leg`] for each request sent on. Changing an
//! LSP, at its ingress or to follow a route, adds a second leg and then drops the first.
//!
//! Every message goes into the session's log in the commit that holds its cause, also while a
//! fault-tolerant peer is away. So a restart needs nothing but the segments.

mod admission;
mod bookings;
mod ingress;
mod program;
mod receive;
mod rest;
mod review;
mod route;
mod segments;
mod signal;
mod spec;
mod store;
mod teardown;
pub mod view;

pub use spec::{Failure, LspSpec, MAX_HOPS};

use std::collections::BTreeMap;
use std::time::Duration;

use ldp_state::{Leg, Origin, Segment, Upstream};
use ldp_wire::{LspId, StatusCode};

use crate::{Engine, Time, earliest, fires};

/// An unanswered request is aborted after this long.
const ANSWER_WAIT: Duration = Duration::from_secs(30);

/// Segments are ordered by LSP, and then by age.
pub(crate) type Key = (LspId, u64);

#[derive(Default)]
pub(crate) struct Lsps {
    segments: segments::Segments,
    last_serial: u64,
    ingresses: ingress::Ingresses,
    kernel: program::Kernel,
    rests: rest::Rests,
    /// When to check that every leg still has its link, its bandwidth and its route.
    review_at: Option<Time>,
    /// When to give up each request, by its leg's serial, with which a transit router moves an LSP.
    moves: BTreeMap<u64, Time>,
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

    /// Adds a segment that holds nothing yet.
    fn open(&mut self, lsp: LspId, origin: Origin) -> Key {
        let serial = self.next_serial();
        self.segments.insert(Segment { serial, lsp, origin, label: None, active: None, pending: None })
    }

    /// Bits a second.
    pub fn booked(&self, interface: u32) -> u64 {
        self.segments.bookings().booked(interface)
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
