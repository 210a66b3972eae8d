//! The state of explicitly routed LSPs, and the two ways to borrow it.

use std::collections::BTreeMap;
use std::time::Duration;

use ldp_state::{Origin, Segment};
use ldp_wire::{LspId, StatusCode};

use super::ingresses::Ingresses;
use super::programming::Programming;
use super::segments::{SegmentKey, Segments};
use crate::context::{Context, ReadContext};
use crate::fec::prefix::LabelBase;
use crate::lsp_spec::Failure;
use crate::time::Time;

/// An unanswered request is aborted after this long.
pub(super) const ANSWER_WAIT: Duration = Duration::from_secs(30);

#[derive(Default)]
pub(crate) struct Lsps {
    pub(super) segments: Segments,
    pub(super) last_serial: u64,
    pub(super) ingresses: Ingresses,
    pub(super) programming: Programming,
    /// When to check that every leg still has its link, its bandwidth and its route.
    pub(super) review_at: Option<Time>,
    /// When to give up each request, by its leg's serial, with which a transit router moves an LSP.
    pub(super) moves: BTreeMap<u64, Time>,
}

/// For procedures, which change the state.
pub(crate) struct LspProcedures<'a> {
    pub(super) lsps: &'a mut Lsps,
    routes: &'a LabelBase,
    pub(super) cx: Context<'a>,
}

/// For questions.
#[derive(Clone, Copy)]
pub(crate) struct LspReader<'a> {
    pub(super) lsps: &'a Lsps,
    pub(super) routes: &'a LabelBase,
    pub(super) cx: ReadContext<'a>,
}

impl Lsps {
    pub fn procedures<'a>(&'a mut self, routes: &'a LabelBase, cx: Context<'a>) -> LspProcedures<'a> {
        LspProcedures { lsps: self, routes, cx }
    }

    pub fn reader<'a>(&'a self, routes: &'a LabelBase, cx: ReadContext<'a>) -> LspReader<'a> {
        LspReader { lsps: self, routes, cx }
    }

    pub(super) fn next_serial(&mut self) -> u64 {
        self.last_serial += 1;
        self.last_serial
    }

    /// Adds a segment that holds nothing yet.
    pub(super) fn open(&mut self, lsp: LspId, origin: Origin) -> SegmentKey {
        let serial = self.next_serial();
        self.segments.insert(Segment { serial, lsp, origin, label: None, active: None, pending: None })
    }
}

impl LspProcedures<'_> {
    pub(super) fn read(&self) -> LspReader<'_> {
        self.lsps.reader(self.routes, self.cx.read())
    }

    /// A failure that arises at this router.
    pub(super) fn local_failure(&self, code: StatusCode) -> Failure {
        Failure { code: Some(code), at: self.cx.config.router_id, or_beyond: false }
    }
}
